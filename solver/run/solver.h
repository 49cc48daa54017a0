/* The solver's own state, shared by the files that implement its functions. */
#ifndef CWENO_SOLVER_H
#define CWENO_SOLVER_H

#include "methods/method.h"

struct cweno_solver {
    partition partition;
    const method *method;
    /* An attempt reads `now` and writes `next`, so one that fails can be tried again. */
    time_level levels[2], *now, *next;
    cweno_progress progress;
    bool skip_repeats, is_sketch;
    double *history;
    int history_rows;
    char warning[256];
};

/* A sketch samples its initial data at a fixed number of points per cell, so its cost is bounded.
 */
cweno_solver *solver_create(const cweno_problem *problem, const cweno_options *options,
                            bool is_sketch, cweno_error *error);

/* Appends a row if one is due at the present time. Collective in a team. */
void history_record(cweno_solver *solver);

#endif
