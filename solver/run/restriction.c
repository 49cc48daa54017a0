/* A coarse cell holds the fine ones that it covers. Where its edge cuts one, the running sum is
 * interpolated, to an order above that of any method, so that odd counts add no error to see. */
#include "run/restriction.h"

#include <math.h>

enum { ORDER = 8, MOST_CELLS = ORDER + 4, FINE_ROW = 2 * TILE + 2 * MOST_CELLS };

/* Those that make up a coarse cell, in one direction. Each set of weights adds up to 1. */
typedef struct fine_cells {
    int first, count;
    double interpolated[MOST_CELLS], overlap[MOST_CELLS];
} fine_cells;

/* The cells from which the sum up to an edge is interpolated; none if it cuts no cell. */
typedef struct {
    double edge;
    int first, count;
} cut;

static cut cut_at(int coarse_edge, int coarse, int fine) {
    const int64_t scaled = (int64_t)coarse_edge * fine;
    const int whole = (int)(scaled / coarse), count = scaled % coarse ? min_int(ORDER, fine) : 0;
    const double edge = whole + (double)(scaled % coarse) / coarse;
    return (cut){edge, max_int(0, min_int((int)lround(edge) - count / 2, fine - count)), count};
}

/* Adds `sign` times the part of each cell that counts as below the cut. */
static void add_parts_below(cut at, double sign, fine_cells *cells) {
    double part = 0;
    for (int k = cells->count - 1; k >= 0; k--) {
        const int node = cells->first + k + 1 - at.first;
        if (node <= 0) {
            part = 1;
        } else if (node <= at.count) {
            double above = 1, below = 1;
            for (int other = 0; other <= at.count; other++) {
                above *= other == node ? 1 : at.edge - at.first - other;
                below *= other == node ? 1 : node - other;
            }
            part += above / below;
        }
        cells->interpolated[k] += sign * part;
        cells->overlap[k] += sign * fmax(0, fmin(1, at.edge - (cells->first + k)));
    }
}

static fine_cells cells_under(const restriction *r, int direction, int cell) {
    const int coarse = r->coarse->grid.cells[direction], fine = r->fine->grid.cells[direction];
    const cut low = cut_at(cell, coarse, fine), high = cut_at(cell + 1, coarse, fine);
    fine_cells cells = {.first = min_int(low.first, high.first)};
    cells.count = max_int(low.first + low.count, high.first + high.count) - cells.first;
    add_parts_below(high, 1, &cells);
    add_parts_below(low, -1, &cells);
    double *const sets[] = {cells.interpolated, cells.overlap};
    for (int set = 0; set < 2; set++) {
        double sum = 0;
        for (int k = 0; k < cells.count; k++)
            sum += sets[set][k] *= direction ? 1 : cweno_cell_volume(r->fine, cells.first + k);
        for (int k = 0; k < cells.count; k++)
            sets[set][k] /= sum;
    }
    return cells;
}

/* Interpolation overshoots at a jump, which could make a depth negative, and reaches into solids.
 * There the cells count by their overlap alone. */
static double average_of(const fine_cells *cells, const double *values, ptrdiff_t stride) {
    double interpolated = 0, plain = 0, least = INFINITY, most = -INFINITY;
    for (int k = 0; k < cells->count; k++) {
        const double value = values[k * stride];
        interpolated += cells->interpolated[k] * value;
        plain += cells->overlap[k] > 0 ? cells->overlap[k] * value : 0;
        least = value < least ? value : least;
        most = value > most ? value : most;
    }
    if (isfinite(interpolated) && interpolated >= least && interpolated <= most)
        return interpolated;
    return plain < least ? least : plain > most ? most : plain;
}

void restriction_init(restriction *r, arena *memory) {
    r->columns = arena_object(memory, min_int(TILE, r->coarse->grid.cells[0]) * sizeof *r->columns);
    for (int d = 0; d < r->fine->grid.dimensions; d++)
        r->rows[d] = arena_doubles(memory, (size_t)(d ? MOST_CELLS : 1) * r->variables * FINE_ROW);
}

void restriction_choose_columns(restriction *r, int first, int count) {
    r->first = INT32_MAX;
    r->end = 0;
    r->count = count;
    for (int i = 0; i < count; i++) {
        const fine_cells cells = r->columns[i] = cells_under(r, 0, first + i);
        r->first = min_int(r->first, cells.first);
        r->end = max_int(r->end, cells.first + cells.count);
    }
}

/* Fills `out` with fine columns that are restricted in the directions from 1 to `direction`.
 * `fine_row` has the fine indices in the directions above. */
static void restrict_across(const restriction *r, int direction, const int *coarse_cell,
                            int fine_row, double *out) {
    const ptrdiff_t size = (ptrdiff_t)r->variables * FINE_ROW;
    const int count = r->end - r->first;
    if (direction == 0) {
        r->read(r->context, fine_row, r->first, count, out, FINE_ROW);
        return;
    }
    const fine_cells cells = cells_under(r, direction, coarse_cell[direction]);
    for (int k = 0; k < cells.count; k++)
        restrict_across(r, direction - 1, coarse_cell,
                        fine_row * r->fine->grid.cells[direction] + cells.first + k,
                        r->rows[direction] + k * size);
    for (ptrdiff_t start = 0; start < size; start += FINE_ROW)
        for (ptrdiff_t at = start; at < start + count; at++)
            out[at] = average_of(&cells, r->rows[direction] + at, size);
}

void restriction_row(const restriction *r, int row, double *block) {
    const cweno_grid *grid = &r->coarse->grid;
    int cell[CWENO_MAX_DIMENSIONS] = {0};
    for (int d = 1; d < grid->dimensions; row /= grid->cells[d++])
        cell[d] = row % grid->cells[d];
    restrict_across(r, grid->dimensions - 1, cell, 0, r->rows[0]);
    for (ptrdiff_t c = 0; c < r->variables; c++)
        for (int i = 0; i < r->count; i++)
            block[c * ROW + i] = average_of(
                &r->columns[i], r->rows[0] + c * FINE_ROW + r->columns[i].first - r->first, 1);
}
