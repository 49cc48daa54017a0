/* A run that has its process to itself, and is stopped by signals: `cweno run`, or a cluster node.
 */
#ifndef CWENO_RUNNER_FOREGROUND_H
#define CWENO_RUNNER_FOREGROUND_H

#include "server/runner/runner.h"

/* Runs `plan` until it ends or a signal comes, and keeps REPORT_FILE up to date in a folder that is
 * not scratch. The plan's `order` and `threads` are not used. */
void job_run_in_foreground(const run_plan *plan, int threads, run_report *report);

#endif
