/* The Slurm executor's state. One thread owns it; `woken` and `withdrawn` are shared, under the
 * host's lock, and so is the atomic. */
#ifndef CWENO_EXECUTORS_SLURM_CLUSTER_H
#define CWENO_EXECUTORS_SLURM_CLUSTER_H

#include "server/executors/executor.h"
#include "server/executors/slurm/client.h"

/* A job that Slurm has, or may have. It has a row in `submissions`, and is held at the host. */
typedef struct submission {
    slurm_job seen;    /* as last recorded; `slurm_id` is 0 until it is known */
    char *refusal;     /* sbatch's words, until squeue has shown that the controller was there */
    bool sbatch_alive; /* just before the last squeue */
    bool cancel_sent;
    run_report recorded; /* the last of the node's reports that was stored, without its texts */
    double completed_at; /* on the clock: when it was first seen to have ended without a report */
    struct submission *next;
} submission;

typedef struct {
    const executor_host *host;
    slurm_client client;
    pthread_t thread;
    pthread_cond_t wakeup;
    bool started, woken, withdrawn;
    submission *submissions;
    int count;
    atomic_int folder_error; /* errno of the last try to write a job's folder, while jobs wait */
    bool away;               /* the controller did not answer */
} cluster;

/* These take the host's lock themselves. */

/* Stores what Slurm says of the job, if that is news. */
void submission_note(cluster *self, submission *item, const slurm_job *seen);
/* Brings the job up to date with `listed`, or with its absence from the listing if that is NULL,
 * and with its node's report. Returns whether Slurm is done with it. */
bool submission_follow(cluster *self, submission *item, const slurm_job *listed);

#endif
