/* What a handler can ask about its request. Nothing here replies. */
#include <string.h>

#include "server/http/internal.h"

const char *http_argument(const http_request *request) { return request->argument; }

const char *http_header(const http_request *request, const char *name) {
    return MHD_lookup_connection_value(request->session, MHD_HEADER_KIND, name);
}

const char *http_body(const http_request *request, size_t *size) {
    *size = request->body.bytes.length;
    return text_string(&request->body.bytes);
}

bool http_is_head(const http_request *request) { return strcmp(request->method, "HEAD") == 0; }

bool list_contains(const char *list, const char *item, size_t length, text_comparison *compare) {
    for (list += strspn(list, ", \t"); *list; list += strspn(list, ", \t")) {
        size_t each = strcspn(list, ", \t");
        if (each == length && compare(list, item, length) == 0)
            return true;
        list += each;
    }
    return false;
}

void http_write_metrics(const http_request *request, text_buffer *out) {
    http_server *server = request->server;
    http_metrics_write(server->metrics, out);
    metric_single(out, "cweno_http_connections", "gauge",
                  "Open connections, counted against --max-connections.",
                  connection_pool_count(server->connections));
}
