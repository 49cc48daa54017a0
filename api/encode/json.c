/* {"frame", "time", "shape", "slice", "x", "y", "z", "fields"}. Its pieces are those of each axis,
 * and then those of the fields. */
#include "api/encode/slice.h"
#include "api/encode/writer.h"
#include "api/json/writer.h"

static void write_slice(json_writer *json, const sampler *samples) {
    const encode_slice *slice = &samples->selection.slice;
    json_begin_object(json, "slice");
    json_string(json, "axis", encode_direction_name(slice->direction));
    json_integer(json, "index", slice->cell);
    json_number(json, "position", sampler_slice_position(samples));
    json_end_object(json);
}

static bool json_open(encoder *stream, encode_error *error) {
    (void)error;
    const sampler *samples = &stream->samples;
    json_writer json = {.out = &stream->out};
    json_begin_object(&json, NULL);
    json_integer(&json, "frame", samples->frame_index);
    json_number(&json, "time", samples->time);
    json_begin_array(&json, "shape");
    for (int axis = samples->dimensions - 1; axis >= 0; axis--)
        json_integer(&json, NULL, samples->size[axis]);
    json_end_array(&json);
    if (samples->selection.slice.cuts)
        write_slice(&json, samples);
    stream->piece_count = encode_field_pieces(samples);
    for (int axis = 0; axis < samples->dimensions; axis++)
        stream->piece_count += encode_pieces(samples->size[axis]);
    return true;
}

static void write_axis(json_writer *json, const sampler *samples, int axis, int piece) {
    encode_span span = encode_span_of(samples->size[axis], piece);
    if (span.first == 0)
        json_begin_array(json, sampler_axis_name(samples, axis));
    for (int i = 0; i < span.count; i++)
        json_number(json, NULL, sampler_centre(samples, axis, span.first + i));
    if (span.last)
        json_end_array(json);
}

static void write_values(json_writer *json, const sampler *samples, const encode_piece *piece) {
    if (piece->starts_field && piece->field == 0)
        json_begin_object(json, "fields");
    if (piece->starts_field)
        json_begin_array(json, samples->names[piece->field]);
    /* The list along the last axis is the field's own. */
    const int inner_axes = samples->dimensions - 1;
    for (int axis = 0; axis < inner_axes && piece->place[axis] == 0; axis++)
        json_begin_array(json, NULL);
    for (int i = 0; i < piece->span.count; i++)
        json_number(json, NULL, piece->values[i]);
    for (int axis = 0; axis < inner_axes && piece->span.last &&
                       (axis == 0 || piece->place[axis] == samples->size[axis] - 1);
         axis++)
        json_end_array(json);
    if (piece->ends_field)
        json_end_array(json);
}

static bool json_piece(encoder *stream, int64_t index, encode_error *error) {
    sampler *samples = &stream->samples;
    /* Every piece ends after a value, so the next one starts with a comma. */
    json_writer json = {.out = &stream->out, .needs_comma = true};
    bool last = index == stream->piece_count - 1;
    for (int axis = 0; axis < samples->dimensions; axis++) {
        if (index < encode_pieces(samples->size[axis])) {
            write_axis(&json, samples, axis, (int)index);
            return true;
        }
        index -= encode_pieces(samples->size[axis]);
    }
    encode_piece piece;
    if (!encode_field_piece(samples, index, &piece, error))
        return false;
    write_values(&json, samples, &piece);
    if (last)
        text_add(&stream->out, "}}\n");
    return true;
}

const encode_writer encode_json_writer = {.open = json_open, .piece = json_piece};
