#include "grid/jump_speeds.h"

#include <math.h>

/* States are tried this many times across a variable's whole span. */
enum { STEPS_PER_SPAN = 32 };

typedef struct {
    const domain *domain;
    double steps_per_unit[CWENO_MAX_VARIABLES];
} search;

/* States that wait to be measured, all in one row. */
typedef struct {
    worker *worker;
    place where;
    int count;
} batch;

static void flush(batch *b) {
    worker *w = b->worker;
    const model *m = w->evaluator.model;
    if (b->count == 0)
        return;
    block_pad(w->blocks[2], m->variables, b->count);
    block_pad(w->columns[1].x, 1, b->count);
    b->where.count = padded(b->count);
    w->threads->measure_speeds(&w->evaluator, w->blocks[2], &b->where, w->lanes);
    b->count = 0;
}

static void add_states(batch *b, const double *from, const double *to, int steps, double x) {
    worker *w = b->worker;
    for (int k = 1; k < steps; k++) {
        for (ptrdiff_t at = 0; at < (ptrdiff_t)w->evaluator.model->variables * ROW; at += ROW)
            w->blocks[2][at + b->count] = ((steps - k) * from[at] + k * to[at]) / steps;
        w->columns[1].x[b->count] = x;
        if (++b->count == TILE)
            flush(b);
    }
}

/* Looks between from[i] and to[i], which meet on the lower faces of the cells from `above` on. */
static void search_row(worker *w, const search *s, const double *from, const double *to, int count,
                       const double *x, grid_cell above, int direction) {
    const model *m = s->domain->model;
    double *steps = w->evaluator.flags;
    if (!w->threads->differences->find_jumps(from, to, m->variables, s->steps_per_unit, count,
                                             steps))
        return;
    batch b = {w, {.x = w->columns[1].x, .t = s->domain->time}, 0};
    place_row(m, &b.where, above);
    if (direction > 0)
        place_across(m, &b.where, direction, 2 * above.at[direction]);
    for (int i = 0; i < count; i++)
        if (steps[i] >= 2)
            add_states(&b, from + i, to + i, (int)fmin(steps[i], 2 * STEPS_PER_SPAN), x[i]);
    flush(&b);
}

static void search_tile(worker *w, tile cells, const void *context) {
    const search *s = context;
    const model *m = s->domain->model;
    const int left = cells.first_column, count = cells.columns;
    const double *edges = place_columns(m, w->columns[0], 2 * left, count + 1, 0).x;
    const double *centres = place_columns(m, w->columns[2], centre_of(left), count, 0).x;
    for (int row = cells.first_row; row < cells.first_row + cells.rows; row++) {
        const grid_cell cell = cell_of(m, left, row);
        double *here = w->blocks[row & 1], *before = w->blocks[~row & 1], *other = w->blocks[3];
        domain_load_from(s->domain, moved(cell, 0, -1), count + 2, here - 1);
        search_row(w, s, here - 1, here, count + 1, edges, cell, 0);
        for (int d = 1; d < m->dims; d++) {
            const bool follows = d == 1 && row > cells.first_row && cell.at[1] > 0;
            if (!follows)
                domain_load_from(s->domain, moved(cell, d, -1), count, other);
            search_row(w, s, follows ? before : other, here, count, centres, cell, d);
            if (cell.at[d] + 1 < m->cells[d])
                continue;
            domain_load_from(s->domain, moved(cell, d, 1), count, other);
            search_row(w, s, here, other, count, centres, moved(cell, d, 1), d);
        }
        if (!worker_continues(w, cells.columns))
            return;
    }
}

void measure_jump_speeds(thread_pool *c, const domain *d, const extremes *cells) {
    search s = {.domain = d};
    for (int k = 0; k < d->model->variables; k++) {
        double span = extremes_span(cells, k, d->model->dims);
        s.steps_per_unit[k] = span > 0 ? STEPS_PER_SPAN / span : 0;
    }
    threads_run(c, d->own, (tile_task){search_tile, &s, TILE, false});
}
