/* The numbers of a selection: one open frame, read row by row with the stride applied.
 * Fields, rows and columns here count within the selection. */
#ifndef CWENO_API_SAMPLER_H
#define CWENO_API_SAMPLER_H

#include "api/encode/encode.h"

typedef struct {
    encode_source source;
    encode_selection selection;
    int dimensions;
    int size[2]; /* columns and rows */
    char names[ENCODE_MAX_FIELDS][ENCODE_NAME_SIZE];

    /* With `exact_cells`: the problem on that grid, and a state for it that is never looked at. */
    cweno_problem regridded;
    double *blank_state;

    encode_frame frame;
    int frame_index;
    double time;
    cweno_view *view; /* not NULL while a frame is open */

    double *values; /* the last row read */
    int held_field, held_row;
} sampler;

/* Opens the selection's first frame. Call sampler_close() whether or not it succeeds. */
bool sampler_open(sampler *samples, const encode_source *source, const encode_selection *selection,
                  encode_error *error);
void sampler_close(sampler *samples);

bool sampler_move(sampler *samples, int frame, encode_error *error);
void sampler_release_frame(sampler *samples);

/* Valid until the next row is read; NULL on failure. Reading a row again costs nothing. */
const double *sampler_row(sampler *samples, int field, int row, encode_error *error);
/* Any of the problem's fields, selected or not, and never its logarithm. `values` has room for a
 * whole row of the grid. */
bool sampler_read(sampler *samples, cweno_quantity quantity, int problem_field, int row,
                  double *values, encode_error *error);

double sampler_centre(const sampler *samples, int direction, int index);
/* The samples as cells of a grid of their own, each centred on the cell that it was taken from. */
double sampler_spacing(const sampler *samples, int direction);
double sampler_origin(const sampler *samples, int direction);

#endif
