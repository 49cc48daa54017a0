/* Newton's iteration on the amplitudes of the entering waves, for any law. Their directions are
 * found anew in each round, so the state follows the curve along which they change it. */
#include "grid/entering_waves.h"

#include <math.h>
#include <string.h>

enum { ROUNDS = 24, MOST = CWENO_MAX_VARIABLES, MOST_CONDITIONS = CWENO_MAX_FIELDS + MOST };

static const double fine_nudge = 1e-7, wide_nudge = 10;

/* Wants the fields to change by `excess`, to which each variable adds by `gradient`. */
typedef struct {
    double excess, gradient[MOST];
} condition;

typedef struct {
    const side_rules *rules;
    const sampler *given;
    const place *where;
    side_work *work;
    double *projectors;
} iteration;

/* The size of each variable on a line, so that nothing below depends on units. */
static void find_sizes(const iteration *it, int i, double speed, double *size) {
    const int n = it->rules->model->variables;
    double largest = 0;
    for (ptrdiff_t c = 0; c < n; c++) {
        const double flux = it->work->evaluator.flux[0][c * ROW + i];
        size[c] = fmax(fabs(it->work->state[c * ROW + i]), speed > 0 ? fabs(flux) / speed : 0);
        largest = fmax(largest, size[c]);
    }
    for (int c = 0; c < n; c++)
        size[c] = size[c] > 0 ? size[c] : largest > 0 ? largest : 1;
}

static double length_of(int n, const double *vector) {
    double squares = 0;
    for (int c = 0; c < n; c++)
        squares += vector[c] * vector[c];
    return sqrt(squares);
}

/* Gram and Schmidt on the projector's columns, the longest first. Returns how many waves enter. */
static int find_directions(const iteration *it, int i, const double *size,
                           double basis[MOST][MOST]) {
    const int n = it->rules->model->variables;
    double columns[MOST][MOST], trace = 0;
    for (ptrdiff_t r = 0; r < n; r++) {
        trace += it->projectors[(r * n + r) * MATRIX_CELLS + i];
        for (ptrdiff_t c = 0; c < n; c++)
            columns[c][r] = it->projectors[(r * n + c) * MATRIX_CELLS + i] * size[c] / size[r];
    }
    const int entering = trace > 0.5 ? (int)lround(fmin(trace, n)) : 0;
    for (int k = 0; k < entering; k++) {
        int longest = 0;
        double length[MOST] = {0};
        for (int c = 0; c < n; c++) {
            length[c] = length_of(n, columns[c]);
            longest = length[c] > length[longest] ? c : longest;
        }
        for (int r = 0; r < n; r++)
            basis[k][r] = columns[longest][r] / length[longest];
        for (int c = 0; c < n; c++) {
            double along = 0;
            for (int r = 0; r < n; r++)
                along += columns[c][r] * basis[k][r];
            for (int r = 0; r < n; r++)
                columns[c][r] -= along * basis[k][r];
        }
    }
    return entering;
}

/* A gas that enters brings no motion along the side, and the entropy that is there, unless it is
 * told otherwise. But a steady inlet has to say what it lets in. */
static int add_gas_conditions(const iteration *it, int i, const double *size,
                              condition *conditions) {
    const model *m = it->rules->model;
    const ptrdiff_t n = m->flow_variables, normal = it->rules->side / 2;
    const double *u = it->work->state + i, *edge = it->work->edge + i,
                 gamma = m->constants.constant;
    int count = 0;
    for (ptrdiff_t d = 0; d < m->dims; d++)
        if (d != normal) {
            conditions[count] = (condition){.excess = -u[(1 + d) * ROW]};
            conditions[count++].gradient[1 + d] = size[1 + d];
        }
    double kinetic[2] = {0, 0};
    for (ptrdiff_t d = 1; d <= m->dims; d++) {
        kinetic[0] += u[d * ROW] * u[d * ROW] / (2 * u[0]);
        kinetic[1] += edge[d * ROW] * edge[d * ROW] / (2 * edge[0]);
    }
    const double heat = u[(n - 1) * ROW] - kinetic[0], edge_heat = edge[(n - 1) * ROW] - kinetic[1];
    const double inflow = side_inward(it->rules) * edge[(1 + normal) * ROW];
    if (it->work->time == 0 && inflow > 0.01 * sqrt(edge[0] * edge_heat))
        return count;
    condition *entropy = &conditions[count++];
    *entropy = (condition){.excess = log(edge_heat / heat) - gamma * log(edge[0] / u[0])};
    entropy->gradient[0] = (kinetic[0] / heat - gamma) / u[0] * size[0];
    for (ptrdiff_t d = 1; d <= m->dims; d++)
        entropy->gradient[d] = -u[d * ROW] / (u[0] * heat) * size[d];
    entropy->gradient[n - 1] = size[n - 1] / heat;
    return count;
}

/* A tracer that is not given keeps its concentration. */
static int add_tracer_conditions(const iteration *it, int i, const double *size,
                                 condition *conditions) {
    const model *m = it->rules->model;
    const double *u = it->work->state + i;
    for (ptrdiff_t c = m->flow_variables; c < m->variables; c++, conditions++) {
        *conditions = (condition){.gradient = {-u[c * ROW] / u[0] * size[0]}};
        conditions->gradient[c] = size[c];
    }
    return m->variables - m->flow_variables;
}

/* Takes the first conditions that the waves can meet independently, by Gauss and Jordan. Returns
 * how many that was, and the change of the scaled state. */
static int meet_conditions(int n, int entering, double basis[MOST][MOST],
                           const condition *conditions, int count, double *change) {
    double rows[MOST][MOST + 1];
    int pivots[MOST], taken = 0;
    for (int j = 0; j < count && taken < entering; j++) {
        double *row = rows[taken];
        row[entering] = conditions[j].excess;
        for (int k = 0; k < entering; k++) {
            row[k] = 0;
            for (int c = 0; c < n; c++)
                row[k] += conditions[j].gradient[c] * basis[k][c];
        }
        for (int t = 0; t < taken; t++) {
            const double factor = row[pivots[t]];
            for (int k = 0; k <= entering; k++)
                row[k] -= factor * rows[t][k];
        }
        int best = 0;
        for (int k = 1; k < entering; k++)
            best = fabs(row[k]) > fabs(row[best]) ? k : best;
        const double pivot = row[best];
        if (!(fabs(pivot) > 1e-5 * length_of(n, conditions[j].gradient)))
            continue;
        for (int k = 0; k <= entering; k++)
            row[k] /= pivot;
        for (int t = 0; t < taken; t++) {
            const double factor = rows[t][best];
            for (int k = 0; k <= entering; k++)
                rows[t][k] -= factor * row[k];
        }
        pivots[taken++] = best;
    }
    for (int c = 0; c < n; c++) {
        change[c] = 0;
        for (int t = 0; t < taken; t++)
            change[c] += rows[t][entering] * basis[pivots[t]][c];
    }
    return taken;
}

static void derive_state(const iteration *it) {
    side_work *work = it->work;
    for (ptrdiff_t at = 0; at < (ptrdiff_t)it->rules->model->variables * ROW; at += ROW)
        memcpy(work->fields[0] + at, work->state + at, (size_t)it->where->count * sizeof(double));
    evaluate_derived(&work->evaluator, work->fields[0], NULL, it->where);
}

/* Leaves the fields of work->state in fields[0], and the projectors and wave speeds. */
static void linearise(iteration *it, double *speeds) {
    side_work *work = it->work;
    const model *m = it->rules->model;
    const int normal = (int)it->rules->side / 2, count = it->where->count;
    evaluator *e = &work->evaluator;
    derive_state(it);
    evaluate_flux(e, work->state, it->where, normal, e->flux[0]);
    it->projectors = evaluate_jacobian_waves(e, work->state, it->where, normal, e->speeds);
    for (int i = 0; i < count; i++)
        speeds[i] = fabs(e->speeds[i]) + e->speeds[ROW + i];
    m->spectrum->project(it->projectors, m->variables, count, speeds, side_inward(it->rules));
}

/* The given fields' gradients, by central differences, which a mirror leaves alike. A line takes
 * one row of copies of its state, of which each has another variable nudged up or down. */
static int given_conditions(const iteration *it, int i, const double *size, double nudge,
                            condition *conditions) {
    side_work *work = it->work;
    const int n = it->rules->model->variables;
    double *nudged = work->fields[1], *x = work->evaluator.flags;
    for (ptrdiff_t k = 0; k < padded(2 * n); k++) {
        x[k] = it->where->x[i];
        for (ptrdiff_t c = 0; c < n; c++)
            nudged[c * ROW + k] =
                work->state[c * ROW + i] + ((c == k) - (c + n == k)) * nudge * size[c];
    }
    const place copies = place_in_row(it->where, x, padded(2 * n));
    evaluate_derived(&work->evaluator, nudged, NULL, &copies);
    for (ptrdiff_t j = 0; j < it->given->count; j++) {
        const ptrdiff_t field = (ptrdiff_t)it->given->fields[j] * ROW;
        conditions[j].excess = work->given[j * ROW + i] - work->fields[0][field + i];
        for (int c = 0; c < n; c++)
            conditions[j].gradient[c] = (nudged[field + c] - nudged[field + n + c]) / (2 * nudge);
    }
    return it->given->count;
}

typedef struct {
    double sound[MOST]; /* the last state that was admissible and let waves in */
    bool has_sound, is_done;
    int needed;
} line_progress;

/* A round that left the admissible states, or choked the side, is taken half way back. */
static void take_round(const iteration *it, int i, double speed, bool admissible,
                       line_progress *line) {
    const model *m = it->rules->model;
    const int n = m->variables;
    double *u = it->work->state + i, size[MOST] = {0}, basis[MOST][MOST], change[MOST], largest = 0;
    condition conditions[MOST_CONDITIONS];
    find_sizes(it, i, speed, size);
    const int entering = admissible ? find_directions(it, i, size, basis) : 0;
    if (entering == 0) {
        line->is_done = !line->has_sound;
        if (line->is_done)
            admit_large_wave(it->rules, it->given, it->where, i, speed, it->work);
        for (ptrdiff_t c = 0; c < n && line->has_sound; c++)
            u[c * ROW] = (u[c * ROW] + line->sound[c]) / 2;
        return;
    }
    int count = given_conditions(it, i, size, fine_nudge, conditions);
    if (m->problem->equation.type == CWENO_EULER)
        count += add_gas_conditions(it, i, size, conditions + count);
    count += add_tracer_conditions(it, i, size, conditions + count);
    const int met = meet_conditions(n, entering, basis, conditions, count, change);
    line->needed = met < entering ? entering : 0;
    line->has_sound = true;
    for (ptrdiff_t c = 0; c < n; c++) {
        line->sound[c] = u[c * ROW];
        u[c * ROW] += change[c] * size[c];
        largest = fmax(largest, fabs(change[c]));
    }
    line->is_done = largest < 1e-7;
}

/* A given field may be flat, as the temperature of melting ice is. A wide difference then shows the
 * way, and steps along it double with each round. Returns whether the line changed. */
static bool take_diffusive_round(const iteration *it, int i, int round) {
    const model *m = it->rules->model;
    double *u = it->work->state + i, size[MOST] = {0}, basis[MOST][MOST], change[MOST];
    double largest = 0, most_change = 0;
    int directions = 0;
    for (ptrdiff_t c = 0; c < m->variables; c++) {
        size[c] = fmax(fabs(u[c * ROW]), fabs(given_field(it->given, it->work, i, (int)c)));
        largest = fmax(largest, size[c]);
        for (int r = 0; r < m->variables; r++)
            basis[directions][r] = r == c;
        directions += m->diffusion.acts_on[c];
    }
    for (int c = 0; c < m->variables; c++)
        size[c] = largest > 0 ? fmax(size[c], 1e-3 * largest) : 1;
    condition conditions[MOST_CONDITIONS];
    const int count = given_conditions(it, i, size, fine_nudge, conditions);
    const bool is_flat =
        !meet_conditions(m->variables, directions, basis, conditions, count, change);
    if (is_flat) {
        given_conditions(it, i, size, wide_nudge, conditions);
        meet_conditions(m->variables, directions, basis, conditions, count, change);
    }
    for (ptrdiff_t c = 0; c < m->variables; c++) {
        u[c * ROW] += ldexp(change[c], is_flat ? round : 0) * size[c];
        most_change = fmax(most_change, fabs(change[c]));
    }
    return most_change > 1e-7;
}

void meet_fields_by_diffusion(const side_rules *rules, const sampler *given, const bool *applies,
                              const place *where, side_work *work) {
    const model *m = rules->model;
    const iteration it = {rules, given, where, work, NULL};
    bool changes[SIDE_BATCH], any = false;
    for (ptrdiff_t j = 0; j < given->count; j++) {
        const ptrdiff_t field = given->fields[j];
        any |= field >= m->variables;
        for (int i = 0; i < work->count && field < m->variables && m->diffusion.acts_on[field]; i++)
            work->state[field * ROW + i] = work->given[j * ROW + i];
    }
    memcpy(changes, applies, (size_t)work->count * sizeof *changes);
    for (int round = 0; round < ROUNDS && any; round++) {
        derive_state(&it);
        any = false;
        for (int i = 0; i < work->count; i++)
            any |= changes[i] = changes[i] && take_diffusive_round(&it, i, round);
    }
}

void meet_any_fields(const side_rules *rules, const sampler *given, const bool *applies,
                     const place *where, side_work *work) {
    iteration it = {rules, given, where, work, NULL};
    line_progress lines[SIDE_BATCH];
    double speeds[SIDE_BATCH], flags[SIDE_BATCH];
    int open = 0;
    for (int i = 0; i < work->count; i++) {
        lines[i] = (line_progress){.is_done = !applies[i]};
        open += applies[i];
    }
    for (int round = 0; round < ROUNDS && open > 0; round++) {
        linearise(&it, speeds);
        memset(flags, 0, sizeof flags);
        evaluate_flags(&work->evaluator, work->state, where, ANY_SPEED, flags);
        for (int i = 0; i < work->count; i++)
            if (!lines[i].is_done) {
                take_round(&it, i, speeds[i], flags[i] == 0, &lines[i]);
                open -= lines[i].is_done;
            }
    }
    for (int i = 0; i < work->count; i++) {
        work->fields_needed = max_int(work->fields_needed, lines[i].needed);
        for (ptrdiff_t c = 0; c < rules->model->variables && !lines[i].is_done; c++)
            work->state[c * ROW + i] =
                lines[i].has_sound ? lines[i].sound[c] : work->edge[c * ROW + i];
    }
}
