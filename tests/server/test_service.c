#include "job_support.h"
#include "server/service/service.h"

#include <pthread.h>
#include <stdlib.h>

static service *open_service(const char *folder) {
    service_settings settings = service_default_settings();
    settings.data_folder = folder;
    settings.execution.workers = 3;
    settings.execution.slice_seconds = settings.execution.checkpoint_seconds = 0.001;
    failure why;
    service *jobs = service_open(&settings, &why);
    if (!jobs)
        fail_msg("%s", why.message);
    return jobs;
}

static job_status wait_for_end(service *jobs, const char *id) {
    job_state state = {.version = UINT64_MAX};
    while (service_wait(jobs, id, state.version, 60, &state, NULL))
        if (job_has_ended(state.status))
            return state.status;
    return JOB_ANY;
}

static bool last_frame_opens(service *jobs, const char *id) {
    service_result *result = service_result_open(jobs, id, NULL);
    if (!result)
        return false;
    const encode_source *source = service_result_source(result);
    encode_frame frame;
    encode_error error;
    int rows;
    bool opens = source->open_frame(source->context, source->planned_frames - 1, &frame, &error);
    if (opens)
        source->close_frame(source->context, &frame);
    opens = opens && service_result_history(result, &rows, NULL);
    service_result_close(result);
    return opens;
}

enum { CLIENTS = 4, ROUNDS = 12 };

typedef struct {
    service *jobs;
    const spec *small, *endless;
    int faults;
    service_receipt keyed;
} client;

static void *use_service(void *context) {
    client *self = context;
    service *jobs = self->jobs;
    self->faults += !service_submit(jobs, self->small, "one key", &self->keyed, NULL);
    for (int round = 0; round < ROUNDS; round++) {
        service_receipt kept, dropped;
        text_buffer page = {0};
        self->faults +=
            !service_submit(jobs, self->endless, NULL, &dropped, NULL) ||
            !service_submit(jobs, self->small, NULL, &kept, NULL) ||
            !service_list(jobs, &(service_page){.status = JOB_ANY, .limit = 5}, &page, NULL) ||
            !(round % 2 ? service_cancel : service_delete)(jobs, dropped.id, NULL) ||
            wait_for_end(jobs, kept.id) != JOB_SUCCEEDED || !last_frame_opens(jobs, kept.id);
        text_free(&page);
    }
    self->faults += wait_for_end(jobs, self->keyed.id) != JOB_SUCCEEDED;
    return NULL;
}

static bool count_entry(void *count, const char *name) {
    (void)name;
    return ++*(int *)count;
}

static void many_clients_at_once_leave_the_books_straight(void **state) {
    service *jobs = open_service(*state);
    spec *small = spec_of("{'preset': 'sod', 'grid': {'cells': [20]}}");
    spec *endless = spec_of("{'preset': 'vortex', 'grid': {'cells': 16}, 'time': {'end': 1e6}}");
    client clients[CLIENTS];
    pthread_t threads[CLIENTS];
    for (int i = 0; i < CLIENTS; i++) {
        clients[i] = (client){.jobs = jobs, .small = small, .endless = endless};
        assert_int_equal(pthread_create(&threads[i], NULL, use_service, &clients[i]), 0);
    }
    int first_uses = 0;
    for (int i = 0; i < CLIENTS; i++) {
        pthread_join(threads[i], NULL);
        assert_int_equal(clients[i].faults, 0);
        assert_string_equal(clients[i].keyed.id, clients[0].keyed.id);
        first_uses += !clients[i].keyed.repeated;
    }
    assert_int_equal(first_uses, 1);
    service_close(jobs);

    int folders = 0;
    file_path frames = path_join(*state, "frames");
    assert_int_equal(folder_visit(frames.text, count_entry, &folders), 0);
    assert_between(folders, CLIENTS * ROUNDS + 1, CLIENTS * ROUNDS * 1.5 + 1);
    jobs = open_service(*state);
    service_counters counters;
    service_count(jobs, &counters);
    const int64_t expected[] = {0, 0, CLIENTS * ROUNDS + 1, 0, CLIENTS * ROUNDS / 2};
    assert_memory_equal(counters.jobs, expected, sizeof expected);
    service_close(jobs);
    spec_destroy(small);
    spec_destroy(endless);
}

static bool refused_member(void *context, int index, study_member_plan *member, failure *why) {
    (void)context;
    (void)index;
    (void)why;
    *member = (study_member_plan){.problem = "{}", .values = "1"};
    return true;
}

static void a_study_with_no_job_has_failed_and_a_stopping_service_refuses(void **state) {
    service *jobs = open_service(*state);
    study_plan plan = {
        .kind = "sweep", .name = "", .request = "{}", .member_count = 2, .member = refused_member};
    service_receipt first, again;
    job_status status;
    failure why;
    assert_true(service_study_store(jobs, &plan, "k", &first, NULL));
    assert_true(service_study_wait(jobs, first.id, 60, &status, NULL));
    assert_int_equal(status, JOB_FAILED);

    service_stop(jobs);
    assert_true(service_study_store(jobs, &plan, "k", &again, NULL));
    assert_string_equal(again.id, first.id);
    assert_false(service_study_store(jobs, &plan, NULL, &again, &why));
    assert_int_equal(why.kind, FAILURE_STOPPING);
    plan.request = "[]";
    assert_false(service_study_store(jobs, &plan, "k", &again, &why));
    assert_int_equal(why.kind, FAILURE_KEY_REUSED);
    service_close(jobs);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(many_clients_at_once_leave_the_books_straight),
        scratch_test(a_study_with_no_job_has_failed_and_a_stopping_service_refuses),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
