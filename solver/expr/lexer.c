#include "expr/lexer.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/error.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

typedef struct {
    const char *text;
    expr_token_kind kind;
    const char *advice; /* for TOKEN_FAULT */
} symbol;

/* A symbol comes before any that it starts with. */
static const symbol symbols[] = {
    {"(", .kind = TOKEN_OPEN},
    {")", .kind = TOKEN_CLOSE},
    {"+", .kind = TOKEN_PLUS},
    {"-", .kind = TOKEN_MINUS},
    {"**", .kind = TOKEN_POWER},
    {"*", .kind = TOKEN_TIMES},
    {"/=", .kind = TOKEN_UNEQUAL},
    {"/", .kind = TOKEN_OVER},
    {"^", .kind = TOKEN_POWER},
    {",", .kind = TOKEN_COMMA},
    {"?", .kind = TOKEN_QUESTION},
    {":", .kind = TOKEN_COLON},
    {"<>", .advice = "write '!=' for \"not equal\""},
    {"<=", .kind = TOKEN_AT_MOST},
    {"<", .kind = TOKEN_LESS},
    {">=", .kind = TOKEN_AT_LEAST},
    {">", .kind = TOKEN_GREATER},
    {"==", .kind = TOKEN_EQUAL},
    {"!=", .kind = TOKEN_UNEQUAL},
    {"!", .kind = TOKEN_BANG},
    {"&&", .kind = TOKEN_AND},
    {"||", .kind = TOKEN_OR},
    {"&", .kind = TOKEN_AMPERSAND},
    {"|", .kind = TOKEN_BAR},
    {"~=", .kind = TOKEN_UNEQUAL},
    {"~", .kind = TOKEN_BANG},
    {".*", .kind = TOKEN_TIMES},
    {"./", .kind = TOKEN_OVER},
    {".^", .kind = TOKEN_POWER},
    {"\u2212", .kind = TOKEN_MINUS},
    {"\u2010", .kind = TOKEN_MINUS}, /* hyphens and dashes, as word processors make them */
    {"\u2011", .kind = TOKEN_MINUS},
    {"\u2012", .kind = TOKEN_MINUS},
    {"\u2013", .kind = TOKEN_MINUS},
    {"×", .kind = TOKEN_TIMES},
    {"\u00b7", .kind = TOKEN_TIMES}, /* middle dot, dot, bullet and asterisk operators */
    {"\u22c5", .kind = TOKEN_TIMES},
    {"\u2219", .kind = TOKEN_TIMES},
    {"\u2217", .kind = TOKEN_TIMES},
    {"÷", .kind = TOKEN_OVER},
    {"\u2215", .kind = TOKEN_OVER},
    {"≤", .kind = TOKEN_AT_MOST},
    {"⩽", .kind = TOKEN_AT_MOST},
    {"≥", .kind = TOKEN_AT_LEAST},
    {"⩾", .kind = TOKEN_AT_LEAST},
    {"≠", .kind = TOKEN_UNEQUAL},
    {"=<", .advice = "write '<='"},
    {"=>", .advice = "write '>='"},
    {"=", .advice = "write '==' to compare, and give a formula without its left-hand side"},
    {"%", .advice = "write mod(a, b) for a remainder"},
    {"√", .advice = "write sqrt(a)"},
    {"[", .advice = "group with round brackets"},
    {"]", .advice = "group with round brackets"},
    {"{", .advice = "group with round brackets"},
    {"}", .advice = "group with round brackets"},
    {"\\", .advice = "write plain text such as sin(pi*x), not LaTeX"},
    {".", .advice = "write names and operators without a dot, as in sin(x)*y"},
};

/* Fortran's, in any case. */
static const symbol dotted_words[] = {
    {".lt.", .kind = TOKEN_LESS},    {".le.", .kind = TOKEN_AT_MOST},
    {".gt.", .kind = TOKEN_GREATER}, {".ge.", .kind = TOKEN_AT_LEAST},
    {".eq.", .kind = TOKEN_EQUAL},   {".ne.", .kind = TOKEN_UNEQUAL},
    {".and.", .kind = TOKEN_AND},    {".or.", .kind = TOKEN_OR},
    {".not.", .kind = TOKEN_NOT},
};
static const char *const modules[] = {"np.", "numpy.", "math."};

/* No-break, narrow, thin, figure, en, em and zero-width spaces, and the byte-order mark. */
static const char *const spaces[] = {" ",      "\t",     "\r",     "\n",     "\u00a0", "\u202f",
                                     "\u2009", "\u2007", "\u2002", "\u2003", "\u200b", "\ufeff"};
static const char *const raised_digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
static const char *const raised_minus[] = {"⁻"};
static const char *const pi_signs[] = {"π", "\U0001d70b"};

static bool is_continuation(char c) { return ((unsigned char)c & 0xc0) == 0x80; }
static bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
bool expr_is_digit(char c) { return c >= '0' && c <= '9'; }

bool expr_spells(const char *text, size_t length, const char *word) {
    return strncmp(text, word, length) == 0 && word[length] == '\0';
}

int expr_quoted_length(const char *text, size_t length) {
    size_t shown = length < CWENO_MAX_NAME ? length : CWENO_MAX_NAME;
    while (shown > 0 && shown < length && is_continuation(text[shown]))
        shown--;
    return (int)shown;
}

void expr_fail(expr_lexer *lexer, const char *place, const char *format, ...) {
    bool report = !lexer->failed && lexer->error;
    lexer->failed = true;
    if (!report)
        return;
    char message[sizeof lexer->error->message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    error_set(lexer->error, CWENO_INVALID, "%s", message);
    int column = 1;
    for (const char *c = lexer->text; c < place && column < INT_MAX; c++)
        column += !is_continuation(*c);
    lexer->error->column = column;
}

void expr_fail_memory(expr_lexer *lexer) {
    if (!lexer->failed)
        error_no_memory(lexer->error);
    lexer->failed = true;
}

static bool skip(expr_lexer *lexer, const char *prefix) {
    if (*lexer->next != *prefix || strncmp(lexer->next, prefix, strlen(prefix)) != 0)
        return false;
    lexer->next += strlen(prefix);
    return true;
}

/* The index of the prefix that was skipped, or -1. */
static int skip_any(expr_lexer *lexer, const char *const *prefixes, size_t count) {
    for (size_t k = 0; k < count; k++)
        if (skip(lexer, prefixes[k]))
            return (int)k;
    return -1;
}

size_t expr_word_length(const char *text) {
    size_t length = 0;
    while (is_letter(text[length]) || text[length] == '_' ||
           (length > 0 && expr_is_digit(text[length])))
        length++;
    return length;
}

expr_token_kind expr_word_kind(const char *word, size_t length) {
    return expr_spells(word, length, "and")   ? TOKEN_AND
           : expr_spells(word, length, "or")  ? TOKEN_OR
           : expr_spells(word, length, "not") ? TOKEN_NOT
                                              : TOKEN_NAME;
}

static size_t digit_count(const char *text) { return strspn(text, "0123456789"); }

static const symbol *dotted_word_at(const char *text) {
    for (const symbol *s = dotted_words; *text == '.' && s < dotted_words + COUNT(dotted_words);
         s++)
        if (strncasecmp(text, s->text, strlen(s->text)) == 0)
            return s;
    return NULL;
}

expr_lexer expr_lexer_start(const char *text, cweno_error *error) {
    expr_lexer lexer = {.text = text, .next = text, .error = error};
    for (const char *dot = strchr(text, '.'); dot && !lexer.fortran; dot = strchr(dot + 1, '.')) {
        const symbol *word = dotted_word_at(dot);
        lexer.fortran = word && word->kind >= TOKEN_LESS;
    }
    return lexer;
}

/* The point after the digits in 1.lt.x is the operator's. But 1.or.5 is 1. or .5, unless a
 * comparison shows the text to be Fortran. */
static bool is_decimal_point(const expr_lexer *lexer, const char *place) {
    const symbol *word = dotted_word_at(place);
    if (!word)
        return *place == '.';
    return !lexer->fortran && expr_is_digit(place[strlen(word->text)]);
}

/* Reads "e-3" or "d-3" if it comes next. The value saturates far beyond the range of a double. */
static long long lex_exponent(expr_lexer *lexer) {
    expr_lexer ahead = *lexer;
    if (skip_any(&ahead, (const char *const[]){"e", "E", "d", "D"}, 4) < 0)
        return 0;
    bool negative = skip(&ahead, "-") || skip(&ahead, "\u2212") || skip(&ahead, "\u2013");
    if (!negative)
        skip(&ahead, "+");
    if (!expr_is_digit(*ahead.next))
        return 0;
    long long exponent = 0;
    for (; expr_is_digit(*ahead.next); ahead.next++)
        if (exponent < LLONG_MAX / 100)
            exponent = 10 * exponent + (*ahead.next - '0');
    lexer->next = ahead.next;
    return negative ? -exponent : exponent;
}

/* strtod takes its decimal point from the locale, so it is given 1.25 as "125e-2". */
static double lex_number(expr_lexer *lexer) {
    enum { EXPONENT_ROOM = 24 };
    const char *start = lexer->next;
    size_t whole = digit_count(start);
    const char *decimals = start + whole + is_decimal_point(lexer, start + whole);
    size_t fraction = digit_count(decimals);
    lexer->next = decimals + fraction;
    long long exponent = lex_exponent(lexer) - (long long)fraction;

    char *digits = malloc(whole + fraction + EXPONENT_ROOM);
    if (!digits) {
        expr_fail_memory(lexer);
        return 0;
    }
    memcpy(digits, start, whole);
    memcpy(digits + whole, decimals, fraction);
    (void)snprintf(digits + whole + fraction, EXPONENT_ROOM, "e%lld", exponent);
    double value = strtod(digits, NULL);
    free(digits);

    const char *rest = lexer->next;
    if (isinf(value))
        expr_fail(lexer, start, "the number %.*s is too large; the largest is about 1.8e308",
                  expr_quoted_length(start, (size_t)(rest - start)), start);
    else if (rest[0] == '.' && expr_is_digit(rest[1]))
        expr_fail(lexer, rest, "a number has at most one decimal point, before its exponent");
    return value;
}

static bool lex_superscript(expr_lexer *lexer, double *value) {
    const char *start = lexer->next;
    bool negative = skip_any(lexer, raised_minus, 1) == 0;
    int digit = skip_any(lexer, raised_digits, COUNT(raised_digits));
    if (digit < 0) {
        lexer->next = start;
        return false;
    }
    for (*value = 0; digit >= 0; digit = skip_any(lexer, raised_digits, COUNT(raised_digits)))
        *value = 10 * *value + digit;
    *value = negative ? -*value : *value;
    return true;
}

/* The length of the UTF-8 character that the text starts with, or 0 if it is malformed. */
static int decode(const char *text, uint32_t *code) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned char first = (unsigned char)text[0];
    int length = first < 0x80 ? 1 : first < 0xc0 ? 0 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
    *code = length > 1 ? first & (0xffU >> length) : first;
    for (int k = 1; k < length; k++) {
        if (!is_continuation(text[k]))
            return 0;
        *code = *code << 6 | ((unsigned char)text[k] & 0x3fU);
    }
    bool surrogate = *code >= 0xd800 && *code < 0xe000;
    return *code < least[length] || *code > 0x10ffff || surrogate ? 0 : length;
}

static void refuse_character(expr_lexer *lexer) {
    const char *place = lexer->next;
    uint32_t code;
    int length = decode(place, &code);
    if (length == 0)
        expr_fail(lexer, place, "the byte 0x%02X is not valid UTF-8", (unsigned char)*place);
    else if (code < 0x20 || (code >= 0x7f && code < 0xa0))
        expr_fail(lexer, place, "unexpected control character U+%04X", code);
    else if (length == 1)
        expr_fail(lexer, place, "unexpected character '%c'", *place);
    else
        expr_fail(lexer, place,
                  "unexpected character '%.*s' (U+%04X); names are spelled with a-z, A-Z, digits "
                  "and '_', as in rho",
                  length, place, code);
}

static expr_token_kind lex_symbol(expr_lexer *lexer) {
    const char *place = lexer->next;
    for (const symbol *s = symbols; s < symbols + COUNT(symbols); s++) {
        if (!skip(lexer, s->text))
            continue;
        if (s->advice)
            expr_fail(lexer, place, "'%s' is not an operator; %s", s->text, s->advice);
        return s->kind;
    }
    refuse_character(lexer);
    return TOKEN_FAULT;
}

static expr_token_kind lex_token(expr_lexer *lexer, double *value) {
    const char *start = lexer->next;
    if (*start == '\0')
        return TOKEN_END;
    if (expr_is_digit(start[*start == '.'])) {
        *value = lex_number(lexer);
        return TOKEN_NUMBER;
    }
    const symbol *dotted = dotted_word_at(start);
    if (dotted) {
        lexer->next += strlen(dotted->text);
        return dotted->kind;
    }
    size_t length = expr_word_length(start);
    if (length > 0) {
        lexer->next += length;
        return expr_word_kind(start, length);
    }
    return lex_superscript(lexer, value) ? TOKEN_SUPERSCRIPT : lex_symbol(lexer);
}

/* Reads np.sin as sin. A module has only functions and constants, so np.e is never a user's e. */
static bool lex_module_member(expr_lexer *lexer, expr_token *token) {
    expr_lexer ahead = *lexer;
    if (skip_any(&ahead, modules, COUNT(modules)) < 0 || dotted_word_at(ahead.next - 1))
        return false;
    const char *name = ahead.next;
    size_t length = expr_word_length(name);
    if (length == 0)
        return false;
    lexer->next = name + length;
    *token = (expr_token){TOKEN_NAME, name, length, token->place, M_E};
    if (expr_spells(name, length, "e"))
        token->kind = TOKEN_NUMBER;
    else if (!expr_spells(name, length, "pi") && lexer->next[strspn(lexer->next, " ")] != '(')
        expr_fail(lexer, token->place, "'%.*s' is not known; a module gives pi, e and functions",
                  expr_quoted_length(token->place, (size_t)(lexer->next - token->place)),
                  token->place);
    return true;
}

expr_token expr_lex(expr_lexer *lexer) {
    while (skip_any(lexer, spaces, COUNT(spaces)) >= 0)
        continue;
    expr_token token = {.text = lexer->next, .place = lexer->next};
    if (skip_any(lexer, pi_signs, COUNT(pi_signs)) >= 0) {
        token = (expr_token){TOKEN_NAME, "pi", 2, token.place, 0};
    } else if (!lex_module_member(lexer, &token)) {
        token.kind = lex_token(lexer, &token.value);
        token.length = (size_t)(lexer->next - token.place);
    }
    if (lexer->failed)
        token.kind = TOKEN_FAULT;
    return token;
}
