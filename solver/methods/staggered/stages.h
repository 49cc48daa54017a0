/* The arithmetic that the built-in equations' stages and the general ones share. */
#ifndef CWENO_STAGES_H
#define CWENO_STAGES_H

#include "methods/staggered/weights.h"

/* This loop has the most arithmetic for its loads, so it is the one that asks for upcoming rows. A
 * state has a row of slack at its end for that. */
INLINE void weigh_automatically(int dims, int variables, stepper *step) {
    const stencil u = ring_stencil(&step->averages, 1);
    const double epsilon = step->weighting.epsilon, *upcoming = step->upcoming;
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

#endif
