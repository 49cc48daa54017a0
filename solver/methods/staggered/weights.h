/* Smoothness indicators and weights, on vectors of cells. All differences are undivided.
 *
 * Sums are grouped so that mirroring or transposing the grid only swaps the operands of an
 * addition or a multiplication, which changes no bit. */
#ifndef CWENO_WEIGHTS_H
#define CWENO_WEIGHTS_H

#include "base/simd.h"
#include "methods/staggered/stepper.h"

/* A value and its two neighbours along one direction. */
typedef struct {
    vec lower, middle, upper;
} triple;

INLINE triple around(const double *at) {
    return (triple){load_before(at), load(at), load_after(at)};
}

INLINE triple along(stencil rows, ptrdiff_t at, int direction) {
    if (direction == 0)
        return around(rows.here + at);
    return (triple){load(rows.below + at), load(rows.here + at), load(rows.above + at)};
}

/* Along x by unaligned loads, for the indicators: they leave no arithmetic unit free for shifts. */
INLINE triple loaded_around(const double *at) {
    return (triple){load(at - 1), load(at), load(at + 1)};
}

INLINE vec second_difference(triple v) { return nmadd(splat(2), v.middle, v.upper + v.lower); }

INLINE vec twice_slope(triple v, vec lean) {
    return madd(lean, second_difference(v), v.upper - v.lower);
}

/* Four times the mixed difference, from the rows below and above. */
INLINE vec corner_difference(triple below, triple above) {
    return (above.upper + below.lower) - (above.lower + below.upper);
}

/* Sums, over variables, of products of scaled one-sided differences. */
typedef struct {
    vec lower[2], upper[2], cross[2], corner;
} moments;

/* `sum` is NULL for the first variable. */
INLINE moments add_moments(const moments *sum, int dims, stencil rows, ptrdiff_t at, double scale) {
    moments result = {0};
    EACH_DIRECTION (d, dims) {
        triple v = d == 0 ? loaded_around(rows.here + at) : along(rows, at, d);
        vec lower = (v.middle - v.lower) * scale, upper = (v.upper - v.middle) * scale;
        result.lower[d] = sum ? madd(lower, lower, sum->lower[d]) : lower * lower;
        result.upper[d] = sum ? madd(upper, upper, sum->upper[d]) : upper * upper;
        result.cross[d] = sum ? madd(lower, upper, sum->cross[d]) : lower * upper;
    }
    if (dims == 2) {
        vec corner =
            corner_difference(loaded_around(rows.below + at), loaded_around(rows.above + at)) *
            scale;
        result.corner = sum ? madd(corner, corner, sum->corner) : corner * corner;
    }
    return result;
}

INLINE moments system_moments(int dims, int variables, stencil rows, ptrdiff_t i,
                              const double *scale) {
    /* Transposing swaps variables 1 and 2, the momenta, so those are added to each other first. */
    bool paired = dims == 2 && variables >= 3;
    moments sum;
    if (paired) {
        sum = add_moments(NULL, dims, rows, i + ROW, scale[1]);
        moments other = add_moments(NULL, dims, rows, i + ROW + ROW, scale[2]);
        EACH_DIRECTION (d, dims) {
            sum.lower[d] += other.lower[d];
            sum.upper[d] += other.upper[d];
            sum.cross[d] += other.cross[d];
        }
        sum.corner += other.corner;
        sum = add_moments(&sum, dims, rows, i, scale[0]);
    } else {
        sum = add_moments(NULL, dims, rows, i, scale[0]);
    }
    for (ptrdiff_t c = paired ? 3 : 1; c < variables; c++)
        sum = add_moments(&sum, dims, rows, i + c * ROW, scale[c]);
    return sum;
}

/* In 1D the only sides are NE, the right one, and SW, the left one. */
enum { NE, SW, NW, SE, SIDES };

typedef struct {
    vec side[SIDES]; /* epsilon plus the indicator of each linear piece */
    vec gradient;    /* the sum of all squared one-sided differences */
    vec curvature;   /* the sum of the squared second differences */
    vec corner;
} indicators;

INLINE indicators indicators_of(int dims, moments m, double epsilon) {
    indicators is = {.corner = m.corner, .gradient = m.lower[0] + m.upper[0]};
    vec cross = m.cross[0];
    if (dims == 2) {
        vec east = m.upper[0] + epsilon / 2, west = m.lower[0] + epsilon / 2;
        vec north = m.upper[1] + epsilon / 2, south = m.lower[1] + epsilon / 2;
        is.side[NE] = east + north;
        is.side[SW] = west + south;
        is.side[NW] = west + north;
        is.side[SE] = east + south;
        is.gradient += m.lower[1] + m.upper[1];
        cross += m.cross[1];
    } else {
        is.side[NE] = m.upper[0] + epsilon;
        is.side[SW] = m.lower[0] + epsilon;
    }
    is.curvature = nmadd(splat(2), cross, is.gradient);
    return is;
}

/* Epsilon plus the central indicator, whose second derivatives carry the factor `quadratic`. */
INLINE vec central_indicator(int dims, indicators is, double quadratic, double epsilon) {
    vec sum = madd(splat(0.5), is.gradient, splat(epsilon));
    sum = madd(splat(13 * quadratic - 0.25), is.curvature, sum);
    return dims == 2 ? madd(splat(14 * quadratic / 16), is.corner, sum) : sum;
}

/* Weights before they are normalised. Each side's is `common` plus its own. */
typedef struct {
    vec common, side[SIDES], centre;
} alphas;

/* The ideal weight times 1 + (tau / indicator)^2. All are multiplied through by the square of the
 * indicators' product, which leaves one division for the lot. */
INLINE alphas auto_alphas(int dims, moments m, double epsilon) {
    indicators is = indicators_of(dims, m, epsilon);
    vec central = central_indicator(dims, is, 1.0 / 3, epsilon);
    vec tau = 5.0 / 3 * is.curvature;
    vec product = is.side[NE] * is.side[SW];
    alphas a = {0};
    if (dims == 2) {
        tau = madd(splat(7.0 / 48), is.corner, tau);
        vec other = is.side[NW] * is.side[SE];
        vec rising = tau * central * other, falling = tau * central * product;
        a.side[NE] = square(rising * is.side[SW]);
        a.side[SW] = square(rising * is.side[NE]);
        a.side[NW] = square(falling * is.side[SE]);
        a.side[SE] = square(falling * is.side[NW]);
        product *= other;
    } else {
        a.side[NE] = square(tau * central * is.side[SW]);
        a.side[SW] = square(tau * central * is.side[NE]);
    }
    a.common = square(product * central);
    a.centre = (2.0 * dims) * madd(tau * product, tau * product, a.common);
    return a;
}

INLINE vec vector_power(vec base, double power) {
    if (power == 2)
        return base * base;
    for (int lane = 0; lane < LANES; lane++)
        base[lane] = pow(base[lane], power);
    return base;
}

/* The ideal weight over indicator^power, relative to the smallest so that none overflows. In 2D
 * the central indicator is the printed one, with four times the curvature of its definition. */
INLINE alphas paper_alphas(int dims, moments m, double epsilon, double power) {
    indicators is = indicators_of(dims, m, epsilon);
    vec central = central_indicator(dims, is, dims == 2 ? 4.0 / 3 : 1.0 / 3, epsilon);
    vec least = central;
    for (int k = 0; k < 2 * dims; k++)
        least = vmin(least, is.side[k]);
    alphas a = {.centre = (2.0 * dims) * vector_power(least / central, power)};
    for (int k = 0; k < 2 * dims; k++)
        a.side[k] = vector_power(least / is.side[k], power);
    return a;
}

INLINE alphas constant_alphas(int dims) {
    return (alphas){.common = splat(1), .centre = splat(2.0 * dims)};
}

INLINE vec alpha_total(int dims, alphas a) {
    vec sides = a.side[NE] + a.side[SW];
    if (dims == 2)
        sides += a.side[NW] + a.side[SE];
    return sides + madd(splat(2.0 * dims), a.common, a.centre);
}

/* Stores what the step needs of the weights at column i, and returns the central one. */
INLINE vec store_weights(int dims, alphas a, double *weights, ptrdiff_t i) {
    vec share = 1 / alpha_total(dims, a);
    vec rising = a.side[NE] - a.side[SW], falling = a.side[SE] - a.side[NW];
    if (dims == 2) {
        store(weights + i + (ptrdiff_t)LEAN_X * ROW, (rising + falling) * share);
        store(weights + i + (ptrdiff_t)LEAN_Y * ROW, (rising - falling) * share);
    } else {
        store(weights + i + (ptrdiff_t)LEAN_X * ROW, rising * share);
    }
    store(weights + i + (ptrdiff_t)CENTRE * ROW, a.centre * share);
    return a.centre * share;
}

INLINE vec load_weight(const double *weights, ptrdiff_t row, ptrdiff_t i) {
    return load(weights + row * ROW + i);
}

INLINE vec laplacian(int dims, stencil rows, ptrdiff_t at) {
    vec sum = second_difference(along(rows, at, 0));
    return dims == 2 ? sum + second_difference(along(rows, at, 1)) : sum;
}

INLINE vec centre_value(int dims, stencil rows, ptrdiff_t at, vec central_weight) {
    return nmadd(central_weight * (1.0 / 12), laplacian(dims, rows, at), load(rows.here + at));
}

#endif
