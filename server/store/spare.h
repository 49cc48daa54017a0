/* Disk space that the store holds in advance, so that on a full disk jobs can still be ended,
 * cancelled and deleted, and the daemon restarted.
 *
 * Space that is given back to the disk may be taken by whatever filled it, so it is held within
 * SQLite's own files. The database has free pages, and its file has blocks for every page before a
 * commit, so a checkpoint needs none. The log has blocks for the largest transaction that winds
 * jobs up, and after a checkpoint is written from its start again. The file `reserve` is the last
 * resort, for file systems that need new blocks even to overwrite.
 *
 * These leave their errors in the writer. */
#ifndef CWENO_STORE_SPARE_H
#define CWENO_STORE_SPARE_H

#include "server/store/db.h"

/* With less than this free, a disk counts as full. */
enum { SPARE_RESERVE_BYTES = 256 * 1024 };

typedef struct {
    const char *folder;
    db *writer;
    int64_t page_size, log_bytes;
    bool has_reserve;
} spare_space;

/* Once the writer is in WAL mode, and before it is closed. */
void spare_start(spare_space *spare);
void spare_stop(spare_space *spare);

/* ---- Within a transaction ---- */

int64_t spare_page_count(const spare_space *spare);
bool spare_is_low(const spare_space *spare);
/* Brings the free pages and the log up to what the stored jobs call for. */
void spare_refill(spare_space *spare);
/* Last of all, gives the file blocks for the pages past `earlier_pages`. */
void spare_allocate(spare_space *spare, int64_t earlier_pages);
/* Drops a batch of the free pages that are not called for, and says whether there were any. */
bool spare_trim(spare_space *spare);

/* ---- Outside one; failures are ignored ---- */

/* Moves the log into the database, whose file then has its true size. */
void spare_checkpoint(spare_space *spare);
void spare_take_reserve(spare_space *spare);
void spare_release_reserve(spare_space *spare);

#endif
