#include "server/commands/settings.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "api/text/suggest.h"
#include "server/support/quantity.h"

typedef enum { TEXT, LIST, SWITCH, INT, INT64, SIZE, BYTES, SECONDS } setting_type;

typedef struct {
    const char *flag;     /* without its dashes; NULL for a heading */
    const char *argument; /* as --help shows it */
    size_t offset;
    setting_type type;
    const char *help;
    const char *by_default; /* in words, where the value would not say it */
    int low, high;          /* bounds on an INT; 0 for none */
} setting;

/* The member's own type picks the setting's, so the two cannot disagree. */
// clang-format off
#define AT(name) .offset = offsetof(settings, name), .type = _Generic(((settings *)0)->name,       \
    const char *: TEXT, text_buffer: LIST, bool: SWITCH, int: INT, int64_t: INT64, size_t: SIZE,   \
    double: SECONDS)
#define BYTES_AT(name) .offset = offsetof(settings, name), .type = _Generic(((settings *)0)->name, \
    int64_t: BYTES)

enum { MOST_THREADS = 4096, MOST_CONNECTIONS = 100000 };

static const setting table[] = {
    {.help = "Service"},
    {"host", "ADDRESS", AT(http.host), "listen here; 0.0.0.0 or :: is every interface"},
    {"port", "N", AT(http.port), "listen on this port; 0 takes a free one", .high = 65535},
    {"data", "DIR", AT(service.data_folder), "keep jobs in this folder, made if need be"},
    {"workers", "N", AT(service.execution.workers), "jobs that run at once", "the usable cores",
     .high = MOST_THREADS},
    {"threads", "N", AT(service.execution.threads), "the most threads for one job", "the usable cores",
     .high = MOST_THREADS},
    {"checkpoint-interval", "TIME", AT(service.execution.checkpoint_seconds),
     "between checkpoints of a running job; 0 for none"},
    {"time-slice", "TIME", AT(service.execution.slice_seconds),
     "a long job's turn while small ones wait; 0 for no turns"},
    {"expire-after", "TIME", AT(service.expire_seconds), "delete a job this long after its end",
     "never"},
    {"heartbeat", "TIME", AT(heartbeat_seconds),
     "between comments on a quiet event stream; 0 for none"},

    {.help = "Access (CWENO_TOKEN sets a bearer token)"},
    {"token-file", "FILE", AT(token_file), "read the bearer token from this file"},
    {"no-auth", "", AT(no_auth), "make no token, even when listening beyond loopback"},
    {"allow-origin", "ORIGIN,...", AT(http.origins), "let pages from these origins in; * for all"},
    {"allow-host", "NAME,...", AT(http.hosts), "with no token, answer to these names too"},
    {"tls-cert", "FILE", AT(http.tls_cert), "serve HTTPS with this PEM certificate chain"},
    {"tls-key", "FILE", AT(http.tls_key), "and this PEM private key"},

    {.help = "Limits (0 is no limit)"},
    {"max-body", "SIZE", BYTES_AT(http.max_body), "of one request's body"},
    {"max-body-memory", "SIZE", BYTES_AT(http.max_body_memory), "of large bodies together"},
    {"max-connections", "N", AT(http.max_connections), "open at once; at least 1",
     .low = 1, .high = MOST_CONNECTIONS},
    {"idle-timeout", "TIME", AT(http.idle_seconds), "that a client may stall or trickle"},
    {"max-wait", "TIME", AT(http.max_wait_seconds), "that ?wait holds a request"},
    {"max-json-values", "N", AT(limits.json.values), "in one JSON document"},
    {"max-json-depth", "N", AT(limits.json.nesting), "of nesting in JSON",
     .high = JSON_MAX_NESTING},
    {"max-expression-length", "N", AT(limits.expression_length), "bytes in one expression"},
    {"max-expression-depth", "N", AT(limits.expression_depth), "of nesting in an expression"},
    {"max-cells", "N", AT(limits.cells), "in one job's grid"},
    {"max-frames", "N", AT(limits.frames), "of one job"},
    {"max-ranks", "N", AT(limits.ranks), "MPI ranks of one job"},
    {"max-study-jobs", "N", AT(max_study_jobs), "in one study"},
    {"max-queue", "N", AT(service.max_queue), "queued jobs"},
    {"max-memory", "SIZE", BYTES_AT(service.execution.max_memory_bytes), "of running jobs together",
     "3/4 of the memory"},
    {"max-disk", "SIZE", BYTES_AT(service.max_disk_bytes), "of all stored jobs"},
    {"max-run-time", "TIME", AT(service.execution.max_run_seconds), "of one job"},

    {.help = "Slurm"},
    {"executor", "NAME", AT(service.executor), "what runs jobs: local or slurm"},
    {"slurm-shared", "DIR", AT(service.execution.slurm.shared_folder), "a folder that every node sees"},
    {"slurm-partition", "NAME", AT(service.execution.slurm.partition), "the partition", "Slurm's"},
    {"slurm-account", "NAME", AT(service.execution.slurm.account), "the account", "Slurm's"},
    {"slurm-cpus", "N", AT(service.execution.slurm.cpus), "the most CPUs for one task",
     .high = MOST_THREADS},
    {"slurm-memory", "SIZE", BYTES_AT(service.execution.slurm.memory_bytes), "for one task",
     "the job's estimate"},
    {"slurm-time", "TIME", AT(service.execution.slurm.time_seconds), "the longest time limit to ask for",
     "any"},
    {"slurm-max-jobs", "N", AT(service.execution.slurm.max_jobs), "handed to Slurm at one time"},
    {"slurm-poll", "TIME", AT(service.execution.slurm.poll_seconds), "between looks at Slurm's queue"},
    {"slurm-program", "FILE", AT(service.execution.slurm.program), "cweno on the nodes", "this program"},
    {"slurm-mpi-program", "FILE", AT(service.execution.slurm.mpi_program), "cweno-mpi on the nodes",
     "beside cweno"},
    {"slurm-launcher", "COMMAND", AT(service.execution.slurm.launcher), "starts a job's MPI ranks"},
};
// clang-format on

enum { SETTINGS = sizeof table / sizeof *table, NAME_SIZE = 64 };

static settings defaults(void) {
    return (settings){.http = {.host = "127.0.0.1",
                               .port = 8080,
                               .max_body = 128 << 20,
                               .max_body_memory = 512 << 20,
                               .max_connections = 1024,
                               .idle_seconds = 60,
                               .max_wait_seconds = 3600},
                      .service = service_default_settings(),
                      .limits = spec_default_limits(),
                      .max_study_jobs = 1000,
                      .heartbeat_seconds = 10};
}

static quantity_kind kind_of(const setting *entry) {
    if (entry->type == BYTES)
        return QUANTITY_BYTES;
    return entry->type == SECONDS ? QUANTITY_SECONDS : QUANTITY_COUNT;
}

/* ---- Values. `source` is the flag or the variable that a value came from. ---- */

static bool set_switch(bool *value, const char *text, const char *source, failure *why) {
    static const char *const words[] = {"0", "1", "false", "true", "no", "yes", "off", "on", NULL};
    for (int i = 0; words[i]; i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *value = i % 2;
            return true;
        }
    }
    return failure_set(why, FAILURE_BAD_REQUEST, "%s is \"%s\"; it must be 1 or 0.", source, text);
}

static bool read_number(const setting *entry, const char *text, const char *source, double *number,
                        failure *why) {
    double high = entry->type == INT ? (entry->high ? entry->high : INT_MAX) : 0x1p53;
    if (entry->type == SIZE && (double)SIZE_MAX < high)
        high = (double)SIZE_MAX;
    if (entry->type == SECONDS)
        high = INT_MAX;
    if (quantity_parse(text, kind_of(entry), number) && *number >= entry->low && *number <= high)
        return true;
    if (kind_of(entry) == QUANTITY_COUNT)
        return failure_set(why, FAILURE_BAD_REQUEST,
                           "%s is \"%s\"; it must be a whole number from %d to %.0f.", source, text,
                           entry->low, high);
    return failure_set(why, FAILURE_BAD_REQUEST, "%s is \"%s\"; it must be %s.", source, text,
                       entry->type == BYTES ? "a size, such as 4096, 512M or 1.5G"
                                            : "a time, such as 0.5, 90s, 10m, 12h or 7d");
}

static bool set_value(settings *values, const setting *entry, const char *text, const char *source,
                      failure *why) {
    void *member = (char *)values + entry->offset;
    if (!*text)
        return failure_set(why, FAILURE_BAD_REQUEST, "%s needs a value.", source);
    if (entry->type == TEXT) {
        *(const char **)member = text;
        return true;
    }
    if (entry->type == LIST) {
        text_buffer *list = member;
        text_printf(list, "%s%s", list->length ? "," : "", text);
        return !list->failed || failure_no_memory(why);
    }
    if (entry->type == SWITCH)
        return set_switch(member, text, source, why);

    double number = 0;
    if (!read_number(entry, text, source, &number, why))
        return false;
    if (entry->type == INT)
        *(int *)member = (int)number;
    else if (entry->type == SIZE)
        *(size_t *)member = (size_t)number;
    else if (entry->type == SECONDS)
        *(double *)member = number;
    else
        *(int64_t *)member = (int64_t)number;
    return true;
}

/* ---- Flags and their twins ---- */

static const setting *find_flag(const char *name) {
    for (const setting *entry = table; entry < table + SETTINGS; entry++)
        if (entry->flag && strcmp(entry->flag, name) == 0)
            return entry;
    return NULL;
}

static bool refuse_flag(const char *name, failure *why) {
    if (strcmp(name, "--token") == 0)
        return failure_set(why, FAILURE_BAD_REQUEST,
                           "Other users could read a token on the command line. Set CWENO_TOKEN, "
                           "or use --token-file.");
    for (const setting *entry = table; entry < table + SETTINGS; entry++) {
        const char *bare = name + strspn(name, "-");
        if (entry->flag && strlen(bare) > 2 &&
            (name_matches(bare, entry->flag) || strstr(entry->flag, bare) ||
             strstr(bare, entry->flag)))
            return failure_set(why, FAILURE_BAD_REQUEST,
                               "There is no option \"%s\". Did you mean --%s?", name, entry->flag);
    }
    return failure_set(why, FAILURE_BAD_REQUEST, "There is no option \"%s\". --help lists them.",
                       name);
}

static bool read_flags(settings *values, int argc, char **argv, bool given[SETTINGS],
                       failure *why) {
    for (int i = 1; i < argc; i++) {
        char name[NAME_SIZE];
        size_t length = strcspn(argv[i], "=");
        snprintf(name, sizeof name, "%.*s", (int)length, argv[i]);
        const setting *entry = strncmp(name, "--", 2) == 0 ? find_flag(name + 2) : NULL;
        if (!entry)
            return refuse_flag(name, why);

        const char *text = "";
        if (argv[i][length])
            text = argv[i] + length + 1;
        else if (entry->type == SWITCH)
            text = "1";
        else if (i + 1 < argc && strncmp(argv[i + 1], "--", 2) != 0)
            text = argv[++i];
        if (!set_value(values, entry, text, name, why))
            return false;
        given[entry - table] = true;
    }
    return true;
}

static const char *variable(const char *name) {
    const char *text = getenv(name);
    return text && *text ? text : NULL;
}

static bool read_twin(settings *values, const setting *entry, failure *why) {
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "CWENO_%s", entry->flag);
    for (char *each = name; *each; each++)
        *each = (char)(*each == '-' ? '_' : toupper((unsigned char)*each));
    const char *text = variable(name);
    return !text || set_value(values, entry, text, name, why);
}

bool settings_read(settings *values, int argc, char **argv, failure *why) {
    *values = defaults();
    for (int i = 1; i < argc; i++)
        values->help |= strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0;
    if (values->help)
        return true;

    bool given[SETTINGS] = {0};
    if (!read_flags(values, argc, argv, given, why))
        return false;
    for (int i = 0; i < SETTINGS; i++)
        if (table[i].flag && !given[i] && !read_twin(values, &table[i], why))
            return false;

    values->token = variable("CWENO_TOKEN");
    if (!!values->token + !!values->token_file + values->no_auth > 1)
        return failure_set(why, FAILURE_BAD_REQUEST,
                           "Use only one of CWENO_TOKEN, --token-file and --no-auth.");
    return true;
}

void settings_free(settings *values) {
    text_free(&values->http.origins);
    text_free(&values->http.hosts);
}

/* ---- Help ---- */

static double number_at(const void *member, setting_type type) {
    if (type == INT)
        return *(const int *)member;
    if (type == SIZE)
        return (double)*(const size_t *)member;
    return type == SECONDS ? *(const double *)member : (double)*(const int64_t *)member;
}

/* NULL if there is none to show. */
static const char *describe_default(const settings *values, const setting *entry,
                                    char text[NAME_SIZE]) {
    const void *member = (const char *)values + entry->offset;
    if (entry->by_default || entry->type == LIST || entry->type == SWITCH)
        return entry->by_default;
    if (entry->type == TEXT)
        return *(const char *const *)member;
    quantity_format(number_at(member, entry->type), kind_of(entry), text, NAME_SIZE);
    return text;
}

void settings_describe(FILE *out) {
    settings values = defaults();
    for (const setting *entry = table; entry < table + SETTINGS; entry++) {
        if (!entry->flag) {
            fprintf(out, "\n%s:\n", entry->help);
            continue;
        }
        char usage[NAME_SIZE], number[NAME_SIZE];
        snprintf(usage, sizeof usage, "--%s %s", entry->flag, entry->argument);
        const char *by_default = describe_default(&values, entry, number);
        fprintf(out, "  %-28s%s", usage, entry->help);
        if (by_default)
            fprintf(out, " (default: %s)", by_default);
        fputc('\n', out);
    }
    fputs("\nA SIZE is bytes, or has a unit: K, M, G, T (powers of 1024), or kB, MB, GB, TB.\n"
          "A TIME is seconds, or has a unit: ms, s, m, h, d.\n"
          "Each option has a twin in the environment, which the option overrides: CWENO_PORT for\n"
          "--port, CWENO_MAX_BODY for --max-body, and so on.\n",
          out);
}
