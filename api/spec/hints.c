#include "api/spec/hints.h"

#include "api/text/suggest.h"

#include <math.h>
#include <string.h>

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
    const char *const *words;
    const char *key;    /* that does the job; or NULL */
    const char *remark; /* or NULL */
} hint;

static const hint key_hints[] = {
    {WORDS("cells", "n", "nx", "ny", "nz", "n_cells", "resolution"), .key = "grid.cells"},
    {WORDS("dx", "dy", "dz", "spacing"), .key = "grid.cells",
     "It is the domain's length over the spacing."},
    {WORDS("domain", "x_min", "x_max"), .key = "grid.x", "It is [low, high]."},
    {WORDS("y_min", "y_max"), .key = "grid.y", "It is [low, high]."},
    {WORDS("z", "z_min", "z_max"), .key = "grid.z", "It is [low, high], and makes the grid 3D."},
    {WORDS("back", "front"), .key = NULL,
     "The sides back (low z) and front go in boundary, and need grid.z."},
    {WORDS("ic", "ics", "init", "initial_condition", "initial_conditions"), .key = "initial"},
    {WORDS("bc", "bcs", "boundaries", "boundary_condition", "boundary_conditions"),
     .key = "boundary"},
    {WORDS("end", "t_end", "t_final", "t_max", "final_time", "end_time"), .key = "time.end"},
    {WORDS("cfl", "courant"), .key = "time.cfl"},
    {WORDS("lambda"), .key = "time.lambda"},
    {WORDS("dt", "time_step"), .key = "time.lambda",
     "It fixes the step as dt/dx. Without it the step adapts to the waves, and output.times says "
     "when frames are stored."},
    {WORDS("gamma"), .key = "equation.gamma"},
    {WORDS("gravity"), .key = "equation.gravity"},
    {WORDS("source"), .key = "equation.source"},
    {WORDS("diffusion", "nu", "diffusivity", "kappa"), .key = "equation.diffusion",
     "It is one coefficient, or one for each variable by name."},
    {WORDS("viscosity", "mu", "reynolds", "re"), .key = NULL,
     "Euler takes equation.viscosity, the dynamic one, and any equation takes equation.diffusion."},
    {WORDS("prandtl", "pr", "conductivity"), .key = "equation.prandtl",
     "With Euler's viscosity, it sets the conduction of heat."},
    {WORDS("resistivity"), .key = "equation.diffusion", "Give it for Bx, By and Bz."},
    {WORDS("tracers", "scalars", "passive_scalars", "species"), .key = NULL,
     "Euler, shallow water and MHD take equation.tracers, a list of names."},
    {WORDS("frames"), .key = "output.frames"},
    {WORDS("probes"), .key = "output.probes"},
    {WORDS("weights"), .key = "scheme.weights"},
    {WORDS("epsilon"), .key = "scheme.epsilon"},
    {WORDS("ranks"), .key = "resources.ranks"},
    {0},
};

/* A key that is refused in its own section does not go with the other settings there. */
static bool is_in_place(const char *home, const char *section, const char *key) {
    const char *dot = home ? strchr(home, '.') : NULL;
    return dot && section && strlen(section) == (size_t)(dot - home) &&
           strncmp(home, section, strlen(section)) == 0 && name_matches(key, dot + 1);
}

bool hint_for_key(text_buffer *out, const char *section, const char *key) {
    for (const hint *each = key_hints; each->words; each++) {
        if (name_find(key, each->words) < 0 || is_in_place(each->key, section, key))
            continue;
        if (each->key)
            text_printf(out, " Did you mean %s?", each->key);
        if (each->remark)
            text_printf(out, " %s", each->remark);
        return true;
    }
    return false;
}

const char *hint_for_boundary(const char *word) {
    if (name_find(word, WORDS("dirichlet", "fixed", "inlet")) >= 0)
        return "To give values on a side, use {\"type\": \"prescribed\", \"state\": {\"u\": 1}}; "
               "an \"inflow\" is the whole state outside.";
    if (name_find(word, WORDS("neumann", "zero_gradient", "extrapolate", "open", "outlet")) >= 0)
        return "For a zero gradient, through which waves leave, use \"outflow\".";
    if (name_find(word, WORDS("slip", "free_slip", "symmetry")) >= 0)
        return "For a wall that the flow slips along, use \"wall\".";
    if (name_find(word, WORDS("lid", "moving_wall", "isothermal", "adiabatic", "insulated")) >= 0)
        return "For viscous flow use {\"type\": \"no_slip\"}, with a \"velocity\" or a "
               "\"temperature\" if it has one. Nothing diffuses through a \"wall\".";
    return NULL;
}

const char *hint_for_equation(const char *word) {
    if (word && name_find(word, WORDS("navier_stokes", "ns", "viscous")) >= 0)
        return "Use {\"type\": \"euler\", \"viscosity\": 0.01}.";
    if (word && name_find(word, WORDS("heat", "diffusion", "advection_diffusion",
                                      "convection_diffusion")) >= 0)
        return "Use {\"type\": \"advection\", \"velocity\": [0], \"diffusion\": 0.01}, with a "
               "velocity for each direction.";
    return NULL;
}

const char *hint_for_expression(const char *text) {
    const char *dot = strrchr(text, '.');
    if (!dot || name_find(dot + 1, WORDS("csv", "txt", "dat", "npy", "nc", "mat", "json")) < 0)
        return NULL;
    return "looks like a file name. Make the file a table, as in \"data\": {\"start\": {\"csv\": "
           "TEXT}}, or {\"file\": PATH} for cweno run, and use start in an expression. Or give an "
           "array under \"initial\", with a value for each cell.";
}

/* [0, 1, 100] is written as for linspace; [0, 0,5] and [0, 1,5] have a decimal comma. */
const char *hint_for_extent(const cJSON *list) {
    double count = cJSON_GetNumberValue(cJSON_GetArrayItem(list, 2));
    bool rising = !(cJSON_GetNumberValue(cJSON_GetArrayItem(list, 0)) >=
                    cJSON_GetNumberValue(cJSON_GetArrayItem(list, 1)));
    if (cJSON_GetArraySize(list) == 3 && rising && count >= 10 && count == floor(count))
        return "The number of cells goes in grid.cells.";
    for (const cJSON *item = list->child; item; item = item->next)
        if (!cJSON_IsNumber(item) || item->valuedouble != floor(item->valuedouble))
            return "Cells are of equal size, and their number goes in grid.cells.";
    return "Write 0.5 with a point, not with a decimal comma.";
}
