/* A job's folder: 0.frame, 1.frame and so on, checkpoint.frame while it runs, and history.frame if
 * it ended early. A file is written as NAME.tmp and gets its name only once it is on disk, so the
 * folder alone says where a run can resume.
 *
 * half.frame and quarter.frame are checkpoints of the coarse runs for the error estimate.
 *
 * A frame holds the rows of history that were added since the frame before it. The last frame and
 * history.frame hold them all. */
#ifndef CWENO_STORE_FOLDER_H
#define CWENO_STORE_FOLDER_H

#include "api/encode/encode.h"
#include "api/spec/spec.h"
#include "server/store/frame.h"
#include "server/support/files.h"

/* In place of a frame's index. */
enum { FOLDER_CHECKPOINT = -1, FOLDER_HISTORY = -2, FOLDER_HALF = -3, FOLDER_QUARTER = -4 };

file_path folder_frame(const char *folder, int index);
file_path folder_draft(const char *folder, int index);
/* Syncs a draft and gives it its name. The folder itself is not synced. */
int folder_publish(const char *folder, int index);

typedef struct {
    int source; /* the index of the file that `header` is from */
    frame_header header;
    double *history; /* every row up to that file, to free() */
    int history_rows;
} folder_point;

/* Reads one file's header and the history up to it. On failure `source` is the file at fault. */
bool folder_read_point(const char *folder, int index, folder_point *point, failure *why);
/* How many frames are there, from 0 on without a gap. */
int folder_count_frames(const char *folder);
/* The fullest history that a job with `frame_count` listed frames has stored. */
bool folder_read_history(const char *folder, int frame_count, folder_point *point, failure *why);
/* `header` describes the run; its state is left out. */
int folder_write_history(const char *folder, frame_header header, const double *history, int rows);

void folder_remove_drafts(const char *folder);
/* For a job that has ended: keeps its listed frames, its history and its log. Returns their size.
 */
int64_t folder_tidy(const char *folder, int frame_count);

/* Lets encoders read a folder. It must stay where it is while `source` is in use. */
typedef struct {
    encode_source source;
    file_path folder;
    const frame_header *open; /* or NULL */
    failure why;              /* of the last frame that could not be read */
} folder_reader;

void folder_reader_start(folder_reader *reader, const char *folder, const spec *job_spec,
                         int frame_count, bool ended);

#endif
