#include "server/support/quantity.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    quantity_kind kind;
    const char *name;
    double factor;
} unit;

/* Within a kind, the first that fits is the one that is printed. */
static const unit units[] = {
    {QUANTITY_COUNT, "", 1},

    {QUANTITY_BYTES, "T", 0x1p40},
    {QUANTITY_BYTES, "G", 0x1p30},
    {QUANTITY_BYTES, "M", 0x1p20},
    {QUANTITY_BYTES, "K", 0x1p10},
    {QUANTITY_BYTES, "", 1},
    {QUANTITY_BYTES, "B", 1},
    {QUANTITY_BYTES, "TiB", 0x1p40},
    {QUANTITY_BYTES, "GiB", 0x1p30},
    {QUANTITY_BYTES, "MiB", 0x1p20},
    {QUANTITY_BYTES, "KiB", 0x1p10},
    {QUANTITY_BYTES, "TB", 1e12},
    {QUANTITY_BYTES, "GB", 1e9},
    {QUANTITY_BYTES, "MB", 1e6},
    {QUANTITY_BYTES, "KB", 1e3},

    {QUANTITY_SECONDS, "d", 86400},
    {QUANTITY_SECONDS, "h", 3600},
    {QUANTITY_SECONDS, "m", 60},
    {QUANTITY_SECONDS, "s", 1},
    {QUANTITY_SECONDS, "", 1},
    {QUANTITY_SECONDS, "ms", 1e-3},
    {0},
};

bool quantity_parse(const char *text, quantity_kind kind, double *value) {
    if ((!isdigit((unsigned char)*text) && *text != '.') || strpbrk(text, "xX"))
        return false;
    char *end;
    double number = strtod(text, &end);
    if (end == text)
        return false;
    end += *end == ' ';
    for (const unit *each = units; each->name; each++) {
        if (each->kind != kind || strcasecmp(end, each->name) != 0)
            continue;
        *value = number * each->factor;
        if (kind == QUANTITY_BYTES && each->factor > 1)
            *value = ceil(*value);
        return isfinite(*value) && (kind == QUANTITY_SECONDS || *value == floor(*value));
    }
    return false;
}

void quantity_format(double value, quantity_kind kind, char *text, size_t size) {
    const unit *each = units;
    while (each->name && (each->kind != kind || value == 0 || fmod(value, each->factor) != 0))
        each++;
    snprintf(text, size, "%.15g%s", each->name ? value / each->factor : value,
             each->name ? each->name : "");
}
