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

bool export_is_piped(const char *path) { return path && strcmp(path, "-") == 0; }

bool export_has_piped(const export_plan *plan) {
    for (int kind = 0; kind < EXPORT_KINDS; kind++)
        if (export_is_piped(plan->paths[kind]))
            return true;
    return false;
}

/* A link is followed, not replaced. */
static file_path target_of(const char *path) {
    file_path target;
    return realpath(path, target.text) ? target : path_format("%s", path);
}

/* ---- Before the run ---- */

static const char *ending_of(const export_plan *plan, const char *path) {
    if (export_is_piped(path))
        return plan->piped_format ? plan->piped_format : "json";
    const char *dot = strrchr(path, '.');
    return dot && !strchr(dot, '/') ? dot + 1 : "";
}

static bool check_place(const char *path, const encode_format *format, encode_error *error) {
    if (export_is_piped(path))
        return format->id == ENCODE_JSON || format->id == ENCODE_CSV || !isatty(STDOUT_FILENO) ||
               encode_fail(error, ENCODE_BAD_OPTION,
                           "A terminal cannot show this format. Use a file or a pipe.");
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
    const char *path = plan->paths[kind];
    encode_selection *selection = &plan->selections[kind];
    for (int other = 0; other < (int)kind; other++)
        if (plan->paths[other] && strcmp(plan->paths[other], path) == 0)
            return encode_fail(error, ENCODE_BAD_OPTION, "Two outputs have this name.");
    encode_request request = plan->options;
    request.format = encode_format_by_ending(ending_of(plan, path), kind == EXPORT_HISTORY, error);
    if (!request.format || !check_place(path, request.format, error))
        return false;
    selection->format = request.format;
    if (kind == EXPORT_HISTORY)
        return true;
    request.subject = kind == EXPORT_WEIGHTS ? ENCODE_WEIGHTS : ENCODE_RESULT;
    /* Beside a result, the weights are written whole: its fields are not theirs. */
    if (kind == EXPORT_WEIGHTS && plan->paths[EXPORT_RESULT])
        request.fields = request.values = request.scale = NULL;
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
        (options->frame || options->fields || options->values || options->stride ||
         options->slice || options->scale)) {
        text_add(
            complaint,
            "--frame, --fields, --values, --stride, --slice and --scale need -o or --weights.");
        return false;
    }
    if (plan->piped_format && !export_has_piped(plan)) {
        text_add(complaint, "--format is for -o -. A file's ending picks its format.");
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

static bool needs_frame(const export_plan *plan, const spec *job_spec, int index) {
    return index == job_spec->frame_count - 1 ||
           (index >= plan->first_frame && index < plan->first_frame + plan->frame_count);
}

bool export_has_frames(const export_plan *plan, const spec *job_spec, const char *folder) {
    bool sound = true;
    for (int index = 0; index < job_spec->frame_count && sound; index++) {
        if (!needs_frame(plan, job_spec, index))
            continue;
        file_path path = folder_frame(folder, index);
        const frame_header *mapped = frame_map(path.text, NULL);
        sound = mapped != NULL;
        frame_unmap(mapped);
    }
    return sound;
}

/* These sizes are lower bounds, so that no run which could work is refused. */
typedef struct {
    file_path folder;
    double bytes;
} room_need;

static double missing_frame_bytes(const export_plan *plan, const spec *job_spec, const char *folder,
                                  bool all_frames) {
    frame_header header = frame_describe(&job_spec->problem, &(cweno_progress){0}, 0);
    double bytes = 0;
    for (int index = 0; index < job_spec->frame_count; index++) {
        file_path path = folder_frame(folder, index);
        if ((all_frames || needs_frame(plan, job_spec, index)) && access(path.text, F_OK) != 0)
            bytes += (double)frame_size(&header);
    }
    return bytes;
}

static double output_bytes(const encode_selection *selection, const cweno_problem *problem) {
    /* In text, a number takes a digit and a comma at least. */
    static const double per_value[ENCODE_FORMATS] = {[ENCODE_JSON] = 2,
                                                     [ENCODE_CSV] = 2,
                                                     [ENCODE_NPY] = 8,
                                                     [ENCODE_NETCDF] = 8,
                                                     [ENCODE_VTI] = 8};
    return per_value[selection->format->id] * encode_value_count(problem, selection);
}

static bool disks_hold(const room_need *needs, int count, text_buffer *complaint) {
    disk_space disks[EXPORT_KINDS + 1];
    for (int i = 0; i < count; i++) {
        int error = disk_measure(needs[i].folder.text, &disks[i]);
        if (error) {
            text_printf(complaint, "Cannot write in %s: %s.", needs[i].folder.text,
                        strerror(error));
            return false;
        }
    }
    for (int i = count - 1; i >= 0; i--) {
        double bytes = 0;
        for (int other = 0; other < count; other++)
            bytes += disks[other].device == disks[i].device ? needs[other].bytes : 0;
        if (bytes <= disks[i].free)
            continue;
        size_text wanted = size_format(bytes), left = size_format(disks[i].free);
        text_printf(complaint,
                    "The run needs at least %s on the disk of %s, and %s is free. Make room, or "
                    "ask for less with --frame, --fields, --stride or --slice.",
                    wanted.text, needs[i].folder.text, left.text);
        return false;
    }
    return true;
}

bool export_check_room(const export_plan *plan, const spec *job_spec, const char *folder,
                       bool all_frames, text_buffer *complaint) {
    room_need needs[EXPORT_KINDS + 1] = {
        {path_format("%s", folder), missing_frame_bytes(plan, job_spec, folder, all_frames)}};
    int count = 1;
    double scratch = 0;
    for (int kind = 0; kind < EXPORT_KINDS; kind++) {
        if (!plan->paths[kind] || kind == EXPORT_HISTORY)
            continue;
        const encode_selection *selection = &plan->selections[kind];
        file_path target = target_of(plan->paths[kind]);
        double bytes = output_bytes(selection, &job_spec->problem);
        if (!export_is_piped(plan->paths[kind]))
            needs[count++] = (room_need){path_parent(target.text), bytes};
        /* NetCDF is built beside the frames, and then copied. */
        if (selection->format->id == ENCODE_NETCDF)
            scratch = bytes;
    }
    needs[0].bytes += scratch;
    return disks_hold(needs, count, complaint);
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
        /* A reader such as `head` leaves once it has all that it wants. */
        if (count == 0 || error == EPIPE)
            return true;
        if (error)
            return failure_errno(why, error, "Cannot write %s", path);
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

static bool write_piped(const export_plan *plan, export_kind kind, folder_reader *reader,
                        failure *why) {
    encoder *stream = open_stream(plan, kind, reader, why);
    if (!stream)
        return false;
    bool written = copy_stream(stream, STDOUT_FILENO, "standard output", why);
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
        if (export_is_piped(plan->paths[kind]))
            written = write_piped(plan, (export_kind)kind, &reader, why);
        if (!plan->paths[kind] || export_is_piped(plan->paths[kind]))
            continue;
        targets[kind] = target_of(plan->paths[kind]);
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
