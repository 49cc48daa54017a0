/* The threads of one solver. A pool cuts the grid into upright panels, lays them end to
 * end and gives each thread one stretch, which it works through tile by tile. A cell's result never
 * depends on the tile that it falls in, so the stretches can follow the threads' measured pace
 * without changing a bit. */
#ifndef CWENO_THREADS_H
#define CWENO_THREADS_H

#include "grid/axis.h"
#include "grid/contention.h"
#include "grid/differences.h"
#include "grid/domain.h"
#include "law/extremes.h"

#include <stdatomic.h>

typedef struct thread_pool thread_pool;

enum { WORKER_BLOCKS = 4 };

typedef struct {
    thread_pool *threads;
    evaluator evaluator;
    ground_reader ground;
    void *scratch; /* the method's */
    column_storage columns[3];
    double *blocks[WORKER_BLOCKS]; /* each with a row for every field, or for every axis */
    double *gradients;             /* a block of those that derived fields take */
    double *operands;              /* of those, at five cells of a line */
    extreme_lanes *lanes;
    int64_t unpolled_cells, limited_cells;
    double share;   /* of a paced run */
    double seconds; /* of its processor, in the last run */
    arena memory;
} worker;

#define LARGEST_PATCH ((box){.count = {128, 16, 16}})

/* What a method asks of the grid and its threads. */
typedef struct {
    int ghost;                          /* cells past each side that it reads */
    bool holds_centres;                 /* its state is values at cell centres, not averages */
    void *(*create_scratch)(worker *w); /* in the worker's memory */
    const measure_kernels *(*measures)(cweno_isa isa);
    /* Widens the lanes by the diffusivities on the faces of at most LARGEST_PATCH cells. */
    void (*measure_diffusion)(worker *w, box cells, const void *measured_domain);
} grid_needs;

struct thread_pool {
    const model *model;
    const ground *ground;
    const grid_needs *needs;
    measure_function *measure_cells, *measure_speeds;
    const difference_kernel *differences;
    worker **workers;
    int created, active;
    contention contention;
    bool (*interrupted)(void *context);
    void *context;
    atomic_int trouble; /* a cweno_status that makes every thread stop early */
};

typedef struct {
    void (*run)(worker *w, tile cells, const void *context);
    const void *context;
    int max_columns;
    bool paced;
} tile_task;

/* Starts with one thread. */
bool threads_create(thread_pool *pool, const ground *g, const grid_needs *needs,
                    const cweno_options *options);
void threads_release(thread_pool *pool);

/* Takes on as many of `threads` as that many cells keep busy, and as memory allows. */
void threads_resize(thread_pool *pool, int threads, double cells);

void threads_run(thread_pool *pool, tile cells, tile_task task);

/* For work that looks along every direction. */
typedef struct {
    void (*run)(worker *w, box brick, const void *context);
    const void *context;
    box largest;
    bool paced;
} brick_task;

void threads_run_bricks(thread_pool *pool, box cells, brick_task task);

/* Counts cells as done, polls for an interrupt now and then, and says whether to go on. */
bool worker_continues(worker *w, int cells);

/* Makes a sampling stop as soon as the worker has to. */
void worker_watch(worker *w, sampling *s);

/* The workers' counts of limited cells, which this clears. */
int64_t threads_take_limited(thread_pool *pool);

/* Loads at most TILE cells of a row into the worker's first block, padded, and says where they are.
 */
place worker_load(worker *w, const domain *d, grid_cell first, int count);

/* Fills the rows of the derived fields in a block of at most TILE cells of a row. Those that take
 * derivatives are NaN without `gradients`. */
void worker_derive(worker *w, double *block, const double *gradients, grid_cell first, int count,
                   double time);
/* In cell_gradients.c: the block of those at the centres of such cells, or NULL if there are none.
 * It overwrites the worker's last block. */
const double *worker_gradients(worker *w, const domain *d, grid_cell first, int count);
/* Measures such a block, but for its solid cells, which it overwrites. */
void worker_measure_fluid(worker *w, double *block, const place *where, grid_cell first, int count);

static inline void worker_measure(worker *w, const double *block, const place *where) {
    w->threads->measure_cells(&w->evaluator, block, where, w->lanes);
}

#endif
