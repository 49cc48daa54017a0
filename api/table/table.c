#include "api/table/formats.h"

#include "api/text/encoding.h"
#include "api/text/utf8.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *const table_axis_names[] = {"x", "y", "z", "t", NULL};

/* ---- For the formats ---- */

bool table_fail(const table_input *input, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(input->fault->message, sizeof input->fault->message, format, arguments);
    va_end(arguments);
    return false;
}

bool table_no_memory(const table_input *input) {
    input->fault->no_memory = true;
    return table_fail(input, "There is not enough memory for the table.");
}

bool table_within_limit(const table_input *input, double values) {
    const size_t most = input->request->most_values;
    if (values <= (most && most < INT32_MAX ? (double)most : INT32_MAX))
        return true;
    input->fault->too_many = values;
    return table_fail(input, "%.0f values are too many for a table.", values);
}

bool table_allocate(const table_input *input, double **numbers, double count) {
    double *larger = count <= (double)(SIZE_MAX / 16)
                         ? realloc(*numbers, ((size_t)count + 1) * sizeof *larger)
                         : NULL;
    if (!larger)
        return table_no_memory(input);
    *numbers = larger;
    return true;
}

bool table_heading_is(const char *heading, const char *name) {
    const size_t length = strlen(name);
    if (strncasecmp(heading, name, length) != 0)
        return false;
    const char *rest = heading + length + strspn(heading + length, " ");
    return !*rest || strchr("([/,", *rest) || strcasecmp(rest, "_s") == 0 ||
           strcasecmp(rest, "_m") == 0;
}

int table_axis_named(const char *heading) {
    static const char *const others[CWENO_AXES] = {"easting", "northing", "z", "time"};
    for (int a = 0; a < CWENO_AXES; a++)
        if (table_heading_is(heading, table_axis_names[a]) || table_heading_is(heading, others[a]))
            return a;
    return -1;
}

/* ---- From bytes to text ---- */

static bool is_utf8(const char *bytes, size_t size) {
    uint32_t code;
    for (size_t at = 0, length = 1; at < size; at += length) {
        length = (unsigned char)bytes[at] < 0x80 ? 1 : utf8_decode(bytes + at, size - at, &code);
        if (length == 0)
            return false;
    }
    return true;
}

/* Digits and separators are the same in every code page, so taking one for Latin-1 can only
 * misspell a heading. */
static bool decode(table_input *input, text_buffer *utf8) {
    const unsigned char *bytes = (const unsigned char *)input->start;
    const size_t size = (size_t)(input->end - input->start);
    const encoding form = encoding_detect(bytes, size);
    bool whole = true;
    if (size >= 3 && memcmp(bytes, "\uFEFF", 3) == 0)
        input->start += 3;
    if (form.unit > 1)
        whole = encoding_to_utf8(utf8, bytes, size, form);
    else if (!is_utf8(input->start, (size_t)(input->end - input->start)))
        for (const char *at = input->start; at < input->end; at++)
            utf8_append(utf8, (unsigned char)*at);
    if (utf8->failed)
        return table_no_memory(input);
    if (utf8->data) {
        input->start = utf8->data + (strncmp(utf8->data, "\uFEFF", 3) == 0 ? 3 : 0);
        input->end = utf8->data + utf8->length;
    }
    while (input->end > input->start && (input->end[-1] == '\x1A' || input->end[-1] == '\0'))
        input->end--; /* as old programs end a file */
    if (memchr(input->start, '\0', (size_t)(input->end - input->start)))
        return table_fail(input, "This is not text. Save a workbook as CSV, and a GeoTIFF as an "
                                 "ESRI ASCII grid; unpack an archive.");
    return whole ||
           table_fail(input, "The text is UTF-%zu, but is damaged or cut short.", 8 * form.unit);
}

static bool starts_with(const char *bytes, size_t size, const char *mark) {
    return size >= strlen(mark) && memcmp(bytes, mark, strlen(mark)) == 0;
}

table_format table_format_of(const char *bytes, size_t size) {
    enum { ENOUGH = 4096 };
    if (starts_with(bytes, size, "\x93NUMPY"))
        return TABLE_NPY;
    if (starts_with(bytes, size, "\x89HDF") ||
        (starts_with(bytes, size, "CDF") && size > 3 && bytes[3] >= 1 && bytes[3] <= 5))
        return TABLE_NETCDF;
    table_input head = {bytes, bytes + (size < ENOUGH ? size : ENOUGH),
                        .fault = &(table_fault){.message = ""}};
    text_buffer utf8 = {0};
    decode(&head, &utf8);
    const bool is_esri = table_starts_as_esri(head.start, head.end);
    text_free(&utf8);
    return is_esri ? TABLE_ESRI : TABLE_CSV;
}

bool table_read(table_format format, const char *bytes, size_t size, const table_request *request,
                table_data *table, table_fault *fault) {
    static bool (*const readers[TABLE_FORMATS])(const table_input *) = {
        table_read_csv, table_read_esri, table_read_npy, table_read_netcdf};
    *table = (table_data){0};
    table_input input = {bytes, bytes + size, request, table, fault};
    text_buffer utf8 = {0};
    const bool is_text = format == TABLE_CSV || format == TABLE_ESRI;
    const bool read = (!is_text || decode(&input, &utf8)) && readers[format](&input);
    text_free(&utf8);
    if (read)
        table_make_rising(table);
    else
        table_free(table);
    return read;
}

/* ---- Tables ---- */

void table_free(table_data *table) {
    for (int a = 0; a < CWENO_AXES; a++)
        free(table->points[a]);
    free(table->values);
    *table = (table_data){0};
}

size_t table_value_count(const table_data *table) {
    size_t count = 1;
    for (int a = 0; a < CWENO_AXES; a++)
        count *= table->counts[a] ? table->counts[a] : 1;
    return count;
}

/* Of `count` runs, each of `length` numbers. */
static void reverse_runs(double *numbers, size_t count, size_t length) {
    for (size_t run = 0; run < count / 2; run++)
        for (size_t k = 0; k < length; k++) {
            double *a = numbers + run * length + k, *b = numbers + (count - 1 - run) * length + k;
            const double kept = *a;
            *a = *b;
            *b = kept;
        }
}

void table_make_rising(table_data *table) {
    const size_t total = table_value_count(table);
    size_t stride = 1;
    for (int a = 0; a < CWENO_AXES; a++) {
        const size_t count = table->counts[a];
        if (count > 1 && table->points[a][0] > table->points[a][1]) {
            reverse_runs(table->points[a], count, 1);
            for (size_t first = 0; first < total; first += count * stride)
                reverse_runs(table->values + first, count, stride);
        }
        stride *= count ? count : 1;
    }
}

size_t table_first_disorder(const double *points, size_t count) {
    for (size_t k = 1; k < count; k++)
        if (!(points[0] < points[1] ? points[k - 1] < points[k] : points[k - 1] > points[k]))
            return k;
    return 0;
}
