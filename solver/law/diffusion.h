/* The part of a law's flux that holds derivatives, from diff(), `diffusion` and `viscosity`. */
#ifndef CWENO_DIFFUSION_H
#define CWENO_DIFFUSION_H

#include "law/gradients.h"

struct model;

/* A diffusivity that depends on the solution may fall below zero by this part of the largest, as it
 * does where the solution undershoots. */
#define DIFFUSIVITY_SLACK 2e-2

/* The rows of a program of diffusivities, where the variables are not coupled. The deficit is the
 * most negative one, negated and divided by the slack that it has. The resistance is 1 over the
 * least of the flow's. */
enum { DIFFUSIVITY_LARGEST, DIFFUSIVITY_DEFICIT, DIFFUSIVITY_RESISTANCE, DIFFUSIVITY_BOUNDS };

typedef struct {
    expr_node nodes[CWENO_MAX_DIMENSIONS * CWENO_MAX_VARIABLES]; /* by direction, then variable */
    gradient_set gradients; /* of those; none without diffusion */
    bool acts_on[CWENO_MAX_VARIABLES];
    /* The variable is the density times what its diffusion evens out. */
    bool is_carried[CWENO_MAX_VARIABLES];
    /* Viscosity in curved geometry: the flux along x has a last row, the stress around the axis. */
    bool has_hoop;
    bool drifts; /* what it evens out depends on position, so it can pile a variable up */
    struct {
        expr_program *flux, *diffusivity;
        uint64_t uses;   /* bit k: both need the k-th of the gradients */
        uint32_t reads;  /* bit c: the flux needs that variable itself */
        bool jumps;      /* with position along this direction */
        bool is_coupled; /* the diffusivity is a whole matrix */
    } along[CWENO_MAX_DIMENSIONS];
    /* For events: the flux of unit gradients. */
    expr_node coefficients[CWENO_MAX_DIMENSIONS * CWENO_MAX_VARIABLES];
} diffusion_terms;

/* Takes the derivatives out of the model's flux_nodes, adds what the equation's settings ask for,
 * and compiles the whole. */
bool diffusion_build(struct model *m, cweno_error *error);
void diffusion_release(diffusion_terms *terms);

#endif
