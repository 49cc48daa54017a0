#include "grid/events.h"

#include "expr/array.h"

#include <float.h>
#include <math.h>

/* ---- What is watched ---- */

static void add_part(events *e, const model *m, expr_node node, const space_time *whole) {
    timed_part *parts = array_with_room(e->parts, e->count, &e->capacity, sizeof *parts);
    e->failed |= !parts;
    if (!parts)
        return;
    e->parts = parts;
    timed_part *part = &parts[e->count++];
    e->failed |= !watch_create(&part->watch, m, &node, 1, whole);
    part->workspace = watch_workspace(&part->watch, &e->memory);
    e->failed |= e->memory.failed;
}

/* The parts in time alone are taken out, since they switch everywhere at once. */
void events_watch(events *e, const model *m, const expr_node *nodes, int count, int side) {
    uint32_t slots = 0;
    for (int k = 0; k < count; k++)
        slots |= expr_slots_used(m->graph, nodes[k]);
    if (!(slots & EXPR_TIME_SLOT))
        return;
    e->end = m->problem->time.end;
    e->instant = 64 * DBL_EPSILON * e->end;
    space_time whole = region_of_run(m, e->end);
    if (side != INTERIOR) {
        interval *across = &whole.axis[side / 2];
        const double edge = side % 2 ? across->high : across->low;
        const double beyond = edge + (side % 2 ? 1 : -1) * m->length[side / 2];
        *across = interval_input(fmin(edge, beyond), fmax(edge, beyond), 0);
    }
    enum { MOST = 256 };
    expr_node in_time[MOST];
    expr_list moving = {0};
    const int found =
        expr_coefficients(m->graph, nodes, count, ~EXPR_TIME_SLOT, EXPR_TIME_SLOT, in_time, MOST);
    e->failed |= found < 0 || !expr_list_shapes(m->graph, nodes, count, EXPR_TIME_SLOT, &moving);
    for (int k = 0; k < found; k++)
        add_part(e, m, in_time[k], &whole);
    for (int k = 0; k < moving.count; k++)
        add_part(e, m, moving.nodes[k], &whole);
    free(moving.nodes);
}

void events_release(events *e) {
    for (int k = 0; k < e->count; k++)
        watch_release(&e->parts[k].watch);
    free(e->parts);
    arena_release(&e->memory);
}

/* ---- Whether a step resolves a part ---- */

typedef struct {
    const watch *watch;
    interval *workspace;
    double instant;
    int budget;
    bool in_doubt;
} search;

/* Round-off grows with the time, should a caller go on past the end. */
static search search_of(const events *e, const timed_part *part, double time) {
    return (search){&part->watch, part->workspace, e->instant * fmax(1, time / e->end), 0, false};
}

static bool depends_on_position(const search *s) { return s->watch->slots & EXPR_POSITION_SLOTS; }

static bool spend(search *s) {
    s->in_doubt |= --s->budget < 0;
    return s->budget >= 0;
}

/* Leaves the bounds over that time in the workspace. */
static bool is_rough(const search *s, space_time where, double from, double to, double window) {
    where.axis[TIME_AXIS] = interval_input(from, to, window);
    return watch_roughness(s->watch, &where, s->workspace) > 0;
}

/* The foot of a pulse adds little to its total, and so may be resolved less well. */
static bool is_smooth(const search *s, const space_time *where, double from, double to) {
    const double span = to - from;
    if (!is_rough(s, *where, from, to, span))
        return true;
    const double share = s->workspace->change / s->watch->spread[0];
    return !s->workspace->breaks && share < 1e-2 &&
           !is_rough(s, *where, from, to, span / (share < 1e-4 ? 4 : 2));
}

/* A front or a thin shape is abrupt at any one place, so it is judged as a wave is: whatever a
 * place meets during the step must be within about a cell of it, both before and after. */
static bool only_moves(const search *s, space_time where, double from, double to) {
    const double cells = 1.25;
    is_rough(s, where, from, to, 0);
    const interval during = s->workspace[0];
    const double slack = isfinite(during.high - during.low) ? (during.high - during.low) / 10 : 0;
    for (int d = 0; d < s->watch->model->dims; d++) {
        where.axis[d].low -= cells * s->watch->model->length[d];
        where.axis[d].high += cells * s->watch->model->length[d];
    }
    for (int after = 0; after < 2; after++) {
        is_rough(s, where, after ? to : from, after ? to : from, 0);
        if (during.low < s->workspace->low - slack || during.high > s->workspace->high + slack)
            return false;
    }
    return true;
}

static bool resolves_in(search *s, const space_time *where, double from, double to) {
    if (is_smooth(s, where, from, to) || !spend(s))
        return true;
    double units[AXES] = {[TIME_AXIS] = INFINITY};
    for (int d = 0; d < s->watch->model->dims; d++)
        units[d] = 2 * s->watch->model->length[d];
    space_time halves[2];
    if (!region_halve(s->watch, where, units, halves))
        return only_moves(s, *where, from, to);
    return resolves_in(s, &halves[0], from, to) && resolves_in(s, &halves[1], from, to);
}

/* Bounds pass any polynomial, but a step integrates only a cubic exactly. */
static bool is_nearly_cubic(const search *s, double from, double to) {
    static const double weights[] = {1, -4, 6, -4, 1};
    double difference = 0;
    for (int k = 0; k < 5; k++) {
        const double time = from + (to - from) * k / 4;
        is_rough(s, s->watch->whole, time, time, 0);
        difference += weights[k] * s->workspace->low;
    }
    return !isfinite(difference) ||
           fabs(difference) <= 5e-4 * s->watch->spread[0] + 1e-12 * fabs(s->workspace->low);
}

/* For a time in which no switch was found. Bounds are too wide where t appears twice, so a pulse is
 * looked for in the halves that allow none. */
static bool resolves_pulses(search *s, double from, double to, int halvings) {
    if (is_smooth(s, &s->watch->whole, from, to))
        return s->workspace->change == 0 || is_nearly_cubic(s, from, to);
    const double middle = (from + to) / 2;
    return s->workspace->breaks &&
           (halvings == 0 || (resolves_pulses(s, from, middle, halvings - 1) &&
                              resolves_pulses(s, middle, to, halvings - 1)));
}

static bool resolves(search *s, double from, double to) {
    s->budget = watch_search_budget(s->watch);
    return depends_on_position(s) ? resolves_in(s, &s->watch->whole, from, to)
                                  : resolves_pulses(s, from, to, 6);
}

/* ---- The longest step ---- */

/* However small it is, as a kink is over an instant. */
static bool may_switch(const search *s, double from, double to) {
    is_rough(s, s->watch->whole, from, to, to - from);
    return s->workspace->breaks;
}

/* The start of the first instant that holds a jump or a kink; infinite if there is none. */
static double first_switch(search *s, double from, double to) {
    if (!may_switch(s, from, to) || !spend(s))
        return INFINITY;
    if (to - from <= s->instant)
        return from;
    const double middle = (from + to) / 2, early = first_switch(s, from, middle);
    return early < INFINITY ? early : first_switch(s, middle, to);
}

/* Once the bounds on the step are close, what lies between them tells a switch from a pulse. */
static event_outlook longest_resolved(search *s, double now, double end) {
    double good = now, bad = end;
    if (resolves(s, now, end))
        return (event_outlook){.end = INFINITY};
    while (bad - good > s->instant) {
        const double middle = (good + bad) / 2;
        *(resolves(s, now, middle) ? &good : &bad) = middle;
        if (bad - good < (good - now) / 8 && resolves(s, good, bad))
            return (event_outlook){.end = good};
    }
    return (event_outlook){.end = good - s->instant, .switches = true};
}

static void limit_by(search *s, double now, double end, event_outlook *outlook) {
    event_outlook own = {.end = INFINITY};
    if (!depends_on_position(s)) {
        s->budget = watch_search_budget(s->watch);
        own.end = first_switch(s, now, end) - s->instant;
        own.switches = own.end < INFINITY;
    }
    if (own.end > now) {
        const event_outlook smooth = longest_resolved(s, now, fmin(end, own.end));
        own = smooth.end < own.end ? smooth : own;
    }
    /* What is rough in every instant cannot be followed. */
    outlook->in_doubt |= s->in_doubt || own.end <= now;
    if (own.end > now && own.end < outlook->end) {
        outlook->end = own.end;
        outlook->switches = own.switches;
    }
}

event_outlook events_ahead(events *e, double now, double reach) {
    event_outlook outlook = {.end = INFINITY};
    /* The parts in time alone go first, as they are quick to search. */
    for (int in_position = 0; in_position < 2; in_position++)
        for (int k = 0; k < e->count; k++) {
            search s = search_of(e, &e->parts[k], now);
            const double end = fmin(now + reach + 2 * s.instant, outlook.end);
            if (depends_on_position(&s) == in_position)
                limit_by(&s, now, end, &outlook);
        }
    return outlook;
}

double events_leave(events *e, double time) {
    enum { MOST_INSTANTS = 256 };
    double left = time;
    for (int k = 0, moves = 0; k < e->count; k++) {
        search s = search_of(e, &e->parts[k], time);
        const double from = fmax(0, left - s.instant), to = left + 4 * s.instant;
        if (depends_on_position(&s)
                ? resolves(&s, from, to)
                : !may_switch(&s, from, to) && is_smooth(&s, &s.watch->whole, from, to))
            continue;
        if (++moves > MOST_INSTANTS)
            break;
        left += s.instant;
        k = -1;
    }
    return left;
}

bool events_come_close(events *e, double step) {
    enum { MOST_LOOKS = 2048, FEW_STEPS = 8 };
    double time = 0, last_event = -INFINITY;
    for (int k = 0; k < MOST_LOOKS && e->count > 0 && time < e->end; k++) {
        time = events_leave(e, time);
        const event_outlook next = events_ahead(e, time, e->end - time);
        if (next.end < e->end && (next.switches || next.end - time < step)) {
            if (next.end - last_event < FEW_STEPS * step)
                return true;
            last_event = next.end;
        }
        time = next.end;
    }
    return false;
}
