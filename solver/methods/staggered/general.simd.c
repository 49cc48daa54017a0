/* The stages for any equation, source and kind of weights. Fluxes are evaluated a block at a time,
 * between the passes that use them. */
#include "methods/staggered/stages.h"

/* The weights that variable c uses; all use the same unless the indicators are componentwise. */
INLINE alphas alphas_at(int dims, const stepper *step, const double *scale, stencil rows,
                        ptrdiff_t c, ptrdiff_t i) {
    if (step->weighting.weights == CWENO_WEIGHTS_CONSTANT)
        return constant_alphas(dims);
    moments sum = step->weighting.weight_sets > 1
                      ? add_moments(NULL, dims, rows, c * ROW + i, 1)
                      : system_moments(dims, step->evaluator->model->variables, rows, i, scale);
    return step->weighting.weights == CWENO_WEIGHTS_AUTO
               ? auto_alphas(dims, sum, step->weighting.epsilon)
               : paper_alphas(dims, sum, step->weighting.epsilon, step->weighting.power);
}

INLINE void weigh(int dims, const stepper *step, const double *scale, stencil rows, int count,
                  double *weights) {
    for (ptrdiff_t c = 0; c < step->weighting.weight_sets; c++)
        EACH_VECTOR (i, count)
            store_weights(dims, alphas_at(dims, step, scale, rows, c, i),
                          weights + c * step->weighting.weight_stride, i);
}

/* Evaluates `state` at a fraction of the step, into the rings' blocks of that age. */
static void rates_at(stepper *step, double *state, int age, double fraction, double *const *rate) {
    place where = step->places[age];
    where.t += fraction * step->plan->dt;
    evaluate_rates(step->evaluator, state, &where, rate);
}

#define BLOCKS(rings, age)                                                                         \
    (double *const[RATES]) { (rings)[0].at[age], (rings)[1].at[age], (rings)[SOURCE].at[age] }

INLINE void reconstruct(int dims, stepper *step) {
    const model *m = step->evaluator->model;
    const stencil u = ring_stencil(&step->averages, 1);
    double *start = step->start.at[1];
    /* A gas's number of variables is a constant, so that its loop unrolls. */
    if (step->weighting.weights != CWENO_WEIGHTS_AUTO)
        weigh(dims, step, step->plan->scale.state, u, step->count, step->weights.at[1]);
    else if (m->variables == dims + 2)
        weigh_automatically(dims, dims + 2, step);
    else
        weigh_automatically(dims, m->variables, step);
    for (ptrdiff_t c = 0; c < m->variables; c++) {
        const double *weights = step->weights.at[1] + c * step->weighting.weight_stride;
        EACH_VECTOR (i, step->count)
            store(start + c * ROW + i,
                  centre_value(dims, u, c * ROW + i, load_weight(weights, CENTRE, i)));
    }
    rates_at(step, start, 1, 0, BLOCKS(step->rate, 1));
}

/* An increment with its source, and with the weights for its two slopes. */
typedef struct {
    increment slopes;
    const double *weights[2], *source;
    ptrdiff_t weight_stride;
    double dt;
} full_increment;

INLINE full_increment full_increment_of(int dims, stepper *step, const ring *rate, int age,
                                        double part) {
    const model *m = step->evaluator->model;
    full_increment k = {.slopes = increment_of(step, rate, age, part),
                        .weights = {step->weights.at[age], step->weights.at[age]},
                        .source = m->source ? rate[SOURCE].at[age] : NULL,
                        .weight_stride = step->weighting.weight_stride,
                        .dt = part * step->plan->dt};
    /* The paper weighs each flux afresh. */
    for (int d = 0; d < dims && step->weighting.weights == CWENO_WEIGHTS_PAPER; d++) {
        weigh(dims, step, step->plan->scale.flux[d], k.slopes.flux[d], step->count,
              step->scratch.weights[d]);
        k.weights[d] = step->scratch.weights[d];
    }
    return k;
}

INLINE vec full_increment_at(int dims, const full_increment *k, ptrdiff_t c, ptrdiff_t i) {
    vec lean[2] = {0};
    EACH_DIRECTION (d, dims)
        lean[d] = load_weight(k->weights[d] + c * k->weight_stride, d, i);
    vec change = increment_at(dims, &k->slopes, c * ROW + i, lean);
    return k->source ? madd(splat(k->dt), load(k->source + c * ROW + i), change) : change;
}

/* The centre values at the start, moved on for a part of the step by the rates of that age. */
INLINE void move_on(int dims, stepper *step, const ring *rate, int age, double part,
                    double *result) {
    const full_increment change = full_increment_of(dims, step, rate, age, part);
    const double *start = step->start.at[age];
    for (ptrdiff_t c = 0; c < step->evaluator->model->variables; c++)
        EACH_VECTOR (i, step->count)
            store(result + c * ROW + i,
                  load(start + c * ROW + i) + full_increment_at(dims, &change, c, i));
}

INLINE void predict(int dims, stepper *step) {
    const bool simpson = uses_simpson(&step->weighting);
    const double part = simpson ? 1 : RADAU_GUESS;
    double *guess = simpson ? step->guess.at[2] : step->scratch.state;
    move_on(dims, step, step->rate, 2, part, guess);
    rates_at(step, guess, 2, part, BLOCKS(step->guess_rate, 2));
}

/* Adds the rates of `state`, at one node of the quadrature in time, to their sums. */
static void add_node(stepper *step, double *state, double fraction, double weight) {
    const model *m = step->evaluator->model;
    rates_at(step, state, 3, fraction, step->scratch.rate);
    for (int r = 0; r < RATES; r++) {
        const double *rate = step->scratch.rate[r];
        double *sum = step->rate[r].at[3];
        for (ptrdiff_t c = 0; c < (has_rate(m, r) ? m->variables : 0); c++)
            EACH_VECTOR (i, step->count) {
                ptrdiff_t at = c * ROW + i;
                store(sum + at, madd(splat(weight), load(rate + at), load(sum + at)));
            }
    }
}

/* Heun's method and its continuous extension. `moved` is the start plus the second increment. The
 * values half a step and a whole step on take the places of the start and the guess. */
static void extend(stepper *step, const double *moved) {
    double *start = step->start.at[3], *guess = step->guess.at[3];
    for (ptrdiff_t c = 0; c < step->evaluator->model->variables; c++)
        EACH_VECTOR (i, step->count) {
            ptrdiff_t at = c * ROW + i;
            vec p = load(start + at), first = load(guess + at) - p, second = load(moved + at) - p;
            store(start + at, madd(splat(0.125), madd(splat(3), first, second), p));
            store(guess + at, madd(splat(0.5), first + second, p));
        }
}

INLINE void integrate(int dims, stepper *step) {
    const bool simpson = uses_simpson(&step->weighting);
    move_on(dims, step, step->guess_rate, 3, simpson ? 1 : RADAU_NODE, step->scratch.state);
    if (!simpson) {
        add_node(step, step->scratch.state, RADAU_NODE, RADAU_WEIGHT);
        return;
    }
    extend(step, step->scratch.state);
    add_node(step, step->start.at[3], 0.5, 4);
    add_node(step, step->guess.at[3], 1, 1);
}

INLINE void inspect(int dims, const stepper *step, const scales *scale, stencil u, int count,
                    double *centres, double *weights) {
    static const ptrdiff_t side_rows[2][SIDES] = {{[SW] = 0, [NE] = 2},
                                                  {[NE] = 0, [NW] = 1, [SW] = 2, [SE] = 3}};
    const ptrdiff_t centre_row = dims == 2 ? 4 : 1, rows_per_set = 2 * dims + 1;
    for (ptrdiff_t c = 0; c < step->evaluator->model->variables; c++) {
        double *set = weights + (step->weighting.weight_sets > 1 ? c : 0) * rows_per_set * ROW;
        EACH_VECTOR (i, c < step->weighting.weight_sets ? count : 0) {
            alphas a = alphas_at(dims, step, scale->state, u, c, i);
            vec total = alpha_total(dims, a);
            for (int k = 0; k < 2 * dims; k++)
                store(set + side_rows[dims - 1][k] * ROW + i, (a.common + a.side[k]) / total);
            store(set + centre_row * ROW + i, a.centre / total);
        }
        EACH_VECTOR (i, count)
            store(centres + c * ROW + i,
                  centre_value(dims, u, c * ROW + i, load_weight(set, centre_row, i)));
    }
}

#define GENERALISE(dims)                                                                           \
    static void reconstruct_##dims(stepper *step) { reconstruct(dims, step); }                     \
    static void predict_##dims(stepper *step) { predict(dims, step); }                             \
    static void integrate_##dims(stepper *step) { integrate(dims, step); }                         \
    static void inspect_##dims(const stepper *step, const scales *scale, stencil u, int count,     \
                               double *centres, double *weights) {                                 \
        inspect(dims, step, scale, u, count, centres, weights);                                    \
    }                                                                                              \
    void ISA_NAME(advance_##dims##d)(stepper * step, double *row);                                 \
    const general_kernel ISA_NAME(general_##dims##d) = {                                           \
        {reconstruct_##dims, predict_##dims, integrate_##dims},                                    \
        ISA_NAME(advance_##dims##d),                                                               \
        inspect_##dims}

GENERALISE(1);
GENERALISE(2);
