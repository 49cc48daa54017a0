/* One variable of a NetCDF file, with the CF conventions for coordinates, packing and gaps. */
#include "api/table/formats.h"

#include <math.h>
#include <netcdf.h>
#include <netcdf_mem.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const table_input *input;
    int id;
} dataset;

static bool succeeds(const dataset *file, int status) {
    return status == NC_NOERR ||
           table_fail(file->input, "The NetCDF file cannot be read: %s.", nc_strerror(status));
}

static double attribute(const dataset *file, int variable, const char *name, double absent) {
    size_t length = 0;
    double value;
    return nc_inq_attlen(file->id, variable, name, &length) == NC_NOERR && length == 1 &&
                   nc_get_att_double(file->id, variable, name, &value) == NC_NOERR
               ? value
               : absent;
}

static bool read_numbers(const dataset *file, int variable, double **numbers, size_t count) {
    if (!table_allocate(file->input, numbers, (double)count) ||
        !succeeds(file, nc_get_var_double(file->id, variable, *numbers)))
        return false;
    const double fill = attribute(file, variable, "_FillValue", NC_FILL_DOUBLE);
    const double missing = attribute(file, variable, "missing_value", NAN);
    const double scale = attribute(file, variable, "scale_factor", 1);
    const double offset = attribute(file, variable, "add_offset", 0);
    for (double *at = *numbers; at < *numbers + count; at++) {
        const double value = *at * scale + offset;
        *at = *at == fill || *at == missing || !isfinite(value) ? NAN : value;
    }
    return true;
}

/* The one that is asked for; else the one with the table's name; else the only one. */
static bool choose_variable(const dataset *file, int *variable) {
    const table_request *request = file->input->request;
    const char *wanted = request->variable.name ? request->variable.name : request->name;
    if (wanted && nc_inq_varid(file->id, wanted, variable) == NC_NOERR)
        return true;
    int count = 0, found = 0;
    text_buffer names = {0};
    bool ok = succeeds(file, nc_inq_nvars(file->id, &count));
    for (int k = 0; ok && k < count; k++) {
        char name[NC_MAX_NAME + 1];
        int dimensions = 0, namesake;
        ok = succeeds(file, nc_inq_var(file->id, k, name, NULL, &dimensions, NULL, NULL));
        if (ok && dimensions > 0 && nc_inq_dimid(file->id, name, &namesake) != NC_NOERR) {
            text_printf(&names, "%s\"%s\"", found++ ? ", " : "", name);
            *variable = k;
        }
    }
    if (ok && (found != 1 || request->variable.name || request->variable.number))
        ok = table_fail(file->input,
                        "Give one of the file's variables as \"variable\": it has %.300s.",
                        found ? text_string(&names) : "none");
    text_free(&names);
    return ok;
}

static int axis_of(const table_request *request, const char *dimension) {
    for (int a = 0; a < CWENO_AXES; a++)
        if (request->axes[a].name && strcmp(request->axes[a].name, dimension) == 0)
            return a;
    return table_axis_named(dimension);
}

static bool read_axis(const dataset *file, int dimension, const char *name, size_t length,
                      int *axis) {
    const table_input *input = file->input;
    const int a = *axis = axis_of(input->request, name);
    if (a < 0 || input->table->counts[a])
        return table_fail(
            input,
            "It is not clear which axis the dimension \"%s\" is. Say so, as in "
            "\"x\": \"%s\". Its numbers are used as they are, also if they are degrees.",
            name, name);
    int variable, dimensions = 0, own = -1;
    if (nc_inq_varid(file->id, name, &variable) != NC_NOERR ||
        nc_inq_varndims(file->id, variable, &dimensions) != NC_NOERR || dimensions != 1 ||
        nc_inq_vardimid(file->id, variable, &own) != NC_NOERR || own != dimension)
        return table_fail(input, "The dimension \"%s\" has no coordinates.", name);
    input->table->counts[a] = length;
    if (!read_numbers(file, variable, &input->table->points[a], length))
        return false;
    const size_t k = table_first_disorder(input->table->points[a], length);
    return k == 0 ||
           table_fail(input, "The coordinates \"%s\" are out of order at index %zu.", name, k);
}

/* `strides` are the file's, by axis. */
static void transpose(table_data *table, const double *stored, const size_t *strides) {
    const size_t total = table_value_count(table);
    for (size_t k = 0; k < total; k++) {
        size_t place = 0, rest = k;
        for (int a = 0; a < CWENO_AXES; a++)
            if (table->counts[a]) {
                place += rest % table->counts[a] * strides[a];
                rest /= table->counts[a];
            }
        table->values[k] = stored[place];
    }
}

/* A dimension of length 1, such as a raster's band or a result's one frame, is no axis. */
static bool read_variable(const dataset *file, int variable) {
    int dimensions[NC_MAX_VAR_DIMS], count = 0;
    size_t strides[CWENO_AXES] = {0}, total = 1;
    if (!succeeds(file, nc_inq_var(file->id, variable, NULL, NULL, &count, dimensions, NULL)))
        return false;
    for (int d = count - 1; d >= 0; d--) {
        char name[NC_MAX_NAME + 1];
        size_t length = 0;
        int a = 0;
        if (!succeeds(file, nc_inq_dim(file->id, dimensions[d], name, &length)) ||
            !table_within_limit(file->input, (double)total * (double)length) ||
            (length > 1 && !read_axis(file, dimensions[d], name, length, &a)))
            return false;
        strides[a] = length > 1 ? total : strides[a];
        total *= length;
    }
    if (total < 2)
        return table_fail(file->input, "The variable has fewer than two values.");
    double *stored = NULL;
    const bool read = read_numbers(file, variable, &stored, total) &&
                      table_allocate(file->input, &file->input->table->values, (double)total);
    if (read)
        transpose(file->input->table, stored, strides);
    free(stored);
    return read;
}

bool table_read_netcdf(const table_input *input) {
    dataset file = {input, -1};
    int variable = 0;
    if (!succeeds(&file, nc_open_mem("table", NC_NOWRITE, (size_t)(input->end - input->start),
                                     (void *)input->start, &file.id)))
        return false;
    const bool read = choose_variable(&file, &variable) && read_variable(&file, variable);
    const int closed = nc_close(file.id);
    return read && succeeds(&file, closed);
}
