/* Any bytes must give a spec or faults. A spec's resolved form must resolve to itself, and every
 * reply must be valid JSON. */
#include "api/spec/spec.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool holds, const char *what, const char *text) {
    if (holds)
        return;
    fprintf(stderr, "%s: %s\n", what, text);
    abort();
}

static void check_resolved(const spec *parsed) {
    spec *loaded = spec_load(parsed->resolved, parsed->resolved_size, NULL);
    require(loaded, "does not load", parsed->resolved);
    require(loaded->frame_count == parsed->frame_count &&
                memcmp(loaded->frame_times, parsed->frame_times,
                       (size_t)parsed->frame_count * sizeof(double)) == 0,
            "has other frames", parsed->resolved);
    spec *again = spec_parse(parsed->resolved, parsed->resolved_size, NULL, NULL);
    require(again && strcmp(again->resolved, parsed->resolved) == 0, "does not resolve to itself",
            parsed->resolved);
    spec_destroy(loaded);
    spec_destroy(again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    spec_options options = {.limits = spec_default_limits()};
    fault_list faults = {0};
    text_buffer reply = {0};
    spec *parsed = spec_parse((const char *)data, size, &options, &faults);
    require((parsed != NULL) == (faults.count == 0), "faults and result disagree", "");
    if (parsed) {
        check_resolved(parsed);
        spec_write_validation(&reply, parsed);
    } else {
        problem_write_faults(&reply, &faults);
    }
    cJSON *tree = json_read(reply.data, reply.length, NULL, NULL);
    require(tree, "is not JSON", reply.data);
    cJSON_Delete(tree);
    text_free(&reply);
    fault_list_free(&faults);
    spec_destroy(parsed);
    return 0;
}
