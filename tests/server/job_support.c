#include "job_support.h"

#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

int scratch_setup(void **state) {
    const char *base = getenv("TMPDIR");
    file_path path = path_join(base ? base : "/tmp", "cweno-test-XXXXXX");
    *state = mkdtemp(path.text) ? strdup(path.text) : NULL;
    return *state ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

int scratch_teardown(void **state) {
    int result = nftw(*state, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(*state);
    return result;
}

spec *spec_of(const char *text) {
    text_buffer json = {0};
    for (; *text; text++)
        text_append(&json, *text == '\'' ? "\"" : text, 1);
    fault_list faults = {0};
    spec *job_spec = spec_parse(json.data, json.length, NULL, &faults);
    if (!job_spec)
        fail_msg("%s: %s", faults.items[0].pointer, faults.items[0].detail);
    fault_list_free(&faults);
    text_free(&json);
    return job_spec;
}

int64_t size_of_file(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 ? status.st_size : -1;
}

void flip_byte(const char *path, int64_t offset) {
    int file = open(path, O_RDWR);
    unsigned char byte = 0;
    assert_int_equal(pread(file, &byte, 1, offset), 1);
    byte ^= 1;
    assert_int_equal(pwrite(file, &byte, 1, offset), 1);
    close(file);
}

void assert_same_files(const char *a, const char *b) {
    text_buffer first = {0}, second = {0};
    assert_int_equal(file_read_text(a, &first), 0);
    assert_int_equal(file_read_text(b, &second), 0);
    if (first.length != second.length ||
        memcmp(text_string(&first), text_string(&second), first.length) != 0)
        fail_msg("%s and %s differ", a, b);
    text_free(&first);
    text_free(&second);
}
