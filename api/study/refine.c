/* The error is taken to fall as a power of the cells' width, which says what grid will do. Work
 * grows as that to the power of the dimensions plus one, so the last grid is most of the cost. One
 * that is far off is approached by a grid that costs a ninth of it, and is then aimed at closely.
 */
#include "api/study/refine.h"

#include "api/json/tree.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MOST_JOBS = STUDY_MAX_REFINEMENTS, MOST_CELLS_ACROSS = 1 << 29 };

static const double margin = 0.95;     /* of the tolerance, since an estimate can be a little low */
static const double aim = 0.8;         /* of the tolerance, since a near miss costs another run */
static const double converging = 0.25; /* the least order at which an estimate means much */
static const double jump_order = 1.25; /* up to which the solution is taken to have jumps */

/* Of a run with shocks, in staggered ones on the same grid. In 1D the choice matters only on grids
 * too fine for brief steps. */
static double semi_discrete_cost(const study_grid *grid) {
    return grid->dimensions == 1 ? 4.5 : 2.5;
}

typedef struct {
    study_grid grid;
    double l1, order, seconds; /* NaN where they are not known */
} outcome;

typedef struct {
    double tolerance, goal; /* the latter leaves the margin */
    const char *field;
    bool either_method;
    const study_limits *limits;
    outcome all[MOST_JOBS];
    int count;
    const outcome *kept[MOST_JOBS]; /* those of the method that goes on, newest first */
    int kept_count;
} search;

static void end(study_move *move, const char *format, ...) __attribute__((format(printf, 2, 3)));
static void end(study_move *move, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(move->note, sizeof move->note, format, arguments);
    va_end(arguments);
    move->ended = true;
}

static bool read_stored(const char *text, cJSON **tree) {
    *tree = text ? json_read(text, strlen(text), NULL, NULL) : NULL;
    return !text || *tree;
}

static bool read_outcome(const study_row *row, const char *field, outcome *read) {
    cJSON *values = NULL, *summary = NULL, *item;
    const bool sound = read_stored(row->values, &values) && read_stored(row->summary, &summary);
    const cJSON *estimate = json_member(json_member(summary, "estimated_errors"), field);
    const char *method = cJSON_GetStringValue(json_member(values, "method"));
    *read = (outcome){.grid.method = method && strcmp(method, "staggered") == 0
                                         ? CWENO_METHOD_STAGGERED
                                         : CWENO_METHOD_SEMI_DISCRETE,
                      .l1 = cJSON_GetNumberValue(json_member(estimate, "l1")),
                      .order = cJSON_GetNumberValue(json_member(estimate, "order")),
                      .seconds = cJSON_GetNumberValue(json_member(summary, "solver_seconds"))};
    cJSON_ArrayForEach (item, json_member(values, "cells"))
        if (read->grid.dimensions < CWENO_MAX_DIMENSIONS)
            read->grid.cells[read->grid.dimensions++] = item->valueint;
    cJSON_Delete(values);
    cJSON_Delete(summary);
    return sound;
}

static double cell_count(const study_grid *grid) {
    double cells = 1;
    for (int d = 0; d < grid->dimensions; d++)
        cells *= grid->cells[d];
    return cells;
}

static double growth_between(const outcome *coarse, const outcome *fine) {
    double growth = 1;
    for (int d = 0; d < fine->grid.dimensions; d++)
        growth = fmax(growth, (double)fine->grid.cells[d] / coarse->grid.cells[d]);
    return growth;
}

static double work_factor(const study_grid *grid, double growth) {
    return pow(growth, grid->dimensions + 1);
}

/* ---- The method ---- */

/* The staggered scheme is tried once, on the grid of the semi-discrete job before it. */
static cweno_method cheaper_method(const search *s) {
    const outcome *last = &s->all[s->count - 1], *before = last - (s->count > 1);
    if (last->grid.method == before->grid.method || growth_between(before, last) > 1)
        return last->grid.method;
    const double growth = pow(last->l1 / before->l1, 1 / fmax(0.75, before->order));
    return last->l1 <= s->goal || work_factor(&last->grid, growth) < semi_discrete_cost(&last->grid)
               ? last->grid.method
               : before->grid.method;
}

static bool should_try_staggered(const search *s, double growth) {
    return s->either_method && s->kept_count == s->count && s->kept[0]->order >= 0.75 &&
           s->kept[0]->order < jump_order && work_factor(&s->kept[0]->grid, growth) > 9;
}

/* ---- The grid ---- */

/* Three grids give a noisy order at a jump, where it is never above 1 for long, and too low a one
 * where it is still rising. Two jobs far apart show both. */
static double expected_order(const search *s) {
    const outcome *last = s->kept[0], *before = s->kept[s->kept_count > 1];
    const double growth = growth_between(before, last), order = last->order,
                 slope = growth >= 1.4 ? log(before->l1 / last->l1) / log(growth) : order;
    if (!(order >= jump_order) || slope < jump_order)
        return fmax(0.75, (fmin(order, 1) + fmin(slope, 1)) / 2);
    const double rise = order > before->order + 1 ? 1.2 : 1;
    return fmin(fmax(order, rise * slope), last->grid.method == CWENO_METHOD_STAGGERED ? 3 : 7);
}

static double growth_needed(const search *s, double order) {
    const double l1 = s->kept[0]->l1;
    return l1 > s->goal ? pow(l1 / (aim * s->tolerance), 1 / order) : 2;
}

/* A grid that does not converge yet says little of how far there is to go. */
static double next_growth(const outcome *last, bool is_first, double needed) {
    const double reach = pow(9, 1.0 / (last->grid.dimensions + 1));
    if (!(last->order >= 0.5))
        return fmax(sqrt(reach), fmin(needed, reach / sqrt(last->grid.dimensions)));
    return needed <= (is_first ? 1 : 1.4) * reach
               ? fmax(needed, 1.1)
               : fmax(sqrt(reach), fmin(needed / reach, reach * reach));
}

/* Multiples of 4 halve evenly. A direction of one cell is there only to make the problem 2D. */
static study_grid grown(study_grid grid, double growth) {
    for (int d = 0; d < grid.dimensions; d++)
        if (grid.cells[d] > 1)
            grid.cells[d] =
                4 * (int)ceil(fmin(grid.cells[d] * growth, MOST_CELLS_ACROSS + 4.0) / 4);
    return grid;
}

/* ---- Ending ---- */

/* Grids that do not converge may agree by chance, so they need a second job to bear them out. */
static bool is_met(const search *s, int newest, double bound) {
    const outcome *const *kept = s->kept + newest;
    return kept[0]->l1 <= bound && (!(kept[0]->order < converging) ||
                                    (s->kept_count > newest + 1 && kept[1]->l1 <= s->tolerance));
}

static const char *why_stalled(const search *s) {
    const outcome *const *kept = s->kept;
    if (s->kept_count < 2 || kept[0]->l1 <= s->tolerance)
        return NULL;
    if (isnan(kept[0]->l1) && isnan(kept[1]->l1) && growth_between(kept[1], kept[0]) > 1 &&
        cell_count(&kept[1]->grid) >= 64)
        return "two grids in a row gave no estimate, as their jobs' estimate_note explains";
    if (isfinite(kept[0]->l1) && isnan(kept[0]->order) && isfinite(kept[1]->order) &&
        kept[0]->l1 < kept[1]->l1)
        return "the error is down to round-off, and will not fall further";
    for (int k = 2; k < s->kept_count; k++)
        if (growth_between(kept[k], kept[0]) >= 3)
            return kept[0]->l1 > 0.8 * kept[1]->l1 &&
                           fmin(kept[0]->l1, kept[1]->l1) > 0.8 * kept[k]->l1
                       ? "the error does not fall as the grid is refined. The flow may be "
                         "unstable, or have features that are far finer still"
                       : NULL;
    return NULL;
}

static bool passes_limit(const search *s, double growth, char *why, size_t size) {
    const outcome *last = s->kept[0];
    const study_grid grid = grown(last->grid, growth);
    const double seconds = last->seconds * work_factor(&grid, growth);
    bool too_wide = false;
    for (int d = 0; d < grid.dimensions; d++)
        too_wide |= grid.cells[d] > MOST_CELLS_ACROSS;
    if (too_wide)
        return 0 < snprintf(why, size, "it would need more cells than a grid can have");
    if (s->limits->cells > 0 && cell_count(&grid) > s->limits->cells)
        return 0 < snprintf(why, size, "it would need %.3g cells or more, and --max-cells is %.15g",
                            cell_count(&grid), s->limits->cells);
    return s->limits->run_seconds > 0 && seconds > s->limits->run_seconds &&
           0 < snprintf(why, size,
                        "it would need a run of %.2g seconds or more, and the limit is %g seconds",
                        seconds, s->limits->run_seconds);
}

static void give_up(const search *s, const char *why, study_move *move) {
    const outcome *closest = NULL;
    for (const outcome *each = s->all; each < s->all + s->count; each++)
        closest = each->l1 <= (closest ? closest->l1 : INFINITY) ? each : closest;
    if (closest)
        end(move,
            "The tolerance was not met: %s. The least estimated error of %s was %.3g, on %.0f "
            "cells.",
            why, s->field, closest->l1, cell_count(&closest->grid));
    else
        end(move, "The tolerance was not met: %s.", why);
}

static void choose_next(const search *s, study_move *move) {
    const outcome *last = s->kept[0];
    const double order = expected_order(s), needed = growth_needed(s, order),
                 growth = next_growth(last, s->count == 1, needed);
    /* Once the order has settled, a grid that is out of reach even at a better one ends it now. */
    const bool settled = s->kept_count >= 3 || (s->kept_count == 2 && last->order >= 0.75 &&
                                                fabs(last->order - s->kept[1]->order) < 0.25);
    const double at_best = settled ? growth_needed(s, 1.25 * order) : 1;
    const char *stalled = why_stalled(s);
    char why[200];
    if (stalled) {
        give_up(s, stalled, move);
    } else if (passes_limit(s, fmax(growth, at_best), why, sizeof why)) {
        give_up(s, why, move);
    } else if (s->count == MOST_JOBS) {
        give_up(s, "the error falls too unevenly to aim at it", move);
    } else if (s->count == s->limits->jobs) {
        give_up(s, "the study has as many jobs as --max-study-jobs allows", move);
    } else if (should_try_staggered(s, needed)) {
        move->next = last->grid;
        move->next.method = CWENO_METHOD_STAGGERED;
    } else {
        move->next = grown(last->grid, growth);
        move->next.method = s->either_method ? last->grid.method : CWENO_METHOD_AUTO;
    }
}

static bool end_on_failure(const study_row *row, study_move *move) {
    cJSON *error;
    const bool read = read_stored(row->error, &error);
    const char *message = cJSON_GetStringValue(json_member(error, "message"));
    end(move, "The tolerance was not met: the last job %s%s",
        message ? "failed: " : "was cancelled or deleted.", message ? message : "");
    cJSON_Delete(error);
    return read;
}

static void name_best(const search *s, study_move *move) {
    int k = 0;
    while (k < s->kept_count && !is_met(s, k, s->tolerance))
        k++;
    if (k == s->kept_count)
        return;
    move->best = (int)(s->kept[k] - s->all);
    move->best_grid = s->kept[k]->grid;
    snprintf(move->note, sizeof move->note,
             "The estimated error of %s is %.3g, within the tolerance of %g.", s->field,
             s->kept[k]->l1, s->tolerance);
}

static bool decide(search *s, const study_row *rows, study_move *move) {
    for (int k = 0; k < s->count; k++)
        if (!read_outcome(&rows[k], s->field, &s->all[k]))
            return false;
    const cweno_method method = cheaper_method(s);
    for (int k = s->count - 1; k >= 0; k--)
        if (s->all[k].grid.method == method)
            s->kept[s->kept_count++] = &s->all[k];
    if (s->kept_count == 0)
        return false;
    const study_row *last = &rows[s->count - 1];
    bool sound = true;
    /* The study outlives a trial of the other method that fails. */
    if (!last->succeeded && (s->all[s->count - 1].grid.method == method || !last->error))
        sound = end_on_failure(last, move);
    else if (is_met(s, 0, s->goal))
        move->ended = true;
    else
        choose_next(s, move);
    /* A job that lacks only the margin stands if no finer one does better. */
    name_best(s, move);
    return sound;
}

bool study_refine(const char *definition, const study_row *rows, int count,
                  const study_limits *limits, study_move *move) {
    *move = (study_move){.best = -1};
    cJSON *goal;
    if (!read_stored(definition, &goal))
        return false;
    search s = {.tolerance = cJSON_GetNumberValue(json_member(goal, "tolerance")),
                .field = cJSON_GetStringValue(json_member(goal, "field")),
                .either_method = cJSON_IsTrue(json_member(goal, "either_method")),
                .limits = limits,
                .count = count};
    s.goal = margin * s.tolerance;
    const bool decided = s.field && count >= 1 && count <= MOST_JOBS && decide(&s, rows, move);
    cJSON_Delete(goal);
    return decided;
}

void study_refuse_move(study_move *move, const char *why) {
    /* One that has ended was to run its best grid again. */
    move->best = move->ended ? -1 : move->best;
    move->ended = true;
    if (move->best < 0)
        end(move, "The tolerance was not met: the next grid, of %.0f cells, cannot run. %s",
            cell_count(&move->next), why);
}
