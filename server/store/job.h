/* A job's id and status. */
#ifndef CWENO_STORE_JOB_H
#define CWENO_STORE_JOB_H

#include <stdbool.h>
#include <stdint.h>

/* Ids of jobs and studies are 16 random lower-case hexadecimal digits. */
enum { JOB_ID_LENGTH = 16, JOB_ID_SIZE = JOB_ID_LENGTH + 1 };

/* These numbers are stored. */
typedef enum {
    JOB_ANY = -1, /* as a filter */
    JOB_QUEUED,
    JOB_RUNNING,
    JOB_SUCCEEDED,
    JOB_FAILED,
    JOB_CANCELLED,
    JOB_STATUSES
} job_status;

static inline bool job_has_ended(job_status status) { return status >= JOB_SUCCEEDED; }
const char *job_status_name(job_status status);
bool job_status_parse(const char *name, job_status *status);

bool job_id_create(char id[JOB_ID_SIZE]);
bool job_id_is_valid(const char *id);

#endif
