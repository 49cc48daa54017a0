/* One line for each request. It holds no header, and no query that was not understood, since that
 * is where a token might be. */
#include <inttypes.h>
#include <string.h>

#include "server/http/internal.h"
#include "server/support/log.h"
#include "server/support/printable.h"

enum { TARGET_SIZE = 512 };

static void describe_target(const http_request *request, char shown[TARGET_SIZE]) {
    char *target = request->target;
    const char *token = request->server->settings->token;
    for (char *found = target; token && (found = strstr(found, token)); found += strlen(token))
        memset(found, '*', strlen(token));
    char *query = strchr(target, '?');
    if (query && !request->options_known)
        query[1] = '\0';
    for (char *space = target; (space = strchr(space, ' '));)
        *space = '+';
    text_printable(target, shown, TARGET_SIZE);
}

void request_log(const http_request *request, int status, double seconds, const char *outcome) {
    char target[TARGET_SIZE], client[ADDRESS_TEXT_SIZE] = "-";
    describe_target(request, target);
    const union MHD_ConnectionInfo *info =
        MHD_get_connection_info(request->session, MHD_CONNECTION_INFO_CLIENT_ADDRESS);
    if (info && info->client_addr)
        address_format(info->client_addr, client);
    const char *code = request->reply.code;
    log_info("%s %s %d bytes=%" PRId64 " ms=%.2f client=%s%s%s%s%s",
             request->method[0] ? request->method : "-", target, status, request->reply.sent,
             seconds * 1e3, client, code ? " problem=" : "", code ? code : "",
             outcome ? " broken=" : "", outcome ? outcome : "");
}
