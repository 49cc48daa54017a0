/* Where a law is the same everywhere, equal neighbourhoods have equal futures, to the bit. So a run
 * of equal rows at the edge of a tile is stepped as one row and copied, and so is a run of equal
 * columns in one of its corners. That covers undisturbed regions and plane waves along either axis.
 */
#include "methods/staggered/sweep.h"

#include <string.h>

/* Shorter runs save less than the ghost cells of their one row or column cost. */
enum { MIN_ROWS = 16, MIN_COLUMNS = 40 };

static bool same_bits(const double *a, const double *b, int count) {
    return memcmp((const char *)a, (const char *)b, (size_t)count * sizeof *a) == 0;
}

/* How many of a tile's lowest or highest rows have equal neighbourhoods. */
static int equal_rows(worker *w, const domain *d, tile cells, bool top) {
    const int start = top ? cells.first_row + cells.rows + GHOST - 1 : cells.first_row - GHOST;
    const int left = cells.first_column - GHOST, width = cells.columns + 2 * GHOST;
    domain_load(d, start, left, width, w->blocks[0]);
    for (int run = 1; run < cells.rows + 2 * GHOST; run++) {
        domain_load(d, top ? start - run : start + run, left, width, w->blocks[1]);
        for (ptrdiff_t at = 0; at < (ptrdiff_t)d->model->variables * ROW; at += ROW)
            if (!same_bits(w->blocks[0] + at, w->blocks[1] + at, width))
                return run - 2 * GHOST;
    }
    return cells.rows;
}

/* How many of the first or last `count` values are equal. */
static int equal_values(const double *values, int count, bool from_end) {
    if (same_bits(values, values + 1, count - 1))
        return count;
    int run = 1;
    while (same_bits(values + (from_end ? count - 1 - run : run - 1),
                     values + (from_end ? count - run : run), 1))
        run++;
    return run;
}

/* Shortens `run` to the number of equal cells at the left or right of a tile's row with its ghosts.
 */
static int shorten_run(worker *w, const domain *d, tile cells, int row, bool right, int run) {
    const int loaded = run, first = right ? cells.first_column + cells.columns + GHOST - loaded
                                          : cells.first_column - GHOST;
    domain_load(d, row, first, loaded, w->blocks[0]);
    for (ptrdiff_t c = 0; c < d->model->variables; c++)
        run = equal_values(w->blocks[0] + c * ROW + (right ? loaded - run : 0), run, right);
    return run;
}

/* The rectangle in one corner of a tile, with equal columns, that saves the most work; it has no
 * rows if none saves any. One that is not as high as the tile pays for cutting the tile in two. */
static tile equal_corner(worker *w, const domain *d, tile cells, bool right, bool top) {
    const int reach = d->model->dims == 2 ? GHOST : 0;
    const int start = top ? cells.first_row + cells.rows + reach - 1 : cells.first_row - reach;
    int run = cells.columns + 2 * GHOST;
    tile best = {0};
    int64_t saved = 0;
    for (int k = 0; k < cells.rows + 2 * reach && run >= MIN_COLUMNS + 2 * GHOST; k++) {
        run = shorten_run(w, d, cells, top ? start - k : start + k, right, run);
        const int rows = k + 1 - 2 * reach, columns = run - 2 * GHOST;
        const int64_t saving = (int64_t)rows * (columns - MIN_COLUMNS) -
                               (rows < cells.rows ? MIN_ROWS * cells.columns : 0);
        if (rows > 0 && saving > saved) {
            saved = saving;
            best = (tile){.columns = columns, .rows = rows};
        }
    }
    return best;
}

/* Takes `count` off the low or high end of a range, and returns where they start. */
static int split_off(int *first, int *size, int count, bool high) {
    int start = high ? *first + *size - count : *first;
    *first += high ? 0 : count;
    *size -= count;
    return start;
}

/* These return the number of limited cells. */
static int64_t step_equal_columns(worker *w, tile run, const pair *p) {
    tile one = run;
    one.columns = 1;
    int64_t limited = run.columns * pipeline_run(w, one, p);
    domain_repeat_column(p->from, p->to, run);
    return limited;
}

static int64_t step_by_columns(worker *w, tile cells, const pair *p) {
    int64_t limited = 0;
    for (int corner = 0; corner < (cells.rows > 1 ? 4 : 2) && cells.columns > MIN_COLUMNS;
         corner++) {
        const bool right = corner % 2, top = corner / 2;
        tile band = cells, run = equal_corner(w, p->from, cells, right, top);
        if (run.rows == 0)
            continue;
        band.rows = run.rows;
        band.first_row = run.first_row = split_off(&cells.first_row, &cells.rows, run.rows, top);
        run.first_column = split_off(&band.first_column, &band.columns, run.columns, right);
        limited += step_equal_columns(w, run, p);
        if (cells.rows == 0)
            cells = band;
        else if (band.columns > 0)
            limited += step_by_columns(w, band, p);
    }
    return cells.columns ? limited + pipeline_run(w, cells, p) : limited;
}

static int64_t step_by_rows(worker *w, tile cells, const pair *p) {
    int64_t limited = 0;
    for (int top = 0; top < 2 && cells.rows >= MIN_ROWS; top++) {
        tile run = cells, one = cells;
        run.rows = equal_rows(w, p->from, cells, top);
        if (run.rows < MIN_ROWS)
            continue;
        run.first_row = one.first_row = split_off(&cells.first_row, &cells.rows, run.rows, top);
        one.rows = 1;
        limited += run.rows * step_by_columns(w, one, p);
        domain_repeat_row(p->from, p->to, run);
    }
    return cells.rows ? limited + step_by_columns(w, cells, p) : limited;
}

static void sweep_tile(worker *w, tile cells, const void *context) {
    const pair *p = context;
    w->limited_cells += p->skip_repeats ? step_by_rows(w, cells, p) : pipeline_run(w, cells, p);
}

void sweep(thread_pool *threads, const pair *p) {
    /* A width at which a step's rows stay in cache. */
    const model *m = threads->model;
    const int columns = m->dims == 2 && m->variables > 2 ? 144 : TILE;
    threads_run(threads, p->from->own, (tile_task){sweep_tile, p, columns, true});
}
