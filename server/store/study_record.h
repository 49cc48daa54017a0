/* A study as the store gives it. */
#ifndef CWENO_STUDY_RECORD_H
#define CWENO_STUDY_RECORD_H

#include "server/store/job.h"

typedef struct {
    char job_id[JOB_ID_SIZE]; /* "" if it was refused */
    bool deleted;             /* its job was deleted alone */
    job_status status;        /* JOB_FAILED if refused, JOB_CANCELLED if deleted */
    double progress;
    int frame_count;
    char *values, *problem; /* as submitted; `problem` is NULL unless it was refused */
    char *summary, *error;  /* JSON as in the job document, or NULL */
} study_member;

typedef struct {
    char id[JOB_ID_SIZE];
    char *kind, *name;
    /* Queued until a member starts, and running until all have ended. Then cancelled if the study
     * was, succeeded if any member did, and failed otherwise. */
    job_status status;
    int64_t created_ms, finished_ms; /* since 1970; 0 for not yet */
    int member_count;
    int counts[JOB_STATUSES]; /* of members */
    char *request;            /* this and `members` are NULL unless asked for */
    study_member *members;
    /* With a tolerance, once it has ended: the job that met it, and a sentence. Else NULL. */
    char *best, *outcome;
} study_record;

/* Accepts a record that is all zeros. */
void study_record_free(study_record *study);

#endif
