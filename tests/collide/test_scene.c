/* A scene's handles, names, errors, faults and size. */
#include "collide/scene.h"
#include "collide/trials.h"
#include "support/faults.h"

static const double ORIGIN[3] = {0, 0, 0};
static const double UP[3] = {0, 0, 1};

typedef struct fixture {
    vdes_scene *scene;
    vdes_shape *cube;
} fixture;

static fixture set_up(void) {
    fixture made = {.cube = best_shape(centred_cube(1))};
    assert_ok(vdes_scene_create(NULL, &made.scene, &error));
    return made;
}

static void tear_down(fixture *f) {
    vdes_shape_release(f->cube);
    vdes_scene_destroy(f->scene);
}

static vdes_body add_cube(fixture *f, const char *name, vdes_pose pose) {
    vdes_body_info info = {.struct_size = sizeof info, .pose = pose, .shape = f->cube, .name = name};
    vdes_body body = 0;
    assert_ok(vdes_scene_add(f->scene, &info, &body, &error));
    return body;
}

static uint64_t count_pairs(const vdes_scene *scene, vdes_body body, double distance) {
    uint64_t count = 0;
    assert_ok(vdes_scene_find_pairs(scene, body, distance, NULL, NULL, 0, &count, &error));
    return count;
}

TEST(a_body_reads_back_as_it_was_added_with_defaults_filled_in) {
    fixture f = set_up();
    char name[] = "säule";
    vdes_body named = add_cube(&f, name, (vdes_pose){{1, 2, 3}, {0, 0, 2, 0}});
    name[0] = 'x';
    vdes_body plain = add_cube(&f, NULL, (vdes_pose){0});
    assert_ok(vdes_scene_set_groups(f.scene, named, 5, 2, &error));

    vdes_body_info info = {.struct_size = sizeof info};
    assert_ok(vdes_scene_get_body(f.scene, named, &info, &error));
    assert_string_equal(info.name, "säule");
    assert_true(info.shape == f.cube && info.groups == 5 && info.ignored_groups == 2);
    assert_true(info.pose.position[2] == 3 && info.pose.rotation[2] == 2);
    assert_ok(vdes_scene_get_body(f.scene, plain, &info, &error));
    assert_string_equal(info.name, "body_2");
    assert_true(info.pose.rotation[3] == 1);
    tear_down(&f);
}

TEST(a_name_finds_the_first_body_that_still_has_it) {
    fixture f = set_up();
    vdes_body bolts[3];
    for (int i = 0; i < 3; i++) bolts[i] = add_cube(&f, "bolt", shifted_by(i, 0, 0));
    assert_int_equal(vdes_scene_find(f.scene, "bolt"), bolts[0]);
    assert_ok(vdes_scene_remove(f.scene, bolts[1], &error));
    assert_int_equal(vdes_scene_find(f.scene, "bolt"), bolts[0]);
    assert_ok(vdes_scene_remove(f.scene, bolts[0], &error));
    assert_int_equal(vdes_scene_find(f.scene, "bolt"), bolts[2]);
    assert_ok(vdes_scene_remove(f.scene, bolts[2], &error));
    assert_int_equal(vdes_scene_find(f.scene, "bolt"), 0);
    assert_int_equal(vdes_scene_find(f.scene, NULL), 0);
    tear_down(&f);
}

TEST(a_stale_handle_is_an_error_even_after_another_body_takes_its_place) {
    fixture f = set_up();
    vdes_body stale = add_cube(&f, "old", shifted_by(0, 0, 0));
    assert_ok(vdes_scene_remove(f.scene, stale, &error));
    vdes_body fresh = add_cube(&f, "new", shifted_by(0, 0, 0));

    vdes_body_info info = {.struct_size = sizeof info};
    vdes_witness gap = {.struct_size = sizeof gap};
    vdes_impact impact = {.struct_size = sizeof impact};
    vdes_body found;
    uint64_t count;
    const vdes_status gone = VDES_ERROR_NOT_FOUND;
    assert_fails(vdes_scene_remove(f.scene, stale, &error), gone, "was removed");
    assert_fails(vdes_scene_set_pose(f.scene, stale, NULL, &error), gone, "was removed");
    assert_fails(vdes_scene_set_shape(f.scene, stale, f.cube, &error), gone, "was removed");
    assert_fails(vdes_scene_set_groups(f.scene, stale, 1, 1, &error), gone, "was removed");
    assert_fails(vdes_scene_set_ignored(f.scene, fresh, stale, 1, &error), gone, "was removed");
    assert_fails(vdes_scene_get_body(f.scene, stale, &info, &error), gone, "was removed");
    assert_fails(vdes_scene_find_pairs(f.scene, stale, 0, NULL, NULL, 0, &count, &error), gone, "was removed");
    assert_fails(vdes_scene_find_nearest(f.scene, stale, &found, &gap, &error), gone, "was removed");
    assert_fails(vdes_scene_sweep(f.scene, stale, NULL, NULL, NULL, &found, &impact, &error), gone, "was removed");
    assert_fails(vdes_scene_remove(f.scene, 0, &error), gone, "not in the scene");
    assert_fails(vdes_scene_remove(f.scene, fresh + 1, &error), gone, "not in the scene");
    assert_int_equal(vdes_scene_count(f.scene), 1);
    assert_int_equal(vdes_scene_body(f.scene, 1), 0);
    tear_down(&f);
}

TEST(bad_arguments_are_refused_by_name) {
    fixture f = set_up();
    vdes_body body = add_cube(&f, "cube", shifted_by(0, 0, 0));
    vdes_pose unturned = {{1, 0, 0}, {0, 0, 0, 0}};
    vdes_body_info info = {.struct_size = sizeof info, .pose = unturned};
    vdes_surface_point point = {.struct_size = sizeof point};
    vdes_impact impact = {.struct_size = sizeof impact};
    vdes_sweep_options options = {sizeof options, 0, -1};
    vdes_body found;
    uint64_t count;
    const vdes_status bad = VDES_ERROR_ARGUMENT;
    assert_fails(vdes_scene_add(f.scene, &info, NULL, &error), bad, "shape");
    info.shape = f.cube;
    assert_fails(vdes_scene_add(f.scene, &info, NULL, &error), bad, "pose");
    assert_fails(vdes_scene_set_pose(NULL, body, NULL, &error), bad, "scene");
    assert_fails(vdes_scene_set_pose(f.scene, body, &unturned, &error), bad, "pose");
    assert_fails(vdes_scene_set_shape(f.scene, body, NULL, &error), bad, "shape");
    assert_fails(vdes_scene_set_ignored(f.scene, body, body, 1, &error), bad, "both are `cube`");
    assert_fails(vdes_scene_find_pairs(f.scene, 0, NAN, NULL, NULL, 0, &count, &error), bad, "distance");
    assert_fails(vdes_scene_find_pairs(f.scene, 0, 0, NULL, NULL, 1, &count, &error), bad, "pairs");
    assert_fails(vdes_scene_cast_ray(f.scene, UP, ORIGIN, 1, &found, &point, &error), bad, "direction");
    assert_fails(vdes_scene_cast_ray(f.scene, ORIGIN, UP, -1, &found, &point, &error), bad, "reach");
    assert_fails(vdes_scene_sweep(f.scene, body, NULL, &options, NULL, &found, &impact, &error), bad, "tolerance");
    assert_int_equal(vdes_scene_count(f.scene), 1);
    tear_down(&f);
}

TEST(an_empty_scene_finds_nothing) {
    fixture f = set_up();
    vdes_body met = 1;
    vdes_surface_point point = {.struct_size = sizeof point};
    assert_ok(vdes_scene_cast_ray(f.scene, ORIGIN, UP, HUGE_VAL, &met, &point, &error));
    assert_true(met == 0 && point.triangle == VDES_NO_INDEX);
    assert_int_equal(count_pairs(f.scene, 0, 1), 0);
    tear_down(&f);
}

TEST(a_turn_is_stopped_by_a_body_far_from_the_straight_way) {
    fixture f = set_up();
    vdes_body swinging = add_cube(&f, NULL, shifted_by(100, 0, 0));
    vdes_body post = add_cube(&f, NULL, shifted_by(0, 100, 0));
    vd_pose turn = {.rotation = vd_quat_from_axis_angle(vd_axis(2), 3.1)};
    vdes_pose to = vd_pose_public(vd_pose_compose(turn, vd_pose_shift(vd_vec(100, 0, 0))));
    vdes_body blocker = 0;
    vdes_impact impact = {.struct_size = sizeof impact};
    assert_ok(vdes_scene_sweep(f.scene, swinging, &to, NULL, NULL, &blocker, &impact, &error));
    assert_int_equal(blocker, post);
    assert_near(3.1 * impact.fraction, VD_PI / 2 - 0.01, 1e-3);
    tear_down(&f);
}

TEST(ten_thousand_cubes_in_a_grid_touch_their_neighbours) {
    enum {
        SIDE = 100
    };
    fixture f = set_up();
    for (int x = 0; x < SIDE; x++)
        for (int y = 0; y < SIDE; y++) add_cube(&f, NULL, shifted_by(x, 1.5 * y, 0));
    assert_int_equal(count_pairs(f.scene, 0, 0), SIDE * (SIDE - 1));
    vdes_body middle = vdes_scene_find(f.scene, "body_5050");
    assert_int_equal(count_pairs(f.scene, middle, 0.5), 8);
    vdes_pose lifted = shifted_by(20.5, 30, 1);
    assert_ok(vdes_scene_set_pose(f.scene, middle, &lifted, &error));
    assert_int_equal(count_pairs(f.scene, middle, 0), 2);
    while (vdes_scene_count(f.scene) > SIDE) assert_ok(vdes_scene_remove(f.scene, vdes_scene_body(f.scene, 0), &error));
    assert_int_equal(count_pairs(f.scene, 0, 0.5), SIDE - 1);
    tear_down(&f);
}

static vdes_parts *row_of_parts(void) {
    vdes_mesh *meshes[2] = {shape_mesh(centred_cube(1)), shape_modelled_mesh(shape_cylinder(1, 1, 8, 1))};
    vdes_parts *parts = NULL;
    assert_ok(vdes_parts_create(NULL, 1, &parts, &error));
    for (int i = 0; i < 10; i++) {
        vdes_pose pose = shifted_by(i, 0, 0);
        assert_ok(vdes_parts_add(parts, "part", meshes[i % 2], &pose, &error));
    }
    vdes_mesh_release(meshes[0]);
    vdes_mesh_release(meshes[1]);
    return parts;
}

TEST(parts_that_share_a_mesh_share_a_shape_and_their_faceting_sets_the_tolerance) {
    fixture f = set_up();
    vdes_parts *parts = row_of_parts();
    assert_ok(vdes_scene_add_parts(f.scene, parts, NULL, &error));
    vdes_parts_destroy(parts);
    const vd_body *bodies[4];
    for (uint32_t i = 0; i < 4; i++) bodies[i] = vd_scene_body(f.scene, i);
    assert_true(bodies[0]->placed.shape == bodies[2]->placed.shape &&
                bodies[0]->placed.shape != bodies[1]->placed.shape);
    assert_string_equal(bodies[2]->name, "part_3");

    double sagitta = 0.5 * (1 - cos(VD_PI / 8));
    double tolerance = 0;
    assert_ok(vdes_scene_get_tolerance(f.scene, &tolerance, &error));
    assert_near(tolerance, 2 * sagitta, 1e-5);
    assert_near(vd_body_pair_tolerance(bodies[0], bodies[1]), sagitta, 1e-5);
    assert_near(vd_body_pair_tolerance(bodies[0], bodies[2]), 0, 1e-5);
    assert_near(vd_body_pair_rounding(bodies[1], bodies[3]), 0, 1e-5);
    tear_down(&f);
}

static vdes_status use_scene(vdes_scene *scene, const vdes_progress *progress, const vdes_parts *parts,
                             vdes_error *error) {
    vdes_status status = vdes_scene_add_parts(scene, parts, progress, error);
    assert_int_equal(vdes_scene_count(scene), status == VDES_OK ? vdes_parts_count(parts) : 0);
    assert_int_equal(vdes_scene_find(scene, "part") != 0, status == VDES_OK);
    VD_TRY(status);
    vdes_body first = vdes_scene_body(scene, 0);
    vdes_body_info info = {.struct_size = sizeof info};
    VD_TRY(vdes_scene_get_body(scene, first, &info, error));
    vdes_body copy;
    VD_TRY(vdes_scene_add(scene, &info, &copy, error));
    VD_TRY(vdes_scene_set_ignored(scene, first, copy, 1, error));
    uint64_t count;
    VD_TRY(vdes_scene_find_pairs(scene, 0, 0.1, progress, NULL, 0, &count, error));
    assert_int_equal(count, 10);
    vdes_pose to = shifted_by(5, 0, 0);
    vdes_impact impact = {.struct_size = sizeof impact};
    return vdes_scene_sweep(scene, first, &to, NULL, progress, &copy, &impact, error);
}

static vdes_status make_and_use_scene(vdes_context *context, const vdes_progress *progress, void *parts,
                                      vdes_error *error) {
    vdes_scene *scene = NULL;
    VD_TRY(vdes_scene_create(context, &scene, error));
    vdes_status status = use_scene(scene, progress, parts, error);
    vdes_scene_destroy(scene);
    return status;
}

TEST(a_scene_survives_each_failed_allocation_and_cancellation) {
    vdes_parts *parts = row_of_parts();
    const char *problem = faults_fail_each_allocation(make_and_use_scene, parts);
    require(!problem, "%s", problem);
    problem = faults_cancel_at_each_report(make_and_use_scene, parts);
    require(!problem, "%s", problem);
    vdes_parts_destroy(parts);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_body_reads_back_as_it_was_added_with_defaults_filled_in),
        cmocka_unit_test(a_name_finds_the_first_body_that_still_has_it),
        cmocka_unit_test(a_stale_handle_is_an_error_even_after_another_body_takes_its_place),
        cmocka_unit_test(bad_arguments_are_refused_by_name),
        cmocka_unit_test(an_empty_scene_finds_nothing),
        cmocka_unit_test(a_turn_is_stopped_by_a_body_far_from_the_straight_way),
        cmocka_unit_test(ten_thousand_cubes_in_a_grid_touch_their_neighbours),
        cmocka_unit_test(parts_that_share_a_mesh_share_a_shape_and_their_faceting_sets_the_tolerance),
        cmocka_unit_test(a_scene_survives_each_failed_allocation_and_cancellation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
