/* Tables whose axes and values are lists in the spec, or links to those of another job. */
#include "api/spec/data.h"

#include <math.h>
#include <stdlib.h>

bool table_values_fit(spec_reader *reader, const spec_node *node, double count) {
    const double limit = (double)reader->options->limits.json.values;
    const double total = (double)reader->table_values + count;
    if (limit > 0 && total > limit)
        return refuse_limit(reader, node, "--max-json-values", "or more values in tables", total,
                            limit);
    return count <= INT32_MAX ||
           refuse(reader, node, "%.0f values are too many for a table.", count);
}

static bool allocate(spec_reader *reader, double **numbers, size_t count) {
    *numbers = calloc(count + 1, sizeof **numbers);
    if (!*numbers)
        fault_no_memory(reader->faults);
    return *numbers != NULL;
}

/* The list at a key, which may be behind a link. It lasts until the next is found. */
static bool find_list(spec_reader *reader, spec_node *node) {
    if (json_member(node->json, "href")) {
        node->json = bulk_follow_link(reader, node);
        return node->json != NULL;
    }
    return cJSON_IsArray(node->json) || refuse_value(reader, node, "a list of numbers");
}

static bool read_points(spec_reader *reader, spec_node node, table_data *table, int a) {
    if (!find_list(reader, &node))
        return false;
    const size_t count = table->counts[a] = (size_t)list_length(&node);
    if (count == 0)
        return refuse_value(reader, &node, "a list with at least one number");
    if (!allocate(reader, &table->points[a], count))
        return false;
    double *points = table->points[a];
    for (spec_cursor at = cursor_first(&node); at.item; cursor_next(&at))
        if (!read_number(reader, &at.node, &points[at.node.index]))
            return false;
    const size_t k = table_first_disorder(points, count);
    return k == 0 || refuse(reader, &(spec_node){.parent = &node, .index = (int)k},
                            "%s = %.15g comes after %.15g. Sort the points, and give each once; "
                            "for jumps, use \"interpolation\": \"step\".",
                            node.key, points[k], points[k - 1]);
}

/* The slowest axis that is not above `a`, or -1. */
static int axis_from(const table_data *table, int a) {
    while (a >= 0 && table->counts[a] == 0)
        a--;
    return a;
}

static bool refuse_shape(spec_reader *reader, const spec_node *node, const table_data *table, int a,
                         size_t length) {
    text_buffer order = {0};
    for (int b = axis_from(table, CWENO_AXES - 1); b >= 0; b = axis_from(table, b - 1))
        text_printf(&order, "[%s]", table_axis_names[b]);
    refuse(reader, node, "Expected %zu %s, one for each %s, but got %zu. Values are indexed %s.",
           table->counts[a], axis_from(table, a - 1) < 0 ? "numbers" : "lists", table_axis_names[a],
           length, text_string(&order));
    text_free(&order);
    return false;
}

/* Without `next` it only checks the shape, so that a short list with long axes costs nothing. */
static bool read_values(spec_reader *reader, const spec_node *node, const table_data *table, int a,
                        double **next) {
    if (!cJSON_IsArray(node->json))
        return refuse(reader, node, "Expected a list with an item for each %s, but got %s.",
                      table_axis_names[a], json_quote(node->json).text);
    if (!next && (size_t)list_length(node) != table->counts[a])
        return refuse_shape(reader, node, table, a, (size_t)list_length(node));
    const int inner = axis_from(table, a - 1);
    for (spec_cursor at = cursor_first(node); at.item && (next || inner >= 0); cursor_next(&at)) {
        double value = NAN;
        if (inner >= 0 ? !read_values(reader, &at.node, table, inner, next)
                       : at.node.json && !read_number(reader, &at.node, &value))
            return false;
        if (inner < 0)
            *(*next)++ = value;
    }
    return true;
}

/* For an array from a file, the first and last points may stand for all. */
static bool spread_points(spec_reader *reader, table_data *table, int a, size_t count) {
    const double first = table->points[a][0], last = table->points[a][1];
    free(table->points[a]);
    if (!allocate(reader, &table->points[a], count))
        return false;
    for (size_t k = 0; k < count; k++)
        table->points[a][k] =
            k + 1 < count ? first + (last - first) * (double)k / (double)(count - 1) : last;
    table->counts[a] = count;
    return true;
}

static bool fit_array(spec_reader *reader, const spec_node *node, table_data *table, int axes) {
    int dimensions = 0;
    while (dimensions < CWENO_AXES && table->shape[dimensions])
        dimensions++;
    if (dimensions != axes)
        return refuse(reader, node,
                      "The array has %d %s, and a .npy file has no coordinates. Give as many of "
                      "\"t\", \"z\", \"y\" and \"x\", each as a list or as [first, last].",
                      dimensions, dimensions == 1 ? "axis" : "axes");
    const size_t *length = table->shape;
    for (int a = axis_from(table, CWENO_AXES - 1); a >= 0; a = axis_from(table, a - 1), length++) {
        if (table->counts[a] == 2 && *length > 2 && !spread_points(reader, table, a, *length))
            return false;
        if (table->counts[a] != *length)
            return refuse_shape(reader, node, table, a, *length);
    }
    return true;
}

static bool read_listed_values(spec_reader *reader, const spec_node *node, table_data *table) {
    spec_node values = node_member(node, "values");
    const int slowest = axis_from(table, CWENO_AXES - 1);
    if (slowest < 0)
        return refuse(
            reader, node,
            "Give the points that the values belong to, as \"t\", \"x\", \"y\" or \"z\".");
    if (!find_list(reader, &values) || !read_values(reader, &values, table, slowest, NULL) ||
        !allocate(reader, &table->values, table_value_count(table)))
        return false;
    return read_values(reader, &values, table, slowest, &(double *){table->values});
}

bool read_table_lists(spec_reader *reader, const spec_node *node, table_data *table) {
    int axes = 0;
    for (int a = 0; a < CWENO_AXES; a++) {
        const spec_node points = node_member(node, table_axis_names[a]);
        axes += points.json != NULL;
        if (points.json && !read_points(reader, points, table, a))
            return false;
    }
    if (table->values ? !fit_array(reader, node, table, axes)
                      : !read_listed_values(reader, node, table))
        return false;
    table_make_rising(table);
    return true;
}

/* ---- From the store ---- */

static size_t flatten(const cJSON *list, double *numbers) {
    if (!cJSON_IsArray(list)) {
        if (numbers)
            *numbers = cJSON_GetNumberValue(list);
        return 1;
    }
    size_t count = 0;
    for (const cJSON *item = list->child; item; item = item->next)
        count += flatten(item, numbers ? numbers + count : NULL);
    return count;
}

static const double *stored_numbers(spec_reader *reader, const spec_node *node, size_t *count) {
    const double *stored;
    *count = bulk_stored_count(node);
    if (bulk_read(reader, node, *count, &stored))
        return stored;
    *count = flatten(node->json, NULL);
    double *numbers = keep(reader, *count, sizeof *numbers);
    if (numbers)
        flatten(node->json, numbers);
    return numbers;
}

void read_stored_table(spec_reader *reader, const spec_node *node, cweno_table *table) {
    size_t count;
    double total = 1;
    for (int a = 0; a < CWENO_AXES; a++) {
        const spec_node points = node_member(node, table_axis_names[a]);
        if (!points.json)
            continue;
        table->axes[a].points = stored_numbers(reader, &points, &count);
        table->axes[a].count = (int)count;
        total *= (double)count;
    }
    const spec_node values = node_member(node, "values");
    table->values = stored_numbers(reader, &values, &count);
    if ((double)count != total)
        refuse(reader, &values, "The stored table has %zu values for %.0f points.", count, total);
}
