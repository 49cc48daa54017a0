#include "server/support/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

file_path path_format(const char *format, ...) {
    file_path path;
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(path.text, sizeof path.text, format, arguments);
    va_end(arguments);
    if (length < 0 || (size_t)length >= sizeof path.text)
        path.text[0] = '\0';
    return path;
}

file_path path_join(const char *folder, const char *name) {
    return *folder ? path_format("%s/%s", folder, name) : (file_path){""};
}

file_path path_parent(const char *path) {
    size_t length = strlen(path);
    while (length > 1 && path[length - 1] == '/')
        length--;
    while (length > 0 && path[length - 1] != '/')
        length--;
    return length == 0 ? path_format(".")
                       : path_format("%.*s", (int)(length > 1 ? length - 1 : 1), path);
}

bool path_ends_with(const char *path, const char *ending) {
    size_t length = strlen(path), tail = strlen(ending);
    return length >= tail && strcmp(path + length - tail, ending) == 0;
}

/* A network file system may report a failed write only on close. */
static int close_after(int file, int error) {
    if (close(file) != 0 && !error)
        return errno;
    return error;
}

int file_write_all(int file, const void *data, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t count = write(file, (const char *)data + done, size - done);
        if (count < 0 && errno != EINTR)
            return errno;
        done += count > 0 ? (size_t)count : 0;
    }
    return 0;
}

int file_write_pieces(const char *path, const file_piece *pieces, int count) {
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (file < 0)
        return errno;
    int error = 0;
    for (int i = 0; i < count && !error; i++)
        error = lseek(file, (off_t)pieces[i].offset, SEEK_SET) < 0
                    ? errno
                    : file_write_all(file, pieces[i].data, pieces[i].size);
#ifdef SYNC_FILE_RANGE_WRITE
    /* Only a hint. It lets the syncs of several files share one commit of the journal. */
    (void)sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WRITE);
#endif
    return close_after(file, error);
}

static int read_piece(int file, const file_piece *piece) {
    for (size_t done = 0; done < piece->size;) {
        ssize_t count = pread(file, (char *)piece->data + done, piece->size - done,
                              (off_t)(piece->offset + done));
        if (count == 0)
            return ENODATA;
        if (count < 0 && errno != EINTR)
            return errno;
        done += count > 0 ? (size_t)count : 0;
    }
    return 0;
}

int file_read_pieces(const char *path, const file_piece *pieces, int count) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return errno;
    int error = 0;
    for (int i = 0; i < count && !error; i++)
        error = read_piece(file, &pieces[i]);
    return close_after(file, error);
}

int file_read_stream(int file, text_buffer *out) {
    enum { CHUNK = 16384 };
    for (;;) {
        char *room = text_reserve(out, CHUNK);
        if (!room)
            return ENOMEM;
        ssize_t count = read(file, room, CHUNK);
        if (count < 0 && errno != EINTR)
            return errno;
        text_commit(out, count > 0 ? (size_t)count : 0);
        if (count == 0)
            return 0;
    }
}

int file_read_text(const char *path, text_buffer *out) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    return file < 0 ? errno : close_after(file, file_read_stream(file, out));
}

int file_sync(const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return errno;
    /* Some file systems have nothing to sync in a folder, and say so with EINVAL. */
    return close_after(file, fsync(file) == 0 || errno == EINVAL ? 0 : errno);
}

int file_replace(const char *path, const void *data, size_t size, bool durable) {
    file_path draft = path_format("%s.tmp", path);
    int error = file_write_pieces(draft.text, &(file_piece){0, (void *)data, size}, 1);
    if (!error && durable)
        error = file_sync(draft.text);
    if (!error && rename(draft.text, path) != 0)
        error = errno;
    if (error) {
        unlink(draft.text);
        return error;
    }
    file_path parent = path_parent(path);
    return durable ? file_sync(parent.text) : 0;
}

int file_lock(const char *path, int *file) {
    *file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (*file < 0)
        return errno;
    if (flock(*file, LOCK_EX | LOCK_NB) == 0)
        return 0;
    int error = close_after(*file, errno);
    *file = -1;
    return error;
}

static int create_one_folder(const char *path, unsigned mode) {
    if (mkdir(path, mode) == 0) {
        file_path parent = path_parent(path);
        int error = file_sync(parent.text);
        return error == EACCES ? 0 : error;
    }
    int error = errno;
    struct stat status;
    if (stat(path, &status) == 0)
        return S_ISDIR(status.st_mode) ? 0 : ENOTDIR;
    return error;
}

int folder_create(const char *path, unsigned mode) {
    int error = create_one_folder(path, mode);
    if (error != ENOENT || !*path)
        return error;
    for (const char *end = strchr(path + 1, '/'); end && end[1]; end = strchr(end + 1, '/')) {
        file_path parent = path_format("%.*s", (int)(end - path), path);
        error = create_one_folder(parent.text, 0777);
        if (error)
            return error;
    }
    return create_one_folder(path, mode);
}

int folder_visit(const char *path, bool (*visit)(void *context, const char *name), void *context) {
    DIR *folder = opendir(path);
    if (!folder)
        return errno;
    int error = 0;
    for (bool going = true; going;) {
        errno = 0;
        const struct dirent *entry = readdir(folder);
        if (!entry) {
            error = errno;
            break;
        }
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            going = visit(context, entry->d_name);
    }
    closedir(folder);
    return error;
}

static bool remove_entry(void *folder, const char *name) {
    file_path path = path_join(folder, name);
    unlink(path.text); /* rmdir() reports what is left */
    return true;
}

int folder_remove(const char *path) {
    struct stat status;
    if (lstat(path, &status) != 0)
        return errno == ENOENT ? 0 : errno;
    if (S_ISDIR(status.st_mode))
        (void)folder_visit(path, remove_entry, (void *)path);
    return remove(path) == 0 || errno == ENOENT ? 0 : errno;
}

int disk_measure(const char *path, disk_space *space) {
    *space = (disk_space){0};
    struct statvfs disk;
    struct stat status;
    if (statvfs(path, &disk) != 0 || stat(path, &status) != 0)
        return errno;
    double block = (double)disk.f_frsize;
    space->device = status.st_dev;
    space->total = disk.f_blocks ? block * (double)disk.f_blocks : INFINITY;
    /* Also for root: f_bfree counts blocks that ext4 keeps from everyone. */
    if (disk.f_files == 0 || disk.f_favail > 0)
        space->free = disk.f_blocks ? block * (double)disk.f_bavail : INFINITY;
    return 0;
}

size_text size_format(double bytes) {
    static const char *const units[] = {"bytes", "KiB", "MiB", "GiB", "TiB", "PiB"};
    size_t unit = 0;
    for (; bytes >= 1024 && unit + 1 < sizeof units / sizeof *units; unit++)
        bytes /= 1024;
    size_text size;
    snprintf(size.text, sizeof size.text, "%.4g %s", bytes, units[unit]);
    return size;
}
