/* Ideal magnetohydrodynamics: density, three momenta, total energy, the field, and psi. The method
 * uses psi to carry div B away, and the energy includes psi^2/2 so that this heats nothing on its
 * way (Derigs and others 2018). */
#ifndef CWENO_MHD_H
#define CWENO_MHD_H

#include "law/waves.h"

enum { MHD_ENERGY = 4, MHD_FIELD, MHD_PSI = MHD_FIELD + 3 };

INLINE int mhd_variables(int dims) {
    (void)dims;
    return MHD_PSI + 1;
}

INLINE vec dot_product(const vec *a, const vec *b) {
    return sum_of_three(a[0] * b[0], a[1] * b[1], a[2] * b[2]);
}

INLINE vec mhd_heat(const vec *u, vec volume) {
    const vec stored = dot_product(u + MHD_FIELD, u + MHD_FIELD) + square(u[MHD_PSI]);
    return u[MHD_ENERGY] - 0.5 * madd(dot_product(u + 1, u + 1), volume, stored);
}

INLINE void mhd_flux(law_constants k, int dims, const vec *u, int d, vec *flux) {
    (void)dims;
    const vec volume = 1 / u[0], velocity = u[1 + d] * volume, *field = u + MHD_FIELD;
    const vec pressure = (k.constant - 1) * mhd_heat(u, volume) + 0.5 * dot_product(field, field);
    flux[0] = u[1 + d];
    EACH_DIRECTION (e, 3) {
        const vec stress = u[1 + d] * u[1 + e] * volume - field[d] * field[e];
        flux[1 + e] = e == d ? stress + pressure : stress;
        flux[MHD_FIELD + e] = (u[1 + d] * field[e] - u[1 + e] * field[d]) * volume;
    }
    flux[MHD_ENERGY] =
        (u[MHD_ENERGY] + pressure) * velocity - field[d] * dot_product(u + 1, field) * volume;
    flux[MHD_PSI] = u[MHD_PSI] * velocity;
}

INLINE waves mhd_waves(law_constants k, int dims, const vec *u, int d) {
    (void)dims;
    const vec volume = 1 / u[0], *field = u + MHD_FIELD;
    const vec stiffness = k.constant * (k.constant - 1) * mhd_heat(u, volume);
    const vec whole = dot_product(field, field);
    const vec across = square(field[(d + 1) % 3]) + square(field[(d + 2) % 3]);
    const vec split = vsqrt(square(stiffness - whole) + 4 * stiffness * across);
    return (waves){u[1 + d] * volume, vsqrt(0.5 * volume * (stiffness + whole + split))};
}

INLINE mask mhd_admissible(int dims, const vec *u, double top_speed) {
    (void)dims, (void)top_speed;
    return less(splat(0), u[0]) & less(splat(0), mhd_heat(u, 1 / u[0]));
}

#define MHD_PRESSURE                                                                               \
    "(constant_ - 1)*(E - (mx*u + my*v + mz*w + Bx*Bx + By*By + Bz*Bz + psi*psi)/2)"
#define MHD_DERIVED(divergence)                                                                    \
    { "mx/rho", "my/rho", "mz/rho", MHD_PRESSURE, divergence }
#define IN_ANY_DIMENSION(...)                                                                      \
    {                                                                                              \
        {__VA_ARGS__}, {__VA_ARGS__}, { __VA_ARGS__ }                                              \
    }

static const equation mhd_equation = {
    .info = {.name = "mhd",
             .description = "Ideal magnetohydrodynamics, with a magnetic pressure of B^2/2.",
             .constant_name = "gamma",
             .constant_default = 5.0 / 3,
             .constant_above = 1,
             .conserved = IN_ANY_DIMENSION("rho", "mx", "my", "mz", "E", "Bx", "By", "Bz", "psi"),
             .primitive = IN_ANY_DIMENSION("rho", "u", "v", "w", "p", "Bx", "By", "Bz", "psi"),
             .derived = IN_ANY_DIMENSION("u", "v", "w", "p", "div_B")},
    .derived = {MHD_DERIVED("diff(Bx, x)"), MHD_DERIVED("diff(Bx, x) + diff(By, y)"),
                MHD_DERIVED("diff(Bx, x) + diff(By, y) + diff(Bz, z)")},
    .from_primitive = IN_ANY_DIMENSION(
        "rho", "rho*u", "rho*v", "rho*w",
        "p/(constant_ - 1) + (rho*(u*u + v*v + w*w) + Bx*Bx + By*By + Bz*Bz + psi*psi)/2", "Bx",
        "By", "Bz", "psi"),
    .inadmissible = "density or pressure is not positive",
    /* A wall conducts perfectly. */
    .odd = {{[1] = true, [MHD_FIELD] = true},
            {[2] = true, [MHD_FIELD + 1] = true},
            {[3] = true, [MHD_FIELD + 2] = true}},
};

#endif
