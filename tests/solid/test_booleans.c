/* Booleans with known answers, as given and with all features moved alike. */
#include "soundness.h"
#include "support/random_poses.h"
#include "support/testing.h"

#define ANY UINT32_MAX

typedef struct expected {
    double volume, area; /* An area of zero is only held against that of the unmoved solid. */
    uint32_t shells, genus, faces;
} expected;

/* Uses up the history. */
static void expect_in_poses(test_history history, expected wanted, int pose_count) {
    vd_random random = {7};
    for (int i = 0; i <= pose_count; i++) {
        vdes_solid_info info = sound_info(&history, i ? "moved" : "as given");
        if (wanted.area == 0) wanted.area = info.area;
        if (wanted.faces == ANY) wanted.faces = info.face_count;
        assert_near(info.volume, wanted.volume, 1e-8 * wanted.volume);
        assert_near(info.area, wanted.area, 1e-8 * wanted.area);
        assert_int_equal(info.shell_count, wanted.shells);
        assert_int_equal(info.genus, wanted.genus);
        assert_int_equal(info.face_count, wanted.faces);
        assert_int_equal(info.attempts, 1);
        history_move(&history, random_pose(&random, 10));
    }
    history_free(&history);
}

static void expect(test_history history, expected wanted) {
    expect_in_poses(history, wanted, 20);
}

static test_history pair(test_shape first, int32_t operation, test_shape second) {
    test_history history = {0};
    history_add(&history, first);
    history_push(&history, operation, NULL, second);
    return history;
}

static test_shape cube(void) {
    return shape_block(0, 10, 0, 10, 0, 10);
}

static test_shape turned(test_shape shape, int axis, double degrees) {
    return shape_moved(shape, (vd_pose){{0, 0, 0}, vd_quat_from_axis_angle(vd_axis(axis), degrees * VD_PI / 180)});
}

/* Of a circle of 64 facets. */
static double disc_area(double diameter) {
    return 8 * diameter * diameter * sin(VD_PI / 32);
}

static double disc_girth(double diameter) {
    return 64 * diameter * sin(VD_PI / 64);
}

static test_shape tetrahedron(vd_vec3 a, vd_vec3 b, vd_vec3 c, vd_vec3 d) {
    static const uint32_t corners[4][3] = {{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}};
    test_shape shape = shape_block(0, 1, 0, 1, 0, 1);
    shape.vertex_count = shape.triangle_count = shape.face_count = 4;
    memcpy(shape.vertices, (vd_vec3[]){a, b, c, d}, 4 * sizeof(vd_vec3));
    memcpy(shape.triangles, corners, sizeof corners);
    for (uint32_t i = 0; i < 4; i++) {
        shape.triangle_faces[i] = i;
        shape.faces[i].surface = VDES_SURFACE_OTHER;
    }
    return shape;
}

TEST(a_flush_cut_leaves_no_skin) {
    expect(pair(cube(), VDES_SOLID_CUT, shape_block(0, 5, 0, 10, 5, 10)), (expected){750, 550, 1, 0, 8});
}

TEST(crossed_bars_unite) {
    expect(pair(shape_block(-2.5, 2.5, -0.5, 0.5, -0.5, 0.5), VDES_SOLID_ADD,
                shape_block(-0.5, 0.5, -2.5, 2.5, -0.5, 0.5)),
           (expected){9, 38, 1, 0, ANY});
}

TEST(tetrahedra_that_share_an_oblique_face_are_one) {
    vd_vec3 x = vd_axis(0);
    vd_vec3 y = vd_axis(1);
    vd_vec3 z = vd_axis(2);
    expect(pair(tetrahedron(vd_vec(0, 0, 0), x, y, z), VDES_SOLID_ADD, tetrahedron(x, y, z, vd_vec(1, 1, 1))),
           (expected){0.5, 1.5 + 1.5 * sqrt(3), 1, 0, 6});
}

TEST(a_cylinder_with_tangent_edges_joins_its_cube) {
    expect(pair(cube(), VDES_SOLID_ADD, shape_post(10, 5, 5, -10, 0)),
           (expected){1000 + 10 * disc_area(10), 600 + 10 * disc_girth(10), 1, 0, 11});
}

TEST(a_cross_hole_as_wide_as_its_cylinder_parts_it) {
    /* Across the common diameter, both cylinders are as wide as the polygon is there. */
    double common = 0;
    for (int i = 0; i < 32; i++) {
        double widths[2] = {20 * sin(i * VD_PI / 32), 20 * sin((i + 1) * VD_PI / 32)};
        double step = 10 * (cos(i * VD_PI / 32) - cos((i + 1) * VD_PI / 32));
        common += step * (widths[0] * widths[0] + widths[0] * widths[1] + widths[1] * widths[1]) / 3;
    }
    double volume = 40 * disc_area(20) - common;
    assert_near(volume, 7233.04, 8);
    expect(pair(shape_post(20, 0, 0, -20, 20), VDES_SOLID_CUT, turned(shape_post(20, 0, 0, -20, 20), 0, 90)),
           (expected){volume, 0, 2, 0, 6});
}

TEST(the_bracket_is_right_in_a_thousand_poses) {
    expect_in_poses(history_bracket(), (expected){63796.6833, 18855.6889, 1, 2, ANY}, 1000);
}

TEST(the_sponge_has_all_its_handles) {
    expect_in_poses(history_sponge(3), (expected){8000, 18048, 1, 1409, ANY}, 2);
}

TEST(a_plate_takes_a_hundred_holes) {
    expect_in_poses(
        history_plate(10),
        (expected){1e5 - 1000 * disc_area(5), 24000 - 200 * disc_area(5) + 1000 * disc_girth(5), 1, 100, 106}, 2);
}

TEST(dense_spheres_leave_the_volume_of_the_formula) {
    test_history history = history_spheres(224);
    vdes_solid_info info = sound_info(&history, "spheres");
    double apart = sqrt(7 * 7 + 3 * 3 + 2 * 2);
    double lens = VD_PI * (40 + apart) * (20 - apart) * (20 - apart) / 12;
    assert_near(info.volume, 4000 * VD_PI / 3 - lens, 1);
    assert_int_equal(info.face_count, 2);
    assert_int_equal(info.edge_count, 1);
    history_free(&history);
}

TEST(solids_that_touch_stay_apart) {
    expect(pair(cube(), VDES_SOLID_ADD, shape_block(10, 20, 10, 20, 0, 10)), (expected){2000, 1200, 2, 0, 12});
    expect(pair(cube(), VDES_SOLID_ADD, shape_block(10, 20, 10, 20, 10, 20)), (expected){2000, 1200, 2, 0, 12});
    expect(pair(cube(), VDES_SOLID_ADD, shape_post(4, 12, 5, 2, 8)),
           (expected){1000 + 6 * disc_area(4), 600 + 2 * disc_area(4) + 6 * disc_girth(4), 2, 0, 9});
}

TEST(a_hole_that_is_tangent_to_the_walls_leaves_the_corners) {
    expect(pair(cube(), VDES_SOLID_CUT, shape_post(10, 5, 5, 0, 10)),
           (expected){1000 - 10 * disc_area(10), 600 - 2 * disc_area(10) + 10 * disc_girth(10), 4, 0, 20});
}

TEST(a_cavity_is_a_shell_until_it_reaches_a_wall) {
    expected wanted = {1000 - 6 * disc_area(4), 600 + 2 * disc_area(4) + 6 * disc_girth(4), 2, 0, 9};
    expect(pair(cube(), VDES_SOLID_CUT, shape_post(4, 5, 5, 2, 8)), wanted);
    wanted.shells = 1;
    expect(pair(cube(), VDES_SOLID_CUT, shape_post(4, 8, 5, 2, 8)), wanted);
}

TEST(equal_operands_unite_intersect_and_cancel) {
    expect(pair(cube(), VDES_SOLID_ADD, cube()), (expected){1000, 600, 1, 0, 6});
    expect(pair(cube(), VDES_SOLID_INTERSECT, cube()), (expected){1000, 600, 1, 0, 6});
    expect(pair(cube(), VDES_SOLID_CUT, cube()), (expected){0, 0, 0, 0, 0});
}

TEST(an_intersection_that_only_touches_or_misses_is_empty) {
    expect(pair(cube(), VDES_SOLID_INTERSECT, shape_block(10, 20, 0, 10, 0, 10)), (expected){0, 0, 0, 0, 0});
    test_history history = pair(cube(), VDES_SOLID_INTERSECT, shape_block(30, 40, 0, 10, 0, 10));
    history_add(&history, shape_block(1, 2, 1, 2, 1, 2));
    expect(history, (expected){1, 6, 1, 0, 6});
}

TEST(a_plug_fills_its_hole) {
    test_history history = pair(cube(), VDES_SOLID_CUT, shape_post(4, 5, 5, -1, 11));
    history_add(&history, shape_post(4, 5, 5, 0, 10));
    expect(history, (expected){1000, 600, 1, 0, 8});
}

TEST(thin_walls_and_small_features_of_large_parts_survive) {
    expect(pair(cube(), VDES_SOLID_CUT, shape_block(0, 10, 0, 10, 1e-4, 10)), (expected){1e-2, 200.004, 1, 0, 6});
    test_history history = pair(shape_block(0, 1e4, 0, 1e4, 0, 1), VDES_SOLID_CUT, shape_post(0.05, 9000, 9000, 0, 1));
    expect(history, (expected){1e8, 0, 1, 1, 7});
}

TEST(an_operand_that_overlaps_itself_is_united) {
    test_history history = {0};
    history_add(&history, shape_merged(cube(), shape_block(5, 15, 0, 10, 0, 10)))->may_meet_itself = true;
    history_cut(&history, shape_merged(shape_block(0, 15, 2, 4, 2, 4), shape_block(0, 15, 4, 6, 2, 4)))
        ->may_meet_itself = true;
    expect(history, (expected){1380, 964, 1, 1, ANY});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_flush_cut_leaves_no_skin),
        cmocka_unit_test(crossed_bars_unite),
        cmocka_unit_test(tetrahedra_that_share_an_oblique_face_are_one),
        cmocka_unit_test(a_cylinder_with_tangent_edges_joins_its_cube),
        cmocka_unit_test(a_cross_hole_as_wide_as_its_cylinder_parts_it),
        cmocka_unit_test(the_bracket_is_right_in_a_thousand_poses),
        cmocka_unit_test(the_sponge_has_all_its_handles),
        cmocka_unit_test(a_plate_takes_a_hundred_holes),
        cmocka_unit_test(dense_spheres_leave_the_volume_of_the_formula),
        cmocka_unit_test(solids_that_touch_stay_apart),
        cmocka_unit_test(a_hole_that_is_tangent_to_the_walls_leaves_the_corners),
        cmocka_unit_test(a_cavity_is_a_shell_until_it_reaches_a_wall),
        cmocka_unit_test(equal_operands_unite_intersect_and_cancel),
        cmocka_unit_test(an_intersection_that_only_touches_or_misses_is_empty),
        cmocka_unit_test(a_plug_fills_its_hole),
        cmocka_unit_test(thin_walls_and_small_features_of_large_parts_survive),
        cmocka_unit_test(an_operand_that_overlaps_itself_is_united),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
