/* A table's points are halved again and again, and each block keeps the extremes of its values and
 * slopes. Bounds over any box then cost about as much as its outline. */
#include "expr/table_bounds.h"

#include <math.h>
#include <stdlib.h>

enum { SMALLEST_BLOCK = 32 };

/* Data bend at every point, and scatter. In position, only a bend of this part of the table's range
 * is a feature; a map has far more points, among which to find one by chance. */
static const double feature_of_profile = 0.01, feature_of_map = 0.1;

typedef struct {
    double low, high;
} span;

/* A point's slope is that toward the next one. */
typedef struct table_summary {
    span values, slopes[TABLE_AXES];
} extremes;

typedef struct {
    int first[TABLE_AXES], last[TABLE_AXES];
} block;

static const span empty = {INFINITY, -INFINITY};

static extremes no_extremes(void) { return (extremes){empty, {empty, empty, empty}}; }

static void widen(span *own, span other) {
    own->low = other.low < own->low ? other.low : own->low;
    own->high = other.high > own->high ? other.high : own->high;
}

static void include(span *own, double value) { widen(own, (span){value, value}); }
static double width(span own) { return own.high > own.low ? own.high - own.low : 0; }
static bool within(span a, span b) { return a.low >= b.low && a.high <= b.high; }

static void merge(extremes *own, const extremes *other) {
    widen(&own->values, other->values);
    for (int a = 0; a < TABLE_AXES; a++)
        widen(&own->slopes[a], other->slopes[a]);
}

/* ---- The blocks ---- */

static block whole_block(const expr_table *table) {
    block whole = {0};
    for (int a = 0; a < table->axis_count; a++)
        whole.last[a] = table->axes[a].count - 1;
    return whole;
}

static bool halve(const block *whole, block halves[2]) {
    int longest = 0;
    double points = 1;
    for (int a = 0; a < TABLE_AXES; a++) {
        points *= whole->last[a] - whole->first[a] + 1;
        if (whole->last[a] - whole->first[a] > whole->last[longest] - whole->first[longest])
            longest = a;
    }
    halves[0] = halves[1] = *whole;
    halves[0].last[longest] -= (whole->last[longest] - whole->first[longest] + 1) / 2;
    halves[1].first[longest] = halves[0].last[longest] + 1;
    return points > SMALLEST_BLOCK;
}

/* Slopes count only toward points within `reach`. */
static void scan(const expr_table *table, const block *part, const block *reach, extremes *found) {
    int at[TABLE_AXES];
    for (at[2] = part->first[2]; at[2] <= part->last[2]; at[2]++)
        for (at[1] = part->first[1]; at[1] <= part->last[1]; at[1]++)
            for (at[0] = part->first[0]; at[0] <= part->last[0]; at[0]++) {
                const double *value = table->values + at[0] + at[1] * table->axes[1].stride +
                                      at[2] * table->axes[2].stride;
                include(&found->values, *value);
                for (int a = 0; a < TABLE_AXES; a++) {
                    const table_axis *axis = &table->axes[a];
                    if (at[a] < reach->last[a])
                        include(&found->slopes[a],
                                (value[axis->stride] - *value) /
                                    (axis->points[at[a] + 1] - axis->points[at[a]]));
                }
            }
}

/* The halves of block k are blocks 2k + 1 and 2k + 2. */
static size_t blocks_needed(const block *part, size_t k) {
    block halves[2];
    if (!halve(part, halves))
        return k + 1;
    const size_t first = blocks_needed(&halves[0], 2 * k + 1);
    const size_t second = blocks_needed(&halves[1], 2 * k + 2);
    return first > second ? first : second;
}

static void summarise(const expr_table *table, const block *part, const block *whole, size_t k) {
    block halves[2];
    table->summary[k] = no_extremes();
    if (!halve(part, halves)) {
        scan(table, part, whole, &table->summary[k]);
        return;
    }
    for (size_t half = 0; half < 2; half++) {
        summarise(table, &halves[half], whole, 2 * k + 1 + half);
        merge(&table->summary[k], &table->summary[2 * k + 1 + half]);
    }
}

bool table_summarise(expr_table *table) {
    if (table->summary)
        return true;
    const block whole = whole_block(table);
    table->summary = calloc(blocks_needed(&whole, 0), sizeof *table->summary);
    if (table->summary)
        summarise(table, &whole, &whole, 0);
    return table->summary != NULL;
}

static void gather(const expr_table *table, const block *wanted, const block *part, size_t k,
                   extremes *found) {
    const extremes *own = &table->summary[k];
    block common, halves[2];
    bool inside = true, adds_nothing = within(own->values, found->values);
    for (int a = 0; a < TABLE_AXES; a++) {
        common.first[a] = part->first[a] > wanted->first[a] ? part->first[a] : wanted->first[a];
        common.last[a] = part->last[a] < wanted->last[a] ? part->last[a] : wanted->last[a];
        if (common.first[a] > common.last[a])
            return;
        inside &= part->first[a] >= wanted->first[a] &&
                  (part->last[a] < wanted->last[a] || wanted->last[a] >= table->axes[a].count - 1);
        adds_nothing &= within(own->slopes[a], found->slopes[a]);
    }
    if (inside || adds_nothing)
        merge(found, own);
    else if (!halve(part, halves))
        scan(table, &common, wanted, found);
    else
        for (size_t half = 0; half < 2; half++)
            gather(table, wanted, &halves[half], 2 * k + 1 + half, found);
}

/* ---- Bounds over a box ---- */

/* The points on which the values in the box depend. */
static block block_around(const expr_table *table, const interval *box) {
    block around = {0};
    for (int a = 0; a < table->axis_count; a++) {
        const table_axis *axis = &table->axes[a];
        const int first = table_point_below(axis, box[a].low);
        int last = table_point_below(axis, box[a].high);
        last += last < 0 ||
                (!table->steps && last + 1 < axis->count && box[a].high > axis->points[last]);
        around.first[a] = first < 0 ? 0 : first;
        around.last[a] = last;
    }
    return around;
}

/* In a small box the points around it say too little. The extremes are at its corners, or where it
 * meets the points' lines. Returns false if those are too many. */
static bool sample_extremes(expr_table *table, const interval *box, const block *around,
                            span *values) {
    enum { MOST = 16 };
    double rows[TABLE_AXES][MOST];
    int along[TABLE_AXES] = {1, 1, 1}, count = 1;
    for (int a = 0; a < TABLE_AXES; a++) {
        along[a] = box[a].high > box[a].low ? around->last[a] - around->first[a] + 1 : 1;
        if (along[a] > MOST / count)
            return false;
        count *= along[a];
    }
    for (int k = 0; k < count; k++)
        for (int a = 0, rest = k; a < TABLE_AXES; rest /= along[a++]) {
            const double point = a < table->axis_count
                                     ? table->axes[a].points[around->first[a] + rest % along[a]]
                                     : 0;
            rows[a][k] = point < box[a].low    ? box[a].low
                         : point > box[a].high ? box[a].high
                                               : point;
        }
    table_values((table_lookup){table, 0}, (const double *[]){rows[0], rows[1], rows[2]},
                 (size_t)count, rows[0]);
    *values = empty;
    for (int k = 0; k < count; k++)
        include(values, rows[0][k]);
    return true;
}

static int axes_in_position(const expr_table *table) {
    return table->axis_count - table->axes[table->axis_count - 1].is_time;
}

/* What samples in a window could miss along an axis, over which the values change by `change`. */
static double roughness_along(const expr_table *table, int a, interval operand, const block *around,
                              span slopes, double change, double range) {
    const table_axis *axis = &table->axes[a];
    const int pieces = around->last[a] - around->first[a];
    const bool bends =
        pieces > 1 || operand.low < axis->points[0] || operand.high > axis->points[axis->count - 1];
    double rough = table->steps ? change : bends ? width(slopes) * operand.change : 0;
    if (table->is_clock)
        return table->steps || bends ? change : 0;
    if (axis->is_time) /* in a table of several axes, the clock has the switches */
        return table->axis_count > 1 || (!table->steps && width(slopes) <= 1e-9 * fabs(slopes.high))
                   ? 0
                   : rough;
    rough = fmin(rough, range);
    const double whole = width(table->summary->values);
    if (axes_in_position(table) == 1)
        return table->steps || rough > feature_of_profile * whole ? rough : 0;
    /* Samples that are closer than a map's points miss none of them. */
    const double extent = axis->points[around->last[a]] - axis->points[around->first[a]];
    return extent < 0.99 * pieces * operand.change && rough > feature_of_map * whole ? rough : 0;
}

static interval bounds_of_slope(table_lookup lookup, const extremes *found, bool moves) {
    span range = {-INFINITY, INFINITY};
    for (int a = 0; a < TABLE_AXES; a++)
        if (lookup.slopes == 1U << a)
            range = found->slopes[a];
    return (interval){.low = range.low, .high = range.high, .change = moves ? width(range) : 0};
}

interval table_bounds(table_lookup lookup, const interval operands[TABLE_AXES]) {
    expr_table *table = lookup.table;
    interval box[TABLE_AXES] = {operands[0], operands[1], operands[2]};
    for (int a = 0; a < TABLE_AXES; a++)
        if (lookup.slopes >> a & 1) { /* the slope at a point is made of those on both sides */
            box[a].low = nextafter(box[a].low, -INFINITY);
            box[a].high = nextafter(box[a].high, INFINITY);
        }
    const block whole = whole_block(table), around = block_around(table, box);
    extremes found = no_extremes();
    gather(table, &around, &whole, 0, &found);
    for (int a = 0; a < table->axis_count && a < TABLE_AXES; a++)
        if (box[a].low < table->axes[a].points[0] || found.slopes[a].low > found.slopes[a].high ||
            box[a].high > table->axes[a].points[whole.last[a]])
            include(&found.slopes[a], 0);
    if (lookup.slopes)
        return bounds_of_slope(lookup, &found, box[0].change + box[1].change + box[2].change > 0);
    if (!table->steps)
        sample_extremes(table, box, &around, &found.values);
    if (!(found.values.low <= found.values.high))
        return (interval){.low = -INFINITY, .high = INFINITY};

    interval result = {.low = found.values.low, .high = found.values.high};
    const double range = width(found.values);
    for (int a = 0; a < table->axis_count && a < TABLE_AXES; a++) {
        const double steepest = fmax(-found.slopes[a].low, found.slopes[a].high);
        if (box[a].change == 0 || steepest == 0)
            continue;
        const double change = table->steps ? range : steepest * box[a].change;
        result.change += change;
        result.rough += roughness_along(table, a, box[a], &around, found.slopes[a], change, range);
    }
    result.breaks = result.rough > 0;
    return result;
}
