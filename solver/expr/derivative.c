/* Symbolic derivatives. A term whose inner derivative is zero is dropped, whatever its factor:
 * here when that is known, and by OP_CHAIN at run time where the factor can be infinite. So
 * sqrt(max(h, 0)) has the slope 0 for negative h, and h*sqrt(h) has it at 0. */
#include <math.h>
#include <stdlib.h>

#include "expr/graph.h"

/* A node f, its operands, and their derivatives. */
typedef struct {
    expr_op op;
    expr_node f, a, b, da, db, dc;
} site;

static expr_node plus(expr_graph *g, expr_node a, expr_node b) {
    return expr_binary(g, OP_ADD, a, b);
}

static expr_node negated(expr_graph *g, expr_node a) { return expr_unary(g, OP_NEGATE, a); }

static expr_node minus(expr_graph *g, expr_node a, expr_node b) {
    return plus(g, a, negated(g, b));
}

static expr_node chain(expr_graph *g, expr_node outer, expr_node inner) {
    if (expr_equals(g, outer, 0) || expr_equals(g, inner, 0))
        return expr_constant(g, 0);
    return expr_binary(g, OP_CHAIN, outer, inner);
}

static expr_node times(expr_graph *g, expr_node a, expr_node b) {
    if (a == EXPR_NONE || b == EXPR_NONE)
        return EXPR_NONE;
    bool varying = g->nodes[a].slots && g->nodes[b].slots;
    if (expr_equals(g, a, 0) || expr_equals(g, b, 0) ||
        (varying && (g->nodes[a].steep || g->nodes[b].steep)))
        return chain(g, a, b);
    return expr_multiply(g, a, b);
}

static expr_node over(expr_graph *g, expr_node a, expr_node b) {
    return expr_equals(g, a, 0) ? a : expr_binary(g, OP_DIVIDE, a, b);
}

static expr_node scaled(expr_graph *g, double factor, expr_node a) {
    return times(g, expr_constant(g, factor), a);
}

static expr_node shifted(expr_graph *g, double term, expr_node a) {
    return plus(g, expr_constant(g, term), a);
}

static expr_node inverse(expr_graph *g, expr_node a) { return over(g, expr_constant(g, 1), a); }
static expr_node square(expr_graph *g, expr_node a) { return expr_multiply(g, a, a); }
static expr_node root(expr_graph *g, expr_node a) { return expr_unary(g, OP_SQRT, a); }

static expr_node one_minus_square(expr_graph *g, expr_node a) {
    return shifted(g, 1, negated(g, square(g, a)));
}

static expr_node bell(expr_graph *g, expr_node a) {
    return scaled(g, M_2_SQRTPI, expr_unary(g, OP_EXP, negated(g, square(g, a))));
}

static expr_node branch(expr_graph *g, expr_node condition, expr_node yes, expr_node no) {
    return yes == no ? yes : expr_select(g, condition, yes, no);
}

/* `first` where a < b and `second` where b < a. A tie takes the mean, and so favours neither. */
static expr_node by_order(expr_graph *g, const site *s, expr_node first, expr_node second) {
    expr_node tie = scaled(g, 0.5, plus(g, first, second));
    expr_node otherwise = branch(g, expr_binary(g, OP_LESS, s->b, s->a), second, tie);
    return branch(g, expr_binary(g, OP_LESS, s->a, s->b), first, otherwise);
}

static expr_node power_rule(expr_graph *g, const site *s) {
    expr_node lower = expr_binary(g, OP_POWER, s->a, shifted(g, -1, s->b));
    double exponent;
    if (expr_is_constant(g, s->b, &exponent) && exponent >= 1)
        return times(g, times(g, s->b, lower), s->da);
    expr_node by_base = chain(g, times(g, s->b, lower), s->da);
    return plus(g, by_base, chain(g, chain(g, s->f, expr_unary(g, OP_LOG, s->a)), s->db));
}

/* f'(a), for the functions whose slope is infinite at an end of their domain or a root. */
static expr_node steep_slope(expr_graph *g, const site *s) {
    switch (s->op) {
    case OP_SQRT:
        return over(g, expr_constant(g, 0.5), s->f);
    case OP_CBRT:
        return inverse(g, scaled(g, 3, square(g, s->f)));
    case OP_ASIN:
        return inverse(g, root(g, one_minus_square(g, s->a)));
    case OP_ACOS:
        return negated(g, inverse(g, root(g, one_minus_square(g, s->a))));
    default: /* OP_ACOSH */
        return inverse(g, root(g, shifted(g, -1, square(g, s->a))));
    }
}

/* f'(a), for the other functions of one argument. */
static expr_node slope(expr_graph *g, const site *s) {
    switch (s->op) {
    case OP_NEGATE:
        return expr_constant(g, -1);
    case OP_ABS:
        return expr_unary(g, OP_SIGN, s->a);
    case OP_EXP:
        return s->f;
    case OP_EXPM1:
        return expr_unary(g, OP_EXP, s->a);
    case OP_LOG:
        return inverse(g, s->a);
    case OP_LOG1P:
        return inverse(g, shifted(g, 1, s->a));
    case OP_LOG2:
        return over(g, expr_constant(g, M_LOG2E), s->a);
    case OP_LOG10:
        return over(g, expr_constant(g, M_LOG10E), s->a);
    case OP_SIN:
        return expr_unary(g, OP_COS, s->a);
    case OP_COS:
        return negated(g, expr_unary(g, OP_SIN, s->a));
    case OP_TAN:
        return shifted(g, 1, square(g, s->f));
    case OP_ATAN:
        return inverse(g, shifted(g, 1, square(g, s->a)));
    case OP_SINH:
        return expr_unary(g, OP_COSH, s->a);
    case OP_COSH:
        return expr_unary(g, OP_SINH, s->a);
    case OP_TANH:
        return one_minus_square(g, s->f);
    case OP_ASINH:
        return inverse(g, root(g, shifted(g, 1, square(g, s->a))));
    case OP_ATANH:
        return inverse(g, one_minus_square(g, s->a));
    case OP_ERF:
        return bell(g, s->a);
    case OP_ERFC:
        return negated(g, bell(g, s->a));
    default: /* constant between its jumps */
        return expr_constant(g, 0);
    }
}

/* A table is constant or linear along each axis, between its points. */
static expr_node table_rule(expr_graph *g, const site *s) {
    const expr_vertex vertex = g->nodes[s->f];
    const expr_node inner[TABLE_AXES] = {s->da, s->db, s->dc};
    expr_node sum = expr_constant(g, 0);
    for (int a = 0; a < TABLE_AXES && !vertex.lookup.table->steps; a++) {
        const table_lookup along = {vertex.lookup.table, vertex.lookup.slopes | 1U << a};
        if (along.slopes != vertex.lookup.slopes && !expr_equals(g, inner[a], 0))
            sum = plus(g, sum, times(g, expr_lookup(g, along, vertex.operands), inner[a]));
    }
    return sum;
}

static expr_node differentiate(expr_graph *g, const site *s) {
    switch (s->op) {
    case OP_INPUT:
        return expr_constant(g, 1);
    case OP_ADD:
        return plus(g, s->da, s->db);
    case OP_SUBTRACT:
        return minus(g, s->da, s->db);
    case OP_MULTIPLY:
    case OP_CHAIN:
        return plus(g, times(g, s->da, s->b), times(g, s->a, s->db));
    case OP_DIVIDE:
        return over(g, minus(g, s->da, times(g, s->f, s->db)), s->b);
    case OP_MIN:
        return by_order(g, s, s->da, s->db);
    case OP_MAX:
        return by_order(g, s, s->db, s->da);
    case OP_SELECT:
        return branch(g, s->a, s->db, s->dc);
    case OP_TABLE:
        return table_rule(g, s);
    case OP_POWER:
        return power_rule(g, s);
    case OP_ATAN2:
        return chain(g, inverse(g, plus(g, square(g, s->a), square(g, s->b))),
                     minus(g, times(g, s->b, s->da), times(g, s->a, s->db)));
    case OP_HYPOT:
        return chain(g, inverse(g, s->f), plus(g, times(g, s->a, s->da), times(g, s->b, s->db)));
    case OP_MOD: /* the number of whole periods, read off f so that the two agree at a jump */
        return minus(g, s->da,
                     times(g, expr_unary(g, OP_ROUND, over(g, minus(g, s->a, s->f), s->b)), s->db));
    case OP_SQRT:
    case OP_CBRT:
    case OP_ASIN:
    case OP_ACOS:
    case OP_ACOSH:
        return chain(g, steep_slope(g, s), s->da);
    default:
        return times(g, slope(g, s), s->da);
    }
}

expr_node expr_derivative(expr_graph *graph, expr_node node, int slot) {
    expr_node zero = expr_constant(graph, 0);
    if (node == EXPR_NONE || zero == EXPR_NONE || slot < 0 || slot >= EXPR_INPUTS)
        return EXPR_NONE;
    /* An entry starts as the node's count of uses, and is replaced by its derivative. */
    expr_node *derivatives = expr_count_uses(graph, &node, 1);
    if (!derivatives)
        return EXPR_NONE;
    for (expr_node f = 0; f <= node; f++) {
        expr_vertex vertex = graph->nodes[f];
        if (derivatives[f] == 0 || !(vertex.slots & expr_slot_bit(slot)) ||
            (vertex.op == OP_INPUT && vertex.value != slot)) {
            derivatives[f] = zero;
            continue;
        }
        expr_node inner[3];
        for (int k = 0; k < 3; k++)
            inner[k] = vertex.operands[k] == EXPR_NONE ? zero : derivatives[vertex.operands[k]];
        site s = {vertex.op, f,       vertex.operands[0], vertex.operands[1], inner[0],
                  inner[1],  inner[2]};
        derivatives[f] = differentiate(graph, &s);
    }
    expr_node result = derivatives[node];
    free(derivatives);
    return result;
}
