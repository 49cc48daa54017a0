/* Checking the options of a download: frame, fields, values, stride and slice. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "api/encode/slice.h"
#include "api/encode/writer.h"

_Static_assert((int)ENCODE_MAX_FIELDS >= (int)CWENO_MAX_FIELDS, "a selection holds every field");

static const char *const quantity_names[] = {
    [CWENO_AVERAGES] = "averages",         [CWENO_POINTS] = "points",
    [CWENO_WEIGHTS] = "weights",           [CWENO_EXACT_AVERAGES] = "exact",
    [CWENO_EXACT_POINTS] = "exact_points",
};
enum { QUANTITIES = sizeof quantity_names / sizeof *quantity_names };

const char *encode_quantity_name(cweno_quantity quantity) { return quantity_names[quantity]; }

bool encode_is_exact(cweno_quantity quantity) {
    return quantity == CWENO_EXACT_AVERAGES || quantity == CWENO_EXACT_POINTS;
}

void encode_field_name(const cweno_problem *problem, cweno_quantity quantity, int field,
                       char name[ENCODE_NAME_SIZE]) {
    if (quantity == CWENO_WEIGHTS)
        cweno_weight_name(problem, field, name, ENCODE_NAME_SIZE);
    else
        snprintf(name, ENCODE_NAME_SIZE, "%s", cweno_field_name(problem, field));
}

/* Digits only; a number too large for an int saturates. */
static bool parse_count(const char *text, int *count) {
    if (!*text || text[strspn(text, "0123456789")])
        return false;
    long long value = strtoll(text, NULL, 10);
    *count = value > INT_MAX ? INT_MAX : (int)value;
    return true;
}

static bool select_stride(const char *text, encode_selection *selection, encode_error *error) {
    selection->stride = 1;
    if (text && (!parse_count(text, &selection->stride) || selection->stride < 1))
        return encode_fail(error, ENCODE_BAD_OPTION,
                           "stride is \"%.60s\"; it must be a whole number, 1 or more", text);
    return true;
}

static bool select_scale(const char *text, encode_selection *selection, encode_error *error) {
    if (!text)
        return true;
    selection->logarithmic = strcasecmp(text, "log") == 0;
    if (!selection->logarithmic && strcasecmp(text, "linear") != 0)
        return encode_fail(error, ENCODE_BAD_OPTION, "scale is \"%.60s\"; it must be linear or log",
                           text);
    return selection->format->id == ENCODE_PNG ||
           encode_fail(error, ENCODE_BAD_OPTION, "scale is for .png alone");
}

bool encode_fits_any_grid(const cweno_problem *problem) {
    for (int k = 0; k < problem->initial.count; k++)
        if (problem->initial.values[k].averages)
            return false;
    return true;
}

static bool select_cells(const cweno_problem *problem, const char *text,
                         encode_selection *selection, encode_error *error) {
    enum { MOST_CELLS = 10000 };
    int *cells = &selection->exact_cells;
    if (!text)
        return true;
    if (!parse_count(text, cells) || *cells < 1 || *cells > MOST_CELLS)
        return encode_fail(error, ENCODE_BAD_OPTION,
                           "cells is \"%.60s\"; it must be a whole number from 1 to %d", text,
                           MOST_CELLS);
    return (encode_is_exact(selection->quantity) && problem->grid.dimensions == 1 &&
            encode_fits_any_grid(problem)) ||
           encode_fail(error, ENCODE_BAD_OPTION,
                       "cells is for the exact values of a 1D job that starts from formulas");
}

static bool select_quantity(const cweno_problem *problem, const encode_request *request,
                            encode_selection *selection, encode_error *error) {
    const char *text = request->values;
    if (request->subject == ENCODE_WEIGHTS) {
        selection->quantity = CWENO_WEIGHTS;
        /* A cell has one set of weights, which serves its average and its centre value alike. */
        if (!text || strcasecmp(text, "averages") == 0 || strcasecmp(text, "points") == 0)
            return true;
        return encode_fail(error, ENCODE_BAD_OPTION,
                           "values is \"%.60s\"; weights take averages or points, and are the "
                           "same for both",
                           text);
    }
    int found = text ? -1 : CWENO_AVERAGES;
    for (int quantity = 0; text && quantity < QUANTITIES; quantity++)
        if (quantity != CWENO_WEIGHTS && strcasecmp(text, quantity_names[quantity]) == 0)
            found = quantity;
    if (found < 0)
        return encode_fail(error, ENCODE_BAD_OPTION,
                           "values is \"%.60s\"; it must be averages, points, exact or "
                           "exact_points",
                           text);
    selection->quantity = (cweno_quantity)found;
    if (encode_is_exact(selection->quantity) && problem->exact.type == CWENO_EXACT_NONE)
        return encode_fail(error, ENCODE_BAD_OPTION,
                           "values is \"%s\", but this job has no exact solution; give one under "
                           "\"exact\" in the spec",
                           text);
    return true;
}

static int default_count(const cweno_problem *problem, cweno_quantity quantity) {
    if (quantity != CWENO_WEIGHTS)
        return cweno_field_count(problem);
    /* The paper has no weights for three dimensions. */
    return cweno_weight_count(problem) ? cweno_weight_count(problem)
                                       : cweno_all_weight_count(problem);
}

static bool add_field(const cweno_problem *problem, const char *text, size_t length,
                      encode_selection *selection, encode_error *error) {
    char name[ENCODE_NAME_SIZE];
    int count = selection->quantity == CWENO_WEIGHTS ? cweno_all_weight_count(problem)
                                                     : cweno_field_count(problem);
    for (int field = 0; field < count; field++) {
        encode_field_name(problem, selection->quantity, field, name);
        if (strlen(name) != length || strncmp(name, text, length) != 0)
            continue;
        for (int k = 0; k < selection->field_count; k++)
            if (selection->fields[k] == field)
                return encode_fail(error, ENCODE_BAD_OPTION, "fields names \"%s\" twice", name);
        selection->fields[selection->field_count++] = field;
        return true;
    }
    encode_fail(error, ENCODE_BAD_OPTION, "fields names \"%.*s\"; the %s of this job are",
                length > 80 ? 80 : (int)length, text,
                selection->quantity == CWENO_WEIGHTS ? "weights" : "fields");
    for (int field = 0; field < count; field++) {
        encode_field_name(problem, selection->quantity, field, name);
        encode_error_list(error, field, name);
    }
    return false;
}

static bool select_fields(const cweno_problem *problem, const char *list,
                          encode_selection *selection, encode_error *error) {
    if (!list) {
        if (!encode_is_exact(selection->quantity))
            selection->field_count = default_count(problem, selection->quantity);
        for (int field = 0; field < selection->field_count; field++)
            selection->fields[field] = field;
        return true;
    }
    for (;; list++) {
        list += strspn(list, " ");
        size_t span = strcspn(list, ","), length = span;
        while (length && list[length - 1] == ' ')
            length--;
        if (!add_field(problem, list, length, selection, error))
            return false;
        list += span;
        if (!*list)
            return true;
    }
}

static bool not_ready(const encode_source *source, int frame, encode_error *error) {
    const char *state = source->ended ? "the job ended before" : "the job has not yet reached";
    if (source->frame_count == 0)
        return encode_fail(error, ENCODE_NOT_READY, "%s its first frame", state);
    return encode_fail(error, ENCODE_NOT_READY,
                       "%s frame %d; the newest finished one is frame=%d, or frame=latest", state,
                       frame, source->frame_count - 1);
}

static bool select_frames(const encode_source *source, const char *text,
                          encode_selection *selection, encode_error *error) {
    int last = source->planned_frames - 1, newest = source->frame_count - 1, frame = last;
    /* A file of all frames says which times it holds, so it can serve a run that stopped early. */
    bool all = !text && selection->format->all_frames;
    if ((text && strcasecmp(text, "latest") == 0) || (all && source->ended))
        frame = newest < 0 ? 0 : newest;
    else if (text && (!parse_count(text, &frame) || frame > last))
        return encode_fail(error, ENCODE_BAD_OPTION,
                           "frame is \"%.60s\"; it must be an index from 0 to %d, or latest", text,
                           last);
    if (frame > newest)
        return not_ready(source, frame, error);
    selection->first_frame = all ? 0 : frame;
    selection->frame_count = all ? frame + 1 : 1;
    return true;
}

bool encode_select(const encode_source *source, const encode_request *request,
                   encode_selection *selection, encode_error *error) {
    *selection = (encode_selection){.format = request->format};
    return select_quantity(source->problem, request, selection, error) &&
           select_fields(source->problem, request->fields, selection, error) &&
           select_stride(request->stride, selection, error) &&
           slice_select(&source->problem->grid, request->slice, selection, error) &&
           select_scale(request->scale, selection, error) &&
           select_cells(source->problem, request->cells, selection, error) &&
           select_frames(source, request->frame, selection, error);
}

double encode_value_count(const cweno_problem *problem, const encode_selection *selection) {
    double count = (double)selection->field_count * selection->frame_count;
    int directions[CWENO_MAX_DIMENSIONS];
    const int axes = slice_axes(&problem->grid, &selection->slice, directions);
    for (int axis = 0; axis < axes; axis++) {
        int samples = (problem->grid.cells[directions[axis]] - 1) / selection->stride + 1;
        count *= samples;
    }
    return count;
}
