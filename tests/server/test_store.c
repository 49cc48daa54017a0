#include "api/embedded.h"
#include "job_support.h"
#include "server/store/studies.h"
#include "server/support/clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern const embedded_file migration_files[];

static const char *const small = "{'preset': 'sod', 'grid': {'cells': [20]}}";

static store *open_store(const char *folder) {
    failure why;
    store *jobs = store_open(folder, &why);
    if (!jobs)
        fail_msg("%s", why.message);
    return jobs;
}

static void run_sql(const char *folder, const char *sql) {
    file_path path = path_join(folder, "cweno.db");
    db connection;
    assert_true(db_open(&connection, path.text, true, NULL));
    db_script(&connection, sql);
    assert_true(db_finish(&connection, NULL));
    db_close(&connection);
}

static void migrations_are_numbered_without_a_gap(void **state) {
    (void)state;
    for (int i = 0; migration_files[i].name; i++)
        assert_int_equal(strtol(migration_files[i].name, NULL, 10), i + 1);
}

static void an_older_store_is_brought_up_to_date(void **state) {
    run_sql(*state, migration_files[0].data);
    run_sql(*state, "PRAGMA user_version = 1; PRAGMA application_id = 0x43574e4f;"
                    "INSERT INTO jobs (id, created_at, end_time, work, memory, spec_bytes, bytes)"
                    " VALUES ('00000000000000aa', 1, 1, 1, 1, 1, 5)");
    store *jobs = open_store(*state);
    db *reader = store_read(jobs);
    job_ticket ticket;
    assert_true(jobs_oldest_queued(reader, &ticket));
    assert_string_equal(ticket.id, "00000000000000aa");
    assert_int_equal(jobs_totals(reader).bytes, 4); /* the spec's byte is the database's now */
    assert_true(store_done(jobs, reader, NULL));
    store_close(jobs);
}

static void newer_foreign_and_busy_stores_are_refused(void **state) {
    failure why;
    store *jobs = open_store(*state);
    assert_null(store_open(*state, &why));
    assert_contains(why.message, "in use by another");
    store_close(jobs);
    run_sql(*state, "PRAGMA user_version = 999");
    assert_null(store_open(*state, &why));
    assert_contains(why.message, "newer than this program");
    run_sql(*state, "PRAGMA user_version = 0; PRAGMA application_id = 0");
    assert_null(store_open(*state, &why));
    assert_contains(why.message, "not a cweno store");
}

typedef struct {
    store *jobs;
    spec *job_spec;
    char ids[3][JOB_ID_SIZE];
    bool refuse;
} batch;

/* Three jobs and a refused member. */
static void add_study(db *writer, void *context) {
    batch *work = context;
    int64_t study = studies_insert(writer, "s", NULL, "sweep", "", "{}");
    for (int i = 0; i < 3; i++) {
        job_draft draft;
        assert_true(job_draft_make(&draft, work->job_spec, NULL, NULL));
        jobs_insert(writer, &draft, NULL, study);
        memcpy(work->ids[i], draft.id, JOB_ID_SIZE);
        job_draft_free(&draft);
        studies_add_member(writer, study, i, work->ids[i], NULL, "1");
    }
    studies_add_member(writer, study, 3, NULL, "{\"status\":422}", "2");
    studies_complete(writer, study);

    db *reader = store_read(work->jobs);
    assert_int_equal(jobs_totals(reader).jobs[JOB_QUEUED], 0);
    assert_true(store_done(work->jobs, reader, NULL));
    if (work->refuse)
        failure_set(&writer->why, FAILURE_LIMIT, "No.");
}

static job_totals totals_of(store *jobs) {
    db *reader = store_read(jobs);
    job_totals totals = jobs_totals(reader);
    assert_true(store_done(jobs, reader, NULL));
    return totals;
}

static void a_transaction_is_unseen_until_it_ends_and_may_be_refused(void **state) {
    batch work = {.jobs = open_store(*state), .job_spec = spec_of(small), .refuse = true};
    failure why;
    assert_false(store_add(work.jobs, add_study, &work, &why));
    assert_int_equal(why.kind, FAILURE_LIMIT);
    assert_int_equal(totals_of(work.jobs).bytes, 0);
    work.refuse = false;
    assert_true(store_add(work.jobs, add_study, &work, &why));
    assert_int_equal(totals_of(work.jobs).bytes, 3 * jobs_disk_needed(work.job_spec));
    spec_destroy(work.job_spec);
    store_close(work.jobs);
}

static study_record expect_study(store *jobs, job_status status) {
    study_record study;
    db *reader = store_read(jobs);
    assert_true(studies_find(reader, "s", false, &study));
    assert_true(store_done(jobs, reader, NULL));
    assert_int_equal(study.status, status);
    assert_int_equal(study.finished_ms > 0, job_has_ended(status));
    study_record numbers = study;
    study_record_free(&study);
    return numbers;
}

static void delete_job(db *writer, void *id) { jobs_delete(writer, id); }
static void delete_study(db *writer, void *id) { studies_erase(writer, id); }

static void a_study_follows_its_jobs(void **state) {
    batch work = {.jobs = open_store(*state), .job_spec = spec_of(small)};
    store *jobs = work.jobs;
    assert_true(store_add(jobs, add_study, &work, NULL));
    expect_study(jobs, JOB_QUEUED);
    assert_int_equal(jobs_start(jobs, work.ids[0], NULL), 1);
    run_report won = {.status = JOB_SUCCEEDED}, lost = {.status = JOB_FAILED};
    assert_int_equal(jobs_record(jobs, work.ids[0], &won, 0, -1, NULL), 1);
    assert_int_equal(jobs_record(jobs, work.ids[0], &lost, 0, -1, NULL), 0);
    assert_int_equal(jobs_record(jobs, work.ids[1], &lost, 0, -1, NULL), 1);
    expect_study(jobs, JOB_RUNNING);
    assert_true(store_write(jobs, STORE_LAZY, delete_job, work.ids[2], NULL));
    study_record study = expect_study(jobs, JOB_SUCCEEDED);
    assert_between(study.finished_ms, study.created_ms - 1, clock_wall_ms() + 1);
    assert_memory_equal(study.counts, ((int[]){0, 0, 1, 2, 1}), sizeof study.counts);

    assert_true(store_write(jobs, STORE_LAZY, delete_study, "s", NULL));
    job_totals totals = totals_of(jobs);
    assert_memory_equal(&totals, &(job_totals){0}, sizeof totals);
    spec_destroy(work.job_spec);
    store_close(jobs);
}

static void only_progress_clears_crashes(void **state) {
    batch work = {.jobs = open_store(*state), .job_spec = spec_of(small)};
    assert_true(store_add(work.jobs, add_study, &work, NULL));
    const int saved_steps[] = {0, 0, 4, 4, 2}, expected[] = {1, 2, 1, 2, 3};
    for (int i = 0; i < 5; i++) {
        int crashes;
        run_report report = {.status = JOB_RUNNING, .steps = 10 + i, .saved_steps = saved_steps[i]};
        assert_int_equal(jobs_record(work.jobs, work.ids[0], &report, -1, -1, NULL), 1);
        assert_int_equal(jobs_count_crash(work.jobs, work.ids[0], &crashes, NULL), 1);
        assert_int_equal(crashes, expected[i]);
    }
    spec_destroy(work.job_spec);
    store_close(work.jobs);
}

/* Counted by SQLite, so it does not depend on the machine. */
static int steps_to_read(store *jobs) {
    db *reader = store_read(jobs);
    job_row row;
    job_ticket ticket;
    id_list list = {0};
    char id[JOB_ID_SIZE];
    jobs_find(reader, "7", true, &row);
    for (int status = JOB_ANY; status < JOB_STATUSES; status++)
        jobs_next(reader, jobs_page(reader, (job_status)status, true, INT64_MAX), &row);
    jobs_by_key(reader, "key", id);
    jobs_disk_used(reader);
    jobs_oldest_queued(reader, &ticket);
    jobs_smallest_queued(reader, 2, &ticket);
    jobs_crashed_queued(reader, 2, &ticket);
    jobs_running(reader, &list);
    jobs_untidy(reader, &list);
    jobs_ended_before(reader, 0, &list);
    int steps = 0;
    for (int i = 0; i < reader->cached; i++)
        steps += sqlite3_stmt_status(reader->cache[i].statement, SQLITE_STMTSTATUS_VM_STEP, true);
    assert_true(store_done(jobs, reader, NULL));
    free(list.ids);
    return steps;
}

static void add_rows(db *writer, void *count) {
    db_run(writer,
           "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?)"
           " INSERT INTO jobs (id, status, created_at, finished_at, end_time, work, memory,"
           " bytes) SELECT ?1 || '-' || i, i % 2 * 2, 1, 1, 1, 1, 1, 1 FROM n",
           "i", *(int *)count);
    db_script(writer, "INSERT OR IGNORE INTO specs SELECT seq, '', '{}', x'', NULL, '' FROM jobs");
}

static void no_query_grows_with_the_store(void **state) {
    store *jobs = open_store(*state);
    assert_true(store_add(jobs, add_rows, &(int){10}, NULL));
    int few = steps_to_read(jobs);
    assert_true(store_add(jobs, add_rows, &(int){2000}, NULL));
    assert_between(steps_to_read(jobs), 50, few + 20);
    store_close(jobs);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(migrations_are_numbered_without_a_gap),
        scratch_test(an_older_store_is_brought_up_to_date),
        scratch_test(newer_foreign_and_busy_stores_are_refused),
        scratch_test(a_transaction_is_unseen_until_it_ends_and_may_be_refused),
        scratch_test(a_study_follows_its_jobs),
        scratch_test(only_progress_clears_crashes),
        scratch_test(no_query_grows_with_the_store),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
