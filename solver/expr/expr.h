/* The expression compiler. Texts are parsed into one shared graph, in which constants are folded
 * and equal sub-expressions are one node. Any set of nodes compiles to a program that evaluates
 * whole rows. A value never depends on its place in a row or on the row's length. */
#ifndef CWENO_EXPR_H
#define CWENO_EXPR_H

#include "cweno.h"

/* Input slots: the conserved variables come first, and the cell means of a thin source last. */
enum { EXPR_MEANS = 8 };
enum {
    EXPR_X = CWENO_MAX_VARIABLES,
    EXPR_Y,
    EXPR_Z,
    EXPR_T,
    EXPR_MEAN,
    EXPR_SLOTS = EXPR_MEAN + EXPR_MEANS
};

/* A derivative of the fields is an input too, which only programs made for it are given. In a set
 * of slots, all of these share the bit of the first. */
enum {
    EXPR_GRADIENTS = 64,
    EXPR_GRADIENT = EXPR_SLOTS,
    EXPR_INPUTS = EXPR_GRADIENT + EXPR_GRADIENTS
};

enum {
    EXPR_STATE_SLOTS = (1 << CWENO_MAX_VARIABLES) - 1,
    EXPR_GRADIENT_SLOTS = 1 << EXPR_GRADIENT
};

/* Rows are aligned to, and padded to a multiple of, this many doubles. */
enum { EXPR_ROW_UNIT = 8 };

/* EXPR_NONE is a failure. Any function given it returns it, so one check at the end is enough. */
typedef int expr_node;
enum { EXPR_NONE = -1 };

typedef struct expr_graph expr_graph;
typedef struct expr_program expr_program;

expr_graph *expr_graph_create(void);
void expr_graph_destroy(expr_graph *graph);

expr_node expr_constant(expr_graph *graph, double value);
expr_node expr_input(expr_graph *graph, int slot);
expr_node expr_add(expr_graph *graph, expr_node a, expr_node b);
expr_node expr_multiply(expr_graph *graph, expr_node a, expr_node b);
expr_node expr_absolute(expr_graph *graph, expr_node a);

/* Gives a name to a node for later texts. Only pi is known from the start. Fails if the name
 * already stands for another node, or memory runs out. */
bool expr_bind(expr_graph *graph, const char *name, expr_node node);

/* Parses and binds definitions that may use each other in any order. On failure, a cycle among
 * them, error->index is the definition at fault. */
bool expr_define(expr_graph *graph, const cweno_definition *definitions, int count,
                 expr_node *nodes, cweno_error *error);

/* On failure sets the error's status, column and message. */
expr_node expr_parse(expr_graph *graph, const char *text, cweno_error *error);

/* The node with another in place of an input. */
expr_node expr_substitute(expr_graph *graph, expr_node node, int slot, expr_node replacement);

expr_node expr_derivative(expr_graph *graph, expr_node node, int slot);

/* Bit s is set if the node depends on slot s. */
uint32_t expr_slots_used(const expr_graph *graph, expr_node node);
bool expr_is_constant(const expr_graph *graph, expr_node node, double *value);

/* Whether the node can jump as the given slots change. It says so too if memory runs out. */
bool expr_jumps_with(const expr_graph *graph, expr_node node, uint32_t slots);

/* Finds the largest parts of the roots that use some of the slots `with` and none of `without`.
 * Past `most` of them, the rest are added into the last. Returns how many, or -1 if memory runs
 * out. */
int expr_coefficients(expr_graph *graph, const expr_node *roots, int root_count, uint32_t without,
                      uint32_t with, expr_node *found, int most);

/* A slot in `uniform_slots` has one value for the whole row. The program does not need the graph
 * afterwards, and threads may share it. NULL if memory runs out or an output is EXPR_NONE. */
expr_program *expr_compile(const expr_graph *graph, const expr_node *outputs, int output_count,
                           uint32_t uniform_slots, cweno_isa isa);
/* Lets the program compute sin, cos and exp on vectors, within two units in the last place. */
void expr_prefer_speed(expr_program *program);
void expr_program_destroy(expr_program *program);

/* In doubles, for rows of any length. */
size_t expr_workspace_size(const expr_program *program);

/* `inputs` is indexed by slot; a uniform slot points to one double and an unused one may be NULL.
 * Outputs overlap neither inputs nor each other. `workspace` is aligned like a row, and keeps
 * nothing between calls. */
void expr_run(const expr_program *program, const double *const *inputs, double *const *outputs,
              size_t count, double *workspace);

#endif
