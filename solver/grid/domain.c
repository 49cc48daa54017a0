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

int domain_stored_index(const domain *d, int direction, int index, bool *mirrored) {
    *mirrored = false;
    if (box_spans(&d->held, direction, index) ||
        d->outside[2 * direction + (index >= d->held.first.at[direction])].values)
        return index;
    return fold_cell(d->model, direction, index, mirrored);
}

static void find_strip(domain *d, bool stores_wrap) {
    const model *m = d->model;
    const int last = strip_direction(m), rank = d->team ? d->team->rank : 0,
              size = d->team ? d->team->size : 1;
    const bool ring = m->sides[(ptrdiff_t)2 * last] == CWENO_PERIODIC && (d->team || stores_wrap);
    cweno_grid_strip(&m->problem->grid, rank, size, &d->own.first_row, &d->own.rows);
    memcpy(d->held.count, m->cells, sizeof m->cells);
    cweno_team_strip(m->cells[last], rank, size, &d->held.first.at[last], &d->held.count[last]);
    d->neighbour[0] = rank > 0 || !ring ? rank - 1 : size - 1;
    d->neighbour[1] = rank < size - 1 ? rank + 1 : ring ? 0 : -1;
}

static bool faces_neighbour(const domain *d, int side) {
    return side / 2 == strip_direction(d->model) && d->neighbour[side % 2] >= 0;
}

static box cells_past(const domain *d, int side) {
    box cells = d->held;
    cells.first.at[side / 2] += side % 2 ? cells.count[side / 2] : -d->ghost;
    cells.count[side / 2] = d->ghost;
    return cells;
}

static size_t layer_size(const domain *d, const box *cells) {
    return (size_t)cells->count[0] * cells->count[1] * cells->count[2] * d->model->variables;
}

static void create_layer(domain *d, int side, arena *memory) {
    const model *m = d->model;
    const bool is_ruled = d->sides->rules[side].is_ruled;
    ghost_layer *layer = &d->outside[side];
    if (is_ruled)
        d->side_flux[side] = arena_doubles(memory, (size_t)side_lines(m, side) * m->variables);
    if (!is_ruled && m->sides[side] != CWENO_INFLOW && !faces_neighbour(d, side))
        return;
    layer->cells = cells_past(d, side);
    for (int later = side / 2 + 1; later < m->dims; later++) {
        layer->cells.first.at[later] -= d->ghost;
        layer->cells.count[later] += 2 * d->ghost;
    }
    layer->values = arena_doubles(memory, layer_size(d, &layer->cells));
}

void domain_init(domain *d, const model *m, int ghost, const cweno_team *team, side_set *sides,
                 int spare_planes, arena *memory) {
    *d = (domain){
        .model = m, .team = team, .sides = sides, .own = {.columns = m->cells[0]}, .ghost = ghost};
    find_strip(d, spare_planes > 0);
    d->variable_stride = (d->own.rows + (ptrdiff_t)spare_planes * m->cells[1]) * d->own.columns;
    for (int side = 0; side < 2 * m->dims; side++)
        create_layer(d, side, memory);
    if (team) {
        const box halo = cells_past(d, 2 * strip_direction(m));
        d->outgoing = arena_doubles(memory, layer_size(d, &halo));
    }
    for (int high = 0; high < 2; high++)
        for (int k = 0; k < d->ghost; k++) {
            struct ghost_column *image = &d->ghosts[high][k];
            image->column =
                domain_stored_index(d, 0, high ? m->cells[0] + k : k - d->ghost, &image->mirrored);
        }
}

size_t domain_state_size(const domain *d) {
    return (size_t)d->model->variables * d->variable_stride;
}

static ptrdiff_t state_offset(const domain *d, int row, ptrdiff_t variable) {
    return variable * d->variable_stride + (ptrdiff_t)(row - d->own.first_row) * d->own.columns;
}

static inline stored_cell find_stored(const domain *d, grid_cell cell) {
    for (int direction = 0; direction < CWENO_MAX_DIMENSIONS; direction++) {
        if (box_spans(&d->held, direction, cell.at[direction]))
            continue;
        const ghost_layer *layer =
            &d->outside[2 * direction + (cell.at[direction] >= d->held.first.at[direction])];
        const int *first = layer->cells.first.at, *count = layer->cells.count;
        const ptrdiff_t row =
            (ptrdiff_t)(cell.at[2] - first[2]) * count[1] + (cell.at[1] - first[1]);
        double *values = layer->values + row * d->model->variables * count[0];
        return (stored_cell){values + (cell.at[0] - first[0]), count[0]};
    }
    return (stored_cell){(double *)d->state + domain_offset(d, cell), d->variable_stride};
}

stored_cell domain_stored(const domain *d, grid_cell cell) { return find_stored(d, cell); }

double *domain_value(const domain *d, grid_cell cell, int variable) {
    const stored_cell found = find_stored(d, cell);
    return found.first + variable * found.stride;
}

/* The start of the row that holds a cell's values, and the mirrors on the way there. */
static inline grid_cell stored_row(const domain *d, grid_cell cell, bool *mirrored) {
    return (grid_cell){{0, domain_stored_index(d, 1, cell.at[1], &mirrored[1]),
                        domain_stored_index(d, 2, cell.at[2], &mirrored[2])}};
}

const double *domain_row_of(const domain *d, grid_cell cell, int variable) {
    bool mirrored[CWENO_MAX_DIMENSIONS];
    return domain_value(d, stored_row(d, cell, mirrored), variable);
}

/* The analyser takes what find_stored returns for null. A state and its layers are always there.
 * NOLINTBEGIN(clang-analyzer-core.NullDereference,clang-analyzer-core.NonNullParamChecker) */
static inline void load_ghost(const domain *d, grid_cell row, stored_cell inside,
                              const struct ghost_column *ghost, double *block) {
    stored_cell from = inside;
    if (box_spans(&d->held, 0, ghost->column))
        from.first += ghost->column;
    else
        from = find_stored(d, moved(row, 0, ghost->column));
    for (ptrdiff_t c = 0; c < d->model->variables; c++) {
        const double value = from.first[c * from.stride];
        block[c * ROW] = ghost->mirrored && d->model->odd[0][c] ? 0 - value : value;
    }
}

void domain_load_from(const domain *d, grid_cell start, int count, double *block) {
    const model *m = d->model;
    const int columns = d->own.columns, first = start.at[0], end = first + count;
    const int inside = max_int(first, 0), inside_end = min_int(end, columns);
    bool mirrored[CWENO_MAX_DIMENSIONS];
    const grid_cell row = stored_row(d, start, mirrored);
    const stored_cell values = find_stored(d, row);
    for (ptrdiff_t c = 0; c < m->variables && inside < inside_end; c++)
        memcpy(block + c * ROW + (inside - first), values.first + c * values.stride + inside,
               (size_t)(inside_end - inside) * sizeof *block);
    for (int i = first; i < min_int(end, 0); i++)
        load_ghost(d, row, values, &d->ghosts[0][i + d->ghost], block + (i - first));
    for (int i = max_int(first, columns); i < end; i++)
        load_ghost(d, row, values, &d->ghosts[1][i - columns], block + (i - first));
    for (int c = 0; c < m->variables && (mirrored[1] || mirrored[2]); c++, block += ROW)
        if ((mirrored[1] && m->odd[1][c]) != (mirrored[2] && m->odd[2][c]))
            for (int i = 0; i < count; i++)
                block[i] = 0 - block[i];
}
/* NOLINTEND(clang-analyzer-core.NullDereference,clang-analyzer-core.NonNullParamChecker) */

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

box domain_outside_cells(const domain *d, cweno_side side) {
    return d->outside[side].values && !faces_neighbour(d, side) ? cells_past(d, side) : (box){0};
}

const double *domain_side_flux(const domain *d, cweno_side side, int line) {
    const double *flux = d->side_flux[side];
    flux = flux ? flux + (ptrdiff_t)line * d->model->variables : NULL;
    return flux && !isnan(flux[0]) ? flux : NULL;
}
