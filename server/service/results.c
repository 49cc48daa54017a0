/* A job's frames and history, for encoders. */
#include "server/service/internal.h"
#include "server/store/folder.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

struct service_result {
    folder_reader reader; /* first, so that the source's context is the result too */
    service *jobs;
    char id[JOB_ID_SIZE];
    spec *job_spec;
    double *history;
    int64_t scratch_bytes;
    bool (*frames_intact)(void *context, encode_error *error);
};

static bool is_stopping(void *context) { return ((service_result *)context)->jobs->stopping; }

static bool is_intact(void *context, encode_error *error) {
    service_result *result = context;
    if (!arrays_are_intact(result->job_spec))
        failure_set(&result->reader.why, FAILURE_STORAGE,
                    "An array of the spec was cut short or changed while it was read.");
    return result->frames_intact(context, error);
}

static bool claim_scratch(void *context, double bytes, encode_error *error) {
    service_result *result = context;
    int64_t whole = (int64_t)fmin(bytes, 0x1p50);
    if (!disk_claim_scratch(result->jobs, whole, &result->reader.why))
        return encode_fail(error, ENCODE_NO_SPACE, "%s", result->reader.why.message);
    result->scratch_bytes += whole;
    return true;
}

service_result *service_result_open(service *jobs, const char *id, failure *why) {
    job_state state;
    spec *job_spec =
        service_job(jobs, id, &state, NULL, why) ? lookup_spec(jobs, id, ARRAYS_MAPPED, why) : NULL;
    if (!job_spec)
        return NULL;
    service_result *result = calloc(1, sizeof *result);
    if (!result) {
        spec_destroy(job_spec);
        failure_no_memory(why);
        return NULL;
    }
    result->jobs = jobs;
    result->job_spec = job_spec;
    snprintf(result->id, sizeof result->id, "%s", id);
    file_path folder = job_folder(jobs, id);
    int frames =
        state.frame_count < job_spec->frame_count ? state.frame_count : job_spec->frame_count;
    folder_reader_start(&result->reader, folder.text, job_spec, frames,
                        job_has_ended(state.status));
    encode_source *source = &result->reader.source;
    source->id = result->id;
    source->spec_json = NULL;
    result->frames_intact = source->intact;
    source->intact = is_intact;
    source->interrupted = is_stopping;
    source->claim_scratch = claim_scratch;
    source->scratch_folder = jobs->settings.data_folder;
    return result;
}

void service_result_close(service_result *result) {
    if (!result)
        return;
    disk_release_scratch(result->jobs, result->scratch_bytes);
    spec_destroy(result->job_spec);
    free(result->history);
    free(result);
}

const encode_source *service_result_source(const service_result *result) {
    return &result->reader.source;
}

/* A file that is missing means that the job was deleted meanwhile, or else that it is damaged. */
static void explain(const service_result *result, failure *why) {
    if (why->kind == FAILURE_NOT_FOUND && service_job(result->jobs, result->id, NULL, NULL, why))
        why->kind = FAILURE_DAMAGED;
}

const failure *service_result_failure(service_result *result) {
    explain(result, &result->reader.why);
    return result->reader.why.kind == FAILURE_NONE ? NULL : &result->reader.why;
}

const double *service_result_history(service_result *result, int *rows, failure *why) {
    int width = cweno_history_width(&result->job_spec->problem);
    size_t count;
    free(result->history);
    result->history = progress_history(result->jobs->progress, result->id, &count);
    *rows = (int)(count / width);
    if (result->history && result->reader.source.frame_count < result->job_spec->frame_count)
        return result->history;

    free(result->history);
    folder_point point;
    failure reason;
    bool found = folder_read_history(result->reader.folder.text, result->reader.source.frame_count,
                                     &point, &reason);
    result->history = point.history;
    *rows = point.history_rows;
    if (found && (int)point.header.history_width == width)
        return result->history;
    if (found)
        failure_set(&reason, FAILURE_DAMAGED, "The history is from another run.");
    explain(result, &reason);
    if (why)
        *why = reason;
    return NULL;
}
