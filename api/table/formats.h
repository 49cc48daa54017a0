/* What the readers of the formats share. All of these return false with a fault on failure. */
#ifndef CWENO_TABLE_FORMATS_H
#define CWENO_TABLE_FORMATS_H

#include "api/table/table.h"

typedef struct {
    const char *start, *end; /* a text is in UTF-8, without its byte-order mark */
    const table_request *request;
    table_data *table;
    table_fault *fault;
} table_input;

bool table_read_csv(const table_input *input);
bool table_read_esri(const table_input *input);
bool table_read_npy(const table_input *input);
bool table_read_netcdf(const table_input *input);

bool table_starts_as_esri(const char *start, const char *end);

bool table_fail(const table_input *input, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
bool table_no_memory(const table_input *input);
bool table_within_limit(const table_input *input, double values);
/* Gives `*numbers` room for so many, keeping those that it has. */
bool table_allocate(const table_input *input, double **numbers, double count);

/* The axis that a heading such as "x", "Time (s)" or "x_m" names, or -1. */
int table_axis_named(const char *heading);
/* Whether a heading is this name, in any case and with or without a unit after it. */
bool table_heading_is(const char *heading, const char *name);

#endif
