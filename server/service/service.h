/* Everything behind the routes: the store, the queue and whatever runs the jobs.
 *
 * Any thread may call any function but service_open() and service_close(). Those marked "Writes"
 * return once the change is on disk, so they wait for an fsync; the others never do. A function
 * that fails returns false or NULL and fills in `why`, which may be NULL. An id may be any text. */
#ifndef CWENO_SERVICE_SERVICE_H
#define CWENO_SERVICE_SERVICE_H

#include "api/encode/encode.h"
#include "api/spec/spec.h"
#include "api/study/compare.h"
#include "api/study/request.h"
#include "api/text/buffer.h"
#include "server/executors/settings.h"
#include "server/store/job.h"
#include "server/store/study_record.h"
#include "server/support/failure.h"

/* ---- Life cycle ---- */

/* Strings must outlive the service. Messages name these flags. For a limit, 0 is none. */
typedef struct {
    const char *data_folder; /* --data */
    const char *executor;    /* --executor: "local" or "slurm" */
    int max_queue;           /* --max-queue: queued jobs */
    int64_t max_disk_bytes;  /* --max-disk: of all stored jobs */
    double expire_seconds;   /* --expire-after: from a job's end; 0 for never */
    int64_t max_cells;       /* --max-cells and --max-study-jobs, for studies that grow */
    int max_study_jobs;
    executor_settings execution;
} service_settings;

service_settings service_default_settings(void);

typedef struct service service;

/* Creates the data folder if need be, locks it, recovers, and starts to run jobs. */
service *service_open(const service_settings *settings, failure *why);
/* Returns at once. Running jobs begin to checkpoint, and submissions are refused. */
void service_stop(service *jobs);
/* Stops, waits for the checkpoints and frees everything. Close every service_result first. */
void service_close(service *jobs);

/* False while stopping, or while a disk that jobs need is full. */
bool service_ready(service *jobs, failure *why);

typedef struct {
    int64_t jobs[JOB_STATUSES];  /* stored now, by status */
    int64_t submitted;           /* this and the next three count from the start of the process */
    int64_t ended[JOB_STATUSES]; /* by the status they ended with */
    double solver_seconds, cell_updates;
    int64_t disk_bytes;   /* counted against --max-disk */
    int64_t memory_bytes; /* counted against --max-memory */
    int workers, threads;
} service_counters;

void service_count(service *jobs, service_counters *counters);

/* ---- Jobs ---- */

typedef struct {
    char id[JOB_ID_SIZE];
    bool repeated; /* the idempotency key was known, so nothing new was made */
} service_receipt;

/* Whether this daemon could ever run the spec: memory, disk and ranks. Submitting checks it too. */
bool service_admits(service *jobs, const spec *job_spec, failure *why);
/* Writes. `key` is the Idempotency-Key, or NULL. */
bool service_submit(service *jobs, const spec *job_spec, const char *key, service_receipt *receipt,
                    failure *why);

typedef struct {
    job_status status;
    uint64_t version; /* changes whenever the document does */
    int frame_count;  /* finished */
    double progress, time;
    int64_t steps;
    double eta_seconds; /* NaN if it is not known */
} job_state;

/* Fills `state` and appends the job document to `document`; either may be NULL. */
bool service_job(service *jobs, const char *id, job_state *state, text_buffer *document,
                 failure *why);

/* Returns once the job's version is not `version`, the job has ended, the service is stopping or
 * the time is up. Progress changes the version at most ten times a second. */
bool service_wait(service *jobs, const char *id, uint64_t version, double seconds, job_state *state,
                  failure *why);

typedef struct {
    job_status status;    /* or JOB_ANY */
    int limit;            /* at least 1 */
    const char *cursor;   /* an earlier page's `next`, or NULL */
    bool without_members; /* leaves out the jobs of studies */
} service_page;

/* Appends {"jobs": [...], "next": ...}, newest first. A page of large documents may end early. */
bool service_list(service *jobs, const service_page *page, text_buffer *out, failure *why);

/* Writes. The job is cancelled on return; one that had ended is left as it is, with no failure. */
bool service_cancel(service *jobs, const char *id, failure *why);
/* Writes. Frames that are open stay readable. */
bool service_delete(service *jobs, const char *id, failure *why);

/* The resolved spec with its arrays, to free(). */
char *service_spec(service *jobs, const char *id, failure *why);
/* The same with links in place of large arrays, as in the job's document. */
char *service_brief_spec(service *jobs, const char *id, failure *why);

/* ---- Results ---- */

/* The frames that a job had finished when this was opened. It serves one thread at a time. */
typedef struct service_result service_result;

/* Reads no frame, and none of the spec's large arrays. */
service_result *service_result_open(service *jobs, const char *id, failure *why);
void service_result_close(service_result *result);
/* Its `interrupted` ends long work once the service stops, and it has no `spec_json`. Opening a
 * frame maps it and verifies its checksum. Close the encoder before the result. */
const encode_source *service_result_source(const service_result *result);
/* Why a frame or scratch space could not be had, if that is what an encoder failed with; else NULL.
 */
const failure *service_result_failure(service_result *result);
/* Every row so far, owned by the result; FAILURE_NOT_READY if there is none. The rows only ever
 * grow, so their number suits an ETag. */
const double *service_result_history(service_result *result, int *rows, failure *why);

/* ---- Studies ---- */

typedef struct {
    const spec *job_spec; /* NULL for a combination that was refused */
    const char *problem;  /* JSON: why it was refused */
    const char *values;   /* JSON: what sets this member apart */
} study_member_plan;

typedef struct {
    const char *kind;    /* such as "convergence" */
    const char *name;    /* may be "" */
    const char *request; /* JSON; a repeated idempotency key must come with the same text */
    int member_count;
    bool open; /* it has a tolerance, and gains more members as these end */
    /* Called in order, before the transaction. What it gives must last until the next call, so only
     * one spec need be in memory. */
    bool (*member)(void *context, int index, study_member_plan *member, failure *why);
    void *context;
} study_plan;

/* Writes the study and all its jobs, or nothing. It is accepted whole while the queue has room for
 * one more job. Members must pass service_admits(). */
bool service_study_store(service *jobs, const study_plan *plan, const char *key,
                         service_receipt *receipt, failure *why);

/* Writes. The same for the members that a request asks for. In a sweep, a combination that is
 * refused becomes a failed row. */
bool service_study_submit(service *jobs, const study_request *study, const char *key,
                          service_receipt *receipt, failure *why);

/* study_compare() for two jobs. Their frames never change, so recent answers are remembered, and
 * polling a study does not read its grids again and again. */
bool service_study_compare(service *jobs, const char *coarse_job, const char *fine_job,
                           const char *field, const char *values, study_norms *difference,
                           encode_error *error);

/* Release `study` with study_record_free(). */
bool service_study(service *jobs, const char *id, bool with_members, study_record *study,
                   failure *why);

/* Its members as the rows of a report, which point into it; to free(). NULL if memory runs out. */
study_row *service_study_rows(const study_record *study);

/* Returns once the study has ended, the service is stopping or the time is up. */
bool service_study_wait(service *jobs, const char *id, double seconds, job_status *status,
                        failure *why);

enum { SERVICE_CURSOR_SIZE = 24 };

/* Visits studies newest first, without members; `visit` may not call the service. `next` is ""
 * after the last page. */
bool service_study_list(service *jobs, const service_page *page,
                        void (*visit)(void *context, const study_record *study), void *context,
                        char next[SERVICE_CURSOR_SIZE], failure *why);
/* These write, and apply to all of the study's jobs. */
bool service_study_cancel(service *jobs, const char *id, failure *why);
bool service_study_delete(service *jobs, const char *id, failure *why);

#endif
