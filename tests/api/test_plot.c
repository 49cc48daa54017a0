/* The colour map and the marks on axes. */
#include <float.h>
#include <stdlib.h>

#include "api/encode/plot/colours.h"
#include "api/encode/plot/scale.h"
#include "check.h"

static double linear(uint32_t colour, int shift) {
    double encoded = (colour >> shift & 255) / 255.0;
    return encoded <= 0.04045 ? encoded / 12.92 : pow((encoded + 0.055) / 1.055, 2.4);
}

/* CIE L*, which owes nothing to the space that the map is built in. */
static double lightness(uint32_t colour) {
    double luminance =
        0.2126 * linear(colour, 16) + 0.7152 * linear(colour, 8) + 0.0722 * linear(colour, 0);
    return 116 * cbrt(luminance) - 16;
}

static void lightness_rises_evenly(void **state) {
    (void)state;
    uint32_t colours[PLOT_COLOURS];
    plot_colour_map(colours);
    double dark = lightness(colours[0]), light = lightness(colours[PLOT_COLOURS - 1]);
    assert_between(light - dark, 70, 100);
    const int span = 17;
    double mean = (light - dark) * span / (PLOT_COLOURS - 1);
    for (int k = 0; k + span < PLOT_COLOURS; k += span)
        assert_near(lightness(colours[k + span]) - lightness(colours[k]), mean, 0.2 * mean);
}

static void the_diverging_map_is_lightest_in_the_middle_and_even(void **state) {
    (void)state;
    uint32_t colours[PLOT_COLOURS];
    plot_diverging_map(colours);
    assert_between(lightness(colours[PLOT_COLOURS / 2]) - lightness(colours[0]), 50, 100);
    for (int k = 0; k < PLOT_COLOURS / 2; k++)
        assert_near(lightness(colours[k]), lightness(colours[PLOT_COLOURS - 1 - k]), 4);
    assert_true(plot_range_is_signed(&(plot_range){.low = -0.2, .high = 1}));
    assert_false(plot_range_is_signed(&(plot_range){.low = -0.01, .high = 1}));
}

static void logarithmic_labels_stand_at_their_logarithms(void **state) {
    (void)state;
    static const double ends[][2] = {{-300, 300}, {-7.2, 0.1}, {-0.9, 0.1}, {0.1, 0.3}, {4, 6.2}};
    for (size_t i = 0; i < sizeof ends / sizeof *ends; i++) {
        plot_range range = {.low = ends[i][0], .high = ends[i][1], .logarithmic = true};
        plot_ticks ticks = plot_ticks_for(&range, 5);
        assert_true(ticks.count >= 3);
        for (int k = 0; k < ticks.count; k++)
            assert_near(log10(strtod(ticks.labels[k], NULL)),
                        range.low + ticks.fractions[k] * (range.high - range.low), 1e-9);
    }
}

static plot_ticks ticks_of(double low, double high) {
    plot_range range = plot_range_widen((plot_range){.low = low, .high = high}, 0);
    return plot_ticks_for(&range, 5);
}

static void ticks_are_round_numbers(void **state) {
    (void)state;
    plot_ticks ticks = ticks_of(-0.45, 0.6);
    const char *expected[] = {"-0.4", "-0.2", "0.0", "0.2", "0.4", "0.6"};
    assert_int_equal(ticks.count, 6);
    for (int k = 0; k < 6; k++)
        assert_string_equal(ticks.labels[k], expected[k]);
    assert_string_equal(ticks_of(-0.01, 1).labels[0], "0.0");
    assert_string_equal(ticks_of(1e5, 1e5 + 1e-3).offset, "+100000");
}

static void labels_tell_the_truth_at_any_scale(void **state) {
    (void)state;
    const double ranges[][2] = {{0, 0},
                                {3, 3},
                                {1, 1 + 1e-15},
                                {1, 1 + 1e-10},
                                {-1e9, -1e9 + 1},
                                {1e-320, 5e-320},
                                {0, 1e-200},
                                {-DBL_MAX, DBL_MAX},
                                {DBL_MAX, DBL_MAX},
                                {123456, 9876543},
                                {INFINITY, -INFINITY}};
    for (size_t r = 0; r < sizeof ranges / sizeof *ranges; r++) {
        plot_range range =
            plot_range_widen((plot_range){.low = ranges[r][0], .high = ranges[r][1]}, 0.05);
        plot_ticks ticks = plot_ticks_for(&range, 5);
        assert_between(ticks.count, 3, 9);
        for (int k = 0; k < ticks.count; k++) {
            double value = strtod(ticks.labels[k], NULL) + strtod(ticks.offset, NULL);
            assert_near(plot_range_fraction(&range, value), ticks.fractions[k], 1e-4);
            assert_between(ticks.fractions[k], -1e-6, 1 + 1e-6);
        }
    }
}

static void values_that_are_not_finite_leave_the_range_alone(void **state) {
    (void)state;
    plot_range range = plot_range_empty();
    plot_range_include(&range, (double[]){NAN, 2, INFINITY, -1}, 4);
    assert_near(range.low, -1, 0);
    assert_near(range.high, 2, 0);
    assert_true(range.gaps);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lightness_rises_evenly),
        cmocka_unit_test(the_diverging_map_is_lightest_in_the_middle_and_even),
        cmocka_unit_test(logarithmic_labels_stand_at_their_logarithms),
        cmocka_unit_test(ticks_are_round_numbers),
        cmocka_unit_test(labels_tell_the_truth_at_any_scale),
        cmocka_unit_test(values_that_are_not_finite_leave_the_range_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
