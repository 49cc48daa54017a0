#include <string.h>

#include "server/routes/routes.h"

enum { DEFAULT_PAGE = 100, LARGEST_PAGE = 1000, LONGEST_KEY = 255 };

void route_fail(http_request *request, const failure *why) {
    http_reply_limit(request, failure_http_status(why), failure_code(why), why->limit,
                     why->message);
}

spec *route_read_spec(http_request *request, const route_context *shared) {
    size_t size;
    const char *body = http_body(request, &size);
    fault_list faults = {0};
    spec *job_spec = spec_parse(body, size, &shared->spec, &faults);
    if (job_spec)
        fault_list_free(&faults);
    else
        http_reply_faults(request, &faults);
    return job_spec;
}

bool route_page(http_request *request, service_page *page) {
    const char *statuses[JOB_STATUSES + 1] = {0};
    for (int i = 0; i < JOB_STATUSES; i++)
        statuses[i] = job_status_name((job_status)i);
    int status = JOB_ANY;
    int64_t limit = DEFAULT_PAGE;
    if (!http_option_choice(request, "status", statuses, &status) ||
        !http_option_integer(request, "limit", 1, LARGEST_PAGE, &limit))
        return false;
    *page = (service_page){.status = (job_status)status,
                           .limit = (int)limit,
                           .cursor = http_option(request, "cursor")};
    return true;
}

bool route_idempotency_key(http_request *request, const char **key) {
    const char *text = *key = http_header(request, "Idempotency-Key");
    if (!text)
        return true;
    size_t length = 0;
    while (text[length] >= ' ' && text[length] <= '~')
        length++;
    if (!text[length] && length >= 1 && length <= LONGEST_KEY)
        return true;
    http_reply_problem(request, 400, "bad_request",
                       "Idempotency-Key must be 1 to %d printable ASCII characters.", LONGEST_KEY);
    return false;
}
