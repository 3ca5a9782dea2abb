/* Poses, screws and eigenvectors, against their defining formulas. */
#include "support/random_poses.h"
#include "support/testing.h"

enum {
    TRIALS = 2000
};

/* Rodrigues' formula, about a line through `centre`. */
static vd_vec3 turned(vd_vec3 point, vd_vec3 centre, vd_vec3 axis, double angle) {
    vd_vec3 arm = vd_reject(vd_sub(point, centre), axis);
    return vd_add_scaled(vd_add_scaled(point, arm, cos(angle) - 1), vd_cross(axis, arm), sin(angle));
}

static vd_vec3 public_apply(const vdes_pose *pose, vd_vec3 point) {
    double moved[3];
    vdes_pose_apply(pose, (double[]){point.x, point.y, point.z}, moved);
    return vd_vec_load(moved);
}

TEST(each_form_of_a_turn_moves_points_alike) {
    vd_random random = {1};
    for (int i = 0; i < TRIALS; i++) {
        vd_vec3 axis = random_direction(&random);
        double angle = i % 10 ? vd_random_between(&random, -3.1, 3.1) : VD_PI;
        vd_vec3 point = random_point(&random, 10);
        vd_vec3 wanted = turned(point, vd_vec(0, 0, 0), axis, angle);
        vd_quat q = vd_quat_from_axis_angle(axis, angle);
        vd_mat3 matrix = vd_quat_to_matrix(q);
        assert_vec_near(vd_quat_apply(q, point), wanted, 1e-13);
        assert_vec_near(vd_mat3_apply(&matrix, point), wanted, 1e-13);
        assert_vec_near(vd_quat_apply(vd_quat_from_matrix(&matrix), point), wanted, 1e-13);
        vdes_pose unnormalised = {{0, 0, 0}, {-3 * q.x, -3 * q.y, -3 * q.z, -3 * q.w}};
        assert_vec_near(public_apply(&unnormalised, point), wanted, 1e-13);
        if (i % 10) assert_vec_near(vd_quat_to_rotation_vector(q), vd_scale(axis, angle), 1e-13);
    }
}

TEST(poses_compose_and_invert) {
    vd_random random = {2};
    for (int i = 0; i < TRIALS; i++) {
        vdes_pose first = vd_pose_public(random_pose(&random, 100));
        vdes_pose second = vd_pose_public(random_pose(&random, 100));
        vd_vec3 point = random_point(&random, 10);
        vdes_pose result;
        vdes_pose_compose(&second, &first, &result);
        assert_vec_near(public_apply(&result, point), public_apply(&second, public_apply(&first, point)), 1e-12);
        vdes_pose_invert(&first, &result);
        assert_vec_near(public_apply(&result, public_apply(&first, point)), point, 1e-12);
        vd_transform from = vd_transform_load(&first);
        vd_transform to = vd_transform_load(&second);
        vd_transform between = vd_transform_between(&from, &to);
        assert_vec_near(public_apply(&second, vd_transform_apply(&between, point)), public_apply(&first, point), 1e-12);
        assert_true(vd_box_contains(vd_transform_box(&from, (vd_box){{-10, -10, -10}, {10, 10, 10}}),
                                    public_apply(&first, point)));
    }
}

TEST(the_shortest_turn_joins_any_two_directions) {
    vd_random random = {3};
    for (int i = 0; i < TRIALS; i++) {
        vd_vec3 from = random_direction(&random);
        vd_vec3 nudge = random_point(&random, i % 4 ? pow(10, -(i % 17)) : 0);
        vd_vec3 to = vd_normalize(vd_add_scaled(nudge, from, i % 3 ? -1 : 1));
        vd_quat turn = vd_quat_between(from, to);
        assert_vec_near(vd_quat_apply(turn, from), to, 1e-7);
        assert_near(vd_length(vd_quat_to_rotation_vector(turn)), atan2(vd_length(vd_cross(from, to)), vd_dot(from, to)),
                    1e-7);
    }
}

TEST(interpolation_follows_the_screw) {
    vd_random random = {4};
    for (int i = 0; i < TRIALS; i++) {
        vd_vec3 centre = random_point(&random, 50);
        vd_vec3 axis = random_direction(&random);
        double angle = i % 20 ? vd_random_between(&random, -3.1, 3.1) * pow(10, -(i % 3) * (i % 7)) : 0;
        vd_vec3 shift = vd_scale(axis, vd_random_between(&random, -20, 20));
        vd_pose motion = {vd_add(turned(vd_vec(0, 0, 0), centre, axis, angle), shift),
                          vd_quat_from_axis_angle(axis, angle)};
        vd_pose start = random_pose(&random, 50);
        vdes_pose from = vd_pose_public(start);
        vdes_pose to = vd_pose_public(vd_pose_compose(motion, start));
        for (int k = 0; k < 4 && i % 2; k++) to.rotation[k] *= -1;

        double fraction = vd_random_between(&random, 0, 1);
        vd_vec3 point = random_point(&random, 10);
        vdes_pose between;
        vdes_pose_interpolate(&from, &to, fraction, &between);
        vd_vec3 wanted =
            vd_add_scaled(turned(public_apply(&from, point), centre, axis, fraction * angle), shift, fraction);
        assert_vec_near(public_apply(&between, point), wanted, 1e-6);
    }
}

TEST(bad_poses_are_named) {
    assert_ok(vd_pose_check(NULL, "pose", &error));
    assert_fails(vd_pose_check(&(vdes_pose){{0, 0, 0}, {0, 0, 0, 0}}, "start", &error), VDES_ERROR_ARGUMENT, "start");
    assert_fails(vd_pose_check(&(vdes_pose){{NAN, 0, 0}, {0, 0, 0, 1}}, "end", &error), VDES_ERROR_ARGUMENT, "end");
}

TEST(eigenvectors_are_found_even_where_values_repeat) {
    vd_random random = {5};
    for (int i = 0; i < TRIALS; i++) {
        vd_mat3 axes = vd_quat_to_matrix(random_rotation(&random));
        const double wanted[3] = {i % 2 ? -2 : 1, 1, i % 3 ? 50 : 1};
        vd_mat3 symmetric = {0};
        for (int k = 0; k < 3; k++) vd_mat3_add_outer(&symmetric, axes.row[k], wanted[k]);
        double values[3];
        vd_mat3 vectors = vd_mat3_eigen(&symmetric, values);
        assert_near(vd_mat3_determinant(&vectors), 1, 1e-13);
        for (int k = 0; k < 3; k++) {
            assert_near(values[k], wanted[k], 1e-12);
            assert_vec_near(vd_mat3_apply(&symmetric, vectors.row[k]), vd_scale(vectors.row[k], wanted[k]), 1e-12);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_form_of_a_turn_moves_points_alike),
        cmocka_unit_test(poses_compose_and_invert),
        cmocka_unit_test(the_shortest_turn_joins_any_two_directions),
        cmocka_unit_test(interpolation_follows_the_screw),
        cmocka_unit_test(bad_poses_are_named),
        cmocka_unit_test(eigenvectors_are_found_even_where_values_repeat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
