#include "server/http/exchange.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "server/http/internal.h"
#include "server/support/clock.h"

static const double LINGER_SECONDS = 5;

void exchange_connection(void *context, struct MHD_Connection *session, void **slot,
                         enum MHD_ConnectionNotificationCode event) {
    http_server *server = context;
    if (event == MHD_CONNECTION_NOTIFY_CLOSED) {
        connection_remove(*slot);
        return;
    }
    int socket = MHD_get_connection_info(session, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    *slot = connection_add(server->connections, socket);
    if (*slot)
        connection_set_deadline(*slot, server->settings->idle_seconds, NULL);
    else
        shutdown(socket, SHUT_RDWR);
}

void *exchange_begin(void *context, const char *target, struct MHD_Connection *session) {
    http_server *server = context;
    connection *peer =
        MHD_get_connection_info(session, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    http_request *request = malloc(sizeof *request);
    char *copy = strdup(target ? target : "");
    if (!peer || !request || !copy) {
        free(request);
        free(copy);
        return NULL;
    }
    *request = (http_request){.server = server,
                              .session = session,
                              .connection = peer,
                              .started = clock_seconds(),
                              .target = copy};
    server->open_requests++;
    connection_set_deadline(peer, server->settings->idle_seconds, server->timeout_refusal.data);
    return request;
}

/* Open routes are cheap, and a health check must not fail for the daemon being busy. */
static bool check_connection_limit(http_request *request) {
    if (connection_admit(request->connection)) {
        /* It may have come in past the limit, with a short deadline. */
        connection_set_deadline(request->connection, request->server->settings->idle_seconds,
                                request->server->timeout_refusal.data);
        return true;
    }
    if (request->route->open)
        return true;
    char detail[128];
    snprintf(detail, sizeof detail,
             "All %d connections that --max-connections allows are in use. Try again shortly.",
             request->server->settings->max_connections);
    http_reply_limit(request, 503, "too_many_connections", "--max-connections", detail);
    return false;
}

/* A reply that is queued now closes the connection, which is worth it only to be spared a body. */
static enum MHD_Result receive_head(http_request *request, const char *method, const char *path) {
    snprintf(request->method, sizeof request->method, "%s", *method ? method : "?");
    bool accepted = router_split_target(request, &path) && access_check_site(request) &&
                    router_resolve(request, path) && check_connection_limit(request) &&
                    body_check_head(request);
    request->body_unread = !accepted && body_is_expected(request);
    return request->body_unread ? reply_send(request) : MHD_YES;
}

static enum MHD_Result answer(http_request *request) {
    if (!connection_set_deadline(request->connection, 0, NULL))
        return MHD_NO;
    if (!request->reply.status && reply_check_match(request)) {
        body_await_turn(request);
        request->route->handler(request, request->server->context);
        body_release(request);
    }
    if (!request->reply.status)
        http_reply_problem(request, 500, "internal_error", "The route gave no reply.");
    return reply_send(request);
}

enum MHD_Result exchange_continue(void *context, struct MHD_Connection *session, const char *path,
                                  const char *method, const char *version, const char *upload,
                                  size_t *upload_size, void **slot) {
    (void)context, (void)session, (void)version;
    http_request *request = *slot;
    if (!request)
        return MHD_NO;
    if (!request->method[0])
        return receive_head(request, method, path);
    if (*upload_size == 0)
        return answer(request);
    /* Anybody may call an open route, so a body sent there takes no memory and buys no time. */
    if (request->route && !request->route->open)
        body_receive(request, upload, *upload_size);
    *upload_size = 0;
    return MHD_YES;
}

/* Why the exchange broke off, or NULL. */
static const char *outcome(const http_request *request, enum MHD_RequestTerminationCode termination,
                           bool timed_out) {
    if (termination == MHD_REQUEST_TERMINATED_COMPLETED_OK)
        return NULL;
    if (timed_out)
        return request->refusal.length ? "body_refused" : "idle_timeout";
    if (request->server->stopping)
        return "shutting_down";
    if (http_client_has_left(request))
        return "client_left";
    return request->reply.queued ? "error" : "malformed_http";
}

void exchange_end(void *context, struct MHD_Connection *session, void **slot,
                  enum MHD_RequestTerminationCode termination) {
    (void)session;
    http_server *server = context;
    http_request *request = *slot;
    if (!request)
        return;
    bool timed_out =
        !connection_set_deadline(request->connection, server->settings->idle_seconds, NULL);
    int status = request->reply.status ? request->reply.status : timed_out ? 408 : 0;
    double seconds = clock_seconds() - request->started;
    http_metrics_count(server->metrics, request->route, status, seconds, request->reply.sent);
    request_log(request, status, seconds, outcome(request, termination, timed_out));

    if (request->body_unread && termination == MHD_REQUEST_TERMINATED_COMPLETED_OK)
        socket_linger(connection_socket(request->connection), LINGER_SECONDS);
    reply_release(&request->reply);
    body_release(request);
    text_free(&request->refusal);
    free(request->target);
    free(request->authority);
    free(request->argument);
    free(request->ending);
    free(request);
    *slot = NULL;
    server->open_requests--;
}
