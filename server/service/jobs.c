/* The service's calls on single jobs and their list. */
#include "server/service/internal.h"
#include "server/support/clock.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A page ends once it is this long, so that its memory is bounded whatever the specs hold. */
enum { MAX_PAGE_BYTES = 8 << 20 };

static job_state state_of(const job_row *row, const live_progress *live) {
    const job_view *view = &row->view;
    return (job_state){.status = view->status,
                       .version = (uint64_t)row->revision << 32 |
                                  (view->status == JOB_RUNNING ? live->ticks : 0),
                       .frame_count = view->frame_count,
                       .progress = job_progress(view->status, view->time, view->end_time),
                       .time = view->time,
                       .steps = view->steps,
                       .eta_seconds = view->eta_seconds};
}

static void write_document(service *jobs, json_writer *json, const job_row *row) {
    char reason[sizeof jobs->waiting_reason] = "";
    if (row->view.status == JOB_QUEUED && !row->in_slurm) {
        pthread_mutex_lock(&jobs->counter_lock);
        memcpy(reason, jobs->waiting_reason, sizeof reason);
        pthread_mutex_unlock(&jobs->counter_lock);
    }
    job_view view = row->view;
    view.waiting_reason = *reason ? reason : NULL;
    job_write_document(json, &view);
}

bool service_job(service *jobs, const char *id, job_state *state, text_buffer *document,
                 failure *why) {
    live_progress live;
    progress_read(jobs->progress, id, &live);
    job_row row;
    db *reader = store_read(jobs->rows);
    bool found = jobs_find(reader, id, document != NULL, &row);
    if (found)
        progress_apply(&row, &live);
    if (found && state)
        *state = state_of(&row, &live);
    if (found && document)
        write_document(jobs, &(json_writer){.out = document}, &row);
    if (!store_done(jobs->rows, reader, why))
        return false;
    if (!found)
        return lookup_not_found(why, id);
    return !document || !document->failed || failure_no_memory(why);
}

bool service_wait(service *jobs, const char *id, uint64_t version, double seconds, job_state *state,
                  failure *why) {
    double deadline = clock_seconds() + seconds;
    progress_waiter waiter;
    if (!progress_subscribe(jobs->progress, &waiter, id))
        return failure_no_memory(why);
    job_state now = {0};
    bool found;
    do
        found = service_job(jobs, id, &now, NULL, why);
    while (found && now.version == version && !job_has_ended(now.status) && !jobs->stopping &&
           progress_wait(jobs->progress, &waiter, deadline));
    progress_unsubscribe(jobs->progress, &waiter);
    if (found && state)
        *state = now;
    return found;
}

bool service_page_start(const service_page *page, int64_t *before, failure *why) {
    *before = INT64_MAX;
    if (!page->cursor)
        return true;
    size_t digits = strspn(page->cursor, "0123456789");
    if (digits == 0 || digits > 18 || page->cursor[digits])
        return failure_set(why, FAILURE_BAD_REQUEST,
                           "The cursor \"%.64s\" is not the `next` of an earlier page.",
                           page->cursor);
    *before = strtoll(page->cursor, NULL, 10);
    return true;
}

bool service_list(service *jobs, const service_page *page, text_buffer *out, failure *why) {
    int64_t last;
    if (!service_page_start(page, &last, why))
        return false;
    json_writer json = {.out = out};
    json_begin_object(&json, NULL);
    json_begin_array(&json, "jobs");
    db *reader = store_read(jobs->rows);
    sqlite3_stmt *rows = jobs_page(reader, page->status, !page->without_members, last);
    job_row row;
    bool more = jobs_next(reader, rows, &row);
    for (int count = 0; more && count < page->limit && out->length < MAX_PAGE_BYTES; count++) {
        live_progress live = {0};
        if (row.view.status == JOB_RUNNING)
            progress_read(jobs->progress, row.view.id, &live);
        progress_apply(&row, &live);
        write_document(jobs, &json, &row);
        last = row.seq;
        more = jobs_next(reader, rows, &row);
    }
    char next[SERVICE_CURSOR_SIZE];
    snprintf(next, sizeof next, "%" PRId64, last);
    json_end_array(&json);
    json_string(&json, "next", more ? next : NULL);
    json_end_object(&json);
    return store_done(jobs->rows, reader, why) && (!out->failed || failure_no_memory(why));
}

static bool find_status(service *jobs, const char *id, job_status *status, failure *why) {
    return lookup_status(jobs, id, status, why) &&
           (*status != JOB_ANY || lookup_not_found(why, id));
}

static id_list list_of_one(char (*room)[JOB_ID_SIZE], const char *id) {
    snprintf(*room, sizeof *room, "%s", id);
    return (id_list){.ids = room, .count = 1};
}

bool service_cancel(service *jobs, const char *id, failure *why) {
    char room[JOB_ID_SIZE];
    id_list list = list_of_one(&room, id);
    job_status status;
    pthread_mutex_lock(&jobs->lock);
    bool done = find_status(jobs, id, &status, why) &&
                (job_has_ended(status) || transition_cancel(jobs, &list, NULL, why));
    pthread_mutex_unlock(&jobs->lock);
    return done;
}

bool service_delete(service *jobs, const char *id, failure *why) {
    char room[JOB_ID_SIZE];
    id_list list = list_of_one(&room, id);
    job_status status;
    pthread_mutex_lock(&jobs->lock);
    bool done =
        find_status(jobs, id, &status, why) && transition_delete(jobs, &list, NULL, "deleted", why);
    pthread_mutex_unlock(&jobs->lock);
    if (done)
        job_remove_folders(jobs, &list);
    return done;
}
