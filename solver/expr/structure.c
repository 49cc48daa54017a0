/* What the shape of an expression says of it. */
#include "expr/graph.h"

#include <stdlib.h>

static bool is_discontinuous(const expr_vertex *vertex) {
    const expr_op op = vertex->op;
    if (op == OP_TABLE)
        return vertex->lookup.table->steps || vertex->lookup.slopes;
    return op == OP_SIGN || op == OP_LESS || op == OP_AT_MOST || op == OP_EQUAL || op == OP_MOD ||
           op == OP_FLOOR || op == OP_CEIL || op == OP_ROUND || op == OP_TRUNC;
}

bool expr_jumps_with(const expr_graph *graph, expr_node node, uint32_t slots) {
    int *uses = expr_count_uses(graph, &node, 1);
    bool jumps = !uses;
    for (expr_node k = 0; k <= node && !jumps; k++)
        jumps = uses[k] && graph->nodes[k].slots & slots && is_discontinuous(&graph->nodes[k]);
    free(uses);
    return jumps;
}

int expr_coefficients(expr_graph *graph, const expr_node *roots, int root_count, uint32_t without,
                      uint32_t with, expr_node *found, int most) {
    const int nodes = graph->count;
    bool *reached = calloc((size_t)nodes, sizeof *reached);
    if (!reached)
        return -1;
    for (int k = 0; k < root_count; k++)
        reached[roots[k]] = true;
    int count = 0;
    for (expr_node k = nodes - 1; k >= 0; k--) {
        const expr_vertex vertex = graph->nodes[k];
        if (!reached[k] || !(vertex.slots & with))
            continue;
        if (vertex.slots & without)
            for (int operand = 0; operand < expr_arity(vertex.op); operand++)
                reached[vertex.operands[operand]] = true;
        else if (count < most)
            found[count++] = k;
        else
            found[most - 1] = expr_add(graph, found[most - 1], k);
    }
    free(reached);
    return count;
}

expr_node expr_substitute(expr_graph *graph, expr_node node, int slot, expr_node replacement) {
    /* An entry starts as the node's count of uses, and is replaced by its image. */
    expr_node *images = expr_count_uses(graph, &node, 1);
    if (!images)
        return EXPR_NONE;
    for (expr_node k = 0; k <= node; k++) {
        expr_vertex vertex = graph->nodes[k];
        if (!images[k] || !(vertex.slots & expr_slot_bit(slot)) ||
            (vertex.op == OP_INPUT && vertex.value != slot)) {
            images[k] = k;
            continue;
        }
        for (int operand = 0; operand < expr_arity(vertex.op); operand++)
            vertex.operands[operand] = images[vertex.operands[operand]];
        images[k] =
            vertex.op == OP_INPUT ? replacement : expr_reapply(graph, &vertex, vertex.operands);
    }
    const expr_node result = images[node];
    free(images);
    return result;
}
