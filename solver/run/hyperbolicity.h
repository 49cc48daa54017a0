/* Spot checks of a user's system that are too dear for every cell: that its wave speeds are real,
 * and that a stated max_speed is not below them. */
#ifndef CWENO_HYPERBOLICITY_H
#define CWENO_HYPERBOLICITY_H

#include "grid/partition.h"

/* Looks at cells that depend on `steps` alone: many at the start, then a few now and then. Raises
 * *true_speed to a speed that exceeds the measured one, if it finds any. Collective in a team. */
cweno_status check_hyperbolicity(partition *part, const domain *d, const extremes *s, int64_t steps,
                                 double *true_speed, cweno_error *error);

#endif
