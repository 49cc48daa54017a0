#include "server/routes/handlers.h"

#define PAGING "status, limit, cursor"
#define SELECTION "frame, fields, values, stride, slice, scale, cells"

/* Tests read this table: keep each route on one line. */
const http_route routes[] = {
    {"POST", "/v1/jobs", route_submit, .options = "wait"},
    {"GET", "/v1/jobs", route_list, .options = "status, limit, cursor, members"},
    {"GET", "/v1/jobs/{id}", route_job, .options = "wait"},
    {"DELETE", "/v1/jobs/{id}", route_delete, .current = route_job},
    {"POST", "/v1/jobs/{id}/cancel", route_cancel, .current = route_job},
    {"GET", "/v1/jobs/{id}/events", route_events, .options = ""},
    {"GET", "/v1/jobs/{id}/spec", route_spec, .options = ""},
    {"GET", "/v1/jobs/{id}/result", route_result, .options = SELECTION, .endings = true},
    {"GET", "/v1/jobs/{id}/weights", route_weights, .options = SELECTION, .endings = true},
    {"GET", "/v1/jobs/{id}/history", route_history, .endings = true},
    {"POST", "/v1/validate", route_validate, .options = ""},
    {"POST", "/v1/validate/study", route_study_validate, .options = ""},
    {"POST", "/v1/preview", route_preview, .options = ""},

    {"POST", "/v1/studies", route_study_submit, .options = "wait"},
    {"GET", "/v1/studies", route_study_list, .options = PAGING},
    {"GET", "/v1/studies/{id}", route_study, .options = "wait", .endings = true},
    {"DELETE", "/v1/studies/{id}", route_study_delete, .current = route_study},
    {"POST", "/v1/studies/{id}/cancel", route_study_cancel, .current = route_study},

    {"GET", "/v1/presets", route_presets, .options = ""},
    {"GET", "/v1/presets/{name}", route_preset, .options = ""},
    {"GET", "/v1/presets/{name}/preview", route_preset_preview, .options = ""},
    {"GET", "/v1/equations", route_equations, .options = ""},
    {"GET", "/openapi.json", route_openapi, .options = ""},
    {"GET", "/metrics", route_metrics, .options = ""},

    {"GET", "/spec.schema.json", route_schema, .open = true},
    {"GET", "/healthz", route_health, .open = true},
    {"GET", "/readyz", route_ready, .open = true},
    {"GET", "/", route_dashboard, .open = true},
    {"GET", "/assets/{path}", route_asset, .open = true},
    {0},
};
