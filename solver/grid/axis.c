#include "grid/axis.h"

#include <math.h>

double cweno_grid_centre(const cweno_grid *grid, int direction, int cell) {
    double cells = grid->cells[direction], passed = cell + 0.5;
    return (grid->low[direction] * (cells - passed) + grid->high[direction] * passed) / cells;
}

/* The mean of the radius to a power between two radii. */
static double mean_power(int power, double inner, double outer) {
    return power == 2 ? (inner * inner + inner * outer + outer * outer) / 3
           : power    ? (inner + outer) / 2
                      : 1;
}

radial_weights radial_weights_of(const cweno_problem *problem, int column) {
    const cweno_grid *grid = &problem->grid;
    const int power = (int)problem->geometry;
    const double length = (grid->high[0] - grid->low[0]) / grid->cells[0];
    const double inner = grid->low[0] + column * length,
                 outer = grid->low[0] + (column + 1) * length;
    return (radial_weights){mean_power(power, inner, inner), mean_power(power, inner, outer),
                            mean_power(power, outer, outer)};
}

double cweno_cell_volume(const cweno_problem *problem, int column) {
    const cweno_grid *grid = &problem->grid;
    double volume = problem->geometry == CWENO_CARTESIAN
                        ? 1
                        : 2 * M_PI * problem->geometry * radial_weights_of(problem, column).cell;
    for (int d = 0; d < grid->dimensions; d++)
        volume *= (grid->high[d] - grid->low[d]) / grid->cells[d];
    return volume;
}

int axis_fold(const model *m, int direction, int half_cells, double *flip) {
    const int end = 2 * m->cells[direction];
    *flip = 1;
    if (direction >= m->dims)
        return 1;
    /* A grid narrower than the ghost layer takes several turns. */
    while (half_cells <= 0 || half_cells >= end) {
        bool high = half_cells > 0;
        switch (m->sides[2 * direction + high]) {
        case CWENO_PERIODIC:
            return (half_cells % end + end) % end;
        case CWENO_OUTFLOW:
        case CWENO_PRESCRIBED:
        case CWENO_STRETCHES:
            return high ? end - 1 : 1;
        case CWENO_INFLOW:
            return half_cells;
        case CWENO_WALL:
        case CWENO_NO_SLIP:
            if (half_cells == 0 || half_cells == end) {
                *flip = 0;
                return half_cells;
            }
            half_cells = high ? 2 * end - half_cells : -half_cells;
            *flip = -*flip;
        }
    }
    return half_cells;
}

double axis_snap(const model *m, int direction, double distance) {
    if (direction >= m->dims)
        return 0;
    const double unit = m->quantum[direction];
    return rint(distance / unit) * unit;
}

double axis_coordinate(const model *m, int direction, int half_cells) {
    const cweno_grid *grid = &m->problem->grid;
    double from_middle = (half_cells - m->cells[direction]) * (m->length[direction] / 2);
    return axis_snap(m, direction, (grid->low[direction] + grid->high[direction]) / 2) +
           axis_snap(m, direction, from_middle);
}

/* A point on a wall is moved just inside it, where a geometric source such as u/r has a value. */
static double folded_coordinate(const model *m, int direction, int half_cells, double *flip) {
    int folded = axis_fold(m, direction, half_cells, flip);
    double inward = *flip != 0 ? 0 : folded == 0 ? 1e-6 : -1e-6;
    if (!m->uses_position)
        return 0;
    return axis_coordinate(m, direction, folded) +
           axis_snap(m, direction, inward * m->length[direction]);
}

column_storage columns_create(arena *memory) {
    return (column_storage){arena_block(memory, 1), arena_block(memory, 1)};
}

place place_columns(const model *m, column_storage storage, int first_half_cells, int count,
                    double time) {
    place where = {.count = padded(count), .x = storage.x, .flip_y = 1, .flip_z = 1, .t = time};
    if (!m->uses_position && !m->mirrors)
        return where;
    for (int i = 0; i < count; i++) {
        storage.x[i] = folded_coordinate(m, 0, first_half_cells + 2 * i, &storage.flip[i]);
        if (storage.flip[i] != 1)
            where.flip_x = storage.flip;
    }
    block_pad(storage.x, 1, count);
    block_pad(storage.flip, 1, count);
    return where;
}

void place_across(const model *m, place *where, int direction, int half_cells) {
    if (!m->uses_position && !m->mirrors)
        return;
    if (direction == 1)
        where->y = folded_coordinate(m, 1, half_cells, &where->flip_y);
    else
        where->z = folded_coordinate(m, 2, half_cells, &where->flip_z);
}

void place_row(const model *m, place *where, grid_cell cell) {
    for (int d = 1; d < m->dims; d++)
        place_across(m, where, d, centre_of(cell.at[d]));
}

void place_row_unfolded(const model *m, place *where, grid_cell cell) {
    where->y = axis_coordinate(m, 1, centre_of(cell.at[1]));
    where->z = axis_coordinate(m, 2, centre_of(cell.at[2]));
}

void cell_position(const model *m, grid_cell cell, double position[CWENO_MAX_DIMENSIONS]) {
    for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++)
        position[d] = d < m->dims ? cweno_grid_centre(&m->problem->grid, d, cell.at[d]) : 0;
}
