/* The rows of jobs. Functions that take a `db` leave their errors in it. Text in a row that they
 * return lasts until the next call on that connection. */
#ifndef CWENO_STORE_JOBS_H
#define CWENO_STORE_JOBS_H

#include "server/store/arrays.h"
#include "server/store/document.h"
#include "server/store/report.h"
#include "server/store/store.h"

/* An SQL NULL becomes "". */
void copy_id(char id[JOB_ID_SIZE], sqlite3_stmt *row, int column);

typedef struct {
    char (*ids)[JOB_ID_SIZE];
    int count, capacity;
} id_list;

/* Appends the first column of every row. Release the list with free(list.ids). */
void id_list_fill(id_list *list, db *connection, sqlite3_stmt *query);

/* ---- Reading ---- */

typedef struct {
    int64_t seq, revision;
    bool in_slurm;
    job_view view; /* without `eta_seconds` and `waiting_reason` */
} job_row;

/* Without `whole`, the view has no text and no frame times. False if there is no such job. */
bool jobs_find(db *reader, const char *id, bool whole, job_row *row);
/* Newest first, from below `before`; `members` includes those of studies. Read it with jobs_next().
 */
sqlite3_stmt *jobs_page(db *reader, job_status status, bool members, int64_t before);
bool jobs_next(db *reader, sqlite3_stmt *page, job_row *row);
/* Packed, to free(). NULL if there is no such job. */
char *jobs_spec(db *reader, const char *id);
/* Whether the key is known. */
bool jobs_by_key(db *reader, const char *key, char id[JOB_ID_SIZE]);

typedef struct {
    int64_t jobs[JOB_STATUSES];
    int64_t bytes;     /* of all jobs' folders, measured or set aside */
    int64_t set_aside; /* the part of that for jobs which have not ended */
} job_totals;

job_totals jobs_totals(db *reader);
/* The jobs' folders, their arrays, and the pages of the database that are in use. */
int64_t jobs_disk_used(db *reader);
/* What is set aside for a job, and the number of frames that it is for. */
bool jobs_disk_plan(db *reader, const char *id, int64_t *bytes, int *frames);

/* A job that waits for its turn. */
typedef struct {
    char id[JOB_ID_SIZE];
    int64_t seq, memory, saved_steps;
    double work;
    int crashes;
} job_ticket;

/* The oldest that has not been handed to Slurm. */
bool jobs_oldest_queued(db *reader, job_ticket *ticket);
/* The one with the least work left, among those with fewer than `crashes`. */
bool jobs_smallest_queued(db *reader, int crashes, job_ticket *ticket);
/* One with at least `crashes`. */
bool jobs_crashed_queued(db *reader, int crashes, job_ticket *ticket);
/* What a run starts from. Release it with report_free(). */
bool jobs_report(db *reader, const char *id, run_report *report);

/* Running jobs that have not been handed to Slurm. */
void jobs_running(db *reader, id_list *list);
void jobs_untidy(db *reader, id_list *list);
/* Those that version 1.0 stored with large arrays in their text. This reads every spec. */
void jobs_unpacked(db *reader, id_list *list);
/* A batch of those outside studies. */
void jobs_ended_before(db *reader, int64_t milliseconds, id_list *list);

/* ---- Writing ---- */

/* The disk to set aside for a job's folder until it ends. */
int64_t jobs_disk_needed(const spec *job_spec);

/* A new job's rows. Making them is slow for a large spec, so it is done before the transaction. */
typedef struct {
    char id[JOB_ID_SIZE];
    char *name, *brief, *warnings;
    char *packed; /* NULL where it equals `brief` */
    array_hold *arrays;
    double *frame_times;
    int frame_count;
    const char *method_reason; /* the solver's, which lasts */
    double end_time, work;
    int64_t memory, bytes;
} job_draft;

/* Stores the spec's arrays. Call job_draft_free() whether or not it works. */
bool job_draft_make(job_draft *draft, const spec *job_spec, array_folder *arrays, failure *why);
void job_draft_free(job_draft *draft);
/* `key` may be NULL, and `study` 0. */
void jobs_insert(db *writer, const job_draft *draft, const char *key, int64_t study);
/* Replaces the stored form of a job's spec. */
void jobs_set_packed(db *writer, const char *id, const char *packed, const array_hold *arrays);
/* Does nothing to a job that has ended. */
void jobs_cancel(db *writer, const char *id, double time, int64_t steps);

/* These return the number of jobs changed, which is 0 for one that has ended, or -1. */
int jobs_start(store *jobs, const char *id, failure *why);
/* `bytes` is the size of a tidy folder, or negative. `work` is what remains, or negative. */
int jobs_record(store *jobs, const char *id, const run_report *report, int64_t bytes, double work,
                failure *why);
/* Queues a job again after a run that left no word. Sets the crashes since its last progress. */
int jobs_count_crash(store *jobs, const char *id, int *crashes, failure *why);

/* These apply to jobs of any status. */
int jobs_set_tidy(store *jobs, const char *id, int64_t bytes, failure *why);
void jobs_delete(db *writer, const char *id);

#endif
