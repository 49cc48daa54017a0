/* A no-slip wall. Its ghost cells mirror those inside, but with velocities and a temperature that
 * pass through the wall's own. */
#include "base/error.h"
#include "grid/sides.h"

#include <math.h>
#include <string.h>

enum { TEMPERATURE = CWENO_MAX_DIMENSIONS, SETTINGS };

/* NULL if there is none. */
static const char *fault_of_setting(const side_rules *rules, int setting, expr_node node) {
    const model *m = rules->model;
    double value = 1;
    const bool is_constant = expr_is_constant(m->graph, node, &value);
    if (m->has_equilibrium && (setting == TEMPERATURE || value != 0))
        return "a wall that moves or has a temperature would disturb the equilibrium: leave one "
               "of them out";
    if (setting == TEMPERATURE)
        return !m->problem->equation.viscosity
                   ? "a wall's temperature needs the euler equation with a viscosity"
               : value > 0 ? NULL
                           : "a wall's temperature, p/rho, must be above 0";
    if (is_constant && value == 0)
        return NULL;
    if (setting == (int)rules->side / 2)
        return "a no-slip wall moves only along itself, so its velocity across must be 0";
    if (m->problem->equation.type == CWENO_CUSTOM)
        return "a custom equation's no-slip wall stands still: to move it, prescribe the side";
    return setting < m->dims || model_is_mhd(m) ? NULL : "the flow has no such component";
}

bool no_slip_create(stretch *own, const side_rules *rules, const cweno_field_list *given,
                    arena *memory, cweno_error *error) {
    static const char *const names[SETTINGS] = {"u", "v", "w", "temperature"};
    const model *m = rules->model;
    sampler *wall = &own->sampler;
    *wall = (sampler){.model = m, .count = SETTINGS};
    for (int setting = 0; setting < SETTINGS; setting++)
        wall->nodes[setting] = expr_constant(m->graph, 0);
    for (int k = 0; k < given->count && given->values; k++) {
        const cweno_field_value *value = &given->values[k];
        int setting = 0;
        while (setting < SETTINGS && !(value->name && strcmp(value->name, names[setting]) == 0))
            setting++;
        if (setting == SETTINGS)
            return error_invalid(error, CWENO_PART_BOUNDARY, k,
                                 "a no-slip wall takes only u, v, w and temperature");
        const expr_node node = model_parse_given(m, value->expression, error);
        if (node == EXPR_NONE)
            return error_blame(error, CWENO_PART_BOUNDARY, k);
        const char *fault = fault_of_setting(rules, setting, node);
        if (fault)
            return error_invalid(error, CWENO_PART_BOUNDARY, k, "%s", fault);
        wall->nodes[setting] = node;
        wall->slots |= expr_slots_used(m->graph, node);
        own->has_temperature |= setting == TEMPERATURE;
    }
    wall->program = expr_compile(m->graph, wall->nodes, SETTINGS, 0, m->isa);
    if (wall->program)
        own->sampling.workspace = arena_doubles(memory, expr_workspace_size(wall->program));
    return own->sampling.workspace || error_no_memory(error);
}

static double kinetic_energy(const model *m, const double *state) {
    double squares = 0;
    for (ptrdiff_t c = 1; c < model_energy(m); c++)
        squares += state[c * ROW] * state[c * ROW];
    return squares / (2 * state[0]);
}

/* The ghost cell of a built-in flow, which starts as the mirror image, keeps its pressure. Its
 * temperature is mirrored as a ratio, which stays positive. */
static void follow_wall(const model *m, const double *wall, bool has_temperature, double *ghost) {
    const ptrdiff_t energy = model_energy(m), momenta = energy > 0 ? energy - 1 : m->dims;
    const double before = energy > 0 ? kinetic_energy(m, ghost) : 0;
    for (ptrdiff_t d = 0; d < momenta; d++)
        ghost[(1 + d) * ROW] += 2 * ghost[0] * wall[d * ROW];
    if (has_temperature) {
        const double temperature =
            (m->constants.constant - 1) * (ghost[energy * ROW] - before) / ghost[0];
        const double given = wall[(ptrdiff_t)TEMPERATURE * ROW];
        const double ratio = given > 0 ? temperature / given : NAN;
        for (ptrdiff_t c = 0; c < m->variables; c++)
            ghost[c * ROW] *= c == energy ? 1 : ratio * ratio;
    }
    if (energy > 0)
        ghost[energy * ROW] += kinetic_energy(m, ghost) - before;
}

void hold_without_slip(const side_rules *rules, stretch *own, const bool *applies,
                       side_work *work) {
    const model *m = rules->model;
    const points at = side_points(rules, work, 0);
    double *wall = work->wall;
    run_at_points(own->sampler.program, &at, wall, SETTINGS, own->sampling.workspace);
    for (int k = 0; k < rules->ghost; k++)
        for (int i = 0; i < work->count; i++) {
            if (!applies[i])
                continue;
            /* Past stretches, solids are those of the last cell. */
            const int from =
                m->sides[rules->side] == CWENO_STRETCHES && isnan(work->inner[k][i]) ? 0 : k;
            for (ptrdiff_t c = 0; c < m->variables; c++) {
                const double value = work->inner[from][c * ROW + i];
                work->ghost[k][c * ROW + i] =
                    m->odd_without_slip[rules->side / 2][c] ? 0 - value : value;
            }
            if (m->built_in)
                follow_wall(m, wall + i, own->has_temperature, work->ghost[k] + i);
        }
}
