#include "server/support/printable.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "api/text/utf8.h"

/* The bytes of the printable character at `text`, or 0 if there is none. */
static size_t printable_length(const char *text) {
    if (*text >= ' ' && *text <= '~')
        return 1;
    uint32_t code = 0;
    size_t length = utf8_decode(text, strnlen(text, 4), &code);
    bool control = code < 0xA0, line_break = code == 0x2028 || code == 0x2029;
    return control || line_break ? 0 : length;
}

size_t text_printable(const char *text, char *out, size_t size) {
    static const char cut[] = "...";
    enum { WIDEST = 4 };
    size_t used = 0;
    while (*text && used + WIDEST + sizeof cut <= size) {
        size_t length = printable_length(text);
        if (length) {
            memcpy(out + used, text, length);
            used += length;
            text += length;
        } else {
            used += (size_t)snprintf(out + used, size - used, "\\x%02x", (unsigned char)*text++);
        }
    }
    return used + (size_t)snprintf(out + used, size - used, "%s", *text ? cut : "");
}
