/* A study as it is posted: one spec, and the ways in which its members differ.
 *
 * Two kinds are a list of axes, each a JSON pointer with the values to put there. A convergence
 * study has one axis, /grid/cells. Members are all combinations, the last axis changing fastest.
 * A study with a tolerance has no axes, and one member to begin with: see refine.h. */
#ifndef CWENO_STUDY_REQUEST_H
#define CWENO_STUDY_REQUEST_H

#include "api/study/refine.h"

#define STUDY_CONVERGENCE "convergence"
#define STUDY_SWEEP "sweep"
#define STUDY_TOLERANCE "tolerance"

enum { STUDY_MAX_AXES = 32, STUDY_MAX_GRIDS = 64 };

typedef struct {
    const char *pointer;
    const cJSON *values;
    int count;
} study_axis;

typedef struct {
    const char *kind;
    const char *name; /* never NULL */
    int member_count;
    /* What is stored, and later given to study_write_report(). Equal requests give equal text. */
    char *definition;

    double tolerance; /* 0 for another kind */
    study_grid first_grid;

    bool convergence;
    bool all_semi_discrete; /* though `auto` would not take it on every grid */
    study_axis axes[STUDY_MAX_AXES];
    int axis_count;
    cJSON *tree;
    const cJSON *base; /* the spec, as posted */
    cJSON *resolved; /* the spec with its defaults; NULL unless it is a sweep's and stands alone */
    const spec_options *options;
} study_request;

/* Returns NULL and adds to `faults` on failure. Every member of a convergence study must be sound,
 * and one of a sweep. `options` may be NULL, and must outlive the request. A `max_members` of 0 is
 * no limit. */
study_request *study_parse(const char *bytes, size_t size, const spec_options *options,
                           int max_members, fault_list *faults);
void study_request_destroy(study_request *study);

/* Returns NULL on failure, with faults that point into the study's request. */
spec *study_member_spec(const study_request *study, int member, fault_list *faults);
/* What sets a member apart, as JSON: {"/parameters/a": 1} in a sweep, [nx, ny] in a convergence
 * study. `job_spec` may be NULL in a sweep. */
void study_member_values(text_buffer *out, const study_request *study, int member,
                         const spec *job_spec);

#endif
