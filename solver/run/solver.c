/* Creating a solver and reading it. */
#include "run/solver.h"

#include "base/error.h"
#include "exact/exact.h"
#include "grid/measure.h"
#include "grid/steadiness.h"
#include "run/diagnose.h"
#include "run/divergence.h"
#include "run/growth.h"
#include "run/hyperbolicity.h"
#include "run/tracer_range.h"
#include "run/warnings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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
    for (int k = 0; k < 2 + solver->method->spare_states; k++) {
        time_level *l = &solver->levels[k];
        const int overlap = k < 2 ? 0 : spare_planes(solver->levels[0].domain.held.count[2]);
        const ptrdiff_t shift = (ptrdiff_t)overlap * part->model.cells[0] * part->model.cells[1];
        partition_domain(part, &l->domain, overlap);
        double *room = k == 3 && overlap && !part->memory.failed
                           ? l[-1].state - shift
                           : arena_large(&part->memory, domain_state_size(&l->domain) + ROW);
        l->domain.state = l->state = room && k == 2 ? room + shift : room;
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
    if (!settle_method(problem, &solver->problem, error))
        return false;
    solver->method = method_of(&solver->problem);
    if (!partition_create(&solver->partition, &solver->problem, &solver->method->needs, options,
                          error) ||
        !exact_check(m, error))
        return false;
    solver->skip_repeats = !options->step_constant_regions && !m->uses_position && !m->mirrors;
    partition *part = &solver->partition;
    if (!solver->is_sketch &&
        !(thin_source_start(&part->thin_source, !solver->method->needs.holds_centres, error) &&
          check_resolution(&solver->resolution, part, error)))
        return false;
    worker *w = part->threads.workers[0];
    if (!partition_balance_outflows(part, error) || !allocate(solver, error) ||
        !ground_store(&part->ground, &w->ground, solver->now->domain.held,
                      solver->now->domain.ghost, &part->memory, error) ||
        (m->has_equilibrium && !options->resume && !check_steadiness(w, error)))
        return false;
    if (model_has_tracers(m) && !find_tracer_ranges(part, &solver->tracers, error))
        return false;
    cweno_solver_set_threads(solver, options->threads);
    return options->resume ? load_checkpoint(solver, options->resume, error)
                           : initial_data_load(solver, error);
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

static bool is_sound(cweno_solver *solver, bool initial, cweno_error *error) {
    const time_level *now = solver->now;
    if (extremes_are_sound(&now->extremes, solver->partition.model.variables))
        return true;
    diagnose(&solver->partition, &now->domain, &now->extremes, initial, error);
    return false;
}

static bool start(cweno_solver *solver, bool resumed, cweno_error *error) {
    partition *part = &solver->partition;
    if (measure_state(part, &solver->now->domain, solver->progress.time, &solver->now->extremes,
                      error) != CWENO_OK ||
        !is_sound(solver, !resumed, error))
        return false;
    if (!resumed &&
        (initial_data_convert(solver, error) != CWENO_OK || !is_sound(solver, true, error) ||
         check_hyperbolicity(part, &solver->now->domain, &solver->now->extremes, 0,
                             &solver->progress.carry[CARRY_TRUE_SPEED], error) != CWENO_OK))
        return false;
    if (!solver->method->smears)
        solver->now->extremes.item[EXTREME_SHOCK] = solver->progress.carry[CARRY_SHOCK];
    if (check_prescribed(solver->now, error) != CWENO_OK ||
        check_diffusivity(part, solver->now, error) != CWENO_OK)
        return false;
    if (solver->is_sketch)
        return true;
    if (solver->now->extremes.item[extremes_range(0, 0)] == -INFINITY)
        return error_invalid(error, CWENO_PART_SOLID, -1, "every cell is solid");
    if (model_is_mhd(&part->model) && !resumed)
        solver->progress.carry[CARRY_FIELD_DIVERGES] = field_diverges(part, solver->now);
    if (solver->method->smears)
        solver->objection = object_to_staggered(part, solver->now, &part->model);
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
    if (!solver)
        return;
    sampler_release(&solver->initial);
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

double *solver_range(cweno_solver *solver) {
    return solver->method->keeps_range && solver->partition.model.keeps_range
               ? &solver->progress.carry[CARRY_RANGE]
               : NULL;
}

typedef struct {
    state_reader reader;
    time_level *to;
} averaging;

static void average_tile(worker *w, tile cells, const void *context) {
    const averaging *task = context;
    state_reader reader = task->reader;
    reader.worker = w;
    for (int row = cells.first_row; row < cells.first_row + cells.rows; row++) {
        reader.method->averages(&reader, row, cells.first_column, cells.columns, w->blocks[0]);
        domain_store(&task->to->domain, task->to->state, row, cells.first_column, cells.columns,
                     w->blocks[0]);
    }
}

/* Between steps, the next level is free to hold them. */
const domain *solver_averages(cweno_solver *solver, state_reader *reader) {
    const time_level *now = solver->now;
    *reader = (state_reader){.method = solver->method,
                             .worker = solver->partition.threads.workers[0],
                             .domain = &now->domain};
    if (!solver->method->needs.holds_centres)
        return &now->domain;
    solver->method->prepare_reader(&solver->partition, &now->extremes, reader);
    const averaging task = {*reader, solver->next};
    threads_run(&solver->partition.threads, now->domain.own,
                (tile_task){average_tile, &task, TILE / 2, false});
    domain_refresh(&solver->next->domain, now->domain.time);
    return &solver->next->domain;
}

const double *cweno_solver_averages(cweno_solver *solver) {
    state_reader unused;
    return solver_averages(solver, &unused)->state;
}

void cweno_solver_scales(cweno_solver *solver, double values[CWENO_SCALES]) {
    state_reader reader = {.method = solver->method,
                           .worker = solver->partition.threads.workers[0],
                           .domain = &solver->now->domain};
    memset(values, 0, CWENO_SCALES * sizeof *values);
    if (!solver->method->needs.holds_centres)
        return;
    solver->method->prepare_reader(&solver->partition, &solver->now->extremes, &reader);
    values[SCALE_SPEED] = reader.top_speed;
    memcpy(values + SCALE_STATE, reader.scale.state, sizeof reader.scale.state);
    memcpy(values + SCALE_CONCENTRATIONS, &reader.concentrations, sizeof reader.concentrations);
}

const double *cweno_solver_history(const cweno_solver *solver, int *rows) {
    *rows = solver->history_rows;
    return solver->history;
}

const char *cweno_solver_warning(cweno_solver *solver, int index) {
    int count = 0;
    for (; run_warning(&solver->partition.model, &solver->progress, count, solver->warning,
                       sizeof solver->warning);
         count++)
        if (count == index)
            return solver->warning;
    if (solver->objection && index == count++)
        return solver->objection->warning;
    if (index >= count && index < count + solver->resolution.count)
        return solver->resolution.warnings[index - count];
    count += solver->resolution.count;
    return growth_warning(solver, index - count, solver->warning, sizeof solver->warning)
               ? solver->warning
               : NULL;
}
