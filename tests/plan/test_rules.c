/* What a process engineer sets. */
#include "plan/products.h"

static const vd_vec3 nowhere = {0, 0, 0};

TEST(the_base_never_moves) {
    rig r;
    rig_begin(&r, NULL, 1);
    add_bolted_plates(&r);
    rig_add_rule(&r, VDES_RULE_BASE, "nut_1", NULL, nowhere);
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_int_equal(r.info.piece_count, 6);
    assert_int_equal(rig_step_of(&r, "nut_1"), VDES_NO_INDEX);
    rig_end(&r);
}

TEST(a_rigid_group_is_one_piece) {
    rig r;
    rig_begin(&r, NULL, 2);
    add_stacked_case(&r);
    rig_add_rule(&r, VDES_RULE_RIGID, "badge", "lid", nowhere);
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_int_equal(r.info.piece_count, 3);
    assert_int_equal(rig_step(&r, rig_step_of(&r, "badge")).part_count, 2);
    rig_end(&r);
}

TEST(nothing_moves_towards_a_forbidden_direction) {
    rig r;
    rig_begin(&r, NULL, 1);
    add_bolted_plates(&r);
    rig_add_rule(&r, VDES_RULE_FORBID, NULL, NULL, vd_vec(0, 0, -1));
    rig_plan(&r, VDES_PLAN_COMPLETE);
    for (uint32_t i = 0; i < r.info.step_count; i++) assert_true(rig_exit(&r, i).z > -0.02);
    rig_end(&r);
}

TEST(a_direction_that_is_forbidden_to_one_part_moves_the_other) {
    rig r;
    rig_begin(&r, NULL, 2);
    add_stacked_case(&r);
    rig_add_rule(&r, VDES_RULE_FORBID, "board", NULL, vd_vec(0, 0, 1));
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_int_equal(rig_step_of(&r, "board"), VDES_NO_INDEX);
    assert_vec_near(rig_exit(&r, rig_step_of(&r, "tray")), vd_vec(0, 0, -1), 1e-3);
    rig_end(&r);
}

TEST(required_precedence_holds_and_is_in_the_graph) {
    rig r;
    rig_begin(&r, NULL, 1);
    add_bolted_plates(&r);
    rig_add_rule(&r, VDES_RULE_BEFORE, "bolt_2", "nut_1", nowhere);
    rig_plan(&r, VDES_PLAN_COMPLETE);
    bool has_edge = false;
    for (uint32_t i = 0; i < r.info.precedence_count; i++) {
        vdes_plan_precedence edge = {.struct_size = sizeof edge};
        assert_ok(vdes_plan_get_precedence(r.plan, i, &edge, &error));
        has_edge |= edge.before == rig_step_of(&r, "bolt_2") && edge.after == rig_step_of(&r, "nut_1");
    }
    assert_true(has_edge);
    rig_end(&r);
}

TEST(rules_that_cannot_be_met_leave_parts_stuck) {
    rig r;
    rig_begin(&r, NULL, 0);
    add_stacked_case(&r);
    rig_add_rule(&r, VDES_RULE_BASE, "tray", NULL, nowhere);
    rig_add_rule(&r, VDES_RULE_BEFORE, "board", "lid", nowhere);
    rig_add_rule(&r, VDES_RULE_BEFORE, "lid", "board", nowhere);
    rig_plan(&r, VDES_PLAN_INCOMPLETE);
    assert_int_equal(r.info.piece_count, 3);
    assert_int_equal(rig_step_of(&r, "board"), rig_step_of(&r, "lid"));
    rig_end(&r);
}

TEST(removal_takes_the_way_with_the_fewest_parts_behind_it) {
    rig r;
    rig_begin(&r, NULL, 1);
    /* A row in a tube: three small parts on one side of the target, and two large ones on the other. */
    rig_add(&r, "tube", BLOCKS({{0, 0, 0}, {60, 10, 10}, false}, {{0, 2, 2}, {60, 8, 8}, true}));
    const double ends[] = {0, 3, 6, 9, 20, 40, 60};
    const char *const names[] = {"a", "b", "c", "target", "d", "e"};
    for (int i = 0; i < 6; i++) rig_add(&r, names[i], shape_box(vd_vec(ends[i], 2, 2), vd_vec(ends[i + 1], 8, 8)));
    rig_add_rule(&r, VDES_RULE_BASE, "tube", NULL, nowhere);
    rig_add_rule(&r, VDES_RULE_REMOVE, "target", NULL, nowhere);
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_int_equal(r.info.step_count, 3);
    assert_int_equal(rig_step_of(&r, "e"), 0);
    assert_int_equal(rig_step_of(&r, "target"), 2);
    rig_end(&r);
}

TEST(removal_through_an_interlock_leaves_the_rest_alone) {
    rig r;
    rig_begin(&r, NULL, 2);
    add_latched_drawer(&r);
    rig_add(&r, "label", shape_box(vd_vec(5, 5, 14), vd_vec(15, 15, 15)));
    rig_add_rule(&r, VDES_RULE_REMOVE, "drawer", NULL, nowhere);
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_int_equal(r.info.step_count, 2);
    assert_int_equal(rig_step_of(&r, "label"), VDES_NO_INDEX);
    rig_end(&r);
}

TEST(a_tool_must_have_room) {
    rig r;
    rig_begin(&r, NULL, 1);
    rig_add(&r, "hub", shape_bush(30, 6, 10, 32, 1));
    rig_add(&r, "screw", headed_pin(0, 0, 6, 10, 8));
    rig_add(&r, "guard", shape_box(vd_vec(7, -10, 10), vd_vec(14, 10, 25)));
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_int_equal(rig_step_of(&r, "screw"), 0);

    vdes_plan_rule *rule = rig_add_rule(&r, VDES_RULE_TOOL, "screw", NULL, nowhere);
    vdes_shape *socket = rig_make_shape(&r, shape_shifted(shape_cylinder(18, 30, 32, 1), 0, 0, 11), &rule->tool_pose);
    rule->tool = socket;
    vdes_plan *verified;
    vdes_plan_fault fault = {.struct_size = sizeof fault};
    assert_ok(vdes_plan_verify(r.scene, r.plan, &r.options, NULL, &verified, &error));
    assert_ok(vdes_plan_get_fault(verified, 0, &fault, &error));
    assert_non_null(strstr(fault.message, "the tool of screw runs into guard"));
    vdes_plan_destroy(verified);

    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_int_equal(rig_step_of(&r, "guard"), 0);
    assert_int_equal(rig_step_of(&r, "screw"), 1);
    assert_int_equal(r.info.precedence_count, 1);
    vdes_shape_release(socket);
    rig_end(&r);
}

TEST(a_hint_is_tried_first_but_geometry_decides) {
    rig r;
    rig_begin(&r, NULL, 2);
    add_stacked_case(&r);
    rig_add(&r, "foot", shape_box(vd_vec(5, 5, -9), vd_vec(25, 25, 0)));
    rig_add_rule(&r, VDES_RULE_HINT, "foot", NULL, vd_vec(3, 4, 0));
    rig_add_rule(&r, VDES_RULE_HINT, "board", NULL, vd_vec(1, 0, 0));
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_int_equal(rig_step_of(&r, "foot"), 0);
    assert_vec_near(rig_exit(&r, 0), vd_vec(0.6, 0.8, 0), 1e-3);
    assert_vec_near(rig_exit(&r, rig_step_of(&r, "board")), vd_vec(0, 0, 1), 1e-3);
    rig_end(&r);
}

TEST(an_ignored_pair_is_never_in_the_way) {
    rig r;
    rig_begin(&r, NULL, 0);
    vdes_body shell = rig_add(&r, "shell", BLOCKS({{0, 0, 0}, {14, 14, 14}, false}, {{2, 2, 2}, {12, 12, 12}, true}));
    vdes_body pea = rig_add(&r, "pea", shape_box(vd_vec(4, 4, 4), vd_vec(10, 10, 10)));
    assert_ok(vdes_scene_set_ignored(r.scene, shell, pea, 1, &error));
    r.info.struct_size = sizeof r.info;
    assert_ok(vdes_plan_create(r.scene, &r.options, NULL, &r.plan, &error));
    assert_ok(vdes_plan_get_info(r.plan, &r.info, &error));
    assert_int_equal(r.info.outcome, VDES_PLAN_COMPLETE);
    /* The judge knows no filters, and so shows that it can fail. */
    assert_string_equal(rig_judge(&r, r.plan), "pea goes too deep into shell");
    rig_end(&r);
}

TEST(bad_rules_and_options_are_named) {
    rig r;
    rig_begin(&r, NULL, 0);
    add_stacked_case(&r);
    rig_add_rule(&r, VDES_RULE_BASE, "tray", NULL, nowhere);
    vdes_plan_rule *rule = rig_add_rule(&r, VDES_RULE_FORBID, NULL, NULL, nowhere);
    assert_fails(vdes_plan_create(r.scene, &r.options, NULL, &r.plan, &error), VDES_ERROR_ARGUMENT,
                 "rules[1]: the forbidden direction is zero");
    rule->kind = VDES_RULE_REMOVE;
    assert_fails(vdes_plan_create(r.scene, &r.options, NULL, &r.plan, &error), VDES_ERROR_NOT_FOUND, "rules[1]");
    rule->kind = 99;
    assert_fails(vdes_plan_create(r.scene, &r.options, NULL, &r.plan, &error), VDES_ERROR_ARGUMENT, "no kind of rule");
    r.options.tolerance = -1;
    assert_fails(vdes_plan_create(r.scene, &r.options, NULL, &r.plan, &error), VDES_ERROR_ARGUMENT, "tolerance");
    r.options.time_limit = NAN;
    assert_fails(vdes_plan_create(r.scene, &r.options, NULL, &r.plan, &error), VDES_ERROR_ARGUMENT, "time limit");
    assert_null(r.plan);
    rig_end(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_base_never_moves),
                                       cmocka_unit_test(a_rigid_group_is_one_piece),
                                       cmocka_unit_test(nothing_moves_towards_a_forbidden_direction),
                                       cmocka_unit_test(a_direction_that_is_forbidden_to_one_part_moves_the_other),
                                       cmocka_unit_test(required_precedence_holds_and_is_in_the_graph),
                                       cmocka_unit_test(rules_that_cannot_be_met_leave_parts_stuck),
                                       cmocka_unit_test(removal_takes_the_way_with_the_fewest_parts_behind_it),
                                       cmocka_unit_test(removal_through_an_interlock_leaves_the_rest_alone),
                                       cmocka_unit_test(a_tool_must_have_room),
                                       cmocka_unit_test(a_hint_is_tried_first_but_geometry_decides),
                                       cmocka_unit_test(an_ignored_pair_is_never_in_the_way),
                                       cmocka_unit_test(bad_rules_and_options_are_named)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
