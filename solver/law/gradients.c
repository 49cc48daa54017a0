#include "law/gradients.h"

bool gradient_set_find(gradient_set *set, const expr_graph *graph, const expr_node *roots,
                       int count) {
    uint64_t used = 0;
    if (!expr_gradients_used(graph, roots, count, &used))
        return false;
    for (int index = 0; index < EXPR_GRADIENTS; index++) {
        if (!(used >> index & 1))
            continue;
        const expr_gradient gradient = expr_gradient_at(graph, index);
        int operand = 0;
        while (operand < set->operands && set->nodes[operand] != gradient.operand)
            operand++;
        set->nodes[operand] = gradient.operand;
        set->operands += operand == set->operands;
        set->each[set->count].slot = EXPR_GRADIENT + index;
        set->each[set->count].operand = operand;
        set->each[set->count++].direction = gradient.direction;
    }
    return true;
}
