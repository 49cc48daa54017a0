#include "grid/jump_speeds.h"

#include <math.h>

/* States are tried this many times across a variable's whole span. */
enum { STEPS_PER_SPAN = 32 };

typedef struct {
    const domain *domain;
    double steps_per_unit[CWENO_MAX_VARIABLES];
} search;

/* States that wait to be measured, all at one height. */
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

/* Looks between from[i] and to[i], which meet at the given positions. */
static void search_row(worker *w, const search *s, const double *from, const double *to, int count,
                       const double *x, int height) {
    const model *m = s->domain->model;
    double *steps = w->evaluator.flags;
    if (!w->threads->differences->find_jumps(from, to, m->variables, s->steps_per_unit, count,
                                             steps))
        return;
    batch b = {w, {.x = w->columns[1].x, .t = s->domain->time}, 0};
    place_row(m, &b.where, height);
    for (int i = 0; i < count; i++)
        if (steps[i] >= 2)
            add_states(&b, from + i, to + i, (int)fmin(steps[i], 2 * STEPS_PER_SPAN), x[i]);
    flush(&b);
}

static void search_tile(worker *w, tile cells, const void *context) {
    const search *s = context;
    const model *m = s->domain->model;
    const int left = cells.first_column, end = cells.first_row + cells.rows, reach = m->dims - 1;
    const double *edges = place_columns(m, w->columns[0], 2 * left, cells.columns + 1, 0).x;
    const double *centres = place_columns(m, w->columns[2], centre_of(left), cells.columns, 0).x;
    for (int row = cells.first_row - reach; row < end + reach; row++) {
        double *here = w->blocks[row & 1], *below = w->blocks[~row & 1];
        domain_load(s->domain, row, left - 1, cells.columns + 2, here - 1);
        if (row >= cells.first_row && row < end)
            search_row(w, s, here - 1, here, cells.columns + 1, edges, centre_of(row));
        if (row >= cells.first_row && m->dims == 2)
            search_row(w, s, below, here, cells.columns, centres, 2 * row);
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
