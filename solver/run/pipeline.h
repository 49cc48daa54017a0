/* Streams a tile through two steps, so that a pair costs one sweep of memory. */
#ifndef CWENO_PIPELINE_H
#define CWENO_PIPELINE_H

#include "run/crew.h"

typedef struct {
    const domain *from;
    double *to;
    step_plan plan;
    double end_time;
    bool skip_repeats;
} pair;

void pipeline_init(stepper steps[2], evaluator *e, arena *memory);

/* Writes a tile of the new state, and surveys it into the worker's lanes. Returns the number of
 * limited cells. */
int64_t pipeline_run(worker *w, tile cells, const pair *p);

static inline const stages *stages_of(const model *m) {
    return m->inlined ? &m->law->inlined : &m->general->by_rows;
}

#endif
