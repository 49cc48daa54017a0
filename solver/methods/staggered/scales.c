#include "methods/staggered/scales.h"

#include <math.h>
#include <string.h>

typedef struct {
    const domain *domain;
    double *sums; /* [row][state, f, g][variable] */
} squares;

static void sum_squares(worker *w, tile cells, const void *context) {
    const squares *task = context;
    const model *m = task->domain->model;
    for (int row = cells.first_row; row < cells.first_row + cells.rows; row++)
        for (int first = 0; first < cells.columns; first += TILE) {
            int count = min_int(TILE, cells.columns - first);
            place where = worker_load(w, task->domain, (grid_cell){{first, row}}, count);
            evaluate_fluxes(&w->evaluator, w->blocks[0], &where, w->blocks + 1);
            double *sum = task->sums + (ptrdiff_t)row * 3 * m->variables;
            for (ptrdiff_t k = 0; k < (ptrdiff_t)(1 + m->dims) * m->variables; k++) {
                const double *values = w->blocks[k / m->variables] + k % m->variables * ROW;
                double own = 0;
                for (int i = 0; i < count; i++)
                    own += values[i] * values[i];
                sum[k] += own;
            }
        }
}

/* The paper's global indicator: the mean over variables, each divided by its L2 norm. */
static void paper_global_scales(partition *part, const domain *d, double *const scale[3]) {
    const model *m = &part->model;
    const int n = m->variables;
    double totals[3 * CWENO_MAX_VARIABLES];
    memset(part->row_sums, 0, sizeof(double) * 3 * n * m->cells[1]);
    threads_run(&part->threads, d->own,
                (tile_task){sum_squares, &(squares){d, part->row_sums}, d->own.columns, false});
    partition_sum_rows(part, part->row_sums, 3 * n, totals);
    for (int k = 0; k < 3 * n; k++) {
        double norm = sqrt(totals[k] * m->length[0] * m->length[1]);
        scale[k / n][k % n] = norm > 0 ? 1 / sqrt(n * norm) : 0;
    }
}

void staggered_scales(partition *part, const domain *d, const extremes *s, scales *scale) {
    const model *m = &part->model;
    const cweno_scheme *scheme = &m->problem->scheme;
    *scale = (scales){0};
    if (scheme->weights == CWENO_WEIGHTS_AUTO) {
        scale_by_spans(m, s, scale->state);
    } else if (scheme->weights == CWENO_WEIGHTS_PAPER && m->variables > 1 &&
               scheme->indicators == CWENO_GLOBAL) {
        paper_global_scales(part, d,
                            (double *const[]){scale->state, scale->flux[0], scale->flux[1]});
    } else {
        int c = scheme->indicator_variable;
        scale->state[c] = scale->flux[0][c] = scale->flux[1][c] = 1;
    }
}
