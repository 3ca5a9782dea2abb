/* Guided disassembly. */
#include "rig.h"
#include "support/random_poses.h"

/* Above the faceting of the bolt. */
#define TOLERANCE 0.03

static rig *open_planning(void) {
    rig *r = rig_open(mated_bolt);
    say(r, "plan");
    assert_int_equal(info_of(r).mode, VDES_MODE_PLANNING);
    return r;
}

static vdes_plan_info plan_info(rig *r, uint32_t *pose_count) {
    vdes_plan *plan;
    vdes_plan_info info = {.struct_size = sizeof info};
    vdes_plan_step step = {.struct_size = sizeof step};
    assert_ok(vdes_session_create_plan(r->session, NULL, &plan, &error));
    assert_ok(vdes_plan_get_info(plan, &info, &error));
    if (pose_count) assert_ok(vdes_plan_get_step(plan, 0, &step, &error));
    if (pose_count) *pose_count = step.pose_count;
    vdes_plan_destroy(plan);
    return info;
}

TEST(parts_of_degree_zero_are_highlighted_and_others_are_held) {
    rig *r = open_planning();
    assert_int_equal(drawn(r, "bolt").role, VDES_ROLE_REMOVABLE);
    assert_int_equal(drawn(r, "cube").role, VDES_ROLE_REMOVABLE);
    assert_int_equal(drawn(r, "base").role, VDES_ROLE_PART);
    press(r, 70, 20, 5);
    assert_heard(r, "base is held by bolt");
    assert_null(info_of(r).held[0]);
    lift(r, 70, 20, 5);
    say(r, "take off bolt");
    assert_int_equal(drawn(r, "bolt").role, VDES_ROLE_REMOVED);
    assert_refused_words(r, "take off bolt", "off already");
    assert_refused_words(r, "grab base", "stays");
    rig_close(r);
}

TEST(a_part_keeps_to_its_free_direction_until_it_is_clear) {
    rig *r = open_planning();
    press(r, 20, 20, 13);
    hand_at(r, VDES_TRACKER_RIGHT, (vd_pose){{23, 20, 25}, vd_quat_from_axis_angle(vd_axis(0), 0.3)}, true);
    assert_vec_near(drawn_at(r, "bolt"), vd_vec(20, 20, 2), 1e-9);
    assert_near(r->force.force[0], -1.5, 1e-9);
    assert_true(r->force.torque[0] < 0);

    /* Let go half way, it is still on its rail. Its tip leaves the plate after 20. */
    lift(r, 23, 20, 25);
    assert_heard(r, "not clear");
    assert_near(r->force.strength, 0, 0);
    press(r, 20, 20, 25);
    press(r, 25, 20, 32.9);
    assert_vec_near(drawn_at(r, "bolt"), vd_vec(20, 20, 9.9), 1e-9);
    press(r, 25, 20, 35);
    assert_vec_near(drawn_at(r, "bolt"), vd_vec(25, 20, 12), 1e-9);
    assert_int_equal(r->cue_counts[VDES_CUE_BLOCKED], 0);
    lift(r, -30, 20, 35);
    assert_heard(r, "Took off bolt");
    vdes_plan_info info = plan_info(r, NULL);
    assert_int_equal(info.step_count, 1);
    assert_int_equal(info.piece_count, 2);
    assert_int_equal(info.fault_count, 0);
    rig_close(r);
}

TEST(a_fast_hand_cannot_tunnel) {
    rig *r = open_planning();
    press(r, 45, 20, 15);
    press(r, 5000, 20, 15);
    assert_vec_near(drawn_at(r, "cube"), vd_vec(50, 15, 10), TOLERANCE);
    assert_heard(r, "cube is blocked by base");
    assert_vec_near(vd_vec_load(r->force.force), vd_vec(-3, 0, 0), 1e-3);
    assert_near(r->force.strength, 1, 0);

    /* It slides along the wall, with a spring of 0.5 N/mm and no further sound. */
    for (int step = 0; step <= 100; step++) press(r, 57, 20 + 0.05 * step, 15 + 0.03 * step);
    assert_vec_near(drawn_at(r, "cube"), vd_vec(50, 20, 13), 2 * TOLERANCE);
    assert_vec_near(vd_vec_load(r->force.force), vd_vec(-1, 0, 0), TOLERANCE);
    assert_int_equal(r->cue_counts[VDES_CUE_BLOCKED], 1);
    press(r, 50, 20, 20);
    assert_near(r->force.strength, 0, 1e-12);
    say(r, "undo");
    assert_vec_near(drawn_at(r, "cube"), vd_vec(40, 15, 10), 0);
    rig_close(r);
}

TEST(a_turn_is_swept_too) {
    rig *r = open_planning();
    say(r, "grab cube, move right 9, turn z 360");
    assert_heard(r, "blocked by base");
    /* A corner reaches 5 (cos + sin) from the middle, and has 6. */
    vdes_draw_item cube = drawn(r, "cube");
    double angle = 2 * asin(cube.pose.rotation[2]);
    assert_near(5 * (cos(angle) + sin(angle)), 6, TOLERANCE);
    say(r, "move up 50, turn z 720, release");
    assert_int_equal(plan_info(r, NULL).fault_count, 0);
    rig_close(r);
}

/* At each sample an independent query finds no overlap, and afterwards the whole path is verified. */
TEST(a_wild_hand_leaves_a_valid_path) {
    for (uint64_t seed = 1; seed <= (getenv("VDES_SESSION_LONG") ? 200 : 4); seed++) {
        rig *r = open_planning();
        vd_random random = {seed};
        const char *name = seed % 2 ? "cube" : "bolt";
        vd_pose hand = vd_pose_shift(seed % 2 ? vd_vec(45, 20, 15) : vd_vec(20, 20, 13));
        vdes_scene *scene;
        assert_ok(vdes_prototype_create_scene(r->prototype, NULL, &scene, &error));
        vdes_body_info base = {.struct_size = sizeof base};
        vdes_body_info held = base;
        assert_ok(vdes_scene_get_body(scene, vdes_scene_find(scene, "base"), &base, &error));
        assert_ok(vdes_scene_get_body(scene, vdes_scene_find(scene, name), &held, &error));
        for (int step = 0; step < 40; step++) {
            hand_at(r, VDES_TRACKER_RIGHT, hand, true);
            vdes_draw_item item = drawn(r, name);
            vdes_witness deepest = {.struct_size = sizeof deepest};
            assert_ok(vdes_collide_depth(held.shape, &item.pose, base.shape, NULL, TOLERANCE / 4, &deepest, &error));
            assert_true(deepest.length <= TOLERANCE);
            hand = random_pose(&random, 25);
            hand.position = vd_add(hand.position, vd_vec(45, 20, 20));
        }
        hand_at(r, VDES_TRACKER_RIGHT, hand, false);
        assert_true(r->cue_counts[VDES_CUE_BLOCKED] > 0);
        assert_int_equal(plan_info(r, NULL).fault_count, 0);
        vdes_scene_destroy(scene);
        rig_close(r);
    }
}

TEST(a_trembling_path_is_thinned_and_keeps_its_corner) {
    rig *r = open_planning();
    vd_random random = {3};
    press(r, 45, 20, 15);
    for (int step = 1; step <= 1000; step++)
        press(r, 45 + vd_random_between(&random, -0.1, 0.1), 20 + 0.2 * fmax(step - 500, 0),
              15 + 0.02 * fmin(step, 500));
    lift(r, 45, 120, 25);
    uint32_t pose_count;
    assert_int_equal(plan_info(r, &pose_count).fault_count, 0);
    assert_in_range(pose_count, 3, 6);
    rig_close(r);
}

TEST(the_planner_hints_and_finishes) {
    rig *r = open_planning();
    assert_refused_words(r, "reverse", "No step");
    say(r, "take off cube, move left 100");
    say(r, "hint");
    assert_heard(r, "Move bolt along the path shown.");
    assert_int_equal(count_items(r, VDES_DRAW_LINE, VDES_ROLE_PATH), 1);
    assert_int_equal(info_of(r).step_count, 1);
    say(r, "finish");
    assert_refused_words(r, "hint", "Everything is apart");
    say(r, "reverse");
    assert_heard(r, "complete and verified. Steps: 2.");
    assert_int_equal(plan_info(r, NULL).outcome, VDES_PLAN_COMPLETE);
    say(r, "undo");
    assert_int_equal(plan_info(r, NULL).outcome, VDES_PLAN_INCOMPLETE);
    rig_close(r);
}

TEST(a_waived_clash_goes_no_deeper) {
    rig *r = rig_open(mated_bolt);
    say(r, "set shank=9");
    say(r, "plan anyway, guide off, grab bolt, move right 3");
    assert_heard(r, "blocked by base");
    assert_vec_near(drawn_at(r, "bolt"), vd_vec(20, 20, -10), 0.1);
    say(r, "cancel");
    say(r, "plan anyway, take off bolt, take off cube");
    assert_int_equal(plan_info(r, NULL).outcome, VDES_PLAN_WITH_WAIVERS);
    rig_close(r);
}

TEST(steps_outlast_an_edit_as_far_as_they_are_valid) {
    rig *r = open_planning();
    say(r, "take off bolt, grab cube, move up 5, move left 100, release");
    assert_ok(vdes_prototype_assign(r->prototype, "base.wall.size.z", "25", &error));
    assert_ok(vdes_session_update(r->session, NULL, &error));
    assert_int_equal(info_of(r).step_count, 2);
    assert_ok(vdes_prototype_assign(r->prototype, "base.wall.at.x", "5", &error));
    assert_ok(vdes_session_update(r->session, NULL, &error));
    assert_heard(r, "still valid: 1 of 2");
    assert_vec_near(drawn_at(r, "cube"), vd_vec(40, 15, 10), 0);
    say(r, "undo");
    assert_int_equal(plan_info(r, NULL).outcome, VDES_PLAN_COMPLETE);
    rig_close(r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parts_of_degree_zero_are_highlighted_and_others_are_held),
        cmocka_unit_test(a_part_keeps_to_its_free_direction_until_it_is_clear),
        cmocka_unit_test(a_fast_hand_cannot_tunnel),
        cmocka_unit_test(a_turn_is_swept_too),
        cmocka_unit_test(a_wild_hand_leaves_a_valid_path),
        cmocka_unit_test(a_trembling_path_is_thinned_and_keeps_its_corner),
        cmocka_unit_test(the_planner_hints_and_finishes),
        cmocka_unit_test(a_waived_clash_goes_no_deeper),
        cmocka_unit_test(steps_outlast_an_edit_as_far_as_they_are_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
