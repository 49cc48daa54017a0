/* VTK image data with one array of cell data for each field. Arrays are in base 64, which keeps the
 * bits and leaves the file well-formed XML. Field names are identifiers and need no escaping. A
 * slice is flat along the direction that it cuts, and lies at its place in the volume. */
#include <endian.h>

#include "api/encode/writer.h"

static const char array_end[] = "</DataArray>\n";
static const char file_end[] = "</CellData>\n</Piece>\n</ImageData>\n</VTKFile>\n";

static void write_group(char *text, const unsigned char bytes[3], int count) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    uint32_t group = 0;
    for (int k = 0; k < count; k++)
        group |= (uint32_t)bytes[k] << (16 - 8 * k);
    for (int k = 0; k < 4; k++)
        text[k] = (char)(k <= count ? digits[group >> (18 - 6 * k) & 63] : '=');
}

static void add_base64(encoder *stream, const void *data, size_t size) {
    const unsigned char *bytes = data;
    char *text = encode_extend(stream, ((size_t)stream->base64_count + size) / 3 * 4);
    for (size_t i = 0; text && i < size; i++) {
        stream->base64[stream->base64_count++] = bytes[i];
        if (stream->base64_count < 3)
            continue;
        write_group(text, stream->base64, 3);
        text += 4;
        stream->base64_count = 0;
    }
}

static void end_base64(encoder *stream) {
    char *text = stream->base64_count ? encode_extend(stream, 4) : NULL;
    if (text)
        write_group(text, stream->base64, stream->base64_count);
    stream->base64_count = 0;
}

static void write_vector(text_buffer *out, const char *name, const double components[3]) {
    text_printf(out, " %s=\"", name);
    for (int direction = 0; direction < 3; direction++) {
        text_add_number(out, components[direction]);
        text_add_char(out, direction < 2 ? ' ' : '"');
    }
}

static void write_extent(text_buffer *out, const int cells[3]) {
    text_printf(out, "Extent=\"0 %d 0 %d 0 %d\"", cells[0], cells[1], cells[2]);
}

static void write_head(text_buffer *out, const sampler *samples) {
    int cells[3] = {0};
    double origin[3] = {0}, spacing[3] = {1, 1, 1};
    if (samples->selection.slice.cuts)
        origin[samples->selection.slice.direction] = sampler_slice_position(samples);
    for (int axis = 0; axis < samples->dimensions; axis++) {
        const int direction = samples->directions[axis];
        cells[direction] = samples->size[axis];
        origin[direction] = sampler_origin(samples, axis);
        spacing[direction] = sampler_spacing(samples, axis);
    }
    text_add(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"ImageData\" version=\"1.0\" "
                  "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<ImageData Whole");
    write_extent(out, cells);
    write_vector(out, "Origin", origin);
    write_vector(out, "Spacing", spacing);
    text_add(out, ">\n<FieldData>\n<DataArray type=\"Float64\" Name=\"TimeValue\" "
                  "NumberOfTuples=\"1\" format=\"ascii\">");
    text_add_number(out, samples->time);
    text_printf(out, "%s</FieldData>\n<Piece ", array_end);
    write_extent(out, cells);
    text_printf(out, ">\n<CellData Scalars=\"%s\">\n", samples->names[0]);
}

static void write_array_start(text_buffer *out, const char *name) {
    text_printf(out, "<DataArray type=\"Float64\" Name=\"%s\" format=\"binary\">", name);
}

static uint64_t array_bytes(const sampler *samples) {
    return (uint64_t)samples->size[0] * (uint64_t)samples->rows * sizeof(double);
}

static bool vti_open(encoder *stream, encode_error *error) {
    (void)error;
    const sampler *samples = &stream->samples;
    text_buffer *out = &stream->out;
    write_head(out, samples);
    /* The tags are written once here only to measure them. */
    size_t head = out->length;
    for (int field = 0; field < samples->selection.field_count; field++) {
        write_array_start(out, samples->names[field]);
        text_add(out, array_end);
    }
    text_add(out, file_end);
    int64_t digits = (int64_t)(sizeof(uint64_t) + array_bytes(samples) + 2) / 3 * 4;
    stream->size = (int64_t)out->length + samples->selection.field_count * digits;
    text_truncate(out, head);
    stream->piece_count = encode_field_pieces(samples);
    return true;
}

static bool vti_piece(encoder *stream, int64_t index, encode_error *error) {
    encode_piece piece;
    if (!encode_field_piece(&stream->samples, index, &piece, error))
        return false;
    if (piece.starts_field) {
        uint64_t length = htole64(array_bytes(&stream->samples));
        write_array_start(&stream->out, stream->samples.names[piece.field]);
        add_base64(stream, &length, sizeof length);
    }
    unsigned char bytes[ENCODE_PIECE_VALUES * sizeof(double)];
    encode_little_endian(bytes, piece.values, piece.span.count);
    add_base64(stream, bytes, (size_t)piece.span.count * sizeof(double));
    if (piece.ends_field) {
        end_base64(stream);
        text_add(&stream->out, array_end);
    }
    if (index == stream->piece_count - 1)
        text_add(&stream->out, file_end);
    return true;
}

const encode_writer encode_vti_writer = {.open = vti_open, .piece = vti_piece};
