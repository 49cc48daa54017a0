/* A thread's scratch, and the work that it does on a tile: a stage, or a conversion of the state.
 */
#ifndef CWENO_TILES_H
#define CWENO_TILES_H

#include "methods/semi_discrete/faces.h"

/* A face reaches 4 cells. The paper's weights need the averages of one cell more. */
enum { REACH = LINE / 2, GHOST = REACH + 1 };

/* A row of a tile is one block: the state, its flux in each direction, and the flux's coefficients.
 * The tile's first cell is MARGIN doubles in, so that it is aligned and has its neighbours. */
enum { MARGIN = ROW_UNIT };

static inline ptrdiff_t to_flux(const model *m, int direction) {
    return (ptrdiff_t)(1 + direction) * m->variables * ROW;
}

static inline ptrdiff_t to_coefficients(const model *m) { return to_flux(m, m->dims); }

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
    cached_row cache[CACHED_ROWS];
} tile_work;

/* One forward Euler step, blended with others as Ketcheson's method asks. */
typedef struct {
    const flux_plan *plan;
    const domain *from;
    double *to;
    double dt;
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

/* `count` columns of a place, from the one that is `by` along. */
static inline place shifted_place(place where, int by, int count) {
    where.x += by;
    where.flip_x = where.flip_x ? where.flip_x + by : NULL;
    where.count = padded(count);
    return where;
}

/* Loads a row with its neighbours along x, and finds its coefficients. */
static inline void load_tile_row(worker *w, const domain *d, int row, int first, int count,
                                 place *where, double *block) {
    const model *m = d->model;
    domain_load(d, row, first - REACH, count + 2 * REACH, block + MARGIN - REACH);
    place_row(m, where, centre_of(row));
    if (m->first_coefficient[m->dims] > 0)
        evaluate_coefficients(&w->evaluator, block, where, block + to_coefficients(m));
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
