#include "spec_check.h"

#define LINE "'grid': {'x': [0, 1], 'cells': [4]}, 'time': {'end': 1}"
#define PLANE "'grid': {'x': [0, 1], 'y': [0, 1], 'cells': [3, 2]}, 'time': {'end': 1}"
#define BURGERS(grid, u) "{'equation': 'burgers', " grid ", 'initial': {'u': " u "}}"
#define CUSTOM(members)                                                                            \
    "{'equation': {'type': 'custom', 'variables': ['p', 'u'], " members "}, " LINE                 \
    ", 'initial': {'p': 1, 'u': 'x'}}"
#define EULER(initial) "{'equation': 'euler', " LINE ", 'initial': {" initial "}}"
#define AT_REST "'rho': [1, 1, 2, 2], 'mx': [0, 0, 0, 0], 'E': [2.5, 2.5, 5, 5]"

static void defaults_are_filled_in(void **state) {
    (void)state;
    assert_resolves(
        EULER("'p': 1, 'u': 0, 'rho': '1 + x'"), "",
        "{'name':'','parameters':{},'equation':{'type':'euler','gamma':1.4,'source':[0,"
        "0,0]},'grid':{'x':[0,1],'cells':[4]},'initial':{'rho':'1 + x','u':0,'p':1},"
        "'boundary':{'left':'outflow','right':'outflow'},'time':{'end':1},'scheme':{"
        "'method':'staggered','weights':'auto'},'output':{'frames':1,'probes':[],'estimate':true},'"
        "resources':{'ranks':1}}");
    assert_resolves(
        SOD("'scheme': 'paper'"), "/scheme",
        "{'method':'staggered','weights':'paper','epsilon':0.01,'power':2,'indicators':'global'}");
}

static void values_are_taken_as_people_type_them(void **state) {
    (void)state;
    assert_resolves(SOD("'grid': {'cells': 400.0}"), "/grid/cells", "[400]");
    assert_resolves(SOD("'grid': {'cells': ['2^7']}"), "/grid/cells", "[128]");
    assert_resolves(SOD("'grid': {'cells': '1.1*100'}"), "/grid/cells", "[110]");
    assert_resolves("{'preset': 'Table-5', 'grid': {'cells': '30'}}", "/grid/cells", "[30,30]");
    assert_resolves(SOD("'grid': {'x': ['−1', '2*π']}"), "/grid/x", "[-1,6.283185307179586]");
    assert_resolves("{'preset': 'dam-break-wet', 'equation': {'type': 'Shallow-Water'}}",
                    "/equation/type", "'shallow_water'");
    assert_resolves(SOD("'scheme': {'weights': 'PAPER', 'indicators': 'e'}"), "/scheme/indicators",
                    "'E'");
    assert_resolves(SOD("'output': {'probes': [0.25, ['1/2']]}"), "/output/probes",
                    "[[0.25],[0.5]]");
    assert_resolves(SOD("'initial': {'u': 0.30000000000000004}"), "/initial/u",
                    "0.30000000000000004");
    assert_resolves(CUSTOM("'flux_x': {'u': 'p', 'p': 'u'}, 'max_speed': 1, 'source': {'u': -1},"
                           "'positive': 'p', 'odd': {'x': 'u'}, 'define': {'a': 'b', 'b': 2}"),
                    "/equation",
                    "{'type':'custom','variables':['p','u'],'define':{'a':'b','b':2},'flux_x':['u',"
                    "'p'],'max_speed':[1],'positive':['p'],'odd':{'x':['u']},'source':[0,-1]}");
}

static void parameters_may_use_each_other(void **state) {
    (void)state;
    assert_resolves(SOD("'parameters': {'n': '2*m', 'm': '5^2'}, 'grid': {'cells': 'n'}"),
                    "/grid/cells", "[50]");
    assert_fault(SOD("'parameters': {'a': 'b', 'b': 'a + 1'}"), "/parameters/b", "itself");
    assert_fault(SOD("'parameters': {'a': 'x'}, 'time': {'end': 'a'}"), "/parameters/a", "x");
    assert_fault(SOD("'parameters': {'t': 1}"), "/parameters/t", "t");
    assert_fault(SOD("'parameters': {'rho': 1}"), "/parameters/rho", "field of the equation");
    assert_resolves(SOD("'equation': {'gamma': 2}, 'time': {'end': '1/gamma'}"), "/time/end",
                    "0.5");
}

static void each_fault_has_its_place_and_remedy(void **state) {
    (void)state;
    static const char *const cases[][3] = {
        {"[]", "", "an object"},
        {"{'preset': 'sdo'}", "/preset", "Did you mean 'sod'?"},
        {SOD("'gird': {}"), "/gird", "Did you mean 'grid'?"},
        {SOD("'cells': 8"), "/cells", "grid.cells"},
        {SOD("'exakt': null"), "/exakt", "Did you mean 'exact'?"},
        {SOD("'time': {'End': null}"), "/time/End", "Did you mean 'end'?"},
        {SOD("'a/b~': 1"), "/a~1b~0", "Unknown key"},
        {SOD("'time': {'end': 1, 'end': 2}"), "/time/end", "repeated, with 1 and then 2"},
        {SOD("'name': 5"), "/name", "text in quotes"},
        {SOD("'grid': {'cells': [2.7]}"), "/grid/cells/0", "whole number, 1 or more, but got 2.7"},
        {SOD("'grid': {'cells': 1e10}"), "/grid/cells", "10000000000"},
        {SOD("'grid': {'cells': [8, 8]}"), "/grid/cells", "2D grid needs 'y'"},
        {SOD("'grid': {'x': [1, 0]}"), "/grid/x", "low below high"},
        {SOD("'grid': {'x': [0, 0,5]}"), "/grid/x", "decimal comma"},
        {SOD("'grid': {'x': [0, null]}"), "/grid/x/1", "a number"},
        {SOD("'equation': {'gamma': 1}"), "/equation/gamma", "above 1"},
        {SOD("'equation': {'gravity': 1}"), "/equation/gravity", "'gravity'. Use"},
        {SOD("'equation': 'eular'"), "/equation/type", "Did you mean 'euler'?"},
        {SOD("'equation': {'source': [0, 1]}"), "/equation/source", "a list of 3"},
        {SOD("'initial': {'rh': 1}"), "/initial/rh", "Did you mean 'rho'?"},
        {SOD("'initial': {'rho': 'y'}"), "/initial/rho", "y"},
        {SOD("'initial': {'rho': true}"), "/initial/rho", "but got true"},
        {SOD("'initial': {'p': null}"), "/initial/p", "missing"},
        {SOD("'initial': {'u': 'sqrt(x - 2)'}"), "/initial", "not finite"},
        {EULER("'rho': 1, 'u': 0, 'p': 1, 'E': 1"), "/initial/E", "does not go with"},
        {SOD("'boundary': 'mirror'"), "/boundary", "'wall'"},
        {SOD("'boundary': 'Dirichlet'"), "/boundary", "{'type': 'prescribed', 'state'"},
        {SOD("'boundary': {'left': {'type': 'neumann'}}"), "/boundary/left/type", "use 'outflow'"},
        {SOD("'bc': 'wall'"), "/bc", "Did you mean boundary?"},
        {SOD("'IC': {}"), "/IC", "Did you mean initial?"},
        {SOD("'dt': 0.1"), "/dt", "time.lambda? It fixes the step as dt/dx"},
        {SOD("'time': {'dt': 0.1}"), "/time/dt", "Did you mean time.lambda?"},
        {SOD("'grid': {'nx': 8}"), "/grid/nx", "Did you mean grid.cells?"},
        {SOD("'grid': {'dx': 0.1}"), "/grid/dx", "Did you mean grid.cells?"},
        {SOD("'grid': {'Cells': 8}"), "/grid/Cells", "Did you mean 'cells'?"},
        {SOD("'grid': {'x': [0,1,100]}"), "/grid/x", "cells goes in grid.cells"},
        {SOD("'grid': {'x': [0, 0.5, 1]}"), "/grid/x", "equal size"},
        {SOD("'grid': {'cells': '1,000'}"), "/grid/cells", "write 1000"},
        {SOD("'equation': {'nu': 1}"), "/equation/nu", "equation.diffusion"},
        {SOD("'equation': {'source': {'mx': 'u_xx'}}"), "/equation/source/mx", "diffusion"},
        {SOD("'initial': {'rho': 'init.csv'}"), "/initial/rho", "an array under 'initial'"},
        {SOD("'initial': 'init.csv'"), "/initial", "'data': {'start': {'csv': TEXT}}"},
        {SOD("'viscosity': 1"), "/viscosity", "Euler takes equation.viscosity"},
        {SOD("'equation': 'navier-stokes'"), "/equation/type", "'viscosity': 0.01"},
        {SOD("'equation': {'prandtl': 1}"), "/equation/prandtl", "without 'viscosity'"},
        {SOD("'equation': {'tracers': ['p']}"), "/equation/tracers/0", "a field of the equation"},
        {SOD("'equation': {'tracers': [1]}"), "/equation/tracers/0", "a name in quotes"},
        {SOD("'boundary': 'lid'"), "/boundary", "{'type': 'no_slip'}"},
        {SOD("'grid': {'z': [0, 1]}"), "/grid/y", "missing"},
        {SOD("'boundary': 'inflow'"), "/boundary", "needs a state"},
        {SOD("'boundary': {'left': 'periodic'}"), "/boundary/right", "both periodic"},
        {SOD("'boundary': {'top': 'wall'}"), "/boundary/top", "Unknown key"},
        {SOD("'boundary': {'left': {'type': 'inflow', 'state': {'rho': 1, 'u': 1}}}"),
         "/boundary/left/state/p", "missing"},
        {SOD("'time': {'end': 0}"), "/time/end", "above 0"},
        {SOD("'time': {'end': '0,16'}"), "/time/end", "decimal"},
        {SOD("'time': {'end': '1/0'}"), "/time/end", "1/0"},
        {SOD("'time': {'cfl': 0.9}"), "/time/cfl", "0.9 is above 1/2"},
        {SOD("'time': {'lambda': 0.5}"), "/time/lambda", "Courant"},
        {SOD("'time': {'cfl': 0.3, 'lambda': 0.1}"), "/time/lambda", "only one"},
        {SOD("'scheme': {'epsilon': 1e-6}"), "/scheme/epsilon", "no effect"},
        {SOD("'scheme': {'weights': 'paper', 'indicators': 'p'}"), "/scheme/indicators", "'rho'"},
        {SOD("'output': {'frames': 0}"), "/output/frames", "1 or more"},
        {SOD("'output': {'times': [0.1, 0.05]}"), "/output/times/1", "rising"},
        {SOD("'output': {'times': [0.2]}"), "/output/times/0", "outside the run"},
        {SOD("'output': {'probes': [[2]]}"), "/output/probes/0/0", "outside the grid"},
        {SOD("'output': {'probes': [[0,5]]}"), "/output/probes/0", "a point [x]"},
        {SOD("'exact': 'rieman'"), "/exact", "Did you mean 'riemann'?"},
        {SOD("'exact': 'characteristics'"), "/exact", "one variable"},
        {SOD("'resources': {'ranks': 2}"), "/resources/ranks", "1D"},
        {"{'preset': 'vortex', 'resources': {'ranks': 50}}", "/resources/ranks", "200 rows"},
        {CUSTOM("'flux_x': ['u']"), "/equation/flux_x", "a list of 2"},
        {CUSTOM("'flux_x': {'p': 'u'}"), "/equation/flux_x/u", "missing"},
        {CUSTOM("'flux_x': ['u', '2p']"), "/equation/flux_x/1", "2*p"},
        {CUSTOM("'flux_x': ['u', 'p'], 'flux_y': [0, 0]"), "/equation/flux_y", "2D grid"},
        {CUSTOM("'flux_x': ['u', 'p'], 'define': {'u': 1}"), "/equation/define/u", "already"},
        {CUSTOM("'flux_x': ['u', 'a'], 'define': {'a': 'a + 1'}"), "/equation/define/a", "a"},
        {CUSTOM("'flux_x': ['u', 'p'], 'odd': {'x': ['w']}"), "/equation/odd/x/0", "'u'"},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_fault(cases[i][0], cases[i][1], cases[i][2]);
}

static void all_faults_come_at_once(void **state) {
    (void)state;
    fault_list faults = {0};
    assert_null(try_spec("{'nme': 1, 'equation': {'type': 'euler', 'gamma': 0}, 'grid': {'x': [0],"
                         "'cells': -1}, 'initial': {'rho': '1 + * 2', 'u': 'sn(x)'}, 'boundary': 7,"
                         "'output': {'frames': 0.5}}",
                         NULL, &faults));
    const char *const pointers[] = {"/nme",       "/grid/x",       "/grid/cells", "/equation/gamma",
                                    "/initial/p", "/initial/rho",  "/initial/u",  "/boundary",
                                    "/time",      "/output/frames"};
    assert_int_equal(faults.count, COUNT(pointers));
    for (size_t i = 0; i < COUNT(pointers); i++)
        assert_string_equal(faults.items[i].pointer, pointers[i]);
    assert_int_equal(faults.items[5].column, 5);
    fault_list_free(&faults);

    assert_null(try_spec(SOD("'time': {'end': -1}, 'initial': {'rho': -1}"), NULL, &faults));
    assert_int_equal(faults.count, 2);
    assert_contains(faults.items[1].pointer, "/initial");
    fault_list_free(&faults);
}

static void doubtful_settings_earn_a_warning(void **state) {
    (void)state;
    assert_warning(SOD("'time': {'cfl': 0.4}"), NULL);
    assert_warning(SOD("'time': {'cfl': 0.45}"), "Courant");
    assert_warning(SOD("'output': {'frames': 5000}, 'scheme': 'staggered'"), "frames are closer");
    assert_warning(SOD("'parameters': {'gamma': 2}, 'initial': {'p': 'gamma'}"), "equation.gamma");
    assert_warning("{'preset': 'traffic', 'parameters': {'vmx': 2}}", "Did you mean \"vmax\"?");
    assert_warning("{'preset': 'acoustics', 'equation': {'odd': null}}", "odd");
}

static void check_frames(const char *text, const double *expected, int count) {
    spec *parsed = good_spec(text), *again = spec_load(parsed->resolved, parsed->resolved_size, 0);
    assert_int_equal(parsed->frame_count, count);
    assert_int_equal(again->frame_count, count);
    assert_memory_equal(parsed->frame_times, expected, (size_t)count * sizeof *expected);
    assert_memory_equal(again->frame_times, expected, (size_t)count * sizeof *expected);
    spec_destroy(parsed);
    spec_destroy(again);
}

static void frames_run_from_zero_to_the_very_end(void **state) {
    (void)state;
#define UNTIL_ONE(output) SOD("'time': {'end': 1}, 'output': {" output "}")
    check_frames(UNTIL_ONE("'frames': 5"), (double[]){0, 0.2, 0.4, 0.6, 0.8, 1}, 6);
    check_frames(UNTIL_ONE("'times': []"), (double[]){0, 1}, 2);
    check_frames(UNTIL_ONE("'times': [0, 0.5, 1]"), (double[]){0, 0.5, 1}, 3);
    check_frames(UNTIL_ONE("'times': [0.5, 0.9999999999999999]"), (double[]){0, 0.5, 1}, 3);
    check_frames(UNTIL_ONE("'times': [0.5, 1.0000000000000002]"), (double[]){0, 0.5, 1}, 3);
    check_frames(UNTIL_ONE("'times': [0.5, 0.5000000000000001]"),
                 (double[]){0, 0.5, 0.5000000000000001, 1}, 4);
}

static void arrays_are_shaped_as_in_results(void **state) {
    (void)state;
    spec *parsed = good_spec(BURGERS(PLANE, "[[1, 2, 3], [4, '5', 6]]"));
    const double expected[] = {1, 2, 3, 4, 5, 6};
    assert_memory_equal(parsed->problem.initial.values[0].averages, expected, sizeof expected);
    spec_destroy(parsed);
    assert_fault(BURGERS(PLANE, "[[1, 2], [3, 4], [5, 6]]"), "/initial/u", "2 rows, but got 3");
    assert_fault(BURGERS(PLANE, "[[1, 2, 3], [4]]"), "/initial/u/1", "3 numbers, but got 1");
    assert_fault(BURGERS(LINE, "[1, 2, null, 4]"), "/initial/u/2", "but got null");
}

static void a_whole_result_is_taken_if_it_agrees_with_itself(void **state) {
    (void)state;
    assert_resolves(EULER(AT_REST ", 'u': [0, 0, 0, 0], 'p': [1, 1, 2, 2]"), "/initial",
                    "{'rho':[1,1,2,2],'mx':[0,0,0,0],'E':[2.5,2.5,5,5]}");
    assert_fault(EULER(AT_REST ", 'u': [0, 0, 0, 0], 'p': [1, 1, 3, 2]"), "/initial/p", "cell 2");
}

static char *stored_spec(void *context, const char *job_id) {
    return strcmp(job_id, "J1") == 0 ? strdup(((const spec *)context)->resolved) : NULL;
}

static void bulk_arrays_are_linked_and_links_are_followed(void **state) {
    (void)state;
    text_buffer text = {0};
    text_add(&text, SOD("'grid': {'cells': 100}, 'initial': {'u': [0"));
    text_truncate(&text, text.length - 1);
    for (int i = 1; i < 100; i++)
        text_printf(&text, ",0.%d", i);
    text_add(&text, "]}}");
    spec *parsed = good_spec(text.data);
    char *brief = spec_brief(parsed, "J1"), *orphan = spec_brief(parsed, "J2");
    assert_contains(brief, "\"u\":{\"href\":\"/v1/jobs/J1/spec\"}");
    assert_fault(brief, "/initial/u", "Get the whole spec");

    spec_options options = {.stored_spec = stored_spec, .context = parsed};
    fault_list faults = {0};
    spec *again = try_spec(brief, &options, &faults);
    assert_string_equal(again->resolved, parsed->resolved);
    assert_null(try_spec(orphan, &options, &faults));
    assert_contains(faults.items[0].detail, "deleted");
    fault_list_free(&faults);
    spec_destroy(again);
    spec_destroy(parsed);
    free(brief);
    free(orphan);
    text_free(&text);
}

static void limits_name_their_flags(void **state) {
    (void)state;
    const spec_options options = {
        .limits = {
            .expression_length = 40, .expression_depth = 4, .cells = 400, .frames = 2, .ranks = 1}};
    static const char *const cases[][2] = {
        {SOD("'output': {'frames': 2}, 'initial': {'u': '((0))'}"), NULL},
        {SOD("'grid': {'cells': 401}"), "--max-cells"},
        {SOD("'grid': {'y': [0, 1], 'cells': 2000000000}"), "--max-cells"},
        {SOD("'output': {'frames': 3}"), "--max-frames"},
        {SOD("'output': {'times': [0.01, 0.02]}"), "--max-frames"},
        {SOD("'resources': {'ranks': 2}"), "--max-ranks"},
        {SOD("'initial': {'u': '((((((0))))))'}"), "--max-expression-depth"},
        {SOD("'time': {'end': '1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1'}"),
         "--max-expression-length"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        fault_list faults = {0};
        spec_destroy(try_spec(cases[i][0], &options, &faults));
        assert_int_equal(faults.kind, cases[i][1] ? FAULT_LIMIT : FAULT_NONE);
        if (cases[i][1]) {
            assert_string_equal(faults.limit, cases[i][1]);
            assert_contains(faults.items[0].detail, cases[i][1]);
        }
        fault_list_free(&faults);
    }
}

static int allocations_left;

static void *failing_malloc(size_t size) { return allocations_left-- == 0 ? NULL : malloc(size); }

/* Each of cJSON's allocations fails in turn. Under a sanitizer this also finds leaks. */
static void running_out_of_memory_never_changes_the_spec(void **state) {
    (void)state;
    const char *text = "{'preset': 'acoustics', 'scheme': 'paper', 'boundary': {'left': 'wall'}}";
    spec *expected = good_spec(text);
    cJSON_InitHooks(&(cJSON_Hooks){.malloc_fn = failing_malloc, .free_fn = free});
    for (int failing = 0; failing == 0 || allocations_left < 0; failing++) {
        allocations_left = failing;
        fault_list faults = {0};
        spec *parsed = try_spec(text, NULL, &faults);
        if (parsed)
            assert_string_equal(parsed->resolved, expected->resolved);
        else
            assert_int_equal(fault_list_status(&faults), 503);
        spec_destroy(parsed);
        fault_list_free(&faults);
    }
    cJSON_InitHooks(NULL);
    spec_destroy(expected);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_are_filled_in),
        cmocka_unit_test(values_are_taken_as_people_type_them),
        cmocka_unit_test(parameters_may_use_each_other),
        cmocka_unit_test(each_fault_has_its_place_and_remedy),
        cmocka_unit_test(all_faults_come_at_once),
        cmocka_unit_test(doubtful_settings_earn_a_warning),
        cmocka_unit_test(frames_run_from_zero_to_the_very_end),
        cmocka_unit_test(arrays_are_shaped_as_in_results),
        cmocka_unit_test(a_whole_result_is_taken_if_it_agrees_with_itself),
        cmocka_unit_test(bulk_arrays_are_linked_and_links_are_followed),
        cmocka_unit_test(limits_name_their_flags),
        cmocka_unit_test(running_out_of_memory_never_changes_the_spec),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
