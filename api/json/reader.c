/* cJSON's own parser cannot say why a text is wrong, lets invalid UTF-8, \u0000 and 1e999 through,
 * has no limit on values, and records errors in a global. So this scanner builds the cJSON nodes.
 * Beyond RFC 8259 it takes what pasting brings and cannot be misread: Unicode spaces between tokens
 * and a Unicode minus in numbers. */
#include "api/json/reader.h"

#include "api/json/diagnose.h"
#include "api/text/encoding.h"
#include "api/text/utf8.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *start, *at, *end;
    json_limits limits;
    text_buffer scratch; /* the string or number being read */
    fault_list *faults;
} scanner;

static void locate(scanner *scan) {
    int line = 1, column = 1;
    for (const char *at = scan->start; at < scan->at; at++) {
        if (*at == '\n' || (*at == '\r' && (at + 1 == scan->end || at[1] != '\n'))) {
            line++;
            column = 1;
        } else if (((unsigned char)*at & 0xC0) != 0x80) {
            column++;
        }
    }
    scan->faults->line = line;
    scan->faults->column = column;
}

/* FAULT_INVALID is for what JSON's grammar allows and a tree cannot hold. */
__attribute__((format(printf, 3, 4))) static bool reject(scanner *scan, fault_kind kind,
                                                         const char *format, ...) {
    fault_list *faults = scan->faults;
    text_buffer cause = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&cause, format, arguments);
    va_end(arguments);
    locate(scan);
    fault_add(faults, "", "%s at line %d, column %d. %s",
              kind == FAULT_MALFORMED ? "Malformed JSON" : "Unusable value", faults->line,
              faults->column, text_string(&cause));
    if (faults->kind < kind)
        faults->kind = kind;
    text_free(&cause);
    return false;
}

static bool unexpected(scanner *scan, json_expectation expected) {
    text_buffer cause = {0};
    scan->faults->curl_advice = json_diagnose(&cause, scan->start, scan->at, scan->end, expected);
    reject(scan, FAULT_MALFORMED, "%s", text_string(&cause));
    text_free(&cause);
    return false;
}

static cJSON *too_large(scanner *scan, const char *flag, size_t limit, const char *what) {
    locate(scan);
    fault_add_limit(scan->faults, "", flag, "The JSON has more than %zu %s.", limit, what);
    if (scan->faults->kind < FAULT_TOO_LARGE)
        scan->faults->kind = FAULT_TOO_LARGE;
    return NULL;
}

static cJSON *allocated(scanner *scan, cJSON *item) {
    if (item && !scan->scratch.failed)
        return item;
    cJSON_Delete(item);
    fault_no_memory(scan->faults);
    return NULL;
}

static char peek(const scanner *scan) { return (char)(scan->at < scan->end ? *scan->at : '\0'); }

static bool take(scanner *scan, const char *token) {
    size_t length = strlen(token);
    if ((size_t)(scan->end - scan->at) < length || memcmp(scan->at, token, length) != 0)
        return false;
    scan->at += length;
    return true;
}

static bool is_space(uint32_t code) {
    return code == ' ' || code == '\n' || code == '\r' || code == '\t' || code == 0xA0 ||
           (code >= 0x2000 && code <= 0x200B) || code == 0x202F || code == 0x3000 || code == 0xFEFF;
}

static void skip_space(scanner *scan) {
    while (scan->at < scan->end) {
        uint32_t code = (unsigned char)*scan->at;
        size_t length =
            code < 0x80 ? 1 : utf8_decode(scan->at, (size_t)(scan->end - scan->at), &code);
        if (length == 0 || !is_space(code))
            return;
        scan->at += length;
    }
}

/* ---- Strings ---- */

static bool take_hex_escape(scanner *scan, uint32_t *code) {
    char digits[5] = {0};
    if (scan->end - scan->at < 6 || !take(scan, "\\u"))
        return false;
    memcpy(digits, scan->at, 4);
    scan->at += 4;
    *code = (uint32_t)strtoul(digits, NULL, 16);
    return strspn(digits, "0123456789abcdefABCDEF") == 4;
}

static bool read_escape(scanner *scan) {
    static const char escaped[] = "\"\\/bfnrt", plain[] = "\"\\/\b\f\n\r\t";
    const char *backslash = scan->at;
    bool followed = scan->end - backslash > 1 && backslash[1];
    const char *found = followed ? strchr(escaped, backslash[1]) : NULL;
    if (found) {
        text_add_char(&scan->scratch, plain[found - escaped]);
        scan->at += 2;
        return true;
    }
    uint32_t code = 0, low = 0;
    bool valid = take_hex_escape(scan, &code);
    if (valid && is_surrogate(code) && take_hex_escape(scan, &low))
        code = join_surrogates(code, low);
    if (valid && code != 0 && !is_surrogate(code)) {
        utf8_append(&scan->scratch, code);
        return true;
    }
    scan->at = backslash;
    if (!valid)
        return reject(scan, FAULT_MALFORMED,
                      "This backslash starts no JSON escape. Write a backslash as \\\\.");
    if (code == 0)
        return reject(scan, FAULT_INVALID, "A string may not hold \\u0000. Remove it.");
    return reject(scan, FAULT_INVALID, "\\u%04X is half of a surrogate pair, not a character.",
                  (unsigned)code);
}

static bool unclosed_string(scanner *scan, const char *quote) {
    bool curly = memmem(quote, (size_t)(scan->at - quote), "\u201D", strlen("\u201D"));
    scan->at = quote;
    return reject(scan, FAULT_MALFORMED, "This string is not closed on its line. %s",
                  curly ? "End it with a straight double quote, not a curly (smart) quote."
                        : "End it with a double quote; write a line break in it as \\n.");
}

/* Into `scratch`. */
static bool read_string(scanner *scan) {
    const char *quote = scan->at++;
    text_truncate(&scan->scratch, 0);
    while (!take(scan, "\"")) {
        if (scan->at == scan->end || peek(scan) == '\n' || peek(scan) == '\r')
            return unclosed_string(scan, quote);
        uint32_t code = 0;
        size_t length = utf8_decode(scan->at, (size_t)(scan->end - scan->at), &code);
        if (length == 0)
            return reject(scan, FAULT_MALFORMED,
                          "The byte 0x%02X is not valid UTF-8. Save the file as UTF-8.",
                          (unsigned char)*scan->at);
        if (code < ' ')
            return reject(scan, FAULT_INVALID,
                          "A string may not hold the control character U+%04X.", (unsigned)code);
        if (code != '\\') {
            text_append(&scan->scratch, scan->at, length);
            scan->at += length;
        } else if (!read_escape(scan)) {
            return false;
        }
    }
    return true;
}

/* ---- Numbers ---- */

static bool take_minus(scanner *scan) {
    if (!take(scan, "-") && !take(scan, "\u2212") && !take(scan, "\u2013"))
        return false;
    text_add_char(&scan->scratch, '-');
    return true;
}

static size_t take_digits(scanner *scan) {
    const char *first = scan->at;
    while (peek(scan) >= '0' && peek(scan) <= '9')
        scan->at++;
    text_append(&scan->scratch, first, (size_t)(scan->at - first));
    return (size_t)(scan->at - first);
}

/* Into `scratch`. */
static bool take_number(scanner *scan) {
    text_truncate(&scan->scratch, 0);
    take_minus(scan);
    bool zero_first = peek(scan) == '0';
    size_t digits = take_digits(scan);
    if (digits == 0 || (zero_first && digits > 1))
        return false;
    if (take(scan, ".")) {
        text_add_char(&scan->scratch, '.');
        if (take_digits(scan) == 0)
            return false;
    }
    if (!take(scan, "e") && !take(scan, "E"))
        return true;
    text_add_char(&scan->scratch, 'e');
    if (!take_minus(scan))
        take(scan, "+");
    return take_digits(scan) > 0;
}

/* Tells 2 from the start of 2x or 2 * pi, which are better reported whole. */
static bool at_end_of_number(scanner *scan) {
    const char *after = scan->at;
    skip_space(scan);
    char next = peek(scan);
    if (next == '/')
        return scan->end - scan->at > 1 && (scan->at[1] == '/' || scan->at[1] == '*');
    if (scan->at > after && !strchr("*+^", next))
        return true;
    return strchr(",]}\"#;", next);
}

static cJSON *read_number(scanner *scan) {
    const char *first = scan->at;
    if (!take_number(scan) || !at_end_of_number(scan)) {
        scan->at = first;
        unexpected(scan, EXPECT_VALUE);
        return NULL;
    }
    const char *text = text_string(&scan->scratch);
    double value = strtod(text, NULL);
    if (isinf(value) || (value == 0 && strspn(text, "-0.") < strcspn(text, "e"))) {
        scan->at = first;
        reject(scan, FAULT_INVALID,
               "%.40s is too %s for a double, which spans about 1e-308 to 1e308.", text,
               value == 0 ? "small" : "large");
        return NULL;
    }
    return allocated(scan, cJSON_CreateNumber(value));
}

/* ---- Structure ---- */

static cJSON *read_value(scanner *scan, int depth);

static bool read_element(scanner *scan, cJSON *array, int depth) {
    cJSON *item = read_value(scan, depth);
    return item && cJSON_AddItemToArray(array, item);
}

static bool read_member(scanner *scan, cJSON *object, int depth) {
    skip_space(scan);
    if (peek(scan) != '"')
        return unexpected(scan, EXPECT_KEY);
    if (!read_string(scan))
        return false;
    skip_space(scan);
    if (!take(scan, ":"))
        return unexpected(scan, EXPECT_COLON);
    char *key = scan->scratch.failed ? NULL : strdup(text_string(&scan->scratch));
    cJSON *item = key ? read_value(scan, depth) : allocated(scan, NULL);
    bool added = item && cJSON_AddItemToObject(object, key, item);
    if (item && !added) {
        cJSON_Delete(item);
        fault_no_memory(scan->faults);
    }
    free(key);
    return added;
}

static bool read_children(scanner *scan, cJSON *parent, int depth) {
    bool object = cJSON_IsObject(parent);
    const char *closer = object ? "}" : "]";
    skip_space(scan);
    if (take(scan, closer))
        return true;
    do {
        if (!(object ? read_member : read_element)(scan, parent, depth))
            return false;
        skip_space(scan);
    } while (take(scan, ","));
    return take(scan, closer) ||
           unexpected(scan, object ? EXPECT_MORE_OF_OBJECT : EXPECT_MORE_OF_ARRAY);
}

static cJSON *read_container(scanner *scan, int depth) {
    if (depth > scan->limits.nesting)
        return too_large(scan, "--max-json-depth", (size_t)scan->limits.nesting,
                         "levels of nesting");
    cJSON *parent =
        allocated(scan, *scan->at++ == '{' ? cJSON_CreateObject() : cJSON_CreateArray());
    if (parent && !read_children(scan, parent, depth)) {
        cJSON_Delete(parent);
        return NULL;
    }
    return parent;
}

static cJSON *read_value(scanner *scan, int depth) {
    skip_space(scan);
    if (peek(scan) == '{' || peek(scan) == '[')
        return read_container(scan, depth + 1);
    if (peek(scan) == '"')
        return read_string(scan) ? allocated(scan, cJSON_CreateString(text_string(&scan->scratch)))
                                 : NULL;
    if (take(scan, "true"))
        return allocated(scan, cJSON_CreateTrue());
    if (take(scan, "false"))
        return allocated(scan, cJSON_CreateFalse());
    if (take(scan, "null"))
        return allocated(scan, cJSON_CreateNull());
    return read_number(scan);
}

/* Counts before any node is made, since a node is forty times the size of "0,". Each value but the
 * first follows a comma or an opening bracket. It stops at the first value too many. */
static bool has_too_many_values(scanner *scan) {
    if (scan->limits.values == 0 || (size_t)(scan->end - scan->at) <= scan->limits.values)
        return false;
    size_t values = 1;
    for (bool quoted = false; scan->at < scan->end;) {
        char character = *scan->at++;
        if (character == '"') {
            quoted = !quoted;
        } else if (quoted) {
            scan->at += character == '\\' && scan->at < scan->end;
        } else if (character == ',' || character == '[' || character == '{') {
            skip_space(scan);
            if (peek(scan) != ']' && peek(scan) != '}' && ++values > scan->limits.values)
                return true;
        }
    }
    scan->at = scan->start;
    return false;
}

static cJSON *read_document(scanner *scan) {
    if (has_too_many_values(scan))
        return too_large(scan, "--max-json-values", scan->limits.values, "values");
    cJSON *root = read_value(scan, 0);
    if (!root)
        return NULL;
    skip_space(scan);
    if (scan->at == scan->end)
        return root;
    cJSON_Delete(root);
    unexpected(scan, EXPECT_END);
    return NULL;
}

cJSON *json_read(const char *bytes, size_t size, const json_limits *limits, fault_list *faults) {
    fault_list unheard = {0};
    scanner scan = {.limits = limits ? *limits : (json_limits){0},
                    .faults = faults ? faults : &unheard};

    if (scan.limits.nesting <= 0 || scan.limits.nesting > JSON_MAX_NESTING)
        scan.limits.nesting = JSON_MAX_NESTING;

    text_buffer utf8 = {0};
    encoding form = encoding_detect((const unsigned char *)bytes, size);
    bool decoded =
        form.unit == 1 || encoding_to_utf8(&utf8, (const unsigned char *)bytes, size, form);
    bool as_given = form.unit == 1 && size > 0;
    scan.at = as_given ? bytes : text_string(&utf8);
    scan.end = scan.at + (as_given ? size : utf8.length);
    take(&scan, "\uFEFF");
    scan.start = scan.at;

    cJSON *root = NULL;
    if (utf8.failed) {
        fault_no_memory(scan.faults);
    } else if (decoded) {
        root = read_document(&scan);
    } else {
        scan.at = scan.end;
        scan.faults->curl_advice = "With curl, use --data-binary, since -d drops bytes.";
        reject(&scan, FAULT_MALFORMED,
               "The text is UTF-%zu, but is damaged or cut short here. Save it as UTF-8.",
               8 * form.unit);
    }
    text_free(&utf8);
    text_free(&scan.scratch);
    fault_list_free(&unheard);
    return root;
}
