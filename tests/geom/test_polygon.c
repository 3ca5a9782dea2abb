#include "base/error.h"
#include "base/hash.h"
#include "base/map.h"
#include "geom/polygon.h"
#include "geom/predicates.h"
#include "support/faults.h"
#include "support/random_poses.h"
#include "support/testing.h"

enum {
    GRID = 9,
    SIDE = GRID + 1,
    EVEN = 1000
};

static void count_edge(vd_map *balance, uint32_t from, uint32_t to, int weight) {
    if (from == to) return;
    uint64_t key = from < to ? vd_pair_key(from, to) : vd_pair_key(to, from);
    uint32_t held = vd_map_get(balance, key);
    int value = (held == VDES_NO_INDEX ? EVEN : (int)held) + (from < to ? weight : -weight);
    if (value == EVEN)
        vd_map_remove(balance, key);
    else
        assert_true(vd_map_put(NULL, balance, key, (uint32_t)value));
}

static void assert_boundary_kept(const vd_loops *loops, const vd_index_array *triangles) {
    vd_map balance = {0};
    for (uint32_t loop = 0; loop < loops->loop_count; loop++) {
        for (uint32_t i = vd_loops_start(loops, loop); i < loops->loop_ends[loop]; i++) {
            uint32_t next = i + 1 < loops->loop_ends[loop] ? i + 1 : vd_loops_start(loops, loop);
            count_edge(&balance, vd_loops_point(loops, i), vd_loops_point(loops, next), 1);
        }
    }
    for (size_t i = 0; i < triangles->count; i++) {
        count_edge(&balance, triangles->items[i], triangles->items[i % 3 == 2 ? i - 2 : i + 1], -1);
    }
    assert_int_equal(balance.count, 0);
    vd_map_free(NULL, &balance);
}

/* Triangles with the right boundary that all turn left cover the region exactly once. Returns their number. */
static size_t assert_triangulates(const vd_vec2 *points, const vd_loops *loops, int least_turn) {
    vd_index_array triangles = {0};
    assert_true(vd_polygon_triangulate(NULL, points, loops, &triangles));
    assert_boundary_kept(loops, &triangles);
    for (size_t i = 0; i < triangles.count; i += 3) {
        const uint32_t *t = triangles.items + i;
        assert_true(vd_orient2d(points[t[0]], points[t[1]], points[t[2]]) >= least_turn);
    }
    size_t count = triangles.count / 3;
    vd_array_free(NULL, &triangles);
    return count;
}

TEST(a_plate_with_a_hundred_holes) {
    static vd_vec2 points[4 + 6400] = {{0, 0}, {100, 0}, {100, 100}, {0, 100}};
    uint32_t ends[101] = {4};
    for (uint32_t hole = 0; hole < 100; hole++) {
        uint32_t row = hole / 10;
        for (uint32_t i = 0; i < 64; i++) {
            double angle = -2 * VD_PI * i / 64;
            points[ends[hole] + i] = (vd_vec2){5 + hole % 10 * 10 + 2.5 * cos(angle), 5 + row * 10 + 2.5 * sin(angle)};
        }
        ends[hole + 1] = ends[hole] + 64;
    }
    assert_int_equal(assert_triangulates(points, &(vd_loops){NULL, ends, 101}, 1), 6404 + 2 * 100 - 2);
}

/* The outline of random half cells of a grid, with some inner edges kept both ways, chained at random. */
static vd_loops random_outline(vd_random *random, bool slits, uint32_t *corners, uint32_t *ends) {
    static bool edge[SIDE * SIDE][SIDE * SIDE];
    uint32_t density = 3 + vd_random_below(random, 7);
    for (uint32_t half = 0; half < 2 * GRID * GRID; half++) {
        if (vd_random_below(random, 10) >= density) continue;
        uint32_t low = half / 2 / GRID * SIDE + half / 2 % GRID;
        uint32_t t[3] = {low, half % 2 ? low + 1 : low + SIDE + 1, half % 2 ? low + SIDE + 1 : low + SIDE};
        for (int i = 0; i < 3; i++) {
            uint32_t to = t[(i + 1) % 3];
            if (edge[to][t[i]] && !(slits && vd_random_below(random, 6) == 0))
                edge[to][t[i]] = false;
            else
                edge[t[i]][to] = true;
        }
    }
    vd_loops loops = {corners, ends, 0};
    uint32_t count = 0;
    for (uint32_t start = 0; start < SIDE * SIDE; start++) {
        for (uint32_t at = start; memchr(edge[at], true, sizeof edge[at]);) {
            uint32_t to = vd_random_below(random, SIDE * SIDE);
            while (!edge[at][to]) to = (to + 1) % (SIDE * SIDE);
            edge[at][to] = false;
            corners[count++] = at;
            at = to;
            if (at == start) ends[loops.loop_count++] = count;
        }
    }
    return loops;
}

TEST(loops_that_touch_with_collinear_corners_and_slits) {
    vd_random random = {1};
    for (int round = 0; round < 2000; round++) {
        vd_vec2 points[SIDE * SIDE];
        double shear = (double)vd_random_below(&random, 5) - 2;
        for (int i = 0; i < SIDE * SIDE; i++) {
            int row = i / SIDE;
            points[i] = (vd_vec2){i % SIDE + shear * row, row};
        }
        uint32_t corners[6 * GRID * GRID];
        uint32_t ends[3 * GRID * GRID];
        vd_loops loops = random_outline(&random, round % 2, corners, ends);
        assert_triangulates(points, &loops, 1);

        vd_vec2 copies[6 * GRID * GRID];
        for (uint32_t i = 0; i < vd_loops_corner_count(&loops); i++) copies[i] = points[corners[i]];
        assert_triangulates(copies, &(vd_loops){NULL, ends, loops.loop_count}, 0);
    }
}

TEST(a_hole_may_touch_the_middle_of_an_edge) {
    vd_vec2 points[] = {{0, 0}, {4, 0}, {4, 4}, {0, 4}, {2, 0}, {1, 2}, {3, 2}};
    for (int quarter = 0; quarter < 4; quarter++) {
        assert_triangulates(points, &(vd_loops){NULL, (uint32_t[]){4, 7}, 2}, 0);
        for (int i = 0; i < 7; i++) points[i] = (vd_vec2){-points[i].y, points[i].x};
    }
}

TEST(any_loops_at_all_keep_their_boundary) {
    vd_random random = {2};
    for (int round = 0; round < 20000; round++) {
        vd_vec2 points[12];
        uint32_t corners[24];
        uint32_t ends[3];
        for (int i = 0; i < 12; i++) points[i] = (vd_vec2){vd_random_below(&random, 4), vd_random_below(&random, 4)};
        for (int i = 0; i < 24; i++) corners[i] = vd_random_below(&random, 12);
        for (int i = 0; i < 3; i++) ends[i] = (i ? ends[i - 1] : 0) + vd_random_below(&random, 9);
        assert_triangulates(points, &(vd_loops){corners, ends, 3}, -1);
    }
}

TEST(a_turned_face_has_no_slivers_at_its_nearly_collinear_corners) {
    vd_random random = {3};
    const vd_vec3 flat[] = {{0, 0, 0}, {1, 0, 0}, {2, 0, 0}, {3, 0, 0}, {3, 1, 0},
                            {1, 1, 0}, {1, 2, 0}, {1, 3, 0}, {0, 3, 0}};
    vd_loops loops = {NULL, (uint32_t[]){9}, 1};
    for (int round = 0; round < 500; round++) {
        vd_pose pose = random_pose(&random, 10);
        vd_vec3 points[9];
        for (int i = 0; i < 9; i++) points[i] = vd_pose_apply(pose, flat[i]);
        vd_index_array triangles = {0};
        assert_true(vd_polygon_triangulate_3d(NULL, points, &loops, vd_vec(0, 0, 0), &triangles));
        assert_int_equal(triangles.count, 21);
        assert_boundary_kept(&loops, &triangles);
        for (size_t i = 0; i < triangles.count; i += 3) {
            const uint32_t *t = triangles.items + i;
            assert_true(vd_triangle_normal(flat[t[0]], flat[t[1]], flat[t[2]]).z >= 1);
        }
        vd_array_free(NULL, &triangles);
    }
}

static void assert_crossing(const vd_vec2 *points, uint32_t count, uint32_t first, uint32_t second) {
    uint32_t edges[2];
    assert_true(vd_polygon_find_crossing(NULL, points, &(vd_loops){NULL, &count, 1}, edges));
    assert_int_equal(edges[0], first);
    assert_int_equal(edges[1], second);
}

TEST(crossings_are_found) {
    assert_crossing((vd_vec2[]){{0, 0}, {1, 0}, {2, 0}, {2, 2}, {1, 1}, {0, 2}}, 6, VDES_NO_INDEX, VDES_NO_INDEX);
    assert_crossing((vd_vec2[]){{0, 0}, {2, 2}, {2, 0}, {0, 2}}, 4, 0, 2);
    assert_crossing((vd_vec2[]){{0, 0}, {2, 0}, {2, 2}, {1, 0}, {0, 2}}, 5, 0, 3);
    assert_crossing((vd_vec2[]){{0, 0}, {2, 0}, {1, 0}}, 3, 0, 2);
}

TEST(area_and_containment) {
    const vd_vec2 notched[] = {{0, 0}, {2, 0}, {2, 2}, {1, 1}, {0, 2}};
    assert_near(vd_polygon_area(notched, 5), 3, 0);
    assert_true(vd_polygon_contains(notched, 5, (vd_vec2){0.5, 1}));
    assert_false(vd_polygon_contains(notched, 5, (vd_vec2){1, 1.5}));
    assert_false(vd_polygon_contains(notched, 5, (vd_vec2){-1, 1}));
}

static vdes_status triangulate_square(vdes_context *context, const vdes_progress *progress, void *user,
                                      vdes_error *error) {
    (void)progress, (void)user;
    const vd_vec3 points[] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}};
    vd_index_array triangles = {0};
    bool done =
        vd_polygon_triangulate_3d(context, points, &(vd_loops){NULL, (uint32_t[]){4}, 1}, vd_axis(2), &triangles);
    vd_array_free(context, &triangles);
    return done ? VDES_OK : vd_fail_memory(error);
}

TEST(each_allocation_may_fail) {
    const char *problem = faults_fail_each_allocation(triangulate_square, NULL);
    require(!problem, "%s", problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plate_with_a_hundred_holes),
        cmocka_unit_test(loops_that_touch_with_collinear_corners_and_slits),
        cmocka_unit_test(a_hole_may_touch_the_middle_of_an_edge),
        cmocka_unit_test(any_loops_at_all_keep_their_boundary),
        cmocka_unit_test(a_turned_face_has_no_slivers_at_its_nearly_collinear_corners),
        cmocka_unit_test(crossings_are_found),
        cmocka_unit_test(area_and_containment),
        cmocka_unit_test(each_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
