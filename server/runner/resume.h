#ifndef CWENO_RUNNER_RESUME_H
#define CWENO_RUNNER_RESUME_H

#include "server/support/team.h"

typedef struct {
    int frame_count;  /* listed frames up to the solver's time */
    int history_rows; /* that those frames hold */
} resume_place;

/* Collective within `team`, which may be NULL. Creates a solver at the latest sound checkpoint or
 * frame in `folder`. What is damaged is passed over, so that the run writes it again. With nothing
 * to resume from, or a NULL folder, the solver starts from the initial data. */
cweno_solver *resume_solver(const cweno_problem *problem, cweno_options options, const char *folder,
                            const job_team *team, resume_place *place, cweno_error *error);

/* The same from one file with the whole history. `sharing` is the team, or NULL if every member is
 * to solve the whole grid. */
cweno_solver *resume_from_file(const cweno_problem *problem, cweno_options options,
                               const char *folder, int index, const job_team *team,
                               const job_team *sharing, cweno_error *error);

#endif
