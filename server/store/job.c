#include "server/store/job.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>

static const char *const status_names[JOB_STATUSES] = {"queued", "running", "succeeded", "failed",
                                                       "cancelled"};

const char *job_status_name(job_status status) {
    return status >= JOB_QUEUED && status < JOB_STATUSES ? status_names[status] : "unknown";
}

bool job_status_parse(const char *name, job_status *status) {
    for (int i = 0; i < JOB_STATUSES; i++)
        if (strcmp(name, status_names[i]) == 0) {
            *status = (job_status)i;
            return true;
        }
    return false;
}

bool job_id_create(char id[JOB_ID_SIZE]) {
    uint64_t bits;
    if (getentropy(&bits, sizeof bits) != 0)
        return false;
    snprintf(id, JOB_ID_SIZE, "%016" PRIx64, bits);
    return true;
}

bool job_id_is_valid(const char *id) {
    return strspn(id, "0123456789abcdef") == JOB_ID_LENGTH && id[JOB_ID_LENGTH] == '\0';
}
