#include "api/json/fault.h"

#include <stdlib.h>
#include <string.h>

static const struct {
    int status;
    const char *code;
} kinds[] = {
    [FAULT_NONE] = {422, "invalid_spec"},        [FAULT_INVALID] = {422, "invalid_spec"},
    [FAULT_LIMIT] = {422, "limit_exceeded"},     [FAULT_TOO_LARGE] = {413, "limit_exceeded"},
    [FAULT_MALFORMED] = {400, "malformed_json"}, [FAULT_NO_MEMORY] = {503, "out_of_memory"},
};

static const char out_of_memory[] = "There is not enough memory to read this request.";

static void raise_kind(fault_list *faults, fault_kind kind) {
    if (kind > faults->kind)
        faults->kind = kind;
}

void fault_no_memory(fault_list *faults) { raise_kind(faults, FAULT_NO_MEMORY); }

fault *fault_vadd(fault_list *faults, fault_kind kind, const char *pointer, const char *format,
                  va_list arguments) {
    raise_kind(faults, kind);
    if (faults->count == FAULT_LIST_MAX) {
        faults->omitted++;
        return NULL;
    }
    if (!faults->items)
        faults->items = malloc(FAULT_LIST_MAX * sizeof *faults->items);
    text_buffer detail = {0};
    text_vprintf(&detail, format, arguments);
    fault added = {.pointer = strdup(pointer), .detail = text_take(&detail)};
    if (!faults->items || !added.pointer || !added.detail) {
        free(added.pointer);
        free(added.detail);
        fault_no_memory(faults);
        return NULL;
    }
    faults->items[faults->count] = added;
    return &faults->items[faults->count++];
}

fault *fault_add(fault_list *faults, const char *pointer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fault *added = fault_vadd(faults, FAULT_INVALID, pointer, format, arguments);
    va_end(arguments);
    return added;
}

void fault_add_limit(fault_list *faults, const char *pointer, const char *flag, const char *format,
                     ...) {
    text_buffer detail = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&detail, format, arguments);
    va_end(arguments);
    fault_add(faults, pointer, "%s The flag %s sets this limit.", text_string(&detail), flag);
    raise_kind(faults, detail.failed ? FAULT_NO_MEMORY : FAULT_LIMIT);
    if (!faults->limit)
        faults->limit = flag;
    text_free(&detail);
}

void fault_list_merge(fault_list *faults, const char *prefix, const fault_list *inner) {
    text_buffer pointer = {0};
    for (int i = 0; i < inner->count; i++) {
        text_truncate(&pointer, 0);
        text_printf(&pointer, "%s%s", prefix, inner->items[i].pointer);
        fault *added = fault_add(faults, text_string(&pointer), "%s", inner->items[i].detail);
        if (added)
            added->column = inner->items[i].column;
    }
    raise_kind(faults, pointer.failed ? FAULT_NO_MEMORY : inner->kind);
    faults->omitted += inner->omitted;
    if (!faults->limit)
        faults->limit = inner->limit;
    text_free(&pointer);
}

void fault_list_free(fault_list *faults) {
    for (int i = 0; i < faults->count; i++) {
        free(faults->items[i].pointer);
        free(faults->items[i].detail);
    }
    free(faults->items);
    *faults = (fault_list){0};
}

int fault_list_status(const fault_list *faults) { return kinds[faults->kind].status; }

const char *fault_list_code(const fault_list *faults) { return kinds[faults->kind].code; }

/* A key may hold control characters, which must not reach a terminal. */
static void describe_fault(text_buffer *out, const fault *item) {
    for (const char *at = item->pointer; *at; at++)
        text_append(out, (unsigned char)*at < ' ' ? "?" : at, 1);
    text_printf(out, "%s%s", *item->pointer ? ": " : "", item->detail);
}

void fault_list_describe(text_buffer *out, const fault_list *faults) {
    for (int i = 0; i < faults->count; i++) {
        describe_fault(out, &faults->items[i]);
        text_add_char(out, '\n');
    }
    if (faults->omitted > 0)
        text_printf(out, "There are %d more faults.\n", faults->omitted);
    if (faults->kind == FAULT_NO_MEMORY)
        text_printf(out, "%s\n", out_of_memory);
}

void fault_list_write(json_writer *json, const char *key, const fault_list *faults) {
    json_begin_array(json, key);
    for (int i = 0; i < faults->count; i++) {
        json_begin_object(json, NULL);
        json_string(json, "pointer", faults->items[i].pointer);
        json_string(json, "detail", faults->items[i].detail);
        if (faults->items[i].column > 0)
            json_integer(json, "column", faults->items[i].column);
        json_end_object(json);
    }
    json_end_array(json);
}

/* With the type "about:blank", RFC 9457 wants the status's own phrase as the title. */
static const char *status_phrase(int status) {
    static const struct {
        int status;
        const char *phrase;
    } phrases[] = {
        {400, "Bad Request"},
        {401, "Unauthorized"},
        {403, "Forbidden"},
        {404, "Not Found"},
        {405, "Method Not Allowed"},
        {406, "Not Acceptable"},
        {408, "Request Timeout"},
        {409, "Conflict"},
        {410, "Gone"},
        {412, "Precondition Failed"},
        {413, "Content Too Large"},
        {414, "URI Too Long"},
        {415, "Unsupported Media Type"},
        {416, "Range Not Satisfiable"},
        {422, "Unprocessable Content"},
        {429, "Too Many Requests"},
        {501, "Not Implemented"},
        {503, "Service Unavailable"},
        {507, "Insufficient Storage"},
    };
    for (size_t i = 0; i < sizeof phrases / sizeof *phrases; i++)
        if (phrases[i].status == status)
            return phrases[i].phrase;
    return status < 500 ? "Bad Request" : "Internal Server Error";
}

void problem_begin(json_writer *json, int status, const char *code, const char *detail) {
    json_begin_object(json, NULL);
    json_string(json, "type", "about:blank");
    json_string(json, "title", status_phrase(status));
    json_integer(json, "status", status);
    json_string(json, "code", code);
    json_string(json, "detail", detail);
}

void problem_write(text_buffer *out, int status, const char *code, const char *detail) {
    json_writer json = {.out = out};
    problem_begin(&json, status, code, detail);
    json_end_object(&json);
}

static void summarise(text_buffer *out, const fault_list *faults) {
    if (faults->kind == FAULT_NO_MEMORY || faults->count == 0) {
        text_add(out, out_of_memory);
        return;
    }
    if (faults->count > 1)
        text_printf(out, "There are %d faults. The first is at ", faults->count + faults->omitted);
    if (faults->count > 1 && !*faults->items[0].pointer)
        text_add(out, "the top: ");
    describe_fault(out, &faults->items[0]);
}

void problem_write_faults(text_buffer *out, const fault_list *faults) {
    text_buffer detail = {0};
    summarise(&detail, faults);
    if (faults->curl_advice)
        text_printf(&detail, " %s", faults->curl_advice);
    json_writer json = {.out = out};
    problem_begin(&json, fault_list_status(faults), fault_list_code(faults), text_string(&detail));
    text_free(&detail);
    if (faults->line > 0) {
        json_integer(&json, "line", faults->line);
        json_integer(&json, "column", faults->column);
    }
    if (faults->limit)
        json_string(&json, "limit", faults->limit);
    fault_list_write(&json, "errors", faults);
    json_end_object(&json);
}
