#include "run/step_limits.h"

#include "base/error.h"

#include <math.h>

/* dt times the source's rate when it is about to be unstable. */
static const double unstable_source_step = 1.5;
static const double implicit_source_step = 0.1, most_slowdown = 6;
static const double max_stiff_steps = 2e6;

step_limits step_limits_of(const model *m, const extremes *s, bool guarded) {
    const cweno_time *time = &m->problem->time;
    const method *scheme = method_of(m->problem);
    step_limits limits = {.source = step_for_rate(scheme->source_step, s->item[EXTREME_SOURCE])};
    if (has_fixed_step(m)) {
        limits.step = limits.waves = time->lambda * m->length[0];
        return limits;
    }
    limits.waves = scheme->longest_step(m, s, guarded);
    /* Speeds say nothing of how fast a source or an inflow changes. Such a run gets a least number
     * of steps, which grows with the grid so that it still converges. At fourth order the
     * limit on a source's rate is enough for one that does not change with time. */
    const double converging =
        time->end /
        fmax(scheme->least_steps, max_int(m->cells[0], max_int(m->cells[1], m->cells[2])) / 4.0);
    if ((m->source && scheme->smears) || m->uses_time || m->has_friction ||
        (m->mirrors && m->variables == 1) || limits.waves == INFINITY)
        limits.waves = fmin(limits.waves, converging);
    /* Backward Euler is of first order, so it is only for a source that would cost many steps. It
     * must still follow whatever is not damped, and converge for what is damped slowly. */
    const double implicit_step =
        fmin(converging, step_for_rate(implicit_source_step, s->item[EXTREME_UNDAMPED]));
    limits.implicit = scheme->has_implicit_source &&
                      fmin(limits.waves, implicit_step) > most_slowdown * limits.source;
    if (limits.implicit)
        limits.source = implicit_step;
    limits.step = fmin(limits.waves, limits.source);
    return limits;
}

bool diffusion_sets_step(const model *m, const extremes *s) {
    double waves = 0;
    for (int d = 0; d < m->dims; d++)
        waves += s->item[EXTREME_SPEED_X + d] * m->per_length[d];
    return extremes_diffusion_rate(s, m) > 2 * waves;
}

bool state_is_still(const model *m, const extremes *s) {
    bool still = s->item[EXTREME_SPEED] == 0 && !m->source && !m->uses_time &&
                 !problem_needs_semi_discrete(m->problem);
    for (int c = 0; c < m->variables; c++)
        for (int d = 0; d < m->dims; d++)
            still &= extremes_spread(s, c, 1 + d) == 0;
    /* A wall stops a flux that is even, as that of traffic at capacity is. */
    for (int side = 0; side < 2 * m->dims && !m->built_in; side++)
        still &= m->sides[side] != CWENO_WALL;
    return still;
}

cweno_status step_check(const model *m, const extremes *s, step_limits limits, double dt,
                        double time, int *item, cweno_error *error) {
    const cweno_time *given = &m->problem->time;
    const double courant = dt * s->item[EXTREME_COURANT], rate = s->item[EXTREME_SOURCE];
    cweno_status status = CWENO_OK;
    *item = EXTREME_COURANT;
    if (has_fixed_step(m) && courant > 0.5 * (1 + 1e-9)) {
        status = error_set(error, CWENO_COURANT,
                           "lambda = %g gives a Courant number of %.4g, above 1/2; use at most "
                           "%.3g, or leave it out for an adaptive step",
                           given->lambda, courant, 0.9 / s->item[EXTREME_STEP_RATE] / m->length[0]);
    } else if (has_fixed_step(m) ? dt * rate > unstable_source_step
                                 : limits.source < 1e-2 * limits.waves &&
                                       (given->end - time) / limits.source > max_stiff_steps) {
        *item = EXTREME_SOURCE;
        status =
            error_set(error, CWENO_STIFF_SOURCE,
                      "the source is too stiff, or the solution is blowing up: a rate of %.3g "
                      "needs steps of %.3g, where %s %.3g",
                      rate, limits.source,
                      has_fixed_step(m) ? "lambda fixes them at" : "the waves allow", limits.waves);
    } else if (!(limits.step > 1e-13 * fmax(given->end, time)) && diffusion_sets_step(m, s)) {
        *item = EXTREME_DIFFUSIVITY_X;
        status = error_set(error, CWENO_STEP_COLLAPSED,
                           "a step of %.3g, at a diffusivity of %.3g, is too short ever to reach "
                           "t = %g",
                           limits.step, extremes_diffusivity(s), given->end);
    } else if (!(limits.step > 1e-13 * fmax(given->end, time))) {
        status = error_set(error, CWENO_STEP_COLLAPSED,
                           "a step of %.3g, at a wave speed of %.3g, is too short ever to reach "
                           "t = %g",
                           limits.step, s->item[EXTREME_SPEED], given->end);
    }
    if (status != CWENO_OK)
        error_blame(error, CWENO_PART_TIME, -1);
    return status;
}

double step_overshoot(const model *m, const extremes *after, double dt, bool implicit) {
    if (has_fixed_step(m))
        return 1;
    const method *scheme = method_of(m->problem);
    if (scheme->courant(m, after, dt) <= fmax(scheme->most_courant, 1.2 * m->problem->time.cfl) &&
        (implicit ? dt * after->item[EXTREME_UNDAMPED] <= 4 * implicit_source_step
                  : dt * after->item[EXTREME_SOURCE] <= 1))
        return 1;
    return fmax(0.1, fmin(0.9, step_limits_of(m, after, false).step / dt));
}
