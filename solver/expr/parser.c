/* Recursive descent, one function for each level of precedence, the loosest first. Chains of
 * operators are loops; every recursion passes through nested(), which bounds it. After a fault
 * every token is TOKEN_FAULT, so the loops end by themselves. */
#include "expr/parser.h"

#include "expr/array.h"

typedef expr_node rule(expr_parser *parser);
static rule parse_conditional, parse_not, parse_signed;

static void advance(expr_parser *parser) {
    parser->previous = parser->token;
    parser->token = expr_lex(&parser->lexer);
}

static bool at(const expr_parser *parser, expr_token_kind kind) {
    return !parser->lexer.failed && parser->token.kind == kind;
}

static bool accept(expr_parser *parser, expr_token_kind kind) {
    if (!at(parser, kind))
        return false;
    advance(parser);
    return true;
}

static expr_node nested(expr_parser *parser, rule *inner) {
    if (parser->depth >= parser->max_depth) {
        expr_fail(&parser->lexer, parser->previous.place,
                  "the expression is nested too deeply: the limit on its depth is %d",
                  parser->max_depth);
        return EXPR_NONE;
    }
    parser->depth++;
    expr_node node = inner(parser);
    parser->depth--;
    return node;
}

static void push(expr_parser *parser, expr_node node) {
    expr_node *stack =
        array_with_room(parser->stack, parser->stack_count, &parser->stack_capacity, sizeof *stack);
    if (!stack) {
        expr_fail_memory(&parser->lexer);
        return;
    }
    parser->stack = stack;
    stack[parser->stack_count++] = node;
}

static expr_node logical_not(expr_graph *graph, expr_node a) {
    return expr_binary(graph, OP_EQUAL, a, expr_constant(graph, 0));
}

/* `if` and `else` are keywords only where an operator is due, so they stay free as names. */
static bool accept_word(expr_parser *parser, const char *word) {
    return expr_spells(parser->token.text, parser->token.length, word) &&
           accept(parser, TOKEN_NAME);
}

static void mark_condition(expr_parser *parser, const char *first, bool bracketed) {
    parser->condition = (expr_condition){first, parser->previous.place, bracketed};
}

/* Whether all that was read from `first` on is one condition. */
static bool read_a_condition(const expr_parser *parser, const char *first) {
    return parser->condition.first == first && parser->condition.last == parser->previous.place;
}

static bool read_a_bracketed_condition(const expr_parser *parser, const char *first) {
    return read_a_condition(parser, first) && parser->condition.bracketed;
}

/* a ? b : c ? d : e is a table of cases rather than a nest, and may have any length. So is
 * b if a else d if c else e. */
static expr_node parse_cases(expr_parser *parser, rule *operand) {
    int base = parser->stack_count;
    expr_node node = operand(parser);
    for (;; node = operand(parser)) {
        const char *opener = parser->token.place;
        if (accept(parser, TOKEN_QUESTION)) {
            push(parser, node);
            push(parser, nested(parser, parse_conditional));
            if (!accept(parser, TOKEN_COLON))
                return expr_stray_token(parser, opener);
        } else if (accept_word(parser, "if")) {
            push(parser, operand(parser));
            push(parser, node);
            if (!accept_word(parser, "else"))
                return expr_stray_token(parser, opener);
        } else {
            break;
        }
    }
    if (parser->lexer.failed)
        return EXPR_NONE;
    for (; parser->stack_count > base; parser->stack_count -= 2) {
        const expr_node *last = &parser->stack[parser->stack_count - 2];
        node = expr_select(parser->graph, last[0], last[1], node);
    }
    return node;
}

static expr_node parse_chain(expr_parser *parser, expr_token_kind kind, expr_op op, rule *operand) {
    const char *first = parser->token.place;
    expr_node node = operand(parser);
    while (accept(parser, kind)) {
        node = expr_binary(parser->graph, op, node, operand(parser));
        mark_condition(parser, first, false);
    }
    return node;
}

static expr_node parse_and(expr_parser *parser) {
    return parse_chain(parser, TOKEN_AND, OP_AND, parse_not);
}

static expr_node parse_or(expr_parser *parser) {
    return parse_chain(parser, TOKEN_OR, OP_OR, parse_and);
}

static expr_node parse_conditional(expr_parser *parser) { return parse_cases(parser, parse_or); }

static expr_node parse_product(expr_parser *parser) {
    expr_node node = parse_signed(parser);
    while (accept(parser, TOKEN_TIMES) || accept(parser, TOKEN_OVER)) {
        expr_op op = parser->previous.kind == TOKEN_TIMES ? OP_MULTIPLY : OP_DIVIDE;
        node = expr_binary(parser->graph, op, node, parse_signed(parser));
    }
    return node;
}

static expr_node parse_sum(expr_parser *parser) {
    expr_node node = parse_product(parser);
    while (accept(parser, TOKEN_PLUS) || accept(parser, TOKEN_MINUS)) {
        expr_op op = parser->previous.kind == TOKEN_PLUS ? OP_ADD : OP_SUBTRACT;
        node = expr_binary(parser->graph, op, node, parse_product(parser));
    }
    return node;
}

static expr_node compare(expr_graph *graph, expr_token_kind kind, expr_node left, expr_node right) {
    if (kind == TOKEN_LESS || kind == TOKEN_AT_MOST)
        return expr_binary(graph, kind == TOKEN_LESS ? OP_LESS : OP_AT_MOST, left, right);
    if (kind == TOKEN_GREATER || kind == TOKEN_AT_LEAST)
        return expr_binary(graph, kind == TOKEN_GREATER ? OP_LESS : OP_AT_MOST, right, left);
    expr_node same = expr_binary(graph, OP_EQUAL, left, right);
    return kind == TOKEN_EQUAL ? same : logical_not(graph, same);
}

/* C and mathematics disagree about a < b == c < d, so a chain may not mix the two families. */
static expr_node parse_comparison(expr_parser *parser) {
    const char *start = parser->token.place;
    expr_node left = parse_sum(parser), node = left;
    bool equalities = parser->token.kind >= TOKEN_EQUAL;
    for (bool first = true; parser->token.kind >= TOKEN_LESS; first = false) {
        expr_token_kind kind = parser->token.kind;
        if ((kind >= TOKEN_EQUAL) != equalities)
            expr_fail(&parser->lexer, parser->token.place,
                      "this chain mixes '==' or '!=' with '<' or '>', which is ambiguous; add "
                      "brackets or 'and'");
        advance(parser);
        expr_node right = parse_sum(parser);
        expr_node link = compare(parser->graph, kind, left, right);
        node = first ? link : expr_binary(parser->graph, OP_AND, node, link);
        left = right;
        mark_condition(parser, start, false);
    }
    return node;
}

/* '&' and '|' bind tighter than '<' in NumPy and looser in MATLAB, and on numbers they work bit by
 * bit in one and not in the other. Between bracketed conditions the two agree. */
static expr_node parse_masks(expr_parser *parser, expr_token_kind kind, expr_op op, rule *operand) {
    const char *first = parser->token.place;
    expr_node node = operand(parser);
    while (at(parser, kind)) {
        expr_token sign = parser->token;
        if (!read_a_bracketed_condition(parser, first))
            return expr_bare_operand(parser, &sign);
        advance(parser);
        const char *next = parser->token.place;
        node = expr_binary(parser->graph, op, node, operand(parser));
        if (!read_a_bracketed_condition(parser, next))
            return expr_bare_operand(parser, &sign);
        mark_condition(parser, first, true);
    }
    return node;
}

static expr_node parse_ampersands(expr_parser *parser) {
    return parse_masks(parser, TOKEN_AMPERSAND, OP_AND, parse_comparison);
}

static expr_node parse_negated(expr_parser *parser, rule *operand) {
    const char *sign = parser->previous.place, *first = parser->token.place;
    expr_node node = logical_not(parser->graph, nested(parser, operand));
    mark_condition(parser, sign, read_a_bracketed_condition(parser, first));
    return node;
}

static expr_node parse_not(expr_parser *parser) {
    if (accept(parser, TOKEN_NOT))
        return parse_negated(parser, parse_not);
    return parse_masks(parser, TOKEN_BAR, OP_OR, parse_ampersands);
}

static expr_node take_derivative(expr_parser *parser, const char *place,
                                 const expr_node *arguments) {
    expr_graph *graph = parser->graph;
    if (parser->lexer.failed || arguments[0] == EXPR_NONE || arguments[1] == EXPR_NONE)
        return EXPR_NONE;
    const expr_vertex along = graph->nodes[arguments[1]];
    const int direction = along.op == OP_INPUT ? (int)along.value - EXPR_X : -1;
    const char *fault = direction < 0 || direction >= CWENO_MAX_DIMENSIONS
                            ? "diff takes an expression and a direction of the grid, as in "
                              "diff(u, x)"
                            : expr_diff_fault(graph, arguments[0], direction);
    if (!fault)
        return expr_diff(graph, arguments[0], direction);
    expr_fail(&parser->lexer, place, "%s", fault);
    return EXPR_NONE;
}

/* In max(x, 0,5) the uneven spacing gives a decimal comma away; in sin(0,5), the count does. But
 * log(2,10) is more likely meant as other languages have it. */
static expr_node parse_call(expr_parser *parser, const expr_function *function, const char *place) {
    const char *open = parser->token.place, *suspect = NULL;
    bool spaced = false, after_zero = false;
    int base = parser->stack_count;
    advance(parser);
    for (bool more = !at(parser, TOKEN_CLOSE); more; more = accept(parser, TOKEN_COMMA)) {
        push(parser, nested(parser, parse_conditional));
        if (!suspect && expr_at_decimal_comma(parser)) {
            suspect = parser->token.place;
            after_zero = parser->previous.value == 0;
        }
        spaced |= at(parser, TOKEN_COMMA) && parser->token.place[1] == ' ';
    }
    if (!at(parser, TOKEN_CLOSE))
        return expr_stray_token(parser, open);

    int count = parser->stack_count - base;
    parser->stack_count = base;
    bool too_many = count > function->arguments && count > function->most;
    bool miscounted = too_many && (after_zero || !function->for_more);
    if (count > function->arguments && suspect && (spaced || miscounted))
        return expr_decimal_comma(parser, suspect);
    if (count < function->arguments || too_many)
        return expr_wrong_count(parser, place, function, count);
    advance(parser);
    return function->is_derivative
               ? take_derivative(parser, place, parser->stack + base)
               : expr_call(parser->graph, function, parser->stack + base, count);
}

/* The name is the previous token. */
static expr_node parse_name(expr_parser *parser) {
    const expr_token *name = &parser->previous;
    if (at(parser, TOKEN_OPEN)) {
        const expr_function *function = expr_function_find(name->text, name->length);
        return function ? parse_call(parser, function, name->place)
                        : expr_unknown_function(parser, name);
    }
    const expr_binding *binding = expr_names_find(&parser->graph->names, name->text, name->length);
    if (!binding)
        return expr_unknown_name(parser, name);
    if (binding->node > EXPR_PENDING)
        return binding->node;
    if (!parser->lexer.failed)
        parser->awaited = EXPR_PENDING - binding->node;
    expr_fail(&parser->lexer, name->place, "'%s' is not defined yet", binding->name);
    return EXPR_NONE;
}

static expr_node parse_value(expr_parser *parser) {
    if (accept(parser, TOKEN_NUMBER))
        return expr_constant(parser->graph, parser->previous.value);
    if (accept(parser, TOKEN_NAME))
        return parse_name(parser);
    if (!accept(parser, TOKEN_OPEN))
        return expr_missing_value(parser);
    const char *open = parser->previous.place, *first = parser->token.place;
    expr_node node = nested(parser, parse_conditional);
    bool condition = read_a_condition(parser, first);
    if (!accept(parser, TOKEN_CLOSE))
        return expr_stray_token(parser, open);
    if (condition)
        mark_condition(parser, open, true);
    return node;
}

/* MATLAB takes a.^b.^c from the left, and '^' here goes from the right. */
static expr_node parse_lone_exponent(expr_parser *parser) {
    if (accept(parser, TOKEN_MINUS))
        return expr_unary(parser->graph, OP_NEGATE, nested(parser, parse_lone_exponent));
    if (accept(parser, TOKEN_PLUS))
        return nested(parser, parse_lone_exponent);
    expr_node node = parse_value(parser);
    if (at(parser, TOKEN_POWER) || at(parser, TOKEN_SUPERSCRIPT))
        expr_fail(&parser->lexer, parser->token.place,
                  "a power after '.^' is ambiguous; add brackets");
    return node;
}

static expr_node parse_power(expr_parser *parser) {
    expr_graph *graph = parser->graph;
    expr_node node = parse_value(parser);
    while (accept(parser, TOKEN_SUPERSCRIPT))
        node = expr_binary(graph, OP_POWER, node, expr_constant(graph, parser->previous.value));
    if (!accept(parser, TOKEN_POWER))
        return node;
    rule *exponent = *parser->previous.place == '.' ? parse_lone_exponent : parse_signed;
    return expr_binary(graph, OP_POWER, node, nested(parser, exponent));
}

static expr_node parse_signed(expr_parser *parser) {
    if (accept(parser, TOKEN_MINUS))
        return expr_unary(parser->graph, OP_NEGATE, nested(parser, parse_signed));
    if (accept(parser, TOKEN_BANG))
        return parse_negated(parser, parse_signed);
    return accept(parser, TOKEN_PLUS) ? nested(parser, parse_signed) : parse_power(parser);
}

expr_node expr_parse_text(expr_graph *graph, const char *text, int max_depth, int *awaited,
                          cweno_error *error) {
    text = text ? text : "";
    expr_parser parser = {
        .graph = graph,
        .lexer = expr_lexer_start(text, error),
        .max_depth = max_depth > 0 && max_depth < EXPR_MAX_DEPTH ? max_depth : EXPR_MAX_DEPTH,
        .awaited = -1,
    };
    expr_node node = EXPR_NONE;
    if (graph) {
        advance(&parser);
        node = parse_conditional(&parser);
        if (!at(&parser, TOKEN_END))
            expr_stray_token(&parser, NULL);
    }
    if (node == EXPR_NONE)
        expr_fail_memory(&parser.lexer);
    free(parser.stack);
    if (awaited)
        *awaited = parser.awaited;
    return parser.lexer.failed ? EXPR_NONE : node;
}

expr_node expr_parse(expr_graph *graph, const char *text, cweno_error *error) {
    return expr_parse_text(graph, text, 0, NULL, error);
}
