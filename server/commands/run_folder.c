/* Where `cweno run` keeps its frames: the user's folder, from which it resumes, or a scratch one.
 */
#include "server/commands/run_command.h"

#include "server/store/run_files.h"
#include "server/store/spec_match.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* NULL if the folder's spec, which an earlier version may have written, is the one asked for. */
static const char *why_not_resumed(const spec *asked, const text_buffer *earlier) {
    const char *text = text_string(earlier);
    if (strcmp(text, asked->resolved) == 0)
        return NULL;
    spec *stored = spec_load(text, earlier->length, NULL);
    spec_match match = stored ? spec_match_stored(asked, stored, text) : MATCH_DIFFERENT;
    spec_destroy(stored);
    if (match == MATCH_SAME_BUT_METHOD)
        return "version 1.0 began its run with the staggered scheme. To go on with that, add "
               "\"scheme\": \"staggered\" to the spec";
    if (match == MATCH_NO_MEMORY)
        return strerror(ENOMEM);
    return match == MATCH_SAME ? NULL : "it holds the run of another spec";
}

static bool claim_kept_folder(run_command *self) {
    const char *folder = self->kept_folder;
    file_path lock = path_join(folder, LOCK_FILE), spec_file = path_join(folder, SPEC_FILE);
    const char *obstacle = NULL;
    text_buffer earlier = {0};
    int error = folder_create(folder, 0777);
    if (!error && file_lock(lock.text, &self->lock_file) == EWOULDBLOCK)
        obstacle = "another run is using it";
    else if (!error && file_read_text(spec_file.text, &earlier) == 0)
        obstacle = why_not_resumed(self->job_spec, &earlier);
    else if (!error && folder_count_frames(folder) > 0)
        obstacle = "it holds the frames of an unknown spec";
    else if (!error)
        error = file_replace(spec_file.text, self->job_spec->resolved,
                             self->job_spec->resolved_size, true);
    text_free(&earlier);
    if (error || obstacle)
        text_printf(&self->complaint, "Cannot use the folder %s: %s.", folder,
                    error ? strerror(error) : obstacle);
    else
        self->folder = path_format("%s", folder);
    return !error && !obstacle;
}

/* Beside the output: that disk has room for results, and every rank sees it. */
static file_path scratch_parent(const run_command *self, const char *output) {
    if (!export_is_piped(output) || self->team)
        return path_parent(output);
    const char *temporary = getenv("TMPDIR");
    return path_format("%s", temporary && *temporary ? temporary : P_tmpdir);
}

static bool make_scratch_folder(run_command *self) {
    const char *output = export_first_path(&self->outputs);
    if (!output)
        return true;
    file_path parent = scratch_parent(self, output),
              folder = path_join(parent.text, ".cweno-XXXXXX");
    if (!mkdtemp(folder.text)) {
        text_printf(&self->complaint, "Cannot write in %s: %s.", parent.text, strerror(errno));
        return false;
    }
    self->folder = folder;
    file_path spec_file = path_join(folder.text, SPEC_FILE);
    int error = file_replace(spec_file.text, self->job_spec->resolved,
                             self->job_spec->resolved_size, false);
    if (error)
        text_printf(&self->complaint, "Cannot write in %s: %s.", parent.text, strerror(error));
    return !error;
}

/* A scratch folder that was kept may have gaps, past which a run cannot resume. */
static bool holds_solution(const run_command *self) {
    run_report report;
    const char *folder = self->kept_folder;
    if (!folder || !export_first_path(&self->outputs) || !report_load(folder, REPORT_FILE, &report))
        return false;
    bool succeeded = report.status == JOB_SUCCEEDED;
    report_free(&report);
    return succeeded && folder_count_frames(folder) < self->job_spec->frame_count &&
           export_has_frames(&self->outputs, self->job_spec, folder);
}

void run_folder_name(run_command *self) {
    const cweno_problem *problem = &self->job_spec->problem;
    text_buffer name = {0};
    text_add(&name, problem->method == CWENO_METHOD_STAGGERED ? "staggered" : "semi_discrete");
    for (int d = 0; d < problem->grid.dimensions; d++)
        text_printf(&name, "%c%d", d ? 'x' : '-', problem->grid.cells[d]);
    self->grid_folder = name.failed ? (file_path){0} : path_join(self->search_folder, name.data);
    self->kept_folder = self->grid_folder.text;
    text_free(&name);
}

bool run_folder_prepare(run_command *self) {
    if (!(self->kept_folder ? claim_kept_folder(self) : make_scratch_folder(self)))
        return false;
    self->solved = holds_solution(self);
    return !*self->folder.text ||
           export_check_room(&self->outputs, self->job_spec, self->folder.text,
                             self->kept_folder && !self->solved, &self->complaint);
}

void run_folder_keep(run_command *self) {
    const char *output = export_first_path(&self->outputs);
    file_path shown = path_format("%s.frames", output);
    if (!export_is_piped(output) && rename(self->folder.text, shown.text) == 0)
        self->folder = shown;
    self->kept_folder = self->folder.text;
}

void run_folder_leave(run_command *self) {
    if (*self->folder.text && !self->kept_folder)
        (void)folder_remove(self->folder.text);
    if (self->lock_file >= 0)
        close(self->lock_file);
}
