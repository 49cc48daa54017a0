/* A source is sampled at cell centres, which misses or magnifies what is thin. So it is written as
 * a sum of shapes times factors, and a shape that the grid does not resolve is replaced by its cell
 * means, in and around the cells where it is rough. Other sources are left as they are. */
#ifndef CWENO_THIN_SOURCE_H
#define CWENO_THIN_SOURCE_H

#include "grid/cell_mean.h"

typedef struct {
    expr_node node;
    compiled_shape shape;
    /* The means of a shape that stands still, by row and then column. */
    struct stored_mean {
        int64_t row;
        int column;
        double mean;
    } * stored;
    int count, capacity;
} thin_shape;

typedef struct {
    const model *model;
    thin_shape shapes[EXPR_MEANS];
    int count;
    expr_program *at_centres;
    expr_list unaveraged; /* the parts in position that have to stay values at centres */
    bool in_use;
} thin_source;

/* Changes the model's source if it has to. `source` starts zeroed and must not move. Release it
 * after a failure too. */
bool thin_source_create(thin_source *source, model *m, cweno_error *error);
void thin_source_release(thin_source *source);

/* Finds the means, for the staggered grid too if asked. Until then, centre values stand in. */
bool thin_source_start(thin_source *source, bool staggered, cweno_error *error);

#endif
