/* The SQLite store of a data folder: one writer, and a few readers that never wait for it.
 *
 * Any thread may read. The caller lets only one thread write at a time. */
#ifndef CWENO_STORE_H
#define CWENO_STORE_H

#include "server/store/db.h"

typedef struct store store;

/* Creates the folder if need be, locks it and applies the migrations that it lacks. */
store *store_open(const char *folder, failure *why);
void store_close(store *jobs);

/* Random, and the same for the life of the store. */
const char *store_identity(const store *jobs);
/* Whether the store's disk has room for more than winding jobs up. */
bool store_has_room(const store *jobs, failure *why);

/* Every query until store_done() sees the same moment. */
db *store_read(store *jobs);
bool store_done(store *jobs, db *reader, failure *why);

/* Either kind survives the death of the process. A lazy write reaches the disk with the next
 * durable one, and a power cut before that undoes it whole. */
typedef enum { STORE_LAZY, STORE_DURABLE } store_care;

/* Runs `change` in a transaction. It refuses by filling in the writer's `why`. It may use the space
 * that spare.h holds for a full disk, and `change` may then be run more than once. */
bool store_write(store *jobs, store_care care, void (*change)(db *writer, void *context),
                 void *context, failure *why);
/* The same for one statement. Returns the number of rows changed, or -1. */
int store_update(store *jobs, store_care care, failure *why, const char *sql, const char *types,
                 ...);
/* For new data, which must leave that space whole: durable, and tried once. */
bool store_add(store *jobs, void (*change)(db *writer, void *context), void *context, failure *why);
/* Gives some of the space of deleted rows back to the disk. Call it until it returns false. */
bool store_shrink(store *jobs);

#endif
