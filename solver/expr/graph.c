#include "expr/graph.h"

#include <math.h>
#include <string.h>

#include "expr/array.h"

static uint64_t value_bits(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
    return hash ^ (hash >> 32);
}

static bool same_vertex(const expr_vertex *a, const expr_vertex *b) {
    return a->op == b->op && memcmp(a->operands, b->operands, sizeof a->operands) == 0 &&
           value_bits(a->value) == value_bits(b->value) && a->lookup.table == b->lookup.table &&
           a->lookup.slopes == b->lookup.slopes;
}

/* The bucket that holds this vertex, or the empty one where it belongs. */
static expr_node *find_bucket(const expr_graph *graph, const expr_vertex *vertex) {
    uint64_t hash = mix(vertex->op, value_bits(vertex->value));
    for (int k = 0; k < 3; k++)
        hash = mix(hash, (uint32_t)vertex->operands[k]);
    for (;; hash++) {
        expr_node *bucket = &graph->buckets[hash & (graph->bucket_count - 1)];
        if (*bucket == EXPR_NONE || same_vertex(&graph->nodes[*bucket], vertex))
            return bucket;
    }
}

static bool make_room(expr_graph *graph) {
    expr_vertex *nodes =
        array_with_room(graph->nodes, graph->count, &graph->capacity, sizeof *nodes);
    if (!nodes)
        return false;
    graph->nodes = nodes;

    size_t bucket_count = 2 * (size_t)graph->capacity;
    if (graph->bucket_count == bucket_count)
        return true;
    expr_node *buckets = malloc(bucket_count * sizeof *buckets);
    if (!buckets)
        return false;
    for (size_t k = 0; k < bucket_count; k++)
        buckets[k] = EXPR_NONE;
    free(graph->buckets);
    graph->buckets = buckets;
    graph->bucket_count = bucket_count;
    for (expr_node node = 0; node < graph->count; node++)
        *find_bucket(graph, &nodes[node]) = node;
    return true;
}

static expr_node intern(expr_graph *graph, expr_vertex vertex) {
    if (!graph || !make_room(graph))
        return EXPR_NONE;
    expr_node *bucket = find_bucket(graph, &vertex);
    if (*bucket == EXPR_NONE) {
        graph->nodes[graph->count] = vertex;
        *bucket = graph->count++;
    }
    return *bucket;
}

expr_graph *expr_graph_create(void) {
    expr_graph *graph = calloc(1, sizeof *graph);
    if (expr_bind(graph, "pi", expr_constant(graph, M_PI)))
        return graph;
    expr_graph_destroy(graph);
    return NULL;
}

void expr_graph_destroy(expr_graph *graph) {
    if (!graph)
        return;
    while (graph->tables) {
        expr_table *table = graph->tables;
        graph->tables = table->next;
        free(table->summary);
        free(table);
    }
    expr_names_clear(&graph->names);
    free(graph->buckets);
    free(graph->nodes);
    free(graph);
}

bool expr_bind(expr_graph *graph, const char *name, expr_node node) {
    if (node == EXPR_NONE)
        return false;
    const expr_binding *earlier = expr_names_find(&graph->names, name, strlen(name));
    return earlier ? earlier->node == node : expr_names_add(&graph->names, name, node);
}

expr_node expr_constant(expr_graph *graph, double value) {
    return intern(graph, (expr_vertex){.op = OP_CONSTANT,
                                       .operands = {EXPR_NONE, EXPR_NONE, EXPR_NONE},
                                       .value = value});
}

expr_node expr_input(expr_graph *graph, int slot) {
    if (slot < 0 || slot >= EXPR_INPUTS)
        return EXPR_NONE;
    return intern(graph, (expr_vertex){.op = OP_INPUT,
                                       .operands = {EXPR_NONE, EXPR_NONE, EXPR_NONE},
                                       .value = slot,
                                       .slots = expr_slot_bit(slot)});
}

uint32_t expr_slots_used(const expr_graph *graph, expr_node node) {
    return node == EXPR_NONE ? 0 : graph->nodes[node].slots;
}

bool expr_is_constant(const expr_graph *graph, expr_node node, double *value) {
    if (node == EXPR_NONE || graph->nodes[node].op != OP_CONSTANT)
        return false;
    if (value)
        *value = graph->nodes[node].value;
    return true;
}

bool expr_equals(const expr_graph *graph, expr_node node, double value) {
    double found;
    return expr_is_constant(graph, node, &found) && found == value;
}

/* Adds an operation as it stands, or its value if all operands are constant. */
static expr_node fold_vertex(expr_graph *graph, expr_vertex vertex) {
    const expr_op op = vertex.op;
    vertex.steep = op == OP_CHAIN;
    double values[3] = {0};
    for (int k = 0; k < 3 && k < expr_arity(op); k++) {
        if (vertex.operands[k] == EXPR_NONE)
            return EXPR_NONE;
        const expr_vertex *operand = &graph->nodes[vertex.operands[k]];
        vertex.slots |= operand->slots;
        vertex.steep |= operand->steep;
        values[k] = operand->value;
    }
    if (vertex.slots == 0)
        return expr_constant(graph, op == OP_TABLE
                                        ? table_value(vertex.lookup, values)
                                        : expr_operate(op, values[0], values[1], values[2]));
    return intern(graph, vertex);
}

static expr_node fold(expr_graph *graph, expr_op op, expr_node a, expr_node b, expr_node c) {
    bool swap = expr_operations[op].commutes && b < a;
    return fold_vertex(graph, (expr_vertex){.op = op, .operands = {swap ? b : a, swap ? a : b, c}});
}

/* Takes a leading minus off a node, and says whether there was one. */
static bool strip_minus(const expr_graph *graph, expr_node *node) {
    if (*node == EXPR_NONE || graph->nodes[*node].op != OP_NEGATE)
        return false;
    *node = graph->nodes[*node].operands[0];
    return true;
}

expr_node expr_unary(expr_graph *graph, expr_op op, expr_node a) {
    if (op == OP_NEGATE && strip_minus(graph, &a))
        return a;
    if (op == OP_ABS)
        strip_minus(graph, &a);
    return fold(graph, op, a, EXPR_NONE, EXPR_NONE);
}

static expr_node with_sign(expr_graph *graph, bool negative, expr_node a) {
    return negative ? expr_unary(graph, OP_NEGATE, a) : a;
}

/* Signs move outward, where a sum absorbs them and -a*b shares the node of a*b. */
static expr_node product(expr_graph *graph, expr_op op, expr_node a, expr_node b) {
    bool negative = strip_minus(graph, &a);
    negative ^= strip_minus(graph, &b);
    if (expr_equals(graph, b, 1) || expr_equals(graph, b, -1))
        return with_sign(graph, negative != expr_equals(graph, b, -1), a);
    if (op == OP_MULTIPLY && (expr_equals(graph, a, 1) || expr_equals(graph, a, -1)))
        return with_sign(graph, negative != expr_equals(graph, a, -1), b);
    if (expr_is_constant(graph, a, NULL))
        return fold(graph, op, with_sign(graph, negative, a), b, EXPR_NONE);
    if (expr_is_constant(graph, b, NULL))
        return fold(graph, op, a, with_sign(graph, negative, b), EXPR_NONE);
    return with_sign(graph, negative, fold(graph, op, a, b, EXPR_NONE));
}

static expr_node sum(expr_graph *graph, expr_op op, expr_node a, expr_node b) {
    bool subtract = (op == OP_SUBTRACT) != strip_minus(graph, &b);
    if (expr_equals(graph, b, 0))
        return a;
    if (!subtract && expr_equals(graph, a, 0))
        return b;
    if (!subtract && strip_minus(graph, &a))
        return fold(graph, OP_SUBTRACT, b, a, EXPR_NONE);
    return fold(graph, subtract ? OP_SUBTRACT : OP_ADD, a, b, EXPR_NONE);
}

expr_node expr_binary(expr_graph *graph, expr_op op, expr_node a, expr_node b) {
    if (a == EXPR_NONE || b == EXPR_NONE)
        return EXPR_NONE;
    if (op == OP_ADD || op == OP_SUBTRACT)
        return sum(graph, op, a, b);
    if (op == OP_MULTIPLY || op == OP_DIVIDE)
        return product(graph, op, a, b);
    if (op == OP_POWER && expr_equals(graph, b, 1))
        return a;
    return fold(graph, op, a, b, EXPR_NONE);
}

expr_node expr_select(expr_graph *graph, expr_node condition, expr_node yes, expr_node no) {
    double value;
    if (yes == EXPR_NONE || no == EXPR_NONE)
        return EXPR_NONE;
    if (expr_is_constant(graph, condition, &value))
        return isnan(value) ? condition : value != 0 ? yes : no;
    return fold(graph, OP_SELECT, condition, yes, no);
}

expr_node expr_apply(expr_graph *graph, expr_op op, const expr_node *operands) {
    if (op == OP_SELECT)
        return expr_select(graph, operands[0], operands[1], operands[2]);
    if (expr_arity(op) == 2)
        return expr_binary(graph, op, operands[0], operands[1]);
    return expr_unary(graph, op, operands[0]);
}

expr_node expr_lookup(expr_graph *graph, table_lookup lookup, const expr_node *operands) {
    return fold_vertex(graph, (expr_vertex){.op = OP_TABLE,
                                            .operands = {operands[0], operands[1], operands[2]},
                                            .lookup = lookup});
}

expr_node expr_reapply(expr_graph *graph, const expr_vertex *vertex, const expr_node *operands) {
    return vertex->op == OP_TABLE ? expr_lookup(graph, vertex->lookup, operands)
                                  : expr_apply(graph, vertex->op, operands);
}

expr_node expr_add(expr_graph *graph, expr_node a, expr_node b) {
    return expr_binary(graph, OP_ADD, a, b);
}

expr_node expr_multiply(expr_graph *graph, expr_node a, expr_node b) {
    return expr_binary(graph, OP_MULTIPLY, a, b);
}

expr_node expr_absolute(expr_graph *graph, expr_node a) { return expr_unary(graph, OP_ABS, a); }

int *expr_count_uses(const expr_graph *graph, const expr_node *roots, int root_count) {
    for (int k = 0; k < root_count; k++)
        if (roots[k] == EXPR_NONE)
            return NULL;
    int *uses = graph ? calloc((size_t)graph->count, sizeof *uses) : NULL;
    if (!uses)
        return NULL;
    for (int k = 0; k < root_count; k++)
        uses[roots[k]]++;
    for (expr_node node = graph->count - 1; node >= 0; node--) {
        const expr_node *operands = graph->nodes[node].operands;
        for (int k = 0; uses[node] && k < 3 && operands[k] != EXPR_NONE; k++)
            uses[operands[k]]++;
    }
    return uses;
}
