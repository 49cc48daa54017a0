/* The flags of `cweno run`. */
#include "server/commands/run_command.h"

#include "server/commands/arguments.h"

#include <getopt.h>
#include <string.h>

const char run_usage[] =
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
    "  --slice AXIS:C           write the plane of a 3D grid at that coordinate, such as z:0.5\n"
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

static bool take_option(run_command *self, int letter, const char *typed) {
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
                 {'X', &self->outputs.options.slice},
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
static bool names_a_folder(const run_command *self, const char *path) {
    const char *slash = strrchr(path, '/');
    return path_ends_with(path, "/") ||
           (self->team && !export_is_piped(path) && !strchr(slash ? slash : path, '.'));
}

bool run_read_arguments(run_command *self, int argc, char **argv) {
    static const struct option options[] = {{"output", required_argument, NULL, 'o'},
                                            {"weights", required_argument, NULL, 'W'},
                                            {"history", required_argument, NULL, 'H'},
                                            {"frame", required_argument, NULL, 'N'},
                                            {"fields", required_argument, NULL, 'F'},
                                            {"values", required_argument, NULL, 'V'},
                                            {"stride", required_argument, NULL, 'S'},
                                            {"slice", required_argument, NULL, 'X'},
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
