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
#ifndef CWENO_KERNEL_H
#define CWENO_KERNEL_H

#include "kernel/survey.h"
#include "problem/evaluate.h"

enum { AGES = 6 };

/* A quantity's blocks, by the age of the row. Only ages youngest..oldest have one. */
typedef struct {
    double *at[AGES];
    int youngest, oldest;
} ring;

/* The two fluxes, then the source. */
enum { SOURCE = 2, RATES };

static inline bool has_rate(const model *m, int r) {
    return r == SOURCE ? m->source != NULL : r < m->dims;
}

/* The paper's schemes use Simpson's rule in time. The automatic one uses Radau's, which weighs the
 * start and two thirds of the step as 1 to 3. That is of third order too, and the same for a linear
 * law, with one evaluation of the flux less. */
static inline bool uses_simpson(const model *m) { return m->weights != CWENO_WEIGHTS_AUTO; }
#define RADAU_GUESS (1.0 / 3)
#define RADAU_NODE (2.0 / 3)
#define RADAU_WEIGHT 3.0

/* The rows of a block of weights. `lean` is the weight of the upper side less that of the lower.
 * Componentwise indicators have one such set for each variable. */
enum { LEAN_X, LEAN_Y, CENTRE, WEIGHT_ROWS };

/* The factors on each variable's differences in the smoothness indicators. */
typedef struct {
    double state[CWENO_MAX_VARIABLES];
    double flux[2][CWENO_MAX_VARIABLES]; /* the paper's weights only */
} scales;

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
    /* Widens a survey by a padded block of cells. */
    void (*survey)(evaluator *e, const double *state, const place *where, survey_lanes *lanes);
} stages;

/* A built-in equation: stages with its physics inlined, and the same physics on whole blocks. */
typedef struct law_kernel {
    stages inlined;
    void (*fluxes)(law_constants k, const double *state, int count, double *const *flux);
    void (*speeds)(law_constants k, const double *state, int count, double *speeds);
    /* Sets flags[i] to 1 where a state is inadmissible, and leaves the rest. */
    void (*flag)(const double *state, int count, double top_speed, double *flags);
} law_kernel;

/* The rest of the kernel, for one instruction set and number of dimensions. */
typedef struct general_kernel {
    stages by_rows; /* any equation, source and kind of weights */
    /* Writes the staggered row that ends at the row of age 4: `row[i]` lies between columns i - 1
     * and i. */
    void (*advance)(stepper *step, double *row);
    /* Widens the speeds alone, by states that need not be admissible. */
    void (*survey_speeds)(evaluator *e, const double *state, const place *where,
                          survey_lanes *lanes);
    /* A block of centre values, and one of all the weights in the order of their names. */
    void (*inspect)(const model *m, const scales *scale, stencil u, int count, double *points,
                    double *weights);
} general_kernel;

#endif
