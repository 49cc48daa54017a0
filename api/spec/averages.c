/* Initial data as arrays. */
#include "api/spec/bulk.h"

static const char *const items[] = {"numbers", "rows", "planes"};

static bool check_length(spec_reader *reader, const spec_node *node, int direction) {
    const cweno_grid *grid = &reader->problem->grid;
    int wanted = grid->cells[direction];
    if (!cJSON_IsArray(node->json))
        return refuse(reader, node, "Expected a %s of %d %s, but got %s.",
                      direction ? "plane" : "row", wanted, items[direction],
                      json_quote(node->json).text);
    int length = list_length(node);
    if (length == wanted)
        return true;
    if (grid->dimensions == 1)
        return refuse(reader, node, "Expected %d numbers, one for each cell, but got %d.", wanted,
                      length);
    text_buffer shape = {0};
    for (int d = grid->dimensions - 1; d >= 0; d--)
        text_printf(&shape, " of n%s = %d %s", spec_axes[d], grid->cells[d], items[d]);
    refuse(reader, node, "Expected %d %s, but got %d. A field is a list%s, as in results.", wanted,
           items[direction], length, text_string(&shape));
    text_free(&shape);
    return false;
}

/* Before any memory is taken, so that a short array on a huge grid costs nothing. */
static bool check_shape(spec_reader *reader, const spec_node *node, int direction) {
    if (!check_length(reader, node, direction))
        return false;
    for (spec_cursor at = cursor_first(node); direction > 0 && at.item; cursor_next(&at))
        if (!check_shape(reader, &at.node, direction - 1))
            return false;
    return true;
}

/* Stops at the first fault: an array's faults tend to be alike. */
static bool read_numbers(spec_reader *reader, const spec_node *node, int direction, double **next) {
    for (spec_cursor at = cursor_first(node); at.item; cursor_next(&at))
        if (!(direction > 0 ? read_numbers(reader, &at.node, direction - 1, next)
                            : read_number(reader, &at.node, (*next)++)))
            return false;
    return true;
}

static const double *read_array(spec_reader *reader, const spec_node *node) {
    const cweno_grid *grid = &reader->problem->grid;
    if (!check_shape(reader, node, grid->dimensions - 1))
        return NULL;
    double *values = keep(reader, grid_cell_count(grid), sizeof *values), *next = values;
    return values && read_numbers(reader, node, grid->dimensions - 1, &next) ? values : NULL;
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
