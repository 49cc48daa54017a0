/* What a format implements, and what it may use.
 *
 * A download is what `open` appends to the stream's output, then pieces 0 to piece_count - 1. Each
 * piece is small, and is made only when the client has taken the one before. */
#ifndef CWENO_API_ENCODE_WRITER_H
#define CWENO_API_ENCODE_WRITER_H

#include "api/encode/encode.h"
#include "api/encode/sampler.h"
#include "api/text/buffer.h"

typedef struct encode_writer {
    /* Sets piece_count, and size if it is known. */
    bool (*open)(encoder *stream, encode_error *error);
    bool (*piece)(encoder *stream, int64_t index, encode_error *error);
    /* For a seekable format: the piece that holds a byte, and the byte's place in it. */
    void (*locate)(const encoder *stream, int64_t offset, int64_t *index, size_t *within);
} encode_writer;

struct encoder {
    const encode_writer *writer;
    sampler samples; /* history has only its source */
    int64_t size;
    int64_t piece_count, next_piece;
    text_buffer out;
    size_t taken; /* bytes of `out` that have been read */
    encode_file_name file_name;
    text_buffer field_names, slice_name;

    /* For the writer's use, and released with the encoder. */
    double *table;
    int table_rows;
    int scratch;             /* a file descriptor, or -1 */
    size_t header_size;      /* .npy */
    unsigned char base64[3]; /* bytes that do not yet make a whole group */
    int base64_count;
};

extern const encode_writer encode_json_writer, encode_npy_writer, encode_csv_writer,
    encode_netcdf_writer, encode_vti_writer, encode_png_writer, encode_history_json_writer,
    encode_history_csv_writer;

/* ---- Cutting rows into pieces ---- */

enum { ENCODE_PIECE_VALUES = 2048 };

typedef struct {
    int first, count;
    bool last; /* it ends the row */
} encode_span;

int encode_pieces(int length);
encode_span encode_span_of(int length, int piece);

/* The pieces of a frame run through fields, then rows, then columns. */
typedef struct {
    int field, row;
    int place[CWENO_MAX_DIMENSIONS]; /* of its first value, along each axis */
    encode_span span;
    bool starts_field, ends_field;
    const double *values; /* of the span */
} encode_piece;

int64_t encode_field_pieces(const sampler *samples);
bool encode_field_piece(sampler *samples, int64_t index, encode_piece *piece, encode_error *error);

/* ---- Helpers ---- */

/* Lengthens the output by `size` bytes for the caller to fill; NULL if memory runs out. */
char *encode_extend(encoder *stream, size_t size);
/* Stores doubles least significant byte first, whatever the processor does. */
void encode_little_endian(void *bytes, const double *values, int count);

/* Returns false. */
bool encode_no_memory(encode_error *error);
/* Adds item number `index` of a list to the message, or "..." once the message is full. */
void encode_error_list(encode_error *error, int index, const char *item);

const char *encode_quantity_name(cweno_quantity quantity);
bool encode_is_exact(cweno_quantity quantity);
void encode_field_name(const cweno_problem *problem, cweno_quantity quantity, int field,
                       char name[ENCODE_NAME_SIZE]);

#endif
