/* A job's runs on half and a quarter of its cells, from which its error is estimated. Nothing that
 * goes wrong in them fails the job. All calls are collective within the team. */
#ifndef CWENO_RUNNER_COARSE_RUNS_H
#define CWENO_RUNNER_COARSE_RUNS_H

#include "server/store/report.h"
#include "server/support/team.h"

enum { COARSE_RUNS = 2 };

/* Set the first five members, and zero the rest. */
typedef struct {
    cweno_solver *fine; /* at the end time */
    const cweno_problem *problem;
    cweno_options options;
    const char *folder; /* for checkpoints; NULL for none */
    const job_team *team;

    struct coarse_run {
        cweno_problem *problem;
        cweno_solver *solver;
        int64_t saved_steps;
    } runs[COARSE_RUNS];
    int ended; /* runs that have reached the end or were given up */
    bool done;
    error_estimates outcome; /* once it is done */
} coarse_runs;

/* Does a small piece of the work. False if it was interrupted. */
bool coarse_runs_advance(coarse_runs *all, int threads);
/* Ends without an estimate. `why` is a clause. */
void coarse_runs_give_up(coarse_runs *all, const char *why);

/* Writes checkpoints as far as the disk allows, and returns the steps that they hold. */
int64_t coarse_runs_save(coarse_runs *all);
/* In cell updates. Not collective. */
double coarse_runs_work_left(const coarse_runs *all);
/* Not collective. */
void coarse_runs_remove_checkpoints(const char *folder);
void coarse_runs_release(coarse_runs *all);

#endif
