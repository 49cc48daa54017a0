#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cweno.h"
#include "server/commands/commands.h"

typedef struct {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} command;

static int run_alone(int argc, char **argv) { return command_run(argc, argv, NULL); }
static int node_alone(int argc, char **argv) { return command_node(argc, argv, NULL); }

static const command commands[] = {
    {"serve", command_serve, "run the daemon, with its HTTP API and dashboard"},
    {"run", run_alone, "solve a spec or a preset without a daemon"},
    {"validate", command_validate, "check a spec, and estimate its cost"},
    {"presets", command_presets, "list the presets, or print one"},
    {"schema", command_schema, "print the JSON Schema of specs, for editors"},
    {"health", command_health, "check that a daemon answers"},
    {"node", node_alone, "run a daemon's job on a cluster node (Slurm starts this)"},
    {0},
};

static void print_usage(FILE *out) {
    fputs("Usage: cweno COMMAND [OPTION]...\n"
          "Solves conservation laws with a third-order central WENO scheme.\n\n"
          "Commands:\n",
          out);
    for (const command *each = commands; each->name; each++)
        fprintf(out, "  %-11s%s\n", each->name, each->summary);
    fputs("\nOptions:\n"
          "  --help     show this; `cweno COMMAND --help` shows a command's options\n"
          "  --version  show the version\n",
          out);
}

int main(int argc, char **argv) {
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_USAGE;
    }
    const char *word = argv[1];
    for (const command *each = commands; each->name; each++)
        if (strcmp(word, each->name) == 0)
            return each->run(argc - 1, argv + 1);

    if (strcmp(word, "--version") == 0) {
        printf("cweno %s\n", cweno_version());
    } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 ||
               strcmp(word, "help") == 0) {
        print_usage(stdout);
    } else {
        fprintf(stderr, "cweno: \"%s\" is not a command\n\n", word);
        print_usage(stderr);
        return EXIT_USAGE;
    }
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
