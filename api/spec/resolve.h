/* Writes a spec with every default filled in. */
#ifndef CWENO_SPEC_RESOLVE_H
#define CWENO_SPEC_RESOLVE_H

#include "api/spec/bulk.h"

/* `bulk` says what stands for large arrays; with NULL they are spelled out. */
void resolve_spec(text_buffer *out, const spec *job_spec, const bulk_form *bulk);
/* The members that an exact solution rests on: equation, grid, initial and boundary. */
void resolve_physics(json_writer *json, const cweno_problem *problem, const bulk_form *bulk);

#endif
