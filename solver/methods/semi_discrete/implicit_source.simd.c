/* A stiff source, by the backward Euler method at each point. A steady state solves the same
 * equation whatever the step, and a fast relaxation lands on its limit. */
#include "law/matrices.h"
#include "methods/semi_discrete/tiles.h"

enum { ROUNDS = 60 };

/* One round of Newton's iteration on a vector of cells. Returns where it has converged. A cell that
 * has, or that is solid, stays as it is. */
static mask improve(face_work *work, double dt, const double *wanted, const double *source,
                    ptrdiff_t i, mask done, double *u) {
    const int n = work->model->variables;
    vec a[MAX_ENTRIES], change[CWENO_MAX_VARIABLES] = {0};
    load_matrix(n, work->worker->evaluator.matrices, i, a);
    for (int k = 0; k < n * n; k++)
        a[k] = choose(finite_lanes(a[k]), -dt * a[k], splat(0)) + (k % (n + 1) ? 0.0 : 1.0);
    for (ptrdiff_t c = 0; c < n; c++)
        change[c] = madd(splat(dt), load(source + c * ROW + i),
                         load(wanted + c * ROW + i) - load(u + c * ROW + i));
    solve_in_place(n, a, change);
    mask moving = less(splat(0), splat(0));
    for (ptrdiff_t c = 0; c < n; c++) {
        const vec value = load(u + c * ROW + i);
        const double span = work->plan->scale[c] > 0 ? 1 / work->plan->scale[c] : 0;
        moving |= less(1e-9 * vabs(value) + 1e-13 * span, vabs(change[c]));
        /* Rates such as c/(k + c) have a pole just past zero, and a false root beyond it. So a
         * variable comes close to zero before it may cross. */
        const mask crosses = less(value * (value + change[c]), splat(0)) &
                             less(1e-16 * vabs(change[c]) + 1e-13 * span, vabs(value));
        store(u + c * ROW + i,
              choose(done, value, choose(crosses, 1e-4 * value, value + change[c])));
    }
    return done | (mask)~moving;
}

static void solve_batch(face_work *work, const double *guess, const place *where, double dt,
                        double *state) {
    const model *m = work->model;
    evaluator *e = &work->worker->evaluator;
    double *u = work->packed[0], *source = work->packed[1];
    const size_t bytes = (size_t)where->count * sizeof *u;
    mask done[BATCH / LANES];
    EACH_VECTOR (i, where->count)
        done[i / LANES] = less(splat(0), splat(0));
    for (ptrdiff_t c = 0; c < m->variables; c++)
        memcpy(u + c * ROW, (m->source_is_given[c] ? state : guess) + c * ROW, bytes);
    bool open = true;
    for (int round = 0; round < ROUNDS && open; round++) {
        evaluate_source(e, u, where, source);
        evaluate_source_jacobians(e, u, where);
        open = false;
        EACH_VECTOR (i, where->count) {
            if (!all(done[i / LANES]))
                done[i / LANES] = improve(work, dt, state, source, i, done[i / LANES], u);
            open |= !all(done[i / LANES]);
        }
    }
    /* A cell that has not converged fails the step. */
    for (ptrdiff_t c = 0; c < m->variables; c++)
        EACH_VECTOR (i, where->count)
            store(state + c * ROW + i, choose(done[i / LANES], load(u + c * ROW + i), splat(NAN)));
}

void solve_source(face_work *work, const double *guess, const place *where, double dt,
                  double *state) {
    for (int first = 0; first < where->count; first += BATCH) {
        const place part = shifted_place(*where, first, min_int(BATCH, where->count - first));
        solve_batch(work, guess + first, &part, dt, state + first);
    }
}
