/* A stage makes each cell a mean of the states u -+ ratio (F - f(u)) of its faces. So it stays
 * admissible if those are, as they are with Rusanov's flux. Limiting a face's flux conserves. */
#include "methods/semi_discrete/stencils.h"

static void count_limited(face_work *work, const face_row *row, mask unchanged, ptrdiff_t i) {
    work->worker->limited_cells +=
        __builtin_popcount(~mask_bits(unchanged) & lanes_below(row->counted, i));
}

/* For a scalar's range the fluxes that will do are an interval, and the nearest one is taken. */
static void keep_range(face_work *work, const face_row *row, double *flux) {
    const double per_ratio = 1 / work->plan->guard_ratio[row->direction];
    const double *range = work->plan->range;
    EACH_VECTOR (i, row->count) {
        const double *l = row->cell[LEFT] + i, *r = row->cell[RIGHT] + i;
        vec left = load(l), right = load(r), given = load(flux + i);
        vec left_flux = load(l + row->to_flux), right_flux = load(r + row->to_flux);
        vec low = vmin(vmin(left, right), splat(range[0]));
        vec high = vmax(vmax(left, right), splat(range[1]));
        vec least =
            vmax(left_flux + (left - high) * per_ratio, right_flux + (low - right) * per_ratio);
        vec most =
            vmin(left_flux + (left - low) * per_ratio, right_flux + (high - right) * per_ratio);
        /* If round-off or a speed that has grown leaves no interval, its middle is the least harm.
         */
        vec limited =
            choose(less(most, least), 0.5 * (least + most), vmax(least, vmin(most, given)));
        store(flux + i, limited);
        count_limited(work, row, at_most(vabs(limited - given), 1e-9 * per_ratio * (high - low)),
                      i);
    }
}

static void flag_fast_states(face_work *work, const face_row *row, int side, const double *state) {
    evaluate_waves(&work->worker->evaluator, state, &row->beside[side], row->direction,
                   work->waves);
    EACH_VECTOR (i, row->count)
        store(work->flags + i,
              choose(is_within_reach(work, row->direction, i), load(work->flags + i), splat(1)));
}

/* Flags the faces whose states are inadmissible, and says whether there are any. Each is tried a
 * little further out than it is, so that rounding cannot take a cell over the edge. */
static bool flag_faces(face_work *work, const face_row *row, const double *flux) {
    const double ratio = (1 + 1e-7) * work->plan->guard_ratio[row->direction];
    double *state = work->packed[0];
    memset(work->flags, 0, (size_t)padded(row->count) * sizeof *work->flags);
    for (int side = 0; side < 2; side++) {
        const double *cell = row->cell[LEFT + side];
        for (ptrdiff_t c = 0; c < work->model->variables; c++)
            EACH_VECTOR (i, row->count) {
                const ptrdiff_t at = c * ROW + i;
                vec excess = load(flux + at) - load(cell + row->to_flux + at);
                store(state + at, madd(splat(side ? ratio : -ratio), excess, load(cell + at)));
            }
        if (model_is_mhd(work->model))
            allow_for_divergence(row, side, -ratio, state);
        evaluate_flags(&work->worker->evaluator, state, &row->beside[side], work->plan->any_speed,
                       work->flags);
        if (outruns_step_near_vacuum(work->model))
            flag_fast_states(work, row, side, state);
    }
    unsigned any = 0;
    EACH_VECTOR (i, row->count)
        any |= ~mask_bits(equal(load(work->flags + i), splat(0))) & lanes_below(row->count, i);
    return any != 0;
}

static void take_rusanov(face_work *work, const face_row *row, double *flux) {
    double *const waves[2] = {work->waves, work->waves + (ptrdiff_t)2 * ROW};
    for (int side = 0; side < 2; side++)
        evaluate_waves(&work->worker->evaluator, row->cell[LEFT + side], &row->beside[side],
                       row->direction, waves[side]);
    EACH_VECTOR (i, row->count) {
        mask sound = equal(load(work->flags + i), splat(0));
        if (all(sound))
            continue;
        vec slowest, fastest;
        wave_bounds(waves[0] + i, waves[1] + i, &slowest, &fastest);
        vec speed = vmax(-slowest, fastest);
        for (ptrdiff_t at = i; at < (ptrdiff_t)work->model->variables * ROW; at += ROW) {
            const double *l = row->cell[LEFT] + at, *r = row->cell[RIGHT] + at;
            vec sum = load(l + row->to_flux) + load(r + row->to_flux);
            store(flux + at,
                  choose(sound, load(flux + at), 0.5 * nmadd(speed, load(r) - load(l), sum)));
        }
        count_limited(work, row, sound, i);
    }
}

void guard_fluxes(face_work *work, const face_row *row, double *flux) {
    if (work->plan->range)
        keep_range(work, row, flux);
    if (work->model->has_bounds && flag_faces(work, row, flux))
        take_rusanov(work, row, flux);
}
