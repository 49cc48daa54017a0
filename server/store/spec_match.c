#include "server/store/spec_match.h"

#include <stdlib.h>
#include <string.h>

/* Later versions write the method first. A quote within a string is escaped, so no text of a user
 * looks like this. */
static bool is_from_first_release(const char *text) {
    return strstr(text, "\"scheme\":{\"weights\":") != NULL;
}

static spec_match match_as_staggered(const spec *asked, const char *stored_text) {
    spec staggered = *asked;
    staggered.problem.method = CWENO_METHOD_STAGGERED;
    char *text = spec_resolve(&staggered);
    if (!text)
        return MATCH_NO_MEMORY;
    bool same = strcmp(text, stored_text) == 0;
    free(text);
    return same ? MATCH_SAME_BUT_METHOD : MATCH_DIFFERENT;
}

/* The stored spec is resolved anew, since the version that stored it may have had other keys. */
spec_match spec_match_stored(const spec *asked, const spec *stored, const char *first_text) {
    char *text = spec_resolve(stored);
    if (!text)
        return MATCH_NO_MEMORY;
    spec_match match = strcmp(text, asked->resolved) == 0 ? MATCH_SAME : MATCH_DIFFERENT;
    if (match == MATCH_DIFFERENT && asked->method_is_free && is_from_first_release(first_text))
        match = match_as_staggered(asked, text);
    free(text);
    return match;
}
