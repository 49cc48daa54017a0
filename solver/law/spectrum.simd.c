/* The trace of a matrix's k-th power is the sum of the k-th powers of its eigenvalues. Bounds made
 * from traces need no iteration, suit vectors, and do not depend on the variables' units. */
#include "law/spectrum.h"

#include "law/matrices.h"

INLINE void square_matrix(int size, const vec *a, vec *result) {
    multiply_matrices(size, a, a, result);
}

INLINE vec trace_of_square(int size, const vec *a) {
    vec sum = splat(0);
    EACH_VARIABLE (r, size) {
        vec row = splat(0);
        EACH_VARIABLE (c, size)
            row = madd(a[r * size + c], a[c * size + r], row);
        sum += row;
    }
    return sum;
}

INLINE vec largest_lane_first(vec a) {
    for (int lane = 1; lane < LANES; lane++)
        a[0] = a[lane] > a[0] ? a[lane] : a[0];
    return a;
}

/* No real eigenvalue is further from the mean than sqrt(size - 1) standard deviations. The sum of
 * sixteenth powers, relative to that bound, then tightens it. `a` and `b` are scratch. */
INLINE bool real_bounds_of(int size, const double *matrices, int count, double *means,
                           double *bounds, double *imaginary, vec *a, vec *b) {
    vec least_variance = splat(0);
    mask numbers = equal(splat(0), splat(0));
    EACH_VECTOR (i, count) {
        load_matrix(size, matrices, i, a);
        vec mean = trace(size, a) * (1.0 / size);
        if (means) {
            store(means + i, mean);
            EACH_VARIABLE (r, size)
                a[r * size + r] -= mean;
            mean *= 0;
        }
        vec bound = vabs(mean);
        if (size > 1) {
            vec variance = nmadd(mean, mean, trace_of_square(size, a) * (1.0 / size));
            least_variance = vmin(variance, least_variance);
            bound += vsqrt((size - 1.0) * vabs(variance));
        }
        if (size > 2) {
            scale_matrix(size, a, 1 / bound);
            square_matrix(size, a, b);
            square_matrix(size, b, a);
            square_matrix(size, a, b);
            vec powers = trace_of_square(size, b);
            mask tighter = less(splat(0), powers) & less(powers, splat(1));
            bound = choose(tighter, bound * vsqrt(vsqrt(vsqrt(vsqrt(powers)))), bound);
        }
        numbers &= equal(bound, bound);
        store(bounds + i, bound);
    }
    *imaginary = fmax(*imaginary, sqrt(largest_lane_first(-least_variance)[0]));
    return all(numbers);
}

/* Small sizes are constants, which keeps their matrices in registers. */
static bool real_bounds(const double *matrices, int size, int count, double *means, double *bounds,
                        double *imaginary) {
    vec a[16], b[16];
    switch (size) {
    case 1:
        return real_bounds_of(1, matrices, count, means, bounds, imaginary, a, b);
    case 2:
        return real_bounds_of(2, matrices, count, means, bounds, imaginary, a, b);
    case 3:
        return real_bounds_of(3, matrices, count, means, bounds, imaginary, a, b);
    case 4:
        return real_bounds_of(4, matrices, count, means, bounds, imaginary, a, b);
    default: {
        vec large_a[MAX_ENTRIES], large_b[MAX_ENTRIES];
        return real_bounds_of(size, matrices, count, means, bounds, imaginary, large_a, large_b);
    }
    }
}

/* Divides a matrix by its largest entry, and returns that. */
INLINE vec normalise(int size, vec *a) {
    vec largest = splat(0);
    for (int k = 0; k < size * size; k++)
        largest = vmax(vabs(a[k]), largest);
    scale_matrix(size, a, choose(less(splat(1e-300), largest), 1 / largest, splat(0)));
    return largest;
}

/* The sixteenth root of the largest entry of the sixteenth power. */
static double radius(const double *matrices, int size, int count) {
    vec buffers[2][MAX_ENTRIES], most = splat(0);
    EACH_VECTOR (i, count) {
        load_matrix(size, matrices, i, buffers[0]);
        vec bound = normalise(size, buffers[0]);
        for (int squarings = 1; squarings <= 4 && size > 1; squarings++) {
            if (all(equal(bound, splat(0))))
                break;
            square_matrix(size, buffers[(squarings - 1) % 2], buffers[squarings % 2]);
            vec factor = normalise(size, buffers[squarings % 2]);
            for (int k = 0; k < squarings; k++)
                factor = vsqrt(factor);
            bound *= factor;
        }
        most = choose(finite_lanes(bound), vmax(bound, most), most);
    }
    return largest_lane_first(most)[0];
}

/* Of three variables that drive each other in a ring, which no pair of them shows. */
static double undamped_rings(const double *matrices, ptrdiff_t size, int count) {
    const ptrdiff_t row = size * MATRIX_CELLS, column = MATRIX_CELLS;
    double most = 0;
    for (ptrdiff_t a = 0; a < size; a++)
        for (ptrdiff_t b = a + 1; b < size; b++)
            for (ptrdiff_t c = a + 1; c < size; c++)
                EACH_VECTOR (i, c == b ? 0 : count) {
                    const double *at = matrices + i;
                    const vec ring =
                        vabs(load(at + a * row + b * column) * load(at + b * row + c * column) *
                             load(at + c * row + a * column));
                    const vec decay = vmax(splat(0), -(load(at + a * (row + column)) +
                                                       load(at + b * (row + column)) +
                                                       load(at + c * (row + column))) /
                                                         3);
                    unsigned lanes = mask_bits(less((1 + 1e-9) * decay * decay * decay, ring) &
                                               finite_lanes(ring));
                    for (; lanes; lanes &= lanes - 1)
                        most = fmax(most,
                                    cbrt(ring[__builtin_ctz(lanes)]) - decay[__builtin_ctz(lanes)]);
                }
    return most;
}

static double undamped(const double *matrices, int size, int count) {
    vec most = splat(undamped_rings(matrices, size, count));
    for (ptrdiff_t r = 0; r < size; r++)
        for (ptrdiff_t c = size > 1 ? r + 1 : 0; c < size; c++)
            EACH_VECTOR (i, count) {
                const double *at = matrices + i;
                vec first = load(at + (r * size + r) * MATRIX_CELLS);
                vec second = load(at + (c * size + c) * MATRIX_CELLS);
                vec coupling = c == r ? splat(0)
                                      : load(at + (r * size + c) * MATRIX_CELLS) *
                                            load(at + (c * size + r) * MATRIX_CELLS);
                vec mean = 0.5 * (first + second);
                vec discriminant = square(0.5 * (first - second)) + coupling;
                vec root = vsqrt(vabs(discriminant));
                /* A swing counts by how far it outlasts its decay. */
                vec rate = mean + root - 1e-12 * root;
                most = choose(finite_lanes(rate), vmax(rate, most), most);
            }
    return largest_lane_first(most)[0];
}

static void project(double *matrices, int size, int count, const double *bounds, double sign) {
    const double least = 1e-4;
    vec a[MAX_ENTRIES];
    EACH_VECTOR (i, count) {
        vec bound = load(bounds + i);
        load_matrix(size, matrices, i, a);
        scale_matrix(size, a, choose(less(splat(1e-300), bound), sign / bound, splat(0)));
        for (int r = 0; r < size; r++)
            a[r * size + r] -= least;
        take_sign(size, a, 40, 1e-12);
        for (ptrdiff_t k = 0; k < (ptrdiff_t)size * size; k++)
            store(matrices + k * MATRIX_CELLS + i, 0.5 * (a[k] + (k % (size + 1) ? 0.0 : 1.0)));
    }
}

const spectrum_kernel ISA_NAME(spectrum) = {real_bounds, radius, undamped, project};
