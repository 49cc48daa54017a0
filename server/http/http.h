/* What a route's handler sees of HTTP.
 *
 * Each connection has its own thread, so a handler may block without holding up other clients.
 * It is called once access, method and the names of the query options are checked and the whole
 * body has arrived, and it replies once. A reply that cannot be built becomes a 500. HEAD needs no
 * care: the handler for GET runs, and the body is left out. */
#ifndef CWENO_HTTP_H
#define CWENO_HTTP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "api/encode/encode.h"
#include "api/json/fault.h"
#include "api/text/buffer.h"

#define HTTP_JSON "application/json"

typedef struct http_request http_request;

/* ---- The request. Its strings live until the reply has been sent. ---- */

/* The part of the path that stands for the route's {placeholder}. */
const char *http_argument(const http_request *request);
/* These two return NULL for what was not sent. */
const char *http_header(const http_request *request, const char *name);
const char *http_option(const http_request *request, const char *name);
/* Never NULL; followed by a zero byte that `size` does not count. http_wait() frees it. */
const char *http_body(const http_request *request, size_t *size);
bool http_is_head(const http_request *request);

/* These leave `value` alone if the option is absent. If it is malformed or out of range they reply
 * 400 and return false. `choices` ends with NULL. */
bool http_option_integer(http_request *request, const char *name, int64_t low, int64_t high,
                         int64_t *value);
bool http_option_choice(http_request *request, const char *name, const char *const *choices,
                        int *value);
/* ?wait=SECONDS, held to --max-wait, which a bare ?wait stands for; 0 if absent. */
bool http_option_wait(http_request *request, double *seconds);

/* The format that the path's ending, or else Accept, asks for; with `tables`, JSON or CSV. If none
 * fits, it replies 404 or 406 and returns NULL. */
const encode_format *http_choose_format(http_request *request, bool tables);

/* ---- Long polls ---- */

/* Blocks for at most `seconds`, and says whether the wait is over. */
typedef bool http_condition(void *context, double seconds);

/* Calls `over` with short times until it returns true, and then returns true. It gives up when
 * `seconds` have passed, the client has left or the server is stopping. */
bool http_wait(http_request *request, double seconds, http_condition *over, void *context);
bool http_client_has_left(const http_request *request);
/* Whether the client has left or the server is stopping. */
bool http_abandoned(const http_request *request);

/* ---- The reply ---- */

/* Call these before replying. */
void http_add_header(http_request *request, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Offers the reply as a download. */
void http_set_file_name(http_request *request, const encode_file_name *name);

void http_reply_empty(http_request *request, int status);
/* Empties `text`; if that has failed, the reply is "out of memory". A 200 to GET gets an ETag from
 * its content, and becomes a 412 or a 304 as If-Match and If-None-Match demand. */
void http_reply_text(http_request *request, int status, const char *media_type, text_buffer *text);
/* The same for JSON, which it ends with a newline. */
void http_reply_json(http_request *request, int status, text_buffer *text);
/* The same for bytes that outlive the server. */
void http_reply_static(http_request *request, const char *media_type, const char *data,
                       size_t size);

/* An RFC 9457 problem. `code` is a stable word, such as "not_found"; the format gives `detail`,
 * and may quote any bytes from the request. */
void http_reply_problem(http_request *request, int status, const char *code, const char *format,
                        ...) __attribute__((format(printf, 4, 5)));
/* The same with `flag`, unless it is NULL, as the member `limit`. The detail should name it too. */
void http_reply_limit(http_request *request, int status, const char *code, const char *flag,
                      const char *detail);
/* The problem for a faulty document. It frees the list. */
void http_reply_faults(http_request *request, fault_list *faults);
void http_reply_no_memory(http_request *request);

/* Makes the ETag from `identity`, any text that determines the content. If a condition on that tag
 * settles the request, replies 412 or 304 and returns true. */
bool http_reply_if_unchanged(http_request *request, const char *identity);

typedef struct {
    const char *media_type;
    int64_t size; /* -1 if unknown */
    /* Blocks until it has bytes. Returns their count, 0 at the end, or -1 to break off. */
    ssize_t (*read)(void *context, char *buffer, size_t size);
    /* Optional, and needs `size`: serves Range. Called at most once, before the first read. */
    bool (*seek)(void *context, int64_t offset);
    /* Always called, once. */
    void (*close)(void *context);
    void *context;
} http_stream;

void http_reply_stream(http_request *request, const http_stream *stream);

/* Appends the server's own metrics in Prometheus's text format. */
void http_write_metrics(const http_request *request, text_buffer *out);

/* ---- Routes ---- */

struct route_context;
typedef void http_handler(http_request *request, const struct route_context *context);

/* A table ends with a route whose method is NULL. */
typedef struct {
    const char *method;
    const char *path; /* may hold one {placeholder} for a segment, or end in {path} for the rest */
    http_handler *handler;
    const char *options; /* the query options that it takes, as "frame, fields"; or NULL */
    /* For a route that changes something: the GET handler whose ETag If-Match is compared with. */
    http_handler *current;
    bool endings; /* the path may have an ending: the handler calls http_choose_format() */
    bool open;    /* needs no token, and ignores query options */
} http_route;

#endif
