/* A study with a tolerance has one job at a time. These choose its first grid, and each next one
 * from the jobs so far. They keep no state, so a study goes on alike after a restart. */
#ifndef CWENO_STUDY_REFINE_H
#define CWENO_STUDY_REFINE_H

#include "api/spec/spec.h"
#include "api/study/report.h"

enum { STUDY_MAX_REFINEMENTS = 12 }; /* jobs in all */

typedef struct {
    int dimensions;
    int cells[CWENO_MAX_DIMENSIONS];
    cweno_method method;
} study_grid;

/* 0 is no limit. */
typedef struct {
    double cells, run_seconds;
    int jobs;
} study_limits;

typedef struct {
    bool ended;
    study_grid next; /* if it has not */
    int best;        /* the row that meets the tolerance, or -1; a narrow pass does not end it */
    study_grid best_grid;
    char note[1200]; /* why it has ended, or would with `best` */
} study_move;

/* `definition` is a study_request's, and every row has ended. False if memory runs out. */
bool study_refine(const char *definition, const study_row *rows, int count,
                  const study_limits *limits, study_move *move);
/* Ends a study whose next job cannot run. */
void study_refuse_move(study_move *move, const char *why);

/* ---- refined_spec.c ---- */

/* The first grid for a posted spec. `either_method` says whether the study may change it. */
bool study_first_grid(const cJSON *base, const spec_options *options, study_grid *grid,
                      bool *either_method, fault_list *faults);
/* A spec on that grid, with its error estimate. With CWENO_METHOD_AUTO it keeps its `scheme`. */
spec *study_spec_on_grid(const cJSON *base, const char *name, const study_grid *grid,
                         const spec_options *options, fault_list *faults);
/* The same from the resolved spec of an earlier job. It ends the study if that fails. */
spec *study_next_spec(const char *resolved, const char *name, study_move *move);

/* A row's `values`: {"cells": [nx, ny], "method": …}. */
void study_write_grid(text_buffer *out, const cweno_problem *problem);

#endif
