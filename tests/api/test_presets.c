#include "spec_check.h"

static void check_preset(const cJSON *entry) {
    const char *name = json_member(entry, "name")->valuestring;
    assert_true(strlen(json_member(entry, "title")->valuestring) > 5);
    assert_true(strlen(json_member(entry, "description")->valuestring) > 40);
    text_buffer text = {0};
    assert_true(spec_write_preset(&text, name));

    text_truncate(&text, 0);
    text_printf(&text, "{'preset': '%s'}", name);
    spec *parsed = good_spec(text.data), *again = good_spec(parsed->resolved);
    assert_string_equal(parsed->name, name);
    assert_null(strstr(parsed->resolved, "preset"));
    assert_string_equal(again->resolved, parsed->resolved);
    assert_int_equal(parsed->problem.exact.type != CWENO_EXACT_NONE,
                     json_pointer_get(entry, "/spec/exact") != NULL);
    if (strcmp(name, "rotation") == 0)
        assert_warning(text.data, "depends on position");
    else if (strcmp(name, "lax-paper") != 0)
        assert_warning(text.data, NULL);
    spec_destroy(parsed);
    spec_destroy(again);
    text_free(&text);
}

static void every_preset_resolves_to_a_spec_that_stands_alone(void **state) {
    (void)state;
    text_buffer text = {0};
    spec_write_presets(&text);
    cJSON *document = json_read(text.data, text.length, NULL, NULL), *entry = NULL;
    assert_string_equal(json_pointer_get(document, "/presets/0/name")->valuestring, "sod");
    cJSON_ArrayForEach (entry, json_member(document, "presets"))
        check_preset(entry);
    cJSON_Delete(document);

    text_truncate(&text, 0);
    assert_false(spec_write_preset(&text, "vortx"));
    assert_contains(text.data, "Did you mean \"vortex\"?");
    text_free(&text);
}

static void an_override_is_merged_key_by_key(void **state) {
    (void)state;
    assert_resolves(SOD("'grid': {'cells': [800]}"), "/grid", "{'x':[0,1],'cells':[800]}");
    assert_resolves(SOD("'name': 'mine'"), "/name", "'mine'");
    assert_resolves(SOD("'exact': null"), "/exact", "null");
    assert_resolves("{'preset': 'sod-paper', 'time': {'lambda': null}}", "/time", "{'end':0.16}");
    assert_resolves("{'preset': 'acoustics', 'boundary': {'left': 'outflow'}}", "/boundary",
                    "{'left':'outflow','right':'wall'}");
}

static void a_setting_displaces_its_rival(void **state) {
    (void)state;
    assert_resolves("{'preset': 'sod-paper', 'time': {'cfl': 0.3}}", "/time",
                    "{'end':0.16,'cfl':0.3}");
    assert_resolves("{'preset': 'traffic', 'output': {'times': [0.1]}}", "/output/times",
                    "[0.1,0.5]");
    assert_resolves("{'preset': 'table1', 'scheme': {'weights': 'auto'}}", "/scheme",
                    "{'method':'staggered','weights':'auto'}");
    assert_resolves("{'preset': 'table1', 'scheme': {'weights': 'auto', 'epsilon': null}}",
                    "/scheme", "{'method':'staggered','weights':'auto'}");
    assert_resolves("{'preset': 'table2', 'scheme': {'weights': 'Paper'}}", "/scheme/epsilon",
                    "1e-6");
}

static void initial_data_may_change_sets_equation_or_dimensions(void **state) {
    (void)state;
    assert_resolves(SOD("'initial': {'rho': 2, 'mx': 0, 'E': 3}"), "/initial",
                    "{'rho':2,'mx':0,'E':3}");
    assert_resolves("{'preset': 'sod-paper', 'initial': {'rho': 2, 'u': 0, 'p': 3}}", "/initial",
                    "{'rho':2,'u':0,'p':3}");
    assert_fault(SOD("'initial': {'E': 3}"), "/initial/mx", "missing");
    assert_resolves(SOD("'equation': 'burgers', 'initial': {'u': 'x'}"), "/initial", "{'u':'x'}");
    assert_resolves(SOD("'equation': {'type': 'burgers', 'gamma': null}, 'initial': {'rho': null}"),
                    "/equation", "{'type':'burgers','source':[0]}");
    assert_resolves(SOD("'grid': {'y': [0, 1]}"), "/initial/v", "0");
    assert_resolves(SOD("'grid': {'y': [0, 1]}"), "/grid/cells", "[400,400]");
    assert_resolves("{'preset': 'burgers-2d', 'grid': {'y': null}, 'initial': {'u': 'x'}}", "/grid",
                    "{'x':[0,1],'cells':[80]}");
}

static void an_exact_solution_stays_only_while_it_is_true(void **state) {
    (void)state;
    static const struct {
        const char *preset, *override;
        bool stays;
    } cases[] = {
        {"sod", "'grid': {'cells': 77}, 'time': {'end': 0.1}, 'scheme': 'paper'", true},
        {"sod", "'equation': {'gamma': '5/3'}, 'initial': {'p': 'x < 0.5 ? 1e5 : 1e4'}", true},
        {"sod", "'boundary': 'Outflow', 'equation': 'EULER'", true},
        {"sod", "'initial': {'rho': '1 + x'}", false},
        {"sod", "'initial': {'u': 'x < 0.3 ? 1 : 0'}", false},
        {"sod", "'boundary': 'periodic'", false},
        {"sod", "'equation': {'source': {'mx': 'rho'}}", false},
        {"sod", "'grid': {'y': [0, 1]}", false},
        {"table1", "'equation': {'velocity': '1'}, 'grid': {'x': [-1.0, '1']}", true},
        {"table1", "'equation': {'velocity': 0.5}", false},
        {"table1", "'equation': 'burgers', 'time': {'cfl': 0.3}", false},
        {"table1", "'initial': {'u': 'cos(pi*x)'}", false},
        {"table1", "'grid': {'x': [0, 1]}", false},
        {"table4", "'initial': {'u': '0.5*sin(pi*x)'}", true},
        {"table4", "'time': {'end': 1}", false},
        {"traffic", "'parameters': {'vmax': 2}", true},
        {"traffic", "'equation': {'flux_x': 'q*q'}", false},
        {"dam-break-dry", "'equation': {'gravity': 1}", true},
        {"dam-break-dry", "'parameters': {'gravity': 1}", false},
        {"vortex", "'equation': {'gamma': 1.3}", true},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        text_buffer text = {0};
        text_printf(&text, "{'preset': '%s', %s}", cases[i].preset, cases[i].override);
        spec *parsed = good_spec(text.data);
        if ((parsed->problem.exact.type != CWENO_EXACT_NONE) != cases[i].stays)
            fail_msg("%s", text.data);
        spec_destroy(parsed);
        text_free(&text);
    }
    assert_resolves("{'preset': 'acoustics', 'initial': {'p': 1}, 'exact': {'p': 1}}", "/exact",
                    "{'p':1}");
    assert_fault(SOD("'initial': {'rho': '1 + x'}, 'exact': 'riemann'"), "/exact", "two");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_preset_resolves_to_a_spec_that_stands_alone),
        cmocka_unit_test(an_override_is_merged_key_by_key),
        cmocka_unit_test(a_setting_displaces_its_rival),
        cmocka_unit_test(initial_data_may_change_sets_equation_or_dimensions),
        cmocka_unit_test(an_exact_solution_stays_only_while_it_is_true),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
