/* The derivatives that a set of expressions takes of the fields. */
#ifndef CWENO_GRADIENTS_H
#define CWENO_GRADIENTS_H

#include "expr/gradient.h"

/* A block of them has a row for each, in this order. */
typedef struct {
    int count;
    struct {
        int slot, operand, direction;
    } each[EXPR_GRADIENTS];
    int operands; /* the different expressions that they are derivatives of */
    expr_node nodes[EXPR_GRADIENTS];
    expr_program *program; /* of those; NULL if there are none */
} gradient_set;

/* Fills in all but the program. False if memory runs out. */
bool gradient_set_find(gradient_set *set, const expr_graph *graph, const expr_node *roots,
                       int count);

#endif
