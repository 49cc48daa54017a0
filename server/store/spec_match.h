/* Whether a spec asks for the run that was stored, by this version or an earlier one. */
#ifndef CWENO_STORE_SPEC_MATCH_H
#define CWENO_STORE_SPEC_MATCH_H

#include "api/spec/spec.h"

typedef enum {
    MATCH_SAME,
    /* It was the same in version 1.0, which had one method; now it would get the other. */
    MATCH_SAME_BUT_METHOD,
    MATCH_DIFFERENT,
    MATCH_NO_MEMORY
} spec_match;

/* `first_text` is `stored` as it was first written, with its arrays or without. */
spec_match spec_match_stored(const spec *asked, const spec *stored, const char *first_text);

#endif
