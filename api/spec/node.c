#include "api/spec/hints.h"
#include "api/spec/reader.h"

#include <stdlib.h>
#include <string.h>

/* Finding repeats and merging are quadratic in this; a large spec has about a hundred. */
enum { MAX_KEYS = 4096 };

struct spec_block {
    struct spec_block *next;
    max_align_t data[];
};

static const cJSON *unless_null(const cJSON *json) { return cJSON_IsNull(json) ? NULL : json; }

spec_node node_member(const spec_node *parent, const char *key) {
    return (spec_node){unless_null(json_member(parent->json, key)), parent, key, 0};
}

static void cursor_move(spec_cursor *cursor, const cJSON *item) {
    cursor->item = item;
    cursor->node.json = unless_null(item);
    cursor->node.key = item && cJSON_IsObject(cursor->node.parent->json) ? item->string : NULL;
}

spec_cursor cursor_first(const spec_node *parent) {
    spec_cursor cursor = {.node.parent = parent};
    cursor_move(&cursor, parent->json ? parent->json->child : NULL);
    return cursor;
}

spec_cursor cursor_list(const spec_node *list) {
    if (cJSON_IsArray(list->json))
        return cursor_first(list);
    return (spec_cursor){.node = *list, .item = list->json, .alone = true};
}

void cursor_next(spec_cursor *cursor) {
    cursor->node.index++;
    cursor_move(cursor, cursor->alone ? NULL : cursor->item->next);
}

int list_length(const spec_node *list) {
    return cJSON_IsArray(list->json) ? cJSON_GetArraySize(list->json) : list->json != NULL;
}

/* ---- Faults ---- */

static void spell_pointer(text_buffer *pointer, const spec_node *node) {
    if (!node->parent) {
        text_add(pointer, node->key);
        return;
    }
    spell_pointer(pointer, node->parent);
    if (node->key)
        json_pointer_append(pointer, node->key);
    else
        text_printf(pointer, "/%d", node->index);
}

/* Takes `detail`. */
static fault *report(spec_reader *reader, const spec_node *node, text_buffer *detail) {
    text_buffer pointer = {0};
    spell_pointer(&pointer, node);
    if (pointer.failed || detail->failed)
        fault_no_memory(reader->faults);
    fault *added = fault_add(reader->faults, text_string(&pointer), "%s", text_string(detail));
    text_free(&pointer);
    text_free(detail);
    reader->value_faults++;
    return added;
}

bool refuse(spec_reader *reader, const spec_node *node, const char *format, ...) {
    text_buffer detail = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&detail, format, arguments);
    va_end(arguments);
    report(reader, node, &detail);
    return false;
}

bool refuse_value(spec_reader *reader, const spec_node *node, const char *wanted) {
    if (node->json || !node->key || !node->parent)
        return refuse(reader, node, "Expected %s, but got %s.", wanted,
                      json_quote(node->json).text);
    if (!reader->preset_unknown)
        return refuse(reader, node, "%s is missing. Give %s.", json_quote_string(node->key).text,
                      wanted);
    reader->value_faults++;
    return false;
}

bool refuse_name(spec_reader *reader, const spec_node *node, const char *typed, const char *what,
                 const char *const *names) {
    text_buffer detail = {0};
    text_printf(&detail, "%s is not %s.", json_quote_string(typed).text, what);
    name_suggest(&detail, typed, names);
    report(reader, node, &detail);
    return false;
}

bool refuse_limit(spec_reader *reader, const spec_node *node, const char *flag, const char *what,
                  double asked, double limit) {
    text_buffer pointer = {0};
    spell_pointer(&pointer, node);
    fault_add_limit(reader->faults, text_string(&pointer), flag,
                    "%.0f %s are more than the limit of %.0f.", asked, what, limit);
    text_free(&pointer);
    reader->value_faults++;
    return false;
}

bool refuse_error(spec_reader *reader, const spec_node *node, const cweno_error *error) {
    if (error->status == CWENO_NO_MEMORY)
        fault_no_memory(reader->faults);
    text_buffer detail = {0};
    if (cJSON_IsString(node->json) && (error->column > 0 || error->part == CWENO_PART_NONE))
        text_printf(&detail, "In %s: ", json_quote(node->json).text);
    text_add(&detail, error->message);
    fault *added = report(reader, node, &detail);
    if (added)
        added->column = error->column;
    return false;
}

void add_warning(spec_reader *reader, const char *format, ...) {
    text_buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&text, format, arguments);
    va_end(arguments);
    spec *job_spec = reader->spec;
    if (!reader->trusted && !text.failed && job_spec->warning_count < SPEC_MAX_WARNINGS)
        job_spec->warnings[job_spec->warning_count++] = keep_string(reader, text_string(&text));
    text_free(&text);
}

/* ---- Memory ---- */

void *keep(spec_reader *reader, size_t count, size_t size) {
    struct spec_block *block =
        count <= SIZE_MAX / 2 / size ? calloc(1, sizeof *block + count * size) : NULL;
    if (!block) {
        fault_no_memory(reader->faults);
        reader->value_faults++;
        return NULL;
    }
    block->next = reader->spec->memory;
    reader->spec->memory = block;
    return block->data;
}

const char *keep_string(spec_reader *reader, const char *string) {
    size_t size = strlen(string) + 1;
    char *copy = keep(reader, size, 1);
    return copy ? memcpy(copy, string, size) : "";
}

void release_kept(spec *job_spec) {
    while (job_spec->memory) {
        struct spec_block *block = job_spec->memory;
        job_spec->memory = block->next;
        free(block);
    }
}

/* ---- Keys and names ---- */

bool name_listed(const char *name, const char *const *names) {
    for (; *names; names++)
        if (strcmp(name, *names) == 0)
            return true;
    return false;
}

static void refuse_key(spec_reader *reader, const spec_node *node, const char *const *keys) {
    text_buffer detail = {0};
    text_printf(&detail, "Unknown key %s.", json_quote_string(node->key).text);
    if (name_find(node->key, keys) >= 0 || !hint_for_key(&detail, node->parent->key, node->key))
        name_suggest(&detail, node->key, keys);
    report(reader, node, &detail);
    reader->value_faults--;
}

bool read_object(spec_reader *reader, const spec_node *node, const char *const *keys,
                 const char *example) {
    if (!cJSON_IsObject(node->json)) {
        text_buffer wanted = {0};
        text_printf(&wanted, "an object such as %s", example);
        refuse_value(reader, node, text_string(&wanted));
        text_free(&wanted);
        return false;
    }
    for (spec_cursor at = cursor_first(node); keys && at.item; cursor_next(&at))
        if (!name_listed(at.node.key, keys))
            refuse_key(reader, &at.node, keys);
    return true;
}

int read_choice(spec_reader *reader, const spec_node *node, const char *what,
                const char *const *names) {
    if (cJSON_IsString(node->json)) {
        int found = name_find(node->json->valuestring, names);
        if (found < 0)
            refuse_name(reader, node, node->json->valuestring, what, names);
        return found;
    }
    text_buffer wanted = {0};
    text_printf(&wanted, "%s (", what);
    name_list(&wanted, names, "or");
    text_add_char(&wanted, ')');
    refuse_value(reader, node, text_string(&wanted));
    text_free(&wanted);
    return -1;
}

static bool find_repeats(spec_reader *reader, const spec_node *node, int *keys) {
    for (spec_cursor at = cursor_first(node); at.item; cursor_next(&at)) {
        if (at.node.key && ++*keys > MAX_KEYS)
            return refuse(reader, node, "A spec may hold at most %d keys.", MAX_KEYS);
        const cJSON *first = at.node.key ? json_member(node->json, at.node.key) : at.item;
        if (first != at.item)
            refuse(reader, &at.node, "The key %s is repeated, with %s and then %s. Give it once.",
                   json_quote_string(at.node.key).text, json_quote(first).text,
                   json_quote(at.item).text);
        if (at.item->child && !find_repeats(reader, &at.node, keys))
            return false;
    }
    return true;
}

bool check_repeated_keys(spec_reader *reader, const spec_node *root) {
    int keys = 0;
    return find_repeats(reader, root, &keys);
}
