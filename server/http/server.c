#include "server/http/server.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "server/http/exchange.h"
#include "server/http/internal.h"
#include "server/http/secrets.h"
#include "server/support/clock.h"
#include "server/support/log.h"

enum {
    /* At its own limit the library leaves new clients hanging, so it gets room to refuse them. */
    SPARE_CONNECTIONS = 64,
    /* For a request's head, which holds its cookies twice. A browser sends those of every port. */
    CONNECTION_MEMORY = 128 * 1024,
    STACK_SIZE = 2 * 1024 * 1024
};

static const double DRAIN_SECONDS = 1;

static bool read_tls_files(http_server *server, failure *why) {
    const http_settings *settings = server->settings;
    if (!settings->tls_cert && !settings->tls_key)
        return true;
    if (!settings->tls_cert || !settings->tls_key)
        return failure_set(why, FAILURE_BAD_REQUEST, "TLS needs both --tls-cert and --tls-key.");
    if (MHD_is_feature_supported(MHD_FEATURE_TLS) != MHD_YES)
        return failure_set(why, FAILURE_BAD_REQUEST, "This libmicrohttpd was built without TLS.");
    server->tls_cert = secret_read(settings->tls_cert, "--tls-cert", why);
    server->tls_key = server->tls_cert ? secret_read(settings->tls_key, "--tls-key", why) : NULL;
    return server->tls_key != NULL;
}

static bool render_timeout_refusal(http_server *server, failure *why) {
    char detail[160];
    snprintf(detail, sizeof detail,
             "The request paused or trickled for more than %g s, the limit set by --idle-timeout.",
             server->settings->idle_seconds);
    text_buffer problem = {0};
    reply_write_problem(&problem, 408, "request_timeout", "--idle-timeout", detail);
    reply_render_refusal(&server->timeout_refusal, 408, text_string(&problem));
    bool rendered = !problem.failed && !server->timeout_refusal.failed;
    text_free(&problem);
    return rendered || failure_no_memory(why);
}

http_server *http_server_open(const http_settings *settings, failure *why) {
    http_server *server = malloc(sizeof *server);
    if (!server) {
        failure_no_memory(why);
        return NULL;
    }
    *server = (http_server){.settings = settings,
                            .listener = {.socket = -1},
                            .large_body_turn = PTHREAD_MUTEX_INITIALIZER};
    if (access_check_settings(settings, why) && read_tls_files(server, why) &&
        render_timeout_refusal(server, why) &&
        listener_open(&server->listener, settings->host, settings->port, why))
        return server;
    http_server_close(server);
    return NULL;
}

bool http_server_is_local(const http_server *server) { return server->listener.local; }

static struct MHD_Daemon *start_daemon(http_server *server) {
    struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_MEM_CERT, 0, server->tls_cert},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, server->tls_key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL},
    };
    struct MHD_OptionItem plain[] = {{MHD_OPTION_END, 0, NULL}};
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, server->listener.socket, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, server->settings->max_connections + SPARE_CONNECTIONS, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_MEMORY, NULL},
        {MHD_OPTION_THREAD_STACK_SIZE, STACK_SIZE, NULL},
        {MHD_OPTION_NOTIFY_CONNECTION, (intptr_t)exchange_connection, server},
        {MHD_OPTION_URI_LOG_CALLBACK, (intptr_t)exchange_begin, server},
        {MHD_OPTION_NOTIFY_COMPLETED, (intptr_t)exchange_end, server},
        {MHD_OPTION_END, 0, NULL},
    };
    unsigned flags = MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_THREAD_PER_CONNECTION | MHD_USE_ITC |
                     (server->tls_cert ? MHD_USE_TLS : 0);
    return MHD_start_daemon(flags, 0, NULL, NULL, exchange_continue, server, MHD_OPTION_ARRAY,
                            options, MHD_OPTION_ARRAY, server->tls_cert ? tls : plain,
                            MHD_OPTION_END);
}

bool http_server_start(http_server *server, const http_route *table,
                       const struct route_context *context, failure *why) {
    server->routes = table;
    server->context = context;
    server->metrics = http_metrics_create(table);
    server->connections =
        connection_pool_create(server->settings->max_connections, server->tls_cert != NULL);
    if (!server->metrics || !server->connections)
        return failure_no_memory(why);

    server->daemon = start_daemon(server);
    /* The library owns the socket now, and some of its failures close it. */
    server->listener.socket = -1;
    if (!server->daemon)
        return failure_set(why, FAILURE_BAD_REQUEST, "The HTTP server did not start.%s",
                           server->tls_cert ? " --tls-cert must be a PEM certificate, and "
                                              "--tls-key its key, in PEM and with no password."
                                            : "");
    log_info("cweno %s is listening on %s://%s:%d", cweno_version(),
             server->tls_cert ? "https" : "http", server->listener.address, server->listener.port);
    return true;
}

void http_server_stop(http_server *server) { server->stopping = true; }

static void drain(http_server *server) {
    const struct timespec pause = {.tv_nsec = 5000000};
    double deadline = clock_seconds() + DRAIN_SECONDS;
    while (server->open_requests > 0 && clock_seconds() < deadline)
        nanosleep(&pause, NULL);
}

void http_server_close(http_server *server) {
    if (!server)
        return;
    http_server_stop(server);
    if (server->daemon) {
        drain(server);
        MHD_stop_daemon(server->daemon);
    }
    if (server->listener.socket >= 0)
        close(server->listener.socket);
    connection_pool_destroy(server->connections);
    pthread_mutex_destroy(&server->large_body_turn);
    text_free(&server->timeout_refusal);
    free(server->metrics);
    free(server->tls_cert);
    free(server->tls_key);
    free(server);
}
