/* Members and JSON pointers (RFC 6901) in cJSON trees. Keys match by their exact case. */
#ifndef CWENO_JSON_TREE_H
#define CWENO_JSON_TREE_H

#include "api/text/buffer.h"

#include <cjson/cJSON.h>

/* NULL if there is none, or if `object` is NULL or no object. */
cJSON *json_member(const cJSON *object, const char *key);
/* Adds or replaces a member. It takes `value`, also when it fails; a NULL value is a failure. */
bool json_set_member(cJSON *object, const char *key, cJSON *value);

/* Appends "/" and the key, escaped. */
void json_pointer_append(text_buffer *pointer, const char *key);
/* NULL if the pointer is ill formed or leads nowhere. */
cJSON *json_pointer_get(const cJSON *root, const char *pointer);
/* Puts a copy of `value` at the pointer, making the objects on the way that are missing. False if
 * the pointer is "" or ill formed, leads into a plain value or past an array's end, or memory runs
 * out. */
bool json_pointer_set(cJSON *root, const char *pointer, const cJSON *value);

/* A value as JSON for a message, cut short if it is long: json_quote(value).text lasts to the end
 * of the statement. */
typedef struct {
    char text[96];
} json_quotation;
json_quotation json_quote(const cJSON *value);
json_quotation json_quote_string(const char *string);

#endif
