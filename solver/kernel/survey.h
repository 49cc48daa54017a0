/* What the step control needs to know of a state. Every item is a maximum, so the order in which
 * threads and ranks combine their parts cannot change a bit of it. */
#ifndef CWENO_SURVEY_H
#define CWENO_SURVEY_H

#include "cweno.h"
#include "kernel/rows.h"

/* Write a and b for a cell's wave speeds in x and y, in cells per unit of time. */
enum {
    SURVEY_SPEED,     /* in the problem's units */
    SURVEY_COURANT,   /* max(a, b) */
    SURVEY_STABILITY, /* 1 / the longest stable step */
    SURVEY_SPEED_SUM, /* a + b, which bounds the step that keeps a state positive */
    SURVEY_RATES,
    SURVEY_SOURCE = SURVEY_RATES, /* the source's fastest rate of change */
    SURVEY_IMAGINARY,             /* the part of a wave speed that should not be there */
    SURVEY_BROKEN,                /* above 0 if a cell is inadmissible or not finite */
    SURVEY_TROUBLE,               /* a cweno_status that stopped a thread */
    SURVEY_RANGES,
    SURVEY_ITEMS = SURVEY_RANGES + 6 * CWENO_MAX_VARIABLES
};

/* The item with the maximum of a variable (quantity 0) or of its flux in x (1) or y (2). The next
 * item is the negated minimum. */
static inline int survey_range(int variable, int quantity) {
    return SURVEY_RANGES + 2 * (3 * variable + quantity);
}

static inline int survey_size(int variables) { return survey_range(variables, 0); }

typedef struct {
    double item[SURVEY_ITEMS];
} survey;

/* A survey under way, with a running maximum in each lane of a vector. */
typedef struct {
    double item[SURVEY_ITEMS][ROW_UNIT];
} survey_lanes;

void survey_clear(survey *result);
void survey_lanes_clear(survey_lanes *lanes, int variables);
void survey_absorb(survey *result, const survey_lanes *lanes, int variables);

bool survey_is_broken(const survey *s, int variables);
/* The maximum less the minimum, and the larger of their magnitudes. */
double survey_spread(const survey *s, int variable, int quantity);
double survey_magnitude(const survey *s, int variable, int quantity);
/* The size against which a variable's differences are measured; 0 if they are round-off. */
double survey_span(const survey *s, int variable, int dims);

#endif
