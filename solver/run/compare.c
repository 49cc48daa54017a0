/* Estimates a state's error from the same problem on half and a quarter of the cells.
 *
 * Every member of a team sees every row and adds them in the same order, so no bit depends on the
 * team. That is about the work of a few steps on one process. */
#include "base/error.h"
#include "run/misplacement.h"
#include "run/orders.h"
#include "run/state_rows.h"

#include <math.h>
#include <string.h>

enum { ROWS_PER_AGREEMENT = 16 };

typedef struct {
    restriction restriction;
    state_rows fine, coarse;
    double *blocks[2]; /* of the fine grid's fields and the coarse one's, both on the coarse */
    const field_sums *earlier;  /* gives the means; may be NULL */
    const double *misplacement; /* by direction; may be NULL */
    field_sums *sums;
} comparison;

static void derive(const comparison *c, grid_cell first, int count, double *block) {
    const cweno_solver *coarse = c->coarse.solver;
    block_pad(block, coarse->partition.model.variables, count);
    worker_derive(coarse->partition.threads.workers[0], block, NULL, first, count,
                  coarse->progress.time);
}

/* A wave that a misplaced jump reflects is twice as far from its own place. Takes the coarse row
 * from the second block, and overwrites the first. */
static void add_displacement(comparison *c, int d, int row, int first, int count) {
    const model *m = &c->coarse.solver->partition.model;
    const grid_cell next = moved(cell_of(m, first, row), d, 1);
    if (next.at[d] == m->cells[d])
        return;
    count = min_int(count, m->cells[0] - next.at[0]);
    state_rows_read(&c->coarse, next.at[1] + next.at[2] * m->cells[1], next.at[0], count,
                    c->blocks[0], ROW);
    derive(c, next, count, c->blocks[0]);
    for (int i = 0; i < count; i++) {
        const double weight =
            2 * cweno_cell_volume(m->problem, first + i) * c->misplacement[d] * m->per_length[d];
        for (ptrdiff_t field = 0; field < m->fields; field++) {
            const double step = fabs(c->blocks[0][field * ROW + i] - c->blocks[1][field * ROW + i]);
            c->sums[field].displaced += isfinite(step) ? weight * step : 0;
        }
    }
}

static void compare_row(comparison *c, int row, int first, int count) {
    const cweno_solver *coarse = c->coarse.solver;
    const model *m = &coarse->partition.model;
    restriction_row(&c->restriction, row, c->blocks[0]);
    state_rows_read(&c->coarse, row, first, count, c->blocks[1], ROW);
    /* The average of a derived field is only within h^2 of the field of the averages, so both
     * sides derive theirs on the coarse grid. */
    for (int side = 0; side < 2; side++)
        derive(c, cell_of(m, first, row), count, c->blocks[side]);
    double volumes[TILE];
    for (int i = 0; i < count; i++)
        volumes[i] = cweno_cell_volume(m->problem, first + i);
    for (ptrdiff_t field = 0; field < m->fields; field++) {
        field_sums *sums = &c->sums[field];
        const double mean = c->earlier ? c->earlier[field].total / c->earlier[field].volume : 0;
        for (int i = 0; i < count; i++) {
            const double value = c->blocks[0][field * ROW + i],
                         difference = fabs(value - c->blocks[1][field * ROW + i]);
            if (!isfinite(difference))
                continue;
            sums->volume += volumes[i];
            sums->total += volumes[i] * value;
            sums->magnitude += volumes[i] * fabs(value);
            sums->variation += volumes[i] * fabs(value - mean);
            sums->difference += volumes[i] * difference;
            sums->largest_difference = fmax(sums->largest_difference, difference);
        }
    }
    for (int d = 0; d < m->dims && c->misplacement; d++)
        if (c->misplacement[d] > 0)
            add_displacement(c, d, row, first, count);
}

/* `leading` is the solver whose team takes part. */
static cweno_status compare_pair(cweno_solver *leading, cweno_solver *fine, cweno_solver *coarse,
                                 const field_sums *earlier, field_sums *sums, cweno_error *error) {
    const model *m = &coarse->partition.model;
    thread_pool *threads = &leading->partition.threads;
    arena memory = {0};
    comparison c = {.restriction = {.fine = &fine->problem,
                                    .coarse = &coarse->problem,
                                    .variables = m->variables,
                                    .read = state_rows_read,
                                    .context = &c.fine},
                    .earlier = earlier,
                    .sums = sums};
    c.fine = state_rows_of(fine, &memory);
    c.coarse = state_rows_of(coarse, &memory);
    for (int side = 0; side < 2; side++)
        c.blocks[side] = arena_block(&memory, m->fields);
    restriction_init(&c.restriction, &memory);
    double misplacement[CWENO_MAX_DIMENSIONS];
    c.misplacement = earlier ? misplacement : NULL;
    if (memory.failed || (earlier && !find_misplacement(&fine->partition.model, misplacement)))
        atomic_store(&threads->trouble, CWENO_NO_MEMORY);
    cweno_status status = partition_trouble(&leading->partition, error);
    const int columns = m->cells[0], rows = cweno_grid_rows(&coarse->problem.grid);
    for (int first = 0; first < columns && status == CWENO_OK; first += TILE) {
        const int count = min_int(TILE, columns - first);
        restriction_choose_columns(&c.restriction, first, count);
        for (int row = 0; row < rows && status == CWENO_OK; row++) {
            compare_row(&c, row, first, count);
            worker_continues(threads->workers[0], count);
            if (row % ROWS_PER_AGREEMENT == 0)
                status = partition_trouble(&leading->partition, error);
        }
    }
    arena_release(&memory);
    return status == CWENO_OK ? partition_trouble(&leading->partition, error) : status;
}

/* What the history shows of a variable. */
typedef struct {
    double first_span, widest_span;
    double swing[CWENO_HISTORY_PER_VARIABLE]; /* how far each entry has been from its last value */
} course;

static course course_of(const cweno_solver *solver, int variable) {
    const int rows = solver->history_rows;
    course found = {0};
    for (int row = 0; row < rows; row++) {
        const double *entry = history_entries(solver, row, variable),
                     *last = history_entries(solver, rows - 1, variable);
        found.first_span = row ? found.first_span : entry[MAXIMUM] - entry[MINIMUM];
        found.widest_span = fmax(found.widest_span, entry[MAXIMUM] - entry[MINIMUM]);
        for (int k = 0; k < CWENO_HISTORY_PER_VARIABLE; k++)
            found.swing[k] = fmax(found.swing[k], fabs(entry[k] - last[k]));
    }
    return found;
}

/* To round-off, as in a state of rest. Coarser grids may not keep that, or may miss its bottom. */
static bool has_stayed(const cweno_solver *solver, int variable, const course *past,
                       double volume) {
    const model *m = &solver->partition.model;
    const extremes *s = &solver->now->extremes;
    double size = extremes_magnitude(s, variable, 0), faces = 0;
    for (int d = 0; d < m->dims; d++) {
        faces += flat_volume(m) * m->cells[0] * m->rows * m->per_length[d];
        if (s->item[EXTREME_SPEED] > 0)
            size = fmax(size, extremes_magnitude(s, variable, 1 + d) / s->item[EXTREME_SPEED]);
    }
    const double noise = 1e-9 * size;
    return solver->history_rows > 1 && fmax(past->swing[MINIMUM], past->swing[MAXIMUM]) <= noise &&
           past->swing[TOTAL] <= noise * volume && past->swing[VARIATION] <= noise * faces;
}

/* As the density of an Alfven wave has. If a wave made that, another variable shows it better. */
static bool is_barely_disturbed(const cweno_solver *solver, int variable, const course *past) {
    const double size = extremes_magnitude(&solver->now->extremes, variable, 0);
    return solver->partition.model.variables > 1 && past->first_span <= 1e-9 * size &&
           past->widest_span < 1e-4 * size;
}

/* What is left of a wave that has gone is small beside the variable's range over the run. And one
 * that swings as a whole is flat for an instant as a front turns at a side, which leaves nothing
 * but the front's error. Neither is what the user came to see. */
static bool error_matters(const cweno_solver *solver, int variable, const field_sums *sums) {
    const course past = course_of(solver, variable);
    const double span =
        extremes_span(&solver->now->extremes, variable, solver->problem.grid.dimensions);
    return span > 0 && sums->largest_difference > 0.05 * fmax(span, past.widest_span) &&
           sums->difference > 0.05 * past.swing[TOTAL] &&
           !has_stayed(solver, variable, &past, sums->volume) &&
           !is_barely_disturbed(solver, variable, &past);
}

/* A momentum is measured by the size of its greatest component. A lesser one need not be sharp, and
 * that of a steady flow varies only by its error. */
static double variation_of(const model *m, const field_sums *sums, int variable) {
    double variation = sums[variable].variation;
    for (int c = 0; c < m->variables && model_is_component(m, variable); c++)
        variation = model_is_component(m, c) ? fmax(variation, sums[c].magnitude) : variation;
    return variation;
}

static bool is_halved(const cweno_solver *fine, const cweno_solver *coarse) {
    const cweno_grid *grid = &fine->problem.grid, *other = &coarse->problem.grid;
    bool halved = grid->dimensions == other->dimensions &&
                  fine->partition.model.variables == coarse->partition.model.variables &&
                  fine->partition.model.fields == coarse->partition.model.fields &&
                  fine->progress.time == coarse->progress.time;
    for (int d = 0; d < grid->dimensions; d++)
        halved &= other->cells[d] == (grid->cells[d] + 1) / 2;
    return halved && width_ratio(fine, coarse) > 1;
}

cweno_status cweno_solver_compare(cweno_solver *solver, cweno_solver *half, cweno_solver *quarter,
                                  cweno_error_estimate *estimates, cweno_error *error) {
    const model *m = &solver->partition.model;
    memset(estimates, 0, (size_t)m->fields * sizeof *estimates);
    if (!half || !is_halved(solver, half) || (quarter && !is_halved(half, quarter)))
        return error_set(error, CWENO_INVALID,
                         "each solver must have half the cells of the one before, and its time");
    field_sums far[CWENO_MAX_FIELDS] = {{0}}, near[CWENO_MAX_FIELDS] = {{0}};
    /* Without a third grid, the first pass serves for the means alone. */
    cweno_status status = quarter ? compare_pair(solver, half, quarter, NULL, far, error)
                                  : compare_pair(solver, solver, half, NULL, far, error);
    if (status == CWENO_OK)
        status = compare_pair(solver, solver, half, far, near, error);
    if (status != CWENO_OK)
        return status;
    field_order orders[CWENO_MAX_FIELDS];
    find_orders(solver, half, quarter, near, far, orders);
    for (int field = 0; field < m->fields; field++) {
        const field_sums *sums = &near[field];
        cweno_error_estimate *estimate = &estimates[field];
        estimate->order = orders[field].observed;
        estimate->l1 =
            sums->difference / (pow(width_ratio(solver, half), orders[field].lasting) - 1);
        if (sums->displaced > fmax(estimate->l1, round_off * sums->magnitude)) {
            estimate->l1 = sums->displaced;
            estimate->order = estimate->order > 1 ? 1 : estimate->order;
        }
        estimate->known = sums->volume > 0 && isfinite(estimate->l1);
        estimate->variation = sums->variation;
        estimate->unresolved =
            estimate->known && field < m->variables && !model_is_psi(m, field) &&
            fmin(estimate->l1, sums->difference) > variation_of(m, near, field) / 4 &&
            error_matters(solver, field, sums);
    }
    return CWENO_OK;
}
