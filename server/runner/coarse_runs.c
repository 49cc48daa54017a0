/* A grid with too few rows for the team is solved by every member alone, so members agree on each
 * outcome before they act on it. */
#include "server/runner/coarse_runs.h"

#include "server/runner/resume.h"
#include "server/store/folder.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const int checkpoints[COARSE_RUNS] = {FOLDER_HALF, FOLDER_QUARTER};

static const job_team *sharing_team(const coarse_runs *all, const cweno_problem *problem) {
    return all->team && cweno_team_can_share(problem, all->team->solver.size) ? all->team : NULL;
}

static cweno_status agreed(const coarse_runs *all, bool worked, const cweno_error *error) {
    const cweno_status own = worked ? CWENO_OK : error->status;
    const int worst = team_max(all->team, own == CWENO_INTERRUPTED ? INT32_MAX : (int)own);
    return worst == INT32_MAX ? CWENO_INTERRUPTED : (cweno_status)worst;
}

static cweno_status start_run(coarse_runs *all, cweno_error *error) {
    struct coarse_run *run = &all->runs[all->ended];
    run->problem = cweno_problem_halve(all->ended ? run[-1].problem : all->problem, error);
    cweno_status status = agreed(all, run->problem != NULL, error);
    if (status != CWENO_OK)
        return status;
    run->solver = resume_from_file(run->problem, all->options, all->folder, checkpoints[all->ended],
                                   all->team, sharing_team(all, run->problem), error);
    if (run->solver)
        run->saved_steps = cweno_solver_progress(run->solver)->steps;
    return agreed(all, run->solver != NULL, error);
}

/* They are evenly spaced. */
static double next_stop(const cweno_problem *problem, double time) {
    for (int stop = (int)(time / problem->time.end * problem->stops);; stop++) {
        const double until = problem->time.end * ((double)stop / problem->stops);
        if (until > time || stop >= problem->stops)
            return until;
    }
}

static cweno_status step_run(coarse_runs *all, cweno_error *error) {
    cweno_solver *solver = all->runs[all->ended].solver;
    if (cweno_solver_progress(solver)->steps >= cweno_coarse_step_limit(all->fine)) {
        snprintf(error->message, sizeof error->message, "it needs far more steps than the job did");
        return CWENO_STEP_COLLAPSED;
    }
    cweno_solver_set_threads(solver, all->options.threads);
    const double until =
        next_stop(all->runs[all->ended].problem, cweno_solver_progress(solver)->time);
    return agreed(all, cweno_solver_step(solver, until, error) == CWENO_OK, error);
}

static void release_run(struct coarse_run *run) {
    cweno_solver_destroy(run->solver);
    free(run->problem);
    *run = (struct coarse_run){0};
}

void coarse_runs_give_up(coarse_runs *all, const char *why) {
    snprintf(all->outcome.note, sizeof all->outcome.note, "There is no error estimate: %s.", why);
    all->done = true;
}

static bool compare(coarse_runs *all, cweno_error *error) {
    cweno_status status = cweno_solver_compare(all->fine, all->runs[0].solver, all->runs[1].solver,
                                               all->outcome.fields, error);
    all->done = status == CWENO_OK;
    if (status != CWENO_OK && status != CWENO_INTERRUPTED)
        coarse_runs_give_up(all, error->message);
    return all->done;
}

bool coarse_runs_advance(coarse_runs *all, int threads) {
    cweno_error error = {.message = "another rank could not go on"};
    all->options.threads = threads;
    if (all->ended == COARSE_RUNS)
        return compare(all, &error);
    struct coarse_run *run = &all->runs[all->ended];
    const bool starting = !run->solver;
    cweno_status status = starting ? start_run(all, &error) : step_run(all, &error);
    if (status == CWENO_INTERRUPTED) {
        if (starting)
            release_run(run);
        return false;
    }
    if (status == CWENO_OK) {
        all->ended += cweno_solver_progress(run->solver)->time >= all->problem->time.end;
        return true;
    }
    /* Two grids still give an estimate, if no order. */
    if (all->ended++ == 0) {
        char why[sizeof error.message + 64];
        snprintf(why, sizeof why, "%s%s", run->problem ? "the run on half the cells failed: " : "",
                 error.message);
        coarse_runs_give_up(all, why);
    }
    release_run(run);
    return true;
}

static void save_run(const coarse_runs *all, struct coarse_run *run, int checkpoint) {
    const job_team *team = sharing_team(all, run->problem);
    const cweno_progress *progress = cweno_solver_progress(run->solver);
    const bool leads = team_leads(all->team);
    if (!team_max(all->team, leads && progress->steps > run->saved_steps))
        return;
    frame_header header = frame_describe(run->problem, progress, 0);
    int rows, error = 0;
    cweno_solver_history(run->solver, &rows);
    header.history_rows = rows;
    file_path draft = folder_draft(all->folder, checkpoint);
    if (team || leads) {
        const frame_content content = frame_content_of(run->solver, &header);
        error = frame_write(draft.text, &header, &content, team);
    }
    if (leads && !error)
        error = folder_publish(all->folder, checkpoint);
    if (leads && error)
        unlink(draft.text);
    if (!team_max(all->team, leads && !error ? file_sync(all->folder) : error))
        run->saved_steps = progress->steps;
}

int64_t coarse_runs_save(coarse_runs *all) {
    int64_t steps = 0;
    for (int k = 0; k < COARSE_RUNS && all->folder; k++) {
        if (all->runs[k].solver)
            save_run(all, &all->runs[k], checkpoints[k]);
        steps += all->runs[k].saved_steps;
    }
    return steps;
}

/* Each run has half the steps of the one before, and half the cells in each direction. */
double coarse_runs_work_left(const coarse_runs *all) {
    const run_report fine = {.steps = cweno_solver_progress(all->fine)->steps};
    double work = report_work_done(&fine, all->problem), left = 0;
    for (int k = 0; k < COARSE_RUNS && !all->done; k++) {
        const cweno_solver *solver = all->runs[k].solver;
        work /= 2 << all->problem->grid.dimensions;
        if (k >= all->ended)
            left += work * (1 - (solver ? cweno_solver_progress(solver)->time : 0) /
                                    all->problem->time.end);
    }
    return left;
}

void coarse_runs_remove_checkpoints(const char *folder) {
    for (int k = 0; k < COARSE_RUNS; k++) {
        file_path path = folder_frame(folder, checkpoints[k]);
        unlink(path.text);
    }
}

void coarse_runs_release(coarse_runs *all) {
    for (int k = COARSE_RUNS - 1; k >= 0; k--)
        release_run(&all->runs[k]);
}
