/* Where to find what people look for under another solver's words. */
#ifndef CWENO_SPEC_HINTS_H
#define CWENO_SPEC_HINTS_H

#include "api/text/buffer.h"

#include <cjson/cJSON.h>

/* Appends a space and advice on a key that `section` does not take, if there is any. */
bool hint_for_key(text_buffer *out, const char *section, const char *key);
/* A sentence on a word that is no boundary type, or NULL. */
const char *hint_for_boundary(const char *word);
/* `word` may be NULL. */
const char *hint_for_equation(const char *word);
/* The rest of a sentence that opens with a faulty expression, or NULL. */
const char *hint_for_expression(const char *text);
/* A sentence on a list that is longer than [low, high]. */
const char *hint_for_extent(const cJSON *list);

#endif
