#include "check.h"
#include "server/executors/slurm/client.h"
#include "server/service/service.h"

#include <stdlib.h>

static void only_this_stores_jobs_are_listed(void **state) {
    (void)state;
    const char *text = "cweno-s-00000000000000bb|12|PENDING|ReqNodeNotAvail, Reserved\n"
                       "my|own|job|13|RUNNING|None\n"
                       "cweno-other-00000000000000aa|14|RUNNING|None\n"
                       "cweno-s-00000000000000aa0|15|RUNNING|None\n"
                       "cweno-s-00000000000000aa|16 --all|RUNNING|None\n"
                       "cweno-s-00000000000000aa|17\n\n"
                       "cweno-s-00000000000000aa|100|A_NEW_STATE|None\n"
                       "cweno-s-00000000000000aa|99|OUT_OF_MEMORY|OutOfMemory";
    slurm_listing listing;
    assert_true(slurm_parse_listing(text, "cweno-s-", &listing));
    assert_int_equal(listing.count, 3);
    assert_int_equal(listing.jobs[0].slurm_id, 99);
    assert_int_equal(listing.jobs[0].phase, SLURM_OUT_OF_MEMORY);
    assert_int_equal(listing.jobs[1].phase, SLURM_ACTIVE);
    assert_string_equal(listing.jobs[1].reason, "");
    assert_string_equal(listing.jobs[2].job_id, "00000000000000bb");
    assert_string_equal(listing.jobs[2].reason, "ReqNodeNotAvail, Reserved");
    free(listing.jobs);
}

static void requests_follow_the_estimate_within_the_settings(void **state) {
    (void)state;
    executor_settings settings = service_default_settings().execution;
    settings.slurm.cpus = 8;
    slurm_request tiny = slurm_size_job(&settings, 1, 200, 4e4, 1e5);
    assert_int_equal(tiny.cpus, 1);
    assert_int_equal(tiny.minutes, 11);
    assert_int_equal(tiny.megabytes_per_cpu, 257);

    slurm_request large = slurm_size_job(&settings, 4, 1e8, 2.4e11, 0x1p35);
    assert_int_equal(large.cpus, 8);
    assert_int_equal(large.minutes, 1010);
    assert_int_equal(large.megabytes_per_cpu, (10240 + 256) / 8);

    settings.slurm.time_seconds = 3600;
    settings.slurm.memory_bytes = INT64_C(16) << 30;
    large = slurm_size_job(&settings, 4, 1e8, 1e300, 0x1p35);
    assert_int_equal(large.minutes, 60);
    assert_int_equal(large.megabytes_per_cpu, 2048);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_this_stores_jobs_are_listed),
        cmocka_unit_test(requests_follow_the_estimate_within_the_settings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
