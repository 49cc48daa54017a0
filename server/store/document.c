#include "server/store/document.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

void json_timestamp(json_writer *json, const char *key, int64_t milliseconds) {
    time_t seconds = milliseconds / 1000;
    struct tm parts;
    char text[64];
    if (milliseconds <= 0 || !gmtime_r(&seconds, &parts)) {
        json_null(json, key);
        return;
    }
    size_t length = strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%S", &parts);
    snprintf(text + length, sizeof text - length, ".%03dZ", (int)(milliseconds % 1000));
    json_string(json, key, text);
}

double job_progress(job_status status, double time, double end_time) {
    if (status == JOB_SUCCEEDED)
        return 1;
    return end_time > 0 ? fmin(time / end_time, 1) : 0;
}

static void write_frames(json_writer *json, const job_view *job) {
    json_begin_array(json, "frames");
    for (int index = 0; index < job->frame_count; index++) {
        double time;
        memcpy(&time, (const char *)job->frame_times + index * sizeof time, sizeof time);
        json_begin_object(json, NULL);
        json_integer(json, "index", index);
        json_number(json, "time", time);
        json_end_object(json);
    }
    json_end_array(json);
}

static void write_links(json_writer *json, const job_view *job) {
    static const char *const routes[] = {"events",  "cancel",  "result",
                                         "weights", "history", "spec"};
    char link[64];
    json_begin_object(json, "links");
    if (!job->unlinked) {
        snprintf(link, sizeof link, "/v1/jobs/%s", job->id);
        json_string(json, "self", link);
        for (size_t i = 0; i < sizeof routes / sizeof *routes; i++) {
            snprintf(link, sizeof link, "/v1/jobs/%s/%s", job->id, routes[i]);
            json_string(json, routes[i], link);
        }
    }
    if (job->study) {
        snprintf(link, sizeof link, "/v1/studies/%s", job->study);
        json_string(json, "study", link);
    }
    json_end_object(json);
}

void job_write_document(json_writer *json, const job_view *job) {
    json_begin_object(json, NULL);
    json_string(json, "id", job->id);
    json_string(json, "name", job->name);
    json_string(json, "status", job_status_name(job->status));
    json_number(json, "progress", job_progress(job->status, job->time, job->end_time));
    json_number(json, "time", job->time);
    json_integer(json, "steps", job->steps);
    json_number(json, "eta_seconds", round(job->eta_seconds * 1000) / 1000);
    json_timestamp(json, "created_at", job->created_ms);
    json_timestamp(json, "started_at", job->started_ms);
    json_timestamp(json, "finished_at", job->finished_ms);
    json_raw(json, "spec", job->spec);
    json_string(json, "method_reason", job->method_reason);
    write_frames(json, job);
    json_raw(json, "warnings", job->warnings ? job->warnings : "[]");
    json_raw(json, "error", job->error);
    json_raw(json, "summary", job->summary);
    if (job->waiting_reason)
        json_string(json, "waiting_reason", job->waiting_reason);
    if (job->slurm)
        json_raw(json, "slurm", job->slurm);
    write_links(json, job);
    json_end_object(json);
}
