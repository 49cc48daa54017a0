#include "grid/ground.h"

#include "base/error.h"
#include "grid/axis.h"
#include "grid/sides.h"

#include <math.h>
#include <string.h>

enum { PADDING = 2 * ROW_UNIT };

bool ground_create(ground *g, const model *m, const side_rules *sides, cweno_error *error) {
    g->model = m;
    g->sides = sides;
    if (!m->has_solids && !m->has_bottom && !m->has_friction && !m->has_equilibrium)
        return true;
    g->rows = GROUND_EQUILIBRIUM + (m->has_equilibrium ? m->variables : 0);
    if (m->has_equilibrium) {
        if (!sampler_create(&g->equilibrium, m, &m->problem->equilibrium, CWENO_PART_EQUILIBRIUM,
                            error))
            return false;
        if (g->equilibrium.slots & 1U << EXPR_T)
            return error_invalid(error, CWENO_PART_EQUILIBRIUM, -1,
                                 "an equilibrium is steady, so it may not depend on time");
    }
    expr_node nodes[] = {
        [GROUND_SOLID] = m->solid, [GROUND_BOTTOM] = m->bottom, [GROUND_FRICTION] = m->friction};
    for (int k = 0; k < GROUND_EQUILIBRIUM; k++)
        nodes[k] = nodes[k] == EXPR_NONE ? expr_constant(m->graph, 0) : nodes[k];
    g->program = expr_compile(m->graph, nodes, GROUND_EQUILIBRIUM, 0, m->isa);
    return g->program || error_no_memory(error);
}

void ground_release(ground *g) {
    expr_program_destroy(g->program);
    sampler_release(&g->equilibrium);
}

void ground_reader_init(ground_reader *r, const ground *g, arena *memory) {
    *r = (ground_reader){.ground = g};
    if (!g->program)
        return;
    if (g->model->has_equilibrium)
        sampling_init(&r->equilibrium, &g->equilibrium, memory);
    r->workspace = arena_doubles(memory, expr_workspace_size(g->program));
    r->coordinates = arena_block(memory, AXES);
    r->inside = arena_block(memory, g->rows);
    r->block = arena_block(memory, g->rows);
}

static void sample_into(ground_reader *r, const points *at, double *block) {
    const model *m = r->ground->model;
    double *const rows[] = {block, block + ROW, block + (ptrdiff_t)2 * ROW};
    run_at_points(r->ground->program, at, block, GROUND_EQUILIBRIUM, r->workspace);
    for (int i = 0; i < at->count; i++)
        rows[GROUND_SOLID][i] = rows[GROUND_SOLID][i] != 0;
    for (int i = 0; i < at->count && m->has_friction; i++) {
        const double given = rows[GROUND_FRICTION][i];
        const double squared = given < 0 ? NAN : given * given;
        rows[GROUND_FRICTION][i] =
            m->constants.constant * (m->problem->equation.chezy ? 1 / squared : squared);
    }
    if (m->has_equilibrium)
        sample_points(&r->equilibrium, at, block + (ptrdiff_t)GROUND_EQUILIBRIUM * ROW);
}

const double *ground_sample(ground_reader *r, const points *at) {
    sample_into(r, at, r->block);
    return r->block;
}

/* The cell that a ghost cell takes its ground from, and what lies there. */
typedef struct {
    int half_cells[CWENO_MAX_DIMENSIONS];
    double flip[CWENO_MAX_DIMENSIONS];
    double fall; /* of the bottom, from there */
    bool is_wall;
} ground_source;

/* `beyond` lets the ground go on past a side through which something is let in. */
static ground_source source_of(const ground *g, const int *cell, bool beyond) {
    const model *m = g->model;
    ground_source found = {0};
    grid_cell nearest = {{0}};
    for (int d = 0; d < m->dims; d++) {
        const int folded = axis_fold(m, d, centre_of(cell[d]), &found.flip[d]);
        nearest.at[d] = max_int(0, min_int(folded / 2, m->cells[d] - 1));
    }
    for (int d = 0; d < m->dims; d++) {
        found.half_cells[d] = centre_of(nearest.at[d]);
        if (cell[d] >= 0 && cell[d] < m->cells[d])
            continue;
        const int side = 2 * d + (cell[d] > 0), line = side_line_of(m, side, nearest);
        const cweno_boundary_type type = side_type_at(&g->sides[side], line);
        found.is_wall |= type == CWENO_WALL && m->sides[side] == CWENO_STRETCHES;
        if (g->sides[side].fall)
            found.fall +=
                g->sides[side].fall[line] * (cell[d] < 0 ? -cell[d] : cell[d] + 1 - m->cells[d]);
        if (beyond && (type == CWENO_INFLOW || type == CWENO_PRESCRIBED))
            found.half_cells[d] = centre_of(cell[d]);
    }
    return found;
}

static void sample_cells(ground_reader *r, grid_cell first, int count, bool beyond, double *block) {
    const ground *g = r->ground;
    const model *m = g->model;
    ground_source sources[ROW];
    for (int i = 0; i < count; i++) {
        sources[i] = source_of(g, moved(first, 0, i).at, beyond);
        for (int d = 0; d < m->dims; d++) {
            double *at = r->coordinates + (ptrdiff_t)d * ROW + i;
            *at = i && sources[i].half_cells[d] == sources[i - 1].half_cells[d]
                      ? at[-1]
                      : axis_coordinate(m, d, sources[i].half_cells[d]);
        }
    }
    block_pad(r->coordinates, m->dims, count);
    const points at = points_in(r->coordinates, count);
    sample_into(r, &at, block);
    for (int i = 0; i < count; i++) {
        block[i] = sources[i].is_wall ? 1 : block[i];
        block[GROUND_BOTTOM * ROW + i] -= sources[i].fall;
        for (ptrdiff_t c = 0; c < g->rows - GROUND_EQUILIBRIUM; c++)
            for (int d = 0; d < m->dims; d++)
                block[(GROUND_EQUILIBRIUM + c) * ROW + i] *= m->odd[d][c] ? sources[i].flip[d] : 1;
    }
}

static bool is_inside(const model *m, grid_cell cell) {
    bool inside = true;
    for (int d = 0; d < m->dims; d++)
        inside &= cell.at[d] >= 0 && cell.at[d] < m->cells[d];
    return inside;
}

/* Past a side, solids are those of the last cell, and so is anything that has no value there. */
static void sample_row(ground_reader *r, grid_cell first, int count) {
    const model *m = r->ground->model;
    sample_cells(r, first, count, true, r->block);
    if (is_inside(m, first) && is_inside(m, moved(first, 0, count - 1)))
        return;
    sample_cells(r, first, count, false, r->inside);
    for (ptrdiff_t k = 0; k < r->ground->rows; k++)
        for (ptrdiff_t at = k * ROW; at < k * ROW + count; at++)
            if (k == GROUND_SOLID || !isfinite(r->block[at]))
                r->block[at] = r->inside[at];
}

static double *stored_at(const ground *g, int k, grid_cell cell) {
    ptrdiff_t index = 0;
    for (int d = CWENO_MAX_DIMENSIONS - 1; d >= 0; d--)
        index = index * g->cells.count[d] + (cell.at[d] - g->cells.first.at[d]);
    return g->stored[k] + index;
}

const double *ground_load(ground_reader *r, grid_cell first, int count) {
    const ground *g = r->ground;
    if (!g->is_stored)
        sample_row(r, first, count);
    for (int k = 0; k < g->rows && g->is_stored; k++)
        if (g->stored[k])
            memcpy(r->block + (ptrdiff_t)k * ROW, stored_at(g, k, first),
                   (size_t)count * sizeof(double));
    return r->block;
}

static bool check_cell(const ground *g, const double *block, grid_cell cell, cweno_error *error) {
    static const struct {
        cweno_part part;
        const char *fault;
    } rows[] = {[GROUND_BOTTOM] = {CWENO_PART_BOTTOM, "the bottom has no value; if that is outside "
                                                      "the terrain, make it a solid"},
                [GROUND_FRICTION] = {CWENO_PART_FRICTION, "the friction is negative or not finite"},
                [GROUND_EQUILIBRIUM] = {CWENO_PART_EQUILIBRIUM, "the equilibrium is not finite"}};
    const model *m = g->model;
    for (ptrdiff_t k = GROUND_BOTTOM; k < g->rows && block[GROUND_SOLID] == 0; k++) {
        if (isfinite(block[k * ROW]))
            continue;
        const ptrdiff_t which = k < GROUND_EQUILIBRIUM ? k : GROUND_EQUILIBRIUM;
        double position[CWENO_MAX_DIMENSIONS];
        cell_position(m, cell, position);
        error_invalid(error, rows[which].part, -1, "%s", rows[which].fault);
        error_locate(error, 0, position, m->dims);
        return false;
    }
    return true;
}

bool ground_store(ground *g, ground_reader *r, box strip, int ghost, arena *memory,
                  cweno_error *error) {
    const model *m = g->model;
    const bool has[] = {m->has_solids, m->has_bottom, m->has_friction};
    box *cells = &g->cells;
    *cells = strip;
    for (int d = 0; d < m->dims; d++) {
        cells->first.at[d] -= d ? ghost : PADDING;
        cells->count[d] += 2 * (d ? ghost : PADDING);
    }
    for (int k = 0; k < g->rows; k++)
        if (k >= GROUND_EQUILIBRIUM || has[k])
            g->stored[k] = arena_large(memory, (size_t)box_rows(cells) * cells->count[0]);
    if (memory->failed)
        return error_no_memory(error);
    for (int row = 0; row < box_rows(cells) && g->rows; row++)
        for (int column = 0; column < cells->count[0]; column += TILE) {
            const int count = min_int(TILE, cells->count[0] - column);
            const grid_cell first = moved(box_row(cells, row), 0, column);
            sample_row(r, first, count);
            for (int k = 0; k < g->rows; k++)
                if (g->stored[k])
                    memcpy(stored_at(g, k, first), r->block + (ptrdiff_t)k * ROW,
                           (size_t)count * sizeof(double));
            for (int i = 0; i < count; i++)
                if (is_inside(m, moved(first, 0, i)) &&
                    !check_cell(g, r->block + i, moved(first, 0, i), error))
                    return false;
        }
    g->is_stored = true;
    return true;
}
