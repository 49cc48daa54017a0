#include "server/runner/foreground.h"

#include "server/store/run_files.h"
#include "server/support/clock.h"
#include "server/support/signals.h"
#include "server/support/team.h"

static const double REPORT_INTERVAL = 1;

typedef struct {
    const run_plan *plan;
    int threads;
    double reported_at;
} host;

static run_order current_order(void *context) {
    (void)context;
    return stop_signal_caught() ? RUN_PAUSE : RUN_ON;
}

static int current_threads(void *context) { return ((host *)context)->threads; }

static bool keeps_report(const run_plan *plan) {
    return plan->folder && !plan->scratch && team_leads(plan->team);
}

static void take_news(void *context, const run_news *news) {
    host *self = context;
    double now = clock_seconds();
    if (keeps_report(self->plan) && (news->saved || now - self->reported_at >= REPORT_INTERVAL)) {
        /* If this fails, the next report makes up for it. */
        (void)report_store(self->plan->folder, REPORT_FILE, news->report, false);
        self->reported_at = now;
    }
    if (self->plan->notify)
        self->plan->notify(self->plan->context, news);
}

void job_run_in_foreground(const run_plan *plan, int threads, run_report *report) {
    host self = {.plan = plan, .threads = threads};
    run_plan hosted = *plan;
    hosted.order = current_order;
    hosted.threads = current_threads;
    hosted.notify = take_news;
    hosted.context = &self;
    job_run(&hosted, report);
    int error = keeps_report(plan) ? report_store(plan->folder, REPORT_FILE, report, true) : 0;
    if (error && report->status != JOB_FAILED) {
        failure why;
        failure_errno(&why, error, "Cannot store the report");
        report_failure(report, &why);
    }
    team_broadcast(plan->team, &report->status, sizeof report->status);
}
