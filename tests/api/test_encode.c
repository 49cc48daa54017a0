/* Options, formats and the stream, on frames held in memory. Independent readers check each
 * format's content in tests/e2e/test_formats.py. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "api/encode/encode.h"
#include "api/json/reader.h"
#include "api/json/tree.h"
#include "check.h"

typedef struct {
    cweno_problem problem;
    encode_source source;
    double *state;
    int open_frames;
    int damaged_frame;
    int polls_left; /* until it is interrupted; negative for never */
} fixture;

static const double times[] = {0, 0.5, 1};
static const cweno_definition definitions[] = {{"inverse", "1/q"}};
static const cweno_field_value initial[] = {{"q", "0", NULL}}, exact[] = {{"q", "x + t", NULL}};

static bool open_frame(void *context, int index, encode_frame *frame, encode_error *error) {
    fixture *job = context;
    if (index == job->damaged_frame)
        return encode_fail(error, ENCODE_FAILED, "frame %d is damaged", index);
    job->open_frames++;
    frame->state = job->state;
    return true;
}

static void close_frame(void *context, encode_frame *frame) {
    (void)frame;
    ((fixture *)context)->open_frames--;
}

static bool interrupted(void *context) {
    fixture *job = context;
    return job->polls_left >= 0 && job->polls_left-- == 0;
}

static bool refuse_scratch(void *context, double bytes, encode_error *error) {
    (void)context;
    return encode_fail(error, ENCODE_NO_SPACE, "%.0f bytes", bytes);
}

/* q counts the cells, row after row. No rows means 1D. */
static fixture *create_job(int columns, int rows) {
    fixture *job = calloc(1, sizeof *job);
    assert_non_null(job);
    job->problem = (cweno_problem){
        .equation = {.variable_count = 1,
                     .variables = {"q"},
                     .definitions = definitions,
                     .definition_count = 1,
                     .flux = {{"q"}, {rows ? "q" : NULL}}},
        .grid = {rows ? 2 : 1, {columns, rows ? rows : 1}, {0, 0}, {columns, rows}},
        .initial = {initial, 1},
        .time = {.end = 1},
    };
    int cells = columns * (rows ? rows : 1);
    job->state = malloc((size_t)cells * sizeof(double));
    assert_non_null(job->state);
    for (int k = 0; k < cells; k++)
        job->state[k] = k;
    job->source = (encode_source){.problem = &job->problem,
                                  .name = "A \"test\"/../\r\n\xc3\xa9 2",
                                  .frame_count = 3,
                                  .times = times,
                                  .planned_frames = 3,
                                  .ended = true,
                                  .open_frame = open_frame,
                                  .close_frame = close_frame,
                                  .interrupted = interrupted,
                                  .context = job,
                                  .scratch_folder = "."};
    job->damaged_frame = job->polls_left = -1;
    return job;
}

static void destroy_job(fixture *job) {
    assert_int_equal(job->open_frames, 0);
    free(job->state);
    free(job);
}

static encoder *try_open(fixture *job, encode_format_id id, encode_request request,
                         encode_error *error) {
    request.format = encode_format_get(id);
    encode_selection selection;
    return encode_select(&job->source, &request, &selection, error)
               ? encoder_open(&job->source, &selection, error)
               : NULL;
}

static encoder *open_stream(fixture *job, encode_format_id id, encode_request request) {
    encode_error error;
    encoder *stream = try_open(job, id, request, &error);
    if (!stream)
        fail_msg("%s", error.message);
    return stream;
}

static void assert_refused(fixture *job, encode_format_id id, encode_request request,
                           encode_status status, const char *message) {
    encode_error error;
    assert_null(try_open(job, id, request, &error));
    assert_int_equal(error.status, status);
    assert_contains(error.message, message);
}

static text_buffer drain(encoder *stream, size_t chunk) {
    text_buffer all = {0};
    encode_error error;
    ptrdiff_t got;
    while ((got = encoder_read(stream, text_reserve(&all, chunk), chunk, &error)) > 0)
        text_commit(&all, (size_t)got);
    all.failed |= got < 0;
    return all;
}

static text_buffer download(fixture *job, encode_format_id id, encode_request request) {
    encoder *stream = open_stream(job, id, request);
    text_buffer all = drain(stream, 4096);
    encoder_close(stream);
    assert_false(all.failed);
    return all;
}

static void assert_download(fixture *job, encode_format_id id, encode_request request,
                            const char *expected) {
    text_buffer all = download(job, id, request);
    assert_string_equal(text_string(&all), expected);
    text_free(&all);
}

static void formats_are_chosen_by_ending(void **state) {
    (void)state;
    encode_error error;
    for (int id = 0; id < ENCODE_FORMATS; id++) {
        const encode_format *format = encode_format_get(id);
        assert_int_equal(format->id, id);
        assert_ptr_equal(encode_format_by_ending(format->ending, false, &error), format);
        assert_ptr_equal(encode_format_by_accept(format->media_type, false, &error), format);
    }
    assert_int_equal(encode_format_by_ending("PNG", false, &error)->id, ENCODE_PNG);
    assert_null(encode_format_by_ending("xls", false, &error));
    assert_contains(error.message, "\".xls\"");
    assert_contains(error.message, ".json, .npy, .csv, .nc, .vti, .png");
    assert_null(encode_format_by_ending("npy", true, &error));
    assert_contains(error.message, "are .json, .csv");
}

static void accept_is_negotiated(void **state) {
    (void)state;
    static const struct {
        const char *accept;
        encode_format_id id;
    } cases[] = {
        {NULL, ENCODE_JSON},
        {" ", ENCODE_JSON},
        {"*/*", ENCODE_JSON},
        {"image/*", ENCODE_PNG},
        {"*/*, Text/CSV", ENCODE_CSV},
        {"application/octet-stream", ENCODE_NPY},
        {"text/csv;q=0.2, image/png; charset=x; q=0.5", ENCODE_PNG},
        {"application/json;q=0, */*", ENCODE_NPY},
        {"text/html,application/xml;q=0.9,image/webp,*/*;q=0.8", ENCODE_JSON},
        {",;,;q=,text/csv;", ENCODE_CSV},
    };
    encode_error error;
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++)
        assert_ptr_equal(encode_format_by_accept(cases[k].accept, false, &error),
                         encode_format_get(cases[k].id));
    assert_null(encode_format_by_accept("image/png", true, &error));
    assert_contains(error.message, "application/json, text/csv");
}

static void bad_options_quote_the_value_and_list_the_right_ones(void **state) {
    (void)state;
    static const struct {
        encode_request request;
        const char *message;
    } cases[] = {
        {{.frame = "3"}, "frame is \"3\"; it must be an index from 0 to 2"},
        {{.frame = "-1"}, "frame is \"-1\""},
        {{.frame = "1.5"}, "frame is \"1.5\""},
        {{.frame = ""}, "frame is \"\""},
        {{.frame = "4294967296"}, "frame is \"4294967296\""},
        {{.stride = "0"}, "stride is \"0\""},
        {{.stride = "2x"}, "stride is \"2x\""},
        {{.fields = "q,rho"}, "\"rho\"; the fields of this job are q, inverse"},
        {{.fields = "q,"}, "fields names \"\""},
        {{.fields = "q,q"}, "\"q\" twice"},
        {{.values = "weights"}, "it must be averages, points, exact or exact_points"},
        {{.values = "exact"}, "has no exact solution"},
        {{ENCODE_WEIGHTS, .fields = "q"}, "the weights of this job are left, center, right"},
        {{ENCODE_WEIGHTS, .values = "exact"}, "values is \"exact\""},
    };
    fixture *job = create_job(4, 0);
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++)
        assert_refused(job, ENCODE_JSON, cases[k].request, ENCODE_BAD_OPTION, cases[k].message);
    destroy_job(job);
}

static void an_unfinished_run_never_passes_for_a_finished_one(void **state) {
    (void)state;
    fixture *job = create_job(4, 0);
    job->source.frame_count = 2;
    job->source.ended = false;
    assert_refused(job, ENCODE_JSON, (encode_request){0}, ENCODE_NOT_READY, "frame=1");
    assert_refused(job, ENCODE_NETCDF, (encode_request){0}, ENCODE_NOT_READY, "not yet reached");
    assert_refused(job, ENCODE_NPY, (encode_request){.frame = "2"}, ENCODE_NOT_READY, "frame 2");
    assert_refused(job, ENCODE_NPY, (encode_request){.stride = "x"}, ENCODE_BAD_OPTION, "stride");
    encoder *stream = open_stream(job, ENCODE_NPY, (encode_request){.frame = "latest"});
    assert_string_equal(encoder_file_name(stream)->ascii, "a-test-e-2-result-1.npy");
    assert_string_equal(encoder_file_name(stream)->unicode, "a-test-\u00e9-2-result-1.npy");
    encoder_close(stream);

    job->source.ended = true;
    assert_refused(job, ENCODE_CSV, (encode_request){0}, ENCODE_NOT_READY, "ended before frame 2");
    encoder_close(open_stream(job, ENCODE_NETCDF, (encode_request){0}));
    job->source.frame_count = 0;
    assert_refused(job, ENCODE_NETCDF, (encode_request){0}, ENCODE_NOT_READY, "first frame");
    destroy_job(job);
}

static void text_formats_have_their_layout(void **state) {
    (void)state;
    fixture *job = create_job(5, 4);
    assert_download(job, ENCODE_JSON, (encode_request){.stride = "2", .fields = "q", .frame = "1"},
                    "{\"frame\":1,\"time\":0.5,\"shape\":[2,3],\"x\":[0.5,2.5,4.5],\"y\":[0.5,2.5],"
                    "\"fields\":{\"q\":[[0,2,4],[10,12,14]]}}\n");
    assert_download(job, ENCODE_CSV, (encode_request){.stride = "4", .fields = " inverse , q"},
                    "x,y,inverse,q\n0.5,0.5,inf,0\n4.5,0.5,0.25,4\n");
    assert_download(job, ENCODE_JSON, (encode_request){.stride = "99999999999"},
                    "{\"frame\":2,\"time\":1,\"shape\":[1,1],\"x\":[0.5],\"y\":[0.5],"
                    "\"fields\":{\"q\":[[0]],\"inverse\":[[null]]}}\n");
    destroy_job(job);
}

static void exact_values_cover_only_the_known_fields(void **state) {
    (void)state;
    fixture *job = create_job(4, 0);
    static const cweno_field_value derived[] = {{"inverse", "x + t", NULL}};
    job->problem.exact = (cweno_exact){CWENO_EXACT_EXPRESSIONS, {derived, 1}};
    assert_download(job, ENCODE_CSV, (encode_request){.values = "exact_points", .stride = "2"},
                    "x,inverse\n0.5,1.5\n2.5,3.5\n");
    assert_refused(job, ENCODE_CSV, (encode_request){.values = "exact", .fields = "q"},
                   ENCODE_BAD_OPTION, "does not cover \"q\"; it covers inverse");
    destroy_job(job);
}

static void rows_longer_than_a_piece_stay_whole(void **state) {
    (void)state;
    enum { COLUMNS = 4097, ROWS = 4 };
    fixture *job = create_job(COLUMNS, ROWS);
    text_buffer all = download(job, ENCODE_JSON, (encode_request){0});
    cJSON *tree = json_read(all.data, all.length, NULL, NULL), *row, *item;
    assert_int_equal(cJSON_GetArraySize(json_member(tree, "x")), COLUMNS);
    int cell = 0;
    cJSON_ArrayForEach (row, json_pointer_get(tree, "/fields/q")) {
        assert_int_equal(cJSON_GetArraySize(row), COLUMNS);
        cJSON_ArrayForEach (item, row)
            assert_near(item->valuedouble, cell++, 0);
    }
    assert_int_equal(cell, COLUMNS * ROWS);
    cJSON_Delete(tree);
    text_free(&all);
    destroy_job(job);
}

static void bytes_and_sizes_do_not_depend_on_how_they_are_read(void **state) {
    (void)state;
    static const int shapes[][2] = {{4, 0}, {5, 0}, {2049, 0}, {6, 5}};
    for (size_t k = 0; k < sizeof shapes / sizeof *shapes; k++) {
        fixture *job = create_job(shapes[k][0], shapes[k][1]);
        job->problem.exact = (cweno_exact){CWENO_EXACT_EXPRESSIONS, {exact, 1}};
        for (int id = 0; id < ENCODE_FORMATS; id++) {
            text_buffer whole = download(job, id, (encode_request){0});
            encoder *stream = open_stream(job, id, (encode_request){0});
            text_buffer trickled = drain(stream, 7);
            assert_int_equal(trickled.length, whole.length);
            assert_memory_equal(trickled.data, whole.data, whole.length);
            assert_int_equal(encoder_size(stream),
                             encode_format_get(id)->tables ? -1 : (int64_t)whole.length);
            assert_string_equal(encoder_field_names(stream), "q,inverse");
            encoder_close(stream);
            text_free(&whole);
            text_free(&trickled);
        }
        destroy_job(job);
    }
}

static void npy_resumes_from_any_byte(void **state) {
    (void)state;
    fixture *job = create_job(2050, 4);
    text_buffer whole = download(job, ENCODE_NPY, (encode_request){0});
    encoder *stream = open_stream(job, ENCODE_NPY, (encode_request){0});
    int64_t size = encoder_size(stream), header = size - (int64_t)2 * 4 * 2050 * 8;
    assert_int_equal(header % 64, 0);
    const int64_t offsets[] = {
        size,           0,        1,     header - 1, header,        header + 16383,
        header + 16384, size / 2, 70001, size - 1,   header + 16400};
    encode_error error;
    for (size_t k = 0; k < sizeof offsets / sizeof *offsets; k++) {
        assert_true(encoder_seek(stream, offsets[k], &error));
        text_buffer rest = drain(stream, 1000);
        assert_int_equal(rest.length, size - offsets[k]);
        assert_memory_equal(text_string(&rest), whole.data + offsets[k], rest.length);
        text_free(&rest);
    }
    assert_false(encoder_seek(stream, size + 1, &error));
    encoder_close(stream);
    text_free(&whole);
    destroy_job(job);
}

static void failures_release_the_frame(void **state) {
    (void)state;
    fixture *job = create_job(8, 8);
    job->damaged_frame = 2;
    for (int id = 0; id < ENCODE_FORMATS; id++)
        assert_refused(job, id, (encode_request){0}, ENCODE_FAILED, "frame 2 is damaged");
    job->damaged_frame = -1;
    job->polls_left = 5;
    assert_refused(job, ENCODE_PNG, (encode_request){0}, ENCODE_INTERRUPTED, "interrupted");
    job->polls_left = 5;
    assert_refused(job, ENCODE_NETCDF, (encode_request){0}, ENCODE_INTERRUPTED, "interrupted");
    job->source.claim_scratch = refuse_scratch;
    assert_refused(job, ENCODE_NETCDF, (encode_request){0}, ENCODE_NO_SPACE, "3224 bytes");
    job->source.claim_scratch = NULL;
    job->source.scratch_folder = "no such folder";
    assert_refused(job, ENCODE_NETCDF, (encode_request){0}, ENCODE_FAILED, "No such file");
    destroy_job(job);
}

static int open_descriptors(void) {
    int count = 0;
    for (int descriptor = 0; descriptor < 64; descriptor++)
        count += fcntl(descriptor, F_GETFD) >= 0;
    return count;
}

static void netcdf_reports_a_disk_that_fills_up(void **state) {
    (void)state;
    fixture *job = create_job(200, 200);
    int descriptors = open_descriptors();
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
    assert_true(signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    /* In the header, among the frames, and just before the end. */
    static const rlim_t sizes[] = {100, 600000, 1920000};
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++) {
        encode_error error;
        assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){sizes[k], usual.rlim_max}), 0);
        encoder *stream = try_open(job, ENCODE_NETCDF, (encode_request){0}, &error);
        assert_int_equal(setrlimit(RLIMIT_FSIZE, &usual), 0);
        assert_null(stream);
        assert_int_equal(error.status, ENCODE_NO_SPACE);
        assert_int_equal(open_descriptors(), descriptors);
    }
    encoder_close(open_stream(job, ENCODE_NETCDF, (encode_request){0}));
    destroy_job(job);
}

/* A limit on files stops it once the library has accepted the header. Only row 0 is read. */
static void netcdf_defines_fields_above_four_gibibytes(void **state) {
    (void)state;
    fixture *job = create_job(24000, 8);
    job->problem.grid.cells[1] = 24000;
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
    assert_true(signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){1 << 22, usual.rlim_max}), 0);
    encode_error error;
    encoder *stream = try_open(job, ENCODE_NETCDF, (encode_request){0}, &error);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &usual), 0);
    assert_null(stream);
    assert_non_null(strstr(error.message, strerror(EFBIG)));
    destroy_job(job);
}

typedef struct {
    fixture *job;
    encode_format_id id;
    text_buffer bytes;
} errand;

static void *fetch(void *context) {
    errand *task = context;
    encode_error error;
    encoder *stream = try_open(task->job, task->id, (encode_request){0}, &error);
    if (stream)
        task->bytes = drain(stream, 4096);
    encoder_close(stream);
    return NULL;
}

static void libraries_serve_several_threads_at_once(void **state) {
    (void)state;
    enum { THREADS = 8 };
    errand tasks[THREADS];
    pthread_t threads[THREADS];
    for (int k = 0; k < THREADS; k++) {
        tasks[k] = (errand){create_job(40 + k, 300), k % 4 ? ENCODE_NETCDF : ENCODE_PNG, {0}};
        assert_int_equal(pthread_create(&threads[k], NULL, fetch, &tasks[k]), 0);
    }
    for (int k = 0; k < THREADS; k++)
        assert_int_equal(pthread_join(threads[k], NULL), 0);
    for (int k = 0; k < THREADS; k++) {
        text_buffer alone = download(tasks[k].job, tasks[k].id, (encode_request){0});
        assert_int_equal(tasks[k].bytes.length, alone.length);
        assert_memory_equal(tasks[k].bytes.data, alone.data, alone.length);
        text_free(&alone);
        text_free(&tasks[k].bytes);
        destroy_job(tasks[k].job);
    }
}

static void assert_history(fixture *job, encode_format_id id, const double *rows, int count,
                           const char *expected) {
    encode_error error;
    encoder *stream =
        encoder_open_history(&job->source, encode_format_get(id), rows, count, &error);
    assert_non_null(stream);
    text_buffer all = drain(stream, 5);
    assert_string_equal(text_string(&all), expected);
    text_free(&all);
    encoder_close(stream);
}

static void history_names_every_column(void **state) {
    (void)state;
    const double rows[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, NAN};
    fixture *job = create_job(4, 0);
    assert_history(job, ENCODE_JSON, NULL, 0,
                   "{\"time\":[],\"dt\":[],\"variables\":{\"q\":{\"total\":[],\"min\":[],"
                   "\"max\":[],\"total_variation\":[]}},\"probes\":[]}\n");
    job->problem.probe_count = 2;
    job->problem.probes[1][0] = 2.5;
    assert_history(job, ENCODE_JSON, rows, 2,
                   "{\"time\":[0,10],\"dt\":[1,11],\"variables\":{\"q\":{\"total\":[2,12],"
                   "\"min\":[3,13],\"max\":[4,14],\"total_variation\":[5,15]}},\"probes\":["
                   "{\"position\":[0],\"fields\":{\"q\":[6,16],\"inverse\":[7,17]}},"
                   "{\"position\":[2.5],\"fields\":{\"q\":[8,18],\"inverse\":[9,null]}}]}\n");
    assert_history(job, ENCODE_CSV, rows, 2,
                   "time,dt,q.total,q.min,q.max,q.total_variation,probes.0.q,probes.0.inverse,"
                   "probes.1.q,probes.1.inverse\n0,1,2,3,4,5,6,7,8,9\n"
                   "10,11,12,13,14,15,16,17,18,nan\n");
    destroy_job(job);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formats_are_chosen_by_ending),
        cmocka_unit_test(accept_is_negotiated),
        cmocka_unit_test(bad_options_quote_the_value_and_list_the_right_ones),
        cmocka_unit_test(an_unfinished_run_never_passes_for_a_finished_one),
        cmocka_unit_test(text_formats_have_their_layout),
        cmocka_unit_test(exact_values_cover_only_the_known_fields),
        cmocka_unit_test(rows_longer_than_a_piece_stay_whole),
        cmocka_unit_test(bytes_and_sizes_do_not_depend_on_how_they_are_read),
        cmocka_unit_test(npy_resumes_from_any_byte),
        cmocka_unit_test(failures_release_the_frame),
        cmocka_unit_test(netcdf_reports_a_disk_that_fills_up),
        cmocka_unit_test(netcdf_defines_fields_above_four_gibibytes),
        cmocka_unit_test(libraries_serve_several_threads_at_once),
        cmocka_unit_test(history_names_every_column),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
