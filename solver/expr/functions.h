/* The functions that a text may call. A call is known by its bracket, so a variable or parameter
 * may have a function's name and hides nothing. */
#ifndef CWENO_EXPR_FUNCTIONS_H
#define CWENO_EXPR_FUNCTIONS_H

#include "expr/graph.h"

typedef struct {
    const char *name;
    int arguments;
    expr_op op;
    int most; /* arguments, if it takes more; the operation runs on through them */
    /* In place of `op`. */
    expr_node (*build)(expr_graph *graph, const expr_node *arguments, int count);
    const char *for_more; /* advice, where other languages take a further argument */
    bool is_derivative;   /* which the parser builds, since it can be refused */
} expr_function;

const expr_function *expr_function_find(const char *name, size_t length);
void expr_function_suggest(expr_suggestion *suggestion);
expr_node expr_call(expr_graph *graph, const expr_function *function, const expr_node *arguments,
                    int count);

#endif
