/* Studies on top of the job service: submitting their members, and comparing their grids. */
#ifndef CWENO_STUDIES_SERVICE_H
#define CWENO_STUDIES_SERVICE_H

#include "api/study/report.h"
#include "api/study/request.h"
#include "server/service/service.h"

typedef struct study_service study_service;

int study_service_max_jobs(const study_service *studies);

/* Stores the study with its jobs. In a sweep, a combination that is refused becomes a failed row.
 */
bool study_service_submit(service *jobs, const study_request *study, const char *key,
                          service_receipt *receipt, failure *why);

/* study_compare() for two jobs. Their frames never change, so recent answers are remembered, and
 * polling a study does not read its grids again and again. */
bool study_service_compare(study_service *studies, service *jobs, const char *coarse_job,
                           const char *fine_job, const char *field, const char *values,
                           study_norms *difference, encode_error *error);

#endif
