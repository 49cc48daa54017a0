/* Routes for probes and monitoring. */
#include <inttypes.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "server/http/metrics.h"
#include "server/routes/handlers.h"
#include "server/support/files.h"

static void reply_status(http_request *request, const char *status) {
    text_buffer document = {0};
    json_writer json = {.out = &document};
    json_begin_object(&json, NULL);
    json_string(&json, "status", status);
    json_string(&json, "version", cweno_version());
    json_end_object(&json);
    http_reply_json(request, 200, &document);
}

void route_health(http_request *request, const route_context *shared) {
    (void)shared;
    reply_status(request, "ok");
}

void route_ready(http_request *request, const route_context *shared) {
    failure why;
    if (service_ready(shared->jobs, &why))
        reply_status(request, "ready");
    else
        http_reply_limit(request, 503, failure_code(&why), why.limit, why.message);
}

static void write_by_status(text_buffer *out, const char *name, const char *type, const char *help,
                            const int64_t counts[JOB_STATUSES], job_status first) {
    metric_family(out, name, type, help);
    for (int status = first; status < JOB_STATUSES; status++)
        text_printf(out, "%s{status=\"%s\"} %" PRId64 "\n", name,
                    job_status_name((job_status)status), counts[status]);
}

static void write_job_metrics(text_buffer *out, service *jobs) {
    service_counters counters;
    service_count(jobs, &counters);
    write_by_status(out, "cweno_jobs", "gauge", "Stored jobs.", counters.jobs, JOB_QUEUED);
    metric_single(out, "cweno_jobs_submitted_total", "counter", "Jobs accepted.",
                  (double)counters.submitted);
    write_by_status(out, "cweno_jobs_ended_total", "counter", "Jobs that have ended.",
                    counters.ended, JOB_SUCCEEDED);
    metric_single(out, "cweno_solver_seconds_total", "counter", "Time spent solving.",
                  counters.solver_seconds);
    metric_single(out, "cweno_cell_updates_total", "counter", "Cells times steps.",
                  counters.cell_updates);
    metric_single(out, "cweno_disk_bytes", "gauge", "Counted against --max-disk.",
                  (double)counters.disk_bytes);
    metric_single(out, "cweno_job_memory_bytes", "gauge", "Counted against --max-memory.",
                  (double)counters.memory_bytes);
    metric_single(out, "cweno_workers", "gauge", "Jobs that may run at once.", counters.workers);
    metric_single(out, "cweno_threads", "gauge", "The most threads for one job.", counters.threads);
}

/* Left out on a system without /proc. */
static void write_resident_memory(text_buffer *out) {
    text_buffer pages = {0};
    if (file_read_text("/proc/self/statm", &pages) == 0 && pages.length) {
        char *resident;
        (void)strtod(pages.data, &resident);
        metric_single(out, "process_resident_memory_bytes", "gauge",
                      "Resident memory, with the frames that downloads have mapped.",
                      strtod(resident, NULL) * (double)sysconf(_SC_PAGESIZE));
    }
    text_free(&pages);
}

static void write_process_metrics(text_buffer *out, const route_context *shared) {
    metric_family(out, "cweno_build_info", "gauge", "The version and the instruction set in use.");
    text_printf(out, "cweno_build_info{version=\"%s\",instruction_set=\"%s\"} 1\n", cweno_version(),
                cweno_isa_name(CWENO_ISA_BEST));
    metric_single(out, "process_start_time_seconds", "gauge",
                  "When the daemon started, since 1970.", (double)shared->started_ms / 1e3);
    struct timespec used;
    if (clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used) == 0)
        metric_single(out, "process_cpu_seconds_total", "counter", "User and system CPU time.",
                      (double)used.tv_sec + (double)used.tv_nsec / 1e9);
    write_resident_memory(out);
}

void route_metrics(http_request *request, const route_context *shared) {
    text_buffer out = {0};
    write_job_metrics(&out, shared->jobs);
    http_write_metrics(request, &out);
    write_process_metrics(&out, shared);
    http_reply_text(request, 200, "text/plain; version=0.0.4; charset=utf-8", &out);
}
