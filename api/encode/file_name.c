/* Names for downloads, made from a user's text. Only letters and digits are taken from it. */
#include <ctype.h>
#include <iconv.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>
#include <wctype.h>

#include "api/encode/encode.h"
#include "api/text/utf8.h"

enum { STEM_BYTES = 63 };

/* `unicode` is a locale that knows all letters, or 0 for those of ASCII alone. */
static uint32_t lower_letter_or_zero(uint32_t code, locale_t unicode) {
    if (code < 128)
        return isalnum((int)code) ? (uint32_t)tolower((int)code) : 0;
    return unicode && iswalnum_l(code, unicode) ? towlower_l(code, unicode) : 0;
}

/* Appends the words of `text` with hyphens between, and says whether `out` has any. */
static bool add_words(text_buffer *out, const char *text, locale_t unicode) {
    bool gap = false;
    for (size_t left = text ? strlen(text) : 0; left > 0 && out->length < STEM_BYTES;) {
        uint32_t code = 0;
        size_t size = utf8_decode(text, left, &code);
        code = size ? lower_letter_or_zero(code, unicode) : 0;
        if (code && gap && out->length)
            text_add_char(out, '-');
        if (code)
            utf8_append(out, code);
        gap = !code;
        text += size ? size : 1;
        left -= size ? size : 1;
    }
    return out->length > 0;
}

/* An accented letter loses its accent, and one with no likeness in ASCII becomes "?". The result
 * may be cut short. */
static void transliterate(const char *text, locale_t unicode, char *ascii, size_t size) {
    snprintf(ascii, size, "%s", text);
    if (!unicode)
        return;
    iconv_t converter = iconv_open("ASCII//TRANSLIT", "UTF-8");
    if ((intptr_t)converter == -1)
        return;
    char *from = (char *)text;
    size_t left = strlen(text), room = size - 1;
    locale_t before = uselocale(unicode);
    (void)iconv(converter, &from, &left, &ascii, &room);
    *ascii = '\0';
    uselocale(before);
    iconv_close(converter);
}

static bool is_ascii(const char *text) {
    while (*text && (unsigned char)*text < 128)
        text++;
    return !*text;
}

static void compose(char out[ENCODE_FILE_NAME_SIZE], const char *name, locale_t unicode,
                    const char *id, const char *tail) {
    text_buffer stem = {0};
    bool named = add_words(&stem, name, unicode) || add_words(&stem, id, (locale_t)0);
    snprintf(out, ENCODE_FILE_NAME_SIZE, "%s%s", named ? text_string(&stem) : "cweno", tail);
    text_free(&stem);
}

encode_file_name encode_name_file(const char *name, const char *id, const char *tail) {
    name = name ? name : "";
    locale_t unicode =
        is_ascii(name) ? (locale_t)0 : newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    char plain[4 * STEM_BYTES];
    transliterate(name, unicode, plain, sizeof plain);
    encode_file_name file;
    compose(file.ascii, plain, (locale_t)0, id, tail);
    compose(file.unicode, name, unicode, id, tail);
    if (unicode)
        freelocale(unicode);
    return file;
}
