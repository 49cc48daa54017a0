/* Specs in tests are written with ' for ", to spare the backslashes. */
#ifndef CWENO_TEST_SPEC_CHECK_H
#define CWENO_TEST_SPEC_CHECK_H

#include "api/json/tree.h"
#include "api/spec/spec.h"
#include "check.h"

#include <stdlib.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define SOD(members) "{'preset': 'sod', " members "}"

static inline char *with_double_quotes(const char *text) {
    char *copy = strdup(text);
    assert_non_null(copy);
    for (char *at = copy; (at = strchr(at, '\'')); at++)
        *at = '"';
    return copy;
}

static inline spec *try_spec(const char *text, const spec_options *options, fault_list *faults) {
    spec_options defaults = {.limits = spec_default_limits()};
    char *json = with_double_quotes(text);
    spec *parsed = spec_parse(json, strlen(json), options ? options : &defaults, faults);
    free(json);
    return parsed;
}

static inline spec *good_spec(const char *text) {
    fault_list faults = {0};
    spec *parsed = try_spec(text, NULL, &faults);
    if (!parsed)
        fail_msg("%s\n%s: %s", text, faults.items[0].pointer, faults.items[0].detail);
    return parsed;
}

/* The resolved spec holds `expected` at the pointer; "null" stands for nothing. */
static inline void assert_resolves(const char *text, const char *pointer, const char *expected) {
    spec *parsed = good_spec(text);
    cJSON *tree = json_read(parsed->resolved, parsed->resolved_size, NULL, NULL);
    char *found = json_print(json_pointer_get(tree, pointer)),
         *wanted = with_double_quotes(expected);
    if (strcmp(found, wanted) != 0)
        fail_msg("%s\nhas %s at %s, not %s", text, found, pointer, wanted);
    free(found);
    free(wanted);
    cJSON_Delete(tree);
    spec_destroy(parsed);
}

/* The spec has this fault and no other. */
static inline void assert_fault(const char *text, const char *pointer, const char *words) {
    fault_list faults = {0};
    spec *parsed = try_spec(text, NULL, &faults);
    text_buffer all = {0};
    fault_list_describe(&all, &faults);
    char *wanted = with_double_quotes(words);
    if (parsed || faults.count != 1 || strcmp(faults.items[0].pointer, pointer) != 0 ||
        !strstr(faults.items[0].detail, wanted) || fault_list_status(&faults) != 422)
        fail_msg("%s\nshould have one fault, %s: %s, but has:\n%s", text, pointer, wanted,
                 text_string(&all));
    free(wanted);
    text_free(&all);
    fault_list_free(&faults);
}

/* NULL words: no warning. */
static inline void assert_warning(const char *text, const char *words) {
    spec *parsed = good_spec(text);
    if (parsed->warning_count != (words != NULL))
        fail_msg("%s\nhas %d warnings: %s", text, parsed->warning_count,
                 parsed->warning_count ? parsed->warnings[0] : "");
    if (words)
        assert_contains(parsed->warnings[0], words);
    spec_destroy(parsed);
}

#endif
