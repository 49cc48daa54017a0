/* The extremes of a whole state. All are collective in a team. */
#ifndef CWENO_MEASURE_H
#define CWENO_MEASURE_H

#include "grid/partition.h"

typedef struct {
    double *state;
    domain domain;
    extremes extremes;
} time_level;

/* Clears the workers' lanes, for a step or measure_cells to fill. */
void measure_begin(partition *part);
void measure_cells(partition *part, const domain *d);
/* Combines the lanes of all workers and members. Returns the threads' trouble, if any. */
cweno_status measure_gather(partition *part, extremes *result, cweno_error *error);
/* Adds the inflows and the speeds between neighbours, and gathers. */
cweno_status measure_finish(partition *part, const domain *d, extremes *result, cweno_error *error);

/* Refreshes the domain and measures all of it. */
cweno_status measure_state(partition *part, domain *d, double time, extremes *result,
                           cweno_error *error);

/* The extremes of at most TILE cells of a row, by the first worker. They stay in its first block.
 */
void measure_part(partition *part, const domain *d, grid_cell first, int count, extremes *result);

#endif
