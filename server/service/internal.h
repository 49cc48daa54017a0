/* The inside of the service, shared by its files.
 *
 * `lock` orders every write to the store and every decision about the queue, and is held across
 * fsyncs. Nothing that only reads takes it. It comes before the progress table's lock and the
 * store's readers, and a thread holds at most one reader. */
#ifndef CWENO_SERVICE_INTERNAL_H
#define CWENO_SERVICE_INTERNAL_H

#include "server/executors/executor.h"
#include "server/service/progress.h"
#include "server/service/service.h"
#include "server/store/jobs.h"
#include "server/support/files.h"

#include <stdatomic.h>

typedef struct comparison_cache comparison_cache;

struct service {
    service_settings settings; /* with the numbers of workers and threads filled in */
    store *rows;
    array_folder *arrays;
    progress_table *progress;
    comparison_cache *comparisons;
    file_path frames, local_frames; /* differ if there is a shared folder */
    const executor *executor;
    executor_host host;
    void *executor_state;
    atomic_bool stopping;
    atomic_int_least64_t memory_bytes, scratch_bytes;

    pthread_mutex_t lock;
    pthread_t housekeeping;
    pthread_cond_t housekeeping_wakeup;
    bool housekeeping_started;
    unsigned chores;       /* that housekeeping has been asked for */
    double room_awaited;   /* bytes: the largest frame that a waiting job could not write */
    double disk_rest_ends; /* on the clock: no job starts before, after a write found no room */

    pthread_mutex_t parse_lock, counter_lock;
    service_counters counters;
    char waiting_reason[sizeof(failure){0}.message]; /* "" for none; under `counter_lock` */
};

/* ---- folders.c ---- */

file_path job_folder(const service *jobs, const char *id);
void job_remove_folder(const service *jobs, const char *id);
void job_remove_folders(const service *jobs, const id_list *list);

/* ---- disk.c ---- */

bool disk_takes_jobs(const service *jobs, failure *why);
/* What counts against --max-disk. */
int64_t disk_counted(const service *jobs, db *reader);
bool disk_claim_scratch(service *jobs, int64_t bytes, failure *why);
void disk_release_scratch(service *jobs, int64_t bytes);

typedef enum {
    DISK_TOO_SMALL,  /* even if it were empty */
    DISK_SHOWS_ROOM, /* it was full for a moment, or a quota is used up */
    DISK_IS_FULL     /* no job will start until this one's next frame fits */
} disk_verdict;

/* These two need the lock. The second is for a job that has just found the disk full. */
bool disk_lets_jobs_start(service *jobs, failure *why);
disk_verdict disk_judge_failure(service *jobs, const char *id);

/* ---- lookup.c ---- */

/* Fills in `why` and returns false. */
bool lookup_not_found(failure *why, const char *id);
spec *lookup_spec(service *jobs, const char *id, array_access access, failure *why);
/* The job's spec and its report so far. On failure the report says that the job has failed. */
spec *lookup_run(service *jobs, const char *id, run_report *report);
/* JOB_ANY if there is no such job. */
bool lookup_status(service *jobs, const char *id, job_status *status, failure *why);

/* ---- transitions.c ---- */

/* These need the lock, and log their own failures. They leave a job that has ended as it is. */
bool transition_start(service *jobs, const char *id);
/* `job_spec` may be NULL. */
bool transition_record(service *jobs, const char *id, const run_report *report,
                       const spec *job_spec);
/* After a run that left no word: queues the job again, or fails it. `cause` is a clause. */
bool transition_crash(service *jobs, const char *id, const char *cause);
/* The executor has let go of the job's folder. */
void transition_release(service *jobs, const char *id);
/* Cancels or deletes these jobs, and with them the study `study_id` unless that is NULL. After a
 * delete, call job_remove_folders() without the lock. */
bool transition_cancel(service *jobs, const id_list *list, const char *study_id, failure *why);
bool transition_delete(service *jobs, const id_list *list, const char *study_id, const char *verb,
                       failure *why);

/* ---- admission.c ---- */

bool admission_check_key(const char *key, failure *why);
/* Both without the lock. Discard a draft whether or not it was made or stored. */
bool admission_draft(service *jobs, const spec *job_spec, job_draft *draft, failure *why);
void admission_discard(service *jobs, job_draft *draft);
/* Within the transaction that adds jobs: before it has added any, and after the last. */
void admission_check_queue(service *jobs, db *writer);
void admission_check_disk(const service *jobs, db *writer);
/* With the lock held, once `count` jobs have been added. */
void admission_announce(service *jobs, int count);

/* ---- study_comparison.c ---- */

comparison_cache *comparison_cache_create(void);
void comparison_cache_destroy(comparison_cache *cache);

/* ---- study_refinement.c ---- */

/* Without the lock. Gives each study with a tolerance whose job has ended its next one, or ends it.
 * False if one has to be tried again. */
bool studies_refine(service *jobs);

/* ---- jobs.c, studies.c, housekeeping.c, executor_host.c ---- */

/* Turns a page's cursor into the row number to list from. */
bool service_page_start(const service_page *page, int64_t *before, failure *why);
/* `verb` is for the log. */
bool study_remove(service *jobs, const char *id, const char *verb, failure *why);
enum { CHORE_TIDY = 1, CHORE_RECLAIM = 2, CHORE_REFINE = 4 };
/* With the lock held. */
void housekeeping_request(service *jobs, unsigned chores);
void *housekeeping_run(void *jobs);
/* Once the store is open and the folders are known. */
executor_host service_as_host(service *jobs);

#endif
