/* From a method and a path to a route. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "api/text/suggest.h"
#include "server/http/internal.h"

enum { MAX_OPTIONS = 16, OPTIONS_SIZE = 256 };

typedef struct {
    const char *argument;
    size_t argument_length;
    const char *ending;
} path_parts;

static bool match_path(const http_route *route, const char *path, path_parts *parts) {
    *parts = (path_parts){.argument = ""};
    const char *pattern = route->path;
    while (*pattern) {
        if (*pattern != '{') {
            if (*pattern++ != *path++)
                return false;
            continue;
        }
        const char *stops = strcmp(pattern, "{path}") == 0 ? "" : "/";
        pattern = strchr(pattern, '}') + 1;
        parts->argument = path;
        parts->argument_length = strcspn(path, route->endings && !*pattern ? "/." : stops);
        if (parts->argument_length == 0)
            return false;
        path += parts->argument_length;
    }
    if (route->endings && *path == '.' && !strchr(path, '/'))
        parts->ending = path + 1;
    return !*path || parts->ending;
}

static const http_route *find_route(const http_request *request, const char *path,
                                    path_parts *parts) {
    const char *method = http_is_head(request) ? "GET" : request->method;
    for (const http_route *route = request->server->routes; route->method; route++)
        if (strcmp(route->method, method) == 0 && match_path(route, path, parts))
            return route;
    return NULL;
}

static void list_methods(const http_route *table, const char *path, text_buffer *methods) {
    path_parts parts;
    for (const http_route *route = table; route->method; route++)
        if (match_path(route, path, &parts))
            text_printf(methods, "%s%s, ", route->method,
                        strcmp(route->method, "GET") == 0 ? ", HEAD" : "");
    if (methods->length)
        text_add(methods, "OPTIONS");
}

static void answer_without_route(http_request *request, const char *path) {
    text_buffer methods = {0};
    list_methods(request->server->routes, path, &methods);
    if (methods.failed) {
        http_reply_no_memory(request);
    } else if (!methods.length) {
        http_reply_problem(request, 404, "not_found",
                           "There is no route \"%.256s\". /openapi.json lists them all.", path);
    } else {
        http_add_header(request, "Allow", "%s", methods.data);
        if (strcmp(request->method, "OPTIONS") == 0)
            http_reply_empty(request, 204);
        else
            http_reply_problem(request, 405, "method_not_allowed",
                               "\"%.256s\" does not take %s, only %s.", path, request->method,
                               methods.data);
    }
    text_free(&methods);
}

typedef struct {
    const char *names[MAX_OPTIONS + 1];
    bool seen[MAX_OPTIONS];
    text_buffer complaint;
} option_check;

static enum MHD_Result check_option(void *context, enum MHD_ValueKind kind, const char *name,
                                    const char *value) {
    (void)kind;
    option_check *check = context;
    if (!*name && !value) /* a stray "&" */
        return MHD_YES;
    int index = 0;
    while (check->names[index] && strcmp(check->names[index], name) != 0)
        index++;
    if (check->names[index] && !check->seen[index]) {
        check->seen[index] = true;
        return MHD_YES;
    }
    if (check->names[index]) {
        text_printf(&check->complaint, "The option %s is given more than once.", name);
    } else if (index == 0) {
        text_printf(&check->complaint, "This route takes no options, but got \"%.64s\".", name);
    } else {
        text_printf(&check->complaint, "This route has no option \"%.64s\".", name);
        name_suggest(&check->complaint, name, check->names);
    }
    return MHD_NO;
}

static bool check_options(http_request *request) {
    option_check check = {0};
    char names[OPTIONS_SIZE], *rest = NULL;
    snprintf(names, sizeof names, "%s", request->route->options ? request->route->options : "");
    for (int i = 0; i < MAX_OPTIONS; i++)
        if (!(check.names[i] = strtok_r(i ? NULL : names, ", ", &rest)))
            break;

    MHD_get_connection_values(request->session, MHD_GET_ARGUMENT_KIND, check_option, &check);
    request->options_known = !check.complaint.length && !check.complaint.failed;
    if (!request->options_known)
        http_reply_problem(request, 400, "bad_option", "%s", text_string(&check.complaint));
    text_free(&check.complaint);
    return request->options_known;
}

bool router_split_target(http_request *request, const char **path) {
    size_t scheme = strncasecmp(*path, "http://", 7) == 0    ? 7
                    : strncasecmp(*path, "https://", 8) == 0 ? 8
                                                             : 0;
    if (scheme == 0)
        return true;
    const char *authority = *path + scheme;
    size_t length = strcspn(authority, "/");
    if (length == 0 || memchr(authority, '@', length)) {
        http_reply_problem(request, 400, "bad_request",
                           "An absolute URL must name a host, and no user.");
        return false;
    }
    request->authority = strndup(authority, length);
    *path = authority[length] ? authority + length : "/";
    if (!request->authority)
        http_reply_no_memory(request);
    return request->authority != NULL;
}

bool router_resolve(http_request *request, const char *path) {
    /* The library has decoded it, and so cut the path or an option short. */
    if (strstr(request->target, "%00")) {
        http_reply_problem(request, 400, "bad_request", "The URL holds a zero byte (%%00).");
        return false;
    }
    path_parts parts;
    const http_route *route = request->route = find_route(request, path, &parts);
    if (!(route && route->open) && !access_check_token(request))
        return false;
    if (!route) {
        answer_without_route(request, path);
        return false;
    }
    request->argument = strndup(parts.argument, parts.argument_length);
    request->ending = parts.ending ? strdup(parts.ending) : NULL;
    if (!request->argument || (parts.ending && !request->ending)) {
        http_reply_no_memory(request);
        return false;
    }
    return route->open || check_options(request);
}
