/* Frames are written as drafts when their time comes, and saved in batches: a job of a few
 * milliseconds pays for one round of syncs, and a slow one lists each frame at once. Every choice
 * that depends on a clock or a signal is agreed within the team before it is acted on. */
#include "server/runner/runner.h"

#include "server/runner/coarse_runs.h"
#include "server/runner/resume.h"
#include "server/store/folder.h"
#include "server/support/clock.h"
#include "server/support/team.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const double SAVE_INTERVAL = 0.05, NEWS_INTERVAL = 0.1;

/* What to do before the next step, in rising order of urgency. */
typedef enum {
    DUE_NOTHING,
    DUE_SAVE,
    DUE_CHECKPOINT,
    DUE_PAUSE,
    DUE_OUT_OF_TIME,
    DUE_ABANDON
} duty;

typedef struct {
    const run_plan *plan;
    const cweno_problem *problem;
    run_report *report;
    cweno_solver *solver;
    resume_place written;  /* as drafts, at least */
    int64_t written_steps; /* of the newest draft */
    bool checkpoint_drafted, parent_synced;
    char *given_warnings;                 /* that the run began with */
    double began;                         /* on the clock, as if earlier turns had come just now */
    double saved_at, secured_at, news_at; /* on the clock */
    double pace_clock, pace_time;         /* where the estimate of the time left starts */
} run;

static bool is_durable(const run *r) { return r->plan->folder && !r->plan->scratch; }

static duty reason_to_stop(const run *r) {
    run_order order = r->plan->order(r->plan->context);
    double limit = r->plan->max_run_seconds;
    if (order == RUN_ABANDON)
        return DUE_ABANDON;
    if (limit > 0 && clock_seconds() - r->began > limit)
        return DUE_OUT_OF_TIME;
    return order == RUN_PAUSE ? DUE_PAUSE : DUE_NOTHING;
}

static bool interrupted(void *context) { return reason_to_stop(context) != DUE_NOTHING; }

static duty next_duty(const run *r, double now) {
    duty due = reason_to_stop(r);
    double interval = r->plan->checkpoint_seconds;
    if (due == DUE_NOTHING && is_durable(r)) {
        if (interval > 0 && now - r->secured_at >= interval)
            due = DUE_CHECKPOINT;
        else if (r->written.frame_count > r->report->frame_count &&
                 now - r->saved_at >= SAVE_INTERVAL)
            due = DUE_SAVE;
    }
    return (duty)team_max(r->plan->team, (int)due);
}

/* ---- Reporting ---- */

static void update_report(run *r) {
    run_report *report = r->report;
    double now = clock_seconds();
    report->run_seconds = now - r->began;
    if (!r->solver)
        return;
    const cweno_progress *progress = cweno_solver_progress(r->solver);
    report->time = progress->time;
    report->steps = progress->steps;
    /* The solver may take a warning back, so its list replaces the last one. */
    free(report->warnings);
    report->warnings = r->given_warnings ? strdup(r->given_warnings) : NULL;
    const char *warning;
    for (int i = 0; (warning = cweno_solver_warning(r->solver, i)); i++)
        report_warn(report, warning);
    if (report->time > r->pace_time && report->time < r->problem->time.end)
        report->eta_seconds = (r->problem->time.end - report->time) * (now - r->pace_clock) /
                              (report->time - r->pace_time);
}

static void send_news(run *r, bool saved) {
    r->news_at = clock_seconds();
    if (!r->plan->notify || !team_leads(r->plan->team))
        return;
    update_report(r);
    run_news news = {.report = r->report, .saved = saved};
    news.history = cweno_solver_history(r->solver, &news.history_rows);
    r->plan->notify(r->plan->context, &news);
}

/* Whether `error` is 0. If not, the run has failed, for the first reason that came up. */
static bool stored(run *r, int error, const char *what) {
    if (error && r->report->status != JOB_FAILED) {
        failure why;
        failure_errno(&why, error, "Cannot store %s", what);
        report_failure(r->report, &why);
    }
    return !error;
}

/* ---- Frames ---- */

static bool write_draft(run *r, int index) {
    const cweno_progress *progress = cweno_solver_progress(r->solver);
    frame_header header = frame_describe(r->problem, progress, r->written.frame_count);
    int rows;
    cweno_solver_history(r->solver, &rows);
    header.history_first =
        index == r->plan->job_spec->frame_count - 1 ? 0 : r->written.history_rows;
    header.history_rows = rows - header.history_first;

    file_path path =
        is_durable(r) ? folder_draft(r->plan->folder, index) : folder_frame(r->plan->folder, index);
    const frame_content content = frame_content_of(r->solver, &header);
    int error = frame_write(path.text, &header, &content, r->plan->team);
    if (!stored(r, error, index == FOLDER_CHECKPOINT ? "a checkpoint" : "a frame")) {
        if (team_leads(r->plan->team))
            unlink(path.text);
        return false;
    }
    if (index == FOLDER_CHECKPOINT)
        r->checkpoint_drafted = true;
    else
        r->written.history_rows = rows;
    r->written_steps = progress->steps;
    r->secured_at = clock_seconds();
    return true;
}

static bool write_frame(run *r) {
    const run_plan *plan = r->plan;
    int index = r->written.frame_count;
    bool wanted = !plan->scratch || index == plan->job_spec->frame_count - 1 ||
                  (index >= plan->first_kept && index < plan->first_kept + plan->kept_count);
    if (plan->folder && wanted && !write_draft(r, index))
        return false;
    r->written.frame_count++;
    if (!is_durable(r))
        r->report->frame_count = r->written.frame_count;
    return true;
}

static bool write_checkpoint(run *r) {
    bool moved = cweno_solver_progress(r->solver)->steps > r->written_steps;
    return !moved || !is_durable(r) || write_draft(r, FOLDER_CHECKPOINT);
}

static int publish_drafts(run *r) {
    const char *folder = r->plan->folder;
    int error = 0;
    for (int index = r->report->frame_count; index < r->written.frame_count && !error; index++)
        error = folder_publish(folder, index);
    if (!error && r->checkpoint_drafted)
        error = folder_publish(folder, FOLDER_CHECKPOINT);
    if (!error)
        error = file_sync(folder);
    if (!error && !r->parent_synced) {
        file_path parent = path_parent(folder);
        error = file_sync(parent.text);
        r->parent_synced = true;
    }
    return error;
}

static bool save(run *r) {
    if (!is_durable(r) ||
        (r->written.frame_count == r->report->frame_count && !r->checkpoint_drafted))
        return true;
    int error = team_max(r->plan->team, team_leads(r->plan->team) ? publish_drafts(r) : 0);
    r->checkpoint_drafted = false;
    r->saved_at = clock_seconds();
    if (!stored(r, error, "the frames")) {
        /* A sync that has failed once may claim success the next time. */
        r->written.frame_count = r->report->frame_count;
        return false;
    }
    r->report->frame_count = r->written.frame_count;
    r->report->saved_steps = r->written_steps;
    return true;
}

/* ---- The run ---- */

static void stop_for(run *r, duty due) {
    if (due == DUE_OUT_OF_TIME) {
        failure why;
        failure_limit(&why, FAILURE_LIMIT, "--max-run-time",
                      "The job ran for more than %g seconds and was stopped.",
                      r->plan->max_run_seconds);
        report_failure(r->report, &why);
    } else if (due == DUE_ABANDON) {
        r->report->status = JOB_CANCELLED;
    } else if (!r->solver || write_checkpoint(r)) {
        r->report->status = JOB_QUEUED;
    }
}

static void stop_on_error(run *r, const cweno_error *error) {
    if (error->status == CWENO_INTERRUPTED)
        stop_for(r, (duty)team_max(r->plan->team, (int)reason_to_stop(r)));
    else
        report_solver_error(r->report, error, r->problem->grid.dimensions);
}

static int prepare_folder(const char *folder) {
    if (mkdir(folder, 0777) == 0)
        return 0;
    if (errno != EEXIST)
        return errno;
    folder_remove_drafts(folder);
    file_path history = folder_frame(folder, FOLDER_HISTORY);
    unlink(history.text);
    /* An earlier run may have died between naming a frame and syncing the folder. */
    return file_sync(folder);
}

static void start(run *r) {
    const run_plan *plan = r->plan;
    int error = plan->folder && team_leads(plan->team) ? prepare_folder(plan->folder) : 0;
    if (!stored(r, team_max(plan->team, error), "the job's folder"))
        return;
    cweno_options options = {
        .threads = plan->threads(plan->context), .interrupted = interrupted, .context = r};
    cweno_error cause;
    r->solver = resume_solver(r->problem, options, is_durable(r) ? plan->folder : NULL, plan->team,
                              &r->written, &cause);
    if (!r->solver) {
        stop_on_error(r, &cause);
        return;
    }
    const cweno_progress *progress = cweno_solver_progress(r->solver);
    r->report->frame_count = r->written.frame_count;
    r->report->saved_steps = r->written_steps = progress->steps;
    r->pace_time = progress->time;
    r->pace_clock = r->secured_at = r->news_at = clock_seconds();
    if (r->written.frame_count > 0)
        send_news(r, true);
}

static void step(run *r, double until) {
    cweno_error error;
    cweno_solver_set_threads(r->solver, r->plan->threads(r->plan->context));
    double before = clock_seconds();
    cweno_status status = cweno_solver_step(r->solver, until, &error);
    r->report->solver_seconds += clock_seconds() - before;
    if (status != CWENO_OK)
        stop_on_error(r, &error);
}

/* Does what is due, and then writes a frame or takes a step. */
static void advance(run *r) {
    double until = r->plan->job_spec->frame_times[r->written.frame_count];
    if (cweno_solver_progress(r->solver)->time >= until) {
        write_frame(r);
        return;
    }
    double now = clock_seconds();
    duty due = next_duty(r, now);
    if (due >= DUE_PAUSE) {
        stop_for(r, due);
        return;
    }
    if (due != DUE_NOTHING) {
        if ((due == DUE_CHECKPOINT && !write_checkpoint(r)) || !save(r))
            return;
        if (due == DUE_CHECKPOINT)
            r->secured_at = clock_seconds();
        send_news(r, true);
    } else if (now - r->news_at >= NEWS_INTERVAL) {
        send_news(r, false);
    }
    step(r, until);
}

/* ---- The error estimate ---- */

/* The job's own frames come first. Coarse steps count as saved ones, which tells a job that gets
 * further from one that only crashes. */
static void save_coarse_runs(run *r, coarse_runs *coarse) {
    if (save(r))
        r->report->saved_steps = r->written_steps + coarse_runs_save(coarse);
    r->secured_at = clock_seconds();
}

static void send_coarse_news(run *r, const coarse_runs *coarse, bool saved) {
    run_report *report = r->report;
    report->coarse_work_left = coarse_runs_work_left(coarse);
    report->eta_seconds =
        report->coarse_work_left * report->solver_seconds / report_work_done(report, r->problem);
    send_news(r, saved);
}

static void stop_coarse_runs(run *r, coarse_runs *coarse, duty due) {
    if (due == DUE_OUT_OF_TIME) {
        coarse_runs_give_up(coarse, "the coarser runs for it did not end within --max-run-time");
        return;
    }
    if (due != DUE_ABANDON)
        save_coarse_runs(r, coarse);
    r->report->coarse_work_left = coarse_runs_work_left(coarse);
    if (r->report->status == JOB_RUNNING)
        r->report->status = due == DUE_ABANDON ? JOB_CANCELLED : JOB_QUEUED;
}

static void advance_coarse_runs(run *r, coarse_runs *coarse) {
    double now = clock_seconds();
    duty due = next_duty(r, now);
    if (due >= DUE_PAUSE) {
        stop_coarse_runs(r, coarse, due);
        return;
    }
    if (due == DUE_CHECKPOINT)
        save_coarse_runs(r, coarse);
    else if (due == DUE_SAVE)
        save(r);
    if (r->report->status != JOB_RUNNING)
        return;
    if (due != DUE_NOTHING || now - r->news_at >= NEWS_INTERVAL)
        send_coarse_news(r, coarse, due != DUE_NOTHING);
    if (!coarse_runs_advance(coarse, r->plan->threads(r->plan->context)))
        stop_coarse_runs(r, coarse, (duty)team_max(r->plan->team, (int)reason_to_stop(r)));
}

static void conclude(run *r) {
    cweno_field_errors errors[CWENO_MAX_FIELDS];
    cweno_error error;
    bool has_exact = r->problem->exact.type != CWENO_EXACT_NONE;
    cweno_status status = has_exact ? cweno_solver_errors(r->solver, errors, &error) : CWENO_OK;
    if (status == CWENO_INTERRUPTED) {
        stop_on_error(r, &error);
        return;
    }
    const bool estimates = r->plan->job_spec->estimates_errors;
    coarse_runs coarse = {.fine = r->solver,
                          .problem = r->problem,
                          .options = {.interrupted = interrupted, .context = r},
                          .folder = is_durable(r) ? r->plan->folder : NULL,
                          .team = r->plan->team};
    while (estimates && !coarse.done && r->report->status == JOB_RUNNING)
        advance_coarse_runs(r, &coarse);
    coarse_runs_release(&coarse);
    if (r->report->status != JOB_RUNNING)
        return;
    if (status != CWENO_OK)
        report_warn(r->report, error.message);
    r->report->coarse_work_left = 0;
    report_succeed(r->report, r->problem, r->solver,
                   has_exact && status == CWENO_OK ? errors : NULL,
                   estimates ? &coarse.outcome : NULL);
}

/* A run that ends early keeps its history, which shows what led to the end. */
static void clear_up(const run *r) {
    const char *folder = r->plan->folder;
    job_status status = r->report->status;
    if (!is_durable(r) || !team_leads(r->plan->team) || status == JOB_QUEUED)
        return;
    coarse_runs_remove_checkpoints(folder);
    if (status == JOB_SUCCEEDED) {
        file_path checkpoint = folder_frame(folder, FOLDER_CHECKPOINT);
        unlink(checkpoint.text);
        return;
    }
    folder_remove_drafts(folder);
    if (!r->solver)
        return;
    int rows;
    const double *history = cweno_solver_history(r->solver, &rows);
    const cweno_progress *progress = cweno_solver_progress(r->solver);
    (void)folder_write_history(folder, frame_describe(r->problem, progress, r->report->frame_count),
                               history, rows);
}

void job_run(const run_plan *plan, run_report *report) {
    double now = clock_seconds();
    run r = {.plan = plan,
             .problem = &plan->job_spec->problem,
             .report = report,
             .began = now - report->run_seconds,
             .saved_at = now,
             .given_warnings = report->warnings ? strdup(report->warnings) : NULL};
    /* A folder that is used again has the outcome of its last run. */
    free(report->error);
    free(report->summary);
    report->error = report->summary = NULL;
    report->status = JOB_RUNNING;
    report->eta_seconds = NAN;
    start(&r);
    while (report->status == JOB_RUNNING && r.written.frame_count < plan->job_spec->frame_count)
        advance(&r);
    update_report(&r);
    if (report->status == JOB_RUNNING)
        conclude(&r);
    if (r.solver && report->status != JOB_CANCELLED)
        save(&r);
    clear_up(&r);
    report->run_seconds = clock_seconds() - r.began;
    report->eta_seconds = NAN;
    cweno_solver_destroy(r.solver);
    free(r.given_warnings);
}
