/* Whether tables have values wherever the run needs them. */
#include "api/spec/data.h"

#include <math.h>
#include <string.h>

typedef struct {
    double low, high;
} extent;

/* Of a table's points. */
typedef struct {
    int first[CWENO_AXES], last[CWENO_AXES];
} block;

static extent needed_along(const cweno_problem *problem, int a) {
    return a == CWENO_AXIS_T ? (extent){0, problem->time.end}
                             : (extent){problem->grid.low[a], problem->grid.high[a]};
}

/* ---- Gaps ---- */

static size_t place_of(const cweno_table *table, const int *at) {
    size_t place = 0;
    for (int a = CWENO_AXES - 1; a >= 0; a--)
        place = table->axes[a].count ? place * (size_t)table->axes[a].count + (size_t)at[a] : place;
    return place;
}

static bool next_point(const block *part, int *at) {
    for (int a = 0; a < CWENO_AXES; a++) {
        if (++at[a] <= part->last[a])
            return true;
        at[a] = part->first[a];
    }
    return false;
}

/* Leaves `at` on the first gap. */
static bool has_gap(const cweno_table *table, const block *part, int *at) {
    memcpy(at, part->first, sizeof part->first);
    do {
        if (isnan(table->values[place_of(table, at)]))
            return true;
    } while (next_point(part, at));
    return false;
}

/* The points in the domain and the run, or the nearest. A step that reaches into them counts. */
static block needed_block(const cweno_problem *problem, const cweno_table *table) {
    block part = {0};
    for (int a = 0; a < CWENO_AXES; a++) {
        const cweno_axis_points axis = table->axes[a];
        const bool steps = table->interpolation == CWENO_STEP;
        if (axis.count == 0)
            continue;
        const extent needed = needed_along(problem, a);
        int first = 0, last = axis.count - 1;
        while (first < last &&
               (steps ? axis.points[first + 1] <= needed.low : axis.points[first] < needed.low))
            first++;
        while (last > first &&
               (steps ? axis.points[last] >= needed.high : axis.points[last] > needed.high))
            last--;
        part.first[a] = first;
        part.last[a] = last;
    }
    return part;
}

/* Adds the next layer of points on one side, if it has no gap. */
static bool grow(const cweno_table *table, block *part, int a, bool upward) {
    const int index = upward ? part->last[a] + 1 : part->first[a] - 1;
    block layer = *part;
    layer.first[a] = layer.last[a] = index;
    int at[CWENO_AXES];
    if (index < 0 || index >= table->axes[a].count || has_gap(table, &layer, at))
        return false;
    *(upward ? &part->last[a] : &part->first[a]) = index;
    return true;
}

static void crop(cweno_table *table, const block *part) {
    double *kept = (double *)table->values; /* the spec's own copy */
    int at[CWENO_AXES];
    memcpy(at, part->first, sizeof at);
    do
        *kept++ = table->values[place_of(table, at)];
    while (next_point(part, at));
    for (int a = 0; a < CWENO_AXES; a++)
        if (table->axes[a].count)
            table->axes[a] = (cweno_axis_points){table->axes[a].points + part->first[a],
                                                 part->last[a] - part->first[a] + 1};
}

static bool refuse_gap(spec_reader *reader, const cweno_table *table, const int *at) {
    text_buffer place = {0};
    for (int a = 0; a < CWENO_AXES; a++)
        if (table->axes[a].count)
            text_printf(&place, "%s%s = %.12g", place.length ? ", " : "", table_axis_names[a],
                        table->axes[a].points[at[a]]);
    const spec_node data = {.key = "/data"}, node = node_member(&data, table->name);
    refuse(reader, &node,
           "The table has no value (NODATA, or an empty field) at %s, where the run needs one. "
           "Give \"fill\", a number to put in every gap, or mend the data.",
           text_string(&place));
    text_free(&place);
    return false;
}

static bool remove_gaps(spec_reader *reader, cweno_table *table) {
    block part = needed_block(reader->problem, table);
    int at[CWENO_AXES];
    if (has_gap(table, &part, at))
        return refuse_gap(reader, table, at);
    for (bool grew = true; grew;) {
        grew = false;
        for (int side = 0; side < 2 * CWENO_AXES; side++)
            grew |= grow(table, &part, side / 2, side % 2);
    }
    crop(table, &part);
    return true;
}

/* ---- Ends ---- */

/* The last step lasts as long as the one before it. Points in position may be the centres of cells,
 * but a few points far apart are not taken for those. */
static extent covered_along(const cweno_table *table, int a, double needed_length) {
    const double *first = table->axes[a].points, *last = first + table->axes[a].count - 1;
    if (first == last)
        return (extent){*first, *last};
    if (table->interpolation == CWENO_STEP)
        return (extent){*first, *last + (*last - last[-1])};
    int directions = 0;
    for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++)
        directions += table->axes[d].count > 0;
    const bool is_map = directions > 1;
    const double most = a == CWENO_AXIS_T ? 0 : is_map ? needed_length / 4 : needed_length / 20;
    return (extent){*first - fmin((first[1] - *first) / 2, most),
                    *last + fmin((*last - last[-1]) / 2, most)};
}

static void warn_of_ends(spec_reader *reader, const cweno_table *table) {
    text_buffer ends = {0};
    for (int a = 0; a < CWENO_AXES; a++) {
        const cweno_axis_points axis = table->axes[a];
        if (axis.count == 0)
            continue;
        const extent needed = needed_along(reader->problem, a);
        const extent covered = covered_along(table, a, needed.high - needed.low);
        const double slack = 1e-6 * (needed.high - needed.low);
        if (covered.low > needed.low + slack || covered.high < needed.high - slack)
            text_printf(&ends, "%sthe %s: its %s goes from %.12g to %.12g, not from %.12g to %.12g",
                        ends.length ? "; nor " : "", a == CWENO_AXIS_T ? "run" : "domain",
                        table_axis_names[a], axis.points[0], axis.points[axis.count - 1],
                        needed.low, needed.high);
    }
    if (ends.length > 0)
        add_warning(reader,
                    "The table \"%s\" does not cover %s. Beyond its ends, its last values hold. "
                    "Check its units, or extend it.",
                    table->name, text_string(&ends));
    text_free(&ends);
}

/* The solver refuses one that does not. */
static bool fits_grid(const cweno_table *table, const cweno_grid *grid) {
    bool fits = true;
    for (int a = grid->dimensions; a < CWENO_AXIS_T; a++)
        fits &= table->axes[a].count == 0;
    return fits;
}

void check_table_coverage(spec_reader *reader) {
    for (int k = 0; k < reader->problem->table_count; k++)
        if (fits_grid(&reader->tables[k], &reader->problem->grid) &&
            remove_gaps(reader, &reader->tables[k]) && reader->problem->time.end > 0)
            warn_of_ends(reader, &reader->tables[k]);
}
