/* Initial data as arrays. */
#include "api/spec/bulk.h"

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

const double *read_averages(spec_reader *reader, const spec_node *node) {
    if (!reader->cells_known)
        return NULL;
    const double *stored;
    if (bulk_read(reader, node, grid_cell_count(&reader->problem->grid), &stored))
        return stored;
    spec_node array = *node;
    if (cJSON_IsObject(node->json) && !json_member(node->json, "href")) {
        refuse_value(reader, node, "a number, an expression or an array of cell averages");
        return NULL;
    }
    if (cJSON_IsObject(node->json))
        array.json = bulk_follow_link(reader, node);
    return array.json ? read_array(reader, &array) : NULL;
}
