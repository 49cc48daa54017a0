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

/* Newton and Schulz's iteration for the sign of a matrix with eigenvalues in [-1, 1]. It needs no
 * inverse, and leaves a zero at zero. A lane stops once it changes by less than `tolerance`. */
static inline void take_sign(int n, vec *a, int rounds, double tolerance) {
    vec squared[MAX_ENTRIES], cubed[MAX_ENTRIES], last = splat(-1);
    mask settled = less(splat(0), splat(0));
    for (int round = 0; round < rounds; round++) {
        multiply_matrices(n, a, a, squared);
        vec size = trace(n, squared);
        settled |= less(vabs(size - last), splat(tolerance));
        if (all(settled))
            return;
        last = size;
        multiply_matrices(n, a, squared, cubed);
        for (int k = 0; k < n * n; k++)
            a[k] = choose(settled, a[k], madd(splat(0.5), a[k] - cubed[k], a[k]));
    }
}

/* Solves a x = b in place. Pivots do not depend on units; returns where none was small. */
static inline mask solve_in_place(int n, vec *a, vec *b) {
    mask regular = equal(splat(0), splat(0));
    for (int k = 0; k < n; k++) {
        regular &= less(splat(0.05), vabs(a[k * n + k]));
        vec inverse = 1 / a[k * n + k];
        for (int c = k + 1; c < n; c++)
            a[k * n + c] *= inverse;
        b[k] *= inverse;
        for (int r = 0; r < n; r++) {
            if (r == k)
                continue;
            for (int c = k + 1; c < n; c++)
                a[r * n + c] = nmadd(a[r * n + k], a[k * n + c], a[r * n + c]);
            b[r] = nmadd(a[r * n + k], b[k], b[r]);
        }
    }
    return regular;
}

#endif
