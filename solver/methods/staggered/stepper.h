/* One staggered step, as a pipeline that rows of the grid stream through.
 *
 *   age 0  a row of cell averages arrives
 *   age 1  reconstruct: weights, centre values, and their fluxes
 *   age 2  predict: a guess at later centre values, and its fluxes
 *   age 3  integrate: better values from the guess, and the fluxes' quadrature in time
 *   age 4  advance: split cells into pieces, and join those of two rows into a staggered row
 *
 * Each stage looks one cell further than the last, in both directions. All work on whole padded
 * rows, so lanes near the ends hold rubbish, which never reaches a cell that is kept. */
#ifndef CWENO_STEPPER_H
#define CWENO_STEPPER_H

#include "methods/method.h"

enum { AGES = 6 };

/* A quantity's blocks, by the age of the row. Only ages youngest..oldest have one. */
typedef struct {
    double *at[AGES];
    int youngest, oldest;
} ring;

/* The problem's scheme, with its defaults filled in. */
typedef struct {
    cweno_weights weights;
    double epsilon, power;
    int weight_sets;
    ptrdiff_t weight_stride; /* from one variable's weights to the next one's; 0 if shared */
} weighting;

/* The paper's schemes use Simpson's rule in time. The automatic one uses Radau's, which weighs the
 * start and two thirds of the step as 1 to 3. That is of third order too, and the same for a linear
 * law, with one evaluation of the flux less. */
static inline bool uses_simpson(const weighting *w) { return w->weights != CWENO_WEIGHTS_AUTO; }
#define RADAU_GUESS (1.0 / 3)
#define RADAU_NODE (2.0 / 3)
#define RADAU_WEIGHT 3.0

/* The rows of a block of weights. `lean` is the weight of the upper side less that of the lower.
 * Componentwise indicators have one such set for each variable. */
enum { LEAN_X, LEAN_Y, CENTRE, WEIGHT_ROWS };

/* What both steps of a pair share. */
typedef struct {
    double dt;
    double ratio[2]; /* dt/dx, dt/dy */
    scales scale;
    bool guarded; /* limit cells whose pieces are inadmissible */
    double top_speed;
} step_plan;

enum { TILT_X, TILT_Y, TWIST, GAIN, TILTS };

/* Blocks that keep nothing from one stage to the next. */
typedef struct {
    double *tilts[TILTS], *rate[RATES], *weights[2], *state, *flags;
} stage_scratch;

typedef struct {
    evaluator *evaluator;
    weighting weighting;
    const step_plan *plan;
    int count; /* columns to work on */
    int rows_seen;
    /* Rows of the state that will be read or written next, `variable_stride` apart. */
    const double *upcoming;
    ptrdiff_t variable_stride;
    place places[AGES];

    ring averages, weights, start, guess;
    /* The rates at the start until integrate turns them, in place, into the quadrature's weighted
     * sum.
     */
    ring rate[RATES];
    ring guess_rate[RATES];
    double *upper_pieces[2]; /* the last row's, east and west, less the cell's average */
    stage_scratch scratch;

    int count_from, count_to; /* the columns whose limited cells are this tile's to count */
    int64_t limited_cells;
} stepper;

static inline stencil ring_stencil(const ring *rows, int age) {
    return (stencil){rows->at[age + 1], rows->at[age], rows->at[age - 1]};
}

/* The stages that depend on the equation. */
typedef struct {
    void (*reconstruct)(stepper *step);
    void (*predict)(stepper *step);
    void (*integrate)(stepper *step);
} stages;

typedef struct {
    stages of[CWENO_EQUATION_TYPES][2]; /* [type][dimensions - 1] */
} built_in_stages;

/* The rest of the kernel, for one instruction set and number of dimensions. */
typedef struct {
    stages by_rows; /* any equation, source and kind of weights */
    /* Writes the staggered row that ends at the row of age 4: `row[i]` lies between columns i - 1
     * and i. */
    void (*advance)(stepper *step, double *row);
    /* A block of centre values, and one of all the weights in the order of their names. */
    void (*inspect)(const stepper *step, const scales *scale, stencil u, int count, double *centres,
                    double *weights);
} general_kernel;

#endif
