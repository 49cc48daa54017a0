/* The processes that run one job together. Every member calls these in the same order. */
#ifndef CWENO_JOB_TEAM_H
#define CWENO_JOB_TEAM_H

#include "cweno.h"

typedef struct {
    uint64_t offset; /* in the file */
    void *data;
    size_t size; /* in bytes; may be 0, and may exceed INT_MAX */
} file_piece;

typedef struct {
    cweno_team solver; /* its context serves the functions below too */
    /* From rank 0 to all. */
    void (*broadcast)(void *context, void *data, size_t size);
    /* Every member passes the same path and count, and pieces of its own that overlap no other's.
     * write() creates the file, which does not exist yet, and returns once it is on disk. Both
     * return 0, or an errno value; members may return different values. */
    int (*write)(void *context, const char *path, const file_piece *pieces, int count);
    int (*read)(void *context, const char *path, const file_piece *pieces, int count);
} job_team;

/* `cweno run` and `cweno node`; argv[0] is the command's name. `team` is NULL for one process.
 * Only rank 0 prints, and every member returns the same exit code. */
int command_run(int argc, char **argv, const job_team *team);
int command_node(int argc, char **argv, const job_team *team);

#endif
