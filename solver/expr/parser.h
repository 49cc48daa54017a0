/* The parser's state, and the messages for the mistakes that it meets. */
#ifndef CWENO_EXPR_PARSER_H
#define CWENO_EXPR_PARSER_H

#include "expr/functions.h"
#include "expr/lexer.h"

/* Only nesting makes the parser recurse, so this bounds its stack. */
enum { EXPR_MAX_DEPTH = 256 };

/* A comparison, or logic on comparisons, by the places of its first and last tokens. */
typedef struct {
    const char *first, *last;
    bool bracketed;
} expr_condition;

typedef struct {
    expr_graph *graph;
    expr_lexer lexer;
    expr_token previous, token;
    expr_condition condition; /* the latest to be read */
    int depth, max_depth;
    expr_node *stack; /* the arguments and branches that are being collected */
    int stack_count, stack_capacity;
    int awaited; /* the pending definition that stopped the parse, or -1 */
} expr_parser;

/* `max_depth` may be 0. If the text needs a definition that is still pending, the parse fails and
 * `awaited`, which may be NULL, is its index; otherwise that is -1. */
expr_node expr_parse_text(expr_graph *graph, const char *text, int max_depth, int *awaited,
                          cweno_error *error);

/* Each of these reports a fault and returns EXPR_NONE. */

/* The current token cannot start a value. */
expr_node expr_missing_value(expr_parser *parser);
/* The current token cannot follow a value. `opener` is the '(' or '?' that is open, or NULL. */
expr_node expr_stray_token(expr_parser *parser, const char *opener);
expr_node expr_unknown_name(expr_parser *parser, const expr_token *name);
expr_node expr_unknown_function(expr_parser *parser, const expr_token *name);
expr_node expr_wrong_count(expr_parser *parser, const char *place, const expr_function *function,
                           int count);
/* `sign` is an '&' or '|' beside something other than a bracketed condition. */
expr_node expr_bare_operand(expr_parser *parser, const expr_token *sign);
expr_node expr_decimal_comma(expr_parser *parser, const char *comma);

/* Whether the current token is a comma that would fit inside a number, as in 0,5. */
bool expr_at_decimal_comma(const expr_parser *parser);

#endif
