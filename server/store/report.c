#include "server/store/report.h"

#include "api/json/tree.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { REPORT_VERSION = 1 };

void report_free(run_report *report) {
    free(report->warnings);
    free(report->error);
    free(report->summary);
    report->warnings = report->error = report->summary = NULL;
}

double report_work_done(const run_report *report, const cweno_problem *problem) {
    const cweno_grid *grid = &problem->grid;
    return (double)report->steps * grid->cells[0] * cweno_grid_rows(grid);
}

double report_work_left(const run_report *report, const cweno_problem *problem) {
    if (report->time <= 0)
        return -1;
    return report_work_done(report, problem) * (problem->time.end / report->time - 1) +
           report->coarse_work_left;
}

static cJSON *parse(const char *text) {
    return text ? json_read(text, strlen(text), NULL, NULL) : NULL;
}

/* ---- Warnings ---- */

static bool same_but_for_numbers(const char *a, const char *b) {
    static const char numeric[] = "0123456789.e+-";
    for (;; a++, b++) {
        a += strspn(a, numeric);
        b += strspn(b, numeric);
        if (*a != *b || !*a)
            return *a == *b;
    }
}

void report_warn(run_report *report, const char *message) {
    cJSON *known = parse(report->warnings);
    text_buffer text = {0};
    json_writer json = {.out = &text};
    bool is_new = true;
    const cJSON *item;
    json_begin_array(&json, NULL);
    cJSON_ArrayForEach (item, known) {
        const char *old = cJSON_GetStringValue(item);
        bool replaced = old && same_but_for_numbers(old, message);
        json_string(&json, NULL, replaced ? message : old);
        is_new = is_new && !replaced;
    }
    if (is_new)
        json_string(&json, NULL, message);
    json_end_array(&json);
    if (!text.failed && (known || !report->warnings)) {
        free(report->warnings);
        report->warnings = text_take(&text);
    }
    text_free(&text);
    cJSON_Delete(known);
}

void report_spec_warnings(run_report *report, const spec *job_spec) {
    for (int i = 0; i < job_spec->warning_count; i++)
        report_warn(report, job_spec->warnings[i]);
}

/* ---- Errors ---- */

static void set_error(run_report *report, const char *code, const char *message, const char *limit,
                      const cweno_error *place, int dimensions) {
    text_buffer text = {0};
    json_writer json = {.out = &text};
    json_begin_object(&json, NULL);
    json_string(&json, "code", code);
    json_string(&json, "message", message);
    if (limit)
        json_string(&json, "limit", limit);
    if (place) {
        json_number(&json, "time", place->time);
        json_numbers(&json, "position", place->position, dimensions);
    }
    json_end_object(&json);
    free(report->error);
    free(report->summary);
    report->error = text_take(&text);
    report->summary = NULL;
    report->status = JOB_FAILED;
}

void report_fail(run_report *report, const char *code, const char *format, ...) {
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    set_error(report, code, message, NULL, NULL, 0);
}

void report_failure(run_report *report, const failure *why) {
    set_error(report, failure_code(why), why->message, why->limit, NULL, 0);
}

void report_solver_error(run_report *report, const cweno_error *error, int dimensions) {
    set_error(report, cweno_status_name(error->status), error->message, NULL,
              error->located ? error : NULL, dimensions);
}

bool report_failed_with(const run_report *report, const char *code) {
    if (report->status != JOB_FAILED || !report->error)
        return false;
    cJSON *error = json_read(report->error, strlen(report->error), NULL, NULL);
    const char *own = cJSON_GetStringValue(json_member(error, "code"));
    bool same = own && strcmp(own, code) == 0;
    cJSON_Delete(error);
    return same;
}

void report_describe_error(const run_report *report, text_buffer *out) {
    cJSON *error = parse(report->error);
    const char *message = cJSON_GetStringValue(json_member(error, "message"));
    text_add(out, message ? message : "There was not enough memory to say why.");
    cJSON_Delete(error);
}

/* ---- The summary ---- */

static void write_norms(json_writer *json, const char *key, const cweno_problem *problem,
                        const cweno_field_errors *errors, bool points) {
    json_begin_object(json, key);
    for (int field = 0; field < cweno_field_count(problem); field++) {
        if (!errors[field].known)
            continue;
        const cweno_norms *norms = points ? &errors[field].points : &errors[field].averages;
        json_begin_object(json, cweno_field_name(problem, field));
        json_number(json, "l1", norms->l1);
        json_number(json, "l2", norms->l2);
        json_number(json, "linf", norms->linf);
        json_end_object(json);
    }
    json_end_object(json);
}

static void write_estimates(json_writer *json, const cweno_problem *problem,
                            const error_estimates *estimates) {
    if (*estimates->note) {
        json_raw(json, "estimated_errors", NULL);
        json_string(json, "estimate_note", estimates->note);
        return;
    }
    json_begin_object(json, "estimated_errors");
    for (int field = 0; field < cweno_field_count(problem); field++) {
        if (!estimates->fields[field].known)
            continue;
        json_begin_object(json, cweno_field_name(problem, field));
        json_number(json, "l1", estimates->fields[field].l1);
        json_number(json, "order", round(1000 * estimates->fields[field].order) / 1000);
        json_end_object(json);
    }
    json_end_object(json);
}

static void warn_if_unresolved(run_report *report, const cweno_problem *problem,
                               const error_estimates *estimates) {
    int field = 0, count = *estimates->note ? 0 : cweno_field_count(problem);
    while (field < count && !estimates->fields[field].unresolved)
        field++;
    if (field == count)
        return;
    char message[CWENO_MAX_NAME + 256];
    snprintf(message, sizeof message,
             "The grid does not resolve %s: its estimated error is over a quarter of its own "
             "variation. Use more cells, or ask for a tolerance. If the flow is unstable, trust "
             "its totals and not its details.",
             cweno_field_name(problem, field));
    report_warn(report, message);
}

/* The last row of the history is that of the end time. */
static void write_probes(json_writer *json, const cweno_problem *problem,
                         const cweno_solver *solver) {
    int rows, fields = cweno_field_count(problem);
    const double *history = cweno_solver_history(solver, &rows);
    if (problem->probe_count == 0 || rows == 0)
        return;
    const double *value = history + (size_t)rows * cweno_history_width(problem) -
                          (size_t)problem->probe_count * fields;
    json_begin_array(json, "probes");
    for (int probe = 0; probe < problem->probe_count; probe++) {
        json_begin_object(json, NULL);
        json_numbers(json, "position", problem->probes[probe], problem->grid.dimensions);
        json_begin_object(json, "values");
        for (int field = 0; field < fields; field++)
            json_number(json, cweno_field_name(problem, field), *value++);
        json_end_object(json);
        json_end_object(json);
    }
    json_end_array(json);
}

void report_succeed(run_report *report, const cweno_problem *problem, const cweno_solver *solver,
                    const cweno_field_errors *errors, const error_estimates *estimates) {
    const cweno_progress *progress = cweno_solver_progress(solver);
    text_buffer text = {0};
    json_writer json = {.out = &text};
    json_begin_object(&json, NULL);
    json_number(&json, "solver_seconds", report->solver_seconds);
    json_number(&json, "cell_updates_per_second",
                round(report_work_done(report, problem) / report->solver_seconds));
    json_integer(&json, "limited_cells", progress->limited_cells);
    if (errors) {
        write_norms(&json, "errors", problem, errors, false);
        write_norms(&json, "point_errors", problem, errors, true);
    }
    if (estimates) {
        write_estimates(&json, problem, estimates);
        warn_if_unresolved(report, problem, estimates);
    }
    write_probes(&json, problem, solver);
    json_end_object(&json);
    report->summary = text_take(&text);
    report->status = JOB_SUCCEEDED;
    if (!report->summary)
        report_fail(report, "out_of_memory", "There was not enough memory for the summary.");
}

/* ---- As a file ---- */

void report_write(const run_report *report, text_buffer *out) {
    json_writer json = {.out = out};
    json_begin_object(&json, NULL);
    json_integer(&json, "version", REPORT_VERSION);
    json_string(&json, "status", job_status_name(report->status));
    json_number(&json, "time", report->time);
    json_integer(&json, "steps", report->steps);
    json_integer(&json, "saved_steps", report->saved_steps);
    json_integer(&json, "frame_count", report->frame_count);
    json_number(&json, "eta_seconds", report->eta_seconds);
    json_number(&json, "solver_seconds", report->solver_seconds);
    json_number(&json, "run_seconds", report->run_seconds);
    json_raw(&json, "warnings", report->warnings);
    json_raw(&json, "error", report->error);
    json_raw(&json, "summary", report->summary);
    json_end_object(&json);
}

static double read_amount(const cJSON *tree, const char *key, double most, bool *sound) {
    double value = cJSON_GetNumberValue(json_member(tree, key));
    if (value >= 0 && value <= most)
        return value;
    *sound = false;
    return 0;
}

static char *read_part(const cJSON *tree, const char *key, bool *sound) {
    const cJSON *item = json_member(tree, key);
    if (!item || cJSON_IsNull(item))
        return NULL;
    char *text = json_print(item);
    *sound = *sound && text;
    return text;
}

bool report_read(const char *text, size_t size, run_report *report) {
    cJSON *tree = json_read(text, size, NULL, NULL);
    const char *status = cJSON_GetStringValue(json_member(tree, "status"));
    *report = (run_report){.eta_seconds = cJSON_GetNumberValue(json_member(tree, "eta_seconds"))};
    bool sound = cJSON_GetNumberValue(json_member(tree, "version")) == REPORT_VERSION && status &&
                 job_status_parse(status, &report->status);
    report->time = read_amount(tree, "time", INFINITY, &sound);
    report->steps = (int64_t)read_amount(tree, "steps", 0x1p62, &sound);
    report->saved_steps = (int64_t)read_amount(tree, "saved_steps", 0x1p62, &sound);
    report->frame_count = (int)read_amount(tree, "frame_count", INT32_MAX, &sound);
    report->solver_seconds = read_amount(tree, "solver_seconds", INFINITY, &sound);
    report->run_seconds = read_amount(tree, "run_seconds", INFINITY, &sound);
    report->warnings = read_part(tree, "warnings", &sound);
    report->error = read_part(tree, "error", &sound);
    report->summary = read_part(tree, "summary", &sound);
    cJSON_Delete(tree);
    if (!sound)
        report_free(report);
    return sound;
}
