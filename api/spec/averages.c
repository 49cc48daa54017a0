/* Initial data as arrays, and the links that stand for them in a job's document. */
#include "api/spec/bulk.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool check_length(spec_reader *reader, const spec_node *node, int direction) {
    const cweno_grid *grid = &reader->problem->grid;
    int wanted = grid->cells[direction];
    const char *items = direction == 1 ? "rows" : "numbers";
    if (!cJSON_IsArray(node->json))
        return refuse(reader, node, "Expected a row of %d numbers, but got %s.", wanted,
                      json_quote(node->json).text);
    int length = list_length(node);
    if (length == wanted)
        return true;
    if (grid->dimensions == 1)
        return refuse(reader, node, "Expected %d numbers, one for each cell, but got %d.", wanted,
                      length);
    return refuse(reader, node,
                  "Expected %d %s, but got %d. A field is a list of ny = %d rows of nx = %d "
                  "numbers, as in results.",
                  wanted, items, length, grid->cells[1], grid->cells[0]);
}

/* Before any memory is taken, so that a short array on a huge grid costs nothing. */
static bool check_shape(spec_reader *reader, const spec_node *node) {
    int outer = reader->problem->grid.dimensions - 1;
    if (!check_length(reader, node, outer))
        return false;
    for (spec_cursor row = cursor_first(node); outer == 1 && row.item; cursor_next(&row))
        if (!check_length(reader, &row.node, 0))
            return false;
    return true;
}

/* Stops at the first fault: an array's faults tend to be alike. */
static bool read_row(spec_reader *reader, const spec_node *row, double **next) {
    for (spec_cursor at = cursor_first(row); at.item; cursor_next(&at))
        if (!read_number(reader, &at.node, (*next)++))
            return false;
    return true;
}

static const double *read_array(spec_reader *reader, const spec_node *node) {
    const cweno_grid *grid = &reader->problem->grid;
    if (!check_shape(reader, node))
        return NULL;
    double *values = keep(reader, grid_cell_count(grid), sizeof *values), *next = values;
    if (!values)
        return NULL;
    if (grid->dimensions == 1)
        return read_row(reader, node, &next) ? values : NULL;
    for (spec_cursor row = cursor_first(node); row.item; cursor_next(&row))
        if (!read_row(reader, &row.node, &next))
            return NULL;
    return values;
}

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

static const cJSON *follow_link(spec_reader *reader, const spec_node *node) {
    const char *href = cJSON_GetStringValue(json_member(node->json, "href"));
    if (!href) {
        refuse_value(reader, node, "a number, an expression or an array of cell averages");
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
    const cJSON *array =
        json_member(json_member(load_linked_spec(reader, href), "initial"), node->key);
    if (cJSON_IsArray(array))
        return array;
    refuse(reader, node,
           "The link %s leads to no array \"%s\"; its job may have been deleted. Give the array "
           "itself, or a link of the form /v1/jobs/ID/spec.",
           json_quote_string(href).text, node->key);
    return NULL;
}

const double *read_averages(spec_reader *reader, const spec_node *node) {
    if (!reader->cells_known)
        return NULL;
    const double *stored;
    if (bulk_read(reader, node, grid_cell_count(&reader->problem->grid), &stored))
        return stored;
    spec_node array = *node;
    if (cJSON_IsObject(node->json))
        array.json = follow_link(reader, node);
    return array.json ? read_array(reader, &array) : NULL;
}
