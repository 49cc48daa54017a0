#ifndef CWENO_TEXT_UTF8_H
#define CWENO_TEXT_UTF8_H

#include "api/text/buffer.h"

#include <stdint.h>

/* The length of the character at `bytes`, or 0 if it is not valid UTF-8. `size` is at least 1. */
size_t utf8_decode(const char *bytes, size_t size, uint32_t *code_point);
void utf8_append(text_buffer *text, uint32_t code_point);
/* The length of the longest prefix of `string` within `size` bytes that cuts no character. */
size_t utf8_prefix(const char *string, size_t size);

#endif
