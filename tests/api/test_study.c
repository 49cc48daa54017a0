/* Requests, the transfer between grids, Richardson's estimates, and tables. */
#include <stdlib.h>

#include "api/json/tree.h"
#include "api/study/orders.h"
#include "api/study/report.h"
#include "api/study/request.h"
#include "check.h"

#define SOD "\"spec\": {\"preset\": \"sod\"}"

static study_request *parse(const char *text) {
    fault_list faults = {0};
    study_request *study = study_parse(text, strlen(text), NULL, 100, &faults);
    if (!study)
        fail_msg("%s", faults.items[0].detail);
    return study;
}

static void faults_point_into_the_request(void **state) {
    (void)state;
    static const struct {
        const char *text, *pointers, *detail;
    } cases[] = {
        {"[]", "|", "Give an object"},
        {"{}", "/spec||", "missing"},
        {"{" SOD ", \"cell\": [20, 40]}", "/cell||", "Did you mean \"cells\""},
        {"{" SOD ", " SOD ", \"cells\": [20, 40], \"name\": 1}", "/spec|/name|", "twice"},
        {"{" SOD ", \"cells\": [20, 40], \"sweep\": {}}", "/sweep|", "both"},
        {"{" SOD ", \"cells\": 20}", "/cells|", "list of 2 to 64"},
        {"{" SOD ", \"cells\": [40, 20, 20]}", "/cells/1|/cells/2|", "not finer"},
        {"{" SOD ", \"cells\": [20, -1, 40.5]}", "/cells/1|/cells/2|", "-1"},
        {"{" SOD ", \"cells\": [20, 40], \"values\": \"point\", \"field\": \"q\"}",
         "/values|/field|", "Did you mean \"points\""},
        {"{\"spec\": {\"preset\": \"sod\", \"tme\": 1}, \"cells\": [20, 40]}", "/spec/tme|", "tme"},
        {"{" SOD ", \"sweep\": {\"a\": [1], \"/b\": [], \"/~2\": [1]}}",
         "/sweep/a|/sweep/~1b|/sweep/~1~02|", "not a JSON pointer"},
        {"{" SOD ", \"sweep\": {\"/time\": [{}], \"/time/end\": [1]}}", "/sweep/~1time~1end|",
         "overwrite"},
        {"{" SOD ", \"sweep\": {\"/time/end\": [1]}, \"field\": \"p\"}", "/field|", "convergence"},
        {"{" SOD ", \"sweep\": {\"/time/edn\": [1, 2]}}",
         "/sweep/~1time~1edn/0|/sweep/~1time~1edn/1|", "edn"},
        {"{" SOD ", \"sweep\": {\"/grid/x/2\": [1]}}", "/sweep/~1grid~1x~12/0|", "no place"},
        {"{" SOD ", \"sweep\": {\"/a\": [1,2,3,4,5], \"/b\": [1,2,3,4,5], \"/c\": [1,2,3,4,5]}}",
         "/sweep|", "125 jobs, and may have at most 100"},
    };
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        fault_list faults = {0};
        assert_null(study_parse(cases[k].text, strlen(cases[k].text), NULL, 100, &faults));
        text_buffer pointers = {0};
        for (int f = 0; f < faults.count; f++)
            text_printf(&pointers, "%s|", faults.items[f].pointer);
        assert_string_equal(text_string(&pointers), cases[k].pointers);
        assert_contains(faults.items[0].detail, cases[k].detail);
        assert_int_equal(fault_list_status(&faults), 422);
        text_free(&pointers);
        fault_list_free(&faults);
    }
}

static void a_sweep_reaches_into_presets_and_shorthands(void **state) {
    (void)state;
    study_request *study =
        parse("{\"spec\": {\"preset\": \"sod\", \"boundary\": \"wall\"}, \"sweep\": "
              "{\"/grid/x/1\": [2, 3], \"/boundary/left\": [\"wall\", \"outflow\", \"wall\"]}}");
    assert_int_equal(study->member_count, 6);
    fault_list faults = {0};
    spec *member = study_member_spec(study, 4, &faults);
    assert_non_null(member);
    assert_near(member->problem.grid.high[0], 3, 0);
    assert_int_equal(member->problem.boundary[CWENO_LEFT].type, CWENO_OUTFLOW);
    assert_int_equal(member->problem.boundary[CWENO_RIGHT].type, CWENO_WALL);
    assert_string_equal(member->name, "sod (x/1 = 3, left = \"outflow\")");
    spec_destroy(member);
    study_request_destroy(study);
}

static void estimates_recover_a_power_law_for_any_ratios(void **state) {
    (void)state;
    const double widths[] = {1.0 / 20, 1.0 / 30, 1.0 / 70, 1.0 / 100};
    double truth[4], differences[3], errors[4], orders[4];
    for (int k = 0; k < 4; k++)
        truth[k] = 7 * pow(widths[k], 2.6);
    for (int k = 0; k < 3; k++)
        differences[k] = truth[k] - truth[k + 1];
    study_estimate(widths, differences, 4, errors, orders);
    assert_true(isnan(orders[0]));
    for (int k = 0; k < 4; k++) {
        assert_near(errors[k] / truth[k], 1, 1e-9);
        assert_near(orders[k ? k : 1], 2.6, 1e-9);
    }
    study_observed_orders(widths, truth, 4, orders);
    assert_near(orders[2], 2.6, 1e-12);
}

static void nothing_is_extrapolated_without_convergence(void **state) {
    (void)state;
    const double widths[] = {4, 2, 1};
    double errors[3], orders[3];
    study_estimate(widths, (double[]){1, 2}, 3, errors, orders);
    assert_near(orders[1], -1, 1e-9);
    assert_near(errors[1], 2, 0);
    assert_true(isnan(errors[2]) && isnan(orders[2]));
    study_estimate(widths, (double[]){0, 0}, 3, errors, orders);
    assert_true(errors[0] == 0 && isnan(orders[1]));
    study_estimate(widths, (double[]){1}, 2, errors, orders);
    assert_true(errors[0] == 1 && isnan(errors[1]) && isnan(orders[1]));
}

typedef struct {
    cweno_problem problem;
    encode_source source;
    double state[23 * 19];
} sample;

static bool open_frame(void *context, int index, encode_frame *frame, encode_error *error) {
    (void)index;
    (void)error;
    frame->state = ((sample *)context)->state;
    return true;
}

static void close_frame(void *context, encode_frame *frame) {
    (void)context;
    (void)frame;
}

static double mean_power(int power, int cell, int cells, double length) {
    double width = length / cells;
    return (pow((cell + 1) * width, power + 1) - pow(cell * width, power + 1)) / width /
           (power + 1);
}

/* The cell averages of offset + x^5 y^4 on [0, 1] x [0, 2]. */
static void fill_sample(sample *grid, int columns, int rows, double offset) {
    static const cweno_field_value initial[] = {{"u", "0", NULL}};
    static const double times[] = {0};
    grid->problem = (cweno_problem){.equation = {.type = CWENO_BURGERS},
                                    .grid = {2, {columns, rows}, {0, 0}, {1, 2}},
                                    .initial = {initial, 1},
                                    .time = {.end = 1}};
    grid->source = (encode_source){.problem = &grid->problem,
                                   .frame_count = 1,
                                   .planned_frames = 1,
                                   .times = times,
                                   .open_frame = open_frame,
                                   .close_frame = close_frame,
                                   .context = grid};
    for (int j = 0; j < rows; j++)
        for (int i = 0; i < columns; i++)
            grid->state[j * columns + i] =
                offset + mean_power(5, i, columns, 1) * mean_power(4, j, rows, 2);
}

static void the_transfer_is_exact_for_fifth_degree_polynomials(void **state) {
    (void)state;
    static const int shapes[][4] = {{8, 6, 16, 12}, {7, 5, 23, 19}, {22, 4, 23, 6}, {9, 9, 9, 10}};
    for (size_t k = 0; k < sizeof shapes / sizeof *shapes; k++) {
        sample coarse, fine;
        fill_sample(&coarse, shapes[k][0], shapes[k][1], 0.25);
        fill_sample(&fine, shapes[k][2], shapes[k][3], 0);
        study_norms gap;
        encode_error error;
        assert_true(study_compare(&coarse.source, &fine.source, "u", "averages", &gap, &error));
        assert_near(gap.l1, 0.5, 1e-11);
        assert_near(gap.linf, 0.25, 1e-11);
    }
}

static void csv_keeps_text_as_text(void **state) {
    (void)state;
    const study_row rows[] = {
        {NULL, "failed", true, false, "{\"/a\":\"=1+1\",\"/b\":[1,2]}", NULL,
         "{\"code\":\"invalid_spec\",\"message\":\"say \\\"no\\\",\\nplease\"}"},
        {"7", "succeeded", true, true, "{\"/a\":\"-x\",\"/b\":-0.1}",
         "{\"errors\":{\"u\":{\"l1\":2}},\"probes\":[{\"position\":[0],\"values\":{\"u\":3}}]}",
         NULL},
    };
    text_buffer out = {0};
    assert_true(
        study_write_csv(&out, &(study_report){.definition = "{}", .rows = rows, .row_count = 2}));
    assert_string_equal(text_string(&out), "/a,/b,status,job,errors.u.l1,probes.0.u,error\n"
                                           "'=1+1,\"[1,2]\",failed,,,,\"say \"\"no\"\",\nplease\"\n"
                                           "'-x,-0.1,succeeded,7,2,3,\n");
    text_free(&out);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(faults_point_into_the_request),
        cmocka_unit_test(a_sweep_reaches_into_presets_and_shorthands),
        cmocka_unit_test(estimates_recover_a_power_law_for_any_ratios),
        cmocka_unit_test(nothing_is_extrapolated_without_convergence),
        cmocka_unit_test(the_transfer_is_exact_for_fifth_degree_polynomials),
        cmocka_unit_test(csv_keeps_text_as_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
