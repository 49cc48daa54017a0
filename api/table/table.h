/* Reads tables from the bytes of files, as people save them. It opens no file. */
#ifndef CWENO_TABLE_H
#define CWENO_TABLE_H

#include "api/text/buffer.h"
#include "cweno.h"

/* By cweno_axis, and then NULL. */
extern const char *const table_axis_names[];

/* Owns its arrays. Points rise, values are [t][z][y][x], and one that is missing is NaN. */
typedef struct {
    double *points[CWENO_AXES];
    size_t counts[CWENO_AXES]; /* 0 where there is no such axis */
    double *values;
    /* Of a .npy array, which has no axes: its lengths, the slowest first, and then zeros. */
    size_t shape[CWENO_AXES];
} table_data;

/* A column of a CSV file by its name or its number from 1, or a NetCDF variable or dimension by its
 * name. All zeros leaves it to the file. */
typedef struct {
    const char *name;
    int number;
} table_column;

typedef struct {
    const char *name; /* the table's own, which picks among several columns or variables */
    table_column axes[CWENO_AXES], variable;
    char decimal;       /* '.' or ','; 0 to tell it from the numbers */
    bool steps;         /* then an ESRI grid's points are the low edges of its cells */
    size_t most_values; /* 0 is no limit */
} table_request;

/* Starts zeroed. */
typedef struct {
    char message[512]; /* sentences that name the line and the cause */
    bool no_memory;
    double too_many; /* values, if that is the cause */
} table_fault;

typedef enum { TABLE_CSV, TABLE_ESRI, TABLE_NPY, TABLE_NETCDF, TABLE_FORMATS } table_format;

table_format table_format_of(const char *bytes, size_t size);

/* After a failure `table` is empty. NetCDF's library is not thread-safe, so that format is for a
 * program that is doing nothing else. */
bool table_read(table_format format, const char *bytes, size_t size, const table_request *request,
                table_data *table, table_fault *fault);
void table_free(table_data *table);

size_t table_value_count(const table_data *table);

/* Reverses the axes whose points fall. */
void table_make_rising(table_data *table);
/* The first point that does not go on in the direction of those before it, or 0. */
size_t table_first_disorder(const double *points, size_t count);

#endif
