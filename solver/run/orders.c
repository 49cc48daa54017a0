/* The order that three grids show misleads in two ways. At a jump it depends on where in a cell the
 * jump happens to lie, and can be anything. And once a quarter of the cells have lost a smooth
 * solution, their error stops growing, so it is too low. Eighth differences tell these apart:
 * between two grids they fall at first order at a jump, however it is smeared, at second at a kink,
 * and far faster where the solution is smooth. */
#include "run/orders.h"

#include "run/initial_jumps.h"
#include "run/state_rows.h"

#include <math.h>

static const double most_at_a_jump = 1.1;

double width_ratio(const cweno_solver *fine, const cweno_solver *coarse) {
    const cweno_grid *grid = &fine->problem.grid;
    int most = 0;
    for (int d = 1; d < grid->dimensions; d++)
        most = grid->cells[d] > grid->cells[most] ? d : most;
    return (double)grid->cells[most] / coarse->problem.grid.cells[most];
}

/* Solves near (s^p - 1) r^p / (r^p - 1) = far, which rises with p, for ratios r and then s. */
static double observed_order(double near, double far, double r, double s) {
    double low = -20, high = 21; /* uneven, so that no midpoint is 0 */
    for (int halving = 0; halving < 40; halving++) {
        const double p = (low + high) / 2;
        *(near * expm1(p * log(s)) / -expm1(-p * log(r)) < far ? &low : &high) = p;
    }
    return (low + high) / 2;
}

typedef struct {
    bool has_jump[CWENO_MAX_VARIABLES], any_jump;
    double least_order; /* at which the differences of any variable fall; NaN if it is not known */
} smoothness;

static smoothness measure_smoothness(cweno_solver *fine, cweno_solver *half, const field_sums *near,
                                     const field_order *orders) {
    const int variables = fine->partition.model.variables;
    smoothness found = {.least_order = NAN};
    double began_with_jump = starts_with_jump(fine);
    partition_max(&fine->partition, &began_with_jump, 1);
    for (int c = 0; c < variables; c++)
        found.has_jump[c] = found.any_jump = began_with_jump > 0;
    if (found.any_jump)
        return found;
    double roughness[2][CWENO_MAX_VARIABLES] = {{0}};
    arena memory = {0};
    const state_rows rows[2] = {state_rows_of(fine, &memory), state_rows_of(half, &memory)};
    double *block = arena_block(&memory, 2 * variables), failed = memory.failed;
    partition_max(&fine->partition, &failed, 1);
    for (int k = 0; k < 2 && failed == 0; k++)
        state_rows_roughness(&rows[k], block, roughness[k]);
    arena_release(&memory);
    for (int c = 0; c < variables && failed == 0; c++) {
        const double order = log(roughness[1][c] / roughness[0][c]) / log(width_ratio(fine, half));
        if (isnan(orders[c].observed) || !isfinite(order))
            continue;
        found.least_order = fmin(found.least_order, order);
        /* A jump that is small beside the error is not its cause. */
        found.has_jump[c] = order < 1.6 && roughness[0][c] > near[c].difference;
        found.any_jump |= found.has_jump[c];
    }
    return found;
}

/* Coarse grids often show more than the staggered scheme keeps. The semi-discrete method is of
 * seventh order in space but of fourth in time, which takes over sooner or later. */
static double discounted(const method *scheme, double order) {
    if (scheme->smears)
        return fmax(0.5, fmin(order, 3 + 0.25 * (fmin(order, 5) - 3)));
    return fmax(0.5, fmin(order, 4 + 0.6 * (fmin(order, 7) - 4)));
}

/* Something that reaches a side bends the course of the totals. Two sides may cancel in those, so
 * the total variation must have stayed too, as that of a travelling front does. */
static bool sides_were_quiet(const cweno_solver *solver, const field_sums *near) {
    const int last = solver->history_rows - 1;
    bool quiet = last > 1;
    for (int c = 0; c < solver->partition.model.variables && quiet; c++) {
        const double *first = history_entries(solver, 0, c);
        const double rate = (history_entries(solver, last, c)[TOTAL] - first[TOTAL]) /
                            history_row(solver, last)[TIME];
        for (int row = 1; row <= last; row++) {
            const double *entry = history_entries(solver, row, c);
            const double steady = first[TOTAL] + rate * history_row(solver, row)[TIME];
            quiet &= fabs(entry[TOTAL] - steady) <= 0.01 * near[c].difference &&
                     fabs(entry[VARIATION] - first[VARIATION]) <= 0.001 * first[VARIATION];
        }
    }
    return quiet;
}

/* Whether some part of the problem is solved to second order at best. However small its error is
 * on coarse grids, it lasts longest. */
static bool has_second_order_part(const cweno_solver *solver, const field_sums *near) {
    const model *m = &solver->partition.model;
    bool has_rules = false;
    for (int side = 0; side < 2 * m->dims; side++)
        has_rules |= solver->partition.sides.rules[side].is_ruled;
    return m->radial_power || m->has_solids || m->has_friction ||
           (has_rules && !sides_were_quiet(solver, near));
}

void find_orders(cweno_solver *fine, cweno_solver *half, const cweno_solver *quarter,
                 const field_sums *near, const field_sums *far, field_order *orders) {
    const model *m = &fine->partition.model;
    bool doubtful = false;
    for (int field = 0; field < m->fields; field++) {
        const bool shown = quarter && far[field].difference > 0 &&
                           near[field].difference > round_off * near[field].magnitude;
        orders[field].observed =
            shown ? observed_order(near[field].difference, far[field].difference,
                                   width_ratio(fine, half), width_ratio(half, quarter))
                  : NAN;
        doubtful |= orders[field].observed > most_at_a_jump;
    }
    const smoothness found =
        doubtful ? measure_smoothness(fine, half, near, orders) : (smoothness){.least_order = NAN};
    const double ceiling = has_second_order_part(fine, near) ? 2 : INFINITY;
    double highest = NAN; /* of the conserved variables */
    for (int field = 0; field < m->fields; field++) {
        const bool conserved = field < m->variables;
        double order = isnan(orders[field].observed) ? 1 : orders[field].observed;
        if (conserved)
            highest = fmax(highest, orders[field].observed);
        else if (order > highest) /* a derived field is seldom better than what it comes from */
            order = (order + highest) / 2;
        if (conserved ? found.has_jump[field] : found.any_jump)
            order = fmin(order, most_at_a_jump);
        else if (!fine->method->smears && order > 1.7 && found.least_order > order &&
                 far[field].difference > 0.05 * near[field].variation)
            order = fmax(order, fmin(found.least_order, fmin(2 * order + 0.5, 5.25)));
        orders[field].lasting = discounted(fine->method, fmin(order, ceiling));
    }
}
