/* What straight pulls cannot do. Each case first proves that they cannot. */
#include "plan/products.h"

enum {
    FRAMES = 3
};

static void plan_beyond_pulls(rig *r) {
    r->options.flags |= VDES_PLAN_STRAIGHT_ONLY;
    rig_plan(r, VDES_PLAN_INCOMPLETE);
    assert_int_equal(r->info.step_count, 0);
    r->options.flags &= ~(uint32_t)VDES_PLAN_STRAIGHT_ONLY;
}

static vd_screw leg_in_frame(const rig *r, const vdes_plan_step *step, uint32_t leg) {
    vd_pose motion =
        vd_pose_compose(vd_pose_load(&step->path[leg + 1]), vd_pose_invert(vd_pose_load(&step->path[leg])));
    return vd_screw_from_pose(vd_pose_compose(vd_pose_invert(r->frame), vd_pose_compose(motion, r->frame)));
}

TEST(a_nut_is_unscrewed_with_the_lead_and_hand_of_its_thread) {
    const struct {
        int starts;
        double clearance;
    } cases[] = {{1, 0.1}, {-1, 0.05}, {2, 0.2}};
    for (uint64_t i = 0; i < 3; i++) {
        rig r;
        rig_begin(&r, NULL, i + 1);
        add_nut_and_bolt(&r, (thread_form){6, 0.9, 2, cases[i].starts}, cases[i].clearance);
        plan_beyond_pulls(&r);
        rig_plan(&r, VDES_PLAN_COMPLETE);
        vdes_plan_step step = rig_step(&r, 0);
        assert_int_equal(step.motion, VDES_MOTION_SCREW);
        assert_int_equal(rig_step_of(&r, "nut"), 0);
        vd_screw turn = leg_in_frame(&r, &step, 0);
        assert_near(2 * VD_PI * vd_dot(turn.shift, turn.axis) / turn.angle, 2 * cases[i].starts, 1e-3);
        assert_vec_near(rig_exit(&r, 0), vd_vec(0, 0, 1), 1e-3);
        assert_non_null(strstr(step.instruction, cases[i].starts > 0 ? " clockwise" : " anticlockwise"));
        rig_end(&r);
    }
}

/* Whichever flank or groove the burr sits on, the proof that spares most of a thread its sweeps must not spare that. */
TEST(a_burr_on_the_thread_keeps_the_nut_on) {
    const thread_form form = {6, 0.9, 2, 1};
    for (uint64_t seed = 0; seed < FRAMES; seed++) {
        rig r;
        rig_begin(&r, NULL, seed);
        test_shape bolt = shape_merged(solid_thread(form, 0, 4, 0), shape_box(vd_vec(-9, -9, -5), vd_vec(9, 9, 0)));
        vd_pose along = vd_screw_at(&(vd_screw){{0, 0, 0}, {0, 0, 1}, 2 * VD_PI, {0, 0, 2}}, 0.3 * (double)seed);
        test_shape burr = shape_box(vd_vec(4.9, -0.2, 5.8), vd_vec(5.6, 0.2, 6.2));
        rig_add(&r, "bolt", shape_merged(bolt, shape_moved(burr, along)));
        rig_add(&r, "nut", solid_thread((thread_form){6.1, 0.9, 2, 1}, 1, 2, 8.5));
        r.options.time_limit = 0.25;
        rig_plan(&r, VDES_PLAN_INCOMPLETE);
        rig_end(&r);
    }
}

TEST(a_bayonet_is_turned_and_then_pulled) {
    for (uint64_t seed = 1; seed < 3; seed++) {
        rig r;
        rig_begin(&r, NULL, seed);
        add_bayonet(&r, seed >= 2);
        plan_beyond_pulls(&r);
        rig_plan(&r, VDES_PLAN_COMPLETE);
        vdes_plan_step step = rig_step(&r, 0);
        assert_int_equal(r.info.step_count, 1);
        assert_int_equal(step.pose_count, 3);
        vd_screw turn = leg_in_frame(&r, &step, 0);
        assert_near(remainder(turn.axis.z * turn.angle - VD_PI / 3, VD_PI), 0, 0.01);
        assert_vec_near(rig_exit(&r, 0), vd_vec(0, 0, 1), 1e-3);
        rig_end(&r);
    }
}

TEST(a_slider_follows_a_slot_of_three_legs) {
    for (uint64_t seed = 0; seed < FRAMES; seed++) {
        rig r;
        rig_begin(&r, NULL, seed);
        add_three_leg_slot(&r);
        plan_beyond_pulls(&r);
        rig_plan(&r, VDES_PLAN_COMPLETE);
        vdes_plan_step step = rig_step(&r, 0);
        assert_int_equal(step.motion, VDES_MOTION_LEGS);
        assert_int_equal(step.pose_count, 4);
        assert_vec_near(leg_in_frame(&r, &step, 0).shift, vd_vec(21, 0, 0), RIG_TOLERANCE);
        assert_vec_near(leg_in_frame(&r, &step, 1).shift, vd_vec(0, 24, 0), RIG_TOLERANCE);
        assert_vec_near(rig_exit(&r, 0), vd_vec(0, 0, 1), 1e-3);
        rig_end(&r);
    }
}

TEST(a_latch_shifts_before_the_drawer_leaves) {
    for (uint64_t seed = 0; seed < FRAMES; seed++) {
        rig r;
        rig_begin(&r, NULL, seed);
        add_latched_drawer(&r);
        plan_beyond_pulls(&r);
        rig_plan(&r, VDES_PLAN_COMPLETE);
        assert_int_equal(r.info.step_count, 3);
        assert_int_equal(rig_step_of(&r, "latch"), 0);
        assert_int_equal(rig_step(&r, 0).flags, VDES_STEP_STAYS);
        assert_vec_near(rig_exit(&r, 0), vd_vec(0, 1, 0), 1e-3);
        assert_int_equal(rig_step_of(&r, "drawer"), 1);
        assert_int_equal(r.info.precedence_count, 2);
        rig_end(&r);
    }
}

TEST(twin_subassemblies_all_come_apart) {
    rig r;
    rig_begin(&r, NULL, 2);
    for (int i = 0; i < 3; i++) {
        add_latched_drawer(&r);
        r.frame.position.y += 80;
        add_three_leg_slot(&r);
        r.frame.position.y += 80;
    }
    rig_plan(&r, VDES_PLAN_COMPLETE);
    rig_end(&r);
}

/* Five layers of five rows. A breadth-first search over the cells frees `b` with the seventh move, and shows that the
 * other two never slide apart. */
static const char *const burr[5] = {".c... ccccc .c.cb ..cc. c.ccc", "ac... .ccbb acbcb abbbb cccbb",
                                    "ac... a..aa ac..a aaabb a.a.b", "bb..c aaaac cc... .abb. ..aaa",
                                    ".bbc. bb.cc bccc. bbbbb ...a."};

/* The cells of a piece are 10 wide, less `play` on each free side. */
static test_shape burr_piece(char letter, double play) {
    block blocks[1 + 7 * 7 * 7] = {{{0, 0, 0}, {50, 50, 50}, false}};
    size_t count = 1;
    for (int i = 0; i < 7 * 7 * 7; i++) {
        int x = i % 7 - 1;
        int y = i / 7 % 7 - 1;
        int z = i / 49 - 1;
        if (x >= 0 && x < 5 && y >= 0 && y < 5 && z >= 0 && z < 5 && burr[z][6 * y + x] == letter) continue;
        vd_box cell =
            vd_box_inflate((vd_box){vd_scale(vd_vec(x, y, z), 10), vd_scale(vd_vec(x + 1, y + 1, z + 1), 10)}, play);
        blocks[count++] = (block){cell.low, cell.high, true};
    }
    return solid_of_blocks(blocks, count);
}

TEST(a_burr_of_seven_moves_comes_apart) {
    for (uint64_t seed = 1; seed < 3; seed++) {
        rig r;
        rig_begin(&r, NULL, seed);
        for (char name[] = "a"; *name <= 'c'; ++*name) rig_add(&r, name, burr_piece(*name, seed == 1 ? 0 : 0.1));
        rig_add_rule(&r, VDES_RULE_REMOVE, "b", NULL, vd_vec(0, 0, 0));
        plan_beyond_pulls(&r);
        rig_plan(&r, VDES_PLAN_COMPLETE);
        uint32_t legs = 0;
        bool stays = true;
        for (uint32_t i = 0; stays; i++) {
            legs += rig_step(&r, i).pose_count - 1;
            stays = rig_step(&r, i).flags & VDES_STEP_STAYS;
        }
        assert_in_range(legs, 7, 10);
        rig_end(&r);
    }
}

TEST(a_bar_is_tilted_round_a_corner) {
    for (uint64_t seed = 1; seed < 3; seed++) {
        rig r;
        rig_begin(&r, NULL, seed);
        /* The bar is wider than the duct unless it turns, and it has no round face to suggest an axis. */
        rig_add(
            &r, "duct",
            BLOCKS({{-2, -2, -2}, {36, 40, 8}, false}, {{0, 0, 0}, {34, 11, 6}, true}, {{0, 0, 0}, {11, 40, 6}, true}));
        rig_add(&r, "bar", shape_box(vd_vec(12, 4, 1), vd_vec(32, 7, 5)));
        plan_beyond_pulls(&r);
        rig_plan(&r, VDES_PLAN_COMPLETE);
        assert_int_equal(r.info.step_count, 1);
        assert_in_range(rig_step(&r, 0).pose_count, 3, 12);
        rig_end(&r);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_nut_is_unscrewed_with_the_lead_and_hand_of_its_thread),
                                       cmocka_unit_test(a_burr_on_the_thread_keeps_the_nut_on),
                                       cmocka_unit_test(a_bayonet_is_turned_and_then_pulled),
                                       cmocka_unit_test(a_slider_follows_a_slot_of_three_legs),
                                       cmocka_unit_test(a_latch_shifts_before_the_drawer_leaves),
                                       cmocka_unit_test(twin_subassemblies_all_come_apart),
                                       cmocka_unit_test(a_burr_of_seven_moves_comes_apart),
                                       cmocka_unit_test(a_bar_is_tilted_round_a_corner)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
