#include "api/json/tree.h"

#include "api/json/reader.h"
#include "api/json/writer.h"
#include "api/text/utf8.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

cJSON *json_member(const cJSON *object, const char *key) {
    return cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, key) : NULL;
}

bool json_set_member(cJSON *object, const char *key, cJSON *value) {
    cJSON *old = json_member(object, key);
    if (!value || !cJSON_AddItemToObject(object, key, value)) {
        cJSON_Delete(value);
        return false;
    }
    /* Adding gave the value its key; it now moves to the old member's place. */
    if (old)
        cJSON_ReplaceItemViaPointer(object, old, cJSON_DetachItemViaPointer(object, value));
    return true;
}

void json_pointer_append(text_buffer *pointer, const char *key) {
    text_add_char(pointer, '/');
    for (; *key; key++) {
        if (*key == '~' || *key == '/')
            text_add(pointer, *key == '~' ? "~0" : "~1");
        else
            text_add_char(pointer, *key);
    }
}

/* Unescapes the pointer's first token into `key`, and returns the rest; NULL if it is ill formed.
 */
static const char *take_token(const char *pointer, text_buffer *key) {
    if (*pointer++ != '/')
        return NULL;
    text_truncate(key, 0);
    for (; *pointer && *pointer != '/'; pointer++) {
        if (*pointer != '~')
            text_add_char(key, *pointer);
        else if (*++pointer == '0' || *pointer == '1')
            text_add_char(key, *pointer == '0' ? '~' : '/');
        else
            return NULL;
    }
    return key->failed ? NULL : pointer;
}

static cJSON *child_named(const cJSON *parent, const char *key) {
    if (!cJSON_IsArray(parent))
        return json_member(parent, key);
    size_t digits = strspn(key, "0123456789");
    if (digits == 0 || digits > 9 || key[digits] || (key[0] == '0' && digits > 1))
        return NULL;
    return cJSON_GetArrayItem(parent, (int)strtol(key, NULL, 10));
}

cJSON *json_pointer_get(const cJSON *root, const char *pointer) {
    text_buffer key = {0};
    cJSON *item = (cJSON *)root;
    while (item && *pointer) {
        pointer = take_token(pointer, &key);
        item = pointer ? child_named(item, text_string(&key)) : NULL;
    }
    text_free(&key);
    return item;
}

static bool set_child(cJSON *parent, const char *key, cJSON *value) {
    if (cJSON_IsObject(parent))
        return json_set_member(parent, key, value);
    cJSON *old = child_named(parent, key);
    if (old && value)
        return cJSON_ReplaceItemViaPointer(parent, old, value);
    cJSON_Delete(value);
    return false;
}

bool json_pointer_set(cJSON *root, const char *pointer, const cJSON *value) {
    text_buffer token = {0};
    bool done = false;
    for (int depth = 0; root && depth < JSON_MAX_NESTING; depth++) {
        pointer = take_token(pointer, &token);
        if (!pointer)
            break;
        const char *key = text_string(&token);
        if (!*pointer) {
            done = set_child(root, key, cJSON_Duplicate(value, true));
            break;
        }
        if (!child_named(root, key) && !set_child(root, key, cJSON_CreateObject()))
            break;
        root = child_named(root, key);
    }
    text_free(&token);
    return done;
}

enum { QUOTED_BYTES = 72 };

/* Stops early, so that quoting a huge value costs no more than a small one. */
static void write_beginning(json_writer *json, const char *key, const cJSON *value) {
    bool object = cJSON_IsObject(value);
    if (!object && !cJSON_IsArray(value)) {
        json_tree(json, key, value);
        return;
    }
    (object ? json_begin_object : json_begin_array)(json, key);
    for (const cJSON *item = value->child; item && json->out->length <= QUOTED_BYTES;
         item = item->next)
        write_beginning(json, object ? item->string : NULL, item);
    (object ? json_end_object : json_end_array)(json);
}

static json_quotation shorten(text_buffer *text) {
    json_quotation quotation;
    const char *string = text_string(text);
    size_t kept = utf8_prefix(string, QUOTED_BYTES);
    snprintf(quotation.text, sizeof quotation.text, "%.*s%s", (int)kept, string,
             kept < text->length ? "..." : "");
    text_free(text);
    return quotation;
}

json_quotation json_quote(const cJSON *value) {
    text_buffer text = {0};
    write_beginning(&(json_writer){.out = &text}, NULL, value);
    return shorten(&text);
}

json_quotation json_quote_string(const char *string) {
    text_buffer text = {0};
    json_string(&(json_writer){.out = &text}, NULL, string);
    return shorten(&text);
}
