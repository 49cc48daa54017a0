#include "server/store/studies.h"
#include "server/support/clock.h"

#include <stdlib.h>

void study_record_free(study_record *study) {
    for (int i = 0; study->members && i < study->member_count; i++) {
        free(study->members[i].values);
        free(study->members[i].problem);
        free(study->members[i].summary);
        free(study->members[i].error);
    }
    free(study->members);
    free(study->request);
    free(study->best);
    free(study->outcome);
    free(study->kind);
    free(study->name);
    *study = (study_record){0};
}

#define STUDY                                                                                      \
    "SELECT seq, id, kind, name, status, created_at, finished_at, member_count, refused,"          \
    " best, outcome FROM studies "

/* A refused member counts as failed, and one whose job was deleted as cancelled. */
static void count_members(db *reader, int64_t seq, int refused, study_record *study) {
    sqlite3_stmt *rows = db_query(
        reader, "SELECT status, count(*) FROM jobs WHERE study = ? GROUP BY status", "l", seq);
    int deleted = study->member_count - refused;
    while (db_next(reader, rows)) {
        int status = sqlite3_column_int(rows, 0), count = sqlite3_column_int(rows, 1);
        if (status >= 0 && status < JOB_STATUSES)
            study->counts[status] = count;
        deleted -= count;
    }
    study->counts[JOB_FAILED] += refused;
    study->counts[JOB_CANCELLED] += deleted;
}

static int64_t read_study(db *reader, sqlite3_stmt *row, study_record *study) {
    int64_t seq = sqlite3_column_int64(row, 0);
    *study = (study_record){.kind = db_copy(reader, row, 2),
                            .name = db_copy(reader, row, 3),
                            .status = (job_status)sqlite3_column_int(row, 4),
                            .created_ms = sqlite3_column_int64(row, 5),
                            .finished_ms = sqlite3_column_int64(row, 6),
                            .member_count = sqlite3_column_int(row, 7),
                            .best = db_copy(reader, row, 9),
                            .outcome = db_copy(reader, row, 10)};
    copy_id(study->id, row, 1);
    count_members(reader, seq, sqlite3_column_int(row, 8), study);
    return seq;
}

static void read_member(db *reader, sqlite3_stmt *row, study_member *member) {
    const char *job_id = db_text(row, 0);
    copy_id(member->job_id, row, 0);
    member->problem = db_copy(reader, row, 1);
    member->values = db_copy(reader, row, 2);
    member->deleted = job_id && sqlite3_column_type(row, 3) == SQLITE_NULL;
    member->status = !job_id           ? JOB_FAILED
                     : member->deleted ? JOB_CANCELLED
                                       : (job_status)sqlite3_column_int(row, 3);
    member->progress =
        job_progress(member->status, sqlite3_column_double(row, 4), sqlite3_column_double(row, 5));
    member->frame_count = sqlite3_column_int(row, 6);
    member->summary = db_copy(reader, row, 7);
    member->error = db_copy(reader, row, 8);
}

static void read_members(db *reader, int64_t seq, study_record *study) {
    sqlite3_stmt *request =
        db_row(reader, "SELECT request FROM study_requests WHERE study = ?", "l", seq);
    study->request = request ? db_copy(reader, request, 0) : NULL;
    study->members = calloc((size_t)study->member_count + 1, sizeof *study->members);
    if (!study->members) {
        failure_no_memory(&reader->why);
        return;
    }
    sqlite3_stmt *rows = db_query(
        reader,
        "SELECT job, problem, settings, status, time, end_time, frame_count, summary, error"
        " FROM members m LEFT JOIN jobs ON id = job WHERE m.study = ? ORDER BY position",
        "l", seq);
    for (int i = 0; i < study->member_count && db_next(reader, rows); i++)
        read_member(reader, rows, &study->members[i]);
}

bool studies_find(db *reader, const char *id, bool with_members, study_record *study) {
    *study = (study_record){0};
    sqlite3_stmt *row = db_row(reader, STUDY "WHERE id = ?", "s", id);
    if (!row)
        return false;
    int64_t seq = read_study(reader, row, study);
    if (with_members)
        read_members(reader, seq, study);
    return true;
}

bool studies_status(db *reader, const char *id, job_status *status) {
    sqlite3_stmt *row = db_row(reader, "SELECT status FROM studies WHERE id = ?", "s", id);
    if (row)
        *status = (job_status)sqlite3_column_int(row, 0);
    return row != NULL;
}

sqlite3_stmt *studies_page(db *reader, job_status status, int64_t before) {
    if (status == JOB_ANY)
        return db_query(reader, STUDY "WHERE seq < ? ORDER BY seq DESC", "l", before);
    return db_query(reader, STUDY "WHERE status = ? AND seq < ? ORDER BY seq DESC", "il", status,
                    before);
}

bool studies_next(db *reader, sqlite3_stmt *page, int64_t *seq, study_record *study) {
    if (!db_next(reader, page))
        return false;
    *seq = read_study(reader, page, study);
    if (!db_ok(reader))
        study_record_free(study);
    return db_ok(reader);
}

bool studies_by_key(db *reader, const char *key, const char *request, char id[JOB_ID_SIZE],
                    bool *same) {
    sqlite3_stmt *row = db_row(reader,
                               "SELECT id, request = ?2 FROM studies JOIN study_requests"
                               " ON study = seq WHERE idempotency_key = ?1",
                               "ss", key, request);
    if (row) {
        copy_id(id, row, 0);
        *same = sqlite3_column_int(row, 1);
    }
    return row != NULL;
}

void studies_jobs(db *reader, const char *id, bool active, id_list *list) {
    id_list_fill(list, reader,
                 db_query(reader,
                          "SELECT j.id FROM studies s JOIN jobs j ON j.study = s.seq"
                          " WHERE s.id = ? AND (j.status < 2 OR NOT ?)",
                          "si", id, active));
}

void studies_ended_before(db *reader, int64_t milliseconds, id_list *list) {
    id_list_fill(list, reader,
                 db_query(reader, "SELECT id FROM studies WHERE finished_at < ? LIMIT 100", "l",
                          milliseconds));
}

int64_t studies_insert(db *writer, const char *id, const char *key, const char *kind,
                       const char *name, const char *request) {
    db_run(writer,
           "INSERT INTO studies (id, idempotency_key, kind, name, created_at, member_count)"
           " VALUES (?, ?, ?, ?, ?, 0)",
           "ssssl", id, key, kind, name, clock_wall_ms());
    int64_t study = sqlite3_last_insert_rowid(writer->handle);
    db_run(writer, "INSERT INTO study_requests VALUES (?, ?)", "ls", study, request);
    return study;
}

void studies_add_member(db *writer, int64_t study, int position, const char *job_id,
                        const char *problem, const char *values) {
    db_run(writer, "INSERT INTO members VALUES (?, ?, ?, ?, ?)", "lisss", study, position, job_id,
           problem, values);
}

void studies_complete(db *writer, int64_t study) {
    db_run(writer,
           "UPDATE studies SET changes = 1, (member_count, refused) = (SELECT count(*),"
           " count(*) - count(job) FROM members WHERE study = seq) WHERE seq = ?",
           "l", study);
}

void studies_open(db *writer, int64_t study) {
    db_run(writer, "UPDATE studies SET open = 1 WHERE seq = ?", "l", study);
}

void studies_close(db *writer, const char *id, const char *best, const char *outcome) {
    db_run(writer,
           "UPDATE studies SET status = iif(?1 IS NULL, 3, 2), best = ?1, outcome = ?2,"
           " finished_at = ?3 WHERE id = ?4 AND status < 2",
           "ssls", best, outcome, clock_wall_ms(), id);
}

int64_t studies_open_row(db *reader, const char *id) {
    sqlite3_stmt *row =
        db_row(reader, "SELECT seq FROM studies WHERE id = ? AND open AND status < 2", "s", id);
    return row ? sqlite3_column_int64(row, 0) : 0;
}

void studies_between_jobs(db *reader, id_list *list) {
    id_list_fill(
        list, reader,
        db_query(reader,
                 "SELECT id FROM studies s INDEXED BY studies_open WHERE open AND status < 2"
                 " AND NOT EXISTS (SELECT 1 FROM jobs j WHERE study = s.seq AND j.status < 2)",
                 ""));
}

void studies_mark_cancelled(db *writer, const char *id) {
    db_run(writer, "UPDATE studies SET status = 4, finished_at = ? WHERE id = ? AND status < 2",
           "ls", clock_wall_ms(), id);
}

void studies_erase(db *writer, const char *id) {
    db_run(writer, "DELETE FROM studies WHERE id = ?", "s", id);
}
