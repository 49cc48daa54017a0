/* The graph as the compiler's passes see it. A node comes after its operands, so every pass is a
 * loop over the array and none needs to recurse. */
#ifndef CWENO_EXPR_GRAPH_H
#define CWENO_EXPR_GRAPH_H

#include "expr/gradient.h"
#include "expr/names.h"
#include "expr/operation.h"
#include "expr/table.h"

typedef struct {
    expr_op op;
    expr_node operands[3]; /* EXPR_NONE past the last */
    double value;          /* of a constant; the slot of an input */
    uint32_t slots;
    bool steep; /* a derivative that can be infinite where its function is finite */
    table_lookup lookup;
} expr_vertex;

struct expr_graph {
    expr_vertex *nodes;
    int count, capacity;
    expr_node *buckets; /* open addressing, at most half full */
    size_t bucket_count;
    expr_names names;
    expr_table *tables; /* those that it owns */
    expr_gradient gradients[EXPR_GRADIENTS];
    int gradient_count;
    double spacing[CWENO_MAX_DIMENSIONS];
};

static inline uint32_t expr_slot_bit(int slot) {
    return 1U << (slot < EXPR_GRADIENT ? slot : EXPR_GRADIENT);
}

/* These fold constants, and apply only identities that keep a result's value, NaN included. */
expr_node expr_unary(expr_graph *graph, expr_op op, expr_node a);
expr_node expr_binary(expr_graph *graph, expr_op op, expr_node a, expr_node b);
expr_node expr_select(expr_graph *graph, expr_node condition, expr_node yes, expr_node no);
/* Any of the three, by the operation's arity. */
expr_node expr_apply(expr_graph *graph, expr_op op, const expr_node *operands);
expr_node expr_lookup(expr_graph *graph, table_lookup lookup, const expr_node *operands);
/* The operation of a vertex, from any graph, on other operands. */
expr_node expr_reapply(expr_graph *graph, const expr_vertex *vertex, const expr_node *operands);

bool expr_equals(const expr_graph *graph, expr_node node, double value);

/* For each node of the graph, how often the roots and the nodes below them refer to it. The
 * caller frees the array. NULL if memory runs out or a root is EXPR_NONE. */
int *expr_count_uses(const expr_graph *graph, const expr_node *roots, int root_count);

/* The constants and operations below `roots`, in their cheapest form, as a new graph. `lowered`
 * receives the roots' places in it. */
expr_graph *expr_lower(const expr_graph *graph, const expr_node *roots, int root_count,
                       expr_node *lowered);

#endif
