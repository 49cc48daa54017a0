/* ESRI's ASCII grid: lines of a keyword and a number, and then the rows from north to south. */
#include "api/table/fields.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* Those for y follow those for x. */
typedef enum {
    COUNT,
    CORNER = COUNT + 2,
    CENTRE = CORNER + 2,
    SPACING = CENTRE + 2,
    CELL_SIZE = SPACING + 2,
    NO_DATA,
    KEYWORDS
} keyword;

static const char *const keywords[KEYWORDS] = {"ncols",     "nrows",       "xllcorner", "yllcorner",
                                               "xllcenter", "yllcenter",   "dx",        "dy",
                                               "cellsize",  "NODATA_value"};

typedef struct {
    double values[KEYWORDS];
    size_t lines[KEYWORDS]; /* 0 for one that is absent */
} esri_header;

static int keyword_of(text_field field) {
    static const char *const other_spellings[KEYWORDS] = {
        [CENTRE] = "xllcentre", "yllcentre", [NO_DATA] = "NODATA"};
    const field_string word = field_text(field);
    for (int k = 0; k < KEYWORDS; k++)
        if (strcasecmp(word.text, keywords[k]) == 0 ||
            (other_spellings[k] && strcasecmp(word.text, other_spellings[k]) == 0))
            return k;
    return -1;
}

static void skip_line(field_scanner *scan) {
    for (text_field field; scan->in_line && field_next(scan, &field);)
        continue;
}

/* Passes over a title, to the first line of a keyword and a number. */
static bool find_header(field_scanner *scan) {
    enum { MOST_TITLE_LINES = 20 };
    while (scan->at < scan->end && scan->line <= MOST_TITLE_LINES) {
        field_scanner ahead = *scan;
        text_field word, number;
        if (field_next(&ahead, &word) && keyword_of(word) >= 0 && keyword_of(word) < SPACING &&
            field_next(&ahead, &number) && field_has_digits(number))
            return true;
        skip_line(&ahead);
        *scan = ahead;
    }
    return false;
}

bool table_starts_as_esri(const char *start, const char *end) {
    return find_header(&(field_scanner){start, end, ' ', .line = 1});
}

/* The format has no marks between thousands, so any mark is a decimal one. */
static bool read_value(const table_input *input, text_field field, size_t line, double *value) {
    const bool has_comma = memchr(field.start, ',', (size_t)(field.end - field.start)) != NULL;
    return field_number(input, field, line, &(number_style){.decimal = has_comma ? ',' : '.'},
                        value);
}

static bool read_header(const table_input *input, field_scanner *scan, esri_header *header) {
    for (field_scanner ahead = *scan; ahead.at < ahead.end; *scan = ahead) {
        const size_t line = ahead.line;
        text_field word, number;
        if (!field_next(&ahead, &word))
            continue;
        const int k = keyword_of(word);
        if (k < 0)
            return true;
        if (header->lines[k])
            return table_fail(input, "Line %zu repeats %s.", line, keywords[k]);
        if (!field_next(&ahead, &number) || field_next(&ahead, &word))
            return table_fail(input, "Line %zu: %s takes one number.", line, keywords[k]);
        if (!read_value(input, number, line, &header->values[k]))
            return false;
        if (isnan(header->values[k]) && k != NO_DATA)
            return table_fail(input, "Line %zu: %s takes one number.", line, keywords[k]);
        header->lines[k] = line;
    }
    return true;
}

/* Of two keywords, the one that is given; -1 if neither or both are. */
static int one_of(const table_input *input, const esri_header *header, int first, int second) {
    if (!header->lines[first] != !header->lines[second])
        return header->lines[first] ? first : second;
    table_fail(input, "The header needs either %s or %s%s.", keywords[first], keywords[second],
               header->lines[first] ? ", not both" : "");
    return -1;
}

static bool check_count(const table_input *input, const esri_header *header, int k) {
    const double count = header->values[k];
    if (!header->lines[k])
        return table_fail(input, "The header lacks %s.", keywords[k]);
    return (count >= 1 && count == floor(count)) ||
           table_fail(input, "Line %zu: %s must be a whole number above 0.", header->lines[k],
                      keywords[k]);
}

/* In the order of the file, so y falls. */
static bool make_axis(const table_input *input, const esri_header *header, int a) {
    table_data *table = input->table;
    const int origin = one_of(input, header, CORNER + a, CENTRE + a);
    const int spacing = origin < 0 ? -1 : one_of(input, header, CELL_SIZE, SPACING + a);
    if (spacing < 0 || !table_allocate(input, &table->points[a], header->values[COUNT + a]))
        return false;
    const size_t count = table->counts[a] = (size_t)header->values[COUNT + a];
    const double size = header->values[spacing];
    const double shift = (origin == CORNER + a ? 0.5 : 0) - (input->request->steps ? 0.5 : 0);
    for (size_t k = 0; k < count; k++)
        table->points[a][a ? count - 1 - k : k] =
            header->values[origin] + ((double)k + shift) * size;
    return (size > 0 && fabs(header->values[origin]) + (double)count * size < 1e150 &&
            table_first_disorder(table->points[a], count) == 0) ||
           table_fail(input, "Line %zu: cells cannot have the size %g.", header->lines[spacing],
                      size);
}

/* Programs print the least float with more digits in one place than in another. */
static bool is_no_data(const esri_header *header, double value) {
    const double mark = header->lines[NO_DATA] ? header->values[NO_DATA] : -9999;
    return value == mark || (fabs(mark) > 1e30 && fabs(value - mark) < 1e-5 * fabs(mark));
}

/* Rows may be wrapped, so a line of another length only explains a wrong total. */
static bool read_rows(const table_input *input, field_scanner *scan, const esri_header *header) {
    const table_data *table = input->table;
    const size_t total = table_value_count(table), columns = table->counts[CWENO_AXIS_X];
    size_t count = 0, odd_line = 0, odd_length = 0;
    while (scan->at < scan->end) {
        const size_t line = scan->line, before = count;
        for (text_field field; field_next(scan, &field); count++) {
            double value;
            if (!read_value(input, field, line, &value))
                return false;
            if (count < total)
                table->values[count] = is_no_data(header, value) ? NAN : value;
        }
        if (!odd_line && count > before && count - before != columns) {
            odd_line = line;
            odd_length = count - before;
        }
    }
    if (count == total)
        return true;
    if (odd_line)
        return table_fail(input,
                          "Line %zu has %zu numbers, but ncols is %zu; in all there are %zu, "
                          "not %zu.",
                          odd_line, odd_length, columns, count, total);
    return table_fail(input, "There are %zu rows, but line %zu has nrows = %zu.", count / columns,
                      header->lines[COUNT + 1], table->counts[CWENO_AXIS_Y]);
}

bool table_read_esri(const table_input *input) {
    field_scanner scan = {input->start, input->end, ' ', .line = 1};
    esri_header header = {0};
    if (!find_header(&scan))
        return table_fail(input, "An ESRI grid starts with lines such as \"ncols 200\". Give the "
                                 "contents of the file, and not its name.");
    if (!read_header(input, &scan, &header) || !check_count(input, &header, COUNT) ||
        !check_count(input, &header, COUNT + 1))
        return false;
    const double total = header.values[COUNT] * header.values[COUNT + 1];
    if (!table_within_limit(input, total))
        return false;
    if (total > 1e6 && total > (double)(scan.end - scan.at))
        return table_fail(input,
                          "The text is too short for the %.0f numbers that lines %zu and %zu "
                          "promise.",
                          total, header.lines[COUNT], header.lines[COUNT + 1]);
    return make_axis(input, &header, CWENO_AXIS_X) && make_axis(input, &header, CWENO_AXIS_Y) &&
           table_allocate(input, &input->table->values, total) && read_rows(input, &scan, &header);
}
