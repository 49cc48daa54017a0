/* The service as an executor sees it. */
#include "server/service/internal.h"
#include "server/support/log.h"

#include <stdio.h>
#include <string.h>

static service *service_of(const executor_host *host) { return host->context; }

static file_path on_folder(const executor_host *host, const char *id) {
    return job_folder(service_of(host), id);
}

static spec *on_load(const executor_host *host, const char *id, run_report *report) {
    return lookup_run(service_of(host), id, report);
}

static char *on_spec_text(const executor_host *host, const char *id, failure *why) {
    return service_spec(service_of(host), id, why);
}

static bool on_status(const executor_host *host, const char *id, job_status *status) {
    return lookup_status(service_of(host), id, status, NULL);
}

static void on_show_progress(const executor_host *host, const char *id, const run_report *report) {
    progress_post(service_of(host)->progress, id, report);
}

static void on_show_history(const executor_host *host, const char *id, const double *history,
                            size_t count) {
    progress_post_history(service_of(host)->progress, id, history, count);
}

static void on_show_memory(const executor_host *host, int64_t bytes) {
    service_of(host)->memory_bytes = bytes;
}

static void on_show_change(const executor_host *host, const char *id) {
    progress_notify(service_of(host)->progress, id, false);
}

static void on_show_obstacle(const executor_host *host, const char *reason) {
    service *jobs = service_of(host);
    char *shown = jobs->waiting_reason;
    pthread_mutex_lock(&jobs->counter_lock);
    bool is_news = reason && strncmp(shown, reason, sizeof jobs->waiting_reason - 1) != 0;
    snprintf(shown, sizeof jobs->waiting_reason, "%s", reason ? reason : "");
    pthread_mutex_unlock(&jobs->counter_lock);
    if (is_news)
        log_warning("queued jobs wait: %s", reason);
}

static bool on_has_room(const executor_host *host, failure *why) {
    return disk_lets_jobs_start(service_of(host), why);
}

static bool on_hold(const executor_host *host, const char *id) {
    return progress_hold(service_of(host)->progress, id);
}

static void on_release(const executor_host *host, const char *id) {
    transition_release(service_of(host), id);
}

static bool on_start(const executor_host *host, const char *id) {
    return transition_start(service_of(host), id);
}

static bool on_record(const executor_host *host, const char *id, const run_report *report,
                      const spec *job_spec) {
    return transition_record(service_of(host), id, report, job_spec);
}

static bool on_crash(const executor_host *host, const char *id, const char *cause) {
    return transition_crash(service_of(host), id, cause);
}

static bool on_cancel(const executor_host *host, const char *id) {
    return service_cancel(service_of(host), id, NULL);
}

executor_host service_as_host(service *jobs) {
    return (executor_host){.settings = &jobs->settings.execution,
                           .rows = jobs->rows,
                           .frames = jobs->frames.text,
                           .stopping = &jobs->stopping,
                           .lock = &jobs->lock,
                           .context = jobs,
                           .folder = on_folder,
                           .load = on_load,
                           .status = on_status,
                           .show_progress = on_show_progress,
                           .show_history = on_show_history,
                           .show_memory = on_show_memory,
                           .show_change = on_show_change,
                           .spec_text = on_spec_text,
                           .show_obstacle = on_show_obstacle,
                           .has_room = on_has_room,
                           .hold = on_hold,
                           .release = on_release,
                           .start = on_start,
                           .record = on_record,
                           .crash = on_crash,
                           .cancel = on_cancel};
}
