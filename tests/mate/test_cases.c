/* Inputs on which other solvers flip, stall, or take redundancy for conflict. */
#include "rigs.h"

static const double CRANK_ROCKER[4] = {40, 15, 35, 30};

static void seat_in_corner(vdes_mechanism *mechanism) {
    for (int i = 0; i < 3; i++)
        mechanism_mate(mechanism, VDES_MATE_AGAINST, PART, plane(vd_scale(vd_axis(i), -1), vd_negate(vd_axis(i))), BASE,
                       plane(vd_vec(1, 2, 3), vd_axis(i)));
}

TEST(a_fully_mated_part_comes_from_far_away_or_upside_down) {
    const vd_pose starts[] = {
        turned(X, 0, vd_vec(999, -999, 999)), turned(X, 180, ORIGIN),   turned(Y, 180, ORIGIN), turned(Z, 180, ORIGIN),
        {{999, -999, 999}, {1, 0, 0, 0}},     {{2, 3, 4}, {0, 0, 1, 0}}};
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++) {
        vdes_mechanism *mechanism = pair_at(starts[i]);
        seat_in_corner(mechanism);
        assert_solves(mechanism, 0);
        assert_int_equal(mechanism_solve(mechanism).redundant_count, 0);
        assert_near(pose_difference(mechanism_pose(mechanism, PART), vd_pose_shift(vd_vec(2, 3, 4))), 0, 1e-11);
        vdes_mechanism_destroy(mechanism);
    }
}

TEST(against_and_fits_leave_a_bolt_its_spin) {
    vdes_mechanism *mechanism = pair_at(turned(Y, 170, vd_vec(22, 19, 30)));
    seat_bolt(mechanism, PART, BASE);
    assert_solves(mechanism, 1);
    assert_int_equal(mechanism_solve(mechanism).redundant_count, 0);
    assert_near(pose_difference(mechanism_pose(mechanism, PART), vd_pose_shift(vd_vec(20, 20, -15))), 0, 1e-12);
    vdes_link_state bolt = mechanism_state(mechanism, PART);
    assert_int_equal(bolt.freedom, 1);
    assert_true(bolt.axes[0].turns);
    assert_vec_near(vd_vec_load(bolt.axes[0].direction), Z, 1e-12);
    assert_vec_near(vd_vec_load(bolt.axes[0].point), vd_vec(20, 20, -15), 1e-9);
    vdes_mechanism_destroy(mechanism);
}

TEST(a_planar_loop_of_four_hinges_is_redundant_and_solved) {
    vdes_mechanism *mechanism = mechanism_four_bar(CRANK_ROCKER);
    assert_solves(mechanism, 1);
    vdes_solution solution = mechanism_solve(mechanism);
    vdes_mate_state closing = {.struct_size = sizeof closing};
    assert_ok(vdes_mechanism_get_mate(mechanism, 4, &closing, &error));
    assert_true(closing.flags & VDES_MATE_REDUNDANT);
    assert_int_equal(solution.redundant_count, 1);
    assert_int_equal(solution.conflict_count, 0);
    assert_vec_near(point_of(mechanism, 3, vd_vec(35, 0, 0)), point_of(mechanism, 4, vd_vec(30, 0, 0)), 1e-8);
    vdes_mechanism_destroy(mechanism);
}

TEST(two_gaps_on_the_same_faces_are_the_whole_conflict) {
    vd_pose start = turned(Y, 10, vd_vec(22, 19, 30));
    vdes_mechanism *mechanism = pair_at(start);
    vdes_link bystander = mechanism_link(mechanism, start, false);
    seat_bolt(mechanism, PART, BASE);
    vdes_mate_info gap = mechanism_mate_info(VDES_MATE_AGAINST, PART, plane(vd_vec(0, 0, 25), vd_negate(Z)), BASE,
                                             plane(vd_vec(0, 0, 10), Z));
    gap.distance = 5;
    mechanism_add(mechanism, gap);
    seat_bolt(mechanism, bystander, BASE);
    vdes_solution solution = mechanism_solve(mechanism);
    assert_int_equal(solution.outcome, VDES_SOLVE_CONFLICT);
    assert_int_equal(solution.conflict_count, 2);
    for (vdes_mate mate = 1; mate <= 5; mate++)
        assert_int_equal(!!(mechanism_mate_state(mechanism, mate).flags & VDES_MATE_IN_CONFLICT),
                         mate == 2 || mate == 3);
    assert_true(pose_difference(mechanism_pose(mechanism, PART), start) == 0);
    assert_true(pose_difference(mechanism_pose(mechanism, bystander), start) == 0);

    assert_ok(vdes_mechanism_remove_mate(mechanism, 2, &error));
    assert_solves(mechanism, 2);
    assert_near(mechanism_pose(mechanism, PART).position.z, -10, 1e-12);
    vdes_mechanism_destroy(mechanism);
}

TEST(one_distance_from_a_plane_leaves_five_freedoms) {
    vd_pose start = turned(X, 30, vd_vec(4, 5, 6));
    vdes_mechanism *mechanism = pair_at(start);
    vdes_mate_info info = mechanism_mate_info(VDES_MATE_OFFSET, PART, (vdes_datum){0}, BASE, plane(ORIGIN, Z));
    info.distance = 2;
    mechanism_add(mechanism, info);
    assert_solves(mechanism, 5);
    assert_int_equal(mechanism_solve(mechanism).redundant_count, 0);
    assert_int_equal(mechanism_state(mechanism, PART).freedom, 5);
    assert_near(pose_difference(mechanism_pose(mechanism, PART), turned(X, 30, vd_vec(4, 5, 2))), 0, 1e-14);
    vdes_mechanism_destroy(mechanism);
}

TEST(solving_again_moves_nothing) {
    vdes_mechanism *mechanism = mechanism_four_bar(CRANK_ROCKER);
    seat_bolt(mechanism, mechanism_link(mechanism, turned(X, 77, vd_vec(9, 9, 9)), false), 3);
    assert_solves(mechanism, 2);
    vd_pose first[5];
    for (vdes_link link = 1; link <= 5; link++) first[link - 1] = mechanism_pose(mechanism, link);
    for (int i = 0; i < 1000; i++) assert_solves(mechanism, 2);
    for (vdes_link link = 1; link <= 5; link++) {
        vd_pose last = mechanism_pose(mechanism, link);
        assert_memory_equal(&last, &first[link - 1], sizeof last);
    }
    vdes_mechanism_destroy(mechanism);
}

TEST(a_changed_angle_keeps_its_branch) {
    for (int side = -1; side <= 1; side += 2) {
        vdes_mechanism *mechanism = pair_at(turned(Z, side * 50, ORIGIN));
        mechanism_hinge(mechanism, PART, (vd_vec2){0, 0}, BASE, (vd_vec2){0, 0});
        vdes_mate_info info = mechanism_mate_info(VDES_MATE_ANGLE, PART, plane(ORIGIN, Y), BASE, plane(ORIGIN, Y));
        vdes_mate angle = mechanism_add(mechanism, info);
        const double steps[] = {60, 30, 179, 180, 0};
        for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
            info.angle = steps[i] * DEGREE;
            assert_ok(vdes_mechanism_set_mate(mechanism, angle, &info, &error));
            assert_solves(mechanism, 0);
            assert_near(pose_difference(mechanism_pose(mechanism, PART), turned(Z, side * steps[i], ORIGIN)), 0, 1e-12);
        }
        vdes_mechanism_destroy(mechanism);
    }
}

/* An arm on a hinge that stops at 30 degrees, and a slider on the arm that stops at 40. The hand goes up the line
 * x = 38, so it takes the slider to its stop and then the arm to its own. */
TEST(a_slider_on_a_hinge_is_dragged_past_its_stops) {
    vdes_mechanism *mechanism = pair_at(vd_pose_identity());
    vdes_link slider = mechanism_link(mechanism, vd_pose_shift(vd_vec(38, 0, 0)), false);
    vdes_mate_info hinge = mechanism_mate_info(VDES_MATE_REVOLUTE, PART, datum_pin(0, 0), BASE, datum_pin(0, 0));
    hinge.flags = VDES_MATE_LIMIT_ANGLE;
    hinge.angle_limits[1] = 30 * DEGREE;
    mechanism_add(mechanism, hinge);
    vdes_datum rail = datum_of(VDES_DATUM_LINE, ORIGIN, X);
    vdes_mate_info slide = mechanism_mate_info(VDES_MATE_SLIDER, slider, rail, PART, rail);
    slide.flags = VDES_MATE_LIMIT_DISTANCE;
    slide.distance_limits[1] = 40;
    mechanism_add(mechanism, slide);
    assert_solves(mechanism, 2);
    for (int step = -100; step <= 110; step++) {
        vd_vec3 hand = vd_vec(38, 100 - abs(step), 0);
        mechanism_pull(mechanism, slider, ORIGIN, hand);
        double angle = vd_clamp(atan2(hand.y, hand.x), 0, 30 * DEGREE);
        vd_vec3 along = vd_vec(cos(angle), sin(angle), 0);
        vd_pose wanted = turned(Z, angle / DEGREE, vd_scale(along, vd_min(vd_dot(hand, along), 40)));
        assert_near(pose_difference(mechanism_pose(mechanism, slider), wanted), 0, 1e-3);
    }
    vdes_mechanism_destroy(mechanism);
}

TEST(freedom_is_not_taken_at_a_singular_pose) {
    vdes_mechanism *flat = mechanism_four_bar((const double[]){40, 15, 40, 15});
    mechanism_put(flat, 3, vd_pose_shift(vd_vec(15, 0, 0)));
    mechanism_put(flat, 4, vd_pose_shift(vd_vec(40, 0, 0)));
    assert_solves(flat, 1);
    assert_true(pose_difference(mechanism_pose(flat, 2), vd_pose_identity()) == 0);
    vdes_mechanism_destroy(flat);

    vdes_mechanism *taut = pair_at(vd_pose_identity());
    vdes_link second = mechanism_link(taut, vd_pose_shift(vd_vec(10, 0, 0)), false);
    mechanism_hinge(taut, PART, (vd_vec2){0, 0}, BASE, (vd_vec2){0, 0});
    mechanism_hinge(taut, second, (vd_vec2){0, 0}, PART, (vd_vec2){10, 0});
    mechanism_hinge(taut, second, (vd_vec2){10, 0}, BASE, (vd_vec2){20, 0});
    assert_solves(taut, 0);
    vdes_mechanism_destroy(taut);
}

TEST(a_loop_that_cannot_close_names_its_joints_alone) {
    vdes_mechanism *mechanism = mechanism_four_bar((const double[]){100, 15, 35, 30});
    seat_bolt(mechanism, mechanism_link(mechanism, vd_pose_identity(), false), 2);
    mechanism_mate(mechanism, VDES_MATE_FLUSH, 3, plane(ORIGIN, Z), BASE, plane(ORIGIN, Z));
    vdes_solution solution = mechanism_solve(mechanism);
    assert_int_equal(solution.outcome, VDES_SOLVE_CONFLICT);
    assert_int_equal(solution.conflict_count, 4);
    for (vdes_mate mate = 1; mate <= 4; mate++)
        assert_true(mechanism_mate_state(mechanism, mate).flags & VDES_MATE_IN_CONFLICT);
    vdes_mechanism_destroy(mechanism);
}

TEST(a_mate_between_fixed_links_is_only_checked) {
    vdes_mechanism *mechanism = mechanism_new();
    mechanism_link(mechanism, vd_pose_identity(), true);
    mechanism_link(mechanism, vd_pose_shift(vd_vec(20, 20, -15)), true);
    seat_bolt(mechanism, PART, BASE);
    assert_solves(mechanism, 0);
    assert_int_equal(mechanism_solve(mechanism).redundant_count, 2);
    mechanism_put(mechanism, PART, vd_pose_shift(vd_vec(20, 20, 0)));
    assert_int_equal(mechanism_solve(mechanism).conflict_count, 1);
    assert_int_equal(mechanism_mate_state(mechanism, 2).flags, VDES_MATE_IN_CONFLICT);
    assert_near(mechanism_mate_state(mechanism, 2).miss, 15, 1e-12);
    vdes_mechanism_destroy(mechanism);
}

TEST(with_nothing_fixed_a_moves_onto_b) {
    vdes_mechanism *mechanism = mechanism_new();
    vdes_link bolt = mechanism_link(mechanism, vd_pose_identity(), false);
    vdes_link plate = mechanism_link(mechanism, vd_pose_identity(), false);
    seat_bolt(mechanism, bolt, plate);
    assert_solves(mechanism, 7);
    assert_true(pose_difference(mechanism_pose(mechanism, plate), vd_pose_identity()) == 0);
    assert_vec_near(mechanism_pose(mechanism, bolt).position, vd_vec(20, 20, -15), 1e-12);
    vdes_mechanism_destroy(mechanism);
}

TEST(a_tolerance_forgives_fitted_holes) {
    for (int tolerant = 0; tolerant < 2; tolerant++) {
        vdes_mechanism *mechanism = pair_at(turned(X, 20, vd_vec(5, 5, 5)));
        for (int i = 0; i < 2; i++) {
            vdes_datum hole = datum_of(VDES_DATUM_LINE, vd_vec(30.0002 * i, 0, 0), vd_vec(1e-5 * i, 0, 1));
            vdes_mate_info info = mechanism_mate_info(VDES_MATE_FITS, PART, datum_pin(30 * i, 0), BASE, hole);
            info.tolerance = tolerant * 1e-3;
            mechanism_add(mechanism, info);
        }
        vdes_solution solution = mechanism_solve(mechanism);
        assert_int_equal(solution.outcome, tolerant ? VDES_SOLVED : VDES_SOLVE_CONFLICT);
        if (tolerant) assert_int_equal(solution.freedom, 1);
        assert_near(mechanism_pose(mechanism, PART).position.z, 5, 1e-2);
        vdes_mechanism_destroy(mechanism);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fully_mated_part_comes_from_far_away_or_upside_down),
        cmocka_unit_test(against_and_fits_leave_a_bolt_its_spin),
        cmocka_unit_test(a_planar_loop_of_four_hinges_is_redundant_and_solved),
        cmocka_unit_test(two_gaps_on_the_same_faces_are_the_whole_conflict),
        cmocka_unit_test(one_distance_from_a_plane_leaves_five_freedoms),
        cmocka_unit_test(solving_again_moves_nothing),
        cmocka_unit_test(a_changed_angle_keeps_its_branch),
        cmocka_unit_test(a_slider_on_a_hinge_is_dragged_past_its_stops),
        cmocka_unit_test(freedom_is_not_taken_at_a_singular_pose),
        cmocka_unit_test(a_loop_that_cannot_close_names_its_joints_alone),
        cmocka_unit_test(a_mate_between_fixed_links_is_only_checked),
        cmocka_unit_test(with_nothing_fixed_a_moves_onto_b),
        cmocka_unit_test(a_tolerance_forgives_fitted_holes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
