#include "server/support/failure.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const struct {
    int status;
    const char *code;
} kinds[] = {
    [FAILURE_NONE] = {500, "internal_error"},
    [FAILURE_BAD_REQUEST] = {400, "bad_request"},
    [FAILURE_NOT_FOUND] = {404, "not_found"},
    [FAILURE_NOT_READY] = {409, "not_ready"},
    [FAILURE_KEY_REUSED] = {422, "idempotency_key_reused"},
    [FAILURE_LIMIT] = {422, "limit_exceeded"},
    [FAILURE_QUEUE_FULL] = {429, "queue_full"},
    [FAILURE_DAMAGED] = {500, "damaged_frame"},
    [FAILURE_STORAGE] = {500, "storage_error"},
    [FAILURE_NO_MEMORY] = {503, "out_of_memory"},
    [FAILURE_STOPPING] = {503, "shutting_down"},
    [FAILURE_DISK_FULL] = {507, "disk_full"},
};

int failure_http_status(const failure *why) { return kinds[why->kind].status; }

const char *failure_code(const failure *why) { return kinds[why->kind].code; }

/* Returns the length of the message. */
__attribute__((format(printf, 3, 0))) static size_t fill(failure *why, failure_kind kind,
                                                         const char *format, va_list arguments) {
    why->kind = kind;
    why->limit = NULL;
    vsnprintf(why->message, sizeof why->message, format, arguments);
    return strlen(why->message);
}

bool failure_set(failure *why, failure_kind kind, const char *format, ...) {
    if (!why)
        return false;
    va_list arguments;
    va_start(arguments, format);
    fill(why, kind, format, arguments);
    va_end(arguments);
    return false;
}

bool failure_limit(failure *why, failure_kind kind, const char *flag, const char *format, ...) {
    if (!why)
        return false;
    va_list arguments;
    va_start(arguments, format);
    size_t length = fill(why, kind, format, arguments);
    va_end(arguments);
    snprintf(why->message + length, sizeof why->message - length, " The limit is set by %s.", flag);
    why->limit = flag;
    return false;
}

bool failure_errno(failure *why, int number, const char *format, ...) {
    if (!why)
        return false;
    bool full = number == ENOSPC || number == EDQUOT || number == EFBIG;
    failure_kind kind = full               ? FAILURE_DISK_FULL
                        : number == ENOMEM ? FAILURE_NO_MEMORY
                                           : FAILURE_STORAGE;
    va_list arguments;
    va_start(arguments, format);
    size_t length = fill(why, kind, format, arguments);
    va_end(arguments);
    snprintf(why->message + length, sizeof why->message - length, ": %s%s.",
             full ? "the disk is full: " : "", strerror(number));
    return false;
}

bool failure_no_memory(failure *why) {
    return failure_set(why, FAILURE_NO_MEMORY, "There is not enough memory.");
}
