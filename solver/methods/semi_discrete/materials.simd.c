/* Finds changes of material from a flux's coefficients, the parts of it that depend on position
 * alone. Each is measured against its own size nearby, so neither units nor contrast matter. */
#include "methods/semi_discrete/stencils.h"

/* Of the seven cells from `c` on. */
INLINE vec sixth_difference(const vec *c) {
    vec sum = nmadd(splat(6), c[1] + c[5], c[0] + c[6]);
    return nmadd(splat(20), c[3], madd(splat(15), c[2] + c[4], sum));
}

/* A coefficient jumps where it doubles, or changes far more than on either side. */
INLINE mask jumps_after(const vec c[LINE], int k, vec least) {
    vec change = vabs(c[k + 1] - c[k]);
    vec around = vabs(c[k] - c[k - 1]) + vabs(c[k + 2] - c[k + 1]);
    return less(least, change) &
           (less(0.5 * vmax(vabs(c[k]), vabs(c[k + 1])), change) | less(4 * around, change));
}

INLINE void mark(unsigned char *material, unsigned lanes, unsigned flag) {
    for (; lanes; lanes &= lanes - 1)
        material[__builtin_ctz(lanes)] |= flag;
}

bool find_materials(face_work *work, const face_row *row, int direction) {
    const model *m = work->model;
    const int first = m->first_coefficient[direction], end = m->first_coefficient[direction + 1];
    if (first == end || m->transport != EXPR_NONE)
        return false;
    /* A system has states of rest to keep, which even the foot of a steep slope would disturb. */
    const double steepness = m->variables > 1 ? 3e-3 : 0.1, noise = m->variables > 1 ? 1e-10 : 1e-5;
    unsigned any = 0;
    memset(work->material, 0, (size_t)row->count);
    for (ptrdiff_t r = first; r < end; r++)
        EACH_VECTOR (i, row->count) {
            vec c[LINE];
            load_line(row->cell, row->to_coefficients + r * ROW + i, c);
            vec least = noise * vmax(vabs(c[LEFT]), vabs(c[RIGHT]));
            vec slope = (vabs(c[3] - c[2]) + vabs(c[5] - c[4])) + vabs(c[4] - c[3]);
            vec sixth = vmax(vabs(sixth_difference(c)), vabs(sixth_difference(c + 1)));
            const unsigned lanes =
                mask_bits(less(madd(splat(steepness / 3), slope, least), sixth)) &
                lanes_below(row->count, i);
            if (!lanes)
                continue;
            any |= lanes;
            mark(work->material + i, lanes, MATERIAL_UNRESOLVED);
            mark(work->material + i, lanes & ~mask_bits(equal(c[LEFT], c[RIGHT])),
                 MATERIAL_CHANGES);
            for (int k = 1; k <= 5; k++)
                mark(work->material + i, lanes & mask_bits(jumps_after(c, k, least)), 1U << k);
        }
    return any != 0;
}
