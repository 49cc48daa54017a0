/* Every change to a job once it is queued. Each is written, logged, counted and then announced to
 * those who wait. */
#include "server/service/internal.h"
#include "server/store/folder.h"
#include "server/store/studies.h"
#include "server/support/log.h"

#include <inttypes.h>

static bool written(int changed, const char *id, const failure *why) {
    if (changed < 0)
        log_error("job %s: %s", id, why->message);
    return changed >= 0;
}

bool transition_start(service *jobs, const char *id) {
    failure why;
    int changed = jobs_start(jobs->rows, id, &why);
    if (changed > 0) {
        log_info("job %s running", id);
        progress_notify(jobs->progress, id, false);
    }
    return written(changed, id, &why);
}

static void log_outcome(const char *id, const run_report *report) {
    if (report->status == JOB_SUCCEEDED)
        log_info("job %s succeeded: %" PRId64 " steps in %.3f s", id, report->steps,
                 report->run_seconds);
    if (report->status == JOB_QUEUED)
        log_info("job %s queued: paused at t = %g", id, report->time);
    if (report->status == JOB_FAILED) {
        text_buffer message = {0};
        report_describe_error(report, &message);
        log_warning("job %s failed: %s", id, text_string(&message));
        text_free(&message);
    }
}

static void count_end(service *jobs, job_status status, double seconds, double cell_updates) {
    pthread_mutex_lock(&jobs->counter_lock);
    jobs->counters.ended[status]++;
    jobs->counters.solver_seconds += seconds;
    jobs->counters.cell_updates += cell_updates;
    pthread_mutex_unlock(&jobs->counter_lock);
}

static bool record(service *jobs, const char *id, const run_report *report, const spec *job_spec) {
    int64_t bytes = -1;
    if (report->status == JOB_SUCCEEDED) {
        file_path folder = job_folder(jobs, id);
        bytes = folder_tidy(folder.text, report->frame_count);
    }
    failure why;
    int changed = jobs_record(jobs->rows, id, report, bytes,
                              job_spec ? report_work_left(report, &job_spec->problem) : -1, &why);
    if (changed <= 0)
        return written(changed, id, &why);
    log_outcome(id, report);
    if (job_has_ended(report->status))
        count_end(jobs, report->status, report->solver_seconds,
                  job_spec ? report_work_done(report, &job_spec->problem) : 0);
    if (job_has_ended(report->status))
        housekeeping_request(jobs, CHORE_REFINE | (report->status == JOB_FAILED ? CHORE_TIDY : 0));
    progress_notify(jobs->progress, id, job_has_ended(report->status));
    return true;
}

/* The job is queued again, to go on from what it has saved. Where the disk shows no lack of room,
 * waiting may never end, so that counts like a crash. */
static bool record_full_disk(service *jobs, const char *id, const run_report *report,
                             const spec *job_spec) {
    disk_verdict verdict = disk_judge_failure(jobs, id);
    if (verdict == DISK_TOO_SMALL)
        return record(jobs, id, report, job_spec);
    run_report paused = *report;
    paused.status = JOB_QUEUED;
    paused.error = paused.summary = NULL;
    log_warning("job %s found the disk full", id);
    if (!record(jobs, id, &paused, job_spec))
        return false;
    failure why;
    int crashes = 0;
    if (verdict == DISK_SHOWS_ROOM &&
        !written(jobs_count_crash(jobs->rows, id, &crashes, &why), id, &why))
        return false;
    return crashes < MAX_CRASHES || record(jobs, id, report, job_spec);
}

bool transition_record(service *jobs, const char *id, const run_report *report,
                       const spec *job_spec) {
    return (report_failed_with(report, "disk_full") ? record_full_disk : record)(jobs, id, report,
                                                                                 job_spec);
}

bool transition_crash(service *jobs, const char *id, const char *cause) {
    failure why;
    int crashes = 0, changed = jobs_count_crash(jobs->rows, id, &crashes, &why);
    if (changed <= 0)
        return written(changed, id, &why);
    if (crashes < MAX_CRASHES) {
        log_warning("job %s queued: %s while it ran", id, cause);
        progress_notify(jobs->progress, id, false);
        return true;
    }
    run_report report;
    db *reader = store_read(jobs->rows);
    jobs_report(reader, id, &report);
    bool worked = written(store_done(jobs->rows, reader, &why) ? 0 : -1, id, &why);
    report_fail(&report, "crashed",
                "The job was started %d times without getting any further: %s each time.", crashes,
                cause);
    worked = worked && transition_record(jobs, id, &report, NULL);
    report_free(&report);
    return worked;
}

void transition_release(service *jobs, const char *id) {
    job_status status;
    progress_release(jobs->progress, id);
    if (!lookup_status(jobs, id, &status, NULL))
        return;
    if (status == JOB_ANY)
        job_remove_folder(jobs, id);
    else if (status == JOB_FAILED || status == JOB_CANCELLED)
        housekeeping_request(jobs, CHORE_TIDY);
}

/* ---- Cancelling and deleting ---- */

typedef struct {
    service *jobs;
    const id_list *list;
    const char *study_id;
} selection;

static void cancel_rows(db *writer, void *context) {
    const selection *chosen = context;
    if (chosen->study_id)
        studies_mark_cancelled(writer, chosen->study_id);
    for (int i = 0; i < chosen->list->count; i++) {
        live_progress live;
        progress_read(chosen->jobs->progress, chosen->list->ids[i], &live);
        jobs_cancel(writer, chosen->list->ids[i], live.time, live.steps);
    }
}

static void delete_rows(db *writer, void *context) {
    const selection *chosen = context;
    if (chosen->study_id)
        studies_erase(writer, chosen->study_id);
    else
        for (int i = 0; i < chosen->list->count; i++)
            jobs_delete(writer, chosen->list->ids[i]);
}

static bool withdraw(const selection *chosen, void (*change)(db *, void *), const char *verb,
                     failure *why) {
    service *jobs = chosen->jobs;
    if (!store_write(jobs->rows, STORE_DURABLE, change, (void *)chosen, why))
        return false;
    if (chosen->study_id)
        log_info("study %s %s", chosen->study_id, verb);
    for (int i = 0; i < chosen->list->count; i++) {
        const char *id = chosen->list->ids[i];
        live_progress live;
        log_info("job %s %s", id, verb);
        if (progress_read(jobs->progress, id, &live))
            jobs->executor->withdraw(jobs->executor_state, id);
    }
    housekeeping_request(jobs, CHORE_REFINE);
    jobs->room_awaited = 0; /* the job that awaited it may be among these */
    jobs->executor->wake(jobs->executor_state);
    progress_notify(jobs->progress, chosen->list->count == 1 ? chosen->list->ids[0] : NULL, true);
    return true;
}

bool transition_cancel(service *jobs, const id_list *list, const char *study_id, failure *why) {
    if (!withdraw(&(selection){jobs, list, study_id}, cancel_rows, "cancelled", why))
        return false;
    for (int i = 0; i < list->count; i++)
        count_end(jobs, JOB_CANCELLED, 0, 0);
    housekeeping_request(jobs, CHORE_TIDY);
    return true;
}

bool transition_delete(service *jobs, const id_list *list, const char *study_id, const char *verb,
                       failure *why) {
    if (!withdraw(&(selection){jobs, list, study_id}, delete_rows, verb, why))
        return false;
    housekeeping_request(jobs, CHORE_RECLAIM);
    return true;
}
