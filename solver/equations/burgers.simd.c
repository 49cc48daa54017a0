/* The inviscid Burgers equation. u is a velocity, so a wall reverses it. */
#include "kernel/law.h"

INLINE int law_variables(int dims) {
    (void)dims;
    return 1;
}

INLINE void law_flux(law_constants k, int dims, const vec *u, vec flux[2][LAW_MAX_VARIABLES]) {
    (void)k;
    EACH_DIRECTION (d, dims)
        flux[d][0] = 0.5 * u[0] * u[0];
}

INLINE vec law_speed(law_constants k, int dims, const vec *u, int direction) {
    (void)k, (void)dims, (void)direction;
    return vabs(u[0]);
}

INLINE mask law_admissible(int dims, const vec *u, double top_speed) {
    (void)dims, (void)top_speed;
    return finite_lanes(u[0]);
}

#include "kernel/specialise.h"

const equation ISA_NAME(burgers) = {
    .info = {.name = "burgers",
             .description = "The inviscid Burgers equation, with flux u^2/2 in each direction.",
             .conserved = {{"u"}, {"u"}},
             .primitive = {{"u"}, {"u"}}},
    .characteristic_speed = "u",
    .odd = {{true}, {true}},
    .kernel = {&kernel_1d, &kernel_2d},
};
