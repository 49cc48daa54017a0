/* A header, then one line for each cell, with x changing fastest. Field names are identifiers, so
 * nothing needs quoting. A slice has a column for the coordinate that it is cut at, too. */
#include <stdlib.h>
#include <string.h>

#include "api/encode/slice.h"
#include "api/encode/writer.h"
#include "api/text/number.h"

static bool csv_open(encoder *stream, encode_error *error) {
    const sampler *samples = &stream->samples;
    for (int direction = 0; direction < samples->source.problem->grid.dimensions; direction++)
        text_printf(&stream->out, "%s,", encode_direction_name(direction));
    text_printf(&stream->out, "%s\n", encoder_field_names(stream));
    stream->piece_count = (int64_t)samples->rows * encode_pieces(samples->size[0]);
    stream->table =
        malloc((size_t)samples->selection.field_count * (size_t)samples->size[0] * sizeof(double));
    return stream->table || encode_no_memory(error);
}

/* A line needs every field, so the table holds one row of each. */
static bool load_row(encoder *stream, int row, encode_error *error) {
    size_t columns = (size_t)stream->samples.size[0];
    for (int field = 0; field < stream->samples.selection.field_count; field++) {
        const double *values = sampler_row(&stream->samples, field, row, error);
        if (!values)
            return false;
        memcpy(stream->table + (size_t)field * columns, values, columns * sizeof *values);
    }
    return true;
}

/* The coordinates that a row's cells share, as text: those before their own, and those after. */
typedef struct {
    char text[2][CWENO_MAX_DIMENSIONS * (NUMBER_TEXT_SIZE + 1)];
    size_t length[2];
} shared_coordinates;

static shared_coordinates locate_row(const sampler *samples, int row) {
    const int place[] = {0, row % samples->size[1], row / samples->size[1]};
    double position[CWENO_MAX_DIMENSIONS] = {0};
    if (samples->selection.slice.cuts)
        position[samples->selection.slice.direction] = sampler_slice_position(samples);
    for (int axis = 1; axis < CWENO_MAX_DIMENSIONS && axis < samples->dimensions; axis++)
        position[samples->directions[axis]] = sampler_centre(samples, axis, place[axis]);
    shared_coordinates shared = {0};
    for (int direction = 0; direction < samples->source.problem->grid.dimensions; direction++) {
        if (direction == samples->directions[0])
            continue;
        const bool after = direction > samples->directions[0];
        char *text = shared.text[after];
        size_t *length = &shared.length[after];
        if (after)
            text[(*length)++] = ',';
        *length += number_format(position[direction], text + *length);
        if (!after)
            text[(*length)++] = ',';
    }
    return shared;
}

static bool csv_piece(encoder *stream, int64_t index, encode_error *error) {
    const sampler *samples = &stream->samples;
    int per_row = encode_pieces(samples->size[0]), row = (int)(index / per_row);
    encode_span span = encode_span_of(samples->size[0], (int)(index % per_row));
    if (span.first == 0 && !load_row(stream, row, error))
        return false;
    const shared_coordinates shared = locate_row(samples, row);
    text_buffer *out = &stream->out;
    for (int i = span.first; i < span.first + span.count; i++) {
        text_append(out, shared.text[0], shared.length[0]);
        text_add_number(out, sampler_centre(samples, 0, i));
        text_append(out, shared.text[1], shared.length[1]);
        for (int field = 0; field < samples->selection.field_count; field++) {
            text_add_char(out, ',');
            text_add_number(out, stream->table[(int64_t)field * samples->size[0] + i]);
        }
        text_add_char(out, '\n');
    }
    return true;
}

const encode_writer encode_csv_writer = {.open = csv_open, .piece = csv_piece};
