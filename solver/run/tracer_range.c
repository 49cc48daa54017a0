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

tracer_ranges ranges_to_enforce(const model *m, tracer_ranges ranges, uint32_t ends) {
    for (int c = m->flow_variables; c < m->variables; c++) {
        const double span = fmax(0, ranges.of[c][1] - ranges.of[c][0]);
        ranges.of[c][0] -= ends >> 2 * c & 1 ? 0 : span;
        ranges.of[c][1] += ends >> 2 * c & 2 ? 0 : span;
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

bool find_tracer_ranges(const model *m, tracer_ranges *ranges, cweno_error *error) {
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
    const bool found = !memory.failed;
    arena_release(&memory);
    sampler_release(&initial);
    return found || error_no_memory(error);
}
