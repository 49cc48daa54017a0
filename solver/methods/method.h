/* What the rest of the solver knows of a numerical method. Each method is a folder here and one
 * such descriptor; methods do not know each other. */
#ifndef CWENO_METHOD_H
#define CWENO_METHOD_H

#include "grid/measure.h"

#include <math.h>

enum { MAX_SPARE_STATES = 2, WEIGHTS_PER_DIRECTION = 4 };

/* By variable: the least and the most of a tracer's concentration. */
typedef struct {
    double of[CWENO_MAX_VARIABLES][2];
} tracer_ranges;

typedef struct {
    const time_level *from;
    time_level *to, *spare; /* the spares may overlap: see slab_planes */
    /* The spans and speeds to work with: those of `from`, unless they proved far too small. */
    const extremes *expected;
    double dt; /* of one step */
    double end_time;
    bool guarded; /* limit whatever would make a cell inadmissible, or leave the range */
    /* The least and the most of a scalar's data, which an inflow widens; NULL if it keeps none. */
    double *range;
    const tracer_ranges *tracers; /* to keep */
    bool stops_at_fault;          /* leave the first stage that is not sound as the result */
    bool implicit;                /* in the source */
    bool skip_repeats;
} step_request;

/* A deep 3D strip has its two spare states in one, the first `spare_planes` above the second. To
 * write one from the other, go a slab at a time: upward from the first, downward from the second.
 * Then only planes that have been read for the last time are overwritten. */
static inline int slab_planes(int planes) { return planes < 80 ? planes : max_int(32, planes / 8); }

static inline int spare_planes(int planes) {
    return slab_planes(planes) < planes ? slab_planes(planes) + MAX_GHOST : 0;
}

/* The factors on each variable's differences, in a method's measures of smoothness. */
typedef struct {
    double state[CWENO_MAX_VARIABLES];
    double flux[2][CWENO_MAX_VARIABLES]; /* for the paper's weights only */
} scales;

typedef struct method method;

typedef struct {
    const method *method;
    worker *worker;
    const domain *domain;
    scales scale;
    double top_speed;
    tracer_ranges concentrations;
    double *bottom; /* if set, a row that gets the bottom's averages along with the state's */
} state_reader;

/* Where a reader's numbers are among the CWENO_SCALES. Frames store them, so they never move. */
enum { SCALE_SPEED, SCALE_STATE, SCALE_CONCENTRATIONS = SCALE_STATE + CWENO_MAX_VARIABLES };

/* Fills a block for at most TILE cells of a row. */
typedef void row_function(const state_reader *r, int row, int first, int count, double *block);

struct method {
    grid_needs needs;
    int steps_per_attempt;
    int spare_states; /* beside the old one and the new */
    int scratch_rows; /* roughly, for each variable and thread */

    double first_step; /* as a part of the longest, since a jump makes faster waves than it holds */
    double least_steps;  /* of a run with a source or an inflow that changes */
    double source_step;  /* the most that a step times the source's rate may be */
    double most_courant; /* by the waves that a step leads to */
    bool smears;         /* as much in a short step as in a long one */
    bool keeps_range, has_implicit_source;

    double (*courant)(const model *m, const extremes *s, double dt);
    /* What the waves allow; infinite if nothing moves. `guarded` asks for a step at which the
     * limiter is sure to keep a state admissible. */
    double (*longest_step)(const model *m, const extremes *s, bool guarded);
    /* Writes the new state, measures it into the workers' lanes, and adds to their counts of
     * limited cells. The old state stays as it is. Collective in a team. */
    void (*attempt)(partition *part, const step_request *request);

    /* Finds the scales of a reader whose domain is set. It serves any worker, until the next one
     * is prepared or a step is taken. Collective in a team. */
    void (*prepare_reader)(partition *part, const extremes *s, state_reader *r);
    row_function *averages, *centres;
    /* If the state holds centre values: those of the initial data, whose averages `r` reads. */
    void (*from_averages)(const state_reader *r, sampling *data, const double *range, int row,
                          int first, int count, double *block);
    /* Its weights for each direction, if it has any beside the paper's. */
    const char *weight_names[WEIGHTS_PER_DIRECTION];
    row_function *weights;
};

/* The method that a checked problem names, which is not CWENO_METHOD_AUTO. */
const method *method_of(const cweno_problem *problem);

/* The paper's weights of any method's averages. */
row_function paper_weights;

/* The factors that measure each variable against its span. */
void scale_by_spans(const model *m, const extremes *s, double *scale);

/* The ranges of a state's tracers, widened by `also` unless that is NULL. */
tracer_ranges tracer_ranges_of(const model *m, const extremes *s, const tracer_ranges *also);

static inline double step_for_rate(double amount, double rate) {
    return rate > 0 ? amount / rate : INFINITY;
}

/* Smooth extrema are known from samples, which this much slack makes up for. */
static inline bool leaves_range(const double range[2], double least, double most) {
    const double slack = 5e-4 * (range[1] - range[0]) + 1e-13 * (fabs(range[0]) + fabs(range[1]));
    return least < range[0] - slack || most > range[1] + slack;
}

#endif
