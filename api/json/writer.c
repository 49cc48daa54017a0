#include "api/json/writer.h"

#include "api/text/utf8.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static void write_escape(text_buffer *out, char character) {
    static const char plain[] = "\"\\\n\r\t", escaped[] = "\"\\nrt";
    const char *found = strchr(plain, character);
    if (found)
        text_append(out, (char[]){'\\', escaped[found - plain]}, 2);
    else
        text_printf(out, "\\u%04x", (unsigned)character);
}

static void write_string(text_buffer *out, const char *string) {
    const char *end = string + strlen(string), *pending = string;
    text_add_char(out, '"');
    for (const char *at = string; at < end;) {
        uint32_t code = 0;
        size_t length = utf8_decode(at, (size_t)(end - at), &code);
        if (length > 0 && code >= ' ' && code != '"' && code != '\\' && code != 0x7F) {
            at += length;
            continue;
        }
        text_append(out, pending, (size_t)(at - pending));
        if (length == 0)
            utf8_append(out, 0xFFFD);
        else
            write_escape(out, *at);
        pending = ++at;
    }
    text_append(out, pending, (size_t)(end - pending));
    text_add_char(out, '"');
}

static void begin_value(json_writer *json, const char *key) {
    if (json->needs_comma)
        text_add_char(json->out, ',');
    json->needs_comma = true;
    if (key) {
        write_string(json->out, key);
        text_add_char(json->out, ':');
    }
}

static void open_bracket(json_writer *json, const char *key, char bracket) {
    begin_value(json, key);
    text_add_char(json->out, bracket);
    json->needs_comma = false;
}

static void close_bracket(json_writer *json, char bracket) {
    text_add_char(json->out, bracket);
    json->needs_comma = true;
}

void json_begin_object(json_writer *json, const char *key) { open_bracket(json, key, '{'); }
void json_end_object(json_writer *json) { close_bracket(json, '}'); }
void json_begin_array(json_writer *json, const char *key) { open_bracket(json, key, '['); }
void json_end_array(json_writer *json) { close_bracket(json, ']'); }

void json_raw(json_writer *json, const char *key, const char *text) {
    begin_value(json, key);
    text_add(json->out, text ? text : "null");
}

void json_null(json_writer *json, const char *key) { json_raw(json, key, NULL); }

void json_bool(json_writer *json, const char *key, bool value) {
    json_raw(json, key, value ? "true" : "false");
}

void json_string(json_writer *json, const char *key, const char *value) {
    begin_value(json, key);
    if (value)
        write_string(json->out, value);
    else
        text_add(json->out, "null");
}

void json_number(json_writer *json, const char *key, double value) {
    begin_value(json, key);
    if (isfinite(value))
        text_add_number(json->out, value);
    else
        text_add(json->out, "null");
}

void json_integer(json_writer *json, const char *key, int64_t value) {
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRId64, value);
    json_raw(json, key, digits);
}

void json_numbers(json_writer *json, const char *key, const double *values, size_t count) {
    json_begin_array(json, key);
    for (size_t i = 0; i < count; i++)
        json_number(json, NULL, values[i]);
    json_end_array(json);
}

void json_tree(json_writer *json, const char *key, const cJSON *tree) {
    if (cJSON_IsObject(tree) || cJSON_IsArray(tree)) {
        bool object = cJSON_IsObject(tree);
        open_bracket(json, key, object ? '{' : '[');
        for (const cJSON *item = tree->child; item; item = item->next)
            json_tree(json, object ? item->string : NULL, item);
        close_bracket(json, object ? '}' : ']');
    } else if (cJSON_IsNumber(tree)) {
        json_number(json, key, tree->valuedouble);
    } else if (cJSON_IsString(tree)) {
        json_string(json, key, tree->valuestring);
    } else if (cJSON_IsBool(tree)) {
        json_bool(json, key, cJSON_IsTrue(tree));
    } else {
        json_raw(json, key, cJSON_IsRaw(tree) ? tree->valuestring : NULL);
    }
}

char *json_print(const cJSON *tree) {
    text_buffer text = {0};
    json_tree(&(json_writer){.out = &text}, NULL, tree);
    return text_take(&text);
}

/* Past the string or single character at `at`. */
static const char *skip_token(const char *at) {
    if (*at++ != '"')
        return at;
    while (*at && *at != '"')
        at += at[0] == '\\' && at[1] ? 2 : 1;
    return *at ? at + 1 : at;
}

static bool fits_one_line(const char *bracket) {
    if (*bracket == '{')
        return bracket[1] == '}';
    const char *at = bracket + 1;
    while (*at && !strchr("[]{", *at))
        at = skip_token(at);
    return *at == ']';
}

static void start_line(text_buffer *out, int depth) { text_printf(out, "\n%*s", 2 * depth, ""); }

void json_indent(text_buffer *out, const char *text) {
    int depth = 0;
    bool one_line = false;
    for (const char *at = text, *next; *at; at = next) {
        next = skip_token(at);
        if (strchr(" \t\r\n", *at))
            continue;
        if (*at == '}' || *at == ']') {
            if (!one_line)
                start_line(out, --depth);
            one_line = false;
        }
        text_append(out, at, (size_t)(next - at));
        if (*at == '{' || *at == '[') {
            one_line = fits_one_line(at);
            if (!one_line)
                start_line(out, ++depth);
        } else if (*at == ':' || (*at == ',' && one_line)) {
            text_add_char(out, ' ');
        } else if (*at == ',') {
            start_line(out, depth);
        }
    }
}
