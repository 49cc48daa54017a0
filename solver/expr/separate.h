/* Takes expressions apart into what depends on position and what does not. */
#ifndef CWENO_EXPR_SEPARATE_H
#define CWENO_EXPR_SEPARATE_H

#include "expr/expr.h"

enum { EXPR_MOST_TERMS = 8 };

/* A sum of products. A shape uses position, and time only where the two cannot be parted, as when
 * it moves. A factor uses position only where that cannot be parted from the state. */
typedef struct {
    int count;
    struct expr_term {
        expr_node shape, factor;
    } terms[EXPR_MOST_TERMS];
} expr_sum;

/* Fills one sum for each root. Returns false if memory runs out. */
bool expr_separate(expr_graph *graph, const expr_node *roots, int root_count, expr_sum *sums);

/* A product in which a zero beats infinity and NaN, as a branch that is not taken does. */
expr_node expr_masked(expr_graph *graph, expr_node a, expr_node b);

/* Adds the roots' shapes that use all of `slots`, and such parts of their factors as use position
 * but not the state, to a list that the caller frees. Returns false if memory runs out. */
typedef struct {
    expr_node *nodes;
    int count, capacity;
} expr_list;

bool expr_list_shapes(expr_graph *graph, const expr_node *roots, int root_count, uint32_t slots,
                      expr_list *list);
/* The same for the parts of factors alone. */
bool expr_list_entangled(expr_graph *graph, const expr_node *roots, int root_count,
                         expr_list *list);

#define EXPR_STATE_SLOTS ((1U << EXPR_X) - 1)
#define EXPR_POSITION_SLOTS ((1U << EXPR_T) - (1U << EXPR_X))
#define EXPR_TIME_SLOT (1U << EXPR_T)

#endif
