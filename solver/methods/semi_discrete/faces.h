/* The flux through a row of faces. A face looks along one line of eight cells, four on each side,
 * so the same code serves every direction: only the pointers to those cells differ.
 *
 * What a face gets depends on its own line alone, never on its neighbours in a vector or a batch.
 * Sums are grouped so that mirroring or transposing the grid changes no bit. */
#ifndef CWENO_FACES_H
#define CWENO_FACES_H

#include "base/simd.h"
#include "methods/method.h"

/* The face lies between cells LEFT and RIGHT of its line. */
enum { LINE = 8, LEFT = 3, RIGHT = 4 };

/* Faces that need more than the linear flux are packed side by side, this many at a time. */
enum { BATCH = MATRIX_CELLS };

typedef struct {
    int direction;
    int count;   /* of faces; lanes beyond them hold rubbish */
    int counted; /* the leading faces that are this tile's to count when they are limited */
    const double *cell[LINE]; /* blocks of the state */
    /* From a cell's state to its flux in this direction, and to that flux's coefficients. */
    ptrdiff_t to_flux, to_coefficients;
    ptrdiff_t to_whole; /* if the cells are departures from an equilibrium, to the state; else 0 */
    place face, beside[2];
    /* Rows of states that the caller will soon need, which are fetched meanwhile; or NULL. */
    stored_cell upcoming[2];
} face_row;

/* A row of a tile is one block. Its rows are: the state, followed by the bottom if there is one;
 * the flux in each direction; the flux's coefficients; the ground; and, with an equilibrium, the
 * departures of the state and the fluxes from it. */
static inline int held_rows(const model *m) { return m->variables + m->has_bottom; }

static inline ptrdiff_t to_flux(const model *m, int direction) {
    return (ptrdiff_t)(1 + direction) * held_rows(m) * ROW;
}

static inline ptrdiff_t to_coefficients(const model *m) { return to_flux(m, m->dims); }

static inline ptrdiff_t to_ground(const model *m, int row) {
    return to_coefficients(m) + (ptrdiff_t)(m->first_coefficient[m->dims] + row) * ROW;
}

static inline ptrdiff_t to_departure(const model *m) {
    return to_ground(m, GROUND_EQUILIBRIUM + m->variables);
}

static inline int block_rows(const model *m) {
    return (int)((m->has_equilibrium                 ? to_departure(m) + to_coefficients(m)
                  : m->has_solids || m->has_friction ? to_ground(m, GROUND_EQUILIBRIUM)
                                                     : to_ground(m, 0)) /
                 ROW);
}

/* A millionth of a span is never rough. */
#define LEAST_RIPPLE 1e-6

/* What all stages of a step share. */
typedef struct {
    double scale[CWENO_MAX_VARIABLES];
    double top_speed[CWENO_MAX_DIMENSIONS], any_speed;
    bool guarded;
    /* Twice the stage's step over the cell size, divided by the direction's share of the Courant
     * number. */
    double guard_ratio[CWENO_MAX_DIMENSIONS];
    double diffusion_ratio[CWENO_MAX_DIMENSIONS]; /* the same by diffusion's share */
    double ripple;       /* the part of a span that is not rough in this step */
    double film;         /* a depth of water that is as good as dry */
    const double *range; /* that a scalar keeps; or NULL */
    /* How much of the way from the linear flux to its own a rough face goes. */
    double rough_share[CWENO_MAX_DIMENSIONS];
    tracer_ranges tracers;
    double cleaning_speed; /* at which MHD carries div B away */
} flux_plan;

/* What the coefficients of a flux do along a face's line. Bit k, from 1 to 5, marks a jump between
 * cells k and k + 1. */
enum {
    MATERIAL_CHANGES = 1, /* across the face itself, where it is unresolved */
    MATERIAL_JUMPS = 0x3e,
    MATERIAL_JUMPS_HERE = 1 << LEFT,
    MATERIAL_UNRESOLVED = 1 << 6 /* too abruptly for a high-order stencil */
};

/* One thread's scratch for faces. */
typedef struct {
    worker *worker;
    const model *model;
    const flux_plan *plan;
    int rough[ROW], at_interface[ROW]; /* lists of faces */
    unsigned char material[ROW];
    double *packed[4], *x, *waves, *means, *flags, *jacobians[2];
    double *mirrored, *mirrored_flux, *mirrored_x; /* for faces near a solid */
} face_work;

/* Each of these is built for every instruction set. */
#define face_fluxes ISA_NAME(face_fluxes)
#define fluxes_among_solids ISA_NAME(fluxes_among_solids)
#define water_fluxes ISA_NAME(water_fluxes)
#define find_materials ISA_NAME(find_materials)
#define rough_fluxes ISA_NAME(rough_fluxes)
#define interface_fluxes ISA_NAME(interface_fluxes)
#define guard_fluxes ISA_NAME(guard_fluxes)
#define carry_tracers ISA_NAME(carry_tracers)
#define clean_fluxes ISA_NAME(clean_fluxes)
#define allow_for_divergence ISA_NAME(allow_for_divergence)

/* Fills a block with the flux of every face, less that of an equilibrium. Open water has one row
 * more: its flux of normal momentum is for the cell on the left, and that row for the one on the
 * right. */
void face_fluxes(face_work *work, const face_row *row, double *flux);
void water_fluxes(face_work *work, const face_row *row, double *flux);
/* The same where some cells may be solid. */
void fluxes_among_solids(face_work *work, const face_row *row, double *flux);

/* Fills work->material from the coefficients of the flux in `direction`, and says whether any face
 * is unresolved. If none is, work->material means nothing. */
bool find_materials(face_work *work, const face_row *row, int direction);

/* These replace the flux of at most BATCH listed faces. `material` is NULL if none has a jump. */
void rough_fluxes(face_work *work, const face_row *row, const int *faces, int count,
                  const unsigned char *material, double *flux);
void interface_fluxes(face_work *work, const face_row *row, const int *faces, int count,
                      double *flux);

/* The flux of a nonlinear scalar law through a face at which it jumps. */
double scalar_interface_flux(face_work *work, const face_row *row, int face);

/* Limits the fluxes that could make a cell inadmissible, and counts them. */
void guard_fluxes(face_work *work, const face_row *row, double *flux);

/* Fills in the tracers' fluxes, once that of the density is final. */
void carry_tracers(face_work *work, const face_row *row, double *flux);

/* Gives MHD's normal field and psi the fluxes that carry div B away. */
void clean_fluxes(const face_work *work, const face_row *row, double *flux);
/* Adds Powell's term, times `factor`, to the states that the guard tries for one side's cells. */
void allow_for_divergence(const face_row *row, int side, double factor, double *state);

/* `count` columns of a place, from the one that is `by` along. */
static inline place shifted_place(place where, int by, int count) {
    where.x += by;
    where.flip_x = where.flip_x ? where.flip_x + by : NULL;
    where.count = padded(count);
    return where;
}

/* The same faces, as departures from the equilibrium if there is one. */
static inline face_row departures_of(const model *m, const face_row *whole) {
    face_row row = *whole;
    row.to_whole = m->has_equilibrium ? -to_departure(m) : 0;
    for (int k = 0; k < LINE; k++)
        row.cell[k] -= row.to_whole;
    return row;
}

/* The equilibrium's flux between two cells of such a row. */
static inline double steady_flux(const face_row *row, ptrdiff_t at) {
    const double *left = row->cell[LEFT] + row->to_flux + at,
                 *right = row->cell[RIGHT] + row->to_flux + at;
    return ((left[row->to_whole] - *left) + (right[row->to_whole] - *right)) / 2;
}

/* Calls function(n, ...) with n a constant for small systems, so that its loops unroll. */
#define WITH_VARIABLES(n, function, ...)                                                           \
    ((n) == 1   ? function(1, __VA_ARGS__)                                                         \
     : (n) == 2 ? function(2, __VA_ARGS__)                                                         \
     : (n) == 3 ? function(3, __VA_ARGS__)                                                         \
     : (n) == 4 ? function(4, __VA_ARGS__)                                                         \
     : (n) == 5 ? function(5, __VA_ARGS__)                                                         \
     : (n) == 9 ? function(9, __VA_ARGS__)                                                         \
                : function(n, __VA_ARGS__))

/* The lanes of the vector at i that are among the first `count`. */
INLINE unsigned lanes_below(int count, ptrdiff_t i) {
    return count - i >= LANES ? ALL_LANES : count > i ? (1U << (count - i)) - 1 : 0;
}

#endif
