/* The difference between two solutions of one problem on different grids. */
#ifndef CWENO_STUDY_COMPARE_H
#define CWENO_STUDY_COMPARE_H

#include "api/encode/encode.h"

typedef struct {
    double l1, linf; /* l1 is weighted by cell size */
} study_norms;

/* Brings the last frame of `fine` to the grid of `coarse`, at sixth order and for any ratio of
 * cells, and measures the difference there. `values` is "points" or "averages". It needs memory
 * for a few rows only. */
bool study_compare(const encode_source *coarse, const encode_source *fine, const char *field,
                   const char *values, study_norms *difference, encode_error *error);

#endif
