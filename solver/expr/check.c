/* The public functions for single expressions and names. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "expr/parser.h"

cweno_status cweno_name_check(const char *name, cweno_error *error) {
    size_t length = name ? strlen(name) : 0;
    if (length == 0)
        return error_set(error, CWENO_INVALID, "a name may not be empty");
    int shown = expr_quoted_length(name, length);
    if (expr_word_length(name) != length)
        return error_set(error, CWENO_INVALID,
                         "'%.*s' is not a name: use a-z, A-Z, digits and '_', and do not start "
                         "with a digit",
                         shown, name);
    if (length > CWENO_MAX_NAME)
        return error_set(error, CWENO_INVALID, "the name '%.*s...' is longer than %d characters",
                         shown, name, CWENO_MAX_NAME);
    if (expr_word_kind(name, length) != TOKEN_NAME || strcmp(name, "pi") == 0 ||
        (length == 1 && strchr("xyt", name[0])))
        return error_set(error, CWENO_INVALID,
                         "the name '%s' is reserved, like x, y, t, pi, and, or and not", name);
    return CWENO_OK;
}

static bool bind_once(expr_graph *graph, const char *name, expr_node node, cweno_error *error) {
    if (node == EXPR_NONE)
        return error_no_memory(error);
    if (!name)
        return error_invalid(error, CWENO_PART_NONE, -1, "a name may not be empty");
    if (expr_bind(graph, name, node))
        return true;
    if (!expr_names_find(&graph->names, name, strlen(name)))
        return error_no_memory(error);
    return error_invalid(error, CWENO_PART_NONE, -1, "the name '%.*s' has two meanings",
                         expr_quoted_length(name, strlen(name)), name);
}

static int slot_of_name(const char *name) {
    static const char *const axes[] = {"x", "y", "z", "t"};
    for (int axis = 0; axis < CWENO_AXES && name; axis++)
        if (strcmp(name, axes[axis]) == 0)
            return EXPR_X + axis;
    return 0;
}

/* Without values, every name of the scope but the coordinates stands for the same unknown. */
static bool bind_scope(expr_graph *graph, const cweno_scope *scope, const double *values,
                       cweno_error *error) {
    for (int k = 0; k < scope->parameter_count; k++) {
        const cweno_parameter *parameter = &scope->parameters[k];
        if (!bind_once(graph, parameter->name, expr_constant(graph, parameter->value), error))
            return false;
    }
    for (int k = 0; k < scope->name_count; k++) {
        expr_node node = values ? expr_constant(graph, values[k])
                                : expr_input(graph, slot_of_name(scope->names[k]));
        if (!bind_once(graph, scope->names[k], node, error))
            return false;
    }
    return true;
}

/* `error` is not NULL. Without `result`, only checks. */
static cweno_status evaluate(const char *text, const cweno_scope *scope, const double *values,
                             double *result, cweno_error *error) {
    static const cweno_scope empty;
    scope = scope ? scope : &empty;
    if (text && scope->max_length && strlen(text) > scope->max_length)
        return error_set(
            error, CWENO_INVALID,
            "the expression is too long: %zu bytes, and the limit on its length is %zu",
            strlen(text), scope->max_length);
    expr_graph *graph = expr_graph_create();
    expr_node node = EXPR_NONE;
    if (bind_scope(graph, scope, values, error))
        node = expr_parse_text(graph, text, scope->max_depth, NULL, error);
    cweno_status status = node == EXPR_NONE ? error->status : CWENO_OK;
    if (status == CWENO_OK && result && !expr_is_constant(graph, node, result))
        status = error_set(error, CWENO_INVALID, "the expression uses a name that has no value");
    expr_graph_destroy(graph);
    return status;
}

cweno_status cweno_expression_check(const char *text, const cweno_scope *scope,
                                    cweno_error *error) {
    cweno_error unused;
    return evaluate(text, scope, NULL, NULL, error ? error : &unused);
}

cweno_status cweno_expression_value(const char *text, const cweno_scope *scope,
                                    const double *values, double *result, cweno_error *error) {
    cweno_error unused;
    cweno_status status = evaluate(text, scope, values, result, error ? error : &unused);
    if (status == CWENO_OK && !isfinite(*result))
        return error_set(error, CWENO_NOT_FINITE, "the expression's value is %s",
                         isnan(*result) ? "not a number (NaN)" : "not finite");
    return status;
}
