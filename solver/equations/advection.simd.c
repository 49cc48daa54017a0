/* Linear advection at a constant velocity. A velocity field goes through the general kernel. */
#include "kernel/law.h"

INLINE int law_variables(int dims) {
    (void)dims;
    return 1;
}

INLINE void law_flux(law_constants k, int dims, const vec *u, vec flux[2][LAW_MAX_VARIABLES]) {
    EACH_DIRECTION (d, dims)
        flux[d][0] = k.velocity[d] * u[0];
}

INLINE vec law_speed(law_constants k, int dims, const vec *u, int direction) {
    (void)dims;
    /* Multiplying by zero lets a NaN in u through. */
    return fabs(k.velocity[direction]) + 0 * u[0];
}

INLINE mask law_admissible(int dims, const vec *u, double top_speed) {
    (void)dims, (void)top_speed;
    return finite_lanes(u[0]);
}

#include "kernel/specialise.h"

const equation ISA_NAME(advection) = {
    .info = {.name = "advection",
             .description = "A quantity u carried by a given velocity: u_t + div(velocity u) = 0.",
             .conserved = {{"u"}, {"u"}},
             .primitive = {{"u"}, {"u"}}},
    .kernel = {&kernel_1d, &kernel_2d},
};
