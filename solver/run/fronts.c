#include "run/fronts.h"

#include "run/warnings.h"

#include <math.h>

enum { REACH = 3, LEVELS = 16, BASES = 3 };

/* The source's growth, in the time that a wave takes to cross a cell, at which a front's speed is
 * off by about two percent. */
static const double harmless_growth = 0.01;

typedef struct {
    const time_level *level;
    int variable;
} inquiry;

/* How much the source rises with its own variable, beyond what a straight line would: a linear
 * source changes a front's height but not its speed. */
static double uneven_rise(const double *source) {
    double rise = 0, least = source[0], off_line = 0;
    for (int k = 1; k < LEVELS; k++) {
        const double line = source[0] + (source[LEVELS - 1] - source[0]) * k / (LEVELS - 1);
        least = fmin(least, source[k]);
        rise = fmax(rise, source[k] - least);
        off_line = fmax(off_line, fabs(source[k] - line));
    }
    return fmin(rise, off_line);
}

/* The variable runs from one side's value to the other's, with the rest as on either side or in
 * between. Returns a rate. */
static double growth_across(worker *w, const inquiry *task, grid_cell cell, int d) {
    const domain *grid = &task->level->domain;
    const model *m = grid->model;
    const ptrdiff_t own = task->variable;
    double *states = w->blocks[0], *source = w->blocks[1], jump = 0;
    for (ptrdiff_t c = 0; c < m->variables; c++) {
        double sides[2];
        for (int after = 0; after < 2; after++) {
            grid_cell end = cell;
            end.at[d] =
                max_int(0, min_int(cell.at[d] + (after ? REACH : 1 - REACH), m->cells[d] - 1));
            sides[after] = domain_row_of(grid, end, (int)c)[end.at[0]];
        }
        jump = c == own ? fabs(sides[1] - sides[0]) : jump;
        for (int base = 0; base < BASES; base++)
            for (ptrdiff_t k = 0; k < LEVELS; k++)
                states[c * ROW + (ptrdiff_t)base * LEVELS + k] =
                    c == own ? fmin(sides[0], sides[1]) + jump * (double)k / (LEVELS - 1)
                             : sides[0] + (sides[1] - sides[0]) * base / (BASES - 1);
    }
    if (jump < extremes_spread(&task->level->extremes, task->variable, 0) / 4)
        return 0;
    place where = place_columns(m, w->columns[0], centre_of(cell.at[0]), 1, grid->time);
    place_row(m, &where, cell);
    where.count = BASES * LEVELS;
    for (int k = 1; k < where.count; k++)
        w->columns[0].x[k] = w->columns[0].x[0];
    evaluate_source(&w->evaluator, states, &where, source);
    double rate = 0;
    for (ptrdiff_t base = 0; base < BASES; base++) {
        const double rise = uneven_rise(source + own * ROW + base * LEVELS);
        rate = isfinite(rise) ? fmax(rate, rise / jump) : rate;
    }
    return rate;
}

static void search_tile(worker *w, tile cells, const void *context) {
    const inquiry *task = context;
    const domain *grid = &task->level->domain;
    const model *m = grid->model;
    const extremes *s = &task->level->extremes;
    const double steep = extremes_spread(s, task->variable, 0) / 12;
    double *most = w->lanes->item[EXTREME_SOURCE];
    for (int row = cells.first_row; row < cells.first_row + cells.rows; row++)
        for (int d = 0; d < m->dims; d++) {
            const grid_cell start = cell_of(m, 0, row);
            if (s->item[EXTREME_SPEED_X + d] == 0 || (d > 0 && start.at[d] + 1 == m->cells[d]))
                continue;
            const double crossing = m->length[d] / s->item[EXTREME_SPEED];
            const double *here = domain_row(grid, row, task->variable);
            const double *next =
                d ? domain_row_of(grid, moved(start, d, 1), task->variable) : here + 1;
            const int end = min_int(cells.first_column + cells.columns, m->cells[0] - !d);
            for (int i = cells.first_column; i < end; i++)
                if (fabs(next[i] - here[i]) > steep)
                    *most = fmax(*most, crossing * growth_across(w, task, moved(start, 0, i), d));
        }
}

cweno_status check_fronts(partition *part, const time_level *at, cweno_progress *progress,
                          cweno_error *error) {
    const model *m = &part->model;
    const bool is_due = progress->steps % 32 == 0 || progress->steps == 4;
    for (int c = 0; c < m->variables && m->source && is_due; c++) {
        if (!(expr_slots_used(m->graph, m->source_nodes[c]) >> c & 1) ||
            extremes_span(&at->extremes, c, m->dims) == 0)
            continue;
        extremes growth;
        measure_begin(part);
        threads_run(&part->threads, at->domain.own,
                    (tile_task){search_tile, &(inquiry){at, c}, TILE, false});
        const cweno_status status = measure_gather(part, &growth, error);
        if (status != CWENO_OK)
            return status;
        run_findings found = findings_of(progress);
        const double factor = growth.item[EXTREME_SOURCE] / harmless_growth;
        if (factor > fmax(2, found.front_refinement)) {
            found.front_variable = c;
            found.front_refinement = (int)fmin(ceil(factor), MOST_FRONT_REFINEMENT);
            findings_store(found, progress);
        }
    }
    return CWENO_OK;
}
