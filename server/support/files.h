/* Small steps on files. Those that return an int return 0 or an errno value. */
#ifndef CWENO_SUPPORT_FILES_H
#define CWENO_SUPPORT_FILES_H

#include "api/text/buffer.h"

#include <limits.h>
#include <stdint.h>

/* A path that is too long becomes "", which no system call accepts. */
typedef struct {
    char text[PATH_MAX];
} file_path;

file_path path_format(const char *format, ...) __attribute__((format(printf, 1, 2)));
file_path path_join(const char *folder, const char *name);
file_path path_parent(const char *path);
bool path_ends_with(const char *path, const char *ending);

typedef struct {
    uint64_t offset; /* in the file */
    void *data;
    size_t size; /* in bytes; may be 0, and may exceed INT_MAX */
} file_piece;

int file_write_all(int file, const void *data, size_t size);
/* Creates the file. It is on its way to the disk on return, but not yet there. */
int file_write_pieces(const char *path, const file_piece *pieces, int count);
/* ENODATA if the file ends early. */
int file_read_pieces(const char *path, const file_piece *pieces, int count);
int file_read_stream(int file, text_buffer *out);
int file_read_text(const char *path, text_buffer *out);
/* For a file or a folder. */
int file_sync(const char *path);
/* Readers see the old text or the new. If `durable`, that also holds after a power cut. */
int file_replace(const char *path, const void *data, size_t size, bool durable);
/* Takes an exclusive lock that lasts until `*file` is closed; EWOULDBLOCK if it is taken. */
int file_lock(const char *path, int *file);

/* With any missing parents, durably. */
int folder_create(const char *path, unsigned mode);
/* Visits each name but "." and "..", until `visit` returns false. */
int folder_visit(const char *path, bool (*visit)(void *context, const char *name), void *context);
/* Removes a file, or a folder of files, and follows no link. One that is absent is no error. */
int folder_remove(const char *path);

typedef struct {
    double free, total; /* in bytes, as df has them; infinite where the file system does not say */
    uint64_t device;
} disk_space;

/* A disk that can make no more files has nothing free. */
int disk_measure(const char *path, disk_space *space);

/* Such as "1.5 GiB". */
typedef struct {
    char text[32];
} size_text;
size_text size_format(double bytes);

#endif
