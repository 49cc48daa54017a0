/* Filling in a cweno_error. Each function accepts NULL. */
#ifndef CWENO_ERROR_H
#define CWENO_ERROR_H

#include "cweno.h"

/* Resets the error, writes its message and returns `status`. */
cweno_status error_set(cweno_error *error, cweno_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* A CWENO_INVALID error about one part of the problem. Returns false. */
bool error_invalid(cweno_error *error, cweno_part part, int index, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Returns false. */
bool error_no_memory(cweno_error *error);

/* Says which part an error that is already set is about. Returns false. */
bool error_blame(cweno_error *error, cweno_part part, int index);

/* The same for a side of the grid. */
bool error_blame_side(cweno_error *error, int side);

/* Records a time and a position, and appends them to the message. */
void error_locate(cweno_error *error, double time, const double *position, int dimensions);

#endif
