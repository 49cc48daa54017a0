#include "api/text/encoding.h"

#include "api/text/utf8.h"

uint32_t join_surrogates(uint32_t high, uint32_t low) {
    if (high >= 0xDC00 || low < 0xDC00 || low > 0xDFFF)
        return high;
    return 0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00);
}

/* The zero bytes of the first character give it away. */
encoding encoding_detect(const unsigned char *bytes, size_t size) {
    if (size < 2)
        return (encoding){1, false};
    bool wide = size >= 4;
    if (wide && !bytes[0] && !bytes[1] && bytes[3])
        return (encoding){4, true};
    if ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1]))
        return (encoding){wide && !bytes[2] && !bytes[3] ? 4 : 2, false};
    if ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1]))
        return (encoding){2, true};
    return (encoding){1, false};
}

static uint32_t unit_at(const unsigned char *bytes, encoding form) {
    uint32_t code = 0;
    for (size_t i = 0; i < form.unit; i++)
        code = code << 8 | bytes[form.big_endian ? i : form.unit - 1 - i];
    return code;
}

bool encoding_to_utf8(text_buffer *out, const unsigned char *bytes, size_t size, encoding form) {
    for (size_t at = 0; at + form.unit <= size; at += form.unit) {
        uint32_t code = unit_at(bytes + at, form);
        if (form.unit == 2 && is_surrogate(code) && at + 4 <= size) {
            at += 2;
            code = join_surrogates(code, unit_at(bytes + at, form));
        }
        if (is_surrogate(code) || code > 0x10FFFF)
            return false;
        utf8_append(out, code);
    }
    return size % form.unit == 0;
}
