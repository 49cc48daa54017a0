/* What the solver knows of an equation type. A built-in type is one *.simd.c file here, with its
 * physics and this description, and one line of the table in equations.c. */
#ifndef CWENO_EQUATION_H
#define CWENO_EQUATION_H

#include "cweno.h"

struct law_kernel;

/* Formulas are expressions in which `constant_` stands for gamma or gravity. Like the name lists,
 * they are indexed by dimensions - 1. */
typedef struct {
    cweno_equation_info info;
    const char *derived[2][4];        /* from the conserved variables and earlier derived ones */
    const char *from_primitive[2][4]; /* the conserved variables; NULL if both sets are the same */
    const char *characteristic_speed; /* f'(u) of a scalar law */
    const char *inadmissible;         /* what is wrong with such a state; NULL if none is */
    bool odd[2][4];                   /* [direction][variable] */
    const struct law_kernel *kernel[2];
} equation;

/* NULL if there is no such type. */
const equation *equation_find(cweno_equation_type type, cweno_isa isa);

#endif
