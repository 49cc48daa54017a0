/* What the parts of `cweno run` share. */
#ifndef CWENO_COMMANDS_RUN_COMMAND_H
#define CWENO_COMMANDS_RUN_COMMAND_H

#include "server/commands/export.h"
#include "server/commands/search.h"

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
} run_command;

extern const char run_usage[];

/* False with a complaint, or with `help` set. */
bool run_read_arguments(run_command *self, int argc, char **argv);

/* Each grid of a search has its own kept folder. The same command meets the same grids again, and
 * so resumes the whole search. */
void run_folder_name(run_command *self);

/* The rest is for the leader alone. */

/* Claims the kept folder or makes a scratch one, and checks that the disks have room. */
bool run_folder_prepare(run_command *self);
/* Gives a scratch folder a name that shows, if that is free, and spares it from removal. */
void run_folder_keep(run_command *self);
void run_folder_leave(run_command *self);

/* Writes the outputs and prints the job's document. Returns the exit status. */
int run_deliver(run_command *self, run_report *report, int64_t started_ms, int signal_number);

#endif
