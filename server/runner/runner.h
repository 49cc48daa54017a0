/* Runs one job, from its start or from where its folder says that it stopped. `cweno run`, the
 * daemon's workers, cluster nodes and MPI ranks all come through here, so all give the same bits.
 */
#ifndef CWENO_RUNNER_RUNNER_H
#define CWENO_RUNNER_RUNNER_H

#include "server/store/report.h"
#include "server/support/team.h"

/* In rising order of urgency. */
typedef enum {
    RUN_ON,
    RUN_PAUSE,  /* write a checkpoint and stop */
    RUN_ABANDON /* keep the history and stop */
} run_order;

typedef struct {
    const run_report *report;
    bool saved; /* more has reached the disk since the last call */
    const double *history;
    int history_rows;
} run_news;

typedef struct {
    const spec *job_spec;
    const char *folder; /* is created; NULL to store nothing */
    /* A scratch folder is never synced or resumed. It gets the last frame, and those from
     * `first_kept` on, `kept_count` in all. */
    bool scratch;
    int first_kept, kept_count;
    const job_team *team;      /* NULL for one process */
    double checkpoint_seconds; /* 0 for none on a timer */
    double max_run_seconds;    /* 0 for no limit */

    /* Polled often, from any of the solver's threads. One member's order holds for its team. */
    run_order (*order)(void *context);
    /* Asked before each step. */
    int (*threads)(void *context);
    /* Called after each save, and about ten times a second, on the leader alone. May be NULL. */
    void (*notify)(void *context, const run_news *news);
    void *context;
} run_plan;

/* `report` comes with the seconds and the warnings of earlier turns, or with zeros. It leaves with
 * the status JOB_SUCCEEDED, JOB_FAILED, JOB_QUEUED after a pause, or JOB_CANCELLED. The frames that
 * it counts are on disk. */
void job_run(const run_plan *plan, run_report *report);

#endif
