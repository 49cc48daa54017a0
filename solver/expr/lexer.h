/* UTF-8 text to tokens, with the symbols that people paste from papers and from other languages. */
#ifndef CWENO_EXPR_LEXER_H
#define CWENO_EXPR_LEXER_H

#include "cweno.h"

typedef enum {
    TOKEN_FAULT, /* the error is set */
    TOKEN_END,
    TOKEN_NUMBER,
    TOKEN_NAME,
    TOKEN_SUPERSCRIPT, /* a whole exponent, with its value */
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_COMMA,
    TOKEN_QUESTION,
    TOKEN_COLON,
    TOKEN_PLUS,
    TOKEN_MINUS,
    TOKEN_TIMES,
    TOKEN_OVER,
    TOKEN_POWER,
    TOKEN_BANG,
    TOKEN_NOT,
    TOKEN_AND,
    TOKEN_OR,
    TOKEN_AMPERSAND,
    TOKEN_BAR,
    TOKEN_LESS, /* the comparisons come last */
    TOKEN_AT_MOST,
    TOKEN_GREATER,
    TOKEN_AT_LEAST,
    TOKEN_EQUAL,
    TOKEN_UNEQUAL
} expr_token_kind;

typedef struct {
    expr_token_kind kind;
    const char *text; /* a name's usual spelling; otherwise as typed */
    size_t length;
    const char *place;
    double value;
} expr_token;

typedef struct {
    const char *text, *next;
    cweno_error *error;
    bool failed;
    bool fortran; /* the text has a comparison such as .lt. */
} expr_lexer;

expr_lexer expr_lexer_start(const char *text, cweno_error *error);
expr_token expr_lex(expr_lexer *lexer);

/* Reports a fault at a place in the text, unless one has been reported already. */
void expr_fail(expr_lexer *lexer, const char *place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void expr_fail_memory(expr_lexer *lexer);

/* The two arguments of "%.*s" that quote a token, cut short if it is long. */
#define EXPR_QUOTE(token) expr_quoted_length((token).text, (token).length), (token).text
int expr_quoted_length(const char *text, size_t length);

bool expr_spells(const char *text, size_t length, const char *word);
bool expr_is_digit(char c);
/* The length of the name or keyword that the text starts with, or 0. */
size_t expr_word_length(const char *text);
/* TOKEN_NAME unless the word is a keyword. */
expr_token_kind expr_word_kind(const char *word, size_t length);

#endif
