/* `cweno run`: one job, without a daemon. In a team every member reads the same arguments and the
 * same spec, and the leader alone touches the terminal and the output files. */
#include "server/commands/arguments.h"
#include "server/commands/commands.h"
#include "server/commands/display.h"
#include "server/commands/export.h"
#include "server/commands/search.h"
#include "server/commands/spec_input.h"
#include "server/runner/foreground.h"
#include "server/store/document.h"
#include "server/store/run_files.h"
#include "server/store/spec_match.h"
#include "server/support/clock.h"
#include "server/support/machine.h"
#include "server/support/signals.h"
#include "server/support/team.h"

#include <errno.h>
#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char usage[] =
    "Usage: cweno run SPEC [-o RESULT] [options]\n"
    "       mpirun -n N cweno-mpi run SPEC [-o RESULT] [options]\n"
    "\n"
    "Solves a spec without a daemon. SPEC is a file, a preset's name, or - for standard input.\n"
    "A terminal then gets a summary, and a pipe gets the job document as JSON.\n"
    "A file's ending picks its format: .json .npy .csv .nc .vti or .png. One FILE may be -,\n"
    "for standard output in place of the job document.\n"
    "-o DIR/ is the same as --folder DIR; so is, under MPI, a name with no ending.\n"
    "\n"
    "  -o, --output FILE        write the solution\n"
    "  --weights FILE           write the reconstruction's weights\n"
    "  --history FILE           write the history, as .json or .csv\n"
    "  --format ENDING          the format for - (default: json)\n"
    "  --frame N                the frame to write (default: the last; all for .nc)\n"
    "  --fields A,B             the fields to write (default: all)\n"
    "  --values KIND            averages (default), points, exact or exact_points\n"
    "  --stride N               write every N-th cell in each direction\n"
    "  --scale KIND             linear (default) or log, for .png\n"
    "  --tolerance E            refine the grid until the estimated L1 error is at most E\n"
    "  --field NAME             the field that the tolerance is for (default: the first)\n"
    "  --json                   print the job document even to a terminal\n"
    "  --progress               report progress on standard error, as lines of JSON\n"
    "  --threads N              the most threads (default: all usable cores; 1 for each MPI rank)\n"
    "  --folder DIR             keep frames and checkpoints in DIR, and resume from them\n"
    "  --checkpoint-interval S  seconds between checkpoints in DIR (default 60; 0 for none)\n"
    "  -h, --help               show this text\n"
    "\n"
    "Exit status: 0 on success, 1 if the run or its output failed or the tolerance was not met,\n"
    "2 for a fault in the arguments or the spec, and 128 plus the signal's number if it\n"
    "was interrupted.\n";

typedef struct {
    const job_team *team;
    const char *spec_path, *kept_folder;
    double threads, checkpoint_seconds;
    double tolerance; /* 0 for one run on the spec's own grid */
    const char *field;
    search search;
    const char *search_folder; /* holds a kept folder for each grid */
    file_path grid_folder;
    bool help, json, progress_lines, bar_drawn;
    bool solved; /* the folder lacks some frames, but has the outcome and all that is asked for */
    export_plan outputs;
    spec *job_spec;
    file_path folder; /* "" if no frame is needed */
    int lock_file;
    text_buffer complaint;
} command;

/* ---- Arguments ---- */

static bool take_option(command *self, int letter, const char *typed) {
    const struct {
        int letter;
        const char **value;
    } texts[] = {{'o', &self->outputs.paths[EXPORT_RESULT]},
                 {'W', &self->outputs.paths[EXPORT_WEIGHTS]},
                 {'H', &self->outputs.paths[EXPORT_HISTORY]},
                 {'N', &self->outputs.options.frame},
                 {'F', &self->outputs.options.fields},
                 {'V', &self->outputs.options.values},
                 {'S', &self->outputs.options.stride},
                 {'D', &self->kept_folder},
                 {'E', &self->outputs.piped_format},
                 {'L', &self->outputs.options.scale},
                 {'G', &self->field}};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        if (texts[i].letter == letter) {
            if (*texts[i].value)
                text_printf(&self->complaint, "An option is given twice, with \"%s\" and \"%s\".",
                            *texts[i].value, optarg);
            *texts[i].value = optarg;
            return self->complaint.length == 0;
        }
    self->json |= letter == 'J';
    self->progress_lines |= letter == 'P';
    if (letter == 'J' || letter == 'P')
        return true;
    if (letter == 'T')
        return argument_number("--threads", optarg, 1, 4096, true, &self->threads,
                               &self->complaint);
    if (letter == 'R')
        return argument_number("--tolerance", optarg, 1e-300, 1e300, false, &self->tolerance,
                               &self->complaint);
    if (letter == 'C')
        return argument_number("--checkpoint-interval", optarg, 0, 1e9, false,
                               &self->checkpoint_seconds, &self->complaint);
    self->help = letter == 'h';
    if (!self->help)
        text_printf(&self->complaint, "%s %s. See cweno run --help.", typed,
                    letter == ':' ? "needs a value" : "is not an option");
    return false;
}

/* A team's output may be too large for any one file format, so a name with no ending is a folder.
 */
static bool names_a_folder(const command *self, const char *path) {
    const char *slash = strrchr(path, '/');
    return path_ends_with(path, "/") ||
           (self->team && !export_is_piped(path) && !strchr(slash ? slash : path, '.'));
}

static bool read_arguments(command *self, int argc, char **argv) {
    static const struct option options[] = {{"output", required_argument, NULL, 'o'},
                                            {"weights", required_argument, NULL, 'W'},
                                            {"history", required_argument, NULL, 'H'},
                                            {"frame", required_argument, NULL, 'N'},
                                            {"fields", required_argument, NULL, 'F'},
                                            {"values", required_argument, NULL, 'V'},
                                            {"stride", required_argument, NULL, 'S'},
                                            {"scale", required_argument, NULL, 'L'},
                                            {"format", required_argument, NULL, 'E'},
                                            {"tolerance", required_argument, NULL, 'R'},
                                            {"field", required_argument, NULL, 'G'},
                                            {"json", no_argument, NULL, 'J'},
                                            {"progress", no_argument, NULL, 'P'},
                                            {"threads", required_argument, NULL, 'T'},
                                            {"folder", required_argument, NULL, 'D'},
                                            {"checkpoint-interval", required_argument, NULL, 'C'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    optind = 0;
    for (int letter; (letter = getopt_long(argc, argv, ":o:h", options, NULL)) != -1;) {
        char short_form[] = {'-', (char)optopt, '\0'};
        if (!take_option(self, letter, letter == '?' && optopt ? short_form : argv[optind - 1]))
            return false;
    }
    if (argc - optind != 1) {
        text_add(&self->complaint,
                 "Give one spec file, a preset, or - for standard input. See cweno run --help.");
        return false;
    }
    /* Alone, --field is what it was before there were tolerances: short for --fields. */
    if (self->tolerance == 0 && !self->outputs.options.fields)
        self->outputs.options.fields = self->field;
    self->spec_path = argv[optind];
    const char **output = &self->outputs.paths[EXPORT_RESULT];
    if (*output && !self->kept_folder && names_a_folder(self, *output)) {
        self->kept_folder = *output;
        *output = NULL;
    }
    if (self->tolerance > 0)
        self->search_folder = self->kept_folder;
    return true;
}

/* ---- Before the run ---- */

static bool read_spec(command *self) {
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

static bool spares_the_spec(command *self) {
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
static bool fits_in_memory(command *self) {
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

static bool claim_kept_folder(command *self) {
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
static file_path scratch_parent(const command *self, const char *output) {
    if (!export_is_piped(output) || self->team)
        return path_parent(output);
    const char *temporary = getenv("TMPDIR");
    return path_format("%s", temporary && *temporary ? temporary : P_tmpdir);
}

static bool make_scratch_folder(command *self) {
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
static bool holds_solution(const command *self) {
    run_report report;
    const char *folder = self->kept_folder;
    if (!folder || !export_first_path(&self->outputs) || !report_load(folder, REPORT_FILE, &report))
        return false;
    bool succeeded = report.status == JOB_SUCCEEDED;
    report_free(&report);
    return succeeded && folder_count_frames(folder) < self->job_spec->frame_count &&
           export_has_frames(&self->outputs, self->job_spec, folder);
}

/* The same command meets the same grids again, and so resumes the whole search. */
static void name_grid_folder(command *self) {
    const cweno_problem *problem = &self->job_spec->problem;
    text_buffer name = {0};
    text_add(&name, problem->method == CWENO_METHOD_STAGGERED ? "staggered" : "semi_discrete");
    for (int d = 0; d < problem->grid.dimensions; d++)
        text_printf(&name, "%c%d", d ? 'x' : '-', problem->grid.cells[d]);
    self->grid_folder = name.failed ? (file_path){0} : path_join(self->search_folder, name.data);
    self->kept_folder = self->grid_folder.text;
    text_free(&name);
}

static bool prepare_folder(command *self) {
    if (!(self->kept_folder ? claim_kept_folder(self) : make_scratch_folder(self)))
        return false;
    self->solved = holds_solution(self);
    return !*self->folder.text ||
           export_check_room(&self->outputs, self->job_spec, self->folder.text,
                             self->kept_folder && !self->solved, &self->complaint);
}

static bool prepare(command *self) {
    stop_signals_catch();
    if (self->search_folder)
        name_grid_folder(self);
    bool ready =
        !team_leads(self->team) ||
        (spares_the_spec(self) && fits_in_memory(self) &&
         export_prepare(&self->outputs, self->job_spec, &self->complaint) && prepare_folder(self));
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
    command *self = context;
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
    const command *self = context;
    double time = news->report->time;
    fprintf(stderr, "{\"progress\":%.4f,\"time\":%.17g}\n",
            job_progress(JOB_RUNNING, time, self->job_spec->problem.time.end), time);
}

static void solve(command *self, run_report *report) {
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

static bool print_document(const command *self, const run_report *report, int64_t started_ms) {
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

/* Gives a scratch folder a name that shows, if that is free, and spares it from removal. */
static void keep_scratch_folder(command *self) {
    const char *output = export_first_path(&self->outputs);
    file_path shown = path_format("%s.frames", output);
    if (!export_is_piped(output) && rename(self->folder.text, shown.text) == 0)
        self->folder = shown;
    self->kept_folder = self->folder.text;
}

/* The solve may have taken days, so it outlives an output that cannot be written. */
static void write_outputs(command *self, run_report *report) {
    if (!export_first_path(&self->outputs))
        return;
    /* Without its report, a folder with gaps would be solved again. */
    bool reusable =
        self->kept_folder || report_store(self->folder.text, REPORT_FILE, report, false) == 0;
    failure why;
    if (export_write(&self->outputs, self->job_spec, self->folder.text, &why))
        return;
    if (!self->kept_folder)
        keep_scratch_folder(self);
    reusable = reusable || report_store(self->folder.text, REPORT_FILE, report, false) == 0;
    report_failure(report, &why);
    report_describe_error(report, &self->complaint);
    text_printf(&self->complaint, "\nThe solve is finished, and its frames are kept in %s.",
                self->folder.text);
    if (reusable)
        text_add(&self->complaint,
                 " With that as --folder, the outputs are written without solving again.");
}

/* The leader's part. Returns the exit status. */
static int deliver(command *self, run_report *report, int64_t started_ms, int signal_number) {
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

static void leave_folder(command *self) {
    if (*self->folder.text && !self->kept_folder)
        (void)folder_remove(self->folder.text);
    if (self->lock_file >= 0)
        close(self->lock_file);
}

/* Moves on to the next grid. If that cannot run, the last one is left as it was. */
static bool take_next_grid(command *self, const run_report *report) {
    spec *next = search_next(&self->search, self->job_spec, report, self->team);
    if (!next)
        return false;
    command last = *self;
    self->job_spec = next;
    self->lock_file = -1;
    *self->folder.text = '\0';
    const bool ready = prepare(self);
    command *left = ready ? &last : self;
    if (team_leads(self->team))
        leave_folder(left);
    spec_destroy(left->job_spec);
    if (ready)
        return true;
    study_refuse_move(&last.search.move, text_string(&self->complaint));
    text_free(&self->complaint);
    *self = last;
    return false;
}

static int run_prepared(command *self) {
    int64_t started_ms = clock_wall_ms();
    run_report report = {0};
    solve(self, &report);
    while (self->tolerance > 0 && report.status != JOB_QUEUED && take_next_grid(self, &report)) {
        report_free(&report);
        report = (run_report){0};
        solve(self, &report);
    }
    int signal_number = team_max(self->team, stop_signal_caught());
    int status = team_leads(self->team) ? deliver(self, &report, started_ms, signal_number) : 0;
    report_free(&report);
    team_broadcast(self->team, &status, sizeof status);
    return status;
}

static void finish(command *self) {
    if (self->help)
        fputs(usage, stdout);
    const char *complaint = text_string(&self->complaint);
    if (*complaint)
        fprintf(stderr, "cweno: %s%s", complaint, path_ends_with(complaint, "\n") ? "" : "\n");
    leave_folder(self);
}

int command_run(int argc, char **argv, const job_team *team) {
    command self = {.team = team, .checkpoint_seconds = 60, .lock_file = -1};
    int status = read_arguments(&self, argc, argv) && read_spec(&self) && prepare(&self)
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
