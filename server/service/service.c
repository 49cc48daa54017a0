#include "server/service/internal.h"
#include "server/store/submissions.h"
#include "server/support/log.h"
#include "server/support/machine.h"
#include "server/support/threads.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

static const executor *const executors[] = {&local_executor, &slurm_executor};

service_settings service_default_settings(void) {
    return (service_settings){
        .data_folder = "cweno-data",
        .executor = "local",
        .max_queue = 100000,
        .max_disk_bytes = INT64_C(1) << 40,
        .execution = {
            .max_memory_bytes = machine_memory() / 4 * 3,
            .max_run_seconds = 7 * 24 * 3600,
            .checkpoint_seconds = 60,
            .slice_seconds = 5,
            .slurm = {.launcher = "srun", .cpus = 1, .max_jobs = 1000, .poll_seconds = 2}}};
}

/* ---- Opening ---- */

static bool choose_executor(service *jobs, failure *why) {
    for (size_t i = 0; i < sizeof executors / sizeof(const executor *); i++)
        if (strcmp(jobs->settings.executor, executors[i]->name) == 0) {
            jobs->executor = executors[i];
            return true;
        }
    return failure_set(why, FAILURE_BAD_REQUEST,
                       "There is no executor \"%s\". Give --executor local or slurm.",
                       jobs->settings.executor);
}

/* The path is made absolute, since cluster nodes work in another folder. */
static bool prepare_folder(const char *parent, const char *name, file_path *absolute,
                           failure *why) {
    file_path path = path_join(parent, name);
    int error = folder_create(path.text, 0700);
    if (!error && !realpath(path.text, absolute->text))
        error = errno;
    return !error || failure_errno(why, error, "Cannot create a folder for frames in %s", parent);
}

/* Each store has its own part of a shared folder, or its sweep would take another's frames. */
static bool prepare_frames(service *jobs, failure *why) {
    const char *shared = jobs->settings.execution.slurm.shared_folder;
    if (!prepare_folder(jobs->settings.data_folder, "frames", &jobs->local_frames, why))
        return false;
    jobs->frames = jobs->local_frames;
    return !shared || prepare_folder(shared, store_identity(jobs->rows), &jobs->frames, why);
}

/* An encoder unlinks its scratch file just after making it, and a crash can come between. */
static bool remove_scratch_file(void *folder, const char *name) {
    static const char prefix[] = ".netcdf-";
    if (strncmp(name, prefix, sizeof prefix - 1) == 0) {
        file_path path = path_join(folder, name);
        unlink(path.text);
    }
    return true;
}

/* A clean stop leaves no job running, so those that are were cut off by a crash. */
static bool recover(service *jobs, failure *why) {
    id_list running = {0};
    db *reader = store_read(jobs->rows);
    jobs_running(reader, &running);
    int in_slurm = submissions_count(reader);
    bool worked = store_done(jobs->rows, reader, why);
    if (worked && in_slurm > 0 && !jobs->executor->on_cluster)
        worked = failure_set(why, FAILURE_BAD_REQUEST,
                             "Slurm holds %d of this store's jobs. Start with --executor slurm, "
                             "and let them end or cancel them.",
                             in_slurm);
    for (int i = 0; worked && i < running.count; i++)
        worked = transition_crash(jobs, running.ids[i], "the daemon died") ||
                 failure_set(why, FAILURE_STORAGE, "Cannot queue the interrupted jobs again.");
    free(running.ids);
    return worked;
}

/* Left alone, glibc gives a small job's memory back page by page and faults it in again for the
 * next, which takes many times longer than the job. Large states still go back at once. */
static void keep_small_blocks(void) {
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 1 << 20);
    mallopt(M_TRIM_THRESHOLD, 4 << 20);
#endif
}

static bool start(service *jobs, failure *why) {
    service_settings *settings = &jobs->settings;
    executor_settings *execution = &settings->execution;
    int cores = machine_cores();
    execution->workers = execution->workers > 0 ? execution->workers : cores;
    execution->threads = execution->threads > 0 ? execution->threads : cores;
    keep_small_blocks();
    if (!choose_executor(jobs, why))
        return false;
    jobs->rows = store_open(settings->data_folder, why);
    if (!jobs->rows || !prepare_frames(jobs, why))
        return false;
    (void)folder_visit(settings->data_folder, remove_scratch_file, (void *)settings->data_folder);
    jobs->host = service_as_host(jobs);
    pthread_mutex_lock(&jobs->lock);
    bool started = recover(jobs, why) &&
                   jobs->executor->open(&jobs->host, &jobs->executor_state, why) &&
                   thread_start(&jobs->housekeeping, housekeeping_run, jobs, why);
    jobs->housekeeping_started = started;
    jobs->stopping = !started;
    pthread_mutex_unlock(&jobs->lock);
    return started;
}

service *service_open(const service_settings *settings, failure *why) {
    service *jobs = malloc(sizeof *jobs);
    if (jobs)
        *jobs = (service){.settings = *settings,
                          .progress = progress_table_create(),
                          .arrays = arrays_open(settings->data_folder),
                          .comparisons = comparison_cache_create(),
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .parse_lock = PTHREAD_MUTEX_INITIALIZER,
                          .counter_lock = PTHREAD_MUTEX_INITIALIZER,
                          .chores = CHORE_TIDY | CHORE_RECLAIM | CHORE_REFINE};
    if (!jobs || !jobs->progress || !jobs->arrays || !jobs->comparisons ||
        !condition_init(&jobs->housekeeping_wakeup)) {
        progress_table_destroy(jobs ? jobs->progress : NULL);
        arrays_close(jobs ? jobs->arrays : NULL);
        comparison_cache_destroy(jobs ? jobs->comparisons : NULL);
        free(jobs);
        failure_no_memory(why);
        return NULL;
    }
    if (start(jobs, why))
        return jobs;
    service_close(jobs);
    return NULL;
}

/* ---- Closing ---- */

/* Running jobs poll the flag. Idle threads are woken later, since that takes the lock. */
void service_stop(service *jobs) {
    jobs->stopping = true;
    progress_notify(jobs->progress, NULL, true);
}

void service_close(service *jobs) {
    if (!jobs)
        return;
    service_stop(jobs);
    pthread_mutex_lock(&jobs->lock);
    pthread_cond_signal(&jobs->housekeeping_wakeup);
    if (jobs->executor_state)
        jobs->executor->wake(jobs->executor_state);
    pthread_mutex_unlock(&jobs->lock);
    if (jobs->housekeeping_started)
        pthread_join(jobs->housekeeping, NULL);
    if (jobs->executor_state)
        jobs->executor->close(jobs->executor_state);
    store_close(jobs->rows);
    arrays_close(jobs->arrays);
    progress_table_destroy(jobs->progress);
    comparison_cache_destroy(jobs->comparisons);
    pthread_cond_destroy(&jobs->housekeeping_wakeup);
    free(jobs);
}

/* ---- Counting ---- */

void service_count(service *jobs, service_counters *counters) {
    pthread_mutex_lock(&jobs->counter_lock);
    *counters = jobs->counters;
    pthread_mutex_unlock(&jobs->counter_lock);
    db *reader = store_read(jobs->rows);
    job_totals totals = jobs_totals(reader);
    counters->disk_bytes = disk_counted(jobs, reader);
    failure why;
    if (!store_done(jobs->rows, reader, &why))
        log_error("%s", why.message);
    memcpy(counters->jobs, totals.jobs, sizeof counters->jobs);
    counters->memory_bytes = jobs->memory_bytes;
    counters->workers = jobs->settings.execution.workers;
    counters->threads = jobs->settings.execution.threads;
}
