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

/* Blends the fine rows under one coarse row. */
static bool blend_rows(sampler *fine, const transfer *map, int row, double *blend,
                       encode_error *error) {
    memset(blend, 0, (size_t)fine->size[0] * sizeof *blend);
    for (int k = 0; k < map->width; k++) {
        double weight = map->weights[(size_t)row * (size_t)map->width + (size_t)k];
        if (weight == 0)
            continue;
        const double *values = sampler_row(fine, 0, map->first[row] + k, error);
        if (!values)
            return false;
        for (int i = 0; i < fine->size[0]; i++)
            blend[i] += weight * values[i];
    }
    return true;
}

static bool measure(sampler *coarse, sampler *fine, const transfer maps[2], double *blend,
                    study_norms *norms, encode_error *error) {
    *norms = (study_norms){0};
    for (int row = 0; row < maps[1].coarse; row++) {
        const double *values = sampler_row(coarse, 0, row, error);
        if (!values || !blend_rows(fine, &maps[1], row, blend, error))
            return false;
        for (int i = 0; i < maps[0].coarse; i++) {
            double gap = fabs(values[i] - transfer_value(&maps[0], i, blend));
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
    transfer maps[2] = {{0}};
    double *blend = NULL;
    bool done = open_last_frame(&to, coarse, field, values, error) &&
                open_last_frame(&from, fine, field, values, error);
    if (done) {
        bool averages = to.selection.quantity == CWENO_AVERAGES;
        blend = malloc((size_t)from.size[0] * sizeof *blend);
        done = blend && transfer_create(&maps[0], to.size[0], from.size[0], averages) &&
                       transfer_create(&maps[1], to.size[1], from.size[1], averages)
                   ? measure(&to, &from, maps, blend, difference, error)
                   : encode_no_memory(error);
    }
    free(blend);
    transfer_free(&maps[0]);
    transfer_free(&maps[1]);
    sampler_close(&from);
    sampler_close(&to);
    return done;
}
