/* Builds the reply in the request; send.c hands it to the library. The first reply stands. */
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "server/http/internal.h"

#define PROBLEM_JSON "application/problem+json"
#define RETRY_SECONDS "2"

void http_add_header(http_request *request, const char *name, const char *format, ...) {
    text_buffer *headers = &request->reply.headers;
    text_append(headers, name, strlen(name) + 1);
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(headers, format, arguments);
    va_end(arguments);
    text_append(headers, "", 1);
}

void http_set_file_name(http_request *request, const encode_file_name *name) {
    request->reply.file_name = *name;
}

static void reply_with(http_request *request, int status, const char *media_type, const char *data,
                       size_t size) {
    request_reply *reply = &request->reply;
    if (reply->status)
        return;
    reply->status = status;
    reply->media_type = media_type;
    reply->data = data;
    reply->size = (int64_t)size;
}

void http_reply_empty(http_request *request, int status) {
    reply_with(request, status, NULL, "", 0);
}

/* ---- Conditional requests ---- */

static uint64_t fnv1a(const char *bytes, size_t size) {
    uint64_t hash = 0xcbf29ce484222325;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ (unsigned char)bytes[i]) * 0x100000001b3;
    return hash;
}

/* The tag's quotes make a search as good as parsing the list. */
static bool lists_tag(const char *list, const char *etag, bool weak_too) {
    for (const char *found = list; (found = strstr(found, etag)); found++)
        if (weak_too || found == list || found[-1] != '/')
            return true;
    return strcmp(list, "*") == 0;
}

static bool is_reading(const http_request *request) {
    return strcmp(request->method, "GET") == 0 || http_is_head(request);
}

static void reply_mismatch(http_request *request) {
    http_reply_problem(request, 412, "precondition_failed",
                       "If-Match does not have the current ETag. Read the resource again.");
}

/* A 304 may give no length but that of the content, which is `size`, or -1 if it is not known. */
static bool reply_on_condition(http_request *request, uint64_t hash, int64_t size) {
    request_reply *reply = &request->reply;
    if (reply->status)
        return true;
    snprintf(reply->etag, ETAG_SIZE, "\"%016" PRIx64 "\"", hash);
    const char *wanted = http_header(request, "If-Match");
    const char *known = http_header(request, "If-None-Match");
    if (wanted && !lists_tag(wanted, reply->etag, false)) {
        text_free(&reply->owned);
        reply_mismatch(request);
    } else if (known && lists_tag(known, reply->etag, true)) {
        reply_with(request, 304, NULL, NULL, 0);
        reply->size = size;
    }
    return reply->status != 0;
}

bool http_reply_if_unchanged(http_request *request, const char *identity) {
    return reply_on_condition(request, fnv1a(identity, strlen(identity)), -1);
}

static void reply_content(http_request *request, int status, const char *media_type,
                          const char *data, size_t size) {
    if (status == 200 && is_reading(request) && !request->reply.etag[0] &&
        reply_on_condition(request, fnv1a(data, size), (int64_t)size))
        return;
    reply_with(request, status, media_type, data, size);
}

/* The resource is read as GET would read it, which applies the condition. A refusal stands. */
bool reply_check_match(http_request *request) {
    const char *wanted = http_header(request, "If-Match");
    if (!wanted || is_reading(request) || strcmp(wanted, "*") == 0)
        return true;
    if (!request->route->current) {
        reply_mismatch(request);
        return false;
    }
    http_request reading = *request;
    snprintf(reading.method, sizeof reading.method, "GET");
    reading.reply = (request_reply){0};
    request->route->current(&reading, request->server->context);
    bool matches = reading.reply.status < 400;
    if (matches) {
        reply_release(&reading.reply);
        return true;
    }
    text_buffer *headers = &reading.reply.headers;
    text_append(headers, text_string(&request->reply.headers), request->reply.headers.length);
    reply_release(&request->reply);
    request->reply = reading.reply;
    return false;
}

/* ---- Whole bodies ---- */

void http_reply_static(http_request *request, const char *media_type, const char *data,
                       size_t size) {
    reply_content(request, 200, media_type, data, size);
}

void http_reply_text(http_request *request, int status, const char *media_type, text_buffer *text) {
    request_reply *reply = &request->reply;
    if (text->failed)
        http_reply_no_memory(request);
    if (reply->status) {
        text_free(text);
        return;
    }
    reply->owned = *text;
    *text = (text_buffer){0};
    reply_content(request, status, media_type, text_string(&reply->owned), reply->owned.length);
}

void http_reply_json(http_request *request, int status, text_buffer *text) {
    text_add_char(text, '\n');
    http_reply_text(request, status, HTTP_JSON, text);
}

/* ---- Problems ---- */

static bool invites_retry(int status) { return status == 429 || status == 503; }

static void note_problem(http_request *request, int status, const char *code) {
    if (request->reply.status)
        return;
    request->reply.code = code;
    request->reply.etag[0] = request->reply.file_name.ascii[0] = '\0';
    if (invites_retry(status))
        http_add_header(request, "Retry-After", RETRY_SECONDS);
}

void http_reply_no_memory(http_request *request) {
    static const char problem[] =
        "{\"type\":\"about:blank\",\"title\":\"Service Unavailable\",\"status\":503,"
        "\"code\":\"out_of_memory\",\"detail\":\"The daemon has run out of memory.\"}\n";
    note_problem(request, 503, "out_of_memory");
    reply_with(request, 503, PROBLEM_JSON, problem, strlen(problem));
}

static void reply_problem(http_request *request, int status, const char *code, text_buffer *text) {
    text_add_char(text, '\n');
    if (!text->failed)
        note_problem(request, status, code);
    http_reply_text(request, status, PROBLEM_JSON, text);
}

void reply_write_problem(text_buffer *out, int status, const char *code, const char *flag,
                         const char *detail) {
    json_writer json = {.out = out};
    problem_begin(&json, status, code, detail);
    if (flag)
        json_string(&json, "limit", flag);
    json_end_object(&json);
}

void http_reply_limit(http_request *request, int status, const char *code, const char *flag,
                      const char *detail) {
    text_buffer text = {0};
    reply_write_problem(&text, status, code, flag, detail);
    reply_problem(request, status, code, &text);
}

void http_reply_problem(http_request *request, int status, const char *code, const char *format,
                        ...) {
    text_buffer detail = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&detail, format, arguments);
    va_end(arguments);
    if (detail.failed)
        http_reply_no_memory(request);
    else
        http_reply_limit(request, status, code, NULL, text_string(&detail));
    text_free(&detail);
}

void http_reply_faults(http_request *request, fault_list *faults) {
    text_buffer text = {0};
    problem_write_faults(&text, faults);
    reply_problem(request, fault_list_status(faults), fault_list_code(faults), &text);
    fault_list_free(faults);
}

void reply_render_refusal(text_buffer *out, int status, const char *problem) {
    text_printf(out,
                "HTTP/1.1 %d %s\r\nConnection: close\r\nContent-Type: " PROBLEM_JSON "\r\n"
                "Content-Length: %zu\r\n%s\r\n%s",
                status, MHD_get_reason_phrase_for((unsigned)status), strlen(problem),
                invites_retry(status) ? "Retry-After: " RETRY_SECONDS "\r\n" : "", problem);
}

/* ---- Streams ---- */

typedef enum { RANGE_WHOLE, RANGE_PART, RANGE_OUTSIDE } range_kind;

/* -1 if there are no digits. A number too large to hold becomes INT64_MAX. */
static int64_t read_position(const char **text) {
    if (!isdigit((unsigned char)**text))
        return -1;
    char *end;
    int64_t position = strtoll(*text, &end, 10);
    *text = end;
    return position;
}

/* RFC 9110 lets a server ignore a Range, as is done here for several parts or a malformed one. */
static range_kind parse_range(const char *text, int64_t size, int64_t *first, int64_t *last) {
    static const char unit[] = "bytes=";
    if (strncasecmp(text, unit, strlen(unit)) != 0)
        return RANGE_WHOLE;
    text += strlen(unit);
    int64_t from = read_position(&text);
    if (*text++ != '-')
        return RANGE_WHOLE;
    int64_t to = read_position(&text);
    if (*text || (from < 0 && to < 0) || (to >= 0 && to < from))
        return RANGE_WHOLE;
    *first = from >= 0 ? from : size - (to < size ? to : size);
    *last = from >= 0 && to >= 0 && to < size ? to : size - 1;
    return *first < size ? RANGE_PART : RANGE_OUTSIDE;
}

static range_kind requested_range(const http_request *request, int64_t size, int64_t *first,
                                  int64_t *last) {
    const char *range = http_header(request, "Range"), *known = http_header(request, "If-Range");
    if (!range || http_is_head(request) || (known && strcmp(known, request->reply.etag) != 0))
        return RANGE_WHOLE;
    return parse_range(range, size, first, last);
}

static void reply_range(http_request *request, const http_stream *stream) {
    int64_t first = 0, last = 0, size = stream->size;
    http_add_header(request, "Accept-Ranges", "bytes");
    range_kind kind = requested_range(request, size, &first, &last);
    if (kind == RANGE_WHOLE)
        return;
    if (kind == RANGE_OUTSIDE) {
        http_add_header(request, "Content-Range", "bytes */%" PRId64, size);
        http_reply_problem(request, 416, "range_not_satisfiable",
                           "The Range lies outside the download, which has %" PRId64 " bytes.",
                           size);
    } else if (stream->seek(stream->context, first)) {
        http_add_header(request, "Content-Range", "bytes %" PRId64 "-%" PRId64 "/%" PRId64, first,
                        last, size);
        reply_with(request, 206, stream->media_type, NULL, (size_t)(last - first + 1));
    } else {
        http_reply_problem(request, 500, "internal_error", "The Range could not be read.");
    }
}

void http_reply_stream(http_request *request, const http_stream *stream) {
    request_reply *reply = &request->reply;
    if (reply->status) {
        stream->close(stream->context);
        return;
    }
    reply->stream = *stream;
    if (stream->seek && stream->size >= 0)
        reply_range(request, stream);
    if (!reply->status) {
        reply_with(request, 200, stream->media_type, NULL, 0);
        reply->size = stream->size;
    }
}
