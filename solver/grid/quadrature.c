/* Cell averages by three-point Gauss quadrature. A cell that holds a jump, where that rule is only
 * of first order, is cut into parts. Sums are grouped symmetrically and taken relative to one of
 * their terms, so that symmetric data stays symmetric and a constant stays exact. */
#include "grid/axis.h"
#include "grid/sampler.h"

#include <math.h>
#include <string.h>

enum { MOST_BATCH = 32, MOST_PAIRS = 17, ROW_T = TIME_AXIS * ROW };

#define GAUSS 0.38729833462074169
#define EDGE 0.499999

/* A cell is sampled at its centre and at pairs of opposite points, given in cell lengths: Gauss's
 * nodes, and then points close to the ends or corners that only serve to notice a jump. */
static const struct rule {
    int pairs;
    double offsets[MOST_PAIRS][CWENO_MAX_DIMENSIONS];
    int halvings, deepest_level; /* of a cell into its parts, and of parts within parts */
} rules[] = {
    {2, {{GAUSS}, {EDGE}}, 3, SAMPLING_LEVELS - 1},
    {6,
     {{GAUSS, 0}, {0, GAUSS}, {GAUSS, GAUSS}, {GAUSS, -GAUSS}, {EDGE, EDGE}, {EDGE, -EDGE}},
     3,
     1},
    {17,
     {{GAUSS, 0, 0},
      {0, GAUSS, 0},
      {0, 0, GAUSS},
      {GAUSS, GAUSS, 0},
      {GAUSS, -GAUSS, 0},
      {GAUSS, 0, GAUSS},
      {GAUSS, 0, -GAUSS},
      {0, GAUSS, GAUSS},
      {0, GAUSS, -GAUSS},
      {GAUSS, GAUSS, GAUSS},
      {GAUSS, GAUSS, -GAUSS},
      {GAUSS, -GAUSS, GAUSS},
      {-GAUSS, GAUSS, GAUSS},
      {EDGE, EDGE, EDGE},
      {EDGE, EDGE, -EDGE},
      {EDGE, -EDGE, EDGE},
      {-EDGE, EDGE, EDGE}},
     2,
     1}};

static int node_count(int dims) { return 1 + 2 * rules[dims - 1].pairs; }
static int deepest_level(int dims) { return rules[dims - 1].deepest_level; }
static int parts_across(int dims) { return 1 << rules[dims - 1].halvings; }

/* The same bits for any order of the terms, which this sorts, and their negative for their
 * negatives. */
static double symmetric_sum(double *terms, int count) {
    for (int k = 1; k < count; k++)
        for (int j = k; j > 0 && terms[j] < terms[j - 1]; j--) {
            const double larger = terms[j - 1];
            terms[j - 1] = terms[j];
            terms[j] = larger;
        }
    double sum = count % 2 ? terms[count / 2] : 0;
    for (int k = count / 2 - 1; k >= 0; k--)
        sum += terms[k] + terms[count - 1 - k];
    return sum;
}

void sampling_init(sampling *s, const sampler *source, arena *memory) {
    *s = (sampling){
        .sampler = source,
        .range = {INFINITY, -INFINITY},
        .workspace =
            arena_doubles(memory, (source->program ? expr_workspace_size(source->program) : 0) +
                                      (source->bottom ? expr_workspace_size(source->bottom) : 0)),
        .raw = arena_block(memory, source->count),
        .spare = arena_block(memory, SAMPLING_SPARE_ROWS),
        .centres = arena_block(memory, AXES),
    };
    evaluator_init(&s->evaluator, source->model, memory);
    cell_scan_init(&s->scan, &source->watch, 0, memory);
    if (source->effort.most > 0)
        cell_mean_init(&s->thin, &source->watch, source->effort, memory);
    for (int level = 0; level <= deepest_level(source->model->dims); level++)
        s->levels[level] = (struct sampling_level){
            arena_block(memory, AXES), arena_block(memory, source->count),
            arena_block(memory, TIME_AXIS), arena_block(memory, source->count)};
}

static double offset(const model *m, int direction, int level, double lengths) {
    return axis_snap(m, direction,
                     ldexp(lengths * m->length[direction], -rules[m->dims - 1].halvings * level));
}

static void sample_nodes(sampling *s, int level, const double *centres, int count, double time) {
    const model *m = s->sampler->model;
    double *nodes = s->levels[level].nodes;
    const int total = count * node_count(m->dims);
    for (int d = 0; d < m->dims; d++)
        for (int k = 0; k < node_count(m->dims); k++) {
            const double away =
                k ? offset(m, d, level, rules[m->dims - 1].offsets[(k - 1) / 2][d]) : 0;
            for (int i = 0; i < count; i++)
                nodes[d * ROW + k * count + i] = centres[d * ROW + i] + (k % 2 ? -away : away);
        }
    for (int i = 0; i < total; i++)
        nodes[ROW_T + i] = time;
    block_pad(nodes, AXES, total);
    const points at = points_in(nodes, total);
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
    double centre = samples[0], pair[MOST_PAIRS] = {0}, spread = 0;
    for (ptrdiff_t k = 0; k < node_count(dims) / 2; k++) {
        double a = samples[(2 * k + 1) * stride] - centre,
               b = samples[(2 * k + 2) * stride] - centre;
        double larger = fabs(a) > fabs(b) ? fabs(a) : fabs(b);
        pair[k] = a + b;
        spread = larger > spread ? larger : spread;
    }
    double excess = 5 * pair[0] / 18, outer = pair[1] / 2;
    if (dims == 2) {
        excess = (40 * (pair[0] + pair[1]) + 25 * (pair[2] + pair[3])) / 324;
        outer = (pair[4] + pair[5]) / 4;
    } else if (dims == 3 && spread > 0) {
        double edges[] = {pair[3] + pair[4], pair[5] + pair[6], pair[7] + pair[8]};
        excess = (320 * symmetric_sum(pair, 3) + 200 * symmetric_sum(edges, 3) +
                  125 * symmetric_sum(pair + 9, 4)) /
                 5832;
        outer = symmetric_sum(pair + 13, 4) / 8;
    }
    *rough |= fabs(outer - 3 * excess) > 0.01 * spread + 1e-9 * fabs(centre);
    return centre + excess;
}

enum { PARTS = 8 }; /* across a cell in 1D and 2D */

/* The sum over a part and its mirror images, less as many times `base`. */
static double mirrored_sum(int dims, const double *parts, int i, int j, double base) {
    int far_i = PARTS - 1 - i, far_j = PARTS - 1 - j;
    if (dims == 1)
        return (parts[i] - base) + (parts[far_i] - base);
    return ((parts[j * PARTS + i] - base) + (parts[far_j * PARTS + far_i] - base)) +
           ((parts[j * PARTS + far_i] - base) + (parts[far_j * PARTS + i] - base));
}

static double mean_of_parts(int dims, double *parts, int count, double base) {
    for (int k = 0; k < count && dims == 3; k++)
        parts[k] -= base;
    if (dims == 3)
        return base + symmetric_sum(parts, count) / count;
    double sum = 0;
    for (int i = 0; i < PARTS / 2; i++) {
        sum += mirrored_sum(dims, parts, i, i, base);
        for (int j = 0; j < i && dims == 2; j++)
            sum += mirrored_sum(dims, parts, i, j, base) + mirrored_sum(dims, parts, j, i, base);
    }
    return base + sum / count;
}

static void average_cells(sampling *s, int level, const double *centres, int count, double time,
                          double *block);

static void average_by_parts(sampling *s, int level, const double *centre, double time,
                             double *average) {
    const model *m = s->sampler->model;
    const struct sampling_level *own = &s->levels[level];
    const int across = parts_across(m->dims), count = 1 << rules[m->dims - 1].halvings * m->dims;
    for (int k = 0; k < count; k++)
        for (ptrdiff_t d = 0, rest = k; d < m->dims; d++, rest /= across)
            own->part_centres[d * ROW + k] =
                centre[d * ROW] +
                offset(m, (int)d, level + 1, (double)(rest % across) - (across - 1) / 2.0);
    average_cells(s, level + 1, own->part_centres, count, time, own->part_averages);
    for (ptrdiff_t r = 0; r < s->sampler->count; r++)
        average[r * ROW] =
            mean_of_parts(m->dims, own->part_averages + r * ROW, count, average[r * ROW]);
}

static void average_cells(sampling *s, int level, const double *centres, int count, double time,
                          double *block) {
    const int dims = s->sampler->model->dims;
    const int most = min_int(MOST_BATCH, TILE / node_count(dims));
    for (int first = 0; first < count; first += most) {
        int batch = min_int(most, count - first), rough_cells = 0;
        bool rough[MOST_BATCH] = {false}, rough_flow[MOST_BATCH] = {false};
        if (s->continues && !s->continues(s->context, batch * node_count(dims)))
            return;
        sample_nodes(s, level, centres + first, batch, time);
        for (int i = 0; i < batch; i++) {
            for (ptrdiff_t r = 0; r < s->sampler->count; r++) {
                block[r * ROW + first + i] =
                    gauss_average(dims, s->levels[level].values + r * ROW + i, batch, &rough[i]);
                rough_flow[i] |=
                    rough[i] && (!s->sampler->is_state || r < s->sampler->model->flow_variables);
            }
            rough_cells += rough[i];
            for (ptrdiff_t r = 0; r < s->sampler->count && s->keeps_centres && !level && !rough[i];
                 r++)
                block[r * ROW + first + i] = s->levels[level].values[r * ROW + i];
        }
        /* A jump is in one part or two. Where more are rough it is noise, with no end to cutting.
         */
        const bool cuts =
            !s->quick && level < deepest_level(dims) && (level == 0 || rough_cells <= 2);
        for (int i = 0; i < batch; i++) {
            if (rough[i] && cuts)
                average_by_parts(s, level, centres + first + i, time, block + first + i);
            if (rough[i] && !rough_flow[i] && s->keeps_centres && !level)
                sampler_keep_flow(s->sampler, s->levels[0].values + i, block + first + i);
        }
    }
}

static points place_centres(sampling *s, grid_cell first, int count, double time) {
    const model *m = s->sampler->model;
    place row;
    place_row_unfolded(m, &row, first);
    for (int i = 0; i < count; i++) {
        s->centres[i] = axis_coordinate(m, 0, centre_of(first.at[0] + i));
        s->centres[ROW + i] = row.y;
        s->centres[2 * ROW + i] = row.z;
        s->centres[ROW_T + i] = time;
    }
    block_pad(s->centres, AXES, count);
    return points_in(s->centres, count);
}

void sample_centres(sampling *s, grid_cell first, int count, double time, double *block) {
    const points at = place_centres(s, first, count, time);
    sample_points(s, &at, block);
}

void sample_averages(sampling *s, grid_cell start, int count, double time, double *block) {
    const sampler *source = s->sampler;
    const model *m = source->model;
    const int first = start.at[0], row = row_of(m, start);
    const points at = place_centres(s, start, count, time);
    s->by_volume = m->radial_power && !s->keeps_centres && first >= 0;
    average_cells(s, 0, s->centres, count, time, block);
    sample_thin_cells(s, start, count, time, block);
    for (int i = 0; i < count && s->by_volume; i++)
        for (ptrdiff_t c = 0; c < source->count; c++)
            block[c * ROW + i] /= radial_weights_of(m->problem, first + i).cell;
    s->by_volume = false;
    for (ptrdiff_t c = 0; c < source->count && source->has_arrays; c++)
        if (source->arrays[c])
            memcpy(block + c * ROW, source->arrays[c] + (ptrdiff_t)row * m->cells[0] + first,
                   (size_t)count * sizeof *block);
    block_pad(block, source->count, count);
    sample_finish(s, &at, block);
}
