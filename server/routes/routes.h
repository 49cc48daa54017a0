/* The table of routes, and what their handlers work with. */
#ifndef CWENO_ROUTES_H
#define CWENO_ROUTES_H

#include "server/http/http.h"

typedef struct services {
    struct job_service *jobs;
    struct study_service *studies;
    const struct spec_limits *limits;
    struct http_metrics *metrics;
} services;

extern const http_route routes[];

#endif
