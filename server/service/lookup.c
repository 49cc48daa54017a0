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

static char *packed_spec(service *jobs, const char *id, failure *why) {
    db *reader = store_read(jobs->rows);
    char *text = jobs_spec(reader, id);
    if (store_done(jobs->rows, reader, why) && (text || lookup_not_found(why, id)))
        return text;
    free(text);
    return NULL;
}

/* An array goes with the last job that has it, which may be deleted while its spec is read. */
static void blame_deletion(service *jobs, const char *id, failure *why) {
    job_status status;
    if (lookup_status(jobs, id, &status, NULL) && status == JOB_ANY)
        lookup_not_found(why, id);
}

char *service_spec(service *jobs, const char *id, failure *why) {
    char *packed = packed_spec(jobs, id, why);
    char *text = packed ? arrays_unpack(jobs->arrays, packed, why) : NULL;
    if (packed && !text)
        blame_deletion(jobs, id, why);
    free(packed);
    return text;
}

char *service_brief_spec(service *jobs, const char *id, failure *why) {
    job_row row;
    db *reader = store_read(jobs->rows);
    bool found = jobs_find(reader, id, true, &row);
    char *text = found && row.view.spec ? strdup(row.view.spec) : NULL;
    if (store_done(jobs->rows, reader, why) && (found || lookup_not_found(why, id)) &&
        (text || failure_no_memory(why)))
        return text;
    free(text);
    return NULL;
}

/* Version 1.0 left arrays in the text. Parsing them takes many times their size in small blocks,
 * which would stay with each thread that ever did it. So large texts are parsed one at a time, and
 * the blocks are given back. */
static spec *parse_spec(service *jobs, const char *text, array_access access, failure *why) {
    enum { LARGE = 256 * 1024 };
    if (strlen(text) < LARGE)
        return arrays_load_spec(jobs->arrays, text, access, why);
    pthread_mutex_lock(&jobs->parse_lock);
    spec *job_spec = arrays_load_spec(jobs->arrays, text, access, why);
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    pthread_mutex_unlock(&jobs->parse_lock);
    return job_spec;
}

spec *lookup_spec(service *jobs, const char *id, array_access access, failure *why) {
    char *text = packed_spec(jobs, id, why);
    spec *job_spec = text ? parse_spec(jobs, text, access, why) : NULL;
    if (text && !job_spec)
        blame_deletion(jobs, id, why);
    free(text);
    return job_spec;
}

spec *lookup_run(service *jobs, const char *id, run_report *report) {
    failure why;
    db *reader = store_read(jobs->rows);
    jobs_report(reader, id, report);
    spec *job_spec =
        store_done(jobs->rows, reader, &why) ? lookup_spec(jobs, id, ARRAYS_VERIFIED, &why) : NULL;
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
