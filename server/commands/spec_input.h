/* The spec that a command's argument names: a file, a preset, or - for standard input. */
#ifndef CWENO_COMMANDS_SPEC_INPUT_H
#define CWENO_COMMANDS_SPEC_INPUT_H

#include "api/spec/spec.h"
#include "server/support/team.h"

/* A file wins over a preset of the same name. */
bool spec_input_read(const char *argument, text_buffer *text, text_buffer *complaint);

typedef struct {
    const char *argument;
    const job_team *team; /* may be NULL; else every member reads the spec */
} spec_place;

/* No limits, and tables from files, whose paths are relative to the spec. They borrow `place`. */
spec_options spec_input_options(spec_place *place);

void spec_input_describe_faults(const char *argument, const fault_list *faults,
                                text_buffer *complaint);

#endif
