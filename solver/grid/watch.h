/* Bounds on expressions of position and time, which tell where samples of them will not do. */
#ifndef CWENO_WATCH_H
#define CWENO_WATCH_H

#include "expr/interval.h"
#include "expr/separate.h"
#include "law/evaluate.h"

/* The directions, then time. Axis a is the slot EXPR_X + a. */
enum { TIME_AXIS = EXPR_T - EXPR_X, AXES };

typedef struct {
    interval axis[AXES];
} space_time;

/* The whole grid from t = 0 to `end`, with no window. */
space_time region_of_run(const model *m, double end);

typedef struct {
    const model *model;
    expr_bounds *bounds;
    int count;
    uint32_t slots;
    bool oblique; /* it can jump along a line that is not one of the grid's */
    space_time whole;
    double spread[CWENO_MAX_FIELDS]; /* of each node over that */
} watch;

/* Of at most CWENO_MAX_FIELDS nodes that do not use the state. Release it after a failure too. */
bool watch_create(watch *w, const model *m, const expr_node *nodes, int count,
                  const space_time *whole);
void watch_release(watch *w);

interval *watch_workspace(const watch *w, arena *memory);

static inline bool watch_uses(const watch *w, int axis) { return w->slots >> (EXPR_X + axis) & 1; }

/* How much of any node samples could miss, as a part of its spread; 0 if that is negligible. The
 * nodes' intervals are left at the start of the workspace. */
double watch_roughness(const watch *w, const space_time *where, interval *workspace);
/* The same for one of those intervals. */
double watch_roughness_of(const watch *w, const interval *results, int node);

/* Halves a region along its longest axis among those that the nodes use, measured in `units`.
 * Returns false if none is longer than its unit. */
bool region_halve(const watch *w, const space_time *whole, const double units[AXES],
                  space_time halves[2]);

/* The most bounds that one search of the grid may take: enough to follow a few long edges. */
int watch_search_budget(const watch *w);

/* Whether, at any time, some window of so many cells has more than the `least` roughness, and is
 * further than `reach` cells from any pole. In doubt it says so. */
bool watch_is_ever_rough(const watch *w, double window, double least, int reach,
                         interval *workspace);

/* The k-th of a few times at which to look at the nodes, or NaN past the last. */
double watch_moment(const watch *w, int k);

/* ---- Finding the cells that samples do not resolve ---- */

enum { SCAN_LEVELS = 4 };

/* Cells are named by half cells, as in axis.h. A verdict is reached through the same blocks of a
 * row whichever cells are asked about, so it does not depend on tiles. */
typedef struct {
    const watch *watch;
    interval *workspace;
    int reach;     /* a cell counts if one this near to it is rough */
    double window; /* in cells */
    double least;  /* roughness that counts */
    space_time where;
    struct {
        int block;
        bool rough;
    } known[SCAN_LEVELS];
} cell_scan;

void cell_scan_init(cell_scan *scan, const watch *w, int reach, arena *memory);

/* Starts on the row through a cell, and says whether any of it can be rough. */
bool cell_scan_row(cell_scan *scan, const int *half_cells, double time);
/* After a cell that is rough, `where` and the workspace describe it. */
bool cell_scan_finds(cell_scan *scan, int half_column);

/* Calls `visit` on the grid's rough cells, `stride` half cells apart, until it returns false. */
void cell_scan_grid(cell_scan *scan, double time, int stride,
                    bool (*visit)(void *context, const int *half_cells), void *context);

/* Whether the nodes have finite bounds within `reach` cells of a cell. Near a pole they have not.
 */
bool watch_is_bounded(const watch *w, const int *half_cells, int reach, double time,
                      interval *workspace);

/* A cell and `reach` more on each side, less a hair, so that a jump on an edge is in no cell. */
space_time region_of_cell(const model *m, const int *half_cells, int reach, double window,
                          double time);

#endif
