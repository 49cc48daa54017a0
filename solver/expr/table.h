/* Tables as an operation: OP_TABLE has a table's coordinates as its operands, and then zeros. */
#ifndef CWENO_EXPR_TABLE_H
#define CWENO_EXPR_TABLE_H

#include "expr/expr.h"

enum { TABLE_AXES = 3 };

typedef struct {
    const double *points; /* rising */
    int count;
    size_t stride; /* between its values */
    bool is_time;
} table_axis;

typedef struct expr_table {
    table_axis axes[TABLE_AXES]; /* the fastest first */
    int axis_count;
    const double *values;
    bool steps;
    bool is_clock; /* its values are another table's times, all of which count as kinks */
    struct table_summary *summary; /* made when bounds are first needed */
    struct expr_table *next;       /* of the graph that owns it */
} expr_table;

/* A table, differentiated once along each axis whose bit is set. */
typedef struct {
    expr_table *table;
    unsigned slopes;
} table_lookup;

/* The node for a table that has been checked, of the inputs `slots`, by axis. The graph borrows its
 * numbers, and must outlive the programs that use it. */
expr_node expr_table_node(expr_graph *graph, const cweno_table *given, const int *slots);

/* The last point that is not above the coordinate, or -1. */
int table_point_below(const table_axis *axis, double coordinate);

double table_value(table_lookup lookup, const double coordinates[TABLE_AXES]);
/* `values` may be one of the rows of coordinates. */
void table_values(table_lookup lookup, const double *const coordinates[TABLE_AXES], size_t count,
                  double *values);

#endif
