#include "server/support/machine.h"

#include "server/support/files.h"

#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The first or second number in a file. Infinite if it is absent, "max" or negative. */
static double read_limit(const char *folder, const char *name, bool second) {
    file_path path = path_join(folder, name);
    text_buffer text = {0};
    double value = 0;
    if (file_read_text(path.text, &text) == 0) {
        const char *start = text_string(&text);
        value = strtod(start + (second ? strcspn(start, " ") : 0), NULL);
    }
    text_free(&text);
    return value > 0 ? value : INFINITY;
}

/* An absent quota over an absent period is NaN, which fmin() passes over. */
static void tighten(cgroup_limits *limits, const char *folder) {
    limits->cores = fmin(limits->cores, read_limit(folder, "cpu.max", false) /
                                            read_limit(folder, "cpu.max", true));
    limits->cores = fmin(limits->cores, read_limit(folder, "cpu.cfs_quota_us", false) /
                                            read_limit(folder, "cpu.cfs_period_us", false));
    limits->memory_bytes = fmin(limits->memory_bytes, read_limit(folder, "memory.max", false));
    limits->memory_bytes =
        fmin(limits->memory_bytes, read_limit(folder, "memory.limit_in_bytes", false));
}

/* A line is "NUMBER:CONTROLLERS:/GROUP", with no controllers in version 2. */
static void follow_line(cgroup_limits *limits, const char *root, const char *line, size_t length) {
    const char *controllers = memchr(line, ':', length);
    const char *group = controllers ? strchr(controllers + 1, ':') : NULL;
    if (!group || group >= line + length)
        return;
    int named = (int)(group - controllers) - 1;
    for (int depth = (int)(line + length - group) - 1; depth >= 0; depth--) {
        if (group[1 + depth] != '/' && group + 1 + depth != line + length)
            continue;
        file_path folder =
            path_format("%s/%.*s%.*s", root, named, controllers + 1, depth, group + 1);
        tighten(limits, folder.text);
    }
}

cgroup_limits machine_cgroup_limits(const char *root, const char *membership) {
    cgroup_limits limits = {INFINITY, INFINITY};
    for (const char *line = membership; *line; line += strspn(line, "\n")) {
        size_t length = strcspn(line, "\n");
        follow_line(&limits, root, line, length);
        line += length;
    }
    return limits;
}

static cgroup_limits own_limits(void) {
    text_buffer membership = {0};
    (void)file_read_text("/proc/self/cgroup", &membership);
    cgroup_limits limits = machine_cgroup_limits("/sys/fs/cgroup", text_string(&membership));
    text_free(&membership);
    return limits;
}

int machine_cores(void) {
    double cores = (double)sysconf(_SC_NPROCESSORS_ONLN);
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        cores = CPU_COUNT(&allowed);
#endif
    /* Rounded down: threads that meet at barriers all stall when one is throttled. */
    return (int)fmax(1, fmin(cores, own_limits().cores));
}

int64_t machine_memory(void) {
    double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return (int64_t)fmax(0, fmin(installed, own_limits().memory_bytes));
}
