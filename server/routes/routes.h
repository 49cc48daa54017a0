/* The table of routes, and what their handlers work with. */
#ifndef CWENO_ROUTES_H
#define CWENO_ROUTES_H

#include "api/spec/spec.h"
#include "server/http/http.h"

typedef struct services {
    struct job_service *jobs;
    struct study_service *studies;
    spec_options spec;
    struct http_metrics *metrics;
} services;

extern const http_route routes[];

#endif
