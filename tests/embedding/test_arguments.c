/* Before each call of each operation, the same call is made with one argument spoiled: a pointer is NULL, a
 * `struct_size` is wrong, or a field of a struct is zero. None may crash. A call that needs the pointer or the size
 * must refuse, and change nothing. */
#include <fnmatch.h>
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "operations.h"

/* Patterns for "CALL ARGUMENT", where a header allows NULL. Any const pose may be NULL too. */
/* clang-format off */
static const char *const optional[] = {
    "* context", "* options", "* user", "*_destroy *", "*_release *",
    /* Names for messages, and words that have a default. */
    "*_read name", "*_read_json name", "*_read_lines name", "*_replay name", "*_commit label", "*_stop reason",
    "*_add_mate name", "*_aggregate_* name", "*_request_presentation name", "*_find class_name", "*_edit_machining via",
    /* Inputs that may be absent. */
    "*_add_link info", "*_prototype_add fields", "*_prototype_set text", "*_generate_edge type",
    "*_generate_edge condition", "*_allocate_budget weights", "*_check_json advice", "*_concept_json simulation",
    "*_server_read resolver",
    /* Results that the caller need not want. */
    "*_cast_rays triangles", "*_scene_add body", "*_graph_add feature", "*_add_mate mate", "*_add_mate record",
    "*_solve solution", "*_prototype_get_mate mate", "*_prototype_get_mate state", "*_prototype_add record",
    "*_get_failure record", "*_get_failure reason", "*_expand_entity members", "*_aggregate_entities result",
    "*_generate_edge edge", "*_aggregate_edges edge", "*_request_presentation presentation", "*_adapter_watch mark",
    "*_adapter_put record"};
/* clang-format on */

enum {
    LARGEST_STRUCT = 4096
};

/* For each call, a bit for each pointer that has been spoiled. */
static uint32_t *spoiled_by_call;
static int problem_count;

static bool is_optional(const public_call *call, const call_pointer *pointer) {
    char words[128];
    snprintf(words, sizeof words, "%s %s", call->name, pointer->name);
    for (size_t i = 0; i < VD_COUNT(optional); i++)
        if (fnmatch(optional[i], words, 0) == 0) return true;
    return strcmp(pointer->type, "const vdes_pose *") == 0;
}

static void complain(const public_call *call, const call_pointer *pointer, const char *spoiling, const char *outcome) {
    print_error("%s, where `%s` %s: %s\n", call->name, pointer->name, spoiling, outcome);
    problem_count++;
}

/* A call that may work must leave the operation undisturbed, so it is made in a copy of the process. */
static void expect_no_crash(const public_call *call, void *frame, const call_pointer *pointer, const void *value,
                            const char *spoiling) {
    pid_t child = fork();
    if (child == 0) {
        static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL}; /* CMocka would catch them. */
        for (size_t i = 0; i < VD_COUNT(crashes); i++) signal(crashes[i], SIG_DFL);
        frame_set(frame, pointer->at, value);
        call->invoke(frame);
        _exit(0);
    }
    int status = 0;
    require(child > 0 && waitpid(child, &status, 0) == child, "cannot start a process");
    if (status != 0) complain(call, pointer, spoiling, "it crashes");
}

static void expect_refusal(const public_call *call, void *frame, const call_pointer *pointer, const void *value,
                           const char *spoiling, vdes_status wanted) {
    void *given = frame_get(frame, pointer->at);
    frame_set(frame, pointer->at, value);
    vdes_status status = call->invoke(frame);
    if (call->returns_status) {
        vdes_error *error = frame_get(frame, call->error_at);
        if (status != wanted || error->status != wanted) complain(call, pointer, spoiling, vdes_status_text(status));
        frame_set(frame, call->error_at, NULL);
        if (status != VDES_OK && call->invoke(frame) != status) complain(call, pointer, spoiling, "it needs an error");
        frame_set(frame, call->error_at, error);
        error->status = VDES_OK;
    }
    frame_set(frame, pointer->at, given);
}

static void spoil_struct(const public_call *call, void *frame, const call_pointer *pointer) {
    const void *given = frame_get(frame, pointer->at);
    _Alignas(double) unsigned char copy[2 * LARGEST_STRUCT] = {0};
    memcpy(copy, given, pointer->size);
    const uint32_t sizes[] = {0, sizeof(void *), (uint32_t)pointer->first_size - 1, UINT32_MAX};
    for (size_t i = 0; i < VD_COUNT(sizes); i++) {
        memcpy(copy, &sizes[i], sizeof *sizes);
        expect_refusal(call, frame, pointer, copy, "has a wrong struct_size", VDES_ERROR_ARGUMENT);
    }
    if (strncmp(pointer->type, "const ", 6) != 0) return;

    memcpy(copy, &(uint32_t){(uint32_t)pointer->size + 8}, sizeof(uint32_t));
    copy[pointer->size] = 1;
    expect_refusal(call, frame, pointer, copy, "sets a field of a later release", VDES_ERROR_UNSUPPORTED);

    /* This finds each pointer in the struct, whatever else it finds. */
    copy[pointer->size] = 0;
    for (size_t at = sizeof(uint64_t); at + sizeof(void *) <= pointer->size; at += sizeof(void *)) {
        memcpy(copy, given, pointer->size);
        if (!frame_get(copy, at)) continue;
        frame_set(copy, at, NULL);
        expect_no_crash(call, frame, pointer, copy, "has a field cleared");
    }
}

/* The operation need not set up an array of results, which comes with its stride. */
static bool is_array_of_results(const call_pointer *pointer) {
    return strcmp(pointer->name, "verdicts") == 0 || strcmp(pointer->name, "rules") == 0;
}

static vdes_status spoil_then_call(void *user, const public_call *call, void *frame, bool may_fail) {
    (void)user;
    (void)may_fail;
    uint32_t *spoiled = &spoiled_by_call[call - public_calls];
    for (const call_pointer *each = call->pointers; each->name; each++) {
        uint32_t bit = 1u << (each - call->pointers);
        if (!frame_get(frame, each->at)) continue;
        /* Which fields of an input are set differs from one operation to the next. */
        bool is_new = !(*spoiled & bit) || strncmp(each->type, "const ", 6) == 0;
        if (each->size && call->returns_status && is_new && !is_array_of_results(each)) spoil_struct(call, frame, each);
        if (*spoiled & bit) continue;
        *spoiled |= bit;
        if (is_optional(call, each))
            expect_no_crash(call, frame, each, NULL, "is NULL");
        else
            expect_refusal(call, frame, each, NULL, "is NULL", VDES_ERROR_ARGUMENT);
    }
    return call->invoke(frame);
}

static vd_text run_and_describe(const operation *job, watcher by) {
    vd_text transcript = {0};
    by.transcript = &transcript;
    vdes_context *context = faults_create_context();
    subject made = subject_make(job, context);
    subject_run(&made, job, &by);
    subject_describe(&made, &transcript);
    subject_free(&made);
    assert_int_equal(vdes_context_memory_used(context), 0);
    vdes_context_destroy(context);
    return transcript;
}

static void survives_bad_arguments(void **state) {
    problem_count = 0;
    vd_text wanted = run_and_describe(*state, (watcher){0});
    vd_text transcript = run_and_describe(*state, (watcher){.intercept = spoil_then_call});
    const char *call = first_difference(&transcript, &wanted);
    require(!call, "the refused calls changed the result of %s", call);
    assert_int_equal(problem_count, 0);
    vd_text_free(&transcript);
    vd_text_free(&wanted);
}

TEST(every_required_pointer_was_spoiled) {
    problem_count = 0;
    for (const public_call *call = public_calls; call < public_calls + public_call_count; call++)
        for (const call_pointer *each = call->pointers; each->name; each++)
            if (!(spoiled_by_call[call - public_calls] >> (each - call->pointers) & 1) &&
                (each->size || !is_optional(call, each)))
                complain(call, each, "is given", "no operation has that");
    assert_int_equal(problem_count, 0);
}

int main(void) {
    spoiled_by_call = calloc(public_call_count, sizeof *spoiled_by_call);
    if (!spoiled_by_call) return 1;
    int failed = test_each_operation(survives_bad_arguments,
                                     &(struct CMUnitTest)cmocka_unit_test(every_required_pointer_was_spoiled));
    free(spoiled_by_call);
    return failed;
}
