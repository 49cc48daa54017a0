#include "server/executors/slurm/client.h"
#include "server/executors/slurm/process.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SCRIPT_FILE "job.sh"

/* A job that overruns its request is killed, so requests are generous: the rate is a small part of
 * what a core reaches, since wave speeds may grow and custom laws are slower. */
static const double SLOW_UPDATES_PER_SECOND = 1e6, SPARE_SECONDS = 600,
                    LONGEST_SECONDS = 365 * 86400;
static const double MEMORY_MARGIN = 1.25, SPARE_BYTES = 256 << 20, CELLS_PER_CPU = 20000;

bool slurm_client_start(slurm_client *client, const executor_settings *settings,
                        const char *identity, const atomic_bool *stop, failure *why) {
    static const char *const commands[] = {"sbatch", "squeue", "scancel"};
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
        if (!process_is_on_path(commands[i]))
            return failure_set(why, FAILURE_BAD_REQUEST,
                               "--executor slurm needs %s, which is not on the PATH.", commands[i]);
    const slurm_settings *slurm = &settings->slurm;
    *client = (slurm_client){.settings = settings, .stop = stop};
    snprintf(client->prefix, sizeof client->prefix, "cweno-%s-", identity);
    if (slurm->program)
        client->program = path_format("%s", slurm->program);
    else if (!realpath("/proc/self/exe", client->program.text))
        return failure_errno(why, errno, "Cannot find this program; give --slurm-program");
    client->mpi_program = slurm->mpi_program ? path_format("%s", slurm->mpi_program)
                                             : path_format("%s-mpi", client->program.text);
    return true;
}

slurm_request slurm_size_job(const executor_settings *settings, int ranks, double cells,
                             double cell_updates, double memory_bytes) {
    const slurm_settings *slurm = &settings->slurm;
    int cpus = (int)fmax(1, fmin(slurm->cpus, cells / ranks / CELLS_PER_CPU));
    double bytes = slurm->memory_bytes > 0 ? (double)slurm->memory_bytes
                                           : MEMORY_MARGIN * memory_bytes / ranks + SPARE_BYTES;
    double seconds = fmin(cell_updates / SLOW_UPDATES_PER_SECOND / ranks, LONGEST_SECONDS);
    if (settings->max_run_seconds > 0)
        seconds = fmin(seconds, settings->max_run_seconds);
    seconds += SPARE_SECONDS;
    if (slurm->time_seconds > 0)
        seconds = fmin(seconds, slurm->time_seconds);
    return (slurm_request){.ranks = ranks,
                           .cpus = cpus,
                           .megabytes_per_cpu = (int64_t)ceil(bytes / cpus / (1 << 20)),
                           .minutes = (int64_t)ceil(seconds / 60)};
}

/* ---- The batch script ---- */

static void add_quoted(text_buffer *script, const char *word) {
    text_add(script, " '");
    for (; *word; word++)
        if (*word == '\'')
            text_add(script, "'\\''");
        else
            text_add_char(script, *word);
    text_add_char(script, '\'');
}

/* With exec, Slurm's SIGTERM reaches the program and not a shell that waits for it. Since 22.05,
 * srun does not take --cpus-per-task over from sbatch. */
static int write_script(const slurm_client *client, const char *folder,
                        const slurm_request *request, const char *path) {
    const executor_settings *settings = client->settings;
    const char *launcher = settings->slurm.launcher;
    text_buffer script = {0};
    text_printf(&script, "#!/bin/sh\nexport SRUN_CPUS_PER_TASK=%d\nexec", request->cpus);
    if (request->ranks > 1)
        text_printf(&script, " %s", launcher ? launcher : "srun");
    add_quoted(&script, request->ranks > 1 ? client->mpi_program.text : client->program.text);
    text_add(&script, " node");
    add_quoted(&script, folder);
    text_printf(&script, " %d %d %g %g\n", request->ranks, request->cpus,
                settings->checkpoint_seconds, settings->max_run_seconds);
    int error = script.failed ? ENOMEM : file_replace(path, script.data, script.length, false);
    text_free(&script);
    return error;
}

/* ---- sbatch ---- */

/* sbatch has one exit status for every failure, so its words must tell. */
static bool is_passing(const char *reason) {
    static const char *const signs[] = {
        /* The controller, or something that it needs, is away. */
        "Unable to contact", "timed out", "Zero Bytes", "Communication", "Connection",
        "standby mode", "munge", "authentication", "Message receive", "Message send",
        "Unexpected message", "Insane message", "missing socket", "Unable to connect",
        "Unable to establish", "configuration source",
        /* It is short of something. */
        "temporarily", "Try again", "I/O error", "MaxSubmit", "GrpSubmit", "nodes are busy",
        /* The cluster is under maintenance. */
        "submissions disabled", "presently disabled", "inactive or drain", "in DOWN state",
        "drained or reserved", "not available now", "currently not available", "not usable now",
        "maintenance reservation"};
    for (size_t i = 0; i < sizeof signs / sizeof *signs; i++)
        if (strcasestr(reason, signs[i]))
            return true;
    return false;
}

static process_outcome run_sbatch(const slurm_client *client, const char *job_id,
                                  const char *folder, const slurm_request *request, int script,
                                  text_buffer *output, text_buffer *reason) {
    const slurm_settings *slurm = &client->settings->slurm;
    /* The log's name is relative to --chdir, since Slurm would expand a % in the folder's. */
    static const char log_option[] = "--output=" SLURM_LOG_FILE;
    const char *arguments[24] = {"sbatch", "--parsable", "--requeue", "--open-mode=append",
                                 log_option};
    file_path options[8] = {path_format("--job-name=%s%s", client->prefix, job_id),
                            path_format("--chdir=%s", folder),
                            path_format("--ntasks=%d", request->ranks),
                            path_format("--cpus-per-task=%d", request->cpus),
                            path_format("--mem-per-cpu=%" PRId64 "M", request->megabytes_per_cpu),
                            path_format("--time=%" PRId64, request->minutes)};
    if (slurm->partition)
        options[6] = path_format("--partition=%s", slurm->partition);
    if (slurm->account)
        options[7] = path_format("--account=%s", slurm->account);
    int count = 5;
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        if (*options[i].text)
            arguments[count++] = options[i].text;
    return process_run(arguments, script, client->stop, output, reason);
}

/* --parsable prints "ID" or "ID;CLUSTER". A site's plugins may print lines before it. */
static int64_t read_id(const char *output) {
    int64_t id = 0;
    for (const char *line = output; *line; line += strspn(line, "\n")) {
        size_t digits = strspn(line, "0123456789");
        if (digits > 0 && digits < 18 && strchr(";\n", line[digits]))
            id = strtoll(line, NULL, 10);
        line += strcspn(line, "\n");
    }
    return id;
}

/* sbatch reads the script from standard input, and so holds its lock for as long as it lives. */
slurm_answer slurm_submit(const slurm_client *client, const char *job_id, const char *folder,
                          const slurm_request *request, int64_t *slurm_id, text_buffer *reason) {
    file_path path = path_join(folder, SCRIPT_FILE);
    int script = -1, error = write_script(client, folder, request, path.text);
    if (!error && file_lock(path.text, &script) != 0)
        script = open(path.text, O_RDONLY | O_CLOEXEC);
    if (script < 0) {
        text_printf(reason, "cannot write the batch script: %s", strerror(error ? error : errno));
        return SUBMIT_UNSURE;
    }
    text_buffer output = {0};
    process_outcome outcome = run_sbatch(client, job_id, folder, request, script, &output, reason);
    close(script);
    *slurm_id = outcome == PROCESS_WORKED ? read_id(text_string(&output)) : 0;
    text_free(&output);
    if (*slurm_id > 0)
        return SUBMIT_ACCEPTED;
    return outcome == PROCESS_FAILED && !is_passing(text_string(reason)) ? SUBMIT_REFUSED
                                                                         : SUBMIT_UNSURE;
}

bool slurm_is_submitting(const char *folder) {
    file_path path = path_join(folder, SCRIPT_FILE);
    int script, error = file_lock(path.text, &script);
    if (!error)
        close(script);
    return error == EWOULDBLOCK;
}
