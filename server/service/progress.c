#include "server/service/progress.h"
#include "server/support/threads.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct entry {
    char id[JOB_ID_SIZE];
    live_progress progress;
    double *history;
    size_t history_count;
    struct entry *next;
} entry;

struct progress_table {
    pthread_mutex_t lock;
    entry *entries;
    progress_waiter *waiters;
    uint32_t ticks;
};

progress_table *progress_table_create(void) {
    progress_table *table = malloc(sizeof *table);
    if (table)
        *table = (progress_table){.lock = PTHREAD_MUTEX_INITIALIZER};
    return table;
}

void progress_table_destroy(progress_table *table) {
    while (table && table->entries)
        progress_release(table, table->entries->id);
    free(table);
}

/* ---- Held jobs ---- */

/* Takes the lock. Returns the link that leads to the job, or to NULL. */
static entry **lock_entry(progress_table *table, const char *id) {
    pthread_mutex_lock(&table->lock);
    entry **link = &table->entries;
    while (*link && strcmp((*link)->id, id) != 0)
        link = &(*link)->next;
    return link;
}

bool progress_hold(progress_table *table, const char *id) {
    entry *held = calloc(1, sizeof *held);
    if (!held)
        return false;
    snprintf(held->id, sizeof held->id, "%s", id);
    pthread_mutex_lock(&table->lock);
    held->next = table->entries;
    table->entries = held;
    pthread_mutex_unlock(&table->lock);
    return true;
}

void progress_release(progress_table *table, const char *id) {
    entry **link = lock_entry(table, id), *held = *link;
    if (held)
        *link = held->next;
    pthread_mutex_unlock(&table->lock);
    if (held)
        free(held->history);
    free(held);
}

bool progress_read(progress_table *table, const char *id, live_progress *progress) {
    const entry *held = *lock_entry(table, id);
    *progress = held ? held->progress : (live_progress){0};
    pthread_mutex_unlock(&table->lock);
    return held != NULL;
}

void progress_post(progress_table *table, const char *id, const run_report *report) {
    entry *held = *lock_entry(table, id);
    table->ticks = table->ticks % UINT32_MAX + 1;
    if (held)
        held->progress = (live_progress){.ticks = table->ticks,
                                         .time = report->time,
                                         .eta_seconds = report->eta_seconds,
                                         .steps = report->steps};
    pthread_mutex_unlock(&table->lock);
    progress_notify(table, id, false);
}

/* Rows are only ever appended. If memory runs out, readers get the rows of the last post. */
void progress_post_history(progress_table *table, const char *id, const double *history,
                           size_t count) {
    entry *held = *lock_entry(table, id);
    size_t known = held ? held->history_count : count;
    double *grown = count > known ? realloc(held->history, count * sizeof *grown) : NULL;
    if (grown) {
        memcpy(grown + known, history + known, (count - known) * sizeof *grown);
        held->history = grown;
        held->history_count = count;
    }
    pthread_mutex_unlock(&table->lock);
}

double *progress_history(progress_table *table, const char *id, size_t *count) {
    const entry *held = *lock_entry(table, id);
    *count = held ? held->history_count : 0;
    double *copy = *count > 0 ? malloc(*count * sizeof *copy) : NULL;
    if (copy)
        memcpy(copy, held->history, *count * sizeof *copy);
    pthread_mutex_unlock(&table->lock);
    return copy;
}

/* A job leaves the table only after its row is written. So if the table is read first, what the two
 * give together never goes back in time. */
void progress_apply(job_row *row, const live_progress *live) {
    if (row->view.status != JOB_RUNNING || live->ticks == 0)
        return;
    row->view.eta_seconds = live->eta_seconds;
    if (live->steps >= row->view.steps) {
        row->view.time = live->time;
        row->view.steps = live->steps;
    }
}

/* ---- Waiting ---- */

bool progress_subscribe(progress_table *table, progress_waiter *waiter, const char *id) {
    *waiter = (progress_waiter){.id = id, .link = &table->waiters};
    if (!condition_init(&waiter->wakeup))
        return false;
    pthread_mutex_lock(&table->lock);
    waiter->next = table->waiters;
    if (waiter->next)
        waiter->next->link = &waiter->next;
    table->waiters = waiter;
    pthread_mutex_unlock(&table->lock);
    return true;
}

bool progress_wait(progress_table *table, progress_waiter *waiter, double deadline) {
    pthread_mutex_lock(&table->lock);
    while (!waiter->woken && condition_wait(&waiter->wakeup, &table->lock, deadline))
        continue;
    bool woken = waiter->woken;
    waiter->woken = false;
    pthread_mutex_unlock(&table->lock);
    return woken;
}

void progress_unsubscribe(progress_table *table, progress_waiter *waiter) {
    pthread_mutex_lock(&table->lock);
    *waiter->link = waiter->next;
    if (waiter->next)
        waiter->next->link = waiter->link;
    pthread_mutex_unlock(&table->lock);
    pthread_cond_destroy(&waiter->wakeup);
}

void progress_notify(progress_table *table, const char *id, bool ended) {
    pthread_mutex_lock(&table->lock);
    for (progress_waiter *waiter = table->waiters; waiter; waiter = waiter->next)
        if (!id || (waiter->id ? strcmp(waiter->id, id) == 0 : ended)) {
            waiter->woken = true;
            pthread_cond_signal(&waiter->wakeup);
        }
    pthread_mutex_unlock(&table->lock);
}
