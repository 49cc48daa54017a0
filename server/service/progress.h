/* What is known only in memory: the progress of the jobs that an executor holds, and who waits for
 * a change. Its lock is never held while a disk is used, so polling never waits for one. */
#ifndef CWENO_SERVICE_PROGRESS_H
#define CWENO_SERVICE_PROGRESS_H

#include "server/store/jobs.h"

#include <pthread.h>

typedef struct progress_table progress_table;

progress_table *progress_table_create(void);
void progress_table_destroy(progress_table *table);

typedef struct {
    uint32_t ticks; /* grows with every report; 0 before the first */
    double time, eta_seconds;
    int64_t steps;
} live_progress;

/* While a job is held, something may be writing to its folder. */
bool progress_hold(progress_table *table, const char *id);
void progress_release(progress_table *table, const char *id);
/* False, and no ticks, if the job is not held. */
bool progress_read(progress_table *table, const char *id, live_progress *progress);
void progress_post(progress_table *table, const char *id, const run_report *report);
void progress_post_history(progress_table *table, const char *id, const double *history,
                           size_t count);
/* A copy to free(), or NULL. */
double *progress_history(progress_table *table, const char *id, size_t *count);
/* Brings a stored row up to date with `live`, which must have been read first. */
void progress_apply(job_row *row, const live_progress *live);

/* Subscribe, and then read the state: a change after that cuts the next wait short. */
typedef struct progress_waiter {
    const char *id; /* NULL to hear of every job's end */
    bool woken;
    pthread_cond_t wakeup;
    struct progress_waiter *next, **link;
} progress_waiter;

bool progress_subscribe(progress_table *table, progress_waiter *waiter, const char *id);
/* False once the deadline has passed. */
bool progress_wait(progress_table *table, progress_waiter *waiter, double deadline);
void progress_unsubscribe(progress_table *table, progress_waiter *waiter);
/* A NULL id wakes everyone. */
void progress_notify(progress_table *table, const char *id, bool ended);

#endif
