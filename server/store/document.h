/* The job document, as the API and `cweno run` give it. */
#ifndef CWENO_STORE_DOCUMENT_H
#define CWENO_STORE_DOCUMENT_H

#include "api/json/writer.h"
#include "server/store/job.h"

/* Text and times are borrowed. */
typedef struct {
    const char *id;
    const char *study; /* the id of its study, or NULL */
    const char *name, *method_reason;
    job_status status;
    double end_time, time;
    int64_t steps;
    double eta_seconds;                          /* NaN if it is not known */
    int64_t created_ms, started_ms, finished_ms; /* 0 for not yet */
    const void *frame_times;                     /* doubles, which need not be aligned */
    int frame_count;
    const char *spec, *warnings, *error, *summary; /* JSON, or NULL */
    const char *slurm;                             /* JSON, or NULL */
    const char *waiting_reason;                    /* or NULL */
    bool unlinked;                                 /* no daemon serves it */
} job_view;

double job_progress(job_status status, double time, double end_time);
void job_write_document(json_writer *json, const job_view *job);

/* Such as "2030-01-02T03:04:05.678Z", or null for 0. */
void json_timestamp(json_writer *json, const char *key, int64_t milliseconds);

#endif
