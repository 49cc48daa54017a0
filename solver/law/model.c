/* Compiles a problem's expressions. */
#include "law/model.h"

#include "base/error.h"
#include "base/isa.h"
#include "law/advection_form.h"
#include "law/cancelling.h"
#include "law/tables.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

ISA_DECLARE(extern const law_kernels, built_in_laws);
ISA_DECLARE(extern const spectrum_kernel, spectrum);

static const uint32_t state_slots = EXPR_STATE_SLOTS | EXPR_GRADIENT_SLOTS;
static const uint32_t position_slots = 1U << EXPR_X | 1U << EXPR_Y | 1U << EXPR_Z;
static const uint32_t time_slot = 1U << EXPR_T;

typedef struct {
    model *m;
    cweno_error *error;
    expr_node *flux; /* the model's */
} builder;

static uint32_t slots_used(const model *m, const expr_node *nodes, int count) {
    uint32_t used = 0;
    for (int k = 0; k < count; k++)
        used |= nodes[k] == EXPR_NONE ? 0 : expr_slots_used(m->graph, nodes[k]);
    return used;
}

static bool compile_from(builder *b, const expr_graph *graph, const expr_node *nodes, int count,
                         expr_program **program) {
    *program =
        expr_compile(graph, nodes, count, 1U << EXPR_Y | 1U << EXPR_Z | time_slot, b->m->isa);
    if (!*program)
        return error_no_memory(b->error);
    if (b->m->problem->method == CWENO_METHOD_SEMI_DISCRETE && program != &b->m->derived)
        expr_prefer_speed(*program);
    if (expr_workspace_size(*program) > b->m->workspace_size)
        b->m->workspace_size = expr_workspace_size(*program);
    return true;
}

/* Compiles a part of the law itself. */
static bool compile(builder *b, const expr_node *nodes, int count, expr_program **program) {
    uint32_t used = slots_used(b->m, nodes, count);
    b->m->uses_position |= (used & position_slots) != 0;
    b->m->uses_time |= (used & time_slot) != 0;
    return compile_from(b, b->m->graph, nodes, count, program);
}

bool model_compile(model *m, const expr_node *nodes, int count, expr_program **program,
                   cweno_error *error) {
    return compile(&(builder){.m = m, .error = error}, nodes, count, program);
}

static cweno_part flux_part(int direction) {
    return (cweno_part[]){CWENO_PART_FLUX_X, CWENO_PART_FLUX_Y, CWENO_PART_FLUX_Z}[direction];
}

static bool parse(builder *b, const char *text, cweno_part part, int index, expr_node *node) {
    if (!text)
        return error_invalid(b->error, part, index, "an expression is missing");
    *node = expr_parse(b->m->graph, text, b->error);
    if (*node == EXPR_NONE)
        return error_blame(b->error, part, index);
    const bool is_flux = part == flux_part(0) || part == flux_part(1) || part == flux_part(2);
    return is_flux || !(slots_used(b->m, node, 1) & EXPR_GRADIENT_SLOTS) ||
           error_invalid(b->error, part, index,
                         "only a flux may hold a derivative of the fields; here diff takes "
                         "expressions of position only");
}

expr_node model_parse_given(const model *m, const char *text, cweno_error *error) {
    expr_node node = EXPR_NONE;
    if (!text)
        error_set(error, CWENO_INVALID, "an expression is missing");
    else
        node = expr_parse(m->graph, text, error);
    if (slots_used(m, &node, 1) & state_slots) {
        error_set(error, CWENO_INVALID, "this expression may not depend on the solution");
        return EXPR_NONE;
    }
    return node;
}

expr_node model_parse_fixed(const model *m, const char *text, cweno_part part, cweno_error *error) {
    expr_node node = model_parse_given(m, text, error);
    if (slots_used(m, &node, 1) & time_slot) {
        error_set(error, CWENO_INVALID, "this expression may not depend on time");
        node = EXPR_NONE;
    }
    if (node == EXPR_NONE)
        error_blame(error, part, -1);
    return node;
}

static bool check_new_name(builder *b, const char *name, int parameters, int fields,
                           cweno_part part, int index) {
    const cweno_problem *problem = b->m->problem;
    if (!name)
        return error_invalid(b->error, part, index, "a name is missing");
    if (cweno_name_check(name, b->error) != CWENO_OK)
        return error_blame(b->error, part, index);
    bool taken = strcmp(name, "constant_") == 0 || (b->m->dims == 3 && strcmp(name, "z") == 0);
    for (int k = 0; k < parameters; k++)
        taken |= strcmp(name, problem->parameters[k].name) == 0;
    for (int k = 0; k < fields; k++)
        taken |= strcmp(name, cweno_field_name(problem, k)) == 0;
    return !taken ||
           error_invalid(b->error, part, index, "the name \"%s\" is already in use", name);
}

static bool bind_names(builder *b) {
    model *m = b->m;
    const cweno_problem *problem = m->problem;
    for (int k = 0; k < m->fields; k++) {
        bool conserved = k < m->variables;
        if (!check_new_name(b, cweno_field_name(problem, k), 0, k,
                            conserved ? CWENO_PART_VARIABLE : CWENO_PART_DEFINITION,
                            conserved ? k : k - m->variables))
            return false;
    }
    expr_graph *g = m->graph;
    expr_set_spacing(g, m->length);
    bool bound = expr_bind(g, "x", expr_input(g, EXPR_X)) &&
                 expr_bind(g, "t", expr_input(g, EXPR_T)) &&
                 (m->dims == 1 || expr_bind(g, "y", expr_input(g, EXPR_Y))) &&
                 (m->dims < 3 || expr_bind(g, "z", expr_input(g, EXPR_Z))) &&
                 (!m->equation->info.constant_name ||
                  expr_bind(g, "constant_", expr_constant(g, m->constants.constant)));
    for (int c = 0; c < m->variables; c++)
        bound = bound && expr_bind(g, cweno_field_name(problem, c), expr_input(g, c));
    for (int k = 0; k < problem->parameter_count; k++) {
        const cweno_parameter *parameter = &problem->parameters[k];
        if (!check_new_name(b, parameter->name, k, m->fields, CWENO_PART_PARAMETER, k))
            return false;
        if (!isfinite(parameter->value))
            return error_invalid(b->error, CWENO_PART_PARAMETER, k, "\"%s\" is not finite",
                                 parameter->name);
        bound = bound && expr_bind(g, parameter->name, expr_constant(g, parameter->value));
    }
    return bound ? model_bind_tables(m, b->error) : error_no_memory(b->error);
}

static bool build_ground(builder *b) {
    model *m = b->m;
    const cweno_equation *law = &m->problem->equation;
    const struct {
        const char *text;
        cweno_part part;
        expr_node *node;
    } parts[] = {{law->bottom, CWENO_PART_BOTTOM, &m->bottom},
                 {law->manning ? law->manning : law->chezy, CWENO_PART_FRICTION, &m->friction},
                 {m->problem->solid, CWENO_PART_SOLID, &m->solid}};
    for (size_t k = 0; k < sizeof parts / sizeof *parts; k++) {
        *parts[k].node = parts[k].text
                             ? model_parse_fixed(m, parts[k].text, parts[k].part, b->error)
                             : EXPR_NONE;
        if (parts[k].text && *parts[k].node == EXPR_NONE)
            return false;
    }
    return true;
}

typedef struct {
    cweno_definition definitions[CWENO_MAX_DEFINITIONS];
    char concentrations[CWENO_MAX_VARIABLES][CWENO_MAX_NAME + 32];
} built_in_fields;

static void define_built_in(const model *m, built_in_fields *own) {
    const int count = m->fields - m->variables;
    for (int k = 0; k < count; k++)
        own->definitions[k] =
            (cweno_definition){cweno_field_name(m->problem, m->variables + k),
                               k < LAW_MAX_VARIABLES ? m->equation->derived[m->dims - 1][k] : NULL};
    for (int c = m->flow_variables; c < m->variables; c++) {
        char *text = own->concentrations[c];
        const char *density = cweno_field_name(m->problem, 0);
        (void)snprintf(text, sizeof own->concentrations[c], "%s > 1e-100 ? %s/%s : 0", density,
                       cweno_field_name(m->problem, c), density);
        own->definitions[model_concentration(m, c) - m->variables].expression = text;
    }
    if (m->has_bottom) {
        own->definitions[count - 2].expression = "h + bottom";
        own->definitions[count - 1].expression = m->problem->equation.bottom;
    }
}

static bool build_derived(builder *b) {
    model *m = b->m;
    int count = m->fields - m->variables;
    if (count == 0)
        return true;
    built_in_fields built_in;
    const cweno_definition *definitions = m->problem->equation.definitions;
    if (m->problem->equation.type != CWENO_CUSTOM) {
        define_built_in(m, &built_in);
        definitions = built_in.definitions;
    }
    for (int k = 0; k < count; k++)
        if (!definitions[k].expression)
            return error_invalid(b->error, CWENO_PART_DEFINITION, k, "an expression is missing");
    expr_node nodes[CWENO_MAX_DEFINITIONS] = {0};
    if (!expr_define(m->graph, definitions, count, nodes, b->error))
        return error_blame(b->error, CWENO_PART_DEFINITION, b->error ? b->error->index : -1);
    gradient_set *set = &m->derived_gradients;
    if (!gradient_set_find(set, m->graph, nodes, count))
        return error_no_memory(b->error);
    for (int k = 0; k < count; k++)
        m->field_has_gradient[m->variables + k] = slots_used(m, &nodes[k], 1) & EXPR_GRADIENT_SLOTS;
    m->derived_uses_position = (slots_used(m, nodes, count) & position_slots) != 0;
    return compile_from(b, m->graph, nodes, count, &m->derived) &&
           (set->count == 0 || compile_from(b, m->graph, set->nodes, set->operands, &set->program));
}

static bool build_from_primitive(builder *b) {
    model *m = b->m;
    const char *const *formulas = m->equation->from_primitive[m->dims - 1];
    if (!formulas[0])
        return true;
    expr_graph *g = expr_graph_create();
    bool ok = g && expr_bind(g, "constant_", expr_constant(g, m->constants.constant));
    expr_node nodes[CWENO_MAX_VARIABLES] = {0};
    for (int c = 0; c < m->flow_variables; c++)
        ok = ok && expr_bind(g, m->equation->info.primitive[m->dims - 1][c], expr_input(g, c));
    for (int c = 0; c < m->variables && ok; c++)
        nodes[c] = c < m->flow_variables ? expr_parse(g, formulas[c], NULL) : expr_input(g, c);
    ok = ok ? compile_from(b, g, nodes, m->variables, &m->from_primitive)
            : error_no_memory(b->error);
    expr_graph_destroy(g);
    return ok;
}

/* `program` stays NULL if `optional` and every entry is zero. */
static bool build_jacobian(builder *b, const expr_node *rows, int count, bool optional,
                           expr_program **program, uint32_t *used) {
    model *m = b->m;
    expr_node entries[CWENO_MAX_DIMENSIONS * CWENO_MAX_VARIABLES * CWENO_MAX_VARIABLES] = {0};
    bool all_zero = true;
    for (int k = 0; k < count * m->variables; k++) {
        entries[k] = expr_derivative(m->graph, rows[k / m->variables], k % m->variables);
        double value = 1;
        if (entries[k] == EXPR_NONE)
            return error_no_memory(b->error);
        all_zero &= expr_is_constant(m->graph, entries[k], &value) && value == 0;
    }
    *used = slots_used(m, entries, count * m->variables);
    return (optional && all_zero) || compile(b, entries, count * m->variables, program);
}

bool model_is_immobile(const model *m, int variable) {
    bool immobile = !m->diffusion.acts_on[variable];
    for (int d = 0; d < m->dims; d++)
        immobile &= m->constant_flux[d][variable];
    return immobile;
}

static bool build_direction(builder *b, int d) {
    model *m = b->m;
    const int n = m->variables;
    const expr_node *flux = b->flux + (ptrdiff_t)d * n;
    expr_node trace = expr_constant(m->graph, 0), size = trace;
    uint32_t used = 0;
    for (int c = 0; c < n; c++) {
        double value = 0;
        m->constant_flux[d][c] = expr_is_constant(m->graph, flux[c], &value);
        const expr_node diagonal = expr_derivative(m->graph, flux[c], c);
        trace = expr_add(m->graph, trace, diagonal);
        size = expr_add(m->graph, size, expr_absolute(m->graph, diagonal));
    }
    const expr_node mean = expr_multiply(m->graph, trace, expr_constant(m->graph, 1.0 / n));
    const expr_node bend = n == 1 ? expr_derivative(m->graph, mean, 0) : EXPR_NONE;
    /* The derivative of a kink's slope is zero, so only a formula without one is taken at its word.
     */
    m->may_inflect |= n == 1 && (bend == EXPR_NONE || slots_used(m, &bend, 1) & state_slots ||
                                 expr_jumps_with(m->graph, mean, state_slots));
    if (n > 1 && m->speed_varies &&
        !ignores_state(m->graph, trace, size, m->isa, &m->along[d].only_spread_varies))
        return error_no_memory(b->error);
    return compile(b, flux, n, &m->along[d].flux) &&
           compile(b, &mean, 1, &m->along[d].mean_speed) &&
           build_jacobian(b, flux, n, false, &m->along[d].jacobian, &used);
}

/* The flux, and what diffusion evens out where that jumps, as a temperature does with the heat
 * capacity. Returns how many. */
static int list_material_roots(const model *m, int d, uint32_t immobile, expr_node *roots) {
    const gradient_set *set = &m->diffusion.gradients;
    int count = m->variables;
    memcpy(roots, m->flux_nodes + (ptrdiff_t)d * count, (size_t)count * sizeof *roots);
    for (int k = 0; k < set->operands; k++)
        if (slots_used(m, &set->nodes[k], 1) & immobile ||
            expr_jumps_with(m->graph, set->nodes[k], 1U << (EXPR_X + d)))
            roots[count++] = set->nodes[k];
    return count;
}

/* A variable that never moves describes the material, as an expression in position does. */
static bool build_coefficients(builder *b) {
    model *m = b->m;
    const int most = CWENO_MAX_DEFINITIONS / max_int(2, m->dims);
    uint32_t immobile = 0;
    for (int c = 0; c < m->variables; c++)
        immobile |= model_is_immobile(m, c) ? 1U << c : 0;
    expr_node nodes[CWENO_MAX_DEFINITIONS] = {0};
    int *first = m->first_coefficient;
    for (int d = 0; d < m->dims; d++) {
        expr_node roots[CWENO_MAX_VARIABLES + EXPR_GRADIENTS];
        const int root_count = list_material_roots(m, d, immobile, roots);
        int count = expr_coefficients(m->graph, roots, root_count, state_slots & ~immobile,
                                      immobile | 1U << (EXPR_X + d), nodes + first[d], most);
        if (count < 0)
            return error_no_memory(b->error);
        first[d + 1] = first[d] + count;
    }
    return first[m->dims] == 0 || compile(b, nodes, first[m->dims], &m->coefficients);
}

/* The transport form has no materials. Its coefficients are the velocity in each direction. */
static bool build_velocities(builder *b) {
    model *m = b->m;
    expr_node nodes[CWENO_MAX_DIMENSIONS];
    for (int d = 0; d < m->dims; d++) {
        nodes[d] = expr_derivative(m->graph, b->flux[d], 0);
        m->first_coefficient[d + 1] = d + 1;
    }
    return compile(b, nodes, m->dims, &m->coefficients);
}

static bool build_flux_programs(builder *b) {
    model *m = b->m;
    int count = m->dims * m->variables;
    uint32_t used = 0;
    m->flux_varies = (slots_used(m, b->flux, count) & ~state_slots) != 0;
    if (!compile(b, b->flux, count, &m->flux) ||
        !build_jacobian(b, b->flux, count, false, &m->jacobian, &used))
        return false;
    m->speed_varies = (used & state_slots) != 0;
    for (int d = 0; d < m->dims; d++)
        if (!build_direction(b, d))
            return false;
    return m->transport == EXPR_NONE ? build_coefficients(b) : build_velocities(b);
}

static bool build_advection(builder *b) {
    model *m = b->m;
    bool constant = true;
    expr_node velocities[CWENO_MAX_DIMENSIONS] = {0};
    for (int d = 0; d < m->dims; d++) {
        expr_node velocity = model_parse_given(m, m->problem->equation.velocity[d], b->error);
        if (velocity == EXPR_NONE)
            return error_blame(b->error, CWENO_PART_VELOCITY, d);
        constant &= expr_is_constant(m->graph, velocity, &m->constants.velocity[d]);
        velocities[d] = velocity;
        b->flux[d] = expr_multiply(m->graph, velocity, expr_input(m->graph, 0));
    }
    if (!constant)
        m->built_in = NULL;
    return ((constant && !m->radial_power) || advection_form_apply(m, velocities, b->error)) &&
           diffusion_build(m, b->error) && build_flux_programs(b);
}

static bool build_custom(builder *b) {
    model *m = b->m;
    const cweno_equation *law = &m->problem->equation;
    expr_node nodes[CWENO_MAX_DEFINITIONS] = {0};
    if (law->flux_function[0]) {
        m->flux_varies = m->uses_position = m->uses_time = m->speed_varies = true;
        m->may_inflect = m->variables == 1;
        for (int d = 1; d <= m->dims; d++)
            m->first_coefficient[d] = d * m->variables;
        if (!diffusion_build(m, b->error))
            return false;
    } else {
        for (int k = 0; k < m->dims * m->variables; k++) {
            int d = k / m->variables, c = k % m->variables;
            if (!parse(b, law->flux[d][c], flux_part(d), c, &b->flux[k]))
                return false;
        }
        if (!diffusion_build(m, b->error) || !build_flux_programs(b))
            return false;
    }
    if (law->max_speed[0]) {
        for (int d = 0; d < m->dims; d++) {
            if (!parse(b, law->max_speed[d], CWENO_PART_MAX_SPEED, d, &nodes[d]))
                return false;
            nodes[d] = expr_absolute(m->graph, nodes[d]);
        }
        if (!compile(b, nodes, m->dims, &m->max_speed))
            return false;
    }
    for (int k = 0; k < law->positive_count; k++)
        if (!parse(b, law->positive[k], CWENO_PART_POSITIVE, k, &nodes[k]))
            return false;
    return law->positive_count == 0 || compile(b, nodes, law->positive_count, &m->positive);
}

bool model_set_source(model *m, const expr_node *given, cweno_error *error) {
    builder b = {.m = m, .error = error};
    expr_node nodes[CWENO_MAX_VARIABLES] = {0};
    bool all_zero = true;
    for (int c = 0; c < m->variables; c++) {
        double value = 1;
        nodes[c] =
            m->transport == EXPR_NONE ? given[c] : expr_add(m->graph, given[c], m->transport);
        all_zero &= expr_is_constant(m->graph, nodes[c], &value) && value == 0;
        m->source_is_given[c] = !(slots_used(m, &nodes[c], 1) & state_slots);
    }
    expr_program_destroy(m->source);
    expr_program_destroy(m->source_jacobian);
    m->source = m->source_jacobian = NULL;
    uint32_t used = 0;
    return all_zero || (compile(&b, nodes, m->variables, &m->source) &&
                        build_jacobian(&b, nodes, m->variables, true, &m->source_jacobian, &used));
}

static bool build_source(builder *b) {
    model *m = b->m;
    for (int c = 0; c < m->variables; c++) {
        const char *text = m->problem->equation.source[c];
        if (!parse(b, text ? text : "0", CWENO_PART_SOURCE, c, &m->source_nodes[c]))
            return false;
    }
    return model_set_source(m, m->source_nodes, b->error);
}

static bool build_characteristic_speed(builder *b) {
    model *m = b->m;
    const char *formula = m->equation->characteristic_speed;
    if (m->variables > 1 || (!formula && !m->flux))
        return true;
    expr_node speeds[CWENO_MAX_DIMENSIONS] = {0};
    for (int d = 0; d < m->dims; d++)
        speeds[d] = formula ? expr_parse(m->graph, formula, NULL)
                            : expr_derivative(m->graph, b->flux[d], 0);
    return compile(b, speeds, m->dims, &m->characteristic_speed);
}

int cweno_grid_rows(const cweno_grid *grid) {
    int rows = 1;
    for (int d = 1; d < grid->dimensions; d++)
        rows *= grid->cells[d];
    return rows;
}

void model_set_grid(model *m, const cweno_grid *grid) {
    m->dims = grid->dimensions;
    m->rows = cweno_grid_rows(grid);
    for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++) {
        m->cells[d] = d < m->dims ? grid->cells[d] : 1;
        m->length[d] = d < m->dims ? (grid->high[d] - grid->low[d]) / grid->cells[d] : 1;
        m->per_length[d] = 1 / m->length[d];
        const double largest = d < m->dims ? fmax(fabs(grid->low[d]), fabs(grid->high[d])) : 1;
        m->quantum[d] = ldexp(DBL_EPSILON, ilogb(largest));
    }
}

static void describe_equation(model *m) {
    const cweno_equation *law = &m->problem->equation;
    m->spectrum = ISA_SELECT(m->isa, spectrum);
    m->equation = equation_find(law->type);
    m->variables = cweno_variable_count(m->problem);
    m->flow_variables = m->variables - law->tracer_count;
    m->fields = cweno_field_count(m->problem);
    m->constants.constant = law->constant != 0 ? law->constant : m->equation->info.constant_default;
    if (law->type != CWENO_CUSTOM)
        m->built_in = &ISA_SELECT(m->isa, built_in_laws)->of[law->type][m->dims - 1];
    for (int d = 0; d < m->dims; d++)
        for (int c = 0; c < m->variables; c++)
            m->odd[d][c] = law->type == CWENO_CUSTOM
                               ? law->odd[d][c]
                               : c < m->flow_variables && m->equation->odd[d][c];
    for (int d = 0; d < m->dims; d++)
        for (int c = 0; c < m->variables; c++) {
            const bool is_momentum =
                model_is_mhd(m) ? c > 0 && c < model_energy(m) : model_is_component(m, c);
            m->odd_without_slip[d][c] = m->odd[d][c] || is_momentum;
            m->odd_at_solids[d][c] = m->odd[d][c] || (is_momentum && m->problem->solid_is_no_slip);
        }
}

static void describe_ground(model *m) {
    const cweno_problem *problem = m->problem;
    m->radial_power = (int)problem->geometry;
    for (int side = 0; side < 2 * m->dims; side++)
        m->sides[side] = problem->boundary[side].type;
    if (m->radial_power && problem->grid.low[0] == 0)
        m->sides[CWENO_LEFT] = CWENO_WALL;
    m->has_bottom = problem->equation.bottom != NULL;
    m->has_friction = problem->equation.manning || problem->equation.chezy;
    m->has_solids = problem->solid != NULL;
    m->has_equilibrium = problem->equilibrium.count != 0;
    /* A stretch of wall is a solid just outside. */
    for (int side = 0; side < 2 * m->dims; side++)
        for (int k = 0; m->sides[side] == CWENO_STRETCHES && k < problem->stretches[side].count;
             k++)
            m->has_solids |= problem->stretches[side].stretches[k].boundary.type == CWENO_WALL;
}

static void describe_bounds(model *m) {
    bool has_wall = false;
    for (int side = 0; side < 2 * m->dims; side++)
        has_wall |= m->sides[side] == CWENO_WALL || m->sides[side] == CWENO_NO_SLIP;
    m->mirrors = has_wall && (m->source || m->flux || !m->built_in);
    m->keeps_range = m->variables == 1 && !m->source && !has_wall && !m->coefficients &&
                     !m->diffusion.drifts && !problem_ground_feature(m->problem) &&
                     !m->problem->equation.flux_function[0];
    m->is_open_water = m->problem->equation.type == CWENO_SHALLOW_WATER && !m->has_equilibrium &&
                       (m->source || problem_needs_semi_discrete(m->problem));
    m->has_bounds = m->positive || m->equation->inadmissible;
}

bool model_create(model *m, const cweno_problem *problem, cweno_isa isa, cweno_error *error) {
    *m = (model){.problem = problem, .isa = isa_resolve(isa), .transport = EXPR_NONE};
    if (!problem_check(problem, error))
        return false;
    if (!cweno_isa_available(m->isa))
        return error_invalid(error, CWENO_PART_NONE, -1, "this processor lacks %s",
                             cweno_isa_name(isa));
    model_set_grid(m, &problem->grid);
    describe_equation(m);
    describe_ground(m);
    m->graph = expr_graph_create();
    if (!m->graph)
        return error_no_memory(error);

    builder b = {.m = m, .error = error, .flux = m->flux_nodes};
    cweno_equation_type type = problem->equation.type;
    if (bind_names(&b) && build_ground(&b) && build_derived(&b) && build_from_primitive(&b) &&
        (type != CWENO_ADVECTION || build_advection(&b)) &&
        (type != CWENO_CUSTOM || build_custom(&b)) &&
        (type == CWENO_CUSTOM || type == CWENO_ADVECTION || diffusion_build(m, error)) &&
        build_source(&b) && build_characteristic_speed(&b) && model_check_diffusion(m, error)) {
        describe_bounds(m);
        return true;
    }
    model_release(m);
    return false;
}

void model_release(model *m) {
    expr_program *const programs[] = {m->flux,    m->jacobian,       m->max_speed,
                                      m->source,  m->positive,       m->source_jacobian,
                                      m->derived, m->from_primitive, m->characteristic_speed};
    for (size_t k = 0; k < sizeof programs / sizeof(expr_program *); k++)
        expr_program_destroy(programs[k]);
    expr_program_destroy(m->coefficients);
    expr_program_destroy(m->derived_gradients.program);
    diffusion_release(&m->diffusion);
    for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++) {
        expr_program_destroy(m->along[d].flux);
        expr_program_destroy(m->along[d].jacobian);
        expr_program_destroy(m->along[d].mean_speed);
    }
    expr_graph_destroy(m->graph);
    *m = (model){0};
}
