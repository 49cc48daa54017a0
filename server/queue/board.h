/* What is known only in memory: the progress of the jobs that an executor holds, and who waits for
 * news. Its lock is never held while a disk is used, so polling never waits for one. */
#ifndef CWENO_BOARD_H
#define CWENO_BOARD_H

#include "server/store/report.h"

#include <pthread.h>

/* A condition variable that waits by clock_seconds(). */
bool alarm_init(pthread_cond_t *alarm);
/* False once the deadline has passed. */
bool alarm_wait(pthread_cond_t *alarm, pthread_mutex_t *lock, double deadline);

typedef struct board board;

board *board_create(void);
void board_destroy(board *news);

typedef struct {
    uint32_t ticks; /* grows with every report; 0 before the first */
    double time, eta_seconds;
    int64_t steps;
} board_progress;

/* While a job is held, something may be writing to its folder. */
bool board_hold(board *news, const char *id);
void board_release(board *news, const char *id);
/* False, and no ticks, if the job is not held. */
bool board_read(board *news, const char *id, board_progress *progress);
void board_post(board *news, const char *id, const run_report *report);
void board_post_history(board *news, const char *id, const double *history, size_t count);
/* A copy to free(), or NULL. */
double *board_history(board *news, const char *id, size_t *count);

/* Enlist, and then read the state: a change after that cuts the next sleep short. */
typedef struct board_waiter {
    const char *id; /* NULL to hear of every job's end */
    bool woken;
    pthread_cond_t alarm;
    struct board_waiter *next, **link;
} board_waiter;

bool board_enlist(board *news, board_waiter *waiter, const char *id);
/* False once the deadline has passed. */
bool board_sleep(board *news, board_waiter *waiter, double deadline);
void board_dismiss(board *news, board_waiter *waiter);
/* A NULL id wakes everyone. */
void board_wake(board *news, const char *id, bool ended);

#endif
