/* Fills a domain's stored ghost cells: from its neighbours, its inflows and its sides' rules. */
#include "grid/domain.h"

#include <math.h>
#include <string.h>

/* Passes this strip's lowest or highest rows to the neighbour on that side, which may be itself. */
static void pass_rows(domain *d, int high) {
    const model *m = d->model;
    const int per_layer = m->dims == 3 ? m->cells[1] : 1, rows = d->ghost * per_layer;
    const int first = d->own.first_row + (high ? d->own.rows - rows : 0);
    double *halo = d->outside[2 * strip_direction(m) + !high].values;
    double *out = d->team ? d->outgoing : halo;
    for (int row = first; row < first + rows; row++)
        for (int c = 0; c < m->variables; c++, out += d->own.columns)
            memcpy(out, domain_row(d, row, c), (size_t)d->own.columns * sizeof *out);
    if (d->team)
        d->team->exchange(d->team->context, d->neighbour[high], d->outgoing, d->neighbour[!high],
                          halo, (size_t)(out - d->outgoing));
}

/* Whether a row of a side's layer has values of its own, and is not a copy of another. */
static bool is_own_row(const domain *d, grid_cell row) {
    bool mirrored = false;
    return domain_stored_index(d, 1, row.at[1], &mirrored) == row.at[1] &&
           domain_stored_index(d, 2, row.at[2], &mirrored) == row.at[2];
}

/* The cell along a side that a stored one stands for, as one in a periodic halo does. */
static grid_cell folded_along(const model *m, int side, grid_cell cell) {
    bool mirrored = false;
    for (int d = side / 2 + 1; d < m->dims; d++)
        cell.at[d] = fold_cell(m, d, cell.at[d], &mirrored);
    return cell;
}

/* ---- Inflows ---- */

static double *sample_inflow(domain *d, int side, grid_cell first, int count) {
    inflow *in = &d->sides->inflows[side];
    in->sampling.keeps_centres = d->holds_centres;
    sample_averages(&in->sampling, first, count, d->time, in->block);
    for (int i = 0; i < count; i++) {
        d->inflow_range[0] = fmin(d->inflow_range[0], in->block[i]);
        d->inflow_range[1] = fmax(d->inflow_range[1], in->block[i]);
    }
    if (d->lag != 0 && inflow_changes(in))
        inflow_hold_back(in, first, count, d->time, d->spacing, d->lag);
    return in->block;
}

/* A corner between inflow sides takes their mean, so that no direction is special. */
static void fill_inflow_cells(domain *d, int side, grid_cell first, int count) {
    const model *m = d->model;
    const grid_cell at = folded_along(m, side, first);
    double *sum = sample_inflow(d, side, at, count), inflows = 1;
    for (int later = side / 2 + 1; later < m->dims; later++) {
        const int other = 2 * later + (at.at[later] > 0);
        if ((at.at[later] >= 0 && at.at[later] < m->cells[later]) ||
            m->sides[other] != CWENO_INFLOW)
            continue;
        const double *values = sample_inflow(d, other, at, count);
        for (ptrdiff_t c = 0; c < m->variables; c++)
            for (int i = 0; i < count; i++)
                sum[c * ROW + i] += values[c * ROW + i];
        inflows++;
    }
    for (int c = 0; c < m->variables; c++, sum += ROW) {
        double *values = domain_value(d, first, c);
        for (int i = 0; i < count; i++)
            values[i] = sum[i] / inflows;
    }
}

static void fill_inflow(domain *d, int side) {
    const box *cells = &d->outside[side].cells;
    for (int row = 0; row < box_rows(cells); row++)
        for (int k = 0; k < cells->count[0] && is_own_row(d, box_row(cells, row)); k += TILE)
            fill_inflow_cells(d, side, moved(box_row(cells, row), 0, k),
                              min_int(TILE, cells->count[0] - k));
}

/* ---- Rules ---- */

/* Lines that are worked on together, each named by one of its stored cells. */
typedef struct {
    grid_cell cells[SIDE_BATCH];
    int count;
    bool is_inside; /* they end on the side itself, and not beside its end */
} line_batch;

/* A cell of a line, `depth` cells in from a side; a negative one is a ghost cell. */
static stored_cell line_cell(const domain *d, int side, grid_cell line, int depth) {
    const int cells = d->model->cells[side / 2];
    line.at[side / 2] = side % 2 ? max_int(cells - 1 - depth, 0) : min_int(depth, cells - 1);
    return domain_stored(d, line);
}

/* A line beside the side's end follows the rule of the one that it repeats. */
static void apply_rules(domain *d, int side, line_batch *batch) {
    const model *m = d->model;
    const int n = m->variables;
    side_work *work = &d->sides->work;
    work->count = batch->count;
    work->time = d->time;
    work->fields_needed = 0;
    for (int i = 0; i < batch->count; i++) {
        work->lines[i] = side_line_of(m, side, folded_along(m, side, batch->cells[i]));
        for (int k = 0; k < d->ghost; k++) {
            const stored_cell inner = line_cell(d, side, batch->cells[i], k);
            for (ptrdiff_t c = 0; c < n; c++)
                work->inner[k][c * ROW + i] = inner.first[c * inner.stride];
        }
    }
    side_apply(&d->sides->rules[side], work);
    for (int i = 0; i < batch->count; i++) {
        for (int k = 0; k < d->ghost; k++) {
            const stored_cell ghost = line_cell(d, side, batch->cells[i], -1 - k);
            for (ptrdiff_t c = 0; c < n; c++)
                ghost.first[c * ghost.stride] = work->ghost[k][c * ROW + i];
        }
        for (ptrdiff_t c = 0; c < n && batch->is_inside; c++)
            d->side_flux[side][(ptrdiff_t)work->lines[i] * n + c] = work->flux[c * ROW + i];
    }
    if (work->fields_needed && batch->is_inside)
        d->shortfall = max_int(d->shortfall, 8 * work->fields_needed + side);
    batch->count = 0;
}

static bool ends_on_side(const model *m, int side, grid_cell line) {
    bool inside = true;
    for (int d = side / 2 + 1; d < m->dims; d++)
        inside &= line.at[d] >= 0 && line.at[d] < m->cells[d];
    return inside;
}

/* A law is evaluated on one row at a time, so if it uses position a batch stays within one. */
static void fill_ruled(domain *d, int side) {
    const model *m = d->model;
    const bool row_by_row = !m->built_in && (m->uses_position || m->derived_uses_position);
    box lines = d->outside[side].cells;
    lines.count[side / 2] = 1;
    line_batch batch = {.count = 0};
    for (int row = 0; row < box_rows(&lines); row++) {
        const grid_cell first = box_row(&lines, row);
        const bool is_inside = ends_on_side(m, side, first);
        if (batch.count > 0 && (row_by_row || is_inside != batch.is_inside))
            apply_rules(d, side, &batch);
        batch.is_inside = is_inside;
        for (int i = 0; i < lines.count[0] && is_own_row(d, first); i++) {
            batch.cells[batch.count++] = moved(first, 0, i);
            if (batch.count == SIDE_BATCH)
                apply_rules(d, side, &batch);
        }
    }
    if (batch.count > 0)
        apply_rules(d, side, &batch);
}

void domain_refresh(domain *d, double time) { domain_refresh_stage(d, time, 0, 0); }

void domain_refresh_stage(domain *d, double time, double spacing, double lag) {
    const bool inflows_hold = d->inflow_filled && !d->model->uses_time;
    d->time = time;
    d->spacing = spacing;
    d->lag = lag;
    d->shortfall = 0;
    for (int high = 0; high < 2 && (d->team || d->neighbour[0] >= 0); high++)
        pass_rows(d, high);
    if (!inflows_hold) {
        d->inflow_range[0] = INFINITY;
        d->inflow_range[1] = -INFINITY;
    }
    /* The last direction comes first, since the layers beside its own need those. */
    for (int side = 2 * d->model->dims - 1; side >= 0; side--) {
        if (domain_outside_cells(d, side).count[0] == 0)
            continue;
        if (d->sides->rules[side].is_ruled)
            fill_ruled(d, side);
        else if (!inflows_hold)
            fill_inflow(d, side);
    }
    d->inflow_filled = true;
}
