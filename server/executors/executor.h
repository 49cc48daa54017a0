/* What runs the queued jobs. An executor reads the queue from the store and keeps its own rows
 * there, but changes a job only through its host's callbacks. */
#ifndef CWENO_EXECUTORS_EXECUTOR_H
#define CWENO_EXECUTORS_EXECUTOR_H

#include "server/executors/settings.h"
#include "server/store/jobs.h"
#include "server/support/files.h"

#include <pthread.h>
#include <stdatomic.h>

/* A job that has died this often without progress is failed. */
enum { MAX_CRASHES = 3 };

typedef struct executor_host executor_host;

/* It outlives the executor. */
struct executor_host {
    const executor_settings *settings; /* with the numbers of workers and threads filled in */
    store *rows;
    const char *frames; /* the folder in which new jobs get theirs */
    const atomic_bool *stopping;
    /* Orders every write to the store and every decision about the queue. Take it before a reader.
     */
    pthread_mutex_t *lock;
    void *context; /* the callbacks' own */

    /* ---- With or without the lock ---- */

    file_path (*folder)(const executor_host *host, const char *id);
    /* The job's spec and its report so far. On failure the report says that the job has failed. */
    spec *(*load)(const executor_host *host, const char *id, run_report *report);
    /* The resolved spec with its arrays, to free(). */
    char *(*spec_text)(const executor_host *host, const char *id, failure *why);
    /* JOB_ANY if there is no such job. False if the store cannot be read. */
    bool (*status)(const executor_host *host, const char *id, job_status *status);
    /* These five write nothing to disk. */
    void (*show_progress)(const executor_host *host, const char *id, const run_report *report);
    void (*show_history)(const executor_host *host, const char *id, const double *history,
                         size_t count);
    void (*show_memory)(const executor_host *host, int64_t bytes);
    /* The executor's own part of the job's document has changed. */
    void (*show_change)(const executor_host *host, const char *id);
    /* Why no queued job can start, for their documents and the log; NULL once one can. */
    void (*show_obstacle)(const executor_host *host, const char *reason);

    /* ---- With the lock ---- */

    /* Whether the disks have room for a job to start. */
    bool (*has_room)(const executor_host *host, failure *why);
    /* Something may write to the job's folder from hold() until release(). */
    bool (*hold)(const executor_host *host, const char *id);
    void (*release)(const executor_host *host, const char *id);
    /* These three log their own failures, and leave a job that has ended as it is. */
    bool (*start)(const executor_host *host, const char *id);
    /* `job_spec` may be NULL. A job that failed with disk_full may be queued again instead. */
    bool (*record)(const executor_host *host, const char *id, const run_report *report,
                   const spec *job_spec);
    /* After a run that left no word: queues the job again, or fails it. `cause` is a clause. */
    bool (*crash)(const executor_host *host, const char *id, const char *cause);

    /* ---- Without the lock ---- */

    bool (*cancel)(const executor_host *host, const char *id);
};

typedef struct {
    const char *name;
    bool on_cluster; /* jobs may have ranks, and use no memory here */
    /* All but ready() and close() are called with the lock held. Once `state` is set, close() must
     * be called, even if this fails. */
    bool (*open)(const executor_host *host, void **state, failure *why);
    /* The queue has grown, or the host is stopping. */
    void (*wake)(void *state);
    /* A job that is held has been cancelled or deleted. */
    void (*withdraw)(void *state, const char *id);
    /* Whether new jobs should be taken. May be NULL. */
    bool (*ready)(void *state, failure *why);
    void (*close)(void *state);
} executor;

extern const executor local_executor, slurm_executor;

#endif
