#include "api/spec/resolve.h"

#include "api/spec/data.h"
#include "api/spec/reader.h"
#include "api/text/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* As a number where reading that number gives the very same text. */
static void write_expression(json_writer *json, const char *key, const char *text) {
    char canonical[NUMBER_TEXT_SIZE];
    double value = text ? strtod(text, NULL) : NAN;
    number_format(value, canonical);
    if (text && isfinite(value) && strcmp(canonical, text) == 0)
        json_raw(json, key, text);
    else
        json_string(json, key, text);
}

static void write_expressions(json_writer *json, const char *key, const char *const *texts,
                              int count, const char *absent) {
    json_begin_array(json, key);
    for (int i = 0; i < count; i++)
        write_expression(json, NULL, texts[i] ? texts[i] : absent);
    json_end_array(json);
}

static void write_odd(json_writer *json, const cweno_equation *equation, int dimensions) {
    json_begin_object(json, "odd");
    for (int direction = 0; direction < dimensions; direction++) {
        json_begin_array(json, spec_axes[direction]);
        for (int i = 0; i < equation->variable_count; i++)
            if (equation->odd[direction][i])
                json_string(json, NULL, equation->variables[i]);
        json_end_array(json);
    }
    json_end_object(json);
}

static void write_custom(json_writer *json, const cweno_equation *equation, int dimensions) {
    write_expressions(json, "variables", equation->variables, equation->variable_count, NULL);
    json_begin_object(json, "define");
    for (int i = 0; i < equation->definition_count; i++)
        write_expression(json, equation->definitions[i].name, equation->definitions[i].expression);
    json_end_object(json);
    for (int direction = 0; direction < dimensions; direction++)
        write_expressions(json, spec_fluxes[direction], equation->flux[direction],
                          equation->variable_count, NULL);
    if (equation->max_speed[0])
        write_expressions(json, "max_speed", equation->max_speed, dimensions, NULL);
    write_expressions(json, "positive", equation->positive, equation->positive_count, NULL);
    write_odd(json, equation, dimensions);
}

static void write_tracers(json_writer *json, const cweno_equation *equation) {
    if (equation->tracer_count == 0)
        return;
    json_begin_array(json, "tracers");
    for (int k = 0; k < equation->tracer_count; k++)
        json_string(json, NULL, equation->tracers[k].name);
    json_end_array(json);
}

static void write_diffusion(json_writer *json, const cweno_problem *problem) {
    const cweno_equation *equation = &problem->equation;
    const int count = cweno_variable_count(problem), first_tracer = count - equation->tracer_count;
    bool begun = false;
    for (int i = 0; i < count; i++) {
        if (!equation->diffusion[i])
            continue;
        if (!begun)
            json_begin_object(json, "diffusion");
        begun = true;
        write_expression(json,
                         i < first_tracer ? cweno_field_name(problem, i)
                                          : equation->tracers[i - first_tracer].name,
                         equation->diffusion[i]);
    }
    if (begun)
        json_end_object(json);
}

static void write_equation(json_writer *json, const cweno_problem *problem) {
    const cweno_equation *equation = &problem->equation;
    const cweno_equation_info *info = cweno_equation_describe(equation->type);
    json_begin_object(json, "equation");
    json_string(json, "type", info->name);
    if (info->constant_name)
        json_number(json, info->constant_name, equation->constant);
    if (equation->type == CWENO_ADVECTION)
        write_expressions(json, "velocity", equation->velocity, problem->grid.dimensions, NULL);
    if (equation->form != CWENO_FORM_UNSTATED)
        json_string(json, "form", spec_forms[equation->form - 1]);
    const char *const *keys = NAMES("bottom", "manning", "chezy");
    const char *const bed[] = {equation->bottom, equation->manning, equation->chezy};
    for (int k = 0; keys[k]; k++)
        if (bed[k])
            write_expression(json, keys[k], bed[k]);
    if (equation->type == CWENO_CUSTOM)
        write_custom(json, equation, problem->grid.dimensions);
    if (equation->viscosity) {
        write_expression(json, "viscosity", equation->viscosity);
        json_number(json, "prandtl", equation->prandtl);
    }
    write_tracers(json, equation);
    write_diffusion(json, problem);
    write_expressions(json, "source", equation->source, cweno_variable_count(problem), "0");
    json_end_object(json);
}

static void write_grid(json_writer *json, const cweno_problem *problem) {
    const cweno_grid *grid = &problem->grid;
    json_begin_object(json, "grid");
    for (int d = 0; d < grid->dimensions; d++)
        json_numbers(json, spec_axes[d], (double[]){grid->low[d], grid->high[d]}, 2);
    json_numbers(json, "cells", (double[]){grid->cells[0], grid->cells[1], grid->cells[2]},
                 (size_t)grid->dimensions);
    if (problem->geometry != CWENO_CARTESIAN)
        json_string(json, "geometry", spec_geometries[problem->geometry]);
    if (problem->solid)
        write_expression(json, "solid", problem->solid);
    json_end_object(json);
}

static void write_fields(json_writer *json, const char *key, cweno_field_list fields,
                         const cweno_grid *grid, const bulk_form *bulk) {
    const bulk_shape shape = {grid->dimensions > 2 ? (size_t)grid->cells[2] : 0,
                              grid->dimensions > 1 ? (size_t)grid->cells[1] : 0,
                              (size_t)grid->cells[0]};
    json_begin_object(json, key);
    for (int i = 0; i < fields.count; i++) {
        const cweno_field_value *value = &fields.values[i];
        if (!value->averages)
            write_expression(json, value->name, value->expression);
        else
            bulk_write_shaped(json, value->name, value->averages, shape, bulk);
    }
    json_end_object(json);
}

static void write_no_slip(json_writer *json, cweno_field_list state, int dimensions) {
    const char *velocity[CWENO_MAX_DIMENSIONS] = {0};
    for (int i = 0; i < state.count; i++) {
        const int direction = name_find(state.values[i].name, spec_velocities);
        if (direction >= 0)
            velocity[direction] = state.values[i].expression;
        else
            write_expression(json, state.values[i].name, state.values[i].expression);
    }
    write_expressions(json, "velocity", velocity, dimensions, "0");
}

static void write_stretch(json_writer *json, const char *key, const cweno_stretch *stretch,
                          const cweno_grid *grid) {
    json_begin_object(json, key);
    if (stretch->where)
        write_expression(json, "where", stretch->where);
    json_string(json, "type", spec_boundary_types[stretch->boundary.type]);
    if (stretch->boundary.type == CWENO_NO_SLIP)
        write_no_slip(json, stretch->boundary.state, grid->dimensions);
    else if (stretch->boundary.type >= CWENO_INFLOW)
        write_fields(json, "state", stretch->boundary.state, grid, NULL);
    json_end_object(json);
}

static void write_boundary(json_writer *json, const cweno_problem *problem) {
    json_begin_object(json, "boundary");
    for (int side = 0; side < 2 * problem->grid.dimensions; side++) {
        const cweno_boundary *boundary = &problem->boundary[side];
        if (boundary->type != CWENO_STRETCHES && boundary->state.count == 0) {
            json_string(json, spec_sides[side], spec_boundary_types[boundary->type]);
        } else if (boundary->type != CWENO_STRETCHES) {
            write_stretch(json, spec_sides[side], &(cweno_stretch){NULL, *boundary},
                          &problem->grid);
        } else {
            json_begin_array(json, spec_sides[side]);
            for (int k = 0; k < problem->stretches[side].count; k++)
                write_stretch(json, NULL, &problem->stretches[side].stretches[k], &problem->grid);
            json_end_array(json);
        }
    }
    if (problem->solid_is_no_slip || (problem->solid && problem->equation.viscosity))
        json_string(json, "solid", problem->solid_is_no_slip ? "no_slip" : "wall");
    json_end_object(json);
}

void resolve_physics(json_writer *json, const cweno_problem *problem, const bulk_form *bulk) {
    write_data(json, problem, bulk);
    write_equation(json, problem);
    write_grid(json, problem);
    write_fields(json, "initial", problem->initial, &problem->grid, bulk);
    if (problem->equilibrium.count)
        write_fields(json, "equilibrium", problem->equilibrium, &problem->grid, NULL);
    write_boundary(json, problem);
}

static void write_time(json_writer *json, const cweno_time *time) {
    json_begin_object(json, "time");
    json_number(json, "end", time->end);
    if (time->cfl > 0)
        json_number(json, "cfl", time->cfl);
    if (time->lambda > 0)
        json_number(json, "lambda", time->lambda);
    json_end_object(json);
}

static void write_scheme(json_writer *json, const cweno_problem *problem) {
    const cweno_scheme *scheme = &problem->scheme;
    json_begin_object(json, "scheme");
    json_string(json, "method", spec_methods[problem->method]);
    if (problem->method == CWENO_METHOD_STAGGERED)
        json_string(json, "weights", spec_weights[scheme->weights]);
    if (scheme->weights == CWENO_WEIGHTS_PAPER) {
        json_number(json, "epsilon", scheme->epsilon);
        json_number(json, "power", scheme->power);
        json_string(json, "indicators",
                    scheme->indicators == CWENO_ONE_VARIABLE
                        ? cweno_field_name(problem, scheme->indicator_variable)
                        : spec_indicators[scheme->indicators]);
    }
    json_end_object(json);
}

static void write_output(json_writer *json, const spec *job_spec) {
    const cweno_problem *problem = &job_spec->problem;
    json_begin_object(json, "output");
    if (job_spec->times_listed)
        json_numbers(json, "times", job_spec->frame_times + 1, (size_t)job_spec->frame_count - 1);
    else
        json_integer(json, "frames", job_spec->frame_count - 1);
    json_begin_array(json, "probes");
    for (int i = 0; i < problem->probe_count; i++)
        json_numbers(json, NULL, problem->probes[i], (size_t)problem->grid.dimensions);
    json_end_array(json);
    json_bool(json, "estimate", job_spec->estimates_errors);
    json_end_object(json);
}

static void write_exact(json_writer *json, const cweno_problem *problem) {
    if (problem->exact.type == CWENO_EXACT_EXPRESSIONS)
        write_fields(json, "exact", problem->exact.fields, &problem->grid, NULL);
    else if (problem->exact.type != CWENO_EXACT_NONE)
        json_string(json, "exact",
                    problem->exact.type == CWENO_EXACT_RIEMANN ? "riemann" : "characteristics");
}

void resolve_spec(text_buffer *out, const spec *job_spec, const bulk_form *bulk) {
    const cweno_problem *problem = &job_spec->problem;
    json_writer writer = {.out = out}, *json = &writer;
    json_begin_object(json, NULL);
    json_string(json, "name", job_spec->name);
    if (job_spec->description)
        json_string(json, "description", job_spec->description);
    json_begin_object(json, "parameters");
    for (int i = 0; i < job_spec->named_parameters; i++)
        json_number(json, problem->parameters[i].name, problem->parameters[i].value);
    json_end_object(json);
    resolve_physics(json, problem, bulk);
    write_time(json, &problem->time);
    write_scheme(json, problem);
    write_output(json, job_spec);
    write_exact(json, problem);
    json_begin_object(json, "resources");
    json_integer(json, "ranks", job_spec->ranks);
    json_end_object(json);
    json_end_object(json);
}

char *spec_brief(const spec *job_spec, const char *job_id) {
    text_buffer text = {0};
    resolve_spec(&text, job_spec, &(bulk_form){.job_id = job_id});
    return text_take(&text);
}

char *spec_pack(const spec *job_spec, const spec_array_store *arrays) {
    text_buffer text = {0};
    resolve_spec(&text, job_spec, &(bulk_form){.arrays = arrays});
    return text_take(&text);
}

char *spec_resolve(const spec *job_spec) {
    text_buffer text = {0};
    resolve_spec(&text, job_spec, NULL);
    return text_take(&text);
}
