#include "server/executors/slurm/process.h"

#include "server/support/clock.h"
#include "server/support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TIMEOUT_SECONDS = 120, POLL_MS = 100 };

static bool starts_with_any(const char *text, const char *const *prefixes) {
    for (; *prefixes; prefixes++)
        if (strncmp(text, *prefixes, strlen(*prefixes)) == 0)
            return true;
    return false;
}

/* sbatch hands its environment to the job, which must not learn the access token. SLURM_ variables
 * describe the allocation that the daemon itself was started in, and srun would take them for the
 * job's. The others would make squeue hide jobs, scancel skip them, or sbatch wait, start several
 * or use a cluster that squeue does not look at. */
static bool is_withheld(const char *variable) {
    static const char *const withheld[] = {
        "CWENO_",           "SLURM_", "SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "SBATCH_ARRAY_INX=",
        "SBATCH_CLUSTERS=", NULL};
    static const char *const of_the_site[] = {
        "SLURM_CONF=", "SLURM_CONF_SERVER=", "SLURM_CLUSTERS=",
        "SLURM_JWT=",  "SLURM_MPI_TYPE=",    NULL};
    return starts_with_any(variable, withheld) && !starts_with_any(variable, of_the_site);
}

static char **child_environment(void) {
    size_t count = 0, kept = 0;
    while (environ[count])
        count++;
    char **variables = calloc(count + 1, sizeof(char *));
    for (size_t i = 0; variables && i < count; i++)
        if (!is_withheld(environ[i]))
            variables[kept++] = environ[i];
    return variables;
}

/* The daemon's threads block or ignore signals, and a child would inherit that. */
static bool reset_signals(posix_spawnattr_t *attributes) {
    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    return posix_spawnattr_setsigmask(attributes, &none) == 0 &&
           posix_spawnattr_setsigdefault(attributes, &all) == 0 &&
           posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF) ==
               0;
}

static bool connect_streams(posix_spawn_file_actions_t *actions, const int streams[3]) {
    for (int i = 0; i < 3; i++)
        if ((streams[i] < 0 ? posix_spawn_file_actions_addopen(actions, i, "/dev/null", O_RDONLY, 0)
                            : posix_spawn_file_actions_adddup2(actions, streams[i], i)) != 0)
            return false;
    return true;
}

static int spawn(const char *const *arguments, const int streams[3], pid_t *child) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    if (posix_spawn_file_actions_init(&actions) != 0)
        return ENOMEM;
    int error = ENOMEM;
    if (posix_spawnattr_init(&attributes) == 0) {
        char **variables = child_environment();
        if (variables && reset_signals(&attributes) && connect_streams(&actions, streams))
            error = posix_spawnp(child, arguments[0], &actions, &attributes,
                                 (char *const *)arguments, variables);
        free(variables);
        posix_spawnattr_destroy(&attributes);
    }
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

/* Whether both streams came to their end. */
static bool collect(struct pollfd streams[2], text_buffer *texts[2], const atomic_bool *stop) {
    double deadline = clock_seconds() + TIMEOUT_SECONDS;
    while (streams[0].fd >= 0 || streams[1].fd >= 0) {
        int ready = poll(streams, 2, POLL_MS);
        if ((ready < 0 && errno != EINTR) || (ready == 0 && *stop) || clock_seconds() > deadline)
            return false;
        for (int i = 0; i < 2 && ready > 0; i++) {
            char buffer[8192];
            if (!streams[i].revents)
                continue;
            ssize_t count = read(streams[i].fd, buffer, sizeof buffer);
            if (count > 0)
                text_append(texts[i], buffer, (size_t)count);
            else if (count == 0 || errno != EINTR)
                streams[i].fd = -1;
        }
    }
    return true;
}

static process_outcome follow(pid_t child, struct pollfd streams[2], text_buffer *texts[2],
                              const atomic_bool *stop) {
    if (!collect(streams, texts, stop))
        kill(child, SIGKILL);
    int status;
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return PROCESS_UNFINISHED;
    if (!WIFEXITED(status) || texts[0]->failed)
        return PROCESS_UNFINISHED;
    return WEXITSTATUS(status) == 0 ? PROCESS_WORKED : PROCESS_FAILED;
}

static void join_lines(text_buffer *text) {
    while (text->length > 0 && text->data[text->length - 1] == '\n')
        text_truncate(text, text->length - 1);
    for (size_t i = 0; i < text->length; i++)
        if (text->data[i] == '\n')
            text->data[i] = ' ';
}

process_outcome process_run(const char *const *arguments, int input, const atomic_bool *stop,
                            text_buffer *output, text_buffer *errors) {
    int out[2] = {-1, -1}, err[2] = {-1, -1};
    pid_t child = -1;
    int error = pipe2(out, O_CLOEXEC) != 0 || pipe2(err, O_CLOEXEC) != 0
                    ? errno
                    : spawn(arguments, (int[]){input, out[1], err[1]}, &child);
    close(out[1]);
    close(err[1]);
    process_outcome outcome = PROCESS_UNFINISHED;
    if (error || child <= 0)
        text_printf(errors, "cannot start %s: %s", arguments[0], strerror(error));
    else
        outcome = follow(child, (struct pollfd[]){{out[0], POLLIN, 0}, {err[0], POLLIN, 0}},
                         (text_buffer *[]){output, errors}, stop);
    close(out[0]);
    close(err[0]);
    join_lines(errors);
    if (outcome != PROCESS_WORKED && errors->length == 0)
        text_printf(errors, "%s gave no answer", arguments[0]);
    return outcome;
}

bool process_is_on_path(const char *program) {
    const char *path = getenv("PATH");
    for (const char *folder = path ? path : "/bin:/usr/bin"; *folder;) {
        size_t length = strcspn(folder, ":");
        file_path candidate = path_format("%.*s/%s", (int)length, folder, program);
        if (access(candidate.text, X_OK) == 0)
            return true;
        folder += length + (folder[length] == ':');
    }
    return false;
}
