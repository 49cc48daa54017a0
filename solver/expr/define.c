/* Definitions in any order. One that meets a name not yet parsed waits on a stack, and is parsed
 * again once that name is known; to meet a name that is on the stack is a cycle. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "expr/parser.h"

typedef struct {
    expr_graph *graph;
    const cweno_definition *definitions;
    int *waiting; /* the stack */
    bool *started;
    cweno_error *error;
} resolver;

static expr_binding *binding_of(const resolver *r, int index) {
    const char *name = r->definitions[index].name;
    return expr_names_find(&r->graph->names, name, strlen(name));
}

static bool declare(const resolver *r, int index) {
    const char *name = r->definitions[index].name;
    if (cweno_name_check(name, r->error) != CWENO_OK)
        return error_blame(r->error, CWENO_PART_DEFINITION, index);
    if (binding_of(r, index))
        return error_invalid(r->error, CWENO_PART_DEFINITION, index,
                             "the name '%s' is already in use; choose another", name);
    return expr_names_add(&r->graph->names, name, EXPR_PENDING - index) ||
           error_no_memory(r->error);
}

/* Rewrites the message, and keeps the column at which the cycle closes. */
static void describe_cycle(const resolver *r, int depth, int awaited) {
    if (!r->error)
        return;
    const char *name = r->definitions[r->waiting[depth - 1]].name;
    char *text = r->error->message;
    size_t size = sizeof r->error->message;
    size_t used =
        (size_t)snprintf(text, size, "'%s' depends on itself, in the cycle %s", name, name);
    int first = 0;
    while (first < depth - 1 && r->waiting[first] != awaited)
        first++;
    for (int k = first; k < depth && used < size; k++)
        used += (size_t)snprintf(text + used, size - used, " -> %s",
                                 r->definitions[r->waiting[k]].name);
}

static bool resolve(const resolver *r, int root) {
    int depth = 0;
    r->waiting[depth++] = root;
    while (depth > 0) {
        int index = r->waiting[depth - 1], awaited;
        r->started[index] = true;
        cweno_error fault;
        expr_node node =
            expr_parse_text(r->graph, r->definitions[index].expression, 0, &awaited, &fault);
        if (node != EXPR_NONE) {
            binding_of(r, index)->node = node;
            depth--;
        } else if (awaited >= 0 && !r->started[awaited]) {
            r->waiting[depth++] = awaited;
        } else {
            if (r->error)
                *r->error = fault;
            if (awaited >= 0)
                describe_cycle(r, depth, awaited);
            return error_blame(r->error, CWENO_PART_DEFINITION, index);
        }
    }
    return true;
}

bool expr_define(expr_graph *graph, const cweno_definition *definitions, int count,
                 expr_node *nodes, cweno_error *error) {
    if (count <= 0)
        return true;
    resolver r = {graph, definitions, calloc((size_t)count, sizeof(int)),
                  calloc((size_t)count, sizeof(bool)), error};
    bool ok = graph && r.waiting && r.started;
    if (!ok)
        error_no_memory(error);
    for (int k = 0; ok && k < count; k++)
        ok = declare(&r, k);
    for (int k = 0; ok && k < count; k++)
        ok = r.started[k] || resolve(&r, k);
    for (int k = 0; ok && nodes && k < count; k++)
        nodes[k] = binding_of(&r, k)->node;
    free(r.waiting);
    free(r.started);
    return ok;
}
