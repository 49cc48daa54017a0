/* Counts of requests, and Prometheus's text format. Labels come from the table of routes, never
 * from a request, so they need no escaping and their number is bounded. */
#ifndef CWENO_HTTP_METRICS_H
#define CWENO_HTTP_METRICS_H

#include "server/http/http.h"

typedef struct http_metrics http_metrics;

/* NULL if memory runs out. Release it with free(). */
http_metrics *http_metrics_create(const http_route *table);
/* From any thread. `route` is NULL if none was found, and `status` 0 if there was no reply. */
void http_metrics_count(http_metrics *metrics, const http_route *route, int status, double seconds,
                        int64_t bytes);
void http_metrics_write(http_metrics *metrics, text_buffer *out);

/* The lines that open a family of samples. `type` is "counter", "gauge" or "histogram". */
void metric_family(text_buffer *out, const char *name, const char *type, const char *help);
/* A family with one sample. */
void metric_single(text_buffer *out, const char *name, const char *type, const char *help,
                   double value);

#endif
