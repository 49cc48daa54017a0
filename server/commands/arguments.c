#include "server/commands/arguments.h"

#include <math.h>
#include <stdlib.h>

bool argument_number(const char *flag, const char *text, double low, double high, bool whole,
                     double *value, text_buffer *complaint) {
    char *end;
    *value = strtod(text, &end);
    if (end != text && !*end && *value >= low && *value <= high &&
        (!whole || *value == floor(*value)))
        return true;
    text_printf(complaint, "%s is \"%s\". Give a %snumber from %.0f to %.0f.", flag, text,
                whole ? "whole " : "", low, high);
    return false;
}
