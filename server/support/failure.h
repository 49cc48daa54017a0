/* Why an operation on jobs did not work. The comments give the HTTP status and the stable code. */
#ifndef CWENO_SUPPORT_FAILURE_H
#define CWENO_SUPPORT_FAILURE_H

#include <stdbool.h>

typedef enum {
    FAILURE_NONE,
    FAILURE_BAD_REQUEST, /* 400 bad_request */
    FAILURE_NOT_FOUND,   /* 404 not_found */
    FAILURE_NOT_READY,   /* 409 not_ready */
    FAILURE_KEY_REUSED,  /* 422 idempotency_key_reused */
    FAILURE_LIMIT,       /* 422 limit_exceeded: it can never run here */
    FAILURE_QUEUE_FULL,  /* 429 queue_full */
    FAILURE_DAMAGED,     /* 500 damaged_frame */
    FAILURE_STORAGE,     /* 500 storage_error */
    FAILURE_NO_MEMORY,   /* 503 out_of_memory */
    FAILURE_STOPPING,    /* 503 shutting_down */
    FAILURE_DISK_FULL    /* 507 disk_full, also for the operator's limit */
} failure_kind;

typedef struct {
    failure_kind kind;
    const char *limit; /* the flag that was passed, such as "--max-queue"; else NULL */
    char message[640];
} failure;

int failure_http_status(const failure *why);
const char *failure_code(const failure *why);

/* These fill in `why`, which may be NULL, and return false. */
bool failure_set(failure *why, failure_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* `flag` must outlive `why`. The message ends with a sentence that names it. */
bool failure_limit(failure *why, failure_kind kind, const char *flag, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
/* Takes the kind from an errno value, and ends the message with its text. */
bool failure_errno(failure *why, int number, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool failure_no_memory(failure *why);

#endif
