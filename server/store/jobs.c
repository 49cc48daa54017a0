#include "server/store/jobs.h"

#include "server/store/frame.h"
#include "server/support/clock.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void copy_id(char id[JOB_ID_SIZE], sqlite3_stmt *row, int column) {
    const char *text = db_text(row, column);
    snprintf(id, JOB_ID_SIZE, "%s", text ? text : "");
}

void id_list_fill(id_list *list, db *connection, sqlite3_stmt *query) {
    while (db_next(connection, query)) {
        if (list->count == list->capacity) {
            int capacity = 2 * list->capacity + 16;
            void *ids = realloc(list->ids, capacity * sizeof *list->ids);
            if (!ids) {
                failure_no_memory(&connection->why);
                return;
            }
            list->ids = ids;
            list->capacity = capacity;
        }
        copy_id(list->ids[list->count++], query, 0);
    }
}

/* ---- Documents ---- */

#define STATE "SELECT j.seq, revision, j.status, end_time, time, steps, frame_count"
#define WHOLE                                                                                      \
    STATE ", j.id, t.id, s.name, j.created_at, started_at, j.finished_at, frame_times, brief,"     \
          " warnings, error, summary, slurm, j.status = 0 AND EXISTS (SELECT 1 FROM submissions u" \
          " WHERE u.job = j.id AND slurm_id), method_reason FROM jobs j CROSS JOIN specs s ON "    \
          "s.job = j.seq"                                                                          \
          " LEFT JOIN studies t ON t.seq = j.study"

static void read_row(sqlite3_stmt *from, bool whole, job_row *row) {
    *row = (job_row){.seq = sqlite3_column_int64(from, 0),
                     .revision = sqlite3_column_int64(from, 1),
                     .view = {.status = (job_status)sqlite3_column_int(from, 2),
                              .end_time = sqlite3_column_double(from, 3),
                              .time = sqlite3_column_double(from, 4),
                              .steps = sqlite3_column_int64(from, 5),
                              .frame_count = sqlite3_column_int(from, 6),
                              .eta_seconds = NAN}};
    if (!whole)
        return;
    job_view *view = &row->view;
    view->id = db_text(from, 7);
    view->study = db_text(from, 8);
    view->name = db_text(from, 9);
    view->created_ms = sqlite3_column_int64(from, 10);
    view->started_ms = sqlite3_column_int64(from, 11);
    view->finished_ms = sqlite3_column_int64(from, 12);
    view->frame_times = sqlite3_column_blob(from, 13);
    int planned = sqlite3_column_bytes(from, 13) / (int)sizeof(double);
    if (view->frame_count > planned)
        view->frame_count = planned;
    view->spec = db_text(from, 14);
    view->warnings = db_text(from, 15);
    view->error = db_text(from, 16);
    view->summary = db_text(from, 17);
    view->slurm = db_text(from, 18);
    row->in_slurm = sqlite3_column_int(from, 19);
    view->method_reason = db_text(from, 20);
}

bool jobs_find(db *reader, const char *id, bool whole, job_row *row) {
    sqlite3_stmt *found = db_row(
        reader, whole ? WHOLE " WHERE j.id = ?" : STATE " FROM jobs j WHERE id = ?", "s", id);
    if (found)
        read_row(found, whole, row);
    return found != NULL;
}

#define PAGE " j.seq < ? AND (? OR j.study IS NULL) ORDER BY j.seq DESC"

sqlite3_stmt *jobs_page(db *reader, job_status status, bool members, int64_t before) {
    if (status == JOB_ANY)
        return db_query(reader, WHOLE " WHERE" PAGE, "li", before, members);
    /* The plus keeps SQLite from preparing the statement anew for each status. */
    return db_query(reader, WHOLE " WHERE j.status = +? AND" PAGE, "ili", status, before, members);
}

bool jobs_next(db *reader, sqlite3_stmt *page, job_row *row) {
    if (!db_next(reader, page))
        return false;
    read_row(page, true, row);
    return true;
}

char *jobs_spec(db *reader, const char *id) {
    sqlite3_stmt *row = db_row(
        reader, "SELECT coalesce(resolved, brief) FROM jobs JOIN specs ON job = seq WHERE id = ?",
        "s", id);
    return row ? db_copy(reader, row, 0) : NULL;
}

bool jobs_by_key(db *reader, const char *key, char id[JOB_ID_SIZE]) {
    sqlite3_stmt *row = db_row(reader, "SELECT id FROM jobs WHERE idempotency_key = ?", "s", key);
    if (row)
        copy_id(id, row, 0);
    return row != NULL;
}

job_totals jobs_totals(db *reader) {
    job_totals totals = {0};
    sqlite3_stmt *rows = db_query(reader, "SELECT jobs, bytes FROM totals ORDER BY status", "");
    for (int status = 0; status < JOB_STATUSES && db_next(reader, rows); status++) {
        totals.jobs[status] = sqlite3_column_int64(rows, 0);
        totals.bytes += sqlite3_column_int64(rows, 1);
        if (!job_has_ended((job_status)status))
            totals.set_aside = totals.bytes;
    }
    return totals;
}

int64_t jobs_disk_used(db *reader) {
    int64_t pages =
        db_integer(reader, "PRAGMA page_count") - db_integer(reader, "PRAGMA freelist_count");
    return jobs_totals(reader).bytes + db_integer(reader, "SELECT bytes FROM array_total") +
           pages * db_integer(reader, "PRAGMA page_size");
}

bool jobs_disk_plan(db *reader, const char *id, int64_t *bytes, int *frames) {
    sqlite3_stmt *row = db_row(
        reader, "SELECT bytes, length(frame_times) FROM jobs JOIN specs ON job = seq WHERE id = ?",
        "s", id);
    *bytes = row ? sqlite3_column_int64(row, 0) : 0;
    *frames = row ? sqlite3_column_int(row, 1) / (int)sizeof(double) : 0;
    return row != NULL;
}

/* ---- The queue ---- */

#define TICKET "SELECT id, seq, memory, work, crashes, saved_steps FROM jobs "
#define NOT_IN_SLURM " AND NOT EXISTS (SELECT 1 FROM submissions WHERE job = id)"

static bool read_ticket(sqlite3_stmt *row, job_ticket *ticket) {
    if (!row)
        return false;
    *ticket = (job_ticket){.seq = sqlite3_column_int64(row, 1),
                           .memory = sqlite3_column_int64(row, 2),
                           .work = sqlite3_column_double(row, 3),
                           .crashes = sqlite3_column_int(row, 4),
                           .saved_steps = sqlite3_column_int64(row, 5)};
    copy_id(ticket->id, row, 0);
    return true;
}

bool jobs_oldest_queued(db *reader, job_ticket *ticket) {
    return read_ticket(db_row(reader,
                              TICKET "INDEXED BY jobs_by_status WHERE status = 0" NOT_IN_SLURM
                                     " ORDER BY seq",
                              ""),
                       ticket);
}

bool jobs_smallest_queued(db *reader, int crashes, job_ticket *ticket) {
    return read_ticket(db_row(reader,
                              TICKET "INDEXED BY jobs_queued_by_work"
                                     " WHERE status = 0 AND crashes < ? ORDER BY work, seq",
                              "i", crashes),
                       ticket);
}

bool jobs_crashed_queued(db *reader, int crashes, job_ticket *ticket) {
    return read_ticket(db_row(reader,
                              TICKET "INDEXED BY jobs_queued_after_crashes"
                                     " WHERE status = 0 AND crashes > 0 AND crashes >= ?",
                              "i", crashes),
                       ticket);
}

bool jobs_report(db *reader, const char *id, run_report *report) {
    sqlite3_stmt *row = db_row(reader,
                               "SELECT status, time, steps, saved_steps, frame_count,"
                               " solver_seconds, run_seconds, warnings FROM jobs WHERE id = ?",
                               "s", id);
    *report = (run_report){.eta_seconds = NAN};
    if (!row)
        return false;
    report->status = (job_status)sqlite3_column_int(row, 0);
    report->time = sqlite3_column_double(row, 1);
    report->steps = sqlite3_column_int64(row, 2);
    report->saved_steps = sqlite3_column_int64(row, 3);
    report->frame_count = sqlite3_column_int(row, 4);
    report->solver_seconds = sqlite3_column_double(row, 5);
    report->run_seconds = sqlite3_column_double(row, 6);
    report->warnings = db_copy(reader, row, 7);
    return true;
}

void jobs_running(db *reader, id_list *list) {
    id_list_fill(list, reader,
                 db_query(reader, "SELECT id FROM jobs WHERE status = 1" NOT_IN_SLURM, ""));
}

void jobs_untidy(db *reader, id_list *list) {
    id_list_fill(list, reader, db_query(reader, "SELECT id FROM jobs WHERE untidy", ""));
}

void jobs_unpacked(db *reader, id_list *list) {
    id_list_fill(list, reader,
                 db_query(reader,
                          "SELECT id FROM specs s CROSS JOIN jobs ON seq = s.job"
                          " WHERE typeof(resolved) = 'text' AND instr(brief, '{\"href\":')"
                          " AND NOT EXISTS (SELECT 1 FROM array_uses u WHERE u.job = s.job)",
                          ""));
}

void jobs_ended_before(db *reader, int64_t milliseconds, id_list *list) {
    id_list_fill(list, reader,
                 db_query(reader,
                          "SELECT id FROM jobs INDEXED BY jobs_by_end"
                          " WHERE finished_at < ? AND study IS NULL LIMIT 100",
                          "l", milliseconds));
}

/* ---- Writing ---- */

/* Small enough that the sum over any number of jobs that fit on a disk does not overflow. */
static int64_t whole_bytes(double bytes) { return (int64_t)fmin(bytes, 0x1p46); }

int64_t jobs_disk_needed(const spec *job_spec) {
    double frames = job_spec->frame_count;
    double history =
        2.0 * CWENO_MAX_HISTORY_ROWS * sizeof(double) * cweno_history_width(&job_spec->problem);
    const frame_header header = frame_describe(&job_spec->problem, &(cweno_progress){0}, 0);
    double with_checkpoint = (double)frame_size(&header) * (frames + 1);
    return whole_bytes(with_checkpoint + history);
}

bool job_draft_make(job_draft *draft, const spec *job_spec, array_folder *arrays, failure *why) {
    size_t times = job_spec->frame_count * sizeof(double);
    run_report report = {0};
    report_spec_warnings(&report, job_spec);
    *draft = (job_draft){.name = strdup(job_spec->name),
                         .method_reason = job_spec->method_reason,
                         .warnings = report.warnings,
                         .frame_times = malloc(times),
                         .frame_count = job_spec->frame_count,
                         .end_time = job_spec->problem.time.end,
                         .work = fmin(job_spec->estimate.cell_updates, 1e300),
                         .memory = whole_bytes(job_spec->estimate.memory_bytes),
                         .bytes = jobs_disk_needed(job_spec)};
    if (!job_id_create(draft->id))
        return failure_errno(why, errno, "Cannot make a random id");
    draft->brief = spec_brief(job_spec, draft->id);
    if (!draft->name || !draft->frame_times || !draft->brief)
        return failure_no_memory(why);
    memcpy(draft->frame_times, job_spec->frame_times, times);
    if (strcmp(draft->brief, job_spec->resolved) == 0)
        return true;
    draft->packed = arrays_pack(arrays, job_spec, &draft->arrays, why);
    return draft->packed != NULL;
}

void job_draft_free(job_draft *draft) {
    arrays_release(draft->arrays);
    free(draft->name);
    free(draft->brief);
    free(draft->packed);
    free(draft->warnings);
    free(draft->frame_times);
    *draft = (job_draft){0};
}

static void use_arrays(db *writer, int64_t job, const array_hold *arrays) {
    for (int i = 0; arrays && i < arrays->count; i++)
        db_run(writer, "INSERT OR IGNORE INTO array_uses VALUES (?, ?, ?)", "lsl", job,
               arrays->entries[i].name, arrays->entries[i].bytes);
}

void jobs_insert(db *writer, const job_draft *draft, const char *key, int64_t study) {
    db_run(writer,
           "INSERT INTO jobs (id, idempotency_key, study, created_at, end_time, work, memory,"
           " bytes, warnings) VALUES (?, ?, nullif(?, 0), ?, ?, ?, ?, ?, ?)",
           "ssllddlls", draft->id, key, study, clock_wall_ms(), draft->end_time, draft->work,
           draft->memory, draft->bytes, draft->warnings);
    int64_t job = sqlite3_last_insert_rowid(writer->handle);
    db_run(writer, "INSERT INTO specs VALUES (?, ?, ?, ?, ?, ?)", "lssbss", job, draft->name,
           draft->brief, (const void *)draft->frame_times, draft->frame_count * sizeof(double),
           draft->packed, draft->method_reason);
    use_arrays(writer, job, draft->arrays);
}

void jobs_set_packed(db *writer, const char *id, const char *packed, const array_hold *arrays) {
    sqlite3_stmt *row = db_row(writer, "SELECT seq FROM jobs WHERE id = ?", "s", id);
    if (!row)
        return;
    int64_t job = sqlite3_column_int64(row, 0);
    db_run(writer, "UPDATE specs SET resolved = ? WHERE job = ?", "sl", packed, job);
    use_arrays(writer, job, arrays);
}

void jobs_cancel(db *writer, const char *id, double time, int64_t steps) {
    db_run(writer,
           "UPDATE jobs SET status = 4, revision = revision + 1, finished_at = ?, untidy = 1,"
           " time = max(time, ?), steps = max(steps, ?),"
           " bytes = iif(started_at IS NULL, 0, bytes) WHERE id = ? AND status < 2",
           "ldls", clock_wall_ms(), time, steps, id);
}

/* A start that a power cut undoes leaves the job queued, which is where recovery would put it. */
int jobs_start(store *jobs, const char *id, failure *why) {
    return store_update(jobs, STORE_LAZY, why,
                        "UPDATE jobs SET status = 1, revision = revision + 1,"
                        " started_at = coalesce(started_at, ?) WHERE id = ? AND status = 0",
                        "ls", clock_wall_ms(), id);
}

/* Progress is lazy, because a run that resumes finds it again in the job's folder. */
int jobs_record(store *jobs, const char *id, const run_report *report, int64_t bytes, double work,
                failure *why) {
    return store_update(
        jobs, job_has_ended(report->status) ? STORE_DURABLE : STORE_LAZY, why,
        "UPDATE jobs SET status = ?2, revision = revision + 1, time = ?3, steps = ?4,"
        " crashes = iif(?5 > saved_steps, 0, crashes), saved_steps = max(saved_steps, ?5),"
        " frame_count = max(frame_count, ?6), solver_seconds = ?7, run_seconds = ?8,"
        " warnings = coalesce(?9, warnings), error = ?10, summary = ?11,"
        " finished_at = iif(?2 >= 2, ?12, NULL), untidy = ?2 >= 2 AND ?13 < 0,"
        " bytes = iif(?13 < 0, bytes, ?13), work = iif(?14 >= 0, ?14, work)"
        " WHERE id = ?1 AND status < 2",
        "sidlliddssslld", id, report->status, report->time, report->steps, report->saved_steps,
        report->frame_count, report->solver_seconds, report->run_seconds, report->warnings,
        report->error, report->summary, clock_wall_ms(), bytes, work);
}

int jobs_count_crash(store *jobs, const char *id, int *crashes, failure *why) {
    int changed = store_update(jobs, STORE_LAZY, why,
                               "UPDATE jobs SET status = 0, revision = revision + 1,"
                               " crashes = crashes + 1 WHERE id = ? AND status < 2",
                               "s", id);
    if (changed <= 0)
        return changed;
    db *reader = store_read(jobs);
    sqlite3_stmt *row = db_row(reader, "SELECT crashes FROM jobs WHERE id = ?", "s", id);
    *crashes = row ? sqlite3_column_int(row, 0) : 0;
    return store_done(jobs, reader, why) ? changed : -1;
}

int jobs_set_tidy(store *jobs, const char *id, int64_t bytes, failure *why) {
    return store_update(jobs, STORE_LAZY, why, "UPDATE jobs SET untidy = 0, bytes = ? WHERE id = ?",
                        "ls", bytes, id);
}

void jobs_delete(db *writer, const char *id) {
    db_run(writer, "DELETE FROM jobs WHERE id = ?", "s", id);
}
