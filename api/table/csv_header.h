/* Finds a CSV file's separator, its header below any title, and the columns that are wanted. */
#ifndef CWENO_TABLE_CSV_HEADER_H
#define CWENO_TABLE_CSV_HEADER_H

#include "api/table/fields.h"

enum { CSV_MOST_COLUMNS = 256, CSV_VALUES = CWENO_AXES };

typedef struct {
    text_field fields[CSV_MOST_COLUMNS];
    int count; /* up to the last that is not empty; more than the most if there are more */
    size_t line;
} csv_row;

/* Skips empty rows. Returns false at the end of the text. */
bool csv_next_row(field_scanner *scan, csv_row *row);
int csv_count_numbers(const csv_row *row);

typedef struct {
    field_scanner body; /* at the first row of numbers */
    int width;
    size_t width_line;           /* the line that has that many columns */
    int columns[CSV_VALUES + 1]; /* of each axis, or -1; and then of the values */
} csv_layout;

bool csv_find_layout(const table_input *input, csv_layout *layout);

#endif
