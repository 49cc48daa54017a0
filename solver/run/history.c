/* Totals, extrema, total variation and probes over time. A row is due whenever the run enters a new
 * one of a fixed number of intervals, which bounds the history however many steps there are. */
#include "grid/measure.h"
#include "run/solver.h"

#include <math.h>
#include <string.h>

enum { TOTAL, MINIMUM, MAXIMUM, VARIATION };

int cweno_history_width(const cweno_problem *problem) {
    return CWENO_HISTORY_HEAD + CWENO_HISTORY_PER_VARIABLE * cweno_variable_count(problem) +
           problem->probe_count * cweno_field_count(problem);
}

/* A row costs a pass over the grid, which in 2D is worth it less often unless probes ask for it. */
static double interval_at(const model *m, double time) {
    double intervals = m->dims == 1 || m->problem->probe_count ? CWENO_MAX_HISTORY_ROWS - 1 : 100;
    return floor(fmin(time / m->problem->time.end, 1) * intervals);
}

typedef struct {
    const domain *domain;
    double *sums; /* [row][variable][total, variation] */
} tally;

static void tally_rows(worker *w, tile cells, const void *context) {
    const tally *task = context;
    const model *m = task->domain->model;
    const cweno_boundary *sides = m->problem->boundary;
    for (int row = cells.first_row; row < cells.first_row + cells.rows; row++) {
        bool has_above =
            m->dims == 2 && (row + 1 < m->cells[1] || sides[CWENO_TOP].type == CWENO_PERIODIC);
        for (int c = 0; c < m->variables; c++) {
            const double *here = domain_row(task->domain, row, c);
            double *sums = task->sums + 2 * ((ptrdiff_t)row * m->variables + c);
            const double *above = domain_row(task->domain, row + has_above, c);
            row_tally part =
                w->threads->differences->tally(here, above, cells.columns, c, w->lanes);
            if (sides[CWENO_LEFT].type == CWENO_PERIODIC)
                part.variation[0] += fabs(here[0] - here[cells.columns - 1]);
            sums[0] = part.total;
            sums[1] = part.variation[0] * m->length[1] + part.variation[1] * m->length[0];
        }
    }
}

static void record_variables(partition *part, const domain *d, double *out) {
    const model *m = &part->model;
    double totals[2 * CWENO_MAX_VARIABLES];
    extremes extrema;
    memset(part->row_sums, 0, sizeof(double) * 2 * m->variables * m->cells[1]);
    measure_begin(part);
    threads_run(&part->threads, d->own,
                (tile_task){tally_rows, &(tally){d, part->row_sums}, d->own.columns, false});
    measure_gather(part, &extrema, NULL);
    partition_sum_rows(part, part->row_sums, 2 * m->variables, totals);
    for (ptrdiff_t c = 0; c < m->variables; c++, out += CWENO_HISTORY_PER_VARIABLE) {
        out[TOTAL] = totals[2 * c] * m->length[0] * m->length[1];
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

/* Interpolates the averages linearly, then derives the other fields. */
static void record_probe(partition *part, const domain *d, const double *position, double *out) {
    const model *m = &part->model;
    worker *w = part->threads.workers[0];
    int column[2], row[2];
    const double across = bracket(m, 0, position[0], column), up = bracket(m, 1, position[1], row);
    double lines[2 * CWENO_MAX_VARIABLES] = {0};
    for (int k = 0; k < 2 * m->variables; k++)
        if (row[k % 2] >= d->own.first_row && row[k % 2] < d->own.first_row + d->own.rows) {
            const double *values = domain_row(d, row[k % 2], k / 2);
            lines[k] = values[column[0]] + across * (values[column[1]] - values[column[0]]);
        }
    partition_sum(part, lines, 2 * (size_t)m->variables);

    double *fields = w->blocks[0];
    for (ptrdiff_t c = 0; c < m->variables; c++)
        fields[c * ROW] = 0 + lines[2 * c] + up * (lines[2 * c + 1] - lines[2 * c]);
    w->columns[0].x[0] = position[0];
    block_pad(fields, m->variables, 1);
    evaluate_derived(
        &w->evaluator, fields,
        &(place){.count = ROW_UNIT, .x = w->columns[0].x, .y = position[1], .t = d->time});
    for (ptrdiff_t field = 0; field < m->fields; field++)
        out[field] = fields[field * ROW];
}

/* Even in a short run, a grid too large for any cache is not read again after every step, and a 2D
 * one is not converted to averages. */
static bool is_due(const model *m, const cweno_progress *progress, double last_time) {
    const bool is_large = (double)m->cells[0] * m->cells[1] > 1e6;
    const bool converts = m->dims == 2 && method_of(m->problem)->needs.holds_centres;
    const int every = m->problem->probe_count ? 1 : is_large ? 8 : converts ? 4 : 1;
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
    const domain *averages = solver_averages(solver);
    record_variables(part, averages, row);
    row += (ptrdiff_t)CWENO_HISTORY_PER_VARIABLE * m->variables;
    for (int k = 0; k < m->problem->probe_count; k++, row += m->fields)
        record_probe(part, averages, m->problem->probes[k], row);
    solver->history_rows++;
}
