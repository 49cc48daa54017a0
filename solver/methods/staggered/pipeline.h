/* Streams a tile through two steps, so that a pair costs one sweep of memory. */
#ifndef CWENO_PIPELINE_H
#define CWENO_PIPELINE_H

#include "methods/staggered/stepper.h"

enum { GHOST = 9 }; /* how far a pair of steps reaches */

typedef struct {
    const domain *from;
    double *to;
    step_plan plan;
    double end_time;
    bool skip_repeats;
} pair;

/* A worker's scratch. */
typedef struct {
    stepper steps[2];
    const stages *stages;
    const general_kernel *general;
    double *weights; /* that centre values are read with */
} pipeline;

weighting weighting_of(const model *m);
const general_kernel *general_kernel_of(const model *m);

/* Returns a pipeline. */
void *pipeline_create(worker *w);

/* Writes a tile of the new state, and measures it into the worker's lanes. Returns the number of
 * limited cells. */
int64_t pipeline_run(worker *w, tile cells, const pair *p);

#endif
