#include "grid/sides.h"

#include "base/error.h"
#include "grid/axis.h"

#include <math.h>
#include <string.h>

/* The two directions along a side, one of which the grid may lack. */
static int first_along(int side) { return side / 2 == 0 ? 1 : 0; }
static int second_along(int side) { return side / 2 == 2 ? 1 : 2; }

int side_lines(const model *m, int side) {
    return m->cells[first_along(side)] * m->cells[second_along(side)];
}

int side_line_of(const model *m, int side, grid_cell cell) {
    for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++)
        cell.at[d] = max_int(0, min_int(cell.at[d], m->cells[d] - 1));
    return cell.at[second_along(side)] * m->cells[first_along(side)] + cell.at[first_along(side)];
}

grid_cell side_cell(const model *m, int side, int line, int depth) {
    grid_cell cell;
    cell.at[side / 2] = side % 2 ? m->cells[side / 2] - 1 - depth : depth;
    cell.at[first_along(side)] = line % m->cells[first_along(side)];
    cell.at[second_along(side)] = line / m->cells[first_along(side)];
    return cell;
}

void side_work_init(side_work *work, const ground *g, arena *memory) {
    const model *m = g->model;
    evaluator_init(&work->evaluator, m, memory);
    ground_reader_init(&work->ground, g, memory);
    double **const blocks[] = {&work->flux,         &work->edge,         &work->state,
                               &work->reference[0], &work->reference[1], &work->reference[2],
                               &work->given,        &work->fields[0],    &work->fields[1]};
    for (size_t k = 0; k < sizeof blocks / sizeof *blocks; k++)
        *blocks[k] = arena_block(memory, m->fields);
    for (int k = 0; k < MAX_GHOST; k++) {
        work->inner[k] = arena_block(memory, m->variables);
        work->ghost[k] = arena_block(memory, m->variables);
    }
    work->coordinates = arena_block(memory, AXES);
    work->wall = arena_block(memory, CWENO_MAX_DIMENSIONS + 1);
}

/* A point on the side is a hair inside it, where the ground is that of the domain. */
static void place_line(const side_rules *rules, int line, int half_cells, double *coordinates) {
    const model *m = rules->model;
    const ptrdiff_t normal = rules->side / 2;
    const int across = rules->side % 2 ? 2 * m->cells[normal] + half_cells : -half_cells;
    const double hair = half_cells ? 0 : 1e-9 * side_inward(rules) * m->length[normal];
    const grid_cell cell = side_cell(m, rules->side, line, 0);
    for (ptrdiff_t d = 0; d < CWENO_MAX_DIMENSIONS; d++)
        coordinates[d * ROW] =
            axis_coordinate(m, (int)d, d == normal ? across : centre_of(cell.at[d]));
    coordinates[normal * ROW] += hair;
}

points side_points(const side_rules *rules, side_work *work, int half_cells) {
    double *rows = work->coordinates;
    for (int i = 0; i < work->count; i++) {
        place_line(rules, work->lines[i], half_cells, rows + i);
        rows[TIME_AXIS * ROW + i] = work->time;
    }
    block_pad(rows, AXES, work->count);
    return points_in(rows, work->count);
}

/* Points spread over the face in which a line ends. The middle one is its centre. */
static int spread_over_face(const side_rules *rules, int line, double *rows) {
    const model *m = rules->model;
    const cweno_grid *grid = &m->problem->grid;
    const ptrdiff_t normal = rules->side / 2;
    const int parts = m->dims == 3 ? 15 : 63, count = m->dims == 3 ? parts * parts : parts;
    const grid_cell cell = side_cell(m, rules->side, line, 0);
    for (int i = 0; i < count; i++) {
        /* A condition may name the side itself, as y <= 0 does. */
        rows[normal * ROW + i] = rules->side % 2 ? grid->high[normal] : grid->low[normal];
        for (int k = 0, middle = parts / 2; k + 1 < m->dims; k++) {
            const int d = k ? second_along(rules->side) : first_along(rules->side);
            const int part = k ? i / parts : i % parts;
            rows[d * ROW + i] = axis_coordinate(m, d, centre_of(cell.at[d])) +
                                m->length[d] * (part - middle) / parts;
        }
    }
    return count;
}

/* Gives stretch k the lines that no earlier one has, and where its condition holds. */
static bool claim_lines(side_rules *rules, int k, const char *where, arena *memory,
                        cweno_error *error) {
    const model *m = rules->model;
    const expr_node node = model_parse_fixed(m, where ? where : "1", CWENO_PART_BOUNDARY, error);
    if (node == EXPR_NONE)
        return false;
    expr_program *program = expr_compile(m->graph, &node, 1, 0, m->isa);
    double *workspace = program ? arena_doubles(memory, expr_workspace_size(program)) : NULL;
    double *rows = arena_block(memory, AXES), *holds = arena_block(memory, 1);
    for (int line = 0; line < side_lines(m, rules->side) && workspace && holds; line++) {
        const int count = spread_over_face(rules, line, rows);
        const points at = points_in(rows, count);
        run_at_points(program, &at, holds, 1, workspace);
        for (int i = 0; i < count; i++)
            rules->stretches[k].true_lines += fabs(holds[i]) > 0 ? 1.0 / count : 0;
        if (!(fabs(holds[count / 2]) > 0))
            continue;
        rules->stretches[k].lines++;
        if (rules->stretch_of[line] > k)
            rules->stretch_of[line] = (unsigned char)k;
    }
    expr_program_destroy(program);
    return (workspace && holds) || error_no_memory(error);
}

static bool create_stretch(stretch *own, const side_rules *rules, const cweno_boundary *given,
                           arena *memory, cweno_error *error) {
    const model *m = rules->model;
    own->type = given->type;
    if (own->type == CWENO_NO_SLIP)
        return no_slip_create(own, rules, &given->state, memory, error);
    if (own->type != CWENO_INFLOW && own->type != CWENO_PRESCRIBED)
        return true;
    if (!(own->type == CWENO_INFLOW
              ? sampler_create(&own->sampler, m, &given->state, CWENO_PART_BOUNDARY, error)
              : sampler_create_fields(&own->sampler, m, &given->state, error)))
        return false;
    for (int k = 0; k < own->sampler.count; k++) {
        const int field = own->sampler.fields[k];
        if (m->has_bottom && field == m->fields - 1)
            return error_invalid(error, CWENO_PART_BOUNDARY, k, "the bottom cannot be prescribed");
        if (m->field_has_gradient[field])
            return error_invalid(error, CWENO_PART_BOUNDARY, k,
                                 "a derivative cannot be prescribed. To let a given flux in, make "
                                 "the side a wall and add a source beside it");
    }
    sampling_init(&own->sampling, &own->sampler, memory);
    return true;
}

bool side_rules_create(side_rules *rules, const model *m, cweno_side side, int ghost, arena *memory,
                       cweno_error *error) {
    const cweno_boundary_type type = m->sides[side];
    const cweno_stretch whole = {NULL, m->problem->boundary[side]};
    const cweno_stretch_list list = type == CWENO_STRETCHES ? m->problem->stretches[side]
                                    : type == CWENO_PRESCRIBED || type == CWENO_NO_SLIP
                                        ? (cweno_stretch_list){&whole, 1}
                                        : (cweno_stretch_list){0};
    const int lines = side_lines(m, side);
    *rules =
        (side_rules){.model = m,
                     .side = side,
                     .is_ruled = list.count > 0,
                     .ghost = ghost,
                     .stretches = arena_object(memory, (size_t)(list.count + 1) * sizeof(stretch)),
                     .stretch_of = arena_object(memory, (size_t)lines)};
    if (memory->failed)
        return error_no_memory(error);
    rules->count = list.count + 1;
    memset(rules->stretch_of, list.count, (size_t)lines);
    for (int k = 0; k < list.count; k++)
        if (!create_stretch(&rules->stretches[k], rules, &list.stretches[k].boundary, memory,
                            error) ||
            !claim_lines(rules, k, list.stretches[k].where, memory, error))
            return error_blame_side(error, side);
    return true;
}

void side_rules_release(side_rules *rules) {
    for (int k = 0; k < rules->count; k++)
        sampler_release(&rules->stretches[k].sampler);
}

cweno_boundary_type side_type_at(const side_rules *rules, int line) {
    const cweno_boundary_type type = rules->model->sides[rules->side];
    return type == CWENO_STRETCHES ? rules->stretches[rules->stretch_of[line]].type : type;
}

static const double *balance_of(const side_rules *rules, int line) {
    const double *held = rules->balanced;
    held = held ? held + (ptrdiff_t)line * 2 * rules->ghost * rules->model->variables : NULL;
    return held && !isnan(held[0]) ? held : NULL;
}

static void flow_out(const side_rules *rules, const bool *applies, side_work *work) {
    const int n = rules->model->variables;
    for (int i = 0; i < work->count; i++) {
        const double *held = applies[i] ? balance_of(rules, work->lines[i]) : NULL;
        for (ptrdiff_t k = 0; held && k < (ptrdiff_t)rules->ghost * n; k++)
            work->ghost[k / n][k % n * ROW + i] = held[k];
    }
}

/* A mirror would put a kink in a balanced state, so it is the change since then that is mirrored:
 * as a ratio if the variable is positive, which keeps it so. */
static void reflect_changes(const side_rules *rules, side_work *work) {
    const ptrdiff_t n = rules->model->variables, size = n * rules->ghost;
    for (int i = 0; i < work->count; i++) {
        const double *held = balance_of(rules, work->lines[i]);
        for (ptrdiff_t k = 0; k < size; k++) {
            double value = work->inner[k / n][k % n * ROW + i];
            if (rules->model->odd[rules->side / 2][k % n])
                value = 0 - value;
            else if (held && held[k] > 0 && held[size + k] > 0)
                value *= held[k] / held[size + k];
            else if (held)
                value += held[k] - held[size + k];
            work->ghost[k / n][k % n * ROW + i] = value;
        }
    }
}

/* A wall's ghost cells are solid. */
static void set_outside(const side_rules *rules, stretch *own, const bool *applies,
                        side_work *work) {
    for (int k = 0; k < rules->ghost; k++) {
        if (own->type == CWENO_INFLOW) {
            const points at = side_points(rules, work, 2 * k + 1);
            sample_points(&own->sampling, &at, work->given);
        }
        for (ptrdiff_t at = 0; at < (ptrdiff_t)rules->model->variables * ROW; at += ROW)
            for (int i = 0; i < work->count; i++)
                if (applies[i])
                    work->ghost[k][at + i] = own->type == CWENO_INFLOW ? work->given[at + i] : NAN;
    }
}

void side_apply(side_rules *rules, side_work *work) {
    const int n = rules->model->variables;
    for (int k = 0; k < 2; k++)
        block_pad(work->inner[k], n, work->count);
    for (ptrdiff_t at = 0; at < (ptrdiff_t)n * ROW; at += ROW) {
        for (int k = 0; k < rules->ghost; k++)
            memcpy(work->ghost[k] + at, work->inner[0] + at, (size_t)work->count * sizeof(double));
        for (int i = 0; i < work->count; i++)
            work->flux[at + i] = NAN;
    }
    if (rules->model->sides[rules->side] == CWENO_WALL) {
        reflect_changes(rules, work);
        return;
    }
    for (int k = 0; k < rules->count; k++) {
        stretch *own = &rules->stretches[k];
        bool applies[SIDE_BATCH], any = false;
        /* A line that ends in a solid has nothing to do. */
        for (int i = 0; i < work->count; i++)
            any |= applies[i] =
                rules->stretch_of[work->lines[i]] == k &&
                (rules->model->sides[rules->side] == CWENO_NO_SLIP || !isnan(work->inner[0][i]));
        if (any && own->type == CWENO_OUTFLOW)
            flow_out(rules, applies, work);
        else if (any && own->type == CWENO_PRESCRIBED)
            prescribe(rules, own, applies, work);
        else if (any && own->type == CWENO_NO_SLIP)
            hold_without_slip(rules, own, applies, work);
        else if (any)
            set_outside(rules, own, applies, work);
    }
}
