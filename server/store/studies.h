/* The rows of studies. Triggers keep a study's status in step with its jobs. These functions leave
 * their errors in the connection. */
#ifndef CWENO_STORE_STUDIES_H
#define CWENO_STORE_STUDIES_H

#include "server/store/jobs.h"
#include "server/store/study_record.h"

/* False if there is no such study. Release `study` in either case. */
bool studies_find(db *reader, const char *id, bool with_members, study_record *study);
bool studies_status(db *reader, const char *id, job_status *status);
/* Newest first, from below `before`. Read it with studies_next(). */
sqlite3_stmt *studies_page(db *reader, job_status status, int64_t before);
bool studies_next(db *reader, sqlite3_stmt *page, int64_t *seq, study_record *study);
/* Whether the key is known; then `same` says whether it came with this request. */
bool studies_by_key(db *reader, const char *key, const char *request, char id[JOB_ID_SIZE],
                    bool *same);
/* With `active`, only those that have not ended. */
void studies_jobs(db *reader, const char *id, bool active, id_list *list);
/* A batch of them. */
void studies_ended_before(db *reader, int64_t milliseconds, id_list *list);

/* Returns the study's row number. Add every member, and then call studies_complete(). */
int64_t studies_insert(db *writer, const char *id, const char *key, const char *kind,
                       const char *name, const char *request);
/* One of `job_id` and `problem` is NULL. */
void studies_add_member(db *writer, int64_t study, int position, const char *job_id,
                        const char *problem, const char *values);
void studies_complete(db *writer, int64_t study);
/* An open study gains jobs, and ends only when it is closed: as succeeded if it has a `best`. */
void studies_open(db *writer, int64_t study);
void studies_close(db *writer, const char *id, const char *best, const char *outcome);
/* 0 unless the study is open and has not been cancelled. */
int64_t studies_open_row(db *reader, const char *id);
/* Those that are open, and whose jobs have all ended. */
void studies_between_jobs(db *reader, id_list *list);
/* Its jobs are left to the caller. */
void studies_mark_cancelled(db *writer, const char *id);
/* With its jobs. */
void studies_erase(db *writer, const char *id);

#endif
