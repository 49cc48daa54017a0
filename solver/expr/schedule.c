/* Depth first from each output, so that a value is usually still in the accumulator when its user
 * comes. Of a node's operands, those that must be stored anyway go first, then the taller ones,
 * which keeps the temporaries few. */
#include "expr/schedule.h"

#include <stdlib.h>

#include "expr/program.h"

typedef struct {
    expr_schedule *schedule;
    const expr_graph *graph;
    const int *uses;
    uint32_t uniform_slots;
    int *heights; /* 0 for what needs no instruction, or has its place in the order */
    expr_node *path;
} planner;

static bool varies(const planner *p, expr_node node) {
    return (p->graph->nodes[node].slots & ~p->uniform_slots) != 0;
}

/* Whether a value is computed for its one user alone. */
static bool is_private(const planner *p, expr_node node) {
    return p->heights[node] > 0 && p->uses[node] == 1;
}

/* Whether a node is a product of two rows that are in memory in any case. */
static bool is_cheap_product(const planner *p, expr_node node) {
    const expr_vertex *vertex = &p->graph->nodes[node];
    if (vertex->op != OP_MULTIPLY || !is_private(p, node))
        return false;
    for (int k = 0; k < 2; k++)
        if (!varies(p, vertex->operands[k]) || is_private(p, vertex->operands[k]))
            return false;
    return true;
}

static expr_task task_for(const planner *p, const expr_vertex *vertex) {
    const expr_node *operands = vertex->operands;
    if (vertex->op == OP_MULTIPLY && operands[0] == operands[1])
        return (expr_task){CODE_SQUARE, false, 1, {operands[0]}};
    for (int k = 1; k >= 0 && (vertex->op == OP_ADD || vertex->op == OP_SUBTRACT); k--) {
        if (!is_cheap_product(p, operands[k]) || !is_private(p, operands[1 - k]))
            continue;
        const expr_node *factors = p->graph->nodes[operands[k]].operands;
        int code = vertex->op == OP_ADD ? CODE_ADD_PRODUCT : CODE_SUBTRACT_PRODUCT;
        return (expr_task){code, k == 0, 3, {operands[1 - k], factors[0], factors[1]}};
    }
    return (expr_task){
        (int)vertex->op, false, expr_arity(vertex->op), {operands[0], operands[1], operands[2]}};
}

static void make_tasks(planner *p) {
    for (expr_node node = 0; node < p->graph->count; node++) {
        if (!p->uses[node] || !varies(p, node))
            continue;
        expr_task task = task_for(p, &p->graph->nodes[node]);
        p->schedule->tasks[node] = task;
        for (int k = 0; k < task.operand_count; k++)
            if (p->heights[node] <= p->heights[task.operands[k]])
                p->heights[node] = p->heights[task.operands[k]] + 1;
    }
}

static bool goes_before(const planner *p, expr_node a, expr_node b) {
    if (is_private(p, a) != is_private(p, b))
        return is_private(p, b);
    return p->heights[a] > p->heights[b];
}

/* The operand to compute next, or EXPR_NONE if all are ready. */
static expr_node next_operand(const planner *p, const expr_task *task) {
    expr_node next = EXPR_NONE;
    for (int k = task->operand_count - 1; k >= 0; k--) {
        expr_node operand = task->operands[k];
        /* Of three operands, only the first can come from the accumulator. */
        if (k == 0 && task->operand_count == 3 && next != EXPR_NONE)
            break;
        if (p->heights[operand] > 0 && (next == EXPR_NONE || goes_before(p, operand, next)))
            next = operand;
    }
    return next;
}

static void visit(planner *p, expr_node root) {
    int depth = 0;
    if (p->heights[root] > 0)
        p->path[depth++] = root;
    while (depth > 0) {
        expr_node node = p->path[depth - 1];
        expr_node next = next_operand(p, &p->schedule->tasks[node]);
        if (next != EXPR_NONE) {
            p->path[depth++] = next;
        } else {
            p->schedule->order[p->schedule->count++] = node;
            p->heights[node] = 0;
            depth--;
        }
    }
}

bool expr_schedule_make(expr_schedule *schedule, const expr_graph *graph, const int *uses,
                        const expr_node *outputs, int output_count, uint32_t uniform_slots) {
    size_t count = (size_t)graph->count;
    *schedule = (expr_schedule){.tasks = calloc(count, sizeof(expr_task)),
                                .order = calloc(count, sizeof(expr_node))};
    planner p = {schedule,
                 graph,
                 uses,
                 uniform_slots,
                 calloc(count, sizeof(int)),
                 calloc(count, sizeof(expr_node))};
    bool ok = schedule->tasks && schedule->order && p.heights && p.path;
    if (ok) {
        make_tasks(&p);
        for (int k = 0; k < output_count; k++)
            visit(&p, outputs[k]);
    }
    free(p.heights);
    free(p.path);
    return ok;
}

void expr_schedule_release(expr_schedule *schedule) {
    free(schedule->tasks);
    free(schedule->order);
}
