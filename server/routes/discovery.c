/* What the daemon can tell about itself. */
#include "api/embedded.h"
#include "server/routes/handlers.h"

extern const embedded_file openapi_files[];

void route_presets(http_request *request, const route_context *shared) {
    (void)shared;
    text_buffer document = {0};
    spec_write_presets(&document);
    http_reply_json(request, 200, &document);
}

void route_preset(http_request *request, const route_context *shared) {
    (void)shared;
    text_buffer text = {0};
    if (spec_write_preset(&text, http_argument(request)))
        http_reply_json(request, 200, &text);
    else
        http_reply_problem(request, 404, "not_found", "%s", text_string(&text));
    text_free(&text);
}

void route_equations(http_request *request, const route_context *shared) {
    (void)shared;
    text_buffer document = {0};
    spec_write_equations(&document);
    http_reply_json(request, 200, &document);
}

void route_schema(http_request *request, const route_context *shared) {
    (void)shared;
    text_buffer document = {0};
    spec_write_schema(&document);
    http_reply_json(request, 200, &document);
}

void route_openapi(http_request *request, const route_context *shared) {
    (void)shared;
    http_reply_static(request, HTTP_JSON, openapi_files[0].data, openapi_files[0].size);
}
