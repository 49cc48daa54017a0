/* One frame file: a header, the solver's dense state, and rows of history. docs/storage.md gives
 * the format. The bytes depend on the run alone, not on how many processes wrote them. */
#ifndef CWENO_STORE_FRAME_H
#define CWENO_STORE_FRAME_H

#include "server/support/failure.h"
#include "server/support/team.h"

/* The first two versions differ only in what the state holds. A volume, which holds centres, adds
 * the solver's scales, and a checksum for each band of so many columns of a row. */
enum { FRAME_OF_AVERAGES = 1, FRAME_OF_CENTRES = 2, FRAME_OF_VOLUME = 3 };
enum { FRAME_HEADER_SIZE = 256, FRAME_BAND = 32 };

typedef struct {
    char magic[8];
    uint32_t version;
    uint32_t index;                    /* how many listed frames come before it */
    uint32_t variables, rows, columns; /* no variables in a file of history alone */
    uint32_t history_width;
    uint32_t history_first, history_rows; /* earlier rows are in earlier frames */
    double time, step;
    int64_t steps, limited_cells;
    double carry[8];
    uint32_t state_checksum, history_checksum;
    uint32_t planes, scales_checksum; /* 0 but in a volume, whose `rows` are those of all planes */
    char reserved[100];
    uint32_t header_checksum;
} frame_header;

/* A header for a state of `problem`, with no history and no checksums yet. */
frame_header frame_describe(const cweno_problem *problem, const cweno_progress *progress,
                            int index);
cweno_progress frame_progress(const frame_header *header);
uint64_t frame_size(const frame_header *header);
bool frame_fits(const frame_header *header, const cweno_problem *problem);

typedef struct {
    const double *strip;   /* this member's part of the state */
    const double *history; /* from row 0 */
    double scales[CWENO_SCALES];
} frame_content;

/* Collective. It lasts until the next step. */
frame_content frame_content_of(cweno_solver *solver, const frame_header *header);
/* Collective. It fills in the checksums. The file is not synced. Returns 0 or an errno value. */
int frame_write(const char *path, frame_header *header, const frame_content *content,
                const job_team *team);

/* These verify what they read. FAILURE_NOT_FOUND means that there is no such file. */
bool frame_read_header(const char *path, frame_header *header, failure *why);
/* Fills in the file's own rows of `history`, which starts at row 0. */
bool frame_read_history(const char *path, const frame_header *header, double *history,
                        failure *why);
/* Collective. */
bool frame_read_strip(const char *path, const frame_header *header, double *strip,
                      const job_team *team);

/* A mapping as in support/mapping.h. */
const frame_header *frame_map(const char *path, failure *why);
/* The same, but a volume's state is not read: see frame_check_cells(). */
const frame_header *frame_map_lazily(const char *path, failure *why);
/* Verifies every variable in the box of `count` cells from the `first`, along x, y and z, as far as
 * it lies in the grid. Other frames than volumes were verified when they were mapped. `path` is for
 * the message. */
bool frame_check_cells(const char *path, const frame_header *mapped, const int first[3],
                       const int count[3], failure *why);
/* For cweno_view_use_scales(). NULL unless it is a volume. */
const double *frame_scales(const frame_header *mapped);
void frame_unmap(const frame_header *mapped);
static inline const double *frame_state(const frame_header *mapped) {
    return (const double *)(mapped + 1);
}

#endif
