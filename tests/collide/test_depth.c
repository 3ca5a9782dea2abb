/* Depths and verdicts against sampling and closed forms, on every instruction set. */
#include "collide/trials.h"

enum {
    SAMPLES = 240
};

/* The greatest depth that a result of `length` leaves room for. */
static double greatest_allowed(double length, double accuracy) {
    return vd_max(length + accuracy, length * 20 / 19);
}

static bool is_point_of_at_depth(const trial *t, const brute_mesh *own, const brute_mesh *above, const double point[3],
                                 double depth) {
    return brute_point_depth(own, vd_vec_load(point)) >= -t->rounding &&
           fabs(brute_point_depth(above, vd_vec_load(point)) - depth) <= t->rounding;
}

static double random_tolerance(trial *t) {
    double smaller = vd_min(vd_box_diagonal(vd_mesh_box(t->a.mesh)), vd_box_diagonal(vd_mesh_box(t->b.mesh)));
    double tolerance = smaller * pow(10, vd_random_between(&t->random, -6, -1.5));
    return vd_max(tolerance, vd_max(1e-7 * t->size, 10 * t->rounding));
}

static int compare_depth(trial *t) {
    double accuracy = random_tolerance(t);
    vdes_witness found[MOST_PATHS] = {0};
    for (int path = 0; path < t->a.path_count; path++) {
        found[path].struct_size = sizeof *found;
        check_ok(t, vdes_collide_depth(t->a.shapes[path], &t->pose_a, t->b.shapes[path], &t->pose_b, accuracy,
                                       &found[path], &error));
        check(t, same_bytes(&found[path], &found[0], sizeof *found), "path %d gives another witness", path);
    }
    double sampled = sampled_depth(&t->random, &t->brute_a, &t->brute_b, SAMPLES);
    check(t, sampled <= greatest_allowed(found->length, accuracy) + t->rounding,
          "the depth is %.9g to within %g, but a sample is %.9g deep", found->length, accuracy, sampled);
    if (found->length == 0) {
        check(t, found->triangle_a == VDES_NO_INDEX && found->triangle_b == VDES_NO_INDEX, "no depth, but triangles");
        return 0;
    }
    check(t, found->triangle_a < t->brute_a.count && found->triangle_b < t->brute_b.count, "a triangle is missing");
    check(t,
          is_point_of_at_depth(t, &t->brute_a, &t->brute_b, found->point_a, found->length) ||
              is_point_of_at_depth(t, &t->brute_b, &t->brute_a, found->point_b, found->length),
          "neither witness is %.9g deep", found->length);
    check_near(t, vd_distance(vd_vec_load(found->point_a), vd_vec_load(found->point_b)), found->length, t->rounding);
    return 1;
}

TEST(depths_are_witnessed_and_no_sample_is_deeper) {
    trials_run(SOLID_TRIALS, 40, compare_depth, 2);
}

static vdes_verdict classify_on_every_path(trial *t, double tolerance, double clearance) {
    vdes_verdict found[MOST_PATHS] = {0};
    for (int path = 0; path < t->a.path_count; path++) {
        found[path].struct_size = sizeof *found;
        check_ok(t, vdes_collide_classify(t->a.shapes[path], &t->pose_a, t->b.shapes[path], &t->pose_b, tolerance,
                                          clearance, &found[path], &error));
        check(t, same_bytes(&found[path], &found[0], sizeof *found), "path %d gives another verdict", path);
        int32_t clash = -1;
        check_ok(t, vdes_collide_clash(t->a.shapes[path], &t->pose_a, t->b.shapes[path], &t->pose_b, tolerance, &clash,
                                       &error));
        check(t, clash == (found[0].kind == VDES_CLASH), "the quick test for a clash says %d", clash);
    }
    return found[0];
}

static int compare_verdict(trial *t) {
    double tolerance = random_tolerance(t);
    double clearance = vd_random_between(&t->random, 0, t->size / 8);
    vdes_verdict found = classify_on_every_path(t, tolerance, clearance);
    double gap = brute_distance(&t->brute_a, &t->brute_b);
    double sampled = gap > 0 ? 0 : sampled_depth(&t->random, &t->brute_a, &t->brute_b, SAMPLES);

    if (found.kind == VDES_CLASH) {
        check(t, found.depth > tolerance && found.gap == 0, "a clash of depth %g and gap %g", found.depth, found.gap);
        check(t,
              is_point_of_at_depth(t, &t->brute_a, &t->brute_b, found.point, found.depth) ||
                  is_point_of_at_depth(t, &t->brute_b, &t->brute_a, found.point, found.depth),
              "the point is not %.9g deep", found.depth);
        check(t, sampled <= greatest_allowed(found.depth, tolerance) + t->rounding, "a sample is %g deep, not %g",
              sampled, found.depth);
        return found.kind;
    }
    int wanted = gap <= tolerance ? VDES_CONTACT : gap < clearance ? VDES_NEAR : VDES_CLEAR;
    check(t, found.kind == wanted || fabs(gap - tolerance) <= t->rounding, "the kind is %d; wanted %d", found.kind,
          wanted);
    check(t, sampled <= tolerance * 20 / 19 + t->rounding, "no clash at %g, but a sample is %g deep", tolerance,
          sampled);
    if (found.kind == VDES_CLEAR) return found.kind;

    check_near(t, found.gap, gap, t->rounding);
    double reach = vd_max(gap / 2, found.depth) + t->rounding;
    check(t,
          brute_point_depth(&t->brute_a, vd_vec_load(found.point)) >= -reach &&
              brute_point_depth(&t->brute_b, vd_vec_load(found.point)) >= -reach,
          "the point is not between the solids");
    return found.kind;
}

TEST(verdicts_follow_from_depth_and_gap) {
    trials_run(SOLID_TRIALS, 40, compare_verdict, 4);
}

/* Voxel solids that share a cell are at least half a cell deep, and those that share none are not deep at all. */
static int compare_with_shared_cells(trial *t) {
    double nearest = HUGE_VAL;
    vdes_pose relative =
        vd_pose_public(vd_pose_compose(vd_pose_invert(vd_pose_load(&t->pose_a)), vd_pose_load(&t->pose_b)));
    for (int i = 0; i < 64 * 64; i++)
        if (t->cells_a >> i / 64 & 1 && t->cells_b >> i % 64 & 1)
            nearest = vd_min(nearest,
                             vd_largest_component(vd_sub(voxel_centre(NULL, i / 64), voxel_centre(&relative, i % 64))));
    int wanted = nearest < 0.5 ? VDES_CLASH : nearest < 1.5 ? VDES_CONTACT : VDES_CLEAR;
    vdes_verdict found = classify_on_every_path(t, vd_random_below(&t->random, 2) ? 0 : 0.4, 0);
    check(t, found.kind == wanted, "the kind is %d at a depth of %g; wanted %d", found.kind, found.depth, wanted);
    return (wanted == VDES_CLASH) + (wanted != VDES_CLEAR);
}

TEST(voxel_solids_clash_where_they_share_a_cell) {
    trials_run(1 << TRIAL_VOXELS | 1 << TRIAL_TURNED_VOXELS, 150, compare_with_shared_cells, 3);
}

/* Along each axis, the point of one box that is nearest to the other's middle is the deepest. */
static double box_depth_below(vd_box own, vd_box above) {
    double depth = HUGE_VAL;
    for (int axis = 0; axis < 3; axis++) {
        double low = vd_component(above.low, axis);
        double high = vd_component(above.high, axis);
        double at = vd_clamp((low + high) / 2, vd_component(own.low, axis), vd_component(own.high, axis));
        depth = vd_min(depth, vd_min(at - low, high - at));
    }
    return depth;
}

/* Its corners are multiples of a half, so that faces are often flush. */
static vd_box random_flush_box(vd_random *random) {
    double low[3];
    double high[3];
    for (int i = 0; i < 3; i++) {
        low[i] = 0.5 * vd_random_below(random, 4);
        high[i] = low[i] + 0.5 * (1 + vd_random_below(random, 8));
    }
    return (vd_box){vd_vec_load(low), vd_vec_load(high)};
}

TEST(boxes_have_their_closed_form_depth_in_any_frame) {
    const double accuracy = 1e-4;
    vd_random random = {2};
    for (int i = 0; i < 400; i++) {
        vd_box a = random_flush_box(&random);
        vd_box b = random_flush_box(&random);
        vdes_shape *shape_a = best_shape(shape_box(a.low, a.high));
        vdes_shape *shape_b = best_shape(shape_box(b.low, b.high));
        vdes_pose world = i % 2 ? vd_pose_public(random_pose(&random, 100)) : shifted_by(0, 0, 0);
        vdes_witness found = {.struct_size = sizeof found};
        assert_ok(vdes_collide_depth(shape_a, &world, shape_b, &world, accuracy, &found, &error));
        double wanted = vd_max(0, vd_max(box_depth_below(a, b), box_depth_below(b, a)));
        require(found.length <= wanted + 1e-9 && wanted <= greatest_allowed(found.length, accuracy) + 1e-9,
                "boxes %d are %.9g deep; wanted %g", i, found.length, wanted);
        vdes_shape_release(shape_a);
        vdes_shape_release(shape_b);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(depths_are_witnessed_and_no_sample_is_deeper),
        cmocka_unit_test(verdicts_follow_from_depth_and_gap),
        cmocka_unit_test(voxel_solids_clash_where_they_share_a_cell),
        cmocka_unit_test(boxes_have_their_closed_form_depth_in_any_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
