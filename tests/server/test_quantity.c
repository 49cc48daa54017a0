#include "check.h"

#include "server/support/quantity.h"

static void units_scale_the_number(void **state) {
    (void)state;
    static const struct {
        const char *text;
        quantity_kind kind;
        double value;
    } cases[] = {
        {"0", QUANTITY_COUNT, 0},           {"1e8", QUANTITY_COUNT, 100000000},
        {"4096", QUANTITY_BYTES, 4096},     {"1.5G", QUANTITY_BYTES, 1610612736},
        {"2 MiB", QUANTITY_BYTES, 2097152}, {"2kB", QUANTITY_BYTES, 2000},
        {"0.1k", QUANTITY_BYTES, 103},      {".5", QUANTITY_SECONDS, 0.5},
        {"250ms", QUANTITY_SECONDS, 0.25},  {"10m", QUANTITY_SECONDS, 600},
        {"7d", QUANTITY_SECONDS, 604800},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double value = -1;
        assert_true(quantity_parse(cases[i].text, cases[i].kind, &value));
        assert_near(value, cases[i].value, 0);
    }
}

static void nothing_doubtful_is_read(void **state) {
    (void)state;
    static const char *const texts[] = {"", ".", "-1", "nan", "inf", "1e999", "0x10", "1,5", "1 2"};
    double value;
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        for (int kind = QUANTITY_COUNT; kind <= QUANTITY_SECONDS; kind++)
            assert_false(quantity_parse(texts[i], (quantity_kind)kind, &value));
    assert_false(quantity_parse("1.5", QUANTITY_COUNT, &value));
    assert_false(quantity_parse("1.5", QUANTITY_BYTES, &value));
    assert_false(quantity_parse("1M", QUANTITY_COUNT, &value));
    assert_false(quantity_parse("1h", QUANTITY_BYTES, &value));
}

static void assert_formats(double value, quantity_kind kind, const char *expected) {
    char text[32];
    quantity_format(value, kind, text, sizeof text);
    assert_string_equal(text, expected);
}

static void the_largest_whole_unit_is_printed(void **state) {
    (void)state;
    assert_formats(134217728, QUANTITY_BYTES, "128M");
    assert_formats(1000, QUANTITY_BYTES, "1000");
    assert_formats(0, QUANTITY_BYTES, "0");
    assert_formats(90, QUANTITY_SECONDS, "90s");
    assert_formats(604800, QUANTITY_SECONDS, "7d");
    assert_formats(100000000, QUANTITY_COUNT, "100000000");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(units_scale_the_number),
        cmocka_unit_test(nothing_doubtful_is_read),
        cmocka_unit_test(the_largest_whole_unit_is_printed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
