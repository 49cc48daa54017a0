#include "run/diagnose.h"

#include "base/error.h"
#include "grid/measure.h"
#include "run/warnings.h"

#include <math.h>

typedef enum { BAD_STATE, OUT_OF_BOUNDS, BAD_FLUX, BAD_SOURCE, BAD_SPEED, COMPLEX_SPEEDS } cause;

/* A finding is an array of doubles, which is what a team can exchange. `region` is 0 for the grid
 * itself and 1 + side for an inflow. */
enum { ORDER, REGION, CELL, CAUSE = CELL + CWENO_MAX_DIMENSIONS, DETAIL, FINDING_SIZE };

/* Looks for the maximum of an item or, if that is negative, for what makes a state unsound. */
typedef struct {
    partition *partition;
    const domain *domain;
    const extremes *whole;
    int item;
} search;

static bool matches(const search *h, grid_cell first, int count) {
    extremes part;
    measure_part(h->partition, h->domain, first, count, &part);
    if (h->item >= 0)
        return part.item[h->item] >= h->whole->item[h->item];
    if (extremes_are_broken(h->whole, h->partition->model.variables))
        return extremes_are_broken(&part, h->partition->model.variables);
    return extremes_are_complex(&part, h->whole->item[EXTREME_SPEED]);
}

static bool find_in(const search *h, box cells, grid_cell *found) {
    for (int row = 0; row < box_rows(&cells); row++)
        for (int column = 0; column < cells.count[0]; column += TILE) {
            const int count = min_int(TILE, cells.count[0] - column);
            const grid_cell first = moved(box_row(&cells, row), 0, column);
            for (int i = matches(h, first, count) ? 0 : count; i < count; i++) {
                *found = moved(first, 0, i);
                if (matches(h, *found, 1))
                    return true;
            }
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
static cause cause_at(const search *h, grid_cell cell, int *detail) {
    const model *m = &h->partition->model;
    worker *w = h->partition->threads.workers[0];
    evaluator *e = &w->evaluator;
    const double *state = w->blocks[0];
    place where = place_columns(m, w->columns[0], centre_of(cell.at[0]), 1, h->domain->time);
    place_row(m, &where, cell);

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
    for (int d = 0; d < m->dims; d++) {
        evaluate_mirrored_flux(e, w->blocks[0], &where, d, e->flux[d]);
        *detail = first_not_finite(e->flux[d], m->variables);
        if (*detail >= 0)
            return BAD_FLUX;
    }
    if (m->source) {
        evaluate_source(e, state, &where, e->source);
        *detail = first_not_finite(e->source, m->variables);
        if (*detail >= 0)
            return BAD_SOURCE;
    }
    return extremes_are_broken(h->whole, m->variables) ? BAD_SPEED : COMPLEX_SPEEDS;
}

/* Every member ends with the finding that a lone process would have made. */
static bool find(const search *h, double finding[FINDING_SIZE]) {
    const model *m = &h->partition->model;
    const double rows = m->cells[1] + 2.0 * MAX_GHOST, planes = m->cells[2] + 2.0 * MAX_GHOST;
    double first = -INFINITY;
    for (int region = 0; region <= 2 * m->dims && first == -INFINITY; region++) {
        grid_cell cell;
        int detail = 0;
        if (!find_in(h, region ? domain_outside_cells(h->domain, region - 1) : h->domain->held,
                     &cell))
            continue;
        finding[ORDER] = first = -((region * planes + cell.at[2]) * rows + cell.at[1]);
        finding[REGION] = region;
        for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++)
            finding[CELL + d] = cell.at[d];
        finding[CAUSE] = h->item < 0 ? cause_at(h, cell, &detail) : 0;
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

static void position_of(const model *m, const double *finding, double *position) {
    const double *at = finding + CELL;
    cell_position(m, (grid_cell){{(int)at[0], (int)at[1], (int)at[2]}}, position);
}

void locate_maximum(partition *part, const domain *d, const extremes *s, int item,
                    cweno_error *error) {
    double finding[FINDING_SIZE] = {0}, position[CWENO_MAX_DIMENSIONS];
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

cweno_status check_diffusivity(partition *part, const time_level *at, cweno_error *error) {
    if (!(at->extremes.item[EXTREME_DEFICIT] > extremes_diffusivity(&at->extremes)))
        return CWENO_OK;
    const cweno_equation *law = &part->model.problem->equation;
    bool has_shorthand = false;
    for (int c = 0; c < part->model.variables; c++)
        has_shorthand |= law->diffusion[c] != NULL;
    error_set(error, CWENO_NEGATIVE_DIFFUSION,
              "the %s is negative, which would sharpen the solution without bound%s",
              law->viscosity && !has_shorthand ? "viscosity" : "diffusion",
              law->type == CWENO_CUSTOM && !has_shorthand
                  ? "; a flux runs down the gradient, as in -nu*diff(u, x)"
                  : "");
    error_blame(error,
                has_shorthand    ? CWENO_PART_DIFFUSION
                : law->viscosity ? CWENO_PART_VISCOSITY
                                 : CWENO_PART_EQUATION,
                -1);
    locate_maximum(part, &at->domain, &at->extremes, EXTREME_DEFICIT, error);
    return CWENO_NEGATIVE_DIFFUSION;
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
    double finding[FINDING_SIZE] = {0}, position[CWENO_MAX_DIMENSIONS];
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
