#include "api/text/buffer.h"

#include "api/text/number.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 256 };

char *text_reserve(text_buffer *text, size_t size) {
    if (text->failed || size > SIZE_MAX / 4 - text->length) {
        text->failed = true;
        return NULL;
    }
    size_t needed = text->length + size + 1;
    if (needed > text->capacity) {
        size_t capacity = text->capacity ? 2 * text->capacity : FIRST_CAPACITY;
        if (capacity < needed)
            capacity = needed;
        char *data = realloc(text->data, capacity);
        if (!data) {
            text->failed = true;
            return NULL;
        }
        data[text->length] = '\0';
        text->data = data;
        text->capacity = capacity;
    }
    return text->data + text->length;
}

void text_commit(text_buffer *text, size_t size) {
    text->length += size;
    text->data[text->length] = '\0';
}

void text_append(text_buffer *text, const void *bytes, size_t size) {
    char *room = text_reserve(text, size);
    if (!room || size == 0)
        return;
    memcpy(room, bytes, size);
    text_commit(text, size);
}

void text_add(text_buffer *text, const char *string) { text_append(text, string, strlen(string)); }

void text_add_char(text_buffer *text, char character) { text_append(text, &character, 1); }

void text_add_number(text_buffer *text, double value) {
    char *room = text_reserve(text, NUMBER_TEXT_SIZE);
    if (room)
        text_commit(text, number_format(value, room));
}

void text_vprintf(text_buffer *text, const char *format, va_list arguments) {
    char *formatted = NULL;
    int length = vasprintf(&formatted, format, arguments);
    if (length < 0) {
        text->failed = true;
        return;
    }
    text_append(text, formatted, (size_t)length);
    free(formatted);
}

void text_printf(text_buffer *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(text, format, arguments);
    va_end(arguments);
}

void text_truncate(text_buffer *text, size_t length) {
    if (length >= text->length)
        return;
    text->length = length;
    text->data[length] = '\0';
}

const char *text_string(const text_buffer *text) { return text->data ? text->data : ""; }

char *text_take(text_buffer *text) {
    char *string = NULL;
    if (text_reserve(text, 0)) {
        string = text->data;
        text->data = NULL;
    }
    text_free(text);
    return string;
}

void text_free(text_buffer *text) {
    free(text->data);
    *text = (text_buffer){0};
}
