/* Rays, nearest points and inside tests against brute force, on every instruction set. */
#include "collide/trials.h"

enum {
    PROBES = 12
};

static vd_vec3 random_probe(trial *t) {
    if (vd_random_below(&t->random, 2)) return random_point_in(&t->random, vd_box_inflate(t->bounds, t->size / 10));
    vd_vec3 on_surface = random_point_on(&t->random, &t->brute_a);
    double off = t->size * pow(10, vd_random_between(&t->random, -9, 0));
    return vd_add(on_surface, random_point(&t->random, off));
}

static void check_surface_point(trial *t, const vdes_surface_point *found, vd_vec3 from) {
    check(t, found->triangle < t->brute_a.count, "the triangle is %u", found->triangle);
    const vd_vec3 *corner = t->brute_a.triangles[found->triangle].corner;
    vd_vec3 point = vd_vec_load(found->point);
    check_near(t, brute_triangle_distance(corner, point), 0, t->rounding);
    check_near(t, vd_distance(point, from), found->distance, t->rounding);

    vd_vec3 own[3];
    vd_mesh_corners(t->a.mesh, found->triangle, own);
    vd_vec3 normal = vd_normalize(vd_triangle_normal(own[0], own[1], own[2]));
    vd_vec3 turned = vd_quat_apply(vd_pose_load(&t->pose_a).rotation, normal);
    if (vd_length(normal) > 0) check_near(t, vd_distance(vd_vec_load(found->normal), turned), 0, 1e-5);
}

static int compare_nearest(trial *t) {
    for (int i = 0; i < PROBES; i++) {
        vd_vec3 probe = random_probe(t);
        double point[3];
        vd_vec_store(point, probe);
        vdes_surface_point found[MOST_PATHS] = {0};
        for (int path = 0; path < t->a.path_count; path++) {
            found[path].struct_size = sizeof *found;
            check_ok(t, vdes_shape_find_nearest(t->a.shapes[path], &t->pose_a, point, &found[path], &error));
            check(t, same_bytes(&found[path], &found[0], sizeof *found), "path %d finds another point", path);
        }
        check_near(t, found->distance, brute_point_distance(&t->brute_a, probe), t->rounding);
        check_surface_point(t, found, probe);
    }
    return 0;
}

TEST(nearest_points_are_nearest) {
    trials_run(ALL_TRIALS, 50, compare_nearest, 1);
}

static int32_t contains_on_every_path(const specimen *solid, const vdes_pose *pose, vd_vec3 probe) {
    double point[3];
    vd_vec_store(point, probe);
    int32_t inside[MOST_PATHS] = {0};
    for (int path = 0; path < solid->path_count; path++) {
        assert_ok(vdes_shape_contains(solid->shapes[path], pose, point, &inside[path], &error));
        assert_int_equal(inside[path], inside[0]);
    }
    return inside[0];
}

/* From a cell's centre, rays along the axes and the diagonals run through edges and corners of a voxel solid. */
static int compare_contains(trial *t) {
    int32_t inside = 0;
    for (int i = 0; i < PROBES; i++) {
        bool at_cell = t->cells_a && i % 2;
        vd_vec3 probe = at_cell ? voxel_centre(&t->pose_a, (int)vd_random_below(&t->random, 64)) : random_probe(t);
        inside = contains_on_every_path(&t->a, &t->pose_a, probe);
        double depth = t->a.hollow ? -HUGE_VAL : brute_point_depth(&t->brute_a, probe);
        check(t, fabs(depth) <= t->rounding || inside == (depth > 0), "inside is %d at a depth of %g", inside, depth);
    }
    return inside;
}

TEST(closed_meshes_contain_what_they_wind_round) {
    trials_run(ALL_TRIALS, 50, compare_contains, 2);
}

static test_shape with_holes(vd_random *random, test_shape shape) {
    for (uint32_t holes = 1 + vd_random_below(random, shape.triangle_count / 10); holes > 0; holes--) {
        uint32_t hole = vd_random_below(random, shape.triangle_count);
        shape.triangles[hole] = shape.triangles[--shape.triangle_count];
    }
    return shape;
}

TEST(open_meshes_contain_what_they_mostly_wind_round) {
    vd_random random = {1};
    int inside_count = 0;
    for (int i = 0; i < 150; i++) {
        specimen open = specimen_solid(with_holes(&random, random_solid(&random)));
        vdes_pose pose = vd_pose_public(random_pose(&random, 0.1));
        brute_mesh placed = brute_place(open.mesh, &pose);
        for (int k = 0; k < 40; k++) {
            vd_vec3 probe = random_point(&random, 2.5);
            double winding = brute_winding(&placed, probe);
            int32_t inside = contains_on_every_path(&open, &pose, probe);
            require(fabs(winding - 0.5) < 1e-6 || inside == (winding > 0.5), "mesh %d: inside is %d at a winding of %g",
                    i, inside, winding);
            inside_count += inside;
        }
        brute_free(&placed);
        specimen_free(&open);
    }
    assert_in_range(inside_count, 300, 3000);
}

/* The first triangle that the ray passes through, well within its edges. Grazes may count either way. */
static double first_clear_crossing(const trial *t, vd_vec3 origin, vd_vec3 unit) {
    double first = HUGE_VAL;
    for (uint32_t i = 0; i < t->brute_a.count; i++) {
        const vd_vec3 *corner = t->brute_a.triangles[i].corner;
        vd_vec3 normal = vd_normalize(vd_triangle_normal(corner[0], corner[1], corner[2]));
        if (fabs(vd_dot(normal, unit)) < 0.01) continue;
        double distance = vd_dot(vd_sub(corner[0], origin), normal) / vd_dot(normal, unit);
        vd_vec3 point = vd_add_scaled(origin, unit, distance);
        bool within = distance > 100 * t->rounding;
        for (int k = 0; k < 3; k++) {
            vd_vec3 inwards = vd_normalize(vd_cross(normal, vd_sub(corner[(k + 1) % 3], corner[k])));
            within = within && vd_dot(vd_sub(point, corner[k]), inwards) > 100 * t->rounding;
        }
        if (within) first = vd_min(first, distance);
    }
    return first;
}

static vdes_surface_point cast_on_every_path(trial *t, vd_vec3 from, vd_vec3 along, double reach) {
    double origin[3];
    double direction[3];
    vd_vec_store(origin, from);
    vd_vec_store(direction, along);
    vdes_surface_point found[MOST_PATHS] = {0};
    for (int path = 0; path < t->a.path_count; path++) {
        found[path].struct_size = sizeof *found;
        check_ok(t, vdes_shape_cast_ray(t->a.shapes[path], &t->pose_a, origin, direction, reach, &found[path], &error));
        check(t, same_bytes(&found[path], &found[0], sizeof *found), "path %d meets another point", path);
    }
    return found[0];
}

static int compare_rays(trial *t) {
    bool met = false;
    for (int i = 0; i < PROBES; i++) {
        vd_vec3 origin = random_probe(t);
        vd_vec3 along = i % 2 ? random_direction(&t->random) : vd_sub(random_point_on(&t->random, &t->brute_a), origin);
        if (i % 4 == 1) along = vd_axis(i % 3);
        if (vd_length(along) == 0) continue;
        vdes_surface_point found = cast_on_every_path(t, origin, along, HUGE_VAL);
        double latest = first_clear_crossing(t, origin, vd_normalize(along));
        met = found.triangle != VDES_NO_INDEX;
        check(t, met || latest == HUGE_VAL, "ray %d misses the triangle at %g", i, latest);
        if (!met) continue;

        check(t, found.distance <= latest + 100 * t->rounding, "ray %d passes the triangle at %g", i, latest);
        check_surface_point(t, &found, origin);
        vd_vec3 on_ray = vd_add_scaled(origin, vd_normalize(along), found.distance);
        check_near(t, vd_distance(on_ray, vd_vec_load(found.point)), 0, t->rounding);
        vdes_surface_point reached = cast_on_every_path(t, origin, along, found.distance + t->rounding);
        check(t, reached.triangle == found.triangle, "ray %d does not reach its point", i);
        if (found.distance <= t->rounding) continue;
        vdes_surface_point short_of = cast_on_every_path(t, origin, along, found.distance - t->rounding);
        check(t, short_of.triangle == VDES_NO_INDEX, "ray %d goes past its reach", i);
    }
    return met;
}

TEST(rays_meet_the_first_triangle) {
    trials_run(ALL_TRIALS, 50, compare_rays, 2);
}

/* Each ray skims a triangle from one corner to the opposite edge, where an error along it leaves the triangle. */
static int skim_triangles(trial *t) {
    bool met = false;
    for (int i = 0; i < PROBES; i++) {
        const vd_vec3 *corner = t->brute_a.triangles[vd_random_below(&t->random, t->brute_a.count)].corner;
        vd_vec3 target = vd_lerp(corner[1], corner[2], vd_random_between(&t->random, 0, 1));
        double height = t->size * pow(10, vd_random_between(&t->random, -14, -4));
        vd_vec3 origin = vd_add(vd_lerp(corner[0], target, 0.1), random_point(&t->random, height));
        if (vd_vec_equal(target, origin)) continue;
        vdes_surface_point found = cast_on_every_path(t, origin, vd_sub(target, origin), HUGE_VAL);
        met = found.triangle != VDES_NO_INDEX;
        if (met) check_surface_point(t, &found, origin);
    }
    return met;
}

TEST(a_skimming_ray_ends_on_its_triangle) {
    trials_run(ALL_TRIALS, 20, skim_triangles, 2);
}

static int aim_at_seams_from_inside(trial *t) {
    vd_vec3 origin = random_probe(t);
    if (brute_point_depth(&t->brute_a, origin) <= t->rounding) return 0;
    for (uint32_t i = 0; i < t->brute_a.count; i++) {
        const vd_vec3 *corner = t->brute_a.triangles[i].corner;
        vd_vec3 seam = vd_lerp(corner[0], corner[1], i % 2 ? 0.5 : 0);
        vdes_surface_point found = cast_on_every_path(t, origin, vd_sub(seam, origin), HUGE_VAL);
        check(t, found.triangle != VDES_NO_INDEX, "a ray escapes at the seam of triangle %u", i);
    }
    return 1;
}

TEST(no_ray_slips_out_of_a_closed_mesh) {
    trials_run(SOLID_TRIALS, 80, aim_at_seams_from_inside, 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nearest_points_are_nearest),
        cmocka_unit_test(closed_meshes_contain_what_they_wind_round),
        cmocka_unit_test(open_meshes_contain_what_they_mostly_wind_round),
        cmocka_unit_test(rays_meet_the_first_triangle),
        cmocka_unit_test(a_skimming_ray_ends_on_its_triangle),
        cmocka_unit_test(no_ray_slips_out_of_a_closed_mesh),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
