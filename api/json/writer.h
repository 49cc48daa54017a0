/* Writes compact JSON to a text_buffer:
 *
 *     json_writer json = {.out = &text};
 *     json_begin_object(&json, NULL);
 *     json_number(&json, "time", 0.16);
 *     json_end_object(&json);
 *
 * `key` is NULL at the top and inside an array. The output is always valid UTF-8. The writer never
 * looks back, so the buffer may be drained between calls. Check the buffer's `failed` at the end.
 */
#ifndef CWENO_JSON_WRITER_H
#define CWENO_JSON_WRITER_H

#include "api/text/buffer.h"

#include <cjson/cJSON.h>
#include <stdint.h>

typedef struct {
    text_buffer *out;
    bool needs_comma;
} json_writer;

void json_begin_object(json_writer *json, const char *key);
void json_end_object(json_writer *json);
void json_begin_array(json_writer *json, const char *key);
void json_end_array(json_writer *json);

/* A NULL value is written as null. Invalid UTF-8 becomes U+FFFD. */
void json_string(json_writer *json, const char *key, const char *value);
/* Reads back to the same bits. NaN and infinities, which JSON lacks, are written as null. */
void json_number(json_writer *json, const char *key, double value);
void json_integer(json_writer *json, const char *key, int64_t value);
void json_bool(json_writer *json, const char *key, bool value);
void json_null(json_writer *json, const char *key);
/* A whole array. */
void json_numbers(json_writer *json, const char *key, const double *values, size_t count);
/* Text that is JSON already. NULL is written as null. */
void json_raw(json_writer *json, const char *key, const char *text);
/* Use this in place of cJSON_Print, which loses bits. NULL is written as null. */
void json_tree(json_writer *json, const char *key, const cJSON *tree);

/* A tree as a string to free(), or NULL if memory runs out. */
char *json_print(const cJSON *tree);
/* Lays out valid JSON for people: indented, with lists of plain values kept on one line. */
void json_indent(text_buffer *out, const char *text);

#endif
