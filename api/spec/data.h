/* The section `data`: named tables. */
#ifndef CWENO_SPEC_DATA_H
#define CWENO_SPEC_DATA_H

#include "api/spec/bulk.h"
#include "api/table/table.h"

/* ---- data.c ---- */

/* Before any expression that may use a table. */
void read_data(spec_reader *reader, const spec_node *node);
void inherit_data(spec_reader *reader, cJSON *base, const cJSON *patch);
const cweno_table *find_table(const spec_reader *reader, const char *name);
/* Writes nothing if there are no tables. */
void write_data(json_writer *json, const cweno_problem *problem, const bulk_form *bulk);

/* ---- data_lists.c: tables that the spec spells out ---- */

/* Whether so many more values are within the limit on all tables together. */
bool table_values_fit(spec_reader *reader, const spec_node *node, double count);
/* Takes the axes, and the values unless `table` has a .npy array's. */
bool read_table_lists(spec_reader *reader, const spec_node *node, table_data *table);
/* Borrows the arrays of a spec that was stored. */
void read_stored_table(spec_reader *reader, const spec_node *node, cweno_table *table);

/* ---- data_coverage.c ---- */

/* Once the domain and the end are known: refuses gaps within them, cuts off those beyond them, and
 * warns of tables that end too soon. */
void check_table_coverage(spec_reader *reader);

#endif
