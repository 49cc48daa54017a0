/* An error estimate in one call, for those who need no checkpoints of its coarse runs. */
#include "base/error.h"
#include "run/solver.h"

#include <stdlib.h>

/* A coarse run that needs more steps than this has gone astray. */
int64_t cweno_coarse_step_limit(const cweno_solver *solver) {
    return 2 * solver->progress.steps + 1000;
}

/* Members that solve alone meet trouble alone, so they agree on it. */
static cweno_status agreed(cweno_solver *solver, cweno_status own, cweno_error *error) {
    double status[2] = {own, own == CWENO_INTERRUPTED};
    partition_max(&solver->partition, status, 2);
    const cweno_status all = status[1] > 0 ? CWENO_INTERRUPTED : (cweno_status)status[0];
    return all == own ? own : error_set(error, all, "a coarse run stopped on another member");
}

static cweno_status solve_half(cweno_solver *solver, const cweno_problem *problem,
                               cweno_options options, cweno_problem **half, cweno_solver **run,
                               cweno_error *error) {
    const cweno_team *team = solver->partition.team;
    *half = cweno_problem_halve(problem, error);
    cweno_status status = agreed(solver, *half ? CWENO_OK : error->status, error);
    if (!*half || status != CWENO_OK)
        return status;
    options.resume = NULL;
    options.team = team && cweno_team_can_share(*half, team->size) ? team : NULL;
    *run = cweno_solver_create(*half, &options, error);
    status = *run ? CWENO_OK : error->status;
    for (int stop = 1; *run && stop <= (*half)->stops; stop++) {
        const double until = solver->progress.time * ((double)stop / (*half)->stops);
        while (status == CWENO_OK && (*run)->progress.time < until)
            status = (*run)->progress.steps < cweno_coarse_step_limit(solver)
                         ? cweno_solver_step(*run, until, error)
                         : error_set(error, CWENO_STEP_COLLAPSED,
                                     "the coarse grid needs far more steps than the fine one");
    }
    return agreed(solver, status, error);
}

cweno_status cweno_solver_estimate_errors(cweno_solver *solver, const cweno_options *options,
                                          cweno_error_estimate *estimates, cweno_error *error) {
    const cweno_options given = options ? *options : (cweno_options){0};
    cweno_error own = {0};
    error = error ? error : &own;
    cweno_problem *half = NULL, *quarter = NULL;
    cweno_solver *runs[2] = {0};
    cweno_status status = solve_half(solver, &solver->problem, given, &half, &runs[0], error);
    if (status == CWENO_OK) {
        const cweno_status second = solve_half(solver, half, given, &quarter, &runs[1], error);
        status = second == CWENO_INTERRUPTED
                     ? second
                     : cweno_solver_compare(solver, runs[0], second == CWENO_OK ? runs[1] : NULL,
                                            estimates, error);
    }
    cweno_solver_destroy(runs[1]);
    cweno_solver_destroy(runs[0]);
    free(quarter);
    free(half);
    return status;
}

bool cweno_team_can_share(const cweno_problem *problem, int size) {
    const cweno_grid *grid = &problem->grid;
    return size == 1 || (size > 1 && grid->dimensions > 1 &&
                         grid->cells[grid->dimensions - 1] / size >= CWENO_MIN_STRIP_ROWS);
}
