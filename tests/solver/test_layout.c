/* Programs that are built against this soname depend on the public structs' layout. */
#include "problems.h"

#include <string.h>

static void structs_keep_their_size(void **state) {
    (void)state;
    if (sizeof(void *) != 8)
        skip();
    assert_int_equal(sizeof(cweno_error), 600);
    assert_int_equal(sizeof(cweno_scope), 48);
    assert_int_equal(sizeof(cweno_equation), 1336);
    assert_int_equal(sizeof(cweno_table), 120);
    assert_int_equal(sizeof(cweno_grid), 64);
    assert_int_equal(sizeof(cweno_field_value), 24);
    assert_int_equal(sizeof(cweno_boundary), 24);
    assert_int_equal(sizeof(cweno_time), 24);
    assert_int_equal(sizeof(cweno_scheme), 32);
    assert_int_equal(sizeof(cweno_problem), 2944);
    assert_int_equal(sizeof(cweno_estimate), 352);
    assert_int_equal(sizeof(cweno_team), 40);
    assert_int_equal(sizeof(cweno_progress), 96);
    assert_int_equal(sizeof(cweno_checkpoint), 128);
    assert_int_equal(sizeof(cweno_options), 112);
    assert_int_equal(sizeof(cweno_field_errors), 56);
}

static void a_setting_of_a_later_release_is_refused(void **state) {
    (void)state;
    cweno_problem problem = sod(16);
    problem.equation.reserved[7] = 1;
    assert_int_equal(failure_of(&problem).status, CWENO_INVALID);
    assert_non_null(strstr(failure_of(&problem).message, "does not know"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(structs_keep_their_size),
        cmocka_unit_test(a_setting_of_a_later_release_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
