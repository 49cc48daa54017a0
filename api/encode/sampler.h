/* The numbers of a selection: one open frame, read row by row with the slice and the stride
 * applied. Fields, axes, rows and columns here count within the selection. In a volume, row
 * k*size[1] + j is the j-th of plane k. */
#ifndef CWENO_API_SAMPLER_H
#define CWENO_API_SAMPLER_H

#include "api/encode/encode.h"

typedef struct {
    encode_source source;
    encode_selection selection;
    int dimensions;                       /* 2 for a slice */
    int directions[CWENO_MAX_DIMENSIONS]; /* of the grid, for each axis */
    int size[CWENO_MAX_DIMENSIONS];       /* along each axis, and 1 past the last */
    int rows;
    char names[ENCODE_MAX_FIELDS][ENCODE_NAME_SIZE];

    /* With `exact_cells`: the problem on that grid, and a state for it that is never looked at. */
    cweno_problem regridded;
    double *blank_state;

    encode_frame frame;
    int frame_index;
    double time;
    int plane_group;  /* of the last cells read */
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
/* Any of the problem's fields, selected or not, and never its logarithm. `values` has room for
 * sampler_row_room() numbers. */
bool sampler_read(sampler *samples, cweno_quantity quantity, int problem_field, int row,
                  double *values, encode_error *error);
size_t sampler_row_room(const sampler *samples);

const char *sampler_axis_name(const sampler *samples, int axis);
double sampler_centre(const sampler *samples, int axis, int index);
/* The centre of a slice's cells, along the direction that it cuts. */
double sampler_slice_position(const sampler *samples);
/* The samples as cells of a grid of their own, each centred on the cell that it was taken from. */
double sampler_spacing(const sampler *samples, int axis);
double sampler_origin(const sampler *samples, int axis);

#endif
