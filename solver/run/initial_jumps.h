/* Whether a run began with a jump, whose error of first order stays when the jump has gone. */
#ifndef CWENO_INITIAL_JUMPS_H
#define CWENO_INITIAL_JUMPS_H

#include "cweno.h"

/* Samples the initial data again along a few lines of cells in each direction. Each member of a
 * team does this alone. True also if memory runs out. */
bool starts_with_jump(const cweno_solver *solver);

#endif
