/* Straight pulls, subassemblies, waivers and the order of steps. */
#include "plan/products.h"

enum {
    FRAMES = 4
};

TEST(bolted_plates_come_apart_fasteners_first) {
    for (uint64_t seed = 0; seed < FRAMES; seed++) {
        rig r;
        rig_begin(&r, NULL, seed);
        add_bolted_plates(&r);
        rig_plan(&r, VDES_PLAN_COMPLETE);
        assert_int_equal(r.info.piece_count, 6);
        for (uint32_t i = 0; i < 2; i++) {
            assert_in_range(rig_step_of(&r, i ? "nut_1" : "nut_2"), 0, 1);
            assert_in_range(rig_step_of(&r, i ? "bolt_1" : "bolt_2"), 2, 3);
            assert_vec_near(rig_exit(&r, i), vd_vec(0, 0, -1), 1e-3);
            assert_vec_near(rig_exit(&r, 2 + i), vd_vec(0, 0, 1), 1e-3);
        }
        assert_int_equal(rig_step_of(&r, "plate"), 4);
        assert_int_equal(rig_step(&r, 4).motion, VDES_MOTION_STRAIGHT);
        rig_end(&r);
    }
}

TEST(a_dovetail_slides_along_the_crossing_of_its_flanks) {
    const vd_vec2 tail[] = {{-6, 4}, {6, 4}, {3, 10}, {3, 14}, {-3, 14}, {-3, 10}};
    const vd_vec2 groove[] = {{-12, 0}, {12, 0}, {12, 10}, {3, 10}, {6, 4}, {-6, 4}, {-3, 10}, {-12, 10}};
    for (uint64_t seed = 0; seed < FRAMES; seed++) {
        rig r;
        rig_begin(&r, NULL, seed);
        /* Sheared, so that no face's normal leads along the groove. */
        test_shape shapes[2] = {shape_prism(groove, 8, 0, 60), shape_prism(tail, 6, 10, 40)};
        for (int k = 0; k < 2; k++) {
            for (uint32_t i = 0; i < shapes[k].vertex_count; i++)
                shapes[k].vertices[i].z += 0.4 * shapes[k].vertices[i].x;
            rig_add(&r, k ? "slide" : "bed", shapes[k]);
        }
        r.options.flags |= VDES_PLAN_STRAIGHT_ONLY;
        rig_plan(&r, VDES_PLAN_COMPLETE);
        assert_near(fabs(rig_exit(&r, 0).z), 1, 1e-5);
        rig_end(&r);
    }
}

/* The key goes through the core, and the cup hides both of its ends. */
static void add_keyed_core(rig *r) {
    rig_add(r, "cup", BLOCKS({{0, 0, 0}, {40, 20, 30}, false}, {{4, 4, 4}, {36, 16, 30}, true}));
    rig_add(r, "core", BLOCKS({{4, 4, 4}, {36, 16, 26}, false}, {{4, 8, 10}, {36, 12, 14}, true}));
    rig_add(r, "key", shape_box(vd_vec(4, 8, 10), vd_vec(36, 12, 14)));
}

TEST(where_no_single_part_is_free_a_subassembly_leaves) {
    for (uint64_t seed = 0; seed < FRAMES; seed++) {
        rig r;
        rig_begin(&r, NULL, seed);
        /* The halves part along x. Each has an insert that the other half covers. */
        rig_add(
            &r, "left",
            BLOCKS({{0, 0, 0}, {20, 20, 20}, false}, {{10, 4, 4}, {20, 16, 16}, true}, {{4, 8, 0}, {8, 12, 8}, true}));
        rig_add(&r, "right",
                BLOCKS({{20, 0, 0}, {40, 20, 20}, false}, {{10, 4, 4}, {20, 16, 16}, false},
                       {{0, 0, -4}, {40, 20, 0}, false}, {{12, 4, 8}, {16, 16, 12}, true}));
        rig_add(&r, "peg", shape_box(vd_vec(4, 8, 0), vd_vec(8, 12, 8)));
        rig_add(&r, "key", shape_box(vd_vec(12, 4, 8), vd_vec(16, 16, 12)));
        r.options.flags |= VDES_PLAN_STRAIGHT_ONLY;
        rig_plan(&r, VDES_PLAN_COMPLETE);
        assert_int_equal(rig_step(&r, 0).part_count, 2);
        assert_near(fabs(rig_exit(&r, 0).x), 1, 1e-5);
        /* The subassembly's own step follows at once, so that in assembly it is built just before it is fitted. */
        assert_int_equal(rig_step(&r, 1).group, rig_step(&r, 0).new_group);
        rig_end(&r);
    }
}

TEST(a_base_makes_the_rest_leave_together) {
    rig r;
    rig_begin(&r, NULL, 1);
    add_keyed_core(&r);
    rig_add_rule(&r, VDES_RULE_BASE, "cup", NULL, vd_vec(0, 0, 0));
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_int_equal(rig_step(&r, 0).part_count, 2);
    assert_int_equal(rig_step_of(&r, "cup"), VDES_NO_INDEX);
    rig_end(&r);
}

TEST(a_part_sealed_behind_a_thin_wall_stays) {
    const double walls[] = {0.5, 0.5 * RIG_TOLERANCE};
    for (uint64_t seed = 0; seed < FRAMES; seed++) {
        rig r;
        rig_begin(&r, NULL, seed);
        double top = 12 + walls[seed / 2];
        rig_add(&r, "shell", BLOCKS({{0, 0, 0}, {14, 14, top}, false}, {{2, 2, 2}, {12, 12, 12}, true}));
        rig_add(&r, "pea", shape_box(vd_vec(4, 4, 2), vd_vec(10, 10, 8)));
        /* Turning against a wall that is thinner than the tolerance is slow to sweep, so that search is cut short. */
        if (seed / 2) r.options.time_limit = 0.3;
        rig_plan(&r, VDES_PLAN_INCOMPLETE);
        assert_int_equal(r.info.step_count, 0);
        assert_true(seed / 2 || !r.info.timed_out);
        vdes_plan_stuck stuck = {.struct_size = sizeof stuck};
        assert_ok(vdes_plan_get_stuck(r.plan, 0, &stuck, &error));
        assert_int_equal(stuck.part_count, 2);
        assert_int_equal(stuck.blocker_count, 2);
        assert_int_equal(stuck.blockers[1].part, 1);
        assert_int_equal(stuck.blockers[1].blocker, 0);
        rig_end(&r);
    }
}

TEST(an_overlap_within_the_tolerance_needs_no_waiver) {
    for (uint64_t seed = 0; seed < FRAMES; seed++) {
        rig r;
        rig_begin(&r, NULL, seed);
        rig_add(&r, "hub", shape_bush(30, 10, 20, 64, 1));
        rig_add(&r, "pin", headed_pin(0, 0, 10.04, 20, 18));
        rig_plan(&r, VDES_PLAN_COMPLETE);
        rig_end(&r);
    }
}

TEST(a_press_fit_is_waived_and_parts_along_its_axis) {
    for (uint64_t seed = 0; seed < FRAMES; seed++) {
        rig r;
        rig_begin(&r, NULL, seed);
        rig_add(&r, "hub", shape_bush(30, 10, 20, 32, 1));
        rig_add(&r, "pin", headed_pin(0, 0, 10.8, 20, 18));
        rig_plan(&r, VDES_PLAN_WITH_WAIVERS);
        vdes_plan_waiver waiver = {.struct_size = sizeof waiver};
        assert_ok(vdes_plan_get_waiver(r.plan, 0, &waiver, &error));
        assert_near(waiver.depth, 0.4, 0.04);
        assert_vec_near(rig_exit(&r, 0), vd_vec(0, 0, 1), 1e-3);
        rig_end(&r);
    }
}

TEST(a_waiver_opens_no_wall) {
    for (uint64_t seed = 0; seed < 2; seed++) {
        rig r;
        rig_begin(&r, NULL, seed);
        rig_add(&r, "shell", BLOCKS({{0, 0, 0}, {14, 14, 12.3}, false}, {{2, 2, 2}, {12, 12, 12}, true}));
        rig_add(&r, "pea", shape_box(vd_vec(4, 4, 1), vd_vec(10, 10, 8)));
        r.options.time_limit = 0.3;
        rig_plan(&r, VDES_PLAN_INCOMPLETE);
        assert_int_equal(r.info.waiver_count, 1);
        rig_end(&r);
    }
}

TEST(a_sunken_pin_does_not_leave_sideways) {
    rig r;
    rig_begin(&r, NULL, 1);
    /* No hole is modelled, so every way out is as deep as the start. Caps hold both ends until one is lifted. */
    rig_add(&r, "block", shape_box(vd_vec(-10, -10, 0), vd_vec(10, 10, 4)));
    rig_add(&r, "pin", shape_shifted(shape_cylinder(4, 12, 32, 1), 0, 0, -4));
    rig_add(&r, "cap_1", shape_box(vd_vec(-10, -10, 8), vd_vec(10, 10, 11)));
    rig_add(&r, "cap_2", shape_box(vd_vec(-10, -10, -7), vd_vec(10, 10, -4)));
    rig_add_rule(&r, VDES_RULE_REMOVE, "pin", NULL, vd_vec(0, 0, 0));
    rig_plan(&r, VDES_PLAN_WITH_WAIVERS);
    assert_int_equal(r.info.step_count, 2);
    assert_near(fabs(rig_exit(&r, 1).z), 1, 1e-5);
    rig_end(&r);
}

TEST(nothing_is_left_floating) {
    rig r;
    rig_begin(&r, NULL, 2);
    /* The spacer is the smallest part and is free to slide, but the roof rests on it alone. */
    rig_add(&r, "floor", shape_box(vd_vec(0, 0, 0), vd_vec(30, 30, 6)));
    rig_add(&r, "spacer", shape_box(vd_vec(12, 12, 6), vd_vec(18, 18, 12)));
    rig_add(&r, "roof", shape_box(vd_vec(0, 0, 12), vd_vec(30, 30, 15)));
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_int_equal(rig_step_of(&r, "roof"), 0);
    rig_end(&r);
}

TEST(like_parts_wait_until_all_of_them_can_go) {
    rig r;
    rig_begin(&r, NULL, 1);
    /* The cover is larger than the tiles, and lies over only one of them. */
    rig_add(&r, "tray",
            BLOCKS({{0, 0, 0}, {40, 20, 8}, false}, {{4, 4, 6}, {10, 10, 8}, true}, {{28, 4, 6}, {34, 10, 8}, true}));
    rig_add(&r, "open", shape_box(vd_vec(4, 4, 6), vd_vec(10, 10, 8)));
    rig_add(&r, "covered", shape_box(vd_vec(28, 4, 6), vd_vec(34, 10, 8)));
    rig_add(&r, "cover", shape_box(vd_vec(24, 0, 8), vd_vec(40, 20, 10)));
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_int_equal(rig_step_of(&r, "cover"), 0);
    rig_end(&r);
}

TEST(the_largest_part_stays_without_a_rule) {
    rig r;
    rig_begin(&r, NULL, 2);
    add_keyed_core(&r);
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_int_equal(rig_step_of(&r, "cup"), VDES_NO_INDEX);
    rig_end(&r);
}

TEST(the_precedence_graph_has_only_the_needed_edges) {
    rig r;
    rig_begin(&r, NULL, 3);
    add_stacked_case(&r);
    rig_add(&r, "foot", shape_box(vd_vec(5, 5, -3), vd_vec(10, 10, 0)));
    rig_plan(&r, VDES_PLAN_COMPLETE);
    const char *const chain[] = {"badge", "lid", "board"};
    assert_int_equal(r.info.precedence_count, 2);
    for (uint32_t i = 0; i < 2; i++) {
        vdes_plan_precedence edge = {.struct_size = sizeof edge};
        assert_ok(vdes_plan_get_precedence(r.plan, i, &edge, &error));
        assert_int_equal(edge.before, rig_step_of(&r, chain[i]));
        assert_int_equal(edge.after, rig_step_of(&r, chain[i + 1]));
    }
    rig_end(&r);
}

TEST(no_part_and_one_part_are_complete) {
    rig r;
    rig_begin(&r, NULL, 0);
    r.options.flags = 0;
    for (uint32_t count = 0; count < 2; count++) {
        rig_plan(&r, VDES_PLAN_COMPLETE);
        assert_int_equal(r.info.piece_count, count);
        rig_add(&r, NULL, shape_box(vd_vec(0, 0, 0), vd_vec(1, 1, 1)));
    }
    rig_end(&r);
}

TEST(the_default_tolerance_covers_faceting) {
    rig r;
    rig_begin(&r, NULL, 1);
    r.options.flags = 0;
    rig_add(&r, "hub", shape_bush(30, 10, 20, 32, 1));
    rig_add(&r, "shaft", shape_cylinder(10, 30, 48, 1));
    rig_plan(&r, VDES_PLAN_COMPLETE);
    assert_true(r.info.tolerance > 5 * (1 - cos(VD_PI / 32)) && r.info.tolerance < 0.2);
    rig_end(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(bolted_plates_come_apart_fasteners_first),
                                       cmocka_unit_test(a_dovetail_slides_along_the_crossing_of_its_flanks),
                                       cmocka_unit_test(where_no_single_part_is_free_a_subassembly_leaves),
                                       cmocka_unit_test(a_base_makes_the_rest_leave_together),
                                       cmocka_unit_test(a_part_sealed_behind_a_thin_wall_stays),
                                       cmocka_unit_test(an_overlap_within_the_tolerance_needs_no_waiver),
                                       cmocka_unit_test(a_press_fit_is_waived_and_parts_along_its_axis),
                                       cmocka_unit_test(a_waiver_opens_no_wall),
                                       cmocka_unit_test(a_sunken_pin_does_not_leave_sideways),
                                       cmocka_unit_test(nothing_is_left_floating),
                                       cmocka_unit_test(like_parts_wait_until_all_of_them_can_go),
                                       cmocka_unit_test(the_largest_part_stays_without_a_rule),
                                       cmocka_unit_test(the_precedence_graph_has_only_the_needed_edges),
                                       cmocka_unit_test(no_part_and_one_part_are_complete),
                                       cmocka_unit_test(the_default_tolerance_covers_faceting)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
