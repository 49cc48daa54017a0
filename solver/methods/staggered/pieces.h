/* The last stage of a step. A cell's piece on side (a, b), each -1 or 1, is
 *
 *     average + a tilt_x + b tilt_y + a b twist + gain,
 *
 * and a staggered cell is the mean of the pieces that it covers. That conserves whatever the tilts
 * and the twist are, so they can be limited cell by cell. The gain is the source's. */
#ifndef CWENO_PIECES_H
#define CWENO_PIECES_H

#include "methods/staggered/weights.h"

typedef struct {
    vec part[TILTS];
    vec averages; /* summed over this cell and those that share its lower left corner */
} tilts;

/* One variable's inputs. */
typedef struct {
    stencil averages, mean[RATES];
    const double *weights;
    double factor[RATES];
    /* The correction for curvature along a side is damping[0] + damping[1] * the central weight. */
    double damping[2], source_damping[2];
} piece_inputs;

INLINE stencil shifted(stencil rows, ptrdiff_t by) {
    return (stencil){rows.below + by, rows.here + by, rows.above + by};
}

INLINE piece_inputs piece_inputs_of(const stepper *step, ptrdiff_t c) {
    const weighting *w = &step->weighting;
    const step_plan *plan = step->plan;
    bool damped = w->weights == CWENO_WEIGHTS_AUTO;
    double per_weight = uses_simpson(w) ? 1.0 / 6 : 1 / (1 + RADAU_WEIGHT);
    piece_inputs in = {
        .averages = shifted(ring_stencil(&step->averages, 4), c * ROW),
        .weights = step->weights.at[4] + c * w->weight_stride,
        .factor = {plan->ratio[0] * (2 * per_weight), plan->ratio[1] * (2 * per_weight),
                   plan->dt * per_weight},
        .damping = {damped ? 0 : 1.0 / 12, damped ? 1.0 / 6 : 0},
    };
    /* A correction that varies from cell to cell changes the total of a source that is given, and
     * the means of a thin one need none. */
    const model *m = step->evaluator->model;
    const bool fixed = m->means.context || m->source_is_given[c];
    in.source_damping[0] = m->means.context ? 0 : fixed ? 1.0 / 12 : in.damping[0];
    in.source_damping[1] = fixed ? 0 : in.damping[1];
    for (int r = 0; r < RATES; r++)
        in.mean[r] = shifted(ring_stencil(&step->rate[r], 4), c * ROW);
    return in;
}

INLINE vec corner_sum(int dims, stencil rows, ptrdiff_t i) {
    const double *here = rows.here + i, *below = rows.below + i;
    if (dims == 1)
        return load_before(here) + load(here);
    return (load_before(below) + load(here)) + (load(below) + load_before(here));
}

INLINE tilts tilts_at(int dims, bool has_source, const piece_inputs *in, ptrdiff_t i) {
    vec central = load_weight(in->weights, CENTRE, i);
    vec correction = madd(splat(in->damping[1]), central, splat(in->damping[0]));
    tilts t = {0};
    EACH_DIRECTION (d, dims) {
        vec flux = load(in->mean[d].here + i);
        if (dims == 2)
            flux = nmadd(correction, second_difference(along(in->mean[d], i, 1 - d)), flux);
        vec slope = twice_slope(along(in->averages, i, d), load_weight(in->weights, d, i));
        t.part[d] = madd(splat(in->factor[d]), flux, 0.125 * slope);
    }
    if (dims == 2)
        t.part[TWIST] =
            central * (1.0 / 32) *
            corner_difference(around(in->averages.below + i), around(in->averages.above + i));
    t.averages = corner_sum(dims, in->averages, i);
    correction = madd(splat(in->source_damping[1]), central, splat(in->source_damping[0]));
    if (has_source)
        t.part[GAIN] = in->factor[SOURCE] * nmadd(correction, laplacian(dims, in->mean[SOURCE], i),
                                                  load(in->mean[SOURCE].here + i));
    return t;
}

INLINE tilts load_tilts(int dims, const stepper *step, ptrdiff_t at) {
    tilts t = {.averages = corner_sum(dims, ring_stencil(&step->averages, 4), at)};
    for (int k = 0; k < TILTS; k++)
        t.part[k] = load(step->scratch.tilts[k] + at);
    return t;
}

/* The pieces less the average, by side. */
INLINE void deviations(int dims, bool has_source, tilts t, vec deviation[SIDES]) {
    if (dims == 2) {
        vec rising = t.part[TILT_X] + t.part[TILT_Y], falling = t.part[TILT_X] - t.part[TILT_Y];
        vec even = t.part[TWIST], odd = -t.part[TWIST];
        if (has_source) {
            even += t.part[GAIN];
            odd += t.part[GAIN];
        }
        deviation[NE] = even + rising;
        deviation[SW] = even - rising;
        deviation[SE] = odd + falling;
        deviation[NW] = odd - falling;
    } else {
        deviation[NE] = has_source ? t.part[GAIN] + t.part[TILT_X] : t.part[TILT_X];
        deviation[SW] = has_source ? t.part[GAIN] - t.part[TILT_X] : -t.part[TILT_X];
        deviation[SE] = deviation[NW] = splat(0);
    }
}

/* Joins one variable's pieces along a row. Averages and deviations are summed apart, so that a
 * constant state stays constant to the bit. */
typedef struct {
    double *upper_east, *upper_west, *row;
    vec last[SIDES];
} joiner;

INLINE joiner joiner_of(const stepper *step, ptrdiff_t c, double *row) {
    return (joiner){.upper_east = step->upper_pieces[0] + c * ROW,
                    .upper_west = step->upper_pieces[1] + c * ROW,
                    .row = row + c * ROW};
}

INLINE void join(int dims, bool has_source, joiner *j, tilts t, ptrdiff_t i) {
    vec own[SIDES];
    deviations(dims, has_source, t, own);
    vec from_west = shift_in(j->last[NE], own[NE]);
    j->last[NE] = own[NE];
    if (dims == 1) {
        store(j->row + i, 0.5 * (t.averages + (from_west + own[SW])));
        return;
    }
    vec sum = (load(j->upper_east + i) + own[SW]) +
              (load(j->upper_west + i) + shift_in(j->last[SE], own[SE]));
    j->last[SE] = own[SE];
    store(j->upper_east + i, from_west);
    store(j->upper_west + i, own[NW]);
    store(j->row + i, 0.25 * (t.averages + sum));
}

#endif
