/* Plans as JSON, given steps, and verification after a change. */
#include "plan/products.h"

static vdes_plan *read_back(const vdes_plan *plan) {
    vdes_buffer *json;
    vdes_plan *read;
    assert_ok(vdes_plan_write_json(plan, &json, &error));
    assert_ok(vdes_plan_read_json(NULL, NULL, vdes_buffer_data(json), vdes_buffer_size(json), &read, &error));
    vdes_buffer_destroy(json);
    return read;
}

/* Uses up the plan. With a `kind`, its first fault must be of that kind and contain `words`. */
static void expect(vdes_plan *plan, int32_t outcome, int32_t kind, const char *words) {
    vdes_plan_info info = {.struct_size = sizeof info};
    vdes_plan_fault fault = {.struct_size = sizeof fault, .message = ""};
    assert_ok(vdes_plan_get_info(plan, &info, &error));
    if (info.fault_count > 0) assert_ok(vdes_plan_get_fault(plan, 0, &fault, &error));
    require(info.outcome == outcome && fault.kind == kind && strstr(fault.message, words), "outcome %d, fault %d: %s",
            info.outcome, fault.kind, fault.message);
    vdes_plan_destroy(plan);
}

static vdes_plan *verify(const rig *r, const vdes_plan *stored) {
    vdes_plan *verified;
    assert_ok(vdes_plan_verify(r->scene, stored, NULL, NULL, &verified, &error));
    return verified;
}

static void replace_part(rig *r, const char *name, test_shape shape) {
    assert_ok(vdes_scene_remove(r->scene, vdes_scene_find(r->scene, name), &error));
    rig_add(r, name, shape);
}

TEST(json_keeps_every_step_exactly) {
    rig r;
    rig_begin(&r, NULL, 1);
    add_latched_drawer(&r);
    rig_add(&r, "\"</script>\\ 标签", shape_box(vd_vec(5, 5, 14), vd_vec(15, 15, 15)));
    rig_plan(&r, VDES_PLAN_COMPLETE);
    vdes_plan *read = read_back(r.plan);
    for (uint32_t i = 0; i < r.info.step_count; i++) {
        vdes_plan_step wanted = rig_step(&r, i);
        vdes_plan_step step = {.struct_size = sizeof step};
        assert_ok(vdes_plan_get_step(read, i, &step, &error));
        assert_int_equal(step.flags, wanted.flags);
        assert_int_equal(step.new_group, wanted.new_group);
        assert_int_equal(step.pose_count, wanted.pose_count);
        assert_memory_equal(step.path, wanted.path, step.pose_count * sizeof *step.path);
        assert_string_equal(vdes_plan_part_name(read, step.parts[0]), vdes_plan_part_name(r.plan, wanted.parts[0]));
    }
    expect(verify(&r, read), VDES_PLAN_COMPLETE, 0, "");
    expect(read, VDES_PLAN_COMPLETE, 0, "");
    rig_end(&r);
}

TEST(a_stored_plan_keeps_what_it_set_out_to_do) {
    rig r;
    rig_begin(&r, NULL, 2);
    add_stacked_case(&r);
    rig_add_rule(&r, VDES_RULE_RIGID, "badge", "lid", vd_vec(0, 0, 0));
    rig_add_rule(&r, VDES_RULE_REMOVE, "lid", NULL, vd_vec(0, 0, 0));
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_int_equal(r.info.step_count, 1);
    vdes_plan *read = read_back(r.plan);
    expect(verify(&r, read), VDES_PLAN_COMPLETE, 0, "");
    vdes_plan_destroy(read);
    rig_end(&r);
}

TEST(each_change_of_the_design_gets_its_verdict) {
    rig r;
    rig_begin(&r, NULL, 1);
    add_stacked_case(&r);
    rig_plan(&r, VDES_PLAN_COMPLETE);
    replace_part(&r, "board", shape_box(vd_vec(4, 4, 4), vd_vec(30, 20, 6)));
    expect(verify(&r, r.plan), VDES_PLAN_COMPLETE, 0, "");
    vdes_body foot = rig_add(&r, "foot", shape_box(vd_vec(5, 5, -3), vd_vec(10, 10, 0)));
    expect(verify(&r, r.plan), VDES_PLAN_INCOMPLETE, 0, "");
    assert_ok(vdes_scene_remove(r.scene, foot, &error));
    replace_part(&r, "board", shape_box(vd_vec(1.8, 4, 4), vd_vec(30, 20, 6)));
    expect(verify(&r, r.plan), VDES_PLAN_INVALID, VDES_FAULT_COLLISION, "board clashes, without a waiver, with tray");
    rig_add(&r, "hook", shape_box(vd_vec(12, 12, 20.5), vd_vec(14, 14, 20.6)));
    expect(verify(&r, r.plan), VDES_PLAN_INVALID, VDES_FAULT_COLLISION, "badge runs into hook");
    assert_ok(vdes_scene_remove(r.scene, vdes_scene_find(r.scene, "badge"), &error));
    expect(verify(&r, r.plan), VDES_PLAN_INVALID, VDES_FAULT_MISSING, "badge");
    rig_end(&r);
}

TEST(a_waiver_does_not_grow_with_the_design) {
    rig r;
    rig_begin(&r, NULL, 2);
    rig_add(&r, "hub", shape_bush(30, 10, 20, 32, 1));
    rig_add(&r, "pin", headed_pin(0, 0, 10.4, 20, 18));
    rig_plan(&r, VDES_PLAN_WITH_WAIVERS);
    replace_part(&r, "pin", headed_pin(0, 0, 10.8, 20, 18));
    expect(verify(&r, r.plan), VDES_PLAN_INVALID, VDES_FAULT_COLLISION, "deeper than its waiver");
    rig_end(&r);
}

/* The steps of a hand that pulls each part by a shift. */
static vdes_plan *record(const rig *r, const uint32_t *parts, const vd_vec3 *shifts, uint32_t count, uint32_t flags) {
    vdes_pose paths[2][2];
    vdes_plan_step steps[2];
    for (uint32_t i = 0; i < count; i++) {
        paths[i][0] = vd_pose_public(vd_pose_identity());
        paths[i][1] = vd_pose_public(vd_pose_shift(vd_quat_apply(r->frame.rotation, shifts[i])));
        steps[i] = (vdes_plan_step){.struct_size = sizeof *steps,
                                    .flags = flags,
                                    .part_count = 1,
                                    .pose_count = 2,
                                    .parts = &parts[i],
                                    .path = paths[i]};
    }
    vdes_plan *plan;
    assert_ok(vdes_plan_create_from_steps(r->scene, steps, count, &r->options, NULL, &plan, &error));
    return plan;
}

TEST(given_steps_are_judged) {
    rig r;
    rig_begin(&r, NULL, 0);
    add_stacked_case(&r);
    const uint32_t badge_twice[] = {3, 3};
    const vd_vec3 up[] = {{0, 0, 30}, {0, 0, 30}};
    expect(record(&r, badge_twice, up, 1, 0), VDES_PLAN_INCOMPLETE, 0, "");
    expect(record(&r, badge_twice, up, 2, 0), VDES_PLAN_INVALID, VDES_FAULT_GROUP, "badge");
    expect(record(&r, badge_twice, &(vd_vec3){0, 0, 0.5}, 1, 0), VDES_PLAN_INVALID, VDES_FAULT_NOT_CLEAR, "badge");
    expect(record(&r, &(uint32_t){1}, up, 1, 0), VDES_PLAN_INVALID, VDES_FAULT_COLLISION, "board runs into");
    rig_add_rule(&r, VDES_RULE_FORBID, NULL, NULL, vd_vec(0, 1, 1));
    expect(record(&r, badge_twice, up, 1, 0), VDES_PLAN_INVALID, VDES_FAULT_RULE, "forbidden direction");

    vdes_pose half_turn[] = {{{0, 0, 0}, {0, 0, 0, 1}}, {{0, 0, 0}, {0, 0, 1, 0}}};
    vdes_plan_step step = {
        .struct_size = sizeof step, .part_count = 1, .pose_count = 2, .parts = badge_twice, .path = half_turn};
    assert_fails(vdes_plan_create_from_steps(r.scene, &step, 1, NULL, NULL, &r.plan, &error), VDES_ERROR_ARGUMENT,
                 "steps[0]: poses 1 and 2 are half a turn");
    step.parts = &(uint32_t){4};
    assert_fails(vdes_plan_create_from_steps(r.scene, &step, 1, NULL, NULL, &r.plan, &error), VDES_ERROR_ARGUMENT,
                 "no part 4");
    rig_end(&r);
}

TEST(the_planner_hints_at_and_finishes_what_a_hand_began) {
    rig r;
    rig_begin(&r, NULL, 1);
    add_latched_drawer(&r);
    vdes_plan *begun = record(&r, &(uint32_t){2}, &(vd_vec3){0, 7.5, 0}, 1, VDES_STEP_STAYS);
    r.options.start = begun;
    r.options.step_limit = 1;
    rig_plan(&r, VDES_PLAN_INCOMPLETE);
    assert_int_equal(r.info.step_count, 2);
    assert_int_equal(rig_step_of(&r, "drawer"), 1);
    r.options.step_limit = 0;
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_near(vd_length(vd_vec_load(rig_step(&r, 0).path[1].position)), 7.5, 1e-12);
    vdes_plan_destroy(begun);

    r.options.start = begun = record(&r, &(uint32_t){1}, &(vd_vec3){60, 0, 0}, 1, 0);
    vdes_plan *refused = NULL;
    assert_fails(vdes_plan_create(r.scene, &r.options, NULL, &refused, &error), VDES_ERROR_ARGUMENT,
                 "drawer runs into latch");
    vdes_plan_destroy(begun);
    rig_end(&r);
}

TEST(damaged_json_is_refused_with_its_place) {
    static const char *const cases[][2] = {
        {"{\"parts\": []}", "p.json:1:1: this is no plan"},
        {"{\"steps\": []}", "needs \"tolerance\""},
        {"{\"tolerance\": 1, \"steps\": 3}", "1:27: \"steps\" is a list"},
        {"{\"tolerance\": 1, \"steps\": [\n{\"parts\": []}]}", "2:1: a step needs \"parts\""},
        {"{\"tolerance\": 1, \"steps\": [{\"parts\": [7]}]}", "the name of a part"},
        {"{\"tolerance\": 1, \"steps\": [{\"parts\": [\"a\"], \"path\": [[0, 0, 0]]}]}", "seven numbers"},
        {"{\"tolerance\": 1, \"steps\": [{\"parts\": [\"a\"], \"path\": [[0, 0, 0, 0, 0, 0, 1]]}]}", "two poses"},
        {"{\"tolerance\": 1, \"steps\": [{\"parts\": [\"a\"], \"path\": [[1,0,0,0,0,0,1], [2,0,0,0,0,0,1]]}]}",
         "identity"},
        {"{\"tolerance\": 1, \"steps\": [], \"waivers\": [{\"a\": \"x\"}]}", "the name of a part"}};
    vdes_plan *plan = NULL;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_fails(vdes_plan_read_json(NULL, "p.json", cases[i][0], strlen(cases[i][0]), &plan, &error),
                     VDES_ERROR_FORMAT, cases[i][1]);
    assert_null(plan);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(json_keeps_every_step_exactly),
                                       cmocka_unit_test(a_stored_plan_keeps_what_it_set_out_to_do),
                                       cmocka_unit_test(each_change_of_the_design_gets_its_verdict),
                                       cmocka_unit_test(a_waiver_does_not_grow_with_the_design),
                                       cmocka_unit_test(given_steps_are_judged),
                                       cmocka_unit_test(the_planner_hints_at_and_finishes_what_a_hand_began),
                                       cmocka_unit_test(damaged_json_is_refused_with_its_place)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
