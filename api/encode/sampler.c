#include "api/encode/sampler.h"

#include <math.h>
#include <stdlib.h>

#include "api/encode/writer.h"

static bool solver_failed(const cweno_error *cause, encode_error *error) {
    /* An invalid view is one of an exact solution that does not hold at this time. */
    encode_status status = cause->status == CWENO_INVALID ? ENCODE_BAD_OPTION : ENCODE_FAILED;
    return encode_fail(error, status, "%s", cause->message);
}

static bool open_held(void *context, int index, encode_frame *frame, encode_error *error) {
    (void)index;
    (void)error;
    *frame = (encode_frame){.state = context};
    return true;
}

static void close_held(void *context, encode_frame *frame) {
    (void)context;
    (void)frame;
}

void encode_source_hold(encode_source *source, const double *state) {
    source->open_frame = open_held;
    source->close_frame = close_held;
    source->intact = NULL;
    source->interrupted = NULL;
    source->claim_scratch = NULL;
    source->context = (void *)state;
}

void sampler_release_frame(sampler *samples) {
    if (!samples->view)
        return;
    cweno_view_destroy(samples->view);
    samples->view = NULL;
    samples->source.close_frame(samples->source.context, &samples->frame);
}

bool sampler_move(sampler *samples, int frame, encode_error *error) {
    const encode_source *source = &samples->source;
    if (samples->view && samples->frame_index == frame)
        return true;
    sampler_release_frame(samples);
    if (!source->open_frame(source->context, frame, &samples->frame, error))
        return false;
    samples->frame_index = frame;
    samples->time = source->times[frame];
    samples->held_row = -1;
    cweno_error cause;
    const double *state = samples->blank_state ? samples->blank_state : samples->frame.state;
    samples->view = cweno_view_create(source->problem, state, samples->time, &cause);
    if (samples->view)
        return true;
    source->close_frame(source->context, &samples->frame);
    return encode_fail(error, ENCODE_FAILED, "%s", cause.message);
}

static bool refuse_exact(const sampler *samples, int missing, encode_error *error) {
    const cweno_problem *problem = samples->source.problem;
    encode_fail(error, ENCODE_BAD_OPTION, "the exact solution does not cover \"%s\"; it covers",
                cweno_field_name(problem, missing));
    int listed = 0;
    for (int field = 0; field < cweno_field_count(problem); field++)
        if (cweno_view_has_exact(samples->view, field))
            encode_error_list(error, listed++, cweno_field_name(problem, field));
    if (!listed)
        encode_error_list(error, 0, "no field at this time");
    return false;
}

static bool settle_exact_fields(sampler *samples, encode_error *error) {
    encode_selection *selection = &samples->selection;
    for (int k = 0; k < selection->field_count; k++)
        if (!cweno_view_has_exact(samples->view, selection->fields[k]))
            return refuse_exact(samples, selection->fields[k], error);
    if (selection->field_count)
        return true;
    for (int field = 0; field < cweno_field_count(samples->source.problem); field++)
        if (cweno_view_has_exact(samples->view, field))
            selection->fields[selection->field_count++] = field;
    return selection->field_count || refuse_exact(samples, 0, error);
}

static bool regrid(sampler *samples, encode_error *error) {
    int cells = samples->selection.exact_cells;
    samples->regridded = *samples->source.problem;
    samples->regridded.grid.cells[0] = cells;
    samples->source.problem = &samples->regridded;
    samples->blank_state = calloc((size_t)cells, CWENO_MAX_VARIABLES * sizeof(double));
    return samples->blank_state || encode_no_memory(error);
}

bool sampler_open(sampler *samples, const encode_source *source, const encode_selection *selection,
                  encode_error *error) {
    *samples = (sampler){.source = *source, .selection = *selection, .size = {1, 1}};
    if (selection->exact_cells && !regrid(samples, error))
        return false;
    const cweno_grid *grid = &samples->source.problem->grid;
    samples->dimensions = grid->dimensions;
    for (int direction = 0; direction < grid->dimensions; direction++)
        samples->size[direction] = (grid->cells[direction] - 1) / selection->stride + 1;
    samples->values = malloc((size_t)grid->cells[0] * sizeof(double));
    if (!samples->values)
        return encode_no_memory(error);
    if (!sampler_move(samples, selection->first_frame, error))
        return false;
    if (encode_is_exact(selection->quantity) && !settle_exact_fields(samples, error))
        return false;
    for (int k = 0; k < samples->selection.field_count; k++)
        encode_field_name(source->problem, selection->quantity, samples->selection.fields[k],
                          samples->names[k]);
    /* What can go wrong does so at the first row, while the client can still be told. */
    return sampler_row(samples, 0, 0, error) != NULL;
}

void sampler_close(sampler *samples) {
    sampler_release_frame(samples);
    free(samples->values);
    free(samples->blank_state);
    samples->values = samples->blank_state = NULL;
}

bool sampler_read(sampler *samples, cweno_quantity quantity, int problem_field, int row,
                  double *values, encode_error *error) {
    if (samples->source.interrupted && samples->source.interrupted(samples->source.context))
        return encode_fail(error, ENCODE_INTERRUPTED, "the download was interrupted");
    int stride = samples->selection.stride;
    cweno_error cause;
    if (cweno_view_row(samples->view, quantity, problem_field, row * stride, values, &cause) !=
        CWENO_OK)
        return solver_failed(&cause, error);
    for (size_t i = 1; stride > 1 && i < (size_t)samples->size[0]; i++)
        values[i] = values[i * (size_t)stride];
    return true;
}

const double *sampler_row(sampler *samples, int field, int row, encode_error *error) {
    double *values = samples->values;
    if (samples->held_row == row && samples->held_field == field)
        return values;
    samples->held_row = -1;
    if (!sampler_read(samples, samples->selection.quantity, samples->selection.fields[field], row,
                      values, error))
        return NULL;
    for (int i = 0; samples->selection.logarithmic && i < samples->size[0]; i++)
        values[i] = log10(values[i]);
    samples->held_field = field;
    samples->held_row = row;
    return values;
}

double sampler_centre(const sampler *samples, int direction, int index) {
    return cweno_grid_centre(&samples->source.problem->grid, direction,
                             index * samples->selection.stride);
}

static double cell_width(const sampler *samples, int direction) {
    const cweno_grid *grid = &samples->source.problem->grid;
    return (grid->high[direction] - grid->low[direction]) / grid->cells[direction];
}

double sampler_spacing(const sampler *samples, int direction) {
    return cell_width(samples, direction) * samples->selection.stride;
}

double sampler_origin(const sampler *samples, int direction) {
    return samples->source.problem->grid.low[direction] -
           (sampler_spacing(samples, direction) - cell_width(samples, direction)) / 2;
}
