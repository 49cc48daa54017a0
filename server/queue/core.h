/* The inside of the service, shared by its files and its executors.
 *
 * `lock` orders every write to the store and every decision about the queue, and is held across
 * fsyncs. Nothing that only reads takes it. It comes before the board's lock and the store's
 * readers, and a thread holds at most one reader. */
#ifndef CWENO_SERVICE_CORE_H
#define CWENO_SERVICE_CORE_H

#include "server/queue/board.h"
#include "server/queue/service.h"
#include "server/store/jobs.h"
#include "server/support/files.h"

#include <stdatomic.h>

/* What runs the queued jobs. */
typedef struct {
    const char *name;
    bool on_cluster; /* jobs may have ranks, and use no memory here */
    /* Sets the service's `executor_state`, which close() frees even if this fails. */
    bool (*open)(service *jobs, failure *why);
    /* These two are called with the lock held. The queue has grown, or the service is stopping. */
    void (*wake)(void *state);
    /* A job that is held has been cancelled or deleted. */
    void (*withdraw)(void *state, const char *id);
    void (*close)(void *state);
} executor;

extern const executor local_executor, slurm_executor;

/* A job that has died this often without progress is failed. */
enum { MAX_CRASHES = 3 };

struct service {
    service_settings settings; /* with the numbers of workers and threads filled in */
    store *rows;
    board *news;
    file_path frames, local_frames; /* differ if there is a shared folder */
    const executor *runs;
    void *executor_state;
    atomic_bool stopping;
    atomic_int_least64_t memory_bytes;

    pthread_mutex_t lock;
    pthread_t janitor;
    pthread_cond_t janitor_alarm;
    bool janitor_started, untidy;

    pthread_mutex_t parse_lock, counter_lock;
    service_counters counters;
};

/* A thread that takes no signals. */
bool service_thread(pthread_t *thread, void *(*function)(void *), void *context, failure *why);
/* Turns a page's cursor into the row number to list from. */
bool service_page_start(const service_page *page, int64_t *before, failure *why);
/* The state of a job in the store, with the board's progress, which must have been read first. */
void service_overlay(job_row *row, const board_progress *live);

/* ---- ledger.c: every change to a job once it is queued ---- */

file_path ledger_folder(const service *jobs, const char *id);
void ledger_remove_folder(const service *jobs, const char *id);
spec *ledger_spec(service *jobs, const char *id, failure *why);
/* The job's spec and its report so far. On failure the report says that the job has failed. */
spec *ledger_load(service *jobs, const char *id, run_report *report);
/* JOB_ANY if there is no such job. */
bool ledger_status(service *jobs, const char *id, job_status *status, failure *why);

/* The rest need the lock, and log their own failures. They leave a job that has ended as it is. */
bool ledger_start(service *jobs, const char *id);
/* `job_spec` may be NULL. */
bool ledger_record(service *jobs, const char *id, const run_report *report, const spec *job_spec);
/* After a run that left no word: queues the job again, or fails it. `cause` is a clause. */
bool ledger_crash(service *jobs, const char *id, const char *cause);
/* The executor has let go of the job's folder. */
void ledger_release(service *jobs, const char *id);
/* Cancels or deletes these jobs, and with them the study `study_id` unless that is NULL. After a
 * delete, call ledger_remove_folders() without the lock. */
bool ledger_cancel(service *jobs, const id_list *list, const char *study_id, failure *why);
bool ledger_delete(service *jobs, const id_list *list, const char *study_id, const char *verb,
                   failure *why);
void ledger_remove_folders(const service *jobs, const id_list *list);

/* ---- admission.c ---- */

bool admission_check_key(const char *key, failure *why);
/* Within the transaction that adds jobs: before it has added any, and after each. */
void admission_check_queue(service *jobs, db *writer);
void admission_check_disk(const service *jobs, db *writer);
/* With the lock held, once `count` jobs have been added. */
void admission_announce(service *jobs, int count);

/* ---- studies.c, janitor.c ---- */

/* `verb` is for the log. */
bool study_remove(service *jobs, const char *id, const char *verb, failure *why);
void *janitor_run(void *jobs);

#endif
