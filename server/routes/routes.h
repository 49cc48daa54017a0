/* The table of routes, what their handlers work with, and what they have in common. */
#ifndef CWENO_ROUTES_H
#define CWENO_ROUTES_H

#include "api/spec/spec.h"
#include "server/http/http.h"
#include "server/service/service.h"

typedef struct route_context {
    service *jobs;
    spec_options spec;
    int max_study_jobs;       /* 0 for no limit */
    double heartbeat_seconds; /* of event streams */
    int64_t started_ms;       /* since 1970 */
} route_context;

extern const http_route routes[];

/* Replies with the problem for `why`. */
void route_fail(http_request *request, const failure *why);

/* The request's body as a spec. NULL once it has replied. */
spec *route_read_spec(http_request *request, const route_context *shared);

/* These reply 400 and return false if the request is at fault. The first reads the options status,
 * limit and cursor. The second sets `key` to NULL if there is no Idempotency-Key. */
bool route_page(http_request *request, service_page *page);
bool route_idempotency_key(http_request *request, const char **key);

#endif
