/* A problem, checked and compiled. It does not change afterwards, so threads share it. */
#ifndef CWENO_MODEL_H
#define CWENO_MODEL_H

#include "equations/equation.h"
#include "expr/expr.h"

typedef struct {
    double constant; /* gamma or gravity */
    double velocity[2];
} law_constants;

struct general_kernel;
struct scan_kernel;
struct spectrum_kernel;

typedef struct {
    const cweno_problem *problem;
    const equation *equation;
    cweno_isa isa;
    int dims, variables, fields;
    int cells[2];
    double length[2], per_length[2]; /* of a cell */
    bool odd[2][CWENO_MAX_VARIABLES];

    cweno_weights weights;
    double epsilon, power;
    int weight_sets;
    ptrdiff_t weight_stride; /* from one variable's weights to the next one's; 0 if shared */

    law_constants constants;
    const struct law_kernel *law; /* NULL if the flux is the user's */
    bool inlined;                 /* whether the law's own stages serve */
    const struct general_kernel *general;
    const struct scan_kernel *scan;
    const struct spectrum_kernel *spectrum;

    /* Programs on rows with one y and one t. Each is NULL where the problem has no use for it. */
    expr_program *flux, *jacobian, *max_speed, *positive, *source, *source_jacobian, *derived;
    expr_program *from_primitive, *characteristic_speed;
    size_t workspace_size;

    bool flux_varies;   /* with position or time */
    bool uses_position; /* in the flux, source, speed or bounds */
    bool derived_uses_position;
    bool uses_time;    /* in those or in an inflow */
    bool mirrors;      /* the flux is not known to reflect at this problem's walls by itself */
    bool speed_varies; /* a user's flux whose speed depends on the state */
    bool has_bounds;   /* some states are inadmissible */

    expr_graph *graph; /* with the parameters, x, y, t and the fields bound */
} model;

/* After a failure the model needs no release. */
bool model_create(model *m, const cweno_problem *problem, cweno_isa isa, cweno_error *error);
void model_release(model *m);

/* Sets the number and size of the cells. */
void model_set_grid(model *m, const cweno_grid *grid);

/* Parses an expression that may not depend on the solution. */
expr_node model_parse_given(const model *m, const char *text, cweno_error *error);

/* Everything that can be checked without parsing an expression. */
bool problem_check(const cweno_problem *problem, cweno_error *error);

#endif
