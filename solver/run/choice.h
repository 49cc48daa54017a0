/* Which method a problem gets. */
#ifndef CWENO_CHOICE_H
#define CWENO_CHOICE_H

#include "grid/measure.h"

/* Why the staggered scheme does not suit a problem. */
typedef struct {
    const char *reason;  /* for taking the semi-discrete method */
    const char *warning; /* for a run that keeps the staggered one */
} objection;

/* NULL if there is none. `grid` has the cells that count, of which the partition's may be a sketch.
 * The level's ghost cells are left as they were. Collective in a team. */
const objection *object_to_staggered(partition *part, time_level *now, const model *grid);

/* Copies a problem, with CWENO_METHOD_AUTO replaced by the method that it stands for. */
bool settle_method(const cweno_problem *problem, cweno_problem *settled, cweno_error *error);

#endif
