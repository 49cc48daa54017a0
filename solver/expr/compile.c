/* From a schedule to instructions: which operand the accumulator supplies, and where the other
 * values live. A result goes straight to its output row, and later users read it there. */
#include <stdlib.h>

#include "base/isa.h"
#include "expr/program.h"
#include "expr/schedule.h"

ISA_DECLARE(extern const expr_evaluator, expr_evaluator);

/* Blocks shrink to keep the temporaries within the first size, that of a small L1 cache, as long
 * as dispatch stays cheap; and to keep them within the second, at any cost. */
enum { CACHED_DOUBLES = 4096, EFFICIENT_BLOCK = 64, MOST_DOUBLES = 1 << 17 };

typedef struct {
    expr_program *program;
    const expr_graph *graph;
    expr_schedule schedule;
    int *uses;          /* by node: those still to come */
    expr_place *places; /* by node */
    int *spare;         /* temporaries that are free again */
    int spare_count;
    expr_node accumulator;
} compiler;

/* Gives a place to each input and to each value that is the same along the row. */
static void place_leaves(compiler *c, uint32_t uniform_slots) {
    expr_program *program = c->program;
    for (expr_node node = 0; node < c->graph->count; node++) {
        const expr_vertex *vertex = &c->graph->nodes[node];
        if (!c->uses[node])
            continue;
        if (vertex->slots & ~uniform_slots) {
            if (vertex->op == OP_INPUT)
                c->places[node] = (expr_place){PLACE_INPUT, (int)vertex->value};
            continue;
        }
        expr_scalar_step step = {
            .op = vertex->op, .value = vertex->value, .lookup = vertex->lookup};
        if (vertex->op == OP_INPUT)
            step.operands[0] = (int)vertex->value;
        for (int k = 0; k < 3 && k < expr_arity(vertex->op); k++)
            step.operands[k] = c->places[vertex->operands[k]].index;
        c->places[node] = (expr_place){PLACE_SCALAR, program->scalar_count};
        program->scalars[program->scalar_count++] = step;
    }
}

/* Fusing has changed who uses what. */
static void recount_uses(compiler *c) {
    for (expr_node node = 0; node < c->graph->count; node++)
        c->uses[node] = 0;
    for (int n = 0; n < c->schedule.count; n++) {
        const expr_task *task = &c->schedule.tasks[c->schedule.order[n]];
        for (int k = 0; k < task->operand_count; k++)
            c->uses[task->operands[k]]++;
    }
}

/* Has the last instruction store its result, if that is still needed and has no place yet. */
static void save_accumulator(compiler *c) {
    expr_program *program = c->program;
    expr_node node = c->accumulator;
    if (node == EXPR_NONE || c->uses[node] == 0 || c->places[node].kind != PLACE_NONE)
        return;
    int index = c->spare_count ? c->spare[--c->spare_count] : program->temporary_count++;
    c->places[node] = (expr_place){PLACE_TEMPORARY, index};
    program->instructions[program->instruction_count - 1].target = c->places[node];
}

static expr_place use(compiler *c, expr_node node) {
    expr_place place = c->places[node];
    if (--c->uses[node] == 0 && place.kind == PLACE_TEMPORARY)
        c->spare[c->spare_count++] = place.index;
    return place;
}

static bool should_swap(const compiler *c, const expr_task *task) {
    if (task->operand_count != 2 || task->operands[0] == c->accumulator)
        return false;
    return task->operands[1] == c->accumulator || c->places[task->operands[0]].kind == PLACE_SCALAR;
}

static void emit(compiler *c, expr_node node) {
    expr_task task = c->schedule.tasks[node];
    if (should_swap(c, &task))
        task = (expr_task){task.code, true, 2, {task.operands[1], task.operands[0]}};
    expr_instruction instruction = {task.code, task.reversed, .target = c->places[node],
                                    .lookup = c->graph->nodes[node].lookup};

    bool chained = task.operands[0] == c->accumulator;
    if (chained)
        use(c, task.operands[0]);
    save_accumulator(c);
    if (!chained)
        instruction.source = use(c, task.operands[0]);
    for (int k = 1; k < task.operand_count; k++)
        instruction.operands[k - 1] = use(c, task.operands[k]);
    c->program->instructions[c->program->instruction_count++] = instruction;
    c->accumulator = node;
}

static void emit_all(compiler *c, const expr_node *outputs, int output_count) {
    expr_program *program = c->program;
    for (int k = 0; k < output_count; k++)
        if (c->places[outputs[k]].kind == PLACE_NONE)
            c->places[outputs[k]] = (expr_place){PLACE_OUTPUT, k};
    for (int n = 0; n < c->schedule.count; n++)
        emit(c, c->schedule.order[n]);
    for (int k = 0; k < output_count; k++) {
        expr_place place = c->places[outputs[k]];
        if (place.kind != PLACE_OUTPUT || place.index != k)
            program->instructions[program->instruction_count++] =
                (expr_instruction){CODE_COPY, .source = place, .target = {PLACE_OUTPUT, k}};
    }
}

static void lay_out_workspace(expr_program *program) {
    size_t temporaries = (size_t)program->temporary_count, block = EXPR_MAX_BLOCK;
    while (block > EFFICIENT_BLOCK && temporaries * block > CACHED_DOUBLES)
        block /= 2;
    while (block > EXPR_ROW_UNIT && temporaries * block > MOST_DOUBLES)
        block /= 2;
    program->block = block;
    program->first_temporary = ((size_t)program->scalar_count / EXPR_ROW_UNIT + 1) * EXPR_ROW_UNIT;
}

static bool translate(expr_program *program, const expr_graph *graph, const expr_node *outputs,
                      int output_count, uint32_t uniform_slots) {
    size_t count = (size_t)graph->count;
    program->scalars = calloc(count, sizeof *program->scalars);
    program->instructions = calloc(count + (size_t)output_count, sizeof *program->instructions);
    compiler c = {.program = program,
                  .graph = graph,
                  .uses = expr_count_uses(graph, outputs, output_count),
                  .places = calloc(count, sizeof(expr_place)),
                  .spare = calloc(count, sizeof(int)),
                  .accumulator = EXPR_NONE};
    bool ok = program->scalars && program->instructions && c.uses && c.places && c.spare &&
              expr_schedule_make(&c.schedule, graph, c.uses, outputs, output_count, uniform_slots);
    if (ok) {
        place_leaves(&c, uniform_slots);
        recount_uses(&c);
        emit_all(&c, outputs, output_count);
        lay_out_workspace(program);
    }
    expr_schedule_release(&c.schedule);
    free(c.uses);
    free(c.places);
    free(c.spare);
    return ok;
}

expr_program *expr_compile(const expr_graph *graph, const expr_node *outputs, int output_count,
                           uint32_t uniform_slots, cweno_isa isa) {
    expr_node *roots = calloc((size_t)output_count + 1, sizeof *roots);
    expr_graph *lowered = roots ? expr_lower(graph, outputs, output_count, roots) : NULL;
    expr_program *program = lowered ? calloc(1, sizeof *program) : NULL;
    if (program && translate(program, lowered, roots, output_count, uniform_slots)) {
        program->evaluator = ISA_SELECT(isa, expr_evaluator);
    } else {
        expr_program_destroy(program);
        program = NULL;
    }
    expr_graph_destroy(lowered);
    free(roots);
    return program;
}

void expr_program_destroy(expr_program *program) {
    if (!program)
        return;
    free(program->scalars);
    free(program->instructions);
    free(program);
}

size_t expr_workspace_size(const expr_program *program) {
    return program->first_temporary + (size_t)program->temporary_count * program->block;
}
