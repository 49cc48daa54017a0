#include "run/assess.h"

#include "run/between.h"
#include "run/pipeline.h"

#include <math.h>
#include <string.h>

static place load_part(worker *w, const domain *d, int row, int first, int count) {
    const model *m = d->model;
    place where = place_columns(m, w->columns[0], centre_of(first), count, d->time);
    place_row(m, &where, centre_of(row));
    domain_load(d, row, first, count, w->blocks[0]);
    block_pad(w->blocks[0], m->variables, count);
    return where;
}

static void survey_tile(worker *w, tile cells, const void *context) {
    const domain *d = context;
    for (int row = cells.first_row; row < cells.first_row + cells.rows; row++) {
        place where = load_part(w, d, row, cells.first_column, cells.columns);
        stages_of(d->model)->survey(&w->evaluator, w->blocks[0], &where, w->lanes);
        if (!worker_continues(w, cells.columns))
            return;
    }
}

void assess_begin(engine *e) {
    for (int k = 0; k < e->crew.active; k++)
        survey_lanes_clear(e->crew.workers[k]->lanes, e->model.variables);
}

void assess_cells(engine *e, const domain *d) {
    crew_run(&e->crew, d->own, (crew_task){survey_tile, d, TILE, false});
}

/* The crew's trouble travels with the survey, which saves a team one exchange per pair. */
cweno_status assess_gather(engine *e, survey *result, cweno_error *error) {
    survey_clear(result);
    for (int k = 0; k < e->crew.active; k++)
        survey_absorb(result, e->crew.workers[k]->lanes, e->model.variables);
    result->item[SURVEY_TROUBLE] = atomic_exchange(&e->crew.trouble, CWENO_OK);
    engine_max(e, result->item, (size_t)survey_size(e->model.variables));
    return report_trouble((cweno_status)result->item[SURVEY_TROUBLE], error);
}

cweno_status assess_finish(engine *e, const domain *d, survey *result, cweno_error *error) {
    for (int side = 0; side < 4; side++)
        crew_run(&e->crew, domain_inflow_cells(d, side), (crew_task){survey_tile, d, TILE, false});
    cweno_status status = assess_gather(e, result, error);
    if (status != CWENO_OK || !e->model.speed_varies ||
        !survey_is_sound(result, e->model.variables))
        return status;
    survey_between_cells(&e->crew, d, result);
    return assess_gather(e, result, error);
}

cweno_status assess(engine *e, domain *d, double time, survey *result, cweno_error *error) {
    domain_refresh(d, time);
    assess_begin(e);
    assess_cells(e, d);
    return assess_finish(e, d, result, error);
}

void assess_part(engine *e, const domain *d, int row, int first, int count, survey *result) {
    worker *w = e->crew.workers[0];
    survey_lanes_clear(w->lanes, e->model.variables);
    survey_tile(w, (tile){first, count, row, 1}, d);
    survey_clear(result);
    survey_absorb(result, w->lanes, e->model.variables);
}

typedef struct {
    const domain *domain;
    double *sums; /* [row][state, f, g][variable] */
} squares;

static void sum_squares(worker *w, tile cells, const void *context) {
    const squares *task = context;
    const model *m = task->domain->model;
    for (int row = cells.first_row; row < cells.first_row + cells.rows; row++)
        for (int first = 0; first < cells.columns; first += TILE) {
            int count = min_int(TILE, cells.columns - first);
            place where = load_part(w, task->domain, row, first, count);
            evaluate_fluxes(&w->evaluator, w->blocks[0], &where, w->blocks + 1);
            double *sum = task->sums + (ptrdiff_t)row * 3 * m->variables;
            for (ptrdiff_t k = 0; k < (ptrdiff_t)(1 + m->dims) * m->variables; k++) {
                const double *values = w->blocks[k / m->variables] + k % m->variables * ROW;
                double part = 0;
                for (int i = 0; i < count; i++)
                    part += values[i] * values[i];
                sum[k] += part;
            }
        }
}

/* The paper's global indicator: the mean over variables, each divided by its L2 norm. */
static void paper_global_scales(engine *e, const domain *d, double *const scale[3]) {
    const model *m = &e->model;
    const int n = m->variables;
    double totals[3 * CWENO_MAX_VARIABLES];
    memset(e->row_sums, 0, sizeof(double) * 3 * n * m->cells[1]);
    crew_run(&e->crew, d->own,
             (crew_task){sum_squares, &(squares){d, e->row_sums}, d->own.columns, false});
    engine_sum_rows(e, e->row_sums, 3 * n, totals);
    for (int k = 0; k < 3 * n; k++) {
        double norm = sqrt(totals[k] * m->length[0] * m->length[1]);
        scale[k / n][k % n] = norm > 0 ? 1 / sqrt(n * norm) : 0;
    }
}

void assess_scales(engine *e, const domain *d, const survey *s, scales *scale) {
    const model *m = &e->model;
    const cweno_scheme *scheme = &m->problem->scheme;
    *scale = (scales){0};
    if (m->weights == CWENO_WEIGHTS_AUTO) {
        for (int c = 0; c < m->variables; c++) {
            double span = survey_span(s, c, m->dims);
            scale->state[c] = span > 0 ? 1 / (span * sqrt(m->variables)) : 0;
        }
    } else if (m->weights == CWENO_WEIGHTS_PAPER && m->variables > 1 &&
               scheme->indicators == CWENO_GLOBAL) {
        paper_global_scales(e, d, (double *const[]){scale->state, scale->flux[0], scale->flux[1]});
    } else {
        int c = scheme->indicator_variable;
        scale->state[c] = scale->flux[0][c] = scale->flux[1][c] = 1;
    }
}
