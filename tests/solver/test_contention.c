/* How many threads run on a busy machine, on a made-up clock. */
#include "grid/contention.h"
#include "problems.h"

/* Runs sweeps of 1 ms of work for `seconds`, which take several threads `slowdown` times as long as
 * they should. Returns the share of the time that was spent on several. */
static double share_in_parallel(contention *c, double *now, double seconds, double slowdown) {
    double parallel = 0;
    for (const double end = *now + seconds; *now < end;) {
        const int threads = contention_allows(c, 2, *now);
        const double taken = threads > 1 ? slowdown * 5e-4 : 1e-3;
        *now += taken;
        parallel += threads > 1 ? taken : 0;
        if (threads > 1)
            contention_note(c, threads, *now, taken, 5e-4);
    }
    return parallel / seconds;
}

static void threads_give_way_while_the_machine_is_busy(void **state) {
    (void)state;
    contention c = {0};
    double now = 0;
    assert_near(share_in_parallel(&c, &now, 2, 1.2), 1, 0.01);
    assert_between(share_in_parallel(&c, &now, 2, 10), 0, 0.07);
    assert_between(share_in_parallel(&c, &now, 20, 10), 0, 0.01);
    share_in_parallel(&c, &now, 3.1, 1);
    assert_near(share_in_parallel(&c, &now, 2, 1), 1, 0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_give_way_while_the_machine_is_busy)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
