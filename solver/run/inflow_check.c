#include "run/inflow_check.h"

#include "run/warnings.h"

/* Whether the cell outside is far both from the last one and from what a slope would make it, in a
 * variable that moves. `cells` has the outside first. */
static bool is_far(const model *m, const extremes *s, int direction, const double *cells) {
    for (int c = 0; c < m->variables; c++, cells += ROW) {
        const double jump = cells[0] - cells[1], slope = cells[1] - cells[2];
        if (!m->constant_flux[direction][c] && !model_is_psi(m, c) &&
            extremes_span(s, c, m->dims) > 0 &&
            fmin(fabs(jump), fabs(jump - slope)) > 0.15 * extremes_span(s, c, m->dims))
            return true;
    }
    return false;
}

static double count_far_lines(partition *part, const time_level *at, int side) {
    const model *m = &part->model;
    const int d = side / 2;
    box lines = domain_outside_cells(&at->domain, side);
    lines.count[d] = min_int(lines.count[d], 1);
    double *cells = part->threads.workers[0]->blocks[0], far = 0;
    for (int line = 0; line < lines.count[0] * box_rows(&lines); line++) {
        grid_cell cell = moved(box_row(&lines, line / lines.count[0]), 0, line % lines.count[0]);
        for (int k = 0; k < 3; k++) {
            cell.at[d] = side % 2 ? m->cells[d] - k : k - 1;
            domain_load_from(&at->domain, cell, 1, cells + k);
        }
        far += is_far(m, &at->extremes, d, cells);
    }
    return far;
}

void check_inflows(partition *part, const time_level *at, cweno_progress *progress) {
    const model *m = &part->model;
    const double tenth = m->problem->time.end / 10;
    const int tenths = (int)fmin(floor(at->domain.time / tenth) - floor(progress->time / tenth), 2);
    for (int side = 0; side < 2 * m->dims && tenths > 0 && m->variables > 1; side++) {
        if (m->sides[side] != CWENO_INFLOW)
            continue;
        double far = count_far_lines(part, at, side);
        partition_sum(part, &far, 1);
        if (2 * far <= side_lines(m, side))
            continue;
        run_findings found = findings_of(progress);
        found.inflow_misses = min_int(found.inflow_misses + tenths, MOST_INFLOW_MISSES);
        found.inflow_side = side;
        findings_store(found, progress);
        return;
    }
}
