/* Derivatives in space, as diff(e, x) writes them. One of the fields is an input of its own, whose
 * values the method supplies. Any other is worked out here. */
#ifndef CWENO_EXPR_GRADIENT_H
#define CWENO_EXPR_GRADIENT_H

#include "expr/expr.h"

typedef struct {
    expr_node operand;
    int direction;
} expr_gradient;

/* The size of a cell, over which the derivative of a jump in position is spread. */
void expr_set_spacing(expr_graph *graph, const double spacing[CWENO_MAX_DIMENSIONS]);

/* Why that derivative cannot be taken; NULL if it can. */
const char *expr_diff_fault(const expr_graph *graph, expr_node operand, int direction);
expr_node expr_diff(expr_graph *graph, expr_node operand, int direction);

/* What the input EXPR_GRADIENT + index stands for. */
expr_gradient expr_gradient_at(const expr_graph *graph, int index);

/* Sets bit k of `used` if the roots need that input. False if memory runs out. */
bool expr_gradients_used(const expr_graph *graph, const expr_node *roots, int count,
                         uint64_t *used);

/* Parts a node into what it is where all gradients vanish, and the rest. */
bool expr_part_gradients(expr_graph *graph, expr_node node, expr_node *plain, expr_node *rest);

/* Whether a text, which may be NULL, calls diff. */
bool expr_text_has_diff(const char *text);

#endif
