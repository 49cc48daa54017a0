#include "api/spec/data.h"

#include <math.h>
#include <string.h>

typedef enum { FROM_VALUES, FROM_CSV, FROM_ESRI, FROM_FILE } table_source;

static const char *const sources[] = {"values", "csv", "asc", "file", NULL};
static const char *const interpolations[] = {"linear", "step", NULL};
static const char example[] = "{\"t\": [0, 60, 120], \"values\": [0, 5, 0]}";

const cweno_table *find_table(const spec_reader *reader, const char *name) {
    for (int k = 0; k < reader->problem->table_count; k++)
        if (strcmp(reader->tables[k].name, name) == 0)
            return &reader->tables[k];
    return NULL;
}

/* ---- Text and files ---- */

static bool read_column(spec_reader *reader, const spec_node *table, const char *key,
                        table_column *column) {
    const spec_node node = node_member(table, key);
    column->name = cJSON_GetStringValue(node.json);
    if (!node.json || column->name)
        return true;
    return cJSON_IsNumber(node.json)
               ? read_integer(reader, &node, 1, INT32_MAX, &column->number)
               : refuse_value(reader, &node, "a name in the file, or a column's number");
}

static bool read_request(spec_reader *reader, const spec_node *node, table_format format,
                         table_request *request) {
    const char *const *const keys[TABLE_FORMATS] = {
        [TABLE_CSV] = NAMES("x", "y", "z", "t", "variable", "decimal"),
        [TABLE_ESRI] = NAMES("asc"),
        [TABLE_NPY] = NAMES("x", "y", "z", "t"),
        [TABLE_NETCDF] = NAMES("x", "y", "z", "t", "variable")};
    static const char *const format_names[TABLE_FORMATS] = {"CSV", "an ESRI grid", "a .npy file",
                                                            "NetCDF"};
    bool read = true;
    for (const char *const *key = keys[TABLE_CSV]; *key; key++) {
        const spec_node setting = node_member(node, *key);
        if (setting.json && !name_listed(*key, keys[format]))
            read = refuse(reader, &setting, "\"%s\" means nothing for %s. Remove it.", *key,
                          format_names[format]);
    }
    for (int a = 0; a < CWENO_AXES && read && format != TABLE_NPY; a++)
        read = read_column(reader, node, table_axis_names[a], &request->axes[a]);
    const spec_node decimal = node_member(node, "decimal");
    const char *mark = cJSON_GetStringValue(decimal.json);
    if (decimal.json && !(mark && name_listed(mark, NAMES(".", ","))))
        return refuse_value(reader, &decimal, "\".\" or \",\"");
    if (mark)
        request->decimal = mark[0];
    return read && read_column(reader, node, "variable", &request->variable);
}

static bool load_file(spec_reader *reader, const spec_node *node, text_buffer *bytes) {
    const spec_options *options = reader->options;
    if (!options->read_file)
        return refuse(
            reader, node,
            "Only `cweno run` reads files. Send the file's text as \"csv\" or \"asc\", or "
            "post the spec that `cweno validate --json` resolves.");
    const int error = options->read_file(options->context, node->json->valuestring, bytes);
    return !error || refuse(reader, node, "Cannot read %s, relative to the spec: %s.",
                            json_quote(node->json).text, strerror(error));
}

static bool refuse_table(spec_reader *reader, const spec_node *node, const table_fault *why) {
    const size_t limit = reader->options->limits.json.values;
    if (why->no_memory)
        fault_no_memory(reader->faults);
    if (why->too_many > 0 && limit > 0)
        return table_values_fit(reader, node, why->too_many) &&
               refuse(reader, node, "%s", why->message);
    return refuse(reader, node, "%s", why->message);
}

static bool read_text(spec_reader *reader, const spec_node *node, table_source source, bool steps,
                      table_data *table) {
    const spec_node given = node_member(node, sources[source]);
    const char *text = cJSON_GetStringValue(given.json);
    if (!text)
        return refuse_value(reader, &given, source == FROM_FILE ? "a path" : "the text of a file");
    text_buffer bytes = {0};
    bool read = source != FROM_FILE || load_file(reader, &given, &bytes);
    const size_t size = source == FROM_FILE ? bytes.length : strlen(text);
    text = source == FROM_FILE ? text_string(&bytes) : text;
    const table_format format = source == FROM_FILE  ? table_format_of(text, size)
                                : source == FROM_CSV ? TABLE_CSV
                                                     : TABLE_ESRI;
    table_request request = {
        .name = node->key, .steps = steps, .most_values = reader->options->limits.json.values};
    table_fault why = {0};
    read = read && read_request(reader, node, format, &request) &&
           (table_read(format, text, size, &request, table, &why) ||
            refuse_table(reader, &given, &why));
    text_free(&bytes);
    return read && (format != TABLE_NPY || read_table_lists(reader, node, table));
}

/* ---- Tables ---- */

/* -1 with a fault, unless there is just one. */
static int source_of(spec_reader *reader, const spec_node *node) {
    int source = -1, count = 0;
    for (int k = 0; sources[k]; k++)
        if (node_member(node, sources[k]).json) {
            source = k;
            count++;
        }
    if (count != 1)
        refuse(reader, node, "Give one of \"values\", \"csv\", \"asc\" and \"file\", as in %s.",
               example);
    for (const char *const *key = NAMES("variable", "decimal"); *key; key++) {
        const spec_node setting = node_member(node, *key);
        if (count == 1 && source == FROM_VALUES && setting.json)
            refuse(reader, &setting, "\"%s\" means nothing beside \"values\". Remove it.", *key);
    }
    return count == 1 ? source : -1;
}

static double *keep_numbers(spec_reader *reader, const double *numbers, size_t count) {
    double *copy = keep(reader, count, sizeof *copy);
    return copy ? memcpy(copy, numbers, count * sizeof *copy) : NULL;
}

static void keep_table(spec_reader *reader, const spec_node *node, const table_data *read,
                       cweno_table *table) {
    const size_t count = table_value_count(read);
    const spec_node fill = node_member(node, "fill");
    double filler = NAN;
    if ((fill.json && !read_number(reader, &fill, &filler)) ||
        !table_values_fit(reader, node, (double)count))
        return;
    reader->table_values += count;
    for (int a = 0; a < CWENO_AXES; a++)
        if (read->counts[a])
            table->axes[a] = (cweno_axis_points){
                keep_numbers(reader, read->points[a], read->counts[a]), (int)read->counts[a]};
    double *values = keep_numbers(reader, read->values, count);
    for (size_t k = 0; values && k < count; k++)
        values[k] = isnan(values[k]) ? filler : values[k];
    table->values = values;
}

static void read_table(spec_reader *reader, const spec_node *node, cweno_table *table) {
    if (!read_object(reader, node,
                     NAMES("t", "x", "y", "z", "values", "csv", "asc", "file", "variable",
                           "interpolation", "fill", "decimal"),
                     example))
        return;
    const spec_node kind = node_member(node, "interpolation");
    const bool steps =
        kind.json && read_choice(reader, &kind, "a kind of interpolation", interpolations) == 1;
    table->interpolation = steps ? CWENO_STEP : CWENO_LINEAR;
    if (reader->trusted && reader->spec->arrays.find) {
        read_stored_table(reader, node, table);
        return;
    }
    const int source = source_of(reader, node);
    table_data read = {0};
    if (source == FROM_VALUES
            ? read_table_lists(reader, node, &read)
            : source >= 0 && read_text(reader, node, (table_source)source, steps, &read))
        keep_table(reader, node, &read, table);
    table_free(&read);
}

/* Names are later looked for in every string of the spec, and a file's text is no expression. */
static void forget_texts(cJSON *table) {
    for (cJSON *item = cJSON_IsObject(table) ? table->child : NULL, *next; item; item = next) {
        next = item->next;
        if (cJSON_IsString(item) && strcmp(item->string, "fill") != 0)
            cJSON_Delete(cJSON_DetachItemViaPointer(table, item));
    }
}

void read_data(spec_reader *reader, const spec_node *node) {
    if (!node->json ||
        !read_object(reader, node, NULL, "{\"q\": {\"t\": [0, 60], \"values\": [0, 5]}}"))
        return;
    cweno_problem *problem = reader->problem;
    problem->tables = reader->tables = keep(reader, CWENO_MAX_TABLES, sizeof *reader->tables);
    for (spec_cursor at = cursor_first(node); reader->tables && at.item; cursor_next(&at)) {
        const bool repeated = json_member(node->json, at.node.key) != at.item;
        if (!at.node.json || repeated || !check_new_name(reader, &at.node, at.node.key))
            continue;
        if (problem->table_count == CWENO_MAX_TABLES) {
            refuse(reader, node, "A spec may have at most %d tables.", CWENO_MAX_TABLES);
            break;
        }
        cweno_table *table = &reader->tables[problem->table_count++];
        table->name = keep_string(reader, at.node.key);
        read_table(reader, &at.node, table);
        forget_texts(json_member(node->json, at.node.key));
    }
}

/* New numbers from a file, or on new axes, leave nothing of the preset's table. */
void inherit_data(spec_reader *reader, cJSON *base, const cJSON *patch) {
    (void)reader;
    for (cJSON *table = base->child, *next; table; table = next) {
        next = table->next;
        const spec_node given = {.json = json_member(patch, table->string)};
        bool replaced = false;
        for (int k = FROM_CSV; sources[k]; k++)
            replaced |= node_member(&given, sources[k]).json != NULL;
        for (int a = 0; a < CWENO_AXES; a++)
            replaced |=
                node_member(&given, table_axis_names[a]).json && node_member(&given, "values").json;
        if (replaced)
            cJSON_Delete(cJSON_DetachItemViaPointer(base, table));
    }
}

void write_data(json_writer *json, const cweno_problem *problem, const bulk_form *bulk) {
    if (problem->table_count == 0)
        return;
    json_begin_object(json, "data");
    for (int k = 0; k < problem->table_count; k++) {
        const cweno_table *table = &problem->tables[k];
        size_t lengths[CWENO_AXES] = {0}, axes = 0;
        json_begin_object(json, table->name);
        for (int a = 0; a < CWENO_AXES; a++) {
            const cweno_axis_points axis = table->axes[a];
            if (axis.count == 0)
                continue;
            lengths[axes++] = (size_t)axis.count;
            bulk_write(json, table_axis_names[a], axis.points, 0, (size_t)axis.count, bulk);
        }
        bulk_write_shaped(json, "values", table->values,
                          (bulk_shape){lengths[2], lengths[1], lengths[0]}, bulk);
        json_string(json, "interpolation", interpolations[table->interpolation]);
        json_end_object(json);
    }
    json_end_object(json);
}
