#include "run/trial.h"

#include "grid/measure.h"
#include "run/restriction.h"
#include "run/solver.h"
#include "run/step_limits.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_CELLS_IN_LINE = 64, MOST_CELLS = 400, MOST_PAIRS = 32, MOST_STEPS = 16 };

static double cell_count(const cweno_grid *grid) {
    return (double)grid->cells[0] * cweno_grid_rows(grid);
}

/* The fine grid's steps per unit of time, at the trial's present speeds; 0 on failure. */
static double step_rate(cweno_solver *trial, const model *fine) {
    model *m = &trial->partition.model;
    const model own = *m;
    extremes as_fine;
    for (int d = 0; d < m->dims; d++)
        m->per_length[d] = fine->per_length[d];
    const cweno_status status =
        measure_state(&trial->partition, &trial->now->domain, trial->progress.time, &as_fine, NULL);
    *m = own;
    as_fine.item[EXTREME_SHOCK] = trial->now->extremes.item[EXTREME_SHOCK];
    return status == CWENO_OK ? 1 / step_limits_of(fine, &as_fine, false).step : 0;
}

/* Time that the trial does not reach goes at its last rate. One that breaks down says nothing. */
static double count_steps(cweno_solver *trial, const model *fine) {
    const double end = fine->problem->time.end;
    double steps = 0, rate = 0, time = 0;
    const int most = trial->method->smears ? MOST_PAIRS : MOST_STEPS;
    for (int attempt = 0; attempt < most && time < end; attempt++) {
        if (cweno_solver_step(trial, end, NULL) != CWENO_OK)
            return 0;
        rate = step_rate(trial, fine);
        steps += rate * (trial->progress.time - time);
        time = trial->progress.time;
    }
    return steps + rate * (end - time);
}

double trial_step_count(const model *fine, const cweno_grid *grid, double at_first) {
    cweno_problem start = *fine->problem, *small = NULL;
    start.grid = *grid;
    start.time.cfl = 0;
    const cweno_problem *problem = &start;
    while (problem &&
           cell_count(&problem->grid) > (fine->dims > 1 ? MOST_CELLS : MOST_CELLS_IN_LINE)) {
        cweno_problem *half = cweno_problem_halve(problem, NULL);
        free(small);
        problem = small = half;
    }
    cweno_solver *trial = problem ? solver_create(problem, NULL, true, NULL) : NULL;
    /* Few cells may miss the fastest place, such as the core of a blast, and then only add. */
    const bool sees_all = trial && step_rate(trial, fine) * start.time.end > 0.95 * at_first;
    const double steps = trial ? count_steps(trial, fine) : 0;
    cweno_solver_destroy(trial);
    free(small);
    return steps > 0 && isfinite(steps) && (sees_all || steps > at_first) ? steps : at_first;
}
