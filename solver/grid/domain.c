#include "grid/domain.h"

#include "grid/axis.h"

#include <math.h>
#include <string.h>

void cweno_team_strip(int rows, int rank, int size, int *first_row, int *row_count) {
    *first_row = (int)((int64_t)rows * rank / size);
    *row_count = (int)((int64_t)rows * (rank + 1) / size) - *first_row;
}

void cweno_grid_strip(const cweno_grid *grid, int rank, int size, int *first_row, int *row_count) {
    const int per_layer = grid->dimensions == 3 ? grid->cells[1] : 1;
    cweno_team_strip(cweno_grid_rows(grid) / per_layer, rank, size, first_row, row_count);
    *first_row *= per_layer;
    *row_count *= per_layer;
}

static bool is_inflow(const model *m, int side) {
    return side < 2 * m->dims && m->sides[side] == CWENO_INFLOW;
}

static bool is_ruled(const domain *d, int side) { return d->sides->rules[side].is_ruled; }
static bool is_stored(const domain *d, int side) {
    return is_inflow(d->model, side) || is_ruled(d, side);
}

static int fold_cell(const model *m, int direction, int cell, bool *mirrored) {
    double flip = 1;
    int folded = axis_fold(m, direction, centre_of(cell), &flip);
    *mirrored = flip < 0;
    return (folded - 1) / 2;
}

/* The same, but a cell past a ruled side has values of its own. */
static int stored_cell(const domain *d, int direction, int cell, bool *mirrored) {
    const int cells = d->model->cells[direction];
    *mirrored = false;
    if ((cell < 0 || cell >= cells) && is_ruled(d, 2 * direction + (cell >= 0)))
        return cell;
    return fold_cell(d->model, direction, cell, mirrored);
}

static size_t halo_size(const domain *d) {
    return (size_t)d->ghost * d->model->variables * d->own.columns;
}

static void find_neighbours(domain *d) {
    const cweno_team *team = d->team;
    bool ring = d->model->problem->boundary[CWENO_BOTTOM].type == CWENO_PERIODIC;
    cweno_team_strip(d->model->cells[1], team->rank, team->size, &d->own.first_row, &d->own.rows);
    d->neighbour[0] = team->rank > 0 || !ring ? team->rank - 1 : team->size - 1;
    d->neighbour[1] = team->rank < team->size - 1 ? team->rank + 1 : ring ? 0 : -1;
}

void domain_init(domain *d, const model *m, int ghost, const cweno_team *team, side_set *sides,
                 const double *state, arena *memory) {
    *d = (domain){.model = m,
                  .team = team,
                  .sides = sides,
                  .own = {.columns = m->cells[0], .rows = m->cells[1]},
                  .ghost = ghost,
                  .state = state,
                  .neighbour = {-1, -1}};
    if (team) {
        find_neighbours(d);
        d->outgoing = arena_doubles(memory, halo_size(d));
    }
    for (int side = 0; side < 2 * m->dims; side++)
        if (is_ruled(d, side))
            d->side_flux[side] =
                arena_doubles(memory, (size_t)m->cells[1 - side / 2] * m->variables);
    for (int high = 0; high < 2; high++) {
        if (d->neighbour[high] >= 0 || is_stored(d, CWENO_BOTTOM + high))
            d->halo[high] = arena_doubles(memory, halo_size(d));
        if (is_stored(d, CWENO_LEFT + high))
            d->margin[high] = arena_doubles(memory, ((size_t)d->own.rows + d->ghost + d->ghost) *
                                                        m->variables * d->ghost);
        for (int k = 0; k < d->ghost; k++) {
            struct ghost_column *image = &d->ghosts[high][k];
            image->column =
                stored_cell(d, 0, high ? m->cells[0] + k : k - d->ghost, &image->mirrored);
        }
    }
}

size_t domain_state_size(const domain *d) {
    return (size_t)d->model->variables * d->own.rows * d->own.columns;
}

static ptrdiff_t state_offset(const domain *d, int row, ptrdiff_t variable) {
    return (variable * d->own.rows + row - d->own.first_row) * d->own.columns;
}

static int halo_first_row(const domain *d, int high) {
    return d->own.first_row + (high ? d->own.rows : -d->ghost);
}

static double *halo_row(const domain *d, int row, int variable) {
    int high = row >= d->own.first_row;
    ptrdiff_t index = row - halo_first_row(d, high);
    return d->halo[high] + (index * d->model->variables + variable) * d->own.columns;
}

static double *margin_row(const domain *d, int high, int row, int variable) {
    ptrdiff_t index = row - halo_first_row(d, 0);
    return d->margin[high] + (index * d->model->variables + variable) * d->ghost;
}

static bool owns_row(const domain *d, int row) {
    return row >= d->own.first_row && row < d->own.first_row + d->own.rows;
}

/* The row, of the state or of a halo, that holds the values of any row. */
static int stored_row(const domain *d, int row, bool *mirrored) {
    *mirrored = false;
    if (owns_row(d, row) || d->neighbour[row >= d->own.first_row] >= 0)
        return row;
    return stored_cell(d, 1, row, mirrored);
}

static const double *stored_values(const domain *d, int row, int variable) {
    return owns_row(d, row) ? d->state + state_offset(d, row, variable)
                            : halo_row(d, row, variable);
}

const double *domain_row(const domain *d, int row, int variable) {
    bool mirrored = false;
    return stored_values(d, stored_row(d, row, &mirrored), variable);
}

static double ghost_value(const domain *d, const double *values, int row, int variable,
                          const struct ghost_column *ghost) {
    int i = ghost->column, columns = d->own.columns;
    double value = i < 0          ? margin_row(d, 0, row, variable)[i + d->ghost]
                   : i >= columns ? margin_row(d, 1, row, variable)[i - columns]
                                  : values[i];
    return ghost->mirrored && d->model->odd[0][variable] ? 0 - value : value;
}

void domain_load(const domain *d, int row, int first, int count, double *block) {
    const int columns = d->own.columns, end = first + count;
    const int inside = max_int(first, 0), inside_end = min_int(end, columns);
    bool mirrored = false;
    row = stored_row(d, row, &mirrored);
    for (int c = 0; c < d->model->variables; c++, block += ROW) {
        const double *values = stored_values(d, row, c);
        for (int i = first; i < min_int(end, 0); i++)
            block[i - first] = ghost_value(d, values, row, c, &d->ghosts[0][i + d->ghost]);
        if (inside < inside_end)
            memcpy(block + (inside - first), values + inside,
                   (size_t)(inside_end - inside) * sizeof *block);
        for (int i = max_int(first, columns); i < end; i++)
            block[i - first] = ghost_value(d, values, row, c, &d->ghosts[1][i - columns]);
        for (int i = 0; i < count && mirrored && d->model->odd[1][c]; i++)
            block[i] = 0 - block[i];
    }
}

const double *domain_near(const domain *d, const double *state, int row, int column) {
    row = max_int(d->own.first_row, min_int(row, d->own.first_row + d->own.rows - 1));
    return state + state_offset(d, row, 0) + max_int(0, min_int(column, d->own.columns - 1));
}

void domain_store(const domain *d, double *state, int row, int first, int count,
                  const double *block) {
    for (ptrdiff_t c = 0; c < d->model->variables; c++)
        memcpy(state + state_offset(d, row, c) + first, block + c * ROW,
               (size_t)count * sizeof *block);
}

void domain_repeat_row(const domain *d, double *state, tile cells) {
    for (ptrdiff_t c = 0; c < d->model->variables; c++) {
        double *first = state + state_offset(d, cells.first_row, c) + cells.first_column;
        for (ptrdiff_t j = 1; j < cells.rows; j++)
            memcpy(first + j * d->own.columns, first, (size_t)cells.columns * sizeof *first);
    }
}

void domain_repeat_column(const domain *d, double *state, tile cells) {
    for (ptrdiff_t c = 0; c < d->model->variables; c++)
        for (int row = cells.first_row; row < cells.first_row + cells.rows; row++) {
            double *values = state + state_offset(d, row, c) + cells.first_column;
            const double value = values[0];
            for (int i = 1; i < cells.columns; i++)
                values[i] = value;
        }
}

tile domain_outside_cells(const domain *d, cweno_side side) {
    int high = (int)side % 2;
    if (!is_stored(d, side) || (side >= CWENO_BOTTOM && d->neighbour[high] >= 0))
        return (tile){0};
    if (side >= CWENO_BOTTOM)
        return (tile){0, d->own.columns, halo_first_row(d, high), d->ghost};
    return (tile){high ? d->own.columns : -d->ghost, d->ghost, d->own.first_row, d->own.rows};
}

/* Passes this strip's lowest or highest rows to the neighbour on that side. */
static void pass_rows(domain *d, int high) {
    const model *m = d->model;
    const int first = d->own.first_row + (high ? d->own.rows - d->ghost : 0);
    double *out = d->outgoing;
    for (int row = first; row < first + d->ghost; row++)
        for (int c = 0; c < m->variables; c++, out += d->own.columns)
            memcpy(out, stored_values(d, row, c), (size_t)d->own.columns * sizeof *out);
    d->team->exchange(d->team->context, d->neighbour[high], d->outgoing, d->neighbour[!high],
                      d->halo[!high], halo_size(d));
}

static const double *sample_inflow(domain *d, int side, int row, int first, int count) {
    inflow *in = &d->sides->inflows[side];
    in->sampling.keeps_centres = d->holds_centres;
    sample_averages(&in->sampling, row, first, count, d->time, in->block);
    for (int i = 0; i < count; i++) {
        d->inflow_range[0] = fmin(d->inflow_range[0], in->block[i]);
        d->inflow_range[1] = fmax(d->inflow_range[1], in->block[i]);
    }
    if (d->lag != 0 && inflow_changes(in))
        inflow_hold_back(in, row, first, count, d->time, d->spacing, d->lag);
    return in->block;
}

static void fill_halo(domain *d, cweno_side side) {
    const tile cells = domain_outside_cells(d, side);
    for (int row = cells.first_row; row < cells.first_row + cells.rows; row++)
        for (int first = 0; first < cells.columns; first += TILE) {
            int count = min_int(TILE, cells.columns - first);
            const double *block = sample_inflow(d, side, row, first, count);
            for (int c = 0; c < d->model->variables; c++, block += ROW)
                memcpy(halo_row(d, row, c) + first, block, (size_t)count * sizeof *block);
        }
}

/* A corner between two inflow sides takes the mean of both, so that neither direction is special.
 */
static void fill_margin(domain *d, int high) {
    const model *m = d->model;
    const int first = high ? d->own.columns : -d->ghost, reach = m->dims == 2 ? d->ghost : 0;
    for (int row = d->own.first_row - reach; row < halo_first_row(d, 1) + reach; row++) {
        bool mirrored = false;
        if (stored_row(d, row, &mirrored) != row)
            continue;
        int at = fold_cell(m, 1, row, &mirrored);
        const double *own = sample_inflow(d, CWENO_LEFT + high, at, first, d->ghost);
        const double *other = (at < 0 || at >= m->cells[1]) && is_inflow(m, CWENO_BOTTOM + (at > 0))
                                  ? sample_inflow(d, CWENO_BOTTOM + (at > 0), at, first, d->ghost)
                                  : own;
        for (int c = 0; c < m->variables; c++, own += ROW, other += ROW)
            for (int i = 0; i < d->ghost; i++)
                margin_row(d, high, row, c)[i] = (own[i] + other[i]) / 2;
    }
}

/* A cell of a line, `depth` cells in from a side; a negative one is a ghost cell. */
static double *line_cell(const domain *d, int side, int line, int depth, int variable) {
    const int cells = d->model->cells[side / 2];
    const int across = side % 2 ? max_int(cells - 1 - depth, 0) : min_int(depth, cells - 1);
    if (side >= CWENO_BOTTOM)
        return (double *)stored_values(d, across, variable) + line;
    if (depth >= 0)
        return (double *)stored_values(d, line, variable) + across;
    return margin_row(d, side % 2, line, variable) +
           (side % 2 ? across - cells : across + d->ghost);
}

/* `lines` are where the cells are stored; beside a halo they follow the rule of the row they
 * repeat. */
static void apply_rules(domain *d, int side, const int *lines, int count) {
    const int n = d->model->variables, along = 1 - side / 2, last = d->model->cells[along] - 1;
    side_work *work = &d->sides->work;
    work->count = count;
    work->time = d->time;
    work->fields_needed = 0;
    for (int i = 0; i < count; i++) {
        bool mirrored = false;
        work->lines[i] = max_int(0, min_int(fold_cell(d->model, along, lines[i], &mirrored), last));
        for (int k = 0; k < d->ghost * n; k++)
            work->inner[k / n][k % n * ROW + i] = *line_cell(d, side, lines[i], k / n, k % n);
    }
    side_apply(&d->sides->rules[side], work);
    for (int i = 0; i < count; i++)
        for (int c = 0; c < n; c++) {
            for (int k = 0; k < d->ghost; k++)
                *line_cell(d, side, lines[i], -1 - k, c) = work->ghost[k][c * ROW + i];
            if (lines[i] == work->lines[i])
                d->side_flux[side][(ptrdiff_t)lines[i] * n + c] = work->flux[c * ROW + i];
        }
    if (work->fields_needed && lines[0] == work->lines[0])
        d->shortfall = max_int(d->shortfall, 8 * work->fields_needed + side);
}

/* A law is evaluated at one y at a time, so if it uses position an upright side goes line by line.
 */
static void fill_ruled(domain *d, int side) {
    const model *m = d->model;
    const bool upright = side < CWENO_BOTTOM;
    const int reach = m->dims == 2 ? d->ghost : 0;
    const int first = upright ? d->own.first_row - reach : 0;
    const int end = upright ? halo_first_row(d, 1) + reach : d->own.columns;
    const bool one_by_one =
        upright && !m->built_in && (m->uses_position || m->derived_uses_position);
    int lines[SIDE_BATCH], count = 0;
    for (int line = first; line < end; line++) {
        bool mirrored = false;
        if (!upright || stored_row(d, line, &mirrored) == line)
            lines[count++] = line;
        if (count && (count == SIDE_BATCH || one_by_one || line == end - 1 || line == -1 ||
                      line == m->cells[1 - side / 2] - 1)) {
            apply_rules(d, side, lines, count);
            count = 0;
        }
    }
}

const double *domain_side_flux(const domain *d, cweno_side side, int line) {
    const double *flux = d->side_flux[side];
    flux = flux ? flux + (ptrdiff_t)line * d->model->variables : NULL;
    return flux && !isnan(flux[0]) ? flux : NULL;
}

void domain_refresh(domain *d, double time) { domain_refresh_stage(d, time, 0, 0); }

void domain_refresh_stage(domain *d, double time, double spacing, double lag) {
    const bool inflows_hold = d->inflow_filled && !d->model->uses_time;
    d->time = time;
    d->spacing = spacing;
    d->lag = lag;
    d->shortfall = 0;
    for (int high = 0; high < 2 && d->team; high++)
        pass_rows(d, high);
    if (!inflows_hold) {
        d->inflow_range[0] = INFINITY;
        d->inflow_range[1] = -INFINITY;
    }
    /* The halos come first, since the margins beside them need theirs. */
    for (int side = 2 * d->model->dims - 1; side >= 0; side--) {
        if (domain_outside_cells(d, side).rows == 0 || (inflows_hold && !is_ruled(d, side)))
            continue;
        if (is_ruled(d, side))
            fill_ruled(d, side);
        else if (side >= CWENO_BOTTOM)
            fill_halo(d, side);
        else
            fill_margin(d, side);
    }
    d->inflow_filled = true;
}
