#include "server/http/metrics.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

static const double bucket_seconds[] = {0.001, 0.005, 0.02, 0.1, 0.5, 2, 10, 60};
enum { BOUNDS = sizeof bucket_seconds / sizeof *bucket_seconds, STATUSES = 600, LABELS_SIZE = 128 };

typedef _Atomic int64_t counter;

typedef struct {
    counter by_status[STATUSES];
    counter by_duration[BOUNDS + 1];
    counter microseconds;
} route_counts;

struct http_metrics {
    const http_route *table;
    size_t route_count;
    counter bytes;
    route_counts routes[]; /* the last is for requests that matched no route */
};

http_metrics *http_metrics_create(const http_route *table) {
    size_t count = 0;
    while (table[count].method)
        count++;
    http_metrics *metrics = calloc(1, sizeof *metrics + (count + 1) * sizeof(route_counts));
    if (metrics) {
        metrics->table = table;
        metrics->route_count = count;
    }
    return metrics;
}

void http_metrics_count(http_metrics *metrics, const http_route *route, int status, double seconds,
                        int64_t bytes) {
    route_counts *counts =
        &metrics->routes[route ? (size_t)(route - metrics->table) : metrics->route_count];
    size_t bucket = 0;
    while (bucket < BOUNDS && seconds > bucket_seconds[bucket])
        bucket++;
    counts->by_status[status > 0 && status < STATUSES ? status : 0]++;
    counts->by_duration[bucket]++;
    counts->microseconds += (int64_t)(seconds * 1e6);
    metrics->bytes += bytes;
}

void metric_family(text_buffer *out, const char *name, const char *type, const char *help) {
    text_printf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

void metric_single(text_buffer *out, const char *name, const char *type, const char *help,
                   double value) {
    metric_family(out, name, type, help);
    text_printf(out, "%s ", name);
    text_add_number(out, value);
    text_add_char(out, '\n');
}

static void write_statuses(text_buffer *out, const char *name, const char *labels,
                           route_counts *counts) {
    for (int status = 0; status < STATUSES; status++) {
        int64_t count = counts->by_status[status];
        if (count)
            text_printf(out, "%s{%s,code=\"%d\"} %" PRId64 "\n", name, labels, status, count);
    }
}

static void write_durations(text_buffer *out, const char *name, const char *labels,
                            route_counts *counts) {
    int64_t within[BOUNDS + 1], total = 0;
    for (size_t i = 0; i <= BOUNDS; i++)
        within[i] = total += counts->by_duration[i];
    if (total == 0)
        return;
    for (size_t i = 0; i < BOUNDS; i++)
        text_printf(out, "%s_bucket{%s,le=\"%g\"} %" PRId64 "\n", name, labels, bucket_seconds[i],
                    within[i]);
    text_printf(out, "%s_bucket{%s,le=\"+Inf\"} %" PRId64 "\n", name, labels, total);
    text_printf(out, "%s_sum{%s} %.6f\n", name, labels, (double)counts->microseconds / 1e6);
    text_printf(out, "%s_count{%s} %" PRId64 "\n", name, labels, total);
}

typedef void sample_writer(text_buffer *out, const char *name, const char *labels,
                           route_counts *counts);

static void write_by_route(http_metrics *metrics, text_buffer *out, const char *name,
                           const char *type, const char *help, sample_writer *write) {
    metric_family(out, name, type, help);
    for (size_t i = 0; i <= metrics->route_count; i++) {
        const http_route *route = &metrics->table[i];
        char labels[LABELS_SIZE];
        snprintf(labels, sizeof labels, "method=\"%s\",route=\"%s\"",
                 route->method ? route->method : "other", route->method ? route->path : "other");
        write(out, name, labels, &metrics->routes[i]);
    }
}

void http_metrics_write(http_metrics *metrics, text_buffer *out) {
    write_by_route(metrics, out, "cweno_http_requests_total", "counter",
                   "Requests by route and status; 0 is no reply.", write_statuses);
    write_by_route(metrics, out, "cweno_http_request_duration_seconds", "histogram",
                   "From a request's first line to the end of its reply, with any ?wait.",
                   write_durations);
    metric_single(out, "cweno_http_response_bytes_total", "counter",
                  "Bytes in the bodies of replies.", (double)metrics->bytes);
}
