/* Writes a spec with every default filled in. */
#ifndef CWENO_SPEC_RESOLVE_H
#define CWENO_SPEC_RESOLVE_H

#include "api/spec/spec.h"

/* With a `job_id`, bulk arrays become links to that job's spec. */
void resolve_spec(text_buffer *out, const spec *job_spec, const char *job_id);
/* The members that an exact solution rests on: equation, grid, initial and boundary. */
void resolve_physics(json_writer *json, const cweno_problem *problem, const char *job_id);

#endif
