/* What becomes of a job, given Slurm's state and the node's report. The report is read after the
 * listing, so that it is the final one if Slurm says that the job has ended. An outcome in the
 * report always counts for more than Slurm's state. */
#include "server/executors/slurm/cluster.h"
#include "server/store/run_files.h"
#include "server/store/submissions.h"
#include "server/support/clock.h"
#include "server/support/log.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* NFS clients may show a folder as it was up to a minute ago. */
static const double STALE_SECONDS = 90;

void submission_note(cluster *self, submission *item, const slurm_job *seen) {
    const slurm_job *before = &item->seen;
    if (seen->slurm_id == before->slurm_id && strcmp(seen->state, before->state) == 0 &&
        strcmp(seen->reason, before->reason) == 0)
        return;
    text_buffer text = {0};
    json_writer json = {.out = &text};
    json_begin_object(&json, NULL);
    json_integer(&json, "id", seen->slurm_id);
    json_string(&json, "state", seen->state);
    json_string(&json, "reason", *seen->reason ? seen->reason : NULL);
    json_end_object(&json);
    const executor_host *host = self->host;
    failure why;
    pthread_mutex_lock(host->lock);
    if (!text.failed &&
        !submissions_update(host->rows, seen->job_id, seen->slurm_id, text.data, &why))
        log_error("job %s: %s", seen->job_id, why.message);
    pthread_mutex_unlock(host->lock);
    host->show_change(host, seen->job_id);
    text_free(&text);
    if (seen->slurm_id != before->slurm_id)
        log_info("job %s is Slurm job %" PRId64, seen->job_id, seen->slurm_id);
    item->seen = *seen;
}

/* ---- The node's report ---- */

static bool record_report(const executor_host *host, submission *item, const run_report *report) {
    const char *id = item->seen.job_id;
    const run_report *before = &item->recorded;
    if (report->status == before->status && report->run_seconds == before->run_seconds)
        return true;
    host->show_progress(host, id, report);
    spec *job_spec = NULL;
    if (job_has_ended(report->status)) {
        run_report stored;
        job_spec = host->load(host, id, &stored);
        report_free(&stored);
    }
    pthread_mutex_lock(host->lock);
    bool recorded = host->start(host, id) && host->record(host, id, report, job_spec);
    pthread_mutex_unlock(host->lock);
    spec_destroy(job_spec);
    if (recorded)
        item->recorded = (run_report){.status = report->status, .run_seconds = report->run_seconds};
    return recorded;
}

/* ---- An end without an outcome ---- */

/* Slurm and the node write their last words there. */
static void add_end_of_log(text_buffer *message, const char *folder) {
    enum { TAIL = 400 };
    file_path path = path_join(folder, SLURM_LOG_FILE);
    char tail[TAIL + 1] = {0};
    struct stat status;
    if (stat(path.text, &status) != 0) {
        text_add(message,
                 " It left no log: it never started, or the node cannot write to --slurm-shared.");
        return;
    }
    size_t size = status.st_size < TAIL ? (size_t)status.st_size : TAIL;
    if (size == 0 ||
        file_read_pieces(path.text, &(file_piece){status.st_size - size, tail, size}, 1) != 0)
        return;
    while (size > 0 && tail[size - 1] == '\n')
        tail[--size] = '\0';
    const char *line = strrchr(tail, '\n');
    text_printf(message, " Its log ends: %s", line ? line + 1 : tail);
}

/* With a NULL code, the job is queued again as it is. */
static bool conclude(const executor_host *host, const char *id, const char *code,
                     const char *message) {
    run_report report;
    pthread_mutex_lock(host->lock);
    db *reader = store_read(host->rows);
    jobs_report(reader, id, &report);
    bool done = store_done(host->rows, reader, NULL);
    report.status = JOB_QUEUED;
    if (code)
        report_fail(&report, code, "%s", message);
    done = done && host->record(host, id, &report, NULL);
    pthread_mutex_unlock(host->lock);
    report_free(&report);
    return done;
}

static bool fail(const executor_host *host, const slurm_job *seen, const char *folder,
                 const char *code, const char *advice) {
    text_buffer message = {0};
    text_printf(&message, "Slurm ended job %" PRId64 " as %s", seen->slurm_id, seen->state);
    if (*seen->reason)
        text_printf(&message, " (%s)", seen->reason);
    text_printf(&message, ".%s", advice);
    add_end_of_log(&message, folder);
    bool done = conclude(host, seen->job_id, code, text_string(&message));
    text_free(&message);
    return done;
}

static bool try_again(const executor_host *host, const char *id, const char *cause) {
    pthread_mutex_lock(host->lock);
    bool done = host->crash(host, id, cause);
    pthread_mutex_unlock(host->lock);
    return done;
}

static bool disk_is_full(const executor_host *host) {
    failure why;
    pthread_mutex_lock(host->lock);
    bool full = !host->has_room(host, &why) && why.kind == FAILURE_DISK_FULL;
    pthread_mutex_unlock(host->lock);
    return full;
}

static bool settle_ended(const executor_host *host, submission *item, const char *folder,
                         bool paused) {
    const slurm_job *seen = &item->seen;
    switch (seen->phase) {
    case SLURM_PREEMPTED:
        return conclude(host, seen->job_id, NULL, NULL);
    case SLURM_NODE_LOST:
        return try_again(host, seen->job_id, "its node was lost");
    case SLURM_CANCELLED:
        return host->cancel(host, seen->job_id);
    case SLURM_TIMED_OUT:
        return fail(host, seen, folder, "slurm_time_limit", " See --slurm-time.");
    case SLURM_OUT_OF_MEMORY:
        return fail(host, seen, folder, "slurm_out_of_memory", " See --slurm-memory.");
    case SLURM_COMPLETED:
        if (item->completed_at == 0)
            item->completed_at = clock_seconds();
        return clock_seconds() - item->completed_at > STALE_SECONDS &&
               fail(host, seen, folder, "slurm_failed", " The node left no result.");
    default:
        /* Pre-emption with a grace time warns with SIGTERM, and the node then leaves by itself. */
        if (paused)
            return try_again(host, seen->job_id, "its node was told to stop");
        /* On a full disk the node can write neither its log nor its report. */
        if (disk_is_full(host))
            return fail(host, seen, folder, "disk_full", " The disk is full.");
        return fail(host, seen, folder, "slurm_failed", "");
    }
}

static bool settle_absent(const executor_host *host, const submission *item) {
    const char *id = item->seen.job_id;
    if (item->seen.slurm_id > 0)
        return try_again(host, id, "Slurm lost track of it");
    if (!item->refusal)
        return true;
    text_buffer message = {0};
    text_printf(&message, "Slurm refused the job: %s", item->refusal);
    bool done = conclude(host, id, "slurm_refused", text_string(&message));
    text_free(&message);
    return done;
}

bool submission_follow(cluster *self, submission *item, const slurm_job *listed) {
    const executor_host *host = self->host;
    job_status status;
    if ((!listed && item->sbatch_alive) || !host->status(host, item->seen.job_id, &status))
        return false;
    if (listed)
        submission_note(self, item, listed);
    bool over = !listed || listed->phase >= SLURM_COMPLETED;
    bool waiting = listed && listed->phase == SLURM_WAITING;
    if (status == JOB_ANY || job_has_ended(status) || (waiting && status == JOB_QUEUED))
        return over;

    file_path folder = host->folder(host, item->seen.job_id);
    run_report report;
    bool reported = report_load(folder.text, REPORT_FILE, &report);
    if (waiting && report.status == JOB_RUNNING)
        report.status = JOB_QUEUED;
    bool recorded = !reported || record_report(host, item, &report);
    report_free(&report);
    if (!recorded || !over)
        return false;
    if (job_has_ended(report.status))
        return true;
    return listed ? settle_ended(host, item, folder.text, reported && report.status == JOB_QUEUED)
                  : settle_absent(host, item);
}
