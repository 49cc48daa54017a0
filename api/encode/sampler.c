#include "api/encode/sampler.h"

#include <math.h>
#include <stdlib.h>

#include "api/encode/slice.h"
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
    source->verify = NULL;
    source->page_out = NULL;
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

/* A mapped volume would otherwise end up resident as a whole. */
static void visit_plane(sampler *samples, int plane) {
    enum { RESIDENT_PLANES = 8 };
    if (samples->source.page_out && samples->plane_group != plane / RESIDENT_PLANES)
        samples->source.page_out(&samples->frame);
    samples->plane_group = plane / RESIDENT_PLANES;
}

static bool verify_box(sampler *samples, encode_box box, encode_error *error) {
    const int end = box.first[2] + box.count[2];
    for (box.count[2] = 1; box.first[2] < end; box.first[2]++) {
        visit_plane(samples, box.first[2]);
        if (!samples->source.verify(samples->source.context, &samples->frame, &box, error))
            return false;
    }
    return true;
}

static bool verify_frame(sampler *samples, encode_error *error) {
    const encode_source *source = &samples->source;
    /* Without its scales, a view reads the whole state. */
    const encode_slice slice = samples->frame.scales ? samples->selection.slice : (encode_slice){0};
    encode_box boxes[SLICE_MAX_BOXES];
    const int count = source->verify ? slice_support(source->problem, &slice, boxes) : 0;
    for (int k = 0; k < count; k++)
        if (!verify_box(samples, boxes[k], error))
            return false;
    return true;
}

static bool create_view(sampler *samples, encode_error *error) {
    cweno_error cause;
    const double *state = samples->blank_state ? samples->blank_state : samples->frame.state;
    samples->view = cweno_view_create(samples->source.problem, state, samples->time, &cause);
    if (!samples->view)
        return encode_fail(error, ENCODE_FAILED, "%s", cause.message);
    if (samples->frame.scales)
        cweno_view_use_scales(samples->view, samples->frame.scales);
    return true;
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
    if (verify_frame(samples, error) && create_view(samples, error))
        return true;
    source->close_frame(source->context, &samples->frame);
    return false;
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
    *samples = (sampler){.source = *source, .selection = *selection, .size = {1, 1, 1}};
    if (selection->exact_cells && !regrid(samples, error))
        return false;
    const cweno_grid *grid = &samples->source.problem->grid;
    samples->dimensions = slice_axes(grid, &selection->slice, samples->directions);
    for (int axis = 0; axis < samples->dimensions; axis++)
        samples->size[axis] = (grid->cells[samples->directions[axis]] - 1) / selection->stride + 1;
    samples->rows = samples->size[1] * samples->size[2];
    samples->values = calloc(sampler_row_room(samples), sizeof(double));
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

size_t sampler_row_room(const sampler *samples) {
    return (size_t)samples->source.problem->grid.cells[samples->directions[0]];
}

/* Reads along x, from the cell of the grid that a sample stands for. */
static bool read_cells(sampler *samples, cweno_quantity quantity, int problem_field, int row,
                       int column, int count, double *values, encode_error *error) {
    const encode_selection *selection = &samples->selection;
    const int place[] = {column, row % samples->size[1], row / samples->size[1]};
    int cell[CWENO_MAX_DIMENSIONS] = {0};
    if (selection->slice.cuts)
        cell[selection->slice.direction] = selection->slice.cell;
    for (int axis = 0; axis < CWENO_MAX_DIMENSIONS && axis < samples->dimensions; axis++)
        cell[samples->directions[axis]] = place[axis] * selection->stride;
    visit_plane(samples, cell[2]);
    const int grid_row = cell[2] * samples->source.problem->grid.cells[1] + cell[1];
    cweno_error cause;
    return cweno_view_cells(samples->view, quantity, problem_field, grid_row, cell[0], count,
                            values, &cause) == CWENO_OK ||
           solver_failed(&cause, error);
}

bool sampler_read(sampler *samples, cweno_quantity quantity, int problem_field, int row,
                  double *values, encode_error *error) {
    if (samples->source.interrupted && samples->source.interrupted(samples->source.context))
        return encode_fail(error, ENCODE_INTERRUPTED, "the download was interrupted");
    /* A slice in x has one cell in each row of the grid. */
    if (samples->directions[0] != 0) {
        for (int i = 0; i < samples->size[0]; i++)
            if (!read_cells(samples, quantity, problem_field, row, i, 1, values + i, error))
                return false;
        return true;
    }
    if (!read_cells(samples, quantity, problem_field, row, 0, (int)sampler_row_room(samples),
                    values, error))
        return false;
    const size_t stride = (size_t)samples->selection.stride;
    for (size_t i = 1; stride > 1 && i < (size_t)samples->size[0]; i++)
        values[i] = values[i * stride];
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

const char *sampler_axis_name(const sampler *samples, int axis) {
    return encode_direction_name(samples->directions[axis]);
}

double sampler_centre(const sampler *samples, int axis, int index) {
    return cweno_grid_centre(&samples->source.problem->grid, samples->directions[axis],
                             index * samples->selection.stride);
}

double sampler_slice_position(const sampler *samples) {
    const encode_slice *slice = &samples->selection.slice;
    return cweno_grid_centre(&samples->source.problem->grid, slice->direction, slice->cell);
}

static double cell_width(const sampler *samples, int axis) {
    const cweno_grid *grid = &samples->source.problem->grid;
    const int direction = samples->directions[axis];
    return (grid->high[direction] - grid->low[direction]) / grid->cells[direction];
}

double sampler_spacing(const sampler *samples, int axis) {
    return cell_width(samples, axis) * samples->selection.stride;
}

double sampler_origin(const sampler *samples, int axis) {
    return samples->source.problem->grid.low[samples->directions[axis]] -
           (sampler_spacing(samples, axis) - cell_width(samples, axis)) / 2;
}
