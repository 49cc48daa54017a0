/* The Euler equations of an ideal gas: density, a momentum per direction, total energy. */
#ifndef CWENO_EULER_H
#define CWENO_EULER_H

#include "law/waves.h"

INLINE int euler_variables(int dims) { return dims + 2; }

INLINE vec momentum_squared(int dims, const vec *u) {
    return dims == 3   ? sum_of_three(square(u[1]), square(u[2]), square(u[3]))
           : dims == 2 ? square(u[1]) + square(u[2])
                       : square(u[1]);
}

INLINE vec gas_pressure(double gamma, int dims, const vec *u, vec volume) {
    return nmadd(0.5 * (gamma - 1) * momentum_squared(dims, u), volume, (gamma - 1) * u[dims + 1]);
}

INLINE void euler_flux(law_constants k, int dims, const vec *u, int d, vec *flux) {
    vec volume = 1 / u[0], velocity = u[1 + d] * volume;
    vec p = gas_pressure(k.constant, dims, u, volume);
    flux[0] = u[1 + d];
    EACH_DIRECTION (e, dims)
        flux[1 + e] = e == d ? madd(u[1 + d], velocity, p) : u[1 + d] * u[1 + e] * volume;
    flux[dims + 1] = (u[dims + 1] + p) * velocity;
}

INLINE waves euler_waves(law_constants k, int dims, const vec *u, int d) {
    vec volume = 1 / u[0];
    return (waves){u[1 + d] * volume,
                   vsqrt(k.constant * volume * gas_pressure(k.constant, dims, u, volume))};
}

INLINE mask euler_admissible(int dims, const vec *u, double top_speed) {
    (void)top_speed;
    return less(splat(0), u[0]) & less(momentum_squared(dims, u), 2 * u[0] * u[dims + 1]);
}

static const equation euler_equation = {
    .info = {.name = "euler",
             .description = "Compressible flow of an ideal gas.",
             .constant_name = "gamma",
             .constant_default = 1.4,
             .constant_above = 1,
             .conserved = {{"rho", "mx", "E"},
                           {"rho", "mx", "my", "E"},
                           {"rho", "mx", "my", "mz", "E"}},
             .primitive = {{"rho", "u", "p"}, {"rho", "u", "v", "p"}, {"rho", "u", "v", "w", "p"}},
             .derived = {{"u", "p"}, {"u", "v", "p"}, {"u", "v", "w", "p"}}},
    .derived = {{"mx/rho", "(constant_ - 1)*(E - mx*u/2)"},
                {"mx/rho", "my/rho", "(constant_ - 1)*(E - (mx*u + my*v)/2)"},
                {"mx/rho", "my/rho", "mz/rho", "(constant_ - 1)*(E - (mx*u + my*v + mz*w)/2)"}},
    .from_primitive = {{"rho", "rho*u", "p/(constant_ - 1) + rho*(u*u)/2"},
                       {"rho", "rho*u", "rho*v", "p/(constant_ - 1) + rho*(u*u + v*v)/2"},
                       {"rho", "rho*u", "rho*v", "rho*w",
                        "p/(constant_ - 1) + rho*(u*u + v*v + w*w)/2"}},
    .inadmissible = "density or pressure is not positive",
    .odd = {{[1] = true}, {[2] = true}, {[3] = true}},
};

#endif
