#include "expr/gradient.h"

#include "expr/graph.h"
#include "expr/lexer.h"

#include <stdlib.h>
#include <string.h>

void expr_set_spacing(expr_graph *graph, const double spacing[CWENO_MAX_DIMENSIONS]) {
    memcpy(graph->spacing, spacing, sizeof graph->spacing);
}

/* The count of gradients if it is a new one. */
static int find_gradient(const expr_graph *graph, expr_node operand, int direction) {
    int k = 0;
    while (k < graph->gradient_count &&
           (graph->gradients[k].operand != operand || graph->gradients[k].direction != direction))
        k++;
    return k;
}

const char *expr_diff_fault(const expr_graph *graph, expr_node operand, int direction) {
    const uint32_t slots = expr_slots_used(graph, operand);
    if (slots & EXPR_GRADIENT_SLOTS)
        return "a derivative of a derivative cannot be solved for: a flux may hold first "
               "derivatives only, which makes a law of second order";
    if (slots & EXPR_STATE_SLOTS && find_gradient(graph, operand, direction) == EXPR_GRADIENTS)
        return "an equation may hold at most 64 different derivatives";
    return NULL;
}

static expr_node shifted_by(expr_graph *graph, expr_node node, int slot, double distance) {
    const expr_node position =
        expr_add(graph, expr_input(graph, slot), expr_constant(graph, distance));
    return position == EXPR_NONE ? EXPR_NONE : expr_substitute(graph, node, slot, position);
}

/* A formula would miss a jump, which a difference over the cell keeps whole. Both ends lie a hair
 * further on, so that a jump on a face belongs to one cell. */
static expr_node diff_in_position(expr_graph *graph, expr_node operand, int direction) {
    const int slot = EXPR_X + direction;
    const double length = graph->spacing[direction], hair = 1e-7 * length;
    if (length == 0 || !expr_jumps_with(graph, operand, 1U << slot))
        return expr_derivative(graph, operand, slot);
    const expr_node rise =
        expr_binary(graph, OP_SUBTRACT, shifted_by(graph, operand, slot, hair + length / 2),
                    shifted_by(graph, operand, slot, hair - length / 2));
    return expr_multiply(graph, rise, expr_constant(graph, 1 / length));
}

expr_node expr_diff(expr_graph *graph, expr_node operand, int direction) {
    if (operand == EXPR_NONE || expr_diff_fault(graph, operand, direction))
        return EXPR_NONE;
    if (!(expr_slots_used(graph, operand) & EXPR_STATE_SLOTS))
        return diff_in_position(graph, operand, direction);
    const int index = find_gradient(graph, operand, direction);
    if (index == graph->gradient_count)
        graph->gradients[graph->gradient_count++] = (expr_gradient){operand, direction};
    return expr_input(graph, EXPR_GRADIENT + index);
}

expr_gradient expr_gradient_at(const expr_graph *graph, int index) {
    return graph->gradients[index];
}

bool expr_gradients_used(const expr_graph *graph, const expr_node *roots, int count,
                         uint64_t *used) {
    int *uses = expr_count_uses(graph, roots, count);
    if (!uses)
        return false;
    for (expr_node k = 0; k < graph->count; k++)
        if (uses[k] && graph->nodes[k].op == OP_INPUT && graph->nodes[k].value >= EXPR_GRADIENT)
            *used |= (uint64_t)1 << ((int)graph->nodes[k].value - EXPR_GRADIENT);
    free(uses);
    return true;
}

typedef struct {
    expr_node plain, rest;
} parts;

/* Zero times anything is zero here, so a coefficient drops out along with its gradient. */
static expr_node reapply_without_zeros(expr_graph *graph, const expr_vertex *vertex,
                                       const expr_node *operands) {
    const bool is_product = vertex->op == OP_MULTIPLY;
    if (((is_product || vertex->op == OP_DIVIDE) && expr_equals(graph, operands[0], 0)) ||
        (is_product && expr_equals(graph, operands[1], 0)) ||
        (vertex->op == OP_SELECT && expr_equals(graph, operands[1], 0) &&
         expr_equals(graph, operands[2], 0)))
        return expr_constant(graph, 0);
    return expr_reapply(graph, vertex, operands);
}

/* Bit k is set if the operation is linear in its operand k, with the others held. Those of a sum or
 * a choice are linear together. */
static unsigned linear_operands(const expr_graph *graph, const expr_vertex *vertex) {
    switch (vertex->op) {
    case OP_NEGATE:
    case OP_DIVIDE:
        return 1;
    case OP_ADD:
    case OP_SUBTRACT:
        return 3;
    case OP_SELECT:
        return 6;
    case OP_MULTIPLY:
        return graph->nodes[vertex->operands[0]].slots & EXPR_GRADIENT_SLOTS ? 1 : 2;
    default:
        return 0;
    }
}

/* Where it can, the rest is built from its operands' rests: as a difference it would lose digits.
 */
static parts part_vertex(expr_graph *graph, expr_node node, const parts *known) {
    const expr_vertex vertex = graph->nodes[node];
    if (vertex.op == OP_INPUT)
        return (parts){expr_constant(graph, 0), node};
    const unsigned linear = linear_operands(graph, &vertex);
    expr_node plain[3] = {EXPR_NONE, EXPR_NONE, EXPR_NONE},
              rest[3] = {EXPR_NONE, EXPR_NONE, EXPR_NONE};
    bool is_linear = true;
    for (int k = 0; k < 3 && k < expr_arity(vertex.op); k++) {
        const parts own = known[vertex.operands[k]];
        plain[k] = own.plain;
        rest[k] = linear >> k & 1 ? own.rest : own.plain;
        is_linear &= linear >> k & 1 || expr_equals(graph, own.rest, 0);
    }
    const expr_node without = reapply_without_zeros(graph, &vertex, plain);
    return (parts){without, is_linear ? reapply_without_zeros(graph, &vertex, rest)
                                      : expr_binary(graph, OP_SUBTRACT, node, without)};
}

bool expr_part_gradients(expr_graph *graph, expr_node node, expr_node *plain, expr_node *rest) {
    const expr_node zero = expr_constant(graph, 0);
    int *uses = expr_count_uses(graph, &node, 1);
    parts *known = uses ? calloc((size_t)node + 1, sizeof *known) : NULL;
    for (expr_node k = 0; known && k <= node; k++)
        known[k] = uses[k] && graph->nodes[k].slots & EXPR_GRADIENT_SLOTS
                       ? part_vertex(graph, k, known)
                       : (parts){k, zero};
    *plain = known ? known[node].plain : EXPR_NONE;
    *rest = known ? known[node].rest : EXPR_NONE;
    free(known);
    free(uses);
    return *plain != EXPR_NONE && *rest != EXPR_NONE;
}

bool expr_text_has_diff(const char *text) {
    if (!text || !strstr(text, "diff"))
        return false;
    expr_lexer lexer = expr_lexer_start(text, NULL);
    bool after_diff = false;
    for (expr_token token = expr_lex(&lexer); !lexer.failed && token.kind != TOKEN_END;
         token = expr_lex(&lexer)) {
        if (after_diff && token.kind == TOKEN_OPEN)
            return true;
        after_diff = token.kind == TOKEN_NAME && expr_spells(token.text, token.length, "diff");
    }
    return false;
}
