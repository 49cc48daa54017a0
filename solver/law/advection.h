/* Linear advection at a constant velocity. A velocity field is compiled like a custom flux. */
#ifndef CWENO_ADVECTION_H
#define CWENO_ADVECTION_H

#include "law/waves.h"

INLINE int advection_variables(int dims) {
    (void)dims;
    return 1;
}

INLINE void advection_flux(law_constants k, int dims, const vec *u, int d, vec *flux) {
    (void)dims;
    flux[0] = k.velocity[d] * u[0];
}

INLINE waves advection_waves(law_constants k, int dims, const vec *u, int d) {
    (void)dims;
    /* Multiplying by zero lets a NaN in u through. */
    return (waves){splat(k.velocity[d]), 0 * u[0]};
}

INLINE mask advection_admissible(int dims, const vec *u, double top_speed) {
    (void)dims, (void)top_speed;
    return finite_lanes(u[0]);
}

static const equation advection_equation = {
    .info = {.name = "advection",
             .description = "A quantity u carried by a given velocity: u_t + div(velocity u) = 0.",
             .conserved = {{"u"}, {"u"}, {"u"}},
             .primitive = {{"u"}, {"u"}, {"u"}}},
};

#endif
