/* The range of each tracer in the initial data and in what enters, which a run then keeps. */
#ifndef CWENO_TRACER_RANGE_H
#define CWENO_TRACER_RANGE_H

#include "methods/method.h"

/* It samples the whole grid, so every member of a team, and a resumed run, finds the same. */
bool find_tracer_ranges(partition *part, tracer_ranges *ranges, cweno_error *error);

/* Limiting costs accuracy at a smooth peak, so an end of a range is enforced only once a step has
 * passed it. A set of ends has bit 2 * variable for the low one, and the next for the high one.
 * Those that are not in it are moved out of the way. */
tracer_ranges ranges_to_enforce(const model *m, tracer_ranges ranges, uint32_t ends);
uint32_t ends_passed(const model *m, const tracer_ranges *ranges, const extremes *s);

#endif
