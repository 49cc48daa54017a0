#include "expr/interval.h"

#include "expr/graph.h"
#include "expr/table_bounds.h"

#include <math.h>
#include <stdlib.h>

struct expr_bounds {
    const expr_graph *graph;
    int root_count, count;
    /* Operands are places in the workspace, where step k writes to root_count + k. */
    expr_vertex *steps;
    int *roots;
};

/* The value of a floor that picks a lattice point for noise. The blend undoes its jumps, so in a
 * window that resolves the lattice they are no features. */
enum { LATTICE = 1 };

static const interval anything = {.low = -INFINITY, .high = INFINITY};

/* These skip a NaN only in `a`, and are far cheaper than the library's. */
static double lesser(double a, double b) { return a < b ? a : b; }
static double greater(double a, double b) { return a > b ? a : b; }
static double times(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

static double largest(interval a) { return greater(fabs(a.low), fabs(a.high)); }
static double smallest(interval a) { return greater(greater(a.low, -a.high), 0); }
static bool is_true(interval a) { return a.low > 0 || a.high < 0; }
static bool is_false(interval a) { return a.low == 0 && a.high == 0; }

static interval between(double a, double b) {
    return isnan(a) || isnan(b) ? anything : (interval){.low = lesser(a, b), .high = greater(a, b)};
}

static interval hull(interval a, interval b) {
    return between(lesser(a.low, b.low), greater(a.high, b.high));
}

/* ---- How a result varies within a window ---- */

/* A parabola that turns within a window is as steep as a line that changes four times as much. */
static double most_change(interval a) { return a.high > a.low ? 4 * (a.high - a.low) : 0; }

/* `slope` bounds the derivative by the operand. `bend` is 1 over the distance within which the
 * operation is close to a polynomial; four times as far, samples know nothing of it. */
static interval smoothly(interval result, interval operand, double slope, double bend) {
    const double change = lesser(times(slope, operand.change), most_change(result));
    const double part = lesser(greater(times(bend, operand.change) - 1, 0) / 3, 1);
    result.change += change;
    result.rough += times(slope, operand.rough) + times(change, part * part);
    result.breaks |= operand.breaks;
    return result;
}

static interval with_kink(interval result) {
    result.rough = result.change;
    result.breaks = result.change > 0;
    return result;
}

static interval with_jump(interval result, double change_of_operands) {
    result.change = change_of_operands > 0 ? result.high - result.low : 0;
    return with_kink(result);
}

static interval either_of(interval range, interval a, interval b) {
    range.change = greater(a.change, b.change);
    range.rough = greater(a.rough, b.rough);
    range.breaks = a.breaks || b.breaks;
    return range;
}

/* ---- The operations ---- */

static interval negated(interval a) {
    const double low = a.low;
    a.low = -a.high;
    a.high = -low;
    return a;
}

static interval absolute(interval a) {
    const interval result = either_of(between(smallest(a), largest(a)), a, a);
    return a.low < 0 && a.high > 0 ? with_kink(result) : result;
}

static interval sum(interval a, interval b) {
    return smoothly(smoothly(between(a.low + b.low, a.high + b.high), a, 1, 0), b, 1, 0);
}

static interval product(interval a, interval b) {
    const interval range = hull(between(times(a.low, b.low), times(a.low, b.high)),
                                between(times(a.high, b.low), times(a.high, b.high)));
    return smoothly(smoothly(range, a, largest(b), 0), b, largest(a), 0);
}

static interval quotient(interval a, interval b) {
    const double gap = smallest(b);
    interval range = is_false(a) ? a : anything;
    if (gap > 0)
        range =
            hull(between(a.low / b.low, a.low / b.high), between(a.high / b.low, a.high / b.high));
    else if (b.low == 0 && a.low >= 0 && !is_false(a))
        range = between(a.low / b.high, INFINITY);
    else if (b.low == 0 && a.high <= 0 && !is_false(a))
        range = between(-INFINITY, a.high / b.high);
    const double slope = isinf(gap) ? 0 : times(largest(range), 1 / gap);
    return smoothly(smoothly(range, a, 1 / gap, 0), b, slope, 3 / gap);
}

static interval least(interval a, interval b) {
    if (a.high <= b.low || b.high <= a.low)
        return a.high <= b.low ? a : b;
    return with_kink(either_of(between(lesser(a.low, b.low), lesser(a.high, b.high)), a, b));
}

static interval truth(bool always, bool never, interval a, interval b) {
    return with_jump(between(always, !never), a.change + b.change);
}

static interval selected(interval condition, interval yes, interval no) {
    if (is_true(condition) || is_false(condition))
        return is_true(condition) ? yes : no;
    if (condition.change == 0)
        return either_of(hull(yes, no), yes, no);
    /* Branches that meet, to round-off, still part further on. */
    interval result = with_jump(hull(yes, no), 1);
    result.breaks = true;
    return result;
}

/* The range of a monotone function, over the part of `a` that is in its domain. */
static interval monotone(expr_op op, interval a, double from, double to) {
    double (*const function)(double) = expr_operations[op].unary;
    return between(function(lesser(greater(a.low, from), to)),
                   function(lesser(greater(a.high, from), to)));
}

static interval rising(expr_op op, interval a) { return monotone(op, a, -INFINITY, INFINITY); }

static interval exponential(interval a) {
    const interval range = rising(OP_EXP, a);
    return smoothly(range, a, range.high, 1);
}

/* Of a logarithm whose domain starts at `from`. */
static interval logarithm(expr_op op, interval a, double from, double factor) {
    const double gap = greater(a.low - from, 0);
    return smoothly(monotone(op, a, from, INFINITY), a, factor / gap, 2 / gap);
}

static interval constant_power(interval a, double p) {
    const bool whole = p == floor(p), odd = whole && fmod(p, 2) != 0;
    const double near = whole ? smallest(a) : greater(a.low, 0);
    const double far = whole ? largest(a) : greater(a.high, 0);
    if (p == 2)
        return smoothly(between(near * near, far * far), a, 2 * far, 0);
    interval range = between(pow(near, p), pow(far, p));
    const double slope = times(fabs(p), pow(p < 1 ? near : far, p - 1));
    if (odd)
        range = p < 0 && near == 0 ? anything : between(pow(a.low, p), pow(a.high, p));
    const double bend = whole && p >= 0 && p <= 4 ? 0 : greater(2, fabs(p)) / near;
    return smoothly(range, a, slope, bend);
}

static interval power(interval a, interval b) {
    if (b.low == b.high)
        return constant_power(a, b.low);
    if (a.low < 0)
        return with_jump(anything, a.change + b.change);
    return exponential(product(b, logarithm(OP_LOG, a, 0, 1)));
}

static bool holds_phase(interval a, double phase, double period) {
    return !(phase + period * ceil((a.low - phase) / period) > a.high);
}

static interval wave(expr_op op, interval a, double crest) {
    interval range = isfinite(a.high - a.low) ? rising(op, a) : between(-1, 1);
    range.high = holds_phase(a, crest, 2 * M_PI) ? 1 : range.high;
    range.low = holds_phase(a, crest + M_PI, 2 * M_PI) ? -1 : range.low;
    return smoothly(range, a, 1, 1);
}

static interval tangent(interval a) {
    const interval range = holds_phase(a, M_PI / 2, M_PI) ? anything : rising(OP_TAN, a);
    const double top = largest(range);
    return smoothly(range, a, 1 + top * top, 2 * greater(top, 1));
}

static interval angle(interval y, interval x) {
    if (x.low <= 0 && y.low <= 0 && y.high >= 0)
        return with_jump(between(-M_PI, M_PI), x.change + y.change);
    const interval range = hull(between(atan2(y.low, x.low), atan2(y.low, x.high)),
                                between(atan2(y.high, x.low), atan2(y.high, x.high)));
    const double radius = hypot(smallest(x), smallest(y));
    return smoothly(smoothly(range, x, 1 / radius, 2 / radius), y, 1 / radius, 2 / radius);
}

static interval distance(interval a, interval b) {
    const interval range = between(hypot(smallest(a), smallest(b)), hypot(largest(a), largest(b)));
    return smoothly(smoothly(range, a, lesser(largest(a) / range.low, 1), 2 / range.low), b,
                    lesser(largest(b) / range.low, 1), 2 / range.low);
}

static interval remainder_of(interval a, interval b) {
    if (b.low == b.high && a.high - a.low < fabs(b.low)) {
        const double first = expr_operate(OP_MOD, a.low, b.low, 0);
        const double last = expr_operate(OP_MOD, a.high, b.low, 0);
        if (first <= last)
            return smoothly(between(first, last), a, 1, 0);
    }
    const interval turns = rising(OP_FLOOR, quotient(a, b));
    if (b.low < b.high && turns.low == turns.high)
        return sum(a, negated(product(turns, b)));
    return with_jump(hull(between(0, 0), b), a.change + b.change);
}

/* Of a function on [-1, 1] whose slope is (1 - a^2) to the power of -`order`. */
static interval within_one(expr_op op, interval a, double order) {
    const double gap = greater(1 - largest(a), 0);
    return smoothly(monotone(op, a, -1, 1), a, pow(gap * (2 - gap), -order), 2 / gap);
}

static interval operate(const expr_vertex *step, interval a, interval b, interval c) {
    const expr_op op = step->op;
    const double near = smallest(a), far = largest(a);
    switch (op) {
    case OP_NEGATE:
        return negated(a);
    case OP_ABS:
        return absolute(a);
    case OP_SQRT:
        return constant_power(a, 0.5);
    case OP_ADD:
        return sum(a, b);
    case OP_SUBTRACT:
        return sum(a, negated(b));
    case OP_MULTIPLY:
    case OP_CHAIN:
        return step->operands[0] == step->operands[1] ? constant_power(a, 2) : product(a, b);
    case OP_DIVIDE:
        return quotient(a, b);
    case OP_MIN:
        return least(a, b);
    case OP_MAX:
        return negated(least(negated(a), negated(b)));
    case OP_LESS:
        return truth(a.high < b.low, a.low >= b.high, a, b);
    case OP_AT_MOST:
        return truth(a.high <= b.low, a.low > b.high, a, b);
    case OP_EQUAL:
        return truth(a.low == b.high && a.high == b.low, a.high < b.low || b.high < a.low, a, b);
    case OP_AND:
        return truth(is_true(a) && is_true(b), is_false(a) || is_false(b), a, b);
    case OP_OR:
        return truth(is_true(a) || is_true(b), is_false(a) && is_false(b), a, b);
    case OP_SELECT:
        return selected(a, b, c);
    case OP_TABLE:
        return table_bounds(step->lookup, (interval[]){a, b, c});
    case OP_POWER:
        return power(a, b);
    case OP_ATAN2:
        return angle(a, b);
    case OP_HYPOT:
        return distance(a, b);
    case OP_MOD:
        return remainder_of(a, b);
    case OP_HASH:
        return a.low == a.high && b.low == b.high
                   ? between(expr_operate(op, a.low, b.low, 0), expr_operate(op, a.low, b.low, 0))
                   : with_jump(between(-1, 1), a.change + b.change);
    case OP_FLOOR:
        if (step->value == LATTICE && a.change <= 1 && !a.breaks)
            return rising(op, a);
        return with_jump(rising(op, a), a.change);
    case OP_SIGN:
    case OP_CEIL:
    case OP_ROUND:
    case OP_TRUNC:
        return with_jump(rising(op, a), a.change);
    case OP_CBRT:
        return smoothly(rising(op, a), a, 1 / (3 * cbrt(near * near)), 2 / near);
    case OP_EXP:
        return exponential(a);
    case OP_EXPM1:
        return smoothly(rising(op, a), a, exp(a.high), 1);
    case OP_LOG:
        return logarithm(op, a, 0, 1);
    case OP_LOG1P:
        return logarithm(op, a, -1, 1);
    case OP_LOG2:
        return logarithm(op, a, 0, M_LOG2E);
    case OP_LOG10:
        return logarithm(op, a, 0, M_LOG10E);
    case OP_SIN:
        return wave(op, a, M_PI / 2);
    case OP_COS:
        return wave(op, a, 0);
    case OP_TAN:
        return tangent(a);
    case OP_ASIN:
    case OP_ACOS:
        return within_one(op, a, 0.5);
    case OP_ATANH:
        return within_one(op, a, 1);
    case OP_ATAN:
        return smoothly(rising(op, a), a, 1 / (1 + near * near), 2 / hypot(1, near));
    case OP_ASINH:
        return smoothly(rising(op, a), a, 1 / hypot(1, near), 2 / hypot(1, near));
    case OP_SINH:
        return smoothly(rising(op, a), a, cosh(far), 1);
    case OP_COSH:
        return smoothly(between(cosh(near), cosh(far)), a, sinh(far), 1);
    case OP_TANH:
        return smoothly(rising(op, a), a, pow(cosh(near), -2), 3);
    case OP_ACOSH:
        return smoothly(monotone(op, a, 1, INFINITY), a, 1 / sqrt(greater(near * near - 1, 0)),
                        2 / greater(a.low - 1, 0));
    case OP_ERF:
    case OP_ERFC:
        return smoothly(rising(op, a), a, M_2_SQRTPI * exp(-near * near), 2 * greater(near, 1));
    case OP_CONSTANT:
    case OP_INPUT:
    case OP_COUNT:
        break;
    }
    return between(step->value, step->value);
}

/* ---- Running ---- */

static bool summarise_tables(const expr_graph *graph, const int *uses) {
    for (expr_node k = 0; k < graph->count; k++)
        if (uses[k] && graph->nodes[k].op == OP_TABLE &&
            !table_summarise(graph->nodes[k].lookup.table))
            return false;
    return true;
}

expr_bounds *expr_bounds_create(const expr_graph *graph, const expr_node *roots, int root_count) {
    int *places = expr_count_uses(graph, roots, root_count);
    expr_bounds *bounds =
        places && summarise_tables(graph, places) ? calloc(1, sizeof *bounds) : NULL;
    size_t used = 0;
    for (expr_node k = 0; bounds && k < graph->count; k++)
        used += places[k] > 0;
    if (bounds)
        *bounds = (expr_bounds){.graph = graph,
                                .root_count = root_count,
                                .steps = calloc(used + 1, sizeof *bounds->steps),
                                .roots = calloc((size_t)root_count + 1, sizeof *bounds->roots)};
    if (!bounds || !bounds->steps || !bounds->roots) {
        expr_bounds_destroy(bounds);
        free(places);
        return NULL;
    }
    for (expr_node k = 0; k < graph->count; k++) {
        if (!places[k])
            continue;
        expr_vertex step = graph->nodes[k];
        for (int operand = 0; operand < 3; operand++)
            step.operands[operand] = step.operands[operand] == EXPR_NONE
                                         ? step.operands[0]
                                         : places[step.operands[operand]];
        expr_vertex *last =
            step.op == OP_HASH ? &bounds->steps[step.operands[1] - root_count] : NULL;
        if (last && last->op == OP_FLOOR && last->slots != 1U << EXPR_T)
            last->value = LATTICE;
        places[k] = root_count + bounds->count;
        bounds->steps[bounds->count++] = step;
    }
    for (int k = 0; k < root_count; k++)
        bounds->roots[k] = places[roots[k]];
    free(places);
    return bounds;
}

void expr_bounds_destroy(expr_bounds *bounds) {
    if (!bounds)
        return;
    free(bounds->steps);
    free(bounds->roots);
    free(bounds);
}

size_t expr_bounds_size(const expr_bounds *bounds) {
    return (size_t)bounds->root_count + (size_t)bounds->count;
}

void expr_bounds_run(const expr_bounds *bounds, const interval *box, interval *workspace) {
    for (int k = 0; k < bounds->count; k++) {
        const expr_vertex *step = &bounds->steps[k];
        const expr_node *at = step->operands;
        interval *result = &workspace[bounds->root_count + k];
        if (at[0] == EXPR_NONE) {
            *result =
                step->op == OP_INPUT ? box[(int)step->value] : between(step->value, step->value);
            continue;
        }
        *result = operate(step, workspace[at[0]], workspace[at[1]], workspace[at[2]]);
        result->change = lesser(result->change, most_change(*result));
        result->rough = lesser(result->rough, lesser(result->change, most_change(*result) / 4));
        result->breaks &= !is_false(*result);
    }
    for (int k = 0; k < bounds->root_count; k++)
        workspace[k] = workspace[bounds->roots[k]];
}

bool expr_bounds_break_across(const expr_bounds *bounds, uint32_t slots) {
    for (const expr_vertex *step = bounds->steps; step < bounds->steps + bounds->count; step++) {
        const expr_op op = step->op;
        const uint32_t used = step->slots & slots;
        const bool follows_operands =
            op == OP_AND || op == OP_OR || op == OP_SELECT || op == OP_EQUAL;
        if (used & (used - 1) && !follows_operands &&
            (expr_operations[op].jumps || op == OP_ABS || op == OP_MIN || op == OP_MAX))
            return true;
    }
    return false;
}
