/* The bounds of interval.h, for a table. */
#ifndef CWENO_EXPR_TABLE_BOUNDS_H
#define CWENO_EXPR_TABLE_BOUNDS_H

#include "expr/interval.h"
#include "expr/table.h"

/* Reads the table once, and keeps what table_bounds() needs. False if memory runs out. */
bool table_summarise(expr_table *table);

interval table_bounds(table_lookup lookup, const interval operands[TABLE_AXES]);

#endif
