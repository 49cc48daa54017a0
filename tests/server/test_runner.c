#include "job_support.h"
#include "server/runner/runner.h"
#include "server/store/folder.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

static const char *const tube = "{'preset': 'sod', 'grid': {'cells': [60]},"
                                " 'output': {'frames': 4, 'probes': [[0.01]]}}";
static const char *const square = "{'preset': 'quadrants', 'grid': {'cells': [24, 17]},"
                                  " 'output': {'frames': 2}}";

/* Gives its order once the runner has asked for threads `calls` times: once to create the solver,
 * and once before each pair of steps. */
typedef struct {
    atomic_int calls;
    run_order order;
} script;

static run_order scripted_order(void *context) {
    script *self = context;
    return self->calls <= 0 ? self->order : RUN_ON;
}

static int scripted_threads(void *context) { return 1 + (((script *)context)->calls-- & 1); }

static run_plan plan_for(const spec *job_spec, const char *folder, script *orders) {
    return (run_plan){.job_spec = job_spec,
                      .folder = folder,
                      .order = scripted_order,
                      .threads = scripted_threads,
                      .context = orders};
}

static run_report run_until(const spec *job_spec, const char *folder, int calls, run_order order) {
    script orders = {calls, order};
    run_plan plan = plan_for(job_spec, folder, &orders);
    run_report report = {0};
    job_run(&plan, &report);
    report_free(&report);
    return report;
}

static run_report run_through(const spec *job_spec, const char *folder) {
    run_report report = run_until(job_spec, folder, 0, RUN_ON);
    assert_int_equal(report.status, JOB_SUCCEEDED);
    assert_int_equal(report.frame_count, job_spec->frame_count);
    return report;
}

static void assert_same_frames(const spec *job_spec, const char *a, const char *b) {
    for (int index = 0; index < job_spec->frame_count; index++) {
        file_path first = folder_frame(a, index), second = folder_frame(b, index);
        assert_same_files(first.text, second.text);
    }
}

static void a_run_paused_every_few_steps_gives_the_same_bytes(void **state) {
    const char *const texts[] = {tube, square};
    for (int i = 0; i < 2; i++) {
        spec *job_spec = spec_of(texts[i]);
        file_path whole = path_format("%s/whole%d", (char *)*state, i);
        file_path broken = path_format("%s/broken%d", (char *)*state, i);
        int64_t steps = run_through(job_spec, whole.text).steps, reached = -1;
        int turns = 0;
        run_report report;
        do {
            report = run_until(job_spec, broken.text, 3 + turns++ % 2, RUN_PAUSE);
            assert_true(report.steps > reached || report.steps == steps);
            /* The steps of the error estimate are saved too. */
            assert_true(report.saved_steps == report.steps ||
                        (report.steps == steps && report.saved_steps > steps));
            reached = report.steps;
        } while (report.status == JOB_QUEUED && turns < 1000);
        assert_int_equal(report.status, JOB_SUCCEEDED);
        assert_true(turns > 3);
        assert_same_frames(job_spec, whole.text, broken.text);
        file_path checkpoint = folder_frame(broken.text, FOLDER_CHECKPOINT);
        assert_int_equal(size_of_file(checkpoint.text), -1);
        spec_destroy(job_spec);
    }
}

static void damage_is_passed_over_and_mended(void **state) {
    spec *job_spec = spec_of(tube);
    file_path whole = path_join(*state, "whole");
    int pairs = (int)run_through(job_spec, whole.text).steps / 2;
    /* The header, the state and the history of the checkpoint and of the frame before it. */
    const int64_t offsets[] = {20, 300, 256 + 3 * 60 * 8 + 1};
    for (int trial = 0; trial < 6; trial++) {
        file_path folder = path_format("%s/%d", (char *)*state, trial);
        int last = run_until(job_spec, folder.text, pairs - 1, RUN_PAUSE).frame_count - 1;
        assert_int_equal(last, 3);
        file_path checkpoint = folder_frame(folder.text, FOLDER_CHECKPOINT);
        file_path frame = folder_frame(folder.text, last);
        flip_byte(checkpoint.text, offsets[trial % 3]);
        if (trial >= 3)
            flip_byte(frame.text, offsets[trial % 3]);
        run_through(job_spec, folder.text);
        assert_same_frames(job_spec, whole.text, folder.text);
    }
    spec_destroy(job_spec);
}

static void history_is_stored_about_twice_however_many_frames(void **state) {
    spec *job_spec =
        spec_of("{'preset': 'sod', 'grid': {'cells': [8]}, 'output': {'frames': 100}}");
    run_through(job_spec, *state);
    folder_point last, before;
    assert_true(folder_read_point(*state, 100, &last, NULL));
    assert_true(folder_read_point(*state, 99, &before, NULL));
    int64_t row = 8 * (int64_t)last.header.history_width;
    assert_true(before.history_rows > 50);
    assert_memory_equal(last.history, before.history, before.history_rows * row);
    assert_true(folder_tidy(*state, 101) <= 101L * (256 + 3 * 8 * 8) + 2 * row * last.history_rows);
    free(last.history);
    free(before.history);
    spec_destroy(job_spec);
}

static void the_summary_has_errors_and_probes(void **state) {
    (void)state;
    spec *job_spec = spec_of(tube);
    run_plan plan = plan_for(job_spec, NULL, &(script){0, RUN_ON});
    run_report report = {0};
    job_run(&plan, &report);
    assert_near(report.time, 0.16, 0);
    assert_between(report.solver_seconds, 1e-9, report.run_seconds);
    assert_contains(report.summary, "\"errors\":{\"rho\":{\"l1\":0.0");
    assert_contains(report.summary, "\"point_errors\":{\"rho\"");
    /* The rarefaction has not reached the probe. */
    const char *probe = "\"probes\":[{\"position\":[0.01],\"values\":{\"rho\":";
    assert_contains(report.summary, probe);
    assert_near(strtod(strstr(report.summary, probe) + strlen(probe), NULL), 1, 1e-6);
    report_free(&report);
    spec_destroy(job_spec);
}

static void a_breakdown_keeps_its_frames_and_history(void **state) {
    spec *job_spec = spec_of(
        "{'equation': {'type': 'burgers', 'source': ['sqrt(0.6 - t)']}, 'initial': {'u': 1},"
        " 'grid': {'x': [0, 1], 'cells': [20]}, 'boundary': 'periodic', 'time': {'end': 1},"
        " 'output': {'frames': 2}}");
    run_plan plan = plan_for(job_spec, *state, &(script){0, RUN_ON});
    run_report report = {0};
    job_run(&plan, &report);
    assert_int_equal(report.status, JOB_FAILED);
    assert_int_equal(report.frame_count, 2);
    assert_contains(report.error, "\"code\":\"not_finite\"");
    assert_contains(report.error, "\"position\":[");
    folder_point point;
    assert_true(folder_read_history(*state, report.frame_count, &point, NULL));
    assert_between(point.history[(size_t)(point.history_rows - 1) * point.header.history_width],
                   0.51, 0.6);
    free(point.history);
    report_free(&report);
    spec_destroy(job_spec);
}

static void the_time_limit_counts_earlier_turns(void **state) {
    spec *job_spec = spec_of(tube);
    run_plan plan = plan_for(job_spec, *state, &(script){0, RUN_ON});
    plan.max_run_seconds = 1000;
    run_report report = {.run_seconds = 1000};
    job_run(&plan, &report);
    assert_int_equal(report.status, JOB_FAILED);
    assert_contains(report.error, "\"limit\":\"--max-run-time\"");
    report_free(&report);
    spec_destroy(job_spec);
}

static void a_warning_is_kept_once_and_a_report_reads_back(void **state) {
    (void)state;
    run_report report = {.time = 0.1, .steps = 12, .frame_count = 3, .eta_seconds = NAN}, back;
    report_warn(&report, "The Courant number is 0.47.");
    report_warn(&report, "The Courant number is 4.8e-1.");
    report_warn(&report, "A \"second\" one.");
    report_fail(&report, "crashed", "line\nbreak");
    assert_string_equal(report.warnings,
                        "[\"The Courant number is 4.8e-1.\",\"A \\\"second\\\" one.\"]");
    text_buffer text = {0};
    report_write(&report, &text);
    assert_false(report_read(text.data, text.length - 1, &back));
    assert_true(report_read(text.data, text.length, &back));
    assert_int_equal(back.status, JOB_FAILED);
    assert_near(back.time, 0.1, 0);
    assert_int_equal(back.frame_count, 3);
    assert_true(isnan(back.eta_seconds));
    assert_string_equal(back.error, report.error);
    assert_null(back.summary);
    text_free(&text);
    report_free(&report);
    report_free(&back);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(a_run_paused_every_few_steps_gives_the_same_bytes),
        scratch_test(damage_is_passed_over_and_mended),
        scratch_test(history_is_stored_about_twice_however_many_frames),
        cmocka_unit_test(the_summary_has_errors_and_probes),
        scratch_test(a_breakdown_keeps_its_frames_and_history),
        scratch_test(the_time_limit_counts_earlier_turns),
        cmocka_unit_test(a_warning_is_kept_once_and_a_report_reads_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
