/* The API's documents as a command prints them: in words for a terminal, and as JSON for a pipe. */
#ifndef CWENO_COMMANDS_DISPLAY_H
#define CWENO_COMMANDS_DISPLAY_H

#include "api/json/tree.h"

typedef void display_wording(text_buffer *out, const cJSON *document);
display_wording display_job, display_validation, display_presets;

/* Prints a JSON document to `file`. Without a `wording`, a terminal gets it indented. On failure it
 * says so on standard error. */
bool display_print(int file, const text_buffer *document, display_wording *wording);

#endif
