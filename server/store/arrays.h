/* The large arrays of specs, each stored once, as a file of doubles named for its content. The
 * table `array_uses` says which jobs have which. Any thread may call these. */
#ifndef CWENO_STORE_ARRAYS_H
#define CWENO_STORE_ARRAYS_H

#include "api/spec/spec.h"
#include "server/store/store.h"

typedef struct array_folder array_folder;

/* NULL if memory runs out. */
array_folder *arrays_open(const char *data_folder);
void arrays_close(array_folder *folder);

/* ---- Writing ---- */

enum { ARRAY_NAME_SIZE = 48 };

typedef struct {
    char name[ARRAY_NAME_SIZE];
    int64_t bytes;
} array_entry;

/* The arrays of a spec whose job is not yet stored. No sweep removes them until it is released. */
typedef struct array_hold {
    array_folder *folder;
    array_entry *entries;
    int count;
    struct array_hold *next;
} array_hold;

/* spec_pack(), with the arrays on disk on return. `*hold` is set, to NULL if there are none;
 * release it whether or not this works. */
char *arrays_pack(array_folder *folder, const spec *job_spec, array_hold **hold, failure *why);
void arrays_release(array_hold *hold);
/* Removes the files that no job and no hold has. */
bool arrays_sweep(array_folder *folder, store *jobs, failure *why);

/* ---- Reading ---- */

typedef enum {
    ARRAYS_VERIFIED, /* read into memory, and checked against their checksums */
    ARRAYS_MAPPED    /* only their sizes are checked, and they cost nothing until they are read */
} array_access;

spec *arrays_load_spec(const array_folder *folder, const char *packed, array_access access,
                       failure *why);
/* The resolved text, to free(). */
char *arrays_unpack(const array_folder *folder, const char *packed, failure *why);
/* For a spec from arrays_load_spec(): whether no mapped file has changed since. */
bool arrays_are_intact(const spec *job_spec);

#endif
