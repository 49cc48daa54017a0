#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

#include "server/commands/commands.h"
#include "server/commands/settings.h"
#include "server/http/secrets.h"
#include "server/routes/routes.h"
#include "server/support/clock.h"
#include "server/support/files.h"
#include "server/support/log.h"

enum {
    FILES_PER_CONNECTION = 2, /* its socket, and a frame or a scratch file */
    OTHER_FILES = 256,
    STOP_MICROSECONDS = 4500000
};

/* Raises the limit on open files to fit the connections, or else lets in fewer. */
static void reserve_files(http_settings *http) {
    rlim_t wanted = (rlim_t)http->max_connections * FILES_PER_CONNECTION + OTHER_FILES;
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) != 0 || files.rlim_cur >= wanted)
        return;
    struct rlimit raised = {wanted < files.rlim_max ? wanted : files.rlim_max, files.rlim_max};
    rlim_t allowed = setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : files.rlim_cur;
    if (allowed >= wanted)
        return;
    rlim_t spare = allowed > 2 * (rlim_t)OTHER_FILES ? allowed - OTHER_FILES : allowed / 2;
    int fitting = (int)(spare / FILES_PER_CONNECTION);
    if (fitting >= http->max_connections)
        return;
    http->max_connections = fitting;
    log_warning("--max-connections is lowered to %d, as the system allows %llu open files", fitting,
                (unsigned long long)allowed);
}

/* Threads inherit the mask, so this comes before any is started. */
static bool block_signals(sigset_t *stop_signals) {
    sigemptyset(stop_signals);
    sigaddset(stop_signals, SIGTERM);
    sigaddset(stop_signals, SIGINT);
    return signal(SIGPIPE, SIG_IGN) != SIG_ERR && signal(SIGXFSZ, SIG_IGN) != SIG_ERR &&
           pthread_sigmask(SIG_BLOCK, stop_signals, NULL) == 0;
}

/* The store is safe against a kill at any moment, so at worst some steps are taken again. */
static void stop_now(int signal_number) {
    (void)signal_number;
    _exit(EXIT_SUCCESS);
}

/* Keeps the promise to exit within five seconds, whatever a disk or a library is busy with. */
static void set_stop_deadline(void) {
    struct itimerval timer = {.it_value = {.tv_sec = STOP_MICROSECONDS / 1000000,
                                           .tv_usec = STOP_MICROSECONDS % 1000000}};
    if (signal(SIGALRM, stop_now) == SIG_ERR || setitimer(ITIMER_REAL, &timer, NULL) != 0)
        log_warning("cannot set a deadline for stopping");
}

static void clear_stop_deadline(void) { setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL); }

/* Leaves `token` NULL if the operator gave none. */
static bool read_given_token(const settings *values, char **token, failure *why) {
    if (values->token)
        *token = token_from_text(values->token, "CWENO_TOKEN", why);
    else if (values->token_file)
        *token = token_from_file(values->token_file, why);
    else
        return true;
    /* Slurm would hand the environment on to every job. */
    unsetenv("CWENO_TOKEN");
    return *token != NULL;
}

static bool ensure_token(const settings *values, const http_server *server, char **token,
                         failure *why) {
    if (*token || http_server_is_local(server))
        return true;
    if (values->no_auth) {
        log_warning("--no-auth: anybody who can reach this port can run and delete jobs");
        return true;
    }
    file_path path = path_join(values->service.data_folder, "token");
    *token = token_load_or_create(path.text, why);
    if (!*token)
        return false;
    log_info("requests need the bearer token that is kept in %s", path.text);
    printf("cweno: the access token is %s\n", *token);
    fflush(stdout);
    return true;
}

static char *stored_spec(void *context, const char *job_id) {
    return service_spec(context, job_id, NULL);
}

static void await_stop(const sigset_t *stop_signals) {
    int received = SIGTERM;
    sigwait(stop_signals, &received);
    set_stop_deadline();
    log_info("stopping on %s", received == SIGINT ? "SIGINT" : "SIGTERM");
}

/* The port is taken before the data folder, so that a daemon that cannot listen starts no job. */
static bool serve(settings *values, const sigset_t *stop_signals, failure *why) {
    char *token = NULL;
    http_server *server =
        read_given_token(values, &token, why) ? http_server_open(&values->http, why) : NULL;
    values->service.max_cells = values->limits.cells;
    values->service.max_study_jobs = values->max_study_jobs;
    service *jobs = server ? service_open(&values->service, why) : NULL;
    const route_context shared = {
        .jobs = jobs,
        .spec = {.limits = values->limits, .stored_spec = stored_spec, .context = jobs},
        .max_study_jobs = values->max_study_jobs,
        .heartbeat_seconds = values->heartbeat_seconds,
        .started_ms = clock_wall_ms()};

    bool served = jobs && ensure_token(values, server, &token, why);
    values->http.token = token;
    served = served && http_server_start(server, routes, &shared, why);
    if (served) {
        await_stop(stop_signals);
        http_server_stop(server);
        service_stop(jobs);
    }
    http_server_close(server);
    if (jobs)
        service_close(jobs);
    free(token);
    if (served)
        log_info("stopped");
    clear_stop_deadline();
    return served;
}

int command_serve(int argc, char **argv) {
    settings values;
    sigset_t stop_signals;
    failure why = {.message = "Cannot set up the handling of signals."};
    int status = EXIT_SUCCESS;
    if (!settings_read(&values, argc, argv, &why)) {
        status = EXIT_USAGE;
    } else if (values.help) {
        puts("Usage: cweno serve [OPTION]...\n"
             "Takes jobs over HTTP, solves them and serves the results, until SIGTERM or SIGINT.");
        settings_describe(stdout);
    } else {
        reserve_files(&values.http);
        if (!block_signals(&stop_signals) || !serve(&values, &stop_signals, &why))
            status = EXIT_FAILURE;
    }
    if (status != EXIT_SUCCESS)
        fprintf(stderr, "cweno: %s\n", why.message);
    settings_free(&values);
    return status;
}
