/* The commands that answer a question and solve nothing: validate, presets and schema. Each prints
 * what the daemon's route of that name would reply. */
#include "api/spec/spec.h"
#include "server/commands/commands.h"
#include "server/commands/display.h"
#include "server/commands/spec_input.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct {
    const char *argument; /* or NULL */
    bool json;
    text_buffer document, complaint;
    display_wording *wording;
} query;

typedef struct {
    const char *usage;
    int fewest, most; /* arguments */
    bool (*answer)(query *asked);
} query_command;

static int reply(const query_command *command, query *asked) {
    int status = command->answer(asked) ? EXIT_SUCCESS : EXIT_USAGE;
    const char *complaint = text_string(&asked->complaint);
    if (*complaint)
        fprintf(stderr, "cweno: %s%s", complaint,
                complaint[asked->complaint.length - 1] == '\n' ? "" : "\n");
    if ((asked->document.length > 0 || asked->document.failed) &&
        !display_print(STDOUT_FILENO, &asked->document, asked->json ? NULL : asked->wording))
        status = EXIT_FAILURE;
    text_free(&asked->document);
    text_free(&asked->complaint);
    return status;
}

static int run_query(const query_command *command, int argc, char **argv) {
    static const struct option options[] = {
        {"json", no_argument, NULL, 'J'}, {"help", no_argument, NULL, 'h'}, {0}};
    query asked = {0};
    int letter;
    optind = 0;
    while ((letter = getopt_long(argc, argv, ":h", options, NULL)) == 'J')
        asked.json = true;
    if (letter == 'h')
        return fputs(command->usage, stdout) >= 0 ? EXIT_SUCCESS : EXIT_FAILURE;
    if (letter != -1 || argc - optind < command->fewest || argc - optind > command->most) {
        fputs(command->usage, stderr);
        return EXIT_USAGE;
    }
    asked.argument = argv[optind];
    return reply(command, &asked);
}

static bool validate(query *asked) {
    const spec_options options = spec_input_options(&(spec_place){asked->argument, NULL});
    text_buffer text = {0};
    fault_list faults = {0};
    spec *job_spec = spec_input_read(asked->argument, &text, &asked->complaint)
                         ? spec_parse(text_string(&text), text.length, &options, &faults)
                         : NULL;
    bool valid = job_spec != NULL;
    if (valid) {
        spec_write_validation(&asked->document, job_spec);
        asked->wording = display_validation;
    } else if (faults.kind != FAULT_NONE) {
        spec_input_describe_faults(asked->argument, &faults, &asked->complaint);
        faults.curl_advice = NULL;
        if (asked->json || !isatty(STDOUT_FILENO))
            problem_write_faults(&asked->document, &faults);
    }
    spec_destroy(job_spec);
    fault_list_free(&faults);
    text_free(&text);
    return valid;
}

int command_validate(int argc, char **argv) {
    static const char usage[] =
        "Usage: cweno validate SPEC [--json]\n"
        "Checks a spec and estimates its cost, without solving it. SPEC is a file, a preset's\n"
        "name, or - for standard input. A terminal gets a summary. A pipe, or --json, gets the\n"
        "resolved spec or the faults as JSON. The exit status is 2 if there are faults.\n";
    return run_query(&(query_command){usage, 1, 1, validate}, argc, argv);
}

static bool presets(query *asked) {
    if (!asked->argument) {
        spec_write_presets(&asked->document);
        asked->wording = display_presets;
        return true;
    }
    text_buffer text = {0};
    bool known = spec_write_preset(&text, asked->argument);
    /* It is indented even for a file, since it is there to be edited. */
    if (known && !text.failed)
        json_indent(&asked->document, text.data);
    else
        text_add(&asked->complaint, text.failed ? "There is not enough memory." : text.data);
    bool written = known && !text.failed;
    text_free(&text);
    return written;
}

int command_presets(int argc, char **argv) {
    static const char usage[] =
        "Usage: cweno presets [NAME] [--json]\n"
        "Lists the presets: in words for a terminal, and as JSON for a pipe or with --json.\n"
        "With a name, prints that preset as a spec to edit.\n";
    return run_query(&(query_command){usage, 0, 1, presets}, argc, argv);
}

static bool schema(query *asked) {
    spec_write_schema(&asked->document);
    return true;
}

int command_schema(int argc, char **argv) {
    static const char usage[] =
        "Usage: cweno schema\n"
        "Prints the JSON Schema of specs. Save it, and name the file in a spec's \"$schema\" for\n"
        "an editor to complete and check the keys.\n";
    return run_query(&(query_command){usage, 0, 0, schema}, argc, argv);
}
