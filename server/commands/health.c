/* A health check for images and service managers that have no HTTP client. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "server/commands/commands.h"
#include "server/commands/settings.h"
#include "server/http/socket.h"

enum { PATIENCE_SECONDS = 3 };

static bool ask_health(int socket, failure *why) {
    static const char request[] = "GET /healthz HTTP/1.0\r\nHost: localhost\r\n\r\n";
    char reply[1024];
    ssize_t size = send(socket, request, strlen(request), MSG_NOSIGNAL);
    if (size >= 0)
        size = recv(socket, reply, sizeof reply - 1, MSG_WAITALL);
    if (size < 0)
        return failure_errno(why, errno, "The daemon did not answer");
    reply[size] = '\0';
    const char *status = strchr(reply, ' ');
    if (status && strncmp(status, " 200 ", 5) == 0)
        return true;
    return failure_set(why, FAILURE_NOT_READY, "The daemon did not answer /healthz with 200.");
}

static bool check_health(const http_settings *http, failure *why) {
    int socket = socket_connect(http->host, http->port, PATIENCE_SECONDS, why);
    if (socket < 0)
        return false;
    bool healthy = http->tls_cert || ask_health(socket, why);
    close(socket);
    return healthy;
}

int command_health(int argc, char **argv) {
    settings values;
    failure why;
    int status = EXIT_SUCCESS;
    if (!settings_read(&values, argc, argv, &why))
        status = EXIT_USAGE;
    else if (values.help)
        puts("Usage: cweno health [--host ADDRESS] [--port N]\n"
             "Exits with 0 if the daemon answers /healthz, and with 1 if not. It reads the same\n"
             "options and environment as `cweno serve`. With --tls-cert it only checks that the\n"
             "port takes a connection.");
    else if (!check_health(&values.http, &why))
        status = EXIT_FAILURE;
    if (status != EXIT_SUCCESS)
        fprintf(stderr, "cweno: %s\n", why.message);
    settings_free(&values);
    return status;
}
