/* Wave speeds between neighbouring cells. A flux that is not convex can be fastest at a state that
 * no cell holds: Buckley-Leverett's speed is zero on both sides of a jump from 1 to 0. */
#ifndef CWENO_BETWEEN_H
#define CWENO_BETWEEN_H

#include "run/crew.h"

/* Widens the speeds in the workers' lanes. `cells` is the survey of the cells themselves. */
void survey_between_cells(crew *c, const domain *d, const survey *cells);

#endif
