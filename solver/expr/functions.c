#include "expr/functions.h"

#include "expr/lexer.h"

static expr_node clamp(expr_graph *graph, const expr_node *arguments) {
    expr_node raised = expr_binary(graph, OP_MAX, arguments[0], arguments[1]);
    return expr_binary(graph, OP_MIN, raised, arguments[2]);
}

static expr_node heaviside(expr_graph *graph, const expr_node *arguments) {
    expr_node sign = expr_unary(graph, OP_SIGN, arguments[0]);
    expr_node twice = expr_binary(graph, OP_ADD, sign, expr_constant(graph, 1));
    return expr_multiply(graph, twice, expr_constant(graph, 0.5));
}

static expr_node sech(expr_graph *graph, const expr_node *arguments) {
    expr_node denominator = expr_unary(graph, OP_COSH, arguments[0]);
    return expr_binary(graph, OP_DIVIDE, expr_constant(graph, 1), denominator);
}

static const expr_function functions[] = {
    {"abs", 1, .op = OP_ABS},
    {"sign", 1, .op = OP_SIGN},
    {"sqrt", 1, .op = OP_SQRT},
    {"cbrt", 1, .op = OP_CBRT},
    {"pow", 2, .op = OP_POWER},
    {"exp", 1, .op = OP_EXP},
    {"expm1", 1, .op = OP_EXPM1},
    {"log", 1, .op = OP_LOG},
    {"ln", 1, .op = OP_LOG},
    {"log1p", 1, .op = OP_LOG1P},
    {"log2", 1, .op = OP_LOG2},
    {"log10", 1, .op = OP_LOG10},
    {"sin", 1, .op = OP_SIN},
    {"cos", 1, .op = OP_COS},
    {"tan", 1, .op = OP_TAN},
    {"asin", 1, .op = OP_ASIN},
    {"acos", 1, .op = OP_ACOS},
    {"atan", 1, .op = OP_ATAN},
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
    {"round", 1, .op = OP_ROUND},
    {"trunc", 1, .op = OP_TRUNC},
    {"mod", 2, .op = OP_MOD},
    {"min", 2, .op = OP_MIN, .or_more = true},
    {"max", 2, .op = OP_MAX, .or_more = true},
    {"hypot", 2, .op = OP_HYPOT, .or_more = true},
    {"clamp", 3, .build = clamp},
    {"heaviside", 1, .build = heaviside},
    {"if", 3, .op = OP_SELECT},
    /* As C and NumPy spell them. */
    {"where", 3, .op = OP_SELECT},
    {"fabs", 1, .op = OP_ABS},
    {"arcsin", 1, .op = OP_ASIN},
    {"arccos", 1, .op = OP_ACOS},
    {"arctan", 1, .op = OP_ATAN},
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
        return function->build(graph, arguments);
    expr_node result = expr_apply(graph, function->op, arguments);
    for (int k = function->arguments; k < count; k++)
        result = expr_binary(graph, function->op, result, arguments[k]);
    return result;
}
