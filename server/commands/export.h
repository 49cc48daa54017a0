/* The files that `cweno run` writes. All are written under other names first, so that a run which
 * fails leaves neither half a file nor a spoilt older one. */
#ifndef CWENO_COMMANDS_EXPORT_H
#define CWENO_COMMANDS_EXPORT_H

#include "server/store/folder.h"

typedef enum { EXPORT_RESULT, EXPORT_WEIGHTS, EXPORT_HISTORY, EXPORT_KINDS } export_kind;

typedef struct {
    const char *paths[EXPORT_KINDS]; /* NULL for those that are not wanted */
    const char *piped_format;        /* the ending for standard output; NULL for JSON */
    encode_request options;          /* its subject and format are not used */

    /* Filled in by export_prepare(). */
    encode_selection selections[EXPORT_KINDS];
    int first_frame, frame_count; /* that are needed, beside the last */
} export_plan;

/* Finds what can be found wrong before the run, and writes it to `complaint`. */
bool export_prepare(export_plan *plan, const spec *job_spec, text_buffer *complaint);
/* Whether the disks have room for the outputs and for the frames that `folder` still lacks. With
 * `all_frames` it gets every frame, and else those that the outputs need. */
bool export_check_room(const export_plan *plan, const spec *job_spec, const char *folder,
                       bool all_frames, text_buffer *complaint);
/* Whether `folder` has sound copies of the frames that the outputs need. */
bool export_has_frames(const export_plan *plan, const spec *job_spec, const char *folder);
/* Whether the path stands for standard output, and whether one of the plan's does. */
bool export_is_piped(const char *path);
bool export_has_piped(const export_plan *plan);
/* NULL if nothing is wanted. */
const char *export_first_path(const export_plan *plan);
/* From the frames in `folder`. A signal interrupts it. */
bool export_write(const export_plan *plan, const spec *job_spec, const char *folder, failure *why);

#endif
