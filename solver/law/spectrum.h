/* Bounds on the eigenvalues of many small matrices, stored [row][column][MATRIX_CELLS]. */
#ifndef CWENO_SPECTRUM_H
#define CWENO_SPECTRUM_H

#include <stdbool.h>

/* Matrices are formed for this many cells at a time, so that they stay in the first cache. */
enum { MATRIX_CELLS = 64 };

typedef struct spectrum_kernel {
    /* For eigenvalues that should be real: one bound per matrix, exact up to size 2 and at most
     * size^(1/16) too high beyond. Raises *imaginary where they plainly are not real. Returns
     * false if a bound is NaN. With `means`, the bounds are on the distance from those. */
    bool (*real_bounds)(const double *matrices, int size, int count, double *means, double *bounds,
                        double *imaginary);
    /* For any eigenvalues: one bound for all the matrices whose entries are finite. */
    double (*radius)(const double *matrices, int size, int count);
    /* The fastest growth or swing of any two variables taken alone, in any of the matrices. */
    double (*undamped)(const double *matrices, int size, int count);
    /* Turns matrices with real eigenvalues within +-`bounds` into projectors onto the eigenvectors
     * whose eigenvalue, times `sign`, is more than a ten-thousandth of that bound. */
    void (*project)(double *matrices, int size, int count, const double *bounds, double sign);
} spectrum_kernel;

#endif
