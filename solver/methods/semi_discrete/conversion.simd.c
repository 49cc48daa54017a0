/* Centre values to cell averages, and back. A cell gains the difference of two face terms, so
 * totals are kept. In 2D the result is the mean of both orders of the directions, which keeps a
 * transposed state transposed. In 3D six orders would cost too much, so all directions act at once,
 * with the leading term of what they do to each other. That is of sixth order. */
#include "methods/semi_discrete/tiles.h"
#include "methods/semi_discrete/tracers.h"

#include <stdlib.h>

typedef struct {
    const state_reader *reader;
    tile_work *own;
    const double *factor; /* on the first, third and fifth differences */
    const double *range;
    int first, count;
} conversion;

/* A rough face takes the first term alone, limited so that it makes no new extremum. */
INLINE void raw_terms(int n, const conversion *how, const face_row *row, double *terms) {
    const model *m = how->own->faces.model;
    const double *factor = how->factor, *scale = how->reader->scale.state;
    EACH_VECTOR (i, row->count) {
        vec roughnesses[CWENO_MAX_VARIABLES], full[CWENO_MAX_VARIABLES],
            limited[CWENO_MAX_VARIABLES];
        EACH_VARIABLE (c, n) {
            vec u[LINE];
            load_line(row->cell, c * ROW + i, u);
            roughnesses[c] = roughness(u, seventh_difference(u), scale[c]);
            vec first = u[4] - u[3], third = nmadd(splat(3), first, u[5] - u[2]);
            vec fifth = nmadd(splat(5), third + first, u[6] - u[1]);
            full[c] =
                madd(splat(factor[0]), first, madd(splat(factor[1]), third, factor[2] * fifth));
            limited[c] = factor[0] * minmod(first, minmod(u[3] - u[2], u[5] - u[4]));
            /* Beside a solid there is no term, and over a bottom none that keeps a lake level. */
            if (m->has_solids || m->has_bottom)
                limited[c] = choose(finite_lanes((u[2] + u[5]) + first),
                                    m->has_bottom ? splat(0) : limited[c], splat(0));
            if (m->has_bottom && c == 0)
                roughnesses[c] =
                    choose(less(splat(0),
                                vmin(vmin(u[1], u[6]), vmin(vmin(u[2], u[5]), vmin(u[3], u[4])))),
                           roughnesses[c], splat(NAN));
        }
        mask smooth = is_smooth(n, roughnesses, LEAST_RIPPLE);
        EACH_VARIABLE (c, n)
            store(terms + c * ROW + i, choose(smooth, full[c], limited[c]));
    }
}

static double faces_at_once(const model *m) { return m->dims == 3 ? 6 : 2; }

/* A cell becomes the mean of as many states as faces act on it at once. Flags the faces for which
 * either side's is inadmissible, or clearly out of range. */
static void flag_terms(const conversion *how, const face_row *row, const double *terms) {
    face_work *work = &how->own->faces;
    const double *range = how->range, faces = faces_at_once(work->model);
    for (int side = 0; side < 2; side++) {
        double *state = work->packed[0];
        for (ptrdiff_t c = 0; c < work->model->variables; c++)
            EACH_VECTOR (i, row->count)
                store(state + c * ROW + i,
                      madd(splat((side ? -faces : faces) * (1 + 1e-7)), load(terms + c * ROW + i),
                           load(row->cell[LEFT + side] + c * ROW + i)));
        evaluate_flags(&work->worker->evaluator, state, &row->beside[side], how->reader->top_speed,
                       work->flags);
        /* Six times a term passes a smooth peak, which would cost the order. Twice does not. */
        for (int i = 0; i < row->count && range; i++) {
            const double value = row->cell[LEFT + side][i] + (side ? -2 : 2) * terms[i];
            work->flags[i] += leaves_range(range, value, value);
        }
    }
}

/* Where the material is unresolved there is no term, so a state of rest is shown as one. */
static void flow_terms(const conversion *how, const face_row *row, const double *cross,
                       double *terms) {
    face_work *work = &how->own->faces;
    const model *m = work->model;
    WITH_VARIABLES(held_rows(m), raw_terms, how, row, terms);
    /* The bound keeps a jump in the next line from disturbing one that is flat. */
    for (ptrdiff_t at = 0; cross && at < (ptrdiff_t)m->variables * ROW; at += ROW)
        EACH_VECTOR (i, row->count) {
            const vec own = load(terms + at + i), more = load(cross + at + i),
                      most = 0.25 * vabs(own);
            store(terms + at + i,
                  choose(finite_lanes(more), own + vmax(-most, vmin(most, more)), own));
        }
    const bool unresolved = find_materials(work, row, row->direction);
    if (!unresolved && !m->has_bounds && !how->range)
        return;
    memset(work->flags, 0, (size_t)padded(row->count) * sizeof *work->flags);
    for (int i = 0; i < row->count && unresolved; i++)
        work->flags[i] = work->material[i];
    flag_terms(how, row, terms);
    EACH_VECTOR (i, row->count) {
        mask kept = equal(load(work->flags + i), splat(0));
        for (ptrdiff_t c = 0; c < held_rows(m) && !all(kept); c++)
            store(terms + c * ROW + i, choose(kept, load(terms + c * ROW + i), splat(0)));
    }
}

/* A tracer has its own jumps, and its own range. A term takes from the cell above its face. */
static void limit_tracer_terms(const conversion *how, const face_row *row, double *terms) {
    const model *m = how->own->faces.model;
    for (ptrdiff_t variable = m->flow_variables; variable < m->variables; variable++) {
        const double *range = how->reader->concentrations.of[variable];
        const double scale = range[1] - range[0] > 1e-100 ? 1 / (range[1] - range[0]) : 0;
        EACH_VECTOR (i, row->count) {
            vec c[LINE];
            for (int k = 0; k < LINE; k++)
                c[k] = concentration_at(row, k, variable, i);
            const vec rough = roughness(c, seventh_difference(c), scale), mass = load(terms + i);
            const vec lighter = vmin(load(row->cell[LEFT] + i), load(row->cell[RIGHT] + i));
            const vec step =
                minmod(c[4] - c[3], minmod(c[3] - c[2], c[5] - c[4])) + 0 * (c[2] + c[5]);
            const vec limited =
                mass * (0.5 * (c[LEFT] + c[RIGHT])) + how->factor[0] * lighter * step;
            const vec wanted = choose(is_smooth(1, &rough, LEAST_RIPPLE),
                                      load(terms + variable * ROW + i), limited);
            const vec crossing =
                amount_within(row, variable, i, range, faces_at_once(m), -mass, -wanted);
            store(
                terms + variable * ROW + i,
                choose(finite_lanes(lighter + 0 * load(row->cell[LEFT] + i)), -crossing, splat(0)));
        }
    }
}

static void face_terms(const conversion *how, const face_row *row, const double *cross,
                       double *terms) {
    flow_terms(how, row, cross, terms);
    limit_tracer_terms(how, row, terms);
}

static void add_terms(int variables, int count, const double *cells, const double *below,
                      const double *above, double *result) {
    for (ptrdiff_t c = 0; c < variables; c++)
        EACH_VECTOR (i, count) {
            const ptrdiff_t at = c * ROW + i;
            store(result + at, load(cells + at) + (load(above + at) - load(below + at)));
        }
}

/* Of the cells that are `offset` into a cached row's block. */
static void convert_along_x(const conversion *how, const cached_row *line, ptrdiff_t offset,
                            double *result) {
    const model *m = how->own->faces.model;
    const double *cells = line->block + offset + MARGIN;
    face_row faces = faces_along_x(m, cells, how->count, shifted_place(line->where, MARGIN, 0));
    faces.to_coefficients -= offset;
    double *terms = how->own->flux[0];
    face_terms(how, &faces, NULL, terms);
    add_terms(held_rows(m), how->count, cells, terms, terms + 1, result);
}

static cached_row *cache_slot(tile_work *own, int row) {
    return &own->cache[(row + CACHED_ROWS) % CACHED_ROWS];
}

static void cache_row(const conversion *how, int row, place where) {
    const state_reader *r = how->reader;
    cached_row *line = cache_slot(how->own, row);
    if (line->row == row && line->first == how->first && line->count == how->count)
        return;
    *line = (cached_row){line->block, row, how->first, how->count, where};
    load_tile_row(r->worker, r->domain, (grid_cell){{how->first, row}}, how->count, &line->where,
                  line->block);
    convert_along_x(how, line, 0, line->block + to_flux(r->domain->model, 0) + MARGIN);
}

/* Of `count` columns from `start` in the blocks of the cached rows, which are `offset` into them.
 */
static void convert_along_y(const conversion *how, int row, ptrdiff_t offset, int start, int count,
                            double *result) {
    const model *m = how->own->faces.model;
    const cached_row *line = cache_slot(how->own, row);
    for (int above = 0; above < 2; above++) {
        face_row faces = faces_below(m, 1, (grid_cell){{0, row + above}}, count,
                                     shifted_place(line->where, start, 0));
        faces.to_coefficients -= offset;
        for (int k = 0; k < LINE; k++)
            faces.cell[k] = cache_slot(how->own, row + above - REACH + k)->block + offset + start;
        face_terms(how, &faces, NULL, how->own->flux[above]);
    }
    add_terms(held_rows(m), count, line->block + offset + start, how->own->flux[0],
              how->own->flux[1], result);
}

/* Returns the block of the result. */
static const double *convert_in_turn(const conversion *how, int row, place where) {
    const model *m = how->own->faces.model;
    tile_work *own = how->own;
    const int count = how->count;
    const int reach = m->dims == 2 ? REACH : 0;
    for (int k = row - reach; k <= row + reach; k++)
        cache_row(how, k, where);
    const cached_row *line = cache_slot(own, row);
    const double *result = line->block + to_flux(m, 0) + MARGIN;
    if (m->dims == 2) {
        convert_along_y(how, row, to_flux(m, 0), MARGIN, count, own->result);
        convert_along_y(how, row, 0, 0, MARGIN + count + REACH, line->block + to_flux(m, 1));
        convert_along_x(how, line, to_flux(m, 1), own->flux[2]);
        for (ptrdiff_t c = 0; c < held_rows(m); c++)
            EACH_VECTOR (i, count)
                store(own->result + c * ROW + i,
                      0.5 * (load(own->result + c * ROW + i) + load(own->flux[2] + c * ROW + i)));
        result = own->result;
    }
    return result;
}

/* The nine rows about one in 3D are in the cache's first blocks, y first. */
static const double *cell_beside(const conversion *how, grid_cell away) {
    return how->own->cache[3 * (away.at[2] + 1) + away.at[1] + 1].block + MARGIN + away.at[0];
}

/* Half of what the other two directions do to the term of the faces below or above along d. */
static void cross_terms(const conversion *how, int d, int above, double *cross) {
    const double factor = how->factor[0] * how->factor[0] / 2;
    const double *cells[2][5];
    for (int side = 0; side < 2; side++) {
        const grid_cell own = moved((grid_cell){{0}}, d, above + side - 1);
        cells[side][4] = cell_beside(how, own);
        for (int k = 0; k < 4; k++)
            cells[side][k] = cell_beside(how, moved(own, (d + 1 + k / 2) % 3, k % 2 ? 1 : -1));
    }
    for (ptrdiff_t at = 0; at < (ptrdiff_t)how->own->faces.model->variables * ROW; at += ROW)
        EACH_VECTOR (i, how->count) {
            vec step[5];
            for (int k = 0; k < 5; k++)
                step[k] = load(cells[1][k] + at + i) - load(cells[0][k] + at + i);
            store(cross + at + i,
                  factor * (((step[0] + step[1]) + (step[2] + step[3])) - 4 * step[4]));
        }
}

/* What the two faces along d add to each cell. */
static void gain_along(const conversion *how, int d, grid_cell first, place where, double *gain) {
    const state_reader *r = how->reader;
    const model *m = r->domain->model;
    tile_work *own = how->own;
    const double *line[LINE + 1];
    for (int k = 0, loaded = 0; k <= LINE; k++) {
        const int away = k - REACH;
        const bool is_loaded = d == 0 || abs(away) <= 1;
        if (!is_loaded)
            load_tile_row(r->worker, r->domain, moved(first, d, away), how->count, &where,
                          own->rows[loaded]);
        line[k] = is_loaded ? cell_beside(how, moved((grid_cell){{0}}, d, away))
                            : own->rows[loaded++] + MARGIN;
    }
    place_row(m, &where, first);
    for (int above = 0; above < 2; above++) {
        const place cells = shifted_place(where, MARGIN + (d ? 0 : above), how->count);
        face_row faces = d ? faces_below(m, d, moved(first, d, above), how->count, cells)
                           : faces_along_x(m, line[REACH + above], how->count - 1, cells);
        memcpy((void *)faces.cell, (const void *)(line + above), sizeof faces.cell);
        cross_terms(how, d, above, own->flux[2]);
        face_terms(how, &faces, own->flux[2], own->flux[above]);
    }
    for (ptrdiff_t at = 0; at < (ptrdiff_t)m->variables * ROW; at += ROW)
        EACH_VECTOR (i, how->count)
            store(gain + at + i, load(own->flux[1] + at + i) - load(own->flux[0] + at + i));
}

static const double *convert_at_once(const conversion *how, grid_cell first, place where) {
    const state_reader *r = how->reader;
    tile_work *own = how->own;
    for (int k = 0; k < 9; k++)
        load_tile_row(r->worker, r->domain, moved(moved(first, 1, k % 3 - 1), 2, k / 3 - 1),
                      how->count, &where, own->cache[k].block);
    double *const *gain = own->change;
    for (int d = 0; d < 3; d++)
        gain_along(how, d, first, where, gain[d]);
    const double *cells = cell_beside(how, (grid_cell){{0}});
    for (ptrdiff_t c = 0; c < r->domain->model->variables; c++)
        EACH_VECTOR (i, how->count) {
            const ptrdiff_t at = c * ROW + i;
            store(own->result + at,
                  load(cells + at) +
                      sum_of_three(load(gain[0] + at), load(gain[1] + at), load(gain[2] + at)));
        }
    return own->result;
}

void convert_row(const state_reader *r, bool to_averages, const double *range, int row, int first,
                 int count, double *block) {
    static const double factors[2][3] = {{-1.0 / 24, 3.0 / 640, -5.0 / 7168},
                                         {1.0 / 24, -17.0 / 5760, 367.0 / 967680}};
    const model *m = r->domain->model;
    tile_work *own = r->worker->scratch;
    const conversion how = {r, own, factors[to_averages], range, first, count};
    const place where = place_with_margins(m, own->columns[0], first, count, r->domain->time);
    const double *result = m->dims == 3 ? convert_at_once(&how, cell_of(m, first, row), where)
                                        : convert_in_turn(&how, row, where);
    for (ptrdiff_t c = 0; c < m->variables; c++)
        memcpy(block + c * ROW, result + c * ROW, (size_t)count * sizeof *block);
    if (m->has_bottom && r->bottom)
        memcpy(r->bottom, result + (ptrdiff_t)m->variables * ROW, (size_t)count * sizeof *block);
}

/* The corner of a block can cut a cell that only its diagonal neighbours notice. */
void find_cut_cells_in(const state_reader *r, grid_cell first, int count, bool *cut) {
    const model *m = r->domain->model;
    tile_work *own = r->worker->scratch;
    memset(cut, 0, (size_t)count * sizeof *cut);
    for (int l = 0; l < cells_around(m) / 2; l++) {
        const double *line[LINE + 1];
        load_lines(r, first, count, cell_around(m, (grid_cell){{0}}, l), line);
        for (int after = 0; after < 2; after++) {
            face_row faces = {.count = count, .to_coefficients = to_coefficients(m)};
            memcpy((void *)faces.cell, (const void *)(line + after), sizeof faces.cell);
            for (int d = 0; d < m->dims; d++)
                if (find_materials(&own->faces, &faces, d))
                    for (int i = 0; i < count; i++)
                        cut[i] |= own->faces.material[i] & MATERIAL_CHANGES;
        }
    }
}
