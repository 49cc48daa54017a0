#include "server/commands/export.h"

#include "server/store/job.h"
#include "server/support/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *export_first_path(const export_plan *plan) {
    for (int kind = 0; kind < EXPORT_KINDS; kind++)
        if (plan->paths[kind])
            return plan->paths[kind];
    return NULL;
}

/* ---- Before the run ---- */

static bool check_place(const char *path, encode_error *error) {
    file_path parent = path_parent(path);
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return encode_fail(error, ENCODE_BAD_OPTION, "It exists and is not a plain file.");
    return access(parent.text, W_OK | X_OK) == 0 ||
           encode_fail(error, ENCODE_BAD_OPTION, "Cannot write in %s: %s.", parent.text,
                       strerror(errno));
}

static bool select_one(export_plan *plan, export_kind kind, const encode_source *source,
                       encode_error *error) {
    const char *path = plan->paths[kind], *dot = strrchr(path, '.');
    encode_selection *selection = &plan->selections[kind];
    for (int other = 0; other < (int)kind; other++)
        if (plan->paths[other] && strcmp(plan->paths[other], path) == 0)
            return encode_fail(error, ENCODE_BAD_OPTION, "Two outputs have this name.");
    encode_request request = plan->options;
    request.format = encode_format_by_ending(dot && !strchr(dot, '/') ? dot + 1 : "",
                                             kind == EXPORT_HISTORY, error);
    if (!request.format || !check_place(path, error))
        return false;
    selection->format = request.format;
    if (kind == EXPORT_HISTORY)
        return true;
    request.subject = kind == EXPORT_WEIGHTS ? ENCODE_WEIGHTS : ENCODE_RESULT;
    /* Beside a result, the weights are written whole: its fields are not theirs. */
    if (kind == EXPORT_WEIGHTS && plan->paths[EXPORT_RESULT])
        request.fields = request.values = NULL;
    if (!encode_select(source, &request, selection, error))
        return false;
    if (selection->frame_count > plan->frame_count) {
        plan->first_frame = selection->first_frame;
        plan->frame_count = selection->frame_count;
    }
    return true;
}

bool export_prepare(export_plan *plan, const spec *job_spec, text_buffer *complaint) {
    const encode_request *options = &plan->options;
    if (!plan->paths[EXPORT_RESULT] && !plan->paths[EXPORT_WEIGHTS] &&
        (options->frame || options->fields || options->values || options->stride)) {
        text_add(complaint, "--frame, --fields, --values and --stride need -o or --weights.");
        return false;
    }
    folder_reader reader;
    folder_reader_start(&reader, "", job_spec, job_spec->frame_count, true);
    for (int kind = 0; kind < EXPORT_KINDS; kind++) {
        encode_error error;
        if (plan->paths[kind] && !select_one(plan, (export_kind)kind, &reader.source, &error)) {
            text_printf(complaint, "%s: %s", plan->paths[kind], error.message);
            return false;
        }
    }
    return true;
}

/* ---- After it ---- */

static bool interrupted(void *context) {
    (void)context;
    return stop_signal_caught() != 0;
}

static bool encoding_failed(const encode_error *error, const char *path, failure *why) {
    return failure_set(why, error->status == ENCODE_NO_SPACE ? FAILURE_DISK_FULL : FAILURE_STORAGE,
                       "Cannot write %s. %s", path, error->message);
}

static encoder *open_stream(const export_plan *plan, export_kind kind, folder_reader *reader,
                            failure *why) {
    const encode_selection *selection = &plan->selections[kind];
    encode_error error;
    encoder *stream;
    if (kind == EXPORT_HISTORY) {
        folder_point point;
        if (!folder_read_point(reader->folder.text, reader->source.frame_count - 1, &point, why))
            return NULL;
        stream = encoder_open_history(&reader->source, selection->format, point.history,
                                      point.history_rows, &error);
        free(point.history);
    } else {
        stream = encoder_open(&reader->source, selection, &error);
    }
    if (!stream)
        encoding_failed(&error, plan->paths[kind], why);
    return stream;
}

static bool copy_stream(encoder *stream, int file, const char *path, failure *why) {
    char buffer[65536];
    while (!stop_signal_caught()) {
        encode_error cause;
        ptrdiff_t count = encoder_read(stream, buffer, sizeof buffer, &cause);
        if (count < 0)
            return encoding_failed(&cause, path, why);
        int error = count > 0 ? file_write_all(file, buffer, (size_t)count) : 0;
        if (error)
            return failure_errno(why, error, "Cannot write %s", path);
        if (count == 0)
            return true;
    }
    return failure_set(why, FAILURE_STOPPING, "Interrupted while writing %s.", path);
}

static bool write_draft(const export_plan *plan, export_kind kind, folder_reader *reader,
                        const char *draft, failure *why) {
    const char *path = plan->paths[kind];
    encoder *stream = open_stream(plan, kind, reader, why);
    if (!stream)
        return false;
    int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    bool written = file >= 0 ? copy_stream(stream, file, path, why)
                             : failure_errno(why, errno, "Cannot write %s", path);
    if (file >= 0 && close(file) != 0 && written)
        written = failure_errno(why, errno, "Cannot write %s", path);
    encoder_close(stream);
    return written;
}

bool export_write(const export_plan *plan, const spec *job_spec, const char *folder, failure *why) {
    folder_reader reader;
    folder_reader_start(&reader, folder, job_spec, job_spec->frame_count, true);
    reader.source.interrupted = interrupted;
    file_path targets[EXPORT_KINDS], drafts[EXPORT_KINDS] = {0};
    char tag[JOB_ID_SIZE];
    bool written = job_id_create(tag) || failure_errno(why, errno, "Cannot make a file name");
    for (int kind = 0; kind < EXPORT_KINDS && written; kind++) {
        if (!plan->paths[kind])
            continue;
        /* A link is followed, not replaced. */
        if (!realpath(plan->paths[kind], targets[kind].text))
            targets[kind] = path_format("%s", plan->paths[kind]);
        file_path parent = path_parent(targets[kind].text);
        drafts[kind] = path_format("%s/.cweno-%s-%d.tmp", parent.text, tag, kind);
        written = write_draft(plan, (export_kind)kind, &reader, drafts[kind].text, why);
    }
    for (int kind = 0; kind < EXPORT_KINDS; kind++) {
        if (!*drafts[kind].text)
            continue;
        if (written && rename(drafts[kind].text, targets[kind].text) != 0)
            written = failure_errno(why, errno, "Cannot write %s", plan->paths[kind]);
        if (!written)
            unlink(drafts[kind].text);
    }
    return written;
}
