#include "job_support.h"
#include "server/support/machine.h"

#include <sched.h>

static void put(const char *root, const char *name, const char *text) {
    file_path path = path_join(root, name), folder = path_parent(path.text);
    assert_int_equal(folder_create(folder.text, 0700), 0);
    assert_int_equal(file_replace(path.text, text, strlen(text), false), 0);
}

static void the_tightest_ancestor_counts(void **state) {
    put(*state, "cpu.max", "800000 100000\n");
    put(*state, "a/cpu.max", "250000 100000\n");
    put(*state, "a/memory.max", "max\n");
    put(*state, "a/b/cpu.max", "max 100000\n");
    put(*state, "a/b/memory.max", "4096\n");
    cgroup_limits limits = machine_cgroup_limits(*state, "0::/a/b\n");
    assert_near(limits.cores, 2.5, 0);
    assert_near(limits.memory_bytes, 4096, 0);
    limits = machine_cgroup_limits(*state, "0::/\n");
    assert_near(limits.cores, 8, 0);
    assert_true(isinf(limits.memory_bytes));
}

/* A container sees its own group at the top, under the host's name for it. */
static void version_1_is_read_too(void **state) {
    put(*state, "cpu,cpuacct/cpu.cfs_quota_us", "300000\n");
    put(*state, "cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    put(*state, "cpu,cpuacct/box/cpu.cfs_quota_us", "-1\n");
    put(*state, "cpu,cpuacct/box/cpu.cfs_period_us", "100000\n");
    put(*state, "memory/memory.limit_in_bytes", "8192\n");
    cgroup_limits limits =
        machine_cgroup_limits(*state, "5:memory:/box/7\nnonsense\n3:cpu,cpuacct:/box/7");
    assert_near(limits.cores, 3, 0);
    assert_near(limits.memory_bytes, 8192, 0);
}

static void affinity_bounds_the_cores(void **state) {
    (void)state;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    assert_int_equal(machine_cores(), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(the_tightest_ancestor_counts),
        scratch_test(version_1_is_read_too),
        cmocka_unit_test(affinity_bounds_the_cores),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
