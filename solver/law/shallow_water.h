/* The shallow water equations over a flat bed, which may be dry: depth and discharges. */
#ifndef CWENO_SHALLOW_WATER_H
#define CWENO_SHALLOW_WATER_H

#include "law/waves.h"

INLINE int shallow_water_variables(int dims) { return dims + 1; }

/* Water this thin, in any units, stands still: it keeps 0/0 and underflow out of hu/h. */
INLINE vec water_velocity(const vec *u, int d) {
    vec per_depth = choose(less(splat(1e-100), u[0]), 1 / u[0], splat(0));
    return u[1 + d] * per_depth;
}

INLINE void shallow_water_flux(law_constants k, int dims, const vec *u, int d, vec *flux) {
    vec p = 0.5 * k.constant * u[0] * u[0], v = water_velocity(u, d);
    flux[0] = u[0] * v;
    EACH_DIRECTION (e, dims)
        flux[1 + e] = e == d ? madd(u[1 + d], v, p) : u[1 + e] * v;
}

INLINE waves shallow_water_waves(law_constants k, int dims, const vec *u, int d) {
    (void)dims;
    return (waves){water_velocity(u, d), vsqrt(k.constant * u[0])};
}

/* At a dry front a depth of at least zero is not enough: hu/h would run away. */
INLINE mask shallow_water_admissible(int dims, const vec *u, double top_speed) {
    mask sound = at_most(splat(0), u[0]);
    EACH_DIRECTION (d, dims)
        sound &= at_most(vabs(u[1 + d]), top_speed * u[0] + 1e-200);
    return sound;
}

static const equation shallow_water_equation = {
    .info = {.name = "shallow_water",
             .description = "Shallow water over a flat bed, with dry fronts.",
             .constant_name = "gravity",
             .constant_default = 9.81,
             .conserved = {{"h", "hu"}, {"h", "hu", "hv"}},
             .primitive = {{"h", "u"}, {"h", "u", "v"}},
             .derived = {{"u"}, {"u", "v"}}},
    .derived = {{"h > 1e-100 ? hu/h : 0"}, {"h > 1e-100 ? hu/h : 0", "h > 1e-100 ? hv/h : 0"}},
    .from_primitive = {{"h", "h*u"}, {"h", "h*u", "h*v"}},
    .inadmissible = "the depth is negative, or a dry cell has a discharge",
    .odd = {{[1] = true}, {[2] = true}},
};

#endif
