#include "server/queue/board.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool alarm_init(pthread_cond_t *alarm) {
    pthread_condattr_t attributes;
    if (pthread_condattr_init(&attributes) != 0)
        return false;
    bool made = pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC) == 0 &&
                pthread_cond_init(alarm, &attributes) == 0;
    pthread_condattr_destroy(&attributes);
    return made;
}

bool alarm_wait(pthread_cond_t *alarm, pthread_mutex_t *lock, double deadline) {
    double seconds, fraction = modf(fmin(deadline, INT32_MAX), &seconds);
    struct timespec until = {(time_t)seconds, (long)(fraction * 1e9)};
    return pthread_cond_timedwait(alarm, lock, &until) == 0;
}

typedef struct entry {
    char id[JOB_ID_SIZE];
    board_progress progress;
    double *history;
    size_t history_count;
    struct entry *next;
} entry;

struct board {
    pthread_mutex_t lock;
    entry *entries;
    board_waiter *waiters;
    uint32_t ticks;
};

board *board_create(void) {
    board *news = malloc(sizeof *news);
    if (news)
        *news = (board){.lock = PTHREAD_MUTEX_INITIALIZER};
    return news;
}

void board_destroy(board *news) {
    while (news && news->entries)
        board_release(news, news->entries->id);
    free(news);
}

/* ---- Held jobs ---- */

/* Takes the lock. Returns the link that leads to the job, or to NULL. */
static entry **lock_entry(board *news, const char *id) {
    pthread_mutex_lock(&news->lock);
    entry **link = &news->entries;
    while (*link && strcmp((*link)->id, id) != 0)
        link = &(*link)->next;
    return link;
}

bool board_hold(board *news, const char *id) {
    entry *held = calloc(1, sizeof *held);
    if (!held)
        return false;
    snprintf(held->id, sizeof held->id, "%s", id);
    pthread_mutex_lock(&news->lock);
    held->next = news->entries;
    news->entries = held;
    pthread_mutex_unlock(&news->lock);
    return true;
}

void board_release(board *news, const char *id) {
    entry **link = lock_entry(news, id), *held = *link;
    if (held)
        *link = held->next;
    pthread_mutex_unlock(&news->lock);
    if (held)
        free(held->history);
    free(held);
}

bool board_read(board *news, const char *id, board_progress *progress) {
    const entry *held = *lock_entry(news, id);
    *progress = held ? held->progress : (board_progress){0};
    pthread_mutex_unlock(&news->lock);
    return held != NULL;
}

void board_post(board *news, const char *id, const run_report *report) {
    entry *held = *lock_entry(news, id);
    news->ticks = news->ticks % UINT32_MAX + 1;
    if (held)
        held->progress = (board_progress){.ticks = news->ticks,
                                          .time = report->time,
                                          .eta_seconds = report->eta_seconds,
                                          .steps = report->steps};
    pthread_mutex_unlock(&news->lock);
    board_wake(news, id, false);
}

/* Rows are only ever appended. If memory runs out, readers get the rows of the last post. */
void board_post_history(board *news, const char *id, const double *history, size_t count) {
    entry *held = *lock_entry(news, id);
    size_t known = held ? held->history_count : count;
    double *grown = count > known ? realloc(held->history, count * sizeof *grown) : NULL;
    if (grown) {
        memcpy(grown + known, history + known, (count - known) * sizeof *grown);
        held->history = grown;
        held->history_count = count;
    }
    pthread_mutex_unlock(&news->lock);
}

double *board_history(board *news, const char *id, size_t *count) {
    const entry *held = *lock_entry(news, id);
    *count = held ? held->history_count : 0;
    double *copy = *count > 0 ? malloc(*count * sizeof *copy) : NULL;
    if (copy)
        memcpy(copy, held->history, *count * sizeof *copy);
    pthread_mutex_unlock(&news->lock);
    return copy;
}

/* ---- Waiting ---- */

bool board_enlist(board *news, board_waiter *waiter, const char *id) {
    *waiter = (board_waiter){.id = id, .link = &news->waiters};
    if (!alarm_init(&waiter->alarm))
        return false;
    pthread_mutex_lock(&news->lock);
    waiter->next = news->waiters;
    if (waiter->next)
        waiter->next->link = &waiter->next;
    news->waiters = waiter;
    pthread_mutex_unlock(&news->lock);
    return true;
}

bool board_sleep(board *news, board_waiter *waiter, double deadline) {
    pthread_mutex_lock(&news->lock);
    while (!waiter->woken && alarm_wait(&waiter->alarm, &news->lock, deadline))
        continue;
    bool woken = waiter->woken;
    waiter->woken = false;
    pthread_mutex_unlock(&news->lock);
    return woken;
}

void board_dismiss(board *news, board_waiter *waiter) {
    pthread_mutex_lock(&news->lock);
    *waiter->link = waiter->next;
    if (waiter->next)
        waiter->next->link = waiter->link;
    pthread_mutex_unlock(&news->lock);
    pthread_cond_destroy(&waiter->alarm);
}

void board_wake(board *news, const char *id, bool ended) {
    pthread_mutex_lock(&news->lock);
    for (board_waiter *waiter = news->waiters; waiter; waiter = waiter->next)
        if (!id || (waiter->id ? strcmp(waiter->id, id) == 0 : ended)) {
            waiter->woken = true;
            pthread_cond_signal(&waiter->alarm);
        }
    pthread_mutex_unlock(&news->lock);
}
