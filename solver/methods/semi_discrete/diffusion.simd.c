/* What the fluxes that hold derivatives do to a brick in one stage. They are evaluated on faces, so
 * neighbouring cells are always coupled and no odd-even pattern survives. */
#include "methods/semi_discrete/patch.h"
#include "methods/semi_discrete/tiles.h"

/* The cells whose lower faces are the brick's, and `more` beyond each end. */
static box faces_of(const patch *p, int d, int more) {
    box faces = p->cells;
    faces.first.at[d] -= more;
    faces.count[d] += 1 + 2 * more;
    return faces;
}

static place place_faces(patch *p, int d, const box *faces, double time) {
    return place_columns(p->model, p->columns, centre_of(faces->first.at[0]) - (d == 0),
                         faces->count[0], time);
}

static void place_face_row(const model *m, int d, grid_cell first, place *where) {
    place_row(m, where, first);
    if (d > 0)
        place_across(m, where, d, 2 * first.at[d]);
}

/* A quarter of a cell below (0) or above (1) the faces. */
static place place_beside(patch *p, int d, place where, int side) {
    const double distance = (side ? 0.25 : -0.25) * p->model->length[d];
    EACH_VECTOR (i, d == 0 ? where.count : 0)
        store(p->x + i, load(where.x + i) + distance);
    where.x = d == 0 ? p->x : where.x;
    where.y += d == 1 ? distance : 0;
    where.z += d == 2 ? distance : 0;
    return where;
}

static int flux_rows(const model *m, int d) {
    return m->variables + (d == 0 && m->diffusion.has_hoop);
}

/* Where a coefficient jumps, the two halves of the way between the cells resist in series. */
static void evaluate_faces(patch *p, int d, const place *where) {
    const diffusion_terms *terms = &p->model->diffusion;
    const int rows = flux_rows(p->model, d);
    const bool jumps = terms->along[d].jumps;
    for (int side = 0; side <= jumps; side++) {
        const place own = jumps ? place_beside(p, d, *where, side) : *where;
        evaluate_with_gradients(&p->worker->evaluator, terms->along[d].flux, &terms->gradients,
                                p->block, p->gradients, &own, p->results[side], rows);
    }
    for (ptrdiff_t at = 0; jumps && at < (ptrdiff_t)rows * ROW; at += ROW)
        EACH_VECTOR (i, where->count) {
            const vec a = load(p->results[0] + at + i), b = load(p->results[1] + at + i);
            const mask alike =
                (less(splat(0), a) & less(splat(0), b)) | (less(a, splat(0)) & less(b, splat(0)));
            const vec series = 2 * vmin(vabs(a), vabs(b)) * (vmax(vabs(a), vabs(b)) / (a + b));
            store(p->results[0] + at + i, choose(alike, series, 0 * (a + b)));
        }
}

static bool passes(const model *m, cweno_boundary_type type, int d, int variable) {
    if (type == CWENO_NO_SLIP)
        return m->odd_without_slip[d][variable] || variable == model_energy(m);
    return type != CWENO_WALL || m->odd[d][variable];
}

static void close_walls(patch *p, int d, grid_cell first, int count) {
    const model *m = p->model;
    for (int high = 0; high < 2; high++) {
        const int away = (high ? m->cells[d] : 0) - first.at[d];
        const int start = d ? 0 : away, end = d ? count : min_int(away + 1, count);
        for (int i = start; i < end && (d ? away == 0 : away >= 0); i++) {
            const cweno_boundary_type type = patch_side_type(p, 2 * d + high, moved(first, 0, i));
            for (int c = 0; c < m->variables; c++)
                if (!passes(m, type, d, c))
                    p->results[0][c * ROW + i] = 0;
        }
    }
}

/* A light cell beside a heavy one takes no more than it can hold, and a dry one nothing. */
static void store_fluxes(patch *p, int d, grid_cell first, int count) {
    const model *m = p->model;
    const ptrdiff_t start = patch_offset(p, first);
    const double *above = p->state + start, *below = above - p->stride[d];
    for (ptrdiff_t c = 0; c < flux_rows(m, d); c++) {
        const bool is_variable = c < m->variables;
        const bool is_stopped = is_variable && m->has_solids && !m->odd_at_solids[d][c];
        const bool is_carried = is_variable && m->diffusion.is_carried[c];
        const double *found = p->results[0] + c * ROW;
        double *flux = p->flux + c * p->size + start;
        EACH_VECTOR (i, !is_variable || m->diffusion.acts_on[c] ? count : 0) {
            vec value = load(found + i);
            if (is_carried) {
                const vec lighter = vmin(load(below + i), load(above + i));
                const vec sum = load(below + i) + load(above + i);
                value = choose(less(2.5 * lighter, sum),
                               value * vmax(2.5 * lighter / sum, splat(0)), value);
            }
            if (is_stopped)
                value = choose(finite_lanes(load(below + i) + load(above + i)), value, splat(0));
            store(flux + i, value);
        }
    }
}

/* Whether both cells of every face stay admissible if they lose and gain `ratio` times its flux.
 * The others are flagged. */
static bool flag_faces(patch *p, int d, grid_cell first, int count, const place *where,
                       double ratio, double *flags) {
    const model *m = p->model;
    const double *flux = p->flux + patch_offset(p, first);
    double *own = p->worker->evaluator.flags;
    bool sound = true;
    memset(flags, 0, (size_t)where->count * sizeof *flags);
    for (int side = 0; side < 2; side++) {
        patch_beside(p, d, first, count, side);
        for (ptrdiff_t c = 0; c < m->variables; c++)
            EACH_VECTOR (i, m->diffusion.acts_on[c] ? count : 0)
                store(p->block + c * ROW + i,
                      madd(splat(side ? ratio : -ratio), load(flux + c * p->size + i),
                           load(p->block + c * ROW + i)));
        memset(own, 0, (size_t)where->count * sizeof *own);
        evaluate_flags(&p->worker->evaluator, p->block, where, ANY_SPEED, own);
        for (int i = 0; i < count; i++) {
            flags[i] += own[i] != 0 && !isnan(p->block[i]);
            sound &= flags[i] == 0;
        }
    }
    return sound;
}

/* As the guard does for the other fluxes. The correction that follows may add a quarter. */
static void guard_row(patch *p, int d, grid_cell first, int count, const place *where,
                      const flux_plan *plan) {
    enum { HALVINGS = 4 };
    double *flux = p->flux + patch_offset(p, first), *flags = p->results[1];
    const double ratio = 1.25 * plan->diffusion_ratio[d];
    for (int k = 0; k <= HALVINGS && !flag_faces(p, d, first, count, where, ratio, flags); k++)
        for (int i = 0; i < count; i++) {
            for (ptrdiff_t c = 0; c < p->model->variables && flags[i] != 0; c++)
                flux[c * p->size + i] *= k < HALVINGS ? 0.5 : 0;
            const grid_cell above = moved(first, 0, i);
            p->worker->limited_cells +=
                k == 0 && flags[i] != 0 && box_spans(&p->cells, d, above.at[d]);
        }
}

static void find_fluxes(patch *p, int d, double time, const flux_plan *plan) {
    const box faces = faces_of(p, d, 1);
    place where = place_faces(p, d, &faces, time);
    for (int row = 0; row < box_rows(&faces); row++) {
        const grid_cell first = box_row(&faces, row);
        place_face_row(p->model, d, first, &where);
        patch_faces(p, d, first, faces.count[0], plan->guarded);
        evaluate_faces(p, d, &where);
        close_walls(p, d, first, faces.count[0]);
        store_fluxes(p, d, first, faces.count[0]);
        if (plan->guarded && p->model->has_bounds)
            guard_row(p, d, first, faces.count[0], &where, plan);
    }
}

/* The flux whose difference is the derivative at a centre to fourth order. */
INLINE vec corrected(vec before, vec here, vec after) {
    return here - bounded(((before + after) - 2 * here) * (1.0 / 24), 0.25 * vabs(here));
}

/* `areas` are those of a curved grid, or NULL. */
static void add_differences(const patch *p, int d, double ratio, const double *areas,
                            double *change) {
    const model *m = p->model;
    const int count = p->cells.count[0];
    const ptrdiff_t stride = p->stride[d];
    for (int row = 0; row < box_rows(&p->cells); row++) {
        const ptrdiff_t start = patch_offset(p, box_row(&p->cells, row));
        const double *hoop = p->flux + m->variables * p->size + start;
        for (ptrdiff_t c = 0; c < m->variables; c++, change += padded(count))
            EACH_VECTOR (i, m->diffusion.acts_on[c] ? count : 0) {
                const double *flux = p->flux + c * p->size + start + i;
                const vec lower = load(flux), upper = load(flux + stride);
                vec outflow;
                if (areas) {
                    const vec around = c == 1 && m->diffusion.has_hoop
                                           ? 0.5 * (load(hoop + i) + load(hoop + i + 1))
                                           : splat(0);
                    outflow = load(areas + ROW + i) * (upper - around) -
                              load(areas + i) * (lower - around);
                } else {
                    outflow = corrected(lower, upper, load(flux + 2 * stride)) -
                              corrected(load(flux - stride), lower, upper);
                }
                store(change + i, load(change + i) + ratio * outflow);
            }
    }
}

void diffuse_brick(worker *w, const stage *now, box brick) {
    const model *m = now->from->model;
    tile_work *own = w->scratch;
    patch *p = own->patch;
    const size_t size = (size_t)box_rows(&brick) * m->variables * padded(brick.count[0]);
    memset(own->diffused, 0, size * sizeof *own->diffused);
    for (int steady = 0; steady <= m->has_equilibrium; steady++) {
        patch_load(p, now->from, brick, steady);
        for (int d = 0; d < m->dims; d++) {
            find_fluxes(p, d, now->from->time, now->plan);
            add_differences(p, d, (steady ? -now->dt : now->dt) / m->length[d],
                            m->radial_power && d == 0 ? own->areas : NULL, own->diffused);
        }
    }
}

/* An infinite item would mark the state as broken, which it is not. */
static void widen(double *item, double value) { *item = fmax(*item, fmin(value, 1e200)); }

/* A diffusivity may peak at either cell's state, or between them. */
void measure_diffusivities(worker *w, const domain *from, box brick) {
    const model *m = from->model;
    patch *p = ((tile_work *)w->scratch)->patch;
    patch_load(p, from, brick, false);
    for (int d = 0; d < m->dims; d++) {
        const box faces = faces_of(p, d, 0);
        const int count = faces.count[0];
        place where = place_faces(p, d, &faces, from->time);
        double bounds[DIFFUSIVITY_BOUNDS] = {0};
        for (int row = 0; row < box_rows(&faces); row++) {
            const grid_cell first = box_row(&faces, row);
            place_face_row(m, d, first, &where);
            patch_faces(p, d, first, count, true);
            evaluate_diffusivities(&w->evaluator, p->block, p->gradients, &where, d, count, bounds);
            for (int side = 0; side < 2; side++) {
                const place beside = place_beside(p, d, where, side);
                patch_beside(p, d, first, count, side);
                evaluate_diffusivities(&w->evaluator, p->block, p->gradients, &beside, d, count,
                                       bounds);
            }
        }
        widen(w->lanes->item[EXTREME_DIFFUSIVITY_X + d], bounds[DIFFUSIVITY_LARGEST]);
        widen(w->lanes->item[EXTREME_RESISTANCE_X + d], bounds[DIFFUSIVITY_RESISTANCE]);
        widen(w->lanes->item[EXTREME_DEFICIT], bounds[DIFFUSIVITY_DEFICIT]);
    }
}
