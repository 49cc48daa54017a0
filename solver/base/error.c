#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *cweno_status_name(cweno_status status) {
    static const char *const names[] = {
        [CWENO_OK] = "ok",
        [CWENO_INVALID] = "invalid",
        [CWENO_NO_MEMORY] = "out_of_memory",
        [CWENO_INTERRUPTED] = "interrupted",
        [CWENO_NOT_FINITE] = "not_finite",
        [CWENO_INADMISSIBLE] = "inadmissible",
        [CWENO_COURANT] = "courant",
        [CWENO_NOT_HYPERBOLIC] = "not_hyperbolic",
        [CWENO_STIFF_SOURCE] = "stiff_source",
        [CWENO_STEP_COLLAPSED] = "step_collapsed",
        [CWENO_NEGATIVE_DIFFUSION] = "negative_diffusion",
    };
    return (size_t)status < sizeof names / sizeof *names ? names[status] : "unknown";
}

__attribute__((format(printf, 3, 0))) static void reset(cweno_error *error, cweno_status status,
                                                        const char *format, va_list arguments) {
    if (!error)
        return;
    *error = (cweno_error){.status = status, .index = -1};
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
}

cweno_status error_set(cweno_error *error, cweno_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    reset(error, status, format, arguments);
    va_end(arguments);
    return status;
}

bool error_invalid(cweno_error *error, cweno_part part, int index, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    reset(error, CWENO_INVALID, format, arguments);
    va_end(arguments);
    return error_blame(error, part, index);
}

bool error_no_memory(cweno_error *error) {
    error_set(error, CWENO_NO_MEMORY, "there is not enough memory for this problem");
    return false;
}

bool error_blame(cweno_error *error, cweno_part part, int index) {
    if (error) {
        error->part = part;
        error->index = index;
    }
    return false;
}

bool error_blame_side(cweno_error *error, int side) {
    if (error) {
        error->part = CWENO_PART_BOUNDARY;
        error->side = side;
    }
    return false;
}

void error_locate(cweno_error *error, double time, const double *position, int dimensions) {
    if (!error)
        return;
    error->located = true;
    error->time = time;
    char coordinates[96] = "";
    for (int d = 0; d < CWENO_MAX_DIMENSIONS; d++) {
        const size_t length = strlen(coordinates);
        error->position[d] = d < dimensions ? position[d] : 0;
        if (d < dimensions)
            (void)snprintf(coordinates + length, sizeof coordinates - length, ", %c = %.6g",
                           "xyz"[d], position[d]);
    }
    const size_t used = strlen(error->message);
    (void)snprintf(error->message + used, sizeof error->message - used, " (at t = %.6g%s)", time,
                   coordinates);
}
