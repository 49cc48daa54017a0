/* The grid and its boundaries. */
#include "api/spec/data.h"
#include "api/spec/hints.h"
#include "api/spec/reader.h"

#include <math.h>

const char *const spec_axes[] = {"x", "y", "z", NULL};
const char *const spec_velocities[] = {"u", "v", "w", NULL};
const char *const spec_sides[] = {"left", "right", "bottom", "top", "back", "front", NULL};
const char *const spec_boundary_types[] = {"outflow",    "periodic", "wall", "inflow",
                                           "prescribed", "no_slip",  NULL};
const char *const spec_geometries[] = {"cartesian", "cylindrical", "spherical", NULL};

enum { MAX_CELLS_ACROSS = 1000000000 };

size_t grid_cell_count(const cweno_grid *grid) {
    return (size_t)grid->cells[0] * (size_t)cweno_grid_rows(grid);
}

int grid_dimensions(const cJSON *grid) {
    int dimensions = CWENO_MAX_DIMENSIONS;
    while (dimensions > 1 &&
           !node_member(&(spec_node){.json = grid}, spec_axes[dimensions - 1]).json)
        dimensions--;
    return dimensions;
}

static bool read_extent(spec_reader *reader, const spec_node *node, double *low, double *high) {
    if (list_length(node) > 2)
        return refuse(reader, node, "Expected [low, high], but got %s. %s",
                      json_quote(node->json).text, hint_for_extent(node->json));
    if (list_length(node) != 2)
        return refuse_value(reader, node, "[low, high], such as [0, 1]");
    spec_cursor at = cursor_first(node);
    bool read = read_number(reader, &at.node, low);
    cursor_next(&at);
    if (!read_number(reader, &at.node, high) || !read)
        return false;
    return (*low < *high && isfinite(*high - *low)) ||
           refuse_value(reader, node, "[low, high] with low below high and a finite width");
}

static bool read_cells(spec_reader *reader, const spec_node *node) {
    static const char *const wanted[] = {
        "[nx] for a 1D grid, such as [400] (a 2D grid needs \"y\" too)",
        "[nx, ny] for a 2D grid, or one number for both (a 3D grid needs \"z\" too)",
        "[nx, ny, nz] for a 3D grid, or one number for all"};
    cweno_grid *grid = &reader->problem->grid;
    bool listed = cJSON_IsArray(node->json), read = true;
    if (!node->json || (listed && list_length(node) != grid->dimensions))
        return refuse_value(reader, node, wanted[grid->dimensions - 1]);
    int *cells = grid->cells;
    for (spec_cursor at = cursor_list(node); at.item; cursor_next(&at))
        read &= read_integer(reader, &at.node, 1, INT32_MAX, cells++);
    if (!read)
        return false;
    double total = 1, widest = 1;
    for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++) {
        grid->cells[d] = d >= grid->dimensions ? 1 : grid->cells[listed ? d : 0];
        total *= grid->cells[d];
        widest = fmax(widest, grid->cells[d]);
    }
    double limit = (double)reader->options->limits.cells;
    if (limit > 0 && total > limit)
        return refuse_limit(reader, node, "--max-cells", "cells", total, limit);
    if (widest > MAX_CELLS_ACROSS)
        return refuse_value(reader, node, "at most 1e9 cells in each direction");
    if (total / grid->cells[0] > MAX_CELLS_ACROSS)
        return refuse_value(reader, node, "at most 1e9 rows, ny times nz");
    return true;
}

/* Without a grid, the rest of the spec hints at the dimensions, which spares it false faults. */
static int guess_dimensions(const spec_reader *reader) {
    const char *const *const hints[] = {NAMES("/equation/flux_y", "/equation/velocity/1",
                                              "/initial/my", "/initial/v", "/initial/hv",
                                              "/boundary/top"),
                                        NAMES("/equation/flux_z", "/equation/velocity/2",
                                              "/initial/mz", "/initial/w", "/boundary/front")};
    for (int dimensions = CWENO_MAX_DIMENSIONS; dimensions > 1; dimensions--)
        for (const char *const *hint = hints[dimensions - 2]; *hint; hint++)
            if (json_pointer_get(reader->root, *hint))
                return dimensions;
    return 1;
}

/* Parameters and tables are read before it is known whether z is free. */
static void reserve_z(spec_reader *reader) {
    const spec_node section = {.key = find_parameter(reader, "z") ? "/parameters" : "/data"};
    const spec_node owner = node_member(&section, "z");
    if (find_parameter(reader, "z") || find_table(reader, "z"))
        check_new_name(reader, &owner, "z");
}

void read_grid(spec_reader *reader, const spec_node *node) {
    cweno_grid *grid = &reader->problem->grid;
    if (!read_object(reader, node, NAMES("x", "y", "z", "cells", "geometry", "solid"),
                     "{\"x\": [0, 1], \"cells\": [400]}")) {
        grid->dimensions = guess_dimensions(reader);
        return;
    }
    const int dimensions = grid->dimensions = grid_dimensions(node->json);
    if (dimensions == 3)
        reserve_z(reader);
    for (int direction = 0; direction < dimensions; direction++) {
        spec_node extent = node_member(node, spec_axes[direction]);
        reader->extent_known[direction] =
            read_extent(reader, &extent, &grid->low[direction], &grid->high[direction]);
    }
    spec_node cells = node_member(node, "cells");
    reader->cells_known = read_cells(reader, &cells);
    spec_node geometry = node_member(node, "geometry"), solid = node_member(node, "solid");
    const int chosen =
        geometry.json ? read_choice(reader, &geometry, "a geometry", spec_geometries) : -1;
    if (chosen >= 0)
        reader->problem->geometry = (cweno_geometry)chosen;
    if (solid.json)
        reader->problem->solid = read_expression(reader, &solid, NULL);
}

static int read_boundary_type(spec_reader *reader, const spec_node *node) {
    const char *word = cJSON_IsString(node->json) ? node->json->valuestring : "";
    if (name_matches(word, "reflective") || name_matches(word, "reflecting"))
        return CWENO_WALL;
    if (name_matches(word, "transmissive"))
        return CWENO_OUTFLOW;
    const char *hint = hint_for_boundary(word);
    if (!hint)
        return read_choice(reader, node, "a boundary type", spec_boundary_types);
    refuse(reader, node, "%s is not a boundary type. %s", json_quote(node->json).text, hint);
    return -1;
}

static void read_no_slip(spec_reader *reader, const spec_node *node, cweno_field_list *state) {
    const spec_node velocity = node_member(node, "velocity"),
                    temperature = node_member(node, "temperature");
    const char *given[CWENO_MAX_DIMENSIONS + 1] = {0};
    read_by_direction(reader, &velocity, (entry_rules){.optional = true}, given);
    if (temperature.json)
        given[CWENO_MAX_DIMENSIONS] = read_expression(reader, &temperature, NULL);
    cweno_field_value *values = keep(reader, CWENO_MAX_DIMENSIONS + 1, sizeof *values);
    state->values = values;
    for (int k = 0; values && k <= CWENO_MAX_DIMENSIONS; k++)
        if (given[k])
            values[state->count++] = (cweno_field_value){
                .name = k < CWENO_MAX_DIMENSIONS ? spec_velocities[k] : "temperature",
                .expression = given[k]};
}

static void refuse_no_slip_settings(spec_reader *reader, const spec_node *node,
                                    const spec_node *type) {
    for (const char *const *key = NAMES("velocity", "temperature"); *key; key++) {
        const spec_node setting = node_member(node, *key);
        if (setting.json)
            refuse(reader, &setting, "Only a \"no_slip\" side takes a %s, not %s. Remove it.", *key,
                   json_quote(type->json).text);
    }
}

static bool read_kind(spec_reader *reader, const spec_node *node, bool is_stretch,
                      cweno_boundary *side) {
    const char *const *keys = NAMES("where", "type", "state", "velocity", "temperature");
    bool whole = cJSON_IsObject(node->json);
    if (whole)
        read_object(reader, node, keys + !is_stretch, "");
    spec_node type_node = whole ? node_member(node, "type") : *node;
    spec_node state = node_member(node, "state");
    int type = read_boundary_type(reader, &type_node);
    if (type < 0)
        return false;
    side->type = (cweno_boundary_type)type;
    if (type == CWENO_NO_SLIP)
        read_no_slip(reader, node, &side->state);
    else
        refuse_no_slip_settings(reader, node, &type_node);
    if ((type == CWENO_INFLOW || type == CWENO_PRESCRIBED) && !whole)
        refuse(reader, node,
               "\"%s\" needs a state, on each side that has it: "
               "{\"type\": \"%s\", \"state\": {\"u\": \"sin(t)\"}}.",
               spec_boundary_types[type], spec_boundary_types[type]);
    else if (type == CWENO_INFLOW)
        read_state(reader, &state, &side->state);
    else if (type == CWENO_PRESCRIBED)
        read_prescribed(reader, &state, &side->state);
    else if (state.json)
        refuse(reader, &state,
               "Only an inflow or a prescribed side takes a state, not %s. Remove it.",
               json_quote(type_node.json).text);
    return true;
}

static bool read_stretches(spec_reader *reader, const spec_node *node, cweno_stretch_list *list) {
    const int count = list_length(node);
    if (count < 1 || count > CWENO_MAX_STRETCHES)
        return refuse_value(reader, node,
                            "a list of 1 to 32 stretches, such as [{\"where\": \"x < 1\", "
                            "\"type\": \"outflow\"}, {\"type\": \"wall\"}]");
    cweno_stretch *stretch = keep(reader, (size_t)count, sizeof *stretch);
    *list = (cweno_stretch_list){stretch, stretch ? count : 0};
    for (spec_cursor at = cursor_list(node); stretch && at.item; cursor_next(&at), stretch++) {
        spec_node where = node_member(&at.node, "where");
        if (where.json)
            stretch->where = read_expression(reader, &where, NULL);
        else if (at.item->next)
            refuse(reader, &at.node,
                   "Only the last stretch may leave out \"where\": it would hide the others.");
        if (read_kind(reader, &at.node, true, &stretch->boundary) &&
            stretch->boundary.type == CWENO_PERIODIC)
            refuse(reader, &at.node, "Only a whole side can be periodic.");
    }
    return true;
}

static bool read_side(spec_reader *reader, const spec_node *node, int side) {
    cweno_boundary *boundary = &reader->problem->boundary[side];
    if (!node->json)
        return true;
    if (!cJSON_IsArray(node->json))
        return read_kind(reader, node, false, boundary);
    boundary->type = CWENO_STRETCHES;
    return read_stretches(reader, node, &reader->problem->stretches[side]);
}

static void read_opposite_sides(spec_reader *reader, const spec_node *node, int first) {
    cweno_boundary *sides = &reader->problem->boundary[first];
    spec_node nodes[] = {node_member(node, spec_sides[first]),
                         node_member(node, spec_sides[first + 1])};
    bool read = read_side(reader, &nodes[0], first);
    if (!read_side(reader, &nodes[1], first + 1) || !read)
        return;
    int periodic = sides[1].type == CWENO_PERIODIC, other = 1 - periodic;
    if (sides[periodic].type == CWENO_PERIODIC && sides[other].type != CWENO_PERIODIC)
        refuse(reader, &nodes[other],
               "The %s side is not periodic, but the %s is. Make both periodic, or neither.",
               nodes[other].key, nodes[periodic].key);
}

static void read_solid_wall(spec_reader *reader, const spec_node *node) {
    cweno_problem *problem = reader->problem;
    const spec_node solid = node_member(node, "solid");
    if (solid.json)
        problem->solid_is_no_slip =
            read_choice(reader, &solid, "a kind of solid wall", NAMES("wall", "no_slip")) == 1;
    else if (problem->solid && problem->equation.viscosity)
        add_warning(reader, "The flow is viscous, but slips along the solid. Set boundary.solid to "
                            "\"no_slip\", or to \"wall\" if that is meant.");
    if (problem->solid_is_no_slip && !problem->solid) {
        problem->solid_is_no_slip = false;
        add_warning(reader, "boundary.solid has no effect without grid.solid. Give that too, or "
                            "remove it.");
    }
}

void read_boundary(spec_reader *reader, const spec_node *node) {
    cweno_problem *problem = reader->problem;
    const int sides = 2 * problem->grid.dimensions;
    if (cJSON_IsObject(node->json)) {
        const char *keys[2 * CWENO_MAX_DIMENSIONS + 2] = {0};
        add_name(first_names(keys, spec_sides, sides), "solid");
        read_object(reader, node, keys, "");
        for (int first = 0; first < sides && spec_sides[first]; first += 2)
            read_opposite_sides(reader, node, first);
    } else {
        if (node->json)
            read_kind(reader, node, false, &problem->boundary[0]);
        for (int side = 1; side < sides; side++)
            problem->boundary[side] = problem->boundary[0];
    }
    read_solid_wall(reader, node);
}
