/* Shallow water on a prescribed side. With u the inward velocity and c the wave speed, the wave
 * that leaves keeps u - 2c. Flow through the side is never faster than critical, unless both its
 * depth and its speed are given: water that enters a dry or steep channel does so at the critical
 * depth. */
#include "grid/entering_waves.h"

#include <math.h>

/* What is given on one line, or NaN. Normal quantities point inward. */
typedef struct {
    double depth, discharge, velocity, along_discharge, along_velocity;
    bool depth_is_first;
} water_fields;

static water_fields read_fields(const side_rules *rules, const sampler *given, const double *values,
                                double bottom) {
    const model *m = rules->model;
    const int dims = m->dims, tracers = m->variables - m->flow_variables,
              normal = (int)rules->side / 2;
    water_fields f = {NAN, NAN, NAN, NAN, NAN, false};
    for (ptrdiff_t j = given->count - 1; j >= 0; j--) {
        int field = given->fields[j];
        if (model_is_of_tracer(m, field))
            continue;
        field -= field >= m->variables ? tracers : 0;
        const double value = values[j * ROW];
        const bool is_depth = field == 0 || field > 2 * dims,
                   is_normal = (field - 1) % dims == normal;
        if (is_depth)
            f.depth = field ? fmax(0, value - bottom) + 0 * value : value;
        else if (is_normal)
            *(field <= dims ? &f.discharge : &f.velocity) = side_inward(rules) * value;
        else
            *(field <= dims ? &f.along_discharge : &f.along_velocity) = value;
        f.depth_is_first = is_depth || (!is_normal && f.depth_is_first);
    }
    return f;
}

/* The wave speed at which that discharge flows: c^2 (kept + 2c) = g q, from above. */
static double speed_for_discharge(double kept, double gq, double least) {
    const double critical = cbrt(gq);
    if (gq > 0 && kept + 2 * critical >= critical)
        return critical;
    if (least * least * (kept + 2 * least) >= gq)
        return least;
    double c = gq > 0 ? -kept : -kept / 2;
    for (int round = 0; round < 60; round++) {
        const double step = (c * c * (kept + 2 * c) - gq) / (2 * c * (kept + 3 * c));
        c -= step;
        if (!(step > 1e-15 * c))
            break;
    }
    return c;
}

/* The inward velocity behind a bore that raises the depth from h. */
static double velocity_behind(double h, double u, double depth, double g) {
    return u + (depth - h) * sqrt(g * (h + depth) / (2 * h * depth));
}

/* No small wave enters against a supercritical outflow, but a bore does: from a level above the
 * sequent depth, or where less may leave than arrives. */
static void admit_bore(water_fields f, bool by_depth, double g, double *h, double *u) {
    double depth = f.depth;
    if (!by_depth) {
        double low = *h;
        depth = 2 * *h;
        for (int round = 0, bracketed = 0; round < 200 && depth - low > 1e-15 * depth; round++) {
            const double tried = bracketed ? (low + depth) / 2 : depth;
            const double velocity = velocity_behind(*h, *u, tried, g);
            if (isnan(f.discharge) ? velocity >= f.velocity : tried * velocity >= f.discharge) {
                depth = tried;
                bracketed = 1;
            } else {
                low = tried;
                depth *= bracketed ? 1 : 2;
            }
        }
    }
    const double velocity = fmin(velocity_behind(*h, *u, depth, g), sqrt(g * depth));
    if (!(depth > *h * (1 + 1e-9) && depth * velocity > *h * *u))
        return;
    if (!by_depth && !isnan(f.discharge) && f.discharge > 0)
        depth = fmax(depth, cbrt(f.discharge * f.discharge / g));
    *h = depth;
    *u = by_depth || isnan(f.discharge) ? velocity : f.discharge / depth;
}

/* Returns how many fields it needs if that is more than it has, or else 0. */
static int meet_line(water_fields f, double g, bool at_start, double *h, double *u) {
    const double c = sqrt(g * *h), kept = *u - 2 * c, least = fmax(0, -kept / 3);
    const bool has_flow = !isnan(f.discharge) || !isnan(f.velocity);
    if (isnan(f.depth) && !isnan(f.discharge) && fabs(f.velocity) > 0)
        f.depth = fabs(f.discharge / f.velocity);
    const double given_u = isnan(f.velocity) ? f.discharge / f.depth : f.velocity;
    if (f.depth > 0 && given_u >= sqrt(g * f.depth) &&
        (*u >= c || kept + 2 * sqrt(g * f.depth) >= 0)) {
        *h = f.depth;
        *u = given_u;
        return 0;
    }
    /* Given both, an inlet takes the flow and an outlet the depth. */
    const bool by_depth =
        !has_flow || (!isnan(f.depth) && (given_u < 0 || (given_u == 0 && f.depth_is_first)));
    if (*u < -c) {
        admit_bore(f, by_depth, g, h, u);
        return 0;
    }
    if (isnan(f.depth) && !has_flow)
        return *u > 0 ? 2 : 1;
    const int needed = at_start && *u > 1.05 * c && (isnan(f.depth) || !has_flow) ? 2 : 0;
    double speed = by_depth             ? sqrt(g * f.depth)
                   : isnan(f.discharge) ? fmax((f.velocity - kept) / 2, f.velocity)
                                        : speed_for_discharge(kept, g * f.discharge, least);
    const bool is_choked = speed <= least;
    speed = is_choked ? least : speed;
    *h = by_depth && !is_choked ? f.depth : speed * speed / g;
    *u = !by_depth && !is_choked && !isnan(f.discharge) ? f.discharge / *h
                                                        : fmin(kept + 2 * speed, speed);
    return needed;
}

void meet_water_fields(const side_rules *rules, const sampler *given, const bool *applies,
                       const double *bottom, side_work *work) {
    const model *m = rules->model;
    const ptrdiff_t normal = 1 + rules->side / 2, along = 3 - normal;
    for (int i = 0; i < work->count; i++) {
        double *state = work->state + i, h = state[0];
        if (!applies[i])
            continue;
        const water_fields f = read_fields(rules, given, work->given + i, bottom[i]);
        double u = h > 1e-100 ? side_inward(rules) * state[normal * ROW] / h : 0;
        const double v = m->dims == 2 && h > 1e-100 ? state[along * ROW] / h : 0;
        work->fields_needed = max_int(work->fields_needed,
                                      meet_line(f, m->constants.constant, work->time == 0, &h, &u));
        /* A level that is below the last cell's bottom cannot flood it. */
        if (m->has_bottom && u > 0 && isnan(f.discharge) && isnan(f.velocity) &&
            bottom[i] + f.depth <= -work->reference[0][i])
            h = u = 0;
        for (ptrdiff_t j = 0; j < given->count; j++)
            h += 0 * work->given[j * ROW + i];
        state[0] = h;
        state[normal * ROW] = side_inward(rules) * h * u;
        /* Water enters along the normal unless it is told otherwise. */
        if (m->dims == 2)
            state[along * ROW] = u <= 0                      ? h * v
                                 : !isnan(f.along_velocity)  ? h * f.along_velocity
                                 : !isnan(f.along_discharge) ? f.along_discharge
                                                             : 0;
    }
}
