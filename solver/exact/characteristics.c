/* A scalar law before it forms a shock: u is constant along x = foot + f'(u) t. */
#include "base/error.h"
#include "exact/exact.h"

#include <math.h>

/* The spare rows. */
enum {
    FOOT = 0,
    SPEED = ROW,
    ZERO = 2 * ROW,
    LOW = 3 * ROW,
    HIGH = 4 * ROW,
    LOW_VALUE = 5 * ROW,
    HIGH_VALUE = 6 * ROW,
    MIDDLE = 7 * ROW
};

enum { BISECTIONS = 54, CHECKED_BLOCKS = 16, STATES_BETWEEN = 8 };

static void find_speeds(sampling *s, const double *values, int count) {
    evaluate_program(&s->evaluator, s->sampler->model->characteristic_speed, values,
                     &(place){.count = count}, s->spare + SPEED, 1);
}

/* The initial data at `feet`, continued past the ends as the boundaries continue it. */
static void sample_feet(sampling *s, const double *feet, int count, double *values) {
    const cweno_problem *problem = s->sampler->model->problem;
    const double low = problem->grid.low[0], width = problem->grid.high[0] - low;
    for (int i = 0; i < count; i++) {
        double x = feet[i];
        s->spare[FOOT + i] = problem->boundary[0].type == CWENO_PERIODIC
                                 ? x - width * floor((x - low) / width)
                                 : fmax(low + 1e-14 * width, fmin(x, low + (1 - 1e-14) * width));
    }
    sample_expressions(
        s, &(points){count, s->spare + FOOT, s->spare + ZERO, s->spare + ZERO, s->spare + ZERO},
        values);
}

/* Whether any bracket is still wider than round-off. */
static bool any_open(const double *low, const double *high, int count) {
    for (int i = 0; i < count; i++)
        if (fabs(high[i] - low[i]) > 1e-14 * fabs(low[i]))
            return true;
    return false;
}

static void bisect_feet(sampling *s, const points *at, double *values) {
    double *rows = s->spare;
    for (int round = 0; round < BISECTIONS && any_open(rows + LOW, rows + HIGH, at->count);
         round++) {
        for (int i = 0; i < at->count; i++)
            rows[MIDDLE + i] = (rows[LOW + i] + rows[HIGH + i]) / 2;
        sample_feet(s, rows + MIDDLE, at->count, values);
        find_speeds(s, values, at->count);
        for (int i = 0; i < at->count; i++) {
            bool short_of = rows[MIDDLE + i] + rows[SPEED + i] * at->t[i] < at->x[i];
            rows[(short_of ? LOW : HIGH) + i] = rows[MIDDLE + i];
        }
    }
}

/* Where the foot is a jump in the data, the value is one of the fan that opens there. */
static void bisect_values(sampling *s, const points *at, double *values) {
    double *rows = s->spare;
    sample_feet(s, rows + LOW, at->count, rows + LOW_VALUE);
    sample_feet(s, rows + HIGH, at->count, rows + HIGH_VALUE);
    for (int round = 0; round < BISECTIONS; round++) {
        for (int i = 0; i < at->count; i++)
            values[i] = (rows[LOW_VALUE + i] + rows[HIGH_VALUE + i]) / 2;
        if (!any_open(rows + LOW_VALUE, rows + HIGH_VALUE, at->count))
            return;
        find_speeds(s, values, at->count);
        for (int i = 0; i < at->count; i++) {
            bool short_of = rows[LOW + i] + rows[SPEED + i] * at->t[i] < at->x[i];
            rows[(short_of ? LOW_VALUE : HIGH_VALUE) + i] = values[i];
        }
    }
}

static void sample_solution(sampling *s, const points *at, double *values) {
    const exact_solution *exact = s->sampler->context;
    const double slack = (exact->fastest - exact->slowest) / 2;
    for (int i = 0; i < at->count; i++) {
        s->spare[LOW + i] = at->x[i] - (exact->fastest + slack) * at->t[i];
        s->spare[HIGH + i] = at->x[i] - (exact->slowest - slack) * at->t[i];
    }
    bisect_feet(s, at, values);
    bisect_values(s, at, values);
}

/* Follows characteristics from one block of the domain, with states between neighbouring feet.
 * Returns false if two have crossed. */
static bool follow_block(exact_solution *exact, sampling *s, double low, double step, double time) {
    double *rows = s->spare;
    for (int i = 0; i < TILE; i++) {
        rows[LOW + i] = low + i * step;
        rows[HIGH + i] = low + (i + 1) * step;
    }
    sample_feet(s, rows + LOW, TILE, rows + LOW_VALUE);
    sample_feet(s, rows + HIGH, TILE, rows + HIGH_VALUE);
    for (int k = 0; k <= STATES_BETWEEN; k++) {
        const double part = (double)k / STATES_BETWEEN;
        for (int i = 0; i < TILE; i++)
            rows[MIDDLE + i] =
                rows[LOW_VALUE + i] + part * (rows[HIGH_VALUE + i] - rows[LOW_VALUE + i]);
        find_speeds(s, rows + MIDDLE, TILE);
        for (int i = 0; i < TILE; i++) {
            double speed = rows[SPEED + i], reached = part * step + speed * time;
            if (k > 0 && reached < rows[HIGH + i])
                return false;
            rows[HIGH + i] = reached;
            exact->slowest = speed < exact->slowest ? speed : exact->slowest;
            exact->fastest = speed > exact->fastest ? speed : exact->fastest;
        }
    }
    return true;
}

bool characteristics_prepare(exact_solution *exact, sampling *initial, double time,
                             cweno_error *error) {
    const model *m = exact->sampler.model;
    const cweno_problem *problem = m->problem;
    if (!m->characteristic_speed || m->flux_varies)
        return error_invalid(error, CWENO_PART_EXACT, -1,
                             "the exact solution \"characteristics\" needs one variable, and a "
                             "flux that depends on nothing else");
    for (int k = 0; k < 2; k++)
        if (problem->boundary[k].type == CWENO_WALL || problem->boundary[k].type == CWENO_INFLOW)
            return error_invalid(error, CWENO_PART_EXACT, -1,
                                 "the exact solution \"characteristics\" needs periodic or outflow "
                                 "boundaries");
    exact->sampler.sample = sample_solution;
    if (time == 0)
        return true;

    const double block = (problem->grid.high[0] - problem->grid.low[0]) / CHECKED_BLOCKS;
    exact->slowest = INFINITY;
    exact->fastest = -INFINITY;
    for (int k = 0; k < CHECKED_BLOCKS; k++)
        if (!follow_block(exact, initial, problem->grid.low[0] + k * block, block / TILE, time))
            return error_invalid(error, CWENO_PART_EXACT, -1,
                                 "the exact solution \"characteristics\" does not hold at t = %g: "
                                 "a shock has formed",
                                 time);
    return true;
}
