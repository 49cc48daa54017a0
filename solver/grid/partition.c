#include "grid/partition.h"

#include "base/error.h"

#include <math.h>

_Static_assert((int)CWENO_MIN_STRIP_ROWS == (int)MAX_GHOST, "a halo comes from one neighbour");
_Static_assert((int)EXPR_ROW_UNIT == (int)ROW_UNIT, "programs run on blocks");

static bool check_team(const model *m, const cweno_team *team, cweno_error *error) {
    if (team->rank < 0 || team->rank >= team->size || !team->exchange || !team->max || !team->sum)
        return error_invalid(error, CWENO_PART_NONE, -1, "the team is incomplete");
    if (m->dims == 1)
        return error_invalid(error, CWENO_PART_GRID, -1,
                             "only a 2D or 3D grid can be shared by %d ranks", team->size);
    const int last = strip_direction(m);
    if (m->cells[last] / team->size < CWENO_MIN_STRIP_ROWS)
        return error_invalid(
            error, CWENO_PART_GRID, last, "%d %s are too few for %d ranks: each needs at least %d",
            m->cells[last], last == 2 ? "planes" : "rows", team->size, CWENO_MIN_STRIP_ROWS);
    return true;
}

static bool create_sides(partition *part, const grid_needs *needs, cweno_error *error) {
    model *m = &part->model;
    for (int side = 0; side < 2 * m->dims; side++) {
        side_rules *rules = &part->sides.rules[side];
        if (!side_rules_create(rules, m, side, needs->ghost, &part->memory, error))
            return false;
        for (int k = 0; k < rules->count; k++) {
            const sampler *given = &rules->stretches[k].sampler;
            m->uses_time |= (given->slots & 1U << EXPR_T) != 0;
            events_watch(&part->events, m, given->nodes, given->count, side);
        }
    }
    if (!ground_create(&part->ground, m, part->sides.rules, error))
        return false;
    if (!needs->holds_centres)
        return true;
    side_work_init(&part->sides.work, &part->ground, &part->memory);
    return !part->memory.failed || error_no_memory(error);
}

bool partition_balance_outflows(partition *part, cweno_error *error) {
    for (int side = 0; side < 2 * part->model.dims && part->threads.needs->holds_centres; side++)
        if (!find_balanced_lines(&part->sides.rules[side], &part->sides.work, &part->memory, error))
            return false;
    return true;
}

void partition_domain(partition *part, domain *d, int spare_planes) {
    const grid_needs *needs = part->threads.needs;
    domain_init(d, &part->model, needs->ghost, part->team, &part->sides, spare_planes,
                &part->memory);
    d->holds_centres = needs->holds_centres && !part->model.radial_power;
}

bool partition_create(partition *part, const cweno_problem *problem, const grid_needs *needs,
                      const cweno_options *options, cweno_error *error) {
    model *m = &part->model;
    if (!model_create(m, problem, options->isa, error))
        return false;
    part->team = options->team && options->team->size > 1 ? options->team : NULL;
    if (part->team && !check_team(m, part->team, error))
        return false;
    if (!thin_source_create(&part->thin_source, m, error))
        return false;
    events_watch(&part->events, m, m->flux_nodes, m->flux ? m->dims * m->variables : 0, INTERIOR);
    events_watch(&part->events, m, m->diffusion.coefficients,
                 m->has_diffusion ? m->dims * m->variables : 0, INTERIOR);
    events_watch(&part->events, m, m->source_nodes, m->variables, INTERIOR);
    for (int side = 0; side < 2 * m->dims; side++) {
        if (problem->boundary[side].type != CWENO_INFLOW)
            continue;
        if (!inflow_create(&part->sides.inflows[side], m, side, &part->memory, error))
            return false;
        part->has_changing_inflow |= inflow_changes(&part->sides.inflows[side]);
        const sampler *given = &part->sides.inflows[side].sampler;
        events_watch(&part->events, m, given->nodes, given->count, side);
    }
    m->uses_time |= part->has_changing_inflow;
    if (!create_sides(part, needs, error))
        return false;
    part->row_sums = arena_doubles(&part->memory, (size_t)ROW_SUMS * m->variables * m->rows);
    return (threads_create(&part->threads, &part->ground, needs, options) && !part->memory.failed &&
            !part->events.failed) ||
           error_no_memory(error);
}

void partition_release(partition *part) {
    threads_release(&part->threads);
    for (int side = 0; side < GRID_SIDES; side++) {
        sampler_release(&part->sides.inflows[side].sampler);
        side_rules_release(&part->sides.rules[side]);
    }
    ground_release(&part->ground);
    events_release(&part->events);
    thin_source_release(&part->thin_source);
    arena_release(&part->memory);
    model_release(&part->model);
}

void partition_max(const partition *part, double *values, size_t count) {
    if (part->team)
        part->team->max(part->team->context, values, count);
}

void partition_sum(const partition *part, double *values, size_t count) {
    if (part->team)
        part->team->sum(part->team->context, values, count);
}

void partition_sum_rows(const partition *part, double *rows, int width, double *totals) {
    partition_sum(part, rows, (size_t)width * part->model.rows);
    for (int k = 0; k < width; k++)
        totals[k] = 0;
    for (int row = 0; row < part->model.rows; row++, rows += width)
        for (int k = 0; k < width; k++)
            totals[k] += rows[k];
}

void partition_widen_by_inflows(const partition *part, const domain *d, double range[2]) {
    double most[2] = {-d->inflow_range[0], d->inflow_range[1]};
    if (!part->has_changing_inflow)
        return;
    partition_max(part, most, 2);
    range[0] = fmin(range[0], -most[0]);
    range[1] = fmax(range[1], most[1]);
}

cweno_status report_trouble(cweno_status trouble, cweno_error *error) {
    if (trouble == CWENO_INTERRUPTED)
        error_set(error, trouble, "the run was interrupted");
    else if (trouble == CWENO_NO_MEMORY)
        error_no_memory(error);
    return trouble;
}

cweno_status partition_trouble(partition *part, cweno_error *error) {
    double trouble = atomic_exchange(&part->threads.trouble, CWENO_OK);
    partition_max(part, &trouble, 1);
    return report_trouble((cweno_status)trouble, error);
}
