/* What `cweno run` hands over once the solver has stopped. */
#include "server/commands/run_command.h"

#include "server/commands/display.h"
#include "server/store/document.h"
#include "server/store/run_files.h"
#include "server/support/clock.h"
#include "server/support/signals.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

static bool print_document(const run_command *self, const run_report *report, int64_t started_ms) {
    int file = export_has_piped(&self->outputs) ? STDERR_FILENO : STDOUT_FILENO;
    if (file == STDERR_FILENO && !self->json && !isatty(file))
        return true;
    const spec *job_spec = self->job_spec;
    char id[JOB_ID_SIZE];
    job_view job = {.id = job_id_create(id) ? id : NULL,
                    .name = job_spec->name,
                    .status = report->status == JOB_QUEUED ? JOB_CANCELLED : report->status,
                    .end_time = job_spec->problem.time.end,
                    .time = report->time,
                    .steps = report->steps,
                    .eta_seconds = NAN,
                    .created_ms = started_ms,
                    .started_ms = started_ms,
                    .finished_ms = clock_wall_ms(),
                    .frame_times = job_spec->frame_times,
                    .frame_count = report->frame_count,
                    .spec = job_spec->resolved,
                    .method_reason = job_spec->method_reason,
                    .warnings = report->warnings,
                    .error = report->error,
                    .summary = report->summary,
                    .unlinked = true};
    text_buffer document = {0};
    job_write_document(&(json_writer){.out = &document}, &job);
    /* mpirun gives each rank a terminal, even if its own output is a pipe. */
    bool printed = display_print(file, &document, self->json || self->team ? NULL : display_job);
    text_free(&document);
    return printed;
}

/* The solve may have taken days, so it outlives an output that cannot be written. */
static void write_outputs(run_command *self, run_report *report) {
    if (!export_first_path(&self->outputs))
        return;
    /* Without its report, a folder with gaps would be solved again. */
    bool reusable =
        self->kept_folder || report_store(self->folder.text, REPORT_FILE, report, false) == 0;
    failure why;
    if (export_write(&self->outputs, self->job_spec, self->folder.text, &why))
        return;
    if (!self->kept_folder)
        run_folder_keep(self);
    reusable = reusable || report_store(self->folder.text, REPORT_FILE, report, false) == 0;
    report_failure(report, &why);
    report_describe_error(report, &self->complaint);
    text_printf(&self->complaint, "\nThe solve is finished, and its frames are kept in %s.",
                self->folder.text);
    if (reusable)
        text_add(&self->complaint,
                 " With that as --folder, the outputs are written without solving again.");
}

int run_deliver(run_command *self, run_report *report, int64_t started_ms, int signal_number) {
    if (report->status == JOB_SUCCEEDED)
        write_outputs(self, report);
    else if (report->status == JOB_FAILED)
        report_describe_error(report, &self->complaint);
    if (report->status == JOB_QUEUED)
        text_printf(&self->complaint, "Interrupted at t = %g.%s", report->time,
                    self->kept_folder ? " Run the same command again to resume." : "");
    const study_move *move = &self->search.move;
    const bool unmet = report->status == JOB_SUCCEEDED && move->ended && move->best < 0;
    if (unmet) {
        report_warn(report, move->note);
        text_add(&self->complaint, move->note);
    }
    bool printed = print_document(self, report, started_ms);
    if (report->status == JOB_SUCCEEDED)
        return printed && !unmet ? EXIT_SUCCESS : EXIT_FAILURE;
    signal_number = signal_number ? signal_number : stop_signal_caught();
    return signal_number ? 128 + signal_number : EXIT_FAILURE;
}
