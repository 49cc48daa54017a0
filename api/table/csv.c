/* A row for each point: its coordinates and its value. */
#include "api/table/csv_header.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LINES = CSV_VALUES + 1, LISTS };

typedef struct {
    double *lists[LISTS]; /* by axis, then the values, then the lines that they are on */
    size_t count, capacity;
} csv_points;

static bool is_read(const csv_layout *layout, int list) {
    return list == LINES || layout->columns[list] >= 0;
}

static bool make_room(const table_input *input, const csv_layout *layout, csv_points *rows) {
    if (!table_within_limit(input, (double)rows->count + 1))
        return false;
    if (rows->count < rows->capacity)
        return true;
    rows->capacity = 2 * rows->capacity + 64;
    for (int list = 0; list < LISTS; list++)
        if (is_read(layout, list) &&
            !table_allocate(input, &rows->lists[list], (double)rows->capacity))
            return false;
    return true;
}

static bool read_row(const table_input *input, const csv_layout *layout, const csv_row *row,
                     number_style *style, csv_points *rows) {
    const char separator = layout->body.separator;
    if (row->count > layout->width || (separator == ' ' && row->count < layout->width))
        return table_fail(input, "Line %zu has %d column%s, but line %zu has %d.%s", row->line,
                          row->count, row->count == 1 ? "" : "s", layout->width_line, layout->width,
                          separator == ',' ? " Decimal commas need semicolons between columns."
                                           : "");
    if (!make_room(input, layout, rows))
        return false;
    for (int list = 0; list <= CSV_VALUES; list++) {
        const int column = layout->columns[list];
        double value = NAN;
        if (column < 0)
            continue;
        if (column < row->count &&
            !field_number(input, row->fields[column], row->line, style, &value))
            return false;
        if (isnan(value) && list != CSV_VALUES)
            return table_fail(input, "Line %zu has no %s.", row->line, table_axis_names[list]);
        rows->lists[list][rows->count] = value;
    }
    rows->lists[LINES][rows->count++] = (double)row->line;
    return true;
}

/* A spreadsheet's errors, such as #REF!, start as comments do, but stand beside numbers. */
static bool is_comment(const csv_row *row) {
    const text_field first = row->fields[0];
    if (first.end == first.start || *first.start != '#')
        return false;
    return first.end == first.start + 1 || strchr(" 0123456789", first.start[1]) ||
           csv_count_numbers(row) == 0;
}

static bool read_rows(const table_input *input, const csv_layout *layout, number_style *style,
                      csv_points *rows) {
    field_scanner scan = layout->body;
    csv_row row;
    for (rows->count = 0; csv_next_row(&scan, &row);)
        if (!is_comment(&row) && !read_row(input, layout, &row, style, rows))
            return false;
    return rows->count > 0 || table_fail(input, "The text has no rows of numbers.");
}

/* 1,234 has two readings. The file's other numbers decide; else semicolons go with decimal commas,
 * and other separators with points. */
static bool read_numbers(const table_input *input, const csv_layout *layout, csv_points *rows) {
    number_style style = {.decimal = input->request->decimal};
    if (!read_rows(input, layout, &style, rows))
        return false;
    if (!style.doubtful_line)
        return true;
    const char usual = layout->body.separator == ';' ? ',' : '.';
    const field_string doubtful = field_text(style.doubtful);
    if (!style.decimal && !strchr(doubtful.text, usual))
        return table_fail(
            input,
            "Line %zu: the mark in \"%s\" may be a decimal mark or set off thousands. "
            "Say which, with \"decimal\": \".\" or \",\".",
            style.doubtful_line, doubtful.text);
    if (!style.decimal)
        style.decimal = usual;
    return read_rows(input, layout, &style, rows);
}

/* ---- From rows to a table ---- */

static bool take_series(const table_input *input, int a, csv_points *rows) {
    const double *points = rows->lists[a];
    const size_t k = table_first_disorder(points, rows->count);
    if (k > 0)
        return table_fail(input,
                          "Line %.0f has %s = %.15g, after %.15g. Sort the rows, and give each "
                          "point once; for jumps, use \"interpolation\": \"step\".",
                          rows->lists[LINES][k], table_axis_names[a], points[k], points[k - 1]);
    input->table->counts[a] = rows->count;
    input->table->points[a] = rows->lists[a];
    input->table->values = rows->lists[CSV_VALUES];
    rows->lists[a] = rows->lists[CSV_VALUES] = NULL;
    return true;
}

static int compare_numbers(const void *first, const void *second) {
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

static bool find_points(const table_input *input, int a, const csv_points *rows) {
    table_data *table = input->table;
    if (!table_allocate(input, &table->points[a], (double)rows->count))
        return false;
    double *points = memcpy(table->points[a], rows->lists[a], rows->count * sizeof *points);
    qsort(points, rows->count, sizeof *points, compare_numbers);
    for (size_t k = 0; k < rows->count; k++)
        if (k == 0 || points[k] != points[table->counts[a] - 1])
            points[table->counts[a]++] = points[k];
    return table_allocate(input, &table->points[a], (double)table->counts[a]);
}

static size_t place_of(const table_data *table, const csv_points *rows, size_t k) {
    size_t place = 0;
    for (int a = CWENO_AXES - 1; a >= 0; a--) {
        if (!rows->lists[a])
            continue;
        const double *point = bsearch(&rows->lists[a][k], table->points[a], table->counts[a],
                                      sizeof *point, compare_numbers);
        place = place * table->counts[a] + (size_t)(point - table->points[a]);
    }
    return place;
}

/* The rows may come in any order. Programs leave out the points that have no value. */
static bool arrange_grid(const table_input *input, const csv_points *rows) {
    table_data *table = input->table;
    double total = 1;
    for (int a = 0; a < CWENO_AXES; a++) {
        if (rows->lists[a] && !find_points(input, a, rows))
            return false;
        total *= rows->lists[a] ? (double)table->counts[a] : 1;
    }
    if (total > 4.0 * (double)rows->count)
        return table_fail(input,
                          "The %zu rows are scattered points: their coordinates make a grid of "
                          "%.0f. Interpolate them to a grid first.",
                          rows->count, total);
    if (!table_within_limit(input, total) || !table_allocate(input, &table->values, total))
        return false;
    const size_t count = (size_t)total;
    for (size_t k = 0; k < count; k++)
        table->values[k] = INFINITY; /* which no row has */
    for (size_t k = 0; k < rows->count; k++) {
        double *value = &table->values[place_of(table, rows, k)];
        if (!isinf(*value))
            return table_fail(input, "Line %.0f repeats the coordinates of an earlier line.",
                              rows->lists[LINES][k]);
        *value = rows->lists[CSV_VALUES][k];
    }
    for (size_t k = 0; k < count; k++)
        table->values[k] = isinf(table->values[k]) ? NAN : table->values[k];
    return true;
}

bool table_read_csv(const table_input *input) {
    csv_layout layout;
    csv_points rows = {0};
    if (!csv_find_layout(input, &layout))
        return false;
    int axes = 0, last = 0;
    for (int a = 0; a < CWENO_AXES; a++)
        if (layout.columns[a] >= 0) {
            axes++;
            last = a;
        }
    const bool read =
        (axes > 0 || table_fail(input, "Line %zu names no column t, x or y.", layout.width_line)) &&
        read_numbers(input, &layout, &rows) &&
        (axes == 1 ? take_series(input, last, &rows) : arrange_grid(input, &rows));
    for (int list = 0; list < LISTS; list++)
        free(rows.lists[list]);
    return read;
}
