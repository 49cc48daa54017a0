/* The inviscid Burgers equation. u is a velocity, so a wall reverses it. */
#ifndef CWENO_BURGERS_H
#define CWENO_BURGERS_H

#include "law/waves.h"

INLINE int burgers_variables(int dims) {
    (void)dims;
    return 1;
}

INLINE void burgers_flux(law_constants k, int dims, const vec *u, int d, vec *flux) {
    (void)k, (void)dims, (void)d;
    flux[0] = 0.5 * u[0] * u[0];
}

INLINE waves burgers_waves(law_constants k, int dims, const vec *u, int d) {
    (void)k, (void)dims, (void)d;
    return (waves){u[0], splat(0)};
}

INLINE mask burgers_admissible(int dims, const vec *u, double top_speed) {
    (void)dims, (void)top_speed;
    return finite_lanes(u[0]);
}

static const equation burgers_equation = {
    .info = {.name = "burgers",
             .description = "The inviscid Burgers equation, with flux u^2/2 in each direction.",
             .conserved = {{"u"}, {"u"}, {"u"}},
             .primitive = {{"u"}, {"u"}, {"u"}}},
    .characteristic_speed = "u",
    .odd = {{true}, {true}, {true}},
};

#endif
