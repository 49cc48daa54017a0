/* How jobs are run. Messages name these flags. For a limit, 0 is none. */
#ifndef CWENO_EXECUTORS_SETTINGS_H
#define CWENO_EXECUTORS_SETTINGS_H

#include <stdint.h>

/* NULL and 0 leave the choice to Slurm. */
typedef struct {
    const char *shared_folder; /* --slurm-shared: frames go here, and every node sees it */
    const char *partition;     /* --slurm-partition */
    const char *account;       /* --slurm-account */
    const char *program;       /* --slurm-program: cweno on the nodes; NULL for this program */
    const char *mpi_program;   /* --slurm-mpi-program; NULL for cweno-mpi beside `program` */
    const char *launcher;      /* --slurm-launcher: shell text that starts the ranks */
    int cpus;                  /* --slurm-cpus: the most for one task */
    int64_t memory_bytes;      /* --slurm-memory: for one task; 0 for the job's estimate */
    double time_seconds;       /* --slurm-time: the longest time limit to ask for; 0 for any */
    int max_jobs;              /* --slurm-max-jobs: handed to Slurm at one time */
    double poll_seconds;       /* --slurm-poll */
} slurm_settings;

typedef struct {
    int workers;               /* --workers; 0 for the usable cores */
    int threads;               /* --threads; 0 for the usable cores */
    int64_t max_memory_bytes;  /* --max-memory: of running jobs together */
    double max_run_seconds;    /* --max-run-time: of one job, over all its turns */
    double checkpoint_seconds; /* --checkpoint-interval; 0 for none on a timer */
    double slice_seconds;      /* --time-slice: before small jobs get a turn; 0 for never */
    slurm_settings slurm;
} executor_settings;

#endif
