/* A growable string. Start from {0}. Once memory runs out, `failed` stays set and further appends
 * do nothing, so one check at the end is enough. */
#ifndef CWENO_TEXT_BUFFER_H
#define CWENO_TEXT_BUFFER_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char *data; /* ends with a zero byte; NULL until the first append */
    size_t length, capacity;
    bool failed;
} text_buffer;

void text_append(text_buffer *text, const void *bytes, size_t size);
void text_add(text_buffer *text, const char *string);
void text_add_char(text_buffer *text, char character);
/* As number_format() writes it. */
void text_add_number(text_buffer *text, double value);
void text_printf(text_buffer *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
void text_vprintf(text_buffer *text, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* Room for `size` more bytes at the end, or NULL. text_commit() keeps those that were filled. */
char *text_reserve(text_buffer *text, size_t size);
void text_commit(text_buffer *text, size_t size);

/* Shortens the text and keeps its memory. */
void text_truncate(text_buffer *text, size_t length);
/* Never NULL. */
const char *text_string(const text_buffer *text);
/* Hands the string to the caller, to free(), and empties the buffer. NULL if it had failed. */
char *text_take(text_buffer *text);
void text_free(text_buffer *text);

#endif
