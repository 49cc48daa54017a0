/* Quadrature samples a cell at fixed points, so what is thin can pass between them. Cells where
 * bounds allow that get their true mean instead. */
#include "grid/axis.h"
#include "grid/sampler.h"

#include <math.h>

static void sample_coordinates(void *context, const double *coordinates, int count, double *block) {
    const points at = points_in(coordinates, count);
    sample_expressions(context, &at, block);
}

/* Whether a rough cell only holds the edge of something wide: whole cells nearby have its lowest
 * and its highest values. Quadrature by parts is good enough there. */
static bool holds_an_edge(sampling *s, const int *half_cells, double time) {
    const watch *w = &s->sampler->watch;
    const interval *own = s->scan.workspace;
    interval *other = s->thin.workspace;
    unsigned char sides[CWENO_MAX_FIELDS] = {0};
    for (int k = 0; k < cells_around(w->model); k++) {
        int at[AXES] = {0};
        for (int d = 0, rest = k; d < w->model->dims; d++, rest /= 3)
            at[d] = half_cells[d] + 4 * (rest % 3 - 1);
        const space_time cell = region_of_cell(w->model, at, 0, 0, time);
        watch_roughness(w, &cell, other);
        for (int r = 0; r < w->count; r++) {
            const double near = (own[r].high - own[r].low) / 4;
            sides[r] |= (other[r].high <= own[r].low + near) | (other[r].low >= own[r].high - near)
                                                                   << 1;
        }
    }
    for (int r = 0; r < w->count; r++)
        if (watch_roughness_of(w, own, r) > 0 && sides[r] != 3)
            return false;
    return true;
}

static bool needs_correction(const sampling *s, const double *averages) {
    bool differs = false;
    for (ptrdiff_t r = 0; r < s->sampler->count; r++) {
        const mean_of_row *row = &s->thin.rows[r];
        if (!isfinite(row->mean) || !isfinite(averages[r * ROW]))
            return false;
        const double held = fmin(row->mean - row->least, row->most - row->mean);
        differs |= fabs(averages[r * ROW] - row->mean) > 1e-5 * held + 1e-13 * fabs(row->mean);
    }
    return differs;
}

/* Of the cell that the scan has just found. */
static bool is_rough_in_tracers_only(const sampling *s) {
    const sampler *source = s->sampler;
    bool only = source->is_state && model_has_tracers(source->model);
    for (int r = 0; r < source->model->flow_variables && only; r++)
        only = !(watch_roughness_of(&source->watch, s->scan.workspace, r) > 0);
    return only;
}

static void take_means(sampling *s, bool keeps_flow, double *cell) {
    for (ptrdiff_t r = 0; r < s->sampler->count; r++) {
        s->raw[r * ROW] = cell[r * ROW];
        cell[r * ROW] = s->thin.rows[r].mean;
    }
    if (keeps_flow)
        sampler_keep_flow(s->sampler, s->raw, cell);
}

void sample_thin_cells(sampling *s, grid_cell first, int count, double time, double *block) {
    const sampler *source = s->sampler;
    int at[AXES] = {centre_of(first.at[0]), centre_of(first.at[1]), centre_of(first.at[2])};
    if (source->effort.most == 0 || s->quick ||
        (source->sample != sample_expressions && !source->shifts) ||
        !cell_scan_row(&s->scan, at, time))
        return;
    s->thin.sample = sample_coordinates;
    s->thin.context = s;
    for (int i = 0; i < count; i++, at[0] += 2) {
        if (!cell_scan_finds(&s->scan, at[0]) ||
            ((source->watch.oblique || source->shifts) && holds_an_edge(s, at, time)))
            continue;
        if (s->continues && !s->continues(s->context, source->effort.enough))
            return;
        const bool keeps_flow = s->keeps_centres && is_rough_in_tracers_only(s);
        cell_mean_of_cell(&s->thin, at, time);
        if (needs_correction(s, block + i))
            take_means(s, keeps_flow, block + i);
    }
}
