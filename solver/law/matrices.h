/* Small matrices, by rows, with one in each lane of a vector. */
#ifndef CWENO_MATRICES_H
#define CWENO_MATRICES_H

#include "base/simd.h"
#include "cweno.h"
#include "law/spectrum.h"

enum { MAX_ENTRIES = CWENO_MAX_VARIABLES * CWENO_MAX_VARIABLES };

INLINE void load_matrix(int size, const double *matrices, ptrdiff_t i, vec *a) {
    EACH_VARIABLE (r, size)
        EACH_VARIABLE (c, size)
            a[r * size + c] = load(matrices + (r * size + c) * MATRIX_CELLS + i);
}

INLINE void multiply_matrices(int size, const vec *a, const vec *b, vec *result) {
    EACH_VARIABLE (r, size)
        EACH_VARIABLE (c, size) {
            vec sum = a[r * size] * b[c];
            EACH_VARIABLE (k, size - 1)
                sum = madd(a[r * size + k + 1], b[(k + 1) * size + c], sum);
            result[r * size + c] = sum;
        }
}

INLINE void scale_matrix(int size, vec *a, vec factor) {
    EACH_VARIABLE (r, size)
        EACH_VARIABLE (c, size)
            a[r * size + c] *= factor;
}

INLINE vec trace(int size, const vec *a) {
    vec sum = splat(0);
    EACH_VARIABLE (r, size)
        sum += a[r * size + r];
    return sum;
}

#endif
