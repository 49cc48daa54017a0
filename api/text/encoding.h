/* Text in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. */
#ifndef CWENO_TEXT_ENCODING_H
#define CWENO_TEXT_ENCODING_H

#include "api/text/buffer.h"

#include <stdint.h>

typedef struct {
    size_t unit; /* bytes: 1, 2 or 4 */
    bool big_endian;
} encoding;

/* For text that starts with a byte-order mark or an ASCII character. */
encoding encoding_detect(const unsigned char *bytes, size_t size);
/* From UTF-16 or UTF-32. On failure `out` holds what came before the fault. */
bool encoding_to_utf8(text_buffer *out, const unsigned char *bytes, size_t size, encoding form);

static inline bool is_surrogate(uint32_t code) { return code >= 0xD800 && code <= 0xDFFF; }
/* Gives a surrogate if the two are no pair. */
uint32_t join_surrogates(uint32_t high, uint32_t low);

#endif
