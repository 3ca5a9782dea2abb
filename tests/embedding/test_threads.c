/* Calls that take their objects as const run at once, on a context with threads of its own, and give the results that
 * they give alone. CI also runs this under ThreadSanitizer. */
#include <pthread.h>

#include "operations.h"

enum {
    CALLERS = 3,
    POOL_THREADS = 4
};

typedef struct caller {
    const subject *subject;
    pthread_barrier_t *barrier; /* Makes the callers start each operation together; may be NULL. */
    long report_count;          /* Not atomic, as one call's reports never overlap. */
    vd_text result;
} caller;

static int32_t count_report(void *user, const char *stage, double fraction) {
    (void)stage;
    (void)fraction;
    ((caller *)user)->report_count++;
    return 0;
}

static void *run_const_operations(void *argument) {
    caller *self = argument;
    vdes_progress progress = {count_report, self};
    for (const operation *each = operations; each->name; each++) {
        if (!each->is_const) continue;
        if (self->barrier) pthread_barrier_wait(self->barrier);
        vdes_error error;
        if (each->run(self->subject, &progress, &self->result, &error) != VDES_OK)
            vd_text_format(&self->result, "%s failed in caller %p: %s\n", each->name, argument, error.message);
    }
    return NULL;
}

static vdes_context *make_context(void) {
    vdes_context *context = NULL;
    vdes_context_options options = {.struct_size = sizeof options, .thread_count = POOL_THREADS};
    assert_ok(vdes_context_create(&options, &context, &error));
    return context;
}

static void assert_same_text(const vd_text *text, const vd_text *wanted) {
    assert_int_equal(text->size, wanted->size);
    require(text->data && wanted->data && memcmp(text->data, wanted->data, wanted->size) == 0, "the results differ");
}

TEST(const_calls_run_at_once) {
    subject single = subject_make(NULL);
    caller alone = {.subject = &single};
    run_const_operations(&alone);
    subject_free(&single);

    vdes_context *context = make_context();
    uint64_t idle = vdes_context_memory_used(context);
    subject shared = subject_make(context);
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, CALLERS);
    pthread_t threads[CALLERS];
    caller callers[CALLERS];
    for (int i = 0; i < CALLERS; i++) {
        callers[i] = (caller){.subject = &shared, .barrier = &barrier};
        assert_int_equal(pthread_create(&threads[i], NULL, run_const_operations, &callers[i]), 0);
    }
    for (int i = 0; i < CALLERS; i++) pthread_join(threads[i], NULL);
    for (int i = 0; i < CALLERS; i++) {
        assert_same_text(&callers[i].result, &alone.result);
        assert_true(callers[i].report_count > 0);
        vd_text_free(&callers[i].result);
    }
    pthread_barrier_destroy(&barrier);
    vd_text_free(&alone.result);
    subject_free(&shared);
    assert_int_equal(vdes_context_memory_used(context), idle);
    vdes_context_destroy(context);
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
    vd_text_free(&together);
    vdes_context_destroy(context);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(const_calls_run_at_once),
                                       cmocka_unit_test(the_thread_count_changes_no_result)};
    return cmocka_run_group_tests(tests, enter_folder_of_files, leave_folder_of_files);
}
