/* Positions along one direction of the grid. They are counted in half cells from the low end, so
 * that odd ones are the user's cell centres and even ones are those of the staggered grid. */
#ifndef CWENO_AXIS_H
#define CWENO_AXIS_H

#include "law/evaluate.h"

static inline int centre_of(int cell) { return 2 * cell + 1; }

/* The position inside that one outside stands for, and its flip (see `place`). Positions beyond
 * an inflow side stand for themselves. */
int axis_fold(const model *m, int direction, int half_cells, double *flip);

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
void place_row(const model *m, place *where, int half_cells);

#endif
