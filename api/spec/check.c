/* The checks that need the solver: it samples the initial data, and knows speeds and costs. */
#include "api/spec/reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ---- From the solver's error to a place in the spec ---- */

static void append_keys(text_buffer *pointer, const char *section, const char *key) {
    json_pointer_append(pointer, section);
    if (key)
        json_pointer_append(pointer, key);
}

/* An entry of a setting that may be a list, an object by name, or a lone value. */
static void append_entry(text_buffer *pointer, const spec_reader *reader, const char *key,
                         const char *const *names, int index) {
    append_keys(pointer, "equation", key);
    const cJSON *setting = json_pointer_get(reader->root, text_string(pointer));
    if (index >= 0 && cJSON_IsArray(setting))
        text_printf(pointer, "/%d", index);
    else if (index >= 0 && names && cJSON_IsObject(setting))
        json_pointer_append(pointer, names[index]);
}

static const char *field_at(cweno_field_list fields, int index) {
    return index >= 0 && index < fields.count ? fields.values[index].name : NULL;
}

static void point_into_equation(text_buffer *pointer, const spec_reader *reader,
                                const cweno_error *error) {
    const struct {
        cweno_part part;
        const char *key;
        const char *const *names;
    } settings[] = {
        {CWENO_PART_VARIABLE, "variables", NULL},
        {CWENO_PART_DEFINITION, "define", reader->fields + cweno_variable_count(reader->problem)},
        {CWENO_PART_VELOCITY, "velocity", spec_axes},
        {CWENO_PART_FLUX_X, "flux_x", reader->conserved},
        {CWENO_PART_FLUX_Y, "flux_y", reader->conserved},
        {CWENO_PART_FLUX_Z, "flux_z", reader->conserved},
        {CWENO_PART_DIFFUSION, "diffusion", reader->diffusing},
        {CWENO_PART_VISCOSITY, "viscosity", NULL},
        {CWENO_PART_TRACER, "tracers", NULL},
        {CWENO_PART_SOURCE, "source", reader->conserved},
        {CWENO_PART_MAX_SPEED, "max_speed", spec_axes},
        {CWENO_PART_POSITIVE, "positive", NULL},
    };
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        if (settings[i].part == error->part) {
            append_entry(pointer, reader, settings[i].key, settings[i].names, error->index);
            return;
        }
    }
    text_add(pointer, "/equation");
}

static void point_into_boundary(text_buffer *pointer, const spec_reader *reader,
                                const cweno_error *error) {
    bool by_side = cJSON_IsObject(json_member(reader->root, "boundary")) && error->side >= 0;
    append_keys(pointer, "boundary", by_side ? spec_sides[error->side] : NULL);
    if (!by_side)
        return;
    const cweno_boundary *side = &reader->problem->boundary[error->side];
    const char *field = field_at(side->state, error->index);
    if (side->type == CWENO_NO_SLIP && field)
        json_pointer_append(pointer, name_listed(field, spec_velocities) ? "velocity" : field);
    else if (side->type != CWENO_NO_SLIP && side->state.count > 0)
        append_keys(pointer, "state", field);
}

static void point_at(text_buffer *pointer, const spec_reader *reader, const cweno_error *error) {
    const cweno_problem *problem = reader->problem;
    int index = error->index;
    switch (error->part) {
    case CWENO_PART_NONE:
        break;
    case CWENO_PART_PARAMETER:
        append_keys(pointer, "parameters", index >= 0 ? problem->parameters[index].name : NULL);
        break;
    case CWENO_PART_TABLE:
        append_keys(pointer, "data", index >= 0 ? problem->tables[index].name : NULL);
        break;
    case CWENO_PART_GRID:
        text_add(pointer, "/grid");
        break;
    case CWENO_PART_INITIAL:
        append_keys(pointer, "initial", field_at(problem->initial, index));
        break;
    case CWENO_PART_EQUILIBRIUM:
        append_keys(pointer, "equilibrium", field_at(problem->equilibrium, index));
        break;
    case CWENO_PART_SOLID:
        append_keys(pointer, "grid", "solid");
        break;
    case CWENO_PART_BOTTOM:
        append_keys(pointer, "equation", "bottom");
        break;
    case CWENO_PART_FRICTION:
        append_keys(pointer, "equation", problem->equation.chezy ? "chezy" : "manning");
        break;
    case CWENO_PART_BOUNDARY:
        point_into_boundary(pointer, reader, error);
        break;
    case CWENO_PART_TIME:
        append_keys(pointer, "time",
                    error->status == CWENO_COURANT && problem->time.lambda > 0 ? "lambda" : NULL);
        break;
    case CWENO_PART_SCHEME:
        text_add(pointer, "/scheme");
        break;
    case CWENO_PART_PROBE:
        text_add(pointer, "/output/probes");
        break;
    case CWENO_PART_EXACT:
        append_keys(pointer, "exact", field_at(problem->exact.fields, index));
        break;
    default:
        point_into_equation(pointer, reader, error);
    }
}

static void refuse_problem(spec_reader *reader, const cweno_error *error) {
    text_buffer pointer = {0};
    point_at(&pointer, reader, error);
    const char *text = text_string(&pointer);
    refuse_error(reader, &(spec_node){json_pointer_get(reader->root, text), NULL, text, 0}, error);
    text_free(&pointer);
}

/* ---- Derived fields given beside the conserved ones ---- */

static void compare_field(spec_reader *reader, cweno_view *view, const cweno_field_value *given,
                          double *computed) {
    const cweno_grid *grid = &reader->problem->grid;
    int field = name_find(given->name, reader->fields);
    size_t columns = (size_t)grid->cells[0], cells = grid_cell_count(grid);
    /* The view is to take the arrays as they are. A result's bottom is a cell's average, and its
     * div_B is not of one cell alone. */
    const cweno_quantity as_held =
        reader->problem->method == CWENO_METHOD_STAGGERED ? CWENO_AVERAGES : CWENO_POINTS;
    if ((reader->by_surface[0][0] && name_listed(given->name, NAMES("surface", "bottom"))) ||
        (reader->optional && strcmp(given->name, "div_B") == 0))
        return;
    double largest = 0;
    for (size_t cell = 0; cell < cells; cell++)
        largest = fmax(largest, fabs(given->averages[cell]));
    spec_node initial = {.key = "/initial"}, node = node_member(&initial, given->name);
    for (size_t cell = 0; cell < cells; cell++) {
        cweno_error error = {0};
        if (cell % columns == 0 &&
            cweno_view_row(view, as_held, field, (int)(cell / columns), computed, &error)) {
            refuse_error(reader, &node, &error);
            return;
        }
        if (!(fabs(computed[cell % columns] - given->averages[cell]) <= 1e-9 * largest)) {
            refuse(reader, &node,
                   "\"%s\" is %.12g in cell %zu, but the conserved variables give %.12g. Give one "
                   "set of variables only.",
                   given->name, given->averages[cell], cell, computed[cell % columns]);
            return;
        }
    }
}

/* The solver starts from the conserved arrays, so an edit to a derived one must not pass unseen. */
static void check_redundant_fields(spec_reader *reader) {
    const cweno_problem *problem = reader->problem;
    size_t cells = grid_cell_count(&problem->grid), variables = (size_t)problem->initial.count;
    double *state = calloc((variables + 1) * cells, sizeof *state);
    for (size_t i = 0; state && i < variables; i++)
        memcpy(state + i * cells, problem->initial.values[i].averages, cells * sizeof *state);
    cweno_view *view = state ? cweno_view_create(problem, state, 0, NULL) : NULL;
    if (!view)
        fault_no_memory(reader->faults);
    for (int i = 0; view && i < reader->redundant.count; i++)
        compare_field(reader, view, &reader->redundant.values[i], state + variables * cells);
    cweno_view_destroy(view);
    free(state);
}

/* ---- The whole problem ---- */

/* Whether "riemann" or "characteristics" holds until the end. A view knows, whatever its state. */
static bool exact_lasts(spec_reader *reader) {
    enum { CELLS = 4 };
    if (reader->problem->exact.type == CWENO_EXACT_EXPRESSIONS)
        return true;
    cweno_problem token = *reader->problem;
    token.grid.cells[0] = CELLS;
    token.method = CWENO_METHOD_STAGGERED;
    const double state[CWENO_MAX_VARIABLES * CELLS] = {0};
    cweno_error error = {0};
    cweno_view *view = cweno_view_create(&token, state, token.time.end, &error);
    if (!view && error.status == CWENO_NO_MEMORY)
        fault_no_memory(reader->faults);
    bool lasts = view && cweno_view_has_exact(view, 0);
    cweno_view_destroy(view);
    return lasts;
}

/* Each rank solves the whole of a coarse grid that has too few rows to share. */
static double coarse_memory_bytes(const spec *job_spec, const cweno_estimate *solver) {
    if (!job_spec->estimates_errors)
        return 0;
    const int ranks = job_spec->ranks;
    const double quarter = 1.0 / (1 + (1 << job_spec->problem.grid.dimensions));
    return solver->coarse_memory_bytes *
           ((1 - quarter) * (cweno_team_can_share(&job_spec->problem, 2 * ranks) ? 1 : ranks) +
            quarter * (cweno_team_can_share(&job_spec->problem, 4 * ranks) ? 1 : ranks));
}

static void fill_estimate(spec_reader *reader, const cweno_estimate *solver) {
    spec *job_spec = reader->spec;
    const double together = solver->method == CWENO_METHOD_STAGGERED ? 2 : 1;
    double steps = 0;
    for (int i = 1; i < job_spec->frame_count; i++) {
        double share =
            (job_spec->frame_times[i] - job_spec->frame_times[i - 1]) / job_spec->problem.time.end;
        steps += together * fmax(1, ceil(share * solver->steps / together));
    }
    job_spec->estimate = (spec_estimate){
        .steps = steps,
        .courant = solver->courant,
        .cell_updates = steps * (double)grid_cell_count(&job_spec->problem.grid),
        .memory_bytes = solver->memory_bytes + coarse_memory_bytes(job_spec, solver),
        .disk_bytes = solver->state_bytes * job_spec->frame_count,
    };
}

void check_with_solver(spec_reader *reader, bool settings_read) {
    cweno_problem *problem = reader->problem;
    if (problem->time.end == 0)
        problem->time.end = 1; /* its fault is listed; the initial data can still be checked */
    if (!settings_read || (reader->exact_inherited && !exact_lasts(reader)))
        problem->exact = (cweno_exact){0};
    cweno_estimate estimate = {0};
    cweno_error error = {0};
    if (cweno_problem_estimate(problem, &estimate, &error) != CWENO_OK) {
        refuse_problem(reader, &error);
        return;
    }
    reader->spec->method_is_free = problem->method == CWENO_METHOD_AUTO &&
                                   problem->scheme.weights == CWENO_WEIGHTS_AUTO &&
                                   problem->time.lambda == 0;
    problem->method = estimate.method;
    reader->spec->method_reason = estimate.method_reason;
    if (estimate.method_warning)
        add_warning(reader, "%s", estimate.method_warning);
    if (reader->redundant.count > 0)
        check_redundant_fields(reader);
    if (estimate.warning[0])
        add_warning(reader, "%s", estimate.warning);

    fill_estimate(reader, &estimate);
}
