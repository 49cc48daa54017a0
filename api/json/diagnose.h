/* Names the likely cause of malformed JSON, for the reader. */
#ifndef CWENO_JSON_DIAGNOSE_H
#define CWENO_JSON_DIAGNOSE_H

#include "api/text/buffer.h"

typedef enum {
    EXPECT_VALUE,
    EXPECT_KEY,
    EXPECT_COLON,
    EXPECT_MORE_OF_ARRAY,
    EXPECT_MORE_OF_OBJECT,
    EXPECT_END
} json_expectation;

/* The text runs from `start` to `end`, and what stands at `at` is not what was expected. Returns
 * advice that only someone who posted the text can use, or NULL. */
const char *json_diagnose(text_buffer *out, const char *start, const char *at, const char *end,
                          json_expectation expected);

#endif
