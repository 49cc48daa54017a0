/* The list of built-in equations, and their physics by type. A kernel that passes a constant type
 * gets that one law inlined. */
#ifndef CWENO_BUILT_IN_H
#define CWENO_BUILT_IN_H

#include "base/rows.h"
#include "law/advection.h"
#include "law/burgers.h"
#include "law/euler.h"
#include "law/mhd.h"
#include "law/shallow_water.h"

/* Those that both methods can solve. */
#define EACH_PLAIN_LAW(APPLY, ...)                                                                 \
    APPLY(CWENO_ADVECTION, advection, __VA_ARGS__)                                                 \
    APPLY(CWENO_BURGERS, burgers, __VA_ARGS__)                                                     \
    APPLY(CWENO_EULER, euler, __VA_ARGS__)                                                         \
    APPLY(CWENO_SHALLOW_WATER, shallow_water, __VA_ARGS__)
#define EACH_BUILT_IN(APPLY, ...)                                                                  \
    EACH_PLAIN_LAW(APPLY, __VA_ARGS__) APPLY(CWENO_MHD, mhd, __VA_ARGS__)

/* APPLY(type, name, dimensions) for every kernel that has to be built. */
#define EACH_PLAIN_KERNEL(APPLY) EACH_PLAIN_LAW(APPLY, 1) EACH_PLAIN_LAW(APPLY, 2)
#define EACH_BUILT_IN_KERNEL(APPLY)                                                                \
    EACH_BUILT_IN(APPLY, 1) EACH_BUILT_IN(APPLY, 2) EACH_BUILT_IN(APPLY, 3)

/* Unrolled in full, so that a law's state stays in registers. */
#define EACH_LAW_VARIABLE(c, law)                                                                  \
    _Pragma("GCC unroll 9") for (ptrdiff_t c = 0; (c) < law_variables(law); (c)++)

typedef struct {
    cweno_equation_type type;
    int dims;
} law_id;

#define CALL_IF(own, name, function, ...) law.type == (own) ? name##_##function(__VA_ARGS__):

INLINE int law_variables(law_id law) { return EACH_BUILT_IN(CALL_IF, variables, law.dims) 0; }

INLINE void law_flux(law_id law, law_constants k, const vec *u, int d, vec *flux) {
    EACH_BUILT_IN(CALL_IF, flux, k, law.dims, u, d, flux)(void) 0;
}

INLINE waves law_waves(law_id law, law_constants k, const vec *u, int d) {
    return EACH_BUILT_IN(CALL_IF, waves, k, law.dims, u, d)(waves){0};
}

INLINE mask law_admissible(law_id law, const vec *u, double top_speed) {
    return EACH_BUILT_IN(CALL_IF, admissible, law.dims, u, top_speed)(mask){0};
}

#undef CALL_IF

INLINE vec law_speed(law_id law, law_constants k, const vec *u, int d) {
    waves w = law_waves(law, k, u, d);
    return vabs(w.mean) + w.spread;
}

INLINE void law_load(law_id law, const double *block, ptrdiff_t i, vec *u) {
    EACH_LAW_VARIABLE (c, law)
        u[c] = load(block + c * ROW + i);
}

INLINE void law_store_fluxes(law_id law, law_constants k, const vec *u, double *const *out,
                             ptrdiff_t i) {
    vec flux[CWENO_MAX_DIMENSIONS][LAW_MAX_VARIABLES];
    EACH_DIRECTION (d, law.dims)
        law_flux(law, k, u, d, flux[d]);
    EACH_DIRECTION (d, law.dims)
        EACH_LAW_VARIABLE (c, law)
            store(out[d] + c * ROW + i, flux[d][c]);
}

#endif
