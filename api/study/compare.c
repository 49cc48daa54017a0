/* Along each direction, a coarse value is a weighted sum of a few fine ones. For centre values the
 * weights interpolate. For averages they add up the fine cells that a coarse one covers, and cut
 * those at its edges by interpolating the running sum; where the grids nest, that is the plain
 * mean. Positions here are in fine cells, and stencils turn one-sided at the boundary. */
#include "api/study/compare.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/encode/writer.h"

enum { ORDER = 6 };

typedef struct {
    int coarse, fine; /* cells */
    bool averages;
    int width;       /* of each stencil */
    int *first;      /* [coarse cell] */
    double *weights; /* [coarse cell][width] */
} transfer;

static int clamp(int value, int low, int high) {
    return value < low ? low : value > high ? high : value;
}

/* Lagrange's weight for `node`, among the nodes 0 to count - 1. */
static double lagrange(int node, int count, double position) {
    double weight = 1;
    for (int other = 0; other < count; other++)
        if (other != node)
            weight *= (position - other) / (node - other);
    return weight;
}

static int stencil_cells(const transfer *map) { return map->fine < ORDER ? map->fine : ORDER; }

static int stencil_start(const transfer *map, double position) {
    int count = stencil_cells(map);
    return clamp((int)lround(position - count / 2.0), 0, map->fine - count);
}

/* Adds `scale` times the integral from the start of the stencil at `first` to `edge`. */
static void add_integral(const transfer *map, double *weights, int first, double edge,
                         double scale) {
    int start = stencil_start(map, edge), count = stencil_cells(map);
    double share = 0;
    for (int cell = start + count - 1; cell >= first; cell--) {
        share = cell < start ? 1 : share + lagrange(cell - start + 1, count + 1, edge - start);
        weights[cell - first] += scale * share;
    }
}

static void fill_stencil(transfer *map, int cell) {
    double *weights = map->weights + (size_t)cell * (size_t)map->width;
    double low = (double)cell * map->fine / map->coarse;
    double high = (cell + 1.0) * map->fine / map->coarse, centre = (low + high) / 2;
    int start = stencil_start(map, map->averages ? low : centre);
    int first = map->first[cell] = clamp(start, 0, map->fine - map->width);
    if (map->averages) {
        add_integral(map, weights, first, high, 1 / (high - low));
        add_integral(map, weights, first, low, -1 / (high - low));
        return;
    }
    for (int node = 0; node < map->width; node++)
        weights[node] = lagrange(node, map->width, centre - 0.5 - first);
}

static bool transfer_create(transfer *map, int coarse, int fine, bool averages) {
    *map = (transfer){.coarse = coarse, .fine = fine, .averages = averages};
    map->width = averages ? clamp(fine / coarse + ORDER + 2, 1, fine) : stencil_cells(map);
    map->first = calloc((size_t)coarse, sizeof *map->first);
    map->weights = calloc((size_t)coarse * (size_t)map->width, sizeof *map->weights);
    if (!map->first || !map->weights)
        return false;
    for (int cell = 0; cell < coarse; cell++)
        fill_stencil(map, cell);
    return true;
}

static void transfer_free(transfer *map) {
    free(map->first);
    free(map->weights);
}

static double transfer_value(const transfer *map, int cell, const double *fine) {
    const double *weights = map->weights + (size_t)cell * (size_t)map->width;
    double sum = 0;
    for (int k = 0; k < map->width; k++)
        sum += weights[k] * fine[map->first[cell] + k];
    return sum;
}

/* A grid is taken as layers of rows. A layer is a plane in 3D, and else has one row. */
enum { COLUMNS, ROWS, LAYERS, LEVELS };

static int count_at(const sampler *samples, int level) {
    const cweno_grid *grid = &samples->source.problem->grid;
    const int rows = grid->dimensions == 3 ? grid->cells[1] : 1;
    return level == COLUMNS ? grid->cells[0] : level == ROWS ? rows : cweno_grid_rows(grid) / rows;
}

static void add_scaled(double *sum, double weight, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        sum[i] += weight * values[i];
}

/* Blends the fine layers under one coarse layer. */
static bool blend_layers(sampler *fine, const transfer maps[LEVELS], int layer, double *blend,
                         encode_error *error) {
    const transfer *map = &maps[LAYERS];
    const size_t columns = (size_t)maps[COLUMNS].fine;
    const int rows = maps[ROWS].fine;
    memset(blend, 0, (size_t)rows * columns * sizeof *blend);
    for (int k = 0; k < map->width; k++) {
        double weight = map->weights[(size_t)layer * (size_t)map->width + (size_t)k];
        for (int j = 0; j < rows && weight != 0; j++) {
            const double *values = sampler_row(fine, 0, (map->first[layer] + k) * rows + j, error);
            if (!values)
                return false;
            add_scaled(blend + (size_t)j * columns, weight, values, columns);
        }
    }
    return true;
}

static void blend_rows(const transfer *map, int row, const double *layer, size_t columns,
                       double *blend) {
    memset(blend, 0, columns * sizeof *blend);
    for (int k = 0; k < map->width; k++)
        add_scaled(blend, map->weights[(size_t)row * (size_t)map->width + (size_t)k],
                   layer + (size_t)(map->first[row] + k) * columns, columns);
}

/* `blend` has room for a fine row, and then a fine layer. */
static bool measure(sampler *coarse, sampler *fine, const transfer maps[LEVELS], double *blend,
                    study_norms *norms, encode_error *error) {
    *norms = (study_norms){0};
    const size_t columns = (size_t)maps[COLUMNS].fine;
    const int rows = maps[ROWS].coarse;
    for (int row = 0; row < rows * maps[LAYERS].coarse; row++) {
        const double *values = sampler_row(coarse, 0, row, error);
        if (!values ||
            (row % rows == 0 && !blend_layers(fine, maps, row / rows, blend + columns, error)))
            return false;
        blend_rows(&maps[ROWS], row % rows, blend + columns, columns, blend);
        for (int i = 0; i < maps[COLUMNS].coarse; i++) {
            double gap = fabs(values[i] - transfer_value(&maps[COLUMNS], i, blend));
            norms->l1 += gap;
            norms->linf = fmax(norms->linf, gap);
        }
    }
    for (int direction = 0; direction < coarse->dimensions; direction++)
        norms->l1 *= sampler_spacing(coarse, direction);
    /* fmax() drops NaN; the sum does not. */
    if (isnan(norms->l1))
        norms->linf = NAN;
    return true;
}

static bool open_last_frame(sampler *samples, const encode_source *source, const char *field,
                            const char *values, encode_error *error) {
    encode_request request = {
        .format = encode_format_get(ENCODE_NPY), .fields = field, .values = values};
    encode_selection selection;
    return encode_select(source, &request, &selection, error) &&
           sampler_open(samples, source, &selection, error);
}

bool study_compare(const encode_source *coarse, const encode_source *fine, const char *field,
                   const char *values, study_norms *difference, encode_error *error) {
    sampler from = {0}, to = {0};
    transfer maps[LEVELS] = {{0}};
    double *blend = NULL;
    bool done = open_last_frame(&to, coarse, field, values, error) &&
                open_last_frame(&from, fine, field, values, error);
    if (done) {
        bool averages = to.selection.quantity == CWENO_AVERAGES;
        blend = calloc((size_t)count_at(&from, COLUMNS) * ((size_t)count_at(&from, ROWS) + 1),
                       sizeof *blend);
        done = blend != NULL;
        for (int level = 0; level < LEVELS && done; level++)
            done = transfer_create(&maps[level], count_at(&to, level), count_at(&from, level),
                                   averages);
        done = done ? measure(&to, &from, maps, blend, difference, error) : encode_no_memory(error);
    }
    free(blend);
    for (int level = 0; level < LEVELS; level++)
        transfer_free(&maps[level]);
    sampler_close(&from);
    sampler_close(&to);
    return done;
}
