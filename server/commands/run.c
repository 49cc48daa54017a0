/* `cweno run`: one job, without a daemon. In a team every member reads the same arguments and the
 * same spec, and the leader alone touches the terminal and the output files. */
#include "server/commands/run_command.h"

#include "server/commands/commands.h"
#include "server/commands/spec_input.h"
#include "server/runner/foreground.h"
#include "server/store/document.h"
#include "server/store/run_files.h"
#include "server/support/clock.h"
#include "server/support/machine.h"
#include "server/support/signals.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* ---- Before the run ---- */

static bool read_spec(run_command *self) {
    const spec_options options = spec_input_options(&(spec_place){self->spec_path, self->team});
    text_buffer text = {0};
    fault_list faults = {0};
    if (team_all(self->team, !team_leads(self->team) ||
                                 spec_input_read(self->spec_path, &text, &self->complaint)) &&
        team_broadcast_text(self->team, &text))
        self->job_spec = self->tolerance > 0
                             ? search_begin(&self->search, &text, &options, self->tolerance,
                                            self->field, &faults)
                             : spec_parse(text_string(&text), text.length, &options, &faults);
    if (faults.kind != FAULT_NONE)
        spec_input_describe_faults(self->spec_path, &faults, &self->complaint);
    fault_list_free(&faults);
    text_free(&text);
    return team_all(self->team, self->job_spec != NULL);
}

static bool spares_the_spec(run_command *self) {
    struct stat input, output;
    for (int kind = 0; kind < EXPORT_KINDS; kind++) {
        const char *path = self->outputs.paths[kind];
        if (path && stat(self->spec_path, &input) == 0 && stat(path, &output) == 0 &&
            input.st_dev == output.st_dev && input.st_ino == output.st_ino) {
            text_printf(&self->complaint, "%s is the spec itself. Choose another name.", path);
            return false;
        }
    }
    return true;
}

/* Linux would grant the memory, and kill the process once it is used. */
static bool fits_in_memory(run_command *self) {
    double needed =
        self->job_spec->estimate.memory_bytes / (self->team ? self->team->solver.size : 1);
    double present = (double)machine_memory();
    if (present <= 0 || needed <= present)
        return true;
    size_text wanted = size_format(needed), available = size_format(present);
    text_printf(&self->complaint, "The run needs about %s of memory, and there is %s.", wanted.text,
                available.text);
    return false;
}

static bool prepare(run_command *self) {
    stop_signals_catch();
    if (self->search_folder)
        run_folder_name(self);
    bool ready = !team_leads(self->team) ||
                 (spares_the_spec(self) && fits_in_memory(self) &&
                  export_prepare(&self->outputs, self->job_spec, &self->complaint) &&
                  run_folder_prepare(self));
    if (!team_all(self->team, ready))
        return false;
    team_broadcast(self->team, &self->folder, sizeof self->folder);
    team_broadcast(self->team, &self->solved, sizeof self->solved);
    team_broadcast(self->team, &self->outputs.first_frame, sizeof(int));
    team_broadcast(self->team, &self->outputs.frame_count, sizeof(int));
    return true;
}

/* ---- The run ---- */

static void draw_bar(void *context, const run_news *news) {
    enum { WIDTH = 30 };
    run_command *self = context;
    const run_report *report = news->report;
    double done = job_progress(JOB_RUNNING, report->time, self->job_spec->problem.time.end);
    char bar[WIDTH + 1] = {0};
    for (int i = 0; i < WIDTH; i++)
        bar[i] = i < done * WIDTH ? '#' : '.';
    fprintf(stderr, "\r[%s] %3.0f%%  t = %.4g", bar, floor(100 * done), report->time);
    if (isfinite(report->eta_seconds))
        fprintf(stderr, "  %.0f s left", ceil(report->eta_seconds));
    fputs("\033[K", stderr);
    self->bar_drawn = true;
}

static void print_progress(void *context, const run_news *news) {
    const run_command *self = context;
    double time = news->report->time;
    fprintf(stderr, "{\"progress\":%.4f,\"time\":%.17g}\n",
            job_progress(JOB_RUNNING, time, self->job_spec->problem.time.end), time);
}

static void solve(run_command *self, run_report *report) {
    bool shows_bar = team_leads(self->team) && isatty(STDERR_FILENO);
    if (self->kept_folder && team_leads(self->team))
        report_load(self->kept_folder, REPORT_FILE, report);
    if (self->solved)
        return;
    report_spec_warnings(report, self->job_spec);
    if (!self->team && self->job_spec->ranks > 1)
        report_warn(report, "resources.ranks has no effect here: this run used one process. "
                            "mpirun and cweno-mpi use more.");
    int threads = self->threads > 0 ? (int)self->threads : self->team ? 1 : machine_cores();
    job_run_in_foreground(&(run_plan){.job_spec = self->job_spec,
                                      .folder = *self->folder.text ? self->folder.text : NULL,
                                      .scratch = !self->kept_folder,
                                      .first_kept = self->outputs.first_frame,
                                      .kept_count = self->outputs.frame_count,
                                      .team = self->team,
                                      .checkpoint_seconds = self->checkpoint_seconds,
                                      .notify = self->progress_lines ? print_progress
                                                : shows_bar          ? draw_bar
                                                                     : NULL,
                                      .context = self},
                          threads, report);
    if (self->bar_drawn)
        fputs("\r\033[K", stderr);
}

/* Moves on to the next grid. If that cannot run, the last one is left as it was. */
static bool take_next_grid(run_command *self, const run_report *report) {
    spec *next = search_next(&self->search, self->job_spec, report, self->team);
    if (!next)
        return false;
    run_command last = *self;
    self->job_spec = next;
    self->lock_file = -1;
    *self->folder.text = '\0';
    const bool ready = prepare(self);
    run_command *left = ready ? &last : self;
    if (team_leads(self->team))
        run_folder_leave(left);
    spec_destroy(left->job_spec);
    if (ready)
        return true;
    study_refuse_move(&last.search.move, text_string(&self->complaint));
    text_free(&self->complaint);
    *self = last;
    return false;
}

static int run_prepared(run_command *self) {
    int64_t started_ms = clock_wall_ms();
    run_report report = {0};
    solve(self, &report);
    while (self->tolerance > 0 && report.status != JOB_QUEUED && take_next_grid(self, &report)) {
        report_free(&report);
        report = (run_report){0};
        solve(self, &report);
    }
    int signal_number = team_max(self->team, stop_signal_caught());
    int status = team_leads(self->team) ? run_deliver(self, &report, started_ms, signal_number) : 0;
    report_free(&report);
    team_broadcast(self->team, &status, sizeof status);
    return status;
}

static void finish(run_command *self) {
    if (self->help)
        fputs(run_usage, stdout);
    const char *complaint = text_string(&self->complaint);
    if (*complaint)
        fprintf(stderr, "cweno: %s%s", complaint, path_ends_with(complaint, "\n") ? "" : "\n");
    run_folder_leave(self);
}

int command_run(int argc, char **argv, const job_team *team) {
    run_command self = {.team = team, .checkpoint_seconds = 60, .lock_file = -1};
    int status = run_read_arguments(&self, argc, argv) && read_spec(&self) && prepare(&self)
                     ? run_prepared(&self)
                 : self.help ? EXIT_SUCCESS
                             : EXIT_USAGE;
    if (team_leads(team))
        finish(&self);
    spec_destroy(self.job_spec);
    search_release(&self.search);
    text_free(&self.complaint);
    return status;
}
