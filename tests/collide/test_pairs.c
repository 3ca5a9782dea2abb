/* Hits, crossing triangles and distances against brute force, on every instruction set. */
#include "collide/trials.h"

static int compare_hit(trial *t) {
    bool wanted = trial_hit(t);
    for (int path = 0; path < t->a.path_count; path++) {
        int32_t hit = -1;
        int32_t swapped = -1;
        check_ok(t, vdes_collide_hit(t->a.shapes[path], &t->pose_a, t->b.shapes[path], &t->pose_b, &hit, &error));
        check_ok(t, vdes_collide_hit(t->b.shapes[path], &t->pose_b, t->a.shapes[0], &t->pose_a, &swapped, &error));
        check(t, hit == wanted && swapped == wanted, "path %d says %d, and swapped %d; wanted %d", path, hit, swapped,
              wanted);
    }
    return wanted;
}

TEST(hits_are_exact) {
    trials_run(ALL_TRIALS, 150, compare_hit, 2);
}

static vdes_triangle_pair *list_pairs(trial *t, int path, size_t capacity, size_t wanted_count) {
    vdes_triangle_pair *pairs = VD_NEW(NULL, vdes_triangle_pair, capacity);
    require(pairs, "out of memory");
    uint64_t count = 0;
    check_ok(t, vdes_collide_pairs(t->a.shapes[path], &t->pose_a, t->b.shapes[path], &t->pose_b,
                                   capacity ? pairs : NULL, capacity, &count, &error));
    check(t, count == wanted_count, "path %d counts %zu pairs; wanted %zu", path, (size_t)count, wanted_count);
    return pairs;
}

static int compare_pairs(trial *t) {
    brute_pairs wanted = brute_find_pairs(&t->brute_a, &t->brute_b);
    size_t count = wanted.count;
    vdes_triangle_pair *portable = list_pairs(t, 0, count, count);
    for (int path = 0; path < t->a.path_count; path++) {
        size_t capacity = path ? count : count / 2;
        vdes_triangle_pair *pairs = list_pairs(t, path, capacity, count);
        check(t, same_bytes(pairs, portable, capacity * sizeof *pairs),
              "path %d lists other pairs, or in another order", path);
        vd_free(NULL, pairs);
    }
    brute_sort_pairs(portable, count);
    check(t, !count || same_bytes(portable, wanted.items, count * sizeof *portable),
          "these are not the crossing pairs");
    vd_free(NULL, portable);
    vd_array_free(NULL, &wanted);
    return count > 0;
}

TEST(crossing_pairs_are_exact) {
    trials_run(ALL_TRIALS, 150, compare_pairs, 2);
}

/* The point is on its triangle, or, where the solids hit, may be inside its solid. */
static void check_witness_point(trial *t, const brute_mesh *mesh, uint32_t triangle, const double point[3], bool hit) {
    check(t, triangle < mesh->count, "the witness names triangle %u", triangle);
    double off = brute_triangle_distance(mesh->triangles[triangle].corner, vd_vec_load(point));
    if (off <= t->rounding) return;
    check(t, hit && !t->a.hollow && brute_winding(mesh, vd_vec_load(point)) > 0.5, "a witness is %g off its triangle",
          off);
    check_near(t, off, brute_point_distance(mesh, vd_vec_load(point)), t->rounding);
}

static void check_within(trial *t, int path, double distance, bool wanted) {
    int32_t within = -1;
    check_ok(t, vdes_collide_within(t->a.shapes[path], &t->pose_a, t->b.shapes[path], &t->pose_b, distance, &within,
                                    &error));
    check(t, within == wanted, "path %d says %d to being within %.17g", path, within, distance);
}

static int compare_distance(trial *t) {
    bool hit = trial_hit(t);
    double wanted = hit ? 0 : brute_gap(&t->brute_a, &t->brute_b);
    vdes_witness found[MOST_PATHS] = {0};
    for (int path = 0; path < t->a.path_count; path++) {
        found[path].struct_size = sizeof *found;
        check_ok(t, vdes_collide_distance(t->a.shapes[path], &t->pose_a, t->b.shapes[path], &t->pose_b, &found[path],
                                          &error));
        check(t, same_bytes(&found[path], &found[0], sizeof *found), "path %d gives another witness", path);
        check_within(t, path, 0, hit);
        check_within(t, path, wanted + t->rounding, true);
        if (wanted > t->rounding) check_within(t, path, wanted - t->rounding, false);
    }
    check(t, (found->length == 0) == hit, "the distance is %g, but hit is %d", found->length, hit);
    check_near(t, found->length, wanted, t->rounding);
    check_near(t, vd_distance(vd_vec_load(found->point_a), vd_vec_load(found->point_b)), wanted, t->rounding);
    check_witness_point(t, &t->brute_a, found->triangle_a, found->point_a, hit);
    check_witness_point(t, &t->brute_b, found->triangle_b, found->point_b, hit);
    return hit;
}

TEST(distances_are_least_and_witnessed) {
    trials_run(ALL_TRIALS, 100, compare_distance, 2);
}

/* The crossing lies at the far end of a long, close fit, so it is not among the first pairs of leaves. */
TEST(a_crossing_in_a_close_fit_gives_no_distance) {
    vdes_shape *bush = best_shape(shape_bush(20, 10.01, 40, 64, 14));
    int hit_count = 0;
    vd_random random = {3};
    for (int i = 0; i < 12; i++) {
        test_shape shaft = shape_cylinder(9.9, 38, 64, 14);
        vd_vec3 *burr = &shaft.vertices[vd_random_below(&random, shaft.vertex_count)];
        double swelling = vd_random_between(&random, 1.005, 1.015);
        *burr = vd_vec(burr->x * swelling, burr->y * swelling, burr->z);
        vdes_shape *shape = best_shape(shaft);
        brute_mesh a = brute_place(vdes_shape_mesh(bush), NULL);
        brute_mesh b = brute_place(vdes_shape_mesh(shape), NULL);
        vdes_witness gap = {.struct_size = sizeof gap};
        assert_ok(vdes_collide_distance(bush, NULL, shape, NULL, &gap, &error));
        assert_near(gap.length, brute_distance(&a, &b), 1e-12);
        hit_count += gap.length == 0;
        brute_free(&a);
        brute_free(&b);
        vdes_shape_release(shape);
    }
    assert_in_range(hit_count, 1, 11);
    vdes_shape_release(bush);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hits_are_exact),
        cmocka_unit_test(crossing_pairs_are_exact),
        cmocka_unit_test(distances_are_least_and_witnessed),
        cmocka_unit_test(a_crossing_in_a_close_fit_gives_no_distance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
