/* The service's calls on studies. */
#include "server/store/studies.h"

#include "server/service/internal.h"
#include "server/support/clock.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static bool not_found(failure *why, const char *id) {
    return failure_set(why, FAILURE_NOT_FOUND, "There is no study \"%.64s\".", id);
}

/* ---- Reading ---- */

static void add_live_progress(service *jobs, db *reader, study_member *member) {
    live_progress live;
    job_row row;
    if (member->status != JOB_RUNNING || !progress_read(jobs->progress, member->job_id, &live) ||
        !jobs_find(reader, member->job_id, false, &row))
        return;
    progress_apply(&row, &live);
    member->progress = job_progress(row.view.status, row.view.time, row.view.end_time);
}

bool service_study(service *jobs, const char *id, bool with_members, study_record *study,
                   failure *why) {
    db *reader = store_read(jobs->rows);
    bool found = studies_find(reader, id, with_members, study);
    for (int i = 0; study->members && i < study->member_count; i++)
        add_live_progress(jobs, reader, &study->members[i]);
    if (store_done(jobs->rows, reader, why) && (found || not_found(why, id)))
        return true;
    study_record_free(study);
    return false;
}

static study_row row_of(const study_member *member) {
    static const char deleted[] = "{\"code\":\"deleted\",\"message\":\"The job was deleted.\"}";
    const char *error = member->problem ? member->problem : member->error;
    return (study_row){.job = *member->job_id && !member->deleted ? member->job_id : NULL,
                       .status = job_status_name(member->status),
                       .ended = job_has_ended(member->status),
                       .succeeded = member->status == JOB_SUCCEEDED,
                       .values = member->values,
                       .summary = member->summary,
                       .error = member->deleted ? deleted : error};
}

study_row *service_study_rows(const study_record *study) {
    study_row *rows = calloc((size_t)study->member_count, sizeof *rows);
    for (int k = 0; rows && k < study->member_count; k++)
        rows[k] = row_of(&study->members[k]);
    return rows;
}

/* `list` may be NULL. */
static bool find_study(service *jobs, const char *id, job_status *status, bool active,
                       id_list *list, failure *why) {
    db *reader = store_read(jobs->rows);
    bool found = studies_status(reader, id, status);
    if (list)
        studies_jobs(reader, id, active, list);
    return store_done(jobs->rows, reader, why) && (found || not_found(why, id));
}

bool service_study_wait(service *jobs, const char *id, double seconds, job_status *status,
                        failure *why) {
    double deadline = clock_seconds() + seconds;
    progress_waiter waiter;
    if (!progress_subscribe(jobs->progress, &waiter, NULL))
        return failure_no_memory(why);
    job_status now = JOB_ANY;
    bool found;
    do
        found = find_study(jobs, id, &now, false, NULL, why);
    while (found && !job_has_ended(now) && !jobs->stopping && clock_seconds() < deadline &&
           progress_wait(jobs->progress, &waiter, deadline));
    progress_unsubscribe(jobs->progress, &waiter);
    if (found && status)
        *status = now;
    return found;
}

bool service_study_list(service *jobs, const service_page *page,
                        void (*visit)(void *context, const study_record *study), void *context,
                        char next[SERVICE_CURSOR_SIZE], failure *why) {
    int64_t last;
    if (!service_page_start(page, &last, why))
        return false;
    db *reader = store_read(jobs->rows);
    sqlite3_stmt *rows = studies_page(reader, page->status, last);
    study_record study;
    int count = 0;
    for (; count < page->limit && studies_next(reader, rows, &last, &study); count++) {
        visit(context, &study);
        study_record_free(&study);
    }
    *next = '\0';
    if (count == page->limit && db_next(reader, rows))
        snprintf(next, SERVICE_CURSOR_SIZE, "%" PRId64, last);
    return store_done(jobs->rows, reader, why);
}

/* ---- Cancelling and deleting ---- */

bool service_study_cancel(service *jobs, const char *id, failure *why) {
    id_list active = {0};
    job_status status = JOB_ANY;
    pthread_mutex_lock(&jobs->lock);
    bool done = find_study(jobs, id, &status, true, &active, why) &&
                (job_has_ended(status) || transition_cancel(jobs, &active, id, why));
    pthread_mutex_unlock(&jobs->lock);
    free(active.ids);
    return done;
}

bool study_remove(service *jobs, const char *id, const char *verb, failure *why) {
    id_list members = {0};
    job_status status;
    pthread_mutex_lock(&jobs->lock);
    bool done = find_study(jobs, id, &status, false, &members, why) &&
                transition_delete(jobs, &members, id, verb, why);
    pthread_mutex_unlock(&jobs->lock);
    if (done)
        job_remove_folders(jobs, &members);
    free(members.ids);
    return done;
}

bool service_study_delete(service *jobs, const char *id, failure *why) {
    return study_remove(jobs, id, "deleted", why);
}
