/* The dashboard's files, which hold no data and so need no token. */
#include "api/embedded.h"
#include "server/routes/handlers.h"
#include "server/support/files.h"

extern const embedded_file dashboard_files[];

static const char policy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";

static const char *media_type(const char *name) {
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".svg", "image/svg+xml; charset=utf-8"},
    };
    for (size_t i = 0; i < sizeof types / sizeof *types; i++)
        if (path_ends_with(name, types[i][0]))
            return types[i][1];
    return "application/octet-stream";
}

static void serve_file(http_request *request, const char *name) {
    const embedded_file *file = embedded_find(dashboard_files, name);
    if (!file) {
        http_reply_problem(request, 404, "not_found", "The dashboard has no file \"%.256s\".",
                           name);
        return;
    }
    http_add_header(request, "Content-Security-Policy", "%s", policy);
    http_add_header(request, "Referrer-Policy", "no-referrer");
    http_reply_static(request, media_type(name), file->data, file->size);
}

void route_dashboard(http_request *request, const route_context *shared) {
    (void)shared;
    serve_file(request, "index.html");
}

void route_asset(http_request *request, const route_context *shared) {
    (void)shared;
    serve_file(request, http_argument(request));
}
