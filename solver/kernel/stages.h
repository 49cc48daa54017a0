/* The arithmetic of the predictor and of the survey, shared by the specialised kernels and the
 * general one. */
#ifndef CWENO_STAGES_H
#define CWENO_STAGES_H

#include "kernel/weights.h"

/* This loop has the most arithmetic for its loads, so it is the one that asks for upcoming rows. A
 * state has a row of slack at its end for that. */
INLINE void weigh_automatically(int dims, int variables, stepper *step) {
    const stencil u = ring_stencil(&step->averages, 1);
    const double epsilon = step->evaluator->model->epsilon, *upcoming = step->upcoming;
    const ptrdiff_t stride = step->variable_stride;
    const scales scale = step->plan->scale;
    double *weights = step->weights.at[1];
    EACH_VECTOR (i, step->count) {
        if (i % ROW_UNIT == 0)
            EACH_VARIABLE (c, variables)
                __builtin_prefetch(upcoming + c * stride + i, 0, 2);
        moments sum = system_moments(dims, variables, u, i, scale.state);
        store_weights(dims, auto_alphas(dims, sum, epsilon), weights, i);
    }
}

/* The change of a centre value over a part of a step: part (-lambda slope_x(f) - mu slope_y(g)). */
typedef struct {
    stencil flux[2];
    double factor[2];
} increment;

INLINE increment increment_of(const stepper *step, const ring *rate, int age, double part) {
    const double *ratio = step->plan->ratio;
    return (increment){{ring_stencil(&rate[0], age), ring_stencil(&rate[1], age)},
                       {-part * ratio[0] / 2, -part * ratio[1] / 2}};
}

INLINE vec increment_at(int dims, const increment *k, ptrdiff_t at, const vec lean[2]) {
    vec sum = k->factor[0] * twice_slope(along(k->flux[0], at, 0), lean[0]);
    return dims == 2 ? sum + k->factor[1] * twice_slope(along(k->flux[1], at, 1), lean[1]) : sum;
}

/* The stability limit falls from 3/7 to 0.367 as the slower direction catches up with the faster.
 * Its inverse is convex, so these chords of it err on the safe side. */
INLINE vec stability_rate(vec fast, vec slow) {
    vec near_1d = madd(splat(0.051), slow, 7.0 / 3 * fast);
    vec middle = madd(splat(0.443), slow, 2.137 * fast);
    vec diagonal = madd(splat(1.023), slow, 1.702 * fast);
    return vmax(vmax(near_1d, middle), diagonal);
}

/* A speed that is NaN leaves `most` as it was. */
INLINE void widen_rates(int dims, const double per_length[2], const vec speed[2], vec *most) {
    vec a = speed[0] * per_length[0], b = dims == 2 ? speed[1] * per_length[1] : splat(0);
    vec fast = dims == 2 ? vmax(a, b) : a;
    vec stability = dims == 2 ? stability_rate(fast, vmin(a, b)) : 7.0 / 3 * a;
    vec top = dims == 2 ? vmax(speed[0], speed[1]) : speed[0];
    most[SURVEY_SPEED] = vmax(top, most[SURVEY_SPEED]);
    most[SURVEY_COURANT] = vmax(fast, most[SURVEY_COURANT]);
    most[SURVEY_STABILITY] = vmax(stability, most[SURVEY_STABILITY]);
    most[SURVEY_SPEED_SUM] = vmax(a + b, most[SURVEY_SPEED_SUM]);
}

INLINE void widen_item(survey_lanes *lanes, int item, vec value) {
    store(lanes->item[item], vmax(value, load(lanes->item[item])));
}

typedef struct {
    vec low, high;
} range;

INLINE range empty_range(void) { return (range){splat(INFINITY), splat(-INFINITY)}; }
INLINE range widened(range r, vec v) { return (range){vmin(v, r.low), vmax(v, r.high)}; }

INLINE void record_range(survey_lanes *lanes, int variable, int quantity, range r) {
    widen_item(lanes, survey_range(variable, quantity), r.high);
    widen_item(lanes, survey_range(variable, quantity) + 1, -r.low);
}

#endif
