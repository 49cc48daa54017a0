#include "api/table/fields.h"

#include "api/text/utf8.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_digit(char character) { return character >= '0' && character <= '9'; }
static bool ends_line(char character) { return character == '\n' || character == '\r'; }

/* The length of `word` if the text goes on with it, or else 0. */
static size_t length_if(const char *at, const char *end, const char *word) {
    const size_t length = strlen(word);
    return (size_t)(end - at) >= length && memcmp(at, word, length) == 0 ? length : 0;
}

static size_t space_at(const char *at, const char *end) {
    if (at >= end || (unsigned char)*at < 0x80)
        return at < end && (*at == ' ' || *at == '\t');
    return length_if(at, end, "\u00A0") + length_if(at, end, "\u202F") +
           length_if(at, end, "\u2009") + length_if(at, end, "\u200B") +
           length_if(at, end, "\uFEFF");
}

/* ---- Fields ---- */

static bool at_separator(const field_scanner *scan) {
    return scan->separator == ' ' ? *scan->at == ' ' || *scan->at == '\t'
                                  : *scan->at == scan->separator;
}

static void skip_spaces(field_scanner *scan) {
    for (size_t length; (length = space_at(scan->at, scan->end)); scan->at += length)
        if (scan->separator != ' ' && at_separator(scan))
            return;
}

static text_field trimmed(text_field field) {
    for (size_t length; (length = space_at(field.start, field.end));)
        field.start += length;
    for (ptrdiff_t back = 1; back <= 3 && field.end - field.start >= back; back++)
        if (space_at(field.end - back, field.end) == (size_t)back) {
            field.end -= back;
            back = 0;
        }
    return field;
}

/* A quote that is never closed, or is followed by more text, is an ordinary character. */
static bool take_quoted(field_scanner *scan, text_field *field) {
    field_scanner after = *scan;
    for (after.at++; after.at < after.end; after.at++) {
        after.line += *after.at == '\n';
        if (*after.at == '"' && !length_if(after.at, after.end, "\"\""))
            break;
        after.at += *after.at == '"';
    }
    if (after.at >= after.end)
        return false;
    *field = (text_field){scan->at + 1, after.at++};
    if (after.separator != ' ')
        skip_spaces(&after);
    if (after.at < after.end && !ends_line(*after.at) && !at_separator(&after))
        return false;
    *scan = after;
    return true;
}

bool field_next(field_scanner *scan, text_field *field) {
    skip_spaces(scan);
    if (scan->at == scan->end || ends_line(*scan->at)) {
        const size_t both = length_if(scan->at, scan->end, "\r\n");
        scan->line += scan->at < scan->end;
        scan->at += both ? both : scan->at < scan->end;
        scan->in_line = false;
        return false;
    }
    if (scan->in_line && scan->separator != ' ') {
        scan->at++;
        skip_spaces(scan);
    }
    scan->in_line = true;
    if (scan->at == scan->end || *scan->at != '"' || !take_quoted(scan, field)) {
        field->start = scan->at;
        while (scan->at < scan->end && !ends_line(*scan->at) && !at_separator(scan))
            scan->at++;
        field->end = scan->at;
    }
    *field = trimmed(*field);
    return true;
}

field_string field_text(text_field field) {
    field_string string = {""};
    const size_t length = (size_t)(field.end - field.start), room = sizeof string.text - 1;
    if (length > 0)
        memcpy(string.text, field.start, length < room ? length : room);
    string.text[utf8_prefix(string.text, room - 1)] = '\0';
    return string;
}

/* ---- Numbers ---- */

static size_t minus_at(const char *at, const char *end) {
    if (at >= end || (unsigned char)*at < 0x80)
        return at < end && *at == '-';
    return length_if(at, end, "\u2212") + length_if(at, end, "\u2013");
}

static const char *after_sign(const char *at, const char *end) {
    return at + (at < end && *at == '+' ? 1 : minus_at(at, end));
}

bool field_has_digits(text_field field) {
    const char *at = after_sign(field.start, field.end);
    at += at < field.end && (*at == '.' || *at == ',');
    return at < field.end && is_digit(*at);
}

static bool means_missing(text_field field) {
    static const char *const words[] = {"", "NA", "NaN", "-NaN", "N/A", "#N/A", "null", "-"};
    for (size_t k = 0; k < sizeof words / sizeof *words; k++)
        if (strcasecmp(field_text(field).text, words[k]) == 0)
            return true;
    return false;
}

enum { MOST_MARKS = 8, LONGEST_NUMBER = 400 };

/* Runs of digits, with a mark after each but the last: '.', ',' or, for a space or an apostrophe,
 * ' '. */
typedef struct {
    text_field runs[MOST_MARKS + 1], exponent;
    char marks[MOST_MARKS];
    int mark_count;
    bool negative, negative_exponent;
} numeral;

static text_field take_digits(const char **at, const char *end) {
    text_field run = {*at, *at};
    while (run.end < end && is_digit(*run.end))
        run.end++;
    *at = run.end;
    return run;
}

static bool split_numeral(text_field field, numeral *parts) {
    const char *at = after_sign(field.start, field.end), *end = field.end;
    parts->negative = minus_at(field.start, end) > 0;
    parts->mark_count = 0;
    parts->exponent = (text_field){end, end};
    parts->negative_exponent = false;
    for (;;) {
        parts->runs[parts->mark_count] = take_digits(&at, end);
        if (at == end || parts->mark_count == MOST_MARKS)
            break;
        const bool is_point = *at == '.' || *at == ',';
        const size_t length =
            is_point || *at == '\'' ? 1 : space_at(at, end) + length_if(at, end, "\u2019");
        if (length == 0)
            break;
        parts->marks[parts->mark_count++] = (char)(is_point ? *at : ' ');
        at += length;
    }
    if (at < end && strchr("eEdD", *at)) {
        parts->negative_exponent = minus_at(at + 1, end) > 0;
        at = after_sign(at + 1, end);
        parts->exponent = take_digits(&at, end);
        return at == end && parts->exponent.end > parts->exponent.start;
    }
    return at == end;
}

/* Whether the first so many marks can set off thousands. */
static bool groups_thousands(const numeral *parts, int marks) {
    const ptrdiff_t leading = parts->runs[0].end - parts->runs[0].start;
    bool groups = leading >= 1 && leading <= 3 && *parts->runs[0].start != '0' &&
                  parts->exponent.start == parts->exponent.end;
    for (int k = 0; k < marks; k++)
        groups &= parts->marks[k] == parts->marks[0] &&
                  parts->runs[k + 1].end - parts->runs[k + 1].start == 3;
    return marks == 0 || groups;
}

static char *copy_run(char *to, text_field run) {
    memcpy(to, run.start, (size_t)(run.end - run.start));
    return to + (run.end - run.start);
}

static double value_of(const numeral *parts, bool has_fraction) {
    char text[LONGEST_NUMBER + 8], *at = text;
    for (int k = 0; k <= parts->mark_count; k++) {
        if (has_fraction && k == parts->mark_count)
            *at++ = '.';
        at = copy_run(at, parts->runs[k]);
    }
    if (parts->exponent.end > parts->exponent.start) {
        *at++ = 'e';
        *at++ = parts->negative_exponent ? '-' : '+';
        at = copy_run(at, parts->exponent);
    }
    *at = '\0';
    return parts->negative ? -strtod(text, NULL) : strtod(text, NULL);
}

static bool refuse_text(const table_input *input, text_field field, size_t line) {
    const field_string shown = field_text(field);
    const bool is_date =
        is_digit(shown.text[0]) && field.end[-1] != '-' &&
        (strpbrk(shown.text, ":/-") || strchr(shown.text, '.') != strrchr(shown.text, '.'));
    return table_fail(input, "Line %zu: \"%s\" is not a number.%s", line, shown.text,
                      is_date ? " Give a date or a time of day as the time since the run's start."
                              : "");
}

static bool note_decimal(const table_input *input, text_field field, size_t line,
                         number_style *style, char decimal) {
    if (!style->decimal) {
        style->decimal = decimal;
        style->line = line;
    }
    const char *word = style->decimal == '.' ? "point" : "comma";
    if (style->decimal == decimal)
        return true;
    if (style->line == 0)
        return table_fail(input, "Line %zu: \"%s\" is not a number with a decimal %s.", line,
                          field_text(field).text, word);
    return table_fail(input,
                      "Line %zu: \"%s\" has another decimal mark than line %zu, which has a %s. "
                      "Use one throughout.",
                      line, field_text(field).text, style->line, word);
}

bool field_number(const table_input *input, text_field field, size_t line, number_style *style,
                  double *value) {
    numeral parts;
    *value = NAN;
    if (!field_has_digits(field))
        return means_missing(field) || refuse_text(input, field, line);
    if (field.end - field.start > LONGEST_NUMBER || !split_numeral(field, &parts))
        return refuse_text(input, field, line);
    const int marks = parts.mark_count;
    const char last = (char)(marks ? parts.marks[marks - 1] : ' ');
    const bool can_be_whole = groups_thousands(&parts, marks);
    bool has_fraction = last != ' ' && (marks == 1 || parts.marks[0] != last) &&
                        groups_thousands(&parts, marks - 1);
    if (!can_be_whole && !has_fraction)
        return refuse_text(input, field, line);
    if (can_be_whole && has_fraction) {
        has_fraction = !style->decimal || style->decimal == last;
        if (!style->decimal && !style->doubtful_line) {
            style->doubtful = field;
            style->doubtful_line = line;
        }
    } else if (last != ' ' && !note_decimal(input, field, line, style,
                                            has_fraction == (last == '.') ? '.' : ',')) {
        return false;
    }
    *value = value_of(&parts, has_fraction);
    return isfinite(*value) || table_fail(input, "Line %zu: %s is too large for a double.", line,
                                          field_text(field).text);
}
