/* The context's memory and threads, progress, errors and sized structs. */
#include "base/context.h"
#include "base/memory.h"
#include "base/task.h"
#include "support/testing.h"

enum {
    ITEM_COUNT = 200
};

typedef struct tally {
    vdes_context *context;
    atomic_int runs[ITEM_COUNT];
    size_t first_failing;
} tally;

static vdes_context *new_context(vdes_context_options options) {
    options.struct_size = sizeof options;
    vdes_context *context = NULL;
    assert_ok(vdes_context_create(&options, &context, &error));
    return context;
}

static vdes_status count_run(void *data, size_t index, vdes_error *error) {
    tally *t = data;
    atomic_fetch_add(&t->runs[index], 1);
    return index < t->first_failing ? VDES_OK : vd_fail(error, VDES_ERROR_FORMAT, "item %zu", index);
}

static vdes_status run_inner_loop(void *data, size_t index, vdes_error *error) {
    (void)index;
    return vd_parallel_for(((tally *)data)->context, ITEM_COUNT, count_run, data, NULL, NULL, error);
}

TEST(memory_is_counted_and_limited) {
    vdes_context *context = new_context((vdes_context_options){.thread_count = 1, .memory_limit = 10000});
    void *first = vd_allocate_aligned(context, 6000, 1);
    require(first && (uintptr_t)first % 64 == 0, "the block is missing or misaligned");
    assert_in_range(vdes_context_memory_used(context), 6000, 6100);
    assert_null(vd_allocate(context, 6000, 1));
    vd_free(context, first);
    assert_int_equal(vdes_context_memory_used(context), 0);
    void *second = vd_allocate(context, 6000, 1);
    assert_non_null(second);
    vd_free(context, second);
    vdes_context_destroy(context);
}

TEST(a_size_that_overflows_is_refused) {
    assert_null(vd_allocate(NULL, SIZE_MAX / 8 + 2, 8));
    assert_null(vd_allocate_zeroed(NULL, SIZE_MAX, 1));
}

TEST(nested_loops_run_each_item_once) {
    for (uint32_t threads = 1; threads <= 8; threads *= 2) {
        tally t = {.context = new_context((vdes_context_options){.thread_count = threads}), .first_failing = SIZE_MAX};
        assert_ok(vd_parallel_for(t.context, 30, run_inner_loop, &t, NULL, NULL, &error));
        for (int i = 0; i < ITEM_COUNT; i++) assert_int_equal(t.runs[i], 30);
        vdes_context_destroy(t.context);
    }
}

static void run_backwards(void *user, uint64_t count, vdes_task_fn task, void *data) {
    ++*(int *)user;
    while (count-- > 0) task(data, count);
}

TEST(the_lowest_failure_is_reported_whatever_the_order) {
    int host_loops = 0;
    const vdes_context_options schedulers[] = {
        {.thread_count = 1}, {.thread_count = 4}, {.parallel_for = run_backwards, .user = &host_loops}};
    for (size_t i = 0; i < VD_COUNT(schedulers); i++) {
        tally t = {.context = new_context(schedulers[i]), .first_failing = 77};
        assert_fails(vd_parallel_for(t.context, ITEM_COUNT, count_run, &t, NULL, NULL, &error), VDES_ERROR_FORMAT,
                     "item 77");
        vdes_context_destroy(t.context);
    }
    assert_int_equal(host_loops, 1);
}

static int32_t stop_half_way(void *user, const char *stage, double fraction) {
    *(const char **)user = stage;
    return fraction >= 0.5;
}

TEST(progress_can_cancel_a_loop) {
    const char *stage = NULL;
    vdes_progress progress = {stop_half_way, &stage};
    vd_monitor monitor = {.progress = &progress};
    tally t = {.first_failing = SIZE_MAX};
    assert_fails(vd_parallel_for(NULL, ITEM_COUNT, count_run, &t, &monitor, "counting", &error), VDES_ERROR_CANCELLED,
                 "cancelled");
    assert_string_equal(stage, "counting");
    for (int i = 0; i < ITEM_COUNT; i++) assert_int_equal(t.runs[i], i < ITEM_COUNT / 2);
    vdes_progress nested = vd_monitor_nested(&monitor);
    assert_true(nested.report(nested.user, "inner", 0));
}

TEST(errors_gather_their_place_on_the_way_up) {
    vdes_error error;
    assert_int_equal(vd_fail(&error, VDES_ERROR_FORMAT, "bad word `%s`", "a\nb"), VDES_ERROR_FORMAT);
    vd_error_locate(&error, "part.obj", 3, 14);
    vd_error_prefix(&error, "part %d", 2);
    vd_error_locate(&error, "top.vdes", 9, 0);
    assert_string_equal(error.message, "top.vdes:9: part 2: part.obj:3:14: bad word `a?b`");
    assert_string_equal(error.file, "part.obj");
    assert_int_equal(error.line, 3);
    assert_int_equal(error.column, 14);
    vd_error_prefix(&error, "%2000s", "long");
    assert_in_range(strlen(error.message), 500, sizeof error.message - 1);
}

TEST(structs_of_other_releases_are_read_and_written) {
    struct {
        vdes_context_options options;
        uint64_t newer;
    } given = {{.struct_size = sizeof given, .thread_count = 1, .memory_limit = 5}, 0};
    vdes_context_options read;
    assert_ok(VD_OPTIONS_READ(vdes_context_options, &read, &given, &error));
    assert_int_equal(read.memory_limit, 5);
    given.newer = 1;
    assert_fails(VD_OPTIONS_READ(vdes_context_options, &read, &given, &error), VDES_ERROR_UNSUPPORTED, "newer");
    vd_result_write(&given, &read, sizeof read);
    assert_int_equal(given.newer, 0);

    given.options = (vdes_context_options){.struct_size = 8, .thread_count = 3, .memory_limit = 5};
    assert_fails(VD_OPTIONS_READ(vdes_context_options, &read, &given, &error), VDES_ERROR_ARGUMENT, "struct_size is 8");
    const vd_struct_type grown_from_two_fields = {"options", sizeof read, 8};
    assert_ok(vd_options_read(&read, &given, &grown_from_two_fields, &error));
    assert_int_equal(read.thread_count, 3);
    assert_int_equal(read.memory_limit, 0);
    vd_result_write(&given, &read, sizeof read);
    assert_int_equal(given.options.memory_limit, 5);
    given.options.struct_size = 0;
    assert_fails(VD_OPTIONS_READ(vdes_context_options, &read, &given, &error), VDES_ERROR_ARGUMENT, "struct_size");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memory_is_counted_and_limited),
        cmocka_unit_test(a_size_that_overflows_is_refused),
        cmocka_unit_test(nested_loops_run_each_item_once),
        cmocka_unit_test(the_lowest_failure_is_reported_whatever_the_order),
        cmocka_unit_test(progress_can_cancel_a_loop),
        cmocka_unit_test(errors_gather_their_place_on_the_way_up),
        cmocka_unit_test(structs_of_other_releases_are_read_and_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
