/* {"frame", "time", "shape", "x", "y", "fields"}. Its pieces are x, then y, then the fields. */
#include "api/encode/writer.h"
#include "api/json/writer.h"

static int axis_pieces(const sampler *samples, int direction) {
    return direction < samples->dimensions ? encode_pieces(samples->size[direction]) : 0;
}

static bool json_open(encoder *stream, encode_error *error) {
    (void)error;
    const sampler *samples = &stream->samples;
    json_writer json = {.out = &stream->out};
    json_begin_object(&json, NULL);
    json_integer(&json, "frame", samples->frame_index);
    json_number(&json, "time", samples->time);
    json_begin_array(&json, "shape");
    for (int direction = samples->dimensions - 1; direction >= 0; direction--)
        json_integer(&json, NULL, samples->size[direction]);
    json_end_array(&json);
    stream->piece_count =
        axis_pieces(samples, 0) + axis_pieces(samples, 1) + encode_field_pieces(samples);
    return true;
}

static void write_axis(json_writer *json, const sampler *samples, int direction, int piece) {
    encode_span span = encode_span_of(samples->size[direction], piece);
    if (span.first == 0)
        json_begin_array(json, direction ? "y" : "x");
    for (int i = 0; i < span.count; i++)
        json_number(json, NULL, sampler_centre(samples, direction, span.first + i));
    if (span.last)
        json_end_array(json);
}

static void write_values(json_writer *json, const sampler *samples, const encode_piece *piece) {
    bool rows = samples->dimensions == 2;
    if (piece->starts_field && piece->field == 0)
        json_begin_object(json, "fields");
    if (piece->starts_field)
        json_begin_array(json, samples->names[piece->field]);
    if (rows && piece->span.first == 0)
        json_begin_array(json, NULL);
    for (int i = 0; i < piece->span.count; i++)
        json_number(json, NULL, piece->values[i]);
    if (rows && piece->span.last)
        json_end_array(json);
    if (piece->ends_field)
        json_end_array(json);
}

static bool json_piece(encoder *stream, int64_t index, encode_error *error) {
    sampler *samples = &stream->samples;
    /* Every piece ends after a value, so the next one starts with a comma. */
    json_writer json = {.out = &stream->out, .needs_comma = true};
    bool last = index == stream->piece_count - 1;
    for (int direction = 0; direction < 2; direction++) {
        if (index < axis_pieces(samples, direction)) {
            write_axis(&json, samples, direction, (int)index);
            return true;
        }
        index -= axis_pieces(samples, direction);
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
