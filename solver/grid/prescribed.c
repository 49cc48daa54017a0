/* A prescribed side. The flux through it is that of the state on it, so a discharge enters exactly.
 * Ghost cells only serve the stencils of the faces further in.
 *
 * What is carried to the side and beyond is the departure from a reference: the equilibrium, or
 * minus the bottom, which makes a depth's departure the surface. So neither is disturbed. */
#include "grid/entering_waves.h"

#include <math.h>
#include <string.h>

static void load_reference(const side_rules *rules, side_work *work, int half_cells,
                           double *block) {
    const model *m = rules->model;
    if (!m->has_bottom && !m->has_equilibrium)
        return;
    const points at = side_points(rules, work, half_cells);
    const double *g = ground_sample(&work->ground, &at);
    for (ptrdiff_t c = 0; c < (m->has_bottom ? 1 : m->variables); c++)
        for (int i = 0; i < at.count; i++)
            block[c * ROW + i] =
                m->has_bottom ? -g[GROUND_BOTTOM * ROW + i] : g[(GROUND_EQUILIBRIUM + c) * ROW + i];
}

static double least_of(double a, double b) { return a * b > 0 ? (fabs(a) < fabs(b) ? a : b) : 0; }

/* Replaces the states that are inadmissible, or much faster than those of `fallback`. */
static void keep_admissible(side_work *work, const place *where, const double *fallback,
                            double *state) {
    const model *m = work->evaluator.model;
    const bool is_water = m->problem->equation.type == CWENO_SHALLOW_WATER;
    double flags[SIDE_BATCH] = {0};
    evaluate_flags(&work->evaluator, state, where, ANY_SPEED, flags);
    for (int i = 0; i < work->count; i++) {
        bool sound = flags[i] == 0;
        for (ptrdiff_t c = 0; c < m->variables; c++)
            sound &= isfinite(state[c * ROW + i]) != 0;
        if (is_water && (sound || m->has_bottom) && !(state[i] >= fallback[i] / 2)) {
            state[i] = fmax(0, state[i]);
            for (ptrdiff_t c = 1; c < m->variables; c++)
                state[c * ROW + i] =
                    fallback[i] > 0 ? fallback[c * ROW + i] * state[i] / fallback[i] : 0;
            continue;
        }
        for (ptrdiff_t c = 0; c < m->variables && (!sound || (is_water && fallback[i] == 0)); c++)
            state[c * ROW + i] = fallback[c * ROW + i];
    }
}

enum { LAST, BEFORE, SIDE };

static double departure(const side_work *work, int cell, ptrdiff_t at) {
    return (cell == SIDE ? work->state : work->inner[cell])[at] - work->reference[cell][at];
}

/* Half a slope on, but no more than a tenth of the value: a jump that arrives has no slope to speak
 * of. With diffusion it has, and may fall to zero. A dry neighbour's surface is only its bottom. */
static void extrapolate_to_side(const model *m, side_work *work, int count) {
    for (int i = 0; i < count; i++) {
        const bool is_level = m->has_bottom && !(work->inner[BEFORE][i] > work->inner[LAST][i] / 2);
        for (ptrdiff_t at = i; at < (ptrdiff_t)m->variables * ROW; at += ROW) {
            const double last = departure(work, LAST, at),
                         rise = (last - departure(work, BEFORE, at)) / 2;
            const double most = fabs(work->inner[LAST][at]) /
                                (m->diffusion.acts_on[at / ROW] && model_energy(m) < 0 ? 1 : 10);
            work->edge[at] = work->reference[SIDE][at] + last +
                             (is_level || isnan(rise) ? 0 : fmax(-most, fmin(rise, most)));
        }
    }
}

/* The flux of water is less the pressure of the last cell's surface, as inside. No more leaves than
 * that cell can carry. */
static void balance_water(const side_rules *rules, side_work *work, int i, double *flux) {
    const model *m = rules->model;
    const ptrdiff_t normal = (1 + rules->side / 2) * (ptrdiff_t)ROW;
    const double g = m->constants.constant, h = work->state[i], last = work->inner[LAST][i];
    const double out = -side_inward(rules) * flux[0];
    const double most = fabs(work->inner[LAST][normal + i]) + last * sqrt(g * last);
    const double share = out > most ? most / out : 1;
    flux[normal] = h > 1e-100 ? work->state[normal + i] * flux[0] / h : 0;
    for (ptrdiff_t c = 0; c < m->variables; c++)
        flux[c * ROW] *= share;
    /* A side that lies higher than the surface is a wall, and one below a dry cell is level with
     * it. */
    const double rise = departure(work, SIDE, i) - departure(work, LAST, i);
    flux[normal] += g * (h + last) / 2 *
                    (h == 0      ? fmin(rise, 0)
                     : last == 0 ? fmax(fmin(rise, h), 0)
                                 : rise);
}

static double concentration_of(const double *state, ptrdiff_t variable) {
    return state[0] > 1e-100 ? state[variable * ROW] / state[0] : 0;
}

/* What enters has the given concentrations, and otherwise those of the last cell. But a side that
 * is an inlet from the start has to say what it lets in. */
static void set_tracers(const side_rules *rules, const sampler *given, const bool *applies,
                        side_work *work) {
    const model *m = rules->model;
    const ptrdiff_t normal = (1 + rules->side / 2) * (ptrdiff_t)ROW;
    for (int i = 0; i < work->count; i++) {
        double *state = work->state + i;
        const double inflow = applies[i] ? side_inward(rules) * state[normal] : 0;
        int missing = 0;
        for (int c = m->flow_variables; c < m->variables; c++) {
            double stated = given_field(given, work, i, model_concentration(m, c));
            stated = isnan(stated) ? given_field(given, work, i, c) / state[0] : stated;
            missing += isnan(stated);
            state[(ptrdiff_t)c * ROW] =
                state[0] * (inflow > 0 && isfinite(stated)
                                ? stated
                                : concentration_of(work->inner[LAST] + i, c));
        }
        const bool is_fed =
            !isnan(given_field(given, work, i, 1 + (int)rules->side / 2)) ||
            !isnan(given_field(given, work, i, m->variables + (int)rules->side / 2));
        if (missing && is_fed && inflow > 0 && work->time == 0)
            work->fields_needed = max_int(work->fields_needed, given->count + missing);
    }
}

static void find_flux(const side_rules *rules, const bool *applies, const place *where,
                      side_work *work) {
    const model *m = rules->model;
    const int normal = (int)rules->side / 2;
    double *flux = work->fields[0], *steady = work->fields[1];
    evaluate_flux(&work->evaluator, work->state, where, normal, flux);
    const place start = at_start(*where);
    if (m->has_equilibrium)
        evaluate_flux(&work->evaluator, work->reference[SIDE], &start, normal, steady);
    for (int i = 0; i < work->count; i++) {
        if (applies[i] && m->is_open_water)
            balance_water(rules, work, i, flux + i);
        for (ptrdiff_t at = i; at < (ptrdiff_t)m->variables * ROW && applies[i]; at += ROW)
            work->flux[at] = flux[at] - (m->has_equilibrium ? steady[at] : 0);
    }
}

static void fill_ghosts(const side_rules *rules, const bool *applies, const place *where,
                        side_work *work) {
    const ptrdiff_t end = (ptrdiff_t)rules->model->variables * ROW;
    double *outside = work->fields[0], *ghost = work->fields[1];
    for (ptrdiff_t at = 0; at < end; at += ROW)
        memset(outside + at, 0, (size_t)where->count * sizeof *outside);
    for (int k = 0; k < rules->ghost; k++) {
        load_reference(rules, work, 2 * k + 1, outside);
        for (int i = 0; i < work->count; i++)
            for (ptrdiff_t at = i; at < end; at += ROW) {
                const double side = departure(work, SIDE, at), last = departure(work, LAST, at);
                const double slope =
                    least_of(2 * (side - last), last - departure(work, BEFORE, at));
                ghost[at] = (isfinite(outside[at]) ? outside[at] : work->reference[LAST][at]) +
                            side + (k + 0.5) * slope;
            }
        keep_admissible(work, where, work->state, ghost);
        for (ptrdiff_t c = rules->model->flow_variables; c < rules->model->variables; c++)
            for (int i = 0; i < work->count; i++)
                ghost[c * ROW + i] = ghost[i] * concentration_of(work->state + i, c);
        for (int i = 0; i < work->count; i++)
            for (ptrdiff_t at = i; at < end && applies[i]; at += ROW)
                work->ghost[k][at] = ghost[at];
    }
}

/* Diffusion meets the given fields whichever way the waves go. What they leave open is as in the
 * last cell, and so does not diffuse through the side. */
static void find_diffused_state(const side_rules *rules, const sampler *given, const bool *applies,
                                const place *where, side_work *work) {
    const model *m = rules->model;
    const ptrdiff_t end = (ptrdiff_t)m->variables * ROW;
    for (int i = 0; i < work->count; i++) {
        double *state = work->state + i;
        const double *last = work->inner[LAST] + i;
        for (ptrdiff_t c = 0; c < m->variables; c++)
            state[c * ROW] = c < m->flow_variables
                                 ? last[c * ROW] + (state[c * ROW] - work->edge[c * ROW + i])
                                 : state[0] * concentration_of(last, c);
    }
    meet_fields_by_diffusion(rules, given, applies, where, work);
    keep_admissible(work, where, work->inner[LAST], work->state);
    for (int i = 0; i < work->count; i++)
        for (ptrdiff_t at = i; at < end && applies[i]; at += ROW)
            work->ghost[rules->ghost - 1][at] = work->state[at];
}

void prescribe(const side_rules *rules, stretch *own, const bool *applies, side_work *work) {
    const model *m = rules->model;
    load_reference(rules, work, -1, work->reference[LAST]);
    load_reference(rules, work, -3, work->reference[BEFORE]);
    load_reference(rules, work, 0, work->reference[SIDE]);
    const points at = side_points(rules, work, 0);
    double x[SIDE_BATCH], bottom[SIDE_BATCH];
    memcpy(x, at.x, (size_t)at.count * sizeof *x);
    const place where = {.count = at.count, .x = x, .y = at.y[0], .z = at.z[0], .t = work->time};
    sample_expressions(&own->sampling, &at, work->given);

    extrapolate_to_side(m, work, at.count);
    keep_admissible(work, &where, work->inner[LAST], work->edge);
    for (ptrdiff_t c = 0; c < m->variables; c++)
        memcpy(work->state + c * ROW, work->edge + c * ROW, (size_t)at.count * sizeof(double));
    for (int i = 0; i < work->count; i++)
        bottom[i] = m->has_bottom ? -work->reference[SIDE][i] : 0;
    if (m->problem->equation.type == CWENO_SHALLOW_WATER)
        meet_water_fields(rules, &own->sampler, applies, bottom, work);
    else
        meet_any_fields(rules, &own->sampler, applies, &where, work);
    if (model_has_tracers(m))
        set_tracers(rules, &own->sampler, applies, work);
    find_flux(rules, applies, &where, work);
    fill_ghosts(rules, applies, &where, work);
    if (m->has_diffusion)
        find_diffused_state(rules, &own->sampler, applies, &where, work);
}
