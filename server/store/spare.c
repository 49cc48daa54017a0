#include "server/store/spare.h"

#include "server/support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

enum {
    /* A job that is cancelled grows by a time and two entries in indexes. */
    FREE_BYTES = 128 * 1024,
    FREE_BYTES_PER_JOB = 128,
    MOST_FREE_BYTES = 256 << 20,
    /* A transaction logs each page that it changes once. Removing a job changes those of its rows,
     * and one of each index that is in random order. */
    LOG_PAGES = 1024,
    LOG_PAGES_PER_MEMBER = 4,
    LOG_PAGE_HEADER = 24,
    LOG_KEPT_BYTES = 8 << 20, /* SQLite cuts a longer log back, unless more is called for */
    TRIM_PAGES = 256
};

static int64_t smaller(int64_t a, int64_t b) { return a < b ? a : b; }

static int allocate_file(const spare_space *spare, const char *name, int64_t bytes) {
    file_path path = path_join(spare->folder, name);
    int file = open(path.text, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0)
        return errno;
    int error = posix_fallocate(file, 0, bytes);
    close(file);
    return error;
}

static void limit_log(spare_space *spare, int64_t bytes) {
    char sql[64];
    snprintf(sql, sizeof sql, "PRAGMA journal_size_limit = %" PRId64, bytes);
    db_script(spare->writer, sql);
}

/* Overwriting what is deleted would log every page of it. SQLite heeds a hint at the file's size
 * only if the file has a chunk size. */
void spare_start(spare_space *spare) {
    db *writer = spare->writer;
    db_script(writer, "PRAGMA secure_delete = OFF");
    spare->page_size = db_integer(writer, "PRAGMA page_size");
    db_control(writer, SQLITE_FCNTL_CHUNK_SIZE, &(int){(int)spare->page_size});
    db_control(writer, SQLITE_FCNTL_PERSIST_WAL, &(int){1});
}

/* A log that has a limit is emptied on closing. */
void spare_stop(spare_space *spare) {
    if (spare->writer->handle)
        limit_log(spare, -1);
}

int64_t spare_page_count(const spare_space *spare) {
    return db_integer(spare->writer, "PRAGMA page_count");
}

static int64_t free_bytes(const spare_space *spare) {
    return spare->page_size * db_integer(spare->writer, "PRAGMA freelist_count");
}

static int64_t free_bytes_wanted(const spare_space *spare) {
    int64_t jobs = db_integer(spare->writer, "SELECT sum(jobs) FROM totals WHERE status < 2");
    return smaller(FREE_BYTES + FREE_BYTES_PER_JOB * jobs, MOST_FREE_BYTES);
}

static int64_t log_bytes_wanted(const spare_space *spare) {
    int64_t members = db_integer(spare->writer, "SELECT max(member_count) FROM studies");
    int64_t pages =
        smaller(spare_page_count(spare) + 1, LOG_PAGES + LOG_PAGES_PER_MEMBER * members);
    return pages * (spare->page_size + LOG_PAGE_HEADER);
}

bool spare_is_low(const spare_space *spare) {
    return spare->log_bytes == 0 || free_bytes(spare) < free_bytes_wanted(spare);
}

/* Both are raised beyond what is wanted, so that this is seldom done. */
void spare_refill(spare_space *spare) {
    db *writer = spare->writer;
    int64_t wanted = free_bytes_wanted(spare);
    if (free_bytes(spare) < wanted) {
        db_run(writer, "INSERT INTO filler VALUES (zeroblob(?))", "l", wanted + wanted / 2);
        db_run(writer, "DELETE FROM filler", "");
    }
    int64_t log_bytes = log_bytes_wanted(spare);
    if (!db_ok(writer) || log_bytes <= spare->log_bytes)
        return;
    log_bytes += log_bytes / 8;
    /* SQLite holds no lock on the log, so closing another descriptor of it drops none. */
    int error = allocate_file(spare, "cweno.db-wal", log_bytes);
    if (error)
        failure_errno(&writer->why, error, "Cannot use the job store");
    limit_log(spare, log_bytes > LOG_KEPT_BYTES ? log_bytes : LOG_KEPT_BYTES);
    if (db_ok(writer))
        spare->log_bytes = log_bytes;
}

void spare_allocate(spare_space *spare, int64_t earlier_pages) {
    int64_t pages = spare_page_count(spare);
    if (pages <= earlier_pages)
        return;
    db *writer = spare->writer;
    sqlite3_int64 bytes = pages * spare->page_size;
    /* SQLite does not pass on why a file could not grow. */
    if (sqlite3_file_control(writer->handle, "main", SQLITE_FCNTL_SIZE_HINT, &bytes) != SQLITE_OK)
        failure_errno(&writer->why, ENOSPC, "Cannot use the job store");
}

bool spare_trim(spare_space *spare) {
    int64_t before = free_bytes(spare), excess = before - 2 * free_bytes_wanted(spare);
    if (!db_ok(spare->writer) || excess < FREE_BYTES / 2)
        return false;
    char sql[64];
    snprintf(sql, sizeof sql, "PRAGMA incremental_vacuum(%" PRId64 ")",
             smaller(excess / spare->page_size, TRIM_PAGES));
    db_script(spare->writer, sql);
    return free_bytes(spare) < before;
}

void spare_checkpoint(spare_space *spare) {
    sqlite3_wal_checkpoint_v2(spare->writer->handle, NULL, SQLITE_CHECKPOINT_RESTART, NULL, NULL);
}

void spare_take_reserve(spare_space *spare) {
    if (!spare->has_reserve)
        spare->has_reserve = allocate_file(spare, "reserve", SPARE_RESERVE_BYTES) == 0;
}

void spare_release_reserve(spare_space *spare) {
    file_path path = path_join(spare->folder, "reserve");
    unlink(path.text);
    spare->has_reserve = false;
}
