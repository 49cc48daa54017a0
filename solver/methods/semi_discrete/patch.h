/* A brick and the cells around it as dense arrays, from which diffusion takes its derivatives in
 * any direction. Solid cells hold NaN. */
#ifndef CWENO_PATCH_H
#define CWENO_PATCH_H

#include "methods/semi_discrete/faces.h"

/* A face reaches 4 cells, and a patch that passes a side goes on to the last ghost cell. */
enum { PATCH_HALO = 8 };

typedef struct {
    worker *worker;
    const model *model;
    const domain *domain;
    box cells, held; /* the brick; with those around it */
    ptrdiff_t stride[CWENO_MAX_DIMENSIONS], size;
    ptrdiff_t lead; /* before the first cell, so that the brick's own are aligned */
    /* Arrays of `size`, by variable or by operand. `mirrored` has, for each direction, the operands
     * of a cell's image in a solid. `flux` is through a cell's lower face. */
    double *state, *operands, *mirrored, *flux;
    double *block, *results[2], *gradients, *x;
    column_storage columns;
} patch;

static inline ptrdiff_t patch_offset(const patch *p, grid_cell cell) {
    ptrdiff_t offset = p->lead;
    for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++)
        offset += (cell.at[d] - p->held.first.at[d]) * p->stride[d];
    return offset;
}

/* The type of side on which the line through a cell ends. The cell may lie beside the grid. */
static inline cweno_boundary_type patch_side_type(const patch *p, int side, grid_cell cell) {
    const model *m = p->model;
    bool mirrored = false;
    if (m->sides[side] != CWENO_STRETCHES)
        return m->sides[side];
    for (int d = 0; d < m->dims; d++)
        cell.at[d] = fold_cell(m, d, cell.at[d], &mirrored);
    return side_type_at(&p->domain->sides->rules[side], side_line_of(m, side, cell));
}

#define patch_load ISA_NAME(patch_load)
#define patch_faces ISA_NAME(patch_faces)
#define patch_beside ISA_NAME(patch_beside)

/* Of the domain's state, or of the equilibrium. */
void patch_load(patch *p, const domain *d, box cells, bool is_equilibrium);

/* Fills p->block and p->gradients with the values on the lower faces of a row of cells. A plain
 * mean for the state is sure to be admissible. */
void patch_faces(patch *p, int direction, grid_cell first, int count, bool plain);

/* Fills p->block with the cells below (0) or above (1) those faces. */
void patch_beside(patch *p, int direction, grid_cell first, int count, int side);

/* A correction, but no larger than `bound`, and none if a solid has made it NaN. */
INLINE vec bounded(vec correction, vec bound) {
    return choose(finite_lanes(correction), vmax(-bound, vmin(bound, correction)), splat(0));
}

#endif
