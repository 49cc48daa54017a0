/* A name is CHECKSUM-COUNT-N. A checksum does not prove two arrays equal, so a file is shared only
 * once its bytes have been compared, and N tells apart those that differ. */
#include "server/store/arrays.h"

#include "server/support/files.h"
#include "server/support/mapping.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

struct array_folder {
    file_path path;
    pthread_mutex_t lock; /* for `holds`, and for making and removing files; before a reader */
    array_hold *holds;
};

array_folder *arrays_open(const char *data_folder) {
    array_folder *folder = malloc(sizeof *folder);
    if (!folder)
        return NULL;
    *folder = (array_folder){path_join(data_folder, "arrays"), PTHREAD_MUTEX_INITIALIZER, NULL};
    /* An earlier daemon may have died between naming a file and syncing the folder. */
    (void)file_sync(folder->path.text);
    return folder;
}

void arrays_close(array_folder *folder) { free(folder); }

static unsigned long checksum(const double *values, size_t count) {
    return crc32_z(0, (const unsigned char *)values, count * sizeof *values);
}

/* ---- Writing ---- */

typedef struct {
    array_folder *folder;
    array_hold *hold;
    int error;
} packing;

/* EEXIST if the name is that of other numbers. */
static int store_as(const array_folder *folder, const array_entry *entry, const double *values) {
    file_path path = path_join(folder->path.text, entry->name);
    const void *stored;
    size_t size, bytes = (size_t)entry->bytes;
    int error = mapping_open(path.text, &stored, &size);
    if (error == ENOENT) {
        error = folder_create(folder->path.text, 0700);
        return error ? error : file_replace(path.text, values, bytes, true);
    }
    if (error == ENODATA || (stored && (size != bytes || memcmp(stored, values, bytes) != 0)))
        error = EEXIST;
    mapping_close(stored);
    return error;
}

static array_entry *add_entry(packing *work) {
    if (!work->hold) {
        work->hold = malloc(sizeof *work->hold);
        if (!work->hold)
            return NULL;
        *work->hold = (array_hold){.folder = work->folder, .next = work->folder->holds};
        work->folder->holds = work->hold;
    }
    array_hold *hold = work->hold;
    array_entry *entries = realloc(hold->entries, (hold->count + 1) * sizeof *entries);
    if (!entries)
        return NULL;
    hold->entries = entries;
    return &entries[hold->count++];
}

static const char *keep_array(void *context, const double *values, size_t count) {
    packing *work = context;
    unsigned long sum = checksum(values, count);
    pthread_mutex_lock(&work->folder->lock);
    array_entry *entry = add_entry(work);
    work->error = entry ? EEXIST : ENOMEM;
    for (int variant = 0; entry && work->error == EEXIST; variant++) {
        snprintf(entry->name, sizeof entry->name, "%08lx-%zu-%d", sum, count, variant);
        entry->bytes = (int64_t)(count * sizeof *values);
        work->error = store_as(work->folder, entry, values);
    }
    pthread_mutex_unlock(&work->folder->lock);
    return entry && !work->error ? entry->name : NULL;
}

char *arrays_pack(array_folder *folder, const spec *job_spec, array_hold **hold, failure *why) {
    packing work = {.folder = folder};
    char *packed = spec_pack(job_spec, &(spec_array_store){.keep = keep_array, .context = &work});
    *hold = work.hold;
    if (!packed)
        failure_errno(why, work.error ? work.error : ENOMEM, "Cannot store the spec");
    return packed;
}

void arrays_release(array_hold *hold) {
    if (!hold)
        return;
    pthread_mutex_lock(&hold->folder->lock);
    array_hold **link = &hold->folder->holds;
    while (*link != hold)
        link = &(*link)->next;
    *link = hold->next;
    pthread_mutex_unlock(&hold->folder->lock);
    free(hold->entries);
    free(hold);
}

/* ---- Sweeping ---- */

typedef struct {
    array_folder *folder;
    store *jobs;
    failure *why;
    bool worked;
} sweep;

static bool is_held(const array_folder *folder, const char *name) {
    for (const array_hold *hold = folder->holds; hold; hold = hold->next)
        for (int i = 0; i < hold->count; i++)
            if (strcmp(hold->entries[i].name, name) == 0)
                return true;
    return false;
}

/* --data may point at a folder that holds other things. */
static bool is_our_name(const char *name) {
    if (strspn(name, "0123456789abcdef") != 8 || name[8] != '-')
        return false;
    const char *rest = name + 8 + strspn(name + 8, "0123456789-");
    return !*rest || strcmp(rest, ".tmp") == 0;
}

static bool sweep_file(void *context, const char *name) {
    sweep *work = context;
    pthread_mutex_lock(&work->folder->lock);
    if (is_our_name(name) && !is_held(work->folder, name)) {
        db *reader = store_read(work->jobs);
        bool used = db_row(reader, "SELECT 1 FROM array_uses WHERE name = ?", "s", name) != NULL;
        work->worked = store_done(work->jobs, reader, work->why);
        file_path path = path_join(work->folder->path.text, name);
        if (work->worked && !used && unlink(path.text) != 0 && errno != ENOENT)
            work->worked = failure_errno(work->why, errno, "Cannot remove %s", path.text);
    }
    pthread_mutex_unlock(&work->folder->lock);
    return work->worked;
}

bool arrays_sweep(array_folder *folder, store *jobs, failure *why) {
    sweep work = {folder, jobs, why, true};
    int error = folder_visit(folder->path.text, sweep_file, &work);
    return error && error != ENOENT ? failure_errno(why, error, "Cannot read %s", folder->path.text)
                                    : work.worked;
}

/* ---- Reading ---- */

typedef struct opened_array {
    struct opened_array *next;
    const void *mapped; /* NULL if the numbers are in `copy` */
    double copy[];
} opened_array;

typedef struct {
    const array_folder *folder;
    array_access access;
    opened_array *opened;
    failure *why; /* the caller's, while the spec is read */
} reading;

static int read_array(const char *path, const char *name, opened_array *array, size_t count) {
    int error = file_read_pieces(path, &(file_piece){0, array->copy, count * sizeof(double)}, 1);
    return error || checksum(array->copy, count) == strtoul(name, NULL, 16) ? error : ENODATA;
}

static int map_array(const char *path, opened_array *array, size_t count) {
    size_t size;
    int error = mapping_open(path, &array->mapped, &size);
    return error || size == count * sizeof(double) ? error : ENODATA;
}

static const double *find_array(void *context, const char *name, size_t count) {
    reading *source = context;
    bool copied = source->access == ARRAYS_VERIFIED;
    opened_array *array = malloc(sizeof *array + (copied ? count * sizeof(double) : 0));
    if (!array) {
        failure_no_memory(source->why);
        return NULL;
    }
    array->mapped = NULL;
    array->next = source->opened;
    source->opened = array;
    file_path path = path_join(source->folder->path.text, name);
    int error =
        copied ? read_array(path.text, name, array, count) : map_array(path.text, array, count);
    if (!error)
        return copied ? array->copy : array->mapped;
    if (error == ENODATA || error == ENOENT)
        failure_set(source->why, FAILURE_STORAGE, "The spec's stored array %s is %s.", name,
                    error == ENOENT ? "missing" : "damaged");
    else
        failure_errno(source->why, error, "Cannot read the spec's stored array %s", name);
    return NULL;
}

static void close_arrays(void *context) {
    reading *source = context;
    while (source->opened) {
        opened_array *array = source->opened;
        source->opened = array->next;
        mapping_close(array->mapped);
        free(array);
    }
    free(source);
}

static spec_array_store start_reading(const array_folder *folder, array_access access,
                                      failure *why) {
    reading *source = malloc(sizeof *source);
    if (source)
        *source = (reading){.folder = folder, .access = access, .why = why};
    return (spec_array_store){.find = find_array, .close = close_arrays, .context = source};
}

spec *arrays_load_spec(const array_folder *folder, const char *packed, array_access access,
                       failure *why) {
    failure cause = {0};
    fault_list faults = {0};
    spec_array_store arrays = start_reading(folder, access, &cause);
    spec *job_spec =
        arrays.context ? spec_load_packed(packed, strlen(packed), &arrays, &faults) : NULL;
    if (cause.kind != FAILURE_NONE)
        failure_set(why, cause.kind, "%s", cause.message);
    else if (!job_spec && faults.kind != FAULT_NO_MEMORY && faults.count > 0)
        failure_set(why, FAILURE_STORAGE, "The stored spec cannot be read. %s",
                    faults.items[0].detail);
    else if (!job_spec)
        failure_no_memory(why);
    fault_list_free(&faults);
    return job_spec;
}

char *arrays_unpack(const array_folder *folder, const char *packed, failure *why) {
    failure cause;
    failure_no_memory(&cause); /* unless an array gives another reason */
    spec_array_store arrays = start_reading(folder, ARRAYS_VERIFIED, &cause);
    char *text = arrays.context ? spec_unpack(packed, &arrays) : NULL;
    if (arrays.context)
        close_arrays(arrays.context);
    if (!text)
        failure_set(why, cause.kind, "%s", cause.message);
    return text;
}

bool arrays_are_intact(const spec *job_spec) {
    const reading *source = job_spec->arrays.context;
    for (const opened_array *array = source->opened; array; array = array->next)
        if (array->mapped && !mapping_is_intact(array->mapped))
            return false;
    return true;
}
