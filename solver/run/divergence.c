#include "run/divergence.h"

#include "law/mhd.h"

/* What the differences miss: a field that ends on a solid. Its size, as a term of div B. */
static double ending_on_solids(worker *w, const domain *d, grid_cell first, int count) {
    const model *m = d->model;
    double *own = w->blocks[0], *next = w->blocks[1], sum = 0;
    domain_load_from(d, first, count, own);
    for (int side = 0; side < 2 * m->dims; side++) {
        const double *normal = own + (ptrdiff_t)(MHD_FIELD + side / 2) * ROW;
        domain_load_from(d, moved(first, side / 2, side % 2 ? 1 : -1), count, next);
        for (int i = 0; i < count; i++)
            if (isnan(next[i]) && !isnan(normal[i]))
                sum += fabs(normal[i]) / m->length[side / 2];
    }
    return sum;
}

/* Differences leave a part over where a field jumps along its lines, so half is allowed. */
bool field_diverges(partition *part, const time_level *at) {
    enum { NET, TERMS, CELLS, SUMS };
    const model *m = &part->model;
    const tile own = at->domain.own;
    double sums[SUMS] = {0}, strength = 0;
    for (int row = own.first_row; row < own.first_row + own.rows; row++)
        for (int first = 0; first < own.columns; first += TILE) {
            const int count = min_int(TILE, own.columns - first);
            const double *terms = worker_gradients(part->threads.workers[0], &at->domain,
                                                   cell_of(m, first, row), count);
            for (int i = 0; i < count; i++) {
                double net = 0;
                for (ptrdiff_t d = 0; d < m->dims && !isnan(terms[i]); d++) {
                    net += terms[d * ROW + i];
                    sums[TERMS] += fabs(terms[d * ROW + i]);
                }
                sums[NET] += fabs(net);
            }
            const double ending = m->has_solids
                                      ? ending_on_solids(part->threads.workers[0], &at->domain,
                                                         cell_of(m, first, row), count)
                                      : 0;
            sums[NET] += ending;
            sums[TERMS] += ending;
            sums[CELLS] += count;
        }
    partition_sum(part, sums, SUMS);
    for (int d = 0; d < 3; d++)
        strength = fmax(strength, extremes_magnitude(&at->extremes, MHD_FIELD + d, 0));
    return sums[NET] > 0.5 * sums[TERMS] &&
           sums[NET] * m->length[0] > 1e-9 * strength * sums[CELLS];
}
