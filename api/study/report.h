/* What a study has found so far: its table, as JSON or CSV. */
#ifndef CWENO_STUDY_REPORT_H
#define CWENO_STUDY_REPORT_H

#include "api/json/writer.h"
#include "api/study/compare.h"

typedef struct {
    const char *job; /* NULL if it was refused or deleted */
    const char *status;
    bool ended, succeeded;
    const char *values;          /* JSON from study_member_values() */
    const char *summary, *error; /* JSON as in a job's document, or NULL */
} study_row;

typedef struct {
    const char *definition; /* a study_request's */
    const study_row *rows;
    int row_count;
    /* Does study_compare() for two jobs that have succeeded. */
    bool (*compare)(void *context, const char *coarse_job, const char *fine_job, const char *field,
                    const char *values, study_norms *difference, encode_error *error);
    void *context;
    const char *best, *outcome; /* of a study with a tolerance that has ended; else NULL */
} study_report;

/* Adds "request", "jobs", "note" and "table" to an open object, and for a convergence study
 * "field", "values" and "estimated"; with a tolerance, also that and "best". If memory runs out,
 * the writer's buffer has failed. */
void study_write_report(json_writer *json, const study_report *report);

/* The same table. False if it has more than STUDY_MAX_COLUMNS columns. */
enum { STUDY_MAX_COLUMNS = 4096 };
bool study_write_csv(text_buffer *out, const study_report *report);

#endif
