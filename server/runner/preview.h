/* A spec's state on a grid so coarse that it needs no job: for pictures of presets, and for a look
 * at initial data. Of a 3D state it is the middle plane in z. */
#ifndef CWENO_RUNNER_PREVIEW_H
#define CWENO_RUNNER_PREVIEW_H

#include "api/encode/encode.h"
#include "api/spec/spec.h"

/* Start from {0}, and end with preview_free(). */
typedef struct {
    text_buffer npy;
    text_buffer fields; /* their names, with commas between */
    text_buffer slice;  /* where a 3D state was cut; else empty */
} preview;

/* Of the initial state, or with `solved` of the final one. `options` can interrupt the solver. */
bool preview_make(preview *made, const spec *job_spec, bool solved, const cweno_options *options,
                  encode_error *error);
void preview_free(preview *made);

#endif
