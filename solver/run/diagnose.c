#include "run/diagnose.h"

#include "base/error.h"
#include "grid/measure.h"
#include "run/warnings.h"

#include <math.h>

typedef enum { BAD_STATE, OUT_OF_BOUNDS, BAD_FLUX, BAD_SOURCE, BAD_SPEED, COMPLEX_SPEEDS } cause;

/* A finding is an array of doubles, which is what a team can exchange. `region` is 0 for the grid
 * itself and 1 + side for an inflow. */
enum { ORDER, REGION, COLUMN, ROW_INDEX, CAUSE, DETAIL, FINDING_SIZE };

/* Looks for the maximum of an item or, if that is negative, for what makes a state unsound. */
typedef struct {
    partition *partition;
    const domain *domain;
    const extremes *whole;
    int item;
} search;

static bool matches(const search *h, int row, int first, int count) {
    extremes part;
    measure_part(h->partition, h->domain, row, first, count, &part);
    if (h->item >= 0)
        return part.item[h->item] >= h->whole->item[h->item];
    if (extremes_are_broken(h->whole, h->partition->model.variables))
        return extremes_are_broken(&part, h->partition->model.variables);
    return extremes_are_complex(&part, h->whole->item[EXTREME_SPEED]);
}

static bool find_in(const search *h, tile cells, int *column, int *row) {
    const int end = cells.first_column + cells.columns;
    for (*row = cells.first_row; *row < cells.first_row + cells.rows; ++*row)
        for (int first = cells.first_column; first < end; first += TILE) {
            int count = min_int(TILE, end - first);
            if (!matches(h, *row, first, count))
                continue;
            for (*column = first; *column < first + count; ++*column)
                if (matches(h, *row, *column, 1))
                    return true;
        }
    return false;
}

static int first_not_finite(const double *block, int rows) {
    for (int r = 0; r < rows; r++, block += ROW)
        if (!isfinite(*block))
            return r;
    return -1;
}

/* Why the cell that was last measured is bad, and which variable or bound it is. */
static cause cause_at(const search *h, int column, int row, int *detail) {
    const model *m = &h->partition->model;
    worker *w = h->partition->threads.workers[0];
    evaluator *e = &w->evaluator;
    const double *state = w->blocks[0];
    place where = place_columns(m, w->columns[0], centre_of(column), 1, h->domain->time);
    place_row(m, &where, centre_of(row));

    *detail = first_not_finite(state, m->variables);
    if (*detail >= 0)
        return BAD_STATE;
    e->flags[0] = 0;
    evaluate_flags(e, state, &where, ANY_SPEED, e->flags);
    if (e->flags[0] != 0) {
        *detail = 0;
        while (m->positive && e->outputs[(ptrdiff_t)*detail * ROW] >= 0)
            ++*detail;
        return OUT_OF_BOUNDS;
    }
    evaluate_rates(e, w->blocks[0], &where, e->rate);
    for (int r = 0; r < RATES; r++) {
        *detail = has_rate(m, r) ? first_not_finite(e->rate[r], m->variables) : -1;
        if (*detail >= 0)
            return r == SOURCE ? BAD_SOURCE : BAD_FLUX;
    }
    return extremes_are_broken(h->whole, m->variables) ? BAD_SPEED : COMPLEX_SPEEDS;
}

/* Every member ends with the finding that a lone process would have made. */
static bool find(const search *h, double finding[FINDING_SIZE]) {
    const double rows = h->partition->model.cells[1] + 2.0 * MAX_GHOST;
    double first = -INFINITY;
    for (int region = 0; region <= 4 && first == -INFINITY; region++) {
        int column = 0, row = 0, detail = 0;
        if (!find_in(h, region ? domain_outside_cells(h->domain, region - 1) : h->domain->own,
                     &column, &row))
            continue;
        finding[ORDER] = first = -(region * rows + row);
        finding[REGION] = region;
        finding[COLUMN] = column;
        finding[ROW_INDEX] = row;
        finding[CAUSE] = h->item < 0 ? cause_at(h, column, row, &detail) : 0;
        finding[DETAIL] = detail;
    }
    bool found = first > -INFINITY;
    partition_max(h->partition, &first, 1);
    if (!found || finding[ORDER] != first)
        for (int k = 0; k < FINDING_SIZE; k++)
            finding[k] = 0;
    partition_sum(h->partition, finding, FINDING_SIZE);
    return first > -INFINITY;
}

static void position_of(const model *m, const double *finding, double position[2]) {
    position[1] = 0;
    for (int d = 0; d < m->dims; d++)
        position[d] = cweno_grid_centre(&m->problem->grid, d, (int)finding[COLUMN + d]);
}

void locate_maximum(partition *part, const domain *d, const extremes *s, int item,
                    cweno_error *error) {
    double finding[FINDING_SIZE] = {0}, position[2];
    /* The maximum may lie between cells; then the fastest cell stands in for it. */
    extremes cells = *s;
    if (part->model.speed_varies && item == EXTREME_COURANT) {
        measure_begin(part);
        measure_cells(part, d);
        measure_gather(part, &cells, NULL);
    }
    find(&(search){part, d, &cells, item}, finding);
    position_of(&part->model, finding, position);
    error_locate(error, d->time, position, part->model.dims);
}

cweno_status check_prescribed(const time_level *at, cweno_error *error) {
    const int shortfall = (int)at->extremes.item[EXTREME_SHORTFALL], side = shortfall % 8;
    if (shortfall == 0)
        return CWENO_OK;
    error_invalid(
        error, CWENO_PART_BOUNDARY, -1,
        "at t = %g, %d waves enter through the %s side, so it needs %d independent fields "
        "that they can change. Prescribe more, or give the whole state as an inflow",
        at->domain.time, shortfall / 8, side_name(side), shortfall / 8);
    error_blame_side(error, side);
    return CWENO_INVALID;
}

cweno_status report_not_hyperbolic(const model *m, double time, const double *position,
                                   cweno_error *error) {
    error_set(error, CWENO_NOT_HYPERBOLIC,
              "the system is not hyperbolic: the flux's Jacobian has complex eigenvalues%s",
              time > 0 && !m->positive ? "; if a quantity such as a pressure has gone negative, "
                                         "list it under `positive`"
                                       : "");
    error_blame(error, CWENO_PART_EQUATION, -1);
    error_locate(error, time, position, m->dims);
    return CWENO_NOT_HYPERBOLIC;
}

static cweno_status describe(const model *m, cause why, int detail, const char *state, bool stepped,
                             cweno_error *error) {
    const char *name = cweno_field_name(m->problem, detail);
    switch (why) {
    case OUT_OF_BOUNDS:
        if (m->positive)
            return error_set(error, CWENO_INADMISSIBLE, "in %s, \"%.200s\" is not positive", state,
                             m->problem->equation.positive[detail]);
        return error_set(error, CWENO_INADMISSIBLE, "in %s, %s", state, m->equation->inadmissible);
    case BAD_FLUX:
    case BAD_SOURCE:
        return error_set(error, CWENO_NOT_FINITE, "in %s, the %s of %s is not finite", state,
                         why == BAD_FLUX ? "flux" : "source", name);
    case BAD_SPEED:
        return error_set(error, CWENO_NOT_FINITE, "in %s, %s is not finite", state,
                         m->max_speed ? "max_speed" : "the wave speed");
    default:
        return error_set(
            error, CWENO_NOT_FINITE,
            "in %s, %s is not finite: an expression has overflowed or left its domain%s", state,
            name,
            stepped && !m->built_in && !m->positive
                ? "; if a variable must not undershoot zero, list it under `positive`"
                : "");
    }
}

cweno_status diagnose(partition *part, const domain *d, const extremes *s, bool initial,
                      cweno_error *error) {
    const model *m = &part->model;
    double finding[FINDING_SIZE] = {0}, position[2];
    if (!find(&(search){part, d, s, -1}, finding))
        finding[CAUSE] = BAD_SPEED;
    position_of(m, finding, position);
    if (finding[CAUSE] == COMPLEX_SPEEDS)
        return report_not_hyperbolic(m, d->time, position, error);

    int region = (int)finding[REGION];
    const char *state = region ? "the inflow" : initial ? "the initial data" : "the solution";
    cweno_status status =
        describe(m, (cause)finding[CAUSE], (int)finding[DETAIL], state, !region && !initial, error);
    error_blame(error, region ? CWENO_PART_BOUNDARY : initial ? CWENO_PART_INITIAL : 0, -1);
    if (error && region)
        error->side = region - 1;
    error_locate(error, d->time, position, m->dims);
    return status;
}
