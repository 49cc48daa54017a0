/* NumPy's format, version 1.0. The header is piece 0, so that a reader can seek into it. */
#include "api/encode/writer.h"

enum { PREAMBLE = 10, ALIGNMENT = 64 };

static void write_header(const sampler *samples, text_buffer *out) {
    text_append(out, "\x93NUMPY\x01\x00\x00\x00", PREAMBLE);
    text_printf(out, "{'descr': '<f8', 'fortran_order': False, 'shape': (%d",
                samples->selection.field_count);
    for (int direction = samples->dimensions - 1; direction >= 0; direction--)
        text_printf(out, ", %d", samples->size[direction]);
    text_add(out, "), }");
    text_printf(out, "%*s\n", ALIGNMENT - 1 - (int)(out->length % ALIGNMENT), "");
    /* The length has two bytes, but four dimensions never need the second. */
    if (!out->failed)
        out->data[PREAMBLE - 2] = (char)(out->length - PREAMBLE);
}

static bool npy_open(encoder *stream, encode_error *error) {
    (void)error;
    const sampler *samples = &stream->samples;
    write_header(samples, &stream->out);
    stream->header_size = stream->out.length;
    int64_t values = (int64_t)samples->selection.field_count * samples->size[0] * samples->rows;
    stream->size = (int64_t)stream->header_size + values * (int64_t)sizeof(double);
    stream->piece_count = 1 + encode_field_pieces(samples);
    stream->next_piece = 1;
    return true;
}

static bool npy_piece(encoder *stream, int64_t index, encode_error *error) {
    if (index == 0) {
        write_header(&stream->samples, &stream->out);
        return true;
    }
    encode_piece piece;
    if (!encode_field_piece(&stream->samples, index - 1, &piece, error))
        return false;
    char *bytes = encode_extend(stream, (size_t)piece.span.count * sizeof(double));
    if (bytes)
        encode_little_endian(bytes, piece.values, piece.span.count);
    return true;
}

static void npy_locate(const encoder *stream, int64_t offset, int64_t *index, size_t *within) {
    const int64_t word = sizeof(double), piece_bytes = word * ENCODE_PIECE_VALUES;
    int64_t data = offset - (int64_t)stream->header_size, columns = stream->samples.size[0];
    if (data < 0) {
        *index = 0;
        *within = (size_t)offset;
        return;
    }
    int64_t row = data / (columns * word), in_row = data % (columns * word);
    *index = 1 + row * encode_pieces((int)columns) + in_row / piece_bytes;
    *within = (size_t)(in_row % piece_bytes);
}

const encode_writer encode_npy_writer = {
    .open = npy_open, .piece = npy_piece, .locate = npy_locate};
