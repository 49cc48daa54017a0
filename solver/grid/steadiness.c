/* The balance is taken over small boxes rather than at points, so that a jump counts too. */
#include "grid/steadiness.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

enum { BOXES = 256, DIMS = CWENO_MAX_DIMENSIONS };

static int boxes_along(const model *m, int d) {
    return d >= m->dims ? 1 : d > 0 && m->dims == 3 ? BOXES / 4 : BOXES;
}

typedef struct {
    double residual[CWENO_MAX_VARIABLES], terms[CWENO_MAX_VARIABLES], noise[CWENO_MAX_VARIABLES];
    double worst[CWENO_MAX_VARIABLES], at[CWENO_MAX_VARIABLES][DIMS];
    /* By direction: each variable's largest size, and that on a wall. */
    double largest[DIMS][CWENO_MAX_VARIABLES], on_walls[DIMS][CWENO_MAX_VARIABLES];
    /* The flux out through the two sides together, and its size. */
    double through_sides[DIMS][CWENO_MAX_VARIABLES], on_sides[DIMS][CWENO_MAX_VARIABLES];
} balance;

/* The equilibrium at a row of boxes' centres, moved by half boxes. Returns the ground. */
static const double *sample_boxes(worker *w, grid_cell row, grid_cell away, place *where) {
    const model *m = w->evaluator.model;
    const cweno_grid *grid = &m->problem->grid;
    double *rows = w->blocks[3];
    const double inside = 1 - 1e-9;
    for (int d = 0; d < m->dims; d++)
        for (int i = 0; i < BOXES; i++)
            rows[d * ROW + i] =
                grid->low[d] + (grid->high[d] - grid->low[d]) *
                                   ((d ? row.at[d] : i) + 0.5 + inside * away.at[d] / 2) /
                                   boxes_along(m, d);
    const points at = points_in(rows, BOXES);
    *where = (place){.count = BOXES, .x = at.x, .y = at.y[0], .z = at.z[0]};
    return ground_sample(&w->ground, &at);
}

/* In curved geometry the walls of a box push back with the pressure, which is the part of the flux
 * of momentum that is not carried. */
static double wall_push(const model *m, const double *u, const double *flux, int variable) {
    const cweno_equation_type type = m->problem->equation.type;
    if (variable != 1 || (type != CWENO_EULER && type != CWENO_SHALLOW_WATER))
        return 0;
    return flux[ROW] - (u[0] > 0 ? u[ROW] * u[ROW] / u[0] : 0);
}

/* Of the boxes' faces that are `away` along d. The ground `g` and `flux` are theirs. */
static void add_faces(const model *m, grid_cell row, int d, int away, const bool *is_solid,
                      const double *g, const double *flux, balance *sum) {
    const double *u = g + (ptrdiff_t)GROUND_EQUILIBRIUM * ROW;
    for (int i = 0; i < BOXES; i++) {
        const bool on_side = (d ? row.at[d] : i) == (away < 0 ? 0 : boxes_along(m, d) - 1);
        const bool on_wall =
            is_solid[i] != (g[i] != 0) ||
            (on_side && !is_solid[i] && m->sides[2 * d + (away > 0)] == CWENO_WALL);
        for (ptrdiff_t c = 0; c < m->variables; c++) {
            const double size = fabs(u[c * ROW + i]);
            sum->largest[d][c] = fmax(sum->largest[d][c], size);
            sum->on_walls[d][c] = fmax(sum->on_walls[d][c], on_wall ? size : 0);
            sum->through_sides[d][c] += on_side ? away * flux[c * ROW + i] : 0;
            sum->on_sides[d][c] += on_side ? fabs(flux[c * ROW + i]) : 0;
        }
    }
}

static bool check_faces(const model *m, const balance *sum, cweno_error *error) {
    for (int d = 0; d < m->dims; d++)
        for (int c = 0; c < m->variables; c++) {
            const char *name = cweno_field_name(m->problem, c);
            if (m->odd[d][c] && sum->on_walls[d][c] > 1e-3 * sum->largest[d][c])
                return error_invalid(error, CWENO_PART_EQUILIBRIUM, -1,
                                     "this state is not steady: it flows into a wall or a solid, "
                                     "where %s is %.3g. Give the state at rest, and keep the flow "
                                     "in the initial data",
                                     name, sum->on_walls[d][c]);
            if (m->sides[(ptrdiff_t)2 * d] == CWENO_PERIODIC &&
                fabs(sum->through_sides[d][c]) >
                    4e-3 * sum->on_sides[d][c] +
                        1e-6 * sum->terms[c] *
                            (m->problem->grid.high[d] - m->problem->grid.low[d]) /
                            boxes_along(m, d))
                return error_invalid(error, CWENO_PART_EQUILIBRIUM, -1,
                                     "this state is not steady: the flux of %s differs between the "
                                     "periodic sides",
                                     name);
        }
    return true;
}

static void add_row(worker *w, grid_cell row, balance *sum) {
    const model *m = w->evaluator.model;
    const cweno_grid *grid = &m->problem->grid;
    double *residual = w->blocks[0], *terms = w->blocks[1], *rate = w->blocks[DIMS];
    double solid[BOXES] = {0};
    bool is_solid[BOXES];
    place where = {.x = w->columns[0].x};
    for (int k = 0; k <= 2 * m->dims; k++) {
        const int d = k ? (k - 1) / 2 : 0, away = k ? 2 * ((k - 1) % 2) - 1 : 0;
        const double *g = sample_boxes(w, row, moved((grid_cell){{0}}, d, away), &where);
        const double *u = g + (ptrdiff_t)GROUND_EQUILIBRIUM * ROW;
        const double per_box = boxes_along(m, d) / (grid->high[d] - grid->low[d]);
        evaluate_flux(&w->evaluator, u, &where, d, rate);
        for (int i = 0; i < BOXES && k == 0; i++)
            is_solid[i] = g[i] != 0;
        if (k > 0)
            add_faces(m, row, d, away, is_solid, g, rate, sum);
        if (k == 0 && m->source)
            evaluate_source(&w->evaluator, u, &where, residual);
        for (int c = 0; c < m->variables; c++)
            for (int i = 0; i < BOXES; i++) {
                const ptrdiff_t at = (ptrdiff_t)c * ROW + i;
                solid[i] += g[i];
                if (k == 0) {
                    const double spreading = m->radial_power
                                                 ? m->radial_power / where.x[i] *
                                                       (rate[at] - wall_push(m, u + i, rate + i, c))
                                                 : 0;
                    residual[at] = m->source ? residual[at] : 0;
                    terms[at] = fabs(residual[at]) + fabs(spreading);
                    residual[at] -= spreading;
                } else if (away < 0) {
                    w->evaluator.source[at] = rate[at];
                } else {
                    const double slope = (rate[at] - w->evaluator.source[at]) * per_box;
                    residual[at] -= slope;
                    terms[at] += fabs(slope);
                    sum->noise[c] += solid[i] ? 0 : 1e-11 * fabs(rate[at]) * per_box;
                }
            }
    }
    for (int c = 0; c < m->variables; c++)
        for (int i = 0; i < BOXES; i++) {
            const double size = fabs(residual[c * ROW + i]);
            if (solid[i] || !isfinite(size))
                continue;
            sum->residual[c] += size;
            sum->terms[c] += terms[c * ROW + i];
            if (size > sum->worst[c]) {
                sum->worst[c] = size;
                sum->at[c][0] = where.x[i];
                sum->at[c][1] = where.y;
                sum->at[c][2] = where.z;
            }
        }
}

bool check_steadiness(worker *w, cweno_error *error) {
    const model *m = w->evaluator.model;
    balance sum = {0};
    const box boxes = {.count = {BOXES, boxes_along(m, 1), boxes_along(m, 2)}};
    for (int row = 0; row < box_rows(&boxes); row++)
        add_row(w, box_row(&boxes, row), &sum);
    for (int c = 0; c < m->variables; c++) {
        if (!(sum.residual[c] > 4e-3 * sum.terms[c] + sum.noise[c]))
            continue;
        error_invalid(
            error, CWENO_PART_EQUILIBRIUM, -1,
            "this state is not steady: the source and the fluxes of %s are out of balance "
            "by %.2g%% of their size, and change it at a rate of up to %.3g",
            cweno_field_name(m->problem, c), 100 * sum.residual[c] / sum.terms[c], sum.worst[c]);
        error_locate(error, 0, sum.at[c], m->dims);
        return false;
    }
    return check_faces(m, &sum, error);
}
