/* What the files of the HTTP server share. A request is touched by its connection's thread only. */
#ifndef CWENO_HTTP_INTERNAL_H
#define CWENO_HTTP_INTERNAL_H

#include <microhttpd.h>
#include <pthread.h>
#include <stdatomic.h>

#include "server/http/connections.h"
#include "server/http/metrics.h"
#include "server/http/server.h"
#include "server/http/socket.h"

struct http_server {
    const http_settings *settings;
    const http_route *routes;
    const struct route_context *context;
    listener listener;
    char *tls_cert, *tls_key; /* the files' contents */
    struct MHD_Daemon *daemon;
    connection_pool *connections;
    http_metrics *metrics;
    text_buffer timeout_refusal; /* a whole 408 reply */
    atomic_bool stopping;
    atomic_int open_requests;
    atomic_int_least64_t large_body_bytes;
    pthread_mutex_t large_body_turn; /* a parsed body is many times its size, so they take turns */
};

typedef struct {
    text_buffer bytes;
    int64_t counted; /* in large_body_bytes */
    bool has_turn;
} request_body;

enum { ETAG_SIZE = 20 };

typedef struct {
    int status;       /* 0 until there is a reply */
    const char *code; /* of a problem */
    const char *media_type;
    text_buffer headers; /* names and values, each ended by a zero byte */
    char etag[ETAG_SIZE];
    encode_file_name file_name;

    /* The body is `data`, which `owned` may hold, or else comes from `stream`. */
    text_buffer owned;
    const char *data;
    http_stream stream;
    int64_t size; /* -1 if unknown */
    int64_t sent; /* handed to the library */
    bool queued;
} request_reply;

struct http_request {
    http_server *server;
    struct MHD_Connection *session;
    connection *connection;
    double started;
    char *target;    /* as it was sent */
    char method[16]; /* "" until the head has arrived */

    char *authority; /* of an absolute target, which overrides Host; else NULL */
    const http_route *route;
    char *argument;
    char *ending;
    bool options_known; /* the query holds only options of the route */

    request_body body;
    bool body_unread;    /* refused before the body, which may still be on its way */
    text_buffer refusal; /* a whole reply, for a body that is refused halfway */
    request_reply reply;
};

/* Each of these returns false once it has replied. */

/* access.c: Host and Origin; it adds the CORS headers and answers a preflight request. */
bool access_check_site(http_request *request);
bool access_check_token(http_request *request);
/* router.c: takes the authority off an absolute target, and leaves the rest in `*path`. */
bool router_split_target(http_request *request, const char **path);
/* router.c: finds the route, and checks the token and the options' names on the way. */
bool router_resolve(http_request *request, const char *path);
/* body.c */
bool body_check_head(http_request *request);
/* reply.c: If-Match, for a request that changes something. */
bool reply_check_match(http_request *request);

bool body_is_expected(const http_request *request);
/* Keeps a piece; or, once there is a reply, drops it. */
void body_receive(http_request *request, const char *bytes, size_t size);
/* Blocks while another request's large body is in use, if this one's is large too. */
void body_await_turn(http_request *request);
void body_release(http_request *request);

/* access.c */
bool access_check_settings(const http_settings *settings, failure *why);

/* request.c: whether the comma list holds the `length` bytes at `item`. */
typedef int text_comparison(const char *left, const char *right, size_t length);
bool list_contains(const char *list, const char *item, size_t length, text_comparison *compare);

/* reply.c: a whole HTTP reply with a problem, for when the library cannot send one. */
void reply_render_refusal(text_buffer *out, int status, const char *problem);
void reply_write_problem(text_buffer *out, int status, const char *code, const char *flag,
                         const char *detail);

/* send.c */
enum MHD_Result reply_send(http_request *request);
void reply_release(request_reply *reply);

/* request_log.c. `outcome` says why the exchange broke off; NULL if it did not. */
void request_log(const http_request *request, int status, double seconds, const char *outcome);

#endif
