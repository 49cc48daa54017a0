/* Splits text into lines and fields, and reads numbers as spreadsheets write them. */
#ifndef CWENO_TABLE_FIELDS_H
#define CWENO_TABLE_FIELDS_H

#include "api/table/formats.h"

typedef struct {
    const char *start, *end; /* without its quotes, or the spaces around it */
} text_field;

typedef struct {
    const char *at, *end;
    char separator; /* ' ' is any run of spaces and tabs */
    size_t line;    /* that `at` is on, from 1 */
    bool in_line;
} field_scanner;

/* Returns false at the end of a line, and is then at the start of the next. */
bool field_next(field_scanner *scan, text_field *field);

/* Cut short if it is long. */
typedef struct {
    char text[128];
} field_string;
field_string field_text(text_field field);

/* Whether it starts as a number or a date does. */
bool field_has_digits(text_field field);

/* What the numbers so far say of the decimal mark. */
typedef struct {
    char decimal;         /* 0 while it is unknown */
    size_t line;          /* that showed it; 0 if it was given */
    text_field doubtful;  /* the first, such as 1,234, that was read while it was unknown */
    size_t doubtful_line; /* 0 if there is none */
} number_style;

/* An empty field, or a word such as NA, is NaN. While the decimal mark is unknown, a lone mark is
 * taken for it. */
bool field_number(const table_input *input, text_field field, size_t line, number_style *style,
                  double *value);

#endif
