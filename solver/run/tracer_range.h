/* The range of each tracer in the initial data, which a run then keeps. */
#ifndef CWENO_TRACER_RANGE_H
#define CWENO_TRACER_RANGE_H

#include "methods/method.h"

/* It samples the whole grid, so every member of a team, and a resumed run, finds the same. */
bool find_tracer_ranges(const model *m, tracer_ranges *ranges, cweno_error *error);

#endif
