/* The routes under /v1/studies. */
#ifndef CWENO_STUDIES_ROUTES_H
#define CWENO_STUDIES_ROUTES_H

#include "server/http/http.h"

enum { STUDY_DEFAULT_MAX_JOBS = 1000 };

/* What the handlers share. `max_jobs` is --max-study-jobs, or 0 for no limit. Returns NULL if
 * memory runs out. */
struct study_service *study_service_create(int max_jobs);
void study_service_destroy(struct study_service *studies);

http_handler studies_submit, studies_list, studies_get, studies_cancel, studies_delete;

#endif
