/* The one place where bytes become JSON. It takes UTF-8 or UTF-16, with or without a byte-order
 * mark, and is otherwise strict. In its trees every string is valid UTF-8 and whole, and every
 * number is finite. Repeated keys are kept, for the caller to report. */
#ifndef CWENO_JSON_READER_H
#define CWENO_JSON_READER_H

#include "api/json/fault.h"

#include <cjson/cJSON.h>

/* Bounds the recursion of everything that walks a tree, whatever the limits say. */
enum { JSON_MAX_NESTING = 256 };

/* 0 is no limit. */
typedef struct {
    size_t values; /* --max-json-values */
    int nesting;   /* --max-json-depth */
} json_limits;

/* A tree to cJSON_Delete(), or NULL with one fault that gives the cause, line and column. `bytes`
 * need not end with a zero. `limits` and `faults` may be NULL, as for text that we wrote. */
cJSON *json_read(const char *bytes, size_t size, const json_limits *limits, fault_list *faults);

#endif
