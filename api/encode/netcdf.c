/* NetCDF, in the 64-bit offset format, which every reader opens without HDF5; or, where a frame of
 * one field is too large for that, in the 64-bit data format.
 *
 * The library needs a file, so it writes to an unlinked one, which is then streamed. It is not
 * thread-safe, even across files, so every call is made under one process-wide lock. The lock is
 * held for one piece at a time, and values are computed outside it: a large file delays another
 * by no more than one short write. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <netcdf.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/encode/slice.h"
#include "api/encode/writer.h"

enum { BLOCK_BYTES = 1 << 18 };

typedef struct {
    sampler *samples;
    int id;
    int time, axes[CWENO_MAX_DIMENSIONS], slice, fields[ENCODE_MAX_FIELDS]; /* variables */
    int status; /* of the first call that failed */
} dataset;

/* The lock guards the library's own global state, so it cannot belong to any handle of ours. */
static pthread_mutex_t *library_lock(void) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    return &lock;
}

static void note(dataset *file, int status) {
    if (file->status == NC_NOERR)
        file->status = status;
}

/* The library reports a failed system call by its errno. */
static bool fail(int status, encode_error *error) {
    bool full = status == ENOSPC || status == EDQUOT || status == EFBIG;
    return encode_fail(error, full ? ENCODE_NO_SPACE : ENCODE_FAILED,
                       "the NetCDF file could not be written: %s", nc_strerror(status));
}

static double field_bytes(const sampler *samples) {
    return sizeof(double) * encode_value_count(samples->source.problem, &samples->selection);
}

/* All but the header. */
static double data_bytes(const sampler *samples) {
    double coordinates = samples->selection.frame_count + samples->selection.slice.cuts;
    for (int axis = 0; axis < samples->dimensions; axis++)
        coordinates += samples->size[axis];
    return field_bytes(samples) + coordinates * sizeof(double);
}

static bool claim_room(const sampler *samples, encode_error *error) {
    const encode_source *source = &samples->source;
    double text = source->spec_json ? (double)strlen(source->spec_json) : 0;
    return !source->claim_scratch ||
           source->claim_scratch(source->context, data_bytes(samples) + text, error);
}

static int file_format(const sampler *samples) {
    double record_bytes = (double)sizeof(double) * samples->size[0] * samples->rows;
    return record_bytes > 0x1p32 - 4 ? NC_64BIT_DATA : NC_64BIT_OFFSET;
}

/* Leaves the file open twice and without a name: in the library, and as `*descriptor`. The library
 * is never shown the folder, since it trims a path's spaces and reads URLs and drives into it. */
static bool create(dataset *file, const char *folder, int *descriptor, encode_error *error) {
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/.netcdf-XXXXXX", folder) >= (int)sizeof path)
        return fail(ENAMETOOLONG, error);
    *descriptor = mkostemp(path, O_CLOEXEC);
    if (*descriptor < 0 || unlink(path) != 0)
        return fail(errno, error);
    snprintf(path, sizeof path, "/proc/self/fd/%d", *descriptor);

    size_t block = BLOCK_BYTES;
    pthread_mutex_lock(library_lock());
    int status = nc__create(path, NC_CLOBBER | file_format(file->samples), 0, &block, &file->id);
    pthread_mutex_unlock(library_lock());
    return status == NC_NOERR || fail(status, error);
}

static void put_text(dataset *file, int variable, const char *name, const char *value) {
    if (value && *value)
        note(file, nc_put_att_text(file->id, variable, name, strlen(value), value));
}

/* Without a `dimension` it is a scalar. */
static int define_coordinate(dataset *file, const char *name, const int *dimension,
                             const char *long_name) {
    int variable = 0;
    note(file, nc_def_var(file->id, name, NC_DOUBLE, dimension != NULL, dimension, &variable));
    put_text(file, variable, "axis", (char[]){(char)toupper(name[0]), '\0'});
    put_text(file, variable, "long_name", long_name);
    return variable;
}

static int define_centres(dataset *file, const char *name, const int *dimension) {
    char long_name[32];
    snprintf(long_name, sizeof long_name, "%s of the cell centre", name);
    return define_coordinate(file, name, dimension, long_name);
}

/* Fills in the dimensions of a field, the slowest first. */
static void define_coordinates(dataset *file, int *dimensions) {
    const sampler *samples = file->samples;
    note(file, nc_def_dim(file->id, "time", NC_UNLIMITED, dimensions));
    file->time = define_coordinate(file, "time", dimensions, "time");
    for (int axis = samples->dimensions - 1; axis >= 0; axis--) {
        const char *name = sampler_axis_name(samples, axis);
        note(file, nc_def_dim(file->id, name, (size_t)samples->size[axis], ++dimensions));
        file->axes[axis] = define_centres(file, name, dimensions);
    }
    if (samples->selection.slice.cuts)
        file->slice =
            define_centres(file, encode_direction_name(samples->selection.slice.direction), NULL);
}

static bool name_is_taken(const sampler *samples, const char *name) {
    for (int k = 0; k < samples->selection.field_count; k++)
        if (strcmp(samples->names[k], name) == 0)
            return true;
    return false;
}

/* NULL for a field that the user has named. */
static const char *meaning_of(cweno_equation_type equation, const char *field) {
    static const struct {
        cweno_equation_type equation;
        const char *field, *meaning;
    } known[] = {
        {CWENO_ADVECTION, "u", "advected quantity"},
        {CWENO_BURGERS, "u", "velocity"},
        {CWENO_EULER, "rho", "density"},
        {CWENO_EULER, "mx", "momentum density along x"},
        {CWENO_EULER, "my", "momentum density along y"},
        {CWENO_EULER, "mz", "momentum density along z"},
        {CWENO_EULER, "E", "total energy density"},
        {CWENO_EULER, "u", "velocity along x"},
        {CWENO_EULER, "v", "velocity along y"},
        {CWENO_EULER, "w", "velocity along z"},
        {CWENO_EULER, "p", "pressure"},
        {CWENO_SHALLOW_WATER, "h", "water depth"},
        {CWENO_SHALLOW_WATER, "hu", "discharge per unit width along x"},
        {CWENO_SHALLOW_WATER, "hv", "discharge per unit width along y"},
        {CWENO_SHALLOW_WATER, "u", "velocity along x"},
        {CWENO_SHALLOW_WATER, "v", "velocity along y"},
    };
    for (size_t k = 0; k < sizeof known / sizeof *known; k++)
        if (known[k].equation == equation && strcmp(known[k].field, field) == 0)
            return known[k].meaning;
    return NULL;
}

static void put_long_name(dataset *file, int field) {
    const sampler *samples = file->samples;
    cweno_quantity quantity = samples->selection.quantity;
    const char *name = samples->names[field];
    const char *meaning = meaning_of(samples->source.problem->equation.type, name);
    const char *prefix = quantity == CWENO_WEIGHTS   ? "reconstruction weight "
                         : encode_is_exact(quantity) ? "exact "
                                                     : "";
    char text[2 * ENCODE_NAME_SIZE];
    snprintf(text, sizeof text, "%s%s", prefix, meaning ? meaning : name);
    put_text(file, file->fields[field], "long_name", text);
}

/* No field has the name of a direction, but one may be called time. It gains underscores until it
 * is free. */
static void define_field(dataset *file, int field, const int *dimensions) {
    const sampler *samples = file->samples;
    char name[ENCODE_NAME_SIZE] = {0};
    snprintf(name, sizeof name, "%s", samples->names[field]);
    if (strcmp(name, "time") == 0)
        for (size_t length = strlen(name); name_is_taken(samples, name); length++)
            name[length] = '_';
    note(file, nc_def_var(file->id, name, NC_DOUBLE, samples->dimensions + 1, dimensions,
                          &file->fields[field]));
    put_text(file, file->fields[field], "field", samples->names[field]);
    put_long_name(file, field);
    if (samples->selection.slice.cuts)
        put_text(file, file->fields[field], "coordinates",
                 encode_direction_name(samples->selection.slice.direction));
}

static void define(dataset *file) {
    const sampler *samples = file->samples;
    int dimensions[1 + CWENO_MAX_DIMENSIONS] = {0}, previous;
    pthread_mutex_lock(library_lock());
    note(file, nc_set_fill(file->id, NC_NOFILL, &previous));
    define_coordinates(file, dimensions);
    for (int field = 0; field < samples->selection.field_count; field++)
        define_field(file, field, dimensions);
    put_text(file, NC_GLOBAL, "title", samples->source.name);
    put_text(file, NC_GLOBAL, "source", "cweno");
    put_text(file, NC_GLOBAL, "version", cweno_version());
    put_text(file, NC_GLOBAL, "job", samples->source.id);
    put_text(file, NC_GLOBAL, "quantity", encode_quantity_name(samples->selection.quantity));
    put_text(file, NC_GLOBAL, "spec", samples->source.spec_json);
    note(file, nc_enddef(file->id));
    pthread_mutex_unlock(library_lock());
}

static void put(dataset *file, int variable, const size_t *start, const size_t *count,
                const double *values) {
    if (file->status != NC_NOERR)
        return;
    pthread_mutex_lock(library_lock());
    note(file, nc_put_vara_double(file->id, variable, start, count, values));
    pthread_mutex_unlock(library_lock());
}

static void put_axis(dataset *file, int axis) {
    int size = file->samples->size[axis];
    for (int piece = 0; piece < encode_pieces(size); piece++) {
        encode_span span = encode_span_of(size, piece);
        double centres[ENCODE_PIECE_VALUES];
        for (int i = 0; i < span.count; i++)
            centres[i] = sampler_centre(file->samples, axis, span.first + i);
        put(file, file->axes[axis], &(size_t){(size_t)span.first}, &(size_t){(size_t)span.count},
            centres);
    }
}

static bool put_frame(dataset *file, size_t record, encode_error *error) {
    sampler *samples = file->samples;
    if (!sampler_move(samples, samples->selection.first_frame + (int)record, error))
        return false;
    put(file, file->time, &record, &(size_t){1}, &samples->time);
    int64_t pieces = encode_field_pieces(samples);
    for (int64_t index = 0; index < pieces && file->status == NC_NOERR; index++) {
        encode_piece piece;
        if (!encode_field_piece(samples, index, &piece, error))
            return false;
        size_t start[1 + CWENO_MAX_DIMENSIONS] = {record}, count[] = {1, 1, 1, 1};
        for (int axis = 0; axis < samples->dimensions; axis++)
            start[samples->dimensions - axis] = (size_t)piece.place[axis];
        count[samples->dimensions] = (size_t)piece.span.count;
        put(file, file->fields[piece.field], start, count, piece.values);
    }
    return true;
}

/* After a failed write the library cannot close its file, and would hold its disk space for ever.
 * So the space is claimed once the header is written, before any values are. */
static void reserve(dataset *file, int descriptor) {
    off_t bytes = (off_t)data_bytes(file->samples);
    struct stat header;
    note(file, fstat(descriptor, &header) == 0 ? posix_fallocate(descriptor, header.st_size, bytes)
                                               : errno);
}

static void finish(dataset *file, int descriptor, bool wanted) {
    /* This gives the space back even if the library holds on to the file. */
    if (!wanted && ftruncate(descriptor, 0) != 0)
        note(file, errno);
    pthread_mutex_lock(library_lock());
    note(file, wanted ? nc_close(file->id) : nc_abort(file->id));
    pthread_mutex_unlock(library_lock());
}

static bool fill(dataset *file, int descriptor, encode_error *error) {
    define(file);
    reserve(file, descriptor);
    for (int axis = 0; axis < file->samples->dimensions; axis++)
        put_axis(file, axis);
    if (file->samples->selection.slice.cuts)
        put(file, file->slice, &(size_t){0}, &(size_t){1},
            &(double){sampler_slice_position(file->samples)});
    bool sampled = true;
    size_t records = (size_t)file->samples->selection.frame_count;
    for (size_t record = 0; record < records && sampled && file->status == NC_NOERR; record++)
        sampled = put_frame(file, record, error);
    finish(file, descriptor, sampled && file->status == NC_NOERR);
    return sampled && (file->status == NC_NOERR || fail(file->status, error));
}

static bool netcdf_open(encoder *stream, encode_error *error) {
    dataset file = {.samples = &stream->samples};
    const char *folder = stream->samples.source.scratch_folder;
    if (!claim_room(file.samples, error) || !create(&file, folder, &stream->scratch, error) ||
        !fill(&file, stream->scratch, error))
        return false;
    sampler_release_frame(file.samples);
    struct stat written;
    if (fstat(stream->scratch, &written) != 0)
        return fail(errno, error);
    stream->size = written.st_size;
    stream->piece_count = (stream->size + BLOCK_BYTES - 1) / BLOCK_BYTES;
    return true;
}

static bool netcdf_piece(encoder *stream, int64_t index, encode_error *error) {
    int64_t offset = index * BLOCK_BYTES, left = stream->size - offset;
    size_t size = left < BLOCK_BYTES ? (size_t)left : BLOCK_BYTES;
    char *block = encode_extend(stream, size);
    if (!block)
        return encode_no_memory(error);
    if (pread(stream->scratch, block, size, offset) != (ssize_t)size)
        return encode_fail(error, ENCODE_FAILED, "the NetCDF file could not be read back");
    return true;
}

const encode_writer encode_netcdf_writer = {.open = netcdf_open, .piece = netcdf_piece};
