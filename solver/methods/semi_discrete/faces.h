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
    place face, beside[2];
} face_row;

/* What all stages of a step share. */
typedef struct {
    double scale[CWENO_MAX_VARIABLES];
    double top_speed[CWENO_MAX_DIMENSIONS], any_speed;
    bool guarded;
    /* Twice the stage's step over the cell size, divided by the direction's share of the Courant
     * number. */
    double guard_ratio[CWENO_MAX_DIMENSIONS];
    const double *range; /* that a scalar keeps; or NULL */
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
} face_work;

/* Each of these is built for every instruction set. */
#define face_fluxes ISA_NAME(face_fluxes)
#define find_materials ISA_NAME(find_materials)
#define rough_fluxes ISA_NAME(rough_fluxes)
#define interface_fluxes ISA_NAME(interface_fluxes)
#define guard_fluxes ISA_NAME(guard_fluxes)

/* Fills a block with the flux of every face. */
void face_fluxes(face_work *work, const face_row *row, double *flux);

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

/* Calls function(n, ...) with n a constant for small systems, so that its loops unroll. */
#define WITH_VARIABLES(n, function, ...)                                                           \
    ((n) == 1   ? function(1, __VA_ARGS__)                                                         \
     : (n) == 2 ? function(2, __VA_ARGS__)                                                         \
     : (n) == 3 ? function(3, __VA_ARGS__)                                                         \
     : (n) == 4 ? function(4, __VA_ARGS__)                                                         \
                : function(n, __VA_ARGS__))

/* The lanes of the vector at i that are among the first `count`. */
INLINE unsigned lanes_below(int count, ptrdiff_t i) {
    return count - i >= LANES ? ALL_LANES : count > i ? (1U << (count - i)) - 1 : 0;
}

#endif
