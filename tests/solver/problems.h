/* Short ways to state and run problems in tests. */
#ifndef CWENO_TEST_PROBLEMS_H
#define CWENO_TEST_PROBLEMS_H

#include "check.h"
#include "cweno.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* FIELDS(IS("rho", "1"), IS("u", "0")) lasts until the end of the enclosing block. */
#define IS(field, text)                                                                            \
    { .name = (field), .expression = (text) }
#define FIELDS(...)                                                                                \
    ((cweno_field_list){(const cweno_field_value[]){__VA_ARGS__},                                  \
                        COUNT(((const cweno_field_value[]){__VA_ARGS__}))})

/* A problem on the unit interval (ny = 0) or square, with one kind of boundary. */
cweno_problem unit_problem(cweno_equation equation, int nx, int ny, cweno_boundary_type boundary,
                           double end);

cweno_equation built_in(cweno_equation_type type);
cweno_equation scalar_law(const char *flux_x, const char *flux_y);
/* The Euler equations from their flux alone, with the built-in ones' conserved variables. */
cweno_equation custom_euler(int dims);

/* Sod's shock tube with its exact solution. */
cweno_problem sod(int cells);
/* Gas in the unit square with no symmetry, as conserved variables. */
cweno_field_list lopsided_gas(void);

size_t cell_count(const cweno_problem *problem);

/* These fail the test if the solver does. */
cweno_solver *started(const cweno_problem *problem, const cweno_options *options);
cweno_solver *solved(const cweno_problem *problem, const cweno_options *options);
/* The L1 error of the first variable's averages at the end. */
double final_error(const cweno_problem *problem);
/* The largest difference between two runs' final states. */
double difference(const cweno_problem *a, const cweno_options *a_options, const cweno_problem *b,
                  const cweno_options *b_options);

/* The error with which a problem fails, at the start or later. */
cweno_error failure_of(const cweno_problem *problem);

#endif
