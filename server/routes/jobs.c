/* Submitting, watching and removing jobs. */
#include <stdlib.h>

#include "server/routes/handlers.h"

static void reply_outcome(http_request *request, bool succeeded, int status, text_buffer *document,
                          const failure *why) {
    if (succeeded)
        http_reply_json(request, status, document);
    else
        route_fail(request, why);
    text_free(document);
}

typedef struct {
    service *jobs;
    const char *id;
} awaited_job;

/* A job that is gone ends the wait too; reading it then gives the reason. */
static bool job_is_over(void *context, double seconds) {
    const awaited_job *job = context;
    job_state state;
    if (!service_job(job->jobs, job->id, &state, NULL, NULL) || job_has_ended(state.status))
        return true;
    return !service_wait(job->jobs, job->id, state.version, seconds, &state, NULL) ||
           job_has_ended(state.status);
}

static void await_job(http_request *request, service *jobs, const char *id, double seconds) {
    if (seconds > 0)
        http_wait(request, seconds, job_is_over, &(awaited_job){jobs, id});
}

static void reply_job(http_request *request, service *jobs, const char *id, int status_if_ended,
                      int status_if_not) {
    text_buffer document = {0};
    job_state state = {0};
    failure why;
    bool found = service_job(jobs, id, &state, &document, &why);
    reply_outcome(request, found, job_has_ended(state.status) ? status_if_ended : status_if_not,
                  &document, &why);
}

void route_submit(http_request *request, const route_context *shared) {
    double wait;
    const char *key;
    if (!http_option_wait(request, &wait) || !route_idempotency_key(request, &key))
        return;
    spec *job_spec = route_read_spec(request, shared);
    if (!job_spec)
        return;
    service_receipt receipt;
    failure why;
    bool accepted = service_submit(shared->jobs, job_spec, key, &receipt, &why);
    spec_destroy(job_spec);
    if (!accepted) {
        route_fail(request, &why);
        return;
    }
    http_add_header(request, "Location", "/v1/jobs/%s", receipt.id);
    if (receipt.repeated)
        http_add_header(request, "Idempotent-Replayed", "true");
    await_job(request, shared->jobs, receipt.id, wait);
    reply_job(request, shared->jobs, receipt.id, http_option(request, "wait") ? 200 : 202, 202);
}

void route_validate(http_request *request, const route_context *shared) {
    spec *job_spec = route_read_spec(request, shared);
    if (!job_spec)
        return;
    text_buffer document = {0};
    failure why;
    bool admitted = service_admits(shared->jobs, job_spec, &why);
    if (admitted)
        spec_write_validation(&document, job_spec);
    spec_destroy(job_spec);
    reply_outcome(request, admitted, 200, &document, &why);
}

void route_list(http_request *request, const route_context *shared) {
    service_page page;
    int members = 1;
    if (!route_page(request, &page) ||
        !http_option_choice(request, "members", (const char *const[]){"false", "true", NULL},
                            &members))
        return;
    page.without_members = !members;
    text_buffer document = {0};
    failure why;
    bool listed = service_list(shared->jobs, &page, &document, &why);
    reply_outcome(request, listed, 200, &document, &why);
}

void route_job(http_request *request, const route_context *shared) {
    double wait;
    if (!http_option_wait(request, &wait))
        return;
    await_job(request, shared->jobs, http_argument(request), wait);
    reply_job(request, shared->jobs, http_argument(request), 200, 200);
}

void route_spec(http_request *request, const route_context *shared) {
    failure why;
    char *resolved = service_spec(shared->jobs, http_argument(request), &why);
    if (!resolved) {
        route_fail(request, &why);
        return;
    }
    text_buffer document = {0};
    text_add(&document, resolved);
    free(resolved);
    encode_file_name name = encode_name_file(NULL, http_argument(request), ".json");
    http_set_file_name(request, &name);
    http_reply_json(request, 200, &document);
}

void route_cancel(http_request *request, const route_context *shared) {
    failure why;
    if (service_cancel(shared->jobs, http_argument(request), &why))
        reply_job(request, shared->jobs, http_argument(request), 200, 200);
    else
        route_fail(request, &why);
}

void route_delete(http_request *request, const route_context *shared) {
    failure why;
    if (service_delete(shared->jobs, http_argument(request), &why))
        http_reply_empty(request, 204);
    else
        route_fail(request, &why);
}
