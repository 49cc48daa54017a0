/* The state outside an inflow side. */
#ifndef CWENO_INFLOW_H
#define CWENO_INFLOW_H

#include "grid/sampler.h"

typedef struct {
    cweno_side side;
    sampler sampler;
    sampling sampling;
    double *block;
} inflow;

/* The inflow must not move afterwards. Release its sampler when done. */
bool inflow_create(inflow *in, const model *m, cweno_side side, arena *memory, cweno_error *error);

static inline bool inflow_changes(const inflow *in) { return in->sampler.slots & 1U << EXPR_T; }

#endif
