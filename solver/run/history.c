/* Totals, extrema, total variation and probes over time. A row is due whenever the run enters a new
 * one of a fixed number of intervals, which bounds the history however many steps there are. */
#include "grid/measure.h"
#include "run/solver.h"
#include "run/warnings.h"

#include <math.h>
#include <string.h>

int cweno_history_width(const cweno_problem *problem) {
    return CWENO_HISTORY_HEAD + CWENO_HISTORY_PER_VARIABLE * cweno_variable_count(problem) +
           problem->probe_count * cweno_field_count(problem);
}

const double *history_row(const cweno_solver *solver, int row) {
    return solver->history + (ptrdiff_t)row * cweno_history_width(&solver->problem);
}

const double *history_entries(const cweno_solver *solver, int row, ptrdiff_t variable) {
    return history_row(solver, row) + CWENO_HISTORY_HEAD + CWENO_HISTORY_PER_VARIABLE * variable;
}

/* A row costs a pass over the grid, which beyond 1D is worth it less often unless probes ask for
 * it. */
static double interval_at(const model *m, double time) {
    double intervals = m->dims == 1 || m->problem->probe_count ? CWENO_MAX_HISTORY_ROWS - 1 : 100;
    return floor(fmin(time / m->problem->time.end, 1) * intervals);
}

typedef struct {
    const domain *domain;
    double *sums; /* [row][variable][total, variation] */
} tally;

/* As `tally` does, but by volume in curved geometry, and passing over solids. */
static row_tally tally_fluid(worker *w, const double *here, const double *above, int variable) {
    const model *m = w->evaluator.model;
    const double flat = flat_volume(m);
    double *most = w->lanes->item[extremes_range(variable, 0)], *least = most + ROW_UNIT;
    row_tally sum = {0};
    for (int i = 0; i < m->cells[0]; i++) {
        if (isnan(here[i]))
            continue;
        sum.total += here[i] * (m->radial_power ? cweno_cell_volume(m->problem, i) / flat : 1);
        sum.variation[0] += i + 1 < m->cells[0] ? fmax(fabs(here[i + 1] - here[i]), 0) : 0;
        sum.variation[1] += fmax(fabs(above[i] - here[i]), 0);
        *most = fmax(*most, here[i]);
        *least = fmax(*least, -here[i]);
    }
    return sum;
}

/* With the variation toward the next row along d. */
static row_tally tally_row(worker *w, const domain *d, grid_cell row, int direction, int variable) {
    const model *m = d->model;
    const bool has_next = row.at[direction] + 1 < m->cells[direction] ||
                          m->sides[(ptrdiff_t)2 * direction] == CWENO_PERIODIC;
    const double *here = domain_row_of(d, row, variable);
    const double *next = domain_row_of(d, moved(row, direction, has_next), variable);
    row_tally part =
        m->has_solids || m->radial_power
            ? tally_fluid(w, here, next, variable)
            : w->threads->differences->tally(here, next, m->cells[0], variable, w->lanes);
    if (m->sides[CWENO_LEFT] == CWENO_PERIODIC)
        part.variation[0] += fmax(fabs(here[0] - here[m->cells[0] - 1]), 0);
    return part;
}

static void tally_rows(worker *w, tile cells, const void *context) {
    const tally *task = context;
    const model *m = task->domain->model;
    const double *length = m->length;
    for (int row = cells.first_row; row < cells.first_row + cells.rows; row++)
        for (int c = 0; c < m->variables; c++) {
            const grid_cell start = cell_of(m, 0, row);
            const row_tally part = tally_row(w, task->domain, start, 1, c);
            double *sums = task->sums + 2 * ((ptrdiff_t)row * m->variables + c);
            sums[0] = part.total;
            sums[1] = (part.variation[0] * length[1] + part.variation[1] * length[0]) * length[2];
            if (m->dims == 3)
                sums[1] +=
                    tally_row(w, task->domain, start, 2, c).variation[1] * length[0] * length[1];
        }
}

static void record_variables(partition *part, const domain *d, double *out) {
    const model *m = &part->model;
    double totals[2 * CWENO_MAX_VARIABLES];
    extremes extrema;
    memset(part->row_sums, 0, sizeof(double) * 2 * m->variables * m->rows);
    measure_begin(part);
    threads_run(&part->threads, d->own,
                (tile_task){tally_rows, &(tally){d, part->row_sums}, d->own.columns, false});
    measure_gather(part, &extrema, NULL);
    partition_sum_rows(part, part->row_sums, 2 * m->variables, totals);
    for (ptrdiff_t c = 0; c < m->variables; c++, out += CWENO_HISTORY_PER_VARIABLE) {
        out[TOTAL] = totals[2 * c] * m->length[0] * m->length[1] * m->length[2];
        extremes_of_variable(&extrema, (int)c, &out[MINIMUM]);
        out[VARIATION] = totals[2 * c + 1];
    }
}

/* The cell at or below a coordinate, and how far it is to the next, level beyond the last centre.
 */
static double bracket(const model *m, int direction, double coordinate, int cell[2]) {
    double at = (coordinate - m->problem->grid.low[direction]) / m->length[direction] - 0.5;
    at = direction < m->dims ? fmax(0, fmin(at, m->cells[direction] - 1)) : 0;
    cell[0] = (int)at;
    cell[1] = min_int(cell[0] + 1, m->cells[direction] - 1);
    return at - cell[0];
}

/* Of two values the second of which weighs `share`. One in a solid leaves it to the other. */
static double between(double first, double second, double share) {
    return isnan(first) != isnan(second) && isnan(share < 0.5 ? second : first)
               ? fmax(first, second)
               : first + share * (second - first);
}

enum { PROBE_LINES = 4, MOST_PROBED = CWENO_MAX_VARIABLES + 1 + EXPR_GRADIENTS };

/* Interpolates the averages, the bottom and the gradients, in that order. */
static void interpolate_probe(partition *part, state_reader reader, const double *position,
                              double *values) {
    const model *m = &part->model;
    const domain *d = reader.domain;
    const ptrdiff_t held = m->variables + m->has_bottom, count = held + m->derived_gradients.count;
    worker *w = reader.worker;
    int cell[CWENO_MAX_DIMENSIONS][2];
    double share[CWENO_MAX_DIMENSIONS], lines[MOST_PROBED][PROBE_LINES] = {{0}};
    for (int direction = 0; direction < CWENO_MAX_DIMENSIONS; direction++)
        share[direction] = bracket(m, direction, position[direction], cell[direction]);
    const int next = cell[0][1] - cell[0][0];
    double *fields = w->blocks[0];
    reader.bottom = fields + (ptrdiff_t)m->variables * ROW;
    for (int k = 0; k < (m->dims == 3 ? PROBE_LINES : 2); k++) {
        const grid_cell first = {{cell[0][0], cell[1][k % 2], cell[2][k / 2]}};
        const int row = row_of(m, first);
        if (row < d->own.first_row || row >= d->own.first_row + d->own.rows)
            continue;
        reader.method->averages(&reader, row, cell[0][0], 1 + next, fields);
        worker_gradients(w, d, first, 1 + next);
        for (ptrdiff_t c = 0; c < count; c++) {
            const double *pair = c < held ? fields + c * ROW : w->gradients + (c - held) * ROW;
            lines[c][k] = between(isnan(fields[0]) ? NAN : pair[0],
                                  isnan(fields[next]) ? NAN : pair[next], share[0]);
        }
    }
    partition_sum(part, lines[0], PROBE_LINES * (size_t)count);
    for (ptrdiff_t c = 0; c < count; c++) {
        const double lower = between(lines[c][0], lines[c][1], share[1]);
        values[c] = 0 + (m->dims < 3 ? lower
                                     : between(lower, between(lines[c][2], lines[c][3], share[1]),
                                               share[2]));
    }
}

/* The other fields are derived from what is interpolated. */
static void record_probe(partition *part, state_reader reader, const double *position,
                         double *out) {
    const model *m = &part->model;
    const ptrdiff_t n = m->variables;
    worker *w = reader.worker;
    double *fields = w->blocks[0], at_probe[MOST_PROBED] = {0};
    interpolate_probe(part, reader, position, at_probe);
    for (ptrdiff_t c = 0; c < n; c++)
        fields[c * ROW] = at_probe[c];
    for (ptrdiff_t k = 0; k < m->derived_gradients.count; k++)
        w->gradients[k * ROW] = at_probe[n + m->has_bottom + k];
    w->columns[0].x[0] = position[0];
    block_pad(fields, m->variables, 1);
    evaluate_derived(&w->evaluator, fields, w->gradients,
                     &(place){.count = ROW_UNIT,
                              .x = w->columns[0].x,
                              .y = position[1],
                              .z = position[2],
                              .t = reader.domain->time});
    for (ptrdiff_t field = 0; field < m->fields; field++)
        out[field] = fields[field * ROW];
    if (m->has_bottom) {
        out[m->fields - 1] = at_probe[n];
        out[m->fields - 2] = out[0] + out[m->fields - 1];
    }
}

/* Even in a short run, a grid too large for any cache is not read again after every step, and a 2D
 * or 3D one is not converted to averages, least of all between the brief steps at shocks. */
static bool is_due(const model *m, const cweno_progress *progress, double last_time) {
    const bool is_large = (double)m->cells[0] * m->rows > 1e6;
    const bool converts = m->dims > 1 && method_of(m->problem)->needs.holds_centres;
    const int every = m->problem->probe_count                        ? 1
                      : converts && progress->carry[CARRY_SHOCK] > 0 ? 12
                      : is_large                                     ? 8
                      : converts                                     ? 4
                                                                     : 1;
    if (progress->steps % every != 0 && progress->time < m->problem->time.end)
        return false;
    return interval_at(m, progress->time) != interval_at(m, last_time);
}

void history_record(cweno_solver *solver) {
    partition *part = &solver->partition;
    const model *m = &part->model;
    const ptrdiff_t width = cweno_history_width(m->problem);
    double *row = solver->history + solver->history_rows * width;
    if (solver->history_rows == CWENO_MAX_HISTORY_ROWS ||
        (solver->history_rows > 0 && !is_due(m, &solver->progress, row[-width])))
        return;
    row[0] = solver->progress.time;
    row[1] = solver->progress.step;
    row += CWENO_HISTORY_HEAD;
    state_reader reader;
    const domain *averages = solver_averages(solver, &reader);
    record_variables(part, averages, row);
    row += (ptrdiff_t)CWENO_HISTORY_PER_VARIABLE * m->variables;
    for (int k = 0; k < m->problem->probe_count; k++, row += m->fields)
        record_probe(part, reader, m->problem->probes[k], row);
    solver->history_rows++;
}
