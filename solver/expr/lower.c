/* Trades slow operations for quick ones that may differ in the last bits: small powers become
 * products and square roots, and divisions by one denominator share its reciprocal. Divisions
 * that feed a comparison, a branch or another jump stay as they are, so x/3 < 1 turns at 3. */
#include <math.h>
#include <stdlib.h>

#include "expr/graph.h"

enum { LARGEST_UNROLLED_POWER = 16 };

typedef struct {
    expr_node lowered;
    bool exact;
    int divisions; /* by this node, that need not be exact */
} note;

static expr_node lower_power(expr_graph *graph, expr_node base, expr_node exponent) {
    double power;
    if (!expr_is_constant(graph, exponent, &power) || !(fabs(power) <= LARGEST_UNROLLED_POWER) ||
        2 * power != floor(2 * power))
        return expr_binary(graph, OP_POWER, base, exponent);

    expr_node one = expr_constant(graph, 1);
    expr_node result = power != floor(power) ? expr_unary(graph, OP_SQRT, base) : one;
    for (int whole = (int)fabs(power); whole > 0; whole /= 2) {
        if (whole % 2)
            result = expr_multiply(graph, result, base);
        base = expr_multiply(graph, base, base);
    }
    return power < 0 ? expr_binary(graph, OP_DIVIDE, one, result) : result;
}

static expr_node lower_division(expr_graph *graph, expr_node a, expr_node b, bool shared) {
    double value;
    int exponent;
    if (expr_is_constant(graph, b, &value))
        shared = isnormal(1 / value) && (shared || fabs(frexp(value, &exponent)) == 0.5);
    if (!shared)
        return expr_binary(graph, OP_DIVIDE, a, b);
    return expr_multiply(graph, a, expr_binary(graph, OP_DIVIDE, expr_constant(graph, 1), b));
}

static void note_uses(const expr_graph *graph, const int *uses, note *notes) {
    for (expr_node node = graph->count - 1; node >= 0; node--) {
        const expr_vertex *vertex = &graph->nodes[node];
        if (!uses[node])
            continue;
        for (int k = 0; k < expr_arity(vertex->op); k++)
            notes[vertex->operands[k]].exact |=
                notes[node].exact || expr_operations[vertex->op].jumps;
        if (vertex->op == OP_DIVIDE && !notes[node].exact)
            notes[vertex->operands[1]].divisions++;
    }
}

static expr_node lower_node(expr_graph *target, const expr_vertex *vertex, const note *notes,
                            bool exact) {
    if (vertex->op == OP_CONSTANT)
        return expr_constant(target, vertex->value);
    if (vertex->op == OP_INPUT)
        return expr_input(target, (int)vertex->value);
    expr_node operands[3];
    for (int k = 0; k < 3; k++)
        operands[k] =
            vertex->operands[k] == EXPR_NONE ? EXPR_NONE : notes[vertex->operands[k]].lowered;
    if (vertex->op == OP_POWER)
        return lower_power(target, operands[0], operands[1]);
    if (vertex->op == OP_DIVIDE)
        return lower_division(target, operands[0], operands[1],
                              !exact && notes[vertex->operands[1]].divisions > 1);
    return expr_reapply(target, vertex, operands);
}

expr_graph *expr_lower(const expr_graph *graph, const expr_node *roots, int root_count,
                       expr_node *lowered) {
    int *uses = expr_count_uses(graph, roots, root_count);
    note *notes = uses ? calloc((size_t)graph->count, sizeof *notes) : NULL;
    expr_graph *target = notes ? expr_graph_create() : NULL;
    if (target) {
        note_uses(graph, uses, notes);
        for (expr_node node = 0; node < graph->count; node++)
            if (uses[node])
                notes[node].lowered =
                    lower_node(target, &graph->nodes[node], notes, notes[node].exact);
        for (int k = 0; k < root_count; k++)
            lowered[k] = notes[roots[k]].lowered;
    }
    free(notes);
    free(uses);
    return target;
}
