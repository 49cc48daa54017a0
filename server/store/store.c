#include "server/store/store.h"

#include "api/embedded.h"
#include "cweno.h"
#include "server/store/job.h"
#include "server/store/spare.h"
#include "server/support/files.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Migration n is the n-th file by name. */
extern const embedded_file migration_files[];

enum { READERS = 4, APPLICATION_ID = 0x43574e4f };

struct store {
    char *folder;
    char identity[JOB_ID_SIZE];
    int lock_file;
    db writer;
    store_care care; /* that the writer is set to */
    spare_space spare;

    pthread_mutex_t pool_lock;
    pthread_cond_t reader_returned;
    db readers[READERS];
    db *idle[READERS]; /* a stack, so that a quiet daemon keeps one cache warm */
    int idle_count;
};

bool store_has_room(const store *jobs, failure *why) {
    disk_space disk;
    int error = disk_measure(jobs->folder, &disk);
    if (error)
        return failure_errno(why, error, "Cannot reach the data folder");
    return disk.free >= SPARE_RESERVE_BYTES ||
           failure_set(why, FAILURE_DISK_FULL,
                       "The disk is full. Delete jobs or free space, and try again.");
}

/* ---- Opening ---- */

static void replenish(store *jobs);

static bool check_version(store *jobs, int *version, failure *why) {
    db *writer = &jobs->writer;
    int application = (int)db_integer(writer, "PRAGMA application_id");
    int tables = (int)db_integer(writer, "SELECT count(*) FROM sqlite_schema");
    *version = (int)db_integer(writer, "PRAGMA user_version");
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

/* A file can shrink only if it was made so, and older stores were not. Making one anew takes room
 * for two copies. Without that room it serves as it is, and this is tried at the next start. */
static void allow_shrinking(store *jobs) {
    db *writer = &jobs->writer;
    disk_space disk;
    double bytes = (double)db_integer(writer, "PRAGMA page_count") *
                   (double)db_integer(writer, "PRAGMA page_size");
    if (db_integer(writer, "PRAGMA auto_vacuum") == 0 && disk_measure(jobs->folder, &disk) == 0 &&
        disk.free >= 2 * bytes)
        db_script(writer, "PRAGMA auto_vacuum = INCREMENTAL; VACUUM");
    db_finish(writer, NULL);
}

static bool migrate(store *jobs, failure *why) {
    db *writer = &jobs->writer;
    int version;
    if (!check_version(jobs, &version, why))
        return false;
    allow_shrinking(jobs);
    db_script(writer, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                      "PRAGMA foreign_keys = ON; PRAGMA temp_store = MEMORY");
    spare_start(&jobs->spare);
    jobs->care = STORE_DURABLE;
    if (migration_files[version].name) {
        db_script(writer, "BEGIN IMMEDIATE");
        for (; migration_files[version].name; version++)
            db_script(writer, migration_files[version].data);
        char stamp[96];
        snprintf(stamp, sizeof stamp, "PRAGMA user_version = %d; PRAGMA application_id = %d",
                 version, APPLICATION_ID);
        db_script(writer, stamp);
        spare_allocate(&jobs->spare, 0);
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
    if (!store_has_room(jobs, NULL))
        spare_release_reserve(&jobs->spare);
    if (!db_open(&jobs->writer, path.text, true, why) || !migrate(jobs, why))
        return false;
    for (int i = 0; i < READERS; i++) {
        if (!db_open(&jobs->readers[i], path.text, false, why))
            return false;
        jobs->idle[jobs->idle_count++] = &jobs->readers[i];
    }
    replenish(jobs);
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
    jobs->spare = (spare_space){.folder = jobs->folder, .writer = &jobs->writer};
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
    spare_stop(&jobs->spare);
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
    int64_t pages = spare_page_count(&jobs->spare);
    if (db_ok(writer))
        change(writer, context);
    spare_allocate(&jobs->spare, pages);
    return db_finish(writer, why);
}

static void refill(db *writer, void *spare) {
    (void)writer;
    spare_refill(spare);
}

/* If this fails, a later write makes up for it. */
static void replenish(store *jobs) {
    bool low = spare_is_low(&jobs->spare);
    if (!db_finish(&jobs->writer, NULL) || (!low && jobs->spare.has_reserve) ||
        !store_has_room(jobs, NULL))
        return;
    if (!low || transact(jobs, jobs->care, refill, &jobs->spare, NULL))
        spare_take_reserve(&jobs->spare);
}

bool store_write(store *jobs, store_care care, void (*change)(db *writer, void *context),
                 void *context, failure *why) {
    failure cause;
    bool worked = transact(jobs, care, change, context, &cause);
    for (int retry = 0; retry < 2 && !worked && cause.kind == FAILURE_DISK_FULL; retry++) {
        if (retry > 0)
            spare_release_reserve(&jobs->spare);
        spare_checkpoint(&jobs->spare);
        worked = transact(jobs, care, change, context, &cause);
    }
    if (worked)
        replenish(jobs);
    else if (why)
        *why = cause;
    return worked;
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

typedef struct {
    spare_space *spare;
    void (*change)(db *writer, void *context);
    void *context;
} addition;

static void add_and_refill(db *writer, void *context) {
    const addition *work = context;
    sqlite3_int64 before = sqlite3_total_changes64(writer->handle);
    work->change(writer, work->context);
    if (sqlite3_total_changes64(writer->handle) != before)
        spare_refill(work->spare);
}

bool store_add(store *jobs, void (*change)(db *writer, void *context), void *context,
               failure *why) {
    if (!jobs->spare.has_reserve)
        replenish(jobs);
    return transact(jobs, STORE_DURABLE, add_and_refill, &(addition){&jobs->spare, change, context},
                    why);
}

typedef struct {
    spare_space *spare;
    bool trimmed;
} trimming;

static void trim(db *writer, void *context) {
    (void)writer;
    trimming *work = context;
    work->trimmed = spare_trim(work->spare);
}

bool store_shrink(store *jobs) {
    trimming work = {.spare = &jobs->spare};
    if (!store_write(jobs, STORE_LAZY, trim, &work, NULL) || !work.trimmed)
        return false;
    spare_checkpoint(&jobs->spare);
    return true;
}
