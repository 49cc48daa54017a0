/* The stages for the common case, a built-in equation with automatic weights and no source, with
 * the flux computed in registers. general.simd.c has the same stages for every other. */
#include "law/built_in.h"
#include "methods/staggered/stages.h"

INLINE void reconstruct(law_id law, stepper *step) {
    const law_constants k = step->evaluator->model->constants;
    const stencil u = ring_stencil(&step->averages, 1);
    double *weights = step->weights.at[1], *start = step->start.at[1];
    double *const flux[2] = {step->rate[0].at[1], step->rate[1].at[1]};

    weigh_automatically(law.dims, law_variables(law), step);
    EACH_VECTOR (i, step->count) {
        vec central = load_weight(weights, CENTRE, i), p[LAW_MAX_VARIABLES];
        EACH_VARIABLE (c, law_variables(law))
            p[c] = centre_value(law.dims, u, c * ROW + i, central);
        EACH_VARIABLE (c, law_variables(law))
            store(start + c * ROW + i, p[c]);
        law_store_fluxes(law, k, p, flux, i);
    }
}

/* The centre values at the start, moved on by an increment. */
INLINE void move_on(law_id law, const double *start, const double *weights, const increment *change,
                    ptrdiff_t i, vec *u) {
    vec lean[2] = {load_weight(weights, LEAN_X, i), load_weight(weights, LEAN_Y, i)};
    EACH_VARIABLE (c, law_variables(law))
        u[c] = load(start + c * ROW + i) + increment_at(law.dims, change, c * ROW + i, lean);
}

INLINE void predict(law_id law, stepper *step) {
    const law_constants k = step->evaluator->model->constants;
    const increment first = increment_of(step, step->rate, 2, RADAU_GUESS);
    const double *weights = step->weights.at[2], *start = step->start.at[2];
    double *const flux[2] = {step->guess_rate[0].at[2], step->guess_rate[1].at[2]};

    EACH_VECTOR (i, step->count) {
        vec guess[LAW_MAX_VARIABLES];
        move_on(law, start, weights, &first, i, guess);
        law_store_fluxes(law, k, guess, flux, i);
    }
}

INLINE void integrate(law_id law, stepper *step) {
    const law_constants k = step->evaluator->model->constants;
    const increment second = increment_of(step, step->guess_rate, 3, RADAU_NODE);
    const double *weights = step->weights.at[3], *start = step->start.at[3];
    double *const sum[2] = {step->rate[0].at[3], step->rate[1].at[3]};

    EACH_VECTOR (i, step->count) {
        vec late[LAW_MAX_VARIABLES], flux[2][LAW_MAX_VARIABLES];
        move_on(law, start, weights, &second, i, late);
        EACH_DIRECTION (d, law.dims)
            law_flux(law, k, late, d, flux[d]);
        EACH_DIRECTION (d, law.dims)
            EACH_VARIABLE (c, law_variables(law)) {
                double *at = sum[d] + c * ROW + i;
                store(at, madd(splat(RADAU_WEIGHT), flux[d][c], load(at)));
            }
    }
}

#define DEFINE(type, name, dims)                                                                   \
    static void reconstruct_##name##_##dims(stepper *step) {                                       \
        reconstruct((law_id){type, dims}, step);                                                   \
    }                                                                                              \
    static void predict_##name##_##dims(stepper *step) { predict((law_id){type, dims}, step); }    \
    static void integrate_##name##_##dims(stepper *step) { integrate((law_id){type, dims}, step); }
#define ENTRY(type, name, dims)                                                                    \
    [type][(dims)-1] = {reconstruct_##name##_##dims, predict_##name##_##dims,                      \
                        integrate_##name##_##dims},

EACH_PLAIN_KERNEL(DEFINE)

const built_in_stages ISA_NAME(staggered_built_in) = {{EACH_PLAIN_KERNEL(ENTRY)}};
