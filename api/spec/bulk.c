#include "api/spec/bulk.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_INLINE_NUMBERS = 64 };

/* A stored array is {"$array":"NAME","rows":R,"columns":C}, and perhaps "layers". No key of a spec
 * starts with $, and a quote within a string is escaped, so a search for the opening finds nothing
 * else. */
#define NAME_KEY "$array"
static const char opening[] = "{\"" NAME_KEY "\":";

static size_t number_count(bulk_shape shape) {
    return (shape.layers ? shape.layers : 1) * (shape.rows ? shape.rows : 1) * shape.columns;
}

static void write_link(json_writer *json, const char *key, const char *job_id) {
    text_buffer href = {0};
    text_printf(&href, "/v1/jobs/%s/spec", job_id);
    json->out->failed |= href.failed;
    json_begin_object(json, key);
    json_string(json, "href", text_string(&href));
    json_end_object(json);
    text_free(&href);
}

static void write_name(json_writer *json, const char *key, const double *values, bulk_shape shape,
                       const spec_array_store *arrays) {
    const char *name =
        json->out->failed ? NULL : arrays->keep(arrays->context, values, number_count(shape));
    json->out->failed |= !name;
    json_begin_object(json, key);
    json_string(json, NAME_KEY, name);
    if (shape.layers)
        json_integer(json, "layers", (int64_t)shape.layers);
    json_integer(json, "rows", (int64_t)shape.rows);
    json_integer(json, "columns", (int64_t)shape.columns);
    json_end_object(json);
}

static void write_numbers(json_writer *json, const char *key, const double *values,
                          bulk_shape shape) {
    if (shape.rows == 0) {
        json_numbers(json, key, values, shape.columns);
        return;
    }
    json_begin_array(json, key);
    const bulk_shape item = {0, shape.layers ? shape.rows : 0, shape.columns};
    for (size_t k = 0; k < (shape.layers ? shape.layers : shape.rows); k++)
        write_numbers(json, NULL, values + k * number_count(item), item);
    json_end_array(json);
}

void bulk_write_shaped(json_writer *json, const char *key, const double *values, bulk_shape shape,
                       const bulk_form *form) {
    if (!form || number_count(shape) <= MAX_INLINE_NUMBERS)
        write_numbers(json, key, values, shape);
    else if (form->job_id)
        write_link(json, key, form->job_id);
    else
        write_name(json, key, values, shape, form->arrays);
}

void bulk_write(json_writer *json, const char *key, const double *values, size_t rows,
                size_t columns, const bulk_form *form) {
    bulk_write_shaped(json, key, values, (bulk_shape){0, rows, columns}, form);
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

static bool read_shape(const cJSON *object, bulk_shape *shape) {
    return (!json_member(object, "layers") || read_size(object, "layers", &shape->layers)) &&
           read_size(object, "rows", &shape->rows) && read_size(object, "columns", &shape->columns);
}

size_t bulk_stored_count(const spec_node *node) {
    bulk_shape shape = {0};
    return read_shape(node->json, &shape) ? number_count(shape) : 0;
}

static bool spell_out(text_buffer *out, const char *text, size_t length,
                      const spec_array_store *arrays) {
    cJSON *object = json_read(text, length, NULL, NULL);
    const char *name = cJSON_GetStringValue(json_member(object, NAME_KEY));
    bulk_shape shape = {0};
    bool sound = name && read_shape(object, &shape);
    const double *values = sound ? arrays->find(arrays->context, name, number_count(shape)) : NULL;
    if (values)
        write_numbers(&(json_writer){.out = out}, NULL, values, shape);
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

/* ---- Links ---- */

static const cJSON *load_linked_spec(spec_reader *reader, const char *href) {
    if (reader->linked_href && strcmp(href, reader->linked_href) == 0)
        return reader->linked;
    char id[65];
    int used = 0;
    bool well_formed = sscanf(href, "/v1/jobs/%64[A-Za-z0-9_-]/spec%n", id, &used) == 1 && used &&
                       href[used] == '\0';
    char *stored = well_formed ? reader->options->stored_spec(reader->options->context, id) : NULL;
    cJSON_Delete(reader->linked);
    reader->linked = stored ? json_read(stored, strlen(stored), NULL, reader->faults) : NULL;
    reader->linked_href = href;
    free(stored);
    return reader->linked;
}

static const cJSON *same_place(const cJSON *root, const spec_node *node) {
    return node->parent ? json_member(same_place(root, node->parent), node->key) : root;
}

const cJSON *bulk_follow_link(spec_reader *reader, const spec_node *node) {
    const char *href = cJSON_GetStringValue(json_member(node->json, "href"));
    if (!href) {
        refuse_value(reader, node, "an array, or a link to one");
        return NULL;
    }
    read_object(reader, node, NAMES("href"), "");
    if (!reader->options->stored_spec) {
        refuse(reader, node,
               "This array is a link to %s, which cannot be followed here. Get the whole spec "
               "from that address, and use it instead.",
               json_quote_string(href).text);
        return NULL;
    }
    const cJSON *array = same_place(load_linked_spec(reader, href), node);
    if (cJSON_IsArray(array))
        return array;
    refuse(reader, node,
           "The link %s leads to no array \"%s\"; its job may have been deleted. Give the array "
           "itself, or a link of the form /v1/jobs/ID/spec.",
           json_quote_string(href).text, node->key);
    return NULL;
}
