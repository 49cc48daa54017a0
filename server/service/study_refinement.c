/* Takes a study with a tolerance on, once its job has ended. All that this needs is in the store,
 * so a crash at any point only delays it until the next start. */
#include "api/study/refine.h"
#include "server/service/internal.h"
#include "server/store/studies.h"
#include "server/support/log.h"

#include <stdlib.h>

typedef struct {
    service *jobs;
    study_record study;
    study_move move;
    job_draft draft;
    text_buffer values;
    bool stale; /* the study was cancelled or deleted meanwhile */
} refinement;

static bool choose_move(refinement *work, failure *why) {
    const service_settings *settings = &work->jobs->settings;
    const study_limits limits = {(double)settings->max_cells, settings->execution.max_run_seconds,
                                 settings->max_study_jobs};
    study_row *rows = service_study_rows(&work->study);
    bool chosen = rows && study_refine(work->study.request, rows, work->study.member_count, &limits,
                                       &work->move);
    free(rows);
    return chosen || failure_no_memory(why);
}

/* A job that can never run here ends the study. Other failures may pass. */
static bool draft_next(refinement *work, failure *why) {
    service *jobs = work->jobs;
    char *resolved =
        service_spec(jobs, work->study.members[work->study.member_count - 1].job_id, why);
    spec *next = resolved ? study_next_spec(resolved, work->study.name, &work->move) : NULL;
    bool drafted =
        next && service_admits(jobs, next, why) && admission_draft(jobs, next, &work->draft, why);
    if (drafted)
        study_write_grid(&work->values, &next->problem);
    else if (why->kind == FAILURE_LIMIT || why->kind == FAILURE_NOT_FOUND)
        study_refuse_move(&work->move, why->message);
    spec_destroy(next);
    free(resolved);
    return work->move.ended || (drafted && (!work->values.failed || failure_no_memory(why)));
}

static void add_member(db *writer, void *context) {
    refinement *work = context;
    int64_t study = studies_open_row(writer, work->study.id);
    work->stale = study == 0;
    if (work->stale)
        return;
    jobs_insert(writer, &work->draft, NULL, study);
    studies_add_member(writer, study, work->study.member_count, work->draft.id, NULL,
                       work->values.data);
    studies_complete(writer, study);
    admission_check_disk(work->jobs, writer);
}

static void close_study(db *writer, void *context) {
    const refinement *work = context;
    int best = work->move.best;
    studies_close(writer, work->study.id, best < 0 ? NULL : work->study.members[best].job_id,
                  work->move.note);
}

/* The study was let in with its first job, so --max-queue does not hold up the others. */
static bool store_move(refinement *work, failure *why) {
    service *jobs = work->jobs;
    if (!work->move.ended && store_add(jobs->rows, add_member, work, why)) {
        if (!work->stale) {
            log_info("job %s queued: in study %s", work->draft.id, work->study.id);
            admission_announce(jobs, 1);
        }
        return true;
    }
    if (!work->move.ended && why->limit)
        study_refuse_move(&work->move, why->message);
    if (!work->move.ended || !store_write(jobs->rows, STORE_DURABLE, close_study, work, why))
        return false;
    log_info("study %s ended: %s", work->study.id, work->move.note);
    progress_notify(jobs->progress, NULL, true);
    return true;
}

static bool refine(service *jobs, const char *id) {
    refinement work = {.jobs = jobs};
    failure why = {0};
    bool done = service_study(jobs, id, true, &work.study, &why) && choose_move(&work, &why) &&
                (work.move.ended || draft_next(&work, &why));
    if (done) {
        pthread_mutex_lock(&jobs->lock);
        done = store_move(&work, &why);
        pthread_mutex_unlock(&jobs->lock);
    }
    done = done || why.kind == FAILURE_NOT_FOUND;
    if (!done)
        log_warning("study %s waits: %s", id, why.message);
    admission_discard(jobs, &work.draft);
    text_free(&work.values);
    study_record_free(&work.study);
    return done;
}

bool studies_refine(service *jobs) {
    id_list waiting = {0};
    db *reader = store_read(jobs->rows);
    studies_between_jobs(reader, &waiting);
    bool done = store_done(jobs->rows, reader, NULL);
    for (int i = 0; i < waiting.count && !jobs->stopping; i++)
        done &= refine(jobs, waiting.ids[i]);
    free(waiting.ids);
    return done;
}
