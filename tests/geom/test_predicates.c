/* The signs of determinants, against integers wide enough to be exact, on points that are all but degenerate. */
#include "base/hash.h"
#include "geom/predicates.h"
#include "support/testing.h"

__extension__ typedef __int128 wide;

static double random_whole(vd_random *random, double reach) {
    return round(vd_random_between(random, -reach, reach));
}

static vd_vec3 random_lattice_point(vd_random *random, double reach) {
    double x = random_whole(random, reach);
    double y = random_whole(random, reach);
    return vd_vec(x, y, random_whole(random, reach));
}

static wide exact_cross(double ux, double uy, double vx, double vy) {
    return (wide)ux * (wide)vy - (wide)uy * (wide)vx;
}

static int sign_of(wide value) {
    return (value > 0) - (value < 0);
}

TEST(orient2d_is_exact) {
    vd_random random = {1};
    int seen[3] = {0};
    for (int i = 0; i < 100000; i++) {
        /* A short step taken very many times makes a line that a nudge of one barely leaves. */
        vd_vec3 a = random_lattice_point(&random, 0x1p50);
        vd_vec3 long_way = vd_scale(random_lattice_point(&random, 3), random_whole(&random, 0x1p48));
        vd_vec3 b = vd_add(vd_add(a, long_way), random_lattice_point(&random, 1));
        vd_vec3 c = vd_add(vd_add_scaled(a, long_way, 2), random_lattice_point(&random, 1));
        int wanted = sign_of(exact_cross(b.x - a.x, b.y - a.y, c.x - a.x, c.y - a.y));
        seen[wanted + 1]++;
        assert_int_equal(vd_orient2d((vd_vec2){a.x, a.y}, (vd_vec2){b.x, b.y}, (vd_vec2){c.x, c.y}), wanted);
    }
    assert_true(seen[0] > 1000 && seen[1] > 1000 && seen[2] > 1000);
}

TEST(orient2d_is_exact_where_differences_round) {
    for (int i = 0; i < 64; i++)
        for (int j = 0; j < 64; j++) {
            vd_vec2 point = {0.5 + i * 0x1p-53, 0.5 + j * 0x1p-53};
            assert_int_equal(vd_orient2d(point, (vd_vec2){12, 12}, (vd_vec2){24, 24}), (j > i) - (j < i));
        }
}

TEST(orient3d_is_exact) {
    vd_random random = {2};
    int seen[3] = {0};
    int doubles_wrong = 0;
    for (int i = 0; i < 100000; i++) {
        vd_vec3 a = random_lattice_point(&random, 0x1p45);
        vd_vec3 u = random_lattice_point(&random, 0x1p38);
        vd_vec3 v = vd_add(u, random_lattice_point(&random, i % 2 ? 2 : 0x1p38));
        vd_vec3 w = vd_add(vd_add(u, v), random_lattice_point(&random, 0.8));
        int wanted = sign_of(exact_cross(u.y, u.z, v.y, v.z) * (wide)w.x + exact_cross(u.z, u.x, v.z, v.x) * (wide)w.y +
                             exact_cross(u.x, u.y, v.x, v.y) * (wide)w.z);
        seen[wanted + 1]++;
        double rounded = vd_dot(vd_cross(u, v), w);
        doubles_wrong += (rounded > 0) - (rounded < 0) != wanted;
        double scale = ldexp(1, i % 200 - 100);
        assert_int_equal(vd_orient3d(vd_scale(a, scale), vd_scale(vd_add(a, u), scale), vd_scale(vd_add(a, v), scale),
                                     vd_scale(vd_add(a, w), scale)),
                         wanted);
    }
    assert_true(seen[0] > 1000 && seen[1] > 1000 && seen[2] > 1000 && doubles_wrong > 1000);
}

TEST(orient3d_is_exact_where_differences_round) {
    for (int i = 0; i < 64; i++)
        for (int j = 0; j < 64; j++) {
            vd_vec3 point = {0.5 + i * 0x1p-53, 0.5 + j * 0x1p-53, 0.1};
            assert_int_equal(vd_orient3d(point, vd_vec(12, 12, 0.3), vd_vec(24, 24, 0.3), vd_vec(12, 12, 7.7)),
                             (j > i) - (j < i));
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(orient2d_is_exact),
        cmocka_unit_test(orient2d_is_exact_where_differences_round),
        cmocka_unit_test(orient3d_is_exact),
        cmocka_unit_test(orient3d_is_exact_where_differences_round),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
