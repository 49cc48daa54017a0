#include "server/job/standalone.h"

#include "server/job/files.h"
#include "server/job/together.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>

static const double REPORT_INTERVAL = 1;

/* A signal handler can reach nothing but static storage. */
static atomic_int *caught(void) {
    static atomic_int number;
    return &number;
}

static void catch_signal(int number) { *caught() = number; }

void standalone_catch_signals(void) {
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        struct sigaction before, action = {.sa_handler = catch_signal, .sa_flags = SA_RESTART};
        if (numbers[i] == SIGINT)
            action.sa_flags |= (int)SA_RESETHAND;
        /* Under nohup, SIGHUP stays ignored. */
        if (numbers[i] != SIGHUP ||
            (sigaction(SIGHUP, NULL, &before) == 0 && before.sa_handler != SIG_IGN))
            sigaction(numbers[i], &action, NULL);
    }
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
}

int standalone_signal(void) { return *caught(); }

bool standalone_share(const job_team *team, text_buffer *text) {
    size_t length = text->length;
    team_broadcast(team, &length, sizeof length);
    char *room = team_leads(team) ? text->data : text_reserve(text, length);
    if (!team_all(team, !text->failed))
        return false;
    team_broadcast(team, room, length);
    if (!team_leads(team))
        text_commit(text, length);
    return true;
}

bool standalone_load(const char *folder, const char *name, run_report *report) {
    file_path path = path_join(folder, name);
    text_buffer text = {0};
    bool read = file_read_text(path.text, &text) == 0 &&
                report_read(text_string(&text), text.length, report);
    text_free(&text);
    if (!read)
        *report = (run_report){0};
    return read;
}

int standalone_store(const char *folder, const char *name, const run_report *report, bool durable) {
    file_path path = path_join(folder, name);
    text_buffer text = {0};
    report_write(report, &text);
    int error = text.failed ? ENOMEM : file_replace(path.text, text.data, text.length, durable);
    text_free(&text);
    return error;
}

bool standalone_number(const char *flag, const char *text, double low, double high, bool whole,
                       double *value, text_buffer *complaint) {
    char *end;
    *value = strtod(text, &end);
    if (end != text && !*end && *value >= low && *value <= high &&
        (!whole || *value == floor(*value)))
        return true;
    text_printf(complaint, "%s is \"%s\". Give a %snumber from %.0f to %.0f.", flag, text,
                whole ? "whole " : "", low, high);
    return false;
}

/* ---- The run ---- */

typedef struct {
    const run_plan *plan;
    int threads;
    double reported_at;
} host;

static run_order current_order(void *context) {
    (void)context;
    return standalone_signal() ? RUN_PAUSE : RUN_ON;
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
        (void)standalone_store(self->plan->folder, REPORT_FILE, news->report, false);
        self->reported_at = now;
    }
    if (self->plan->notify)
        self->plan->notify(self->plan->context, news);
}

void standalone_run(const run_plan *plan, int threads, run_report *report) {
    host self = {.plan = plan, .threads = threads};
    run_plan hosted = *plan;
    hosted.order = current_order;
    hosted.threads = current_threads;
    hosted.notify = take_news;
    hosted.context = &self;
    job_run(&hosted, report);
    int error = keeps_report(plan) ? standalone_store(plan->folder, REPORT_FILE, report, true) : 0;
    if (error && report->status != JOB_FAILED) {
        failure why;
        failure_errno(&why, error, "Cannot store the report");
        report_failure(report, &why);
    }
    team_broadcast(plan->team, &report->status, sizeof report->status);
}
