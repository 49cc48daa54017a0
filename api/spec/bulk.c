#include "api/spec/bulk.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_INLINE_NUMBERS = 64 };

/* A stored array is {"$array":"NAME","rows":R,"columns":C}. No key of a spec starts with $, and a
 * quote within a string is escaped, so a search for the opening finds nothing else. */
#define NAME_KEY "$array"
static const char opening[] = "{\"" NAME_KEY "\":";

static size_t number_count(size_t rows, size_t columns) { return rows ? rows * columns : columns; }

static void write_link(json_writer *json, const char *key, const char *job_id) {
    text_buffer href = {0};
    text_printf(&href, "/v1/jobs/%s/spec", job_id);
    json->out->failed |= href.failed;
    json_begin_object(json, key);
    json_string(json, "href", text_string(&href));
    json_end_object(json);
    text_free(&href);
}

static void write_name(json_writer *json, const char *key, const double *values, size_t rows,
                       size_t columns, const spec_array_store *arrays) {
    const char *name = json->out->failed
                           ? NULL
                           : arrays->keep(arrays->context, values, number_count(rows, columns));
    json->out->failed |= !name;
    json_begin_object(json, key);
    json_string(json, NAME_KEY, name);
    json_integer(json, "rows", (int64_t)rows);
    json_integer(json, "columns", (int64_t)columns);
    json_end_object(json);
}

static void write_numbers(json_writer *json, const char *key, const double *values, size_t rows,
                          size_t columns) {
    if (rows == 0) {
        json_numbers(json, key, values, columns);
        return;
    }
    json_begin_array(json, key);
    for (size_t row = 0; row < rows; row++)
        json_numbers(json, NULL, values + row * columns, columns);
    json_end_array(json);
}

void bulk_write(json_writer *json, const char *key, const double *values, size_t rows,
                size_t columns, const bulk_form *form) {
    if (!form || number_count(rows, columns) <= MAX_INLINE_NUMBERS)
        write_numbers(json, key, values, rows, columns);
    else if (form->job_id)
        write_link(json, key, form->job_id);
    else
        write_name(json, key, values, rows, columns, form->arrays);
}

bool bulk_read(spec_reader *reader, const spec_node *node, size_t count, const double **values) {
    const spec_array_store *arrays = &reader->spec->arrays;
    const char *name = cJSON_GetStringValue(json_member(node->json, NAME_KEY));
    if (!name || !arrays->find)
        return false;
    *values = arrays->find(arrays->context, name, count);
    if (!*values)
        refuse(reader, node, "The stored array %s cannot be read.", json_quote_string(name).text);
    return true;
}

static bool read_size(const cJSON *object, const char *key, size_t *size) {
    double value = cJSON_GetNumberValue(json_member(object, key));
    bool sound = value >= 0 && value <= INT32_MAX;
    *size = sound ? (size_t)value : 0;
    return sound;
}

static bool spell_out(text_buffer *out, const char *text, size_t length,
                      const spec_array_store *arrays) {
    cJSON *object = json_read(text, length, NULL, NULL);
    const char *name = cJSON_GetStringValue(json_member(object, NAME_KEY));
    size_t rows = 0, columns = 0;
    bool sound = name && read_size(object, "rows", &rows) && read_size(object, "columns", &columns);
    const double *values =
        sound ? arrays->find(arrays->context, name, number_count(rows, columns)) : NULL;
    if (values)
        write_numbers(&(json_writer){.out = out}, NULL, values, rows, columns);
    cJSON_Delete(object);
    return values != NULL;
}

/* On the text, so that what an earlier version stored comes back as it was. */
char *spec_unpack(const char *packed, const spec_array_store *arrays) {
    text_buffer out = {0};
    for (const char *start; (start = strstr(packed, opening));) {
        const char *end = strchr(start, '}');
        text_append(&out, packed, (size_t)(start - packed));
        if (!end || !spell_out(&out, start, (size_t)(end + 1 - start), arrays)) {
            text_free(&out);
            return NULL;
        }
        packed = end + 1;
    }
    text_add(&out, packed);
    return text_take(&out);
}
