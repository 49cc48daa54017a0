/* Waiting on a client's behalf, for as long as it stays. */
#include <math.h>

#include "server/http/internal.h"
#include "server/support/clock.h"

/* How soon a long poll notices that its client has left. */
static const double WAIT_SLICE_SECONDS = 0.25;

bool http_client_has_left(const http_request *request) {
    return socket_peer_has_left(connection_socket(request->connection));
}

bool http_abandoned(const http_request *request) {
    return request->server->stopping || http_client_has_left(request);
}

bool http_wait(http_request *request, double seconds, http_condition *over, void *context) {
    body_release(request);
    double deadline = clock_seconds() + seconds;
    do {
        if (over(context, fmin(seconds, WAIT_SLICE_SECONDS)))
            return true;
        seconds = deadline - clock_seconds();
    } while (seconds > 0 && !http_abandoned(request));
    return false;
}
