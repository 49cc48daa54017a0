/* Finds sums whose terms cancel for every state, which the graph's algebra does not see. */
#ifndef CWENO_CANCELLING_H
#define CWENO_CANCELLING_H

#include "expr/expr.h"

/* Whether `sum` is the same at several arbitrary states, to the round-off of terms as large as
 * `size`. A guess, so it may only choose between ways that are all sound. Returns false if memory
 * runs out. */
bool ignores_state(const expr_graph *graph, expr_node sum, expr_node size, cweno_isa isa,
                   bool *result);

#endif
