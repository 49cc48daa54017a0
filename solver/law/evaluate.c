#include "law/evaluate.h"

#include <math.h>
#include <string.h>

void evaluator_init(evaluator *e, const model *m, arena *memory) {
    int n = m->variables;
    *e = (evaluator){
        .model = m,
        .workspace = arena_doubles(memory, m->workspace_size),
        .outputs = arena_block(memory, m->positive ? m->problem->equation.positive_count : 0),
        .matrices = arena_doubles(memory, (size_t)m->dims * n * n * MATRIX_CELLS),
        .source = arena_block(memory, n),
        .speeds = arena_block(memory, CWENO_MAX_DIMENSIONS),
        .flags = arena_block(memory, 1),
    };
    if (m->means.context)
        e->means = m->means.create_scratch(m->means.context, memory);
    e->nudged = arena_block(memory, n);
    e->unknown = m->derived_gradients.count ? arena_block(memory, 1) : NULL;
    for (int i = 0; i < ROW && e->unknown; i++)
        e->unknown[i] = NAN;
    for (int d = 0; d < m->dims; d++) {
        e->flux[d] = arena_block(memory, n);
        for (int k = 0; k < 2; k++)
            e->nudged_flux[k][d] = arena_block(memory, n);
    }
}

static void point_at_rows(double **rows, double *first, int count, ptrdiff_t stride) {
    for (int k = 0; k < count; k++)
        rows[k] = first + k * stride;
}

static void point_at_inputs(const model *m, const double *state, const place *where,
                            const double **inputs) {
    for (ptrdiff_t c = 0; c < m->variables; c++)
        inputs[c] = state + c * ROW;
    inputs[EXPR_X] = where->x;
    inputs[EXPR_Y] = &where->y;
    inputs[EXPR_Z] = &where->z;
    inputs[EXPR_T] = &where->t;
}

static void run(evaluator *e, const expr_program *program, const double *state, const place *where,
                double *const *outputs) {
    const double *inputs[EXPR_SLOTS];
    point_at_inputs(e->model, state, where, inputs);
    if (e->means && (program == e->model->source || program == e->model->source_jacobian))
        e->model->means.fill(e->means, where, inputs + EXPR_MEAN);
    expr_run(program, inputs, outputs, (size_t)where->count, e->workspace);
}

void evaluate_program(evaluator *e, const expr_program *program, const double *state,
                      const place *where, double *block, int rows) {
    double *outputs[CWENO_MAX_DEFINITIONS];
    point_at_rows(outputs, block, rows, ROW);
    run(e, program, state, where, outputs);
}

static void run_with_gradients(evaluator *e, const expr_program *program, const gradient_set *set,
                               const double *state, const double *gradients, const place *where,
                               double *const *outputs) {
    const double *inputs[EXPR_INPUTS];
    point_at_inputs(e->model, state, where, inputs);
    for (ptrdiff_t k = 0; k < set->count; k++)
        inputs[set->each[k].slot] = gradients ? gradients + k * ROW : e->unknown;
    expr_run(program, inputs, outputs, (size_t)where->count, e->workspace);
}

void evaluate_with_gradients(evaluator *e, const expr_program *program, const gradient_set *set,
                             const double *state, const double *gradients, const place *where,
                             double *block, int rows) {
    double *outputs[CWENO_MAX_DEFINITIONS];
    point_at_rows(outputs, block, rows, ROW);
    run_with_gradients(e, program, set, state, gradients, where, outputs);
}

/* A built-in kernel knows only of the flow. */
static void carry_amounts(const model *m, const double *state, int count, double *flux) {
    for (ptrdiff_t c = m->flow_variables; c < m->variables; c++)
        for (int i = 0; i < count; i++)
            flux[c * ROW + i] = state[i] > 1e-100 ? flux[i] / state[i] * state[c * ROW + i] : 0;
}

void evaluate_fluxes(evaluator *e, const double *state, const place *where, double *const *flux) {
    const model *m = e->model;
    if (m->built_in) {
        m->built_in->fluxes(m->constants, state, where->count, flux);
        for (int d = 0; d < m->dims; d++)
            carry_amounts(m, state, where->count, flux[d]);
        return;
    }
    double *outputs[CWENO_MAX_DIMENSIONS * CWENO_MAX_VARIABLES];
    for (ptrdiff_t d = 0; d < m->dims; d++)
        point_at_rows(outputs + d * m->variables, flux[d], m->variables, ROW);
    if (m->flux) {
        run(e, m->flux, state, where, outputs);
        return;
    }
    for (int d = 0; d < m->dims; d++)
        evaluate_flux(e, state, where, d, flux[d]);
}

void evaluate_flux(evaluator *e, const double *state, const place *where, int direction,
                   double *flux) {
    const model *m = e->model;
    if (m->built_in) {
        m->built_in->flux(m->constants, state, where->count, direction, flux);
        carry_amounts(m, state, where->count, flux);
        return;
    }
    if (m->flux) {
        evaluate_program(e, m->along[direction].flux, state, where, flux, m->variables);
        return;
    }
    const cweno_equation *law = &m->problem->equation;
    const double *inputs[EXPR_SLOTS];
    double *outputs[CWENO_MAX_VARIABLES];
    point_at_inputs(m, state, where, inputs);
    point_at_rows(outputs, flux, m->variables, ROW);
    const cweno_batch batch = {.count = (size_t)where->count,
                               .u = inputs,
                               .x = where->x,
                               .y = where->y,
                               .z = where->z,
                               .t = where->t,
                               .context = law->context};
    law->flux_function[direction](&batch, outputs);
}

void evaluate_reference_flux(evaluator *e, const place *where, int direction, double *flux) {
    for (ptrdiff_t c = 0; c < e->model->variables; c++)
        for (int i = 0; i < where->count; i++)
            e->nudged[c * ROW + i] = 0.3 + 0.1 * (double)c;
    evaluate_flux(e, e->nudged, where, direction, flux);
}

void evaluate_source(evaluator *e, const double *state, const place *where, double *source) {
    evaluate_program(e, e->model->source, state, where, source, e->model->variables);
}

/* Multiplies by the flips the rows that change sign in a mirror: those of the odd variables or,
 * for the flux through that mirror, those of the others. A state keeps its value on the wall. */
static void reflect(const model *m, const place *where, double *block, int flux_direction,
                    bool is_state) {
    const double *flip_x = where->flip_x;
    for (int c = 0; c < m->variables; c++, block += ROW) {
        if (flip_x && m->odd[0][c] != (flux_direction == 0))
            for (int i = 0; i < where->count; i++)
                block[i] *= is_state ? copysign(1, flip_x[i]) : flip_x[i];
        for (int d = 1; d < m->dims; d++) {
            const double flip =
                is_state ? copysign(1, flip_across(where, d)) : flip_across(where, d);
            if (flip != 1 && m->odd[d][c] != (flux_direction == d))
                for (int i = 0; i < where->count; i++)
                    block[i] *= flip;
        }
    }
}

void evaluate_coefficients(evaluator *e, const double *state, const place *where, double *block) {
    const model *m = e->model;
    if (m->coefficients)
        evaluate_program(e, m->coefficients, state, where, block, m->first_coefficient[m->dims]);
    for (int d = 0; d < m->dims && !m->coefficients; d++)
        evaluate_reference_flux(e, where, d, block + (ptrdiff_t)m->first_coefficient[d] * ROW);
    for (int d = 0; d < m->dims && m->transport != EXPR_NONE && m->mirrors; d++)
        reflect(m, where, block + (ptrdiff_t)d * ROW, d, false);
}

static void mirrored_rates(evaluator *e, double *state, const place *where, double *const *flux,
                           double *source) {
    const model *m = e->model;
    if (m->mirrors)
        reflect(m, where, state, -1, true);
    evaluate_fluxes(e, state, where, flux);
    if (source)
        evaluate_source(e, state, where, source);
    if (!m->mirrors)
        return;
    reflect(m, where, state, -1, true);
    for (int d = 0; d < m->dims; d++)
        reflect(m, where, flux[d], d, false);
    if (source)
        reflect(m, where, source, -1, false);
}

void evaluate_rates(evaluator *e, double *state, const place *where, double *const *rate) {
    mirrored_rates(e, state, where, rate, e->model->source ? rate[SOURCE] : NULL);
}

void evaluate_mirrored_fluxes(evaluator *e, double *state, const place *where,
                              double *const *flux) {
    mirrored_rates(e, state, where, flux, NULL);
}

void evaluate_mirrored_flux(evaluator *e, double *state, const place *where, int direction,
                            double *flux) {
    const model *m = e->model;
    if (m->mirrors)
        reflect(m, where, state, -1, true);
    evaluate_flux(e, state, where, direction, flux);
    if (!m->mirrors)
        return;
    reflect(m, where, state, -1, true);
    reflect(m, where, flux, direction, false);
}

static double nudge_for(const model *m, const double *state, ptrdiff_t c, ptrdiff_t i) {
    double size = fabs(state[c * ROW + i]), others = 0;
    for (ptrdiff_t k = 0; k < m->variables; k++)
        others += fabs(state[k * ROW + i]);
    return 1e-6 * (others > 0 ? size + 1e-3 * others : 1e-3);
}

static void nudged_fluxes(evaluator *e, const double *state, const place *where, ptrdiff_t column,
                          double sign, double *const *flux) {
    for (ptrdiff_t c = 0; c < e->model->variables; c++)
        memcpy(e->nudged + c * ROW, state + c * ROW, (size_t)where->count * sizeof *state);
    for (int i = 0; i < where->count; i++)
        e->nudged[column * ROW + i] += sign * nudge_for(e->model, state, column, i);
    evaluate_fluxes(e, e->nudged, where, flux);
}

/* Differences stand in for derivatives that are missing or are NaN, as that of u |u| can be. They
 * are one-sided, since a flux may not be defined below zero, but central for a built-in law's
 * momenta, so that a mirror leaves them alike. */
static void fill_by_differences(evaluator *e, const double *state, const place *where) {
    const model *m = e->model;
    const ptrdiff_t n = m->variables;
    bool was_central = true;
    for (ptrdiff_t column = 0; column < n; column++) {
        const bool central = m->built_in && model_is_component(m, (int)column);
        if (central)
            nudged_fluxes(e, state, where, column, -1, e->nudged_flux[0]);
        else if (was_central)
            evaluate_fluxes(e, state, where, e->nudged_flux[0]);
        was_central = central;
        nudged_fluxes(e, state, where, column, 1, e->nudged_flux[1]);
        for (ptrdiff_t k = 0; k < m->dims * n; k++) {
            const double *before = e->nudged_flux[0][k / n] + k % n * ROW;
            const double *after = e->nudged_flux[1][k / n] + k % n * ROW;
            double *entry = e->matrices + (k * n + column) * MATRIX_CELLS;
            for (int i = 0; i < where->count; i++)
                if (!m->jacobian || isnan(entry[i]))
                    entry[i] = (after[i] - before[i]) /
                               (central ? 2 * nudge_for(m, state, column, i)
                                        : e->nudged[column * ROW + i] - state[column * ROW + i]);
        }
    }
}

static void run_matrices(evaluator *e, const expr_program *program, int matrices,
                         const double *state, const place *where) {
    double *outputs[CWENO_MAX_DIMENSIONS * CWENO_MAX_VARIABLES * CWENO_MAX_VARIABLES];
    int n = e->model->variables;
    point_at_rows(outputs, e->matrices, matrices * n * n, MATRIX_CELLS);
    run(e, program, state, where, outputs);
}

void evaluate_jacobians(evaluator *e, const double *state, const place *where) {
    if (e->model->jacobian)
        run_matrices(e, e->model->jacobian, e->model->dims, state, where);
    else
        fill_by_differences(e, state, where);
}

static place part_of(const place *where, int first) {
    place part = *where;
    part.x += first;
    part.count = min_int(where->count - first, MATRIX_CELLS);
    return part;
}

/* Returns false if a bound is NaN. */
static bool bound_speeds(const evaluator *e, int count, double *speeds, double *imaginary) {
    const model *m = e->model;
    ptrdiff_t matrix = (ptrdiff_t)m->variables * m->variables * MATRIX_CELLS;
    bool numbers = true;
    for (ptrdiff_t d = 0; d < m->dims; d++)
        numbers &= m->spectrum->real_bounds(e->matrices + d * matrix, m->variables, count, NULL,
                                            speeds + d * ROW, imaginary);
    return numbers;
}

double evaluate_jacobian_speeds(evaluator *e, const double *state, const place *where,
                                double *speeds) {
    double imaginary = 0;
    for (int first = 0; first < where->count; first += MATRIX_CELLS) {
        place part = part_of(where, first);
        evaluate_jacobians(e, state + first, &part);
        if (bound_speeds(e, part.count, speeds + first, &imaginary) || !e->model->jacobian)
            continue;
        fill_by_differences(e, state + first, &part);
        bound_speeds(e, part.count, speeds + first, &imaginary);
    }
    return imaginary;
}

double evaluate_speeds(evaluator *e, const double *state, const place *where, double *speeds) {
    const model *m = e->model;
    if (m->built_in)
        m->built_in->speeds(m->constants, state, where->count, speeds);
    else if (m->max_speed)
        evaluate_program(e, m->max_speed, state, where, speeds, m->dims);
    else
        return evaluate_jacobian_speeds(e, state, where, speeds);
    return 0;
}

double *evaluate_jacobian_waves(evaluator *e, const double *state, const place *where,
                                int direction, double *waves) {
    const model *m = e->model;
    const int n = m->variables;
    double *matrices = e->matrices + (ptrdiff_t)direction * n * n * MATRIX_CELLS, imaginary = 0;
    if (m->jacobian) {
        double *outputs[CWENO_MAX_VARIABLES * CWENO_MAX_VARIABLES];
        point_at_rows(outputs, matrices, n * n, MATRIX_CELLS);
        run(e, m->along[direction].jacobian, state, where, outputs);
        if (m->spectrum->real_bounds(matrices, n, where->count, waves, waves + ROW, &imaginary))
            return matrices;
    }
    fill_by_differences(e, state, where);
    m->spectrum->real_bounds(matrices, n, where->count, waves, waves + ROW, &imaginary);
    return matrices;
}

void evaluate_mean_speed(evaluator *e, const double *state, const place *where, int direction,
                         double *means) {
    const model *m = e->model;
    if (m->built_in) {
        m->built_in->waves(m->constants, state, where->count, direction, false, means);
    } else if (m->flux) {
        evaluate_program(e, m->along[direction].mean_speed, state, where, means, 1);
    } else {
        for (int first = 0; first < where->count; first += MATRIX_CELLS) {
            place part = part_of(where, first);
            evaluate_jacobian_waves(e, state + first, &part, direction, e->speeds);
            memcpy(means + first, e->speeds, (size_t)part.count * sizeof *means);
        }
    }
}

void evaluate_waves(evaluator *e, const double *state, const place *where, int direction,
                    double *waves) {
    const model *m = e->model;
    const size_t bytes = (size_t)where->count * sizeof *waves;
    if (m->built_in) {
        m->built_in->waves(m->constants, state, where->count, direction, true, waves);
    } else if (m->max_speed) {
        evaluate_program(e, m->max_speed, state, where, e->speeds, m->dims);
        memset(waves, 0, bytes);
        memcpy(waves + ROW, e->speeds + (ptrdiff_t)direction * ROW, bytes);
    } else {
        for (int first = 0; first < where->count; first += MATRIX_CELLS) {
            place part = part_of(where, first);
            evaluate_jacobian_waves(e, state + first, &part, direction, waves + first);
        }
    }
}

static void widen_by_row(double *most, const double *row, int count) {
    double own = *most;
    for (int i = 0; i < count; i++)
        own = row[i] > own ? row[i] : own;
    *most = own;
}

/* No eigenvalue is below zero if the largest, less the matrix, has none above the largest. Complex
 * ones make waves, which need shorter steps than decay does. */
static void bound_coupled(evaluator *e, int count, double *bounds) {
    const model *m = e->model;
    const ptrdiff_t n = m->variables;
    const double excess = n > 2 ? pow((double)n, 1.0 / 16) : 1;
    double *largest = e->speeds, *reach = e->speeds + ROW, imaginary = 0;
    for (ptrdiff_t k = 0; k < n * n; k++)
        for (int i = count; i < padded(count); i++)
            e->matrices[k * MATRIX_CELLS + i] = 0;
    m->spectrum->real_bounds(e->matrices, (int)n, padded(count), NULL, largest, &imaginary);
    for (ptrdiff_t c = 0; c < n; c++)
        for (int i = 0; i < count; i++)
            e->matrices[(c * n + c) * MATRIX_CELLS + i] -= largest[i];
    double unused = 0;
    m->spectrum->real_bounds(e->matrices, (int)n, padded(count), NULL, reach, &unused);
    for (int i = 0; i < count; i++)
        reach[i] = imaginary > 0 ? 0 : (reach[i] / excess - largest[i]) / DIFFUSIVITY_SLACK;
    widen_by_row(&bounds[DIFFUSIVITY_LARGEST], largest, count);
    widen_by_row(&bounds[DIFFUSIVITY_DEFICIT], reach, count);
    bounds[DIFFUSIVITY_LARGEST] = fmax(bounds[DIFFUSIVITY_LARGEST], 3 * imaginary);
    bounds[DIFFUSIVITY_RESISTANCE] = INFINITY;
}

void evaluate_diffusivities(evaluator *e, const double *state, const double *gradients,
                            const place *where, int direction, int count, double *bounds) {
    const model *m = e->model;
    const diffusion_terms *terms = &m->diffusion;
    const expr_program *program = terms->along[direction].diffusivity;
    if (!terms->along[direction].is_coupled) {
        evaluate_with_gradients(e, program, &terms->gradients, state, gradients, where, e->speeds,
                                DIFFUSIVITY_BOUNDS);
        for (ptrdiff_t k = 0; k < DIFFUSIVITY_BOUNDS; k++)
            widen_by_row(&bounds[k], e->speeds + k * ROW, count);
        return;
    }
    double *outputs[CWENO_MAX_VARIABLES * CWENO_MAX_VARIABLES];
    point_at_rows(outputs, e->matrices, m->variables * m->variables, MATRIX_CELLS);
    for (int first = 0; first < count; first += MATRIX_CELLS) {
        const place part = part_of(where, first);
        run_with_gradients(e, program, &terms->gradients, state + first, gradients + first, &part,
                           outputs);
        bound_coupled(e, min_int(count - first, MATRIX_CELLS), bounds);
    }
}

void evaluate_source_jacobians(evaluator *e, const double *state, const place *where) {
    run_matrices(e, e->model->source_jacobian, 1, state, where);
}

double evaluate_source_rate(evaluator *e, const double *state, const place *where,
                            double *undamped) {
    const model *m = e->model;
    double rate = 0;
    for (int first = 0; first < where->count && m->source_jacobian; first += MATRIX_CELLS) {
        place part = part_of(where, first);
        evaluate_source_jacobians(e, state + first, &part);
        rate = fmax(rate, m->spectrum->radius(e->matrices, m->variables, part.count));
        *undamped = fmax(*undamped, m->spectrum->undamped(e->matrices, m->variables, part.count));
    }
    return rate;
}

void evaluate_flags(evaluator *e, const double *state, const place *where, double top_speed,
                    double *flags) {
    const model *m = e->model;
    if (m->built_in)
        m->built_in->flag(state, where->count, top_speed, flags);
    if (!m->positive)
        return;
    int rows = m->problem->equation.positive_count;
    evaluate_program(e, m->positive, state, where, e->outputs, rows);
    for (const double *row = e->outputs; rows > 0; rows--, row += ROW)
        for (int i = 0; i < where->count; i++)
            flags[i] = row[i] >= 0 ? flags[i] : 1;
}

void evaluate_derived(evaluator *e, double *fields, const double *gradients, const place *where) {
    const model *m = e->model;
    if (m->derived)
        evaluate_with_gradients(e, m->derived, &m->derived_gradients, fields, gradients, where,
                                fields + (ptrdiff_t)m->variables * ROW, m->fields - m->variables);
}
