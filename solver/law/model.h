/* A problem, checked and compiled. It does not change afterwards, so threads share it. */
#ifndef CWENO_MODEL_H
#define CWENO_MODEL_H

#include "base/rows.h"
#include "expr/expr.h"
#include "law/diffusion.h"
#include "law/equation.h"
#include "law/spectrum.h"

/* Gives a source's programs their inputs from EXPR_MEAN on. `where` is a place. */
typedef struct {
    const void *context; /* NULL if they have none */
    void *(*create_scratch)(const void *context, arena *memory);
    void (*fill)(void *scratch, const void *where, const double **rows);
} source_means;

typedef struct model {
    const cweno_problem *problem;
    const equation *equation;
    cweno_isa isa;
    int dims, variables, fields;
    int flow_variables; /* the rest are the amounts of tracers */
    /* A direction that the grid lacks has one cell, of length 1. */
    int cells[CWENO_MAX_DIMENSIONS], rows;
    double length[CWENO_MAX_DIMENSIONS], per_length[CWENO_MAX_DIMENSIONS]; /* of a cell */
    double quantum[CWENO_MAX_DIMENSIONS]; /* the spacing of doubles at the largest coordinate */
    /* [direction][variable]: changes sign at a wall, at a no-slip one, and at a solid's. */
    bool odd[CWENO_MAX_DIMENSIONS][CWENO_MAX_VARIABLES];
    bool odd_without_slip[CWENO_MAX_DIMENSIONS][CWENO_MAX_VARIABLES];
    bool odd_at_solids[CWENO_MAX_DIMENSIONS][CWENO_MAX_VARIABLES];

    law_constants constants;
    const law_kernel *built_in; /* NULL if the flux is the user's */
    const spectrum_kernel *spectrum;

    /* Programs on rows with one y, z and t. Each is NULL where the problem has no use for it. */
    expr_program *flux, *jacobian, *max_speed, *positive, *source, *source_jacobian, *derived;
    expr_program *from_primitive, *characteristic_speed;
    struct {
        expr_program *flux, *jacobian, *mean_speed;
        bool only_spread_varies; /* with the state, as that of an elastic solid's two waves does */
    } along[CWENO_MAX_DIMENSIONS]; /* for one direction at a time */
    /* The parts of each direction's flux that change along it whatever flows: rows from
     * first_coefficient[d] up to first_coefficient[d + 1]. */
    expr_program *coefficients;
    int first_coefficient[CWENO_MAX_DIMENSIONS + 1];
    size_t workspace_size;

    bool has_diffusion; /* which the other programs of the flux leave out */
    diffusion_terms diffusion;
    gradient_set derived_gradients;
    bool field_has_gradient[CWENO_MAX_FIELDS];

    bool flux_varies;   /* with position or time */
    bool uses_position; /* in the flux, source, speed or bounds */
    bool derived_uses_position;
    bool uses_time;    /* in those or in an inflow */
    bool mirrors;      /* the flux is not known to reflect at this problem's walls by itself */
    bool speed_varies; /* a user's flux whose speed depends on the state */
    bool may_inflect;  /* a scalar flux that is not quadratic */
    bool keeps_range;  /* a scalar that can never leave the range of its data */
    bool constant_flux[CWENO_MAX_DIMENSIONS][CWENO_MAX_VARIABLES];
    bool has_bounds; /* some states are inadmissible */

    /* The user's own expressions, where there are any; the flux by direction, then variable. */
    expr_node flux_nodes[CWENO_MAX_DIMENSIONS * CWENO_MAX_VARIABLES];
    expr_node source_nodes[CWENO_MAX_VARIABLES];
    bool source_is_given[CWENO_MAX_VARIABLES]; /* it does not depend on the state */
    source_means means;
    expr_node transport;    /* what the transport form adds to the source, or EXPR_NONE */
    bool velocity_diverges; /* of an advection that does not say which form it means */

    cweno_boundary_type sides[2 * CWENO_MAX_DIMENSIONS]; /* an axis is a wall */
    int radial_power; /* a face's area goes as its radius to this power */
    bool has_bottom, has_friction, has_solids, has_equilibrium;
    /* Shallow water that something may wet, dry or drive, which needs a flux of its own. */
    bool is_open_water;
    expr_node bottom, friction, solid; /* as they are given, or EXPR_NONE */

    expr_graph *graph; /* with the parameters, position, t and the fields bound */
} model;

/* Of a cell, leaving curved geometry aside. */
static inline double flat_volume(const model *m) {
    return m->length[0] * m->length[1] * m->length[2];
}

static inline bool model_has_tracers(const model *m) { return m->flow_variables < m->variables; }

/* The field that is a tracer's concentration, from the variable that is its amount. */
static inline int model_concentration(const model *m, int variable) {
    return m->fields - 2 * m->has_bottom - m->variables + variable;
}

/* Whether a field is a tracer's amount or concentration. */
static inline bool model_is_of_tracer(const model *m, int field) {
    const int variable = field < m->variables ? field : field - model_concentration(m, 0);
    return variable >= m->flow_variables && variable < m->variables;
}

static inline bool model_is_mhd(const model *m) { return m->problem->equation.type == CWENO_MHD; }

static inline bool model_is_psi(const model *m, int variable) {
    return model_is_mhd(m) && variable == m->flow_variables - 1;
}

/* Not a tracer, and not MHD's psi, which is all error. */
static inline bool model_is_physical_flow(const model *m, int variable) {
    return variable < m->flow_variables && !model_is_psi(m, variable);
}

/* The variable that is the total energy of a built-in gas, which follows its momenta; or -1. */
static inline int model_energy(const model *m) {
    return model_is_mhd(m) ? 4 : m->problem->equation.type == CWENO_EULER ? 1 + m->dims : -1;
}

/* After a failure the model needs no release. */
bool model_create(model *m, const cweno_problem *problem, cweno_isa isa, cweno_error *error);
void model_release(model *m);

/* Compiles a part of the law. No evaluator may exist yet. */
bool model_compile(model *m, const expr_node *nodes, int count, expr_program **program,
                   cweno_error *error);

/* Compiles these, one for each variable, in place of `source_nodes`. No evaluator may exist yet. */
bool model_set_source(model *m, const expr_node *nodes, cweno_error *error);

/* Whether a variable has no flux in any direction. */
bool model_is_immobile(const model *m, int variable);

/* Whether it changes sign at some wall, as the component of a vector does. */
static inline bool model_is_component(const model *m, int variable) {
    return m->odd[0][variable] || m->odd[1][variable] || m->odd[2][variable];
}

/* Parses an expression that may depend on position alone, and blames `part` for a fault. */
expr_node model_parse_fixed(const model *m, const char *text, cweno_part part, cweno_error *error);

/* Sets the number and size of the cells. */
void model_set_grid(model *m, const cweno_grid *grid);

/* Parses an expression that may not depend on the solution. */
expr_node model_parse_given(const model *m, const char *text, cweno_error *error);

/* Whether it has settings that only the staggered scheme knows. */
bool problem_needs_staggered(const cweno_problem *problem);

/* What it has of ground, geometry or sides with rules, such as "a bottom"; or NULL. */
const char *problem_ground_feature(const cweno_problem *problem);

/* That, or anything else that only the semi-discrete method knows; or NULL. */
const char *problem_needs_semi_discrete(const cweno_problem *problem);

/* Everything that can be checked without parsing an expression. */
bool problem_check(const cweno_problem *problem, cweno_error *error);

/* What cannot go with the model's diffusion, or without any. */
bool model_check_diffusion(const model *m, cweno_error *error);

#endif
