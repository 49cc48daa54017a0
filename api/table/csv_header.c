#include "api/table/csv_header.h"

#include <string.h>

enum { MOST_TITLE_LINES = 500, MOST_UNIT_LINES = 2 };

bool csv_next_row(field_scanner *scan, csv_row *row) {
    for (row->count = 0; row->count == 0 && scan->at < scan->end;) {
        row->line = scan->line;
        text_field field;
        for (int k = 0; field_next(scan, &field); k += k < CSV_MOST_COLUMNS) {
            if (k < CSV_MOST_COLUMNS)
                row->fields[k] = field;
            row->count = field.end > field.start ? k + 1 : row->count;
        }
    }
    return row->count > 0;
}

static int kept_count(const csv_row *row) {
    return row->count < CSV_MOST_COLUMNS ? row->count : CSV_MOST_COLUMNS;
}

static bool has_digits_in(const csv_row *row, int column) {
    return column >= 0 && column < kept_count(row) && field_has_digits(row->fields[column]);
}

int csv_count_numbers(const csv_row *row) {
    int count = 0;
    for (int k = 0; k < kept_count(row); k++)
        count += has_digits_in(row, k);
    return count;
}

/* NumPy writes "# t,q". */
static void drop_comment_sign(csv_row *row, char separator) {
    text_field *first = &row->fields[0];
    if (first->start == first->end || *first->start != '#')
        return;
    while (first->start < first->end && (*first->start == '#' || *first->start == ' '))
        first->start++;
    if (separator == ' ' && first->start == first->end && row->count <= CSV_MOST_COLUMNS)
        memmove(first, first + 1, (size_t)--row->count * sizeof *first);
}

/* Between spaces, "time (s)" is one heading. */
static void join_units(csv_row *row) {
    int count = 0;
    for (int k = 0; k < kept_count(row); k++) {
        const text_field field = row->fields[k];
        if (count > 0 && field.end > field.start && strchr("([", *field.start))
            row->fields[count - 1].end = field.end;
        else
            row->fields[count++] = field;
    }
    row->count = count;
}

/* ---- The columns ---- */

static bool is_given(table_column column) { return column.name || column.number; }

static bool answers_to(const csv_row *header, int k, table_column column) {
    return column.name ? k < kept_count(header) &&
                             table_heading_is(field_text(header->fields[k]).text, column.name)
                       : k + 1 == column.number;
}

static bool is_asked_for(const table_request *request, const csv_row *header, int k) {
    bool asked = answers_to(header, k, request->variable);
    for (int a = 0; a < CWENO_AXES; a++)
        asked |= answers_to(header, k, request->axes[a]);
    return asked;
}

/* A column z holds heights, unless the request says that it is an axis. */
static bool holds_axis(const table_request *request, const csv_row *header, int k, int a) {
    if (is_given(request->axes[a]))
        return answers_to(header, k, request->axes[a]);
    return a != CWENO_AXIS_Z && k < kept_count(header) &&
           table_axis_named(field_text(header->fields[k]).text) == a &&
           !is_asked_for(request, header, k);
}

static bool refuse_columns(const table_input *input, const csv_row *header, const csv_row *first,
                           const char *cause, const char *what) {
    const csv_row *shown = header->count ? header : first;
    text_buffer list = {0};
    for (int k = 0; k < kept_count(shown) && list.length < 200; k++)
        text_printf(&list, "%s\"%s\"", k ? ", " : "", field_text(shown->fields[k]).text);
    table_fail(input,
               "Line %zu %s %s. Its columns are %s. Choose with \"t\", \"x\", \"y\", \"z\" or "
               "\"variable\", by heading or by number, as in \"t\": 1.",
               shown->line, cause, what, text_string(&list));
    text_free(&list);
    return false;
}

static bool is_taken(const csv_layout *layout, int k) {
    bool taken = false;
    for (int a = 0; a < CWENO_AXES; a++)
        taken |= layout->columns[a] == k;
    return taken;
}

static bool choose_axes(const table_input *input, const csv_row *header, const csv_row *first,
                        csv_layout *layout) {
    for (int a = 0; a < CWENO_AXES; a++) {
        for (int k = 0; k < layout->width; k++) {
            if (!holds_axis(input->request, header, k, a) || is_taken(layout, k))
                continue;
            if (layout->columns[a] >= 0)
                return refuse_columns(input, header, first, "has two columns for",
                                      table_axis_names[a]);
            layout->columns[a] = k;
        }
        if (layout->columns[a] < 0 && is_given(input->request->axes[a]))
            return refuse_columns(input, header, first, "lacks the column given for",
                                  table_axis_names[a]);
    }
    /* A curve is often headed x, y. */
    if (layout->width == 2 && is_taken(layout, 0) && is_taken(layout, 1) &&
        !is_given(input->request->axes[CWENO_AXIS_Y]))
        layout->columns[CWENO_AXIS_Y] = -1;
    return true;
}

/* A column without a heading is an index, as pandas writes it, and one of words is a remark. */
static bool may_hold_values(const csv_row *header, const csv_row *first, int k) {
    if (k < kept_count(header) && header->fields[k].start == header->fields[k].end)
        return false;
    double value;
    return k >= kept_count(first) || has_digits_in(first, k) ||
           field_number(&(table_input){.fault = &(table_fault){.message = ""}}, first->fields[k], 0,
                        &(number_style){0}, &value);
}

/* The column that is asked for; else the one with the table's name; else the only one left. */
static bool choose_values(const table_input *input, const csv_row *header, const csv_row *first,
                          csv_layout *layout) {
    enum { ASKED_FOR, NAMESAKE, NUMERIC, ANY };
    const table_request *request = input->request;
    const bool given = is_given(request->variable);
    int count = 0;
    for (int rule = given ? ASKED_FOR : NAMESAKE; count == 0 && rule <= (given ? ASKED_FOR : ANY);
         rule++)
        for (int k = 0; k < layout->width; k++) {
            const table_column namesake = {.name = request->name};
            const bool fits = rule == NUMERIC ? may_hold_values(header, first, k)
                              : rule == ANY
                                  ? true
                                  : answers_to(header, k, given ? request->variable : namesake);
            if (fits && !is_taken(layout, k)) {
                layout->columns[CSV_VALUES] = k;
                count++;
            }
        }
    return count == 1 ||
           refuse_columns(input, header, first, count ? "has several columns" : "has no column",
                          given ? "that \"variable\" names" : "that could hold the values");
}

/* ---- The header ---- */

typedef struct {
    csv_row header, first; /* the header has no fields if there is none */
    field_scanner body;
} candidate;

/* What starts the table, from the surest sign down. The last two only serve to word a fault. */
typedef enum {
    HEADED_AXIS,       /* a header that names an axis, over a number in that column */
    HEADED_FAULTY_ROW, /* the same over something else, which is not to pass for a title */
    BARE_AXIS,         /* numbers, and an axis that is given by its number */
    HEADED_NUMBERS,
    BARE_NUMBERS
} start_sign;

static bool is_bare(start_sign sign) { return sign == BARE_AXIS || sign == BARE_NUMBERS; }

static bool shows(const table_request *request, start_sign sign, char separator,
                  const candidate *found) {
    const csv_row *header = &found->header, *first = &found->first;
    const bool must_align = separator == ' ' || sign == HEADED_FAULTY_ROW;
    if (is_bare(sign) ? csv_count_numbers(first) < 2
                      : header->count < 2 || (must_align && header->count != first->count))
        return false;
    if (sign >= HEADED_NUMBERS)
        return csv_count_numbers(first) > 1;
    for (int k = 0; k < kept_count(first); k++)
        for (int a = 0; a < CWENO_AXES; a++)
            if ((sign == HEADED_FAULTY_ROW || has_digits_in(first, k)) &&
                holds_axis(request, header, k, a))
                return true;
    return false;
}

/* Lines of units may lie between the header and the first row with numbers. */
static bool find_start(const table_input *input, start_sign sign, char separator,
                       candidate *found) {
    field_scanner scan = {input->start, input->end, separator, .line = 1};
    field_scanner words[MOST_UNIT_LINES + 1] = {0};
    int word_rows = 0;
    for (found->body = scan; scan.line < MOST_TITLE_LINES && csv_next_row(&scan, &found->first);
         found->body = scan) {
        if (csv_count_numbers(&found->first) == 0) {
            memmove(words + 1, words, MOST_UNIT_LINES * sizeof *words);
            words[0] = found->body;
            word_rows += word_rows <= MOST_UNIT_LINES;
            continue;
        }
        for (int k = 0; !is_bare(sign) && k < word_rows && csv_next_row(&words[k], &found->header);
             k++) {
            drop_comment_sign(&found->header, separator);
            if (separator == ' ')
                join_units(&found->header);
            if (shows(input->request, sign, separator, found))
                return true;
        }
        word_rows = found->header.count = 0;
        if (is_bare(sign) && shows(input->request, sign, separator, found))
            return true;
    }
    return false;
}

/* Without a header to tell, the commas in "0,5 1,5" are decimal ones. */
static bool find_any_start(const table_input *input, start_sign from, start_sign to,
                           candidate *found) {
    for (start_sign sign = from; sign <= to; sign++)
        for (const char *separator = is_bare(sign) ? ";\t| ," : ";\t|, "; *separator; separator++)
            if (find_start(input, sign, *separator, found))
                return true;
    return false;
}

bool csv_find_layout(const table_input *input, csv_layout *layout) {
    candidate found;
    const csv_row *header = &found.header, *first = &found.first;
    if (table_starts_as_esri(input->start, input->end))
        return table_fail(input, "This is an ESRI grid. Give it as \"asc\".");
    if (!find_any_start(input, HEADED_AXIS, BARE_AXIS, &found))
        return find_any_start(input, HEADED_NUMBERS, BARE_NUMBERS, &found)
                   ? refuse_columns(input, header, first, "names no column", "t, x or y")
                   : table_fail(input, "The text has no rows of numbers. Give the contents of a "
                                       "file, with a header such as \"t,q\", and not its name.");
    const csv_row *widest = header->count ? header : first;
    if (widest->count > CSV_MOST_COLUMNS)
        return table_fail(input, "Line %zu has more than %d columns.", widest->line,
                          CSV_MOST_COLUMNS);
    *layout = (csv_layout){found.body, widest->count, widest->line, {-1, -1, -1, -1, -1}};
    return choose_axes(input, header, first, layout) && choose_values(input, header, first, layout);
}
