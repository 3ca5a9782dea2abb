/* Welding, orientation, closedness, shells and genus. */
#include "support/random_poses.h"
#include "support/shapes.h"
#include "support/testing.h"

static test_shape cube(double x, double y, double z, double side) {
    return shape_box(vd_vec(x, y, z), vd_vec(x + side, y + side, z + side));
}

static test_shape hollow_cube(void) {
    return shape_merged(cube(0, 0, 0, 10), shape_inside_out(cube(2, 2, 2, 6)));
}

static vdes_mesh_info info_of(test_shape shape) {
    vdes_mesh *mesh = shape_mesh(shape);
    vdes_mesh_info info = {.struct_size = sizeof info};
    assert_ok(vdes_mesh_get_info(mesh, &info, &error));
    vdes_mesh_release(mesh);
    return info;
}

#define assert_solid(shape, wanted_volume, wanted_shells, wanted_genus)                                                \
    do {                                                                                                               \
        vdes_mesh_info found = info_of(shape);                                                                         \
        assert_true(found.closed);                                                                                     \
        assert_near(found.volume, wanted_volume, 1e-5 * (wanted_volume));                                              \
        assert_int_equal(found.shell_count, wanted_shells);                                                            \
        assert_int_equal(found.genus, wanted_genus);                                                                   \
    } while (0)

/* Gives each triangle vertices of its own, moved by up to `jitter` along each axis. */
static test_shape unwelded(test_shape shape, double jitter) {
    vd_random random = {1};
    test_shape soup = {0};
    for (uint32_t t = 0; t < shape.triangle_count; t++) {
        for (int i = 0; i < 3; i++)
            shape_add_vertex(&soup,
                             vd_add(shape.vertices[shape.triangles[t].corner[i]], random_point(&random, jitter)));
        shape_add_triangle(&soup, 3 * t, 3 * t + 1, 3 * t + 2);
    }
    shape_free(shape);
    return soup;
}

static test_shape scrambled(test_shape shape, vd_random *random) {
    for (uint32_t t = 0; t < shape.triangle_count; t++) {
        const uint32_t *corner = shape.triangles[t].corner;
        if (vd_random_below(random, 2)) shape.triangles[t] = (vd_triangle){{corner[1], corner[0], corner[2]}};
    }
    return shape;
}

TEST(equal_vertices_are_welded) {
    vdes_mesh_info info = info_of(unwelded(cube(0, 0, 0, 2), 0));
    assert_int_equal(info.vertex_count, 8);
    assert_int_equal(info.triangle_count, 12);
    assert_int_equal(info.turned_count, 0);
    assert_true(info.closed);
}

TEST(seams_within_rounding_close_and_wider_ones_stay_open) {
    assert_solid(unwelded(cube(0, 0, 0, 10), 1e-6), 1000, 1, 0);
    assert_int_equal(info_of(unwelded(shape_torus(20, 5, 40, 20), 1e-6)).genus, 1);

    test_shape gappy = unwelded(cube(0, 0, 0, 10), 1e-3);
    vdes_mesh_input input = shape_input(&gappy);
    input.weld_distance = 0.01;
    vdes_mesh *mesh = NULL;
    assert_ok(vdes_mesh_create(NULL, &input, NULL, &mesh, &error));
    assert_true(mesh->info.closed);
    vdes_mesh_release(mesh);
    vdes_mesh_info info = info_of(gappy);
    assert_false(info.closed);
    assert_int_equal(info.open_edge_count, 36);
    assert_int_equal(info.genus, -1);
}

TEST(a_thin_closed_plate_is_not_welded_flat) {
    assert_solid(shape_box(vd_vec(0, 0, 0), vd_vec(100, 100, 1e-5)), 0.1, 1, 0);
}

TEST(genus_counts_handles) {
    assert_int_equal(info_of(shape_sphere(10, 16, 8)).genus, 0);
    assert_int_equal(info_of(shape_bush(20, 10, 40, 64, 14)).genus, 1);
    assert_int_equal(info_of(shape_merged(shape_torus(20, 2, 12, 8), shape_torus(10, 2, 12, 8))).genus, 2);
}

TEST(solids_that_touch_are_split) {
    vd_random random = {2};
    const vd_vec3 places[] = {{1, 1, 1}, {1, 1, 0}, {1, 0, 0}, {0, 0, 1}}; /* At a corner, an edge and two faces. */
    for (int i = 0; i < 400; i++) {
        vd_vec3 at = places[i % 4];
        test_shape pair = shape_merged(cube(0, 0, 0, 1), cube(at.x, at.y, at.z, 1));
        if (i >= 8) pair = shape_in_floats(shape_moved(pair, random_pose(&random, 3)));
        assert_solid(i / 4 % 2 ? shape_inside_out(pair) : pair, 2, 2, 0);
    }
}

TEST(a_ring_that_touches_itself_has_no_handle) {
    /* A square frame whose hole reaches its outside along one line. */
    const vd_vec2 lower[] = {{0, 0}, {4, 0}, {4, 2}, {2, 1}, {1, 2}, {2, 3}, {4, 2 + 1e-9}, {4, 4}, {0, 4}};
    test_shape ring = shape_prism(lower, 9, 0, 1);
    ring.vertices[12].y = ring.vertices[13].y = 2;
    assert_solid(ring, 13, 1, 0);
}

TEST(inside_out_meshes_are_turned) {
    assert_solid(shape_mirrored(cube(1, 2, 3, 2)), 8, 1, 0);
    assert_int_equal(info_of(shape_mirrored(cube(1, 2, 3, 2))).turned_count, 12);
    assert_solid(shape_merged(cube(0, 0, 0, 2), shape_inside_out(cube(5, 0, 0, 1))), 9, 2, 0);
    assert_solid(shape_merged(cube(0, 0, 0, 1), shape_inside_out(cube(1, 1, 0, 1))), 2, 2, 0);
}

TEST(cavities_stay_cavities) {
    assert_solid(hollow_cube(), 784, 2, 0);
    assert_int_equal(info_of(hollow_cube()).turned_count, 0);
    assert_solid(shape_mirrored(hollow_cube()), 784, 2, 0);
    assert_solid(shape_merged(hollow_cube(), cube(4, 4, 4, 1)), 785, 3, 0);
    assert_solid(shape_merged(hollow_cube(), shape_inside_out(cube(4, 4, 4, 1))), 785, 3, 0);
    assert_solid(shape_mirrored(shape_merged(hollow_cube(), cube(4, 4, 4, 1))), 785, 3, 0);

    test_shape foam = cube(-1, -1, -1, 21);
    for (int x = 0; x < 20; x += 2)
        for (int y = 0; y < 20; y += 2)
            for (int z = 0; z < 20; z += 2) foam = shape_merged(foam, shape_inside_out(cube(x, y, z, 1)));
    assert_solid(shape_mirrored(foam), 21 * 21 * 21 - 1000, 1001, 0);
}

TEST(a_shell_in_a_bore_is_no_cavity) {
    double bush_volume = info_of(shape_bush(20, 10, 10, 16, 1)).volume;
    assert_solid(shape_merged(shape_bush(20, 10, 10, 16, 1), shape_inside_out(cube(0, 0, 4, 1))), bush_volume + 1, 2,
                 1);
}

TEST(overlapping_solids_stay_solid) {
    assert_solid(shape_merged(cube(0, 0, 0, 10), cube(2, 2, 2, 1)), 1001, 2, 0);
    assert_solid(shape_merged(cube(0, 0, 0, 10), shape_inside_out(cube(9, 2, 2, 2))), 1008, 2, 0);
}

TEST(scrambled_triangles_are_sorted_out) {
    vd_random random = {3};
    double volume = info_of(shape_sphere(10, 24, 12)).volume;
    for (int i = 0; i < 20; i++) {
        test_shape hollow = shape_merged(shape_sphere(10, 24, 12), shape_sphere(5, 24, 12));
        assert_solid(scrambled(hollow, &random), volume * 7 / 8, 2, 0);
    }
}

TEST(open_meshes_turn_as_a_whole) {
    test_shape leaky = shape_inside_out(shape_sphere(10, 24, 12));
    leaky.triangle_count--;
    vdes_mesh_info info = info_of(leaky);
    assert_int_equal(info.open_edge_count, 3);
    assert_int_equal(info.turned_count, info.triangle_count);

    /* The bore is a patch of its own, and rightly faces its axis. */
    test_shape bush = shape_bush(20, 10, 10, 16, 1);
    for (uint32_t t = 0; t < bush.triangle_count; t++)
        for (int i = 0; i < 3 && bush.triangle_faces[t] == 3; i++)
            bush.triangles[t].corner[i] =
                shape_add_vertex(&bush, vd_scale(bush.vertices[bush.triangles[t].corner[i]], 1.001));
    info = info_of(bush);
    assert_int_equal(info.shell_count, 2);
    assert_int_equal(info.turned_count, 0);
}

TEST(degenerate_triangles_are_kept_and_counted) {
    test_shape shape = cube(0, 0, 0, 1);
    shape_add_triangle(&shape, 0, 0, 1);
    shape_add_triangle(&shape, 2, 2, 2);
    vdes_mesh_info info = info_of(shape);
    assert_int_equal(info.triangle_count, 14);
    assert_int_equal(info.degenerate_count, 2);
    assert_int_equal(info.face_count, 6);
    assert_int_equal(info.shell_count, 1);
    assert_int_equal(info.genus, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_vertices_are_welded),
        cmocka_unit_test(seams_within_rounding_close_and_wider_ones_stay_open),
        cmocka_unit_test(a_thin_closed_plate_is_not_welded_flat),
        cmocka_unit_test(genus_counts_handles),
        cmocka_unit_test(solids_that_touch_are_split),
        cmocka_unit_test(a_ring_that_touches_itself_has_no_handle),
        cmocka_unit_test(inside_out_meshes_are_turned),
        cmocka_unit_test(cavities_stay_cavities),
        cmocka_unit_test(a_shell_in_a_bore_is_no_cavity),
        cmocka_unit_test(overlapping_solids_stay_solid),
        cmocka_unit_test(scrambled_triangles_are_sorted_out),
        cmocka_unit_test(open_meshes_turn_as_a_whole),
        cmocka_unit_test(degenerate_triangles_are_kept_and_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
