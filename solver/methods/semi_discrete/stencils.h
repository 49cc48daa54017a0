/* The method's formulas on vectors of faces. Differences are undivided. */
#ifndef CWENO_STENCILS_H
#define CWENO_STENCILS_H

#include "methods/semi_discrete/faces.h"

/* Transposing swaps the momenta, from variable 1 on, so those are added to each other first. */
INLINE vec sum_of_variables(int n, const vec *term) {
    if (n < 1)
        __builtin_unreachable();
    const int first = n >= 5 ? 4 : n >= 3 ? 3 : 1;
    vec sum = n >= 5   ? sum_of_three(term[1], term[2], term[3]) + term[0]
              : n >= 3 ? (term[1] + term[2]) + term[0]
                       : term[0];
    for (int c = first; c < n; c++)
        sum += term[c];
    return sum;
}

INLINE void load_line(const double *const cell[LINE], ptrdiff_t at, vec u[LINE]) {
    _Pragma("GCC unroll 8") for (int k = 0; k < LINE; k++) u[k] = load(cell[k] + at);
}

INLINE vec seventh_difference(const vec u[LINE]) {
    vec sum = nmadd(splat(7), u[6] - u[1], u[7] - u[0]);
    return nmadd(splat(35), u[4] - u[3], madd(splat(21), u[5] - u[2], sum));
}

/* The value at the face whose differences are of eighth order, added to `sum`. */
INLINE vec central_plus(const vec f[LINE], vec sum) {
    sum = madd(splat(-3.0 / 840), f[0] + f[7], sum);
    sum = madd(splat(29.0 / 840), f[1] + f[6], sum);
    sum = madd(splat(-139.0 / 840), f[2] + f[5], sum);
    return madd(splat(533.0 / 840), f[3] + f[4], sum);
}

/* One variable's part of the test of smoothness: by how much its seventh difference, squared,
 * exceeds that of 0.3 of the three first differences in the middle. */
INLINE vec roughness(const vec u[LINE], vec seventh, double scale) {
    vec outer = square((u[3] - u[2]) * scale) + square((u[5] - u[4]) * scale);
    vec middle = (u[4] - u[3]) * scale;
    return nmadd(splat(0.3 * 0.3), madd(middle, middle, outer), square(seventh * scale));
}

INLINE mask is_smooth(int n, const vec *roughnesses, double ripple) {
    return at_most(sum_of_variables(n, roughnesses), splat(ripple * ripple));
}

/* Nothing that a user lists as positive need bound a velocity, as a gas's pressure does. */
INLINE bool outruns_step_near_vacuum(const model *m) { return !m->built_in && m->variables > 1; }

/* Whether the step allows for the waves that were last evaluated. */
INLINE mask is_within_reach(const face_work *work, int direction, ptrdiff_t i) {
    return at_most(vabs(load(work->waves + i)) + load(work->waves + ROW + i),
                   splat(1.5 * work->plan->top_speed[direction]));
}

INLINE vec minmod(vec a, vec b) { return vmax(vmin(a, b), splat(0)) + vmin(vmax(a, b), splat(0)); }

/* CWENO-Z5 about the third of five cells. Ideal weights are 1 : 2 : 1 for the parabolas and 12 for
 * the central quartic, which takes the larger of the outer indicators. */
typedef struct {
    vec parabola[3], quartic; /* before they are normalised */
} cweno5_weights;

INLINE void load_steps(const double *const cell[5], ptrdiff_t at, vec step[4]) {
    _Pragma("GCC unroll 4") for (int k = 0; k < 4; k++) step[k] =
        load(cell[k + 1] + at) - load(cell[k] + at);
}

INLINE vec indicator_term(vec bend, vec slope) {
    return madd(13.0 / 3 * bend, bend, square(slope));
}

/* All variables share one set of weights: separate ones double the error behind a slow shock. */
INLINE cweno5_weights cweno5_weigh(int n, const double *const cell[5], ptrdiff_t i,
                                   const double *scale) {
    vec term[3][CWENO_MAX_VARIABLES], is[3];
    EACH_VARIABLE (c, n) {
        vec d[4];
        load_steps(cell, c * ROW + i, d);
        _Pragma("GCC unroll 4") for (int k = 0; k < 4; k++) d[k] *= scale[c];
        term[0][c] = indicator_term(d[1] - d[0], nmadd(splat(3), d[1], d[0]));
        term[1][c] = indicator_term(d[2] - d[1], d[1] + d[2]);
        term[2][c] = indicator_term(d[3] - d[2], nmadd(splat(3), d[2], d[3]));
    }
    /* Each weight is its ideal times 1 + (tau / indicator)^2. All are multiplied through by the
     * square of the indicators' product, which the bounds keep within range. */
    _Pragma("GCC unroll 3") for (int k = 0; k < 3; k++) is[k] =
        vmin(splat(1e40), sum_of_variables(n, term[k]) + 1e-14);
    vec tau = is[0] - is[2], outer = is[0] * is[2], common = square(outer * is[1]);
    vec first = common + square(tau * (is[1] * is[2])),
        last = common + square(tau * (is[1] * is[0]));
    return (cweno5_weights){{first, 2 * (common + square(tau * outer)), last},
                            12 * vmin(first, last)};
}

INLINE vec cweno5_total(cweno5_weights w) {
    return (w.parabola[0] + w.parabola[2]) + (w.parabola[1] + w.quartic);
}

/* The factors on the four steps that give the value at the edge toward the fourth cell, less the
 * third cell's own. There the quartic is a blend of the parabolas too. */
INLINE void cweno5_edge_factors(cweno5_weights w, vec factor[4]) {
    vec share = (1.0 / 6) / cweno5_total(w);
    vec first = madd(splat(0.6 / 12), w.quartic, w.parabola[0]) * share;
    vec middle = madd(splat(7.6 / 12), w.quartic, w.parabola[1]) * share;
    vec last = madd(splat(3.8 / 12), w.quartic, w.parabola[2]) * share;
    factor[0] = -2 * first;
    factor[1] = madd(splat(5), first, middle);
    factor[2] = 2 * madd(splat(2), last, middle);
    factor[3] = -last;
}

INLINE vec cweno5_rise(const vec factor[4], const vec step[4]) {
    return madd(factor[0], step[0], factor[1] * step[1]) +
           madd(factor[3], step[3], factor[2] * step[2]);
}

/* The factors of the central-upwind flux, for waves from `slowest` to `fastest`. */
typedef struct {
    vec left, right, jump;
} upwinding;

INLINE upwinding upwinding_of(vec slowest, vec fastest) {
    vec low = vmin(splat(0), slowest), high = vmax(splat(0), fastest), share = 1 / (high - low);
    mask still = less(high - low, splat(1e-300));
    return (upwinding){choose(still, splat(0.5), high * share),
                       choose(still, splat(0.5), -low * share),
                       choose(still, splat(0), high * low * share)};
}

INLINE vec central_upwind(upwinding w, vec left_flux, vec right_flux, vec jump) {
    return madd(w.jump, jump, w.left * left_flux + w.right * right_flux);
}

/* The slowest and fastest waves of two cells, from rows that evaluate_waves filled. NaN on either
 * side gives NaN. */
INLINE void wave_bounds(const double *left, const double *right, vec *slowest, vec *fastest) {
    vec mean[2] = {load(left), load(right)}, spread[2] = {load(left + ROW), load(right + ROW)};
    vec poison = 0 * ((mean[0] + mean[1]) + (spread[0] + spread[1]));
    *slowest = vmin(mean[0] - spread[0], mean[1] - spread[1]) + poison;
    *fastest = vmax(mean[0] + spread[0], mean[1] + spread[1]) + poison;
}

#endif
