/* An inflow is the state outside, of which only the entering waves arrive. Someone who meant it as
 * a discharge or a pressure on the side gets something else, and is told so. */
#ifndef CWENO_INFLOW_CHECK_H
#define CWENO_INFLOW_CHECK_H

#include "grid/measure.h"

/* When a step from `progress` to `at` has entered another tenth of the run, counts in the findings
 * whether a side is far from its inflow. Collective in a team. */
void check_inflows(partition *part, const time_level *at, cweno_progress *progress);

#endif
