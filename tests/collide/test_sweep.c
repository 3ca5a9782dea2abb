/* Straight and screw sweeps against sampling and closed forms, on every instruction set. */
#include "collide/trials.h"

enum {
    MOMENTS = 12,
    SAMPLES = 60
};

static vdes_impact sweep_on_every_path(trial *t, const vdes_pose *to, double tolerance, uint32_t flags) {
    vdes_sweep_options options = {sizeof options, flags, tolerance};
    vdes_impact found[MOST_PATHS] = {0};
    for (int path = 0; path < t->a.path_count; path++) {
        found[path].struct_size = sizeof *found;
        check_ok(t, vdes_collide_sweep(t->a.shapes[path], &t->pose_a, to, t->b.shapes[path], &t->pose_b, &t->pose_b,
                                       &options, NULL, &found[path], &error));
        check(t, same_bytes(&found[path], &found[0], sizeof *found), "path %d gives another impact", path);
    }
    return found[0];
}

static brute_mesh place_on_the_way(const trial *t, const vdes_pose *to, double fraction) {
    vdes_pose pose;
    vdes_pose_interpolate(&t->pose_a, to, fraction, &pose);
    return brute_place(t->a.mesh, &pose);
}

static void check_free_until(trial *t, const vdes_pose *to, double end, double tolerance) {
    for (int i = 1; i <= MOMENTS && end > 0; i++) {
        double fraction = end * i / MOMENTS;
        brute_mesh moved = place_on_the_way(t, to, fraction);
        double depth = sampled_depth(&t->random, &moved, &t->brute_b, SAMPLES);
        check(t, depth <= tolerance + t->rounding, "free until %.9g within %g, but %g deep at %.9g", end, tolerance,
              depth, fraction);
        brute_free(&moved);
    }
}

static void check_touches(trial *t, const vdes_pose *to, const vdes_impact *impact, double tolerance) {
    brute_mesh moved = place_on_the_way(t, to, impact->fraction);
    double outside = -vd_min(brute_point_depth(&moved, vd_vec_load(impact->point)),
                             brute_point_depth(&t->brute_b, vd_vec_load(impact->point)));
    check(t, outside <= tolerance + t->rounding, "stopped at %.9g, at a point %g outside a solid", impact->fraction,
          outside);
    check(t, impact->triangle_a < moved.count && impact->triangle_b < t->brute_b.count, "a triangle is missing");
    check_near(t, vd_length(vd_vec_load(impact->normal)), 1, 1e-9);
    brute_free(&moved);
}

/* The first solid moves up to its own size, turning about its middle by at most `angle`. */
static int compare_with_samples(trial *t, double angle) {
    vd_vec3 middle = vd_pose_apply(vd_pose_load(&t->pose_a), vd_box_centre(vd_mesh_box(t->a.mesh)));
    vd_vec3 axis = random_direction(&t->random);
    vd_quat turn = vd_quat_from_axis_angle(axis, angle * pow(vd_random_between(&t->random, 0, 1), 3));
    vd_vec3 shift = vd_add(vd_sub(middle, vd_quat_apply(turn, middle)), random_point(&t->random, t->size / 3));
    vdes_pose to = vd_pose_public(vd_pose_compose((vd_pose){shift, turn}, vd_pose_load(&t->pose_a)));
    if (angle == 0) memcpy(to.rotation, t->pose_a.rotation, sizeof to.rotation);
    double tolerance = vd_max(t->size * pow(10, vd_random_between(&t->random, -6, -2.5)),
                              1000 * t->rounding); /* Over the least that is resolved. */

    vdes_impact first = sweep_on_every_path(t, &to, tolerance, 0);
    check(t, first.blocked ? first.fraction >= 0 && first.fraction <= 1 : first.fraction == 1, "the fraction is %g",
          first.fraction);
    check_free_until(t, &to, first.fraction, tolerance);
    if (first.blocked) check_touches(t, &to, &first, tolerance);

    vdes_impact any = sweep_on_every_path(t, &to, tolerance, VDES_SWEEP_ANY);
    if (any.blocked) check_touches(t, &to, &any, tolerance);
    if (first.blocked && !any.blocked) check_free_until(t, &to, 1, tolerance);
    return first.blocked + (first.blocked && first.fraction > 0);
}

static int sample_straight(trial *t) {
    return compare_with_samples(t, 0);
}

static int sample_screw(trial *t) {
    return compare_with_samples(t, 3);
}

TEST(straight_sweeps_stop_where_the_solids_meet) {
    trials_run(SOLID_TRIALS, 30, sample_straight, 3);
}

TEST(screw_sweeps_stop_where_the_solids_meet) {
    trials_run(SOLID_TRIALS, 20, sample_screw, 3);
}

/* When a unit cell that starts at `offset` from another first enters it; HUGE_VAL where it only slides or misses. */
static double cell_entry(vd_vec3 offset, vd_vec3 step) {
    double enter = 0;
    double leave = 1;
    for (int axis = 0; axis < 3; axis++) {
        double at = round(vd_component(offset, axis));
        double speed = vd_component(step, axis);
        if (speed == 0 && at != 0) return HUGE_VAL;
        if (speed == 0) continue;
        enter = vd_max(enter, vd_min((-1 - at) / speed, (1 - at) / speed));
        leave = vd_min(leave, vd_max((-1 - at) / speed, (1 - at) / speed));
    }
    return enter < leave ? enter : HUGE_VAL;
}

/* Whole steps slide along faces, skim edges and fit through gaps of exactly their size. */
static int compare_with_cell_entries(trial *t) {
    const double tolerance = 1e-5;
    vdes_pose whole = random_grid_pose(&t->random, 4);
    for (int i = 0; i < 3; i++) whole.position[i] *= vd_random_below(&t->random, 2);
    vd_vec3 step = vd_vec_load(whole.position);
    vd_pose from = vd_pose_load(&t->pose_a);
    vdes_pose to = t->pose_a;
    vd_vec_store(to.position, vd_pose_apply(from, step));

    vdes_pose relative = vd_pose_public(vd_pose_compose(vd_pose_invert(from), vd_pose_load(&t->pose_b)));
    double entry = HUGE_VAL;
    for (int i = 0; i < 64 * 64; i++)
        if (t->cells_a >> i / 64 & 1 && t->cells_b >> i % 64 & 1)
            entry =
                vd_min(entry, cell_entry(vd_sub(voxel_centre(NULL, i / 64), voxel_centre(&relative, i % 64)), step));

    bool blocked = entry <= 1;
    vdes_impact first = sweep_on_every_path(t, &to, tolerance, 0);
    vdes_impact any = sweep_on_every_path(t, &to, tolerance, VDES_SWEEP_ANY);
    check(t, first.blocked == blocked && any.blocked == blocked, "blocked is %d, and for any proof %d; wanted %d",
          first.blocked, any.blocked, blocked);
    check_near(t, first.fraction, vd_min(entry, 1), 2 * tolerance);
    return blocked + (blocked && entry > 0);
}

TEST(voxel_solids_slide_until_two_cells_overlap) {
    trials_run(1 << TRIAL_VOXELS | 1 << TRIAL_TURNED_VOXELS, 200, compare_with_cell_entries, 3);
}

/* Sweeps the first shape along a screw about z, in a random world frame. */
static vdes_impact screw_about_z(vd_random *random, const vdes_shape *moving, const vdes_shape *still, double angle,
                                 double rise, double tolerance) {
    vd_pose world = random_pose(random, 50);
    vdes_pose from = vd_pose_public(world);
    vdes_pose to =
        vd_pose_public(vd_pose_compose(world, (vd_pose){{0, 0, rise}, vd_quat_from_axis_angle(vd_axis(2), angle)}));
    vdes_sweep_options options = {.struct_size = sizeof options, .tolerance = tolerance};
    vdes_impact impact = {.struct_size = sizeof impact};
    assert_ok(vdes_collide_sweep(moving, &from, &to, still, &from, &from, &options, NULL, &impact, &error));
    return impact;
}

TEST(a_turning_arm_meets_a_thin_fence_at_its_angle) {
    vd_random random = {3};
    vdes_shape *arm = best_shape(shape_box(vd_vec(1, -0.1, 0), vd_vec(10, 0, 1)));
    for (int i = 0; i < 40; i++) {
        double angle = vd_random_between(&random, 0.2, 2.8);
        vd_pose turned = {.rotation = vd_quat_from_axis_angle(vd_axis(2), angle)};
        vdes_shape *fence = best_shape(shape_moved(shape_box(vd_vec(5, 0, -1), vd_vec(8, 0.01, 2)), turned));
        vdes_impact impact = screw_about_z(&random, arm, fence, 3, i % 2 ? 0.5 : 0, 1e-6);
        assert_true(impact.blocked);
        assert_near(3 * impact.fraction, angle, 1e-6);
        assert_false(screw_about_z(&random, arm, fence, angle - 1e-3, 0, 1e-6).blocked);
        assert_false(screw_about_z(&random, arm, fence, 3, 2.1 * 3 / angle, 1e-6).blocked);
        vdes_shape_release(fence);
    }
    vdes_shape_release(arm);
}

/* Turning takes the shaft's corners past the middles of the bore's facets, 5 (1 - cos(π / 16)) = 0.096 further in. */
TEST(a_faceted_shaft_turns_in_its_bore_only_within_the_faceting) {
    vd_random random = {4};
    vdes_shape *shaft = best_shape(shape_cylinder(10, 20, 16, 1));
    vdes_shape *bush = best_shape(shape_bush(20, 10, 10, 16, 1));
    for (int i = 0; i < 4; i++) {
        assert_false(screw_about_z(&random, shaft, bush, 0, -30, 1e-6).blocked);
        assert_false(screw_about_z(&random, shaft, bush, 2, 3 * i, 0.11).blocked);
        assert_true(screw_about_z(&random, shaft, bush, 2, 3 * i, 0.09).blocked);
    }
    vdes_shape_release(shaft);
    vdes_shape_release(bush);
}

TEST(a_block_spins_on_a_table_but_does_not_screw_into_it) {
    vd_random random = {5};
    vdes_shape *block = best_shape(shape_box(vd_vec(1, 1, 0), vd_vec(4, 3, 2)));
    vdes_shape *table = best_shape(shape_box(vd_vec(-9, -9, -2), vd_vec(9, 9, 0)));
    for (int i = 0; i < 10; i++) {
        assert_false(screw_about_z(&random, block, table, 3, 0, 0).blocked);
        assert_false(screw_about_z(&random, block, table, 3, 1, 0).blocked);
        vdes_impact impact = screw_about_z(&random, block, table, 3, -1, 1e-4);
        assert_true(impact.blocked);
        assert_near(impact.fraction, 0, 1.01e-4);
    }
    vdes_shape_release(block);
    vdes_shape_release(table);
}

/* No triangle of the sheet is met by more than a graze, yet together they are a wall. */
TEST(a_wall_of_slivers_stops_a_sweep) {
    vd_random random = {6};
    vdes_shape *pin = best_shape(shape_shifted(shape_cylinder(4, 5, 400, 1), 0, 0, 3));
    vdes_shape *sheet = best_shape(shape_cylinder(6, 1, 500, 1));
    vdes_impact impact = screw_about_z(&random, pin, sheet, 0, -20, 0.1);
    assert_true(impact.blocked);
    assert_near(20 * impact.fraction, 2.05, 0.051);
    vdes_shape_release(pin);
    vdes_shape_release(sheet);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(straight_sweeps_stop_where_the_solids_meet),
        cmocka_unit_test(screw_sweeps_stop_where_the_solids_meet),
        cmocka_unit_test(voxel_solids_slide_until_two_cells_overlap),
        cmocka_unit_test(a_turning_arm_meets_a_thin_fence_at_its_angle),
        cmocka_unit_test(a_faceted_shaft_turns_in_its_bore_only_within_the_faceting),
        cmocka_unit_test(a_block_spins_on_a_table_but_does_not_screw_into_it),
        cmocka_unit_test(a_wall_of_slivers_stops_a_sweep),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
