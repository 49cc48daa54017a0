/* How long a step may be. Pure functions of a state's extremes. */
#ifndef CWENO_STEP_LIMITS_H
#define CWENO_STEP_LIMITS_H

#include "methods/method.h"

typedef struct {
    double waves;  /* the user's or the stable step; infinite if nothing moves */
    double source; /* infinite if the source sets no limit */
    double step;
    bool implicit; /* the source is stiff, and is to be solved for */
} step_limits;

static inline bool has_fixed_step(const model *m) { return m->problem->time.lambda > 0; }

step_limits step_limits_of(const model *m, const extremes *s, bool guarded);

/* Whether the state is steady because nothing moves or acts on it. */
bool state_is_still(const model *m, const extremes *s);

/* A fault in going on from this state with this step, or CWENO_OK. *item is the item whose
 * maximum shows where. */
cweno_status step_check(const model *m, const extremes *s, step_limits limits, double dt,
                        double time, int *item, cweno_error *error);

/* The factor by which a step that led to this state has to shrink, or 1 if it can stand. */
double step_overshoot(const model *m, const extremes *after, double dt, bool implicit);

bool diffusion_sets_step(const model *m, const extremes *s);

#endif
