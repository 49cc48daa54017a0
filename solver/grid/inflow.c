/* An inflow's expressions are averaged over the cells outside. One that is given on the side alone,
 * such as sin(t), would then be flat across those cells and arrive late by a part of a cell. For a
 * scalar law each point outside takes the value with which it will reach the side, which keeps
 * third order. */
#include "grid/inflow.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

/* The spare rows start with the axes of the points at which values arrive. */
enum {
    WHEN = TIME_AXIS * ROW,
    TRAVEL = AXES * ROW,
    CHANGE = TRAVEL + ROW,
    NOW = CHANGE + ROW,
    SPEEDS = NOW + ROW
};

/* Whether the inflow switches or pulses while a wave crosses the cells outside. Steps follow that
 * at its own time, so a state of centre values must not meet it earlier. */
static bool is_abrupt(sampling *s, const points *at, ptrdiff_t normal, const double *speeds) {
    const model *m = s->sampler->model;
    double crossing = 0;
    for (int i = 0; i < at->count; i++)
        crossing = fmax(crossing, fmin(m->length[normal] / fabs(speeds[i]), m->problem->time.end));
    space_time around = region_of_run(m, 0);
    around.axis[TIME_AXIS] = interval_input(fmax(0, at->t[0] - MAX_GHOST * crossing),
                                            at->t[0] + MAX_GHOST * crossing, crossing / 2);
    return watch_roughness(&s->sampler->watch, &around, s->scan.workspace) > 0;
}

static void sample_arrivals(sampling *s, const points *at, double *values) {
    const model *m = s->sampler->model;
    const cweno_side side = ((const inflow *)s->sampler->context)->side;
    const ptrdiff_t normal = side / 2;
    const double edge = side % 2 ? m->problem->grid.high[normal] : m->problem->grid.low[normal];
    const double *const from[] = {at->x, at->y, at->z}, *across = from[normal];
    const size_t bytes = (size_t)at->count * sizeof *values;
    double *rows = s->spare;
    const points arrival = points_in(rows, at->count);

    sample_expressions(s, at, values);
    memcpy(rows + NOW, values, bytes);
    memset(rows + TRAVEL, 0, bytes);
    for (int round = 0; round < 8; round++) {
        evaluate_program(&s->evaluator, m->characteristic_speed, values,
                         &(place){.count = at->count}, rows + SPEEDS, m->dims);
        if (round == 0 && s->keeps_centres &&
            is_abrupt(s, at, normal, rows + SPEEDS + normal * ROW))
            return;
        for (int i = 0; i < at->count; i++) {
            double travel = (edge - across[i]) / rows[SPEEDS + normal * ROW + i];
            travel = travel > 0 && isfinite(travel) ? travel : 0;
            rows[CHANGE + i] = travel - rows[TRAVEL + i];
            rows[TRAVEL + i] = travel;
            rows[WHEN + i] = at->t[i] + travel;
            for (ptrdiff_t d = 0; d < min_int(m->dims, CWENO_MAX_DIMENSIONS); d++)
                rows[d * ROW + i] = from[d][i] + travel * rows[SPEEDS + d * ROW + i];
        }
        sample_expressions(s, &arrival, values);
    }
    /* Where characteristics cross outside, or point away, the present value is all there is. */
    for (int i = 0; i < at->count; i++)
        if (!(fabs(rows[CHANGE + i]) <= 1e-3 * rows[TRAVEL + i]) || !isfinite(values[i]))
            values[i] = rows[NOW + i];
}

void inflow_hold_back(inflow *in, grid_cell first, int count, double time, double spacing,
                      double lag) {
    const ptrdiff_t size = (ptrdiff_t)in->sampler.count * ROW;
    for (int k = 0; k < 5; k++)
        sample_centres(&in->sampling, first, count, time + (k - 2) * spacing,
                       in->around + k * size);
    for (ptrdiff_t start = 0; start < size; start += ROW)
        for (ptrdiff_t at = start; at < start + count; at++) {
            double bend[3];
            for (int k = 0; k < 3; k++) {
                const double *value = in->around + k * size + at;
                bend[k] = (value[0] + value[2 * size]) - 2 * value[size];
            }
            const double least = fmin(bend[0], fmin(bend[1], bend[2]));
            const double most = fmax(bend[0], fmax(bend[1], bend[2]));
            if (isfinite(bend[0] + bend[2]))
                in->block[at] -= lag * (fmax(least, 0) + fmin(most, 0));
        }
}

bool inflow_create(inflow *in, const model *m, cweno_side side, arena *memory, cweno_error *error) {
    in->side = side;
    if (!sampler_create(&in->sampler, m, &m->problem->boundary[side].state, CWENO_PART_BOUNDARY,
                        error))
        return error_blame_side(error, side);
    uint32_t slots = in->sampler.slots;
    bool on_the_side = slots && !(slots & 1U << (EXPR_X + side / 2));
    if (on_the_side && m->characteristic_speed && !m->flux_varies && !m->source &&
        !m->has_diffusion) {
        in->sampler.sample = sample_arrivals;
        in->sampler.context = in;
        in->sampler.shifts = true;
    }
    sampling_init(&in->sampling, &in->sampler, memory);
    in->block = arena_block(memory, m->variables);
    in->around = arena_block(memory, inflow_changes(in) ? 5 * m->variables : 0);
    return true;
}
