/* The true mean over a cell of something that may be far thinner than the cell. The cell is halved
 * wherever bounds say that samples could miss something, and Gauss's rule does the rest. */
#ifndef CWENO_CELL_MEAN_H
#define CWENO_CELL_MEAN_H

#include "grid/watch.h"

/* The parts into which one cell may be cut. Past `enough`, a mean need only be fair. */
typedef struct {
    int enough, most;
    bool overrun; /* so many cells are rough that none is cut */
} effort;

/* Shares a fixed amount of work among the grid's rough cells; less of it if it is `repeated` in
 * every step. Returns false if memory runs out. */
bool effort_plan(effort *plan, const watch *w, bool repeated);

/* Fills a row for each of the watch's nodes. `coordinates` has a padded row for each axis. */
typedef void point_function(void *context, const double *coordinates, int count, double *block);

typedef struct {
    double mean, least, most;                       /* the last two of the samples */
    double least_at[TIME_AXIS], most_at[TIME_AXIS]; /* where those were */
} mean_of_row;

/* One thread's scratch. */
typedef struct {
    const watch *watch;
    effort effort;
    point_function *sample;
    void *context;
    mean_of_row *rows;
    double seen, doubt; /* what the mean is known to hold, and may hold beside, in spreads */

    interval *workspace;
    struct cell_part *open;
    struct row_sum *sums;
    double *coordinates, *values, *weights;
} cell_mean;

void cell_mean_init(cell_mean *c, const watch *w, effort plan, arena *memory);

/* Over a box of these sizes, of which some may be 0. `centre` ends with the time. */
void cell_mean_find(cell_mean *c, const double centre[AXES], const double *size);
/* Over a cell, named by half cells. */
void cell_mean_of_cell(cell_mean *c, const int *half_cells, double time);

/* The usual thing to sample: the watch's nodes themselves. */
typedef struct {
    expr_program *program;
    watch watch;
    effort effort;
} compiled_shape;

/* Release it after a failure too. */
bool shape_create(compiled_shape *s, const model *m, const expr_node *nodes, int count,
                  const space_time *whole, bool repeated);
void shape_release(compiled_shape *s);
void cell_mean_of_shape(cell_mean *c, const compiled_shape *s, arena *memory);

#endif
