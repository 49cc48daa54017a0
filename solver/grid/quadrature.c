/* Cell averages by three-point Gauss quadrature. A cell that holds a jump, where that rule is only
 * of first order, is cut into parts. Sums are grouped symmetrically and taken relative to one of
 * their terms, so that symmetric data stays symmetric and a constant stays exact. */
#include "grid/axis.h"
#include "grid/sampler.h"

#include <math.h>
#include <string.h>

enum { BATCH = 32, PARTS = 8 };
enum { ROW_X, ROW_Y = ROW, ROW_T = 2 * ROW };

#define GAUSS 0.38729833462074169
#define EDGE 0.499999

/* Offsets in cell lengths: the centre, Gauss's nodes in opposite pairs, and then points close to
 * the ends or corners that only serve to notice a jump. */
static const double nodes_1d[][2] = {{0}, {-GAUSS}, {GAUSS}, {-EDGE}, {EDGE}};
static const double nodes_2d[][2] = {
    {0, 0},           {-GAUSS, 0},    {GAUSS, 0},      {0, -GAUSS},     {0, GAUSS},
    {-GAUSS, -GAUSS}, {GAUSS, GAUSS}, {-GAUSS, GAUSS}, {GAUSS, -GAUSS}, {-EDGE, -EDGE},
    {EDGE, EDGE},     {-EDGE, EDGE},  {EDGE, -EDGE}};

static int node_count(int dims) { return dims == 2 ? 13 : 5; }
static int deepest_level(int dims) { return dims == 2 ? 1 : SAMPLING_LEVELS - 1; }

void sampling_init(sampling *s, const sampler *source, arena *memory) {
    *s = (sampling){
        .sampler = source,
        .range = {INFINITY, -INFINITY},
        .workspace =
            arena_doubles(memory, (source->program ? expr_workspace_size(source->program) : 0) +
                                      (source->bottom ? expr_workspace_size(source->bottom) : 0)),
        .raw = arena_block(memory, source->count),
        .spare = arena_block(memory, SAMPLING_SPARE_ROWS),
        .centres = arena_block(memory, 3),
    };
    evaluator_init(&s->evaluator, source->model, memory);
    cell_scan_init(&s->scan, &source->watch, 0, memory);
    if (source->effort.most > 0)
        cell_mean_init(&s->thin, &source->watch, source->effort, memory);
    for (int level = 0; level <= deepest_level(source->model->dims); level++)
        s->levels[level] =
            (struct sampling_level){arena_block(memory, 3), arena_block(memory, source->count),
                                    arena_block(memory, 2), arena_block(memory, source->count)};
}

static double offset(const model *m, int direction, int level, double lengths) {
    return axis_snap(m, direction, ldexp(lengths * m->length[direction], -3 * level));
}

static void sample_nodes(sampling *s, int level, const double *centres, int count, double time) {
    const model *m = s->sampler->model;
    double *nodes = s->levels[level].nodes;
    int total = 0;
    for (int k = 0; k < node_count(m->dims); k++) {
        const double *node = m->dims == 2 ? nodes_2d[k] : nodes_1d[k];
        double dx = offset(m, 0, level, node[0]), dy = offset(m, 1, level, node[1]);
        for (int i = 0; i < count; i++, total++) {
            nodes[ROW_X + total] = centres[ROW_X + i] + dx;
            nodes[ROW_Y + total] = centres[ROW_Y + i] + dy;
            nodes[ROW_T + total] = time;
        }
    }
    block_pad(nodes, 3, total);
    points at = {padded(total), nodes + ROW_X, nodes + ROW_Y, nodes + ROW_T};
    const double *values = s->levels[level].values;
    s->sampler->sample(s, &at, s->levels[level].values);
    for (int i = 0; i < total && s->sampler->model->keeps_range && !s->sampler->has_arrays; i++) {
        s->range[0] = values[i] < s->range[0] ? values[i] : s->range[0];
        s->range[1] = values[i] > s->range[1] ? values[i] : s->range[1];
    }
}

/* The average from a cell's samples, `stride` apart. For a cubic, the mean at the ends or corners
 * differs from the centre three times as much as the average does; a jump breaks that. */
static double gauss_average(int dims, const double *samples, ptrdiff_t stride, bool *rough) {
    double centre = samples[0], pair[6] = {0}, spread = 0;
    for (ptrdiff_t k = 0; k < node_count(dims) / 2; k++) {
        double a = samples[(2 * k + 1) * stride] - centre,
               b = samples[(2 * k + 2) * stride] - centre;
        double larger = fabs(a) > fabs(b) ? fabs(a) : fabs(b);
        pair[k] = a + b;
        spread = larger > spread ? larger : spread;
    }
    double excess =
        dims == 2 ? (40 * (pair[0] + pair[1]) + 25 * (pair[2] + pair[3])) / 324 : 5 * pair[0] / 18;
    double outer = dims == 2 ? (pair[4] + pair[5]) / 4 : pair[1] / 2;
    *rough |= fabs(outer - 3 * excess) > 0.01 * spread + 1e-9 * fabs(centre);
    return centre + excess;
}

/* The sum over a part and its mirror images, less as many times `base`. */
static double mirrored_sum(int dims, const double *parts, int i, int j, double base) {
    int far_i = PARTS - 1 - i, far_j = PARTS - 1 - j;
    if (dims == 1)
        return (parts[i] - base) + (parts[far_i] - base);
    return ((parts[j * PARTS + i] - base) + (parts[far_j * PARTS + far_i] - base)) +
           ((parts[j * PARTS + far_i] - base) + (parts[far_j * PARTS + i] - base));
}

static double mean_of_parts(int dims, const double *parts, double base) {
    double sum = 0;
    for (int i = 0; i < PARTS / 2; i++) {
        sum += mirrored_sum(dims, parts, i, i, base);
        for (int j = 0; j < i && dims == 2; j++)
            sum += mirrored_sum(dims, parts, i, j, base) + mirrored_sum(dims, parts, j, i, base);
    }
    return base + sum / (dims == 2 ? PARTS * PARTS : PARTS);
}

static void average_cells(sampling *s, int level, const double *centres, int count, double time,
                          double *block);

static void average_by_parts(sampling *s, int level, const double *centre, double time,
                             double *average) {
    const model *m = s->sampler->model;
    const struct sampling_level *own = &s->levels[level];
    int count = m->dims == 2 ? PARTS * PARTS : PARTS;
    for (int k = 0; k < count; k++) {
        int i = k % PARTS, j = k / PARTS;
        own->part_centres[ROW_X + k] = centre[ROW_X] + offset(m, 0, level + 1, i - 3.5);
        own->part_centres[ROW_Y + k] = centre[ROW_Y] + offset(m, 1, level + 1, j - 3.5);
    }
    average_cells(s, level + 1, own->part_centres, count, time, own->part_averages);
    for (ptrdiff_t r = 0; r < s->sampler->count; r++)
        average[r * ROW] = mean_of_parts(m->dims, own->part_averages + r * ROW, average[r * ROW]);
}

static void average_cells(sampling *s, int level, const double *centres, int count, double time,
                          double *block) {
    const int dims = s->sampler->model->dims;
    for (int first = 0; first < count; first += BATCH) {
        int batch = min_int(BATCH, count - first), rough_cells = 0;
        bool rough[BATCH] = {false};
        if (s->continues && !s->continues(s->context, batch * node_count(dims)))
            return;
        sample_nodes(s, level, centres + first, batch, time);
        for (int i = 0; i < batch; i++) {
            for (ptrdiff_t r = 0; r < s->sampler->count; r++)
                block[r * ROW + first + i] =
                    gauss_average(dims, s->levels[level].values + r * ROW + i, batch, &rough[i]);
            rough_cells += rough[i];
            for (ptrdiff_t r = 0; r < s->sampler->count && s->keeps_centres && !level && !rough[i];
                 r++)
                block[r * ROW + first + i] = s->levels[level].values[r * ROW + i];
        }
        /* A jump is in one part or two. Where more are rough it is noise, with no end to cutting.
         */
        if (s->quick || level == deepest_level(dims) || (level > 0 && rough_cells > 2))
            continue;
        for (int i = 0; i < batch; i++)
            if (rough[i])
                average_by_parts(s, level, centres + first + i, time, block + first + i);
    }
}

static void place_centres(sampling *s, int row, int first, int count, double time) {
    const model *m = s->sampler->model;
    double y = axis_coordinate(m, 1, centre_of(row));
    for (int i = 0; i < count; i++) {
        s->centres[ROW_X + i] = axis_coordinate(m, 0, centre_of(first + i));
        s->centres[ROW_Y + i] = y;
        s->centres[ROW_T + i] = time;
    }
    block_pad(s->centres, 3, count);
}

static points centre_points(const sampling *s, int count) {
    return (points){padded(count), s->centres + ROW_X, s->centres + ROW_Y, s->centres + ROW_T};
}

void sample_centres(sampling *s, int row, int first, int count, double time, double *block) {
    place_centres(s, row, first, count, time);
    const points at = centre_points(s, count);
    sample_points(s, &at, block);
}

void sample_averages(sampling *s, int row, int first, int count, double time, double *block) {
    const sampler *source = s->sampler;
    const model *m = source->model;
    place_centres(s, row, first, count, time);
    s->by_volume = m->radial_power && !s->keeps_centres && first >= 0;
    average_cells(s, 0, s->centres, count, time, block);
    sample_thin_cells(s, row, first, count, time, block);
    for (int i = 0; i < count && s->by_volume; i++)
        for (ptrdiff_t c = 0; c < source->count; c++)
            block[c * ROW + i] /= radial_weights_of(m->problem, first + i).cell;
    s->by_volume = false;
    for (ptrdiff_t c = 0; c < source->count && source->has_arrays; c++)
        if (source->arrays[c])
            memcpy(block + c * ROW, source->arrays[c] + (ptrdiff_t)row * m->cells[0] + first,
                   (size_t)count * sizeof *block);
    block_pad(block, source->count, count);
    const points at = centre_points(s, count);
    sample_finish(s, &at, block);
}
