/* The stream that every format shares: it asks the writer for one piece after another. */
#include <endian.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "api/encode/slice.h"
#include "api/encode/writer.h"

int encode_pieces(int length) { return (length - 1) / ENCODE_PIECE_VALUES + 1; }

encode_span encode_span_of(int length, int piece) {
    int first = piece * ENCODE_PIECE_VALUES;
    bool last = length - first <= ENCODE_PIECE_VALUES;
    return (encode_span){first, last ? length - first : ENCODE_PIECE_VALUES, last};
}

int64_t encode_field_pieces(const sampler *samples) {
    return (int64_t)samples->selection.field_count * samples->rows *
           encode_pieces(samples->size[0]);
}

bool encode_field_piece(sampler *samples, int64_t index, encode_piece *piece, encode_error *error) {
    int per_row = encode_pieces(samples->size[0]), rows = samples->rows;
    piece->field = (int)(index / per_row / rows);
    piece->row = (int)(index / per_row % rows);
    piece->span = encode_span_of(samples->size[0], (int)(index % per_row));
    piece->place[0] = piece->span.first;
    piece->place[1] = piece->row % samples->size[1];
    piece->place[2] = piece->row / samples->size[1];
    piece->starts_field = piece->row == 0 && piece->span.first == 0;
    piece->ends_field = piece->row == rows - 1 && piece->span.last;
    const double *row = sampler_row(samples, piece->field, piece->row, error);
    piece->values = row ? row + piece->span.first : NULL;
    return row != NULL;
}

char *encode_extend(encoder *stream, size_t size) {
    char *room = text_reserve(&stream->out, size);
    if (room)
        text_commit(&stream->out, size);
    return room;
}

void encode_little_endian(void *bytes, const double *values, int count) {
    for (int i = 0; i < count; i++) {
        uint64_t word;
        memcpy(&word, &values[i], sizeof word);
        word = htole64(word);
        memcpy((char *)bytes + (size_t)i * sizeof word, &word, sizeof word);
    }
}

static void name_file(encoder *stream, const char *subject, int frame, const char *ending) {
    const encode_slice *slice = &stream->samples.selection.slice;
    char tail[64], number[16] = "", plane[16] = "";
    if (frame >= 0)
        snprintf(number, sizeof number, "-%d", frame);
    if (slice->cuts)
        snprintf(plane, sizeof plane, "-%s%d", encode_direction_name(slice->direction),
                 slice->cell);
    snprintf(tail, sizeof tail, "-%s%s%s.%s", subject, number, plane, ending);
    const encode_source *source = &stream->samples.source;
    stream->file_name = encode_name_file(source->name, source->id, tail);
}

static encoder *create(const encode_writer *writer, encode_error *error) {
    encoder *stream = calloc(1, sizeof *stream);
    if (!stream) {
        encode_no_memory(error);
        return NULL;
    }
    stream->writer = writer;
    stream->size = -1;
    stream->scratch = -1;
    return stream;
}

static bool source_is_intact(const encoder *stream, encode_error *error) {
    const encode_source *source = &stream->samples.source;
    return !source->intact || source->intact(source->context, error);
}

/* Takes the stream, which is closed unless it is `ready` and its writer opens. */
static encoder *start(encoder *stream, bool ready, encode_error *error) {
    ready = ready && stream->writer->open(stream, error) && source_is_intact(stream, error);
    if (ready && (stream->out.failed || stream->field_names.failed || stream->slice_name.failed))
        ready = encode_no_memory(error);
    if (ready)
        return stream;
    encoder_close(stream);
    return NULL;
}

encoder *encoder_open(const encode_source *source, const encode_selection *selection,
                      encode_error *error) {
    encoder *stream = create(selection->format->writer, error);
    if (!stream)
        return NULL;
    sampler *samples = &stream->samples;
    bool ready = sampler_open(samples, source, selection, error);
    for (int k = 0; ready && k < samples->selection.field_count; k++)
        text_printf(&stream->field_names, "%s%s", k ? "," : "", samples->names[k]);
    if (ready && selection->slice.cuts) {
        text_printf(&stream->slice_name, "%s:", encode_direction_name(selection->slice.direction));
        text_add_number(&stream->slice_name, sampler_slice_position(samples));
    }
    cweno_quantity quantity = selection->quantity;
    name_file(stream, quantity == CWENO_AVERAGES ? "result" : encode_quantity_name(quantity),
              selection->frame_count > 1 ? -1 : selection->first_frame, selection->format->ending);
    return start(stream, ready, error);
}

encoder *encoder_open_history(const encode_source *source, const encode_format *format,
                              const double *rows, int row_count, encode_error *error) {
    bool csv = format->id == ENCODE_CSV;
    encoder *stream = create(csv ? &encode_history_csv_writer : &encode_history_json_writer, error);
    if (!stream)
        return NULL;
    stream->samples.source = *source;
    name_file(stream, "history", -1, format->ending);
    size_t bytes = (size_t)row_count * (size_t)cweno_history_width(source->problem) * sizeof *rows;
    stream->table = bytes ? malloc(bytes) : NULL;
    stream->table_rows = row_count;
    if (stream->table)
        memcpy(stream->table, rows, bytes);
    return start(stream, stream->table || !bytes || encode_no_memory(error), error);
}

void encoder_close(encoder *stream) {
    if (!stream)
        return;
    sampler_close(&stream->samples);
    if (stream->scratch >= 0)
        close(stream->scratch);
    text_free(&stream->out);
    text_free(&stream->field_names);
    text_free(&stream->slice_name);
    free(stream->table);
    free(stream);
}

int64_t encoder_size(const encoder *stream) { return stream->size; }
const encode_file_name *encoder_file_name(const encoder *stream) { return &stream->file_name; }
const char *encoder_field_names(const encoder *stream) { return text_string(&stream->field_names); }
const char *encoder_slice_name(const encoder *stream) { return text_string(&stream->slice_name); }

static bool next_piece(encoder *stream, encode_error *error) {
    text_truncate(&stream->out, 0);
    stream->taken = 0;
    if (stream->next_piece == stream->piece_count)
        return true;
    return stream->writer->piece(stream, stream->next_piece++, error) &&
           (!stream->out.failed || encode_no_memory(error));
}

ptrdiff_t encoder_read(encoder *stream, void *buffer, size_t size, encode_error *error) {
    size_t filled = 0;
    while (filled < size) {
        size_t ready = stream->out.length - stream->taken;
        if (ready == 0) {
            if (stream->next_piece == stream->piece_count)
                break;
            if (!next_piece(stream, error))
                return -1;
            continue;
        }
        size_t count = ready < size - filled ? ready : size - filled;
        memcpy((char *)buffer + filled, stream->out.data + stream->taken, count);
        stream->taken += count;
        filled += count;
    }
    return source_is_intact(stream, error) ? (ptrdiff_t)filled : -1;
}

bool encoder_seek(encoder *stream, int64_t offset, encode_error *error) {
    if (!stream->writer->locate)
        return encode_fail(error, ENCODE_BAD_OPTION, "this format can only be read from its start");
    if (offset < 0 || offset > stream->size)
        return encode_fail(error, ENCODE_BAD_OPTION, "byte %lld is outside the file's %lld bytes",
                           (long long)offset, (long long)stream->size);
    size_t within;
    stream->writer->locate(stream, offset, &stream->next_piece, &within);
    if (!next_piece(stream, error))
        return false;
    stream->taken = within;
    return true;
}
