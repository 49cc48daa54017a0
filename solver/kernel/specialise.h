/* Builds kernel_1d and kernel_2d from the law_* functions of the file that includes it. These are
 * the stages for the common case, automatic weights and no source, with the flux computed in
 * registers; general.simd.c has the same stages for every other. */
#include "kernel/stages.h"

INLINE void load_state(int dims, const double *block, ptrdiff_t i, vec *u) {
    EACH_VARIABLE (c, law_variables(dims))
        u[c] = load(block + c * ROW + i);
}

INLINE void store_flux(law_constants k, int dims, const vec *u, double *const *out, ptrdiff_t i) {
    vec flux[2][LAW_MAX_VARIABLES];
    law_flux(k, dims, u, flux);
    EACH_DIRECTION (d, dims)
        EACH_VARIABLE (c, law_variables(dims))
            store(out[d] + c * ROW + i, flux[d][c]);
}

INLINE void reconstruct(int dims, stepper *step) {
    const law_constants k = step->evaluator->model->constants;
    const stencil u = ring_stencil(&step->averages, 1);
    double *weights = step->weights.at[1], *start = step->start.at[1];
    double *const flux[2] = {step->rate[0].at[1], step->rate[1].at[1]};

    weigh_automatically(dims, law_variables(dims), step);
    EACH_VECTOR (i, step->count) {
        vec central = load_weight(weights, CENTRE, i), p[LAW_MAX_VARIABLES];
        EACH_VARIABLE (c, law_variables(dims))
            p[c] = centre_value(dims, u, c * ROW + i, central);
        EACH_VARIABLE (c, law_variables(dims))
            store(start + c * ROW + i, p[c]);
        store_flux(k, dims, p, flux, i);
    }
}

/* The centre values at the start, moved on by an increment. */
INLINE void move_on(int dims, const double *start, const double *weights, const increment *change,
                    ptrdiff_t i, vec *u) {
    vec lean[2] = {load_weight(weights, LEAN_X, i), load_weight(weights, LEAN_Y, i)};
    EACH_VARIABLE (c, law_variables(dims))
        u[c] = load(start + c * ROW + i) + increment_at(dims, change, c * ROW + i, lean);
}

INLINE void predict(int dims, stepper *step) {
    const law_constants k = step->evaluator->model->constants;
    const increment first = increment_of(step, step->rate, 2, RADAU_GUESS);
    const double *weights = step->weights.at[2], *start = step->start.at[2];
    double *const flux[2] = {step->guess_rate[0].at[2], step->guess_rate[1].at[2]};

    EACH_VECTOR (i, step->count) {
        vec guess[LAW_MAX_VARIABLES];
        move_on(dims, start, weights, &first, i, guess);
        store_flux(k, dims, guess, flux, i);
    }
}

INLINE void integrate(int dims, stepper *step) {
    const law_constants k = step->evaluator->model->constants;
    const increment second = increment_of(step, step->guess_rate, 3, RADAU_NODE);
    const double *weights = step->weights.at[3], *start = step->start.at[3];
    double *const sum[2] = {step->rate[0].at[3], step->rate[1].at[3]};

    EACH_VECTOR (i, step->count) {
        vec late[LAW_MAX_VARIABLES], flux[2][LAW_MAX_VARIABLES];
        move_on(dims, start, weights, &second, i, late);
        law_flux(k, dims, late, flux);
        EACH_DIRECTION (d, dims)
            EACH_VARIABLE (c, law_variables(dims)) {
                double *at = sum[d] + c * ROW + i;
                store(at, madd(splat(RADAU_WEIGHT), flux[d][c], load(at)));
            }
    }
}

INLINE void survey_cells(int dims, const model *m, const double *state, int count,
                         survey_lanes *lanes) {
    const law_constants k = m->constants;
    const double per_length[2] = {m->per_length[0], m->per_length[1]};
    vec most[SURVEY_RATES] = {0};
    range ranges[3][LAW_MAX_VARIABLES];
    mask sound = equal(splat(0), splat(0));
    EACH_VARIABLE (c, law_variables(dims))
        ranges[0][c] = ranges[1][c] = ranges[2][c] = empty_range();

    EACH_VECTOR (i, count) {
        vec u[LAW_MAX_VARIABLES], flux[2][LAW_MAX_VARIABLES], speed[2] = {0};
        load_state(dims, state, i, u);
        law_flux(k, dims, u, flux);
        EACH_VARIABLE (c, law_variables(dims))
            ranges[0][c] = widened(ranges[0][c], u[c]);
        EACH_DIRECTION (d, dims) {
            speed[d] = law_speed(k, dims, u, d);
            EACH_VARIABLE (c, law_variables(dims))
                ranges[1 + d][c] = widened(ranges[1 + d][c], flux[d][c]);
        }
        widen_rates(dims, per_length, speed, most);
        sound &= law_admissible(dims, u, ANY_SPEED) & finite_lanes(speed[0] + speed[1]);
    }

    for (int item = 0; item < SURVEY_RATES; item++)
        widen_item(lanes, item, most[item]);
    EACH_VARIABLE (c, law_variables(dims)) {
        record_range(lanes, (int)c, 0, ranges[0][c]);
        EACH_DIRECTION (d, dims)
            record_range(lanes, (int)c, 1 + d, ranges[1 + d][c]);
    }
    if (!all(sound))
        widen_item(lanes, SURVEY_BROKEN, splat(1));
}

INLINE void block_fluxes(int dims, law_constants k, const double *state, int count,
                         double *const *flux) {
    EACH_VECTOR (i, count) {
        vec u[LAW_MAX_VARIABLES];
        load_state(dims, state, i, u);
        store_flux(k, dims, u, flux, i);
    }
}

INLINE void block_speeds(int dims, law_constants k, const double *state, int count,
                         double *speeds) {
    EACH_VECTOR (i, count) {
        vec u[LAW_MAX_VARIABLES];
        load_state(dims, state, i, u);
        EACH_DIRECTION (d, dims)
            store(speeds + (ptrdiff_t)d * ROW + i, law_speed(k, dims, u, d));
    }
}

INLINE void block_flag(int dims, const double *state, int count, double top_speed, double *flags) {
    EACH_VECTOR (i, count) {
        vec u[LAW_MAX_VARIABLES];
        load_state(dims, state, i, u);
        store(flags + i, choose(law_admissible(dims, u, top_speed), load(flags + i), splat(1)));
    }
}

#define SPECIALISE(dims)                                                                           \
    static void reconstruct_##dims(stepper *step) { reconstruct(dims, step); }                     \
    static void predict_##dims(stepper *step) { predict(dims, step); }                             \
    static void integrate_##dims(stepper *step) { integrate(dims, step); }                         \
    static void survey_##dims(evaluator *e, const double *state, const place *where,               \
                              survey_lanes *lanes) {                                               \
        survey_cells(dims, e->model, state, where->count, lanes);                                  \
    }                                                                                              \
    static void fluxes_##dims(law_constants k, const double *u, int count, double *const *flux) {  \
        block_fluxes(dims, k, u, count, flux);                                                     \
    }                                                                                              \
    static void speeds_##dims(law_constants k, const double *u, int count, double *speeds) {       \
        block_speeds(dims, k, u, count, speeds);                                                   \
    }                                                                                              \
    static void flag_##dims(const double *u, int count, double top_speed, double *flags) {         \
        block_flag(dims, u, count, top_speed, flags);                                              \
    }                                                                                              \
    static const law_kernel kernel_##dims##d = {                                                   \
        {reconstruct_##dims, predict_##dims, integrate_##dims, survey_##dims},                     \
        fluxes_##dims,                                                                             \
        speeds_##dims,                                                                             \
        flag_##dims}

SPECIALISE(1);
SPECIALISE(2);
