/* What a run has achieved, and the pieces of JSON that go into its job's document. */
#ifndef CWENO_STORE_REPORT_H
#define CWENO_STORE_REPORT_H

#include "api/spec/spec.h"
#include "server/store/job.h"
#include "server/support/failure.h"

/* Release it with report_free(). */
typedef struct {
    job_status status; /* JOB_QUEUED for a run that was stopped and can go on */
    double time;
    int64_t steps;
    int64_t saved_steps;                /* that a crash would not lose */
    int frame_count;                    /* on disk */
    double eta_seconds;                 /* NaN if it is not known */
    double solver_seconds, run_seconds; /* stepping alone, and all of it, over every turn */
    double coarse_work_left;            /* of the error estimate, once it has begun */
    char *warnings, *error, *summary;   /* JSON, or NULL */
} run_report;

void report_free(run_report *report);

/* In cell updates. What is left is judged by the steps so far, and is negative before the first. */
double report_work_done(const run_report *report, const cweno_problem *problem);
double report_work_left(const run_report *report, const cweno_problem *problem);

/* Adds a warning, in place of one that differs only in its numbers. */
void report_warn(run_report *report, const char *message);
void report_spec_warnings(run_report *report, const spec *job_spec);

/* These end the run as failed. */
void report_fail(run_report *report, const char *code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void report_failure(run_report *report, const failure *why);
void report_solver_error(run_report *report, const cweno_error *error, int dimensions);

typedef struct {
    cweno_error_estimate fields[CWENO_MAX_FIELDS];
    char note[640]; /* why there are none; empty if there are */
} error_estimates;

/* Ends the run as succeeded. `errors` has one entry per field. It and `estimates` may be NULL. */
void report_succeed(run_report *report, const cweno_problem *problem, const cweno_solver *solver,
                    const cweno_field_errors *errors, const error_estimates *estimates);

bool report_failed_with(const run_report *report, const char *code);
/* The `message` of the report's error. */
void report_describe_error(const run_report *report, text_buffer *out);

/* How a cluster node passes a report to the daemon. */
void report_write(const run_report *report, text_buffer *out);
bool report_read(const char *text, size_t size, run_report *report);

#endif
