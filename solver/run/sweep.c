/* A step leaves a constant state as it is, to the bit. So the constant edges of each tile are
 * filled in, and only what remains goes through the pipeline. */
#include "run/sweep.h"

#include <string.h>

typedef double cell[CWENO_MAX_VARIABLES];

/* How many of a block's first or last `count` cells equal `value`. */
static int constant_run(const double *block, int variables, int count, bool from_end,
                        const cell value) {
    int run = count;
    for (int c = 0; c < variables; c++, block += ROW) {
        const double *part = from_end ? block + count - run : block;
        if (run == 0 || (part[0] == value[c] && memcmp((const char *)part, part + 1,
                                                       (size_t)(run - 1) * sizeof *part) == 0))
            continue;
        int same = 0;
        while (same < run && part[from_end ? run - 1 - same : same] == value[c])
            same++;
        run = same;
    }
    return run;
}

static void read_cell(worker *w, const domain *d, int row, int column, cell value) {
    domain_load(d, row, column, 1, w->blocks[0]);
    for (ptrdiff_t c = 0; c < d->model->variables; c++)
        value[c] = w->blocks[0][c * ROW];
}

static void fill(worker *w, const pair *p, tile cells, const cell value) {
    const model *m = p->from->model;
    double *block = w->blocks[0];
    /* Adding zero turns -0 into 0, as a step does. */
    for (ptrdiff_t c = 0; c < m->variables; c++)
        for (int i = 0; i < padded(cells.columns); i++)
            block[c * ROW + i] = value[c] + 0;
    for (int row = cells.first_row; row < cells.first_row + cells.rows; row++)
        domain_store(p->from, p->to, row, cells.first_column, cells.columns, block);
    stages_of(m)->survey(&w->evaluator, block, &(place){.count = ROW_UNIT, .x = w->columns[0].x},
                         w->lanes);
}

static void trim_rows(worker *w, const pair *p, tile *cells, bool top) {
    const int start = top ? cells->first_row + cells->rows + GHOST - 1 : cells->first_row - GHOST;
    const int left = cells->first_column - GHOST, width = cells->columns + 2 * GHOST;
    cell value;
    read_cell(w, p->from, start, left, value);
    int run = 0;
    for (; run < cells->rows + 2 * GHOST; run++) {
        domain_load(p->from, top ? start - run : start + run, left, width, w->blocks[0]);
        if (constant_run(w->blocks[0], p->from->model->variables, width, false, value) < width)
            break;
    }
    tile constant = *cells;
    constant.rows = run - 2 * GHOST;
    if (constant.rows <= 0)
        return;
    cells->rows -= constant.rows;
    if (top)
        constant.first_row += cells->rows;
    else
        cells->first_row += constant.rows;
    fill(w, p, constant, value);
}

static void trim_columns(worker *w, const pair *p, tile *cells, bool right) {
    const int reach = p->from->model->dims == 2 ? GHOST : 0;
    const int left = cells->first_column - GHOST, width = cells->columns + 2 * GHOST;
    cell value;
    read_cell(w, p->from, cells->first_row, right ? left + width - 1 : left, value);
    int run = width;
    for (int row = cells->first_row - reach; row < cells->first_row + cells->rows + reach; row++) {
        domain_load(p->from, row, right ? left + width - run : left, run, w->blocks[0]);
        run = constant_run(w->blocks[0], p->from->model->variables, run, right, value);
        if (run < 2 * GHOST + ROW_UNIT)
            return;
    }
    tile constant = *cells;
    constant.columns = run - 2 * GHOST;
    cells->columns -= constant.columns;
    if (right)
        constant.first_column += cells->columns;
    else
        cells->first_column += constant.columns;
    fill(w, p, constant, value);
}

static bool is_empty(tile cells) { return cells.rows == 0 || cells.columns == 0; }

static void sweep_tile(worker *w, tile cells, const void *context) {
    const pair *p = context;
    if (p->skip_constant) {
        for (int high = 0; high < 2 && p->from->model->dims == 2 && !is_empty(cells); high++)
            trim_rows(w, p, &cells, high);
        for (int high = 0; high < 2 && !is_empty(cells); high++)
            trim_columns(w, p, &cells, high);
    }
    if (!is_empty(cells))
        pipeline_run(w, cells, p);
}

int64_t sweep(crew *c, const pair *p) {
    crew_run(c, p->from->own, (crew_task){sweep_tile, p, crew_tile_columns(c->model), true});
    int64_t limited = 0;
    for (int k = 0; k < c->active; k++)
        for (int s = 0; s < 2; s++) {
            limited += c->workers[k]->steps[s].limited_cells;
            c->workers[k]->steps[s].limited_cells = 0;
        }
    return limited;
}
