/* Recognising faces, their true surfaces and their chord errors. Each shape stands at random poses, in floats. */
#include "mesh/surface.h"
#include "support/random_poses.h"
#include "support/shapes.h"
#include "support/testing.h"

enum {
    POSE_COUNT = 25
};

typedef struct trial {
    vd_pose pose;
    vd_vec3 axis; /* Where z went. */
    vdes_mesh *mesh;
} trial;

static trial place(test_shape shape, int seed) {
    vd_random random = {(uint64_t)seed};
    vd_pose pose = seed ? random_pose(&random, 100) : vd_pose_identity();
    return (trial){pose, vd_quat_apply(pose.rotation, vd_axis(2)),
                   shape_mesh(shape_in_floats(shape_moved(shape, pose)))};
}

static uint32_t count_faces(const vdes_mesh *mesh, int32_t surface) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < mesh->info.face_count; i++) count += mesh->faces[i].surface == surface;
    return count;
}

static vdes_face find_face(const vdes_mesh *mesh, int32_t surface, double radius) {
    uint32_t i = 0;
    while (i < mesh->info.face_count &&
           (mesh->faces[i].surface != surface || fabs(mesh->faces[i].radius - radius) > 1e-3))
        i++;
    require(i < mesh->info.face_count, "no face of kind %d has radius %g", surface, radius);
    return mesh->faces[i];
}

static void assert_on_axis(const trial *t, const vdes_face *face, double angle) {
    assert_near(vd_length(vd_cross(vd_vec_load(face->axis), t->axis)), 0, angle);
    assert_near(vd_length(vd_reject(vd_sub(vd_vec_load(face->origin), t->pose.position), t->axis)), 0, 1e-3);
}

static double sagitta(double radius, uint32_t facets) {
    return radius * (1 - cos(VD_PI / facets));
}

/* Appends an arc of `steps` chords, with both its ends. */
static uint32_t add_arc(vd_vec2 *points, uint32_t count, vd_vec2 centre, double radius, double from, double to,
                        uint32_t steps) {
    for (uint32_t i = 0; i <= steps; i++) {
        double angle = (from + (to - from) * i / steps) * VD_PI / 180;
        points[count++] = (vd_vec2){centre.x + radius * cos(angle), centre.y + radius * sin(angle)};
    }
    return count;
}

TEST(a_bush_is_two_planes_and_two_cylinders) {
    const uint32_t facet_counts[] = {9, 12, 32, 64, 256};
    for (int seed = 0; seed < POSE_COUNT; seed++) {
        uint32_t facets = facet_counts[seed % 5];
        trial t = place(shape_bush(20, 10, 40, facets, seed % 2 ? 1 : 14), seed);
        assert_int_equal(t.mesh->info.face_count, 4);
        assert_int_equal(count_faces(t.mesh, VDES_SURFACE_PLANE), 2);
        vdes_face bore = find_face(t.mesh, VDES_SURFACE_CYLINDER, 5);
        vdes_face side = find_face(t.mesh, VDES_SURFACE_CYLINDER, 10);
        assert_on_axis(&t, &bore, 1e-6);
        assert_on_axis(&t, &side, 1e-6);
        assert_int_equal(bore.flags, VDES_FACE_CONCAVE);
        assert_int_equal(side.flags, 0);
        assert_near(bore.chord_error, sagitta(5, facets), 5e-5);
        assert_near(t.mesh->info.chord_error, sagitta(10, facets), 5e-5);
        assert_near(bore.area, 40 * facets * 10 * sin(VD_PI / facets), 1e-2);
        vdes_mesh_release(t.mesh);
    }
}

TEST(the_axis_of_a_thin_washer_is_true) {
    for (int seed = 0; seed < POSE_COUNT; seed++) {
        trial t = place(shape_bush(7, 3.2, 0.3, 24, 1), seed);
        vdes_face bore = find_face(t.mesh, VDES_SURFACE_CYLINDER, 1.6);
        assert_on_axis(&t, &bore, 5e-5);
        vdes_mesh_release(t.mesh);
    }
}

TEST(a_hexagon_an_octagon_and_a_roof_are_planes) {
    const vd_vec2 roof[] = {{0, 0}, {30, 0}, {30, 10}, {20, 13}, {10, 13}, {0, 10}};
    for (int seed = 0; seed < POSE_COUNT; seed++) {
        uint32_t sides = seed % 3 == 1 ? 8 : 6;
        trial t = place(seed % 3 == 2 ? shape_prism(roof, 6, 0, 20) : shape_cylinder(17, 8, sides, 1), seed);
        assert_int_equal(count_faces(t.mesh, VDES_SURFACE_PLANE), sides + 2);
        assert_int_equal(t.mesh->info.face_count, sides + 2);
        assert_near(t.mesh->info.chord_error, 0, 3e-5);
        vdes_mesh_release(t.mesh);
    }
}

TEST(tangent_fillets_are_told_from_their_planes) {
    for (int seed = 0; seed < POSE_COUNT; seed++) {
        vd_vec2 outline[68];
        uint32_t steps = 3 + (uint32_t)seed % 14;
        uint32_t count = add_arc(outline, 0, (vd_vec2){10, 4}, 2, 0, 90, steps);
        count = add_arc(outline, count, (vd_vec2){-10, 3}, 3, 90, 180, steps);
        count = add_arc(outline, count, (vd_vec2){-9, -3}, 4, 180, 270, steps);
        count = add_arc(outline, count, (vd_vec2){7, -2}, 5, 270, 360, steps);
        trial t = place(shape_prism(outline, count, 0, 6), seed);
        assert_int_equal(count_faces(t.mesh, VDES_SURFACE_PLANE), 6);
        assert_int_equal(t.mesh->info.face_count, 10);
        for (int radius = 2; radius <= 5; radius++)
            assert_int_equal(find_face(t.mesh, VDES_SURFACE_CYLINDER, radius).triangle_count, 2 * steps);
        vdes_mesh_release(t.mesh);
    }
}

TEST(a_flat_on_a_shaft_is_a_plane) {
    for (int seed = 0; seed < POSE_COUNT; seed++) {
        vd_vec2 outline[49];
        trial t = place(shape_prism(outline, add_arc(outline, 0, (vd_vec2){0, 0}, 5, 18, 342, 48), 0, 30), seed);
        assert_int_equal(count_faces(t.mesh, VDES_SURFACE_PLANE), 3);
        assert_near(t.mesh->info.chord_error, 5 * (1 - cos(324 * VD_PI / 180 / 96)), 5e-5);
        vdes_mesh_release(t.mesh);
    }
}

TEST(a_turned_pin_has_its_cone_cylinder_and_fillet) {
    for (int seed = 0; seed < POSE_COUNT; seed++) {
        vd_vec2 profile[16] = {{0, 0}, {5, 0}, {6, 1 / tan(VD_PI / 9)}};
        uint32_t count = add_arc(profile, 3, (vd_vec2){4, 20}, 2, 0, 90, 4 + (uint32_t)seed % 5);
        profile[count++] = (vd_vec2){0, 22};
        trial t = place(shape_lathe(profile, count, 24 + 8 * ((uint32_t)seed % 6), 1), seed);
        assert_int_equal(t.mesh->info.face_count, 5);
        vdes_face lead_in = find_face(t.mesh, VDES_SURFACE_CONE, 0);
        vdes_face side = find_face(t.mesh, VDES_SURFACE_CYLINDER, 6);
        vdes_face fillet = find_face(t.mesh, VDES_SURFACE_TORUS, 4);
        assert_on_axis(&t, &lead_in, 1e-5);
        assert_on_axis(&t, &side, 1e-5);
        assert_on_axis(&t, &fillet, 1e-5);
        assert_near(lead_in.half_angle, VD_PI / 9, 1e-5);
        assert_true(vd_dot(vd_vec_load(lead_in.axis), t.axis) > 0);
        assert_near(fillet.tube_radius, 2, 1e-4);
        vdes_mesh_release(t.mesh);
    }
}

TEST(a_pointed_cone_is_one_face) {
    const vd_vec2 profile[] = {{0, 0}, {5, 0}, {0, 8}};
    for (int seed = 0; seed < POSE_COUNT; seed++) {
        trial t = place(shape_lathe(profile, 3, 32, 1), seed);
        assert_int_equal(t.mesh->info.face_count, 2);
        vdes_face cone = find_face(t.mesh, VDES_SURFACE_CONE, 0);
        assert_vec_near(vd_vec_load(cone.origin), vd_pose_apply(t.pose, vd_vec(0, 0, 8)), 1e-4);
        assert_near(cone.chord_error, sagitta(5, 32) * 8 / sqrt(89), 5e-5);
        vdes_mesh_release(t.mesh);
    }
}

/* The largest distance from the face's surface of a grid of points on each triangle. */
static double sampled_deviation(const vdes_mesh *mesh) {
    double most = 0;
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        vd_vec3 p[3];
        vd_mesh_corners(mesh, t, p);
        for (int i = 0; i <= 12; i++)
            for (int j = 0; j <= 12; j++) {
                vd_vec3 point = vd_lerp(vd_lerp(p[0], p[1], i / 12.0), p[2], j / 12.0);
                most = vd_max(most, fabs(vd_surface_distance(&mesh->faces[mesh->triangle_faces[t]], point, NULL)));
            }
    }
    return most;
}

TEST(spheres_and_tori_are_one_face) {
    for (int seed = 0; seed < 8; seed++) {
        uint32_t facets = 12 + 10 * (uint32_t)seed;
        trial ball = place(shape_sphere(10, facets, facets / 2), seed);
        trial ring = place(shape_torus(30, 6, facets, facets), seed);
        assert_int_equal(ball.mesh->info.face_count + ring.mesh->info.face_count, 2);
        vdes_face sphere = find_face(ball.mesh, VDES_SURFACE_SPHERE, 5);
        vdes_face torus = find_face(ring.mesh, VDES_SURFACE_TORUS, 15);
        assert_vec_near(vd_vec_load(sphere.origin), ball.pose.position, 1e-5);
        assert_on_axis(&ring, &torus, 1e-6);
        assert_near(torus.tube_radius, 3, 1e-5);
        assert_near(sphere.chord_error / sampled_deviation(ball.mesh), 1, 0.02);
        assert_near(torus.chord_error / sampled_deviation(ring.mesh), 1, 0.02);
        vdes_mesh_release(ball.mesh);
        vdes_mesh_release(ring.mesh);
    }
}

TEST(vertices_on_the_chords_do_not_hide_a_cylinder) {
    for (int seed = 0; seed < POSE_COUNT; seed++) {
        vd_vec2 outline[49];
        add_arc(outline, 0, (vd_vec2){0, 0}, 5, 0, 360, 48);
        for (int i = 1; i < 48; i += 2)
            outline[i] =
                (vd_vec2){(outline[i - 1].x + outline[i + 1].x) / 2, (outline[i - 1].y + outline[i + 1].y) / 2};
        trial t = place(shape_prism(outline, 48, 0, 10), seed);
        assert_int_equal(t.mesh->info.face_count, 3);
        vdes_face side = find_face(t.mesh, VDES_SURFACE_CYLINDER, 5);
        assert_on_axis(&t, &side, 1e-5);
        assert_near(side.chord_error, sagitta(5, 24), 1e-4);
        vdes_mesh_release(t.mesh);
    }
}

TEST(an_ellipsoid_is_one_free_form_face_with_an_estimated_error) {
    for (int seed = 0; seed < 6; seed++) {
        test_shape egg = shape_sphere(10, 48, 24);
        vd_vec3 stretch = {seed % 2 ? 1 : 1.4, 1, 1.9};
        for (uint32_t i = 0; i < egg.vertex_count; i++)
            egg.vertices[i] = vd_vec(egg.vertices[i].x * stretch.x, egg.vertices[i].y, egg.vertices[i].z * stretch.z);
        trial t = place(egg, seed);
        assert_int_equal(count_faces(t.mesh, VDES_SURFACE_OTHER), 1);
        assert_int_equal(t.mesh->info.face_count, 1);
        /* Stretching multiplies the sphere's error, of about two sagittas, by between 1 and 1.9. */
        assert_near(t.mesh->info.chord_error / (2 * sagitta(5, 48)), 1.4, 0.7);
        vdes_mesh_release(t.mesh);
    }
}

TEST(given_faces_are_measured) {
    vdes_mesh *mesh = shape_modelled_mesh(shape_bush(20, 10, 5, 6, 1));
    vdes_face bore = {.struct_size = sizeof bore};
    assert_ok(vdes_mesh_get_face(mesh, 3, &bore, &error));
    assert_int_equal(bore.flags, VDES_FACE_CONCAVE | VDES_FACE_MODELLED);
    assert_int_equal(bore.triangle_count, 12);
    assert_near(bore.area, 150, 1e-12);
    assert_near(bore.chord_error, sagitta(5, 6), 1e-12);
    vdes_mesh_release(mesh);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bush_is_two_planes_and_two_cylinders),
        cmocka_unit_test(the_axis_of_a_thin_washer_is_true),
        cmocka_unit_test(a_hexagon_an_octagon_and_a_roof_are_planes),
        cmocka_unit_test(tangent_fillets_are_told_from_their_planes),
        cmocka_unit_test(a_flat_on_a_shaft_is_a_plane),
        cmocka_unit_test(a_turned_pin_has_its_cone_cylinder_and_fillet),
        cmocka_unit_test(a_pointed_cone_is_one_face),
        cmocka_unit_test(spheres_and_tori_are_one_face),
        cmocka_unit_test(vertices_on_the_chords_do_not_hide_a_cylinder),
        cmocka_unit_test(an_ellipsoid_is_one_free_form_face_with_an_estimated_error),
        cmocka_unit_test(given_faces_are_measured),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
