/* Fits between modelled surfaces. Each case is tried with its true gap negative, zero and positive, far below the
 * error of the facets, at random facet counts, phases and frames. */
#include "base/error.h"
#include "checks.h"

enum {
    BUSH_BORE = 3,
    CYLINDER_SIDE = 1
};

/* Two shapes whose true gap is the one that was asked for. */
typedef struct fit_case {
    test_shape a, b;
    vd_pose pose; /* Of `b` in the frame of `a`. */
} fit_case;

typedef fit_case (*case_maker)(vd_random *random, double gap);

static uint32_t facets(vd_random *random) {
    const uint32_t counts[] = {12, 17, 32, 48, 64, 64};
    return counts[vd_random_below(random, VD_COUNT(counts))];
}

/* Often zero, since facets that line up are the usual case and a degenerate one. */
static double phase(vd_random *random) {
    return vd_random_below(random, 3) ? vd_random_between(random, 0, 2 * VD_PI) : 0;
}

static vd_pose tilted(vd_vec3 axis, double angle, vd_pose first) {
    return vd_pose_compose((vd_pose){{0, 0, 0}, vd_quat_from_axis_angle(axis, angle)}, first);
}

static vd_pose then_shifted(vd_pose first, double x, double y, double z) {
    return vd_pose_compose(vd_pose_shift(vd_vec(x, y, z)), first);
}

/* `depth_slack` is the share by which a depth may fall short, as where an edge crosses an edge. */
static void assert_fits(case_maker make, uint32_t face_a, uint32_t face_b, double depth_slack) {
    const double gaps[] = {-0.005, -1e-4, 0, 0, 1e-4, 0.01};
    const char *more = getenv("VDES_TEST_TRIALS");
    size_t trials = more ? strtoul(more, NULL, 10) : 4 * VD_COUNT(gaps);
    for (size_t i = 0; i < trials; i++) {
        vd_random random = {i};
        double gap = gaps[i % VD_COUNT(gaps)];
        double clearance = i / VD_COUNT(gaps) % 2 ? 0 : 0.02;
        fit_case c = make(&random, gap);
        vd_pose frame = i < VD_COUNT(gaps) ? vd_pose_identity() : random_pose(&random, 100);
        outcome found =
            check_two(shape_modelled_mesh(c.a), shape_modelled_mesh(c.b), frame, c.pose, DEFAULT_TOLERANCE, clearance);
        int32_t kind = gap < 0 ? VDES_CLASH : gap == 0 ? VDES_CONTACT : clearance > 0 ? VDES_NEAR : VDES_CLEAR;
        double measured = found.pair.gap - found.pair.depth;
        require(found.pair.kind == kind &&
                    (kind == VDES_CLEAR || fabs(measured - gap) <= 1e-6 + depth_slack * vd_max(-gap, 0)),
                "trial %zu with a gap of %g gave kind %d at %g", i, gap, found.pair.kind, measured);
        if (kind == VDES_CLEAR) continue;
        assert_near(found.info.tolerance, 0, 1e-5);
        if (face_a != VDES_NO_INDEX) assert_int_equal(found.rows[0].face_a, face_a);
        if (face_b != VDES_NO_INDEX) assert_int_equal(found.rows[0].face_b, face_b);
    }
}

static fit_case coaxial(vd_random *random, double gap) {
    fit_case c = {.a = shape_bush(20, 10, 20, facets(random), 1)};
    const double spans[][2] = {{-10, 40}, {0, 20}, {5, 10}, {0, 30}, {19, 10}}; /* Through, flush, within, and so on. */
    const double *span = spans[vd_random_below(random, VD_COUNT(spans))];
    c.b = shape_cylinder(10 - 2 * gap, span[1], facets(random), 1);
    c.pose = spun(phase(random), 0, 0, span[0]);
    return c;
}

static fit_case eccentric(vd_random *random, double gap) {
    fit_case c = {.a = shape_bush(20, 10, 20, facets(random), 1)};
    double play = vd_random_below(random, 2) ? 0.02 : 2;
    c.b = shape_cylinder(10 - 2 * play, 20, facets(random), 1);
    double towards = phase(random);
    c.pose = spun(phase(random), (play - gap) * cos(towards), (play - gap) * sin(towards), 0);
    return c;
}

/* The shaft leans until it binds on both rims of the bore. */
static fit_case leaning(vd_random *random, double gap) {
    double lean = 0.004;
    double radius = 5 * cos(lean) - 10 * sin(lean) - gap;
    fit_case c = {.a = shape_shifted(shape_bush(20, 10, 20, facets(random), 1), 0, 0, -10)};
    c.b = shape_cylinder(2 * radius, 60, facets(random), 1);
    double towards = phase(random);
    c.pose = tilted(vd_vec(cos(towards), sin(towards), 0), lean, spun(phase(random), 0, 0, -30));
    return c;
}

static fit_case side_by_side(vd_random *random, double gap) {
    fit_case c = {.a = shape_cylinder(16, 20, facets(random), 1)};
    c.b = shape_cylinder(6, 20, facets(random), 1);
    double towards = phase(random);
    c.pose =
        spun(phase(random), (11 + gap) * cos(towards), (11 + gap) * sin(towards), 7.0 * vd_random_below(random, 2));
    return c;
}

static fit_case crossed(vd_random *random, double gap) {
    fit_case c = {.a = shape_cylinder(16, 20, facets(random), 1)};
    c.b = shape_cylinder(6, 20, facets(random), 1);
    vd_pose across = tilted(vd_axis(0), vd_random_between(random, 0.3, VD_PI / 2), spun(phase(random), 0, 0, -8));
    c.pose = tilted(vd_axis(2), phase(random), then_shifted(across, 11 + gap, 0, 9));
    return c;
}

static test_shape floor_plate(void) {
    return shape_box(vd_vec(-30, -30, -5), vd_vec(30, 30, 0));
}

static fit_case lying_on_a_plane(vd_random *random, double gap) {
    fit_case c = {.a = floor_plate(), .b = shape_cylinder(12, 20, facets(random), 1)};
    c.pose = then_shifted(tilted(vd_axis(0), VD_PI / 2, spun(phase(random), 0, 0, 0)), 0, 0, 6 + gap);
    return c;
}

static fit_case standing_on_its_rim(vd_random *random, double gap) {
    fit_case c = {.a = floor_plate(), .b = shape_cylinder(12, 20, facets(random), 1)};
    double lean = vd_random_between(random, 0.05, 1.4);
    c.pose = then_shifted(tilted(vd_axis(0), lean, spun(phase(random), 0, 0, 0)), 0, 0, 6 * sin(lean) + gap);
    return c;
}

static fit_case square_peg(vd_random *random, double gap) {
    double half = (5 - gap) / sqrt(2);
    fit_case c = {.a = shape_bush(20, 10, 20, facets(random), 1),
                  .b = shape_box(vd_vec(-half, -half, 0), vd_vec(half, half, 20))};
    c.pose = spun(phase(random), 0, 0, 5.0 * vd_random_below(random, 2));
    return c;
}

/* A perfect fit on the cylinder must not hide what the planes do. */
static fit_case shoulder(vd_random *random, double gap) {
    const vd_vec2 bolt[] = {{0, 0}, {4.98, 0}, {4.98, 20}, {8, 20}, {8, 25}, {0, 25}};
    fit_case c = {.a = shape_bush(20, 10, 20, facets(random), 1), .b = shape_lathe(bolt, 6, facets(random), 1)};
    c.pose = spun(phase(random), 0, 0, gap);
    return c;
}

/* A prism whose outline is an arc about the origin, and then further points. */
static test_shape with_arc(double radius, double from, double to, uint32_t steps, const vd_vec2 *rest,
                           uint32_t rest_count) {
    vd_vec2 outline[80];
    for (uint32_t i = 0; i <= steps; i++) {
        double angle = from + (to - from) * i / steps;
        outline[i] = (vd_vec2){radius * cos(angle), radius * sin(angle)};
    }
    for (uint32_t i = 0; i < rest_count; i++) outline[steps + 1 + i] = rest[i];
    test_shape shape = shape_prism(outline, steps + 1 + rest_count, 0, 20);
    shape.faces[2] = (vdes_face){.struct_size = sizeof(vdes_face),
                                 .surface = VDES_SURFACE_CYLINDER,
                                 .flags = VDES_FACE_MODELLED | (to < from ? VDES_FACE_CONCAVE : 0),
                                 .axis = {0, 0, 1},
                                 .radius = radius};
    for (uint32_t t = 0; t < shape.triangle_count; t++)
        if (shape.triangle_faces[t] > 2 && shape.triangle_faces[t] < 2 + steps) shape.triangle_faces[t] = 2;
    return shape;
}

/* The shaft is far into where the cradle's whole cylinder would be, but only on the open side. */
static fit_case in_a_cradle(vd_random *random, double gap) {
    const vd_vec2 rest[] = {{-9, -2.5}, {-9, -9}, {9, -9}, {9, -2.5}};
    fit_case c = {.a = with_arc(5, -VD_PI / 6, -5 * VD_PI / 6, facets(random) / 3, rest, 4)};
    double radius = vd_random_below(random, 2) ? 4.99 : 3;
    c.b = shape_cylinder(2 * radius, 20, facets(random), 1);
    c.pose = spun(phase(random), 0, radius - 5 + gap, 0);
    return c;
}

/* The shaft's whole cylinder would reach 0.003 into the floor, but a flat is cut there. */
static fit_case on_its_flat(vd_random *random, double gap) {
    double half_angle = acos(4.997 / 5);
    fit_case c = {.a = floor_plate(),
                  .b = with_arc(5, half_angle - VD_PI / 2, 3 * VD_PI / 2 - half_angle, facets(random), NULL, 0)};
    c.pose = then_shifted(tilted(vd_axis(0), VD_PI / 2, vd_pose_identity()), 0, 0, 4.997 + gap);
    return c;
}

static fit_case ball_on_a_plane(vd_random *random, double gap) {
    fit_case c = {.a = floor_plate(), .b = shape_sphere(10, facets(random), 12)};
    c.pose = (vd_pose){{1, 2, 5 + gap}, random_rotation(random)};
    return c;
}

static fit_case countersunk(vd_random *random, double gap) {
    const vd_vec2 seat[] = {{3, 0}, {10, 0}, {10, 10}, {6, 10}, {3, 7}};
    const vd_vec2 screw[] = {{0, 0}, {2.5, 0}, {2.5, 6.5}, {5.5, 9.5}, {0, 9.5}};
    fit_case c = {.a = shape_lathe(seat, 5, facets(random), 1)};
    c.b = shape_lathe(screw, 5, facets(random), 1);
    c.pose = spun(phase(random), 0, 0, gap * sqrt(2));
    return c;
}

TEST(a_shaft_in_a_bore) {
    assert_fits(coaxial, BUSH_BORE, CYLINDER_SIDE, 0);
}
TEST(a_shaft_off_centre) {
    assert_fits(eccentric, BUSH_BORE, CYLINDER_SIDE, 0.01);
}
TEST(a_shaft_that_leans) {
    assert_fits(leaning, BUSH_BORE, CYLINDER_SIDE, 0.01);
}
TEST(parallel_cylinders) {
    assert_fits(side_by_side, CYLINDER_SIDE, CYLINDER_SIDE, 0.01);
}
TEST(crossed_cylinders) {
    assert_fits(crossed, CYLINDER_SIDE, CYLINDER_SIDE, 0);
}
TEST(a_roller_on_a_plane) {
    assert_fits(lying_on_a_plane, 1, CYLINDER_SIDE, 0);
}
TEST(a_rim_on_a_plane) {
    assert_fits(standing_on_its_rim, 1, VDES_NO_INDEX, 0);
}
TEST(a_square_peg_in_a_round_hole) {
    assert_fits(square_peg, BUSH_BORE, VDES_NO_INDEX, 0);
}
TEST(a_head_on_its_seat) {
    assert_fits(shoulder, 2, 2, 0);
}
TEST(a_shaft_in_a_partial_bore) {
    assert_fits(in_a_cradle, 2, CYLINDER_SIDE, 0.01);
}
TEST(a_shaft_on_its_flat) {
    assert_fits(on_its_flat, 1, VDES_NO_INDEX, 0);
}
TEST(a_ball_on_a_plane) {
    assert_fits(ball_on_a_plane, 1, 0, 0);
}
TEST(a_countersunk_head) {
    assert_fits(countersunk, 3, 2, 0);
}

static outcome check_shaft(double diameter, bool modelled, double tolerance, double clearance) {
    test_shape shaft = shape_cylinder(diameter, 40, 48, 1);
    if (!modelled) shaft.faces[CYLINDER_SIDE].surface = VDES_SURFACE_OTHER;
    return check_two(shape_modelled_mesh(shape_bush(20, 10, 20, 32, 1)), shape_modelled_mesh(shaft), vd_pose_identity(),
                     spun(0.1, 0, 0, -10), tolerance, clearance);
}

TEST(a_given_tolerance_applies_to_the_true_surfaces) {
    assert_int_equal(check_shaft(10.01, true, 0.006, 0).pair.kind, VDES_CONTACT);
    assert_int_equal(check_shaft(10.01, true, 0.004, 0).pair.kind, VDES_CLASH);
    assert_int_equal(check_shaft(10, true, 0, 0).pair.kind, VDES_CONTACT);
    assert_int_equal(check_shaft(9.98, true, 0.011, 0).pair.kind, VDES_CONTACT);
    assert_int_equal(check_shaft(9.98, true, 0.009, 0).pair.kind, VDES_CLEAR);
}

TEST(larger_gaps_and_depths_are_true_too) {
    assert_near(check_shaft(10.1, true, DEFAULT_TOLERANCE, 0).pair.depth, 0.05, 1e-6);
    assert_near(check_shaft(10.8, true, DEFAULT_TOLERANCE, 0).pair.depth, 0.4, 1e-6);
    assert_near(check_shaft(14, true, DEFAULT_TOLERANCE, 0).pair.depth, 2, 0.2);
    assert_near(check_shaft(9, true, DEFAULT_TOLERANCE, 0.51).pair.gap, 0.5, 1e-6);
    assert_int_equal(check_shaft(9, true, DEFAULT_TOLERANCE, 0.5).pair.kind, VDES_CLEAR);
}

TEST(a_free_form_face_falls_back_to_its_chord_error) {
    outcome close = check_shaft(10.01, false, DEFAULT_TOLERANCE, 0);
    assert_int_equal(close.pair.kind, VDES_CONTACT);
    assert_near(close.pair.tolerance, 5 * (2 - cos(VD_PI / 32) - cos(VD_PI / 48)), 0.002);
    assert_int_equal(check_shaft(10.2, false, DEFAULT_TOLERANCE, 0).pair.kind, VDES_CLASH);
    assert_int_equal(check_shaft(9.8, false, DEFAULT_TOLERANCE, 0).pair.kind, VDES_CLEAR);
    assert_int_equal(check_shaft(10.01, false, 0.001, 0).pair.kind, VDES_CLASH);
}

TEST(a_duplicate_of_a_thin_tube_clashes) {
    outcome found = check_two(shape_modelled_mesh(shape_bush(20, 19.5, 20, 64, 1)),
                              shape_modelled_mesh(shape_bush(20, 19.5, 20, 64, 1)), vd_pose_identity(),
                              vd_pose_identity(), DEFAULT_TOLERANCE, 0);
    assert_int_equal(found.pair.kind, VDES_CLASH);
    assert_near(found.pair.depth, 0.125, 0.025);
}

TEST(the_facets_of_a_turned_duplicate_add_no_clash_rows) {
    outcome found =
        check_two(shape_modelled_mesh(shape_cylinder(20, 4, 16, 1)), shape_modelled_mesh(shape_cylinder(20, 4, 16, 1)),
                  vd_pose_identity(), spun(VD_PI / 16, 0, 0, 0), 0.001, 0);
    assert_near(found.pair.depth, 2, 0.2);
    assert_int_equal(found.rows[1].kind, VDES_CONTACT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_shaft_in_a_bore),
        cmocka_unit_test(a_shaft_off_centre),
        cmocka_unit_test(a_shaft_that_leans),
        cmocka_unit_test(parallel_cylinders),
        cmocka_unit_test(crossed_cylinders),
        cmocka_unit_test(a_roller_on_a_plane),
        cmocka_unit_test(a_rim_on_a_plane),
        cmocka_unit_test(a_square_peg_in_a_round_hole),
        cmocka_unit_test(a_head_on_its_seat),
        cmocka_unit_test(a_shaft_in_a_partial_bore),
        cmocka_unit_test(a_shaft_on_its_flat),
        cmocka_unit_test(a_ball_on_a_plane),
        cmocka_unit_test(a_countersunk_head),
        cmocka_unit_test(a_given_tolerance_applies_to_the_true_surfaces),
        cmocka_unit_test(larger_gaps_and_depths_are_true_too),
        cmocka_unit_test(a_free_form_face_falls_back_to_its_chord_error),
        cmocka_unit_test(a_duplicate_of_a_thin_tube_clashes),
        cmocka_unit_test(the_facets_of_a_turned_duplicate_add_no_clash_rows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
