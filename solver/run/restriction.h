/* From cell averages on one grid to those on a grid with at least half as many cells in each
 * direction. Rows are numbered through all directions but x, as a state holds them. */
#ifndef CWENO_RESTRICTION_H
#define CWENO_RESTRICTION_H

#include "base/rows.h"
#include "cweno.h"

/* Fills `count` values for each variable, `stride` apart. */
typedef void row_source(const void *context, int row, int first, int count, double *values,
                        ptrdiff_t stride);

typedef struct {
    const cweno_problem *fine, *coarse;
    int variables;
    row_source *read; /* of the fine grid */
    const void *context;

    int count;      /* of the chosen columns */
    int first, end; /* the fine columns that they need */
    struct fine_cells *columns;
    double *rows[CWENO_MAX_DIMENSIONS];
} restriction;

/* Completes one whose first five members are set. */
void restriction_init(restriction *r, arena *memory);
/* At most TILE of them. */
void restriction_choose_columns(restriction *r, int first, int count);
/* Fills a block. A cell is not finite if one that it covers is not. */
void restriction_row(const restriction *r, int row, double *block);

#endif
