/* A failed message ends every rank, by MPI's default handler. A failed file operation is returned,
 * and the rank still takes part in the collective calls that follow, so that none is left waiting.
 * MPI counts in int, so everything is sent in portions. */
#include "server/runner/mpi_team.h"

#include <errno.h>
#include <fcntl.h>
#include <mpi.h>
#include <string.h>
#include <unistd.h>

enum { LARGEST_PORTION = 1 << 27 };

static int portion(size_t count, size_t done) {
    return count - done < LARGEST_PORTION ? (int)(count - done) : LARGEST_PORTION;
}

static void exchange(void *context, int to, const double *send, int from, double *receive,
                     size_t count) {
    (void)context;
    for (size_t done = 0; done < count; done += LARGEST_PORTION) {
        int length = portion(count, done);
        MPI_Sendrecv(to < 0 ? NULL : send + done, to < 0 ? 0 : length, MPI_DOUBLE,
                     to < 0 ? MPI_PROC_NULL : to, 0, from < 0 ? NULL : receive + done,
                     from < 0 ? 0 : length, MPI_DOUBLE, from < 0 ? MPI_PROC_NULL : from, 0,
                     MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }
}

static void reduce(MPI_Op operation, double *values, size_t count) {
    for (size_t done = 0; done < count; done += LARGEST_PORTION)
        MPI_Allreduce(MPI_IN_PLACE, values + done, portion(count, done), MPI_DOUBLE, operation,
                      MPI_COMM_WORLD);
}

static void maximum(void *context, double *values, size_t count) {
    (void)context;
    reduce(MPI_MAX, values, count);
}

static void sum(void *context, double *values, size_t count) {
    (void)context;
    reduce(MPI_SUM, values, count);
}

static void broadcast(void *context, void *data, size_t size) {
    (void)context;
    for (size_t done = 0; done < size; done += LARGEST_PORTION)
        MPI_Bcast((char *)data + done, portion(size, done), MPI_BYTE, 0, MPI_COMM_WORLD);
}

static int as_errno(int code) {
    static const struct {
        int mpi, posix;
    } causes[] = {
        {MPI_SUCCESS, 0},           {MPI_ERR_NO_SPACE, ENOSPC},     {MPI_ERR_QUOTA, EDQUOT},
        {MPI_ERR_ACCESS, EACCES},   {MPI_ERR_NO_SUCH_FILE, ENOENT}, {MPI_ERR_READ_ONLY, EROFS},
        {MPI_ERR_BAD_FILE, EINVAL}, {MPI_ERR_FILE_EXISTS, EEXIST},  {MPI_ERR_NO_MEM, ENOMEM},
    };
    int kind = MPI_ERR_IO;
    MPI_Error_class(code, &kind);
    for (size_t k = 0; k < sizeof causes / sizeof *causes; k++)
        if (causes[k].mpi == kind)
            return causes[k].posix;
    return EIO;
}

/* A piece is one long run of bytes, which gains nothing from collective buffering. */
static int transfer(MPI_File file, const file_piece *piece, bool writing) {
    for (size_t done = 0; done < piece->size;) {
        MPI_Offset offset = (MPI_Offset)piece->offset + (MPI_Offset)done;
        char *data = (char *)piece->data + done;
        int length = portion(piece->size, done), moved = 0;
        MPI_Status status;
        errno = 0;
        int code = writing ? MPI_File_write_at(file, offset, data, length, MPI_BYTE, &status)
                           : MPI_File_read_at(file, offset, data, length, MPI_BYTE, &status);
        int cause = errno;
        if (code == MPI_SUCCESS)
            MPI_Get_count(&status, MPI_BYTE, &moved);
        if (moved > 0) {
            done += (size_t)moved;
            continue;
        }
        /* Open MPI reports a full disk as a short count, then leaves the cause in errno. */
        if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG)
            return cause;
        return code == MPI_SUCCESS ? EIO : as_errno(code);
    }
    return 0;
}

/* ROMIO takes all before a path's first colon for the name of a file system, and other libraries
 * know no such prefix. So a folder with a colon is named by a descriptor, left in `*folder`. */
static file_path without_colons(const char *path, int *folder) {
    const char *name = strrchr(path, '/');
    file_path parent = path_parent(path);
    *folder = name && strchr(path, ':') ? open(parent.text, O_PATH | O_CLOEXEC) : -1;
    return *folder >= 0 ? path_format("/proc/self/fd/%d%s", *folder, name)
                        : path_format("%s", path);
}

static int use_plain_path(const char *path, const file_piece *pieces, int count, bool writing) {
    MPI_File file;
    int mode = writing ? MPI_MODE_CREATE | MPI_MODE_WRONLY : MPI_MODE_RDONLY;
    int failure = as_errno(MPI_File_open(MPI_COMM_WORLD, path, mode, MPI_INFO_NULL, &file));
    /* Closing is collective too, so a file that only some ranks could open stays open. */
    MPI_Allreduce(MPI_IN_PLACE, &failure, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    if (failure)
        return failure;
    for (int k = 0; k < count && !failure; k++)
        failure = transfer(file, &pieces[k], writing);
    int synced = writing ? as_errno(MPI_File_sync(file)) : 0;
    int closed = as_errno(MPI_File_close(&file));
    return failure ? failure : synced ? synced : closed;
}

static int use_file(const char *path, const file_piece *pieces, int count, bool writing) {
    int folder;
    file_path plain = without_colons(path, &folder);
    int failure = use_plain_path(plain.text, pieces, count, writing);
    if (folder >= 0)
        close(folder);
    return failure;
}

static int write_pieces(void *context, const char *path, const file_piece *pieces, int count) {
    (void)context;
    return use_file(path, pieces, count, true);
}

static int read_pieces(void *context, const char *path, const file_piece *pieces, int count) {
    (void)context;
    return use_file(path, pieces, count, false);
}

job_team mpi_team(void) {
    job_team team = {
        .solver = {.exchange = exchange, .max = maximum, .sum = sum},
        .broadcast = broadcast,
        .write = write_pieces,
        .read = read_pieces,
    };
    MPI_Comm_rank(MPI_COMM_WORLD, &team.solver.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &team.solver.size);
    return team;
}
