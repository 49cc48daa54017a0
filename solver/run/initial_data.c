/* From a problem's initial data to the first state. */
#include "run/solver.h"

typedef struct {
    cweno_solver *solver;
    const state_reader *averages; /* to convert; NULL to sample them */
} filling;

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
    sample_averages(s, row, first, count, 0, block);
    /* Every copy, so that memory which the system cannot supply is missed at the start. */
    for (int k = 0; k < 2 + solver->method->spare_states; k++)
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
    solver->now->domain.holds_centres = false;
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
    if (!solver->method->needs.holds_centres)
        return CWENO_OK;
    state_reader reader = {.method = solver->method, .domain = &averages->domain};
    solver->method->prepare_reader(part, &averages->extremes, &reader);
    threads_run(&part->threads, averages->domain.own,
                (tile_task){fill_tile, &(filling){solver, &reader}, 64 * TILE, false});
    averages->domain.holds_centres = true;
    averages->domain.inflow_filled = false;
    solver->now = centres;
    solver->next = averages;
    return measure_state(part, &centres->domain, 0, &centres->extremes, error);
}
