#include "run/engine.h"

#include "error.h"

_Static_assert((int)CWENO_MIN_STRIP_ROWS == (int)GHOST, "a halo comes from one neighbour");
_Static_assert((int)EXPR_ROW_UNIT == (int)ROW_UNIT, "programs run on blocks");

const char *cweno_version(void) { return CWENO_VERSION; }

static bool check_team(const model *m, const cweno_team *team, cweno_error *error) {
    if (team->rank < 0 || team->rank >= team->size || !team->exchange || !team->max || !team->sum)
        return error_invalid(error, CWENO_PART_NONE, -1, "the team is incomplete");
    if (m->dims != 2)
        return error_invalid(error, CWENO_PART_GRID, -1, "only a 2D grid can be shared by %d ranks",
                             team->size);
    if (m->cells[1] / team->size < GHOST)
        return error_invalid(error, CWENO_PART_GRID, 1,
                             "%d rows are too few for %d ranks: each needs at least %d",
                             m->cells[1], team->size, GHOST);
    return true;
}

bool engine_create(engine *e, const cweno_problem *problem, const cweno_options *options,
                   cweno_error *error) {
    model *m = &e->model;
    if (!model_create(m, problem, options->isa, error))
        return false;
    e->team = options->team && options->team->size > 1 ? options->team : NULL;
    if (e->team && !check_team(m, e->team, error))
        return false;
    for (int side = 0; side < 2 * m->dims; side++) {
        if (problem->boundary[side].type != CWENO_INFLOW)
            continue;
        if (!inflow_create(&e->inflows[side], m, side, &e->memory, error))
            return false;
        m->uses_time |= inflow_changes(&e->inflows[side]);
    }
    e->row_sums = arena_doubles(&e->memory, (size_t)ROW_SUMS * m->variables * m->cells[1]);
    return (crew_create(&e->crew, m, options) && !e->memory.failed) || error_no_memory(error);
}

void engine_release(engine *e) {
    crew_release(&e->crew);
    for (int side = 0; side < 4; side++)
        sampler_release(&e->inflows[side].sampler);
    arena_release(&e->memory);
    model_release(&e->model);
}

void engine_max(const engine *e, double *values, size_t count) {
    if (e->team)
        e->team->max(e->team->context, values, count);
}

void engine_sum(const engine *e, double *values, size_t count) {
    if (e->team)
        e->team->sum(e->team->context, values, count);
}

void engine_sum_rows(const engine *e, double *rows, int width, double *totals) {
    engine_sum(e, rows, (size_t)width * e->model.cells[1]);
    for (int k = 0; k < width; k++)
        totals[k] = 0;
    for (int row = 0; row < e->model.cells[1]; row++, rows += width)
        for (int k = 0; k < width; k++)
            totals[k] += rows[k];
}

cweno_status report_trouble(cweno_status trouble, cweno_error *error) {
    if (trouble == CWENO_INTERRUPTED)
        error_set(error, trouble, "the run was interrupted");
    else if (trouble == CWENO_NO_MEMORY)
        error_no_memory(error);
    return trouble;
}

cweno_status engine_trouble(engine *e, cweno_error *error) {
    double trouble = atomic_exchange(&e->crew.trouble, CWENO_OK);
    engine_max(e, &trouble, 1);
    return report_trouble((cweno_status)trouble, error);
}
