/* Creating a solver and reading it. */
#include "run/solver.h"

#include "base/error.h"
#include "exact/exact.h"
#include "grid/measure.h"
#include "run/diagnose.h"
#include "run/hyperbolicity.h"
#include "run/warnings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const sampler *initial;
    const cweno_solver *solver;
} filling;

static void fill_tile(worker *w, tile cells, const void *context) {
    const filling *task = context;
    const int end = cells.first_column + cells.columns;
    arena memory = {0};
    sampling s;
    sampling_init(&s, task->initial, &memory);
    s.quick = task->solver->is_sketch;
    worker_watch(w, &s);
    if (memory.failed)
        atomic_store(&w->threads->trouble, CWENO_NO_MEMORY);
    for (int row = cells.first_row; row < cells.first_row + cells.rows; row++)
        for (int first = cells.first_column; first < end; first += TILE) {
            int count = min_int(TILE, end - first);
            if (!worker_continues(w, 0))
                break;
            sample_averages(&s, row, first, count, 0, w->blocks[0]);
            /* Both copies, so that memory which the system cannot supply is missed at the start. */
            for (const time_level *l = task->solver->levels; l < task->solver->levels + 2; l++)
                domain_store(&l->domain, l->state, row, first, count, w->blocks[0]);
        }
    arena_release(&memory);
}

static bool load_initial_data(cweno_solver *solver, cweno_error *error) {
    partition *part = &solver->partition;
    sampler initial;
    if (!sampler_create(&initial, &part->model, &part->model.problem->initial, CWENO_PART_INITIAL,
                        error))
        return false;
    threads_run(&part->threads, solver->now->domain.own,
                (tile_task){fill_tile, &(filling){&initial, solver}, 64 * TILE, false});
    sampler_release(&initial);
    return true;
}

static bool load_checkpoint(cweno_solver *solver, const cweno_checkpoint *saved,
                            cweno_error *error) {
    const tile own = solver->now->domain.own;
    const size_t width = (size_t)cweno_history_width(solver->partition.model.problem);
    if (!saved->read_state || !(saved->progress.time >= 0 && isfinite(saved->progress.time)) ||
        saved->history_rows < 0 || saved->history_rows > CWENO_MAX_HISTORY_ROWS ||
        (saved->history_rows && !saved->history))
        return error_invalid(error, CWENO_PART_NONE, -1, "the checkpoint is incomplete");
    if (!saved->read_state(saved->context, solver->now->state, own.first_row, own.rows))
        return error_invalid(error, CWENO_PART_NONE, -1, "the checkpoint could not be read");
    solver->progress = saved->progress;
    solver->history_rows = saved->history_rows;
    if (saved->history_rows)
        memcpy(solver->history, saved->history, saved->history_rows * width * sizeof(double));
    return true;
}

static bool allocate(cweno_solver *solver, cweno_error *error) {
    partition *part = &solver->partition;
    for (int k = 0; k < 2; k++) {
        time_level *l = &solver->levels[k];
        domain_init(&l->domain, &part->model, solver->method->needs.ghost, part->team,
                    part->inflows, NULL, &part->memory);
        l->domain.state = l->state =
            arena_large(&part->memory, domain_state_size(&l->domain) + ROW);
    }
    solver->now = &solver->levels[0];
    solver->next = &solver->levels[1];
    solver->history = arena_doubles(&part->memory, (size_t)CWENO_MAX_HISTORY_ROWS *
                                                       cweno_history_width(part->model.problem));
    return !part->memory.failed || error_no_memory(error);
}

/* Everything that a member of a team does alone. */
static bool prepare(cweno_solver *solver, const cweno_problem *problem,
                    const cweno_options *options, cweno_error *error) {
    const model *m = &solver->partition.model;
    solver->method = method_of(problem);
    if (!partition_create(&solver->partition, problem, &solver->method->needs, options, error) ||
        !exact_check(m, error) || !allocate(solver, error))
        return false;
    solver->skip_repeats = !options->step_constant_regions && !m->uses_position && !m->mirrors;
    cweno_solver_set_threads(solver, options->threads);
    return options->resume ? load_checkpoint(solver, options->resume, error)
                           : load_initial_data(solver, error);
}

/* Gives every member the error of the highest rank that has one. */
static bool all_prepared(const cweno_team *team, bool prepared, cweno_error *error) {
    if (!team || team->size < 2 || !team->max)
        return prepared;
    double failed_rank = prepared ? -1 : team->rank, bytes[sizeof *error];
    team->max(team->context, &failed_rank, 1);
    if (failed_rank < 0)
        return true;
    for (size_t k = 0; k < sizeof *error; k++)
        bytes[k] = failed_rank == team->rank ? ((unsigned char *)error)[k] : 0;
    team->max(team->context, bytes, sizeof *error);
    for (size_t k = 0; k < sizeof *error; k++)
        ((unsigned char *)error)[k] = (unsigned char)bytes[k];
    return false;
}

static bool start(cweno_solver *solver, bool resumed, cweno_error *error) {
    partition *part = &solver->partition;
    time_level *now = solver->now;
    if (measure_state(part, &now->domain, solver->progress.time, &now->extremes, error) != CWENO_OK)
        return false;
    if (!extremes_are_sound(&now->extremes, part->model.variables)) {
        diagnose(part, &now->domain, &now->extremes, !resumed, error);
        return false;
    }
    if (!resumed &&
        check_hyperbolicity(part, &now->domain, &now->extremes, 0,
                            &solver->progress.carry[CARRY_TRUE_SPEED], error) != CWENO_OK)
        return false;
    history_record(solver);
    return true;
}

cweno_solver *solver_create(const cweno_problem *problem, const cweno_options *options,
                            bool is_sketch, cweno_error *error) {
    const cweno_options given = options ? *options : (cweno_options){0};
    cweno_error own;
    memset(&own, 0, sizeof own);
    cweno_solver *solver = calloc(1, sizeof *solver);
    if (solver)
        solver->is_sketch = is_sketch;
    bool prepared = solver ? prepare(solver, problem, &given, &own) : error_no_memory(&own);
    if (all_prepared(given.team, prepared, &own) && solver &&
        start(solver, given.resume != NULL, &own))
        return solver;
    cweno_solver_destroy(solver);
    if (error)
        *error = own;
    return NULL;
}

cweno_solver *cweno_solver_create(const cweno_problem *problem, const cweno_options *options,
                                  cweno_error *error) {
    return solver_create(problem, options, false, error);
}

void cweno_solver_destroy(cweno_solver *solver) {
    if (solver)
        partition_release(&solver->partition);
    free(solver);
}

void cweno_solver_set_threads(cweno_solver *solver, int threads) {
    const tile own = solver->now->domain.own;
    threads_resize(&solver->partition.threads, threads, (double)own.columns * own.rows);
}

const cweno_progress *cweno_solver_progress(const cweno_solver *solver) {
    return &solver->progress;
}

const double *cweno_solver_state(const cweno_solver *solver) { return solver->now->state; }

const double *cweno_solver_history(const cweno_solver *solver, int *rows) {
    *rows = solver->history_rows;
    return solver->history;
}

const char *cweno_solver_warning(cweno_solver *solver, int index) {
    return run_warning(&solver->partition.model, &solver->progress, index, solver->warning,
                       sizeof solver->warning)
               ? solver->warning
               : NULL;
}
