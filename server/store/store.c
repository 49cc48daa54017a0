#include "server/store/store.h"

#include "api/embedded.h"
#include "cweno.h"
#include "server/store/job.h"
#include "server/support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* Migration n is the n-th file by name. */
extern const embedded_file migration_files[];

/* The reserve is a file that holds disk space back, so that on a full disk jobs can still be
 * failed, cancelled and deleted. */
enum { READERS = 4, RESERVE_BYTES = 256 * 1024, APPLICATION_ID = 0x43574e4f };

struct store {
    char *folder;
    char identity[JOB_ID_SIZE];
    int lock_file;
    db writer;
    store_care care; /* that the writer is set to */
    bool has_reserve;

    pthread_mutex_t pool_lock;
    pthread_cond_t reader_returned;
    db readers[READERS];
    db *idle[READERS]; /* a stack, so that a quiet daemon keeps one cache warm */
    int idle_count;
};

/* ---- The reserve ---- */

bool store_has_room(const store *jobs, failure *why) {
    struct statvfs disk;
    if (statvfs(jobs->folder, &disk) != 0)
        return failure_errno(why, errno, "Cannot reach the data folder");
    uint64_t free_blocks = geteuid() == 0 ? disk.f_bfree : disk.f_bavail;
    /* A file system that reports no size at all is taken to have room. */
    return disk.f_blocks == 0 || free_blocks * disk.f_frsize >= RESERVE_BYTES ||
           failure_set(why, FAILURE_DISK_FULL,
                       "The disk is full. Delete jobs or free space, and try again.");
}

static void take_reserve(store *jobs) {
    if (jobs->has_reserve || !store_has_room(jobs, NULL))
        return;
    file_path path = path_join(jobs->folder, "reserve");
    int file = open(path.text, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0)
        return;
    jobs->has_reserve = posix_fallocate(file, 0, RESERVE_BYTES) == 0;
    close(file);
}

/* After a checkpoint the log is written from its start again, which needs no new space. */
static void make_room(store *jobs) {
    file_path path = path_join(jobs->folder, "reserve");
    unlink(path.text);
    jobs->has_reserve = false;
    sqlite3_wal_checkpoint_v2(jobs->writer.handle, NULL, SQLITE_CHECKPOINT_RESTART, NULL, NULL);
}

/* ---- Opening ---- */

static int read_number(db *connection, const char *sql) {
    sqlite3_stmt *row = db_row(connection, sql, "");
    int number = row ? sqlite3_column_int(row, 0) : 0;
    sqlite3_reset(row);
    return number;
}

static bool check_version(store *jobs, int *version, failure *why) {
    db *writer = &jobs->writer;
    int application = read_number(writer, "PRAGMA application_id");
    int tables = read_number(writer, "SELECT count(*) FROM sqlite_schema");
    *version = read_number(writer, "PRAGMA user_version");
    if (!db_finish(writer, why))
        return false;
    int known = 0;
    while (migration_files[known].name)
        known++;
    if (*version > known)
        return failure_set(why, FAILURE_STORAGE,
                           "The store in %s is newer than this program: it has version %d, and "
                           "cweno %s knows versions up to %d. Upgrade cweno.",
                           jobs->folder, *version, cweno_version(), known);
    if (*version < 0 || (tables > 0 && application != APPLICATION_ID))
        return failure_set(why, FAILURE_STORAGE, "%s/cweno.db is not a cweno store.", jobs->folder);
    return true;
}

static bool migrate(store *jobs, failure *why) {
    db *writer = &jobs->writer;
    int version;
    if (!check_version(jobs, &version, why))
        return false;
    db_script(writer, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                      "PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 8388608;"
                      "PRAGMA temp_store = MEMORY");
    jobs->care = STORE_DURABLE;
    if (migration_files[version].name) {
        db_script(writer, "BEGIN IMMEDIATE");
        for (; migration_files[version].name; version++)
            db_script(writer, migration_files[version].data);
        char stamp[96];
        snprintf(stamp, sizeof stamp, "PRAGMA user_version = %d; PRAGMA application_id = %d",
                 version, APPLICATION_ID);
        db_script(writer, stamp);
    }
    sqlite3_stmt *row = db_row(writer, "SELECT id FROM identity", "");
    if (row)
        snprintf(jobs->identity, sizeof jobs->identity, "%s", db_text(row, 0));
    return db_finish(writer, why);
}

static bool lock_folder(store *jobs, failure *why) {
    int error = folder_create(jobs->folder, 0700);
    if (error)
        return failure_errno(why, error, "Cannot create the data folder %s", jobs->folder);
    file_path path = path_join(jobs->folder, "lock");
    error = file_lock(path.text, &jobs->lock_file);
    if (error == EWOULDBLOCK)
        return failure_set(why, FAILURE_STORAGE,
                           "The data folder %s is in use by another cweno daemon. Stop that one, "
                           "or choose another folder with --data.",
                           jobs->folder);
    return !error || failure_errno(why, error, "Cannot lock the data folder %s", jobs->folder);
}

static bool open_connections(store *jobs, failure *why) {
    file_path path = path_join(jobs->folder, "cweno.db");
    if (!*path.text)
        return failure_errno(why, ENAMETOOLONG, "Cannot use the data folder");
    if (!store_has_room(jobs, NULL)) {
        file_path reserve = path_join(jobs->folder, "reserve");
        unlink(reserve.text);
    }
    if (!db_open(&jobs->writer, path.text, true, why) || !migrate(jobs, why))
        return false;
    for (int i = 0; i < READERS; i++) {
        if (!db_open(&jobs->readers[i], path.text, false, why))
            return false;
        jobs->idle[jobs->idle_count++] = &jobs->readers[i];
    }
    take_reserve(jobs);
    return true;
}

store *store_open(const char *folder, failure *why) {
    /* The statistics put every allocation under one lock. Only a first call has any effect. */
    (void)sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    store *jobs = malloc(sizeof *jobs);
    if (!jobs) {
        failure_no_memory(why);
        return NULL;
    }
    *jobs = (store){.folder = strdup(folder),
                    .lock_file = -1,
                    .pool_lock = PTHREAD_MUTEX_INITIALIZER,
                    .reader_returned = PTHREAD_COND_INITIALIZER};
    if (jobs->folder ? lock_folder(jobs, why) && open_connections(jobs, why)
                     : failure_no_memory(why))
        return jobs;
    store_close(jobs);
    return NULL;
}

void store_close(store *jobs) {
    if (!jobs)
        return;
    for (int i = 0; i < READERS; i++)
        db_close(&jobs->readers[i]);
    db_close(&jobs->writer);
    if (jobs->lock_file >= 0)
        close(jobs->lock_file);
    free(jobs->folder);
    free(jobs);
}

const char *store_identity(const store *jobs) { return jobs->identity; }

/* ---- Reading ---- */

db *store_read(store *jobs) {
    pthread_mutex_lock(&jobs->pool_lock);
    while (jobs->idle_count == 0)
        pthread_cond_wait(&jobs->reader_returned, &jobs->pool_lock);
    db *reader = jobs->idle[--jobs->idle_count];
    pthread_mutex_unlock(&jobs->pool_lock);
    db_run(reader, "BEGIN", "");
    return reader;
}

bool store_done(store *jobs, db *reader, failure *why) {
    bool worked = db_finish(reader, why);
    pthread_mutex_lock(&jobs->pool_lock);
    jobs->idle[jobs->idle_count++] = reader;
    pthread_cond_signal(&jobs->reader_returned);
    pthread_mutex_unlock(&jobs->pool_lock);
    return worked;
}

/* ---- Writing ---- */

static bool transact(store *jobs, store_care care, void (*change)(db *, void *), void *context,
                     failure *why) {
    db *writer = &jobs->writer;
    if (care != jobs->care)
        db_script(writer, care == STORE_DURABLE ? "PRAGMA synchronous = FULL"
                                                : "PRAGMA synchronous = NORMAL");
    if (db_ok(writer))
        jobs->care = care;
    db_run(writer, "BEGIN IMMEDIATE", "");
    if (db_ok(writer))
        change(writer, context);
    return db_finish(writer, why);
}

bool store_write(store *jobs, store_care care, void (*change)(db *writer, void *context),
                 void *context, failure *why) {
    failure first;
    if (transact(jobs, care, change, context, &first))
        return true;
    if (first.kind == FAILURE_DISK_FULL) {
        make_room(jobs);
        return transact(jobs, care, change, context, why);
    }
    if (why)
        *why = first;
    return false;
}

typedef struct {
    const char *sql, *types;
    va_list arguments;
    int changes;
} statement;

static void run_statement(db *writer, void *context) {
    statement *update = context;
    va_list arguments;
    va_copy(arguments, update->arguments);
    update->changes = db_vrun(writer, update->sql, update->types, arguments);
    va_end(arguments);
}

int store_update(store *jobs, store_care care, failure *why, const char *sql, const char *types,
                 ...) {
    statement update = {.sql = sql, .types = types};
    va_start(update.arguments, types);
    bool worked = store_write(jobs, care, run_statement, &update, why);
    va_end(update.arguments);
    return worked ? update.changes : -1;
}

bool store_add(store *jobs, void (*change)(db *writer, void *context), void *context,
               failure *why) {
    take_reserve(jobs);
    return transact(jobs, STORE_DURABLE, change, context, why);
}
