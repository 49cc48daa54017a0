/* Computes what can be shown of a state, a block of cells at a time. */
#ifndef CWENO_LENS_H
#define CWENO_LENS_H

#include "exact/exact.h"
#include "run/engine.h"

typedef struct {
    engine *engine;
    const domain *domain;
    scales scale; /* set this before asking for centre values or weights */
    exact_solution exact;
    cweno_error no_exact; /* why there is none, if the status is not CWENO_OK */
    sampling sampling;
    double *fields, *weights, *samples;
    arena memory;
} lens;

/* The lens must not move. Release it after a failure too. */
bool lens_create(lens *l, engine *e, const domain *d, cweno_error *error);
void lens_release(lens *l);

bool lens_has_exact(const lens *l, int field);

/* A block with a row for each field or weight, for at most TILE cells. It lasts until the next
 * call. */
const double *lens_look(lens *l, cweno_quantity quantity, int row, int first, int count);

#endif
