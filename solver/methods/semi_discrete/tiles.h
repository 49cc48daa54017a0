/* A thread's scratch, and the work that it does on a tile: a stage, or a conversion of the state.
 */
#ifndef CWENO_TILES_H
#define CWENO_TILES_H

#include "methods/semi_discrete/faces.h"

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
    double *areas; /* of each column's two faces, over its volume */
    cached_row cache[CACHED_ROWS];
} tile_work;

/* One forward Euler step, blended with others as Ketcheson's method asks. */
typedef struct {
    const flux_plan *plan;
    const domain *from;
    double *to;
    double dt;
    bool implicit; /* in the source */
    /* If set, the result is blend + weight (result - blend). */
    const domain *blend;
    double weight;
    /* If set, it gets the same with another weight. */
    double *second;
    double second_weight;
    double measure_at; /* the time at which to measure the result, or NaN not to */
} stage;

typedef struct {
    /* `context` is a stage. */
    void (*stage)(worker *w, tile cells, const void *context);
    /* Centre values to cell averages, or back. `range`, if any, is kept. */
    void (*convert)(const state_reader *r, bool to_averages, const double *range, int row,
                    int first, int count, double *block);
    /* Right after converting those cells: flags the ones that a change of material may cut. */
    void (*find_cut_cells)(const state_reader *r, int row, int count, bool *cut);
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

#define run_stage ISA_NAME(run_stage)
#define convert_row ISA_NAME(convert_row)
#define find_cut_cells_in ISA_NAME(find_cut_cells_in)
#define weigh_row ISA_NAME(weigh_row)
void run_stage(worker *w, tile cells, const void *context);
void convert_row(const state_reader *r, bool to_averages, const double *range, int row, int first,
                 int count, double *block);
void find_cut_cells_in(const state_reader *r, int row, int count, bool *cut);
void weigh_row(const state_reader *r, int row, int first, int count, double *weights);

/* The columns of a tile's row with both margins. */
static inline place place_with_margins(const model *m, column_storage storage, int first, int count,
                                       double time) {
    return place_columns(m, storage, centre_of(first - MARGIN), MARGIN + count + REACH, time);
}

/* Loads a row with its neighbours along x, its coefficients and its ground. */
static inline void load_tile_row(worker *w, const domain *d, int row, int first, int count,
                                 place *where, double *block) {
    const model *m = d->model;
    domain_load(d, row, first - REACH, count + 2 * REACH, block + MARGIN - REACH);
    place_row(m, where, centre_of(row));
    if (m->first_coefficient[m->dims] > 0)
        evaluate_coefficients(&w->evaluator, block, where, block + to_coefficients(m));
    const ground *g = w->threads->ground;
    const double *rows =
        g->program ? ground_load(&w->ground, row, first - REACH, count + 2 * REACH) : NULL;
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

/* The faces below row `above`, whose cells the caller points to. */
static inline face_row faces_along_y(const model *m, int above, int count, place where) {
    where.count = padded(count);
    face_row row = {.direction = 1,
                    .count = count,
                    .to_flux = to_flux(m, 1),
                    .to_coefficients = to_coefficients(m),
                    .face = where,
                    .beside = {where, where}};
    place_row(m, &row.beside[0], centre_of(above - 1));
    place_row(m, &row.face, 2 * above);
    place_row(m, &row.beside[1], centre_of(above));
    return row;
}

#endif
