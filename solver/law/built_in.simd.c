/* The built-in equations' physics on blocks of cells. */
#include "law/built_in.h"

INLINE void block_fluxes(law_id law, law_constants k, const double *state, int count,
                         double *const *flux) {
    double *const out[] = {flux[0], flux[law.dims > 1], flux[law.dims - 1]};
    EACH_VECTOR (i, count) {
        vec u[LAW_MAX_VARIABLES];
        law_load(law, state, i, u);
        law_store_fluxes(law, k, u, out, i);
    }
}

INLINE void block_speeds(law_id law, law_constants k, const double *state, int count,
                         double *speeds) {
    EACH_VECTOR (i, count) {
        vec u[LAW_MAX_VARIABLES];
        law_load(law, state, i, u);
        EACH_DIRECTION (d, law.dims)
            store(speeds + (ptrdiff_t)d * ROW + i, law_speed(law, k, u, d));
    }
}

INLINE void block_flux(law_id law, law_constants k, const double *state, int count, int direction,
                       double *out) {
    EACH_DIRECTION (d, law.dims)
        EACH_VECTOR (i, d == direction ? count : 0) {
            vec u[LAW_MAX_VARIABLES], flux[LAW_MAX_VARIABLES];
            law_load(law, state, i, u);
            law_flux(law, k, u, d, flux);
            EACH_LAW_VARIABLE (c, law)
                store(out + c * ROW + i, flux[c]);
        }
}

INLINE void block_waves(law_id law, law_constants k, const double *state, int count, int direction,
                        bool spread, double *out) {
    EACH_DIRECTION (d, law.dims)
        EACH_VECTOR (i, d == direction ? count : 0) {
            vec u[LAW_MAX_VARIABLES];
            law_load(law, state, i, u);
            const waves w = law_waves(law, k, u, d);
            store(out + i, w.mean);
            if (spread)
                store(out + ROW + i, w.spread);
        }
}

INLINE void block_flag(law_id law, const double *state, int count, double top_speed,
                       double *flags) {
    EACH_VECTOR (i, count) {
        vec u[LAW_MAX_VARIABLES];
        law_load(law, state, i, u);
        store(flags + i, choose(law_admissible(law, u, top_speed), load(flags + i), splat(1)));
    }
}

#define DEFINE(type, name, dims)                                                                   \
    static void name##_fluxes_##dims(law_constants k, const double *u, int count,                  \
                                     double *const *flux) {                                        \
        block_fluxes((law_id){type, dims}, k, u, count, flux);                                     \
    }                                                                                              \
    static void name##_speeds_##dims(law_constants k, const double *u, int count,                  \
                                     double *speeds) {                                             \
        block_speeds((law_id){type, dims}, k, u, count, speeds);                                   \
    }                                                                                              \
    static void name##_flux_##dims(law_constants k, const double *u, int count, int direction,     \
                                   double *flux) {                                                 \
        block_flux((law_id){type, dims}, k, u, count, direction, flux);                            \
    }                                                                                              \
    static void name##_waves_##dims(law_constants k, const double *u, int count, int direction,    \
                                    bool spread, double *out) {                                    \
        if (spread)                                                                                \
            block_waves((law_id){type, dims}, k, u, count, direction, true, out);                  \
        else                                                                                       \
            block_waves((law_id){type, dims}, k, u, count, direction, false, out);                 \
    }                                                                                              \
    static void name##_flag_##dims(const double *u, int count, double top_speed, double *flags) {  \
        block_flag((law_id){type, dims}, u, count, top_speed, flags);                              \
    }
#define ENTRY(type, name, dims)                                                                    \
    [type][(dims)-1] = {name##_fluxes_##dims, name##_speeds_##dims, name##_flux_##dims,            \
                        name##_waves_##dims, name##_flag_##dims},

EACH_BUILT_IN_KERNEL(DEFINE)

const law_kernels ISA_NAME(built_in_laws) = {{EACH_BUILT_IN_KERNEL(ENTRY)}};
