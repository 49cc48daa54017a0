/* Runs one of Slurm's commands, without a shell. */
#ifndef CWENO_EXECUTORS_SLURM_PROCESS_H
#define CWENO_EXECUTORS_SLURM_PROCESS_H

#include "api/text/buffer.h"

#include <stdatomic.h>

typedef enum {
    PROCESS_WORKED,
    PROCESS_FAILED,    /* by its own exit status */
    PROCESS_UNFINISHED /* it could not be started, took too long or was killed */
} process_outcome;

/* `input` is a file for its standard input, or -1. It is killed once `*stop` is set. Unless it
 * worked, `errors` says why in one line. */
process_outcome process_run(const char *const *arguments, int input, const atomic_bool *stop,
                            text_buffer *output, text_buffer *errors);

bool process_is_on_path(const char *program);

#endif
