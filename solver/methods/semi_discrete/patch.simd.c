/* Values and derivatives on faces are of fourth order. Across a face, each is one of second order
 * and a limited correction, which vanishes at a jump or a kink and never turns a derivative round.
 */
#include "methods/semi_discrete/patch.h"
#include "methods/semi_discrete/stencils.h"
#include "methods/semi_discrete/tiles.h"

static void copy_rows(const double *from, ptrdiff_t from_stride, int rows, int count, double *to,
                      ptrdiff_t to_stride) {
    for (ptrdiff_t k = 0; k < rows; k++)
        EACH_VECTOR (i, count)
            store(to + k * to_stride + i, load(from + k * from_stride + i));
}

/* Of the row in p->block, into the arrays from `to` on. */
static void find_operands(patch *p, const place *where, double *to) {
    const gradient_set *set = &p->model->diffusion.gradients;
    double *values = p->results[0];
    evaluate_program(&p->worker->evaluator, set->program, p->block, where, values, set->operands);
    for (ptrdiff_t k = 0; k < set->operands; k++)
        EACH_VECTOR (i, where->count)
            store(to + k * p->size + i, load(values + k * ROW + i) + 0 * load(p->block + i));
}

static void mirror_block(patch *p, int direction, int count) {
    for (ptrdiff_t c = 0; c < p->model->variables; c++)
        EACH_VECTOR (i, p->model->odd_at_solids[direction][c] ? count : 0)
            store(p->block + c * ROW + i, -load(p->block + c * ROW + i));
}

static void load_equilibrium(patch *p, grid_cell first, int count) {
    const double *g = ground_load(&p->worker->ground, first, count);
    for (ptrdiff_t c = 0; c < p->model->variables; c++)
        for (int i = 0; i < count; i++)
            p->block[c * ROW + i] =
                p->model->has_solids && g[i] != 0 ? NAN : g[(GROUND_EQUILIBRIUM + c) * ROW + i];
}

/* The last ghost cell past a prescribed side stands for the side itself. */
static double position_of(const model *m, int direction, int index, double folded) {
    const cweno_boundary_type type = m->sides[2 * direction + (index > 0)];
    const cweno_grid *grid = &m->problem->grid;
    if (direction >= m->dims || (type != CWENO_PRESCRIBED && type != CWENO_STRETCHES))
        return folded;
    return index == -GHOST                            ? grid->low[direction]
           : index == m->cells[direction] + GHOST - 1 ? grid->high[direction]
                                                      : folded;
}

static void load_rows(patch *p, bool is_equilibrium) {
    const model *m = p->model;
    const int left = p->held.first.at[0], count = p->held.count[0];
    const ptrdiff_t operands = m->diffusion.gradients.operands * p->size;
    place where = place_columns(m, p->columns, centre_of(left), count, p->domain->time);
    for (int end = 0; end < count; end += count - 1)
        p->columns.x[end] = position_of(m, 0, left + end, p->columns.x[end]);
    for (int row = 0; row < box_rows(&p->held); row++) {
        const grid_cell first = box_row(&p->held, row);
        const ptrdiff_t at = patch_offset(p, first);
        if (is_equilibrium)
            load_equilibrium(p, first, count);
        else
            domain_load_from(p->domain, first, count, p->block);
        place_row(m, &where, first);
        where.y = position_of(m, 1, first.at[1], where.y);
        where.z = position_of(m, 2, first.at[2], where.z);
        copy_rows(p->block, ROW, m->variables, count, p->state + at, p->size);
        find_operands(p, &where, p->operands + at);
        for (int d = 0; d < m->dims && m->has_solids; d++) {
            mirror_block(p, d, count);
            find_operands(p, &where, p->mirrored + d * operands + at);
            mirror_block(p, d, count);
        }
    }
}

/* `values` points to the first ghost cell. */
static void continue_line(double *values, ptrdiff_t outward, bool reflects) {
    const double on_side = values[(GHOST - 1) * outward];
    for (ptrdiff_t k = 0; k < REACH; k++)
        values[k * outward] = reflects ? 2 * on_side - values[-(k + 1) * outward] : on_side;
}

/* Past a prescribed side, operands go on through their values on it. The state stays at its own, so
 * the side's face gets one between that and the last cell's: a coefficient may vanish on the side.
 */
static void reflect_through_side(patch *p, int side) {
    const model *m = p->model;
    const int d = side / 2;
    const ptrdiff_t outward = side % 2 ? p->stride[d] : -p->stride[d];
    box lines = p->held;
    lines.first.at[d] = side % 2 ? m->cells[d] : -1;
    lines.count[d] = 1;
    if (!box_spans(&p->held, d, lines.first.at[d]) ||
        (m->sides[side] != CWENO_PRESCRIBED && m->sides[side] != CWENO_STRETCHES))
        return;
    for (int line = 0; line < lines.count[0] * box_rows(&lines); line++) {
        const grid_cell cell =
            moved(box_row(&lines, line / lines.count[0]), 0, line % lines.count[0]);
        const ptrdiff_t at = patch_offset(p, cell);
        if (patch_side_type(p, side, cell) != CWENO_PRESCRIBED)
            continue;
        for (ptrdiff_t c = 0; c < m->variables; c++)
            continue_line(p->state + c * p->size + at, outward, false);
        for (ptrdiff_t k = 0; k < m->diffusion.gradients.operands; k++)
            continue_line(p->operands + k * p->size + at, outward, true);
    }
}

void patch_load(patch *p, const domain *d, box cells, bool is_equilibrium) {
    const model *m = p->model;
    p->domain = d;
    p->cells = p->held = cells;
    for (int e = 0; e < m->dims; e++) {
        const int low = cells.first.at[e] - REACH, high = low + cells.count[e] + 2 * REACH;
        p->held.first.at[e] = low < 0 ? -GHOST : low;
        p->held.count[e] = (high > m->cells[e] ? m->cells[e] + GHOST : high) - p->held.first.at[e];
    }
    p->lead = PATCH_HALO - (cells.first.at[0] - p->held.first.at[0]);
    p->stride[0] = 1;
    p->stride[1] = padded(p->held.count[0]) + ROW_UNIT;
    p->stride[2] = p->stride[1] * p->held.count[1];
    /* An odd number of cache lines apart, the arrays fall in different cache sets. */
    p->size = (p->stride[2] * p->held.count[2] / ROW_UNIT | 1) * ROW_UNIT;
    load_rows(p, is_equilibrium);
    for (int side = 0; side < 2 * m->dims; side++)
        reflect_through_side(p, side);
}

/* The middle one of three that are alike, and nothing where they differ in sign. */
INLINE vec where_smooth(vec before, vec here, vec after) {
    return minmod(here, 2 * minmod(before, after)) + 0 * ((before + after) + here);
}

/* Between the middle two of four. If those are positive, so is the result. */
INLINE vec value_between(const vec v[4]) {
    const vec first = (v[0] + v[2]) - 2 * v[1], second = (v[1] + v[3]) - 2 * v[2];
    const vec bend = where_smooth(first, 0.5 * (first + second), second);
    return 0.5 * (v[1] + v[2]) - 0.125 * bounded(bend, vabs(v[1]) + vabs(v[2]));
}

INLINE mask is_fluid(const patch *p, ptrdiff_t at) { return finite_lanes(load(p->state + at)); }

/* `image` has the operand of each cell's mirror image, or is NULL. */
INLINE vec step_across(const patch *p, const double *values, const double *image, ptrdiff_t at,
                       ptrdiff_t stride) {
    vec e[6], third[3];
    _Pragma("GCC unroll 6") for (int k = 0; k < 6; k++) e[k] = load(values + at + (k - 3) * stride);
    _Pragma("GCC unroll 3") for (int k = 0; k < 3; k++) third[k] =
        (e[k + 3] - e[k]) - 3 * (e[k + 2] - e[k + 1]);
    if (image) {
        e[2] = choose(is_fluid(p, at - stride), e[2], load(image + at));
        e[3] = choose(is_fluid(p, at), e[3], load(image + at - stride));
    }
    const vec step = e[3] - e[2];
    return step -
           bounded(where_smooth(third[0], third[1], third[2]) * (1.0 / 24), 0.25 * vabs(step));
}

/* Along a face, beside a solid. On its wall nothing changes. */
INLINE vec step_near_solid(const patch *p, const double *values, const double *image, ptrdiff_t at,
                           ptrdiff_t across, ptrdiff_t along) {
    vec steps[2];
    for (int k = 0; k < 2; k++) {
        const ptrdiff_t cell = at - k * across;
        steps[k] =
            choose(is_fluid(p, cell + along), load(values + cell + along), load(image + cell)) -
            choose(is_fluid(p, cell - along), load(values + cell - along), load(image + cell));
    }
    return choose(is_fluid(p, at) & is_fluid(p, at - across), 0.25 * (steps[0] + steps[1]),
                  splat(0));
}

/* Along a face. No limit would keep a range here, so it has none. */
INLINE vec step_along(const patch *p, const double *values, const double *image, ptrdiff_t at,
                      ptrdiff_t across, ptrdiff_t along) {
    vec steps[4];
    _Pragma("GCC unroll 4") for (int k = 0; k < 4; k++) {
        const double *cell = values + at + (k - 2) * across;
        steps[k] = nmadd(splat(8), load(cell - along) - load(cell + along),
                         load(cell - 2 * along) - load(cell + 2 * along));
        steps[k] += image ? 0 * load(cell) : splat(0);
    }
    const vec step = (9 * (steps[1] + steps[2]) - (steps[0] + steps[3])) * (1.0 / 192);
    if (!image || all(finite_lanes(step)))
        return step;
    return choose(finite_lanes(step), step, step_near_solid(p, values, image, at, across, along));
}

INLINE void find_gradients(bool has_solids, patch *p, int direction, ptrdiff_t start, int count) {
    const model *m = p->model;
    const gradient_set *set = &m->diffusion.gradients;
    const ptrdiff_t across = p->stride[direction];
    for (ptrdiff_t k = 0; k < set->count; k++) {
        if (!(m->diffusion.along[direction].uses >> k & 1))
            continue;
        const ptrdiff_t d = set->each[k].direction, operand = set->each[k].operand;
        const double *values = p->operands + operand * p->size, per_length = 1 / m->length[d];
        const double *image =
            has_solids ? p->mirrored + (d * set->operands + operand) * p->size : NULL;
        double *gradient = p->gradients + k * ROW;
        const ptrdiff_t along = p->stride[d];
        if (d == direction)
            EACH_VECTOR (i, count)
                store(gradient + i, per_length * step_across(p, values, image, start + i, across));
        else
            EACH_VECTOR (i, count)
                store(gradient + i,
                      per_length * step_along(p, values, image, start + i, across, along));
    }
}

/* The cells on both sides of faces, with a solid one as the image of the other. */
INLINE void load_pair(const patch *p, ptrdiff_t c, int direction, ptrdiff_t at, vec pair[2]) {
    const double *values = p->state + c * p->size + at;
    const vec below = load(values - p->stride[direction]), above = load(values);
    const double sign = p->model->odd_at_solids[direction][c] ? -1 : 1;
    pair[0] = choose(finite_lanes(below), below, sign * above);
    pair[1] = choose(finite_lanes(above), above, sign * below);
}

void patch_faces(patch *p, int direction, grid_cell first, int count, bool plain) {
    const model *m = p->model;
    const ptrdiff_t start = patch_offset(p, first), stride = p->stride[direction];
    for (ptrdiff_t c = 0; c < m->variables; c++) {
        const double *values = p->state + c * p->size + start;
        double *face = p->block + c * ROW;
        EACH_VECTOR (i, plain || m->diffusion.along[direction].reads >> c & 1 ? count : 0) {
            vec v[4];
            _Pragma("GCC unroll 4") for (int k = 0; k < 4; k++) v[k] =
                load(values + i + (k - 2) * stride);
            vec value = plain ? 0.5 * (v[1] + v[2]) : value_between(v);
            if (!all(finite_lanes(value))) {
                load_pair(p, c, direction, start + i, v);
                value = choose(finite_lanes(value), value, 0.5 * (v[0] + v[1]));
            }
            store(face + i, value);
        }
    }
    if (m->has_solids)
        find_gradients(true, p, direction, start, count);
    else
        find_gradients(false, p, direction, start, count);
}

void patch_beside(patch *p, int direction, grid_cell first, int count, int side) {
    const ptrdiff_t start = patch_offset(p, first);
    for (ptrdiff_t c = 0; c < p->model->variables; c++)
        EACH_VECTOR (i, count) {
            vec pair[2];
            load_pair(p, c, direction, start + i, pair);
            store(p->block + c * ROW + i, pair[side]);
        }
}
