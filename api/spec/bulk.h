/* Large arrays of numbers, which a written spec may hold, link to, or name in an array store. Any
 * part of a spec that can be large is written and read back through here. */
#ifndef CWENO_SPEC_BULK_H
#define CWENO_SPEC_BULK_H

#include "api/spec/reader.h"

/* What stands for a large array. One of the two is set. */
typedef struct {
    const char *job_id;             /* a link to that job's spec */
    const spec_array_store *arrays; /* its name there */
} bulk_form;

/* A list of `rows` lists, or with 0 rows a flat one. With a NULL `form` it is always spelled out.
 */
void bulk_write(json_writer *json, const char *key, const double *values, size_t rows,
                size_t columns, const bulk_form *form);

/* With 0 layers, as above; else a list of so many such lists. */
typedef struct {
    size_t layers, rows, columns;
} bulk_shape;
void bulk_write_shaped(json_writer *json, const char *key, const double *values, bulk_shape shape,
                       const bulk_form *form);

/* The array at the node's own place in the spec that its link leads to. It lasts until another
 * link is followed. NULL with a fault if there is none. */
const cJSON *bulk_follow_link(spec_reader *reader, const spec_node *node);

/* Of the stored array that the node names, or 0. */
size_t bulk_stored_count(const spec_node *node);
/* Whether the node names a stored array. If so, `*values` has its `count` numbers, or is NULL with
 * a fault. */
bool bulk_read(spec_reader *reader, const spec_node *node, size_t count, const double **values);

#endif
