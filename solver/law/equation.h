/* What the solver knows of an equation type. A built-in type is one header here, with its physics
 * and this description, and one line of the list in built_in.h. */
#ifndef CWENO_EQUATION_H
#define CWENO_EQUATION_H

#include "cweno.h"

enum { LAW_MAX_VARIABLES = 9 };

/* Formulas are expressions in which `constant_` stands for gamma or gravity. Like the name lists,
 * they are indexed by dimensions - 1. */
typedef struct {
    cweno_equation_info info;
    /* From the conserved variables and earlier derived ones. */
    const char *derived[CWENO_MAX_DIMENSIONS][LAW_MAX_VARIABLES];
    /* The conserved variables; NULL if both sets are the same. */
    const char *from_primitive[CWENO_MAX_DIMENSIONS][LAW_MAX_VARIABLES];
    const char *characteristic_speed; /* f'(u) of a scalar law */
    const char *inadmissible;         /* what is wrong with such a state; NULL if none is */
    bool odd[CWENO_MAX_DIMENSIONS][LAW_MAX_VARIABLES]; /* [direction][variable] */
} equation;

/* NULL if there is no such type. */
const equation *equation_find(cweno_equation_type type);

typedef struct {
    double constant; /* gamma or gravity */
    double velocity[CWENO_MAX_DIMENSIONS];
} law_constants;

/* A built-in equation's physics on blocks of cells. */
typedef struct {
    void (*fluxes)(law_constants k, const double *state, int count, double *const *flux);
    void (*speeds)(law_constants k, const double *state, int count, double *speeds);
    /* In one direction. `waves` gets a row of mean speeds, and if `spread` a row of spreads. */
    void (*flux)(law_constants k, const double *state, int count, int direction, double *flux);
    void (*waves)(law_constants k, const double *state, int count, int direction, bool spread,
                  double *waves);
    /* Sets flags[i] to 1 where a state is inadmissible, and leaves the rest. */
    void (*flag)(const double *state, int count, double top_speed, double *flags);
} law_kernel;

typedef struct {
    law_kernel of[CWENO_EQUATION_TYPES][CWENO_MAX_DIMENSIONS]; /* [type][dimensions - 1] */
} law_kernels;

#endif
