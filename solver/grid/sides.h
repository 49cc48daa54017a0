/* Sides whose ghost cells follow from the cells inside by a rule: prescribed and no-slip ones,
 * those with stretches, and outflows and walls that have a balance to keep. A line is the cells in
 * from one face of the side, and lines are numbered along it, the earlier direction first. */
#ifndef CWENO_SIDES_H
#define CWENO_SIDES_H

#include "grid/ground.h"

enum { SIDE_BATCH = MATRIX_CELLS, GRID_SIDES = 2 * CWENO_MAX_DIMENSIONS };

static inline const char *side_name(int side) {
    return (const char *const[]){
        "left", "right", "bottom", "top", "back", "front"}[side % GRID_SIDES];
}

int side_lines(const model *m, int side);
/* Of the nearest line, for a cell that is beside the side's end. */
int side_line_of(const model *m, int side, grid_cell cell);
/* The cell of a line that is `depth` cells in. */
grid_cell side_cell(const model *m, int side, int line, int depth);

typedef struct {
    cweno_boundary_type type;
    sampler sampler; /* of an inflow, a prescribed or a no-slip stretch */
    sampling sampling;
    bool has_temperature; /* of a no-slip one */
    int lines;            /* at whose centres its condition holds */
    double true_lines;    /* the length or area on which it does */
} stretch;

typedef struct side_rules {
    const model *model;
    cweno_side side;
    bool is_ruled; /* if not, the domain makes the ghost cells itself */
    int ghost;
    stretch *stretches; /* the last is an outflow that takes what is left */
    int count;
    unsigned char *stretch_of; /* by line */
    /* Where an outflow or a wall starts in balance with the source: [line][cell][variable], with
     * that state continued over the ghost cells and then as many of its own. Elsewhere NaN, and
     * NULL if there is no such line. */
    double *balanced;
    double *fall; /* by line: of the bottom from cell to cell past an outflow; or NULL */
} side_rules;

/* Lines that are worked on together, as blocks. */
typedef struct {
    int count, lines[SIDE_BATCH];
    double time;
    double *inner[MAX_GHOST]; /* inward from the side */
    double *ghost[MAX_GHOST]; /* outward */
    double *flux;             /* through the side, where it is prescribed; elsewhere NaN */
    int fields_needed;        /* if a prescribed stretch gives fewer; else left as it is */

    evaluator evaluator;
    ground_reader ground;
    double *coordinates, *given, *edge, *state, *reference[3], *fields[2], *wall;
} side_work;

/* `rules` starts zeroed and must not move. Release it after a failure too. */
bool side_rules_create(side_rules *rules, const model *m, cweno_side side, int ghost, arena *memory,
                       cweno_error *error);
void side_rules_release(side_rules *rules);
void side_work_init(side_work *work, const ground *g, arena *memory);

cweno_boundary_type side_type_at(const side_rules *rules, int line);

/* Fills the ghost cells and the flux from the inner cells. */
void side_apply(side_rules *rules, side_work *work);

/* The batch's points at a distance outside the side, in half cells. */
points side_points(const side_rules *rules, side_work *work, int half_cells);
static inline double side_inward(const side_rules *rules) { return rules->side % 2 ? -1 : 1; }

/* In no_slip.c: creates such a stretch, and does the same as side_apply for its lines. */
bool no_slip_create(stretch *own, const side_rules *rules, const cweno_field_list *given,
                    arena *memory, cweno_error *error);
void hold_without_slip(const side_rules *rules, stretch *own, const bool *applies, side_work *work);

/* In prescribed.c: the same for a prescribed stretch. With diffusion, the outermost ghost cell,
 * which no face reaches, holds the state that diffusion meets on the side. */
void prescribe(const side_rules *rules, stretch *own, const bool *applies, side_work *work);

/* In balanced_sides.c: finds rules->balanced and rules->fall. */
bool find_balanced_lines(side_rules *rules, side_work *work, arena *memory, cweno_error *error);

#endif
