#include "expr/functions.h"

#include <limits.h>

#include "expr/lexer.h"

static expr_node clamp(expr_graph *graph, const expr_node *arguments, int count) {
    (void)count;
    expr_node raised = expr_binary(graph, OP_MAX, arguments[0], arguments[1]);
    return expr_binary(graph, OP_MIN, raised, arguments[2]);
}

static expr_node heaviside(expr_graph *graph, const expr_node *arguments, int count) {
    (void)count;
    expr_node sign = expr_unary(graph, OP_SIGN, arguments[0]);
    expr_node twice = expr_binary(graph, OP_ADD, sign, expr_constant(graph, 1));
    return expr_multiply(graph, twice, expr_constant(graph, 0.5));
}

static expr_node sech(expr_graph *graph, const expr_node *arguments, int count) {
    (void)count;
    expr_node denominator = expr_unary(graph, OP_COSH, arguments[0]);
    return expr_binary(graph, OP_DIVIDE, expr_constant(graph, 1), denominator);
}

static expr_node cot(expr_graph *graph, const expr_node *arguments, int count) {
    (void)count;
    expr_node denominator = expr_unary(graph, OP_TAN, arguments[0]);
    return expr_binary(graph, OP_DIVIDE, expr_constant(graph, 1), denominator);
}

/* 6s⁵ - 15s⁴ + 10s³ rises from 0 to 1, and its first two derivatives vanish at both ends. */
static expr_node smooth_step(expr_graph *graph, expr_node s) {
    expr_node sum = expr_constant(graph, 6);
    sum = expr_binary(graph, OP_ADD, expr_multiply(graph, sum, s), expr_constant(graph, -15));
    sum = expr_binary(graph, OP_ADD, expr_multiply(graph, sum, s), expr_constant(graph, 10));
    return expr_multiply(graph, sum, expr_multiply(graph, s, expr_multiply(graph, s, s)));
}

/* Blends the hashes of the whole numbers on either side, one coordinate at a time. */
static expr_node blend_hashes(expr_graph *graph, expr_node seed, const expr_node *coordinates,
                              int count) {
    if (count == 0)
        return seed;
    expr_node below = expr_unary(graph, OP_FLOOR, coordinates[0]);
    expr_node above = expr_binary(graph, OP_ADD, below, expr_constant(graph, 1));
    expr_node share = smooth_step(graph, expr_binary(graph, OP_SUBTRACT, coordinates[0], below));
    expr_node from =
        blend_hashes(graph, expr_binary(graph, OP_HASH, seed, below), coordinates + 1, count - 1);
    expr_node to =
        blend_hashes(graph, expr_binary(graph, OP_HASH, seed, above), coordinates + 1, count - 1);
    expr_node rise = expr_binary(graph, OP_SUBTRACT, to, from);
    return expr_binary(graph, OP_ADD, from, expr_multiply(graph, share, rise));
}

/* A function of its arguments alone, so it is the same for any threads, ranks and grid. */
static expr_node noise(expr_graph *graph, const expr_node *arguments, int count) {
    return blend_hashes(graph, arguments[0], arguments + 1, count - 1);
}

static const char other_base[] = "for the base b, write log(a)/log(b)";
static const char two_sides[] = "for the angle of a point, write atan2(y, x)";

static const expr_function functions[] = {
    {"abs", 1, .op = OP_ABS},
    {"sign", 1, .op = OP_SIGN},
    {"sqrt", 1, .op = OP_SQRT},
    {"cbrt", 1, .op = OP_CBRT},
    {"pow", 2, .op = OP_POWER},
    {"exp", 1, .op = OP_EXP},
    {"expm1", 1, .op = OP_EXPM1},
    {"log", 1, .op = OP_LOG, .for_more = other_base},
    {"ln", 1, .op = OP_LOG},
    {"log1p", 1, .op = OP_LOG1P},
    {"log2", 1, .op = OP_LOG2},
    {"log10", 1, .op = OP_LOG10},
    {"sin", 1, .op = OP_SIN},
    {"cos", 1, .op = OP_COS},
    {"tan", 1, .op = OP_TAN},
    {"cot", 1, .build = cot},
    {"asin", 1, .op = OP_ASIN},
    {"acos", 1, .op = OP_ACOS},
    {"atan", 1, .op = OP_ATAN, .for_more = two_sides},
    {"atan2", 2, .op = OP_ATAN2},
    {"sinh", 1, .op = OP_SINH},
    {"cosh", 1, .op = OP_COSH},
    {"tanh", 1, .op = OP_TANH},
    {"sech", 1, .build = sech},
    {"asinh", 1, .op = OP_ASINH},
    {"acosh", 1, .op = OP_ACOSH},
    {"atanh", 1, .op = OP_ATANH},
    {"erf", 1, .op = OP_ERF},
    {"erfc", 1, .op = OP_ERFC},
    {"floor", 1, .op = OP_FLOOR},
    {"ceil", 1, .op = OP_CEIL},
    {"round", 1, .op = OP_ROUND, .for_more = "for two decimals, write round(100*a)/100"},
    {"trunc", 1, .op = OP_TRUNC},
    {"mod", 2, .op = OP_MOD},
    {"min", 2, .op = OP_MIN, .most = INT_MAX},
    {"max", 2, .op = OP_MAX, .most = INT_MAX},
    {"hypot", 2, .op = OP_HYPOT, .most = INT_MAX},
    {"clamp", 3, .build = clamp},
    {"heaviside", 1, .build = heaviside, .for_more = "it is 1/2 at 0"},
    {"if", 3, .op = OP_SELECT},
    {"noise", 2, .most = 5, .build = noise},
    {"diff", 2, .is_derivative = true,
     .for_more = "a flux holds first derivatives only: for u_xx, put -diff(u, x) in it"},
    /* As C, NumPy, Julia and R spell them. */
    {"ifelse", 3, .op = OP_SELECT},
    {"minimum", 2, .op = OP_MIN},
    {"maximum", 2, .op = OP_MAX},
    {"power", 2, .op = OP_POWER},
    {"clip", 3, .build = clamp},
    {"arcsinh", 1, .op = OP_ASINH},
    {"arccosh", 1, .op = OP_ACOSH},
    {"arctanh", 1, .op = OP_ATANH},
    {"where", 3, .op = OP_SELECT},
    {"fabs", 1, .op = OP_ABS},
    {"arcsin", 1, .op = OP_ASIN},
    {"arccos", 1, .op = OP_ACOS},
    {"arctan", 1, .op = OP_ATAN, .for_more = two_sides},
    {"arctan2", 2, .op = OP_ATAN2},
    {NULL},
};

const expr_function *expr_function_find(const char *name, size_t length) {
    for (const expr_function *function = functions; function->name; function++)
        if (expr_spells(name, length, function->name))
            return function;
    return NULL;
}

void expr_function_suggest(expr_suggestion *suggestion) {
    for (const expr_function *function = functions; function->name; function++)
        expr_suggest(suggestion, function->name);
}

expr_node expr_call(expr_graph *graph, const expr_function *function, const expr_node *arguments,
                    int count) {
    if (function->build)
        return function->build(graph, arguments, count);
    expr_node result = expr_apply(graph, function->op, arguments);
    for (int k = function->arguments; k < count; k++)
        result = expr_binary(graph, function->op, result, arguments[k]);
    return result;
}
