/* The state outside an inflow side. */
#ifndef CWENO_INFLOW_H
#define CWENO_INFLOW_H

#include "grid/sampler.h"

typedef struct {
    cweno_side side;
    sampler sampler;
    sampling sampling;
    double *block, *around; /* the last at five times */
} inflow;

/* The inflow must not move afterwards. Release its sampler when done. */
bool inflow_create(inflow *in, const model *m, cweno_side side, arena *memory, cweno_error *error);

/* Takes `lag` second differences in time off the block. A switch has none. */
void inflow_hold_back(inflow *in, grid_cell first, int count, double time, double spacing,
                      double lag);

static inline bool inflow_changes(const inflow *in) { return in->sampler.slots & 1U << EXPR_T; }

#endif
