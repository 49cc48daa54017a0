/* Computes what can be shown of a state, a block of cells at a time. */
#ifndef CWENO_FIELD_READER_H
#define CWENO_FIELD_READER_H

#include "exact/exact.h"
#include "methods/method.h"

typedef struct {
    partition *partition;
    state_reader state; /* prepare it before asking for more than the state holds */
    exact_solution exact;
    cweno_error no_exact; /* why there is none, if the status is not CWENO_OK */
    sampling sampling;
    double *fields, *weights, *samples;
    arena memory;
} field_reader;

/* The reader must not move. Release it after a failure too. */
bool field_reader_create(field_reader *reader, partition *part, const domain *d,
                         cweno_error *error);
void field_reader_release(field_reader *reader);

bool field_reader_has_exact(const field_reader *reader, int field);

/* A block with a row for each field, for at most TILE cells. It lasts until the next
 * call. */
const double *field_reader_block(field_reader *reader, cweno_quantity quantity, int row, int first,
                                 int count);
/* The same for the row of one weight. */
const double *field_reader_weight(field_reader *reader, int weight, int row, int first, int count);

#endif
