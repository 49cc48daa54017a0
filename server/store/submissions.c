#include "server/store/submissions.h"

int submissions_count(db *reader) {
    sqlite3_stmt *row = db_row(reader, "SELECT count(*) FROM submissions", "");
    return row ? sqlite3_column_int(row, 0) : 0;
}

int64_t submissions_last_id(db *reader, const char *job) {
    sqlite3_stmt *row =
        db_row(reader, "SELECT json_extract(slurm, '$.id') FROM jobs WHERE id = ?", "s", job);
    return row ? sqlite3_column_int64(row, 0) : 0;
}

void submissions_visit(db *reader, bool (*visit)(void *context, const char *job, int64_t slurm_id),
                       void *context) {
    sqlite3_stmt *rows = db_query(reader, "SELECT job, slurm_id FROM submissions", "");
    while (db_next(reader, rows) && visit(context, db_text(rows, 0), sqlite3_column_int64(rows, 1)))
        continue;
}

bool submissions_add(store *jobs, const char *job, failure *why) {
    return store_update(jobs, STORE_DURABLE, why, "INSERT INTO submissions (job) VALUES (?)", "s",
                        job) >= 0;
}

typedef struct {
    const char *job, *description;
    int64_t slurm_id;
} update;

static void write_update(db *writer, void *context) {
    const update *change = context;
    db_run(writer, "UPDATE submissions SET slurm_id = nullif(?, 0) WHERE job = ?", "ls",
           change->slurm_id, change->job);
    db_run(writer,
           "UPDATE jobs SET slurm = ?1, revision = revision + 1 WHERE id = ?2 AND slurm IS NOT ?1",
           "ss", change->description, change->job);
}

bool submissions_update(store *jobs, const char *job, int64_t slurm_id, const char *description,
                        failure *why) {
    return store_write(jobs, STORE_LAZY, write_update, &(update){job, description, slurm_id}, why);
}

bool submissions_remove(store *jobs, const char *job, failure *why) {
    return store_update(jobs, STORE_LAZY, why, "DELETE FROM submissions WHERE job = ?", "s", job) >=
           0;
}
