/* Turns a study's request into its members, which studies.c stores. */
#include "server/service/service.h"

#include <string.h>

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

static bool is_sweep(const expansion *members) {
    return strcmp(members->study->kind, STUDY_SWEEP) == 0;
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
    /* Every grid of another kind has been parsed before, so only memory can fail it now. */
    bool done =
        !message.failed && message.length && faults->kind != FAULT_NO_MEMORY && is_sweep(members);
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
    if (!is_sweep(members) || why->kind != FAILURE_LIMIT)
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

bool service_study_submit(service *jobs, const study_request *study, const char *key,
                          service_receipt *receipt, failure *why) {
    expansion members = {.jobs = jobs, .study = study};
    study_plan plan = {.kind = study->kind,
                       .name = study->name,
                       .request = study->definition,
                       .member_count = study->member_count,
                       .open = study->tolerance > 0,
                       .member = plan_member,
                       .context = &members};
    bool done = service_study_store(jobs, &plan, key, receipt, why);
    release_member(&members);
    return done;
}
