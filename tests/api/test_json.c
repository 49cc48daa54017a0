#include "api/json/reader.h"
#include "api/json/tree.h"
#include "api/json/writer.h"
#include "api/text/number.h"
#include "api/text/suggest.h"
#include "check.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static cJSON *tree_of(const char *text) {
    cJSON *tree = json_read(text, strlen(text), NULL, NULL);
    assert_non_null(tree);
    return tree;
}

/* Takes `tree`. */
static void assert_prints(cJSON *tree, const char *expected) {
    char *printed = json_print(tree);
    assert_string_equal(printed, expected);
    free(printed);
    cJSON_Delete(tree);
}

static void numbers_have_their_usual_form(void **state) {
    (void)state;
    static const struct {
        double value;
        const char *text;
    } cases[] = {
        {0, "0"},
        {-0.0, "-0.0"},
        {400, "400"},
        {-2.5, "-2.5"},
        {0.1 + 0.2, "0.30000000000000004"},
        {0.0001, "0.0001"},
        {1.5e-5, "1.5e-5"},
        {123456789012345, "123456789012345"},
        {1e15, "1e15"},
        {1e23, "1e23"},
        {-DBL_MAX, "-1.7976931348623157e308"},
        {DBL_MIN, "2.2250738585072014e-308"},
        {DBL_TRUE_MIN, "5e-324"},
        {NAN, "nan"},
        {-INFINITY, "-inf"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        char text[NUMBER_TEXT_SIZE];
        assert_int_equal(number_format(cases[i].value, text), strlen(cases[i].text));
        assert_string_equal(text, cases[i].text);
    }
}

static int significant_digits(const char *text) {
    const char *first = text + strspn(text, "-0."), *last = text + strcspn(text, "e");
    while (last > first && last[-1] == '0')
        last--;
    return (int)(last - first) - (memchr(first, '.', (size_t)(last - first)) != NULL);
}

/* The C library is the judge: the text reads back, and one digit fewer does not. */
static void check_round_trip(double value) {
    char text[NUMBER_TEXT_SIZE], shorter[NUMBER_TEXT_SIZE];
    number_format(value, text);
    double back = strtod(text, NULL);
    assert_memory_equal(&back, &value, sizeof value);
    int digits = significant_digits(text);
    if (digits > 1) {
        snprintf(shorter, sizeof shorter, "%.*e", (digits - 2) % 17, value);
        assert_true(strtod(shorter, NULL) != value);
    }
}

static void numbers_are_short_and_read_back(void **state) {
    (void)state;
    for (int exponent = -1073; exponent <= 1023; exponent++) {
        double power = ldexp(1, exponent);
        check_round_trip(power);
        check_round_trip(nextafter(power, 0));
        check_round_trip(nextafter(power, INFINITY));
    }
    uint64_t bits = 88172645463325252;
    for (int i = 0; i < 100000; i++) {
        bits ^= bits << 13;
        bits ^= bits >> 7;
        bits ^= bits << 17;
        double value;
        memcpy(&value, &bits, sizeof value);
        if (isfinite(value))
            check_round_trip(value);
        check_round_trip((double)(bits % 1000000 + 1) / pow(10, i % 12));
    }
}

static void the_writer_makes_any_text_safe(void **state) {
    (void)state;
    text_buffer text = {0};
    json_writer json = {.out = &text};
    json_begin_object(&json, NULL);
    json_string(&json, "a\"b", "\\ \n \x1b π \xff \xed\xa0\x80");
    json_numbers(&json, "n", (double[]){1, NAN}, 2);
    json_integer(&json, "i", INT64_MIN);
    json_string(&json, "none", NULL);
    json_end_object(&json);
    assert_string_equal(
        text.data, "{\"a\\\"b\":\"\\\\ \\n \\u001b π \uFFFD \uFFFD\uFFFD\uFFFD\",\"n\":[1,null],"
                   "\"i\":-9223372036854775808,\"none\":null}");
    text_free(&text);
}

static void indenting_keeps_plain_lists_on_one_line(void **state) {
    (void)state;
    text_buffer text = {0};
    json_indent(&text, "{\"a\":[1,\"],{\"],\"b\":[{}],\"c\":[]}");
    assert_string_equal(text.data,
                        "{\n  \"a\": [1, \"],{\"],\n  \"b\": [\n    {}\n  ],\n  \"c\": []\n}");
    text_free(&text);
}

static void valid_json_is_read(void **state) {
    (void)state;
    assert_prints(tree_of(" {\r\n\"a\" : [true, false, null, -0.5E+1, {}],\t\"a\":\"\\u00e9\\/"
                          "\\ud83d\\ude00\"} "),
                  "{\"a\":[true,false,null,-5,{}],\"a\":\"é/😀\"}");
    assert_prints(tree_of("\uFEFF[\u22121,\u00A01e\u22123]"), "[-1,0.001]");
}

static void wide_encodings_are_read(void **state) {
    (void)state;
    static const uint32_t utf16[] = {0xFEFF, '[', '"', 0x3C0, 0xD83D, 0xDE00, '"', ']'};
    static const uint32_t utf32[] = {0xFEFF, '[', '"', 0x3C0, 0x1F600, '"', ']', '\n'};
    for (unsigned form = 0; form < 8; form++) {
        size_t unit = form & 1 ? 4 : 2, size = 0;
        bool big_endian = form & 2, marked = form & 4;
        char bytes[32];
        for (size_t i = !marked; i < COUNT(utf16); i++)
            for (size_t byte = 0; byte < unit; byte++)
                bytes[size++] = (char)((unit == 2 ? utf16 : utf32)[i] >>
                                       8 * (big_endian ? unit - 1 - byte : byte));
        assert_prints(json_read(bytes, size, NULL, NULL), "[\"π😀\"]");
    }
}

static void malformed_json_names_its_cause_and_place(void **state) {
    (void)state;
    static const struct {
        const char *text, *cause;
        int line, column;
    } cases[] = {
        {"", "empty", 1, 1},
        {"spec.json", "put @ before", 1, 1},
        {"C:\\runs\\sod", "put @ before", 1, 1},
        {"2d.json", "put @ before", 1, 1},
        {"null.json", "put @ before", 1, 5},
        {"@spec.json", "file name", 1, 1},
        {"preset=sod", "form", 1, 1},
        {"sod", "starts with {", 1, 1},
        {"preset: sod", "YAML", 1, 1},
        {"# A tube.\n---\ngrid:\n  x: [0, 1.5]\ntime: {end: 1}\n", "YAML", 1, 1},
        {"x,u\n0.1,2.5\n0.2,3.5\n", "CSV", 1, 1},
        {"\"x\";\"u\"\r\n0,1;2,5\r\n", "CSV", 1, 4},
        {"x,u0.1,2.50.2,3.50.3,4.5", "CSV", 1, 1},
        {"0.1\n0.2\n", "CSV", 2, 1},
        {"{\r\n  // why\r\n}", "comment", 2, 3},
        {"{\"a\": 1 /* why */}", "comment", 1, 9},
        {"{\"a\": 1 # why\n}", "comment", 1, 9},
        {"{\"π\": 1,\n}", "trailing comma", 2, 1},
        {"[1, 2,]", "trailing comma", 1, 7},
        {"{'a': 1}", "single quotes", 1, 2},
        {"{\"a\": 0,16}", "decimal comma", 1, 9},
        {"[0,05]", "decimal comma", 1, 4},
        {"{“a”: 1}", "smart", 1, 2},
        {"{\"a”: 1}", "smart", 1, 2},
        {"{\"a”: \"b\"}", "smart", 1, 8},
        {"{preset:sod}", "Windows shell", 1, 2},
        {"'{preset:sod}'", "Windows", 1, 1},
        {"{\\\"a\\\":1}", "backslashes", 1, 2},
        {"{\"a\": 1, b: 2}", "\"b\" needs double quotes", 1, 10},
        {"{\"π\": \"\xe9\"}", "0xE9 is not valid UTF-8", 1, 8},
        {"[\"\xc0\xaf\"]", "not valid UTF-8", 1, 3},
        {"\xff\xfe{", "--data-binary", 1, 1},
        {"[\"\\pi\"]", "backslash", 1, 3},
        {"[NaN]", "not a finite number", 1, 2},
        {"[-Infinity]", "not a finite number", 1, 2},
        {"[None]", "null", 1, 2},
        {"[.5]", "not a JSON number", 1, 2},
        {"[1.d0]", "not a JSON number", 1, 2},
        {"[0, 2 * pi]", "\"2 * pi\" needs double quotes", 1, 5},
        {"[1/2]", "\"1/2\" needs double quotes", 1, 2},
        {"[2x]", "\"2x\" needs double quotes", 1, 2},
        {"{\"a\": 1\n \"b\": 2}", "a comma", 2, 2},
        {"{\"a\": [1", "ends too early", 1, 9},
        {"{} x", "nothing more", 1, 4},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        fault_list faults = {0};
        assert_null(json_read(cases[i].text, strlen(cases[i].text), NULL, &faults));
        assert_int_equal(fault_list_status(&faults), 400);
        text_buffer reply = {0};
        problem_write_faults(&reply, &faults);
        assert_null(strstr(faults.items[0].detail, "With curl"));
        if (!strstr(faults.items[0].detail, cases[i].cause))
            assert_contains(text_string(&reply), cases[i].cause);
        text_free(&reply);
        if (faults.line != cases[i].line || faults.column != cases[i].column)
            fail_msg("%s: %s", cases[i].text, faults.items[0].detail);
        fault_list_free(&faults);
    }
}

static void valid_json_that_cannot_be_held_is_not_called_malformed(void **state) {
    (void)state;
    static const struct {
        const char *text, *cause;
        int column;
    } cases[] = {
        {"[\"a\\u0000b\"]", "\\u0000", 4},
        {"[\"\\ud800\"]", "surrogate", 3},
        {"[1e999]", "too large", 2},
        {"[1e-999]", "too small", 2},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        fault_list faults = {0};
        assert_null(json_read(cases[i].text, strlen(cases[i].text), NULL, &faults));
        assert_int_equal(fault_list_status(&faults), 422);
        assert_contains(faults.items[0].detail, cases[i].cause);
        assert_int_equal(faults.column, cases[i].column);
        fault_list_free(&faults);
    }
}

static void check_limit(const char *text, json_limits limits, const char *flag) {
    fault_list faults = {0};
    cJSON *tree = json_read(text, strlen(text), &limits, &faults);
    assert_true((tree == NULL) == (flag != NULL));
    if (flag) {
        assert_int_equal(fault_list_status(&faults), 413);
        assert_string_equal(faults.limit, flag);
        assert_contains(faults.items[0].detail, flag);
    }
    cJSON_Delete(tree);
    fault_list_free(&faults);
}

static void limits_are_exact_and_named(void **state) {
    (void)state;
    check_limit("[[1, 2]]", (json_limits){.values = 4, .nesting = 2}, NULL);
    check_limit("{\"a,\\\"[\": [ ], \"b\": {}}", (json_limits){.values = 3}, NULL);
    check_limit("[[1, 2]]", (json_limits){.values = 3}, "--max-json-values");
    check_limit("[[1, 2]]", (json_limits){.nesting = 1}, "--max-json-depth");
    char deep[100000] = {0};
    memset(deep, '[', sizeof deep - 1);
    check_limit(deep, (json_limits){0}, "--max-json-depth");
}

static void pointers_get_and_set(void **state) {
    (void)state;
    cJSON *tree = tree_of("{\"a/b\": [1, {\"~\": 2}], \"c\": 3}"), *value = tree_of("[7]");
    assert_near(json_pointer_get(tree, "/a~1b/1/~0")->valuedouble, 2, 0);
    assert_ptr_equal(json_pointer_get(tree, ""), tree);
    const char *const nowhere[] = {"c", "/c/d", "/a~1b/2", "/a~1b/01", "/a~1b/-", "/a~2", "/a~"};
    for (size_t i = 0; i < COUNT(nowhere); i++) {
        assert_null(json_pointer_get(tree, nowhere[i]));
        assert_false(json_pointer_set(tree, nowhere[i], value));
    }
    assert_true(json_pointer_set(tree, "/a~1b/0", value));
    assert_true(json_pointer_set(tree, "/C/new", value));
    assert_true(json_pointer_set(tree, "/c", value));
    assert_prints(tree, "{\"a/b\":[[7],{\"~\":2}],\"c\":[7],\"C\":{\"new\":[7]}}");
    cJSON_Delete(value);
}

static void quotations_are_cut_between_characters(void **state) {
    (void)state;
    text_buffer text = {0};
    for (int i = 0; i < 100; i++)
        text_add(&text, "π");
    json_quotation quoted = json_quote_string(text.data);
    assert_string_equal(quoted.text + strlen(quoted.text) - strlen("π..."), "π...");
    text_free(&text);
}

static void names_are_matched_and_suggested(void **state) {
    (void)state;
    const char *const names[] = {"shallow_water", "E", "e", "cells", NULL};
    assert_int_equal(name_find("Shallow-Water", names), 0);
    assert_int_equal(name_find("e", names), 2);
    assert_int_equal(name_find("cell", names), -1);
    text_buffer text = {0};
    name_suggest(&text, "celsl", names);
    assert_contains(text.data, "Did you mean \"cells\"?");
    text_truncate(&text, 0);
    name_suggest(&text, "banana", names);
    assert_string_equal(text.data, " Use \"shallow_water\", \"E\", \"e\" or \"cells\".");
    text_free(&text);
}

static void a_problem_document_counts_faults_that_it_omits(void **state) {
    (void)state;
    fault_list inner = {0}, faults = {0};
    for (int i = 0; i < FAULT_LIST_MAX + 5; i++)
        fault_add(&inner, "/a", "Fault %d.", i);
    fault_list_merge(&faults, "/spec", &inner);
    text_buffer text = {0};
    problem_write_faults(&text, &faults);
    assert_contains(text.data, "\"status\":422,\"code\":\"invalid_spec\"");
    assert_contains(text.data, "There are 105 faults");
    assert_contains(text.data, "{\"pointer\":\"/spec/a\",\"detail\":\"Fault 99.\"}]}");
    text_free(&text);
    fault_list_free(&inner);
    fault_list_free(&faults);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_have_their_usual_form),
        cmocka_unit_test(numbers_are_short_and_read_back),
        cmocka_unit_test(the_writer_makes_any_text_safe),
        cmocka_unit_test(indenting_keeps_plain_lists_on_one_line),
        cmocka_unit_test(valid_json_is_read),
        cmocka_unit_test(wide_encodings_are_read),
        cmocka_unit_test(malformed_json_names_its_cause_and_place),
        cmocka_unit_test(valid_json_that_cannot_be_held_is_not_called_malformed),
        cmocka_unit_test(limits_are_exact_and_named),
        cmocka_unit_test(pointers_get_and_set),
        cmocka_unit_test(quotations_are_cut_between_characters),
        cmocka_unit_test(names_are_matched_and_suggested),
        cmocka_unit_test(a_problem_document_counts_faults_that_it_omits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
