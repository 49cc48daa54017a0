/* What is wrong with a request, and the RFC 9457 document that says so. */
#ifndef CWENO_FAULT_H
#define CWENO_FAULT_H

#include "api/json/writer.h"
#include "api/text/buffer.h"

/* In rising order: a list takes the kind of its gravest fault. */
typedef enum {
    FAULT_NONE,
    FAULT_INVALID,   /* 422 invalid_spec */
    FAULT_LIMIT,     /* 422 limit_exceeded: the spec asks for more than the operator allows */
    FAULT_TOO_LARGE, /* 413 limit_exceeded: the JSON itself is over a limit */
    FAULT_MALFORMED, /* 400 malformed_json */
    FAULT_NO_MEMORY  /* 503 out_of_memory */
} fault_kind;

enum { FAULT_LIST_MAX = 100 };

typedef struct {
    char *pointer; /* RFC 6901; "" is the whole document */
    char *detail;
    int column; /* within an expression, in characters from 1; else 0 */
} fault;

/* Start from {0}, and end with fault_list_free(). */
typedef struct {
    fault_kind kind;
    fault *items;
    int count;
    int omitted;       /* faults past FAULT_LIST_MAX */
    int line, column;  /* where the JSON text went wrong, from 1; else 0 */
    const char *limit; /* the flag of the first limit that was passed, such as "--max-cells" */
    const char *curl_advice; /* on malformed JSON, for replies to requests alone; or NULL */
} fault_list;

/* Returns the new fault, or NULL if it was not kept. */
fault *fault_add(fault_list *faults, const char *pointer, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
fault *fault_vadd(fault_list *faults, fault_kind kind, const char *pointer, const char *format,
                  va_list arguments) __attribute__((format(printf, 4, 0)));
/* `flag` must outlive the list. The detail ends with a sentence that names it. */
void fault_add_limit(fault_list *faults, const char *pointer, const char *flag, const char *format,
                     ...) __attribute__((format(printf, 4, 5)));
void fault_no_memory(fault_list *faults);
/* Copies the faults of a document that sits at `prefix`, such as "/spec", within another. */
void fault_list_merge(fault_list *faults, const char *prefix, const fault_list *inner);
void fault_list_free(fault_list *faults);

int fault_list_status(const fault_list *faults);
const char *fault_list_code(const fault_list *faults);
/* One line per fault, "pointer: detail", for a terminal. */
void fault_list_describe(text_buffer *out, const fault_list *faults);
/* An array of {"pointer", "detail"}, with "column" for a fault in an expression. */
void fault_list_write(json_writer *json, const char *key, const fault_list *faults);

/* {"type", "title", "status", "code", "detail"}; `code` is a stable word such as "not_found". */
void problem_write(text_buffer *out, int status, const char *code, const char *detail);
/* The same, but leaves the object open for more members; end it with json_end_object(). */
void problem_begin(json_writer *json, int status, const char *code, const char *detail);
/* With "errors", and "line", "column" and "limit" where they apply. */
void problem_write_faults(text_buffer *out, const fault_list *faults);

#endif
