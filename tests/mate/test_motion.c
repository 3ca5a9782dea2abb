/* Free axes, assembly degrees, free directions, dragging, and faults. */
#include "rigs.h"
#include "support/faults.h"

TEST(a_face_leaves_two_slides_and_a_turn) {
    vdes_mechanism *mechanism = pair_at(turned(X, 10, vd_vec(4, 5, 6)));
    mechanism_mate(mechanism, VDES_MATE_AGAINST, PART, plane(ORIGIN, vd_negate(Z)), BASE, plane(ORIGIN, Z));
    assert_solves(mechanism, 3);
    vdes_link_state part = mechanism_state(mechanism, PART);
    for (int i = 0; i < 3; i++) {
        assert_int_equal(part.axes[i].turns, i == 2);
        assert_vec_near(vd_vec_load(part.axes[i].direction), vd_axis(i), 1e-9);
        assert_vec_near(vd_vec_load(part.axes[i].point), vd_vec(4, 5, 0), 1e-9);
    }
    assert_int_equal(mechanism_state(mechanism, BASE).freedom, 0);
    vdes_mechanism_destroy(mechanism);
}

/* By Kennedy's theorem, the coupler turns about the point where the lines of the crank and the rocker cross. */
TEST(a_coupler_turns_about_its_instant_centre) {
    vdes_mechanism *mechanism = mechanism_four_bar((const double[]){40, 15, 35, 30});
    mechanism_put(mechanism, 2, turned(Z, 60, ORIGIN));
    mechanism_put(mechanism, 4, turned(Z, 90, ORIGIN));
    vdes_link bolt = mechanism_link(mechanism, vd_pose_identity(), false);
    seat_bolt(mechanism, bolt, 3);
    assert_solves(mechanism, 2);
    vdes_link_state coupler = mechanism_state(mechanism, 3);
    assert_int_equal(coupler.freedom, 1);
    vd_vec3 centre = vd_vec_load(coupler.axes[0].point);
    assert_near(vd_cross(centre, direction_of(mechanism, 2, X)).z, 0, 1e-6);
    assert_near(vd_cross(vd_sub(centre, vd_vec(40, 0, 0)), direction_of(mechanism, 4, X)).z, 0, 1e-6);
    assert_int_equal(mechanism_state(mechanism, bolt).freedom, 2);
    vdes_mechanism_destroy(mechanism);
}

TEST(a_degree_counts_links_and_not_mates) {
    vdes_mechanism *mechanism = pair_at(vd_pose_identity());
    vdes_link second = mechanism_link(mechanism, vd_pose_identity(), false);
    seat_bolt(mechanism, PART, BASE);
    assert_int_equal(mechanism_state(mechanism, BASE).degree, 1);
    seat_bolt(mechanism, second, BASE);
    vdes_mate extra = mechanism_mate(mechanism, VDES_MATE_FITS, second, datum_pin(0, 0), PART, datum_pin(0, 0));
    assert_int_equal(mechanism_state(mechanism, BASE).degree, 2);
    assert_int_equal(mechanism_state(mechanism, PART).degree, 1);
    assert_int_equal(mechanism_state(mechanism, second).degree, 0);
    assert_ok(vdes_mechanism_remove_mate(mechanism, 1, &error));
    assert_int_equal(mechanism_state(mechanism, BASE).degree, 2);
    assert_ok(vdes_mechanism_remove_link(mechanism, second, &error));
    assert_int_equal(mechanism_state(mechanism, BASE).degree, 1);
    assert_int_equal(mechanism_state(mechanism, PART).degree, 0);
    assert_fails(vdes_mechanism_remove_mate(mechanism, extra, &error), VDES_ERROR_NOT_FOUND, "no longer");
    vdes_mechanism_destroy(mechanism);
}

static void assert_leaves_along(const vdes_mechanism *mechanism, vd_vec3 direction, bool either_way) {
    vdes_link_state state = mechanism_state(mechanism, PART);
    assert_vec_near(vd_vec_load(state.free_direction), direction, 1e-12);
    assert_int_equal(state.either_way, either_way);
}

TEST(the_free_direction_follows_axes_and_leaves_faces) {
    vdes_mechanism *mechanism = pair_at(vd_pose_identity());
    assert_leaves_along(mechanism, ORIGIN, false);
    mechanism_mate(mechanism, VDES_MATE_AGAINST, PART, plane(ORIGIN, vd_negate(X)), BASE, plane(ORIGIN, X));
    assert_leaves_along(mechanism, X, false);
    mechanism_mate(mechanism, VDES_MATE_FITS, PART, datum_pin(0, 0), BASE, datum_pin(0, 0));
    assert_leaves_along(mechanism, Z, true);
    mechanism_mate(mechanism, VDES_MATE_AGAINST, PART, plane(ORIGIN, Z), BASE, plane(ORIGIN, vd_negate(Z)));
    assert_leaves_along(mechanism, vd_negate(Z), false);
    mechanism_mate(mechanism, VDES_MATE_AGAINST, PART, plane(ORIGIN, vd_negate(Z)), BASE, plane(ORIGIN, Z));
    assert_leaves_along(mechanism, ORIGIN, false);
    vdes_mechanism_destroy(mechanism);
}

TEST(a_crank_goes_round_without_changing_branch) {
    vdes_mechanism *mechanism = mechanism_four_bar((const double[]){40, 15, 35, 30});
    mechanism_put(mechanism, 3, turned(Z, 50, ORIGIN));
    mechanism_put(mechanism, 4, turned(Z, 90, ORIGIN));
    assert_solves(mechanism, 1);
    for (int degrees = 0; degrees <= 1080; degrees += degrees < 360 ? 5 : 120) {
        vd_vec3 pin = vd_vec(15 * cos(degrees * DEGREE), 15 * sin(degrees * DEGREE), 0);
        mechanism_pull(mechanism, 2, vd_vec(15, 0, 0), pin);
        /* Where circles of 35 round the crank's pin and of 30 round the rocker's pivot cross, on the left. */
        vd_vec3 base = vd_sub(vd_vec(40, 0, 0), pin);
        double along = (35 * 35 - 30 * 30 + vd_length_squared(base)) / (2 * vd_length(base));
        vd_vec3 unit = vd_normalize(base);
        vd_vec3 knee = vd_add_scaled(vd_add_scaled(pin, unit, along), vd_cross(Z, unit), sqrt(35 * 35 - along * along));
        assert_vec_near(point_of(mechanism, 4, vd_vec(30, 0, 0)), knee, 1e-4);
    }
    vdes_mechanism_destroy(mechanism);
}

TEST(a_dragged_pose_is_followed_as_far_as_the_mates_allow) {
    vdes_mechanism *mechanism = pair_at(vd_pose_identity());
    mechanism_mate(mechanism, VDES_MATE_FITS, PART, datum_pin(0, 0), BASE, datum_pin(3, 0));
    vdes_drag drag = {.struct_size = sizeof drag, .target = vd_pose_public(turned(Z, 140, vd_vec(50, 9, 70)))};
    assert_fails(vdes_mechanism_drag(mechanism, PART, &drag, &error), VDES_ERROR_ARGUMENT, "must be solved");
    assert_solves(mechanism, 2);
    assert_ok(vdes_mechanism_drag(mechanism, PART, &drag, &error));
    assert_near(pose_difference(mechanism_pose(mechanism, PART), turned(Z, 140, vd_vec(3, 0, 70))), 0, 1e-4);
    assert_ok(vdes_mechanism_drag(mechanism, BASE, &drag, &error));
    assert_true(pose_difference(mechanism_pose(mechanism, BASE), vd_pose_identity()) == 0);
    vdes_mechanism_destroy(mechanism);
}

TEST(a_louvre_follows_a_hand_that_is_out_of_reach) {
    vdes_mechanism *mechanism = mechanism_louvre(25);
    assert_solves(mechanism, 1);
    for (int x = 0; x <= 60; x += 3) {
        mechanism_pull(mechanism, 2, vd_vec(0, 10, 0), vd_vec(x, 45, 7));
        assert_vec_near(direction_of(mechanism, 26, Y), vd_normalize(vd_vec(x, 45, 0)), 1e-4);
    }
    vdes_mechanism_destroy(mechanism);
}

/* A triangle of hinges that is solved and dragged, and then given a link in conflict. */
static vdes_status use_mechanism(vdes_mechanism *mechanism, const vdes_progress *progress, vdes_error *error) {
    vdes_link links[4];
    vdes_status status = VDES_OK;
    for (int i = 0; i < 4 && status == VDES_OK; i++)
        status = vdes_mechanism_add_link(mechanism, NULL, &links[i], error);
    for (int i = 0; i < 3 && status == VDES_OK; i++) {
        vdes_mate_info info =
            mechanism_mate_info(VDES_MATE_REVOLUTE, links[i], datum_pin(0, 0), links[(i + 1) % 3], datum_pin(9, 0));
        status = vdes_mechanism_add_mate(mechanism, &info, NULL, error);
    }
    if (status != VDES_OK) return status;
    status = vdes_mechanism_solve(mechanism, progress, NULL, error);
    if (status != VDES_OK) {
        for (int i = 0; i < 3; i++)
            assert_true(pose_difference(mechanism_pose(mechanism, links[i]), vd_pose_identity()) == 0);
        return status;
    }
    vdes_drag drag = {.struct_size = sizeof drag, .flags = VDES_DRAG_POINT};
    vdes_mate_info apart =
        mechanism_mate_info(VDES_MATE_OFFSET, links[3], plane(ORIGIN, Z), links[1], plane(ORIGIN, Z));
    status = vdes_mechanism_drag(mechanism, links[0], &drag, error);
    for (int i = 0; i < 2 && status == VDES_OK; i++) {
        apart.distance = i;
        status = vdes_mechanism_add_mate(mechanism, &apart, NULL, error);
    }
    return status == VDES_OK ? vdes_mechanism_solve(mechanism, progress, NULL, error) : status;
}

static vdes_status run(vdes_context *context, const vdes_progress *progress, void *user, vdes_error *error) {
    (void)user;
    vdes_mechanism *mechanism = NULL;
    vdes_status status = vdes_mechanism_create(context, &mechanism, error);
    if (status == VDES_OK) status = use_mechanism(mechanism, progress, error);
    vdes_mechanism_destroy(mechanism);
    return status;
}

TEST(faults_change_nothing_and_leak_nothing) {
    const char *problem = faults_fail_each_allocation(run, NULL);
    require(!problem, "%s", problem);
    problem = faults_cancel_at_each_report(run, NULL);
    require(!problem, "%s", problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_face_leaves_two_slides_and_a_turn),
        cmocka_unit_test(a_coupler_turns_about_its_instant_centre),
        cmocka_unit_test(a_degree_counts_links_and_not_mates),
        cmocka_unit_test(the_free_direction_follows_axes_and_leaves_faces),
        cmocka_unit_test(a_crank_goes_round_without_changing_branch),
        cmocka_unit_test(a_dragged_pose_is_followed_as_far_as_the_mates_allow),
        cmocka_unit_test(a_louvre_follows_a_hand_that_is_out_of_reach),
        cmocka_unit_test(faults_change_nothing_and_leak_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
