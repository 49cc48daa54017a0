/* An outflow repeats its last cell, which takes away the gradient that held a source in balance: a
 * lake on a slope drains, and an atmosphere falls. So where a line starts in balance, the state
 * outside is held at that state's continuation. Waves still leave. A wall's mirror needs that
 * continuation too. Over a bottom, it is the bottom that goes on as the surface did, and only a
 * lake on a slope is held. */
#include "base/error.h"
#include "grid/axis.h"
#include "grid/sides.h"

#include <math.h>

enum { CUBIC = 4 };

/* The last cells of a line, from the side inward, with their flux and source. */
typedef struct {
    double *state, *flux, *source;
    double speed;
} line_end;

static void sample_line(const side_rules *rules, side_work *work, sampling *data, int line,
                        line_end *end) {
    const model *m = rules->model;
    const int normal = (int)rules->side / 2;
    for (int k = 0; k < rules->ghost; k++) {
        const grid_cell cell = side_cell(m, rules->side, line, k);
        if (m->has_equilibrium || (m->has_bottom && !data->sampler->has_arrays))
            sample_centres(data, cell, 1, 0, work->given);
        else
            sample_averages(data, cell, 1, 0, work->given);
        for (int i = 0; i < ROW_UNIT; i++)
            work->coordinates[i] = axis_coordinate(m, 0, centre_of(cell.at[0]));
        place where = {.count = ROW_UNIT, .x = work->coordinates};
        place_row_unfolded(m, &where, cell);
        evaluate_flux(&work->evaluator, work->given, &where, normal, work->fields[0]);
        evaluate_speeds(&work->evaluator, work->given, &where, work->evaluator.speeds);
        end->speed = work->evaluator.speeds[(ptrdiff_t)normal * ROW];
        if (m->source)
            evaluate_source(&work->evaluator, work->given, &where, work->fields[1]);
        for (ptrdiff_t at = 0; at < (ptrdiff_t)m->variables * ROW; at += ROW) {
            end->state[at + k] = work->given[at];
            end->flux[at + k] = work->fields[0][at];
            end->source[at + k] = work->fields[1][at];
        }
    }
}

/* Some variable's source must act, and be met by the slope of its flux. What the others do, such as
 * rain on a lake, is a disturbance of that balance. */
static bool is_balanced(const side_rules *rules, const line_end *end) {
    const model *m = rules->model;
    const double step = side_inward(rules) * m->length[rules->side / 2];
    for (ptrdiff_t at = 0; at < (ptrdiff_t)m->variables * ROW; at += ROW) {
        const double *s = end->source + at, *f = end->flux + at;
        const double made = step * (s[0] + 4 * s[1] + s[2]) / 3, carried = f[2] - f[0];
        const double size = fabs(f[0]) + fabs(end->state[at]) * end->speed;
        if (fabs(made) > 1e-7 * size && fabs(made - carried) <= 0.02 * fabs(made) + 1e-9 * size)
            return true;
    }
    return false;
}

/* By a cubic; of the logarithm where that is the straighter, as in an atmosphere. */
static void continue_outward(const double inner[CUBIC], int ghost, double *outer,
                             ptrdiff_t stride) {
    double v[CUBIC];
    bool by_ratio = true;
    for (int k = 0; k < CUBIC; k++)
        by_ratio &= inner[k] > 0;
    by_ratio = by_ratio && fabs(inner[0] * inner[2] / inner[1] - inner[1]) <
                               fabs(inner[0] + inner[2] - 2 * inner[1]);
    for (int k = 0; k < CUBIC; k++)
        v[k] = by_ratio ? log(inner[k] / inner[0]) : inner[k] - inner[0];
    for (int k = 0; k < ghost; k++) {
        const double next = 4 * (v[0] + v[2]) - 6 * v[1] - v[3];
        for (int j = CUBIC - 1; j > 0; j--)
            v[j] = v[j - 1];
        v[0] = next;
        outer[k * stride] = by_ratio ? inner[0] * exp(next) : inner[0] + next;
    }
}

/* An equilibrium and a lake's bottom are level outside, so there the last cell continues them. A
 * ghost cell that would be inadmissible repeats the one before it. */
static void hold_line(const side_rules *rules, side_work *work, const line_end *end, double *held) {
    const model *m = rules->model;
    const ptrdiff_t n = m->variables;
    double *state = work->given;
    for (ptrdiff_t c = 0; c < n; c++) {
        state[c * ROW] = end->state[c * ROW];
        continue_outward(end->state + c * ROW, rules->ghost, state + c * ROW + 1, 1);
    }
    for (int k = 0; k < ROW_UNIT; k++)
        work->evaluator.flags[k] = m->has_equilibrium || m->has_bottom;
    evaluate_flags(&work->evaluator, state, &(place){.count = ROW_UNIT, .x = work->coordinates},
                   ANY_SPEED, work->evaluator.flags);
    for (ptrdiff_t k = 1, sound = 0; k <= rules->ghost; k++) {
        sound = sound == k - 1 && work->evaluator.flags[k] == 0 ? k : sound;
        for (ptrdiff_t c = 0; c < n; c++)
            *held++ = state[c * ROW + sound];
    }
    for (ptrdiff_t k = 0; k < rules->ghost * n; k++)
        *held++ = end->state[k % n * ROW + k / n];
}

/* Level under a lake, which then stays; with the slope under a river or dry land, which then drain.
 * Dry land does not go on rising, or water would run in from there. Returns whether the line is
 * a lake on a slope. */
static bool find_fall(side_rules *rules, side_work *work, int line, const double *depth) {
    double bottom[2];
    work->count = 1;
    work->lines[0] = line;
    for (int k = 0; k < 2; k++) {
        const points at = side_points(rules, work, -1 - 2 * k);
        bottom[k] = ground_sample(&work->ground, &at)[(ptrdiff_t)GROUND_BOTTOM * ROW];
    }
    const double bed = bottom[1] - bottom[0], surface = bed + (depth[1] - depth[0]);
    const bool is_river = depth[1] > 0 && bed * surface > 1e-6 * bed * bed;
    rules->fall[line] = !(depth[0] > 0)             ? fmax(bed, 0)
                        : !is_river                 ? 0
                        : fabs(surface) < fabs(bed) ? surface
                                                    : bed;
    return depth[0] > 0 && fabs(bed) > 1e-9 * depth[0] && fabs(surface) < 0.02 * fabs(bed);
}

static bool hold_lines(side_rules *rules, side_work *work, sampling *data, arena *memory) {
    const model *m = rules->model;
    const int lines = side_lines(m, rules->side);
    const size_t size = (size_t)2 * rules->ghost * m->variables;
    line_end end = {work->state, work->flux, work->edge, 0};
    if (m->has_bottom && !(rules->fall = arena_doubles(memory, (size_t)lines)))
        return false;
    for (int line = 0; line < lines; line++) {
        if (side_type_at(rules, line) != CWENO_OUTFLOW && m->sides[rules->side] != CWENO_WALL)
            continue;
        sample_line(rules, work, data, line, &end);
        if (!(m->has_bottom ? find_fall(rules, work, line, end.state) : is_balanced(rules, &end)))
            continue;
        if (!rules->balanced) {
            rules->balanced = arena_doubles(memory, size * lines);
            if (!rules->balanced)
                return false;
            for (size_t k = 0; k < size * lines; k++)
                rules->balanced[k] = NAN;
            rules->is_ruled = true;
        }
        hold_line(rules, work, &end, rules->balanced + size * line);
    }
    return true;
}

bool find_balanced_lines(side_rules *rules, side_work *work, arena *memory, cweno_error *error) {
    const model *m = rules->model;
    const cweno_boundary_type type = m->sides[rules->side];
    const bool is_open = type == CWENO_OUTFLOW || type == CWENO_STRETCHES;
    const bool is_plain_wall = m->problem->boundary[rules->side].type == CWENO_WALL &&
                               !m->has_equilibrium && !m->has_bottom && !m->has_solids;
    if (!(m->source || m->has_bottom) || m->cells[rules->side / 2] < rules->ghost ||
        !(is_open || is_plain_wall))
        return true;
    sampler start;
    if (!(m->has_equilibrium
              ? sampler_create(&start, m, &m->problem->equilibrium, CWENO_PART_EQUILIBRIUM, error)
              : sampler_create(&start, m, &m->problem->initial, CWENO_PART_INITIAL, error)))
        return false;
    arena scratch = {0};
    sampling data;
    sampling_init(&data, &start, &scratch);
    data.quick = data.keeps_centres = true;
    const bool done = !scratch.failed && hold_lines(rules, work, &data, memory);
    arena_release(&scratch);
    sampler_release(&start);
    return done || error_no_memory(error);
}
