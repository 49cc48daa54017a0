/* What a stage does to open water cell by cell. */
#include "methods/semi_discrete/tiles.h"

/* The exponent's bits are divided by three, and Newton's iteration does the rest. */
INLINE vec inverse_cube_root(vec x) {
    const vec_bits bits = (vec_bits)x & INT64_MAX;
    vec_bits third = (bits >> 2) + (bits >> 4);
    third += third >> 4;
    third += third >> 8;
    third += third >> 16;
    vec root = (vec)(0x553ef0ff289dd796 - third);
    for (int round = 0; round < 4; round++)
        root = madd(root * (1.0 / 3), nmadd(x * root, root * root, splat(1)), root);
    return root;
}

INLINE vec discharge_of(int n, const double *state) {
    return n == 3 ? vsqrt(square(load(state + ROW)) + square(load(state + ROW + ROW)))
                  : vabs(load(state + ROW));
}

/* Weak friction is explicit, which keeps the order in time. Strong friction is implicit, for which
 * a quadratic law has a formula. Both have the same steady states. */
void rub_water(const model *m, const double *before, int count, double dt, double *state) {
    const int n = 1 + m->dims;
    EACH_VECTOR (i, count) {
        const vec given = dt * load(before + to_ground(m, GROUND_FRICTION) + i);
        vec drag[2];
        for (int k = 0; k < 2; k++) {
            const double *u = (k ? state : before) + i;
            const vec h = vmax(load(u), splat(1e-60));
            drag[k] = given * discharge_of(n, u) / square(h);
            if (m->problem->equation.manning)
                drag[k] *= inverse_cube_root(h);
        }
        const mask weak = less(vmax(drag[0], drag[1]), splat(0.05));
        /* Gravity pulled on the old depth. Were friction to balance that at the new one, the
         * discharge would lag behind the depth, and ripples would grow on a slope. */
        const vec ratio =
            vmax(load(before + i), splat(1e-60)) / vmax(load(state + i), splat(1e-60));
        drag[1] *= vmax(splat(0.5), vmin(ratio, splat(2)));
        const vec share = 1 / (0.5 + vsqrt(0.25 + drag[1]));
        for (ptrdiff_t at = ROW + i; at < (ptrdiff_t)n * ROW; at += ROW)
            store(state + at, choose(weak, nmadd(drag[0], load(before + at), load(state + at)),
                                     share * load(state + at)));
    }
}

/* A depth below zero that is neither round-off nor a sink's doing stays, and fails the step. */
void settle_water(const face_work *work, const double *before, int count, bool has_sink,
                  double *state) {
    const double film = work->plan->film;
    EACH_VECTOR (i, count) {
        vec h = load(state + i);
        if (all(less(splat(film), h)))
            continue;
        const vec least = has_sink ? splat(-INFINITY) : -1e-13 * load(before + i) - 1e-9 * film;
        h = choose(less(h, splat(0)) & at_most(least, h), splat(0), h);
        store(state + i, h);
        vec share =
            choose(less(splat(film), h), splat(1), 2 * square(h) / (square(h) + film * film));
        share = choose(at_most(h, splat(1e-100)), splat(0), share);
        for (ptrdiff_t c = 1; c <= work->model->dims; c++)
            store(state + c * ROW + i, share * load(state + c * ROW + i));
    }
}
