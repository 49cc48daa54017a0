/* Who may ask.
 *
 * A web page that the user visits can send requests to this machine. Its Origin gives it away;
 * unless its own name has been made to resolve here, and then its Host does. A token stops both,
 * so with one any Host is accepted, as a proxy needs. */
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "server/http/internal.h"

static bool is_listed(const text_buffer *list, const char *item) {
    return list_contains(text_string(list), item, strlen(item), strncasecmp) ||
           list_contains(text_string(list), "*", 1, strncmp);
}

/* Browsers send scheme://host[:port] and nothing more, so no other form could ever match. */
static bool is_origin(const char *text, size_t length) {
    const char *separator = memmem(text, length, "://", 3), *end = text + length;
    if (!separator)
        return strncmp(text, "*", length) == 0 || (length == 4 && strncmp(text, "null", 4) == 0);
    const char *host = separator + 3;
    return separator > text && host < end && host + strcspn(host, "/?#*") >= end;
}

bool access_check_settings(const http_settings *settings, failure *why) {
    const char *list = text_string(&settings->origins);
    for (list += strspn(list, ", \t"); *list; list += strspn(list, ", \t")) {
        size_t length = strcspn(list, ", \t");
        if (!is_origin(list, length))
            return failure_set(why, FAILURE_BAD_REQUEST,
                               "--allow-origin is \"%.*s\"; it must be * or a scheme and a host "
                               "with no path, such as https://example.org:8443.",
                               (int)length, list);
        list += length;
    }
    return true;
}

static bool is_own_host(const http_server *server, const char *authority) {
    size_t length = authority[0] == '[' ? strcspn(authority, "]") + 1 : strcspn(authority, ":");
    char host[NI_MAXHOST];
    snprintf(host, sizeof host, "%.*s", (int)length, authority);

    /* An address cannot be rebound; but only loopback ones lead to a local listener. */
    host_kind kind = host_classify(host);
    if (kind == HOST_LOOPBACK_ADDRESS || (kind == HOST_ADDRESS && !server->listener.local))
        return true;
    const char *last_label = strrchr(host, '.');
    return strcasecmp(last_label ? last_label + 1 : host, "localhost") == 0 ||
           strcasecmp(host, server->settings->host) == 0 ||
           is_listed(&server->settings->hosts, host) ||
           is_listed(&server->settings->hosts, authority);
}

static const char *host_of(const http_request *request) {
    return request->authority ? request->authority : http_header(request, "Host");
}

static bool check_host(http_request *request) {
    const char *host = host_of(request);
    if (request->server->settings->token || !host || is_own_host(request->server, host))
        return true;
    http_reply_problem(request, 403, "forbidden_host",
                       "This daemon has no token, so it does not answer to the Host \"%.256s\". "
                       "Set a token, or name the host with --allow-host.",
                       host);
    return false;
}

/* A proxy may add TLS, so a plain server accepts either scheme. */
static bool is_own_origin(const http_request *request, const char *origin) {
    const char *host = host_of(request);
    bool plain = !request->server->tls_cert && strncmp(origin, "http://", 7) == 0;
    bool secure = strncmp(origin, "https://", 8) == 0;
    return host && (plain || secure) && strcasecmp(origin + (plain ? 7 : 8), host) == 0;
}

static void answer_preflight(http_request *request) {
    http_add_header(request, "Access-Control-Allow-Methods", "GET, HEAD, POST, DELETE");
    http_add_header(request, "Access-Control-Allow-Headers",
                    "Authorization, Content-Type, Idempotency-Key, If-Match, If-None-Match, "
                    "If-Range, Range, Last-Event-ID, Cache-Control");
    if (http_header(request, "Access-Control-Request-Private-Network"))
        http_add_header(request, "Access-Control-Allow-Private-Network", "true");
    http_add_header(request, "Access-Control-Max-Age", "600");
    http_reply_empty(request, 204);
}

static bool check_origin(http_request *request) {
    const text_buffer *allowed = &request->server->settings->origins;
    const char *origin = http_header(request, "Origin");
    if (allowed->length)
        http_add_header(request, "Vary", "Origin");
    if (!origin)
        return true;
    if (!is_listed(allowed, origin)) {
        if (is_own_origin(request, origin))
            return true;
        http_reply_problem(request, 403, "forbidden_origin",
                           "Pages from the Origin \"%.256s\" may not use this daemon. Name it with "
                           "--allow-origin.",
                           origin);
        return false;
    }
    http_add_header(request, "Access-Control-Allow-Origin", "%s", origin);
    if (strcmp(request->method, "OPTIONS") == 0 &&
        http_header(request, "Access-Control-Request-Method")) {
        answer_preflight(request);
        return false;
    }
    http_add_header(request, "Access-Control-Expose-Headers",
                    "Accept-Ranges, Allow, Content-Disposition, Content-Range, ETag, "
                    "Idempotent-Replayed, Location, Retry-After, X-Cweno-Fields, X-Cweno-Slice");
    return true;
}

bool access_check_site(http_request *request) {
    return check_origin(request) && check_host(request);
}

/* The time taken depends on the length of `offered` alone. */
static bool is_token(const char *offered, size_t length, const char *token) {
    size_t token_length = strlen(token);
    volatile size_t difference = length ^ token_length;
    for (size_t i = 0; i < length; i++)
        difference |= (unsigned char)(offered[i] ^ token[i % token_length]);
    return difference == 0;
}

bool access_check_token(http_request *request) {
    static const char scheme[] = "Bearer ";
    const char *token = request->server->settings->token;
    if (!token)
        return true;
    const char *offered = http_header(request, "Authorization");
    bool bearer = offered && strncasecmp(offered, scheme, strlen(scheme)) == 0;
    if (bearer) {
        offered += strlen(scheme);
        offered += strspn(offered, " ");
        size_t length = strlen(offered);
        while (length && strchr(" \t", offered[length - 1]))
            length--;
        if (is_token(offered, length, token))
            return true;
    }
    http_add_header(request, "WWW-Authenticate", "Bearer realm=\"cweno\"%s",
                    bearer ? ", error=\"invalid_token\"" : "");
    http_reply_problem(request, 401, "unauthorized", "%s",
                       bearer ? "That is not this daemon's token."
                              : "This daemon needs a token. Send the header \"Authorization: "
                                "Bearer TOKEN\".");
    return false;
}
