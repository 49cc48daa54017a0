/* A thread's scratch, and the work that it does on a tile: a stage, or a conversion of the state.
 */
#ifndef CWENO_TILES_H
#define CWENO_TILES_H

#include "methods/semi_discrete/patch.h"

/* A face reaches 4 cells. The paper's weights need the averages of one cell more. */
enum { REACH = LINE / 2, GHOST = REACH + 1 };

/* A tile's first cell is this far into its block, so that it is aligned and has its neighbours. */
enum { MARGIN = ROW_UNIT };

/* Conversion keeps the rows that it has loaded, with their conversion along x in place of a flux.
 */
enum { CACHED_ROWS = LINE + 3 };

typedef struct {
    double *block;
    int row, first, count; /* a count of 0 holds nothing */
    place where;
} cached_row;

typedef struct {
    face_work faces;
    column_storage columns[2]; /* of the cells with their margins, and of the faces along x */
    /* A stage's rings, by row modulo LINE; `change` is what x and the source contribute. */
    double *rows[LINE], *change[LINE];
    double *flux[3], *result;
    double *areas;    /* of each column's two faces, over its volume */
    double *along_z;  /* what z contributes to a brick */
    double *diffused; /* and what diffusion does */
    patch *patch;
    cached_row cache[CACHED_ROWS];
} tile_work;

/* A stage goes through bricks of at most this size, whose rows stay in cache. */
static inline box largest_brick(const model *m) {
    if (m->dims == 3)
        return (box){.count = {128, 16, 16}};
    if (m->dims == 2 && m->has_diffusion)
        return (box){.count = {128, 64, 1}};
    return (box){.count = {m->dims == 2 && m->variables > 2 ? 256 : TILE, m->cells[1], 1}};
}

/* Values for a brick's cells lie [plane][row][variable][column]. */
static inline ptrdiff_t brick_offset(const model *m, const box *brick, grid_cell cell) {
    const ptrdiff_t row = (ptrdiff_t)(cell.at[2] - brick->first.at[2]) * brick->count[1] +
                          (cell.at[1] - brick->first.at[1]);
    return row * m->variables * padded(brick->count[0]);
}

/* One forward Euler step, blended with others as Ketcheson's method asks. */
typedef struct {
    const flux_plan *plan;
    const domain *from;
    const time_level *to;
    double dt;
    bool implicit;      /* in the source */
    bool skips_repeats; /* a row among enough equal ones takes the last one's fluxes */
    /* If set, the result is blend + weight (result - blend). */
    const domain *blend;
    double weight;
    /* If set, it gets the same with another weight. */
    const time_level *second;
    double second_weight;
    double measure_at; /* the time at which to measure the result, or NaN not to */
} stage;

typedef struct {
    void (*stage)(worker *w, const stage *now, box brick);
    void (*measure_diffusion)(worker *w, const domain *from, box brick);
    /* Centre values to cell averages, or back. `range`, if any, is kept. */
    void (*convert)(const state_reader *r, bool to_averages, const double *range, int row,
                    int first, int count, double *block);
    /* Flags the cells that a change of material may cut. */
    void (*find_cut_cells)(const state_reader *r, grid_cell first, int count, bool *cut);
    void (*weigh)(const state_reader *r, int row, int first, int count, double *weights);
} tile_kernels;

#define solve_source ISA_NAME(solve_source)
#define rub_water ISA_NAME(rub_water)
#define settle_water ISA_NAME(settle_water)

/* Replaces `state` by the u for which u - dt s(u) is that state, starting from `guess`. */
void solve_source(face_work *work, const double *guess, const place *where, double dt,
                  double *state);
/* Slows a row of open water by its friction. `before` is the tile's row at the start of the stage.
 */
void rub_water(const model *m, const double *before, int count, double dt, double *state);
/* Stills films, and stops a sink at a dry bed. */
void settle_water(const face_work *work, const double *before, int count, bool has_sink,
                  double *state);

#define settle_tracers ISA_NAME(settle_tracers)
#define damp_divergence ISA_NAME(damp_divergence)
#define rescue_pressure ISA_NAME(rescue_pressure)
#define diffuse_brick ISA_NAME(diffuse_brick)
#define measure_diffusivities ISA_NAME(measure_diffusivities)

/* The concentration in a film is mostly round-off, so this holds it within range. */
void settle_tracers(const face_work *work, int count, double *state);
/* Damps MHD's psi. */
void damp_divergence(const face_work *work, const double *before, int count, double dt,
                     double *state);
/* Where the field is strong, div B can take the pressure below zero whatever the fluxes. Those
 * cells alone get Powell's source, which does not conserve, and count as limited. */
void rescue_pressure(face_work *work, const domain *from, const double *before, grid_cell first,
                     int count, double dt, double *state);
/* Fills the worker's `diffused` with what each cell loses. */
void diffuse_brick(worker *w, const stage *now, box brick);
void measure_diffusivities(worker *w, const domain *from, box brick);

#define run_stage ISA_NAME(run_stage)
#define convert_row ISA_NAME(convert_row)
#define find_cut_cells_in ISA_NAME(find_cut_cells_in)
#define weigh_row ISA_NAME(weigh_row)
void run_stage(worker *w, const stage *now, box brick);
void convert_row(const state_reader *r, bool to_averages, const double *range, int row, int first,
                 int count, double *block);
void find_cut_cells_in(const state_reader *r, grid_cell first, int count, bool *cut);
void weigh_row(const state_reader *r, int row, int first, int count, double *weights);

/* The columns of a tile's row with both margins. */
static inline place place_with_margins(const model *m, column_storage storage, int first, int count,
                                       double time) {
    return place_columns(m, storage, centre_of(first - MARGIN), MARGIN + count + REACH, time);
}

/* Loads a row with its neighbours along x, its coefficients and its ground. */
static inline void load_tile_row(worker *w, const domain *d, grid_cell first, int count,
                                 place *where, double *block) {
    const model *m = d->model;
    first.at[0] -= REACH;
    domain_load_from(d, first, count + 2 * REACH, block + MARGIN - REACH);
    place_row(m, where, first);
    if (m->first_coefficient[m->dims] > 0)
        evaluate_coefficients(&w->evaluator, block, where, block + to_coefficients(m));
    const ground *g = w->threads->ground;
    const double *rows = g->program ? ground_load(&w->ground, first, count + 2 * REACH) : NULL;
    const bool has[] = {m->has_solids, m->has_bottom, m->has_friction};
    for (int k = 0; k < g->rows && rows; k++)
        if (k >= GROUND_EQUILIBRIUM || has[k])
            memcpy(block + MARGIN - REACH +
                       (k == GROUND_BOTTOM ? (ptrdiff_t)m->variables * ROW : to_ground(m, k)),
                   rows + (ptrdiff_t)k * ROW, (size_t)(count + 2 * REACH) * sizeof *rows);
}

/* The faces along x of `count` cells, the first of which `cells` points to and `where` starts at.
 */
static inline face_row faces_along_x(const model *m, const double *cells, int count, place where) {
    face_row row = {
        .count = count + 1,
        .counted = count,
        .to_flux = to_flux(m, 0),
        .to_coefficients = to_coefficients(m),
        .beside = {shifted_place(where, -1, count + 1), shifted_place(where, 0, count + 1)}};
    for (int k = 0; k < LINE; k++)
        row.cell[k] = cells + k - REACH;
    return row;
}

/* The faces along y or z below the cells from `above` on, whose lines the caller points to. */
static inline face_row faces_below(const model *m, int direction, grid_cell above, int count,
                                   place where) {
    where.count = padded(count);
    place_row(m, &where, above);
    face_row row = {.direction = direction,
                    .count = count,
                    .to_flux = to_flux(m, direction),
                    .to_coefficients = to_coefficients(m),
                    .face = where,
                    .beside = {where, where}};
    place_across(m, &row.beside[0], direction, centre_of(above.at[direction] - 1));
    place_across(m, &row.face, direction, 2 * above.at[direction]);
    return row;
}

/* Loads the LINE + 1 cells about each of a row's, `step` apart, into the blocks of the cache. */
static inline void load_lines(const state_reader *r, grid_cell first, int count, grid_cell step,
                              const double *cell[LINE + 1]) {
    tile_work *own = r->worker->scratch;
    place where =
        place_with_margins(r->domain->model, own->columns[0], first.at[0], count, r->domain->time);
    const bool in_one_row = step.at[1] == 0 && step.at[2] == 0;
    for (int k = 0; k <= LINE; k++) {
        const int away = k - REACH;
        cached_row *slot = &own->cache[in_one_row ? 0 : k];
        slot->count = 0;
        if (!in_one_row || k == 0)
            load_tile_row(r->worker, r->domain,
                          moved(moved(first, 1, away * step.at[1]), 2, away * step.at[2]), count,
                          &where, slot->block);
        cell[k] = slot->block + MARGIN + (ptrdiff_t)away * step.at[0];
    }
}

#endif
