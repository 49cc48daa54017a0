/* Estimates a run from its initial data on a coarse grid. */
#include "base/error.h"
#include "grid/measure.h"
#include "run/solver.h"
#include "run/trial.h"
#include "run/warnings.h"

#include <math.h>
#include <stdio.h>

static cweno_problem coarsened(const cweno_problem *problem) {
    cweno_problem coarse = *problem;
    for (int k = 0; k < problem->initial.count && problem->initial.values; k++)
        if (problem->initial.values[k].averages)
            return coarse;
    for (int d = 0; d < problem->grid.dimensions; d++)
        coarse.grid.cells[d] =
            min_int(problem->grid.cells[d], (int[]){1024, 32, 16}[problem->grid.dimensions - 1]);
    return coarse;
}

static double memory_bytes(const model *m, double state_bytes) {
    const method *scheme = method_of(m->problem);
    /* Of the lines that end on one side of each direction. */
    const double lines = (double)m->rows + (m->dims > 1) * (double)m->cells[0] * m->cells[2] +
                         (m->dims > 2) * (double)m->cells[0] * m->cells[1];
    const double ghosts =
        sizeof(double) * m->variables * lines * (4 * scheme->needs.ghost + ROW_SUMS);
    const double overlap = spare_planes(m->cells[2]);
    const double spares = overlap > 0 ? 1 + overlap / m->cells[2] : scheme->spare_states;
    double history =
        sizeof(double) * CWENO_MAX_HISTORY_ROWS * (double)cweno_history_width(m->problem);
    double rows = (double)scheme->scratch_rows * m->variables + 4 * m->fields;
    const double patch = !m->has_diffusion ? 0 : (double[]){600, 5e4, 1.6e5}[m->dims - 1];
    const double patches =
        3.0 * m->variables + (1 + m->dims * m->has_solids) * m->diffusion.gradients.operands;
    double scratch = sizeof(double) * (rows * ROW + patches * patch + (double)m->workspace_size);
    const double ground_rows =
        m->has_solids + m->has_bottom + m->has_friction + (double)m->has_equilibrium * m->variables;
    return ground_rows * state_bytes / m->variables + (2 + spares) * state_bytes +
           (1 + scheme->spare_states / 2.0) * ghosts + history + scratch;
}

/* The two coarse runs of an error estimate, with their copies of initial arrays. */
static double coarse_memory_bytes(const model *fine, cweno_grid grid) {
    model m = *fine;
    double bytes = 0;
    for (int run = 0; run < 2; run++) {
        double array_bytes = sizeof(double);
        for (int d = 0; d < grid.dimensions; d++) {
            grid.cells[d] = (grid.cells[d] + 1) / 2;
            array_bytes *= grid.cells[d];
        }
        model_set_grid(&m, &grid);
        bytes += memory_bytes(&m, m.variables * array_bytes);
        for (int k = 0; k < m.problem->initial.count; k++)
            bytes += m.problem->initial.values[k].averages ? array_bytes : 0;
    }
    return bytes;
}

/* Measures the coarse state as if its cells had the real grid's size. */
static cweno_status measure_as_fine(cweno_solver *coarse, model *fine, const cweno_grid *grid,
                                    cweno_error *error) {
    partition *part = &coarse->partition;
    *fine = part->model;
    model_set_grid(fine, grid);
    for (int d = 0; d < fine->dims; d++)
        part->model.per_length[d] = fine->per_length[d];
    return measure_state(part, &coarse->now->domain, 0, &coarse->now->extremes, error);
}

/* The sketch is a staggered one if it can be. From here on its problem names the method that is to
 * run. */
static void choose_method(cweno_solver *coarse, const model *fine, cweno_method asked,
                          cweno_estimate *estimate) {
    if (asked == CWENO_METHOD_SEMI_DISCRETE) {
        estimate->method = asked;
        estimate->method_reason = "The semi-discrete method was asked for.";
    } else if (problem_needs_semi_discrete(fine->problem)) {
        estimate->method = CWENO_METHOD_SEMI_DISCRETE;
        estimate->method_reason =
            problem_ground_feature(fine->problem)
                ? "The semi-discrete method runs because only it has prescribed sides, "
                  "stretches, bottoms, friction, solids, equilibria and curved geometry."
                : "The semi-discrete method runs because only it has three dimensions, diffusion, "
                  "tracers and MHD.";
    } else {
        const objection *found = object_to_staggered(&coarse->partition, coarse->now, fine);
        if (asked == CWENO_METHOD_STAGGERED || problem_needs_staggered(fine->problem)) {
            estimate->method_reason =
                "The staggered scheme was asked for, by name or by its settings.";
            estimate->method_warning = found ? found->warning : NULL;
        } else {
            estimate->method = found ? CWENO_METHOD_SEMI_DISCRETE : CWENO_METHOD_STAGGERED;
            estimate->method_reason =
                found ? found->reason
                      : "The staggered scheme runs because this is a plain conservation law, for "
                        "which it is sound.";
        }
    }
    coarse->problem.method = estimate->method;
}

static double step_count(const model *fine, const cweno_grid *grid, double first_step) {
    const method *scheme = method_of(fine->problem);
    const double at_first = fine->problem->time.end / first_step,
                 steps = has_fixed_step(fine) ? at_first : trial_step_count(fine, grid, at_first);
    return scheme->steps_per_attempt *
           fmax(1, ceil(steps / scheme->steps_per_attempt + (1 - scheme->first_step) - 1e-7));
}

/* From some minutes on. A step of a small grid costs as much as one of 300 cells. */
static bool warn_of_long_diffusion(const model *m, const extremes *s, cweno_estimate *estimate) {
    const double work = estimate->steps * fmax((double)m->cells[0] * m->rows, 300);
    return diffusion_sets_step(m, s) && work > 3e8 && estimate->steps > 1e4 &&
           0 < snprintf(estimate->warning, sizeof estimate->warning,
                        "The run will be very long: diffusion needs about %.2g steps, since a step "
                        "goes as the square of a cell's size. Half as many cells in each direction "
                        "would take 1/%d of the time.",
                        estimate->steps, 4 << m->dims);
}

static cweno_status estimate_from(cweno_solver *coarse, const model *fine, const cweno_grid *grid,
                                  cweno_estimate *estimate, cweno_error *error) {
    const extremes *s = &coarse->now->extremes;
    const method *scheme = method_of(fine->problem);
    const step_limits limits = step_limits_of(fine, s, false);
    int item = 0;
    cweno_status status = step_check(fine, s, limits, limits.step, 0, &item, error);
    /* A stiff source may ease, and it is for the run to say when and where it does not. */
    if (status != CWENO_OK && status != CWENO_STIFF_SOURCE)
        return status;

    estimate->steps = state_is_still(fine, s) ? 0 : step_count(fine, grid, limits.step);
    estimate->courant = scheme->courant(fine, s, limits.step);
    estimate->state_bytes = sizeof(double) * fine->variables * (double)fine->cells[0] * fine->rows;
    estimate->memory_bytes = memory_bytes(fine, estimate->state_bytes);
    estimate->coarse_memory_bytes = coarse_memory_bytes(fine, *grid);
    note_step(fine, s, limits, limits.step, coarse->progress.carry);
    if (!warn_of_long_diffusion(fine, s, estimate))
        run_warning(fine, &coarse->progress, 0, estimate->warning, sizeof estimate->warning);
    return CWENO_OK;
}

cweno_status cweno_problem_estimate(const cweno_problem *problem, cweno_estimate *estimate,
                                    cweno_error *error) {
    cweno_error own = {0};
    error = error ? error : &own;
    *estimate = (cweno_estimate){0};
    if (!problem_check(problem, error))
        return error->status;
    cweno_problem coarse = coarsened(problem);
    coarse.method =
        problem_needs_semi_discrete(problem) ? CWENO_METHOD_SEMI_DISCRETE : CWENO_METHOD_STAGGERED;
    cweno_solver *solver = solver_create(&coarse, NULL, true, error);
    if (!solver)
        return error->status;
    model fine;
    cweno_status status = measure_as_fine(solver, &fine, &problem->grid, error);
    if (status == CWENO_OK) {
        choose_method(solver, &fine, problem->method, estimate);
        status = estimate_from(solver, &fine, &problem->grid, estimate, error);
    }
    cweno_solver_destroy(solver);
    return status;
}
