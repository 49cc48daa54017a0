/* A run outside the daemon: `cweno run`, or a cluster node. With no store, what it must remember
 * lies in its folder beside the frames. */
#ifndef CWENO_STANDALONE_H
#define CWENO_STANDALONE_H

#include "server/job/runner.h"

#define SPEC_FILE "spec.json"       /* resolved */
#define REPORT_FILE "report.json"   /* of the latest run */
#define EARLIER_FILE "earlier.json" /* the daemon's report, for a run that has none yet */
#define LOCK_FILE "lock"

/* From now on SIGINT, SIGTERM and SIGHUP ask the run to pause. A second SIGINT ends the process. */
void standalone_catch_signals(void);
/* The signal that came, or 0. */
int standalone_signal(void);

/* Gives every member the leader's text. False if one has no memory for it. */
bool standalone_share(const job_team *team, text_buffer *text);

/* Reads a report. On failure it is all zeros. */
bool standalone_load(const char *folder, const char *name, run_report *report);
int standalone_store(const char *folder, const char *name, const run_report *report, bool durable);

/* Reads a number from `low` to `high` for `flag`, or writes what is wrong with it. */
bool standalone_number(const char *flag, const char *text, double low, double high, bool whole,
                       double *value, text_buffer *complaint);

/* Runs `plan` until it ends or a signal comes, and keeps REPORT_FILE up to date in a folder that is
 * not scratch. The plan's `order` and `threads` are not used. */
void standalone_run(const run_plan *plan, int threads, run_report *report);

#endif
