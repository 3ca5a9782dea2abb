/* Calls that take their objects as const run at once, on a context with threads of its own, and give the results that
 * they give alone. CI also runs this under ThreadSanitizer. */
#include <pthread.h>

#include "operations.h"

enum {
    CALLERS = 3,
    POOL_THREADS = 4
};

typedef struct caller {
    const operation *job;
    subject *shared;
    pthread_barrier_t *barrier; /* Makes the callers start each call together; may be NULL. */
    long report_count;          /* Not atomic, as one call's reports never overlap. */
    vd_text transcript;
} caller;

static bool *was_called;

static int32_t count_report(void *user, const char *stage, double fraction) {
    (void)stage;
    (void)fraction;
    ((caller *)user)->report_count++;
    return 0;
}

static vdes_status start_together(void *user, const public_call *call, void *frame, bool may_fail) {
    const caller *self = user;
    (void)may_fail;
    if (self->barrier)
        pthread_barrier_wait(self->barrier);
    else
        was_called[call - public_calls] = true;
    return call->invoke(frame);
}

static void *run_caller(void *argument) {
    caller *self = argument;
    subject_run(self->shared, self->job,
                &(watcher){start_together, self, &(vdes_progress){count_report, self}, &self->transcript});
    return NULL;
}

static vdes_context *make_context(void) {
    vdes_context *context = NULL;
    vdes_context_options options = {.struct_size = sizeof options, .thread_count = POOL_THREADS};
    assert_ok(vdes_context_create(&options, &context, &error));
    return context;
}

static void assert_same_text(vd_text *text, const vd_text *wanted) {
    const char *call = first_difference(text, wanted);
    require(!call, "the results of %s differ", call);
    vd_text_free(text);
}

static void runs_on_many_threads_at_once(void **state) {
    const operation *job = *state;
    if (!job->look) return;
    subject single = subject_make(job, NULL);
    caller alone = {.job = job, .shared = &single};
    run_caller(&alone);
    subject_free(&single);

    vdes_context *context = make_context();
    uint64_t idle = vdes_context_memory_used(context);
    subject shared = subject_make(job, context);
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, CALLERS);
    pthread_t threads[CALLERS];
    caller callers[CALLERS];
    for (int i = 0; i < CALLERS; i++) {
        callers[i] = (caller){.job = job, .shared = &shared, .barrier = &barrier};
        assert_int_equal(pthread_create(&threads[i], NULL, run_caller, &callers[i]), 0);
    }
    for (int i = 0; i < CALLERS; i++) pthread_join(threads[i], NULL);
    for (int i = 0; i < CALLERS; i++) {
        assert_same_text(&callers[i].transcript, &alone.transcript);
        assert_int_equal(callers[i].report_count > 0, alone.report_count > 0);
    }
    pthread_barrier_destroy(&barrier);
    vd_text_free(&alone.transcript);
    subject_free(&shared);
    assert_int_equal(vdes_context_memory_used(context), idle);
    vdes_context_destroy(context);
}

TEST(every_const_call_ran_so) {
    int count = 0;
    for (size_t i = 0; i < public_call_count; i++) {
        if (!public_calls[i].is_const || was_called[i]) continue;
        print_error("%s is in no operation that only looks\n", public_calls[i].name);
        count++;
    }
    assert_int_equal(count, 0);
}

/* The check and the plan of a real mechanism, which has enough parts and pairs to keep all threads at work. */
static vd_text results_of_welding_head(vdes_context *context) {
    subject head = {.context = context};
    assert_ok(vdes_prototype_create(context, NULL, &head.prototype, &error));
    assert_ok(
        vdes_prototype_load(head.prototype, VDES_SOURCE_DIR "/examples/models/welding_head.vdes", 0, NULL, &error));
    assert_ok(vdes_prototype_create_parts(head.prototype, &head.parts, &error));
    assert_ok(vdes_prototype_create_scene(head.prototype, NULL, &head.scene, &error));
    vdes_plan_options options = {.struct_size = sizeof options, .step_limit = 4, .time_limit = 600};
    assert_ok(vdes_check_create(head.scene, NULL, NULL, &head.check, &error));
    assert_ok(vdes_plan_create(head.scene, &options, NULL, &head.plan, &error));
    vdes_page_options shown = {.struct_size = sizeof shown, .check = head.check, .plan = head.plan};
    vdes_buffer *page = NULL;
    assert_ok(vdes_report_page(context, head.parts, &shown, NULL, &page, &error));
    vd_text text = {0};
    vd_text_string(&text, vdes_buffer_data(page));
    vdes_buffer_destroy(page);
    subject_free(&head);
    return text;
}

TEST(the_thread_count_changes_no_result) {
    vdes_context *context = make_context();
    vd_text alone = results_of_welding_head(NULL);
    vd_text together = results_of_welding_head(context);
    assert_same_text(&together, &alone);
    vd_text_free(&alone);
    vdes_context_destroy(context);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_thread_count_changes_no_result)};
    was_called = calloc(public_call_count, sizeof *was_called);
    if (!was_called) return 1;
    int failed = test_each_operation(runs_on_many_threads_at_once,
                                     &(struct CMUnitTest)cmocka_unit_test(every_const_call_ran_so));
    free(was_called);
    return failed + cmocka_run_group_tests(tests, NULL, NULL);
}
