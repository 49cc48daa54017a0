/* Cutting a 3D grid to one plane of cells, and the axes that a selection is left with. */
#ifndef CWENO_API_ENCODE_SLICE_H
#define CWENO_API_ENCODE_SLICE_H

#include "api/encode/encode.h"

/* "x", "y" or "z". */
const char *encode_direction_name(int direction);

/* `text` is such as "z:0.5", or NULL. Needs the selection's format. */
bool slice_select(const cweno_grid *grid, const char *text, encode_selection *selection,
                  encode_error *error);

/* Fills in the grid's direction for each axis of the selection, and returns how many there are. */
int slice_axes(const cweno_grid *grid, const encode_slice *slice,
               int directions[CWENO_MAX_DIMENSIONS]);

/* The cells that the values of a slice depend on. Beside a periodic side they wrap round, so
 * there may be more than one box. Returns how many. */
enum { SLICE_MAX_BOXES = 2 };
int slice_support(const cweno_problem *problem, const encode_slice *slice,
                  encode_box boxes[SLICE_MAX_BOXES]);

#endif
