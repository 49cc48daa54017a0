/* Measures blocks of cells. A method includes this once, after it has defined
 *
 *     INLINE vec step_rate(int dims, const vec *cell_speed);
 *
 * which is 1 / its longest stable step for wave speeds in cells per unit of time,
 * EACH_MEASURED_KERNEL, as the list of the built-in laws that it solves, and MEASURES_OBLIQUE. It
 * then has MEASURE_KERNELS, the initialiser of a measure_kernels. */
#include "law/built_in.h"
#include "law/ranges.h"

/* A speed that is NaN leaves `most` as it was. */
INLINE void widen_rates(int dims, const double *per_length, const vec *speed, vec *most) {
    vec cell_speed[CWENO_MAX_DIMENSIONS] = {0};
    EACH_DIRECTION (d, dims) {
        cell_speed[d] = speed[d] * per_length[d];
        most[EXTREME_SPEED_X + d] = vmax(speed[d], most[EXTREME_SPEED_X + d]);
    }
    most[EXTREME_STEP_RATE] = vmax(step_rate(dims, cell_speed), most[EXTREME_STEP_RATE]);
    most[EXTREME_SPEED_SUM] = vmax(cell_speed[0] + cell_speed[1], most[EXTREME_SPEED_SUM]);
}

/* For waves that are carried by the flow, and spread from it alike in all directions. */
INLINE vec oblique_rate(law_id law, law_constants k, const vec *u, const double *per_length) {
    vec carried[CWENO_MAX_DIMENSIONS] = {0}, spread[CWENO_MAX_DIMENSIONS] = {0};
    EACH_DIRECTION (d, law.dims) {
        const waves w = law_waves(law, k, u, d);
        carried[d] = vabs(w.mean) * per_length[d];
        spread[d] = square(w.spread * per_length[d]);
    }
    return sum_of_three(carried[0], carried[1], carried[2]) +
           vsqrt(sum_of_three(spread[0], spread[1], spread[2]));
}

/* A built-in equation without a source, in one pass. */
INLINE void measure_built_in(law_id law, const model *m, const double *state, int count,
                             extreme_lanes *lanes) {
    const int dims = law.dims;
    const law_constants k = m->constants;
    const double per_length[] = {m->per_length[0], m->per_length[1], m->per_length[2]};
    vec most[EXTREME_RATES] = {0};
    range ranges[1 + CWENO_MAX_DIMENSIONS][LAW_MAX_VARIABLES];
    mask sound = equal(splat(0), splat(0));
    EACH_LAW_VARIABLE (c, law)
        ranges[0][c] = ranges[1][c] = ranges[2][c] = ranges[3][c] = empty_range();

    EACH_VECTOR (i, count) {
        vec u[LAW_MAX_VARIABLES], flux[CWENO_MAX_DIMENSIONS][LAW_MAX_VARIABLES],
            speed[CWENO_MAX_DIMENSIONS] = {0};
        law_load(law, state, i, u);
        EACH_LAW_VARIABLE (c, law)
            ranges[0][c] = widened(ranges[0][c], u[c]);
        if (MEASURES_OBLIQUE && dims > 1 && law.type != CWENO_MHD)
            most[EXTREME_OBLIQUE] =
                vmax(oblique_rate(law, k, u, per_length), most[EXTREME_OBLIQUE]);
        EACH_DIRECTION (d, dims) {
            law_flux(law, k, u, d, flux[d]);
            speed[d] = law_speed(law, k, u, d);
            EACH_LAW_VARIABLE (c, law)
                ranges[1 + d][c] = widened(ranges[1 + d][c], flux[d][c]);
        }
        widen_rates(dims, per_length, speed, most);
        sound &= law_admissible(law, u, ANY_SPEED) &
                 finite_lanes(dims == 3 ? speed[0] + speed[1] + speed[2] : speed[0] + speed[1]);
    }

    for (int item = 0; item < EXTREME_RATES; item++)
        widen_item(lanes, item, most[item]);
    EACH_LAW_VARIABLE (c, law) {
        record_range(lanes, (int)c, 0, ranges[0][c]);
        EACH_DIRECTION (d, dims)
            record_range(lanes, (int)c, 1 + d, ranges[1 + d][c]);
    }
    if (!all(sound))
        widen_item(lanes, EXTREME_BROKEN, splat(1));
}

/* Returns zero, or NaN in the lanes that met a value that is not finite. The range of a negative
 * quantity is not kept. */
static vec measure_ranges(const model *m, const double *block, int count, int quantity,
                          extreme_lanes *lanes) {
    vec poison = splat(0);
    for (int c = 0; c < m->variables; c++, block += ROW) {
        range r = empty_range();
        vec own = splat(0);
        EACH_VECTOR (i, count) {
            r = widened(r, load(block + i));
            own += 0 * load(block + i);
        }
        poison += own;
        if (quantity >= 0)
            record_range(lanes, c, quantity, r);
    }
    return poison;
}

/* Widens by the finite ones of the speeds in e->speeds. Returns poison, as measure_ranges does. */
INLINE vec record_speeds(int dims, const evaluator *e, int count, extreme_lanes *lanes) {
    vec most[EXTREME_RATES] = {0}, poison = splat(0);
    EACH_VECTOR (i, count) {
        vec speed[CWENO_MAX_DIMENSIONS] = {0};
        EACH_DIRECTION (d, dims) {
            vec own = load(e->speeds + (ptrdiff_t)d * ROW + i);
            speed[d] = choose(finite_lanes(own), own, splat(0));
            poison += 0 * own;
        }
        widen_rates(dims, e->model->per_length, speed, most);
    }
    for (int item = 0; item < EXTREME_RATES; item++)
        widen_item(lanes, item, most[item]);
    return poison;
}

static void measure_concentrations(const model *m, const double *state, int count,
                                   extreme_lanes *lanes) {
    for (ptrdiff_t c = m->flow_variables; c < m->variables; c++) {
        range r = empty_range();
        EACH_VECTOR (i, count) {
            const vec density = load(state + i);
            r = widened(r, choose(less(splat(1e-100), density), load(state + c * ROW + i) / density,
                                  splat(NAN)));
        }
        record_range(lanes, (int)c, CONCENTRATION, r);
    }
}

INLINE void measure_any(int dims, evaluator *e, const double *state, const place *where,
                        extreme_lanes *lanes) {
    const model *m = e->model;
    vec poison = measure_ranges(m, state, where->count, 0, lanes);
    measure_concentrations(m, state, where->count, lanes);
    evaluate_fluxes(e, state, where, e->flux);
    for (int d = 0; d < dims; d++)
        poison += measure_ranges(m, e->flux[d], where->count, 1 + d, lanes);
    if (m->source) {
        evaluate_source(e, state, where, e->source);
        poison += measure_ranges(m, e->source, where->count, -1, lanes);
        double undamped = 0;
        widen_item(lanes, EXTREME_SOURCE, splat(evaluate_source_rate(e, state, where, &undamped)));
        widen_item(lanes, EXTREME_UNDAMPED, splat(undamped));
    }

    widen_item(lanes, EXTREME_IMAGINARY, splat(evaluate_speeds(e, state, where, e->speeds)));
    memset(e->flags, 0, (size_t)where->count * sizeof *e->flags);
    evaluate_flags(e, state, where, ANY_SPEED, e->flags);
    poison += record_speeds(dims, e, where->count, lanes);
    EACH_VECTOR (i, where->count)
        poison += load(e->flags + i);
    if (!all(equal(poison, splat(0))))
        widen_item(lanes, EXTREME_BROKEN, splat(1));
}

#define DEFINE_BUILT_IN(type, name, dims)                                                          \
    static void measure_##name##_##dims(evaluator *e, const double *state, const place *where,     \
                                        extreme_lanes *lanes) {                                    \
        measure_built_in((law_id){type, dims}, e->model, state, where->count, lanes);              \
    }
#define DEFINE_ANY(dims)                                                                           \
    static void measure_any_##dims(evaluator *e, const double *state, const place *where,          \
                                   extreme_lanes *lanes) {                                         \
        measure_any(dims, e, state, where, lanes);                                                 \
    }                                                                                              \
    static void measure_speeds_##dims(evaluator *e, const double *state, const place *where,       \
                                      extreme_lanes *lanes) {                                      \
        evaluate_speeds(e, state, where, e->speeds);                                               \
        record_speeds(dims, e, where->count, lanes);                                               \
    }

EACH_MEASURED_KERNEL(DEFINE_BUILT_IN)
DEFINE_ANY(1)
DEFINE_ANY(2)
DEFINE_ANY(3)

#define MEASURE_ENTRY(type, name, dims) [type][(dims)-1] = measure_##name##_##dims,
#define MEASURE_KERNELS                                                                            \
    {                                                                                              \
        .cells = {[CWENO_CUSTOM] = {measure_any_1, measure_any_2, measure_any_3},                  \
                  EACH_MEASURED_KERNEL(MEASURE_ENTRY)},                                            \
        .speeds = {measure_speeds_1, measure_speeds_2, measure_speeds_3},                          \
    }
