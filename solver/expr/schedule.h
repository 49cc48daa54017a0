/* The order in which a program computes the nodes that vary along a row. */
#ifndef CWENO_EXPR_SCHEDULE_H
#define CWENO_EXPR_SCHEDULE_H

#include "expr/graph.h"

typedef struct {
    int code; /* an expr_op, or one of program.h's own codes */
    bool reversed;
    int operand_count; /* 0 for a node that needs no instruction */
    expr_node operands[3];
} expr_task;

typedef struct {
    expr_task *tasks; /* by node */
    expr_node *order;
    int count;
} expr_schedule;

/* `uses` comes from expr_count_uses(). Release the schedule even after a failure. */
bool expr_schedule_make(expr_schedule *schedule, const expr_graph *graph, const int *uses,
                        const expr_node *outputs, int output_count, uint32_t uniform_slots);
void expr_schedule_release(expr_schedule *schedule);

#endif
