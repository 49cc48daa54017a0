/* Whether an equilibrium is one. */
#ifndef CWENO_STEADINESS_H
#define CWENO_STEADINESS_H

#include "grid/threads.h"

/* Refuses an equilibrium whose fluxes do not balance its source. The answer depends on the domain,
 * not on the grid. */
bool check_steadiness(worker *w, cweno_error *error);

#endif
