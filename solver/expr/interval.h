/* Bounds on expressions over a box of inputs. Samples can miss what is short or thin; these cannot.
 *
 * Within the box, picture a window, such as a cell or a step, that may be anywhere. */
#ifndef CWENO_EXPR_INTERVAL_H
#define CWENO_EXPR_INTERVAL_H

#include "expr/expr.h"

typedef struct {
    double low, high; /* of the values that are not NaN, to round-off */
    double change;    /* the most that it changes within a window */
    double rough;     /* about how much of that a few samples could miss; 0 if they resolve it */
    bool breaks;      /* it may have a jump or a kink in the window */
} interval;

/* An input with a window of this width; with 0, it is anywhere in its range but holds still. */
static inline interval interval_input(double low, double high, double window) {
    return (interval){.low = low, .high = high, .change = window};
}

typedef struct expr_bounds expr_bounds;

/* The graph must outlive it. Threads may share it. NULL if memory runs out or a root is
 * EXPR_NONE. */
expr_bounds *expr_bounds_create(const expr_graph *graph, const expr_node *roots, int root_count);
void expr_bounds_destroy(expr_bounds *bounds);

/* The intervals of workspace that a run needs. */
size_t expr_bounds_size(const expr_bounds *bounds);

/* `box` is indexed by slot. The roots' intervals come back at the start of the workspace. */
void expr_bounds_run(const expr_bounds *bounds, const interval *box, interval *workspace);

/* Whether one jump or kink depends on more than one of the slots, as the edge of a disc does. */
bool expr_bounds_break_across(const expr_bounds *bounds, uint32_t slots);

#endif
