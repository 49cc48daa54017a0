/* One pair of steps over the whole grid. */
#ifndef CWENO_SWEEP_H
#define CWENO_SWEEP_H

#include "run/pipeline.h"

/* Leaves a survey of the new state in the workers' lanes. Returns the number of limited cells. */
int64_t sweep(crew *c, const pair *p);

#endif
