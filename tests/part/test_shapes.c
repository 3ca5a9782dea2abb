/* The solid of each class of feature, against volumes from formulas. Those of revolves are by Pappus' theorem. */
#include "building.h"

#define SOLID(lines, ...) assert_solid(lines, (expected_solid){__VA_ARGS__})
#define Y_AXIS "axis=((0, 0, 0), (0, 1, 0))"
#define SQUARE "points=((-1, -1), (1, -1), (1, 1), (-1, 1))"

TEST(primitives) {
    SOLID("box b size=(2, 3, 4) @", .volume = 24, .faces = 6);
    SOLID("cylinder c diameter=4 height=3 @", .volume = 12 * VD_PI * FACETED, .faces = 3);
    SOLID("cone c diameter=4 height=3 @", .volume = 4 * VD_PI * FACETED, .faces = 2);
    SOLID("cone c diameter=4 top_diameter=0 height=3", .volume = 4 * VD_PI * FACETED, .faces = 2);
    SOLID("cone c diameter=0 top_diameter=4 height=3 @", .volume = 4 * VD_PI * FACETED, .faces = 2);
    SOLID("cone c diameter=4 top_diameter=2 height=3 @", .volume = 7 * VD_PI * FACETED, .faces = 3);
    SOLID("sphere s diameter=6 @", .volume = 36 * VD_PI, .slack = 0.005, .faces = 1);
    SOLID("torus t diameter=10 tube_diameter=2 @", .volume = 10 * VD_PI * VD_PI * FACETED * FACETED, .genus = 1,
          .faces = 1);
    SOLID("box b size=(4, 4, 4) @\nbox c intersect size=(1, 2, 9) @", .volume = 8, .faces = 6);
}

TEST(revolves) {
    const double per_degree = 500 * VD_PI / 180 * FACETED;
#define ON_AXIS "section s points=((0, 0), (10, 0), (10, 10), (0, 10))\nrevolve r section=s " Y_AXIS
    SOLID(ON_AXIS " angle=135 @", .volume = 135 * per_degree, .faces = 5);
    SOLID(ON_AXIS " angle=225 @", .volume = 225 * per_degree, .faces = 5);
    SOLID(ON_AXIS " angle=180 @", .volume = 180 * per_degree, .faces = 5);
    SOLID(ON_AXIS " angle=-90 @", .volume = 90 * per_degree, .faces = 5);
    SOLID(ON_AXIS " @", .volume = 360 * per_degree, .faces = 3);
    SOLID("section s points=((0, 0), (1, 1), (1, 2))\nrevolve r section=s " Y_AXIS " @",
          .volume = 2 * VD_PI / 3 * FACETED, .faces = 3);
    SOLID("section s points=((-2, 0), (-1, 0), (-1, 1), (-2, 1))\nrevolve r section=s " Y_AXIS " @",
          .volume = 3 * VD_PI * FACETED, .genus = 1, .faces = 4);
    SOLID("section h " SQUARE
          "\nsection s points=((-2, -2), (2, -2), (2, 2), (-2, 2)) holes=h at=(5, 0, 0)\nrevolve r section=s " Y_AXIS
          " @",
          .volume = 120 * VD_PI * FACETED, .genus = 2, .shells = 2);
    SOLID("section s points=((0, 0), (2, 0), (0, 3)) rotate=(90, 0, 37) at=(1, 2, 3)\nrevolve r section=s axis=((1, 2, "
          "9), (1, 2, 0)) @",
          .volume = 4 * VD_PI * FACETED, .faces = 2);
}

TEST(blends_of_two_sections) {
#define FIRST "section a points=((0, 0), (5, 0), (5, 5), (0, 5))\n"
#define JOIN " at=(0, 0, 20)\nblend j sections=(a, b) @"
    SOLID(FIRST "section b points=((0, 5), (5, 5), (5, 0), (0, 0))" JOIN, .volume = 500, .faces = 6);
    SOLID(FIRST "section b points=((5, 5), (0, 5), (0, 0), (5, 0))" JOIN, .volume = 500, .faces = 6);
    SOLID(FIRST "section b points=((5, 5), (0, 5), (0, 0), (2, 0), (5, 0))" JOIN, .volume = 500, .faces = 7);
    SOLID(FIRST "section b points=((0, 0), (5, 0), (5, 5), (0, 5)) rotate=(180, 0, 0) at=(30, 0, -20)\nblend j "
                "sections=(a, b) @",
          .volume = 500, .faces = 6);
    SOLID(FIRST "section b points=((1, 1))" JOIN, .volume = 500.0 / 3, .faces = 5);
    SOLID(FIRST "section b diameter=0 at=(0, 0, 20)\nblend j sections=(b, a) @", .volume = 500.0 / 3, .faces = 5);
    /* A twisted prism has the area 4 (1 + cos twist) / 2 half-way, and Simpson's rule is exact for it. */
    SOLID("section a " SQUARE "\nsection b " SQUARE " rotate=(0, 0, 30)" JOIN, .volume = 80 * (2 + cos(VD_PI / 6)) / 3,
          .faces = 6);
    SOLID("section a " SQUARE "\nsection b diameter=2" JOIN, .volume = 10 * (4 + VD_PI), .slack = 0.01, .faces = 6);
    SOLID("section h diameter=1\nsection a diameter=4 holes=h\nsection b diameter=2 holes=h" JOIN,
          .volume = (140.0 / 3 - 5) * VD_PI * FACETED, .genus = 1, .faces = 4);
}

TEST(a_blend_of_three_sections_is_smooth) {
    /* The radius is the parabola 10 - 5 t², for t from -1 to 1. */
    SOLID("section a diameter=10\nsection b diameter=20 at=(0, 0, 10)\nsection c diameter=10 at=(0, 0, 20)\nblend j "
          "sections=(a, b, c) @",
          .volume = 20 * VD_PI * (100 - 100.0 / 3 + 5) * FACETED, .slack = 0.005, .faces = 3);
    SOLID("section a " SQUARE "\nsection b " SQUARE " at=(3, 0, 4)\nsection c " SQUARE
          " at=(0, 0, 9)\nsection d " SQUARE " at=(3, 0, 20)\n"
          "blend j sections=(a, b, c, d) @",
          .volume = 80, .faces = 6);
}

TEST(a_blend_does_not_overshoot_its_sections) {
    /* The body and neck are straight. On the shoulder the radius is 10 - 7 (3 t² - 2 t³), for t from 0 to 1. */
    SOLID("section a diameter=20\nsection b diameter=20 at=(0, 0, 30)\nsection c diameter=6 at=(0, 0, 35)\n"
          "section d diameter=6 at=(0, 0, 50)\nblend j sections=(a, b, c, d) @",
          .volume = VD_PI * (3000 + 135 + 5 * (30 + 49 * 13.0 / 35)) * FACETED, .slack = 1e-4, .faces = 3);
}

TEST(straight_and_mitred_sweeps) {
#define SWEEP "section s " SQUARE "\nsweep w section=s "
    SOLID(SWEEP "path=((0, 0, 0), (0, 0, -7)) @", .volume = 28, .faces = 6);
    SOLID(SWEEP "path=((0, 0, 0), (3, 1, 7)) @", .volume = 28, .faces = 6);
    SOLID(SWEEP "height=7 @", .volume = 28, .faces = 6);
    SOLID(SWEEP "path=((0, 0, 0), (0, 0, 3), (0, 0, 3), (0, 0, 7)) @", .volume = 28, .faces = 6);
    SOLID(SWEEP "path=((0, 0, 0), (0, 0, 10), (10, 0, 10)) @", .volume = 80, .faces = 8);
    SOLID(SWEEP "path=((0, 0, 50), (0, 0, 60), (10, 0, 60), (10, 10, 60)) @", .volume = 120);
    SOLID(SWEEP "path=((0, 0, 0), (0, 0, 10), (2, 0, 10), (2, 0, 0)) @", .volume = 88);
    SOLID("section s diameter=2\nsweep w section=s path=((0, 0, 0), (0, 0, 10), (3, 4, 10)) @",
          .volume = 15 * VD_PI * FACETED, .faces = 4);
}

TEST(closed_sweeps) {
    SOLID(SWEEP "path=((0, 0, 0), (0, 0, 20), (20, 0, 20), (20, 0, 0), (0, 0, 0)) @", .volume = 320, .genus = 1,
          .faces = 10);
    SOLID(SWEEP "closed path=((0, 0, -5), (20, 0, -5), (20, 0, 15), (0, 0, 15)) @", .volume = 320, .genus = 1,
          .faces = 10);
    SOLID(SWEEP
          "closed path=(fillet(0, 0, -10, 5), fillet(0, 0, 10, 5), fillet(20, 0, 10, 5), fillet(20, 0, -10, 5)) @",
          .volume = 160 + 40 * VD_PI * FACETED, .genus = 1, .faces = 18);
    /* Round these edges of a cube, the section comes back turned by a right angle; round the others, by some other. */
    SOLID(SWEEP "closed path=((0, 0, 0), (0, 0, 10), (10, 0, 10), (10, 10, 10), (10, 10, 0), (10, 0, 0)) @",
          .volume = 240, .genus = 1);
    SOLID("section s diameter=2\nsweep w section=s closed path=((0, 0, 0), (0, 0, 30), (30, 0, 30), (0, 40, 0)) @",
          .volume = (100 + sqrt(3400)) * VD_PI * FACETED, .slack = 0.002, .genus = 1);
}

TEST(sweeps_along_arcs_and_helices) {
    SOLID(SWEEP "path=((0, 0, 0), arc(5, 0, 5), (10, 0, 0)) @", .volume = 20 * VD_PI * FACETED, .faces = 6);
    SOLID(SWEEP "path=((0, 0, 0), fillet(0, 0, 10, 1), (10, 0, 10)) @", .volume = 72 + 2 * VD_PI * FACETED);
    SOLID(SWEEP "path=((0, 0, 0), (0, 0, 10), arc(10, 0, 20), (0, 0, 30)) @", .volume = 40 + 40 * VD_PI,
          .slack = 0.005);
#define WIRE "section s points=((4, 0), (6, 0), (4, 1)) rotate=(90, 0, 0)\nsweep w section=s "
    const double per_turn = 2 * VD_PI * 14 / 3 * FACETED;
    SOLID(WIRE "pitch=2 turns=2.5 @", .volume = 2.5 * per_turn, .faces = 5);
    SOLID(WIRE "pitch=2 height=3 left_hand @", .volume = 1.5 * per_turn, .faces = 5);
    SOLID(SWEEP "pitch=40 turns=0.5 @", .volume = 80, .slack = 0.005, .faces = 6);
}

TEST(sections_with_arcs_fillets_and_holes) {
#define THICK "\nsweep w section=s height=2 @"
    SOLID("section s points=((0, 0), (10, 0), arc(12, 2), (10, 4), (0, 4), arc(-2, 2))" THICK,
          .volume = 80 + 8 * VD_PI * FACETED, .faces = 6);
    SOLID("section s points=((0, 0), (10, 0), arc(8, 2), (10, 4), (0, 4), (0, 0))" THICK,
          .volume = 80 - 4 * VD_PI * FACETED, .faces = 6);
    SOLID("section s points=(fillet(0, 0, 2), fillet(10, 0, 2), fillet(10, 4, 2), fillet(0, 4, 2))" THICK,
          .volume = 48 + 8 * VD_PI * FACETED, .faces = 8);
    SOLID("section s diameter=10 sides=6" THICK, .volume = 100 * sqrt(3), .faces = 8);
    SOLID("section a diameter=2 at=(2, 0, 0)\nsection b " SQUARE
          " rotate=(180, 0, 10) at=(-2, 0, 0)\nsection s diameter=10 holes=(a, b)" THICK,
          .volume = 48 * VD_PI * FACETED - 8, .genus = 2, .faces = 8);
}

TEST(free_surfaces) {
    SOLID("surface a points=((0, 0, 0), (6, 0, 0), (0, 6, 0))\nsurface b points=((0, 0, 0), (6, 0, 0), (0, 0, 6))\n"
          "surface c points=((0, 0, 0), (0, 6, 0), (0, 0, 6))\nsurface d points=((6, 0, 0), (0, 6, 0), (0, 0, 6))\n"
          "free f surfaces=(a, b, c, d) @",
          .volume = 36, .faces = 4);
    /* A parabolic vault fills two thirds of its box. */
    SOLID("surface roof points=(((0, 0, 0), (3, 0, 4), (6, 0, 0)), ((0, 10, 0), (3, 10, 4), (6, 10, 0)))\n"
          "surface floor points=((0, 0, 0), (6, 0, 0), (6, 10, 0), (0, 10, 0))\nsurface near points=((0, 0, 0), (3, 0, "
          "4), (6, 0, 0))\n"
          "surface far points=((0, 0, 0), (3, 0, 4), (6, 0, 0)) at=(0, 10, 0)\nfree f surfaces=(floor, near, roof, "
          "far) @",
          .volume = 160, .slack = 0.003, .faces = 4);
}

TEST(faceting_follows_the_feature_and_then_the_part) {
    test_part built = load_part(
        "vdes 1\npart p chord=0.001 {\ncylinder a diameter=20 height=1\n"
        "cylinder b diameter=2 height=1 at=(20, 0, 0) facets=6\nsphere c diameter=2 at=(0, 20, 0) chord=0.05\n}",
        NULL);
    assert_in_range(find_face(&built, "a.side").chord_error * 1e6, 950, 1000);
    assert_int_equal(find_face(&built, "b.side").triangle_count, 12);
    assert_in_range(find_face(&built, "c.side").chord_error * 1e3, 25, 50);
    free_part(&built);
}

TEST(coinciding_cylinders_are_faceted_alike) {
    const char *lines = "box b size=(20, 20, 5) at=(-10, -10, 0)\ncylinder hole cut diameter=10 height=5 facets=48\n"
                        "cylinder plug diameter=10 height=5 rotate=(180, 0, 17) at=(0, 0, 5)";
    SOLID(lines, .volume = 2000);
}

TEST(arcs_and_partial_turns_leave_no_skin_on_the_cylinders_that_they_cut) {
    SOLID("cylinder c diameter=10 height=4 @\nsection s points=((0, 0), (4, 3), arc(0, 5), (-3, 4))\nsweep w cut "
          "section=s height=4 @",
          .volume = 75 * VD_PI, .slack = 0.002, .faces = 5);
    SOLID("cylinder c diameter=10 height=4 @\nsection s points=((0, 0), (5, 0), (5, 4), (0, 4)) rotate=(90, 0, 0)\n"
          "revolve r cut section=s axis=((0, 0, 0), (0, 0, 1)) angle=100 @",
          .volume = 100 * VD_PI * 260 / 360, .slack = 0.002, .faces = 5);
}

TEST(a_partial_revolve_is_flush_with_a_round_feature_at_any_angle) {
    const double ring = 3 * VD_PI * FACETED;
#define RING "section s points=((1, 0), (2, 0), (2, 1), (1, 1))\nrevolve a section=s " Y_AXIS
#define SECTOR "section=s " Y_AXIS
    SOLID(RING "\nrevolve b cut " SECTOR " angle=50 rotate=(0, 20, 0)", .volume = ring * 31 / 36, .slack = 1e-4,
          .faces = 6);
    SOLID(RING "\nrevolve b cut " SECTOR " angle=-2 rotate=(0, 3, 0) facets=20", .volume = ring * 179 / 180,
          .slack = 1e-4, .faces = 6);
    SOLID(RING " angle=200 @\nrevolve b cut " SECTOR " angle=50 @", .volume = ring * 15 / 36, .slack = 1e-3,
          .faces = 6);
    SOLID(RING "\nrevolve b cut " SECTOR " angle=123 rotate=(0, 77, 0)\nrevolve c " SECTOR
               " angle=-123 rotate=(0, 200, 0)",
          .volume = ring, .genus = 1, .faces = 8);
}

TEST(a_sphere_is_faceted_like_one_that_it_coincides_with) {
    SOLID("box a size=(1, 1, 1) at=(30, 0, 0)\nsphere b diameter=20\nsphere c cut diameter=20 rotate=(10, 20, 30) "
          "facets=40",
          .volume = 1, .faces = 6);
    SOLID("cylinder a diameter=2 height=5 rotate=(20, 50, 10)\nsphere b diameter=2", .volume = 17 * VD_PI / 3,
          .slack = 0.003, .faces = 3);
}

TEST(bad_shapes_are_refused_with_their_cause) {
    static const char *const cases[][2] = {
        {"section rim points=((0, 0), (1, 0))\nsweep w section=rim height=1", "section `rim` is open"},
        {"section tie points=((0, 0), (2, 2), (2, 0), (0, 2))\nrevolve w section=tie " Y_AXIS,
         "section `tie` crosses itself: edge `e1` meets edge `e3`"},
        {"section unused points=((0, 0), (2, 2), (2, 0), (0, 2))", "section `unused` crosses itself"},
        {"section h diameter=1 at=(9, 0, 0)\nsection s diameter=4 holes=h", "outside the outline"},
        {"section h diameter=1 at=(0, 0, 1)\nsection s diameter=4 holes=h", "leaves the XY plane"},
        {"section s points=((0, 0), fillet(1, 0, 3), (1, 1))", "fillet is too large"},
        {"section s points=((0, 0), arc(1, 0), (2, 0))", "in line with the ends"},
        {"section s " SQUARE " edges=(a, b, c, d, e)", "5 names for 4 edges"},
        {"section s", "needs `points` or `diameter`"},
        {"section s " SQUARE "\nrevolve r section=s " Y_AXIS, "section `s` lies on both sides of the axis"},
        {"section s " SQUARE "\nrevolve r section=s axis=((5, 0, 0), (5, 0, 1))", "axis is at right angles"},
        {"section s " SQUARE "\nrevolve r section=s axis=((5, 0, 0), (5, 0, 0))", "no direction"},
        {ON_AXIS " angle=400", "more than once"},
        {ON_AXIS " angle=0", "angle is zero"},
        {SWEEP "path=((0, 0, 0), (5, 0, 0))", "starts in the plane of section `s`"},
        {SWEEP "path=((0, 0, 0), (0, 0, 0))", "no length"},
        {SWEEP "path=((0, 0, 0), (0, 0, 5), (0, 0, 2))", "turns back on itself at (0, 0, 5)"},
        {SWEEP "path=((0, 0, 0), (0, 0, 5), (1, 0, 5), (1, 0, 0))", "too short"},
        {SWEEP "path=((0, 0, 0), fillet(0, 0, 5, 0.5), (5, 0, 5))", "too tight"},
        {SWEEP "path=((0, 0, 0), (0, 0, 20), (10, 0, 20), (10, 0, 10), (-10, 0, 10))",
         "leg 1 of the path runs through leg 4"},
        {SWEEP "height=2 turns=3", "`turns` goes with `pitch`"},
        {WIRE "pitch=0.8 turns=3", "taller than the pitch of 0.8"},
        {WIRE "pitch=2 turns=1e6", "fewer facets"},
        {"section s diameter=0\nsweep w section=s height=1", "is a point"},
        {FIRST "section b diameter=1\nblend j sections=(a, b)", "level with each other"},
        {FIRST "section b diameter=1 at=(0, 0, 2)\nsection c diameter=1 at=(0, 0, 1)\nblend j sections=(a, b, c)",
         "turns back at section `b`"},
        {FIRST "section b diameter=20 rotate=(45, 0, 0) at=(0, 0, 1)\nblend j sections=(a, b)",
         "cut through each other"},
        {"section h diameter=1\nsection a diameter=4 holes=h\nsection b diameter=2 at=(0, 0, 1)\nblend j sections=(a, "
         "b)",
         "number of holes"},
        {"surface a points=((0, 0, 0), (6, 0, 0), (0, 6, 0))\nsurface b points=((0, 0, 0), (6, 0, 0), (0, 0, 6))\nfree "
         "f surfaces=(a, b)",
         "leave a gap: nothing joins `a`"},
        {"box b size=(1, -2, 3)", "`size.y` is -2"},
        {"cylinder c diameter=1", "needs `height` or `to`"},
        {"torus t diameter=2 tube_diameter=3", "crosses itself"},
        {"sphere s diameter=2 chord=0", "more than zero"},
        {"box b size=(1, 1, 1)\npattern row of=b count=1000 step=(1e-4, 1e-4, 1e-4)", "in millions of places"},
        {"sphere s diameter=1\npattern row of=s count=3000 step=(2, 0, 0)", "over 5000000 vertices"},
        {"stock s size=(1, 1, 1) diameter=2", "not both"},
    };
    for (size_t i = 0; i < VD_COUNT(cases); i++) assert_part_fails(cases[i][0], cases[i][1]);
}

TEST(a_feature_keeps_the_facets_and_the_turn_that_it_asks_for) {
    const double by_16 = 800 * sin(VD_PI / 8);
    const double by_64 = 100 * VD_PI * FACETED;
    const struct {
        const char *lines;
        double volume;
    } cases[] = {
        {"cylinder a diameter=20 height=1 facets=16\ncylinder b diameter=20 height=2 at=(0, 0, 1)", by_16 + 2 * by_64},
        {"cylinder a diameter=20 height=1\ncylinder b diameter=20 height=2 at=(0, 0, 1) facets=16", by_64 + 2 * by_16},
        {"section s diameter=20 facets=16\nsweep w section=s height=1", by_16},
        {"section s diameter=20 facets=16\nsweep w section=s height=1 facets=64", by_64}};
    for (size_t i = 0; i < VD_COUNT(cases); i++) {
        test_part made = build_part(cases[i].lines);
        assert_near(vd_part_mesh(made.part)->info.volume, cases[i].volume, 1e-9);
        free_part(&made);
    }
    test_part built = build_part(
        "cylinder a diameter=2 height=1\ncylinder b diameter=20 height=1 at=(0, 0, 1) facets=12 rotate=(0, 0, 15)");
    assert_near(vd_mesh_box(vd_part_mesh(built.part)).high.x, 10 * cos(VD_PI / 12), 1e-12);
    free_part(&built);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(primitives),
        cmocka_unit_test(revolves),
        cmocka_unit_test(blends_of_two_sections),
        cmocka_unit_test(a_blend_of_three_sections_is_smooth),
        cmocka_unit_test(a_blend_does_not_overshoot_its_sections),
        cmocka_unit_test(straight_and_mitred_sweeps),
        cmocka_unit_test(closed_sweeps),
        cmocka_unit_test(sweeps_along_arcs_and_helices),
        cmocka_unit_test(sections_with_arcs_fillets_and_holes),
        cmocka_unit_test(free_surfaces),
        cmocka_unit_test(faceting_follows_the_feature_and_then_the_part),
        cmocka_unit_test(coinciding_cylinders_are_faceted_alike),
        cmocka_unit_test(arcs_and_partial_turns_leave_no_skin_on_the_cylinders_that_they_cut),
        cmocka_unit_test(a_partial_revolve_is_flush_with_a_round_feature_at_any_angle),
        cmocka_unit_test(a_sphere_is_faceted_like_one_that_it_coincides_with),
        cmocka_unit_test(bad_shapes_are_refused_with_their_cause),
        cmocka_unit_test(a_feature_keeps_the_facets_and_the_turn_that_it_asks_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
