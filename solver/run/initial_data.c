/* From a problem's initial data to the first state. */
#include "run/solver.h"

#include <string.h>

typedef struct {
    cweno_solver *solver;
    const state_reader *averages; /* to convert; NULL to sample them */
} filling;

/* By how much the bottom alone can make each cell's mean depth differ from that at its centre: by
 * its bends, and on a shore by its slope. Overwrites `scratch`. */
static void find_relief(worker *w, sampling *s, grid_cell first, int count, double *scratch,
                        double *relief) {
    const model *m = w->evaluator.model;
    double own[TILE], bend[TILE] = {0}, slope[TILE] = {0};
    bool wet[TILE] = {false}, dry[TILE] = {false};
    memcpy(own, ground_load(&w->ground, first, count) + ROW, (size_t)count * sizeof *own);
    for (int k = 0; k < cells_around(m); k++) {
        sample_centres(s, cell_around(m, first, k), count, 0, scratch);
        for (int i = 0; i < count; i++) {
            wet[i] |= scratch[i] > 0;
            dry[i] |= scratch[i] <= 0;
        }
        memcpy(scratch, ground_load(&w->ground, cell_around(m, first, k), count) + ROW,
               (size_t)count * sizeof *scratch);
        const double *opposite =
            ground_load(&w->ground, cell_around(m, first, cells_around(m) - 1 - k), count) + ROW;
        for (int i = 0; i < count; i++) {
            slope[i] = fmax(slope[i], fabs(scratch[i] - own[i]));
            bend[i] = fmax(bend[i], fabs(scratch[i] + opposite[i] - 2 * own[i]));
        }
    }
    for (int i = 0; i < count; i++)
        relief[i] = wet[i] && dry[i] ? fmax(slope[i], bend[i]) : bend[i];
}

/* Over a bottom the state starts as values at centres, which is what keeps a lake level. A cell
 * that holds a jump gets its average, unless the bottom around it is enough to explain that. */
static void sample_over_bottom(worker *w, sampling *s, grid_cell first, int count, double *block) {
    const model *m = w->evaluator.model;
    s->keeps_centres = true;
    sample_averages(s, first, count, 0, block);
    if (s->sampler->bottom || s->sampler->has_arrays)
        return;
    double *centres = w->blocks[1], relief[TILE];
    find_relief(w, s, first, count, centres, relief);
    sample_centres(s, first, count, 0, centres);
    for (int i = 0; i < count; i++) {
        const bool explained = relief[i] > 0 && fabs(block[i] - centres[i]) <= relief[i];
        for (ptrdiff_t c = 0; c < m->variables && explained; c++)
            block[c * ROW + i] = centres[c * ROW + i];
    }
}

/* Values at centres again, so that data which is the equilibrium there starts exactly on it. Arrays
 * are taken as such values too. */
static void sample_near_equilibrium(worker *w, sampling *s, grid_cell first, int count,
                                    double *block) {
    const int n = w->evaluator.model->variables;
    double *centres = w->blocks[1];
    s->keeps_centres = true;
    sample_averages(s, first, count, 0, block);
    if (s->sampler->has_arrays)
        return;
    sample_centres(s, first, count, 0, centres);
    const double *steady =
        ground_load(&w->ground, first, count) + (ptrdiff_t)GROUND_EQUILIBRIUM * ROW;
    sampling *own = &w->ground.equilibrium;
    own->keeps_centres = true;
    own->quick = s->quick;
    sample_averages(own, first, count, 0, w->blocks[2]);
    for (ptrdiff_t start = 0; start < (ptrdiff_t)n * ROW; start += ROW)
        for (ptrdiff_t at = start; at < start + count; at++)
            if (fabs(block[at] - w->blocks[2][at]) <= 1e-13 * fabs(block[at]) &&
                fabs(centres[at] - steady[at]) <= 1e-13 * fabs(steady[at]))
                block[at] = steady[at];
}

static void fill_part(const filling *task, worker *w, sampling *s, int row, int first, int count) {
    cweno_solver *solver = task->solver;
    double *block = w->blocks[0];
    if (task->averages) {
        state_reader reader = *task->averages;
        reader.worker = w;
        solver->method->from_averages(&reader, s, solver_range(solver), row, first, count, block);
        domain_store(&solver->next->domain, solver->next->state, row, first, count, block);
        return;
    }
    const model *m = &solver->partition.model;
    const grid_cell cell = cell_of(m, first, row);
    if (m->has_bottom)
        sample_over_bottom(w, s, cell, count, block);
    else if (m->has_equilibrium)
        sample_near_equilibrium(w, s, cell, count, block);
    else
        sample_averages(s, cell, count, 0, block);
    const double *solid = m->has_solids ? ground_load(&w->ground, cell, count) : NULL;
    for (int i = 0; i < count && solid; i++)
        for (ptrdiff_t c = 0; c < m->variables && solid[i] != 0; c++)
            block[c * ROW + i] = NAN;
    /* Every copy, so that memory which the system cannot supply is missed at the start. */
    const bool overlap = spare_planes(solver->now->domain.held.count[2]) > 0;
    for (int k = 0; k < 2 + solver->method->spare_states - overlap; k++)
        domain_store(&solver->levels[k].domain, solver->levels[k].state, row, first, count, block);
}

static void fill_tile(worker *w, tile cells, const void *context) {
    const filling *task = context;
    const int end = cells.first_column + cells.columns;
    arena memory = {0};
    sampling s;
    sampling_init(&s, &task->solver->initial, &memory);
    s.quick = task->solver->is_sketch;
    worker_watch(w, &s);
    if (memory.failed)
        atomic_store(&w->threads->trouble, CWENO_NO_MEMORY);
    for (int first = cells.first_column; first < end; first += TILE)
        for (int row = cells.first_row; row < cells.first_row + cells.rows; row++) {
            const int count = min_int(TILE, end - first);
            if (worker_continues(w, task->averages ? count : 0))
                fill_part(task, w, &s, row, first, count);
        }
    double *sampled = w->lanes->item[extremes_range(0, 0)];
    sampled[0] = fmax(sampled[0], s.range[1]);
    sampled[ROW_UNIT] = fmax(sampled[ROW_UNIT], -s.range[0]);
    arena_release(&memory);
}

/* Whether the first state has to be converted from the averages of the data. */
static bool starts_from_averages(const cweno_solver *solver) {
    const model *m = &solver->partition.model;
    return solver->method->needs.holds_centres && !m->has_bottom && !m->has_equilibrium &&
           !m->radial_power;
}

bool initial_data_load(cweno_solver *solver, cweno_error *error) {
    partition *part = &solver->partition;
    if (!sampler_create(&solver->initial, &part->model, &solver->problem.initial,
                        CWENO_PART_INITIAL, error))
        return false;
    measure_begin(part);
    threads_run(&part->threads, solver->now->domain.own,
                (tile_task){fill_tile, &(filling){solver, NULL}, 64 * TILE, false});
    /* The samples reach further than the averages do. */
    double *range = solver_range(solver);
    if (range) {
        extremes sampled;
        extremes_clear(&sampled);
        for (int k = 0; k < part->threads.active; k++)
            extremes_absorb(&sampled, part->threads.workers[k]->lanes, &part->model);
        extremes_of_variable(&sampled, 0, range);
    }
    solver->now->domain.holds_centres &= !starts_from_averages(solver);
    return true;
}

static void widen_range(cweno_solver *solver) {
    double *range = solver_range(solver), held[2];
    if (!range)
        return;
    extremes_of_variable(&solver->now->extremes, 0, held);
    double most[2] = {-fmin(range[0], held[0]), fmax(range[1], held[1])};
    partition_max(&solver->partition, most, 2);
    range[0] = -most[0];
    range[1] = most[1];
}

cweno_status initial_data_convert(cweno_solver *solver, cweno_error *error) {
    partition *part = &solver->partition;
    time_level *averages = solver->now, *centres = solver->next;
    widen_range(solver);
    if (!starts_from_averages(solver))
        return CWENO_OK;
    state_reader reader = {.method = solver->method, .domain = &averages->domain};
    solver->method->prepare_reader(part, &averages->extremes, &reader);
    reader.concentrations = tracer_ranges_of(&part->model, &averages->extremes, &solver->tracers);
    threads_run(&part->threads, averages->domain.own,
                (tile_task){fill_tile, &(filling){solver, &reader}, 64 * TILE, false});
    averages->domain.holds_centres = true;
    averages->domain.inflow_filled = false;
    solver->now = centres;
    solver->next = averages;
    return measure_state(part, &centres->domain, 0, &centres->extremes, error);
}
