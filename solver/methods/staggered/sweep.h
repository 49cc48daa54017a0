/* One pair of steps over the whole grid. */
#ifndef CWENO_SWEEP_H
#define CWENO_SWEEP_H

#include "methods/staggered/pipeline.h"

/* Leaves the extremes of the new state in the workers' lanes, and counts their limited cells. */
void sweep(thread_pool *threads, const pair *p);

#endif
