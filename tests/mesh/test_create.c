/* Input, mass properties, rounding, lists of parts, and failures. */
#include <float.h>

#include "base/error.h"
#include "base/number.h"
#include "support/faults.h"
#include "support/random_poses.h"
#include "support/shapes.h"
#include "support/testing.h"

static const double tetrahedron[4][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
static const uint32_t tetrahedron_triangles[] = {0, 2, 1, 0, 1, 3, 1, 2, 3, 2, 0, 3};

static vdes_mesh_input tetrahedron_input(void) {
    return (vdes_mesh_input){.struct_size = sizeof(vdes_mesh_input),
                             .vertex_count = 4,
                             .triangle_count = 4,
                             .vertices = tetrahedron,
                             .triangles = tetrahedron_triangles};
}

static vdes_mesh *create(vdes_mesh_input input) {
    vdes_mesh *mesh = NULL;
    assert_ok(vdes_mesh_create(NULL, &input, NULL, &mesh, &error));
    return mesh;
}

static void assert_refused(vdes_mesh_input input, vdes_status status, const char *words) {
    vdes_mesh *mesh = NULL;
    assert_fails(vdes_mesh_create(NULL, &input, NULL, &mesh, &error), status, words);
    assert_null(mesh);
}

TEST(strided_floats_without_indices_are_read) {
    float soup[12][5];
    for (int i = 0; i < 12; i++)
        for (int k = 0; k < 5; k++) soup[i][k] = k < 3 ? (float)tetrahedron[tetrahedron_triangles[i]][k] : NAN;
    soup[0][0] = -0.0F;
    vdes_mesh *mesh = create((vdes_mesh_input){.struct_size = sizeof(vdes_mesh_input),
                                               .flags = VDES_MESH_FLOAT32,
                                               .vertex_count = 12,
                                               .triangle_count = 4,
                                               .vertex_stride = sizeof soup[0],
                                               .vertices = soup});
    assert_int_equal(mesh->info.vertex_count, 4);
    assert_near(mesh->info.volume, 1.0 / 6, 1e-15);
    for (int i = 0; i < 12; i++)
        assert_vec_near(vd_vec_load(vdes_mesh_vertices(mesh) + 3 * vdes_mesh_triangles(mesh)[i]),
                        vd_vec_load(tetrahedron[tetrahedron_triangles[i]]), 0);
    vdes_mesh_release(mesh);
}

TEST(flags_keep_what_was_given) {
    test_shape shape = shape_inside_out(shape_box(vd_vec(0, 0, 0), vd_vec(1, 2, 3)));
    shape_add_vertex(&shape, vd_vec(50, 0, 0));
    vdes_mesh_input input = shape_input(&shape);
    input.flags = VDES_MESH_NO_WELD | VDES_MESH_KEEP_ORIENTATION;
    vdes_mesh *mesh = create(input);
    assert_int_equal(mesh->info.vertex_count, 9);
    assert_memory_equal(vdes_mesh_triangles(mesh), shape.triangles, 12 * sizeof(vd_triangle));
    assert_near(mesh->info.volume, -6, 1e-14);
    assert_near(mesh->info.bounds[1][0], 1, 0);
    vdes_mesh_release(mesh);
    shape_free(shape);
}

TEST(bad_input_is_named) {
    vdes_mesh_input input = tetrahedron_input();
    input.triangle_count = 0;
    assert_refused(input, VDES_ERROR_ARGUMENT, "no triangles");
    input = tetrahedron_input();
    input.vertex_count = 3;
    assert_refused(input, VDES_ERROR_ARGUMENT, "triangle 1 uses vertex 3");
    input.triangles = NULL;
    assert_refused(input, VDES_ERROR_ARGUMENT, "need 12 vertices");
    input = tetrahedron_input();
    input.vertices = (double[12]){[7] = NAN};
    assert_refused(input, VDES_ERROR_ARGUMENT, "vertex 2 has a coordinate that is not finite");
    input.vertices = (double[12]){[3] = 1e200};
    assert_refused(input, VDES_ERROR_LIMIT, "vertex 1");
    input = tetrahedron_input();
    input.vertex_stride = 8;
    assert_refused(input, VDES_ERROR_ARGUMENT, "vertex_stride");
    input = tetrahedron_input();
    input.weld_distance = -1;
    assert_refused(input, VDES_ERROR_ARGUMENT, "weld_distance");
    input = tetrahedron_input();
    input.faces = &(vdes_face){.struct_size = sizeof(vdes_face), .surface = VDES_SURFACE_PLANE};
    input.face_count = 1;
    assert_refused(input, VDES_ERROR_ARGUMENT, "together");
    input.triangle_faces = (uint32_t[]){0, 0, 1, 0};
    assert_refused(input, VDES_ERROR_ARGUMENT, "triangle 2 is of face 1");
    input.triangle_faces = (uint32_t[4]){0};
    assert_refused(input, VDES_ERROR_ARGUMENT, "face 0: the axis is zero");
}

TEST(a_box_has_its_mass_properties_at_any_pose) {
    vd_random random = {1};
    for (int trial = 0; trial < 20; trial++) {
        vd_pose pose = random_pose(&random, 1e4);
        vdes_mesh *mesh = shape_mesh(shape_moved(shape_box(vd_vec(0, 0, 0), vd_vec(2, 3, 5)), pose));
        assert_near(mesh->info.volume, 30, 1e-9);
        assert_near(mesh->info.area, 62, 1e-9);
        assert_vec_near(vd_vec_load(mesh->info.centroid), vd_pose_apply(pose, vd_vec(1, 1.5, 2.5)), 1e-9);
        const double moments[3] = {30 * (9 + 25) / 12.0, 30 * (4 + 25) / 12.0, 30 * (4 + 9) / 12.0};
        vd_mat3 inertia = {{vd_vec_load(mesh->info.inertia[0]), vd_vec_load(mesh->info.inertia[1]),
                            vd_vec_load(mesh->info.inertia[2])}};
        for (int i = 0; i < 3; i++) {
            vd_vec3 axis = vd_quat_apply(pose.rotation, vd_axis(i));
            assert_vec_near(vd_mat3_apply(&inertia, axis), vd_scale(axis, moments[i]), 1e-8);
        }
        double bounds[2][3];
        vdes_pose back = vd_pose_public(vd_pose_invert(pose));
        assert_ok(vdes_mesh_get_bounds(mesh, &back, bounds, &error));
        assert_vec_near(vd_vec_load(bounds[1]), vd_vec(2, 3, 5), 1e-9);
        vdes_mesh_release(mesh);
    }
}

TEST(the_centroid_is_of_the_volume_or_else_of_the_area) {
    vdes_mesh_input input = tetrahedron_input();
    vdes_mesh *solid = create(input);
    input.triangle_count = 1;
    vdes_mesh *sheet = create(input);
    assert_vec_near(vd_vec_load(solid->info.centroid), vd_vec(0.25, 0.25, 0.25), 1e-15);
    assert_near(solid->info.inertia[0][0], 1.0 / 80, 1e-15);
    assert_near(solid->info.inertia[0][1], 1.0 / 480, 1e-15);
    assert_vec_near(vd_vec_load(sheet->info.centroid), vd_vec(1.0 / 3, 1.0 / 3, 0), 1e-15);
    assert_near(sheet->info.volume, 0, 0);
    vdes_mesh_release(solid);
    vdes_mesh_release(sheet);
}

/* Positive `digits` are significant ones, and negative ones are decimals. */
static double shortened(double value, int digits) {
    if (digits < 0) return round(value * pow(10, -digits)) / pow(10, -digits);
    if (!digits) return value;
    vd_number_text rounded = vd_number_rounded(value, digits);
    vd_number_parse(rounded.text, strlen(rounded.text), &value);
    return value;
}

TEST(the_rounding_error_covers_floats_and_short_text) {
    const int digit_counts[] = {0, 6, 7, -3, -4, -6};
    vd_random random = {2};
    for (int trial = 0; trial < 60; trial++) {
        vd_pose pose = random_pose(&random, 50);
        test_shape exact = shape_moved(shape_cylinder(10, 30, 24, 1), pose);
        test_shape stored = shape_moved(shape_cylinder(10, 30, 24, 1), pose);
        int digits = digit_counts[trial % 6];
        for (uint32_t i = 0; i < stored.vertex_count; i++) {
            vd_vec3 v = stored.vertices[i];
            stored.vertices[i] = vd_vec(shortened(v.x, digits), shortened(v.y, digits), shortened(v.z, digits));
        }
        if (!digits || (trial / 6 % 2 && digits != 7)) stored = shape_in_floats(stored);
        double moved = 0;
        for (uint32_t i = 0; i < stored.vertex_count; i++)
            moved = vd_max(moved, vd_distance(stored.vertices[i], exact.vertices[i]));
        vdes_mesh *mesh = shape_mesh(stored);
        double found = mesh->info.rounding_error;
        require(found >= moved && found < 20 * moved, "%d digits moved by %g, but %g was found", digits, moved, found);
        assert_int_equal(mesh->info.face_count, 3);
        vdes_mesh_release(mesh);
        shape_free(exact);
    }
}

TEST(typed_dimensions_are_not_taken_for_rounding) {
    vdes_mesh *mesh = shape_mesh(shape_box(vd_vec(0.1, 0, 0), vd_vec(100.005, 9.98, 12.3456)));
    assert_near(mesh->info.rounding_error, 0, 100 * DBL_EPSILON);
    vdes_mesh_release(mesh);
}

TEST(random_triangles_still_make_a_mesh) {
    vd_random random = {3};
    for (int trial = 0; trial < 3000; trial++) {
        test_shape soup = {0};
        uint32_t vertex_count = 1 + vd_random_below(&random, 12);
        double scale = pow(10, trial % 7 * 3 - 9);
        for (uint32_t i = 0; i < vertex_count; i++) {
            vd_vec3 v = random_point(&random, 1.5);
            shape_add_vertex(&soup, vd_scale(trial % 2 ? v : vd_vec(round(v.x), round(v.y), round(v.z)), scale));
        }
        for (uint32_t t = 0; t <= (uint32_t)trial % 60; t++) {
            uint32_t a = vd_random_below(&random, vertex_count);
            uint32_t b = vd_random_below(&random, vertex_count);
            uint32_t c = vd_random_below(&random, vertex_count);
            shape_add_triangle(&soup, a, b, c);
            if (trial % 3 == 0) shape_add_triangle(&soup, a, c, b);
        }
        vdes_mesh *mesh = shape_mesh(soup);
        uint32_t triangle_count = 0;
        for (uint32_t i = 0; i < mesh->info.face_count; i++) {
            const vdes_face *face = &mesh->faces[i];
            assert_true(face->triangle_count > 0 && isfinite(face->chord_error + face->origin[0] + face->axis[0]));
            triangle_count += face->triangle_count;
        }
        assert_int_equal(triangle_count, mesh->info.triangle_count);
        assert_true(mesh->info.closed ? mesh->info.genus >= 0 : trial % 3 != 0);
        vdes_mesh_release(mesh);
    }
}

TEST(repeated_names_are_numbered) {
    vdes_mesh *mesh = create(tetrahedron_input());
    vdes_parts *parts = NULL;
    assert_ok(vdes_parts_create(NULL, 1, &parts, &error));
    const char *const given[] = {"bolt", "bolt_3", "bolt", "bolt", "bolt_2"};
    const char *const wanted[] = {"bolt", "bolt_3", "bolt_2", "bolt_4", "bolt_2_2"};
    for (uint32_t i = 0; i < VD_COUNT(given); i++) {
        assert_ok(vdes_parts_add(parts, given[i], mesh, NULL, &error));
        assert_string_equal(vdes_parts_name(parts, i), wanted[i]);
        assert_int_equal(vdes_parts_find(parts, wanted[i]), i);
    }
    assert_ok(vdes_parts_append(parts, parts, &error));
    assert_string_equal(vdes_parts_name(parts, 5), "bolt_5");
    assert_null(vdes_parts_mesh(parts, 10));
    vdes_mesh_release(mesh);
    vdes_parts_destroy(parts);
}

TEST(appending_converts_units_and_keeps_meshes_shared) {
    vdes_mesh *mesh = shape_mesh(shape_cylinder(1, 2, 32, 1));
    vdes_mesh *wanted = shape_mesh(shape_cylinder(25.4, 50.8, 32, 1));
    vdes_parts *inches = NULL;
    vdes_parts *parts = NULL;
    assert_ok(vdes_parts_create(NULL, 25.4, &inches, &error));
    assert_ok(vdes_parts_create(NULL, 1, &parts, &error));
    for (int i = 0; i < 2; i++)
        assert_ok(vdes_parts_add(inches, "pin", mesh, &(vdes_pose){{i, 0, 0}, {0, 0, 0, 1}}, &error));
    assert_ok(vdes_parts_append(parts, inches, &error));
    const vdes_mesh *scaled = vdes_parts_mesh(parts, 0);
    assert_ptr_equal(vdes_parts_mesh(parts, 1), scaled);
    assert_near(vdes_parts_pose(parts, 1)->position[0], 25.4, 0);
    assert_near(scaled->info.volume, wanted->info.volume, 1e-9);
    assert_near(scaled->info.inertia[2][2], wanted->info.inertia[2][2], 1e-6);
    assert_near(scaled->info.chord_error, wanted->info.chord_error, 1e-9);
    assert_near(scaled->faces[1].radius, 12.7, 1e-9);
    vdes_mesh_release(mesh);
    vdes_mesh_release(wanted);
    vdes_parts_destroy(inches);
    vdes_parts_destroy(parts);
}

static vdes_status make_and_convert(vdes_context *context, const vdes_progress *progress, void *user,
                                    vdes_error *error) {
    vdes_mesh *mesh = NULL;
    vdes_parts *metres = NULL;
    vdes_parts *parts = NULL;
    vdes_status status = vdes_mesh_create(context, user, progress, &mesh, error);
    if (status == VDES_OK) status = vdes_parts_create(context, 1000, &metres, error);
    if (status == VDES_OK) status = vdes_parts_create(context, 1, &parts, error);
    for (int i = 0; status == VDES_OK && i < 2; i++) status = vdes_parts_add(metres, "part", mesh, NULL, error);
    if (status == VDES_OK) status = vdes_parts_append(parts, metres, error);
    assert_int_equal(vdes_parts_count(parts), status == VDES_OK ? 2 : 0);
    vdes_mesh_release(mesh);
    vdes_parts_destroy(metres);
    vdes_parts_destroy(parts);
    return status;
}

TEST(any_step_may_fail_or_be_cancelled) {
    /* It is inside out, and has a cavity, solids that touch, a seam, a turned triangle and one of no area. */
    test_shape shape =
        shape_merged(shape_box(vd_vec(0, 0, 0), vd_vec(9, 9, 9)), shape_box(vd_vec(9, 9, 0), vd_vec(10, 10, 9)));
    shape = shape_mirrored(shape_merged(shape, shape_inside_out(shape_shifted(shape_cylinder(2, 2, 12, 1), 4, 4, 4))));
    uint32_t *corner = shape.triangles[0].corner;
    uint32_t moved = shape_add_vertex(&shape, vd_add(shape.vertices[corner[0]], vd_vec(1e-7, 0, 0)));
    shape.triangles[0] = (vd_triangle){{moved, corner[2], corner[1]}};
    shape_add_triangle(&shape, 1, 1, 2);
    shape.faces[0] = (vdes_face){.struct_size = sizeof(vdes_face), .name = "bottom"};

    vdes_mesh_input input = shape_input(&shape);
    for (int with_faces = 0; with_faces < 2; with_faces++) {
        const char *problem = faults_fail_each_allocation(make_and_convert, &input);
        if (!problem) problem = faults_cancel_at_each_report(make_and_convert, &input);
        require(!problem, "%s", problem);
        input.faces = shape.faces;
        input.face_count = shape.face_count;
        input.triangle_faces = shape.triangle_faces;
    }
    shape_free(shape);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(strided_floats_without_indices_are_read),
        cmocka_unit_test(flags_keep_what_was_given),
        cmocka_unit_test(bad_input_is_named),
        cmocka_unit_test(a_box_has_its_mass_properties_at_any_pose),
        cmocka_unit_test(the_centroid_is_of_the_volume_or_else_of_the_area),
        cmocka_unit_test(the_rounding_error_covers_floats_and_short_text),
        cmocka_unit_test(typed_dimensions_are_not_taken_for_rounding),
        cmocka_unit_test(random_triangles_still_make_a_mesh),
        cmocka_unit_test(repeated_names_are_numbered),
        cmocka_unit_test(appending_converts_units_and_keeps_meshes_shared),
        cmocka_unit_test(any_step_may_fail_or_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
