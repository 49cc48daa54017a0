/* A change of material and a solid's wall act at the nearest face. Coarser grids often choose the
 * same face, so comparing with them does not show the error of that. */
#ifndef CWENO_MISPLACEMENT_H
#define CWENO_MISPLACEMENT_H

#include "law/model.h"

/* For each direction, the furthest that such a jump across it lies from its face, times the share
 * of the cross-section that it covers there. So a curved one counts for little: that differs from
 * grid to grid. Returns false if memory runs out. */
bool find_misplacement(const model *m, double distance[CWENO_MAX_DIMENSIONS]);

#endif
