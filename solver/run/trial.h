/* How many steps a run will take, from the wave speeds that arise in a short trial on few cells. */
#ifndef CWENO_TRIAL_H
#define CWENO_TRIAL_H

#include "law/model.h"

/* `fine` has the cells of `grid`. The work is bounded, but for one pass over initial arrays.
 * `at_first` is the count at the initial speeds, and is returned if the trial shows nothing. */
double trial_step_count(const model *fine, const cweno_grid *grid, double at_first);

#endif
