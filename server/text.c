#include "server/text.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

/* The bytes of the printable character at `text`, or 0 if there is none. */
static size_t printable_length(const unsigned char *text) {
    static const uint32_t smallest[] = {0, 0, 0xA0, 0x800, 0x10000};
    if (text[0] < 0x80)
        return text[0] >= ' ' && text[0] != 0x7F;
    if (text[0] < 0xC0 || text[0] > 0xF4)
        return 0;
    size_t length = 2 + (size_t)(text[0] >= 0xE0) + (size_t)(text[0] >= 0xF0);
    uint32_t code = text[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3FU);
    }
    int surrogate = code >= 0xD800 && code <= 0xDFFF;
    int line_break = code == 0x2028 || code == 0x2029;
    return code < smallest[length] || code > 0x10FFFF || surrogate || line_break ? 0 : length;
}

size_t text_printable(const char *text, char *out, size_t size) {
    static const char cut[] = "...";
    enum { WIDEST = 4 };
    size_t used = 0;
    while (*text && used + WIDEST + sizeof cut <= size) {
        size_t length = printable_length((const unsigned char *)text);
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
