/* What a run remembers of its steps, and the warnings that follow from it. */
#ifndef CWENO_WARNINGS_H
#define CWENO_WARNINGS_H

#include "run/step_limits.h"

/* The meaning of cweno_progress.carry. Checkpoints store it, so entries are never renumbered. */
enum {
    CARRY_GUARDED,          /* 1 if the last attempt limited a cell */
    CARRY_UNSTABLE_COURANT, /* the Courant number that was furthest above its stability limit */
    CARRY_UNSTABLE_EXCESS,  /* and its ratio to that limit */
    CARRY_SHORT_PAIRS,      /* pairs that output times cut to under half their length */
    CARRY_STIFF_PAIRS,      /* pairs that the source cut to under a quarter */
    CARRY_TRUE_SPEED,       /* a wave speed above max_speed */
    CARRY_RETRIED_PAIRS,    /* pairs that had to be shorter than the user's fixed step */
    CARRY_FINDINGS,         /* a run_findings, as the bits of a whole number */

    /* The semi-discrete method has no use for the two entries on stability. */
    CARRY_RANGE = CARRY_UNSTABLE_COURANT, /* the least of a scalar's data, then the most */
    CARRY_SHOCK = CARRY_SHORT_PAIRS,      /* EXTREME_SHOCK; that method takes no pairs either */
    /* Nor has a system for a range. */
    CARRY_TRACER_ENDS = CARRY_RANGE, /* the ends of the tracers' ranges that are enforced */
    CARRY_FIELD_DIVERGES             /* 1 if MHD's initial field does */
};

typedef struct {
    int event_steps;      /* that a switch or a pulse has shortened */
    bool too_many_events; /* so steps no longer follow them */
    bool events_in_doubt; /* a search for them ran out of work */
    int front_variable;
    int front_refinement;           /* the factor on the cells that a stiff front needs, or 0 */
    int inflow_misses, inflow_side; /* tenths of the run at which a side was far from its inflow */
} run_findings;

enum { MOST_FRONT_REFINEMENT = (1 << 20) - 1, MOST_INFLOW_MISSES = 6 };

run_findings findings_of(const cweno_progress *progress);
void findings_store(run_findings found, cweno_progress *progress);

/* Counts a step that `progress` already includes. */
void note_events(const model *m, bool shortened, bool in_doubt, cweno_progress *progress);

/* Remembers what a step of `dt` has to be warned of. */
void note_step(const model *m, const extremes *before, step_limits limits, double dt,
               double *carry);

/* Returns false past the last warning. */
bool run_warning(const model *m, const cweno_progress *progress, int index, char *text,
                 size_t size);

#endif
