/* The table of formats, and choosing one by ending or by Accept. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "api/encode/writer.h"

static const encode_format formats[ENCODE_FORMATS] = {
    {"json", "application/json", ENCODE_JSON, .tables = true, .writer = &encode_json_writer},
    {"npy", "application/x-npy", ENCODE_NPY, .seekable = true, .writer = &encode_npy_writer},
    {"csv", "text/csv", ENCODE_CSV, .tables = true, .writer = &encode_csv_writer},
    {"nc", "application/x-netcdf", ENCODE_NETCDF, .all_frames = true,
     .writer = &encode_netcdf_writer},
    {"vti", "application/x-vtk-imagedata+xml", ENCODE_VTI, .writer = &encode_vti_writer},
    {"png", "image/png", ENCODE_PNG, .writer = &encode_png_writer},
};

/* Other names under which clients ask for a format. */
static const char *const aliases[ENCODE_FORMATS] = {
    [ENCODE_NPY] = "application/octet-stream",
    [ENCODE_NETCDF] = "application/netcdf",
};

bool encode_fail(encode_error *error, encode_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    error->status = status;
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    return false;
}

bool encode_no_memory(encode_error *error) {
    return encode_fail(error, ENCODE_FAILED, "there is not enough memory to encode the download");
}

void encode_error_list(encode_error *error, int index, const char *item) {
    size_t used = strlen(error->message), room = sizeof error->message - used;
    const char more[] = ", ...";
    if (strlen(item) + 2 + sizeof more <= room)
        snprintf(error->message + used, room, "%s%s", index ? ", " : " ", item);
    else if (strcmp(error->message + used - strlen(more), more) != 0)
        snprintf(error->message + used, room, "%s", more);
}

const encode_format *encode_format_get(encode_format_id id) { return &formats[id]; }

static bool offered(const encode_format *format, bool tables) { return !tables || format->tables; }

const encode_format *encode_format_by_ending(const char *ending, bool tables, encode_error *error) {
    for (int id = 0; id < ENCODE_FORMATS; id++)
        if (offered(&formats[id], tables) && strcasecmp(ending, formats[id].ending) == 0)
            return &formats[id];
    encode_fail(error, ENCODE_BAD_OPTION, "\".%.60s\" is not a format here; the endings are",
                ending);
    for (int id = 0, listed = 0; id < ENCODE_FORMATS; id++) {
        char dotted[16];
        snprintf(dotted, sizeof dotted, ".%s", formats[id].ending);
        if (offered(&formats[id], tables))
            encode_error_list(error, listed++, dotted);
    }
    return NULL;
}

/* How well an Accept header likes a format. The most specific range that matches decides. */
typedef struct {
    double quality;
    int specificity; /* 0: no match, 1: any type, 2: any subtype, 3: by name */
} preference;

static bool range_is(const char *range, size_t length, const char *type) {
    return type && strlen(type) == length && strncasecmp(range, type, length) == 0;
}

static int specificity(const char *range, const encode_format *format) {
    size_t length = strcspn(range, ";, \t"), major = strcspn(format->media_type, "/") + 1;
    if (range_is(range, length, format->media_type) || range_is(range, length, aliases[format->id]))
        return 3;
    if (length == major + 1 && range[major] == '*' &&
        strncasecmp(range, format->media_type, major) == 0)
        return 2;
    return range_is(range, length, "*/*");
}

static double quality(const char *range) {
    for (range += strcspn(range, ";,"); *range == ';'; range += strcspn(range, ";,")) {
        range += 1 + strspn(range + 1, " \t");
        if (strncasecmp(range, "q=", 2) == 0)
            return strtod(range + 2, NULL);
    }
    return 1;
}

static preference prefer(const char *accept, const encode_format *format) {
    preference found = {0};
    while (*(accept += strspn(accept, ", \t"))) {
        int match = specificity(accept, format);
        if (match > found.specificity)
            found = (preference){quality(accept), match};
        accept += strcspn(accept, ",");
    }
    return found;
}

const encode_format *encode_format_by_accept(const char *accept, bool tables, encode_error *error) {
    if (!accept || !accept[strspn(accept, " \t")])
        return &formats[ENCODE_JSON];
    const encode_format *chosen = NULL;
    preference best = {0};
    for (int id = 0; id < ENCODE_FORMATS; id++) {
        preference next = prefer(accept, &formats[id]);
        bool better = next.quality > best.quality ||
                      (next.quality == best.quality && next.specificity > best.specificity);
        if (offered(&formats[id], tables) && next.quality > 0 && better) {
            chosen = &formats[id];
            best = next;
        }
    }
    if (chosen)
        return chosen;
    encode_fail(error, ENCODE_BAD_OPTION, "no format meets \"Accept: %.100s\"; the types are",
                accept);
    for (int id = 0, listed = 0; id < ENCODE_FORMATS; id++)
        if (offered(&formats[id], tables))
            encode_error_list(error, listed++, formats[id].media_type);
    return NULL;
}
