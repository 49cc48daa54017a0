/* Differences between neighbouring cells, a row at a time. */
#ifndef CWENO_DIFFERENCES_H
#define CWENO_DIFFERENCES_H

#include "law/extremes.h"

typedef struct {
    double total;
    double variation[2]; /* along the row, and from it to the one above */
} row_tally;

typedef struct {
    /* The largest scaled difference between two blocks, by column. Returns false if all are below
     * 2, the least that has a state between. */
    bool (*find_jumps)(const double *from, const double *to, int variables, const double *scale,
                       int count, double *jumps);
    /* Sums a row of a state, which has no padding, and widens the variable's range by it. */
    row_tally (*tally)(const double *here, const double *above, int count, int variable,
                       extreme_lanes *lanes);
} difference_kernel;

#endif
