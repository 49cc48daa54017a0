#include "grid/measure.h"

#include "grid/jump_speeds.h"

static void measure_row(worker *w, const domain *d, grid_cell first, int count) {
    const place where = worker_load(w, d, first, count);
    worker_measure_fluid(w, w->blocks[0], &where, first, count);
}

typedef struct {
    const domain *domain;
    box cells;
} region;

/* The tile counts its rows and columns within the region. */
static void measure_tile(worker *w, tile cells, const void *context) {
    const region *r = context;
    for (int row = cells.first_row; row < cells.first_row + cells.rows; row++) {
        measure_row(w, r->domain, moved(box_row(&r->cells, row), 0, cells.first_column),
                    cells.columns);
        if (!worker_continues(w, cells.columns))
            return;
    }
}

static void measure_box(partition *part, const domain *d, box cells) {
    threads_run(&part->threads, (tile){0, cells.count[0], 0, box_rows(&cells)},
                (tile_task){measure_tile, &(region){d, cells}, TILE, false});
}

void measure_begin(partition *part) {
    for (int k = 0; k < part->threads.active; k++)
        extreme_lanes_clear(part->threads.workers[k]->lanes, part->model.variables);
}

void measure_cells(partition *part, const domain *d) { measure_box(part, d, d->held); }

/* The threads' trouble travels with the extremes, which saves a team one exchange per step. */
cweno_status measure_gather(partition *part, extremes *result, cweno_error *error) {
    extremes_clear(result);
    for (int k = 0; k < part->threads.active; k++)
        extremes_absorb(result, part->threads.workers[k]->lanes, &part->model);
    result->item[EXTREME_TROUBLE] = atomic_exchange(&part->threads.trouble, CWENO_OK);
    partition_max(part, result->item, (size_t)extremes_size(part->model.variables));
    return report_trouble((cweno_status)result->item[EXTREME_TROUBLE], error);
}

cweno_status measure_finish(partition *part, const domain *d, extremes *result,
                            cweno_error *error) {
    for (int side = 0; side < 2 * part->model.dims; side++)
        measure_box(part, d, domain_outside_cells(d, side));
    if (part->model.has_diffusion)
        threads_run_bricks(
            &part->threads, d->held,
            (brick_task){part->threads.needs->measure_diffusion, d, LARGEST_PATCH, false});
    part->threads.workers[0]->lanes->item[EXTREME_SHORTFALL][0] = d->shortfall;
    cweno_status status = measure_gather(part, result, error);
    if (status != CWENO_OK || !part->model.speed_varies ||
        !extremes_are_sound(result, part->model.variables))
        return status;
    measure_jump_speeds(&part->threads, d, result);
    return measure_gather(part, result, error);
}

cweno_status measure_state(partition *part, domain *d, double time, extremes *result,
                           cweno_error *error) {
    domain_refresh(d, time);
    measure_begin(part);
    measure_cells(part, d);
    return measure_finish(part, d, result, error);
}

void measure_part(partition *part, const domain *d, grid_cell first, int count, extremes *result) {
    worker *w = part->threads.workers[0];
    extreme_lanes_clear(w->lanes, part->model.variables);
    measure_row(w, d, first, count);
    bool has_faces = part->model.has_diffusion;
    for (int direction = 0; direction < CWENO_MAX_DIMENSIONS; direction++)
        has_faces &= box_spans(&d->held, direction, first.at[direction]);
    for (int k = 0, most = LARGEST_PATCH.count[0]; k < count && has_faces; k += most)
        part->threads.needs->measure_diffusion(
            w, (box){moved(first, 0, k), {min_int(most, count - k), 1, 1}}, d);
    extremes_clear(result);
    extremes_absorb(result, w->lanes, &part->model);
}
