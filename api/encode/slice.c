#include "api/encode/slice.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/text/number.h"

/* How far from a cell a view reads, as cweno_view_use_scales() promises. */
enum { VIEW_REACH = 4 };

const char *encode_direction_name(int direction) {
    static const char *const names[CWENO_MAX_DIMENSIONS] = {"x", "y", "z"};
    return names[direction];
}

static bool parse(const char *text, int *direction, double *position) {
    *direction = tolower((unsigned char)text[0]) - 'x';
    if (*direction < 0 || *direction >= CWENO_MAX_DIMENSIONS || text[1] != ':')
        return false;
    char *end;
    *position = strtod(text + 2, &end);
    return end != text + 2 && !*end && isfinite(*position);
}

/* A face belongs to the cell above it, even where its decimals fall short of it by round-off. */
static int cell_at(const cweno_grid *grid, int direction, double position) {
    const double share =
        (position - grid->low[direction]) / (grid->high[direction] - grid->low[direction]);
    return (int)fmin(floor(share * grid->cells[direction] + 1e-9), grid->cells[direction] - 1);
}

static bool refuse_position(const cweno_grid *grid, const char *text, int direction,
                            encode_error *error) {
    char low[NUMBER_TEXT_SIZE], high[NUMBER_TEXT_SIZE];
    number_format(grid->low[direction], low);
    number_format(grid->high[direction], high);
    return encode_fail(error, ENCODE_BAD_OPTION,
                       "slice is \"%.60s\", which is outside the grid; %s runs from %s to %s", text,
                       encode_direction_name(direction), low, high);
}

bool slice_select(const cweno_grid *grid, const char *text, encode_selection *selection,
                  encode_error *error) {
    if (!text) {
        if (selection->format->id == ENCODE_PNG)
            selection->slice = encode_middle_slice(grid);
        return true;
    }
    if (grid->dimensions < 3)
        return encode_fail(error, ENCODE_BAD_OPTION, "slice is for 3D jobs, and this one is %dD",
                           grid->dimensions);
    int direction;
    double position;
    if (!parse(text, &direction, &position))
        return encode_fail(error, ENCODE_BAD_OPTION,
                           "slice is \"%.60s\"; it must be x, y or z, a colon and a coordinate, as "
                           "in z:0.5",
                           text);
    if (position < grid->low[direction] || position > grid->high[direction])
        return refuse_position(grid, text, direction, error);
    selection->slice = (encode_slice){true, direction, cell_at(grid, direction, position)};
    return true;
}

encode_slice encode_middle_slice(const cweno_grid *grid) {
    return grid->dimensions == 3 ? (encode_slice){true, 2, grid->cells[2] / 2} : (encode_slice){0};
}

int slice_axes(const cweno_grid *grid, const encode_slice *slice,
               int directions[CWENO_MAX_DIMENSIONS]) {
    int count = 0;
    for (int direction = 0; direction < grid->dimensions; direction++)
        if (!slice->cuts || direction != slice->direction)
            directions[count++] = direction;
    return count;
}

int slice_support(const cweno_problem *problem, const encode_slice *slice,
                  encode_box boxes[SLICE_MAX_BOXES]) {
    const cweno_grid *grid = &problem->grid;
    boxes[0] = (encode_box){.count = {1, 1, 1}};
    memcpy(boxes[0].count, grid->cells, (size_t)grid->dimensions * sizeof *grid->cells);
    const int direction = slice->direction, cells = grid->cells[direction];
    if (!slice->cuts || cells <= 2 * VIEW_REACH)
        return 1;
    boxes[1] = boxes[0];
    const int first = slice->cell - VIEW_REACH, end = slice->cell + VIEW_REACH + 1;
    const int below = first < 0 ? -first : 0, above = end > cells ? end - cells : 0;
    boxes[0].first[direction] = first + below;
    boxes[0].count[direction] = end - first - below - above;
    boxes[1].first[direction] = below ? cells - below : 0;
    boxes[1].count[direction] = below + above;
    const bool wraps = problem->boundary[(ptrdiff_t)2 * direction].type == CWENO_PERIODIC;
    return wraps && below + above > 0 ? 2 : 1;
}
