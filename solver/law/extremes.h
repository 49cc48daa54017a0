/* What the step control needs to know of a state. Every item is a maximum, so the order in which
 * threads and ranks combine their parts cannot change a bit of it. */
#ifndef CWENO_EXTREMES_H
#define CWENO_EXTREMES_H

#include "law/evaluate.h"

/* What has a range: a variable (0), its flux in each direction, and a tracer's concentration. */
enum { CONCENTRATION = 1 + CWENO_MAX_DIMENSIONS, QUANTITIES };

/* Write a and b for a cell's wave speeds in x and y, in cells per unit of time. */
enum {
    EXTREME_SPEED_X, /* and so on by direction, in the problem's units */
    EXTREME_STEP_RATE =
        EXTREME_SPEED_X +
        CWENO_MAX_DIMENSIONS, /* 1 / the longest stable step, by the method's rule */
    EXTREME_SPEED_SUM,        /* a + b, which bounds the step that keeps a state positive */
    EXTREME_OBLIQUE,          /* the fastest wave along a cell's diagonals, or 0 if not known */
    EXTREME_RATES,
    EXTREME_SPEED = EXTREME_RATES, /* in any direction */
    EXTREME_COURANT,               /* max(a, b) */
    EXTREME_SOURCE,                /* the source's fastest rate of change */
    EXTREME_UNDAMPED,              /* the same of what grows or swings */
    EXTREME_SHORTFALL, /* of a prescribed side: 8 times the fields that it needs, plus the side */
    EXTREME_IMAGINARY, /* the part of a wave speed that should not be there */
    EXTREME_BROKEN,    /* above 0 if a cell is inadmissible or not finite */
    EXTREME_TROUBLE,   /* a cweno_status that stopped a thread */
    EXTREME_SHOCK,     /* 1 if the step that led to the state met one */
    EXTREME_BRIEF,     /* 1 if that step was of the method's brief kind */
    EXTREME_DEFICIT,   /* of a diffusivity: see DIFFUSIVITY_DEFICIT */
    EXTREME_DIFFUSIVITY_X, /* and so on by direction */
    EXTREME_RESISTANCE_X = EXTREME_DIFFUSIVITY_X + CWENO_MAX_DIMENSIONS,
    EXTREME_RANGES = EXTREME_RESISTANCE_X + CWENO_MAX_DIMENSIONS,
    EXTREME_ITEMS = EXTREME_RANGES + 2 * QUANTITIES * CWENO_MAX_VARIABLES
};

/* The item with the maximum of one of a variable's quantities. The next is the negated minimum. */
static inline int extremes_range(int variable, int quantity) {
    return EXTREME_RANGES + 2 * (QUANTITIES * variable + quantity);
}

static inline int extremes_size(int variables) { return extremes_range(variables, 0); }

typedef struct {
    double item[EXTREME_ITEMS];
} extremes;

/* A measurement under way, with a running maximum in each lane of a vector. */
typedef struct {
    double item[EXTREME_ITEMS][ROW_UNIT];
} extreme_lanes;

void extremes_clear(extremes *result);
void extreme_lanes_clear(extreme_lanes *lanes, int variables);
void extremes_absorb(extremes *result, const extreme_lanes *lanes, const model *m);

bool extremes_are_broken(const extremes *s, int variables);
void extremes_of_variable(const extremes *s, int variable, double range[2]);
/* Empty, from infinity down, if all is dry. */
void extremes_of_concentration(const extremes *s, int variable, double range[2]);
/* The maximum less the minimum, and the larger of their magnitudes. */
double extremes_spread(const extremes *s, int variable, int quantity);
double extremes_magnitude(const extremes *s, int variable, int quantity);
/* The size against which a variable's differences are measured; 0 if they are round-off. */
double extremes_span(const extremes *s, int variable, int dims);

/* In any direction. */
double extremes_diffusivity(const extremes *s);
/* The speed, in cells per unit of time, of waves that would need as short a step as diffusion. */
double extremes_diffusion_rate_along(const extremes *s, const model *m, int direction);
double extremes_diffusion_rate(const extremes *s, const model *m);

/* Whether some cell's wave speeds are clearly complex, next to a top speed. */
static inline bool extremes_are_complex(const extremes *s, double top_speed) {
    return s->item[EXTREME_IMAGINARY] > 0.02 * top_speed;
}

static inline bool extremes_are_sound(const extremes *s, int variables) {
    return !extremes_are_broken(s, variables) && !extremes_are_complex(s, s->item[EXTREME_SPEED]);
}

/* Widens the lanes by a padded block of cells. */
typedef void measure_function(evaluator *e, const double *state, const place *where,
                              extreme_lanes *lanes);

/* A method builds these with measure_block.h, which fixes its rule for the step. */
typedef struct {
    measure_function
        *cells[CWENO_EQUATION_TYPES][CWENO_MAX_DIMENSIONS]; /* [type][dimensions - 1] */
    measure_function
        *speeds[CWENO_MAX_DIMENSIONS]; /* alone, of states that need not be admissible */
} measure_kernels;

#endif
