/* Taking jobs in: limits, idempotency keys and the durable insert. */
#include "server/service/internal.h"
#include "server/store/spec_match.h"
#include "server/support/log.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_KEY_LENGTH = 255 };

bool service_ready(service *jobs, failure *why) {
    if (jobs->stopping)
        return failure_set(why, FAILURE_STOPPING, "The daemon is shutting down.");
    return disk_takes_jobs(jobs, why) &&
           (!jobs->executor->ready || jobs->executor->ready(jobs->executor_state, why));
}

/* A cluster's node is given a copy of the whole spec. */
static int64_t disk_needed(const service *jobs, const spec *job_spec) {
    return jobs_disk_needed(job_spec) +
           (jobs->executor->on_cluster ? (int64_t)job_spec->resolved_size : 0);
}

static bool memory_admits(const service *jobs, const spec *job_spec, failure *why) {
    bool on_cluster = jobs->executor->on_cluster;
    double needed = job_spec->estimate.memory_bytes / job_spec->ranks;
    int64_t limit = on_cluster ? jobs->settings.execution.slurm.memory_bytes
                               : jobs->settings.execution.max_memory_bytes;
    if (limit <= 0 || needed <= (double)limit)
        return true;
    size_text wanted = size_format(needed), allowed = size_format((double)limit);
    return failure_limit(why, FAILURE_LIMIT, on_cluster ? "--slurm-memory" : "--max-memory",
                         "The job needs about %s of memory%s, and at most %s is allowed.",
                         wanted.text, job_spec->ranks > 1 ? " for each rank" : "", allowed.text);
}

bool service_admits(service *jobs, const spec *job_spec, failure *why) {
    if (job_spec->ranks > 1 && !jobs->executor->on_cluster)
        return failure_limit(why, FAILURE_LIMIT, "--executor",
                             "The spec asks for %d ranks, and this daemon runs each job in one "
                             "process. Leave out resources.ranks, use cweno-mpi, or post to a "
                             "daemon that has --executor slurm.",
                             job_spec->ranks);
    if (!memory_admits(jobs, job_spec, why))
        return false;
    int64_t needed = disk_needed(jobs, job_spec), limit = jobs->settings.max_disk_bytes;
    if (limit <= 0 || needed <= limit)
        return true;
    size_text wanted = size_format((double)needed), allowed = size_format((double)limit);
    return failure_limit(why, FAILURE_LIMIT, "--max-disk",
                         "The job needs about %s of disk, and all jobs together may use %s. Ask "
                         "for fewer frames or cells.",
                         wanted.text, allowed.text);
}

bool admission_check_key(const char *key, failure *why) {
    size_t length = key ? strlen(key) : 1;
    return (length >= 1 && length <= MAX_KEY_LENGTH) ||
           failure_set(why, FAILURE_BAD_REQUEST,
                       "The Idempotency-Key has %zu bytes. It must have from 1 to %d.", length,
                       MAX_KEY_LENGTH);
}

bool admission_draft(service *jobs, const spec *job_spec, job_draft *draft, failure *why) {
    bool made = job_draft_make(draft, job_spec, jobs->arrays, why);
    draft->bytes = disk_needed(jobs, job_spec);
    return made;
}

/* Its arrays are left over if it was refused, or if its job was deleted while they were held. */
void admission_discard(service *jobs, job_draft *draft) {
    char id[JOB_ID_SIZE];
    memcpy(id, draft->id, sizeof id);
    bool had_arrays = draft->arrays != NULL;
    job_draft_free(draft);
    job_status status;
    if (!had_arrays || (lookup_status(jobs, id, &status, NULL) && status != JOB_ANY))
        return;
    pthread_mutex_lock(&jobs->lock);
    housekeeping_request(jobs, CHORE_RECLAIM);
    pthread_mutex_unlock(&jobs->lock);
}

void admission_check_queue(service *jobs, db *writer) {
    int64_t queued = jobs_totals(writer).jobs[JOB_QUEUED];
    int limit = jobs->settings.max_queue;
    if (db_ok(writer) && service_ready(jobs, &writer->why) && limit > 0 && queued >= limit)
        failure_limit(&writer->why, FAILURE_QUEUE_FULL, "--max-queue",
                      "The queue is full, with %" PRId64 " waiting. Try again later.", queued);
}

void admission_check_disk(const service *jobs, db *writer) {
    int64_t used = disk_counted(jobs, writer), limit = jobs->settings.max_disk_bytes;
    if (!db_ok(writer) || limit <= 0 || used <= limit)
        return;
    size_text wanted = size_format((double)used), allowed = size_format((double)limit);
    failure_limit(&writer->why, FAILURE_DISK_FULL, "--max-disk",
                  "With this request the jobs would take %s of disk, and may use %s. Delete jobs, "
                  "and try again.",
                  wanted.text, allowed.text);
}

void admission_announce(service *jobs, int count) {
    pthread_mutex_lock(&jobs->counter_lock);
    jobs->counters.submitted += count;
    pthread_mutex_unlock(&jobs->counter_lock);
    jobs->executor->wake(jobs->executor_state);
}

typedef struct {
    service *jobs;
    const job_draft *draft;
    const char *key;
    service_receipt *receipt;
} job_request;

/* The key may have been taken since it was looked up. */
static void add_job(db *writer, void *context) {
    const job_request *request = context;
    service_receipt *receipt = request->receipt;
    receipt->repeated = request->key && jobs_by_key(writer, request->key, receipt->id);
    if (receipt->repeated)
        return;
    admission_check_queue(request->jobs, writer);
    jobs_insert(writer, request->draft, request->key, 0);
    memcpy(receipt->id, request->draft->id, JOB_ID_SIZE);
    admission_check_disk(request->jobs, writer);
}

static bool store_job(job_request *request, failure *why) {
    service *jobs = request->jobs;
    pthread_mutex_lock(&jobs->lock);
    bool stored = store_add(jobs->rows, add_job, request, why);
    if (stored && !request->receipt->repeated) {
        log_info("job %s queued", request->receipt->id);
        admission_announce(jobs, 1);
    }
    pthread_mutex_unlock(&jobs->lock);
    return stored;
}

static bool admit_job(service *jobs, const spec *job_spec, const char *key,
                      service_receipt *receipt, failure *why) {
    if (!service_admits(jobs, job_spec, why) || !service_ready(jobs, why))
        return false;
    job_draft draft;
    bool stored = admission_draft(jobs, job_spec, &draft, why) &&
                  store_job(&(job_request){jobs, &draft, key, receipt}, why);
    admission_discard(jobs, &draft);
    return stored;
}

static bool check_same_spec(service *jobs, const char *id, const spec *job_spec, failure *why) {
    char *brief = service_brief_spec(jobs, id, why);
    spec *stored = brief ? lookup_spec(jobs, id, ARRAYS_VERIFIED, why) : NULL;
    if (!stored) {
        free(brief);
        return false;
    }
    spec_match match = spec_match_stored(job_spec, stored, brief);
    free(brief);
    spec_destroy(stored);
    if (match == MATCH_NO_MEMORY)
        return failure_no_memory(why);
    return match != MATCH_DIFFERENT ||
           failure_set(why, FAILURE_KEY_REUSED,
                       "This Idempotency-Key was used for job %s, which has another spec. Use a "
                       "new key for a new job.",
                       id);
}

/* A retry gets its job whatever the limits say by now. */
bool service_submit(service *jobs, const spec *job_spec, const char *key, service_receipt *receipt,
                    failure *why) {
    if (!admission_check_key(key, why))
        return false;
    receipt->repeated = false;
    if (key) {
        db *reader = store_read(jobs->rows);
        receipt->repeated = jobs_by_key(reader, key, receipt->id);
        if (!store_done(jobs->rows, reader, why))
            return false;
    }
    if (!receipt->repeated && !admit_job(jobs, job_spec, key, receipt, why))
        return false;
    return !receipt->repeated || check_same_spec(jobs, receipt->id, job_spec, why);
}
