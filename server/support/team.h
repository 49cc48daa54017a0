/* The processes that run one job together. Every member calls these in the same order. */
#ifndef CWENO_SUPPORT_TEAM_H
#define CWENO_SUPPORT_TEAM_H

#include "cweno.h"
#include "server/support/files.h"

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

/* ---- Agreement. With a NULL team, one process agrees with itself. ---- */

static inline bool team_leads(const job_team *team) { return !team || team->solver.rank == 0; }

static inline void team_broadcast(const job_team *team, void *data, size_t size) {
    if (team && size > 0)
        team->broadcast(team->solver.context, data, size);
}

static inline int team_max(const job_team *team, int value) {
    double largest = value;
    if (team)
        team->solver.max(team->solver.context, &largest, 1);
    return (int)largest;
}

static inline bool team_all(const job_team *team, bool holds) {
    return team_max(team, !holds) == 0 && holds;
}

/* Gives every member the leader's text. False if one has no memory for it. */
bool team_broadcast_text(const job_team *team, text_buffer *text);

#endif
