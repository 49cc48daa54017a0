#include "server/store/folder.h"

#include "server/support/mapping.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

file_path folder_frame(const char *folder, int index) {
    static const char *const unlisted[] = {"checkpoint", "history", "half", "quarter"};
    char name[32];
    if (index >= 0)
        snprintf(name, sizeof name, "%d.frame", index);
    else
        snprintf(name, sizeof name, "%s.frame", unlisted[-1 - index]);
    return path_join(folder, name);
}

file_path folder_draft(const char *folder, int index) {
    file_path path = folder_frame(folder, index);
    return *path.text ? path_format("%s.tmp", path.text) : path;
}

int folder_publish(const char *folder, int index) {
    file_path draft = folder_draft(folder, index), path = folder_frame(folder, index);
    int error = file_sync(draft.text);
    return error ? error : rename(draft.text, path.text) == 0 ? 0 : errno;
}

int folder_count_frames(const char *folder) {
    for (int count = 0;; count++) {
        file_path path = folder_frame(folder, count);
        if (access(path.text, F_OK) != 0)
            return count;
    }
}

/* ---- History ---- */

/* Walks back through the frames until it reaches row 0. */
static bool read_rows(const char *folder, folder_point *point, failure *why) {
    frame_header link = point->header;
    file_path path = folder_frame(folder, point->source);
    while (frame_read_history(path.text, &link, point->history, why)) {
        uint32_t missing = link.history_first, index = link.index;
        if (missing == 0)
            return true;
        if (index == 0)
            return failure_set(why, FAILURE_DAMAGED, "The start of the history is missing.");
        point->source = (int)index - 1;
        path = folder_frame(folder, point->source);
        if (!frame_read_header(path.text, &link, why))
            return false;
        if (link.index != index - 1 || link.history_first + link.history_rows != missing ||
            link.history_width != point->header.history_width)
            return failure_set(why, FAILURE_DAMAGED, "Frame %d is from another run.",
                               point->source);
    }
    return false;
}

bool folder_read_point(const char *folder, int index, folder_point *point, failure *why) {
    *point = (folder_point){.source = index};
    file_path path = folder_frame(folder, index);
    if (!frame_read_header(path.text, &point->header, why))
        return false;
    point->history_rows = (int)(point->header.history_first + point->header.history_rows);
    point->history =
        calloc((size_t)point->history_rows * point->header.history_width + 1, sizeof(double));
    if (!point->history)
        return failure_no_memory(why);
    if (!read_rows(folder, point, why)) {
        free(point->history);
        point->history = NULL;
        return false;
    }
    point->source = index;
    return true;
}

bool folder_read_history(const char *folder, int frame_count, folder_point *point, failure *why) {
    failure first;
    if (folder_read_point(folder, FOLDER_HISTORY, point, &first))
        return true;
    if (first.kind != FAILURE_NOT_FOUND)
        return failure_set(why, first.kind, "%s", first.message);
    if (folder_read_point(folder, FOLDER_CHECKPOINT, point, NULL) &&
        (int)point->header.index >= frame_count)
        return true;
    free(point->history);
    point->history = NULL;
    if (frame_count == 0)
        return failure_set(why, FAILURE_NOT_READY, "The job has recorded no history.");
    return folder_read_point(folder, frame_count - 1, point, why);
}

int folder_write_history(const char *folder, frame_header header, const double *history, int rows) {
    header.variables = 0;
    header.history_first = 0;
    header.history_rows = rows;
    file_path draft = folder_draft(folder, FOLDER_HISTORY);
    int error = frame_write(draft.text, &header, &(frame_content){.history = history}, NULL);
    if (!error)
        error = folder_publish(folder, FOLDER_HISTORY);
    if (error)
        unlink(draft.text);
    return error ? error : file_sync(folder);
}

/* ---- Tidying ---- */

static bool remove_draft(void *folder, const char *name) {
    if (path_ends_with(name, ".frame.tmp")) {
        file_path path = path_join(folder, name);
        unlink(path.text);
    }
    return true;
}

void folder_remove_drafts(const char *folder) {
    (void)folder_visit(folder, remove_draft, (void *)folder);
}

typedef struct {
    const char *folder;
    int frame_count;
    int64_t bytes;
} tidying;

static bool tidy_entry(void *context, const char *name) {
    tidying *work = context;
    char *rest;
    long index = strtol(name, &rest, 10);
    bool keep = rest == name ? strcmp(name, "history.frame") == 0 || path_ends_with(name, ".log")
                             : strcmp(rest, ".frame") == 0 && index < work->frame_count;
    file_path path = path_join(work->folder, name);
    struct stat status;
    if ((keep || unlink(path.text) != 0) && lstat(path.text, &status) == 0)
        work->bytes += status.st_size;
    return true;
}

int64_t folder_tidy(const char *folder, int frame_count) {
    folder_point point;
    if (folder_read_history(folder, frame_count, &point, NULL) && point.source == FOLDER_CHECKPOINT)
        (void)folder_write_history(folder, point.header, point.history, point.history_rows);
    free(point.history);
    tidying work = {folder, frame_count, 0};
    (void)folder_visit(folder, tidy_entry, &work);
    return work.bytes;
}

/* ---- Frames for encoders ---- */

static bool open_frame(void *context, int index, encode_frame *frame, encode_error *error) {
    folder_reader *reader = context;
    file_path path = folder_frame(reader->folder.text, index);
    const frame_header *mapped = frame_map_lazily(path.text, &reader->why);
    if (mapped && frame_fits(mapped, reader->source.problem) && (int)mapped->index == index &&
        mapped->time == reader->source.times[index]) {
        *frame = (encode_frame){
            .state = frame_state(mapped), .scales = frame_scales(mapped), .handle = (void *)mapped};
        reader->open = mapped;
        return true;
    }
    if (mapped)
        failure_set(&reader->why, FAILURE_DAMAGED, "Frame %d is from another run.", index);
    frame_unmap(mapped);
    return encode_fail(error, ENCODE_FAILED, "%s", reader->why.message);
}

static bool verify_cells(void *context, const encode_frame *frame, const encode_box *cells,
                         encode_error *error) {
    folder_reader *reader = context;
    const frame_header *mapped = frame->handle;
    const file_path path = folder_frame(reader->folder.text, (int)mapped->index);
    return frame_check_cells(path.text, mapped, cells->first, cells->count, &reader->why) ||
           encode_fail(error, ENCODE_FAILED, "%s", reader->why.message);
}

static void page_out(const encode_frame *frame) { mapping_release(frame->handle); }

static void note_change(folder_reader *reader, const frame_header *mapped) {
    if (mapped && !mapping_is_intact(mapped))
        failure_set(&reader->why, FAILURE_DAMAGED,
                    "A frame file was cut short or changed while it was read.");
}

static bool frames_are_intact(void *context, encode_error *error) {
    folder_reader *reader = context;
    note_change(reader, reader->open);
    return reader->why.kind == FAILURE_NONE ||
           encode_fail(error, ENCODE_FAILED, "%s", reader->why.message);
}

static void close_frame(void *context, encode_frame *frame) {
    folder_reader *reader = context;
    note_change(reader, frame->handle);
    reader->open = NULL;
    frame_unmap(frame->handle);
    *frame = (encode_frame){0};
}

void folder_reader_start(folder_reader *reader, const char *folder, const spec *job_spec,
                         int frame_count, bool ended) {
    reader->folder = path_format("%s", folder);
    reader->open = NULL;
    reader->why.kind = FAILURE_NONE;
    reader->source = (encode_source){.problem = &job_spec->problem,
                                     .name = job_spec->name,
                                     .spec_json = job_spec->resolved,
                                     .frame_count = frame_count,
                                     .times = job_spec->frame_times,
                                     .planned_frames = job_spec->frame_count,
                                     .ended = ended,
                                     .open_frame = open_frame,
                                     .close_frame = close_frame,
                                     .verify = verify_cells,
                                     .page_out = page_out,
                                     .intact = frames_are_intact,
                                     .context = reader,
                                     .scratch_folder = reader->folder.text};
}
