/* Estimates a run from its initial data on a coarse grid. */
#include "base/error.h"
#include "grid/measure.h"
#include "run/solver.h"
#include "run/warnings.h"

#include <math.h>

static cweno_problem coarsened(const cweno_problem *problem) {
    cweno_problem coarse = *problem;
    for (int k = 0; k < problem->initial.count && problem->initial.values; k++)
        if (problem->initial.values[k].averages)
            return coarse;
    for (int d = 0; d < problem->grid.dimensions; d++)
        coarse.grid.cells[d] =
            min_int(problem->grid.cells[d], problem->grid.dimensions == 2 ? 32 : 1024);
    return coarse;
}

static double memory_bytes(const model *m, double state_bytes) {
    const method *scheme = method_of(m->problem);
    double edges = m->dims == 2 ? m->cells[0] + (double)m->cells[1] : 1;
    double ghosts = sizeof(double) * m->variables * edges * (4 * scheme->needs.ghost + ROW_SUMS);
    double history =
        sizeof(double) * CWENO_MAX_HISTORY_ROWS * (double)cweno_history_width(m->problem);
    double rows = (double)scheme->scratch_rows * m->variables + 4 * m->fields;
    double scratch = sizeof(double) * (rows * ROW + (double)m->workspace_size);
    return 2 * state_bytes + ghosts + history + scratch;
}

/* Measures the coarse state as if its cells had the real grid's size. */
static cweno_status estimate_from(cweno_solver *coarse, const cweno_grid *grid,
                                  cweno_estimate *estimate, cweno_error *error) {
    partition *part = &coarse->partition;
    time_level *now = coarse->now;
    model fine = part->model;
    model_set_grid(&fine, grid);
    for (int d = 0; d < fine.dims; d++)
        part->model.per_length[d] = fine.per_length[d];
    cweno_status status = measure_state(part, &now->domain, 0, &now->extremes, error);
    if (status != CWENO_OK)
        return status;

    const double end = fine.problem->time.end;
    const step_limits limits = step_limits_of(&fine, &now->extremes, false);
    const double pairs = fmax(1, ceil(end / (2 * limits.step) - 1e-7));
    int item = 0;
    status = step_check(&fine, &now->extremes, limits, limits.step, 0, &item, error);
    /* A stiff source may ease, and it is for the run to say when and where it does not. */
    if (status != CWENO_OK && status != CWENO_STIFF_SOURCE)
        return status;

    estimate->steps = state_is_still(&fine, &now->extremes) ? 0 : 2 * pairs;
    estimate->courant = limits.step * now->extremes.item[EXTREME_COURANT];
    estimate->state_bytes = sizeof(double) * fine.variables * (double)fine.cells[0] * fine.cells[1];
    estimate->memory_bytes = memory_bytes(&fine, estimate->state_bytes);
    note_step(&fine, &now->extremes, limits, limits.step, coarse->progress.carry);
    run_warning(&fine, &coarse->progress, 0, estimate->warning, sizeof estimate->warning);
    return CWENO_OK;
}

cweno_status cweno_problem_estimate(const cweno_problem *problem, cweno_estimate *estimate,
                                    cweno_error *error) {
    cweno_error own = {0};
    error = error ? error : &own;
    *estimate = (cweno_estimate){0};
    if (!problem_check(problem, error))
        return error->status;
    const cweno_problem coarse = coarsened(problem);
    cweno_solver *solver = solver_create(&coarse, NULL, true, error);
    if (!solver)
        return error->status;
    cweno_status status = estimate_from(solver, &problem->grid, estimate, error);
    cweno_solver_destroy(solver);
    return status;
}
