#include "run/control.h"

#include "error.h"

#include <math.h>
#include <stdio.h>

static const double safety = 0.9;
/* dt times the source's rate: accurate, and about to be unstable. */
static const double source_step = 0.25, unstable_source_step = 1.5;
static const double max_stiff_steps = 2e6;

static double quotient(double amount, double rate) { return rate > 0 ? amount / rate : INFINITY; }

static bool has_fixed_step(const model *m) { return m->problem->time.lambda > 0; }

step_limits control_limits(const model *m, const survey *s, bool guarded) {
    const cweno_time *time = &m->problem->time;
    step_limits limits = {.source = quotient(source_step, s->item[SURVEY_SOURCE])};
    if (has_fixed_step(m)) {
        limits.step = limits.waves = time->lambda * m->length[0];
        return limits;
    }
    limits.waves = time->cfl > 0 ? quotient(time->cfl, s->item[SURVEY_COURANT])
                                 : quotient(safety, s->item[SURVEY_STABILITY]);
    if (guarded)
        limits.waves = fmin(limits.waves, quotient(safety / 2, s->item[SURVEY_SPEED_SUM]));
    /* Speeds say nothing of how fast a source or an inflow changes. Such a run gets a least number
     * of steps, which grows with the grid so that it still converges. */
    if (m->source || m->uses_time || limits.waves == INFINITY)
        limits.waves =
            fmin(limits.waves, time->end / fmax(32, max_int(m->cells[0], m->cells[1]) / 4.0));
    limits.step = fmin(limits.waves, limits.source);
    return limits;
}

bool control_is_still(const model *m, const survey *s) {
    bool still = s->item[SURVEY_SPEED] == 0 && !m->source && !m->uses_time;
    for (int c = 0; c < m->variables; c++)
        for (int d = 0; d < m->dims; d++)
            still &= survey_spread(s, c, 1 + d) == 0;
    return still;
}

cweno_status control_check(const model *m, const survey *s, step_limits limits, double dt,
                           double time, int *item, cweno_error *error) {
    const cweno_time *given = &m->problem->time;
    const double courant = dt * s->item[SURVEY_COURANT], rate = s->item[SURVEY_SOURCE];
    cweno_status status = CWENO_OK;
    *item = SURVEY_COURANT;
    if (has_fixed_step(m) && courant > 0.5 * (1 + 1e-9)) {
        status =
            error_set(error, CWENO_COURANT,
                      "lambda = %g gives a Courant number of %.4g, above 1/2; use at most "
                      "%.3g, or leave it out for an adaptive step",
                      given->lambda, courant, safety / s->item[SURVEY_STABILITY] / m->length[0]);
    } else if (has_fixed_step(m) ? dt * rate > unstable_source_step
                                 : limits.source < 1e-2 * limits.waves &&
                                       (given->end - time) / limits.source > max_stiff_steps) {
        *item = SURVEY_SOURCE;
        status =
            error_set(error, CWENO_STIFF_SOURCE,
                      "the source is too stiff, or the solution is blowing up: a rate of %.3g "
                      "needs steps of %.3g, where %s %.3g",
                      rate, limits.source,
                      has_fixed_step(m) ? "lambda fixes them at" : "the waves allow", limits.waves);
    } else if (!(limits.step > 1e-13 * fmax(given->end, time))) {
        status = error_set(error, CWENO_STEP_COLLAPSED,
                           "a step of %.3g, at a wave speed of %.3g, is too short ever to reach "
                           "t = %g",
                           limits.step, s->item[SURVEY_SPEED], given->end);
    }
    if (status != CWENO_OK)
        error_blame(error, CWENO_PART_TIME, -1);
    return status;
}

double control_overshoot(const model *m, const survey *after, double dt) {
    if (has_fixed_step(m))
        return 1;
    double allowed = fmax(0.5, 1.2 * m->problem->time.cfl);
    if (dt * after->item[SURVEY_COURANT] <= allowed && dt * after->item[SURVEY_SOURCE] <= 1)
        return 1;
    return fmax(0.1, fmin(0.9, control_limits(m, after, false).step / dt));
}

void control_note(const model *m, const survey *before, step_limits limits, double dt,
                  double *carry) {
    double excess = dt * before->item[SURVEY_STABILITY];
    if (excess > fmax(1.002, carry[CARRY_UNSTABLE_EXCESS])) {
        carry[CARRY_UNSTABLE_EXCESS] = excess;
        carry[CARRY_UNSTABLE_COURANT] = dt * before->item[SURVEY_COURANT];
    }
    carry[CARRY_STIFF_PAIRS] += !has_fixed_step(m) && limits.source < limits.waves / 4;
}

static bool has_wall_without_odd(const model *m) {
    for (int side = 0; side < 2 * m->dims && m->variables > 1; side++) {
        bool any_odd = false;
        for (int c = 0; c < m->variables; c++)
            any_odd |= m->odd[side / 2][c];
        if (m->problem->boundary[side].type == CWENO_WALL && !any_odd)
            return true;
    }
    return false;
}

bool control_warning(const model *m, const cweno_progress *progress, int index, char *text,
                     size_t size) {
    const double *carry = progress->carry;
    const double many_pairs = fmax(8, (double)progress->steps / 8);
    if (carry[CARRY_UNSTABLE_EXCESS] > 0 && index-- == 0)
        return 0 < snprintf(text, size,
                            "The Courant number reaches %.3g, above the stability limit of %.3g: "
                            "the solution may oscillate.",
                            carry[CARRY_UNSTABLE_COURANT],
                            carry[CARRY_UNSTABLE_COURANT] / carry[CARRY_UNSTABLE_EXCESS]);
    if (carry[CARRY_TRUE_SPEED] > 0 && index-- == 0)
        return 0 < snprintf(text, size,
                            "max_speed is too low: the flux has waves of speed %.3g or more, so "
                            "the steps may be unstable. Correct it or leave it out.",
                            carry[CARRY_TRUE_SPEED]);
    if (has_wall_without_odd(m) && index-- == 0)
        return 0 < snprintf(text, size, "%s",
                            "No variable is `odd` at a wall, so waves pile up there instead of "
                            "reflecting. List the normal velocity or momentum under `odd`.");
    if (carry[CARRY_STIFF_PAIRS] > many_pairs && index-- == 0)
        return 0 < snprintf(text, size, "%s",
                            "The source is stiff and has shortened the steps more than fourfold. "
                            "Extra steps smear sharp features.");
    if (carry[CARRY_SHORT_PAIRS] > many_pairs && index-- == 0)
        return 0 < snprintf(text, size, "%s",
                            "Frames are closer together than the steps would be. Extra steps "
                            "smear sharp features: use fewer frames or more cells.");
    if (carry[CARRY_RETRIED_PAIRS] > 0 && index == 0)
        return 0 < snprintf(text, size,
                            "%.0f pairs of steps had to be shorter than lambda asks, to keep the "
                            "solution admissible.",
                            carry[CARRY_RETRIED_PAIRS]);
    return false;
}
