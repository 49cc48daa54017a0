/* Hands a reply to the library. The request keeps the body, and outlives the sending. */
#include <string.h>

#include "server/http/internal.h"

/* A client must take one block within the idle time. */
enum { BLOCK_SIZE = 64 * 1024 };

static ssize_t read_body(request_reply *reply, char *buffer, size_t size) {
    if (reply->size >= 0 && size > (uint64_t)(reply->size - reply->sent))
        size = (size_t)(reply->size - reply->sent);
    if (!reply->data)
        return reply->stream.read ? reply->stream.read(reply->stream.context, buffer, size) : -1;
    memcpy(buffer, reply->data + reply->sent, size);
    return (ssize_t)size;
}

/* Never returns 0, on which the library would spin. An error closes the connection short of the
 * length or of the last chunk, so the client cannot take a part for the whole. */
static ssize_t next_block(void *context, uint64_t position, char *buffer, size_t size) {
    http_request *request = context;
    request_reply *reply = &request->reply;
    if (position != (uint64_t)reply->sent || !connection_set_deadline(request->connection, 0, NULL))
        return MHD_CONTENT_READER_END_WITH_ERROR;
    ssize_t count = read_body(reply, buffer, size);
    connection_set_deadline(request->connection, request->server->settings->idle_seconds, NULL);
    if (count == 0 && reply->size < 0)
        return MHD_CONTENT_READER_END_OF_STREAM;
    if (count <= 0)
        return MHD_CONTENT_READER_END_WITH_ERROR;
    reply->sent += count;
    return count;
}

static struct MHD_Response *create_response(http_request *request) {
    request_reply *reply = &request->reply;
    if (reply->data && reply->size <= BLOCK_SIZE) {
        reply->sent = http_is_head(request) ? 0 : reply->size;
        return MHD_create_response_from_buffer((size_t)reply->size, (void *)reply->data,
                                               MHD_RESPMEM_PERSISTENT);
    }
    return MHD_create_response_from_callback(reply->size < 0 ? MHD_SIZE_UNKNOWN
                                                             : (uint64_t)reply->size,
                                             BLOCK_SIZE, next_block, request, NULL);
}

/* A browser shows what it can, and saves the rest. */
static const char *disposition(const char *media_type) {
    bool shown = strcmp(media_type, HTTP_JSON) == 0 || strcmp(media_type, "image/png") == 0;
    return shown ? "inline" : "attachment";
}

/* RFC 6266. A file name holds nothing that needs quoting. */
static void add_disposition(http_request *request) {
    const encode_file_name *name = &request->reply.file_name;
    text_buffer extended = {0};
    if (strcmp(name->unicode, name->ascii) != 0) {
        text_add(&extended, "; filename*=UTF-8''");
        for (const unsigned char *byte = (const unsigned char *)name->unicode; *byte; byte++)
            if (*byte < 128)
                text_add_char(&extended, (char)*byte);
            else
                text_printf(&extended, "%%%02X", *byte);
    }
    http_add_header(request, "Content-Disposition", "%s; filename=\"%s\"%s",
                    disposition(request->reply.media_type), name->ascii,
                    extended.failed ? "" : text_string(&extended));
    text_free(&extended);
}

static void add_common_headers(http_request *request) {
    const request_reply *reply = &request->reply;
    if (reply->media_type)
        http_add_header(request, "Content-Type", "%s", reply->media_type);
    if (reply->media_type && reply->file_name.ascii[0])
        add_disposition(request);
    if (reply->etag[0])
        http_add_header(request, "ETag", "%s", reply->etag);
    http_add_header(request, "Cache-Control", "no-cache");
    http_add_header(request, "X-Content-Type-Options", "nosniff");
    if (request->server->stopping || !connection_admit(request->connection))
        http_add_header(request, "Connection", "close");
}

/* The library refuses a value with a line break, and also an empty one, which is left out. */
static bool copy_headers(const text_buffer *headers, struct MHD_Response *response) {
    if (headers->failed)
        return false;
    for (size_t at = 0; at < headers->length;) {
        const char *name = headers->data + at, *value = name + strlen(name) + 1;
        if (*value && MHD_add_response_header(response, name, value) != MHD_YES)
            return false;
        at = (size_t)(value - headers->data) + strlen(value) + 1;
    }
    return true;
}

/* After HEAD or a 304, libmicrohttpd 0.9.75 sends the last chunk of a body of unknown size, which
 * the client would take for the next reply. This flag turns chunks off, at the cost of the
 * connection. */
static bool avoid_stray_chunk(const http_request *request, struct MHD_Response *response) {
    bool bodiless = http_is_head(request) || request->reply.status == 304;
    return !bodiless || request->reply.size >= 0 ||
           MHD_set_response_options(response, MHD_RF_HTTP_VERSION_1_0_ONLY, MHD_RO_END) == MHD_YES;
}

enum MHD_Result reply_send(http_request *request) {
    request_reply *reply = &request->reply;
    if (!connection_set_deadline(request->connection, request->server->settings->idle_seconds,
                                 NULL))
        return MHD_NO;
    struct MHD_Response *response = create_response(request);
    if (!response)
        return MHD_NO;
    add_common_headers(request);
    reply->queued =
        copy_headers(&reply->headers, response) && avoid_stray_chunk(request, response) &&
        MHD_queue_response(request->session, (unsigned)reply->status, response) == MHD_YES;
    MHD_destroy_response(response);
    return reply->queued ? MHD_YES : MHD_NO;
}

void reply_release(request_reply *reply) {
    if (reply->stream.close)
        reply->stream.close(reply->stream.context);
    text_free(&reply->owned);
    text_free(&reply->headers);
}
