/* The local executor: worker threads that take jobs from the store.
 *
 * Jobs start oldest first. So that a long one cannot hold up small ones, a worker's time is cut
 * into turns of one time slice. When a turn is over and a much smaller job waits, the running job
 * is checkpointed and queued again, and the worker gives an express turn to the smallest jobs. The
 * turn after that goes to the oldest job again, so neither kind starves.
 *
 * All but the atomics is guarded by the host's lock. */
#include "server/executors/executor.h"
#include "server/runner/runner.h"
#include "server/support/clock.h"
#include "server/support/log.h"
#include "server/support/machine.h"
#include "server/support/threads.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    SMALLER = 4,        /* times less work than the job that it overtakes */
    TURN_PER_PAUSE = 5, /* a turn lasts at least this many times what a pause costs */
    NICENESS = 10,      /* so that requests are answered before the solver's next step */
    /* With several jobs running, a crash counts against all. One that has a single try left runs
     * alone, so only a job that crashes by itself is failed. */
    CRASHES_TO_RUN_ALONE = MAX_CRASHES - 1
};

static const double RETRY_SECONDS = 1;

typedef struct pool pool;

typedef struct {
    pool *all;
    pthread_t thread;
    bool busy, express;
    double turn_ends;
    job_ticket job;
    atomic_int order, threads;

    /* The worker's own. */
    const spec *job_spec;
    double job_began, earlier_seconds, pause_cost;
} worker;

struct pool {
    const executor_host *host;
    pthread_cond_t wakeup;
    int cores, count, running;
    worker workers[];
};

/* ---- Choosing ---- */

/* `leaving` is a worker whose job would make way, or NULL. */
static bool can_start(const pool *all, const job_ticket *ticket, const worker *leaving) {
    int64_t memory = ticket->memory, limit = all->host->settings->max_memory_bytes;
    for (const worker *other = all->workers; other < all->workers + all->count; other++) {
        if (!other->busy || other == leaving)
            continue;
        memory += other->job.memory;
        if (ticket->crashes >= CRASHES_TO_RUN_ALONE || other->job.crashes >= CRASHES_TO_RUN_ALONE ||
            (limit > 0 && memory > limit))
            return false;
    }
    return true;
}

typedef struct {
    bool any, any_small;
    job_ticket oldest, smallest; /* a job that must run alone counts as the oldest */
} queue_head;

static bool look_at_queue(const executor_host *host, queue_head *head) {
    failure why;
    db *reader = store_read(host->rows);
    head->any = jobs_crashed_queued(reader, CRASHES_TO_RUN_ALONE, &head->oldest) ||
                jobs_oldest_queued(reader, &head->oldest);
    head->any_small =
        head->any && jobs_smallest_queued(reader, CRASHES_TO_RUN_ALONE, &head->smallest);
    if (store_done(host->rows, reader, &why))
        return true;
    log_error("%s", why.message);
    return false;
}

static bool small_job_waits(const worker *self, const queue_head *head, double work) {
    return head->any_small && head->smallest.work * SMALLER < work &&
           can_start(self->all, &head->smallest, self);
}

static void begin_turn(worker *self, bool express) {
    double slice = self->all->host->settings->slice_seconds;
    self->express = express;
    self->turn_ends = slice > 0 ? clock_seconds() + slice : INFINITY;
}

static const job_ticket *choose(worker *self, const queue_head *head) {
    bool small = small_job_waits(self, head, head->oldest.work);
    if (clock_seconds() >= self->turn_ends)
        begin_turn(self, small && !self->express);
    else if (self->express && !small)
        begin_turn(self, false);
    if (self->express)
        return &head->smallest;
    return can_start(self->all, &head->oldest, NULL) ? &head->oldest : NULL;
}

/* The cores are split evenly among the jobs that run. */
static void share_resources(pool *all) {
    int place = 0, most = all->host->settings->threads;
    int cores = all->cores > most ? all->cores : most;
    int64_t memory = 0;
    for (worker *each = all->workers; each < all->workers + all->count; each++) {
        if (!each->busy)
            continue;
        int share = cores / all->running + (place++ < cores % all->running);
        each->threads = share < 1 ? 1 : share > most ? most : share;
        memory += each->job.memory;
    }
    all->host->show_memory(all->host, memory);
}

static bool claim(worker *self, const job_ticket *ticket) {
    const executor_host *host = self->all->host;
    if (!host->hold(host, ticket->id))
        return false;
    if (!host->start(host, ticket->id)) {
        host->release(host, ticket->id);
        return false;
    }
    self->job = *ticket;
    self->busy = true;
    self->order = RUN_ON;
    self->all->running++;
    share_resources(self->all);
    return true;
}

/* While the disk is full the queue is held, since no job that started could store a frame. */
static bool wait_for_job(worker *self) {
    pool *all = self->all;
    const executor_host *host = all->host;
    while (!*host->stopping) {
        queue_head head;
        failure why;
        bool seen = look_at_queue(host, &head);
        bool full = seen && head.any && !host->has_room(host, &why), stuck = !seen || full;
        host->show_obstacle(host, full ? why.message : NULL);
        const job_ticket *ticket = !stuck && head.any ? choose(self, &head) : NULL;
        if (ticket && claim(self, ticket)) {
            pthread_cond_signal(&all->wakeup); /* there may be one for the next worker too */
            return true;
        }
        share_resources(all);
        condition_wait(&all->wakeup, host->lock,
                       stuck || ticket ? clock_seconds() + RETRY_SECONDS : INFINITY);
        begin_turn(self, false);
    }
    return false;
}

/* ---- Running ---- */

static bool should_make_way(worker *self, const run_report *report) {
    pool *all = self->all;
    queue_head head;
    if (!look_at_queue(all->host, &head) || !head.any)
        return false;
    if (all->running < all->count && can_start(all, &head.oldest, NULL))
        return false;
    if (self->express && head.oldest.seq < self->job.seq)
        return true;
    self->express = false;
    double work = report_work_left(report, &self->job_spec->problem);
    return small_job_waits(self, &head, work >= 0 ? work : self->job.work);
}

/* The time from a job's start to its first news, less the stepping, is about what a pause costs. */
static bool turn_is_over(worker *self, const run_report *report) {
    double now = clock_seconds();
    if (self->pause_cost < 0)
        self->pause_cost =
            fmax(0, now - self->job_began - (report->solver_seconds - self->earlier_seconds));
    return now >= self->turn_ends && now - self->job_began >= TURN_PER_PAUSE * self->pause_cost;
}

/* Others that must run alone get their turn now, or they would block the queue until this one ends.
 */
static void clear_crashes(worker *self) {
    queue_head head;
    self->job.crashes = 0;
    if (self->order == RUN_ON && look_at_queue(self->all->host, &head) && head.any &&
        head.oldest.crashes >= CRASHES_TO_RUN_ALONE)
        self->order = RUN_PAUSE;
    pthread_cond_signal(&self->all->wakeup);
}

static void take_news(void *context, const run_news *news) {
    worker *self = context;
    const executor_host *host = self->all->host;
    size_t width = cweno_history_width(&self->job_spec->problem);
    host->show_history(host, self->job.id, news->history, news->history_rows * width);
    host->show_progress(host, self->job.id, news->report);
    bool over = turn_is_over(self, news->report);
    if (!news->saved && !over)
        return;
    pthread_mutex_lock(host->lock);
    /* If this fails, the next record makes up for it. */
    if (news->saved && host->record(host, self->job.id, news->report, self->job_spec) &&
        self->job.crashes > 0 && news->report->saved_steps > self->job.saved_steps)
        clear_crashes(self);
    if (over && self->order == RUN_ON && should_make_way(self, news->report))
        self->order = RUN_PAUSE;
    pthread_mutex_unlock(host->lock);
}

static run_order current_order(void *context) {
    worker *self = context;
    run_order order = (run_order)self->order;
    return order == RUN_ON && *self->all->host->stopping ? RUN_PAUSE : order;
}

static int current_threads(void *context) { return ((worker *)context)->threads; }

static void run_job(worker *self, const spec *job_spec, run_report *report) {
    const executor_host *host = self->all->host;
    int64_t limit = host->settings->max_memory_bytes;
    if (limit > 0 && self->job.memory > limit) {
        failure why;
        failure_limit(&why, FAILURE_LIMIT, "--max-memory",
                      "The job needs more memory than the daemon has allowed since its restart.");
        report_failure(report, &why);
        return;
    }
    file_path folder = host->folder(host, self->job.id);
    self->job_spec = job_spec;
    self->job_began = clock_seconds();
    self->earlier_seconds = report->solver_seconds;
    self->pause_cost = -1;
    job_run(&(run_plan){.job_spec = job_spec,
                        .folder = folder.text,
                        .checkpoint_seconds = host->settings->checkpoint_seconds,
                        .max_run_seconds = host->settings->max_run_seconds,
                        .order = current_order,
                        .threads = current_threads,
                        .notify = take_news,
                        .context = self},
            report);
}

/* An outcome that cannot be stored is held until it can. If the daemon stops first, the job runs
 * again after the restart. */
static void store_outcome(worker *self, const run_report *report, const spec *job_spec) {
    const executor_host *host = self->all->host;
    while (self->order != RUN_ABANDON && !host->record(host, self->job.id, report, job_spec) &&
           !*host->stopping) {
        pthread_mutex_unlock(host->lock);
        sleep((unsigned)RETRY_SECONDS);
        pthread_mutex_lock(host->lock);
    }
    host->release(host, self->job.id);
    self->busy = false;
    self->all->running--;
}

static void *work(void *context) {
    worker *self = context;
    const executor_host *host = self->all->host;
#ifdef __linux__
    /* On Linux this applies to one thread and to those that it starts. */
    (void)setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + NICENESS);
#endif
    pthread_mutex_lock(host->lock);
    begin_turn(self, false);
    while (wait_for_job(self)) {
        pthread_mutex_unlock(host->lock);
        run_report report;
        spec *job_spec = host->load(host, self->job.id, &report);
        if (job_spec)
            run_job(self, job_spec, &report);
        pthread_mutex_lock(host->lock);
        store_outcome(self, &report, job_spec);
        report_free(&report);
        spec_destroy(job_spec);
    }
    pthread_mutex_unlock(host->lock);
    return NULL;
}

/* ---- The executor ---- */

static bool open_pool(const executor_host *host, void **state, failure *why) {
    int wanted = host->settings->workers;
    pool *all = calloc(1, sizeof *all + wanted * sizeof(worker));
    if (!all || !condition_init(&all->wakeup)) {
        free(all);
        return failure_no_memory(why);
    }
    all->host = host;
    all->cores = machine_cores();
    *state = all;
    for (; all->count < wanted; all->count++) {
        worker *next = &all->workers[all->count];
        next->all = all;
        if (!thread_start(&next->thread, work, next, why))
            return false;
    }
    return true;
}

static void wake_pool(void *state) {
    pool *all = state;
    if (*all->host->stopping)
        pthread_cond_broadcast(&all->wakeup);
    else
        pthread_cond_signal(&all->wakeup);
}

static void withdraw_job(void *state, const char *id) {
    pool *all = state;
    for (worker *each = all->workers; each < all->workers + all->count; each++)
        if (each->busy && strcmp(each->job.id, id) == 0)
            each->order = RUN_ABANDON;
}

static void close_pool(void *state) {
    pool *all = state;
    for (int i = 0; i < all->count; i++)
        pthread_join(all->workers[i].thread, NULL);
    pthread_cond_destroy(&all->wakeup);
    free(all);
}

const executor local_executor = {.name = "local",
                                 .open = open_pool,
                                 .wake = wake_pool,
                                 .withdraw = withdraw_job,
                                 .close = close_pool};
