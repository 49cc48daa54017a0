#include "run/state_rows.h"

#include <math.h>
#include <string.h>

state_rows state_rows_of(cweno_solver *solver, arena *memory) {
    state_reader unused;
    return (state_rows){
        solver, solver_averages(solver, &unused),
        arena_doubles(memory, (size_t)solver->partition.model.variables * 3 * TILE)};
}

void state_rows_read(const void *context, int row, int first, int count, double *values,
                     ptrdiff_t stride) {
    const state_rows *from = context;
    const partition *part = &from->solver->partition;
    const tile own = from->averages->own;
    const size_t size = count * sizeof(double);
    for (int c = 0; c < part->model.variables; c++)
        if (row >= own.first_row && row < own.first_row + own.rows)
            memcpy(from->shared + (ptrdiff_t)c * count, domain_row(from->averages, row, c) + first,
                   size);
        else
            memset(from->shared + (ptrdiff_t)c * count, 0, size);
    partition_sum(part, from->shared, (size_t)part->model.variables * count);
    for (ptrdiff_t c = 0; c < part->model.variables; c++)
        memcpy(values + c * stride, from->shared + c * count, size);
}

enum { REACH = 8 };

/* Of the differences that start at these cells, and go on by rows or columns. */
static void add_roughness(const state_rows *rows, tile start, int row_step, int column_step,
                          double *block, double *roughness) {
    static const double binomial[REACH + 1] = {1, -8, 28, -56, 70, -56, 28, -8, 1};
    const model *m = &rows->solver->partition.model;
    double *differences = block + (ptrdiff_t)m->variables * ROW;
    for (int k = 0; k <= REACH; k++) {
        state_rows_read(rows, start.first_row + k * row_step, start.first_column + k * column_step,
                        start.columns, block, ROW);
        for (ptrdiff_t c = 0; c < m->variables; c++)
            for (ptrdiff_t at = c * ROW; at < c * ROW + start.columns; at++)
                differences[at] = (k ? differences[at] : 0) + binomial[k] * block[at];
    }
    for (int i = 0; i < start.columns; i++) {
        const double volume = cweno_cell_volume(m->problem, start.first_column + i);
        for (ptrdiff_t c = 0; c < m->variables; c++)
            if (isfinite(differences[c * ROW + i]))
                roughness[c] += volume * fabs(differences[c * ROW + i]);
    }
}

void state_rows_roughness(const state_rows *rows, double *block, double *roughness) {
    const cweno_grid *grid = &rows->solver->problem.grid;
    memset(roughness, 0, rows->solver->partition.model.variables * sizeof *roughness);
    for (int d = 0, row_step = 0; d < grid->dimensions; d++) {
        const int columns = grid->cells[0] - (d ? 0 : REACH);
        for (int row = 0; row < cweno_grid_rows(grid); row++) {
            if (d > 0 && row / row_step % grid->cells[d] + REACH >= grid->cells[d])
                continue;
            for (int first = 0; first < columns; first += TILE)
                add_roughness(rows, (tile){first, min_int(TILE, columns - first), row, 1}, row_step,
                              d == 0, block, roughness);
        }
        row_step = d ? row_step * grid->cells[d] : 1;
    }
}
