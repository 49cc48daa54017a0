#include "server/studies/service.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "server/studies/routes.h"

enum { REMEMBERED = 256 };

/* A job belongs to one study, so the two ids also settle the field and the kind of values. */
typedef struct {
    char coarse_job[JOB_ID_SIZE], fine_job[JOB_ID_SIZE];
    study_norms difference;
} comparison;

struct study_service {
    int max_jobs;
    pthread_mutex_t lock; /* guards the rest; never held while frames are read */
    comparison recent[REMEMBERED];
    int oldest;
};

study_service *study_service_create(int max_jobs) {
    study_service *studies = calloc(1, sizeof *studies);
    if (!studies || pthread_mutex_init(&studies->lock, NULL) != 0) {
        free(studies);
        return NULL;
    }
    studies->max_jobs = max_jobs;
    return studies;
}

void study_service_destroy(study_service *studies) {
    if (studies)
        pthread_mutex_destroy(&studies->lock);
    free(studies);
}

int study_service_max_jobs(const study_service *studies) { return studies->max_jobs; }

/* ---- Submitting ---- */

/* Holds one member at a time. */
typedef struct {
    service *jobs;
    const study_request *study;
    spec *job_spec;
    text_buffer values, problem;
} expansion;

static void release_member(expansion *members) {
    spec_destroy(members->job_spec);
    members->job_spec = NULL;
    text_free(&members->values);
    text_free(&members->problem);
}

static void refuse(expansion *members, const char *code, const char *message) {
    json_writer json = {.out = &members->problem};
    json_begin_object(&json, NULL);
    json_string(&json, "code", code);
    json_string(&json, "message", message);
    json_end_object(&json);
    spec_destroy(members->job_spec);
    members->job_spec = NULL;
}

static bool refuse_for_faults(expansion *members, const fault_list *faults, failure *why) {
    text_buffer message = {0};
    fault_list_describe(&message, faults);
    /* Every grid of a convergence study has been parsed before, so only memory can fail it now. */
    bool done = !message.failed && message.length && faults->kind != FAULT_NO_MEMORY &&
                !members->study->convergence;
    if (done) {
        text_truncate(&message, message.length - 1);
        refuse(members, fault_list_code(faults), message.data);
    }
    text_free(&message);
    return done || failure_no_memory(why);
}

static bool admit(expansion *members, failure *why) {
    if (service_admits(members->jobs, members->job_spec, why))
        return true;
    if (members->study->convergence || why->kind != FAILURE_LIMIT)
        return false;
    refuse(members, failure_code(why), why->message);
    return true;
}

static bool plan_member(void *context, int index, study_member_plan *member, failure *why) {
    expansion *members = context;
    release_member(members);
    fault_list faults = {0};
    failure cause = {0};
    members->job_spec = study_member_spec(members->study, index, &faults);
    bool done =
        members->job_spec ? admit(members, &cause) : refuse_for_faults(members, &faults, &cause);
    fault_list_free(&faults);
    if (!done) {
        if (why)
            *why = cause;
        return false;
    }
    study_member_values(&members->values, members->study, index, members->job_spec);
    *member = (study_member_plan){.job_spec = members->job_spec,
                                  .problem = members->problem.data,
                                  .values = members->values.data};
    return !(members->values.failed || members->problem.failed) || failure_no_memory(why);
}

bool study_service_submit(service *jobs, const study_request *study, const char *key,
                          service_receipt *receipt, failure *why) {
    expansion members = {.jobs = jobs, .study = study};
    study_plan plan = {.kind = study->kind,
                       .name = study->name,
                       .request = study->definition,
                       .member_count = study->member_count,
                       .member = plan_member,
                       .context = &members};
    bool done = service_study_submit(jobs, &plan, key, receipt, why);
    release_member(&members);
    return done;
}

/* ---- Comparing ---- */

static bool recall(study_service *studies, comparison *wanted) {
    bool found = false;
    pthread_mutex_lock(&studies->lock);
    for (int k = 0; k < REMEMBERED && !found; k++) {
        const comparison *known = &studies->recent[k];
        found = strcmp(known->fine_job, wanted->fine_job) == 0 &&
                strcmp(known->coarse_job, wanted->coarse_job) == 0;
        if (found)
            wanted->difference = known->difference;
    }
    pthread_mutex_unlock(&studies->lock);
    return found;
}

static void remember(study_service *studies, const comparison *made) {
    pthread_mutex_lock(&studies->lock);
    studies->recent[studies->oldest] = *made;
    studies->oldest = (studies->oldest + 1) % REMEMBERED;
    pthread_mutex_unlock(&studies->lock);
}

static bool compare_frames(service *jobs, comparison *pair, const char *field, const char *values,
                           encode_error *error) {
    failure why;
    service_result *coarse = service_result_open(jobs, pair->coarse_job, &why);
    service_result *fine = coarse ? service_result_open(jobs, pair->fine_job, &why) : NULL;
    bool done = fine ? study_compare(service_result_source(coarse), service_result_source(fine),
                                     field, values, &pair->difference, error)
                     : encode_fail(error, ENCODE_FAILED, "%s", why.message);
    if (fine)
        service_result_close(fine);
    if (coarse)
        service_result_close(coarse);
    return done;
}

bool study_service_compare(study_service *studies, service *jobs, const char *coarse_job,
                           const char *fine_job, const char *field, const char *values,
                           study_norms *difference, encode_error *error) {
    comparison pair = {0};
    snprintf(pair.coarse_job, sizeof pair.coarse_job, "%s", coarse_job);
    snprintf(pair.fine_job, sizeof pair.fine_job, "%s", fine_job);
    if (!recall(studies, &pair)) {
        if (!compare_frames(jobs, &pair, field, values, error))
            return false;
        remember(studies, &pair);
    }
    *difference = pair.difference;
    return true;
}
