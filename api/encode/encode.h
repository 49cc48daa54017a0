/* Results, weights and history as downloads.
 *
 * encode_select() checks a request and reads no frame. encoder_open() then gives a stream of
 * bytes that is pulled piece by piece, so no download is ever whole in memory. Frames come through
 * callbacks, so the daemon and the command line share all of this. An encoder serves one thread at
 * a time; different encoders are independent. */
#ifndef CWENO_API_ENCODE_H
#define CWENO_API_ENCODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cweno.h"

/* ---- Errors ---- */

typedef enum {
    ENCODE_OK,
    ENCODE_BAD_OPTION,  /* the request can never be met */
    ENCODE_NOT_READY,   /* the run has not reached that frame */
    ENCODE_NO_SPACE,    /* the scratch file does not fit */
    ENCODE_INTERRUPTED, /* the source's callback asked to stop */
    ENCODE_FAILED       /* a damaged frame, no memory, a library's error */
} encode_status;

typedef struct {
    encode_status status;
    char message[768]; /* may quote the user's bytes, which need not be UTF-8 */
} encode_error;

/* Returns false. */
bool encode_fail(encode_error *error, encode_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* ---- Formats ---- */

typedef enum {
    ENCODE_JSON,
    ENCODE_NPY,
    ENCODE_CSV,
    ENCODE_NETCDF,
    ENCODE_VTI,
    ENCODE_PNG,
    ENCODE_FORMATS
} encode_format_id;

typedef struct {
    const char *ending; /* without the dot */
    const char *media_type;
    encode_format_id id;
    bool tables;     /* also serves history and studies */
    bool all_frames; /* holds every frame unless one is asked for */
    bool seekable;   /* encoder_seek() works, and the same request always gives the same bytes */
    const struct encode_writer *writer;
} encode_format;

const encode_format *encode_format_get(encode_format_id id);

/* With `tables`, these two consider only the formats of history and studies. They return NULL,
 * and an error that lists the formats, if none fits. An absent or indifferent Accept is JSON. */
const encode_format *encode_format_by_ending(const char *ending, bool tables, encode_error *error);
const encode_format *encode_format_by_accept(const char *accept, bool tables, encode_error *error);

/* ---- Where frames come from ---- */

typedef struct {
    const double *state;  /* dense, [variable][row][column] */
    const double *scales; /* cweno_solver_scales() of a 3D state; or NULL */
    void *handle;         /* the source's own */
} encode_frame;

typedef struct {
    int first[CWENO_MAX_DIMENSIONS], count[CWENO_MAX_DIMENSIONS];
} encode_box;

/* An encoder copies this struct. What it points to must outlive the encoder. */
typedef struct {
    const cweno_problem *problem;
    const char *id;        /* for the file name; may be NULL */
    const char *name;      /* the job's, for titles and the file name; may be NULL */
    const char *spec_json; /* for NetCDF, and used only within encoder_open(); may be NULL */

    int frame_count;      /* finished so far */
    const double *times;  /* of the finished frames */
    int planned_frames;   /* of the whole run, frame 0 included */
    bool ended;           /* no more frames will come */
    bool failure_located; /* then pictures mark where the run failed */
    double failure_position[CWENO_MAX_DIMENSIONS];

    /* An encoder holds one frame at a time. Every format but NetCDF opens its only frame within
     * encoder_open(), and NetCDF is done with all of them by then. */
    bool (*open_frame)(void *context, int index, encode_frame *frame, encode_error *error);
    void (*close_frame)(void *context, encode_frame *frame);
    /* Asked about the cells of an open frame before they are read, so that open_frame need not
     * check a whole volume. May be NULL. */
    bool (*verify)(void *context, const encode_frame *frame, const encode_box *cells,
                   encode_error *error);
    /* Says that what has been read of an open frame need not stay in memory. May be NULL. */
    void (*page_out)(const encode_frame *frame);
    /* Whether all that was read from frames so far is sound. Asked before any of it is handed on;
     * may be NULL. */
    bool (*intact)(void *context, encode_error *error);
    bool (*interrupted)(void *context); /* polled during long work; may be NULL */
    /* Asked once, before a scratch file of about that size is made. May be NULL. */
    bool (*claim_scratch)(void *context, double bytes, encode_error *error);
    void *context;

    const char *scratch_folder; /* NetCDF is built in an unlinked file here */
} encode_source;

/* Makes `state`, which is in memory, the source's every frame. */
void encode_source_hold(encode_source *source, const double *state);

/* ---- Options ---- */

typedef enum { ENCODE_RESULT, ENCODE_WEIGHTS } encode_subject;

/* The options as the user typed them; NULL where absent. */
typedef struct {
    encode_subject subject;
    const encode_format *format;
    const char *frame;  /* an index, or "latest" for the newest finished one */
    const char *fields; /* a comma list */
    const char *values; /* averages, points, exact or exact_points */
    const char *stride; /* every n-th cell in each direction, from the first */
    const char *slice;  /* such as "z:0.5" */
    const char *scale;  /* of a picture: linear or log */
    const char *cells;  /* for exact values in 1D, in place of the job's own */
} encode_request;

enum { ENCODE_MAX_FIELDS = 5 * CWENO_MAX_VARIABLES, ENCODE_NAME_SIZE = CWENO_MAX_NAME + 9 };

/* One plane of cells of a 3D grid. */
typedef struct {
    bool cuts; /* false for the whole grid */
    int direction, cell;
} encode_slice;

/* The middle plane in z. It does not cut a 1D or 2D grid. */
encode_slice encode_middle_slice(const cweno_grid *grid);

/* A checked request. With the job, it determines the download. */
typedef struct {
    const encode_format *format;
    cweno_quantity quantity;
    int first_frame, frame_count;
    int stride;
    encode_slice slice;
    bool logarithmic; /* rows are then read as their logarithms to base 10 */
    int exact_cells;  /* 0 for the job's own grid */
    int field_count;  /* 0 until encoder_open() for exact values: all that are known */
    int fields[ENCODE_MAX_FIELDS];
} encode_selection;

/* Uses the source's problem, frame_count, planned_frames and ended. Faults in the options come
 * before ENCODE_NOT_READY. With no `frame`, a run that has not reached its end is not ready. */
bool encode_select(const encode_source *source, const encode_request *request,
                   encode_selection *selection, encode_error *error);

/* Whether the problem can be put on another grid, which arrays of initial data cannot. */
bool encode_fits_any_grid(const cweno_problem *problem);

/* How many numbers of fields a selection holds. */
double encode_value_count(const cweno_problem *problem, const encode_selection *selection);

/* ---- File names ---- */

enum { ENCODE_FILE_NAME_SIZE = 136 };

typedef struct {
    char unicode[ENCODE_FILE_NAME_SIZE];
    char ascii[ENCODE_FILE_NAME_SIZE]; /* for clients that take nothing else */
} encode_file_name;

/* The letters and digits of `name`, or failing that of `id`, in lower case and with hyphens between
 * words; then `tail`, which is taken as it is. `name` and `id` may be NULL. */
encode_file_name encode_name_file(const char *name, const char *id, const char *tail);

/* ---- Encoding ---- */

typedef struct encoder encoder;

/* Returns NULL on failure. This reads the frame, and for NetCDF and PNG does all the work, which
 * can take seconds: call it on a thread that may block. */
encoder *encoder_open(const encode_source *source, const encode_selection *selection,
                      encode_error *error);

/* Copies `rows`, each of cweno_history_width() numbers. Uses the source's problem, id and name.
 * The format is one with `tables`. */
encoder *encoder_open_history(const encode_source *source, const encode_format *format,
                              const double *rows, int row_count, encode_error *error);

void encoder_close(encoder *stream);

/* In bytes, or -1 if it is known only at the end (JSON and CSV). */
int64_t encoder_size(const encoder *stream);
/* Such as "sod-result-4.npy", or for plane 16 in z "blast-result-4-z16.npy". */
const encode_file_name *encoder_file_name(const encoder *stream);
/* The value of X-Cweno-Fields, such as "rho,mx,E"; empty for history. */
const char *encoder_field_names(const encoder *stream);

/* The value of X-Cweno-Slice, such as "z:0.53125", the centre of the cells; empty if uncut. */
const char *encoder_slice_name(const encoder *stream);

/* Returns the number of bytes written, which is `size` until the end, then 0; or -1 on failure. */
ptrdiff_t encoder_read(encoder *stream, void *buffer, size_t size, encode_error *error);
/* For a seekable format: the next read starts at `offset`, which is at most the size. */
bool encoder_seek(encoder *stream, int64_t offset, encode_error *error);

#endif
