/* A walk over the cells in which an expression of position is rough. */
#ifndef CWENO_INSPECTION_H
#define CWENO_INSPECTION_H

#include "grid/cell_mean.h"

enum { MOST_CELLS = 1 << 17 }; /* that one inspection looks at */

typedef struct {
    const model *model;
    cell_mean *solid; /* for those that need it: 1 in a solid and 0 elsewhere */
    int reach;        /* cells this near to a rough one count too */
    compiled_shape shape;
    cell_scan scan;
    cell_mean mean;
    double time;
    int cells_seen;
    double most_seen, most_doubt; /* of their means */
    arena memory;

    bool found;
    double at[AXES];
    int direction;
    double width; /* along that, in cells */
} inspection;

/* Calls `visit` on rough cells until it has found something. Returns false if memory runs out. */
bool inspect(inspection *task, const expr_node *nodes, int count, double end, bool repeated,
             bool (*visit)(void *context, const int *half_cells));

typedef struct {
    double axis[AXES];
} location;

location centre_at(const inspection *task, const int *at);
location cells_on(const model *m, location from, int d, double cells);
bool is_in_grid(const model *m, location where, int d);
/* The mean along a line of so many cells, or with none the value at its middle. */
double mean_along(cell_mean *shape, location middle, int d, double cells);

/* 1 in a solid and 0 elsewhere; EXPR_NONE if memory runs out. */
expr_node inside_solids(const model *m);

#endif
