/* `cweno run --tolerance`: the jobs of a study with a tolerance, one after another. */
#ifndef CWENO_COMMANDS_SEARCH_H
#define CWENO_COMMANDS_SEARCH_H

#include "api/study/request.h"
#include "server/store/report.h"
#include "server/support/team.h"

typedef struct {
    study_request *study;
    study_row rows[STUDY_MAX_REFINEMENTS];
    int count;
    study_move move;
} search;

/* Returns the first spec, or NULL with faults that point into `spec_text`. `field` may be NULL. */
spec *search_begin(search *self, const text_buffer *spec_text, const spec_options *options,
                   double tolerance, const char *field, fault_list *faults);
/* Collective. Takes in a run that has ended, and returns the next spec. After the last it returns
 * NULL, and `move` has the outcome. */
spec *search_next(search *self, const spec *job_spec, const run_report *report,
                  const job_team *team);
void search_release(search *self);

#endif
