/* What stays as it is for a whole run, at cell centres: solids, the bottom, friction and an
 * equilibrium. A solver stores its strip of them, and a view samples them as it goes. */
#ifndef CWENO_GROUND_H
#define CWENO_GROUND_H

#include "grid/sampler.h"

/* The rows of a block of ground. A solid is 1, and friction is g n^2 or g/C^2. */
enum { GROUND_SOLID, GROUND_BOTTOM, GROUND_FRICTION, GROUND_EQUILIBRIUM };

struct side_rules;

typedef struct {
    const model *model;
    const struct side_rules *sides;
    expr_program *program; /* of the first three rows; NULL if there is no ground at all */
    sampler equilibrium;
    int rows;

    /* By row of a block; NULL for one that the problem lacks, or if nothing is stored. */
    double *stored[GROUND_EQUILIBRIUM + CWENO_MAX_VARIABLES];
    bool is_stored;
    box cells; /* those that are stored */
} ground;

/* One thread's scratch. */
typedef struct {
    const ground *ground;
    sampling equilibrium;
    double *workspace, *coordinates, *inside, *block;
} ground_reader;

/* `g` starts zeroed and must not move. Release it after a failure too. */
bool ground_create(ground *g, const model *m, const struct side_rules *sides, cweno_error *error);
void ground_release(ground *g);
void ground_reader_init(ground_reader *r, const ground *g, arena *memory);

/* Stores a strip and its ghost cells. Fails on a value that makes no sense. */
bool ground_store(ground *g, ground_reader *r, box strip, int ghost, arena *memory,
                  cweno_error *error);

/* A block that lasts until the reader's next call. The cells may reach `ghost` past any side. */
const double *ground_load(ground_reader *r, grid_cell first, int count);
/* The same at any points. */
const double *ground_sample(ground_reader *r, const points *at);

/* An equilibrium balances the law as it is at t = 0. What changes later is a disturbance. */
static inline place at_start(place where) {
    where.t = 0;
    return where;
}

#endif
