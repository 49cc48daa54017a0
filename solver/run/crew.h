/* The threads of one solver. A crew cuts the grid into upright panels, lays them end to
 * end and gives each thread one stretch, which it works through tile by tile. A cell's result never
 * depends on the tile that it falls in, so the stretches can follow the threads' measured pace
 * without changing a bit. */
#ifndef CWENO_CREW_H
#define CWENO_CREW_H

#include "grid/axis.h"
#include "grid/domain.h"
#include "kernel/kernel.h"

#include <stdatomic.h>

typedef struct crew crew;

typedef struct {
    crew *crew;
    evaluator evaluator;
    stepper steps[2];
    column_storage columns[3];
    double *blocks[3]; /* each with a row for every field */
    survey_lanes *lanes;
    int64_t unpolled_cells, limited_cells;
    double share, seconds; /* of the last paced run */
    arena memory;
} worker;

struct crew {
    const model *model;
    worker **workers;
    int hired, active;
    bool (*interrupted)(void *context);
    void *context;
    atomic_int trouble; /* a cweno_status that makes every thread stop early */
};

typedef struct {
    void (*run)(worker *w, tile cells, const void *context);
    const void *context;
    int max_columns;
    bool paced;
} crew_task;

/* Starts with one thread. */
bool crew_create(crew *c, const model *m, const cweno_options *options);
void crew_release(crew *c);

/* Takes on as many of `threads` as that many cells keep busy, and as memory allows. */
void crew_resize(crew *c, int threads, double cells);

void crew_run(crew *c, tile cells, crew_task task);

/* Counts cells as done, polls for an interrupt now and then, and says whether to go on. */
bool worker_continues(worker *w, int cells);

/* Makes a sampling stop as soon as the worker has to. */
void worker_watch(worker *w, sampling *s);

/* A tile width at which a step's rows stay in cache. */
int crew_tile_columns(const model *m);

/* Roughly what a worker allocates and touches. */
double worker_bytes(const model *m);

#endif
