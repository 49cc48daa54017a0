/* Folders and specs for the tests of frames, the runner and the service. */
#ifndef CWENO_TEST_JOB_SUPPORT_H
#define CWENO_TEST_JOB_SUPPORT_H

#include "api/spec/spec.h"
#include "check.h"
#include "server/support/files.h"

/* The test's state is the path of an empty folder. */
int scratch_setup(void **state);
int scratch_teardown(void **state);
#define scratch_test(test) cmocka_unit_test_setup_teardown(test, scratch_setup, scratch_teardown)

/* The text may use ' for ". */
spec *spec_of(const char *text);

int64_t size_of_file(const char *path); /* -1 if there is none */
void flip_byte(const char *path, int64_t offset);
void assert_same_files(const char *a, const char *b);

#endif
