/* How long a step may be, and the warnings that a run earns. Pure functions of a survey. */
#ifndef CWENO_CONTROL_H
#define CWENO_CONTROL_H

#include "kernel/survey.h"
#include "problem/model.h"

/* The meaning of cweno_progress.carry. Checkpoints store it, so entries are never renumbered. */
enum {
    CARRY_GUARDED,          /* 1 if the last pair limited a cell */
    CARRY_UNSTABLE_COURANT, /* the Courant number that was furthest above its stability limit */
    CARRY_UNSTABLE_EXCESS,  /* and its ratio to that limit */
    CARRY_SHORT_PAIRS,      /* pairs that output times cut to under half their length */
    CARRY_STIFF_PAIRS,      /* pairs that the source cut to under a quarter */
    CARRY_TRUE_SPEED,       /* a wave speed above max_speed */
    CARRY_RETRIED_PAIRS     /* pairs that had to be shorter than the user's fixed step */
};

typedef struct {
    double waves;  /* the user's or the stable step; infinite if nothing moves */
    double source; /* infinite if the source sets no limit */
    double step;
} step_limits;

/* `guarded` asks for a step at which the limiter is sure to keep a state admissible. */
step_limits control_limits(const model *m, const survey *s, bool guarded);

/* Whether the state is steady because nothing moves or acts on it. */
bool control_is_still(const model *m, const survey *s);

/* A fault in going on from this state with this step, or CWENO_OK. *item is the survey item whose
 * maximum shows where. */
cweno_status control_check(const model *m, const survey *s, step_limits limits, double dt,
                           double time, int *item, cweno_error *error);

/* The factor by which a pair that led to this state has to shrink, or 1 if it can stand. */
double control_overshoot(const model *m, const survey *after, double dt);

/* Remembers what a pair of steps of `dt` has to be warned of. */
void control_note(const model *m, const survey *before, step_limits limits, double dt,
                  double *carry);

/* Returns false past the last warning. */
bool control_warning(const model *m, const cweno_progress *progress, int index, char *text,
                     size_t size);

#endif
