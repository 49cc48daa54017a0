#include "methods/staggered/pipeline.h"

#include "base/isa.h"

ISA_DECLARE(extern const general_kernel, general_1d);
ISA_DECLARE(extern const general_kernel, general_2d);
ISA_DECLARE(extern const built_in_stages, staggered_built_in);

/* A step's stages reach 4 cells, and its result lies half a cell to the left. So the first step
 * starts this far left of the tile, the second one half a cell further than its own figure, and
 * the first good cell of each result is at the column given. */
enum { FIRST_REACH = 8, SECOND_REACH = 3, FIRST_RESULT = 5, SECOND_RESULT = 4 };

/* Rows that a step has seen when a stage can first run. */
enum { TO_RECONSTRUCT = 3, TO_PREDICT = 5, TO_INTEGRATE = 7, TO_ADVANCE = 9 };

/* In 1D every age is the same row. A ring of no rows serves a quantity that the problem lacks. */
static ring ring_create(const model *m, int youngest, int oldest, int rows, arena *memory) {
    ring r = {.youngest = youngest, .oldest = oldest};
    for (int age = 0; age < AGES; age++) {
        bool own = m->dims == 2 && rows > 0 && age > youngest && age <= oldest;
        r.at[age] = age == 0 || own ? arena_block(memory, rows) : r.at[0];
    }
    return r;
}

const general_kernel *general_kernel_of(const model *m) {
    return m->dims == 2 ? ISA_SELECT(m->isa, general_2d) : ISA_SELECT(m->isa, general_1d);
}

weighting weighting_of(const model *m) {
    const cweno_scheme *scheme = &m->problem->scheme;
    const double across = max_int(m->cells[0], m->cells[1]);
    weighting w = {.weights = scheme->weights,
                   .epsilon = scheme->epsilon > 0 ? scheme->epsilon : 0.01,
                   .power = scheme->power > 0 ? scheme->power : 2,
                   .weight_sets = cweno_weight_count(m->problem) / (2 * m->dims + 1)};
    if (w.weights == CWENO_WEIGHTS_AUTO)
        w.epsilon = 0.1 / (across * across);
    w.weight_stride = w.weight_sets > 1 ? WEIGHT_ROWS * ROW : 0;
    return w;
}

static void stepper_init(stepper *step, evaluator *e, arena *memory) {
    const model *m = e->model;
    const int n = m->variables;
    step->weighting = weighting_of(m);
    /* The paper's weights for a flux look at its neighbours in both directions. */
    const bool wide = step->weighting.weights == CWENO_WEIGHTS_PAPER;
    step->evaluator = e;
    step->averages = ring_create(m, 0, 5, n, memory);
    step->weights = ring_create(m, 1, 4, WEIGHT_ROWS * step->weighting.weight_sets, memory);
    step->start = ring_create(m, 1, 3, n, memory);
    step->guess = ring_create(m, 2, 3, uses_simpson(&step->weighting) ? n : 0, memory);
    for (int r = 0; r < RATES; r++) {
        int rows = has_rate(m, r) ? n : 0;
        step->rate[r] = ring_create(m, 1, r == 1 ? 4 : 5, rows, memory);
        step->guess_rate[r] = ring_create(m, 2, r == 1 || wide ? 4 : 3, rows, memory);
    }
    for (int k = 0; k < 2; k++)
        step->upper_pieces[k] = arena_block(memory, m->dims == 2 ? n : 0);
}

static void scratch_init(stepper *step, arena *memory) {
    const model *m = step->evaluator->model;
    stage_scratch *scratch = &step->scratch;
    for (int k = 0; k < TILTS; k++)
        scratch->tilts[k] = arena_block(memory, m->variables);
    for (int d = 0; d < 2; d++)
        scratch->weights[d] = arena_block(memory, WEIGHT_ROWS * step->weighting.weight_sets);
    for (int r = 0; r < RATES; r++)
        scratch->rate[r] = arena_block(memory, m->variables);
    scratch->state = arena_block(memory, m->variables);
    scratch->flags = arena_block(memory, 1);
}

void *pipeline_create(worker *w) {
    const model *m = w->evaluator.model;
    pipeline *p = arena_object(&w->memory, sizeof *p);
    if (!p)
        return NULL;
    stepper *steps = p->steps;
    stepper_init(&steps[0], &w->evaluator, &w->memory);
    scratch_init(&steps[0], &w->memory);
    if (m->dims == 2) {
        stepper_init(&steps[1], &w->evaluator, &w->memory);
        steps[1].scratch = steps[0].scratch;
    } else {
        /* The steps take turns, so the second needs only its own input. */
        steps[1] = steps[0];
        steps[1].averages = ring_create(m, 0, 5, m->variables, &w->memory);
    }

    p->weights = arena_block(&w->memory, cweno_weight_count(m->problem));
    p->general = general_kernel_of(m);
    p->stages = &p->general->by_rows;
    if (m->built_in && steps->weighting.weights == CWENO_WEIGHTS_AUTO && !m->source && !m->mirrors)
        p->stages =
            &ISA_SELECT(m->isa, staggered_built_in)->of[m->problem->equation.type][m->dims - 1];
    return p;
}

static void ring_turn(ring *r) {
    double *spent = r->at[r->oldest];
    for (int age = r->oldest; age > r->youngest; age--)
        r->at[age] = r->at[age - 1];
    r->at[r->youngest] = spent;
}

static void begin(stepper *step, const step_plan *plan, place where) {
    step->plan = plan;
    step->count = where.count;
    step->rows_seen = 0;
    step->limited_cells = 0;
    for (int age = 0; age < AGES; age++)
        step->places[age] = where;
}

/* Ages every row, and returns the block for a new one at this height. */
static double *take_row(stepper *step, int half_cells) {
    const model *m = step->evaluator->model;
    if (m->dims == 1) {
        step->rows_seen = TO_ADVANCE + 1;
        return step->averages.at[0];
    }
    step->rows_seen++;
    ring_turn(&step->averages);
    ring_turn(&step->weights);
    ring_turn(&step->start);
    ring_turn(&step->guess);
    for (int r = 0; r < (m->source ? RATES : SOURCE); r++) {
        ring_turn(&step->rate[r]);
        ring_turn(&step->guess_rate[r]);
    }
    if (m->uses_position || m->mirrors) {
        for (int age = AGES - 1; age > 0; age--)
            step->places[age] = step->places[age - 1];
        place_across(m, &step->places[0], 1, half_cells);
    }
    return step->averages.at[0];
}

/* Runs the stages before the last that have their rows. */
static void prepare(stepper *step, const stages *stage) {
    if (step->rows_seen >= TO_RECONSTRUCT)
        stage->reconstruct(step);
    if (step->rows_seen >= TO_PREDICT)
        stage->predict(step);
    if (step->rows_seen >= TO_INTEGRATE)
        stage->integrate(step);
}

/* Limited cells are counted by the tile that they start in. */
static void advance(const general_kernel *kernel, stepper *step, tile cells, int row, int reach,
                    double *result) {
    bool own_row = row >= cells.first_row && row < cells.first_row + cells.rows;
    step->count_from = reach;
    step->count_to = own_row ? reach + cells.columns : 0;
    kernel->advance(step, result);
}

int64_t pipeline_run(worker *w, tile cells, const pair *p) {
    const model *m = w->evaluator.model;
    pipeline *own = w->scratch;
    const stages *stage = own->stages;
    const int left = cells.first_column, lag = m->dims == 2 ? 4 : 0;
    const int ghost_rows = m->dims == 2 ? GHOST : 0;
    stepper *first = &own->steps[0], *second = &own->steps[1];
    double *result = w->blocks[0];

    begin(first, &p->plan,
          place_columns(m, w->columns[0], centre_of(left - FIRST_REACH),
                        cells.columns + 2 * FIRST_REACH, p->from->time));
    begin(second, &p->plan,
          place_columns(m, w->columns[1], 2 * (left - SECOND_REACH),
                        cells.columns + 2 * SECOND_REACH + 1, p->from->time + p->plan.dt));
    first->variable_stride = second->variable_stride =
        (ptrdiff_t)p->from->own.rows * p->from->own.columns;
    place finished = place_columns(m, w->columns[2], centre_of(left), cells.columns, p->end_time);

    for (int row = cells.first_row - ghost_rows; row < cells.first_row + cells.rows + ghost_rows;
         row++) {
        domain_load(p->from, row, left - GHOST, cells.columns + 2 * GHOST,
                    take_row(first, centre_of(row)) - 1);
        first->upcoming = domain_near(p->from, p->from->state, row + 1,
                                      m->dims == 2 ? left - GHOST : left + cells.columns);
        second->upcoming = domain_near(p->from, p->to, row - ghost_rows, left);
        prepare(first, stage);
        if (first->rows_seen < TO_ADVANCE)
            continue;
        /* The first advance of each step only leaves pieces for the next row. */
        bool primed = first->rows_seen > TO_ADVANCE;
        double *staggered = primed ? take_row(second, 2 * (row - lag)) : result;
        advance(own->general, first, cells, row - lag, FIRST_REACH, staggered - FIRST_RESULT);
        prepare(second, stage);
        if (second->rows_seen < TO_ADVANCE)
            continue;
        advance(own->general, second, cells, row - 2 * lag, SECOND_REACH, result - SECOND_RESULT);
        if (second->rows_seen == TO_ADVANCE)
            continue;

        domain_store(p->from, p->to, row - ghost_rows, left, cells.columns, result);
        block_pad(result, m->variables, cells.columns);
        place_across(m, &finished, 1, centre_of(row - ghost_rows));
        worker_measure(w, result, &finished);
        if (!worker_continues(w, cells.columns))
            break;
    }
    return first->limited_cells + second->limited_cells;
}
