/* The spec that a command's argument names: a file, a preset, or - for standard input. */
#ifndef CWENO_COMMANDS_SPEC_INPUT_H
#define CWENO_COMMANDS_SPEC_INPUT_H

#include "api/json/fault.h"

/* A file wins over a preset of the same name. */
bool spec_input_read(const char *argument, text_buffer *text, text_buffer *complaint);
void spec_input_describe_faults(const char *argument, const fault_list *faults,
                                text_buffer *complaint);

#endif
