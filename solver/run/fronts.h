/* A scheme smears a front over a few cells, and so makes states that are on neither side. A source
 * that drives those apart faster than a wave crosses a cell moves the front at a speed which the
 * grid sets (LeVeque and Yee 1990). One that only damps, like friction, does no such harm. */
#ifndef CWENO_FRONTS_H
#define CWENO_FRONTS_H

#include "grid/measure.h"

/* Every few steps, notes such a front in the run's findings. Collective in a team. */
cweno_status check_fronts(partition *part, const time_level *at, cweno_progress *progress,
                          cweno_error *error);

#endif
