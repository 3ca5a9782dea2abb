/* The other tests trust brute force, so here it is held against a second method in whole numbers. */
#include "collide/trials.h"

/* Exact for the small whole coordinates of a grid trial. */
static bool separates(vd_vec3 axis, const vd_vec3 a[3], const vd_vec3 b[3]) {
    int above = 0;
    int below = 0;
    for (int i = 0; i < 9; i++) {
        double step = vd_dot(axis, vd_sub(a[i / 3], b[i % 3]));
        above += step > 0;
        below += step < 0;
    }
    return above == 9 || below == 9;
}

/* The triangles meet where the hull of their corners' differences holds the origin. Otherwise the direction to its
 * nearest point separates them, and that point is a corner, on a line through two, or on a plane through three. */
static bool have_separating_axis(const vd_vec3 a[3], const vd_vec3 b[3]) {
    vd_vec3 hull[9];
    for (int i = 0; i < 9; i++) hull[i] = vd_sub(a[i / 3], b[i % 3]);
    for (int i = 0; i < 9; i++) {
        if (separates(hull[i], a, b)) return true;
        for (int j = 0; j < i; j++) {
            vd_vec3 edge = vd_sub(hull[j], hull[i]);
            if (separates(vd_cross(edge, vd_cross(hull[i], edge)), a, b)) return true;
            for (int k = 0; k < j; k++)
                if (separates(vd_cross(edge, vd_sub(hull[k], hull[i])), a, b)) return true;
        }
    }
    return false;
}

static int compare_with_separating_axes(trial *t) {
    bool any_meet = false;
    for (uint32_t i = 0; i < t->brute_a.count; i++) {
        for (uint32_t k = 0; k < t->brute_b.count; k++) {
            const vd_vec3 *a = t->brute_a.triangles[i].corner;
            const vd_vec3 *b = t->brute_b.triangles[k].corner;
            bool meet = brute_triangles_meet(a, b);
            check(t, meet != have_separating_axis(a, b), "brute force says %d of triangles %u and %u", meet, i, k);
            any_meet = any_meet || meet;
        }
    }
    return any_meet;
}

TEST(triangles_meet_where_no_axis_separates_them) {
    trials_run(1 << TRIAL_SOUP, 150, compare_with_separating_axes, 2);
}

static int compare_with_cell_gaps(trial *t) {
    double least = HUGE_VAL;
    for (int i = 0; i < 64 * 64; i++) {
        if (!(t->cells_a >> i / 64 & 1) || !(t->cells_b >> i % 64 & 1)) continue;
        vd_vec3 apart = vd_abs(vd_sub(voxel_centre(&t->pose_a, i / 64), voxel_centre(&t->pose_b, i % 64)));
        least =
            vd_min(least, vd_length(vd_vec(vd_max(apart.x - 1, 0), vd_max(apart.y - 1, 0), vd_max(apart.z - 1, 0))));
    }
    double distance = brute_distance(&t->brute_a, &t->brute_b);
    check_near(t, distance, least, t->rounding);
    return least > 0;
}

TEST(voxel_solids_are_as_far_apart_as_their_cells) {
    trials_run(1 << TRIAL_VOXELS, 100, compare_with_cell_gaps, 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(triangles_meet_where_no_axis_separates_them),
        cmocka_unit_test(voxel_solids_are_as_far_apart_as_their_cells),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
