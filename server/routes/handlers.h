#ifndef CWENO_ROUTE_HANDLERS_H
#define CWENO_ROUTE_HANDLERS_H

#include "server/routes/routes.h"

/* jobs.c */
http_handler route_submit, route_validate, route_list, route_job, route_spec, route_cancel,
    route_delete;
/* studies.c */
http_handler route_study_submit, route_study_validate, route_study_list, route_study,
    route_study_cancel, route_study_delete;
/* events.c */
http_handler route_events;
/* downloads.c */
http_handler route_result, route_weights, route_history;
/* discovery.c */
http_handler route_presets, route_preset, route_equations, route_openapi, route_schema;
/* previews.c */
http_handler route_preview, route_preset_preview;
/* dashboard.c */
http_handler route_dashboard, route_asset;
/* monitoring.c */
http_handler route_health, route_ready, route_metrics;

#endif
