#include "expr/separate.h"

#include "expr/array.h"
#include "expr/graph.h"

/* A node's value, and 1 where it is false and where it is true. A count of -1 is a sum that has
 * grown too long. */
typedef struct {
    expr_sum value, when[2];
} parts;

expr_node expr_masked(expr_graph *graph, expr_node a, expr_node b) {
    if (expr_equals(graph, a, 0) || expr_equals(graph, b, 1))
        return a;
    if (expr_equals(graph, b, 0) || expr_equals(graph, a, 1))
        return b;
    return expr_binary(graph, OP_CHAIN, a, b);
}

static expr_sum whole(expr_graph *g, expr_node node) {
    const uint32_t slots = expr_slots_used(g, node);
    const expr_node one = expr_constant(g, 1);
    const bool is_shape = slots & EXPR_POSITION_SLOTS && !(slots & EXPR_STATE_SLOTS);
    return (expr_sum){1, {{is_shape ? node : one, is_shape ? one : node}}};
}

static void add_term(expr_graph *g, expr_sum *sum, expr_node shape, expr_node factor) {
    if (sum->count < 0 || expr_equals(g, factor, 0))
        return;
    for (struct expr_term *term = sum->terms; term < sum->terms + sum->count; term++) {
        if (term->shape == shape)
            term->factor = expr_add(g, term->factor, factor);
        else if (term->factor == factor)
            term->shape = expr_add(g, term->shape, shape);
        else
            continue;
        return;
    }
    if (sum->count == EXPR_MOST_TERMS)
        sum->count = -1;
    else
        sum->terms[sum->count++] = (struct expr_term){shape, factor};
}

static expr_sum plus(expr_graph *g, expr_sum a, expr_sum b) {
    for (int k = 0; k < b.count; k++)
        add_term(g, &a, b.terms[k].shape, b.terms[k].factor);
    return b.count < 0 ? b : a;
}

static expr_sum times(expr_graph *g, expr_sum a, expr_sum b) {
    expr_sum product = {.count = a.count < 0 || b.count < 0 ? -1 : 0};
    for (int i = 0; i < a.count; i++)
        for (int j = 0; j < b.count; j++)
            add_term(g, &product, expr_masked(g, a.terms[i].shape, b.terms[j].shape),
                     expr_masked(g, a.terms[i].factor, b.terms[j].factor));
    return product;
}

static expr_sum over(expr_graph *g, expr_sum a, struct expr_term divisor) {
    for (struct expr_term *term = a.terms; term < a.terms + a.count; term++) {
        const expr_node inverse = expr_binary(g, OP_DIVIDE, expr_constant(g, 1), divisor.shape);
        term->shape = expr_masked(g, term->shape, inverse);
        term->factor = expr_binary(g, OP_DIVIDE, term->factor, divisor.factor);
    }
    return a;
}

static expr_sum negated(expr_graph *g, expr_sum a) {
    for (int k = 0; k < a.count; k++)
        a.terms[k].factor = expr_unary(g, OP_NEGATE, a.terms[k].factor);
    return a;
}

static void take_apart(expr_graph *g, expr_node node, parts *all) {
    const expr_vertex vertex = g->nodes[node];
    parts *own = &all[node];
    own->value.count = own->when[0].count = own->when[1].count = -1;
    if (!(vertex.slots & EXPR_POSITION_SLOTS) || !(vertex.slots & ~EXPR_POSITION_SLOTS))
        return;
    const parts *a = &all[vertex.operands[0]];
    const parts *b = vertex.operands[1] == EXPR_NONE ? a : &all[vertex.operands[1]];
    if (vertex.op == OP_NEGATE) {
        own->value = negated(g, a->value);
    } else if (vertex.op == OP_ADD || vertex.op == OP_SUBTRACT) {
        own->value = plus(g, a->value, vertex.op == OP_ADD ? b->value : negated(g, b->value));
    } else if (vertex.op == OP_MULTIPLY || vertex.op == OP_CHAIN) {
        own->value = times(g, a->value, b->value);
    } else if (vertex.op == OP_DIVIDE && b->value.count == 1) {
        own->value = over(g, a->value, b->value.terms[0]);
    } else if (vertex.op == OP_SELECT) {
        own->value = plus(g, times(g, a->when[1], b->value),
                          times(g, a->when[0], all[vertex.operands[2]].value));
    } else if (vertex.op == OP_AND || vertex.op == OP_OR) {
        const int needs_both = vertex.op == OP_AND;
        own->when[needs_both] = times(g, a->when[needs_both], b->when[needs_both]);
        own->when[!needs_both] =
            plus(g, a->when[!needs_both], times(g, a->when[needs_both], b->when[!needs_both]));
        own->value = own->when[1];
    }
}

bool expr_separate(expr_graph *graph, const expr_node *roots, int root_count, expr_sum *sums) {
    const int nodes = graph->count;
    int *uses = expr_count_uses(graph, roots, root_count);
    parts *all = uses ? calloc((size_t)nodes, sizeof *all) : NULL;
    const expr_node zero = expr_constant(graph, 0);
    for (expr_node k = 0; all && k < nodes; k++) {
        if (!uses[k])
            continue;
        take_apart(graph, k, all);
        if (all[k].value.count < 0)
            all[k].value = whole(graph, k);
        expr_node truth = k;
        for (int holds = 0; holds < 2; holds++) {
            truth = expr_binary(graph, OP_EQUAL, truth, zero);
            if (all[k].when[holds].count < 0)
                all[k].when[holds] = whole(graph, truth);
        }
    }
    bool ok = all != NULL;
    for (int r = 0; ok && r < root_count; r++) {
        sums[r] = all[roots[r]].value;
        for (int k = 0; k < sums[r].count; k++)
            ok &= sums[r].terms[k].shape != EXPR_NONE && sums[r].terms[k].factor != EXPR_NONE;
    }
    free(all);
    free(uses);
    return ok;
}

static bool list_add(const expr_graph *graph, expr_list *list, expr_node node, uint32_t slots) {
    const uint32_t used = expr_slots_used(graph, node);
    bool wanted = used & EXPR_POSITION_SLOTS && (used & slots) == slots;
    for (int k = 0; k < list->count; k++)
        wanted &= list->nodes[k] != node;
    if (!wanted)
        return node != EXPR_NONE;
    expr_node *nodes = array_with_room(list->nodes, list->count, &list->capacity, sizeof *nodes);
    if (!nodes)
        return false;
    list->nodes = nodes;
    nodes[list->count++] = node;
    return true;
}

static bool list_parts(expr_graph *graph, expr_node root, uint32_t slots, bool with_shapes,
                       expr_list *list) {
    const uint32_t used = expr_slots_used(graph, root);
    expr_sum sum = {0};
    bool ok = !(used & EXPR_POSITION_SLOTS) || (used & slots) != slots ||
              expr_separate(graph, &root, 1, &sum);
    for (int k = 0; ok && k < sum.count; k++) {
        expr_node found[EXPR_MOST_TERMS];
        const int count = expr_coefficients(graph, &sum.terms[k].factor, 1, EXPR_STATE_SLOTS,
                                            EXPR_POSITION_SLOTS, found, EXPR_MOST_TERMS);
        ok = count >= 0 && (!with_shapes || list_add(graph, list, sum.terms[k].shape, slots));
        for (int i = 0; ok && i < count; i++)
            ok = list_add(graph, list, found[i], slots);
    }
    return ok;
}

bool expr_list_shapes(expr_graph *graph, const expr_node *roots, int root_count, uint32_t slots,
                      expr_list *list) {
    bool ok = true;
    for (int r = 0; ok && r < root_count; r++)
        ok = list_parts(graph, roots[r], slots, true, list);
    return ok;
}

bool expr_list_entangled(expr_graph *graph, const expr_node *roots, int root_count,
                         expr_list *list) {
    bool ok = true;
    for (int r = 0; ok && r < root_count; r++)
        ok = list_parts(graph, roots[r], 0, false, list);
    return ok;
}
