#include "run/growth.h"

#include "base/error.h"
#include "run/diagnose.h"
#include "run/step_limits.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* ---- A variable that the flux divides by ---- */

/* With the other variables at values of their own size, and this one between two. */
static bool flux_is_bounded(const cweno_solver *solver, const expr_bounds *flux, interval *results,
                            int variable, double low, double high) {
    const model *m = &solver->partition.model;
    const space_time run = region_of_run(m, m->problem->time.end);
    interval inputs[EXPR_SLOTS] = {0};
    for (int a = 0; a < AXES; a++) {
        const double at = run.axis[a].low + 0.382 * (run.axis[a].high - run.axis[a].low);
        inputs[EXPR_X + a] = interval_input(at, at, 0);
    }
    for (int c = 0; c < m->variables; c++) {
        const double most = history_entries(solver, 0, c)[MAXIMUM], typical = most != 0 ? most : 1;
        inputs[c] =
            c == variable ? interval_input(low, high, 0) : interval_input(typical, typical, 0);
    }
    expr_bounds_run(flux, inputs, results);
    bool bounded = true;
    for (int k = 0; k < m->dims * m->variables; k++)
        bounded &= isfinite(results[k].high - results[k].low) != 0;
    return bounded;
}

static bool flux_divides_by(const cweno_solver *solver, int variable) {
    const model *m = &solver->partition.model;
    const double most = history_entries(solver, 0, variable)[MAXIMUM];
    expr_bounds *flux = expr_bounds_create(m->graph, m->flux_nodes, m->dims * m->variables);
    interval *results = flux ? calloc(expr_bounds_size(flux), sizeof *results) : NULL;
    const bool divides = results && flux_is_bounded(solver, flux, results, variable, most, most) &&
                         !flux_is_bounded(solver, flux, results, variable, 0, 1e-9 * most);
    free(results);
    expr_bounds_destroy(flux);
    return divides;
}

static double least_so_far(const cweno_solver *solver, const extremes *now, int variable) {
    double range[2];
    extremes_of_variable(now, variable, range);
    for (int row = 0; row < solver->history_rows; row++)
        range[0] = fmin(range[0], history_entries(solver, row, variable)[MINIMUM]);
    return range[0];
}

/* Such a variable that started at or above zero and has fallen below that part of its greatest
 * start, though nothing keeps it positive; or -1. */
static int fallen_variable(const cweno_solver *solver, const extremes *now, double part) {
    const model *m = &solver->partition.model;
    for (int c = 0; c < m->variables && m->flux && !m->has_bounds && solver->history_rows; c++) {
        const double *start = history_entries(solver, 0, c);
        if (start[MINIMUM] >= 0 && start[MAXIMUM] > 0 &&
            least_so_far(solver, now, c) < part * start[MAXIMUM] && flux_divides_by(solver, c))
            return c;
    }
    return -1;
}

/* Without a source, waves do not come to be a thousand times as fast as they were. With a variable
 * to blame, a hundred times is proof enough. */
cweno_status check_runaway(cweno_solver *solver, const time_level *at, cweno_error *error) {
    const model *m = &solver->partition.model;
    if (!m->speed_varies || m->has_bounds || solver->progress.steps % 16 != 0)
        return CWENO_OK;
    const double step = solver->method->longest_step(m, &at->extremes, false);
    const double steps_left = (m->problem->time.end - at->domain.time) / step;
    double longest = 0;
    for (int row = 0; row < solver->history_rows && steps_left > 1e4; row++)
        longest = fmax(longest, history_row(solver, row)[STEP]);
    if (longest < 100 * step)
        return CWENO_OK;
    const int fallen = fallen_variable(solver, &at->extremes, 0);
    if (fallen < 0 && (m->source || m->uses_time || longest < 1e3 * step || steps_left < 1e6))
        return CWENO_OK;
    char remedy[2 * CWENO_MAX_NAME + 96] =
        "if a depth, density or pressure has come close to zero, list it under `positive`";
    if (fallen >= 0)
        (void)snprintf(remedy, sizeof remedy,
                       "%s has fallen below zero, so add \"positive\": [\"%s\"] to the equation",
                       cweno_field_name(m->problem, fallen), cweno_field_name(m->problem, fallen));
    error_set(error, CWENO_STEP_COLLAPSED,
              "the wave speed has run away to %.3g, and steps are %.0f times shorter than they "
              "were; %s",
              at->extremes.item[EXTREME_SPEED], longest / step, remedy);
    locate_maximum(&solver->partition, &at->domain, &at->extremes, EXTREME_COURANT, error);
    return CWENO_STEP_COLLAPSED;
}

/* ---- Growth without a source ---- */

/* Of all variables up to a time, and in the first three rows. One variable alone may well grow from
 * nothing, as in an instability. */
static double largest_until(const cweno_solver *solver, double time, int *variable) {
    double largest = 0;
    for (int row = 0; row < solver->history_rows; row++)
        for (int c = 0; c < solver->partition.model.variables; c++) {
            const double *values = history_entries(solver, row, c);
            const double size = fmax(values[MAXIMUM], -values[MINIMUM]);
            if (size > largest && (row < 3 || history_row(solver, row)[TIME] <= time)) {
                largest = size;
                *variable = c;
            }
        }
    return largest;
}

/* The factor by which the solution has grown, if it has kept on growing; or 0. */
static double unbounded_growth(const cweno_solver *solver, int *variable) {
    const double now = solver->progress.time, still_growing = 1.2;
    if (solver->partition.model.source || solver->partition.has_changing_inflow)
        return 0;
    const double early = largest_until(solver, now / 50, variable);
    const double half = largest_until(solver, now / 2, variable);
    const double late = largest_until(solver, 0.75 * now, variable);
    const double last = largest_until(solver, now, variable);
    const bool grows = late > still_growing * half && last > still_growing * late;
    return grows && early > 0 && last > 100 * early ? last / early : 0;
}

bool growth_warning(const cweno_solver *solver, int index, char *text, size_t size) {
    int variable = fallen_variable(solver, &solver->now->extremes, 0);
    if (variable >= 0 && index-- == 0) {
        const char *name = cweno_field_name(&solver->problem, variable);
        return 0 < snprintf(text, size,
                            "The flux divides by %s, which has fallen below zero, to %.3g. Add "
                            "\"positive\": [\"%s\"] to the equation.",
                            name, least_so_far(solver, &solver->now->extremes, variable), name);
    }
    const double factor = unbounded_growth(solver, &variable);
    return factor > 0 && index == 0 &&
           0 < snprintf(text, size,
                        "The law has no source, yet %s is %.2g times as large as anything at the "
                        "start, and still growing. Unless the flow is meant to pile up, check the "
                        "flux's signs and the sides%s.",
                        cweno_field_name(&solver->problem, variable), factor,
                        solver->method->smears ? ", or use the method \"semi_discrete\"" : "");
}
