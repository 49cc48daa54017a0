/* The solver's own state, shared by the files that implement its functions. */
#ifndef CWENO_SOLVER_H
#define CWENO_SOLVER_H

#include "methods/method.h"
#include "run/choice.h"
#include "run/resolution.h"

struct cweno_solver {
    cweno_problem problem; /* with its method settled */
    partition partition;
    const method *method;
    /* An attempt reads `now` and writes `next`, so one that fails can be tried again. */
    time_level levels[2 + MAX_SPARE_STATES], *now, *next;
    sampler initial;
    tracer_ranges tracers; /* of the initial data */
    cweno_progress progress;
    bool skip_repeats, is_sketch;
    double *history;
    int history_rows;
    const objection *objection; /* to the method, if it is the staggered one */
    resolution_warnings resolution;
    char warning[WARNING_SIZE];
};

/* A sketch samples its initial data at a fixed number of points per cell, so its cost is bounded.
 */
cweno_solver *solver_create(const cweno_problem *problem, const cweno_options *options,
                            bool is_sketch, cweno_error *error);

/* The range that the solver's scalar keeps, within its progress; NULL if it keeps none. */
double *solver_range(cweno_solver *solver);

/* Fills the levels with the initial data's averages. Each member of a team does this alone. */
bool initial_data_load(cweno_solver *solver, cweno_error *error);
/* Turns those, once they are measured, into the method's own state. Collective in a team. */
cweno_status initial_data_convert(cweno_solver *solver, cweno_error *error);

/* The present state's averages, and a reader of them, which last until the next step. Collective in
 * a team. */
const domain *solver_averages(cweno_solver *solver, state_reader *reader);

/* Appends a row if one is due at the present time. Collective in a team. */
void history_record(cweno_solver *solver);

enum { TIME, STEP };                         /* head a history row */
enum { TOTAL, MINIMUM, MAXIMUM, VARIATION }; /* are a variable's entries in it */
const double *history_row(const cweno_solver *solver, int row);
const double *history_entries(const cweno_solver *solver, int row, ptrdiff_t variable);

#endif
