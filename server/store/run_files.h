/* What a run outside the daemon must remember. It has no database, so these files lie in its folder
 * beside the frames. */
#ifndef CWENO_STORE_RUN_FILES_H
#define CWENO_STORE_RUN_FILES_H

#include "server/store/report.h"

#define SPEC_FILE "spec.json"       /* resolved */
#define REPORT_FILE "report.json"   /* of the latest run */
#define EARLIER_FILE "earlier.json" /* the daemon's report, for a run that has none yet */
#define LOCK_FILE "lock"

/* Reads a report. On failure it is all zeros. */
bool report_load(const char *folder, const char *name, run_report *report);
int report_store(const char *folder, const char *name, const run_report *report, bool durable);

#endif
