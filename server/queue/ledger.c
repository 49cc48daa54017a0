/* Each change is written, logged, counted and then announced to those who wait. */
#include "server/queue/core.h"
#include "server/store/folder.h"
#include "server/store/studies.h"
#include "server/support/log.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

/* A job that began before the store had a shared folder keeps its frames where they are. */
file_path ledger_folder(const service *jobs, const char *id) {
    file_path local = path_join(jobs->local_frames.text, id);
    if (!jobs->settings.slurm.shared_folder)
        return local;
    file_path shared = path_join(jobs->frames.text, id);
    return access(shared.text, F_OK) != 0 && access(local.text, F_OK) == 0 ? local : shared;
}

void ledger_remove_folder(const service *jobs, const char *id) {
    const file_path *roots[] = {&jobs->local_frames, &jobs->frames};
    for (int i = 0; i < (jobs->settings.slurm.shared_folder ? 2 : 1); i++) {
        file_path folder = path_join(roots[i]->text, id);
        int error = folder_remove(folder.text);
        /* A run that is still writing there removes the folder when it stops. */
        if (error && error != ENOTEMPTY)
            log_warning("cannot remove %s: %s", folder.text, strerror(error));
    }
}

void ledger_remove_folders(const service *jobs, const id_list *list) {
    for (int i = 0; i < list->count; i++)
        ledger_remove_folder(jobs, list->ids[i]);
}

/* Parsing arrays takes many times their size in small blocks, which would stay with each thread
 * that ever did it. So large specs are parsed one at a time, and the blocks are given back. */
static spec *parse_spec(service *jobs, const char *text, fault_list *faults) {
    enum { LARGE = 256 * 1024 };
    size_t size = strlen(text);
    if (size < LARGE)
        return spec_load(text, size, faults);
    pthread_mutex_lock(&jobs->parse_lock);
    spec *job_spec = spec_load(text, size, faults);
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    pthread_mutex_unlock(&jobs->parse_lock);
    return job_spec;
}

spec *ledger_spec(service *jobs, const char *id, failure *why) {
    char *text = service_spec(jobs, id, why);
    if (!text)
        return NULL;
    fault_list faults = {0};
    spec *job_spec = parse_spec(jobs, text, &faults);
    if (!job_spec && faults.kind == FAULT_NO_MEMORY)
        failure_no_memory(why);
    else if (!job_spec)
        failure_set(why, FAILURE_STORAGE, "The stored spec cannot be read. %s",
                    faults.count > 0 ? faults.items[0].detail : "");
    fault_list_free(&faults);
    free(text);
    return job_spec;
}

spec *ledger_load(service *jobs, const char *id, run_report *report) {
    failure why;
    db *reader = store_read(jobs->rows);
    jobs_report(reader, id, report);
    spec *job_spec = store_done(jobs->rows, reader, &why) ? ledger_spec(jobs, id, &why) : NULL;
    if (!job_spec)
        report_failure(report, &why);
    return job_spec;
}

bool ledger_status(service *jobs, const char *id, job_status *status, failure *why) {
    job_row row;
    db *reader = store_read(jobs->rows);
    *status = jobs_find(reader, id, false, &row) ? row.view.status : JOB_ANY;
    return store_done(jobs->rows, reader, why);
}

static bool written(int changed, const char *id, const failure *why) {
    if (changed < 0)
        log_error("job %s: %s", id, why->message);
    return changed >= 0;
}

static void call_janitor(service *jobs) {
    jobs->untidy = true;
    pthread_cond_signal(&jobs->janitor_alarm);
}

bool ledger_start(service *jobs, const char *id) {
    failure why;
    int changed = jobs_start(jobs->rows, id, &why);
    if (changed > 0) {
        log_info("job %s running", id);
        board_wake(jobs->news, id, false);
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

bool ledger_record(service *jobs, const char *id, const run_report *report, const spec *job_spec) {
    int64_t bytes = -1;
    if (report->status == JOB_SUCCEEDED) {
        file_path folder = ledger_folder(jobs, id);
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
    if (report->status == JOB_FAILED)
        call_janitor(jobs);
    board_wake(jobs->news, id, job_has_ended(report->status));
    return true;
}

bool ledger_crash(service *jobs, const char *id, const char *cause) {
    failure why;
    int crashes = 0, changed = jobs_count_crash(jobs->rows, id, &crashes, &why);
    if (changed <= 0)
        return written(changed, id, &why);
    if (crashes < MAX_CRASHES) {
        log_warning("job %s queued: %s while it ran", id, cause);
        board_wake(jobs->news, id, false);
        return true;
    }
    run_report report;
    db *reader = store_read(jobs->rows);
    jobs_report(reader, id, &report);
    bool worked = written(store_done(jobs->rows, reader, &why) ? 0 : -1, id, &why);
    report_fail(&report, "crashed",
                "The job was started %d times without getting any further: %s each time.", crashes,
                cause);
    worked = worked && ledger_record(jobs, id, &report, NULL);
    report_free(&report);
    return worked;
}

void ledger_release(service *jobs, const char *id) {
    job_status status;
    board_release(jobs->news, id);
    if (!ledger_status(jobs, id, &status, NULL))
        return;
    if (status == JOB_ANY)
        ledger_remove_folder(jobs, id);
    else if (status == JOB_FAILED || status == JOB_CANCELLED)
        call_janitor(jobs);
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
        board_progress live;
        board_read(chosen->jobs->news, chosen->list->ids[i], &live);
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
        board_progress live;
        log_info("job %s %s", id, verb);
        if (board_read(jobs->news, id, &live))
            jobs->runs->withdraw(jobs->executor_state, id);
    }
    jobs->runs->wake(jobs->executor_state);
    board_wake(jobs->news, chosen->list->count == 1 ? chosen->list->ids[0] : NULL, true);
    return true;
}

bool ledger_cancel(service *jobs, const id_list *list, const char *study_id, failure *why) {
    if (!withdraw(&(selection){jobs, list, study_id}, cancel_rows, "cancelled", why))
        return false;
    for (int i = 0; i < list->count; i++)
        count_end(jobs, JOB_CANCELLED, 0, 0);
    call_janitor(jobs);
    return true;
}

bool ledger_delete(service *jobs, const id_list *list, const char *study_id, const char *verb,
                   failure *why) {
    return withdraw(&(selection){jobs, list, study_id}, delete_rows, verb, why);
}
