/* Slurm's side of the executor: sbatch, squeue and scancel, and what their answers mean. Nothing
 * from a spec gets here but numbers. */
#ifndef CWENO_EXECUTORS_SLURM_CLIENT_H
#define CWENO_EXECUTORS_SLURM_CLIENT_H

#include "server/executors/settings.h"
#include "server/store/job.h"
#include "server/support/failure.h"
#include "server/support/files.h"

#include <stdatomic.h>

#define SLURM_LOG_FILE "slurm.log"

typedef struct {
    const executor_settings *settings;
    file_path program, mpi_program;
    char prefix[32]; /* of the names of this store's jobs; the job's id follows it */
    const atomic_bool *stop;
} slurm_client;

bool slurm_client_start(slurm_client *client, const executor_settings *settings,
                        const char *identity, const atomic_bool *stop, failure *why);

/* ---- Submitting ---- */

typedef struct {
    int ranks, cpus; /* `cpus` is for each rank */
    int64_t megabytes_per_cpu, minutes;
} slurm_request;

slurm_request slurm_size_job(const executor_settings *settings, int ranks, double cells,
                             double cell_updates, double memory_bytes);

typedef enum {
    SUBMIT_ACCEPTED,
    SUBMIT_REFUSED, /* for a reason that waiting would not mend */
    SUBMIT_UNSURE   /* it is worth trying again, if the controller does not have the job */
} slurm_answer;

slurm_answer slurm_submit(const slurm_client *client, const char *job_id, const char *folder,
                          const slurm_request *request, int64_t *slurm_id, text_buffer *reason);
/* Whether an sbatch for this folder is still alive, as after the death of the daemon. */
bool slurm_is_submitting(const char *folder);

/* ---- Watching ---- */

typedef enum {
    SLURM_WAITING,
    SLURM_ACTIVE,
    SLURM_ENDING, /* its processes may still be writing */
    /* The rest are final. */
    SLURM_COMPLETED,
    SLURM_FAILED,
    SLURM_CANCELLED,
    SLURM_PREEMPTED,
    SLURM_NODE_LOST,
    SLURM_TIMED_OUT,
    SLURM_OUT_OF_MEMORY
} slurm_phase;

typedef struct {
    char job_id[JOB_ID_SIZE];
    int64_t slurm_id;
    slurm_phase phase;
    char state[32], reason[160]; /* in Slurm's words; the reason is "" if it gives none */
    bool wanted;                 /* for the caller to mark */
} slurm_job;

/* Sorted by job id, and then by Slurm's id. Release it with free(listing.jobs). */
typedef struct {
    slurm_job *jobs;
    size_t count;
} slurm_listing;

/* This store's jobs, ended ones too for as long as the controller remembers them. */
bool slurm_list(const slurm_client *client, slurm_listing *listing, text_buffer *reason);
/* Reads squeue's output. False if memory runs out. */
bool slurm_parse_listing(const char *text, const char *prefix, slurm_listing *listing);

/* `ids` is a list of Slurm's ids, each followed by a space. */
bool slurm_cancel(const slurm_client *client, const char *ids, text_buffer *reason);

#endif
