/* One SQLite connection, for one thread at a time. After an error every call does nothing until
 * db_finish(), so a run of statements needs one check, at its end.
 *
 * `sql` must be a string constant, since statements are cached by its address. `types` has a letter
 * for each parameter: i for int, l for int64_t, d for double, s for a string or NULL, and b for a
 * pointer followed by a size_t. Strings and blobs are borrowed until db_finish(). */
#ifndef CWENO_DB_H
#define CWENO_DB_H

#include "server/support/failure.h"

#include <sqlite3.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

enum { DB_CACHE_SIZE = 96 };

typedef struct {
    sqlite3 *handle;
    failure why;
    int cached;
    struct {
        const char *sql;
        sqlite3_stmt *statement;
        bool used;
    } cache[DB_CACHE_SIZE];
} db;

/* Call db_close() whether or not this works. */
bool db_open(db *connection, const char *path, bool writes, failure *why);
void db_close(db *connection);

static inline bool db_ok(const db *connection) { return connection->why.kind == FAILURE_NONE; }

/* Any text, with any number of statements. */
void db_script(db *connection, const char *sql);
/* Returns the number of rows that the statement itself changed. */
int db_run(db *connection, const char *sql, const char *types, ...);
int db_vrun(db *connection, const char *sql, const char *types, va_list arguments);
/* Before its first row; step with db_next(). */
sqlite3_stmt *db_query(db *connection, const char *sql, const char *types, ...);
bool db_next(db *connection, sqlite3_stmt *query);
/* On its first row, or NULL if there is none. */
sqlite3_stmt *db_row(db *connection, const char *sql, const char *types, ...);

/* The first column of the first row, or 0. */
int64_t db_integer(db *connection, const char *sql);
/* sqlite3_file_control() on the database's file. */
void db_control(db *connection, int operation, void *argument);

/* NULL for an SQL NULL. */
const char *db_text(sqlite3_stmt *row, int column);
/* The same, to free(). */
char *db_copy(db *connection, sqlite3_stmt *row, int column);

/* Ends every query, and commits an open transaction, or rolls it back after an error. */
bool db_finish(db *connection, failure *why);

#endif
