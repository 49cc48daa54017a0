/* The exact solution of the Riemann problem for an ideal gas, vacuum included. */
#include "base/error.h"
#include "exact/exact.h"

#include <math.h>

/* The drop in velocity, toward the middle, across the wave that takes a gas to pressure p. */
static double velocity_change(double gamma, gas g, double p) {
    if (p > g.pressure)
        return (p - g.pressure) *
               sqrt(2 / (g.density * ((gamma + 1) * p + (gamma - 1) * g.pressure)));
    return 2 * g.sound / (gamma - 1) * (pow(p / g.pressure, (gamma - 1) / (2 * gamma)) - 1);
}

/* It rises with p, and is zero at the middle pressure. */
static double velocity_gap(const riemann_fan *fan, double p) {
    return velocity_change(fan->gamma, fan->side[0], p) +
           velocity_change(fan->gamma, fan->side[1], p) + fan->side[1].velocity -
           fan->side[0].velocity;
}

static void solve(riemann_fan *fan) {
    double low = 0, high = fmax(fan->side[0].pressure, fan->side[1].pressure);
    while (velocity_gap(fan, high) < 0)
        high *= 2;
    if (velocity_gap(fan, 0) >= 0)
        high = 0;
    double p = high / 2;
    while (p > low && p < high) {
        *(velocity_gap(fan, p) < 0 ? &low : &high) = p;
        p = low + (high - low) / 2;
    }
    fan->middle_pressure = high;
    for (int k = 0; k < 2; k++)
        fan->middle_velocity[k] =
            fan->side[k].velocity + (k ? 1 : -1) * velocity_change(fan->gamma, fan->side[k], high);
    if (high > 0)
        fan->middle_velocity[0] = fan->middle_velocity[1] =
            (fan->middle_velocity[0] + fan->middle_velocity[1]) / 2;
}

/* The speed of a side's outermost wave. */
static double front_speed(const riemann_fan *fan, int k) {
    const gas g = fan->side[k];
    const double rise = fmax(fan->middle_pressure / g.pressure - 1, 0);
    return g.velocity +
           (k ? 1 : -1) * g.sound * sqrt(1 + (fan->gamma + 1) / (2 * fan->gamma) * rise);
}

static gas gas_on_ray(const riemann_fan *fan, double ray) {
    const int k = ray > fan->middle_velocity[0];
    const double gamma = fan->gamma, outward = k ? 1 : -1;
    const gas g = fan->side[k];
    const double ratio = fan->middle_pressure / g.pressure;
    if (outward * (ray - front_speed(fan, k)) >= 0)
        return g;
    if (ratio > 1)
        return (gas){g.density * ((gamma + 1) * ratio + gamma - 1) /
                         ((gamma - 1) * ratio + gamma + 1),
                     fan->middle_velocity[k], fan->middle_pressure, 0};
    /* Through a rarefaction the sound speed falls linearly, down to the middle's. */
    double sound = (2 * g.sound + (gamma - 1) * outward * (ray - g.velocity)) / (gamma + 1);
    sound = fmax(sound, g.sound * pow(ratio, (gamma - 1) / (2 * gamma)));
    double compression = pow(sound / g.sound, 2 / (gamma - 1));
    return (gas){g.density * compression,
                 g.velocity + outward * 2 * (sound - g.sound) / (gamma - 1),
                 g.pressure * pow(compression, gamma), sound};
}

static void sample_fan(sampling *s, const points *at, double *block) {
    const riemann_fan *fan = &((const exact_solution *)s->sampler->context)->fan;
    for (int i = 0; i < at->count; i++) {
        double distance = at->x[i] - fan->split;
        gas g = at->t[i] > 0 ? gas_on_ray(fan, distance / at->t[i]) : fan->side[distance >= 0];
        block[i] = g.density;
        block[ROW + i] = g.density * g.velocity;
        block[2 * ROW + i] =
            g.pressure / (fan->gamma - 1) + g.density * (g.velocity * g.velocity) / 2;
    }
}

/* Samples TILE points, evenly from `low` to `high`, into the spare rows 2 to 4. */
static const double *sample_evenly(sampling *s, double low, double high) {
    double *x = s->spare, *zero = s->spare + ROW, *values = zero + ROW;
    for (int i = 0; i < TILE; i++)
        x[i] = low + (high - low) * i / (TILE - 1);
    x[TILE - 1] = high;
    sample_expressions(s, &(points){TILE, x, zero, zero, zero}, values);
    return values;
}

/* The number of places where a sample differs from the next, and the last of them. */
static int count_changes(const double *values, int *last) {
    int changes = 0;
    for (int i = 0; i + 1 < TILE; i++)
        if (values[i] != values[i + 1] || values[ROW + i] != values[ROW + i + 1] ||
            values[2 * ROW + i] != values[2 * ROW + i + 1]) {
            changes++;
            *last = i;
        }
    return changes;
}

static gas gas_of(double gamma, const double *state) {
    double density = state[0], velocity = state[ROW] / density;
    double pressure = (gamma - 1) * (state[ROW + ROW] - state[ROW] * velocity / 2);
    return (gas){density, velocity, pressure, sqrt(gamma * pressure / density)};
}

static bool find_states(riemann_fan *fan, sampling *initial, cweno_error *error) {
    const cweno_grid *grid = &initial->sampler->model->problem->grid;
    const double inset = 1e-9 * (grid->high[0] - grid->low[0]);
    const double *values = sample_evenly(initial, grid->low[0] + inset, grid->high[0] - inset);
    int last = 0;
    if (count_changes(values, &last) > 1)
        return error_invalid(error, CWENO_PART_EXACT, -1,
                             "the exact solution \"riemann\" needs initial data of two constant "
                             "states, one on the left and one on the right");
    for (int k = 0; k < 2; k++) {
        fan->side[k] = gas_of(fan->gamma, values + (k ? TILE - 1 : 0));
        if (!(fan->side[k].density > 0 && fan->side[k].pressure > 0 &&
              isfinite(fan->side[k].sound)))
            return error_invalid(error, CWENO_PART_INITIAL, -1,
                                 "in the initial data, density or pressure is not positive: the %s "
                                 "state has %g and %g",
                                 k ? "right" : "left", fan->side[k].density, fan->side[k].pressure);
    }
    for (int zoom = 0; zoom < 6; zoom++)
        count_changes(sample_evenly(initial, initial->spare[last], initial->spare[last + 1]),
                      &last);
    fan->split = initial->spare[last + 1];
    return true;
}

bool riemann_prepare(exact_solution *exact, sampling *initial, double time, cweno_error *error) {
    const model *m = exact->sampler.model;
    const cweno_problem *problem = m->problem;
    riemann_fan *fan = &exact->fan;
    if (problem->equation.type != CWENO_EULER)
        return error_invalid(error, CWENO_PART_EXACT, -1,
                             "the exact solution \"riemann\" is for the euler equation");
    fan->gamma = m->constants.constant;
    if (!find_states(fan, initial, error))
        return false;
    solve(fan);
    for (int k = 0; k < 2; k++) {
        cweno_boundary_type type = problem->boundary[k].type;
        double front = fan->split + front_speed(fan, k) * time;
        if (type != CWENO_OUTFLOW && (type != CWENO_WALL || fan->side[k].velocity != 0))
            return error_invalid(error, CWENO_PART_EXACT, -1,
                                 "the exact solution \"riemann\" needs outflow boundaries, or "
                                 "walls beside gas at rest");
        if (type == CWENO_WALL && (front < problem->grid.low[0] || front > problem->grid.high[0]))
            return error_invalid(error, CWENO_PART_EXACT, -1,
                                 "the exact solution \"riemann\" does not hold at t = %g: a wave "
                                 "has reached a wall",
                                 time);
    }
    exact->sampler.sample = sample_fan;
    return true;
}
