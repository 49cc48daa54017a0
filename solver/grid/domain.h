/* A state and all that lies around it. This is the one place that knows about boundaries and
 * neighbouring ranks: the rest of the solver loads rows that reach `ghost` cells past any side.
 * Ghost cells are made as a row is loaded; only those that are not copies of the state's own, from
 * an inflow, a rule or a neighbour, are stored. */
#ifndef CWENO_DOMAIN_H
#define CWENO_DOMAIN_H

#include "grid/inflow.h"
#include "grid/sides.h"

/* Rows are numbered over the whole grid, as cell_of has it, not within a strip. */
typedef struct {
    int first_column, columns, first_row, rows;
} tile;

/* What a partition knows of the sides, which all its domains share. */
typedef struct {
    inflow inflows[GRID_SIDES];
    side_rules rules[GRID_SIDES];
    side_work work;
} side_set;

/* The stored ghost cells of a side, [row][variable][column]. They also lie beside those of the
 * later directions' sides. */
typedef struct {
    box cells;
    double *values; /* NULL if none are stored */
} ghost_layer;

typedef struct {
    const model *model;
    const cweno_team *team; /* NULL for a lone process */
    side_set *sides;
    tile own;
    box held; /* the same cells */
    ptrdiff_t variable_stride;
    int ghost;
    bool holds_centres; /* which an inflow then gives too */
    const double *state;
    double time, spacing, lag;

    int neighbour[2]; /* the ranks below and above in the last direction, or -1 */
    ghost_layer outside[GRID_SIDES];
    double *side_flux[GRID_SIDES]; /* of a ruled side: [line][variable] */
    int shortfall;                 /* as in EXTREME_SHORTFALL */
    double *outgoing;
    bool inflow_filled;
    double inflow_range[2]; /* of the first variable, in this strip, since the last change */
    struct ghost_column {
        int column;
        bool mirrored;
    } ghosts[2][MAX_GHOST];
} domain;

/* Its state is set afterwards. That may have `spare_planes` between one variable and the next,
 * and such a state may be overwritten while it is read, so it stores periodic ghost planes. */
void domain_init(domain *d, const model *m, int ghost, const cweno_team *team, side_set *sides,
                 int spare_planes, arena *memory);

/* The direction along which ranks share a grid. */
static inline int strip_direction(const model *m) { return m->dims == 3 ? 2 : 1; }

/* Brings the stored ghost cells up to date with the state, at its time. Collective in a team. */
void domain_refresh(domain *d, double time);

/* The same for a stage of a step, whose state is behind the true one by `lag` times its second
 * difference over `spacing` in time. */
void domain_refresh_stage(domain *d, double time, double spacing, double lag);

/* `count` cells along x. */
void domain_load_from(const domain *d, grid_cell first, int count, double *block);
static inline void domain_load(const domain *d, int row, int first, int count, double *block) {
    domain_load_from(d, cell_of(d->model, first, row), count, block);
}

/* The first variable of the nearest cell of `state`, which has the shape of the domain's own. */
const double *domain_near(const domain *d, const double *state, int row, int column);

/* A variable's row inside the grid, this strip's or a neighbour's. */
const double *domain_row_of(const domain *d, grid_cell cell, int variable);
static inline const double *domain_row(const domain *d, int row, int variable) {
    return domain_row_of(d, cell_of(d->model, 0, row), variable);
}

/* The first variable of a cell of this strip in such a state. */
static inline ptrdiff_t domain_offset(const domain *d, grid_cell cell) {
    return (ptrdiff_t)(row_of(d->model, cell) - d->own.first_row) * d->own.columns + cell.at[0];
}

/* Copies a block into `state`, which has the shape of the domain's own. */
void domain_store(const domain *d, double *state, int row, int first, int count,
                  const double *block);

/* In 1D or 2D, copy a tile's first row, or its first column, over the rest of it in such a state.
 */
void domain_repeat_row(const domain *d, double *state, tile cells);
void domain_repeat_column(const domain *d, double *state, tile cells);

/* The flux that a side prescribes through the face of one line, by variable; or NULL. */
const double *domain_side_flux(const domain *d, cweno_side side, int line);

/* A side's stored ghost cells that belong to this strip; none if they only repeat cells inside. */
box domain_outside_cells(const domain *d, cweno_side side);

/* In doubles, with any spare planes. */
size_t domain_state_size(const domain *d);

/* ---- For ghost_cells.c ---- */

/* The index, of the state or of a ghost layer, that holds the values of any index. */
int domain_stored_index(const domain *d, int direction, int index, bool *mirrored);

/* The first variable of a stored cell, and the way from one variable to the next. */
typedef struct {
    double *first;
    ptrdiff_t stride;
} stored_cell;

/* Both are for a cell that is stored as it is named. */
stored_cell domain_stored(const domain *d, grid_cell cell);
double *domain_value(const domain *d, grid_cell cell, int variable);

#endif
