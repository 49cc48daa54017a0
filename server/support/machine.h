/* What this process may use, given its CPU affinity and the limits of its control groups. */
#ifndef CWENO_SUPPORT_MACHINE_H
#define CWENO_SUPPORT_MACHINE_H

#include <stdint.h>

int machine_cores(void);
int64_t machine_memory(void);

typedef struct {
    double cores, memory_bytes; /* infinite where there is no limit */
} cgroup_limits;

/* The tightest limits on the way up from the groups that `membership` lists, as /proc/self/cgroup
 * does, in hierarchies of either version that are mounted at or below `root`. */
cgroup_limits machine_cgroup_limits(const char *root, const char *membership);

#endif
