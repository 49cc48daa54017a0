#include "server/store/db.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { BUSY_TIMEOUT_MS = 5000 };

static bool check(db *connection, int code) {
    if (code == SQLITE_OK || !db_ok(connection))
        return db_ok(connection);
    int cause = code == SQLITE_IOERR || code == SQLITE_CANTOPEN
                    ? sqlite3_system_errno(connection->handle)
                    : 0;
    if (code == SQLITE_FULL)
        cause = ENOSPC;
    if (code == SQLITE_NOMEM)
        return failure_no_memory(&connection->why);
    if (cause)
        return failure_errno(&connection->why, cause, "Cannot use the job store");
    return failure_set(&connection->why, FAILURE_STORAGE, "Cannot use the job store: %s.",
                       sqlite3_errmsg(connection->handle));
}

bool db_open(db *connection, const char *path, bool writes, failure *why) {
    *connection = (db){0};
    int mode = writes ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
    if (check(connection,
              sqlite3_open_v2(path, &connection->handle, mode | SQLITE_OPEN_NOMUTEX, NULL)))
        check(connection, sqlite3_busy_timeout(connection->handle, BUSY_TIMEOUT_MS));
    return db_finish(connection, why);
}

void db_close(db *connection) {
    for (int i = 0; i < connection->cached; i++)
        sqlite3_finalize(connection->cache[i].statement);
    sqlite3_close(connection->handle);
    *connection = (db){0};
}

void db_script(db *connection, const char *sql) {
    if (db_ok(connection))
        check(connection, sqlite3_exec(connection->handle, sql, NULL, NULL, NULL));
}

static sqlite3_stmt *prepare(db *connection, const char *sql) {
    int slot = 0;
    while (slot < connection->cached && connection->cache[slot].sql != sql)
        slot++;
    if (slot == DB_CACHE_SIZE) {
        failure_set(&connection->why, FAILURE_STORAGE, "The statement cache is too small.");
        return NULL;
    }
    if (slot == connection->cached) {
        if (!check(connection,
                   sqlite3_prepare_v3(connection->handle, sql, -1, SQLITE_PREPARE_PERSISTENT,
                                      &connection->cache[slot].statement, NULL)))
            return NULL;
        connection->cache[slot].sql = sql;
        connection->cached++;
    }
    connection->cache[slot].used = true;
    sqlite3_reset(connection->cache[slot].statement);
    return connection->cache[slot].statement;
}

static sqlite3_stmt *start(db *connection, const char *sql, const char *types, va_list arguments) {
    sqlite3_stmt *statement = db_ok(connection) ? prepare(connection, sql) : NULL;
    for (int n = 1; statement && *types; types++, n++) {
        int code = SQLITE_MISUSE;
        if (*types == 'i') {
            code = sqlite3_bind_int(statement, n, va_arg(arguments, int));
        } else if (*types == 'l') {
            code = sqlite3_bind_int64(statement, n, va_arg(arguments, int64_t));
        } else if (*types == 'd') {
            code = sqlite3_bind_double(statement, n, va_arg(arguments, double));
        } else if (*types == 's') {
            code =
                sqlite3_bind_text(statement, n, va_arg(arguments, const char *), -1, SQLITE_STATIC);
        } else if (*types == 'b') {
            const void *data = va_arg(arguments, const void *);
            code =
                sqlite3_bind_blob64(statement, n, data, va_arg(arguments, size_t), SQLITE_STATIC);
        }
        if (!check(connection, code))
            return NULL;
    }
    return statement;
}

bool db_next(db *connection, sqlite3_stmt *query) {
    if (!query || !db_ok(connection))
        return false;
    int code = sqlite3_step(query);
    if (code != SQLITE_ROW && code != SQLITE_DONE)
        check(connection, code);
    return code == SQLITE_ROW;
}

int db_vrun(db *connection, const char *sql, const char *types, va_list arguments) {
    sqlite3_stmt *statement = start(connection, sql, types, arguments);
    while (db_next(connection, statement))
        continue;
    return db_ok(connection) ? sqlite3_changes(connection->handle) : 0;
}

int db_run(db *connection, const char *sql, const char *types, ...) {
    va_list arguments;
    va_start(arguments, types);
    int changes = db_vrun(connection, sql, types, arguments);
    va_end(arguments);
    return changes;
}

sqlite3_stmt *db_query(db *connection, const char *sql, const char *types, ...) {
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *query = start(connection, sql, types, arguments);
    va_end(arguments);
    return query;
}

sqlite3_stmt *db_row(db *connection, const char *sql, const char *types, ...) {
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *query = start(connection, sql, types, arguments);
    va_end(arguments);
    return db_next(connection, query) ? query : NULL;
}

int64_t db_integer(db *connection, const char *sql) {
    sqlite3_stmt *row = db_row(connection, sql, "");
    int64_t number = row ? sqlite3_column_int64(row, 0) : 0;
    sqlite3_reset(row);
    return number;
}

void db_control(db *connection, int operation, void *argument) {
    if (db_ok(connection))
        check(connection, sqlite3_file_control(connection->handle, "main", operation, argument));
}

const char *db_text(sqlite3_stmt *row, int column) {
    return (const char *)sqlite3_column_text(row, column);
}

char *db_copy(db *connection, sqlite3_stmt *row, int column) {
    if (sqlite3_column_type(row, column) == SQLITE_NULL)
        return NULL;
    const char *text = db_text(row, column);
    char *copy = text ? strdup(text) : NULL;
    if (!copy)
        check(connection, SQLITE_NOMEM);
    return copy;
}

static bool in_transaction(db *connection) {
    return connection->handle && !sqlite3_get_autocommit(connection->handle);
}

bool db_finish(db *connection, failure *why) {
    for (int i = 0; i < connection->cached; i++)
        if (connection->cache[i].used) {
            sqlite3_reset(connection->cache[i].statement);
            connection->cache[i].used = false;
        }
    if (in_transaction(connection))
        db_run(connection, "COMMIT", "");
    if (in_transaction(connection))
        sqlite3_exec(connection->handle, "ROLLBACK", NULL, NULL, NULL);
    bool worked = db_ok(connection);
    if (!worked && why)
        *why = connection->why;
    connection->why.kind = FAILURE_NONE;
    return worked;
}
