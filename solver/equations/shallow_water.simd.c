/* The shallow water equations over a flat bed, which may be dry: depth and discharges. */
#include "kernel/law.h"

INLINE int law_variables(int dims) { return dims + 1; }

/* Water this thin, in any units, stands still: it keeps 0/0 and underflow out of hu/h. */
INLINE vec velocity(const vec *u, int direction) {
    vec per_depth = choose(less(splat(1e-100), u[0]), 1 / u[0], splat(0));
    return u[1 + direction] * per_depth;
}

INLINE void law_flux(law_constants k, int dims, const vec *u, vec flux[2][LAW_MAX_VARIABLES]) {
    vec p = 0.5 * k.constant * u[0] * u[0];
    EACH_DIRECTION (d, dims) {
        vec v = velocity(u, d);
        flux[d][0] = u[0] * v;
        flux[d][1 + d] = madd(u[1 + d], v, p);
        if (dims == 2)
            flux[d][2 - d] = u[2 - d] * v;
    }
}

INLINE vec law_speed(law_constants k, int dims, const vec *u, int direction) {
    (void)dims;
    return vabs(velocity(u, direction)) + vsqrt(k.constant * u[0]);
}

/* At a dry front a depth of at least zero is not enough: hu/h would run away. */
INLINE mask law_admissible(int dims, const vec *u, double top_speed) {
    mask sound = at_most(splat(0), u[0]);
    EACH_DIRECTION (d, dims)
        sound &= at_most(vabs(u[1 + d]), top_speed * u[0] + 1e-200);
    return sound;
}

#include "kernel/specialise.h"

const equation ISA_NAME(shallow_water) = {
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
    .kernel = {&kernel_1d, &kernel_2d},
};
