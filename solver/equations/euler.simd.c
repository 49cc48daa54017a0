/* The Euler equations of an ideal gas: density, a momentum per direction, total energy. */
#include "kernel/law.h"

INLINE int law_variables(int dims) { return dims + 2; }

INLINE vec momentum_squared(int dims, const vec *u) {
    return dims == 2 ? u[1] * u[1] + u[2] * u[2] : u[1] * u[1];
}

INLINE vec pressure(double gamma, int dims, const vec *u, vec volume) {
    return nmadd(0.5 * (gamma - 1) * momentum_squared(dims, u), volume, (gamma - 1) * u[dims + 1]);
}

INLINE void law_flux(law_constants k, int dims, const vec *u, vec flux[2][LAW_MAX_VARIABLES]) {
    vec volume = 1 / u[0];
    vec p = pressure(k.constant, dims, u, volume);
    EACH_DIRECTION (d, dims) {
        vec velocity = u[1 + d] * volume;
        flux[d][0] = u[1 + d];
        flux[d][1 + d] = madd(u[1 + d], velocity, p);
        if (dims == 2)
            flux[d][2 - d] = u[1] * u[2] * volume;
        flux[d][dims + 1] = (u[dims + 1] + p) * velocity;
    }
}

INLINE vec law_speed(law_constants k, int dims, const vec *u, int direction) {
    vec volume = 1 / u[0];
    vec sound = vsqrt(k.constant * volume * pressure(k.constant, dims, u, volume));
    return vabs(u[1 + direction] * volume) + sound;
}

INLINE mask law_admissible(int dims, const vec *u, double top_speed) {
    (void)top_speed;
    return less(splat(0), u[0]) & less(momentum_squared(dims, u), 2 * u[0] * u[dims + 1]);
}

#include "kernel/specialise.h"

const equation ISA_NAME(euler) = {
    .info = {.name = "euler",
             .description = "Compressible flow of an ideal gas.",
             .constant_name = "gamma",
             .constant_default = 1.4,
             .constant_above = 1,
             .conserved = {{"rho", "mx", "E"}, {"rho", "mx", "my", "E"}},
             .primitive = {{"rho", "u", "p"}, {"rho", "u", "v", "p"}},
             .derived = {{"u", "p"}, {"u", "v", "p"}}},
    .derived = {{"mx/rho", "(constant_ - 1)*(E - mx*u/2)"},
                {"mx/rho", "my/rho", "(constant_ - 1)*(E - (mx*u + my*v)/2)"}},
    .from_primitive = {{"rho", "rho*u", "p/(constant_ - 1) + rho*(u*u)/2"},
                       {"rho", "rho*u", "rho*v", "p/(constant_ - 1) + rho*(u*u + v*v)/2"}},
    .inadmissible = "density or pressure is not positive",
    .odd = {{[1] = true}, {[2] = true}},
    .kernel = {&kernel_1d, &kernel_2d},
};
