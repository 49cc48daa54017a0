/* What carrying tracers through faces and converting them have in common. */
#ifndef CWENO_TRACERS_H
#define CWENO_TRACERS_H

#include "methods/semi_discrete/stencils.h"

/* Of cell k of the faces' lines; NaN where it is dry. */
INLINE vec concentration_at(const face_row *row, int k, ptrdiff_t variable, ptrdiff_t i) {
    const vec density = load(row->cell[k] + i);
    return choose(less(splat(1e-100), density), load(row->cell[k] + variable * ROW + i) / density,
                  splat(NAN));
}

INLINE vec or_else(vec value, vec fallback) { return choose(finite_lanes(value), value, fallback); }

/* That of the cell which `mass` leaves. */
INLINE vec upwind_concentration(vec mass, vec left, vec right) {
    left = or_else(left, or_else(right, splat(0)));
    right = or_else(right, left);
    return choose(less(splat(0), mass), left,
                  choose(less(mass, splat(0)), right, 0.5 * (left + right)));
}

/* The amount nearest to `wanted` that may cross faces with `mass`: both cells' concentrations stay
 * in range if they lose and gain `ratio` times those. The upwind concentration may always cross. */
INLINE vec amount_within(const face_row *row, ptrdiff_t variable, ptrdiff_t i,
                         const double range[2], double ratio, vec mass, vec wanted) {
    const vec left = concentration_at(row, LEFT, variable, i),
              right = concentration_at(row, RIGHT, variable, i);
    const vec own = upwind_concentration(mass, left, right), upwind = mass * own;
    const vec l = or_else(left, own), r = or_else(right, own);
    const vec low = vmin(vmin(l, r), splat(range[0])), high = vmax(vmax(l, r), splat(range[1]));
    const vec left_room = load(row->cell[LEFT] + i) / ratio,
              right_room = load(row->cell[RIGHT] + i) / ratio;
    const vec least =
        vmax(high * mass - (high - l) * left_room, low * mass - (r - low) * right_room);
    const vec most =
        vmin(low * mass + (l - low) * left_room, high * mass + (high - r) * right_room);
    return vmax(vmin(least, upwind), vmin(vmax(most, upwind), or_else(wanted, upwind)));
}

#endif
