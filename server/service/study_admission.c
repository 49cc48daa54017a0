/* Taking a study in. Its members are read and drafted without the lock, since that takes as long as
 * posting each of them, and are then stored in one transaction. */
#include "server/service/internal.h"
#include "server/store/studies.h"
#include "server/support/log.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    job_draft job; /* all zeros for a member that was refused */
    char *problem, *values;
} member_draft;

typedef struct {
    service *jobs;
    const study_plan *plan;
    const char *key;
    service_receipt *receipt;
    member_draft *members;
    double memory_bytes; /* of the drafts */
} study_addition;

static size_t length_of(const char *text) { return text ? strlen(text) : 0; }

static bool drafts_fit(study_addition *request, const member_draft *added, failure *why) {
    request->memory_bytes += (double)(length_of(added->job.brief) + length_of(added->job.packed) +
                                      added->job.frame_count * sizeof(double) +
                                      length_of(added->problem) + length_of(added->values));
    int64_t limit = request->jobs->settings.execution.max_memory_bytes;
    return limit <= 0 || request->memory_bytes <= (double)limit ||
           failure_limit(why, FAILURE_LIMIT, "--max-memory",
                         "The specs of the study's members do not fit in memory together. Post it "
                         "in parts.");
}

static bool draft_member(study_addition *request, int position, failure *why) {
    service *jobs = request->jobs;
    member_draft *draft = &request->members[position];
    study_member_plan member = {0};
    if (!service_ready(jobs, why) ||
        !request->plan->member(request->plan->context, position, &member, why))
        return false;
    draft->values = strdup(member.values);
    draft->problem = member.job_spec ? NULL : strdup(member.problem);
    if (!draft->values || (!member.job_spec && !draft->problem))
        return failure_no_memory(why);
    return (!member.job_spec || (service_admits(jobs, member.job_spec, why) &&
                                 admission_draft(jobs, member.job_spec, &draft->job, why))) &&
           drafts_fit(request, draft, why);
}

/* A retry gets its study whatever the limits say by now. */
static void check_new(db *connection, const study_addition *request) {
    service_receipt *receipt = request->receipt;
    bool same = false;
    receipt->repeated = request->key && studies_by_key(connection, request->key,
                                                       request->plan->request, receipt->id, &same);
    if (receipt->repeated && !same)
        failure_set(&connection->why, FAILURE_KEY_REUSED,
                    "This Idempotency-Key was used for study %s, which has another request. Use a "
                    "new key for a new study.",
                    receipt->id);
    if (!receipt->repeated)
        admission_check_queue(request->jobs, connection);
}

static void add_study(db *writer, void *context) {
    const study_addition *request = context;
    const study_plan *plan = request->plan;
    char *id = request->receipt->id;
    check_new(writer, request);
    if (request->receipt->repeated)
        return;
    if (!job_id_create(id))
        failure_errno(&writer->why, errno, "Cannot make a random id");
    int64_t study = studies_insert(writer, id, request->key, plan->kind, plan->name, plan->request);
    for (int position = 0; position < plan->member_count; position++) {
        const member_draft *member = &request->members[position];
        if (!member->problem)
            jobs_insert(writer, &member->job, NULL, study);
        studies_add_member(writer, study, position, member->problem ? NULL : member->job.id,
                           member->problem, member->values);
    }
    if (plan->open)
        studies_open(writer, study);
    studies_complete(writer, study);
    admission_check_disk(request->jobs, writer);
}

static void announce(const study_addition *request) {
    int added = 0;
    for (int position = 0; position < request->plan->member_count; position++) {
        const member_draft *member = &request->members[position];
        if (member->problem)
            continue;
        log_info("job %s queued: in study %s", member->job.id, request->receipt->id);
        added++;
    }
    admission_announce(request->jobs, added);
}

static bool draft_and_store(study_addition *request, failure *why) {
    service *jobs = request->jobs;
    for (int position = 0; position < request->plan->member_count; position++)
        if (!draft_member(request, position, why))
            return false;
    pthread_mutex_lock(&jobs->lock);
    bool stored = store_add(jobs->rows, add_study, request, why);
    if (stored && !request->receipt->repeated)
        announce(request);
    pthread_mutex_unlock(&jobs->lock);
    return stored;
}

bool service_study_store(service *jobs, const study_plan *plan, const char *key,
                         service_receipt *receipt, failure *why) {
    if (!admission_check_key(key, why))
        return false;
    study_addition request = {.jobs = jobs, .plan = plan, .key = key, .receipt = receipt};
    db *reader = store_read(jobs->rows);
    check_new(reader, &request);
    if (!store_done(jobs->rows, reader, why))
        return false;
    if (receipt->repeated)
        return true;
    request.members = calloc((size_t)plan->member_count + 1, sizeof *request.members);
    if (!request.members)
        return failure_no_memory(why);
    bool stored = draft_and_store(&request, why);
    /* The newest hold is the quickest to release. */
    for (int position = plan->member_count - 1; position >= 0; position--) {
        admission_discard(jobs, &request.members[position].job);
        free(request.members[position].problem);
        free(request.members[position].values);
    }
    free(request.members);
    return stored;
}
