/* The staggered step averages across every cell edge, however short it is. So it smears whatever
 * should stand still or move slowly, and it does not pick the entropy solution of a flux that is
 * not convex. */
#include "run/choice.h"

#include "run/step_limits.h"

#define OBJECTION(cause, harm)                                                                     \
    {                                                                                              \
        "The semi-discrete method runs because " cause ", and there the staggered scheme " harm    \
        ".",                                                                                       \
            "The staggered scheme is not sound here: " cause ", and there it " harm ". Leave out " \
            "`scheme` and `time.lambda`, or ask for the method \"semi_discrete\"."                 \
    }

static const objection has_source = OBJECTION("the law has a source",
                                              "smears states that should stay in balance"),
                       flux_varies =
                           OBJECTION("the flux depends on position or time",
                                     "smears where waves are slow, and can blow up at a jump"),
                       brief_inflow = OBJECTION("an inflow changes twice within a few steps",
                                                "lets in the wrong amount"),
                       not_convex = OBJECTION("the flux is not convex over the data",
                                              "can converge to the wrong solution"),
                       piles_up = OBJECTION("a wall leads to values at which the flux may not be "
                                            "convex",
                                            "can converge to the wrong solution"),
                       immobile =
                           OBJECTION("a variable has no flux", "smears what should stand still"),
                       uneven_cells = OBJECTION("the cells are much longer one way than the other",
                                                "smears along their long side"),
                       close_frames =
                           OBJECTION("the frames are closer together than the steps would be",
                                     "smears the solution with every extra step");

/* A few points on a diagonal of the grid, over the run. */
static place sample_place(const model *m, int k, int samples, double *x, int count) {
    const cweno_grid *grid = &m->problem->grid;
    const double share = (k + 0.382) / samples;
    for (int i = 0; i < count; i++)
        x[i] = grid->low[0] + share * (grid->high[0] - grid->low[0]);
    return (place){.count = count,
                   .x = x,
                   .y = grid->low[1] + fmod(share * 3, 1) * (grid->high[1] - grid->low[1]),
                   .t = share * m->problem->time.end};
}

/* A C function has to be tried. */
static bool depends_on_place(worker *w) {
    enum { SAMPLES = 61 };
    const model *m = w->evaluator.model;
    if (m->flux || m->built_in)
        return m->flux_varies;
    double first[CWENO_MAX_DIMENSIONS * CWENO_MAX_VARIABLES];
    for (int k = 0; k < SAMPLES; k++) {
        const place where = sample_place(m, k, SAMPLES, w->columns[0].x, ROW_UNIT);
        for (int d = 0; d < m->dims; d++) {
            evaluate_reference_flux(&w->evaluator, &where, d, w->blocks[0]);
            for (int c = 0; c < m->variables; c++) {
                const double flux = w->blocks[0][(ptrdiff_t)c * ROW];
                first[d * m->variables + c] = k ? first[d * m->variables + c] : flux;
                if (fabs(flux - first[d * m->variables + c]) > 0)
                    return true;
            }
        }
    }
    return false;
}

/* A wall brings the mirror image of an odd variable, and an inflow whatever it is given later. */
static void find_data_range(partition *part, time_level *now, double range[2]) {
    enum { TIMES = 64 };
    const model *m = &part->model;
    const double time = now->domain.time;
    extremes_of_variable(&now->extremes, 0, range);
    for (int k = 1; k <= TIMES && part->has_changing_inflow; k++) {
        domain_refresh(&now->domain, k < TIMES ? m->problem->time.end * k / (TIMES - 1) : time);
        partition_widen_by_inflows(part, &now->domain, range);
    }
    for (int side = 0; side < 2 * m->dims; side++)
        if (m->problem->boundary[side].type == CWENO_WALL && m->odd[side / 2][0]) {
            range[1] = fmax(range[1], -range[0]);
            range[0] = -range[1];
        }
}

/* Whether the wave speed both rises and falls over the range, by more than round-off. */
static bool has_inflection(worker *w, const double range[2]) {
    const model *m = w->evaluator.model;
    const place where = sample_place(m, 0, 1, w->columns[0].x, TILE);
    double *states = w->blocks[0], *speeds = w->blocks[1];
    for (int i = 0; i < TILE; i++)
        states[i] = range[0] + (range[1] - range[0]) * (i + 0.5) / TILE;
    for (int d = 0; d < m->dims; d++) {
        double rise = 0, fall = 0, top = 0;
        evaluate_mean_speed(&w->evaluator, states, &where, d, speeds);
        for (int i = 1; i < TILE; i++) {
            rise += fmax(0, speeds[i] - speeds[i - 1]);
            fall += fmax(0, speeds[i - 1] - speeds[i]);
            top = fmax(top, fabs(speeds[i]));
        }
        if (fmin(rise, fall) > 1e-6 * top)
            return true;
    }
    return false;
}

/* Cells that are long where waves are as much faster are in proportion. */
static bool has_uneven_cells(const model *grid, const extremes *s) {
    const double most = 4;
    for (int d = 0; d < grid->dims; d++)
        for (int other = 0; other < grid->dims; other++)
            if (grid->cells[d] > 1 && grid->length[d] >= most * grid->length[other] &&
                most * s->item[EXTREME_SPEED_X + d] * grid->per_length[d] <=
                    1.01 * s->item[EXTREME_SPEED_X + other] * grid->per_length[other])
                return true;
    return false;
}

static bool has_close_frames(const model *grid, const extremes *s) {
    const double pair = 2 * step_limits_of(grid, s, false).waves;
    return !state_is_still(grid, s) &&
           grid->problem->stops > 2 * fmax(1, ceil(grid->problem->time.end / pair));
}

const objection *object_to_staggered(partition *part, time_level *now, const model *grid) {
    const model *m = &part->model;
    worker *w = part->threads.workers[0];
    if (m->source)
        return &has_source;
    if (depends_on_place(w))
        return &flux_varies;
    if (events_come_close(&part->events, 2 * step_limits_of(grid, &now->extremes, false).waves))
        return &brief_inflow;
    if (m->may_inflect) {
        double range[2];
        find_data_range(part, now, range);
        if (has_inflection(w, range))
            return &not_convex;
        for (int side = 0; side < 2 * m->dims; side++)
            if (m->problem->boundary[side].type == CWENO_WALL && !m->odd[side / 2][0])
                return &piles_up;
    }
    for (int c = 0; c < m->variables; c++)
        if (model_is_immobile(m, c) && !state_is_still(m, &now->extremes))
            return &immobile;
    if (has_uneven_cells(grid, &now->extremes))
        return &uneven_cells;
    return has_close_frames(grid, &now->extremes) ? &close_frames : NULL;
}

bool settle_method(const cweno_problem *problem, cweno_problem *settled, cweno_error *error) {
    cweno_estimate estimate;
    if (!problem_check(problem, error))
        return false;
    *settled = *problem;
    if (problem->method != CWENO_METHOD_AUTO)
        return true;
    if (cweno_problem_estimate(problem, &estimate, error) != CWENO_OK)
        return false;
    settled->method = estimate.method;
    return true;
}
