/* What a solver and a view both stand on: the compiled problem, its inflows, threads and team. */
#ifndef CWENO_ENGINE_H
#define CWENO_ENGINE_H

#include "run/crew.h"

typedef struct {
    model model;
    inflow inflows[4];
    crew crew;
    const cweno_team *team; /* NULL for a lone process */
    double *row_sums;       /* ROW_SUMS numbers per variable for each row of the whole grid */
    arena memory;
} engine;

enum { ROW_SUMS = 4 };

/* `e` starts zeroed and must not move. Release it after a failure too. */
bool engine_create(engine *e, const cweno_problem *problem, const cweno_options *options,
                   cweno_error *error);
void engine_release(engine *e);

void engine_max(const engine *e, double *values, size_t count);
void engine_sum(const engine *e, double *values, size_t count);

/* Adds up `width` numbers per row of the grid, of which each member has filled its own rows and
 * zeroed the rest. The rows are added in order, so the totals do not depend on who made them. */
void engine_sum_rows(const engine *e, double *rows, int width, double *totals);

/* Whether any member's threads met trouble, which this reports and clears. */
cweno_status engine_trouble(engine *e, cweno_error *error);
cweno_status report_trouble(cweno_status trouble, cweno_error *error);

#endif
