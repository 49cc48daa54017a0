/* Taking a step, or the staggered scheme's pair of them: choose its length, try it, and try again
 * if the result will not do.
 *
 * An attempt first runs without the limiter. Only if that leaves a cell inadmissible does it run
 * guarded, and attempts then stay guarded for as long as cells are being limited. A smooth
 * supersonic flow would be limited although its cells are admissible, and so keeps its order. */
#include "base/error.h"
#include "grid/measure.h"
#include "run/diagnose.h"
#include "run/fronts.h"
#include "run/growth.h"
#include "run/hyperbolicity.h"
#include "run/inflow_check.h"
#include "run/solver.h"
#include "run/tracer_range.h"
#include "run/warnings.h"

#include <math.h>
#include <string.h>

/* An attempt is given up once it has been halved this often for a bad state. */
enum { MAX_HALVINGS = 10, MAX_ATTEMPTS = 40 };

/* Time left that is less than this part of a pair is a sliver. */
static const double sliver = 1e-3;

typedef struct {
    step_limits limits;
    double shrink; /* of the step, by failed attempts */
    bool guarded;
    double dt, end_time;
    bool is_sliver;
    event_outlook events;
    bool meets_event; /* which has shortened it */
    bool stops_at_fault;
    int halvings;
    double limited_cells;
    double range[2];
    tracer_ranges tracers;
    uint32_t tracer_ends; /* that are enforced */
    const extremes *expected;
    extremes outgrown; /* of a result that was far larger than the state before it */
} attempt;

static bool follows_events(const cweno_solver *solver) {
    return solver->partition.events.count > 0 && !findings_of(&solver->progress).too_many_events;
}

/* Where a short step smears as much as a long one, the time left is cut into equal attempts. */
static void schedule(cweno_solver *solver, double until, attempt *a) {
    const method *scheme = solver->method;
    const double now = solver->progress.time;
    const int steps = scheme->steps_per_attempt;
    a->limits = step_limits_of(&solver->partition.model, &solver->now->extremes, a->guarded);
    double longest = a->limits.step * a->shrink;
    a->events = (event_outlook){.end = INFINITY};
    if (follows_events(solver))
        a->events = events_ahead(&solver->partition.events, now, steps * longest * (1 + 1e-6));
    /* Backward Euler would blur a brief window of a stiff source, which takes few steps. */
    const double explicit_step =
        step_for_rate(scheme->source_step, solver->now->extremes.item[EXTREME_SOURCE]);
    if (a->limits.implicit && a->events.end - now < (a->events.switches ? 64 : 6) * explicit_step) {
        a->limits.implicit = false;
        a->limits.step = explicit_step;
        longest = explicit_step * a->shrink;
    }
    a->meets_event = a->events.end < until;
    longest = fmin(longest, (a->events.end - now) / steps);
    until = fmin(until, a->events.end);
    const double left = until - now;
    const double attempts = fmax(1, ceil(left / (steps * longest) - 1e-7));
    a->is_sliver = scheme->smears && left < sliver * steps * longest;
    a->dt = a->is_sliver || (attempts > 1 && !scheme->smears) ? longest : left / (steps * attempts);
    a->end_time = attempts == 1 && !a->is_sliver ? until : now + steps * a->dt;
}

static cweno_status run_attempt(cweno_solver *solver, attempt *a, cweno_error *error) {
    partition *part = &solver->partition;
    const double *range = solver_range(solver);
    if (range)
        memcpy(a->range, range, sizeof a->range);
    const tracer_ranges enforced = ranges_to_enforce(&part->model, a->tracers, a->tracer_ends);
    measure_begin(part);
    solver->method->attempt(part, &(step_request){.from = solver->now,
                                                  .to = solver->next,
                                                  .spare = solver->levels + 2,
                                                  .expected = a->expected,
                                                  .range = range ? a->range : NULL,
                                                  .tracers = &enforced,
                                                  .dt = a->dt,
                                                  .end_time = a->end_time,
                                                  .guarded = a->guarded,
                                                  .implicit = a->limits.implicit,
                                                  .stops_at_fault = a->stops_at_fault,
                                                  .skip_repeats = solver->skip_repeats});
    a->limited_cells = (double)threads_take_limited(&part->threads);
    if (a->guarded)
        partition_sum(part, &a->limited_cells, 1);
    domain_refresh(&solver->next->domain, a->end_time);
    return measure_finish(part, &solver->next->domain, &solver->next->extremes, error);
}

typedef enum { ACCEPT, RETRY, GIVE_UP } verdict;

/* When an inflow or a source starts up in a flat field, the spans from before would have any jump
 * pass for smooth. */
static bool has_outgrown(const model *m, const extremes *before, const extremes *after) {
    for (int c = 0; c < m->variables; c++)
        if (model_is_physical_flow(m, c) &&
            extremes_span(after, c, m->dims) > 8 * extremes_span(before, c, m->dims))
            return m->source || m->uses_time;
    return false;
}

/* A rate such as c/(k + c) turns stiff only close to zero, and a step may pass over that unseen. So
 * a variable that is positive everywhere comes close to zero before it may cross. Returns by what
 * to shorten the step, or 1. */
static double share_before_zero(const model *m, const extremes *before, const extremes *after,
                                const attempt *a) {
    double least = 1;
    for (int c = 0; c < m->variables && m->source_jacobian && !a->limits.implicit; c++) {
        double from[2], to[2];
        extremes_of_variable(before, c, from);
        extremes_of_variable(after, c, to);
        const double share = from[0] / (from[0] - to[0]);
        if (!m->source_is_given[c] && from[0] > 0 && to[0] < -1e-9 * from[1] &&
            share * a->dt > 1e-6 * a->limits.step)
            least = fmin(least, 0.97 * share);
    }
    return least;
}

static verdict judge(cweno_solver *solver, attempt *a) {
    const model *m = &solver->partition.model;
    const extremes *after = &solver->next->extremes;
    const bool sound = extremes_are_sound(after, m->variables);
    const double overshoot = sound ? step_overshoot(m, after, a->dt, a->limits.implicit) : 0.5;
    if (overshoot == 1 && !solver->method->smears && a->expected != &a->outgrown &&
        has_outgrown(m, a->expected, after)) {
        a->outgrown = *after;
        a->expected = &a->outgrown;
        return RETRY;
    }
    const double share = sound && !solver->method->smears
                             ? share_before_zero(m, &solver->now->extremes, after, a)
                             : 1;
    if (share < overshoot) {
        a->shrink = a->dt * share / a->limits.step;
        return RETRY;
    }
    double held[2];
    extremes_of_variable(after, 0, held);
    const bool in_range = !solver_range(solver) || !leaves_range(a->range, held[0], held[1]);
    if (overshoot == 1 && (in_range || a->guarded)) {
        const uint32_t enforced = a->tracer_ends;
        a->tracer_ends |= ends_passed(m, &a->tracers, after);
        return a->tracer_ends == enforced ? ACCEPT : RETRY;
    }
    /* A speed that jumps is a cell close to vacuum. */
    if (!a->guarded && (overshoot == 1 || (m->has_bounds && overshoot <= 0.5))) {
        a->guarded = true;
        return RETRY;
    }
    /* A source can turn stiff within a step, as friction does on a bed that gets wet. */
    a->shrink =
        a->dt *
        (!sound && m->source_jacobian && solver->method->has_implicit_source ? 0.2 : overshoot) /
        a->limits.step;
    return !sound && ++a->halvings > MAX_HALVINGS ? GIVE_UP : RETRY;
}

static cweno_status check_step(cweno_solver *solver, const time_level *at, const attempt *a,
                               cweno_error *error) {
    int item = 0;
    cweno_status status = step_check(&solver->partition.model, &at->extremes, a->limits, a->dt,
                                     at->domain.time, &item, error);
    if (status != CWENO_OK)
        locate_maximum(&solver->partition, &at->domain, &at->extremes, item, error);
    return status;
}

static cweno_status give_up(cweno_solver *solver, const attempt *a, cweno_error *error) {
    partition *part = &solver->partition;
    const time_level *next = solver->next;
    if (!extremes_are_sound(&next->extremes, part->model.variables))
        return diagnose(part, &next->domain, &next->extremes, false, error);
    error_set(error, CWENO_STEP_COLLAPSED,
              "the wave speed or the source grows without bound, even over a step of %.3g", a->dt);
    locate_maximum(part, &next->domain, &next->extremes, EXTREME_COURANT, error);
    return CWENO_STEP_COLLAPSED;
}

/* Leaves an acceptable state in the next level. */
static cweno_status find_step(cweno_solver *solver, double until, attempt *a, cweno_error *error) {
    for (int attempts = 1;; attempts++) {
        schedule(solver, until, a);
        cweno_status status = check_step(solver, solver->now, a, error);
        if (status == CWENO_OK)
            status = run_attempt(solver, a, error);
        if (status != CWENO_OK)
            return status;
        verdict outcome = judge(solver, a);
        if (outcome == ACCEPT)
            return check_step(solver, solver->next, a, error);
        if (outcome != GIVE_UP && attempts < MAX_ATTEMPTS)
            continue;
        /* Later stages carry a fault far from where it arose. */
        a->stops_at_fault = true;
        status = solver->method->smears ? CWENO_OK : run_attempt(solver, a, error);
        return status == CWENO_OK ? give_up(solver, a, error) : status;
    }
}

/* A sliver of time is not worth the smearing of a pair, so the state is interpolated between this
 * one and the one a whole pair on. That conserves, and stays admissible. */
static cweno_status interpolate(cweno_solver *solver, double until, attempt *a,
                                cweno_error *error) {
    const double share = (until - solver->progress.time) / (2 * a->dt),
                 *before = solver->now->state;
    time_level *next = solver->next;
    const size_t size = domain_state_size(&next->domain);
    for (size_t k = 0; k < size; k++)
        next->state[k] = before[k] + share * (next->state[k] - before[k]);
    a->end_time = until;
    cweno_status status =
        measure_state(&solver->partition, &next->domain, until, &next->extremes, error);
    if (status == CWENO_OK &&
        !extremes_are_sound(&next->extremes, solver->partition.model.variables))
        return give_up(solver, a, error);
    return status;
}

static void accept(cweno_solver *solver, const attempt *a) {
    const model *m = &solver->partition.model;
    cweno_progress *progress = &solver->progress;
    note_step(m, &solver->now->extremes, a->limits, a->dt, progress->carry);
    progress->carry[CARRY_GUARDED] = a->limited_cells > 0;
    if (solver_range(solver))
        memcpy(solver_range(solver), a->range, sizeof a->range);
    if (model_has_tracers(m))
        progress->carry[CARRY_TRACER_ENDS] = a->tracer_ends;
    progress->carry[CARRY_SHORT_PAIRS] += solver->method->smears && a->shrink == 1 &&
                                          !a->meets_event &&
                                          (a->is_sliver || a->dt < a->limits.step / 2);
    if (!solver->method->smears)
        progress->carry[CARRY_SHOCK] = solver->next->extremes.item[EXTREME_SHOCK];
    progress->carry[CARRY_RETRIED_PAIRS] += a->shrink < 1 && m->problem->time.lambda > 0;
    progress->time = a->end_time;
    progress->step = a->dt;
    progress->steps += solver->method->steps_per_attempt;
    note_events(m, a->meets_event, a->events.in_doubt, progress);
    progress->limited_cells += (int64_t)a->limited_cells;

    time_level *spent = solver->now;
    solver->now = solver->next;
    solver->next = spent;
}

static cweno_status take_step(cweno_solver *solver, double until, cweno_error *error) {
    cweno_progress *progress = &solver->progress;
    attempt a = {.shrink = progress->steps ? 1 : solver->method->first_step,
                 .guarded = progress->carry[CARRY_GUARDED] != 0,
                 .expected = &solver->now->extremes};
    const model *m = &solver->partition.model;
    if (model_has_tracers(m)) {
        a.tracers = tracer_ranges_of(m, a.expected, &solver->tracers);
        a.tracer_ends = (uint32_t)fmax(0, fmin(progress->carry[CARRY_TRACER_ENDS], UINT32_MAX));
    }
    cweno_status status = find_step(solver, until, &a, error);
    if (status == CWENO_OK && a.is_sliver)
        status = interpolate(solver, until, &a, error);
    if (status == CWENO_OK)
        status =
            check_hyperbolicity(&solver->partition, &solver->next->domain, &solver->next->extremes,
                                progress->steps + solver->method->steps_per_attempt,
                                &progress->carry[CARRY_TRUE_SPEED], error);
    if (status == CWENO_OK)
        status = check_prescribed(solver->next, error);
    if (status == CWENO_OK)
        status = check_diffusivity(&solver->partition, solver->next, error);
    if (status == CWENO_OK)
        status = check_runaway(solver, solver->next, error);
    if (status == CWENO_OK)
        status = check_fronts(&solver->partition, solver->next, progress, error);
    if (status == CWENO_OK)
        check_inflows(&solver->partition, solver->next, progress);
    if (status == CWENO_OK)
        accept(solver, &a);
    return status;
}

/* Moves the clock by round-off, to the other side of a switch. */
static cweno_status set_clock(cweno_solver *solver, double time, cweno_error *error) {
    partition *part = &solver->partition;
    time_level *now = solver->now;
    extremes after;
    if (time == solver->progress.time)
        return CWENO_OK;
    cweno_status status = measure_state(part, &now->domain, time, &after, error);
    if (status == CWENO_OK && !extremes_are_sound(&after, part->model.variables))
        status = diagnose(part, &now->domain, &after, false, error);
    if (status != CWENO_OK) {
        domain_refresh(&now->domain, solver->progress.time);
        return status;
    }
    now->extremes = after;
    solver->progress.time = time;
    return CWENO_OK;
}

/* A step ends just short of a switch and the next starts just past it, so that every stage of each
 * sees its own side. */
static cweno_status step_between_switches(cweno_solver *solver, double until, cweno_error *error) {
    events *ahead = &solver->partition.events;
    const double start = events_leave(ahead, solver->progress.time);
    cweno_status status = set_clock(solver, fmin(start, until), error);
    if (status == CWENO_OK && start < until)
        status = take_step(solver, until, error);
    if (status == CWENO_OK && events_coincide(ahead, solver->progress.time, until))
        status = set_clock(solver, until, error);
    return status;
}

cweno_status cweno_solver_step(cweno_solver *solver, double until, cweno_error *error) {
    if (!(until >= solver->progress.time && isfinite(until)))
        return error_set(error, CWENO_INVALID, "cannot step to t = %g from t = %g", until,
                         solver->progress.time);
    if (until == solver->progress.time)
        return CWENO_OK;
    cweno_status status = CWENO_OK;
    if (state_is_still(&solver->partition.model, &solver->now->extremes))
        solver->progress.time = solver->now->domain.time = until;
    else if (follows_events(solver))
        status = step_between_switches(solver, until, error);
    else
        status = take_step(solver, until, error);
    if (status == CWENO_OK)
        history_record(solver);
    /* That makes room for the coarse runs of an error estimate. */
    const time_level *spare = &solver->levels[3];
    if (solver->progress.time >= solver->problem.time.end && solver->method->spare_states > 1)
        arena_discard(spare->state, domain_state_size(&spare->domain));
    return status;
}

cweno_status cweno_solver_advance(cweno_solver *solver, double until, cweno_error *error) {
    cweno_status status = CWENO_OK;
    do
        status = cweno_solver_step(solver, until, error);
    while (status == CWENO_OK && solver->progress.time < until);
    return status;
}
