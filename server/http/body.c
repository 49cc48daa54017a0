/* Request bodies, within bounds on each and on all together. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "server/http/internal.h"

enum {
    LARGE_BODY = 256 * 1024, /* smaller ones neither wait their turn nor count toward the total */
    SLOWEST_BYTES_PER_SECOND = 1024
};

/* The library cannot reply in mid-upload. A refused body has this long to end; then the watchdog
 * sends the refusal itself. */
static const double REFUSED_BODY_SECONDS = 1;

static uint64_t declared_size(const http_request *request) {
    const char *length = http_header(request, "Content-Length");
    return length ? strtoull(length, NULL, 10) : 0;
}

static enum MHD_Result count_framing(void *count, enum MHD_ValueKind kind, const char *name,
                                     const char *value) {
    (void)kind, (void)value;
    *(int *)count +=
        strcasecmp(name, "Content-Length") == 0 || strcasecmp(name, "Transfer-Encoding") == 0;
    return MHD_YES;
}

/* A proxy might go by another of the headers than we do, and see another request in the body. */
static bool end_is_ambiguous(const http_request *request) {
    int count = 0;
    MHD_get_connection_values(request->session, MHD_HEADER_KIND, count_framing, &count);
    return count > 1;
}

bool body_is_expected(const http_request *request) {
    return declared_size(request) > 0 || end_is_ambiguous(request) ||
           http_header(request, "Transfer-Encoding");
}

static bool check_size(http_request *request, uint64_t size) {
    int64_t limit = request->server->settings->max_body;
    if (limit == 0 || size <= (uint64_t)limit)
        return true;
    char detail[128];
    snprintf(detail, sizeof detail,
             "The request's body is larger than %" PRId64 " bytes, the limit set by --max-body.",
             limit);
    http_reply_limit(request, 413, "limit_exceeded", "--max-body", detail);
    return false;
}

static bool check_coding(http_request *request, const char *header, const char *accepted) {
    const char *coding = http_header(request, header);
    if (!coding || strcasecmp(coding, accepted) == 0)
        return true;
    http_reply_problem(request, 415, "unsupported_encoding",
                       "%s is \"%.64s\". Send the body uncompressed.", header, coding);
    return false;
}

bool body_check_head(http_request *request) {
    if (end_is_ambiguous(request)) {
        http_reply_problem(request, 400, "bad_request",
                           "Send one Content-Length or one Transfer-Encoding, and no more.");
        return false;
    }
    return check_size(request, declared_size(request)) &&
           check_coding(request, "Content-Encoding", "identity") &&
           check_coding(request, "Transfer-Encoding", "chunked");
}

/* A body that is alone always has room, so that --max-body means what it says. */
static bool check_room(http_request *request, int64_t size) {
    if (size <= LARGE_BODY)
        return true;
    int64_t more = size - request->body.counted, limit = request->server->settings->max_body_memory;
    int64_t total = atomic_fetch_add(&request->server->large_body_bytes, more) + more;
    request->body.counted = size;
    if (limit == 0 || total <= limit || total == size)
        return true;
    http_reply_limit(request, 503, "busy", "--max-body-memory",
                     "Other large requests take all the memory that --max-body-memory allows. Try "
                     "again shortly.");
    return false;
}

static bool keep(http_request *request, const char *bytes, size_t size) {
    text_buffer *body = &request->body.bytes;
    size_t total = body->length + size;
    if (!check_size(request, total) || !check_room(request, (int64_t)total))
        return false;
    text_append(body, bytes, size);
    if (body->failed)
        http_reply_no_memory(request);
    return !body->failed;
}

void body_receive(http_request *request, const char *bytes, size_t size) {
    if (request->reply.status)
        return;
    if (keep(request, bytes, size)) {
        connection_extend_deadline(request->connection, (double)size / SLOWEST_BYTES_PER_SECOND,
                                   request->server->settings->idle_seconds);
        return;
    }
    body_release(request);
    reply_render_refusal(&request->refusal, request->reply.status, request->reply.data);
    connection_set_deadline(request->connection, REFUSED_BODY_SECONDS,
                            request->refusal.failed ? NULL : request->refusal.data);
}

void body_await_turn(http_request *request) {
    request->body.has_turn = request->body.counted > 0;
    if (request->body.has_turn)
        pthread_mutex_lock(&request->server->large_body_turn);
}

void body_release(http_request *request) {
    request_body *body = &request->body;
    text_free(&body->bytes);
    request->server->large_body_bytes -= body->counted;
    if (body->has_turn) {
#ifdef __GLIBC__
        malloc_trim(0); /* or each thread's arena would keep the memory of its largest tree */
#endif
        pthread_mutex_unlock(&request->server->large_body_turn);
    }
    *body = (request_body){0};
}
