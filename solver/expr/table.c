#include "expr/table.h"

#include "expr/graph.h"

#include <math.h>
#include <stdlib.h>

/* ---- Nodes ---- */

static expr_node adopt(expr_graph *graph, expr_table table, const expr_node *operands) {
    expr_table *own = malloc(sizeof *own);
    if (!own)
        return EXPR_NONE;
    *own = table;
    own->next = graph->tables;
    graph->tables = own;
    return expr_lookup(graph, (table_lookup){own, 0}, operands);
}

/* Step control looks for parts in time alone, which switch everywhere at once. A table in time and
 * position gets one by reading its time from a table of its times. */
static expr_node clock_of(expr_graph *graph, const expr_table *table, expr_node time) {
    const expr_node zero = expr_constant(graph, 0);
    expr_table clock = {.axes = {table->axes[table->axis_count - 1]},
                        .axis_count = 1,
                        .steps = table->steps,
                        .is_clock = true};
    clock.axes[0].stride = 1;
    clock.values = clock.axes[0].points;
    return adopt(graph, clock, (expr_node[]){time, zero, zero});
}

expr_node expr_table_node(expr_graph *graph, const cweno_table *given, const int *slots) {
    const expr_node zero = expr_constant(graph, 0);
    expr_node operands[TABLE_AXES] = {zero, zero, zero};
    expr_table table = {.values = given->values, .steps = given->interpolation == CWENO_STEP};
    size_t stride = 1;
    for (int a = 0; a < CWENO_AXES && table.axis_count < TABLE_AXES; a++) {
        const cweno_axis_points axis = given->axes[a];
        if (axis.count == 0)
            continue;
        const int own = table.axis_count++;
        table.axes[own] = (table_axis){axis.points, axis.count, stride, a == CWENO_AXIS_T};
        operands[own] = expr_input(graph, slots[a]);
        if (a == CWENO_AXIS_T && own > 0)
            operands[own] = clock_of(graph, &table, operands[own]);
        stride *= (size_t)axis.count;
    }
    return adopt(graph, table, operands);
}

/* ---- Values ---- */

/* Points are often evenly spaced, so the place that this would give is tried first. */
int table_point_below(const table_axis *axis, double coordinate) {
    const double *points = axis->points;
    int low = 0, high = axis->count - 1;
    if (!(coordinate >= points[0]))
        return -1;
    if (coordinate >= points[high])
        return high;
    const int guess = (int)((coordinate - points[0]) / (points[high] - points[0]) * high);
    if (guess < high && points[guess] <= coordinate && coordinate < points[guess + 1])
        return guess;
    while (high - low > 1) {
        const int middle = low + (high - low) / 2;
        *(points[middle] <= coordinate ? &low : &high) = middle;
    }
    return low;
}

/* The result along one axis is the value at `point`, unless a slope is asked for, plus so much of
 * the differences to its neighbours. So a constant stays exact. */
typedef struct {
    int point;
    double ahead, behind;
} stencil;

static stencil stencil_at(table_lookup lookup, int a, double coordinate) {
    const table_axis *axis = &lookup.table->axes[a];
    const int k = table_point_below(axis, coordinate);
    if (k < 0 || lookup.table->steps)
        return (stencil){.point = k < 0 ? 0 : k};
    const double *at = axis->points + k;
    const double length = k + 1 < axis->count ? at[1] - at[0] : INFINITY;
    if (!(lookup.slopes >> a & 1))
        return (stencil){k, isinf(length) ? 0 : (coordinate - at[0]) / length, 0};
    if (coordinate > at[0])
        return (stencil){k, 1 / length, 0};
    return (stencil){k, 0.5 / length, k > 0 ? 0.5 / (at[0] - at[-1]) : 0};
}

static double blend(table_lookup lookup, const stencil *stencils, int a, const double *values) {
    const stencil own = stencils[a];
    const size_t stride = lookup.table->axes[a].stride;
    const double *at = values + (size_t)own.point * stride;
    const double here = a ? blend(lookup, stencils, a - 1, at) : *at;
    double result = lookup.slopes >> a & 1 ? 0 : here;
    if (own.ahead != 0)
        result += own.ahead * ((a ? blend(lookup, stencils, a - 1, at + stride) : at[1]) - here);
    if (own.behind != 0)
        result += own.behind * (here - (a ? blend(lookup, stencils, a - 1, at - stride) : at[-1]));
    return result;
}

void table_values(table_lookup lookup, const double *const coordinates[TABLE_AXES], size_t count,
                  double *values) {
    const int axes = lookup.table->axis_count;
    stencil stencils[TABLE_AXES] = {{0}};
    double last[TABLE_AXES] = {NAN, NAN, NAN};
    for (size_t i = 0; i < count; i++) {
        bool defined = true;
        for (int a = 0; a < TABLE_AXES && a < axes; a++) {
            if (coordinates[a][i] != last[a])
                stencils[a] = stencil_at(lookup, a, coordinates[a][i]);
            last[a] = coordinates[a][i];
            defined &= !isnan(last[a]);
        }
        values[i] = defined ? blend(lookup, stencils, axes - 1, lookup.table->values) : NAN;
    }
}

double table_value(table_lookup lookup, const double coordinates[TABLE_AXES]) {
    double value;
    table_values(lookup, (const double *[]){coordinates, coordinates + 1, coordinates + 2}, 1,
                 &value);
    return value;
}
