#include "law/diffusion.h"

#include "base/error.h"
#include "expr/graph.h"
#include "expr/separate.h"
#include "law/mhd.h"
#include "law/model.h"

enum { MOST = CWENO_MAX_VARIABLES };

static expr_node *flux_of(model *m, int direction) {
    return m->diffusion.nodes + (ptrdiff_t)direction * m->variables;
}

static expr_node scaled(expr_graph *g, double factor, expr_node node) {
    return expr_multiply(g, expr_constant(g, factor), node);
}

/* A coefficient of zero leaves no trace. */
static void subtract_product(expr_graph *g, expr_node *flux, expr_node coefficient,
                             expr_node gradient) {
    if (!expr_equals(g, coefficient, 0))
        *flux = expr_binary(g, OP_SUBTRACT, *flux, expr_multiply(g, coefficient, gradient));
}

static expr_node field_node(const model *m, int field) {
    return expr_parse(m->graph, cweno_field_name(m->problem, field), NULL);
}

static bool add_shorthand(model *m, int c, cweno_error *error) {
    expr_graph *g = m->graph;
    expr_node coefficient = expr_parse(g, m->problem->equation.diffusion[c], error);
    if (coefficient == EXPR_NONE)
        return error_blame(error, CWENO_PART_DIFFUSION, c);
    if (c == 0 && m->has_bottom && !expr_equals(g, coefficient, 0))
        return error_invalid(error, CWENO_PART_DIFFUSION, c,
                             "diffusing the depth over a bottom would set a lake moving: give "
                             "diffusion by name, for the discharges and tracers only");
    /* Spreading a discharge itself, but not the depth, would drive thin water without bound. */
    const bool spreads_density = !expr_equals(g, flux_of(m, 0)[0], 0);
    const bool is_discharge = m->problem->equation.type == CWENO_SHALLOW_WATER && c > 0 &&
                              c <= m->dims && !spreads_density;
    const bool is_tracer = c >= m->flow_variables;
    const expr_node evened = field_node(m, is_tracer      ? model_concentration(m, c)
                                           : is_discharge ? m->variables + c - 1
                                                          : c);
    if ((is_tracer || is_discharge) && !expr_equals(g, coefficient, 0))
        coefficient = expr_multiply(g, coefficient, expr_input(g, 0));
    m->diffusion.is_carried[c] = (is_tracer || is_discharge) && !spreads_density;
    for (int d = 0; d < m->dims; d++)
        subtract_product(g, &flux_of(m, d)[c], coefficient, expr_diff(g, evened, d));
    return true;
}

/* Density that diffuses takes its tracers along. */
static void carry_with_density(model *m) {
    for (int d = 0; d < m->dims; d++)
        for (int c = m->flow_variables; c < m->variables; c++)
            if (!expr_equals(m->graph, flux_of(m, d)[0], 0))
                flux_of(m, d)[c] =
                    expr_add(m->graph, flux_of(m, d)[c],
                             expr_multiply(m->graph, field_node(m, model_concentration(m, c)),
                                           flux_of(m, d)[0]));
}

/* A field that diffuses takes its energy along, so the gas is only ever heated. */
static void carry_with_field(model *m) {
    if (!model_is_mhd(m) || m->problem->equation.diffusion[MHD_ENERGY])
        return;
    for (int d = 0; d < m->dims; d++)
        for (int c = MHD_FIELD; c < MHD_PSI; c++)
            if (!expr_equals(m->graph, flux_of(m, d)[c], 0))
                flux_of(m, d)[MHD_ENERGY] =
                    expr_add(m->graph, flux_of(m, d)[MHD_ENERGY],
                             expr_multiply(m->graph, expr_input(m->graph, c), flux_of(m, d)[c]));
}

/* Stokes's stress, and Fourier's conduction of the temperature p/rho. */
static bool add_viscosity(model *m, expr_node *hoop, cweno_error *error) {
    expr_graph *g = m->graph;
    const cweno_equation *law = &m->problem->equation;
    const expr_node viscosity = expr_parse(g, law->viscosity, error);
    if (viscosity == EXPR_NONE)
        return error_blame(error, CWENO_PART_VISCOSITY, -1);
    const double gamma = m->constants.constant, prandtl = law->prandtl != 0 ? law->prandtl : 0.72;
    const expr_node temperature = expr_parse(g, "p/rho", NULL);
    const expr_node around =
        m->radial_power ? expr_parse(g, "x > 0 ? u/x : diff(u, x)", NULL) : expr_constant(g, 0);
    expr_node velocity[CWENO_MAX_DIMENSIONS], expansion = scaled(g, m->radial_power, around);
    for (int d = 0; d < m->dims; d++) {
        velocity[d] = field_node(m, m->variables + d);
        expansion = expr_add(g, expansion, expr_diff(g, velocity[d], d));
    }
    const expr_node squeeze = scaled(g, -2.0 / 3, expansion);
    for (int d = 0; d < m->dims; d++) {
        expr_node energy = scaled(g, gamma / ((gamma - 1) * prandtl), expr_diff(g, temperature, d));
        for (int e = 0; e < m->dims; e++) {
            expr_node strain =
                expr_add(g, expr_diff(g, velocity[e], d), expr_diff(g, velocity[d], e));
            strain = e == d ? expr_add(g, strain, squeeze) : strain;
            subtract_product(g, &flux_of(m, d)[1 + e], viscosity, strain);
            energy = expr_add(g, energy, expr_multiply(g, velocity[e], strain));
        }
        subtract_product(g, &flux_of(m, d)[1 + m->dims], viscosity, energy);
    }
    m->diffusion.has_hoop = m->radial_power > 0;
    subtract_product(g, hoop, viscosity, expr_add(g, scaled(g, 2, around), squeeze));
    return true;
}

/* By how much a flux falls as the derivative of a variable along `direction` rises. */
static expr_node diffusivity(model *m, expr_node flux, int variable, int direction) {
    expr_graph *g = m->graph;
    const gradient_set *set = &m->diffusion.gradients;
    expr_node sum = expr_constant(g, 0);
    for (int k = 0; k < set->count; k++) {
        if (set->each[k].direction != direction)
            continue;
        const expr_node inner = expr_derivative(g, set->nodes[set->each[k].operand], variable);
        if (!expr_equals(g, inner, 0))
            subtract_product(g, &sum, expr_derivative(g, flux, set->each[k].slot), inner);
    }
    return sum;
}

/* Whether no order of the variables makes the matrix triangular. */
static bool has_cycle(const model *m, const expr_node *matrix) {
    const int n = m->variables;
    uint32_t reaches[MOST] = {0}, own = 0;
    for (int k = 0; k < n * n; k++)
        if (k / n != k % n && !expr_equals(m->graph, matrix[k], 0))
            reaches[k / n] |= 1U << k % n;
    for (int through = 0; through < n; through++)
        for (int r = 0; r < n; r++)
            reaches[r] |= reaches[r] >> through & 1 ? reaches[through] : 0;
    for (int r = 0; r < n; r++)
        own |= reaches[r] >> r & 1;
    return own;
}

static expr_node deficit_of(expr_graph *g, expr_node least) {
    const bool is_given = !(expr_slots_used(g, least) & (EXPR_STATE_SLOTS | EXPR_GRADIENT_SLOTS));
    return scaled(g, is_given ? -1e9 : -1 / DIFFUSIVITY_SLACK, least);
}

/* Of one variable, in the worst direction of the plane of d and e; EXPR_NONE if that is an axis. */
static expr_node least_in_plane(model *m, int c, int d, int e) {
    expr_graph *g = m->graph;
    const expr_node cross =
        expr_add(g, diffusivity(m, flux_of(m, d)[c], c, e), diffusivity(m, flux_of(m, e)[c], c, d));
    if (expr_equals(g, cross, 0))
        return EXPR_NONE;
    const expr_node first = diffusivity(m, flux_of(m, d)[c], c, d),
                    second = diffusivity(m, flux_of(m, e)[c], c, e);
    const expr_node split =
        expr_binary(g, OP_HYPOT, expr_binary(g, OP_SUBTRACT, first, second), cross);
    return scaled(g, 0.5, expr_binary(g, OP_SUBTRACT, expr_add(g, first, second), split));
}

/* The eigenvalues of a triangular matrix are on its diagonal. */
static void bound_diagonal(model *m, int d, expr_node *matrix) {
    expr_graph *g = m->graph;
    expr_node largest = expr_constant(g, 0), deficit = largest, smallest = matrix[0];
    for (int c = 0; c < m->variables; c++) {
        const expr_node own = matrix[c * m->variables + c];
        expr_node needed = expr_absolute(g, own);
        /* The slope of something fixed drives a drift, which counts as diffusion over a cell. */
        if (m->diffusion.drifts)
            needed = expr_add(
                g, needed,
                scaled(g, m->length[d], expr_absolute(g, expr_derivative(g, flux_of(m, d)[c], c))));
        largest = expr_binary(g, OP_MAX, largest, needed);
        deficit = expr_binary(g, OP_MAX, deficit, deficit_of(g, own));
        if (model_is_physical_flow(m, c))
            smallest = expr_binary(g, OP_MIN, smallest, own);
        for (int e = d + 1; e < m->dims; e++) {
            const expr_node least = least_in_plane(m, c, d, e);
            if (least != EXPR_NONE)
                deficit = expr_binary(g, OP_MAX, deficit, deficit_of(g, least));
        }
    }
    matrix[DIFFUSIVITY_LARGEST] = largest;
    matrix[DIFFUSIVITY_DEFICIT] = deficit;
    matrix[DIFFUSIVITY_RESISTANCE] =
        expr_binary(g, OP_DIVIDE, expr_constant(g, 1), expr_absolute(g, smallest));
}

static bool compile_direction(model *m, int d, expr_node hoop, cweno_error *error) {
    diffusion_terms *terms = &m->diffusion;
    const int n = m->variables, rows = n + (d == 0 && terms->has_hoop);
    expr_node flux[MOST + 1], matrix[MOST * MOST] = {0};
    for (int c = 0; c < n; c++) {
        flux[c] = flux_of(m, d)[c];
        terms->along[d].jumps |= expr_jumps_with(m->graph, flux[c], 1U << (EXPR_X + d));
        for (int variable = 0; variable < n; variable++)
            matrix[c * n + variable] = diffusivity(m, flux[c], variable, d);
    }
    flux[n] = hoop;
    for (int k = 0; k < rows; k++)
        terms->along[d].reads |= expr_slots_used(m->graph, flux[k]);
    terms->along[d].is_coupled = has_cycle(m, matrix);
    if (!terms->along[d].is_coupled)
        bound_diagonal(m, d, matrix);
    const int entries = terms->along[d].is_coupled ? n * n : DIFFUSIVITY_BOUNDS;
    uint64_t used = 0;
    if (!expr_gradients_used(m->graph, flux, rows, &used) ||
        !expr_gradients_used(m->graph, matrix, entries, &used))
        return error_no_memory(error);
    for (int k = 0; k < terms->gradients.count; k++)
        terms->along[d].uses |= (used >> (terms->gradients.each[k].slot - EXPR_GRADIENT) & 1) << k;
    return model_compile(m, flux, rows, &terms->along[d].flux, error) &&
           model_compile(m, matrix, entries, &terms->along[d].diffusivity, error);
}

static bool gather_terms(model *m, expr_node *hoop, cweno_error *error) {
    const cweno_equation *law = &m->problem->equation;
    for (int k = 0; k < m->dims * m->variables; k++) {
        expr_node *own = &m->flux_nodes[k];
        m->diffusion.nodes[k] = expr_constant(m->graph, 0);
        if (expr_slots_used(m->graph, *own) & EXPR_GRADIENT_SLOTS &&
            !expr_part_gradients(m->graph, *own, own, &m->diffusion.nodes[k]))
            return error_no_memory(error);
    }
    for (int c = 0; c < m->variables; c++)
        if (law->diffusion[c] && !add_shorthand(m, c, error))
            return false;
    carry_with_density(m);
    carry_with_field(m);
    if (law->viscosity && !add_viscosity(m, hoop, error))
        return false;
    for (int k = 0; k < m->dims * m->variables; k++)
        if (m->diffusion.nodes[k] == EXPR_NONE)
            return error_invalid(error, CWENO_PART_DIFFUSION, -1,
                                 "an equation may hold at most %d different derivatives",
                                 EXPR_GRADIENTS);
    return true;
}

bool diffusion_build(model *m, cweno_error *error) {
    diffusion_terms *terms = &m->diffusion;
    gradient_set *set = &terms->gradients;
    expr_node hoop = expr_constant(m->graph, 0);
    if (!gather_terms(m, &hoop, error))
        return false;
    if (!gradient_set_find(set, m->graph, terms->nodes, m->dims * m->variables))
        return error_no_memory(error);
    m->has_diffusion = set->count > 0;
    if (!m->has_diffusion)
        return true;
    for (int k = 0; k < set->operands; k++)
        terms->drifts |= (expr_slots_used(m->graph, set->nodes[k]) & EXPR_POSITION_SLOTS) != 0;
    const expr_node one = expr_constant(m->graph, 1);
    for (int k = 0; k < m->dims * m->variables; k++) {
        terms->acts_on[k % m->variables] |= !expr_equals(m->graph, terms->nodes[k], 0);
        expr_node node = terms->nodes[k];
        for (int j = 0; j < set->count; j++)
            node = expr_substitute(m->graph, node, set->each[j].slot, one);
        if (node == EXPR_NONE)
            return error_no_memory(error);
        terms->coefficients[k] = node;
    }
    for (int d = 0; d < m->dims; d++)
        if (!compile_direction(m, d, hoop, error))
            return false;
    return model_compile(m, set->nodes, set->operands, &set->program, error);
}

void diffusion_release(diffusion_terms *terms) {
    expr_program_destroy(terms->gradients.program);
    for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++) {
        expr_program_destroy(terms->along[d].flux);
        expr_program_destroy(terms->along[d].diffusivity);
    }
}
