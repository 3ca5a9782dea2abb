/* Checks of meshes as they come from files: verdicts, rows, order, thin walls, threads and failures. */
#include "base/error.h"
#include "checks.h"
#include "mesh/mesh.h"
#include "support/brute_force.h"
#include "support/faults.h"

/* The faces of shape_box, which recognition numbers alike. */
enum {
    BOTTOM,
    TOP
};

static vdes_mesh *block(double x, double y, double z) {
    return shape_mesh(shape_box(vd_vec(0, 0, 0), vd_vec(x, y, z)));
}

static vd_vec3 point_in(vd_pose frame, const double point[3]) {
    return vd_pose_apply(vd_pose_invert(frame), vd_vec_load(point));
}

TEST(a_buried_part_clashes_and_one_in_a_cavity_is_clear) {
    outcome buried = check_two(block(10, 10, 10), block(1, 1, 1), vd_pose_identity(), spun(0, 4.5, 4.5, 7), 0.01, 0);
    assert_int_equal(buried.pair.kind, VDES_CLASH);
    assert_near(buried.pair.depth, 3, 0.3);
    assert_int_equal(buried.rows[0].face_a, TOP);
    assert_int_equal(buried.rows[0].face_b, BOTTOM);

    test_shape hollow = shape_merged(shape_box(vd_vec(0, 0, 0), vd_vec(10, 10, 10)),
                                     shape_inside_out(shape_box(vd_vec(2, 2, 2), vd_vec(8, 8, 8))));
    assert_int_equal(
        check_two(shape_mesh(hollow), block(1, 1, 1), vd_pose_identity(), spun(0, 4, 4, 4), 0.01, 0).info.pair_count,
        0);
}

TEST(boxes_face_to_face_touch_where_they_share_area) {
    vd_random random = {1};
    for (int i = 0; i < 300; i++) {
        vd_pose frame = random_pose(&random, 1000);
        outcome found = check_two(block(10, 10, 5), block(10, 10, 5), frame, spun(0, 3, 4, 5), DEFAULT_TOLERANCE, 0);
        assert_int_equal(found.pair.kind, VDES_CONTACT);
        assert_near(found.pair.depth, 0, 1e-9);
        assert_int_equal(found.rows[0].face_a, TOP);
        assert_int_equal(found.rows[0].face_b, BOTTOM);
        vd_box shared = vd_box_inflate((vd_box){{3, 4, 5}, {10, 10, 5}}, 1e-9);
        assert_true(vd_box_contains(shared, point_in(frame, found.pair.point)));
        for (uint32_t k = 0; k < found.pair.face_pair_count; k++)
            assert_true(vd_box_contains(shared, point_in(frame, found.rows[k].point)));
    }
}

TEST(flush_boxes_that_overlap_name_their_ends) {
    vd_random random = {2};
    for (int i = 0; i < 30; i++) {
        outcome found = check_two(block(10, 10, 10), block(10, 10, 10), random_pose(&random, 100), spun(0, 0, 0, 9),
                                  DEFAULT_TOLERANCE, 0);
        assert_int_equal(found.pair.kind, VDES_CLASH);
        assert_near(found.pair.depth, 1, 0.1);
        assert_int_equal(found.rows[0].face_a, TOP);
        assert_int_equal(found.rows[0].face_b, BOTTOM);
    }
}

static double listed_depth(const outcome *found, int side, uint32_t face) {
    for (uint32_t i = 0; i < found->pair.face_pair_count; i++) {
        const vdes_check_faces *row = &found->rows[i];
        if (row->kind == VDES_CLASH && (side ? row->face_b : row->face_a) == face) return row->depth;
    }
    return 0;
}

/* Of a tilted block, the bottom is deep in a plate, and the low end of the top only just. */
TEST(a_face_barely_deeper_than_the_tolerance_has_a_clash_row) {
    const double tolerance = 0.1;
    for (int percent = 90; percent < 125; percent += 4) {
        double depth = tolerance * percent / 100;
        vd_pose tilted = {.rotation = vd_quat_from_axis_angle(vd_axis(1), 0.6)};
        tilted.position = vd_sub(vd_vec(10, 9, 10 - depth), vd_quat_apply(tilted.rotation, vd_vec(4, 0, 5)));
        outcome found = check_two(block(20, 20, 10), block(4, 0.5, 5), vd_pose_identity(), tilted, tolerance, 0);
        assert_near(listed_depth(&found, 1, TOP), percent > 100 ? depth : 0, 0.2 * tolerance);
    }
}

/* Samples each triangle once, and returns how many samples were deeper than the tolerance. */
static int compare_face_depths(vd_random *random, const outcome *found, int side, const vdes_mesh *mesh,
                               const brute_mesh placed[2]) {
    double tolerance = found->pair.tolerance;
    int deep_count = 0;
    for (uint32_t i = 0; i < placed[side].count; i++) {
        const vd_vec3 *corner = placed[side].triangles[i].corner;
        vd_vec3 on_edge = vd_lerp(corner[0], corner[1], vd_random_between(random, 0, 1));
        double depth = brute_point_depth(&placed[!side], vd_lerp(on_edge, corner[2], vd_random_between(random, 0, 1)));
        if (depth <= 1.01 * tolerance) continue;
        double listed = listed_depth(found, side, mesh->triangle_faces[i]);
        require(listed > tolerance && depth <= listed + vd_max(tolerance, depth / 10),
                "face %u of side %d is listed as %g deep, but a sample is %g deep", mesh->triangle_faces[i], side,
                listed, depth);
        deep_count++;
    }
    return deep_count;
}

TEST(no_face_is_deeper_than_its_row_however_deep_the_others_are) {
    vd_random random = {4};
    vdes_mesh *meshes[2] = {shape_mesh(shape_bush(20, 6, 12, 16, 2)), shape_mesh(shape_cylinder(8, 10, 16, 4))};
    int deep_count = 0;
    for (int i = 0; i < 40; i++) {
        vd_pose pose = random_pose(&random, 10);
        outcome found = check_two(vdes_mesh_retain(meshes[0]), vdes_mesh_retain(meshes[1]), vd_pose_identity(), pose,
                                  i % 2 ? 0.3 : 0.01, 0);
        vdes_pose poses[2] = {vd_pose_public(vd_pose_identity()), vd_pose_public(pose)};
        brute_mesh placed[2] = {brute_place(meshes[0], &poses[0]), brute_place(meshes[1], &poses[1])};
        for (int side = 0; side < 2; side++)
            deep_count += compare_face_depths(&random, &found, side, meshes[side], placed);
        for (int side = 0; side < 2; side++) brute_free(&placed[side]);
    }
    assert_true(deep_count > 500);
    for (int side = 0; side < 2; side++) vdes_mesh_release(meshes[side]);
}

TEST(a_duplicate_clashes_and_walls_at_a_corner_touch) {
    assert_int_equal(
        check_two(block(4, 5, 6), block(4, 5, 6), vd_pose_identity(), vd_pose_identity(), DEFAULT_TOLERANCE, 0)
            .pair.kind,
        VDES_CLASH);
    assert_int_equal(
        check_two(block(50, 2, 30), block(2, 50, 30), vd_pose_identity(), spun(0, 0, 2, 0), DEFAULT_TOLERANCE, 0)
            .pair.kind,
        VDES_CONTACT);
}

TEST(faceting_alone_is_contact_at_the_default_tolerance) {
    vd_random random = {3};
    double faceting = 10 * (1 - cos(VD_PI / 32)) + 5 * (1 - cos(VD_PI / 48));
    for (int i = 0; i < 40; i++) {
        double diameter = i % 4 ? 10 : 10.2;
        vdes_mesh *bush = shape_mesh(shape_in_floats(shape_bush(20, 10, 20, 32, 1)));
        vdes_mesh *shaft = shape_mesh(shape_in_floats(shape_cylinder(diameter, 40, 48, 1)));
        outcome found =
            check_two(bush, shaft, random_pose(&random, 100), spun(0.0173 * i, 0, 0, -10), DEFAULT_TOLERANCE, 0);
        assert_int_equal(found.pair.kind, i % 4 ? VDES_CONTACT : VDES_CLASH);
        assert_true(found.info.tolerance < 1.01 * faceting);
        assert_int_equal(found.rows[0].face_a, 3);
        assert_int_equal(found.rows[0].face_b, 1);
    }
}

TEST(a_gap_is_contact_then_near_then_clear) {
    const struct {
        double gap;
        int32_t kind;
    } cases[] = {{0.04, VDES_CONTACT}, {0.06, VDES_NEAR}, {0.49, VDES_NEAR}, {0.51, VDES_CLEAR}};
    for (size_t i = 0; i < VD_COUNT(cases); i++) {
        outcome found =
            check_two(block(10, 10, 5), block(2, 2, 2), vd_pose_identity(), spun(1, 5, 5, 5 + cases[i].gap), 0.05, 0.5);
        assert_int_equal(found.pair.kind, cases[i].kind);
        assert_near(found.info.tolerance, 0.05, 0);
        if (cases[i].kind == VDES_CLEAR) continue;
        assert_near(found.pair.gap, cases[i].gap, 1e-12);
        assert_int_equal(found.rows[0].face_a, TOP);
        assert_int_equal(found.rows[0].face_b, BOTTOM);
    }
}

/* A plate, with pegs above it at these heights: negative ones are sunk into it. The last is a foil. */
static vdes_scene *pegged_plate(vdes_context *context) {
    const double heights[] = {0, 0.4, -0.5, 3, -2, 0.2, -1};
    const char *const names[] = {"touching", "far", "shallow", "clear", "deep", "close", "middling"};
    vdes_scene *scene = NULL;
    if (vdes_scene_create(context, &scene, NULL) != VDES_OK) return NULL;
    add_body(scene, shape_modelled_mesh(shape_shifted(shape_cylinder(200, 10, 64, 1), 0, 0, -10)), vd_pose_identity(),
             "plate");
    for (size_t i = 0; i < VD_COUNT(heights); i++) {
        test_shape peg = shape_cylinder(8, 20, 24, 1);
        add_body(scene, i % 2 ? shape_modelled_mesh(peg) : shape_mesh(peg), spun(0, 10.0 * (double)i, 0, heights[i]),
                 names[i]);
    }
    add_body(scene, block(10, 10, 0.08), spun(0, -50, 0, 30), "foil");
    return scene;
}

static vdes_check_pair pair_at(const vdes_check *check, uint32_t index) {
    vdes_check_pair pair = {.struct_size = sizeof pair};
    assert_ok(vdes_check_get_pair(check, index, &pair, &error));
    return pair;
}

TEST(the_worst_pair_is_first_and_filters_hold) {
    vdes_scene *scene = pegged_plate(NULL);
    assert_ok(
        vdes_scene_set_ignored(scene, vdes_scene_find(scene, "plate"), vdes_scene_find(scene, "middling"), 1, &error));
    vdes_check *check = check_scene(scene, 0.05, 1);
    vdes_body deep = vdes_scene_find(scene, "deep");
    vdes_scene_destroy(scene);

    vdes_check_info info = {.struct_size = sizeof info};
    assert_ok(vdes_check_get_info(check, &info, &error));
    const char *const wanted[] = {"deep", "shallow", "close", "far", "touching"};
    assert_int_equal(info.pair_count, VD_COUNT(wanted));
    assert_true(info.clash_count == 2 && info.near_count == 2 && info.contact_count == 1);
    for (uint32_t i = 0; i < VD_COUNT(wanted); i++) {
        assert_string_equal(pair_at(check, i).name_a, "plate");
        assert_string_equal(pair_at(check, i).name_b, wanted[i]);
    }
    assert_int_equal(pair_at(check, 0).b, deep);
    vdes_check_faces row = {.struct_size = sizeof row};
    assert_fails(vdes_check_get_faces(check, 5, 0, &row, &error), VDES_ERROR_ARGUMENT, "no pair 5");
    assert_fails(vdes_check_get_faces(check, 0, 99, &row, &error), VDES_ERROR_ARGUMENT, "no row 99");
    vdes_check_destroy(check);
}

TEST(a_wall_under_twice_the_tolerance_is_reported) {
    vdes_scene *scene = pegged_plate(NULL);
    const vd_vec2 blade[] = {{0, 0}, {10, 0}, {0, 3}};
    add_body(scene, shape_mesh(shape_prism(blade, 3, 0, 10)), spun(0, 0, 50, 50), "blade");
    for (uint32_t is_thin = 0; is_thin < 2; is_thin++) {
        vdes_check *check = check_scene(scene, is_thin ? 0.05 : 0.03, 0);
        vdes_check_info info = {.struct_size = sizeof info};
        assert_ok(vdes_check_get_info(check, &info, &error));
        assert_int_equal(info.thin_count, is_thin);
        if (is_thin) {
            vdes_check_thin thin = {.struct_size = sizeof thin};
            assert_ok(vdes_check_get_thin(check, 0, &thin, &error));
            assert_string_equal(thin.name, "foil");
            assert_near(thin.thickness, 0.08, 1e-9);
            assert_near(thin.point[2], 30.04, 0.0401);
        }
        vdes_check_destroy(check);
    }
    vdes_scene_destroy(scene);
}

static uint64_t hash_of_check(uint32_t thread_count) {
    vdes_context *context = NULL;
    assert_ok(vdes_context_create(
        &(vdes_context_options){.struct_size = sizeof(vdes_context_options), .thread_count = thread_count}, &context,
        &error));
    vdes_scene *scene = pegged_plate(context);
    vdes_check *check = check_scene(scene, DEFAULT_TOLERANCE, 3.5);
    vdes_check_info info = {.struct_size = sizeof info};
    assert_ok(vdes_check_get_info(check, &info, &error));
    uint64_t hash = vd_hash_bytes(&info, sizeof info);
    for (uint32_t i = 0; i < info.pair_count; i++)
        for (uint32_t k = 0; k < pair_at(check, i).face_pair_count; k++) {
            vdes_check_faces row = {.struct_size = sizeof row};
            assert_ok(vdes_check_get_faces(check, i, k, &row, &error));
            hash = vd_hash_combine(hash, vd_hash_bytes(&row, sizeof row));
        }
    vdes_check_destroy(check);
    vdes_scene_destroy(scene);
    vdes_context_destroy(context);
    return hash;
}

TEST(threads_change_nothing) {
    assert_int_equal(hash_of_check(1), hash_of_check(4));
}

TEST(an_empty_scene_is_fine_and_bad_options_are_not) {
    vdes_scene *scene = NULL;
    assert_ok(vdes_scene_create(NULL, &scene, &error));
    vdes_check *check = NULL;
    vdes_check_options options = {.struct_size = sizeof options, .tolerance = -1};
    assert_fails(vdes_check_create(scene, &options, NULL, &check, &error), VDES_ERROR_ARGUMENT, "the tolerance is -1");
    options = (vdes_check_options){.struct_size = sizeof options, .clearance = NAN};
    assert_fails(vdes_check_create(scene, &options, NULL, &check, &error), VDES_ERROR_ARGUMENT, "the clearance is nan");
    assert_ok(vdes_check_create(scene, NULL, NULL, &check, &error));
    vdes_check_pair pair = {.struct_size = sizeof pair};
    assert_fails(vdes_check_get_pair(check, 0, &pair, &error), VDES_ERROR_ARGUMENT, "there are 0");
    vdes_check_destroy(check);
    vdes_scene_destroy(scene);
}

static vdes_status check_parts(vdes_context *context, const vdes_progress *progress, void *user, vdes_error *error) {
    vdes_scene *scene = NULL;
    vdes_check *check = NULL;
    vdes_status status = vdes_scene_create(context, &scene, error);
    if (status == VDES_OK) status = vdes_scene_add_parts(scene, user, NULL, error);
    vdes_check_options options = {.struct_size = sizeof options, .clearance = 1};
    if (status == VDES_OK) status = vdes_check_create(scene, &options, progress, &check, error);
    vdes_check_destroy(check);
    vdes_scene_destroy(scene);
    return status;
}

TEST(any_step_may_fail_or_be_cancelled) {
    vdes_mesh *meshes[] = {shape_modelled_mesh(shape_bush(20, 10, 5, 6, 1)),
                           shape_modelled_mesh(shape_cylinder(10, 5, 5, 1)), block(8, 8, 5), block(8, 8, 0.1)};
    const double heights[] = {0, 0, 0, 5.9};
    vdes_parts *parts = NULL;
    assert_ok(vdes_parts_create(NULL, 1, &parts, &error));
    for (size_t i = 0; i < VD_COUNT(meshes); i++) {
        assert_ok(vdes_parts_add(parts, "part", meshes[i], &(vdes_pose){{0, 0, heights[i]}, {0, 0, 0, 1}}, &error));
        vdes_mesh_release(meshes[i]);
    }
    const char *problem = faults_fail_each_allocation(check_parts, parts);
    if (!problem) problem = faults_cancel_at_each_report(check_parts, parts);
    require(!problem, "%s", problem);
    vdes_parts_destroy(parts);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_buried_part_clashes_and_one_in_a_cavity_is_clear),
        cmocka_unit_test(boxes_face_to_face_touch_where_they_share_area),
        cmocka_unit_test(flush_boxes_that_overlap_name_their_ends),
        cmocka_unit_test(a_face_barely_deeper_than_the_tolerance_has_a_clash_row),
        cmocka_unit_test(no_face_is_deeper_than_its_row_however_deep_the_others_are),
        cmocka_unit_test(a_duplicate_clashes_and_walls_at_a_corner_touch),
        cmocka_unit_test(faceting_alone_is_contact_at_the_default_tolerance),
        cmocka_unit_test(a_gap_is_contact_then_near_then_clear),
        cmocka_unit_test(the_worst_pair_is_first_and_filters_hold),
        cmocka_unit_test(a_wall_under_twice_the_tolerance_is_reported),
        cmocka_unit_test(threads_change_nothing),
        cmocka_unit_test(an_empty_scene_is_fine_and_bad_options_are_not),
        cmocka_unit_test(any_step_may_fail_or_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
