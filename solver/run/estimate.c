/* Estimates a run from its initial data on a coarse grid. */
#include "error.h"
#include "run/assess.h"
#include "run/control.h"
#include "run/solver.h"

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
    double edges = m->dims == 2 ? m->cells[0] + (double)m->cells[1] : 1;
    double ghosts = sizeof(double) * m->variables * edges * (4 * GHOST + ROW_SUMS);
    double history =
        sizeof(double) * CWENO_MAX_HISTORY_ROWS * (double)cweno_history_width(m->problem);
    return 2 * state_bytes + ghosts + history + worker_bytes(m);
}

/* Surveys the coarse state as if its cells had the real grid's size. */
static cweno_status estimate_from(cweno_solver *coarse, const cweno_grid *grid,
                                  cweno_estimate *estimate, cweno_error *error) {
    engine *e = &coarse->engine;
    level *now = coarse->now;
    model fine = e->model;
    model_set_grid(&fine, grid);
    for (int d = 0; d < fine.dims; d++)
        e->model.per_length[d] = fine.per_length[d];
    cweno_status status = assess(e, &now->domain, 0, &now->survey, error);
    if (status != CWENO_OK)
        return status;

    const double end = fine.problem->time.end;
    const step_limits limits = control_limits(&fine, &now->survey, false);
    const double pairs = fmax(1, ceil(end / (2 * limits.step) - 1e-7));
    int item = 0;
    status = control_check(&fine, &now->survey, limits, limits.step, 0, &item, error);
    /* A stiff source may ease, and it is for the run to say when and where it does not. */
    if (status != CWENO_OK && status != CWENO_STIFF_SOURCE)
        return status;

    estimate->steps = control_is_still(&fine, &now->survey) ? 0 : 2 * pairs;
    estimate->courant = limits.step * now->survey.item[SURVEY_COURANT];
    estimate->state_bytes = sizeof(double) * fine.variables * (double)fine.cells[0] * fine.cells[1];
    estimate->memory_bytes = memory_bytes(&fine, estimate->state_bytes);
    control_note(&fine, &now->survey, limits, limits.step, coarse->progress.carry);
    control_warning(&fine, &coarse->progress, 0, estimate->warning, sizeof estimate->warning);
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
