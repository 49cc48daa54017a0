/* Wave speeds between neighbouring cells. A flux that is not convex can be fastest at a state that
 * no cell holds: Buckley-Leverett's speed is zero on both sides of a jump from 1 to 0. */
#ifndef CWENO_JUMP_SPEEDS_H
#define CWENO_JUMP_SPEEDS_H

#include "grid/threads.h"

/* Widens the speeds in the workers' lanes. `cells` holds those of the cells themselves. */
void measure_jump_speeds(thread_pool *c, const domain *d, const extremes *cells);

#endif
