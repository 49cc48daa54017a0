/* The jobs that have been handed to Slurm. */
#ifndef CWENO_STORE_SUBMISSIONS_H
#define CWENO_STORE_SUBMISSIONS_H

#include "server/store/store.h"

int submissions_count(db *reader);
/* The Slurm id in the job's document, which outlasts its submission; 0 if there is none. */
int64_t submissions_last_id(db *reader, const char *job);
/* `slurm_id` is 0 while it is not known. The visit ends when `visit` returns false. */
void submissions_visit(db *reader, bool (*visit)(void *context, const char *job, int64_t slurm_id),
                       void *context);

/* Durable, since it must be known after any crash that sbatch may have been called. */
bool submissions_add(store *jobs, const char *job, failure *why);
/* `description` is JSON for the job's document. */
bool submissions_update(store *jobs, const char *job, int64_t slurm_id, const char *description,
                        failure *why);
bool submissions_remove(store *jobs, const char *job, failure *why);

#endif
