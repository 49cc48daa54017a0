#include "grid/cell_mean.h"

#include "grid/axis.h"

#include <math.h>
#include <string.h>

enum { MOST_PARTS = 16384, FEWEST_PARTS = 16, MOST_NODES = 5 };

/* Offsets and widths are parts of the box's size. */
typedef struct cell_part {
    double offset[TIME_AXIS], width[TIME_AXIS];
    double doubt;
} cell_part;

/* Sums carry their round-off, so their order does not matter and symmetric data stays symmetric.
 * They are relative to the centre, so a constant stays exact. */
typedef struct row_sum {
    double base, sum, lost;
    /* Of the bounds on the resolved parts: their extremes, and their sums by volume. */
    double least, most, lows, highs;
    bool rough;
} row_sum;

typedef struct {
    int count;
    double node[MOST_NODES], weight[MOST_NODES];
} rule;

static const rule one_point = {1, {0}, {1}};
static const rule three_points = {
    3, {-0.38729833462074169, 0, 0.38729833462074169}, {5.0 / 18, 8.0 / 18, 5.0 / 18}};
static const rule five_points = {
    5,
    {-0.45308992296933200, -0.26923465505284155, 0, 0.26923465505284155, 0.45308992296933200},
    {0.11846344252809454, 0.23931433524968324, 64.0 / 225, 0.23931433524968324,
     0.11846344252809454}};

typedef struct {
    cell_mean *c;
    const double *centre, *size;
    int dims, open, parts, points;
    double resolved; /* volume */
} search;

/* ---- Sampling ---- */

static void note_extreme(const search *s, int point, double *extreme, double value, double *at) {
    *extreme = value;
    for (ptrdiff_t d = 0; d < s->dims; d++)
        at[d] = s->c->coordinates[d * ROW + point];
}

static void take_samples(search *s) {
    cell_mean *c = s->c;
    block_pad(c->coordinates, AXES, s->points);
    c->sample(c->context, c->coordinates, padded(s->points), c->values);
    for (ptrdiff_t r = 0; r < c->watch->count; r++) {
        row_sum *sum = &c->sums[r];
        mean_of_row *row = &c->rows[r];
        for (int i = 0; i < s->points; i++) {
            const double value = c->values[r * ROW + i];
            if (c->weights[i] == 0) {
                sum->base = isfinite(value) ? value : 0;
                continue;
            }
            const double term = c->weights[i] * (value - sum->base), total = sum->sum + term;
            const double taken = total - sum->sum;
            sum->lost += (sum->sum - (total - taken)) + (term - taken);
            sum->sum = total;
            if (value < row->least)
                note_extreme(s, i, &row->least, value, row->least_at);
            if (value > row->most)
                note_extreme(s, i, &row->most, value, row->most_at);
        }
    }
    s->points = 0;
}

static bool varies(const search *s, int d) { return s->size[d] > 0 && watch_uses(s->c->watch, d); }

static double volume_of(const search *s, const cell_part *part) {
    double volume = 1;
    for (int d = 0; d < s->dims; d++)
        volume *= part->width[d];
    return volume;
}

/* The same bits for any order of the factors. */
static double product_of_three(double a, double b, double c) {
    const double low = a < b ? a : b, high = a < b ? b : a;
    return c < low ? c * low * high : c < high ? low * c * high : low * high * c;
}

static void add_points(search *s, const cell_part *part, const rule *gauss, double volume) {
    cell_mean *c = s->c;
    const int dims = s->dims;
    const rule *rules[TIME_AXIS];
    double nodes[TIME_AXIS][MOST_NODES] = {{0}};
    int count = 1;
    for (int d = 0; d < dims; d++) {
        rules[d] = varies(s, d) ? gauss : &one_point;
        count *= rules[d]->count;
        for (int k = 0; k < rules[d]->count; k++)
            nodes[d][k] =
                s->centre[d] +
                axis_snap(c->watch->model, d,
                          (part->offset[d] + rules[d]->node[k] * part->width[d]) * s->size[d]);
    }
    if (s->points + count > TILE)
        take_samples(s);
    for (int k = 0; k < count; k++, s->points++) {
        double weights[TIME_AXIS] = {1, 1, 1};
        for (int d = 0, rest = k; d < dims; rest /= rules[d++]->count) {
            c->coordinates[(ptrdiff_t)d * ROW + s->points] = nodes[d][rest % rules[d]->count];
            weights[d] = rules[d]->weight[rest % rules[d]->count];
        }
        c->coordinates[(ptrdiff_t)TIME_AXIS * ROW + s->points] = s->centre[TIME_AXIS];
        c->weights[s->points] = volume * product_of_three(weights[0], weights[1], weights[2]);
    }
}

/* ---- Halving ---- */

/* With a window along one direction, or along all if that is negative. */
static double roughness(const search *s, const cell_part *part, int along) {
    space_time where = {0};
    for (int d = 0; d < s->dims; d++) {
        const double middle = s->centre[d] + part->offset[d] * s->size[d];
        const double width = part->width[d] * s->size[d];
        where.axis[d] = interval_input(middle - width / 2, middle + width / 2,
                                       along < 0 || along == d ? width : 0);
    }
    where.axis[TIME_AXIS] = interval_input(s->centre[TIME_AXIS], s->centre[TIME_AXIS], 0);
    return watch_roughness(s->c->watch, &where, s->c->workspace);
}

static void take_part(search *s, cell_part part) {
    cell_mean *c = s->c;
    const double volume = volume_of(s, &part);
    part.doubt = volume * roughness(s, &part, -1);
    s->parts++;
    if (part.doubt > 0) {
        c->open[s->open++] = part;
        return;
    }
    /* A sphere's samples are weighed by r^2, which one point does not integrate. */
    bool flat = c->watch->model->radial_power < 2;
    s->resolved += volume;
    for (int r = 0; r < c->watch->count; r++) {
        const interval own = c->workspace[r];
        row_sum *sum = &c->sums[r];
        sum->least = own.low < sum->least ? own.low : sum->least;
        sum->most = own.high > sum->most ? own.high : sum->most;
        sum->lows += volume * own.low;
        sum->highs += volume * own.high;
        flat &= own.change == 0;
    }
    add_points(s, &part, flat ? &one_point : &five_points, volume);
}

/* How much of a part's roughness is gone once it is halved along a direction. */
static double gain_along(const search *s, cell_part part, int d) {
    const double before = part.doubt / volume_of(s, &part), middle = part.offset[d];
    double after = 0;
    part.width[d] /= 2;
    for (int high = 0; high < 2; high++) {
        part.offset[d] = middle + (high - 0.5) * part.width[d];
        after += roughness(s, &part, -1) / 2;
    }
    return after < 0.9 * before ? before - after : 0;
}

/* Keeps those directions, as bits, that are about as worth cutting as the best. */
static unsigned best_directions(const search *s, const cell_part *part, unsigned directions,
                                bool by_gain) {
    double worth[TIME_AXIS] = {0}, most = 0;
    for (int d = 0; d < s->dims && directions & (directions - 1); d++) {
        if (directions >> d & 1)
            worth[d] = by_gain ? gain_along(s, *part, d) : roughness(s, part, d);
        most = fmax(most, worth[d]);
    }
    for (int d = 0; d < s->dims; d++)
        directions &= ~((unsigned)(worth[d] < most / 4) << d);
    return directions;
}

/* An edge that runs along the grid, or nearly so, is only cut across. */
static unsigned rough_directions(const search *s, const cell_part *part) {
    unsigned directions = 0;
    for (int d = 0; d < s->dims; d++)
        directions |= (unsigned)varies(s, d) << d;
    return best_directions(s, part, directions, s->c->watch->oblique);
}

static void halve(search *s, cell_part part) {
    const unsigned directions = rough_directions(s, &part);
    for (unsigned corner = 0; corner < 1U << s->dims; corner++) {
        if (corner & ~directions)
            continue;
        cell_part half = part;
        for (int d = 0; d < s->dims; d++)
            if (directions >> d & 1) {
                half.width[d] /= 2;
                half.offset[d] += (corner >> d & 1 ? 0.5 : -0.5) * half.width[d];
            }
        take_part(s, half);
    }
}

/* Returns the largest doubt of a part. */
static double take_stock(const search *s) {
    cell_mean *c = s->c;
    double worst = 0;
    c->doubt = 0;
    c->seen = 0;
    for (int k = 0; k < s->open; k++) {
        c->doubt += c->open[k].doubt;
        worst = c->open[k].doubt > worst ? c->open[k].doubt : worst;
    }
    for (int r = 0; r < c->watch->count && s->resolved > 0; r++) {
        const row_sum *sum = &c->sums[r];
        const double held =
            fmin(sum->lows - s->resolved * sum->least, s->resolved * sum->most - sum->highs);
        if (sum->rough)
            c->seen = fmax(c->seen, fmin(held / c->watch->spread[r], held > 0));
    }
    return worst;
}

/* A round halves all the parts that are about as doubtful as the worst, so none is favoured.
 * Gauss's rule gets most of what is left in doubt right. */
static bool halve_the_worst(search *s) {
    cell_mean *c = s->c;
    const double threshold = take_stock(s) / 2;
    const double tolerance =
        s->parts < c->effort.enough ? 1e-9 : fmin(0.5, 24.0 / c->effort.enough);
    int chosen = 0;
    for (int k = 0; k < s->open; k++)
        chosen += c->open[k].doubt >= threshold;
    if (c->doubt <= tolerance * c->seen + 1e-18 || s->parts + (chosen << s->dims) > c->effort.most)
        return false;
    for (int k = s->open - 1; k >= 0; k--) {
        const cell_part part = c->open[k];
        if (part.doubt < threshold)
            continue;
        c->open[k] = c->open[--s->open];
        halve(s, part);
    }
    return true;
}

void cell_mean_find(cell_mean *c, const double centre[AXES], const double *size) {
    search s = {.c = c, .centre = centre, .size = size, .dims = c->watch->model->dims};
    cell_part whole = {0};
    for (int d = 0; d < s.dims; d++)
        whole.width[d] = 1;
    roughness(&s, &whole, -1);
    for (int r = 0; r < c->watch->count; r++) {
        c->sums[r] = (row_sum){.least = INFINITY,
                               .most = -INFINITY,
                               .rough = watch_roughness_of(c->watch, c->workspace, r) > 0};
        c->rows[r] = (mean_of_row){.least = INFINITY, .most = -INFINITY};
    }
    add_points(&s, &whole, &one_point, 0);
    take_part(&s, whole);
    while (halve_the_worst(&s))
        continue;
    for (int k = 0; k < s.open; k++)
        add_points(&s, &c->open[k], &three_points, volume_of(&s, &c->open[k]));
    take_samples(&s);
    for (int r = 0; r < c->watch->count; r++) {
        mean_of_row *row = &c->rows[r];
        row->mean = c->sums[r].base + (c->sums[r].sum + c->sums[r].lost);
        /* Round-off must not take a depth below zero. */
        row->mean = row->mean < row->least  ? row->least
                    : row->mean > row->most ? row->most
                                            : row->mean;
    }
}

void cell_mean_of_cell(cell_mean *c, const int *half_cells, double time) {
    const model *m = c->watch->model;
    double centre[AXES] = {[TIME_AXIS] = time};
    for (int d = 0; d < m->dims; d++)
        centre[d] = axis_coordinate(m, d, half_cells[d]);
    cell_mean_find(c, centre, m->length);
}

void cell_mean_init(cell_mean *c, const watch *w, effort plan, arena *memory) {
    *c = (cell_mean){.watch = w,
                     .effort = plan,
                     .rows = arena_object(memory, (size_t)w->count * sizeof *c->rows),
                     .workspace = watch_workspace(w, memory),
                     .open = arena_object(memory, ((size_t)plan.most + 1) * sizeof *c->open),
                     .sums = arena_object(memory, (size_t)w->count * sizeof *c->sums),
                     .coordinates = arena_block(memory, AXES),
                     .values = arena_block(memory, w->count),
                     .weights = arena_block(memory, 1)};
}

/* ---- Sharing the work ---- */

typedef struct {
    int count, most;
} tally;

static bool count_cell(void *context, const int *half_cells) {
    tally *cells = context;
    (void)half_cells;
    return ++cells->count <= cells->most;
}

bool effort_plan(effort *plan, const watch *w, bool repeated) {
    const model *m = w->model;
    const int budget = repeated ? 1 << 18 : 1 << 21;
    arena memory = {0};
    cell_scan scan;
    cell_scan_init(&scan, w, 0, &memory);
    space_time whole = w->whole;
    for (int d = 0; d < m->dims; d++)
        whole.axis[d].change = scan.window * m->length[d];
    *plan = (effort){0};
    if (!memory.failed && watch_roughness(w, &whole, scan.workspace) > 0) {
        /* The edge of one body has many cells in 3D, though few of them need cutting. */
        const double surface = m->dims == 3 ? 16 * pow((double)m->cells[0] * m->rows, 2.0 / 3) : 0;
        const int allowed =
            (int)fmax(budget / (double)FEWEST_PARTS, repeated ? 0 : fmin(surface, 1e9));
        int most = 1;
        for (int k = 0; !isnan(watch_moment(w, k)); k++) {
            tally cells = {.most = allowed};
            cell_scan_grid(&scan, watch_moment(w, k), 2, count_cell, &cells);
            most = max_int(most, cells.count);
        }
        plan->overrun = most > allowed;
        plan->most = plan->overrun ? 0 : max_int(FEWEST_PARTS, min_int(budget / most, MOST_PARTS));
        /* The error along a curved edge falls slowly with the work, but averages out over cells. */
        plan->enough = w->oblique ? max_int(FEWEST_PARTS, min_int(budget / 512 / most, 128))
                       : repeated ? 96
                                  : 2048;
    }
    const bool ok = !memory.failed;
    arena_release(&memory);
    return ok;
}

/* ---- Sampling the nodes themselves ---- */

typedef struct {
    const compiled_shape *shape;
    double *workspace;
} shape_sampling;

static void sample_shape(void *context, const double *coordinates, int count, double *block) {
    const shape_sampling *own = context;
    const double *inputs[EXPR_SLOTS] = {0};
    double *outputs[CWENO_MAX_FIELDS];
    for (ptrdiff_t a = 0; a < AXES; a++)
        inputs[EXPR_X + a] = coordinates + a * ROW;
    for (ptrdiff_t r = 0; r < own->shape->watch.count; r++)
        outputs[r] = block + r * ROW;
    expr_run(own->shape->program, inputs, outputs, (size_t)count, own->workspace);
}

bool shape_create(compiled_shape *s, const model *m, const expr_node *nodes, int count,
                  const space_time *whole, bool repeated) {
    *s = (compiled_shape){.program = expr_compile(m->graph, nodes, count, 0, m->isa)};
    return s->program && watch_create(&s->watch, m, nodes, count, whole) &&
           effort_plan(&s->effort, &s->watch, repeated);
}

void shape_release(compiled_shape *s) {
    expr_program_destroy(s->program);
    watch_release(&s->watch);
    *s = (compiled_shape){0};
}

void cell_mean_of_shape(cell_mean *c, const compiled_shape *s, arena *memory) {
    cell_mean_init(c, &s->watch, s->effort, memory);
    shape_sampling *own = arena_object(memory, sizeof *own);
    if (own)
        *own = (shape_sampling){s, arena_doubles(memory, expr_workspace_size(s->program))};
    c->sample = sample_shape;
    c->context = own;
}
