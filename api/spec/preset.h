/* The presets, and the rules for merging a spec over one. */
#ifndef CWENO_SPEC_PRESET_H
#define CWENO_SPEC_PRESET_H

#include "api/embedded.h"
#include "api/spec/reader.h"

enum { MAX_PRESETS = 128 };

/* Files' names without their endings, by index; `names` ends with NULL. */
typedef struct {
    const char *names[MAX_PRESETS + 1];
    char storage[MAX_PRESETS][CWENO_MAX_NAME + 1];
} preset_list;

void preset_names(preset_list *list);
/* NULL if memory runs out. */
cJSON *preset_load(int index);

/* Loads the preset that the spec names, if any. */
void preset_choose(spec_reader *reader, const spec_node *node);
/* Moves the preset's section into the spec, beneath what the spec has there. */
void preset_merge(spec_reader *reader, const char *key);

/* Each drops from the preset's `base` what the spec's `patch` has made wrong. Either may be NULL.
 */
typedef void preset_rule(spec_reader *reader, cJSON *base, const cJSON *patch);
preset_rule inherit_grid, inherit_equation, inherit_initial, inherit_boundary, inherit_time,
    inherit_scheme, inherit_output;

/* Whether the exact solution of `original`, the preset as it stands, is also that of `problem`. */
bool exact_carries_over(const cweno_problem *original, const cJSON *exact,
                        const cweno_problem *problem);

#endif
