/* Says what the writer of a faulty expression probably meant. */
#include <string.h>

#include "expr/parser.h"

expr_node expr_missing_value(expr_parser *parser) {
    expr_lexer *lexer = &parser->lexer;
    expr_token before = parser->previous, token = parser->token;
    if (token.kind == TOKEN_END && !before.text)
        expr_fail(lexer, lexer->text, "the expression is empty");
    else if (token.kind == TOKEN_END)
        expr_fail(lexer, token.place, "the expression ends after '%.*s', where a value is expected",
                  EXPR_QUOTE(before));
    else if (token.kind == TOKEN_BAR)
        expr_fail(lexer, token.place, "write abs(a) for an absolute value");
    else
        expr_fail(lexer, token.place, "expected a number, a name or '(' but found '%.*s'",
                  EXPR_QUOTE(token));
    return EXPR_NONE;
}

bool expr_at_decimal_comma(const expr_parser *parser) {
    const expr_token *number = &parser->previous, *comma = &parser->token;
    return comma->kind == TOKEN_COMMA && number->kind == TOKEN_NUMBER &&
           number->place + strspn(number->place, "0123456789") == comma->place &&
           expr_is_digit(comma->place[1]);
}

/* Writes 1,500,000 as 1500000, if its commas could part thousands. Returns its length, or 0. */
static int without_separators(const char *number, char *digits, size_t size) {
    size_t length = strspn(number, "0123456789"), used = length;
    if (length == 0 || length > 3 || *number == '0')
        return 0;
    memcpy(digits, number, length);
    for (;
         number[length] == ',' && strspn(number + length + 1, "0123456789") == 3 && used + 3 < size;
         length += 4, used += 3)
        memcpy(digits + used, number + length + 1, 3);
    digits[used] = '\0';
    return used > 3 ? (int)length : 0;
}

expr_node expr_decimal_comma(expr_parser *parser, const char *comma) {
    expr_lexer *lexer = &parser->lexer;
    const char *start = comma;
    while (start > lexer->text && expr_is_digit(start[-1]))
        start--;
    int whole = expr_quoted_length(start, (size_t)(comma - start));
    int fraction = expr_quoted_length(comma + 1, strspn(comma + 1, "0123456789"));
    char digits[32];
    int grouped = without_separators(start, digits, sizeof digits);
    if (!grouped)
        expr_fail(lexer, comma,
                  "'%.*s,%.*s' looks like a decimal comma; write %.*s.%.*s, and put a space after "
                  "a comma between arguments",
                  whole, start, fraction, comma + 1, whole, start, fraction, comma + 1);
    else if (grouped > whole + 4 || strncmp(comma, ",000", 4) == 0)
        expr_fail(lexer, comma, "'%.*s' has a thousands separator; write %s", grouped, start,
                  digits);
    else
        expr_fail(lexer, comma,
                  "'%.*s' has a comma; write %s if it parts thousands, or %.*s.%.3s if it is a "
                  "decimal comma",
                  grouped, start, digits, whole, start, comma + 1);
    return EXPR_NONE;
}

expr_node expr_bare_operand(expr_parser *parser, const expr_token *sign) {
    expr_fail(&parser->lexer, sign->place,
              "'%c' joins comparisons in brackets, as in (x > 0) %c (x < 1); or write '%s'",
              *sign->place, *sign->place, sign->kind == TOKEN_BAR ? "or" : "and");
    return EXPR_NONE;
}

static void missing_operator(expr_parser *parser) {
    expr_lexer *lexer = &parser->lexer;
    expr_token before = parser->previous, token = parser->token;
    if (expr_spells(token.text, token.length, "else"))
        expr_fail(lexer, token.place, "this 'else' has no 'if'; write a if condition else b");
    else if (expr_spells(token.text, token.length, "AND") ||
             expr_spells(token.text, token.length, "OR"))
        expr_fail(lexer, token.place, "write 'and' and 'or' in lower case");
    else
        expr_fail(lexer, token.place,
                  "missing operator between '%.*s' and '%.*s'; multiplication needs '*', as in "
                  "%.*s*%.*s",
                  EXPR_QUOTE(before), EXPR_QUOTE(token), EXPR_QUOTE(before), EXPR_QUOTE(token));
}

expr_node expr_stray_token(expr_parser *parser, const char *opener) {
    expr_lexer *lexer = &parser->lexer;
    expr_token token = parser->token;
    if (token.kind == TOKEN_NUMBER || token.kind == TOKEN_NAME || token.kind == TOKEN_OPEN)
        missing_operator(parser);
    else if (expr_at_decimal_comma(parser))
        expr_decimal_comma(parser, token.place);
    else if (token.kind == TOKEN_BANG || token.kind == TOKEN_NOT)
        expr_fail(lexer, token.place, "'%.*s' goes before the condition that it negates",
                  EXPR_QUOTE(token));
    else if (opener && *opener == '?')
        expr_fail(lexer, opener, "this '?' has no ':'; write condition ? a : b");
    else if (opener && *opener == 'i')
        expr_fail(lexer, opener, "this 'if' has no 'else'; write a if condition else b");
    else if (token.kind == TOKEN_COMMA)
        expr_fail(lexer, token.place, "a comma belongs only between a function's arguments");
    else if (token.kind == TOKEN_COLON)
        expr_fail(lexer, token.place, "this ':' has no '?'; write condition ? a : b");
    else if (opener)
        expr_fail(lexer, opener, "this '(' is never closed; a ')' is missing");
    else
        expr_fail(lexer, token.place, "this ')' has no '('");
    return EXPR_NONE;
}

/* Where a word splits into two known names, as "xy" does; 0 if it does not. */
static size_t product_split(const expr_names *names, const expr_token *word) {
    for (size_t k = 1; k < word->length && k <= CWENO_MAX_NAME; k++)
        if (expr_names_find(names, word->text, k) &&
            expr_names_find(names, word->text + k, word->length - k))
            return k;
    return 0;
}

/* How many derivatives a name such as u_xx stands for; 0 for any other name. */
static size_t derivative_order(const expr_names *names, const expr_token *word) {
    size_t stem = word->length;
    while (stem > 0 && strchr("xy", word->text[stem - 1]))
        stem--;
    bool marked = stem > 1 && word->text[stem - 1] == '_';
    return marked && expr_names_find(names, word->text, stem - 1) ? word->length - stem : 0;
}

expr_node expr_unknown_name(expr_parser *parser, const expr_token *name) {
    expr_lexer *lexer = &parser->lexer;
    const expr_names *names = &parser->graph->names;
    expr_suggestion suggestion = {.word = name->text, .length = name->length};
    for (size_t k = 0; k < names->bucket_count; k++)
        if (names->buckets[k].name)
            expr_suggest(&suggestion, names->buckets[k].name);
    size_t split = product_split(names, name), order = derivative_order(names, name);
    const char *euler =
        expr_spells(name->text, name->length, "e") ? " (write exp(a) for a power of e)" : "";

    if (expr_function_find(name->text, name->length)) {
        expr_fail(lexer, name->place, "'%.*s' is a function; give its argument in brackets",
                  EXPR_QUOTE(*name));
    } else if (order > 0 && !(suggestion.best && strlen(suggestion.best) >= name->length)) {
        expr_fail(
            lexer, name->place, "'%.*s' reads as a derivative; %s", EXPR_QUOTE(*name),
            order == 1
                ? "for a term f_x, put f itself in flux_x, and so for y"
                : "for a term nu*u_xx, give equation.diffusion, or put -nu*diff(u, x) in flux_x");
    } else if (suggestion.best) {
        expr_fail(lexer, name->place, "unknown name '%.*s'%s; did you mean '%s'?%s",
                  EXPR_QUOTE(*name), euler, suggestion.best,
                  suggestion.distance == 0 ? " Names are case-sensitive" : "");
    } else if (split) {
        expr_fail(lexer, name->place, "unknown name '%.*s'; did you mean '%.*s*%.*s'?",
                  EXPR_QUOTE(*name), (int)split, name->text,
                  expr_quoted_length(name->text + split, name->length - split), name->text + split);
    } else {
        char known[200];
        expr_names_list(names, known, sizeof known);
        expr_fail(lexer, name->place, "unknown name '%.*s'%s; known here: %s", EXPR_QUOTE(*name),
                  euler, known);
    }
    return EXPR_NONE;
}

expr_node expr_unknown_function(expr_parser *parser, const expr_token *name) {
    expr_lexer *lexer = &parser->lexer;
    expr_suggestion suggestion = {.word = name->text, .length = name->length};
    expr_function_suggest(&suggestion);
    if (expr_names_find(&parser->graph->names, name->text, name->length))
        expr_fail(lexer, parser->token.place,
                  "'%.*s' is not a function; multiplication needs '*', as in %.*s*(...)",
                  EXPR_QUOTE(*name), EXPR_QUOTE(*name));
    else if (suggestion.best)
        expr_fail(lexer, name->place, "unknown function '%.*s'; did you mean '%s'?",
                  EXPR_QUOTE(*name), suggestion.best);
    else
        expr_fail(lexer, name->place, "unknown function '%.*s'", EXPR_QUOTE(*name));
    return EXPR_NONE;
}

expr_node expr_wrong_count(expr_parser *parser, const char *place, const expr_function *function,
                           int count) {
    bool more = count > function->arguments;
    int limit = more && function->most ? function->most : function->arguments;
    const char *bound = !function->most ? "" : more ? "at most " : "at least ";
    const char *advice = more ? function->for_more : NULL;
    expr_fail(&parser->lexer, place, "%s takes %s%d argument%s, not %d%s%s", function->name, bound,
              limit, limit == 1 ? "" : "s", count, advice ? "; " : "", advice ? advice : "");
    return EXPR_NONE;
}
