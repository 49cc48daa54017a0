/* The HTTP server: libmicrohttpd with a thread for each connection, behind guards on who may ask,
 * on how much a client may send and on how long it may take. */
#ifndef CWENO_HTTP_SERVER_H
#define CWENO_HTTP_SERVER_H

#include "server/http/http.h"
#include "server/support/failure.h"

/* Strings must outlive the server. For a size or a time, 0 is no limit. */
typedef struct {
    const char *host;
    int port;
    const char *token;       /* NULL lets everybody in */
    text_buffer origins;     /* --allow-origin, as a comma list */
    text_buffer hosts;       /* --allow-host, as a comma list */
    const char *tls_cert;    /* a file's name; NULL for plain HTTP */
    const char *tls_key;     /* likewise */
    int64_t max_body;        /* bytes in one request */
    int64_t max_body_memory; /* bytes in all large requests together */
    int max_connections;     /* at least 1 */
    double idle_seconds;     /* --idle-timeout */
    double max_wait_seconds; /* the longest ?wait */
} http_settings;

typedef struct http_server http_server;

/* Reads the TLS files and takes the port, but answers nobody yet. NULL on failure. */
http_server *http_server_open(const http_settings *settings, failure *why);
/* Whether only this machine can connect. */
bool http_server_is_local(const http_server *server);
/* Starts to answer. The settings' token may change until then. */
bool http_server_start(http_server *server, const http_route *table,
                       const struct route_context *context, failure *why);
/* Returns at once. Long polls and event streams begin to end. */
void http_server_stop(http_server *server);
/* Stops, gives replies under way a moment to finish, and frees everything. Accepts NULL. */
void http_server_close(http_server *server);

#endif
