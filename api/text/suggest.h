/* Names as people type them. Lists of names end with NULL. */
#ifndef CWENO_TEXT_SUGGEST_H
#define CWENO_TEXT_SUGGEST_H

#include "api/text/buffer.h"

/* Equal but for letter case, spaces, hyphens and underscores: "Shallow-Water", "shallow_water". */
bool name_matches(const char *typed, const char *name);
/* The index of the name that equals `typed`, else of the only one that matches it, else -1. */
int name_find(const char *typed, const char *const *names);
/* Appends ` Did you mean "end"?` if a name is near enough, and then ` Use "a", "b" or "c".` */
void name_suggest(text_buffer *out, const char *typed, const char *const *names);
/* Appends `"a", "b" or "c"`, with `conjunction` before the last. */
void name_list(text_buffer *out, const char *const *names, const char *conjunction);

#endif
