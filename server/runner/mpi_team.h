/* The ranks of MPI_COMM_WORLD as a job's team. */
#ifndef CWENO_RUNNER_MPI_TEAM_H
#define CWENO_RUNNER_MPI_TEAM_H

#include "server/support/team.h"

/* Call after MPI_Init. Only the thread that did so may use the team. */
job_team mpi_team(void);

#endif
