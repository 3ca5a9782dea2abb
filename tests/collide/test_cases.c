/* Inputs on which other collision libraries are known to fail. Lengths are in millimetres. */
#include <vdes/meshio.h>
#include <vdes/scene.h>

#include "collide/trials.h"

static vdes_verdict classify(const vdes_shape *a, const vdes_pose *pose_a, const vdes_shape *b, const vdes_pose *pose_b,
                             double tolerance) {
    vdes_verdict verdict = {.struct_size = sizeof verdict};
    assert_ok(vdes_collide_classify(a, pose_a, b, pose_b, tolerance, 0, &verdict, &error));
    return verdict;
}

/* Requires the same kind on every path, in either order and in several world frames, and returns one verdict. */
static vdes_verdict judge(test_shape first, test_shape second, double tolerance) {
    specimen a = specimen_solid(first);
    specimen b = specimen_solid(second);
    vdes_verdict verdict = classify(a.shapes[0], NULL, b.shapes[0], NULL, tolerance);
    vd_random random = {1};
    for (int i = 0; i < 4 * a.path_count; i++) {
        vdes_pose world = vd_pose_public(random_pose(&random, 100));
        const vdes_shape *shapes[2] = {a.shapes[i / 4], b.shapes[i / 4]};
        vdes_verdict again = classify(shapes[i % 2], &world, shapes[1 - i % 2], &world, tolerance);
        assert_int_equal(again.kind, verdict.kind);
        assert_near(again.depth, verdict.depth, vd_max(tolerance, verdict.depth / 19));
    }
    specimen_free(&a);
    specimen_free(&b);
    return verdict;
}

TEST(a_cube_buried_in_a_solid_clashes_and_one_in_a_cavity_is_clear) {
    vdes_verdict buried = judge(centred_cube(1), centred_cube(10), 0.01);
    assert_int_equal(buried.kind, VDES_CLASH);
    assert_near(buried.depth, 5, 0.25);
    test_shape hollowed = shape_merged(centred_cube(10), shape_inside_out(centred_cube(6)));
    assert_int_equal(judge(centred_cube(1), hollowed, 0.01).kind, VDES_CLEAR);
}

TEST(a_hollow_shape_holds_nothing_but_can_be_buried) {
    specimen large_skin = specimen_hollow(centred_cube(10));
    specimen small_skin = specimen_hollow(centred_cube(1));
    vdes_shape *solid = best_shape(centred_cube(4));
    int32_t hit = -1;
    assert_ok(vdes_collide_hit(large_skin.shapes[0], NULL, solid, NULL, &hit, &error));
    assert_int_equal(hit, 0);
    assert_ok(vdes_collide_hit(small_skin.shapes[0], NULL, solid, NULL, &hit, &error));
    assert_int_equal(hit, 1);
    assert_int_equal(classify(solid, NULL, large_skin.shapes[0], NULL, 0.01).kind, VDES_CLEAR);
    assert_int_equal(classify(solid, NULL, small_skin.shapes[0], NULL, 0.01).kind, VDES_CLASH);
    vdes_shape_release(solid);
    specimen_free(&large_skin);
    specimen_free(&small_skin);
}

TEST(a_cube_buried_in_a_mesh_with_a_hole_still_clashes) {
    test_shape leaky = shape_sphere(10, 16, 8);
    leaky.triangle_count -= 3;
    assert_int_equal(judge(centred_cube(1), leaky, 0.01).kind, VDES_CLASH);
}

TEST(boxes_face_to_face_are_in_contact_in_every_frame) {
    specimen lower = specimen_solid(shape_box(vd_vec(0, 0, -3), vd_vec(10, 8, 0)));
    specimen upper = specimen_solid(shape_box(vd_vec(6, 5, 0), vd_vec(15, 20, 4)));
    vd_box shared = vd_box_inflate((vd_box){{6, 5, 0}, {10, 8, 0}}, 1e-9);
    vd_random random = {2};
    for (int i = 0; i < 1000; i++) {
        vd_pose world = random_pose(&random, 1000);
        vdes_pose pose = vd_pose_public(world);
        const vdes_shape *shapes[2] = {lower.shapes[i % lower.path_count], upper.shapes[i % lower.path_count]};
        for (int first = 0; first < 2; first++) {
            vdes_verdict verdict = classify(shapes[first], &pose, shapes[!first], &pose, 0);
            assert_int_equal(verdict.kind, VDES_CONTACT);
            assert_near(verdict.depth, 0, 1e-9);
            vd_vec3 point = vd_pose_apply(vd_pose_invert(world), vd_vec_load(verdict.point));
            require(vd_box_contains(shared, point), "frame %d: the point is at %g %g %g", i, point.x, point.y, point.z);
        }
    }
    specimen_free(&lower);
    specimen_free(&upper);
}

TEST(boxes_that_overlap_with_all_sides_flush_clash_by_the_overlap) {
    vdes_verdict verdict = judge(centred_cube(10), shape_shifted(centred_cube(10), 9, 0, 0), 0.001);
    assert_int_equal(verdict.kind, VDES_CLASH);
    assert_near(verdict.depth, 1, 0.05);
}

TEST(walls_that_meet_at_a_corner_are_in_contact) {
    vd_vec3 origin = {0, 0, 0};
    vd_vec3 end = {4000, 200, 2500};
    assert_int_equal(judge(shape_box(origin, end), shape_box(vd_vec(0, 200, 0), vd_vec(200, 3000, 2500)), 0.01).kind,
                     VDES_CONTACT);
    assert_int_equal(judge(shape_box(origin, end), shape_box(vd_vec(-200, 200, 0), vd_vec(0, 3000, 2500)), 0.01).kind,
                     VDES_CONTACT);
}

TEST(a_part_clashes_with_its_duplicate) {
    vdes_verdict verdict = judge(shape_bush(20, 10, 40, 32, 1), shape_bush(20, 10, 40, 32, 1), 0.01);
    assert_int_equal(verdict.kind, VDES_CLASH);
    assert_near(verdict.depth, 2.5, 0.14);
    assert_int_equal(judge(centred_cube(2), centred_cube(2), 0.01).kind, VDES_CLASH);
}

static vdes_body add_body(vdes_scene *scene, const char *name, test_shape shape) {
    vdes_shape *made = best_shape(shape);
    vdes_body_info info = {.struct_size = sizeof info, .shape = made, .name = name};
    vdes_body body = 0;
    assert_ok(vdes_scene_add(scene, &info, &body, &error));
    vdes_shape_release(made);
    return body;
}

static vdes_body_info read_body(const vdes_scene *scene, vdes_body body) {
    vdes_body_info info = {.struct_size = sizeof info};
    assert_ok(vdes_scene_get_body(scene, body, &info, &error));
    return info;
}

TEST(a_faceted_shaft_in_its_bore_is_in_contact_at_the_default_tolerance) {
    vdes_scene *scene = NULL;
    assert_ok(vdes_scene_create(NULL, &scene, &error));
    vdes_body_info shaft =
        read_body(scene, add_body(scene, "shaft", shape_shifted(shape_cylinder(10, 30, 48, 1), 0, 0, -5)));
    vdes_body_info bush = read_body(scene, add_body(scene, "bush", shape_bush(16, 10, 20, 32, 1)));
    double tolerance = 0;
    assert_ok(vdes_scene_get_tolerance(scene, &tolerance, &error));
    assert_true(tolerance < 0.06);
    for (int i = 0; i < 60; i++) {
        vdes_pose turned = vd_pose_public((vd_pose){.rotation = vd_quat_from_axis_angle(vd_axis(2), 0.107 * i)});
        assert_int_equal(classify(shaft.shape, &turned, bush.shape, NULL, tolerance).kind, VDES_CONTACT);
    }
    assert_int_equal(classify(shaft.shape, NULL, bush.shape, NULL, 0.01).kind, VDES_CLASH);
    vdes_scene_destroy(scene);
}

TEST(parallel_triangles_are_their_offset_apart) {
    test_shape single = {0};
    shape_add_vertex(&single, vd_vec(0, 0, 0));
    shape_add_vertex(&single, vd_vec(1, 0, 1));
    shape_add_vertex(&single, vd_vec(1, 1, 1));
    shape_add_triangle(&single, 0, 1, 2);
    specimen triangle = specimen_solid(single);
    for (int i = 0; i < 2 * triangle.path_count; i++) {
        double offset = (i % 2 ? 0.01 : -0.01) / sqrt(2);
        vdes_pose pose = shifted_by(-offset, 0, offset);
        vdes_witness gap = {.struct_size = sizeof gap};
        assert_ok(vdes_collide_distance(triangle.shapes[i / 2], NULL, triangle.shapes[i / 2], &pose, &gap, &error));
        assert_near(gap.length, 0.01, 1e-15);
    }
    specimen_free(&triangle);
}

TEST(fast_cubes_are_stopped_at_the_moment_of_first_contact) {
    specimen cube = specimen_solid(centred_cube(2));
    specimen wall = specimen_solid(shape_box(vd_vec(0, -20, -20), vd_vec(0.5, 20, 20)));
    vdes_pose left = shifted_by(-100, 0, 0);
    vdes_pose right = shifted_by(100, 0, 0);
    for (int path = 0; path < cube.path_count; path++) {
        const vdes_shape *shot = cube.shapes[path];
        vdes_impact impact = {.struct_size = sizeof impact};
        assert_ok(vdes_collide_sweep(shot, &left, &right, wall.shapes[path], NULL, NULL, NULL, NULL, &impact, &error));
        assert_true(impact.blocked);
        assert_near(impact.fraction, 99.0 / 200, 1e-12);
        assert_near(impact.point[0], 0, 1e-9);
        assert_vec_near(vd_vec_load(impact.normal), vd_vec(-1, 0, 0), 1e-9);

        assert_ok(vdes_collide_sweep(shot, &left, &right, shot, &right, &left, NULL, NULL, &impact, &error));
        assert_true(impact.blocked);
        assert_near(impact.fraction, 198.0 / 400, 1e-12);
        assert_near(impact.point[0], 0, 1e-9);
        assert_vec_near(vd_vec_load(impact.normal), vd_vec(-1, 0, 0), 1e-9);
    }
    specimen_free(&cube);
    specimen_free(&wall);
}

TEST(the_nearest_of_three_parts_is_named_and_witnessed) {
    vdes_scene *scene = NULL;
    assert_ok(vdes_scene_create(NULL, &scene, &error));
    add_body(scene, "ring", shape_torus(20, 2, 32, 8)); /* Its box is the nearest, but it is not. */
    add_body(scene, "block", shape_shifted(centred_cube(2), 0, 0, 5));
    vdes_body probe = add_body(scene, "probe", centred_cube(2));
    add_body(scene, "plate", shape_box(vd_vec(-9, -9, -6), vd_vec(9, 9, -5)));

    vdes_body nearest = 0;
    vdes_witness gap = {.struct_size = sizeof gap};
    assert_ok(vdes_scene_find_nearest(scene, probe, &nearest, &gap, &error));
    assert_string_equal(read_body(scene, nearest).name, "block");
    assert_near(gap.length, 3, 1e-12);
    assert_near(gap.point_a[2], 1, 1e-12);
    assert_vec_near(vd_vec_load(gap.point_b), vd_add(vd_vec_load(gap.point_a), vd_vec(0, 0, 3)), 1e-12);
    vdes_scene_destroy(scene);
}

static void add_part(vdes_parts *parts, const char *name, test_shape shape, vd_pose pose) {
    vdes_mesh *mesh = shape_mesh(shape);
    vdes_pose placed = vd_pose_public(pose);
    assert_ok(vdes_parts_add(parts, name, mesh, &placed, &error));
    vdes_mesh_release(mesh);
}

/* Writes one part in a format, reads it back and adds it to the scene. */
static void add_through_file(vdes_scene *scene, int32_t format, const char *name, test_shape shape, vd_pose pose) {
    vdes_parts *parts = NULL;
    assert_ok(vdes_parts_create(NULL, 1, &parts, &error));
    add_part(parts, name, shape, pose);
    vdes_buffer *file = NULL;
    assert_ok(vdes_parts_write(NULL, parts, format, NULL, &file, &error));
    vdes_parts_destroy(parts);
    assert_ok(vdes_parts_read(NULL, name, vdes_buffer_data(file), vdes_buffer_size(file), NULL, NULL, &parts, &error));
    assert_ok(vdes_scene_add_parts(scene, parts, NULL, &error));
    vdes_parts_destroy(parts);
    vdes_buffer_destroy(file);
}

TEST(stl_in_millimetres_and_gltf_in_metres_give_the_same_verdicts) {
    vd_random random = {3};
    for (int i = 0; i < 20; i++) {
        int32_t format = i % 2 ? VDES_FORMAT_GLTF : VDES_FORMAT_STL;
        const char *name = i % 2 ? "part.glb" : "part.stl";
        vd_pose world = random_pose(&random, 2000);
        vdes_scene *scene = NULL;
        assert_ok(vdes_scene_create(NULL, &scene, &error));
        add_through_file(scene, format, name, shape_box(vd_vec(-30, -30, -5), vd_vec(30, 30, 0)), world);
        static const double lifts[] = {0.05, 0, -0.05};
        static const int32_t kinds[] = {VDES_CLEAR, VDES_CONTACT, VDES_CLASH};
        for (int k = 0; k < 3; k++)
            add_through_file(scene, format, name, centred_cube(4),
                             vd_pose_compose(world, vd_pose_shift(vd_vec(10 * k, 0, 2 + lifts[k]))));

        double tolerance = 0;
        assert_ok(vdes_scene_get_tolerance(scene, &tolerance, &error));
        vdes_body_info plate = read_body(scene, vdes_scene_body(scene, 0));
        for (uint32_t k = 0; k < 3; k++) {
            vdes_body_info cube = read_body(scene, vdes_scene_body(scene, k + 1));
            assert_int_equal(classify(plate.shape, &plate.pose, cube.shape, &cube.pose, tolerance).kind, kinds[k]);
        }
        vdes_scene_destroy(scene);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cube_buried_in_a_solid_clashes_and_one_in_a_cavity_is_clear),
        cmocka_unit_test(a_hollow_shape_holds_nothing_but_can_be_buried),
        cmocka_unit_test(a_cube_buried_in_a_mesh_with_a_hole_still_clashes),
        cmocka_unit_test(boxes_face_to_face_are_in_contact_in_every_frame),
        cmocka_unit_test(boxes_that_overlap_with_all_sides_flush_clash_by_the_overlap),
        cmocka_unit_test(walls_that_meet_at_a_corner_are_in_contact),
        cmocka_unit_test(a_part_clashes_with_its_duplicate),
        cmocka_unit_test(a_faceted_shaft_in_its_bore_is_in_contact_at_the_default_tolerance),
        cmocka_unit_test(parallel_triangles_are_their_offset_apart),
        cmocka_unit_test(fast_cubes_are_stopped_at_the_moment_of_first_contact),
        cmocka_unit_test(the_nearest_of_three_parts_is_named_and_witnessed),
        cmocka_unit_test(stl_in_millimetres_and_gltf_in_metres_give_the_same_verdicts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
