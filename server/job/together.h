/* Agreement within a team. With a NULL team, one process agrees with itself. */
#ifndef CWENO_TOGETHER_H
#define CWENO_TOGETHER_H

#include "server/job/team.h"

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

#endif
