/* The arguments of `cweno run` and `cweno node`. */
#ifndef CWENO_COMMANDS_ARGUMENTS_H
#define CWENO_COMMANDS_ARGUMENTS_H

#include "api/text/buffer.h"

/* Reads a number from `low` to `high` for `flag`, or writes what is wrong with it. */
bool argument_number(const char *flag, const char *text, double low, double high, bool whole,
                     double *value, text_buffer *complaint);

#endif
