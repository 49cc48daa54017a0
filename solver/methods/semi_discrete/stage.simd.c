/* One stage on a tile. Rows stream through a ring: a row's faces along x are done as it arrives,
 * and it is finished once the four rows above it have come too. */
#include "methods/semi_discrete/tiles.h"

typedef struct {
    worker *worker;
    tile_work *own;
    const stage *stage;
    tile cells;
    place with_margins, x_faces;
} sweep;

static double *ring_at(double *const ring[LINE], int row) { return ring[(row + LINE) % LINE]; }

static void take_row(sweep *s, int row) {
    const model *m = s->stage->from->model;
    double *block = ring_at(s->own->rows, row);
    load_tile_row(s->worker, s->stage->from, row, s->cells.first_column, s->cells.columns,
                  &s->with_margins, block);
    evaluate_mirrored_fluxes(
        &s->worker->evaluator, block, &s->with_margins,
        (double *const[]){block + to_flux(m, 0), block + to_flux(m, m->dims - 1)});
}

static void change_along_x(sweep *s, int row) {
    const model *m = s->stage->from->model;
    const int count = s->cells.columns;
    const double *cells = ring_at(s->own->rows, row) + MARGIN;
    const place where = shifted_place(s->with_margins, MARGIN, count);
    const double dt = s->stage->dt, ratio = dt / m->length[0];
    double *flux = s->own->flux[2], *change = ring_at(s->own->change, row);
    face_row faces = faces_along_x(m, cells, count, where);
    faces.face = s->x_faces;
    faces.face.y = where.y;
    face_fluxes(&s->own->faces, &faces, flux);
    if (m->source)
        evaluate_source(&s->worker->evaluator, cells, &where, change);
    for (int c = 0; c < m->variables; c++, flux += ROW, change += ROW)
        EACH_VECTOR (i, count) {
            vec outflow = ratio * (load_after(flux + i) - load(flux + i));
            store(change + i, m->source ? nmadd(splat(dt), load(change + i), outflow) : outflow);
        }
}

static void flux_below(sweep *s, int row) {
    const int count = s->cells.columns;
    face_row faces = faces_along_y(s->stage->from->model, row, count,
                                   shifted_place(s->with_margins, MARGIN, count));
    faces.counted = row < s->cells.first_row + s->cells.rows ? count : 0;
    for (int k = 0; k < LINE; k++)
        faces.cell[k] = ring_at(s->own->rows, row - REACH + k) + MARGIN;
    face_fluxes(&s->own->faces, &faces, s->own->flux[row & 1]);
}

/* `result` may be either of the others. */
static void blend(int variables, int count, const double *from, double weight, const double *to,
                  double *result) {
    for (ptrdiff_t c = 0; c < variables; c++)
        EACH_VECTOR (i, count) {
            vec start = load(from + c * ROW + i);
            store(result + c * ROW + i, madd(splat(weight), load(to + c * ROW + i) - start, start));
        }
}

static void finish_row(sweep *s, int row) {
    const stage *now = s->stage;
    const model *m = now->from->model;
    const int first = s->cells.first_column, count = s->cells.columns, n = m->variables;
    const bool has_y = m->dims == 2;
    const double ratio = now->dt / m->length[1];
    const double *u = ring_at(s->own->rows, row) + MARGIN;
    const double *below = s->own->flux[row & 1], *above = s->own->flux[~row & 1];
    double *change = ring_at(s->own->change, row), *result = s->own->result;
    for (ptrdiff_t c = 0; c < n; c++)
        EACH_VECTOR (i, count) {
            const ptrdiff_t at = c * ROW + i;
            vec outflow = load(change + at);
            if (has_y)
                outflow += ratio * (load(above + at) - load(below + at));
            store(result + at, load(u + at) - outflow);
        }

    if (now->blend) {
        double *other = s->own->flux[2];
        domain_load(now->blend, row, first, count, other);
        if (now->second) {
            blend(n, count, other, now->second_weight, result, change);
            domain_store(now->from, now->second, row, first, count, change);
        }
        blend(n, count, other, now->weight, result, result);
    }
    domain_store(now->from, now->to, row, first, count, result);
}

static void measure_row(sweep *s, int row, place *where) {
    const model *m = s->stage->from->model;
    block_pad(s->own->result, m->variables, s->cells.columns);
    place_row(m, where, centre_of(row));
    worker_measure(s->worker, s->own->result, where);
}

void run_stage(worker *w, tile cells, const void *context) {
    const stage *now = context;
    const model *m = now->from->model;
    const int left = cells.first_column, end = cells.first_row + cells.rows;
    const int reach = m->dims == 2 ? REACH : 0;
    const bool measures = !isnan(now->measure_at);
    tile_work *own = w->scratch;
    own->faces.plan = now->plan;
    sweep s = {w,
               own,
               now,
               cells,
               place_with_margins(m, own->columns[0], left, cells.columns, now->from->time),
               place_columns(m, own->columns[1], 2 * left, cells.columns + 1, now->from->time)};
    place finished = {0};
    if (measures)
        finished = place_columns(m, w->columns[0], centre_of(left), cells.columns, now->measure_at);

    for (int row = cells.first_row - reach; row < end + reach; row++) {
        const int oldest = row - reach;
        take_row(&s, row);
        if (row >= cells.first_row && row < end)
            change_along_x(&s, row);
        if (reach && oldest + 1 >= cells.first_row)
            flux_below(&s, oldest + 1);
        if (oldest < cells.first_row)
            continue;
        finish_row(&s, oldest);
        if (measures)
            measure_row(&s, oldest, &finished);
        if (!worker_continues(w, cells.columns))
            return;
    }
}

const tile_kernels ISA_NAME(semi_discrete_tiles) = {run_stage, convert_row, find_cut_cells_in,
                                                    weigh_row};
