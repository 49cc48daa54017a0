/* A header, then one line for each cell, with x changing fastest. Field names are identifiers, so
 * nothing needs quoting. */
#include <stdlib.h>
#include <string.h>

#include "api/encode/writer.h"
#include "api/text/number.h"

static bool csv_open(encoder *stream, encode_error *error) {
    const sampler *samples = &stream->samples;
    text_printf(&stream->out, "%s,%s\n", samples->dimensions == 2 ? "x,y" : "x",
                encoder_field_names(stream));
    stream->piece_count = (int64_t)samples->size[1] * encode_pieces(samples->size[0]);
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

static bool csv_piece(encoder *stream, int64_t index, encode_error *error) {
    const sampler *samples = &stream->samples;
    int per_row = encode_pieces(samples->size[0]), row = (int)(index / per_row);
    encode_span span = encode_span_of(samples->size[0], (int)(index % per_row));
    if (span.first == 0 && !load_row(stream, row, error))
        return false;
    char y[1 + NUMBER_TEXT_SIZE] = ",";
    size_t y_length =
        samples->dimensions == 2 ? 1 + number_format(sampler_centre(samples, 1, row), y + 1) : 0;
    text_buffer *out = &stream->out;
    for (int i = span.first; i < span.first + span.count; i++) {
        text_add_number(out, sampler_centre(samples, 0, i));
        text_append(out, y, y_length);
        for (int field = 0; field < samples->selection.field_count; field++) {
            text_add_char(out, ',');
            text_add_number(out, stream->table[(int64_t)field * samples->size[0] + i]);
        }
        text_add_char(out, '\n');
    }
    return true;
}

const encode_writer encode_csv_writer = {.open = csv_open, .piece = csv_piece};
