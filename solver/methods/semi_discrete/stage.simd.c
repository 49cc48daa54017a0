/* One stage on a brick. Rows stream through a ring: a row's faces along x are done as it arrives,
 * and it is finished once the four rows above it have come too. In 3D the rows first stream along z
 * in the same way. */
#include "law/mhd.h"
#include "methods/semi_discrete/tiles.h"

typedef struct {
    worker *worker;
    tile_work *own;
    const stage *stage;
    box cells;
    int count; /* of its columns */
    place with_margins, x_faces;
    int repeats; /* of the last row before it, among the brick's own */
} sweep;

static double *ring_at(double *const ring[LINE], int index) { return ring[(unsigned)index % LINE]; }

/* In the directions whose bits are set. In 2D it is always both, which share some work: one alone
 * may round otherwise, and the bits would then depend on where tiles meet. */
static void find_fluxes(sweep *s, place where, unsigned directions, double *block) {
    const model *m = s->stage->from->model;
    evaluator *e = &s->worker->evaluator;
    if (m->dims == 2) {
        evaluate_mirrored_fluxes(e, block, &where,
                                 (double *const[]){block + to_flux(m, 0), block + to_flux(m, 1)});
        return;
    }
    for (int d = 0; d < m->dims; d++)
        if (directions >> d & 1)
            evaluate_mirrored_flux(e, block, &where, d, block + to_flux(m, d));
}

/* None outside the strip. */
static stored_cell held_row(const domain *d, grid_cell first) {
    if (!d || !box_spans(&d->held, 1, first.at[1]) || !box_spans(&d->held, 2, first.at[2]))
        return (stored_cell){0};
    return (stored_cell){(double *)d->state + domain_offset(d, first), d->variable_stride};
}

/* A row that no face along x reads needs no margins. False if it needs more than the state. */
static bool take_bare_row(sweep *s, grid_cell first, int direction, double *block) {
    const model *m = s->stage->from->model;
    const stored_cell row = held_row(s->stage->from, first);
    if (!row.first || block_rows(m) * (ptrdiff_t)ROW > to_coefficients(m) || m->has_bottom)
        return false;
    const int count = s->count;
    double *cells = block + MARGIN;
    for (ptrdiff_t c = 0; c < m->variables; c++)
        EACH_VECTOR (i, count)
            store(cells + c * ROW + i, load_some(row.first + c * row.stride + i, count - i));
    place_row(m, &s->with_margins, first);
    const place where = shifted_place(s->with_margins, MARGIN, count);
    evaluate_mirrored_flux(&s->worker->evaluator, cells, &where, direction,
                           cells + to_flux(m, direction));
    return true;
}

/* Of two rows of the ring, to the bit. */
static bool are_equal(const sweep *s, const double *block, const double *other) {
    for (ptrdiff_t c = 0; c < s->stage->from->model->variables; c++) {
        const ptrdiff_t start = c * ROW + MARGIN - REACH;
        if (memcmp(block + start, other + start, (size_t)(s->count + 2 * REACH) * sizeof *block) !=
            0)
            return false;
    }
    return true;
}

/* Returns false if the ring holds nothing but copies of this row, with all that follows from it. */
static bool take_row(sweep *s, grid_cell first, unsigned directions, double *block) {
    const model *m = s->stage->from->model;
    if (m->dims == 3 && !(directions & 1) &&
        take_bare_row(s, first, directions == 2 ? 1 : 2, block))
        return true;
    double *departure = block + to_departure(m);
    load_tile_row(s->worker, s->stage->from, first, s->count, &s->with_margins, block);
    const bool repeats = s->stage->skips_repeats && directions & 1 &&
                         first.at[1] > s->cells.first.at[1] &&
                         are_equal(s, block, ring_at(s->own->rows, first.at[1] - 1));
    s->repeats = repeats ? s->repeats + 1 : 0;
    if (s->repeats > LINE)
        return false;
    find_fluxes(s, s->with_margins, directions, block);
    if (!m->has_equilibrium)
        return true;
    for (ptrdiff_t at = 0; at < to_flux(m, 0); at += ROW)
        memcpy(departure + at, block + to_ground(m, GROUND_EQUILIBRIUM) + at,
               (size_t)s->with_margins.count * sizeof *block);
    find_fluxes(s, at_start(s->with_margins), directions, departure);
    for (ptrdiff_t at = 0; at < to_coefficients(m); at += ROW)
        EACH_VECTOR (i, s->with_margins.count)
            store(departure + at + i, load(block + at + i) - load(departure + at + i));
    return true;
}

/* The central-upwind flux would let some of every variable in from an inflow. For a user's system,
 * which may have variables that only leave, each side keeps its outgoing waves instead. */
static void upwind_inflow(sweep *s, const face_row *faces, int first, int count, double *flux) {
    face_work *work = &s->own->faces;
    const face_row row = departures_of(work->model, faces);
    double *own = work->mirrored_flux;
    memset(work->material + first, 0, (size_t)count);
    for (int i = 0; i < count; i++)
        work->at_interface[i] = first + i;
    for (int k = 0; k < count; k += BATCH)
        interface_fluxes(work, &row, work->at_interface + k, min_int(BATCH, count - k), own);
    /* A line that meets a solid gives NaN, and keeps its flux. */
    for (ptrdiff_t c = 0; c < work->model->variables; c++)
        for (ptrdiff_t at = c * ROW + first; at < c * ROW + first + count; at++)
            flux[at] =
                isnan(own[at]) || work->model->constant_flux[row.direction][c] ? flux[at] : own[at];
}

/* Whether a variable's flux is the cleaning's, of which a side knows nothing. */
static bool is_cleaned(const model *m, int direction, int variable) {
    return model_is_mhd(m) && (variable == MHD_FIELD + direction || variable == MHD_PSI);
}

/* `count` faces from the `first` lie on a side, where they end the lines of the cells from `cell`
 * on. */
static void apply_side(sweep *s, const face_row *faces, cweno_side side, int first, int count,
                       grid_cell cell, double *flux) {
    const domain *d = s->stage->from;
    const model *m = d->model;
    if (m->sides[side] == CWENO_INFLOW && !m->built_in && m->variables > 1 &&
        !s->stage->plan->guarded)
        upwind_inflow(s, faces, first, count, flux);
    for (int i = 0; i < count && d->side_flux[side]; i++) {
        const int line = side_line_of(m, side, cell) + i;
        const double *given = domain_side_flux(d, side, line);
        for (ptrdiff_t c = 0; given && c < m->variables + m->is_open_water; c++)
            if (!is_cleaned(m, faces->direction, (int)c))
                flux[c * ROW + first + i] = given[c < m->variables ? c : 1 + faces->direction];
        if (side_type_at(&d->sides->rules[side], line) == CWENO_NO_SLIP)
            for (ptrdiff_t c = 0; c < m->variables; c++)
                flux[c * ROW + first + i] *= m->odd[faces->direction][c];
    }
}

static void find_face_fluxes(sweep *s, const face_row *faces, double *flux) {
    if (s->stage->from->model->has_solids)
        fluxes_among_solids(&s->own->faces, faces, flux);
    else
        face_fluxes(&s->own->faces, faces, flux);
}

/* The row of a block of fluxes that the cell above the faces gets. */
static ptrdiff_t row_for_upper_cell(const model *m, int direction, ptrdiff_t variable) {
    return (m->is_open_water && variable == 1 + direction ? m->variables : variable) * ROW;
}

/* The part of a gas's or of water's flux of radial momentum that the flow carries. */
INLINE vec carried(const double *state) {
    vec density = load(state);
    return choose(less(splat(1e-100), density), square(load(state + ROW)) / density, splat(0));
}

/* The rest of that flux, less that of an equilibrium. */
INLINE vec pressure_at(const model *m, const double *cell) {
    if (!m->has_equilibrium)
        return load(cell + to_flux(m, 0) + ROW) - carried(cell);
    return load(cell + to_departure(m) + to_flux(m, 0) + ROW) -
           (carried(cell) - carried(cell + to_ground(m, GROUND_EQUILIBRIUM)));
}

/* Faces weigh as their areas. The pressure also acts on a cell's other walls, which leaves only its
 * differences; open water's fluxes are those already. */
static void spread_radially(sweep *s, const double *cells, const double *flux, double *change) {
    const model *m = s->stage->from->model;
    const double ratio = s->stage->dt / m->length[0], *areas = s->own->areas;
    const bool pushes = m->built_in && m->variables > 1 && !m->is_open_water;
    for (ptrdiff_t c = 0; c < m->variables; c++)
        EACH_VECTOR (i, s->count) {
            vec pressure = pushes && c == 1 ? pressure_at(m, cells + i) : splat(0);
            vec inner = load(areas + i) * (load(flux + row_for_upper_cell(m, 0, c) + i) - pressure);
            vec outer = load(areas + ROW + i) * (load(flux + c * ROW + i + 1) - pressure);
            store(change + c * ROW + i, ratio * (outer - inner));
        }
}

static void add_source(sweep *s, const double *state, place where, double dt, double *change) {
    double *source = s->own->flux[2];
    evaluate_source(&s->worker->evaluator, state, &where, source);
    for (ptrdiff_t c = 0; c < s->stage->from->model->variables; c++)
        EACH_VECTOR (i, s->count)
            store(change + c * ROW + i,
                  load(change + c * ROW + i) - dt * load(source + c * ROW + i));
}

static void add_diffusion(sweep *s, grid_cell row, double *change) {
    const model *m = s->stage->from->model;
    const double *diffused = s->own->diffused + brick_offset(m, &s->cells, row);
    for (ptrdiff_t c = 0; c < m->variables; c++, diffused += padded(s->count))
        EACH_VECTOR (i, s->count)
            store(change + c * ROW + i, load(change + c * ROW + i) + load(diffused + i));
}

static void change_along_x(sweep *s, grid_cell row) {
    const model *m = s->stage->from->model;
    const int count = s->count, first = row.at[0];
    const double *cells = ring_at(s->own->rows, row.at[1]) + MARGIN;
    const place where = shifted_place(s->with_margins, MARGIN, count);
    const double dt = s->stage->dt, ratio = dt / m->length[0];
    double *flux = s->own->flux[2], *change = ring_at(s->own->change, row.at[1]);
    face_row faces = faces_along_x(m, cells, count, where);
    faces.face = s->x_faces;
    faces.face.y = where.y;
    faces.face.z = where.z;
    faces.upcoming[0] = held_row(s->stage->from, moved(row, 1, 1));
    find_face_fluxes(s, &faces, flux);
    if (first == 0)
        apply_side(s, &faces, CWENO_LEFT, 0, 1, row, flux);
    if (first + count == m->cells[0])
        apply_side(s, &faces, CWENO_RIGHT, count, 1, row, flux);

    if (m->radial_power)
        spread_radially(s, cells, flux, change);
    for (ptrdiff_t c = 0; c < m->variables && !m->radial_power; c++) {
        const double *lower = flux + row_for_upper_cell(m, 0, c), *upper = flux + c * ROW;
        EACH_VECTOR (i, count)
            store(change + c * ROW + i, ratio * (load_after(upper + i) - load(lower + i)));
    }
    if (m->has_diffusion)
        add_diffusion(s, row, change);
    if (m->source && !s->stage->implicit)
        add_source(s, cells, where, dt, change);
    if (m->source && m->has_equilibrium)
        add_source(s, cells + to_ground(m, GROUND_EQUILIBRIUM), at_start(where), -dt, change);
}

static void flux_below(sweep *s, int d, grid_cell above) {
    const model *m = s->stage->from->model;
    const int count = s->count, index = above.at[d];
    double *flux = s->own->flux[index & 1];
    face_row faces = faces_below(m, d, above, count, shifted_place(s->with_margins, MARGIN, count));
    faces.counted = box_spans(&s->cells, d, index) ? count : 0;
    if (d == 2) {
        faces.upcoming[0] = held_row(s->stage->from, moved(above, 2, REACH + 1));
    } else {
        faces.upcoming[0] = held_row(&s->stage->to->domain, above);
        faces.upcoming[1] = held_row(s->stage->blend, above);
    }
    for (int k = 0; k < LINE; k++)
        faces.cell[k] = ring_at(s->own->rows, index - REACH + k) + MARGIN;
    find_face_fluxes(s, &faces, flux);
    if (index == 0 || index == m->cells[d])
        apply_side(s, &faces, 2 * d + (index > 0), 0, count, above, flux);
}

/* Of the cells above `first` in the brick. */
static void change_along_z(sweep *s, grid_cell first) {
    const model *m = s->stage->from->model;
    const double ratio = s->stage->dt / m->length[2];
    for (int k = -REACH; k < s->cells.count[2] + REACH; k++) {
        const grid_cell newest = moved(first, 2, k), oldest = moved(newest, 2, -REACH);
        take_row(s, newest, 1U << 2, ring_at(s->own->rows, newest.at[2]));
        if (k + 1 >= REACH)
            flux_below(s, 2, moved(oldest, 2, 1));
        if (k < REACH)
            continue;
        double *change = s->own->along_z + brick_offset(m, &s->cells, oldest);
        const double *below = s->own->flux[oldest.at[2] & 1],
                     *above = s->own->flux[~oldest.at[2] & 1];
        for (ptrdiff_t c = 0; c < m->variables; c++, change += padded(s->count))
            EACH_VECTOR (i, s->count)
                store(change + i, ratio * (load(above + c * ROW + i) - load(below + c * ROW + i)));
    }
}

/* Of a row of the stage's blend, and the block `to`. `result` may be that block. */
static void blend(const sweep *s, grid_cell row, double weight, const double *to, double *result) {
    const domain *from = s->stage->blend;
    const double *values = from->state + domain_offset(from, row);
    const int count = s->count;
    for (ptrdiff_t c = 0; c < from->model->variables; c++)
        EACH_VECTOR (i, count) {
            vec start = load_some(values + c * from->variable_stride + i, count - i);
            store(result + c * ROW + i, madd(splat(weight), load(to + c * ROW + i) - start, start));
        }
}

static void put_row(const sweep *s, grid_cell row, const double *block, const time_level *to) {
    double *values = to->state + domain_offset(&to->domain, row);
    const int count = s->count, n = s->stage->from->model->variables;
    for (int c = 0; c < n; c++, values += to->domain.variable_stride, block += ROW)
        EACH_VECTOR (i, count)
            store_some(values + i, count - i, load(block + i));
}

/* An implicit source acts after a blend, so that what is stored lies on its limit. */
static void store_row(sweep *s, grid_cell row, double weight, double *block, const time_level *to) {
    const stage *now = s->stage;
    const model *m = now->from->model;
    const int count = s->count;
    const double *before = ring_at(s->own->rows, row.at[1]) + MARGIN;
    if (now->implicit) {
        place where = shifted_place(s->with_margins, MARGIN, count);
        place_row(m, &where, row);
        solve_source(&s->own->faces, before, &where, weight * now->dt, block);
    }
    if (m->is_open_water)
        settle_water(&s->own->faces, before, count, m->source != NULL, block);
    if (m->is_open_water && model_has_tracers(m))
        settle_tracers(&s->own->faces, count, block);
    put_row(s, row, block, to);
}

INLINE void take_outflows(int dims, const sweep *s, grid_cell row, double *result) {
    const model *m = s->stage->from->model;
    const int j = row.at[1];
    const double ratio = s->stage->dt / m->length[1];
    const double *u = ring_at(s->own->rows, j) + MARGIN, *along_x = ring_at(s->own->change, j);
    for (ptrdiff_t c = 0; c < m->variables; c++) {
        const double *below = s->own->flux[j & 1] + row_for_upper_cell(m, 1, c);
        const double *above = s->own->flux[~j & 1] + c * ROW;
        const double *along_z =
            dims == 3 ? s->own->along_z + brick_offset(m, &s->cells, row) + c * padded(s->count)
                      : NULL;
        EACH_VECTOR (i, s->count) {
            vec outflow = load(along_x + c * ROW + i);
            if (dims == 2)
                outflow += ratio * (load(above + i) - load(below + i));
            if (dims == 3)
                outflow = sum_of_three(outflow, ratio * (load(above + i) - load(below + i)),
                                       load(along_z + i));
            store(result + c * ROW + i, load(u + c * ROW + i) - outflow);
        }
    }
}

static void finish_row(sweep *s, grid_cell row) {
    const stage *now = s->stage;
    const model *m = now->from->model;
    const int count = s->count;
    const double *u = ring_at(s->own->rows, row.at[1]) + MARGIN;
    double *second = s->own->flux[2], *result = s->own->result;
    if (m->dims == 1)
        take_outflows(1, s, row, result);
    else if (m->dims == 2)
        take_outflows(2, s, row, result);
    else
        take_outflows(3, s, row, result);
    if (m->has_friction)
        rub_water(m, u, count, now->dt, result);
    if (model_is_mhd(m))
        damp_divergence(&s->own->faces, u, count, now->dt, result);
    if (model_is_mhd(m) && now->plan->guarded)
        rescue_pressure(&s->own->faces, now->from, u, row, count, now->dt, result);

    if (now->blend) {
        if (now->second) {
            blend(s, row, now->second_weight, result, second);
            store_row(s, row, now->second_weight, second, now->second);
        }
        blend(s, row, now->weight, result, result);
    }
    store_row(s, row, now->blend ? now->weight : 1, result, now->to);
}

/* `finished` is where to measure the result, or NULL. */
static void sweep_plane(sweep *s, grid_cell first, place *finished) {
    const model *m = s->stage->from->model;
    const int reach = m->dims > 1 ? REACH : 0, rows = s->cells.count[1];
    for (int j = -reach; j < rows + reach; j++) {
        const grid_cell newest = moved(first, 1, j), oldest = moved(newest, 1, -reach);
        const bool is_own = j >= 0 && j < rows;
        const bool is_new = take_row(s, newest, (is_own ? 1U : 0) | (reach ? 2U : 0),
                                     ring_at(s->own->rows, newest.at[1]));
        if (is_own && is_new)
            change_along_x(s, newest);
        if (reach && j + 1 >= reach && is_new)
            flux_below(s, 1, moved(oldest, 1, 1));
        if (j < reach)
            continue;
        finish_row(s, oldest);
        if (finished) {
            place_row(m, finished, oldest);
            worker_measure_fluid(s->worker, s->own->result, finished, oldest, s->count);
        }
        if (!worker_continues(s->worker, s->count))
            return;
    }
}

void run_stage(worker *w, const stage *now, box brick) {
    const model *m = now->from->model;
    const int left = brick.first.at[0], count = brick.count[0];
    const bool measures = !isnan(now->measure_at);
    tile_work *own = w->scratch;
    own->faces.plan = now->plan;
    sweep s = {w,
               own,
               now,
               brick,
               count,
               place_with_margins(m, own->columns[0], left, count, now->from->time),
               place_columns(m, own->columns[1], 2 * left, count + 1, now->from->time),
               0};
    for (int i = 0; i < count && m->radial_power; i++) {
        const radial_weights weights = radial_weights_of(m->problem, left + i);
        own->areas[i] = weights.inner / weights.cell;
        own->areas[ROW + i] = weights.outer / weights.cell;
    }
    place finished = {0};
    if (measures)
        finished = place_columns(m, w->columns[0], centre_of(left), count, now->measure_at);

    if (m->has_diffusion)
        diffuse_brick(w, now, brick);
    for (int j = 0; j < brick.count[1] && m->dims == 3; j++)
        change_along_z(&s, moved(brick.first, 1, j));
    for (int k = 0; k < brick.count[2] && worker_continues(w, 0); k++)
        sweep_plane(&s, moved(brick.first, 2, k), measures ? &finished : NULL);
}

const tile_kernels ISA_NAME(semi_discrete_tiles) = {run_stage, measure_diffusivities, convert_row,
                                                    find_cut_cells_in, weigh_row};
