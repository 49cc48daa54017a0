/* Housekeeping, on a thread of its own so that neither start-up nor a request waits for it: the
 * sweep for orphans and the packing of old specs at start, the folders of jobs that ended early,
 * expiry, the next grids of studies with a tolerance, and giving back the space of deleted jobs. */
#include "server/service/internal.h"
#include "server/store/folder.h"
#include "server/store/studies.h"
#include "server/support/clock.h"
#include "server/support/log.h"
#include "server/support/threads.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double REFINE_RETRY_SECONDS = 5;

/* ---- Orphans ---- */

typedef struct {
    service *jobs;
    const char *root;
    int removed;
} sweep;

/* A folder is made only after its job is stored, so one without a job is an orphan. A name that we
 * would never give is left alone: --data may point at a folder that holds other things. */
static bool sweep_entry(void *context, const char *name) {
    sweep *work = context;
    job_status status = JOB_QUEUED;
    live_progress live;
    if (path_ends_with(name, ".tmp") ||
        (job_id_is_valid(name) && lookup_status(work->jobs, name, &status, NULL) &&
         status == JOB_ANY && !progress_read(work->jobs->progress, name, &live))) {
        file_path path = path_join(work->root, name);
        work->removed += folder_remove(path.text) == 0;
    }
    return !work->jobs->stopping;
}

static void sweep_orphans(service *jobs, const char *root) {
    sweep work = {jobs, root, 0};
    int error = folder_visit(root, sweep_entry, &work);
    if (error)
        log_warning("cannot sweep %s: %s", root, strerror(error));
    if (work.removed > 0)
        log_info("orphans removed from %s: %d", root, work.removed);
}

/* ---- Jobs that ended early ---- */

static void tidy_job(service *jobs, const char *id) {
    live_progress live;
    job_state state;
    if (progress_read(jobs->progress, id, &live) || !service_job(jobs, id, &state, NULL, NULL))
        return;
    file_path folder = job_folder(jobs, id);
    int64_t bytes = folder_tidy(folder.text, state.frame_count);
    failure why;
    pthread_mutex_lock(&jobs->lock);
    int changed = jobs_set_tidy(jobs->rows, id, bytes, &why);
    pthread_mutex_unlock(&jobs->lock);
    if (changed < 0)
        log_error("job %s: %s", id, why.message);
    if (changed == 0)
        job_remove_folder(jobs, id);
}

static bool read_worked(service *jobs, db *reader) {
    failure why;
    bool worked = store_done(jobs->rows, reader, &why);
    if (!worked)
        log_error("%s", why.message);
    return worked;
}

static void tidy_jobs(service *jobs) {
    id_list untidy = {0};
    db *reader = store_read(jobs->rows);
    jobs_untidy(reader, &untidy);
    bool worked = read_worked(jobs, reader);
    for (int i = 0; worked && i < untidy.count && !jobs->stopping; i++)
        tidy_job(jobs, untidy.ids[i]);
    free(untidy.ids);
}

/* ---- Expiry ---- */

/* Whether there may be more to do. */
static bool expire_batch(service *jobs) {
    int64_t cutoff =
        (int64_t)fmax(0, (double)clock_wall_ms() - 1e3 * jobs->settings.expire_seconds);
    id_list old_jobs = {0}, old_studies = {0};
    failure why = {0};
    pthread_mutex_lock(&jobs->lock);
    db *reader = store_read(jobs->rows);
    jobs_ended_before(reader, cutoff, &old_jobs);
    studies_ended_before(reader, cutoff, &old_studies);
    bool worked =
        store_done(jobs->rows, reader, &why) &&
        (old_jobs.count == 0 || transition_delete(jobs, &old_jobs, NULL, "expired", &why));
    pthread_mutex_unlock(&jobs->lock);
    if (worked)
        job_remove_folders(jobs, &old_jobs);
    for (int i = 0; worked && i < old_studies.count && !jobs->stopping; i++)
        worked = study_remove(jobs, old_studies.ids[i], "expired", &why) ||
                 why.kind == FAILURE_NOT_FOUND;
    if (!worked)
        log_error("cannot expire jobs: %s", why.message);
    free(old_jobs.ids);
    free(old_studies.ids);
    return worked && old_jobs.count + old_studies.count > 0;
}

/* ---- Specs from version 1.0 ---- */

typedef struct {
    const char *id;
    char *packed;
    array_hold *arrays;
} repacking;

static void store_packed(db *writer, void *context) {
    const repacking *work = context;
    jobs_set_packed(writer, work->id, work->packed, work->arrays);
}

static bool pack_spec(service *jobs, const char *id, failure *why) {
    repacking work = {.id = id};
    spec *job_spec = lookup_spec(jobs, id, ARRAYS_VERIFIED, why);
    work.packed = job_spec ? arrays_pack(jobs->arrays, job_spec, &work.arrays, why) : NULL;
    spec_destroy(job_spec);
    pthread_mutex_lock(&jobs->lock);
    bool stored = work.packed && store_add(jobs->rows, store_packed, &work, why);
    pthread_mutex_unlock(&jobs->lock);
    arrays_release(work.arrays);
    free(work.packed);
    return stored;
}

/* One that cannot be packed works as it is, and is tried again at the next start. */
static void pack_old_specs(service *jobs) {
    id_list old = {0};
    db *reader = store_read(jobs->rows);
    jobs_unpacked(reader, &old);
    bool worked = read_worked(jobs, reader);
    for (int i = 0; worked && i < old.count && !jobs->stopping; i++) {
        failure why;
        if (store_has_room(jobs->rows, &why) && pack_spec(jobs, old.ids[i], &why))
            log_info("job %s: its arrays are now stored apart from its spec", old.ids[i]);
        else if (why.kind != FAILURE_NOT_FOUND)
            log_warning("job %s keeps its arrays in its spec: %s", old.ids[i], why.message);
    }
    free(old.ids);
}

/* ---- The space of deleted jobs ---- */

static void reclaim_space(service *jobs) {
    failure why;
    if (!arrays_sweep(jobs->arrays, jobs->rows, &why))
        log_warning("%s", why.message);
    for (bool more = true; more && !jobs->stopping;) {
        pthread_mutex_lock(&jobs->lock);
        more = store_shrink(jobs->rows);
        pthread_mutex_unlock(&jobs->lock);
    }
}

void housekeeping_request(service *jobs, unsigned chores) {
    jobs->chores |= chores;
    pthread_cond_signal(&jobs->housekeeping_wakeup);
}

void *housekeeping_run(void *context) {
    service *jobs = context;
    sweep_orphans(jobs, jobs->local_frames.text);
    if (jobs->settings.execution.slurm.shared_folder)
        sweep_orphans(jobs, jobs->frames.text);
    pack_old_specs(jobs);

    double life = jobs->settings.expire_seconds;
    double period = fmin(fmax(life / 10, 0.1), 60);
    double expiry_due = life > 0 ? 0 : INFINITY;
    bool refined = true;
    while (!jobs->stopping) {
        if (clock_seconds() >= expiry_due) {
            while (!jobs->stopping && expire_batch(jobs))
                continue;
            expiry_due = clock_seconds() + period;
        }
        pthread_mutex_lock(&jobs->lock);
        if (!jobs->chores && !jobs->stopping)
            condition_wait(
                &jobs->housekeeping_wakeup, &jobs->lock,
                fmin(expiry_due, refined ? INFINITY : clock_seconds() + REFINE_RETRY_SECONDS));
        unsigned chores = jobs->chores;
        jobs->chores = 0;
        pthread_mutex_unlock(&jobs->lock);
        if ((chores & CHORE_REFINE) || !refined)
            refined = studies_refine(jobs);
        if (chores & CHORE_TIDY)
            tidy_jobs(jobs);
        if (chores & CHORE_RECLAIM)
            reclaim_space(jobs);
    }
    return NULL;
}
