#include "server/commands/search.h"

#include "api/json/tree.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* No tolerance is worth more than the daemon gives a job by default. */
static const study_limits limits = {.run_seconds = 7 * 24 * 3600};

static void point_into_spec(fault_list *faults) {
    static const char prefix[] = "/spec";
    for (int k = 0; k < faults->count; k++) {
        char *pointer = faults->items[k].pointer;
        if (strncmp(pointer, prefix, strlen(prefix)) == 0)
            memmove(pointer, pointer + strlen(prefix), strlen(pointer + strlen(prefix)) + 1);
    }
}

spec *search_begin(search *self, const text_buffer *spec_text, const spec_options *options,
                   double tolerance, const char *field, fault_list *faults) {
    cJSON *tree = json_read(text_string(spec_text), spec_text->length, NULL, faults);
    if (!tree)
        return NULL;
    text_buffer request = {0};
    json_writer json = {.out = &request};
    json_begin_object(&json, NULL);
    json_tree(&json, "spec", tree);
    json_number(&json, "tolerance", tolerance);
    if (field)
        json_string(&json, "field", field);
    json_end_object(&json);
    cJSON_Delete(tree);
    if (request.failed)
        fault_no_memory(faults);
    else
        self->study = study_parse(request.data, request.length, options, 0, faults);
    text_free(&request);
    spec *first = self->study ? study_member_spec(self->study, 0, faults) : NULL;
    if (self->study)
        self->study->options = NULL; /* later specs come from the resolved one */
    point_into_spec(faults);
    return first;
}

static bool add_row(search *self, const spec *job_spec, const run_report *report) {
    text_buffer values = {0};
    study_write_grid(&values, &job_spec->problem);
    study_row *row = &self->rows[self->count++];
    *row = (study_row){.ended = true,
                       .succeeded = report->status == JOB_SUCCEEDED,
                       .values = text_take(&values),
                       .summary = report->summary ? strdup(report->summary) : NULL,
                       .error = report->error ? strdup(report->error) : NULL};
    return row->values && !row->summary == !report->summary && !row->error == !report->error;
}

/* The leader decides for all, since the choice rests on its clock. */
spec *search_next(search *self, const spec *job_spec, const run_report *report,
                  const job_team *team) {
    study_move *move = &self->move;
    if (move->ended)
        return NULL;
    if (team_leads(team) &&
        !(add_row(self, job_spec, report) &&
          study_refine(self->study->definition, self->rows, self->count, &limits, move))) {
        *move = (study_move){.ended = true, .best = -1};
        snprintf(move->note, sizeof move->note, "The tolerance was not met: memory ran out.");
    }
    team_broadcast(team, move, sizeof *move);
    /* Only the last grid's result is at hand, so an earlier one that is the best runs again. */
    const bool repeats =
        move->ended && move->best >= 0 && team_max(team, self->count) - 1 > move->best;
    if (repeats)
        move->next = move->best_grid;
    spec *next = move->ended && !repeats
                     ? NULL
                     : study_next_spec(job_spec->resolved, self->study->name, move);
    if (team_all(team, next != NULL))
        return next;
    if (next)
        study_refuse_move(move, "Another rank could not read its spec.");
    spec_destroy(next);
    return NULL;
}

void search_release(search *self) {
    for (int k = 0; k < self->count; k++) {
        free((char *)self->rows[k].values);
        free((char *)self->rows[k].summary);
        free((char *)self->rows[k].error);
    }
    study_request_destroy(self->study);
}
