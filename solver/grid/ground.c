#include "grid/ground.h"

#include "base/error.h"
#include "grid/axis.h"
#include "grid/sides.h"

#include <math.h>
#include <string.h>

enum { X = 0, Y = ROW, T = 2 * ROW, PADDING = 2 * ROW_UNIT };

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
    r->coordinates = arena_block(memory, 3);
    r->inside = arena_block(memory, g->rows);
    r->block = arena_block(memory, g->rows);
}

static void sample_into(ground_reader *r, const points *at, double *block) {
    const model *m = r->ground->model;
    const double *inputs[EXPR_SLOTS] = {[EXPR_X] = at->x, [EXPR_Y] = at->y};
    double *const rows[] = {block, block + ROW, block + (ptrdiff_t)2 * ROW};
    expr_run(r->ground->program, inputs, rows, (size_t)at->count, r->workspace);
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
    int half_cells[2];
    double flip[2];
    double fall; /* of the bottom, from there */
    bool is_wall;
} ground_source;

/* `beyond` lets the ground go on past a side through which something is let in. */
static ground_source source_of(const ground *g, const int cell[2], bool beyond) {
    const model *m = g->model;
    ground_source found = {0};
    int folded[2], nearest[2];
    for (int d = 0; d < 2; d++) {
        folded[d] = axis_fold(m, d, centre_of(cell[d]), &found.flip[d]);
        nearest[d] = max_int(1, min_int(folded[d], 2 * m->cells[d] - 1));
    }
    for (int d = 0; d < 2; d++) {
        found.half_cells[d] = nearest[d];
        if (d >= m->dims || (cell[d] >= 0 && cell[d] < m->cells[d]))
            continue;
        const int side = 2 * d + (cell[d] > 0);
        const cweno_boundary_type type = side_type_at(&g->sides[side], nearest[1 - d] / 2);
        found.is_wall |= type == CWENO_WALL && m->sides[side] == CWENO_STRETCHES;
        if (g->sides[side].fall)
            found.fall += g->sides[side].fall[nearest[1 - d] / 2] *
                          (cell[d] < 0 ? -cell[d] : cell[d] + 1 - m->cells[d]);
        if (beyond && (type == CWENO_INFLOW || type == CWENO_PRESCRIBED))
            found.half_cells[d] = centre_of(cell[d]);
    }
    return found;
}

static void sample_cells(ground_reader *r, int row, int first, int count, bool beyond,
                         double *block) {
    const ground *g = r->ground;
    const model *m = g->model;
    ground_source sources[ROW];
    for (int i = 0; i < count; i++) {
        sources[i] = source_of(g, (int[]){first + i, row}, beyond);
        r->coordinates[X + i] = axis_coordinate(m, 0, sources[i].half_cells[0]);
        r->coordinates[Y + i] = i && sources[i].half_cells[1] == sources[i - 1].half_cells[1]
                                    ? r->coordinates[Y + i - 1]
                                    : axis_coordinate(m, 1, sources[i].half_cells[1]);
    }
    block_pad(r->coordinates, 2, count);
    sample_into(
        r, &(points){padded(count), r->coordinates + X, r->coordinates + Y, r->coordinates + T},
        block);
    for (int i = 0; i < count; i++) {
        block[i] = sources[i].is_wall ? 1 : block[i];
        block[GROUND_BOTTOM * ROW + i] -= sources[i].fall;
        for (ptrdiff_t c = 0; c < g->rows - GROUND_EQUILIBRIUM; c++)
            for (int d = 0; d < m->dims; d++)
                block[(GROUND_EQUILIBRIUM + c) * ROW + i] *= m->odd[d][c] ? sources[i].flip[d] : 1;
    }
}

/* Past a side, solids are those of the last cell, and so is anything that has no value there. */
static void sample_row(ground_reader *r, int row, int first, int count) {
    const model *m = r->ground->model;
    sample_cells(r, row, first, count, true, r->block);
    if (first >= 0 && first + count <= m->cells[0] && row >= 0 && row < m->cells[1])
        return;
    sample_cells(r, row, first, count, false, r->inside);
    for (ptrdiff_t k = 0; k < r->ground->rows; k++)
        for (ptrdiff_t at = k * ROW; at < k * ROW + count; at++)
            if (k == GROUND_SOLID || !isfinite(r->block[at]))
                r->block[at] = r->inside[at];
}

static double *stored_at(const ground *g, int k, int row, int column) {
    return g->stored[k] + (ptrdiff_t)(row - g->first_row) * (g->model->cells[0] + 2 * PADDING) +
           PADDING + column;
}

const double *ground_load(ground_reader *r, int row, int first, int count) {
    const ground *g = r->ground;
    if (!g->is_stored)
        sample_row(r, row, first, count);
    for (int k = 0; k < g->rows && g->is_stored; k++)
        if (g->stored[k])
            memcpy(r->block + (ptrdiff_t)k * ROW, stored_at(g, k, row, first),
                   (size_t)count * sizeof(double));
    return r->block;
}

static bool check_cell(const ground *g, const double *block, int row, int column,
                       cweno_error *error) {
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
        const double position[] = {axis_coordinate(m, 0, centre_of(column)),
                                   axis_coordinate(m, 1, centre_of(row))};
        error_invalid(error, rows[which].part, -1, "%s", rows[which].fault);
        error_locate(error, 0, position, m->dims);
        return false;
    }
    return true;
}

bool ground_store(ground *g, ground_reader *r, int first_row, int rows, arena *memory,
                  cweno_error *error) {
    const model *m = g->model;
    const int reach = m->dims == 2 ? MAX_GHOST : 0, end = m->cells[0] + PADDING;
    const bool has[] = {m->has_solids, m->has_bottom, m->has_friction};
    g->first_row = first_row - reach;
    for (int k = 0; k < g->rows; k++)
        if (k >= GROUND_EQUILIBRIUM || has[k])
            g->stored[k] = arena_large(memory, (size_t)(rows + 2 * reach) * (end + PADDING));
    if (memory->failed)
        return error_no_memory(error);
    for (int row = g->first_row; row < first_row + rows + reach && g->rows; row++)
        for (int first = -PADDING; first < end; first += TILE) {
            const int count = min_int(TILE, end - first);
            sample_row(r, row, first, count);
            for (int k = 0; k < g->rows; k++)
                if (g->stored[k])
                    memcpy(stored_at(g, k, row, first), r->block + (ptrdiff_t)k * ROW,
                           (size_t)count * sizeof(double));
            for (int i = max_int(0, -first); i < count && first + i < m->cells[0]; i++)
                if (row >= 0 && row < m->cells[1] &&
                    !check_cell(g, r->block + i, row, first + i, error))
                    return false;
        }
    g->is_stored = true;
    return true;
}
