/* Reads a stored job's spec, report and status. */
#include "server/service/internal.h"

#include <stdlib.h>
#include <string.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

bool lookup_not_found(failure *why, const char *id) {
    return failure_set(why, FAILURE_NOT_FOUND, "There is no job \"%.64s\".", id);
}

char *service_spec(service *jobs, const char *id, failure *why) {
    db *reader = store_read(jobs->rows);
    char *text = jobs_spec(reader, id);
    if (store_done(jobs->rows, reader, why) && (text || lookup_not_found(why, id)))
        return text;
    free(text);
    return NULL;
}

/* Parsing arrays takes many times their size in small blocks, which would stay with each thread
 * that ever did it. So large specs are parsed one at a time, and the blocks are given back. */
static spec *parse_spec(service *jobs, const char *text, fault_list *faults) {
    enum { LARGE = 256 * 1024 };
    size_t size = strlen(text);
    if (size < LARGE)
        return spec_load(text, size, faults);
    pthread_mutex_lock(&jobs->parse_lock);
    spec *job_spec = spec_load(text, size, faults);
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    pthread_mutex_unlock(&jobs->parse_lock);
    return job_spec;
}

spec *lookup_spec(service *jobs, const char *id, failure *why) {
    char *text = service_spec(jobs, id, why);
    if (!text)
        return NULL;
    fault_list faults = {0};
    spec *job_spec = parse_spec(jobs, text, &faults);
    if (!job_spec && faults.kind == FAULT_NO_MEMORY)
        failure_no_memory(why);
    else if (!job_spec)
        failure_set(why, FAILURE_STORAGE, "The stored spec cannot be read. %s",
                    faults.count > 0 ? faults.items[0].detail : "");
    fault_list_free(&faults);
    free(text);
    return job_spec;
}

spec *lookup_run(service *jobs, const char *id, run_report *report) {
    failure why;
    db *reader = store_read(jobs->rows);
    jobs_report(reader, id, report);
    spec *job_spec = store_done(jobs->rows, reader, &why) ? lookup_spec(jobs, id, &why) : NULL;
    if (!job_spec)
        report_failure(report, &why);
    return job_spec;
}

bool lookup_status(service *jobs, const char *id, job_status *status, failure *why) {
    job_row row;
    db *reader = store_read(jobs->rows);
    *status = jobs_find(reader, id, false, &row) ? row.view.status : JOB_ANY;
    return store_done(jobs->rows, reader, why);
}
