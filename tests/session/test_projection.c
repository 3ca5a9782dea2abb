/* Views are judged by where they put points in the picture. */
#include "rig.h"
#include "support/random_poses.h"

static vd_vec3 project(const vdes_view *view, vd_vec3 point) {
    double at[4] = {point.x, point.y, point.z, 1};
    for (int stage = 0; stage < 2; stage++) {
        const double *matrix = stage ? view->projection : view->view;
        double moved[4] = {0, 0, 0, 0};
        for (int i = 0; i < 16; i++) moved[i % 4] += matrix[i] * at[i / 4];
        memcpy(at, moved, sizeof at);
    }
    return vd_scale(vd_vec_load(at), 1 / at[3]);
}

static vdes_view view_of(const vdes_display *display, vd_pose head, int32_t side) {
    vdes_view view = {.struct_size = sizeof view};
    vdes_pose pose = vd_pose_public(head);
    assert_ok(vdes_display_get_view(display, &pose, side, &view, &error));
    return view;
}

TEST(a_wall_keeps_its_corners_wherever_the_head_goes) {
    vd_random random = {7};
    for (int trial = 0; trial < 100; trial++) {
        vd_pose wall = random_pose(&random, 1000);
        vd_pose head = random_pose(&random, 1000);
        head.position.z = 100 + fabs(head.position.z);
        head = vd_pose_compose(wall, head);
        const vd_vec3 corners[] = {{0, 0, 0}, {3000, 0, 0}, {0, 2000, 0}, {3000, 2000, 0}};
        vdes_display display = {sizeof display, VDES_DISPLAY_WALL, .near_distance = 10, .eye_distance = 64};
        for (int i = 0; i < 3; i++) vd_vec_store(display.corners[i], vd_pose_apply(wall, corners[i]));
        int32_t side = trial % 3 - 1;
        vdes_view view = view_of(&display, head, side);
        assert_vec_near(vd_vec_load(view.eye.position), vd_pose_apply(head, vd_vec(32.0 * side, 0, 0)), 1e-9);
        for (int i = 0; i < 4; i++) {
            vd_vec3 seen = project(&view, vd_pose_apply(wall, corners[i]));
            assert_near(seen.x, i % 2 ? 1 : -1, 1e-9);
            assert_near(seen.y, i / 2 ? 1 : -1, 1e-9);
        }
    }
}

TEST(a_headset_spans_its_angles_and_depths) {
    vd_pose head = {{1, 2, 3}, vd_quat_from_axis_angle(vd_normalize(vd_vec(1, 2, 2)), 0.7)};
    vdes_display display = {sizeof display, .near_distance = 2, .far_distance = 50, .angles = {-0.9, 0.7, -0.5, 0.6}};
    vd_vec3 near_corner = vd_pose_apply(head, vd_vec(2 * tan(-0.9), 2 * tan(-0.5), -2));
    vd_vec3 far_corner = vd_pose_apply(head, vd_vec(50 * tan(0.7), 50 * tan(0.6), -50));
    for (int zero_to_one = 0; zero_to_one < 2; zero_to_one++) {
        display.flags = zero_to_one ? VDES_DISPLAY_ZERO_TO_ONE : 0;
        vdes_view view = view_of(&display, head, 0);
        assert_vec_near(project(&view, near_corner), vd_vec(-1, -1, zero_to_one - 1), 1e-12);
        assert_vec_near(project(&view, far_corner), vd_vec(1, 1, 1), 1e-12);
    }
    display.far_distance = 0;
    vdes_view endless = view_of(&display, head, 0);
    assert_near(project(&endless, vd_pose_apply(head, vd_vec(0, 0, -2e9))).z, 1 - 1e-9, 1e-12);
}

TEST(both_eyes_agree_at_the_focus) {
    vdes_display display = {sizeof display, .near_distance = 1, .eye_distance = 6, .focus = 90,
                            .angles = {-0.4, 0.4, -0.3, 0.3}};
    vdes_view left = view_of(&display, vd_pose_identity(), -1);
    vdes_view right = view_of(&display, vd_pose_identity(), 1);
    assert_vec_near(project(&left, vd_vec(5, 7, -90)), project(&right, vd_vec(5, 7, -90)), 1e-12);
    /* At half the distance, the rays cross the focal plane one eye distance apart. */
    assert_near(project(&left, vd_vec(0, 0, -45)).x - project(&right, vd_vec(0, 0, -45)).x, 6 / (90 * tan(0.4)), 1e-12);
}

TEST(impossible_displays_are_refused) {
    vdes_view view = {.struct_size = sizeof view};
    vdes_display display = {sizeof display, .angles = {-1, 1, -1, 1}};
    assert_fails(vdes_display_get_view(&display, NULL, 0, &view, &error), VDES_ERROR_ARGUMENT, "near plane");
    display.near_distance = 1;
    assert_fails(vdes_display_get_view(&display, NULL, 2, &view, &error), VDES_ERROR_ARGUMENT, "`side`");
    display.angles[3] = NAN;
    assert_fails(vdes_display_get_view(&display, NULL, 0, &view, &error), VDES_ERROR_ARGUMENT, "angles");
    display.flags = VDES_DISPLAY_WALL;
    assert_fails(vdes_display_get_view(&display, NULL, 0, &view, &error), VDES_ERROR_ARGUMENT, "rectangle");
    display.corners[1][0] = display.corners[2][1] = 1;
    assert_fails(vdes_display_get_view(&display, NULL, 0, &view, &error), VDES_ERROR_ARGUMENT, "in front");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_wall_keeps_its_corners_wherever_the_head_goes),
        cmocka_unit_test(a_headset_spans_its_angles_and_depths),
        cmocka_unit_test(both_eyes_agree_at_the_focus),
        cmocka_unit_test(impossible_displays_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
