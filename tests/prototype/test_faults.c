/* Each call fails at each allocation and each report in turn. It must change nothing, and work when tried again. */
#include "editing.h"
#include "support/faults.h"

static const char coarse_model[] = "param d = 8\n"
                                   "part base facets=4 {\n"
                                   "  box plate size=(20, 20, 5)\n"
                                   "  cylinder hole cut diameter=d height=5 at=(10, 10, 0)\n"
                                   "  stock blank size=(20, 20, 6)\n"
                                   "}\n"
                                   "part peg { box body size=(1, 1, 1) }\n"
                                   "instance frame of=base fixed\n"
                                   "instance pin of=peg\n"
                                   "against seat a=pin.body.bottom b=frame.plate.top\n";

typedef enum call {
    LOAD,
    ASSIGN,
    ADD,
    RENAME,
    MOVE,
    DELETE,
    TRANSACT,
    UNDO,
    READ_AGAIN,
    MERGE_FAILING,
    WRITE,
    SOLID_AFTER,
    PARTS,
    SCENE,
    CALL_COUNT
} call;

typedef struct subject {
    vdes_context *context;
    vdes_prototype *prototype;
    vdes_record parameter, peg, plate, seat;
} subject;

static vdes_status load(vdes_context *context, const vdes_progress *progress, vdes_error *error) {
    vdes_prototype *made = NULL;
    vdes_status status = vdes_prototype_create(context, NULL, &made, error);
    if (status == VDES_OK)
        status = vdes_prototype_read(made, "a/b.vdes", coarse_model, strlen(coarse_model), 0, progress, error);
    if (status != VDES_OK) assert_int_equal(vdes_prototype_first(made, 0), 0);
    vdes_prototype_destroy(made);
    return status;
}

static vdes_status transact(vdes_prototype *prototype, const vdes_progress *progress, vdes_error *error) {
    vdes_status status = vdes_prototype_begin(prototype, error);
    if (status == VDES_OK) status = vdes_prototype_assign(prototype, "peg.body.size.z", "2", error);
    if (status == VDES_OK) status = vdes_prototype_rebuild(prototype, progress, error);
    if (status == VDES_OK) status = vdes_prototype_assign(prototype, "peg.body.size.x", "2", error);
    if (status == VDES_OK) return vdes_prototype_commit(prototype, "both", progress, error);
    vdes_prototype_rollback(prototype);
    return status;
}

static vdes_status give_result(call which, const subject *s, const vdes_progress *progress, vdes_error *error) {
    vdes_buffer *file = NULL;
    vdes_solid *solid = NULL;
    vdes_parts *parts = NULL;
    vdes_scene *scene = NULL;
    vdes_status status = which == WRITE ? vdes_prototype_write(s->prototype, VDES_MODEL_WRITE_IDS, &file, error)
                         : which == SOLID_AFTER
                             ? vdes_prototype_create_solid(s->prototype, s->plate, progress, &solid, error)
                         : which == PARTS ? vdes_prototype_create_parts(s->prototype, &parts, error)
                                          : vdes_prototype_create_scene(s->prototype, progress, &scene, error);
    vdes_buffer_destroy(file);
    vdes_solid_release(solid);
    vdes_parts_destroy(parts);
    vdes_scene_destroy(scene);
    return status;
}

static vdes_status make_call(call which, const subject *s, const vdes_progress *progress, vdes_error *error) {
    static const char other[] = "part peg { box body size=(1, 1, 3) } # alone\n";
    vdes_record_info added = {.struct_size = sizeof added, .parent = s->peg, .class_name = "box", .name = "nose"};
    vdes_change change = {sizeof change, VDES_CHANGE_SET, .record = s->parameter, .key = "value", .after = "-1"};
    switch (which) {
    case LOAD: return load(s->context, progress, error);
    case ASSIGN: return vdes_prototype_assign(s->prototype, "d", "6", error);
    case ADD: return vdes_prototype_add(s->prototype, &added, (const char *[]){"size=(1, 2, 1)", NULL}, NULL, error);
    case RENAME: return vdes_prototype_rename(s->prototype, s->plate, "slab", error);
    case MOVE: return vdes_prototype_move(s->prototype, s->parameter, 0, 0, error);
    case DELETE: return vdes_prototype_delete(s->prototype, s->seat, error);
    case TRANSACT: return transact(s->prototype, progress, error);
    case UNDO: return vdes_prototype_undo(s->prototype, progress, error);
    case READ_AGAIN: return vdes_prototype_read(s->prototype, NULL, other, strlen(other), 0, progress, error);
    case MERGE_FAILING: return vdes_prototype_merge(s->prototype, &change, 1, progress, error);
    default: return give_result(which, s, progress, error);
    }
}

static vdes_status call_with_retry(vdes_context *context, const vdes_progress *progress, void *which,
                                   vdes_error *fault) {
    faults_pause(true);
    vdes_prototype *prototype = read_prototype(context, 1, coarse_model);
    assert_ok(vdes_prototype_assign(prototype, "peg.body.size.y", "2", &error));
    subject s = {context,
                 prototype,
                 record_named(prototype, "d"),
                 record_named(prototype, "peg"),
                 record_named(prototype, "base.plate"),
                 record_named(prototype, "seat")};
    vd_text before = describe_prototype(prototype);
    faults_pause(false);
    vdes_status status = make_call(*(call *)which, &s, progress, fault);
    faults_pause(true);
    if (status != VDES_OK) {
        assert_int_equal(prototype_info(prototype).open_count, 0);
        assert_described(prototype, &before);
        assert_ok(make_call(*(call *)which, &s, NULL, &error));
    }
    assert_like_a_fresh_reading(prototype);
    vd_text_free(&before);
    vdes_prototype_destroy(prototype);
    faults_pause(false);
    return status;
}

TEST(each_allocation_may_fail) {
    for (call which = LOAD; which < CALL_COUNT; which++) {
        const char *problem = faults_fail_each_allocation(call_with_retry, &which);
        require(!problem, "call %d: %s", which, problem);
    }
}

TEST(each_report_may_cancel) {
    call long_calls[] = {LOAD, TRANSACT, UNDO, READ_AGAIN, MERGE_FAILING, SOLID_AFTER, SCENE};
    for (size_t i = 0; i < sizeof long_calls / sizeof *long_calls; i++) {
        const char *problem = faults_cancel_at_each_report(call_with_retry, &long_calls[i]);
        require(!problem, "call %d: %s", long_calls[i], problem);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_allocation_may_fail),
        cmocka_unit_test(each_report_may_cancel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
