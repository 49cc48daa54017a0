/* `cweno node`: what the Slurm executor starts on a node. The job comes from a folder on the shared
 * file system, and frames and reports go back to it. A node never opens the store. */
#include "server/commands/arguments.h"
#include "server/commands/commands.h"
#include "server/runner/foreground.h"
#include "server/store/run_files.h"
#include "server/support/files.h"
#include "server/support/signals.h"
#include "server/support/team.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char usage[] =
    "Usage: cweno node FOLDER RANKS THREADS CHECKPOINT_SECONDS MAX_RUN_SECONDS\n"
    "\n"
    "Runs or resumes the job in FOLDER. `cweno serve --executor slurm` starts this on a\n"
    "cluster's nodes; to solve a spec yourself, use `cweno run`.\n";

typedef struct {
    const job_team *team;
    const char *folder;
    double ranks, threads, checkpoint_seconds, max_run_seconds;
    int lock_file;
    text_buffer complaint;
} node;

static bool read_arguments(node *self, char **argv) {
    text_buffer *complaint = &self->complaint;
    self->folder = argv[1];
    return argument_number("RANKS", argv[2], 1, INT32_MAX, true, &self->ranks, complaint) &&
           argument_number("THREADS", argv[3], 1, INT32_MAX, true, &self->threads, complaint) &&
           argument_number("CHECKPOINT_SECONDS", argv[4], 0, 1e300, false,
                           &self->checkpoint_seconds, complaint) &&
           argument_number("MAX_RUN_SECONDS", argv[5], 0, 1e300, false, &self->max_run_seconds,
                           complaint);
}

/* A node that Slurm has given up on may still be writing, so its successor waits for it. On a file
 * system without locks the run goes ahead: both would write the same bytes. */
static bool take_job(node *self, text_buffer *spec_text, run_report *report) {
    file_path lock = path_join(self->folder, LOCK_FILE),
              spec_file = path_join(self->folder, SPEC_FILE);
    while (file_lock(lock.text, &self->lock_file) == EWOULDBLOCK && !stop_signal_caught())
        sleep(1);
    int error = stop_signal_caught() ? EINTR : file_read_text(spec_file.text, spec_text);
    if (error) {
        text_printf(&self->complaint, "Cannot read %s: %s. Every node must see --slurm-shared.",
                    spec_file.text, strerror(error));
        return false;
    }
    if (!report_load(self->folder, REPORT_FILE, report))
        report_load(self->folder, EARLIER_FILE, report);
    return true;
}

static void run_job(node *self, const text_buffer *spec_text, run_report *report) {
    fault_list faults = {0};
    spec *job_spec = spec_load(text_string(spec_text), spec_text->length, &faults);
    int ranks = self->team ? self->team->solver.size : 1;
    bool loaded = team_all(self->team, job_spec != NULL);
    if (loaded && ranks == (int)self->ranks) {
        job_run_in_foreground(&(run_plan){.job_spec = job_spec,
                                          .folder = self->folder,
                                          .team = self->team,
                                          .checkpoint_seconds = self->checkpoint_seconds,
                                          .max_run_seconds = self->max_run_seconds},
                              (int)self->threads, report);
    } else {
        if (loaded)
            report_fail(report, "slurm_failed",
                        "The job has %d ranks, but MPI joined %d. Check --slurm-launcher.",
                        (int)self->ranks, ranks);
        else
            report_fail(report, "slurm_failed", "The node's cweno %s cannot read the spec. %s",
                        cweno_version(), faults.count > 0 ? faults.items[0].detail : "");
        if (team_leads(self->team))
            (void)report_store(self->folder, REPORT_FILE, report, true);
    }
    spec_destroy(job_spec);
    fault_list_free(&faults);
}

static int serve_job(node *self) {
    text_buffer spec_text = {0};
    run_report report = {0};
    stop_signals_catch();
    bool taken =
        team_all(self->team, !team_leads(self->team) || take_job(self, &spec_text, &report)) &&
        team_broadcast_text(self->team, &spec_text);
    team_broadcast(self->team, &report.status, sizeof report.status);
    if (taken && !job_has_ended(report.status))
        run_job(self, &spec_text, &report);
    if (report.status == JOB_FAILED)
        report_describe_error(&report, &self->complaint);
    int status = report.status == JOB_SUCCEEDED ? EXIT_SUCCESS : EXIT_FAILURE;
    report_free(&report);
    text_free(&spec_text);
    return status;
}

int command_node(int argc, char **argv, const job_team *team) {
    if (argc != 6) {
        bool asked = argc == 2 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0);
        if (team_leads(team))
            fputs(usage, asked ? stdout : stderr);
        return asked ? EXIT_SUCCESS : EXIT_USAGE;
    }
    node self = {.team = team, .lock_file = -1};
    int status = read_arguments(&self, argv) ? serve_job(&self) : EXIT_USAGE;
    if (team_leads(team) && self.complaint.length > 0)
        fprintf(stderr, "cweno: %s\n", text_string(&self.complaint));
    if (self.lock_file >= 0)
        close(self.lock_file);
    text_free(&self.complaint);
    return status;
}
