/* The routes under /v1/studies. */
#include <stdio.h>
#include <stdlib.h>

#include "api/study/cost.h"
#include "api/study/report.h"
#include "server/routes/handlers.h"
#include "server/store/document.h"

/* ---- The document ---- */

static int ended_members(const study_record *study) {
    int ended = 0;
    for (int status = 0; status < JOB_STATUSES; status++)
        ended += job_has_ended((job_status)status) ? study->counts[status] : 0;
    return ended;
}

/* The share of jobs that have ended, and of those that run if the members are at hand. */
static double progress(const study_record *study) {
    double done = ended_members(study);
    for (int k = 0; study->members && k < study->member_count; k++)
        done += job_has_ended(study->members[k].status) ? 0 : study->members[k].progress;
    /* One that is yet to gain a job is not done. */
    return done /
           (study->member_count + (done == study->member_count && !job_has_ended(study->status)));
}

static void write_link(json_writer *json, const char *key, const char *id, const char *tail) {
    char path[64];
    snprintf(path, sizeof path, "/v1/studies/%s%s", id, tail);
    json_string(json, key, path);
}

/* Leaves the object open. */
static void begin_study(json_writer *json, const study_record *study) {
    json_begin_object(json, NULL);
    json_string(json, "id", study->id);
    json_string(json, "name", study->name);
    json_string(json, "kind", study->kind);
    json_string(json, "status", job_status_name(study->status));
    json_number(json, "progress", progress(study));
    json_begin_object(json, "counts");
    for (int status = 0; status < JOB_STATUSES; status++)
        json_integer(json, job_status_name((job_status)status), study->counts[status]);
    json_end_object(json);
    json_timestamp(json, "created_at", study->created_ms);
    json_timestamp(json, "finished_at", study->finished_ms);
    json_begin_object(json, "links");
    write_link(json, "self", study->id, "");
    write_link(json, "csv", study->id, ".csv");
    write_link(json, "cancel", study->id, "/cancel");
    json_end_object(json);
}

static bool compare(void *context, const char *coarse_job, const char *fine_job, const char *field,
                    const char *values, study_norms *difference, encode_error *error) {
    const route_context *all = context;
    return service_study_compare(all->jobs, coarse_job, fine_job, field, values, difference, error);
}

static void reply_json(http_request *request, int status, const study_record *study,
                       const study_report *report) {
    text_buffer out = {0};
    json_writer json = {.out = &out};
    begin_study(&json, study);
    study_write_report(&json, report);
    json_end_object(&json);
    http_reply_json(request, status, &out);
}

static void reply_csv(http_request *request, int status, const study_record *study,
                      const study_report *report) {
    text_buffer out = {0};
    if (!study_write_csv(&out, report)) {
        text_free(&out);
        http_reply_problem(request, 406, "not_acceptable",
                           "This table has more than %d columns. Ask for it as JSON.",
                           STUDY_MAX_COLUMNS);
        return;
    }
    char tail[32];
    snprintf(tail, sizeof tail, "-%s.csv", study->kind);
    encode_file_name name = encode_name_file(study->name, study->id, tail);
    http_set_file_name(request, &name);
    http_reply_text(request, status, "text/csv; charset=utf-8", &out);
}

/* The two statuses are those of HTTP. */
static void reply_study(http_request *request, const route_context *all, const char *id,
                        const encode_format *format, int unfinished_status, int ended_status) {
    study_record study = {0};
    failure why;
    if (!service_study(all->jobs, id, true, &study, &why)) {
        route_fail(request, &why);
        return;
    }
    study_row *rows = service_study_rows(&study);
    study_report report = {study.request, rows,       study.member_count, compare,
                           (void *)all,   study.best, study.outcome};
    int status = job_has_ended(study.status) ? ended_status : unfinished_status;
    if (!rows)
        http_reply_no_memory(request);
    else if (format->id == ENCODE_CSV)
        reply_csv(request, status, &study, &report);
    else
        reply_json(request, status, &study, &report);
    free(rows);
    study_record_free(&study);
}

/* ---- Waiting ---- */

typedef struct {
    service *jobs;
    const char *id;
} watch;

static bool has_ended(void *context, double seconds) {
    const watch *study = context;
    job_status status;
    return !service_study_wait(study->jobs, study->id, seconds, &status, NULL) ||
           job_has_ended(status);
}

static void await_end(http_request *request, service *jobs, const char *id, double seconds) {
    if (seconds > 0)
        http_wait(request, seconds, has_ended, &(watch){jobs, id});
}

/* ---- Handlers ---- */

/* NULL once it has replied. */
static study_request *read_study(http_request *request, const route_context *all) {
    size_t size;
    const char *body = http_body(request, &size);
    fault_list faults = {0};
    study_request *study = study_parse(body, size, &all->spec, all->max_study_jobs, &faults);
    if (!study)
        http_reply_faults(request, &faults);
    return study;
}

static bool is_abandoned(void *request) { return http_abandoned(request); }

void route_study_validate(http_request *request, const route_context *all) {
    study_request *study = read_study(request, all);
    if (!study)
        return;
    text_buffer document = {0};
    if (study_write_cost(&document, study, is_abandoned, request))
        http_reply_json(request, 200, &document);
    else
        http_reply_problem(request, 503, "shutting_down", "The study was not checked to its end.");
    study_request_destroy(study);
}

void route_study_submit(http_request *request, const route_context *all) {
    double wait;
    const char *key;
    if (!http_option_wait(request, &wait) || !route_idempotency_key(request, &key))
        return;
    const encode_format *format = http_choose_format(request, true);
    if (!format)
        return;
    study_request *study = read_study(request, all);
    if (!study)
        return;
    service_receipt receipt;
    failure why;
    bool stored = service_study_submit(all->jobs, study, key, &receipt, &why);
    study_request_destroy(study);
    if (!stored) {
        route_fail(request, &why);
        return;
    }
    http_add_header(request, "Location", "/v1/studies/%s", receipt.id);
    if (receipt.repeated)
        http_add_header(request, "Idempotent-Replayed", "true");
    await_end(request, all->jobs, receipt.id, wait);
    reply_study(request, all, receipt.id, format, 202, http_option(request, "wait") ? 200 : 202);
}

void route_study(http_request *request, const route_context *all) {
    double wait;
    const encode_format *format = http_choose_format(request, true);
    if (!format || !http_option_wait(request, &wait))
        return;
    await_end(request, all->jobs, http_argument(request), wait);
    reply_study(request, all, http_argument(request), format, 200, 200);
}

static void list_one(void *context, const study_record *study) {
    begin_study(context, study);
    json_end_object(context);
}

void route_study_list(http_request *request, const route_context *all) {
    service_page page;
    if (!route_page(request, &page))
        return;
    text_buffer out = {0};
    json_writer json = {.out = &out};
    char next[SERVICE_CURSOR_SIZE];
    failure why;
    json_begin_object(&json, NULL);
    json_begin_array(&json, "studies");
    if (!service_study_list(all->jobs, &page, list_one, &json, next, &why)) {
        text_free(&out);
        route_fail(request, &why);
        return;
    }
    json_end_array(&json);
    json_string(&json, "next", *next ? next : NULL);
    json_end_object(&json);
    http_reply_json(request, 200, &out);
}

void route_study_cancel(http_request *request, const route_context *all) {
    failure why;
    if (service_study_cancel(all->jobs, http_argument(request), &why))
        reply_study(request, all, http_argument(request), encode_format_get(ENCODE_JSON), 200, 200);
    else
        route_fail(request, &why);
}

void route_study_delete(http_request *request, const route_context *all) {
    failure why;
    if (service_study_delete(all->jobs, http_argument(request), &why))
        http_reply_empty(request, 204);
    else
        route_fail(request, &why);
}
