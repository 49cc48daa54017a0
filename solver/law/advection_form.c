#include "law/advection_form.h"

#include "base/error.h"
#include "expr/graph.h"
#include "expr/interval.h"

#include <math.h>
#include <stdlib.h>

/* The velocity along d so many cells away, as the ghost cells beyond a side have it. */
static expr_node velocity_beside(const model *m, expr_node velocity, int d, int cells) {
    expr_graph *g = m->graph;
    const cweno_grid *grid = &m->problem->grid;
    const bool high = cells > 0;
    const double side = high ? grid->high[d] : grid->low[d], inward = high ? -1 : 1;
    const expr_node edge = expr_constant(g, side);
    const expr_node at =
        expr_add(g, expr_input(g, EXPR_X + d), expr_constant(g, cells * m->length[d]));
    const expr_node outside = expr_binary(g, OP_LESS, high ? edge : at, high ? at : edge);
    const cweno_boundary_type type = m->problem->boundary[2 * d + high].type;
    expr_node image = at;
    if (type == CWENO_OUTFLOW)
        image = expr_constant(g, side + inward * m->length[d] / 2);
    else if (type == CWENO_PERIODIC)
        image = expr_add(g, at, expr_constant(g, inward * (grid->high[d] - grid->low[d])));
    else if (type == CWENO_WALL)
        image = expr_binary(g, OP_SUBTRACT, expr_constant(g, 2 * side), at);
    const expr_node value =
        expr_substitute(g, velocity, EXPR_X + d, expr_select(g, outside, image, at));
    return type == CWENO_WALL ? expr_select(g, outside, expr_unary(g, OP_NEGATE, value), value)
                              : value;
}

/* By the differences that the semi-discrete method takes of a smooth flux. They cancel for a
 * uniform u, beside a side too, which the exact derivative would not. */
static expr_node slope_along(const model *m, expr_node velocity, int d) {
    static const double weights[] = {4.0 / 5, -1.0 / 5, 4.0 / 105, -1.0 / 280};
    expr_graph *g = m->graph;
    expr_node sum = expr_constant(g, 0);
    for (int k = 0; k < 4; k++) {
        const expr_node difference =
            expr_binary(g, OP_SUBTRACT, velocity_beside(m, velocity, d, k + 1),
                        velocity_beside(m, velocity, d, -k - 1));
        sum = expr_add(
            g, sum, expr_multiply(g, difference, expr_constant(g, weights[k] * m->per_length[d])));
    }
    return sum;
}

static bool changes_along(const model *m, const expr_node *velocity, int d) {
    return expr_slots_used(m->graph, velocity[d]) >> (EXPR_X + d) & 1;
}

/* How far some terms are from cancelling at many scattered points, as a part of their size; NaN if
 * memory runs out. */
static double imbalance(const model *m, const expr_node *terms, int count) {
    enum { SAMPLES = 512 };
    expr_bounds *bounds = expr_bounds_create(m->graph, terms, count);
    interval *values = bounds ? calloc(expr_bounds_size(bounds), sizeof *values) : NULL;
    double largest_sum = 0, largest_part = 0;
    for (int k = 1; values && k <= SAMPLES; k++) {
        interval point[EXPR_SLOTS] = {0};
        const double time = fmod(k * M_PI, 1) * m->problem->time.end;
        point[EXPR_T] = interval_input(time, time, 0);
        for (int d = 0; d < m->dims; d++) {
            const double low = m->problem->grid.low[d], high = m->problem->grid.high[d];
            const double at = low + fmod(k * sqrt(2 + d * (d + 1) / 2.0), 1) * (high - low);
            point[EXPR_X + d] = interval_input(at, at, 0);
        }
        expr_bounds_run(bounds, point, values);
        double sum = 0, parts = 0;
        for (int term = 0; term < count; term++) {
            sum += values[term].low;
            parts += fabs(values[term].low);
        }
        if (isfinite(parts)) {
            largest_sum = fmax(largest_sum, fabs(sum));
            largest_part = fmax(largest_part, parts);
        }
    }
    const double share = !values ? NAN : largest_sum > 0 ? largest_sum / largest_part : 0;
    free(values);
    expr_bounds_destroy(bounds);
    return share;
}

/* Beside the velocity's size elsewhere. */
static double jump_between_sides(const model *m, expr_node velocity, int d) {
    expr_graph *g = m->graph;
    const cweno_grid *grid = &m->problem->grid;
    const expr_node reversed = expr_unary(g, OP_NEGATE, velocity);
    const expr_node terms[] = {
        expr_substitute(g, velocity, EXPR_X + d, expr_constant(g, grid->low[d])),
        expr_substitute(g, reversed, EXPR_X + d, expr_constant(g, grid->high[d])), velocity,
        reversed};
    return imbalance(m, terms, 4);
}

/* The differences overshoot at a jump, and a large one makes them unstable. */
static bool check_continuous(const model *m, expr_node velocity, int d, cweno_error *error) {
    if (expr_jumps_with(m->graph, velocity, 1U << (EXPR_X + d)))
        return error_invalid(error, CWENO_PART_VELOCITY, d,
                             "the transport form needs a velocity that cannot jump along its own "
                             "direction; write it with tanh, min or max in place of a condition");
    const bool periodic = m->problem->boundary[2 * (ptrdiff_t)d].type == CWENO_PERIODIC;
    const double jump = periodic ? jump_between_sides(m, velocity, d) : 0;
    if (isnan(jump))
        return error_no_memory(error);
    return jump < 1e-2 ||
           error_invalid(error, CWENO_PART_VELOCITY, d,
                         "the transport form needs a velocity that does not jump, but this one "
                         "differs between the two periodic sides");
}

static bool add_transport(model *m, const expr_node *velocity, cweno_error *error) {
    expr_node divergence = expr_constant(m->graph, 0);
    for (int d = 0; d < m->dims; d++) {
        if (!changes_along(m, velocity, d))
            continue;
        if (!check_continuous(m, velocity[d], d, error))
            return false;
        divergence = expr_add(m->graph, divergence, slope_along(m, velocity[d], d));
    }
    if (expr_equals(m->graph, divergence, 0))
        return true;
    m->transport = expr_multiply(m->graph, divergence, expr_input(m->graph, 0));
    return m->transport != EXPR_NONE || error_no_memory(error);
}

bool advection_form_apply(model *m, const expr_node *velocity, cweno_error *error) {
    const cweno_form form = m->problem->equation.form;
    /* Each of these changes fluxes in a way that the source would not cancel. */
    const char *feature = problem_ground_feature(m->problem);
    if (form == CWENO_FORM_TRANSPORT && feature)
        return error_invalid(
            error, CWENO_PART_EQUATION, -1,
            "the transport form cannot be used with %s; use the conservative form, "
            "which is the same if the velocity has no divergence",
            feature);
    if (form != CWENO_FORM_UNSTATED)
        return form != CWENO_FORM_TRANSPORT || add_transport(m, velocity, error);
    expr_node slopes[CWENO_MAX_DIMENSIONS + 1];
    int changing = 0;
    for (int d = 0; d < m->dims; d++) {
        slopes[d] = expr_derivative(m->graph, velocity[d], EXPR_X + d);
        changing += changes_along(m, velocity, d);
    }
    int terms = m->dims;
    if (m->radial_power && !expr_equals(m->graph, velocity[0], 0)) {
        const expr_node power = expr_constant(m->graph, m->radial_power);
        slopes[terms++] =
            expr_binary(m->graph, OP_DIVIDE, expr_multiply(m->graph, power, velocity[0]),
                        expr_input(m->graph, EXPR_X));
        changing++;
    }
    /* One term alone has nothing to cancel it, be its change a jump or ever so thin. */
    const double share = changing < 2 ? changing : imbalance(m, slopes, terms);
    m->velocity_diverges = share > 1e-4;
    return !isnan(share) || error_no_memory(error);
}
