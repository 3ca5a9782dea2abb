/* Each operation meets a failure of each of its allocations, reads and writes, and is cancelled at each report. The
 * call that is struck must say so, leak no memory and no file, change nothing, and work when it is made again; the
 * operation must then come out as usual. */
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <unistd.h>

#include "operations.h"
#include "prototype/prototype.h"
#include "record/store.h"
#include "sync/server.h"

/* The linker sends the library's calls to these. */
/* NOLINTBEGIN(bugprone-reserved-identifier) */
#define WRAP(type, name, parameters)                                                                                   \
    type __real_##name parameters;                                                                                     \
    type __wrap_##name parameters;                                                                                     \
    type __wrap_##name parameters

static FILE *failed_stream;

static bool strikes(faults_kind kind) {
    bool struck = faults_strike(kind);
    if (struck) errno = kind == FAULTS_READ ? EIO : ENOSPC;
    return struck;
}

WRAP(FILE *, fopen, (const char *path, const char *mode)) {
    failed_stream = NULL;
    return strikes(FAULTS_READ) ? NULL : __real_fopen(path, mode);
}

WRAP(size_t, fread, (void *bytes, size_t size, size_t count, FILE *stream)) {
    size_t got = __real_fread(bytes, size, count, stream);
    if (!strikes(FAULTS_READ)) return got;
    failed_stream = stream;
    return got / 2;
}

WRAP(int, ferror, (FILE * stream)) {
    return stream == failed_stream || __real_ferror(stream);
}

WRAP(int, open, (const char *path, int flags, mode_t mode)) {
    return strikes(FAULTS_WRITE) ? -1 : __real_open(path, flags, mode);
}

/* Short writes make a disk that fills halfway through a file. */
WRAP(ssize_t, write, (int file, const void *bytes, size_t size)) {
    return strikes(FAULTS_WRITE) ? -1 : __real_write(file, bytes, size > 100 ? 100 : size);
}

WRAP(int, fsync, (int file)) {
    (void)file; /* Waiting for the disk would only make the test slow. */
    return strikes(FAULTS_WRITE) ? -1 : 0;
}

WRAP(int, close, (int file)) {
    int closed = __real_close(file);
    return strikes(FAULTS_WRITE) ? -1 : closed;
}

WRAP(int, rename, (const char *from, const char *to)) {
    return strikes(FAULTS_WRITE) ? -1 : __real_rename(from, to);
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* Calls that no fault can strike, as patterns. The last test proves that none did, and that faults struck all others.
 */
/* clang-format off */
static const char *const beyond_faults[] = {
    /* They copy out what an object holds. */
    "*_get_info", "vdes_mesh_get_*", "vdes_solid_get_*", "vdes_check_get_*", "vdes_plan_get_*", "vdes_features_get_*",
    "vdes_mechanism_get_*", "vdes_client_get_*", "vdes_proposals_get", "vdes_repairs_get", "*_get_stack_up",
    "*_get_body", "*_get_cell", "*_get_signal", "*_grab_get_pose", "*_get_record", "*_get_value", "*_get_change",
    "*_get_instance", "*_get_failure", "*_get_solution", "*_get_freedom", "*_prototype_get_mate", "*_get_subject",
    "*_get_entity", "*_get_attribute", "*_get_constraint", "*_get_operator", "*_get_presentation",
    "vdes_adapter_get",
    /* Queries that work on the stack, so that they can serve force feedback. */
    "vdes_collide_*", "vdes_batch_*", "*_cast_ray", "*_find_nearest", "vdes_shape_contains", "vdes_scene_sweep",
    "vdes_scene_get_tolerance", "vdes_prototype_find", "*_find_face", "*_face_label", "vdes_display_get_view",
    /* They change or take away what is there. */
    "*_set_pose", "*_set_shape", "*_set_groups", "*_set_mate", "*_remove", "*_remove_link", "*_remove_mate",
    "*_unrelate"};
/* clang-format on */

/* Calls whose failure has an effect that their header states. The operation recovers, and only its end is compared. */
static const char *const failing_with_effect[] = {
    "vdes_prototype_commit", "vdes_client_receive",    "vdes_client_update", "vdes_client_write_snapshot",
    "vdes_server_receive",   "vdes_server_get_output", "vdes_session_update"};

static const char *find_pattern(const char *const *patterns, size_t count, const char *name) {
    for (size_t i = 0; i < count; i++)
        if (fnmatch(patterns[i], name, 0) == 0) return patterns[i];
    return NULL;
}

enum {
    CALLED = 16 /* Beside the `FAULTS_` bits of the faults that struck. */
};

static unsigned *met_by_call;

typedef struct trial {
    const operation *job;
    subject made;
    VD_ARRAY(vd_text) before; /* The subject before each call of a run without a fault. */
    vd_text transcript, end;  /* Of that run. */

    faults_kind kind;
    long chosen;
    bool is_harsh; /* The fault lasts to the end of the call, which gets no error to fill in. */
    size_t call_count;
    const char *struck; /* The name of the call. */
    bool had_effect;
} trial;

static vdes_status count_call(void *user, const public_call *call, void *frame, bool may_fail) {
    (void)user;
    (void)may_fail;
    met_by_call[call - public_calls] |= CALLED;
    return call->invoke(frame);
}

static vdes_status note_call(void *user, const public_call *call, void *frame, bool may_fail) {
    trial *t = user;
    vd_text before = {0};
    if (t->job->change || !t->before.count) subject_describe(&t->made, &before);
    require(vd_array_push(NULL, &t->before, before), "out of memory");
    return count_call(NULL, call, frame, may_fail);
}

static void require_that(const trial *t, bool condition, const char *complaint, const char *detail) {
    require(condition, "%s, %s number %ld: %s %s", t->struck, vdes_status_text(faults_status(t->kind)), t->chosen,
            complaint, detail);
}

static void require_same(const trial *t, vd_text *text, const vd_text *wanted, const char *complaint) {
    const char *call = first_difference(text, wanted);
    vd_text_free(text);
    require_that(t, !call, complaint, call);
}

static void require_subject(const trial *t, const vd_text *wanted, const char *complaint) {
    vd_text text = {0};
    subject_describe(&t->made, &text);
    require_same(t, &text, wanted, complaint);
}

static void require_nothing_given(const trial *t, const public_call *call, const void *frame) {
    for (const call_pointer *each = call->pointers; each->name; each++) {
        bool gives_object = strncmp(each->type, "vdes_", 5) == 0 && strstr(each->type, "**");
        require_that(t, !gives_object || !frame_get(frame_get(frame, each->at), 0), "it gave out", each->name);
    }
}

/* No id is given out twice, not even that of a record which a failed call took back. So that the results of a second
 * try can be compared, the counter is wound back. */
static uint32_t *id_counter(const subject *s) {
    static uint32_t none;
    return s->prototype ? &s->prototype->model->counter : s->server ? &s->server->ledger.model->counter : &none;
}

static vdes_status strike_call(void *user, const public_call *call, void *frame, bool may_fail) {
    trial *t = user;
    if (t->struck) return call->invoke(frame);
    size_t index = t->call_count++;
    vdes_error *error = call->error_at ? frame_get(frame, call->error_at) : NULL;
    if (error && t->is_harsh) frame_set(frame, call->error_at, NULL);
    uint32_t last_id = *id_counter(&t->made);
    faults_pause(false);
    vdes_status status = call->invoke(frame);
    faults_pause(true);
    if (error) frame_set(frame, call->error_at, error);
    if (!faults_reached()) return status;

    t->struck = call->name;
    met_by_call[call - public_calls] |= t->kind;
    require_that(t, error && status != VDES_OK, "the fault went unreported", "");
    require_that(t, t->is_harsh || (error->status == status && *error->message), "the error is not filled in", "");
    t->had_effect = find_pattern(failing_with_effect, VD_COUNT(failing_with_effect), call->name);
    /* A call that was to be refused anyway may give that reason. */
    require_that(t, status == faults_status(t->kind) || (may_fail && !t->had_effect), "it gave",
                 vdes_status_text(status));
    require_nothing_given(t, call, frame);
    *id_counter(&t->made) = last_id;
    if (t->had_effect) return status;
    /* While memory stays short, a session cannot show its parts as they were; its next call does. */
    if (t->made.session && t->job->change && t->is_harsh)
        vdes_session_get_frame(t->made.session, SIZED(vdes_frame), NULL);
    require_subject(t, &t->before.items[t->job->change ? index : 0], "the failure changed what is seen by");
    return call->invoke(frame);
}

static int first_free_file(void) {
    int file = dup(STDERR_FILENO);
    close(file);
    return file;
}

/* False where the operation has no such fault. */
static bool run_with_fault(trial *t, vdes_context *context) {
    uint64_t memory = vdes_context_memory_used(context);
    int free_file = first_free_file();
    vd_text transcript = {0};
    if (t->job->change) t->made = subject_make(t->job, context);
    t->call_count = 0;
    t->struck = NULL;
    t->had_effect = false;
    faults_choose(t->kind, t->chosen, t->is_harsh);
    faults_pause(true);
    subject_run(&t->made, t->job, &(watcher){strike_call, t, &faults_progress, &transcript});
    faults_choose(t->kind, -1, false);
    if (!t->had_effect) require_same(t, &transcript, &t->transcript, "afterwards, another result came from");
    vd_text_free(&transcript);
    if (t->job->change) {
        require_subject(t, &t->end, "in the end, something else is seen by");
        subject_free(&t->made);
    }
    require_that(t, vdes_context_memory_used(context) == memory, "memory leaked", "");
    require_that(t, first_free_file() == free_file, "a file leaked", "");
    return t->struck;
}

static void survives_each_fault(void **state) {
    trial t = {.job = *state};
    vdes_context *context = faults_create_context();
    t.made = subject_make(t.job, context);
    subject_run(&t.made, t.job, &(watcher){note_call, &t, &faults_progress, &t.transcript});
    subject_describe(&t.made, &t.end);
    if (t.job->change) subject_free(&t.made);
    bool is_long = getenv("VDES_FAULTS_LONG");
    for (t.kind = FAULTS_ALLOCATION; t.kind <= FAULTS_WRITE; t.kind *= 2) {
        for (t.chosen = 0;; t.chosen++) {
            t.is_harsh = t.chosen % 2;
            if (!run_with_fault(&t, context)) break;
            t.is_harsh = !t.is_harsh;
            if (is_long) run_with_fault(&t, context);
        }
    }
    watch_calls(&(watcher){.intercept = count_call});
    if (t.job->look) subject_free(&t.made);
    watch_calls(NULL);
    assert_int_equal(vdes_context_memory_used(context), 0);
    vdes_context_destroy(context);
    for (size_t i = 0; i < t.before.count; i++) vd_text_free(&t.before.items[i]);
    vd_array_free(NULL, &t.before);
    vd_text_free(&t.transcript);
    vd_text_free(&t.end);
}

static const char *omission(const public_call *call, unsigned met) {
    bool is_listed = find_pattern(beyond_faults, VD_COUNT(beyond_faults), call->name);
    bool can_fail = met & (FAULTS_ALLOCATION | FAULTS_READ | FAULTS_WRITE);
    if (!met) return "no operation calls it";
    if (call->progress_at && !(met & FAULTS_CANCELLATION)) return "it was never cancelled";
    if (is_listed && can_fail) return "it is listed as beyond faults, but one struck";
    if (call->returns_status && !is_listed && !can_fail) return "no fault struck it, and it is not listed";
    return NULL;
}

TEST(every_public_call_met_its_faults) {
    int count = 0;
    for (size_t i = 0; i < public_call_count; i++) {
        const char *problem = omission(&public_calls[i], met_by_call[i]);
        if (problem) print_error("%s: %s\n", public_calls[i].name, problem);
        count += problem != NULL;
    }
    assert_int_equal(count, 0);
}

int main(void) {
    met_by_call = calloc(public_call_count, sizeof *met_by_call);
    if (!met_by_call) return 1;
    int failed = test_each_operation(survives_each_fault,
                                     &(struct CMUnitTest)cmocka_unit_test(every_public_call_met_its_faults));
    free(met_by_call);
    return failed;
}
