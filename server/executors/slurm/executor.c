/* The Slurm executor: one thread that submits, polls and cancels.
 *
 * No job is submitted twice. Its row in `submissions` is on disk before sbatch starts, and its name
 * in Slurm holds its id. So after a crash, or an sbatch that gave no clear answer, the next listing
 * tells whether Slurm has it. Nothing is decided without a listing, which is why a controller that
 * is away fails nothing. A live job of ours that no submission accounts for is cancelled. */
#include "server/executors/slurm/cluster.h"
#include "server/store/run_files.h"
#include "server/store/submissions.h"
#include "server/support/clock.h"
#include "server/support/log.h"
#include "server/support/threads.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A burst of submissions is broken off this often, so that a cancel need not wait for it. */
static const double BURST_SECONDS = 0.3, SHORTEST_POLL = 0.05;

static bool track(void *context, const char *job_id, int64_t slurm_id) {
    cluster *self = context;
    submission *item = calloc(1, sizeof *item);
    if (!item || !self->host->hold(self->host, job_id)) {
        free(item);
        return false;
    }
    snprintf(item->seen.job_id, sizeof item->seen.job_id, "%s", job_id);
    item->seen.slurm_id = slurm_id;
    item->recorded.status = JOB_ANY;
    item->next = self->submissions;
    self->submissions = item;
    self->count++;
    return true;
}

static void untrack(cluster *self, submission **link) {
    submission *item = *link;
    *link = item->next;
    self->count--;
    free(item->refusal);
    free(item);
}

static void show_obstacle(cluster *self, const char *what, const char *detail) {
    failure why;
    failure_set(&why, FAILURE_NONE, "%s: %s", what, detail);
    if (!*self->host->stopping)
        self->host->show_obstacle(self->host, why.message);
}

static void set_away(cluster *self, bool away, const text_buffer *reason) {
    if (away)
        show_obstacle(self, "Slurm is not answering", text_string(reason));
    if (!away && self->away) {
        log_info("Slurm is answering again");
        self->host->show_obstacle(self->host, NULL);
    }
    self->away = away;
}

/* ---- Submitting ---- */

static submission *take_next(cluster *self, job_ticket *ticket) {
    const executor_host *host = self->host;
    failure why = {0};
    pthread_mutex_lock(host->lock);
    db *reader = store_read(host->rows);
    bool found = jobs_oldest_queued(reader, ticket);
    found = store_done(host->rows, reader, &why) && found;
    failure lack;
    bool full = found && !host->has_room(host, &lack);
    if (full || !found)
        host->show_obstacle(host, full ? lack.message : NULL);
    if (!found)
        self->folder_error = 0;
    bool taken = found && !full && track(self, ticket->id, 0);
    if (taken && !submissions_add(host->rows, ticket->id, &why)) {
        host->release(host, ticket->id);
        untrack(self, &self->submissions);
        taken = false;
    }
    pthread_mutex_unlock(host->lock);
    if (why.kind != FAILURE_NONE)
        log_error("%s", why.message);
    return taken ? self->submissions : NULL;
}

static int prepare_folder(const char *folder, const char *spec_text, const run_report *report) {
    file_path spec_file = path_join(folder, SPEC_FILE), old_report = path_join(folder, REPORT_FILE);
    int error = folder_create(folder, 0777);
    if (!error)
        error = file_replace(spec_file.text, spec_text, strlen(spec_text), true);
    if (!error)
        error = report_store(folder, EARLIER_FILE, report, false);
    if (!error && unlink(old_report.text) != 0 && errno != ENOENT)
        error = errno;
    return error;
}

static slurm_answer call_sbatch(cluster *self, submission *item, const job_ticket *ticket,
                                const spec *job_spec, const char *folder) {
    slurm_request request =
        slurm_size_job(self->host->settings, job_spec->ranks,
                       report_work_done(&(run_report){.steps = 1}, &job_spec->problem),
                       ticket->work, (double)ticket->memory);
    slurm_job seen = item->seen;
    text_buffer reason = {0};
    slurm_answer answer =
        slurm_submit(&self->client, ticket->id, folder, &request, &seen.slurm_id, &reason);
    if (answer == SUBMIT_ACCEPTED) {
        snprintf(seen.state, sizeof seen.state, "PENDING");
        submission_note(self, item, &seen);
    } else if (answer == SUBMIT_REFUSED) {
        item->refusal = text_take(&reason);
    }
    if (answer == SUBMIT_UNSURE)
        show_obstacle(self, "Slurm takes no job for now", text_string(&reason));
    else
        self->host->show_obstacle(self->host, NULL);
    text_free(&reason);
    return answer;
}

static bool describe_folder_error(int error, failure *why) {
    return failure_errno(why, error, "Cannot write a job to the shared folder");
}

/* Whether it is worth going on to the next job. A shared folder that cannot be written is not the
 * job's fault, so the job waits. */
static bool submit(cluster *self, submission *item, const job_ticket *ticket) {
    const executor_host *host = self->host;
    file_path folder = host->folder(host, ticket->id);
    run_report report;
    failure why;
    spec *job_spec = host->load(host, ticket->id, &report);
    char *spec_text = job_spec ? host->spec_text(host, ticket->id, &why) : NULL;
    if (job_spec && !spec_text)
        report_failure(&report, &why);
    int error = spec_text ? prepare_folder(folder.text, spec_text, &report) : 0;
    self->folder_error = error;
    bool go_on = !error;
    if (error) {
        describe_folder_error(error, &why);
        host->show_obstacle(host, why.message);
    } else if (spec_text) {
        go_on = call_sbatch(self, item, ticket, job_spec, folder.text) != SUBMIT_UNSURE;
    } else {
        pthread_mutex_lock(host->lock);
        host->record(host, ticket->id, &report, job_spec);
        pthread_mutex_unlock(host->lock);
    }
    free(spec_text);
    report_free(&report);
    spec_destroy(job_spec);
    return go_on;
}

typedef enum { BURST_DONE, BURST_BROKEN_OFF, BURST_STUCK } burst_end;

static burst_end submit_burst(cluster *self) {
    int most = self->host->settings->slurm.max_jobs;
    double deadline = clock_seconds() + BURST_SECONDS;
    while (!*self->host->stopping && (most <= 0 || self->count < most)) {
        if (clock_seconds() > deadline)
            return BURST_BROKEN_OFF;
        job_ticket ticket;
        submission *item = take_next(self, &ticket);
        if (!item)
            break;
        if (!submit(self, item, &ticket))
            return BURST_STUCK;
    }
    return BURST_DONE;
}

/* ---- Cancelling ---- */

static bool is_unwanted(cluster *self, const submission *item) {
    job_status status;
    return self->host->status(self->host, item->seen.job_id, &status) &&
           (status == JOB_ANY || status == JOB_CANCELLED ||
            (job_has_ended(status) && item->seen.phase == SLURM_WAITING));
}

/* If this fails, the next listing shows the jobs again. */
static void send_cancel(cluster *self, text_buffer *ids) {
    text_buffer reason = {0};
    if (ids->length > 0 && !ids->failed && !slurm_cancel(&self->client, ids->data, &reason))
        log_warning("scancel failed and will be tried again: %s", text_string(&reason));
    text_free(&reason);
    text_free(ids);
}

/* Without waiting for a listing. An id is trusted only once this process has seen or made it, since
 * a controller that has lost its state gives the same ids to other jobs. */
static void cancel_withdrawn(cluster *self) {
    text_buffer ids = {0};
    for (submission *item = self->submissions; item; item = item->next)
        if (*item->seen.state && !item->cancel_sent && is_unwanted(self, item)) {
            text_printf(&ids, "%" PRId64 " ", item->seen.slurm_id);
            item->cancel_sent = true;
        }
    send_cancel(self, &ids);
}

/* ---- Polling ---- */

static int64_t earlier_id(cluster *self, const char *id) {
    db *reader = store_read(self->host->rows);
    int64_t slurm_id = submissions_last_id(reader, id);
    return store_done(self->host->rows, reader, NULL) ? slurm_id : INT64_MAX;
}

static int compare_to_listed(const void *id, const void *job) {
    return strcmp(id, ((const slurm_job *)job)->job_id);
}

/* Ended jobs of earlier submissions have the same name. For one whose id is not known, a live job
 * is taken; an ended one only if the store has never heard of it. */
static slurm_job *find_listed(cluster *self, const slurm_listing *listing, const submission *item) {
    const char *id = item->seen.job_id;
    slurm_job *job = bsearch(id, listing->jobs, listing->count, sizeof *job, compare_to_listed);
    while (job && job > listing->jobs && strcmp(job[-1].job_id, id) == 0)
        job--;
    int64_t known = item->seen.slurm_id, earlier = known ? 0 : earlier_id(self, id);
    slurm_job *ended = NULL;
    for (; job && job < listing->jobs + listing->count && strcmp(job->job_id, id) == 0; job++) {
        if (known ? job->slurm_id == known : job->phase < SLURM_COMPLETED)
            return job;
        if (!known && job->slurm_id > earlier && job->phase != SLURM_CANCELLED)
            ended = job;
    }
    return ended;
}

static bool retire(cluster *self, submission **link) {
    const executor_host *host = self->host;
    const char *id = (*link)->seen.job_id;
    failure why;
    pthread_mutex_lock(host->lock);
    bool removed = submissions_remove(host->rows, id, &why);
    if (removed)
        host->release(host, id);
    pthread_mutex_unlock(host->lock);
    if (removed)
        untrack(self, link);
    else
        log_error("job %s: %s", id, why.message);
    return removed;
}

static void follow_listing(cluster *self, slurm_listing *listing) {
    for (submission **link = &self->submissions; *link;) {
        slurm_job *listed = find_listed(self, listing, *link);
        bool done = submission_follow(self, *link, listed);
        if (listed)
            listed->wanted = !is_unwanted(self, *link);
        if (!done || !retire(self, link))
            link = &(*link)->next;
    }
    text_buffer ids = {0};
    for (const slurm_job *job = listing->jobs; job < listing->jobs + listing->count; job++)
        if (!job->wanted && job->phase < SLURM_ENDING)
            text_printf(&ids, "%" PRId64 " ", job->slurm_id);
    send_cancel(self, &ids);
}

static void poll_slurm(cluster *self) {
    for (submission *item = self->submissions; item; item = item->next) {
        item->sbatch_alive = false;
        if (item->seen.slurm_id == 0) {
            file_path folder = self->host->folder(self->host, item->seen.job_id);
            item->sbatch_alive = slurm_is_submitting(folder.text);
        }
    }
    slurm_listing listing;
    text_buffer reason = {0};
    set_away(self, !slurm_list(&self->client, &listing, &reason), &reason);
    if (!self->away)
        follow_listing(self, &listing);
    free(listing.jobs);
    text_free(&reason);
}

/* Returns whether a job has been withdrawn. */
static bool wait_for_work(cluster *self, double deadline) {
    const executor_host *host = self->host;
    pthread_mutex_lock(host->lock);
    while (!self->woken && !*host->stopping && condition_wait(&self->wakeup, host->lock, deadline))
        continue;
    bool withdrawn = self->withdrawn;
    self->woken = self->withdrawn = false;
    pthread_mutex_unlock(host->lock);
    return withdrawn;
}

static void *manage(void *context) {
    cluster *self = context;
    double period = fmax(self->host->settings->slurm.poll_seconds, SHORTEST_POLL), poll_at = 0;
    burst_end burst = BURST_DONE;
    while (!*self->host->stopping) {
        if (clock_seconds() >= poll_at) {
            /* An idle daemon leaves the controller alone. */
            if (poll_at == 0 || self->count > 0 || self->away)
                poll_slurm(self);
            poll_at = clock_seconds() + period;
            burst = self->away ? BURST_STUCK : BURST_DONE;
        }
        if (burst != BURST_STUCK)
            burst = submit_burst(self);
        if (wait_for_work(self, burst == BURST_BROKEN_OFF ? 0 : poll_at) && !self->away)
            cancel_withdrawn(self);
    }
    return NULL;
}

/* ---- The executor ---- */

static bool open_cluster(const executor_host *host, void **state, failure *why) {
    cluster *self = calloc(1, sizeof *self);
    if (!self || !condition_init(&self->wakeup)) {
        free(self);
        return failure_no_memory(why);
    }
    self->host = host;
    *state = self;
    if (!slurm_client_start(&self->client, host->settings, store_identity(host->rows),
                            host->stopping, why))
        return false;
    if (!host->settings->slurm.shared_folder)
        log_warning("without --slurm-shared, every node must see %s", host->frames);
    db *reader = store_read(host->rows);
    submissions_visit(reader, track, self);
    int stored = submissions_count(reader);
    self->started = store_done(host->rows, reader, why) &&
                    (self->count == stored || failure_no_memory(why)) &&
                    thread_start(&self->thread, manage, self, why);
    return self->started;
}

static void wake_cluster(void *state) {
    cluster *self = state;
    self->woken = true;
    pthread_cond_signal(&self->wakeup);
}

/* A quota that is used up does not show in the disk's free space. */
static bool takes_jobs(void *state, failure *why) {
    int error = ((cluster *)state)->folder_error;
    return !error || describe_folder_error(error, why);
}

static void withdraw_job(void *state, const char *id) {
    (void)id;
    ((cluster *)state)->withdrawn = true;
}

/* Jobs go on in Slurm while the daemon is down. */
static void close_cluster(void *state) {
    cluster *self = state;
    if (self->started)
        pthread_join(self->thread, NULL);
    while (self->submissions)
        untrack(self, &self->submissions);
    pthread_cond_destroy(&self->wakeup);
    free(self);
}

const executor slurm_executor = {.name = "slurm",
                                 .on_cluster = true,
                                 .open = open_cluster,
                                 .wake = wake_cluster,
                                 .withdraw = withdraw_job,
                                 .ready = takes_jobs,
                                 .close = close_cluster};
