/* A smooth peak lies between centres. A range that stopped at those would clip it each time that it
 * passes one, so the search goes on from the best of them. */
#include "run/tracer_range.h"

#include "base/error.h"

/* A place, and the concentration there, negated if the least is sought. */
typedef struct {
    double height, position[CWENO_MAX_DIMENSIONS];
} summit;

static double height_at(const double *block, ptrdiff_t variable, int i, int high) {
    return block[i] > 1e-100 ? (high ? 1 : -1) * block[variable * ROW + i] / block[i] : NAN;
}

static void scan_row(sampling *data, grid_cell first, int count, double *block, summit best[][2]) {
    const model *m = data->sampler->model;
    if (data->sampler->has_arrays)
        sample_averages(data, first, count, 0, block);
    else
        sample_centres(data, first, count, 0, block);
    for (int c = m->flow_variables; c < m->variables; c++)
        for (int high = 0; high < 2; high++)
            for (int i = 0; i < count; i++)
                if (height_at(block, c, i, high) > best[c][high].height) {
                    best[c][high].height = height_at(block, c, i, high);
                    cell_position(m, moved(first, 0, i), best[c][high].position);
                }
}

static void climb(sampling *data, int variable, int high, double *coordinates, double *block,
                  summit *best) {
    const model *m = data->sampler->model;
    const cweno_grid *grid = &m->problem->grid;
    const int count = cells_around(m);
    for (int round = 1; round <= 20; round++) {
        for (int k = 0; k < count; k++)
            for (ptrdiff_t d = 0; d < m->dims; d++) {
                const int away = cell_around(m, (grid_cell){{0}}, k).at[d];
                const double tried = best->position[d] + ldexp(away * m->length[d], -round);
                coordinates[d * ROW + k] = fmax(grid->low[d], fmin(tried, grid->high[d]));
            }
        block_pad(coordinates, m->dims, count);
        const points at = points_in(coordinates, count);
        sample_points(data, &at, block);
        for (int k = 0; k < count; k++)
            if (height_at(block, variable, k, high) > best->height) {
                best->height = height_at(block, variable, k, high);
                for (ptrdiff_t d = 0; d < m->dims; d++)
                    best->position[d] = coordinates[d * ROW + k];
            }
    }
}

/* Of a batch of a side's lines, at one time. */
static void widen_by_side(const side_rules *rules, side_work *work, sampling *given,
                          tracer_ranges *ranges) {
    const model *m = rules->model;
    const sampler *source = given->sampler;
    const points at = side_points(rules, work, 0);
    sample_points(given, &at, work->given);
    for (ptrdiff_t k = 0; k < source->count; k++) {
        const int c = source->fields[k] - (source->is_state ? 0 : model_concentration(m, 0));
        for (int i = 0; i < work->count && c >= m->flow_variables && c < m->variables; i++) {
            const double value =
                source->is_state ? height_at(work->given, k, i, 1) : work->given[k * ROW + i];
            ranges->of[c][0] = fmin(ranges->of[c][0], value);
            ranges->of[c][1] = fmax(ranges->of[c][1], value);
        }
    }
}

/* Without what a side will bring later, a rising concentration would be held back as it enters. */
static void widen_by_what_enters(side_set *sides, int side, tracer_ranges *ranges) {
    enum { TIMES = 512 };
    const side_rules *rules = &sides->rules[side];
    const model *m = rules->model;
    const int lines = side_lines(m, side), every = (lines - 1) / SIDE_BATCH + 1;
    side_work *work = &sides->work;
    for (int k = 0; k < rules->count; k++) {
        sampling *given = m->sides[side] == CWENO_INFLOW ? &sides->inflows[side].sampling
                                                         : &rules->stretches[k].sampling;
        work->count = 0;
        for (int line = 0; line < lines; line += every)
            if (rules->stretch_of[line] == k)
                work->lines[work->count++] = line;
        if (!given->sampler || !(given->sampler->slots & 1U << EXPR_T) || work->count == 0)
            continue;
        for (int time = 0; time <= TIMES; time++) {
            work->time = m->problem->time.end * time / TIMES;
            widen_by_side(rules, work, given, ranges);
        }
    }
}

static bool has_source(const model *m, int variable) {
    double value = 1;
    return !expr_is_constant(m->graph, m->source_nodes[variable], &value) || value != 0;
}

tracer_ranges ranges_to_enforce(const model *m, tracer_ranges ranges, uint32_t ends) {
    for (int c = m->flow_variables; c < m->variables; c++) {
        const double span = fmax(0, ranges.of[c][1] - ranges.of[c][0]);
        const double least = ranges.of[c][0];
        ranges.of[c][0] -= ends >> 2 * c & 1 ? 0 : span;
        ranges.of[c][1] += ends >> 2 * c & 2 ? 0 : span;
        /* A source moves the range within a step, and only the sign is left to keep. */
        if (has_source(m, c) || has_source(m, 0)) {
            ranges.of[c][0] = least >= 0 && ends >> 2 * c & 1 ? 0 : least - span;
            ranges.of[c][1] += span;
        }
    }
    return ranges;
}

uint32_t ends_passed(const model *m, const tracer_ranges *ranges, const extremes *s) {
    uint32_t ends = 0;
    for (int c = m->flow_variables; c < m->variables; c++) {
        double held[2];
        extremes_of_concentration(s, c, held);
        ends |= (uint32_t)((held[0] < ranges->of[c][0]) + 2 * (held[1] > ranges->of[c][1]))
                << 2 * c;
    }
    return ends;
}

bool find_tracer_ranges(partition *part, tracer_ranges *ranges, cweno_error *error) {
    const model *m = &part->model;
    sampler initial;
    if (!sampler_create(&initial, m, &m->problem->initial, CWENO_PART_INITIAL, error))
        return false;
    arena memory = {0};
    sampling data;
    sampling_init(&data, &initial, &memory);
    data.quick = true;
    double *block = arena_block(&memory, m->variables), *coordinates = arena_block(&memory, AXES);
    summit best[CWENO_MAX_VARIABLES][2];
    for (int c = 0; c < CWENO_MAX_VARIABLES; c++)
        best[c][0] = best[c][1] = (summit){.height = -INFINITY};
    for (int row = 0; row < m->rows && !memory.failed; row++)
        for (int first = 0; first < m->cells[0]; first += TILE)
            scan_row(&data, cell_of(m, first, row), min_int(TILE, m->cells[0] - first), block,
                     best);
    for (int c = m->flow_variables; c < m->variables && !memory.failed; c++)
        for (int high = 0; high < 2; high++) {
            if (!initial.has_arrays && isfinite(best[c][high].height))
                climb(&data, c, high, coordinates, block, &best[c][high]);
            ranges->of[c][high] = (high ? 1 : -1) * best[c][high].height;
        }
    for (int side = 0; side < 2 * m->dims && !memory.failed; side++)
        widen_by_what_enters(&part->sides, side, ranges);
    const bool found = !memory.failed;
    arena_release(&memory);
    sampler_release(&initial);
    return found || error_no_memory(error);
}
