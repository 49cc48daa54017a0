/* A state and all that lies around it. This is the one place that knows about boundaries and
 * neighbouring ranks: the rest of the solver loads rows that reach `ghost` cells past any side.
 * Ghost cells are made as a row is loaded; only those that are not copies of the state's own, from
 * an inflow, a rule or a neighbour, are stored. */
#ifndef CWENO_DOMAIN_H
#define CWENO_DOMAIN_H

#include "grid/inflow.h"
#include "grid/sides.h"

/* Rows are numbered over the whole grid, not within a strip. */
typedef struct {
    int first_column, columns, first_row, rows;
} tile;

/* What a partition knows of the sides, which all its domains share. */
typedef struct {
    inflow inflows[4];
    side_rules rules[4];
    side_work work;
} side_set;

typedef struct {
    const model *model;
    const cweno_team *team; /* NULL for a lone process */
    side_set *sides;
    tile own;
    int ghost;
    bool holds_centres; /* which an inflow then gives too */
    const double *state;
    double time, spacing, lag;

    int neighbour[2];     /* the ranks below and above, or -1 */
    double *halo[2];      /* the rows below and above: [row][variable][column] */
    double *margin[2];    /* left and right, beside halo rows too: [row][variable][ghost] */
    double *side_flux[4]; /* of a ruled side: [line][variable] */
    int shortfall;        /* as in EXTREME_SHORTFALL */
    double *outgoing;
    bool inflow_filled;
    double inflow_range[2]; /* of the first variable, in this strip, since the last change */
    struct ghost_column {
        int column;
        bool mirrored;
    } ghosts[2][MAX_GHOST];
} domain;

void domain_init(domain *d, const model *m, int ghost, const cweno_team *team, side_set *sides,
                 const double *state, arena *memory);

/* Brings the stored ghost cells up to date with the state, at its time. Collective in a team. */
void domain_refresh(domain *d, double time);

/* The same for a stage of a step, whose state is behind the true one by `lag` times its second
 * difference over `spacing` in time. */
void domain_refresh_stage(domain *d, double time, double spacing, double lag);

void domain_load(const domain *d, int row, int first, int count, double *block);

/* The first variable of the nearest cell of `state`, which has the shape of the domain's own. */
const double *domain_near(const domain *d, const double *state, int row, int column);

/* A variable's row inside the grid, this strip's or a neighbour's. */
const double *domain_row(const domain *d, int row, int variable);

/* Copies a block into `state`, which has the shape of the domain's own. */
void domain_store(const domain *d, double *state, int row, int first, int count,
                  const double *block);

/* Copy a tile's first row, or its first column, over the rest of it in such a state. */
void domain_repeat_row(const domain *d, double *state, tile cells);
void domain_repeat_column(const domain *d, double *state, tile cells);

/* The flux that a side prescribes through the face of one line, by variable; or NULL. */
const double *domain_side_flux(const domain *d, cweno_side side, int line);

/* A side's stored ghost cells that belong to this strip; none if they only repeat cells inside. */
tile domain_outside_cells(const domain *d, cweno_side side);

size_t domain_state_size(const domain *d);

#endif
