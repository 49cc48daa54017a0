/* Solutions and wave speeds that run away, as the history shows them. */
#ifndef CWENO_GROWTH_H
#define CWENO_GROWTH_H

#include "run/solver.h"

/* Every few steps, fails a run whose waves have become absurdly fast. Collective in a team. */
cweno_status check_runaway(cweno_solver *solver, const time_level *at, cweno_error *error);

/* Returns false past the last warning. */
bool growth_warning(const cweno_solver *solver, int index, char *text, size_t size);

#endif
