/* One process's part of a problem: the compiled law, its inflows, its threads, and the team with
 * which it shares the grid. A solver and a view each have one. */
#ifndef CWENO_PARTITION_H
#define CWENO_PARTITION_H

#include "grid/events.h"
#include "grid/thin_source.h"
#include "grid/threads.h"

typedef struct {
    model model;
    side_set sides;
    ground ground;
    bool has_changing_inflow;
    events events;
    thin_source thin_source;
    thread_pool threads;
    const cweno_team *team; /* NULL for a lone process */
    double *row_sums;       /* ROW_SUMS numbers per variable for each row of the whole grid */
    arena memory;
} partition;

enum { ROW_SUMS = 4 };

/* `part` starts zeroed and must not move. Release it after a failure too. */
bool partition_create(partition *part, const cweno_problem *problem, const grid_needs *needs,
                      const cweno_options *options, cweno_error *error);
void partition_release(partition *part);

/* Before any domain is made, and once the source can be evaluated. */
bool partition_balance_outflows(partition *part, cweno_error *error);

/* A domain of this partition, as domain_init makes it. */
void partition_domain(partition *part, domain *d, int spare_planes);

void partition_max(const partition *part, double *values, size_t count);
void partition_sum(const partition *part, double *values, size_t count);

/* Adds up `width` numbers per row of the grid, of which each member has filled its own rows and
 * zeroed the rest. The rows are added in order, so the totals do not depend on who made them. */
void partition_sum_rows(const partition *part, double *rows, int width, double *totals);

/* Widens a range, alike on all members, by the inflows of a domain that is up to date. */
void partition_widen_by_inflows(const partition *part, const domain *d, double range[2]);

/* Whether any member's threads met trouble, which this reports and clears. */
cweno_status partition_trouble(partition *part, cweno_error *error);
cweno_status report_trouble(cweno_status trouble, cweno_error *error);

#endif
