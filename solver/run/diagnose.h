/* Turning a state that is not sound into a message that says what, where and when. */
#ifndef CWENO_DIAGNOSE_H
#define CWENO_DIAGNOSE_H

#include "grid/measure.h"

/* Reports the first bad cell. `initial` says that no step has been taken. Collective in a team. */
cweno_status diagnose(partition *part, const domain *d, const extremes *s, bool initial,
                      cweno_error *error);

/* Gives an error that is already set the position of the first cell at which an item
 * reaches its maximum. Collective in a team. */
void locate_maximum(partition *part, const domain *d, const extremes *s, int item,
                    cweno_error *error);

/* Fails if a prescribed side gives fewer fields than waves enter. */
cweno_status check_prescribed(const time_level *at, cweno_error *error);

/* Fails if diffusion is negative anywhere. Collective in a team. */
cweno_status check_diffusivity(partition *part, const time_level *at, cweno_error *error);

cweno_status report_not_hyperbolic(const model *m, double time, const double *position,
                                   cweno_error *error);

#endif
