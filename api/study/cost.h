/* What a whole study would cost. */
#ifndef CWENO_STUDY_COST_H
#define CWENO_STUDY_COST_H

#include "api/study/request.h"

/* POST /v1/validate/study: {"jobs", "refused", "estimate"}. It checks every member, and gives up,
 * writing nothing, once `interrupted` says so. */
bool study_write_cost(text_buffer *out, const study_request *study,
                      bool (*interrupted)(void *context), void *context);

#endif
