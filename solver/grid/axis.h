/* Positions along one direction of the grid. They are counted in half cells from the low end, so
 * that odd ones are the user's cell centres and even ones are those of the staggered grid. */
#ifndef CWENO_AXIS_H
#define CWENO_AXIS_H

#include "law/evaluate.h"

static inline int centre_of(int cell) { return 2 * cell + 1; }

/* A cell by its index in each direction. It may lie outside the grid. */
typedef struct {
    int at[CWENO_MAX_DIMENSIONS];
} grid_cell;

/* Rows are numbered plane by plane, and go on past the two sides of the last direction. */
static inline grid_cell cell_of(const model *m, int column, int row) {
    if (m->dims < 3)
        return (grid_cell){{column, row, 0}};
    const int plane = (row < 0 ? row + 1 - m->cells[1] : row) / m->cells[1];
    return (grid_cell){{column, row - plane * m->cells[1], plane}};
}

static inline int row_of(const model *m, grid_cell cell) {
    return cell.at[2] * m->cells[1] + cell.at[1];
}

static inline grid_cell moved(grid_cell cell, int direction, int by) {
    cell.at[direction] += by;
    return cell;
}

/* The k-th of the 3, 9 or 27 cells in and around one, x first. */
static inline grid_cell cell_around(const model *m, grid_cell cell, int k) {
    for (int d = 0; d < m->dims; d++, k /= 3)
        cell.at[d] += k % 3 - 1;
    return cell;
}

static inline int cells_around(const model *m) { return m->dims == 3 ? 27 : m->dims == 2 ? 9 : 3; }

typedef struct {
    grid_cell first;
    int count[CWENO_MAX_DIMENSIONS];
} box;

static inline int box_rows(const box *b) { return b->count[1] * b->count[2]; }

/* The first cell of one of those rows. */
static inline grid_cell box_row(const box *b, int row) {
    return moved(moved(b->first, 1, row % b->count[1]), 2, row / b->count[1]);
}

/* One of `parts` that are alike, along a direction. */
static inline box box_part(box whole, int direction, int part, int parts) {
    int first = 0;
    cweno_team_strip(whole.count[direction], part, parts, &first, &whole.count[direction]);
    whole.first.at[direction] += first;
    return whole;
}

static inline bool box_spans(const box *b, int direction, int index) {
    return (unsigned)(index - b->first.at[direction]) < (unsigned)b->count[direction];
}

/* The position inside that one outside stands for, and its flip (see `place`). Positions beyond
 * an inflow side stand for themselves. */
int axis_fold(const model *m, int direction, int half_cells, double *flip);

static inline int fold_cell(const model *m, int direction, int cell, bool *mirrored) {
    double flip = 1;
    const int folded = axis_fold(m, direction, centre_of(cell), &flip);
    *mirrored = flip < 0;
    return (folded - 1) / 2;
}

/* Rounds a distance so that adding it to a coordinate is exact. Coordinates made this way are
 * symmetric about the grid's middle to the bit, and so is symmetric data sampled at them. */
double axis_snap(const model *m, int direction, double distance);
double axis_coordinate(const model *m, int direction, int half_cells);

/* The radius to the geometry's power: on a cell's two faces, and its mean over the cell. */
typedef struct {
    double inner, cell, outer;
} radial_weights;

radial_weights radial_weights_of(const cweno_problem *problem, int column);

/* Storage for a place's columns. */
typedef struct {
    double *x, *flip;
} column_storage;

column_storage columns_create(arena *memory);

/* `count` columns a cell apart. Padding repeats the last, as block_pad does. */
place place_columns(const model *m, column_storage storage, int first_half_cells, int count,
                    double time);
/* Moves a place to a position along y or z. */
void place_across(const model *m, place *where, int direction, int half_cells);
/* Moves it to the row of a cell. */
void place_row(const model *m, place *where, grid_cell cell);
/* The same without folding, for what is given outside the grid too. */
void place_row_unfolded(const model *m, place *where, grid_cell cell);

/* The centre of a cell, with 0 in the directions that the grid lacks. */
void cell_position(const model *m, grid_cell cell, double position[CWENO_MAX_DIMENSIONS]);

#endif
