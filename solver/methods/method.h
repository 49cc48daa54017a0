/* What the rest of the solver knows of a numerical method. Each method is a folder here and one
 * such descriptor; methods do not know each other. */
#ifndef CWENO_METHOD_H
#define CWENO_METHOD_H

#include "grid/measure.h"

#include <math.h>

typedef struct {
    const time_level *from;
    time_level *to;
    double dt; /* of one step */
    double end_time;
    bool guarded; /* limit whatever would make a cell inadmissible */
    bool skip_repeats;
} step_request;

/* The factors on each variable's differences, in a method's measures of smoothness. */
typedef struct {
    double state[CWENO_MAX_VARIABLES];
    double flux[2][CWENO_MAX_VARIABLES]; /* for the paper's weights only */
} scales;

typedef struct {
    worker *worker;
    const domain *domain;
    scales scale;
} state_reader;

typedef struct {
    grid_needs needs;
    int steps_per_attempt;
    int scratch_rows;   /* roughly, for each variable and thread */
    double source_step; /* the most that a step times the source's rate may be */

    /* What the waves allow; infinite if nothing moves. `guarded` asks for a step at which the
     * limiter is sure to keep a state admissible. */
    double (*longest_step)(const model *m, const extremes *s, bool guarded);
    /* Whether a step of dt was short enough for the waves that it led to. */
    bool (*keeps_up)(const model *m, const extremes *after, double dt);
    /* Writes the new state, measures it into the workers' lanes, and adds to their counts of
     * limited cells. The old state stays as it is. Collective in a team. */
    void (*attempt)(partition *part, const step_request *request);

    /* Collective in a team. */
    void (*find_scales)(partition *part, const domain *d, const extremes *s, scales *scale);
    /* These fill blocks for at most TILE cells of a row. */
    void (*averages)(const state_reader *r, int row, int first, int count, double *block);
    void (*inspect)(const state_reader *r, int row, int first, int count, double *centres,
                    double *weights);
} method;

/* The method that a checked problem names. */
const method *method_of(const cweno_problem *problem);

static inline double step_for_rate(double amount, double rate) {
    return rate > 0 ? amount / rate : INFINITY;
}

#endif
