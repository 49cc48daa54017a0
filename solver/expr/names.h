/* The names that a graph's texts may use. */
#ifndef CWENO_EXPR_NAMES_H
#define CWENO_EXPR_NAMES_H

#include "expr/expr.h"

/* A definition that is declared but not yet parsed has the node EXPR_PENDING - its index. */
enum { EXPR_PENDING = -2 };

typedef struct {
    char *name;
    expr_node node;
} expr_binding;

typedef struct {
    expr_binding *buckets; /* open addressing; an empty one has no name */
    size_t bucket_count, count;
} expr_names;

/* Copies the name, which must be new. */
bool expr_names_add(expr_names *names, const char *name, expr_node node);
expr_binding *expr_names_find(const expr_names *names, const char *name, size_t length);
void expr_names_clear(expr_names *names);

/* Finds the likeliest meaning of a mistyped word among the candidates offered to it. */
typedef struct {
    const char *word;
    size_t length;
    const char *best; /* NULL while no candidate is close */
    int distance;
} expr_suggestion;

void expr_suggest(expr_suggestion *suggestion, const char *candidate);

/* The first few names in alphabetical order, as "a, b, c". */
void expr_names_list(const expr_names *names, char *text, size_t size);

#endif
