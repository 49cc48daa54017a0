/* A model's physics on blocks of cells, whether it is built in, compiled or a C function. */
#ifndef CWENO_EVALUATE_H
#define CWENO_EVALUATE_H

#include "base/rows.h"
#include "law/model.h"

/* Where and when a block's cells are. Beyond a wall the coordinates are those of the mirror image
 * inside, and the flip is -1; on a wall it is 0, and elsewhere 1. */
typedef struct {
    int count; /* a multiple of ROW_UNIT */
    const double *x, *flip_x;
    double y, flip_y, z, flip_z, t;
} place;

/* Other points of the same row, with no mirror. */
static inline place place_in_row(const place *row, const double *x, int count) {
    return (place){.count = count, .x = x, .y = row->y, .z = row->z, .t = row->t};
}

/* Of y or z. */
static inline double flip_across(const place *where, int direction) {
    return direction == 1 ? where->flip_y : where->flip_z;
}

/* A bound on speed that excludes nothing. */
#define ANY_SPEED 1e100

/* In one or two dimensions: the two fluxes, then the source. */
enum { SOURCE = 2, RATES };

static inline bool has_rate(const model *m, int r) {
    return r == SOURCE ? m->source != NULL : r < m->dims;
}

/* One thread's scratch. */
typedef struct {
    const model *model;
    double *workspace, *outputs, *matrices;
    double *unknown;                                       /* a row of NaN */
    double *nudged, *nudged_flux[2][CWENO_MAX_DIMENSIONS]; /* for differences */
    void *means; /* the scratch of the model's source_means */
    double *flux[CWENO_MAX_DIMENSIONS], *source, *speeds, *flags; /* free for the caller's use */
} evaluator;

void evaluator_init(evaluator *e, const model *m, arena *memory);

void evaluate_program(evaluator *e, const expr_program *program, const double *state,
                      const place *where, double *block, int rows);

/* The same for one that takes a block of the set's gradients. Without that, they are NaN. */
void evaluate_with_gradients(evaluator *e, const expr_program *program, const gradient_set *set,
                             const double *state, const double *gradients, const place *where,
                             double *block, int rows);

/* Widens the DIFFUSIVITY_BOUNDS by the first `count` points.
 */
void evaluate_diffusivities(evaluator *e, const double *state, const double *gradients,
                            const place *where, int direction, int count, double *bounds);

void evaluate_fluxes(evaluator *e, const double *state, const place *where, double *const *flux);
void evaluate_source(evaluator *e, const double *state, const place *where, double *source);

/* Both fluxes and the source. Beyond a wall they are the mirror image of those inside, so nothing
 * crosses it whatever the law. `state` is changed and put back. */
void evaluate_rates(evaluator *e, double *state, const place *where, double *const *rate);

/* The same for the fluxes alone. */
void evaluate_mirrored_fluxes(evaluator *e, double *state, const place *where, double *const *flux);

/* These are for one direction. */
void evaluate_mirrored_flux(evaluator *e, double *state, const place *where, int direction,
                            double *flux);
void evaluate_flux(evaluator *e, const double *state, const place *where, int direction,
                   double *flux);
/* A row of the mean of the Jacobian's eigenvalues. */
void evaluate_mean_speed(evaluator *e, const double *state, const place *where, int direction,
                         double *means);
/* Two rows: a speed, and a bound on how far any wave's is from it. */
void evaluate_waves(evaluator *e, const double *state, const place *where, int direction,
                    double *waves);
/* The same from the flux alone, for at most MATRIX_CELLS cells. Returns their Jacobians. */
double *evaluate_jacobian_waves(evaluator *e, const double *state, const place *where,
                                int direction, double *waves);

/* A C function cannot be taken apart, so its flux of one fixed state stands for its coefficients.
 */
void evaluate_reference_flux(evaluator *e, const place *where, int direction, double *flux);
/* A row for each of the model's coefficients. */
void evaluate_coefficients(evaluator *e, const double *state, const place *where, double *block);

/* Fills e->matrices, [direction][row][column][MATRIX_CELLS], for at most that many cells. */
void evaluate_jacobians(evaluator *e, const double *state, const place *where);

/* A row of bounds on the wave speed for each direction. Returns the largest imaginary part that
 * it came across. */
double evaluate_speeds(evaluator *e, const double *state, const place *where, double *speeds);
/* The same from the flux alone, even if the problem states its speeds. */
double evaluate_jacobian_speeds(evaluator *e, const double *state, const place *where,
                                double *speeds);

/* Fills e->matrices with the source's Jacobians, for at most MATRIX_CELLS cells. */
void evaluate_source_jacobians(evaluator *e, const double *state, const place *where);

/* A bound on the eigenvalues of the source's Jacobian in the whole block. Raises *undamped to the
 * fastest rate at which it makes anything grow or swing. */
double evaluate_source_rate(evaluator *e, const double *state, const place *where,
                            double *undamped);

/* Sets flags[i] to 1 where a state is inadmissible, and leaves the rest. */
void evaluate_flags(evaluator *e, const double *state, const place *where, double top_speed,
                    double *flags);

/* Fills the rows of the derived fields, which follow the conserved ones in the block. Those that
 * take the model's derived_gradients are NaN if that block is NULL. */
void evaluate_derived(evaluator *e, double *fields, const double *gradients, const place *where);

#endif
