#include "server/executors/slurm/client.h"
#include "server/executors/slurm/process.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The JOB STATE CODES of squeue(1). Any other state is taken for that of a live job. */
static const struct {
    const char *name;
    slurm_phase phase;
} states[] = {
    {"PENDING", SLURM_WAITING},      {"CONFIGURING", SLURM_WAITING},
    {"REQUEUED", SLURM_WAITING},     {"REQUEUE_FED", SLURM_WAITING},
    {"REQUEUE_HOLD", SLURM_WAITING}, {"RESV_DEL_HOLD", SLURM_WAITING},
    {"SPECIAL_EXIT", SLURM_WAITING}, {"COMPLETING", SLURM_ENDING},
    {"STAGE_OUT", SLURM_ENDING},     {"COMPLETED", SLURM_COMPLETED},
    {"FAILED", SLURM_FAILED},        {"CANCELLED", SLURM_CANCELLED},
    {"PREEMPTED", SLURM_PREEMPTED},  {"NODE_FAIL", SLURM_NODE_LOST},
    {"BOOT_FAIL", SLURM_NODE_LOST},  {"TIMEOUT", SLURM_TIMED_OUT},
    {"DEADLINE", SLURM_TIMED_OUT},   {"OUT_OF_MEMORY", SLURM_OUT_OF_MEMORY},
};

static slurm_phase phase_of(const char *state) {
    for (size_t i = 0; i < sizeof states / sizeof *states; i++)
        if (strcmp(state, states[i].name) == 0)
            return states[i].phase;
    return SLURM_ACTIVE;
}

/* Copies up to the next bar or the line's end, and moves past a bar. */
static bool take_field(const char **line, char *field, size_t size) {
    size_t length = strcspn(*line, "|\n");
    snprintf(field, size, "%.*s", (int)length, *line);
    bool more = (*line)[length] == '|';
    *line += length + more;
    return more;
}

/* A line is NAME|ID|STATE|REASON. The user's other jobs may have any name. */
static bool parse_line(const char *line, const char *prefix, slurm_job *job) {
    char name[JOB_ID_SIZE + 1], number[20];
    if (strncmp(line, prefix, strlen(prefix)) != 0)
        return false;
    line += strlen(prefix);
    if (!take_field(&line, name, sizeof name) || !job_id_is_valid(name) ||
        !take_field(&line, number, sizeof number) ||
        !take_field(&line, job->state, sizeof job->state))
        return false;
    take_field(&line, job->reason, sizeof job->reason);
    if (strcmp(job->reason, "None") == 0)
        job->reason[0] = '\0';
    char *end;
    memcpy(job->job_id, name, sizeof job->job_id);
    job->slurm_id = strtoll(number, &end, 10);
    job->phase = phase_of(job->state);
    return job->slurm_id > 0 && !*end;
}

static int compare_jobs(const void *left, const void *right) {
    const slurm_job *a = left, *b = right;
    int order = strcmp(a->job_id, b->job_id);
    return order ? order : (a->slurm_id > b->slurm_id) - (a->slurm_id < b->slurm_id);
}

bool slurm_parse_listing(const char *text, const char *prefix, slurm_listing *listing) {
    size_t lines = 1;
    for (const char *end = strchr(text, '\n'); end; end = strchr(end + 1, '\n'))
        lines++;
    *listing = (slurm_listing){.jobs = calloc(lines, sizeof *listing->jobs)};
    if (!listing->jobs)
        return false;
    for (const char *line = text; *line; line += strspn(line, "\n")) {
        listing->count += parse_line(line, prefix, &listing->jobs[listing->count]);
        line += strcspn(line, "\n");
    }
    qsort(listing->jobs, listing->count, sizeof *listing->jobs, compare_jobs);
    return true;
}

/* Asking by id would fail as a whole for one that is forgotten. --all adds hidden partitions. */
bool slurm_list(const slurm_client *client, slurm_listing *listing, text_buffer *reason) {
    static const char *const arguments[] = {
        "squeue", "--me", "--all", "--states=all", "--noheader", "--format=%j|%A|%T|%r", NULL};
    text_buffer output = {0};
    *listing = (slurm_listing){0};
    bool listed = process_run(arguments, -1, client->stop, &output, reason) == PROCESS_WORKED &&
                  slurm_parse_listing(text_string(&output), client->prefix, listing);
    text_free(&output);
    return listed;
}

bool slurm_cancel(const slurm_client *client, const char *ids, text_buffer *reason) {
    enum { FIXED = 2 };
    char *words = strdup(ids), *rest = NULL;
    const char **arguments = calloc(FIXED + strlen(ids) + 1, sizeof(char *));
    text_buffer output = {0};
    bool cancelled = words && arguments;
    if (cancelled) {
        memcpy(arguments, (const char *[FIXED]){"scancel", "--quiet"}, FIXED * sizeof(char *));
        int count = FIXED;
        for (char *id = strtok_r(words, " ", &rest); id; id = strtok_r(NULL, " ", &rest))
            arguments[count++] = id;
        cancelled = count == FIXED ||
                    process_run(arguments, -1, client->stop, &output, reason) == PROCESS_WORKED;
    }
    text_free(&output);
    free(arguments);
    free(words);
    return cancelled;
}
