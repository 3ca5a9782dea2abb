/* Placing, patterns, lasting names, rebuilds, failed features, mesh files, and what moves a face. */
#include "building.h"
#include "part/history.h"
#include "record/file.h"
#include "support/faults.h"

#define SOLID(lines, ...) assert_solid(lines, (expected_solid){__VA_ARGS__})
#define PLATE "box plate size=(80, 40, 10)\n"

static void assert_plane(const test_part *built, const char *name, vd_vec3 normal, double offset) {
    vdes_face face = find_face(built, name);
    assert_int_equal(face.surface, VDES_SURFACE_PLANE);
    assert_vec_near(vd_vec_load(face.axis), normal, 1e-12);
    assert_near(vd_dot(vd_vec_load(face.origin), normal), offset, 1e-9);
}

static void assert_cylinder(const test_part *built, const char *name, vd_vec3 point, vd_vec3 axis, double radius) {
    vdes_face face = find_face(built, name);
    assert_int_equal(face.surface, VDES_SURFACE_CYLINDER);
    assert_near(fabs(vd_dot(vd_vec_load(face.axis), axis)), 1, 1e-12);
    assert_near(vd_length(vd_reject(vd_sub(vd_vec_load(face.origin), point), axis)), 0, 1e-9);
    assert_near(face.radius, radius, 1e-12);
}

static void assert_not_found(const test_part *built, const char *name, const char *words) {
    uint32_t face;
    assert_fails(vd_part_find_face(built->part, 0, name, &face, &error), VDES_ERROR_NOT_FOUND, words);
}

static void edit(test_part *built, const char *name, const char *value) {
    vd_part_release(edit_part(built, name, value));
}

TEST(faces_have_their_documented_names_and_true_surfaces) {
    test_part built =
        build_part("box b size=(2, 3, 4)\ncone c diameter=4 top_diameter=2 height=1 at=(10, 0, 0)\n"
                   "torus t diameter=8 tube_diameter=2 at=(0, 20, 0)\nsphere s cut diameter=1 at=(1, 1, 4)\n"
                   "section h diameter=1 at=(2, 2, 0)\n"
                   "section l points=((0, 0), fillet(9, 0, 1), (0, 9)) edges=(foot, slope) holes=h\n"
                   "sweep w section=l height=2 rotate=(90, 0, 90) at=(30, 0, 0)");
    static const char *const sides[] = {"b.left", "b.right", "b.front", "b.back", "b.bottom", "B.Top"};
    for (int i = 0; i < 6; i++) {
        int axis = i / 2;
        assert_plane(&built, sides[i], vd_scale(vd_axis(axis), i % 2 ? 1 : -1), i % 2 ? 2 + axis : 0);
    }
    vdes_face cone = find_face(&built, "c.side");
    assert_int_equal(cone.surface, VDES_SURFACE_CONE);
    assert_vec_near(vd_vec_load(cone.origin), vd_vec(10, 0, 2), 1e-12);
    assert_near(cone.half_angle, VD_PI / 4, 1e-12);
    assert_plane(&built, "c.top", vd_axis(2), 1);
    assert_int_equal(find_face(&built, "t.side").surface, VDES_SURFACE_TORUS);
    assert_int_equal(find_face(&built, "s.side").surface, VDES_SURFACE_SPHERE);
    assert_int_equal(find_face(&built, "s.side").flags, VDES_FACE_MODELLED | VDES_FACE_CONCAVE);
    assert_plane(&built, "w.start", vd_vec(-1, 0, 0), -30);
    assert_plane(&built, "w.end", vd_axis(0), 32);
    assert_plane(&built, "w.foot", vd_vec(0, 0, -1), 0);
    assert_plane(&built, "w.e3", vd_vec(0, -1, 0), 0);
    assert_cylinder(&built, "w.slope_fillet", vd_vec(0, 8 - sqrt(2), 1), vd_axis(0), 1);
    assert_cylinder(&built, "w.h.e1", vd_vec(0, 2, 2), vd_axis(0), 0.5);
    free_part(&built);
}

TEST(names_survive_resizing_inserting_splitting_and_saving) {
    test_part built = build_part(PLATE "cylinder hole cut diameter=8 height=20 at=(20, 20, 0)");
    edit(&built, "p.plate.size.z", "12");
    edit(&built, "p.hole.diameter", "9");

    const vd_record *slot;
    vd_part *before = built.part;
    assert_ok(vd_model_begin(built.model, &error));
    assert_ok(vd_model_add(built.model, built.record, vd_record_child(built.record, "feature", "hole"), "box", "slot",
                           &slot, &error));
    assert_ok(vd_model_set(built.model, slot, "cut", "", &error));
    assert_ok(vd_model_set(built.model, slot, "size", "(2, 40, 12)", &error));
    assert_ok(vd_model_set(built.model, slot, "at", "(19, 0, 0)", &error));
    assert_ok(vd_model_evaluate(built.model, &error));
    assert_ok(vd_model_commit(built.model, "slot", &error));
    assert_ok(vd_part_build(NULL, built.record, before, NULL, NULL, &built.part, &error));
    vd_part_release(before);
    assert_int_equal(solid_info(vd_part_solid(built.part)).shell_count, 2);

    vd_text saved = {0};
    vd_model_write(built.model, false, &saved);
    test_part versions[] = {built, load_part(saved.data, NULL)};
    for (test_part *version = versions; version < versions + 2; version++) {
        assert_plane(version, "plate.top", vd_axis(2), 12);
        assert_cylinder(version, "hole.side", vd_vec(20, 20, 0), vd_axis(2), 4.5);
        uint32_t face = 0;
        assert_ok(vd_part_find_face(version->part, feature_id(version, "hole"), "side", &face, &error));
        assert_true(vd_part_face_feature(version->part, face) == feature_id(version, "hole"));
        free_part(version);
    }
    vd_text_free(&saved);
}

TEST(a_name_that_no_longer_fits_is_lost_or_ambiguous) {
    test_part built =
        build_part(PLATE "box skim cut size=(80, 40, 1) at=(0, 0, 20)\nsection s diameter=2\n"
                         "sweep pipe section=s path=((0, 0, 0), (0, 0, 30), (0, 0, 40)) at=(9, 9, 0)\n"
                         "section t points=((0, 0), (1, 0), (0, 1)) edges=(x, y, x)\nsweep pin section=t height=-5");
    assert_plane(&built, "plate.top", vd_axis(2), 10);
    assert_cylinder(&built, "pipe.e1", vd_vec(9, 9, 0), vd_axis(2), 1);
    edit(&built, "p.skim.at.z", "9");
    edit(&built, "p.pipe.path.3.x", "10");
    assert_not_found(&built, "plate.top", "`plate.top` is lost");
    assert_not_found(&built, "pipe.e1", "ambiguous: name one of `pipe.e1.leg1`, `pipe.e1.leg2`");
    assert_cylinder(&built, "pipe.e1.leg1", vd_vec(9, 9, 0), vd_axis(2), 1);
    assert_not_found(&built, "pin.x", "ambiguous");
    assert_not_found(&built, "plate.botom", "`plate.bottom`");
    assert_not_found(&built, "pipe.side", "its feature makes `pipe.e1.leg1`, `pipe.e1.leg2`, `pipe.start`");
    assert_not_found(&built, "plait.top", "`plate`");
    free_part(&built);
}

TEST(constrained_features_follow_the_faces_that_place_them) {
    test_part built = build_part(
        PLATE "cylinder boss diameter=20 height=8 on=plate.top from=(plate.right, plate.back) distance=(20, 15)\n"
              "cylinder bore cut diameter=10 on=boss.top coaxial=boss.side to=plate.bottom\n"
              "cylinder seat cut diameter=14 height=3 on=plate.bottom coaxial=bore.side\n"
              "cylinder tap cut diameter=4 height=6 on=plate.left at=(99, 12, 5)\n"
              "sphere dimple cut diameter=4 on=plate.top offset=1 at=(10, 10, 0)");
    edit(&built, "p.plate.size", "(100, 50, 12)");
    assert_cylinder(&built, "bore.side", vd_vec(80, 35, 0), vd_axis(2), 5);
    assert_cylinder(&built, "seat.side", vd_vec(80, 35, 0), vd_axis(2), 7);
    assert_cylinder(&built, "tap.side", vd_vec(0, 12, 5), vd_axis(0), 2);
    assert_plane(&built, "boss.top", vd_axis(2), 20);
    assert_plane(&built, "seat.bottom", vd_vec(0, 0, -1), -3);
    assert_plane(&built, "tap.bottom", vd_vec(-1, 0, 0), -6);
    assert_vec_near(vd_vec_load(find_face(&built, "dimple.side").origin), vd_vec(10, 10, 13), 1e-12);
    assert_int_equal(solid_info(vd_part_solid(built.part)).genus, 1);
    free_part(&built);

    SOLID("box plate size=(80, 40, 10) @\ncylinder hole cut diameter=8 on=plate.top to=plate.bottom from=(plate.left, "
          "plate.front) distance=(9, 9)",
          .volume = 32000 - 160 * VD_PI * FACETED, .genus = 1, .faces = 7);
}

TEST(constraints_that_cannot_hold_are_refused) {
#define ROD "cylinder rod diameter=2 height=20\n"
    assert_part_fails(PLATE ROD "box b size=(1, 1, 1) on=rod.side", "not flat");
    assert_part_fails(PLATE "box b size=(1, 1, 1) coaxial=plate.top", "no axis");
    assert_part_fails(PLATE ROD "box b size=(1, 1, 1) on=plate.left coaxial=rod.side", "right angles");
    assert_part_fails(PLATE "box b size=(1, 1, 1) from=(plate.left, plate.right) distance=(10, 10)", "60 away");
    assert_part_fails(PLATE "box b size=(1, 1, 1) from=(plate.left, plate.top) distance=10", "one distance for each");
    assert_part_fails(PLATE "cylinder c diameter=1 on=plate.top to=plate.bottom", "does not lie ahead");
    assert_part_fails("box b size=(1, 1, 1) on=plate.top\n" PLATE, "not an earlier feature");
    assert_part_fails(PLATE "box b size=(1, 1, 1) on=plate.tpo", "`plate.top`");
    assert_part_fails(PLATE "pattern q of=plate count=2.5", "whole number");
    assert_part_fails(PLATE "pattern q of=plate count=(999, 999) step=((1, 0, 0), (0, 1, 0))", "over 100000");
    assert_part_fails(PLATE "pattern q of=plate count=(2, 2) step=(1, 0, 0)", "one step");
}

TEST(patterns) {
    const double hole = 40 * VD_PI * FACETED;
#define DRILLED                                                                                                        \
    "box plate size=(80, 40, 10) @\ncylinder hole cut diameter=4 height=10 from=(plate.left, plate.front) "            \
    "distance=(5, 5) on=plate.top\n"
    SOLID(DRILLED "pattern row of=hole count=8 step=(10, 0, 0) @", .volume = 32000 - 8 * hole, .genus = 8);
    SOLID(DRILLED "pattern grid of=hole count=(3, 2) step=((10, 0, 0), (0, 10, 0)) @", .volume = 32000 - 6 * hole,
          .genus = 6);
    SOLID(DRILLED "pattern row of=hole count=3 step=(10, 0, 0) @\npattern rows of=row count=4 step=(0, 10, 0) @",
          .volume = 32000 - 12 * hole, .genus = 12);

    test_part built = build_part(
        "cylinder disc diameter=60 height=10 at=(5, 0, 0)\ncylinder hole cut diameter=4 height=10 at=(25, 0, 0)\n"
        "pattern ring of=hole count=6 around=disc.side\ncylinder pin diameter=2 height=20 at=(10, 0, 0)\n"
        "pattern fan of=pin count=3 angle=90");
    assert_int_equal(solid_info(vd_part_solid(built.part)).genus, 6);
    assert_cylinder(&built, "ring.hole_2.side", vd_vec(15, sqrt(300), 0), vd_axis(2), 2);
    assert_cylinder(&built, "fan.pin_3.side", vd_vec(0, 10, 0), vd_axis(2), 1);
    edit(&built, "p.ring.count", "4");
    assert_cylinder(&built, "ring.hole_2.side", vd_vec(5, 20, 0), vd_axis(2), 2);
    assert_not_found(&built, "ring.hole_6.side", "lost");
    free_part(&built);
}

static size_t count_new_forms(const vd_part *part, const vd_part *before) {
    size_t count = 0;
    for (size_t i = 0; i < part->forms.count; i++) {
        bool shared = false;
        for (size_t k = 0; k < before->forms.count; k++)
            shared = shared || part->forms.items[i].operand == before->forms.items[k].operand;
        count += !shared;
    }
    return count;
}

TEST(an_edit_rebuilds_only_what_depends_on_it) {
    test_part built =
        build_part(PLATE "cylinder hole cut diameter=8 on=plate.top to=plate.bottom at=(20, 20, 0)\n"
                         "sphere knob diameter=8 on=plate.top at=(60, 20, 0)\nstock blank size=(80, 40, 16)");
    static const struct {
        const char *name, *value;
        size_t new_forms;
        bool same_solid;
    } edits[] = {{"p.hole.at.x", "25", 0, false},
                 {"p.hole.diameter", "6", 1, false},
                 {"p.plate.size.z", "11", 2, false},
                 {"p.blank.size.z", "20", 1, true}};
    for (size_t i = 0; i < VD_COUNT(edits); i++) {
        vd_part *before = edit_part(&built, edits[i].name, edits[i].value);
        assert_int_equal(count_new_forms(built.part, before), edits[i].new_forms);
        assert_int_equal(vd_part_solid(built.part) == vd_part_solid(before), edits[i].same_solid);
        vd_part_release(before);
    }
    free_part(&built);
}

TEST(a_failed_feature_is_left_out_and_the_rest_is_kept) {
    test_part built = build_part(
        PLATE "box pad size=(10, 10, 5) on=plate.top\nbox cap size=(5, 5, 5) on=pad.top\nbox notch cut size=(2, 2, 2)");
    edit(&built, "p.pad.size.x", "-1");
    assert_int_equal(vd_part_failure_count(built.part), 2);
    assert_true(vd_part_failure_at(built.part, 0)->id == feature_id(&built, "pad"));
    assert_non_null(strstr(vd_part_failure_at(built.part, 1)->error.message, "rests on `pad`"));
    assert_near(solid_info(vd_part_solid(built.part)).volume, 31992, 1e-9);
    assert_not_found(&built, "cap.top", "its feature failed");
    assert_plane(&built, "notch.top", vd_vec(0, 0, -1), -2);

    edit(&built, "p.pad.size.x", "10");
    static const char *const names[] = {"plate", "pad", "cap", "notch"};
    for (int i = 0; i < 4; i++) {
        vdes_solid *solid;
        assert_ok(vd_part_solid_after(built.part, feature_id(&built, names[i]), NULL, &solid, &error));
        assert_near(solid_info(solid).volume, ((double[]){32000, 32500, 32625, 32617})[i], 1e-9);
        vdes_solid_release(solid);
    }
    free_part(&built);
}

typedef struct expected_driver {
    const char *name;
    double rate;
    bool is_size;
} expected_driver;

static void assert_drivers(const test_part *built, const char *name, vd_vec3 point, const expected_driver *expected) {
    uint32_t face = 0;
    vd_driver_array drivers = {0};
    assert_ok(vd_part_find_face(built->part, 0, name, &face, &error));
    assert_ok(vd_part_find_drivers(built->part, built->record, face, &point, &drivers, &error));
    for (size_t i = 0; i < drivers.count; i++, expected++) {
        vd_text text = {0};
        vd_value_write_name(drivers.items[i].value, &text);
        require(expected->name && strcmp(text.data, expected->name) == 0, "%s moves %s", text.data, name);
        assert_near(drivers.items[i].rate, expected->rate, 0.01);
        assert_int_equal(drivers.items[i].is_size, expected->is_size);
        vd_text_free(&text);
    }
    assert_null(expected->name);
    vd_array_free(NULL, &drivers);
}

TEST(the_numbers_that_move_a_face) {
    test_part built = build_part(
        PLATE "cylinder boss diameter=20 height=8 on=plate.top at=(20, 20, 0)\n"
              "cylinder hole cut diameter=4 height=10 at=(50, 20, 0)\npattern row of=hole count=3 step=(10, 0, 0)\n"
              "section a diameter=4\nsweep lean section=a path=((0, 0, 0), (10, 0, -10))");
#define DRIVERS(name, x, y, z, ...) assert_drivers(&built, name, vd_vec(x, y, z), (expected_driver[]){__VA_ARGS__, {0}})
    DRIVERS("plate.top", 5, 5, 10, {"p.plate.size.z", 1, true});
    DRIVERS("boss.top", 20, 20, 18, {"p.boss.height", 1, true}, {"p.plate.size.z", 1, false});
    DRIVERS("hole.side", 50, 22, 5, {"p.hole.diameter", -0.5, true}, {"p.hole.at.y", -1, false});
    DRIVERS("row.hole_3.side", 68, 20, 5, {"p.row.step.x", 2, false}, {"p.hole.diameter", -0.5, true},
            {"p.hole.at.x", 1, false});
    uint32_t face = 0;
    vd_driver_array drivers = {0};
    assert_ok(vd_part_find_face(built.part, 0, "lean.e1", &face, &error));
    assert_ok(vd_part_find_drivers(built.part, built.record, face, &(vd_vec3){5, -2, -5}, &drivers, &error));
    require(drivers.count > 0, "nothing moves a face that has no formula");
    assert_string_equal(vd_value_key(drivers.items[0].value), "diameter");
    assert_near(drivers.items[0].rate, 0.5, 0.01);
    vd_array_free(NULL, &drivers);
    free_part(&built);
}

/* Two tetrahedra of volume 36, and a count of the times that they are read. */
static vdes_status open_mesh(void *user, const char *name, const void **bytes, uint64_t *size, vdes_error *error) {
    static const char file[] = "o low\nv 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 6\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
                               "o high\nv 0 0 9\nv 6 0 9\nv 0 6 9\nv 0 0 15\nf 5 7 6\nf 5 6 8\nf 5 8 7\nf 6 7 8\n";
    if (strcmp(name, "pair.obj") != 0) return vd_fail(error, VDES_ERROR_IO, "no such file");
    ++*(int *)user;
    *bytes = file;
    *size = sizeof file - 1;
    return VDES_OK;
}

TEST(mesh_files_as_parts_and_features) {
    static const struct {
        const char *text;
        double volume;
    } cases[] = {
        {"vdes 1\npart p file=pair.obj", 72},
        {"vdes 1\nunits cm\npart p file=pair.obj object=high", 0.036},
        {"vdes 1\npart p file=pair.obj object=low unit=2mm", 288},
        {"vdes 1\npart p file=pair.obj {\nbox b cut size=(1, 1, 1)\n}", 71},
        {"vdes 1\npart p {\nbox b size=(20, 20, 20)\nfree f cut file=\"pair.obj\" at=(1, 1, 1)\n}", 7928},
    };
    for (size_t i = 0; i < VD_COUNT(cases); i++) {
        int reads = 0;
        vdes_resolver resolver = {open_mesh, NULL, &reads};
        test_part built = load_part(cases[i].text, &resolver);
        assert_int_equal(vd_part_failure_count(built.part), 0);
        assert_near(vd_part_mesh(built.part)->info.volume, cases[i].volume, 1e-9);
        assert_int_equal(find_face(&built, i < 4 ? "f4" : "f.f4").surface, VDES_SURFACE_PLANE);
        assert_not_found(&built, "f9", "f9");
        vd_part *again;
        assert_ok(vd_part_build(NULL, built.record, built.part, &resolver, NULL, &again, &error));
        assert_int_equal(reads, 1);
        vd_part_release(again);
        free_part(&built);
    }
    assert_part_fails("free f file=pair.obj", "not allowed to read files");
    int reads = 0;
    test_part built = load_part("vdes 1\npart p file=gone.stl", &(vdes_resolver){open_mesh, NULL, &reads});
    assert_non_null(strstr(vd_part_failure_at(built.part, 0)->error.message, "no such file"));
    assert_null(vd_part_mesh(built.part));
    free_part(&built);
}

static vdes_status build_and_query(vdes_context *context, const vdes_progress *progress, void *user,
                                   vdes_error *error) {
    int reads = 0;
    vd_part *part;
    VD_TRY(vd_part_build(context, user, NULL, &(vdes_resolver){open_mesh, NULL, &reads}, progress, &part, error));
    uint32_t face = 0;
    vd_driver_array drivers = {0};
    vdes_solid *stock = NULL;
    vdes_status status = vd_part_find_face(part, 0, "b.top", &face, error);
    if (status == VDES_OK) status = vd_part_find_drivers(part, user, face, NULL, &drivers, error);
    if (status == VDES_OK) status = vd_part_stock(part, progress, &stock, error);
    vdes_solid_release(stock);
    vd_array_free(context, &drivers);
    vd_part_release(part);
    return status;
}

TEST(each_allocation_may_fail_and_each_report_may_cancel) {
    test_part built = load_part(
        "vdes 1\npart p facets=4 file=pair.obj {\nbox b size=(1, 1, 1) at=(9, 0, 0)\nsection h diameter=1\n"
        "section s diameter=2 holes=h\nsweep w section=s path=((0, 0, 0), (0, 0, 5), (5, 0, 5)) at=(20, 0, 0)\n"
        "cone c diameter=1 height=1 at=(0, 9, 0)\npattern q of=c count=2 step=(3, 0, 0)\n"
        "section unused points=((0, 0), (1, 0))\nstock k size=(1, 1, 1)\n}",
        NULL);
    const char *problem = faults_fail_each_allocation(build_and_query, (void *)built.record);
    if (!problem) problem = faults_cancel_at_each_report(build_and_query, (void *)built.record);
    require(!problem, "%s", problem);
    free_part(&built);
}

TEST(a_face_that_is_flush_within_another_is_found_as_that) {
    test_part built = build_part("cylinder disc diameter=60 height=8\ncylinder first cut diameter=10 height=8\n"
                                 "cylinder hub diameter=30 height=25\ncylinder bore cut diameter=10 height=25\n"
                                 "cylinder cap diameter=40 height=5 at=(0, 0, 25)\n"
                                 "box a size=(9, 9, 9) at=(50, 0, 0)\nbox b size=(9, 9, 9) at=(59, 0, 0)\n"
                                 "box skim cut size=(9, 9, 1) at=(59, 0, 8)");
    assert_string_equal(find_face(&built, "hub.bottom").name, "disc.bottom");
    assert_string_equal(find_face(&built, "first.side").name, "bore.side");
    assert_not_found(&built, "hub.top", "is lost"); /* The cap's bottom faces the other way. */
    assert_not_found(&built, "b.top", "is lost");   /* That of `a` only borders on it. */
    free_part(&built);
}

TEST(a_blend_takes_the_names_of_whichever_section_gives_them) {
    test_part built = build_part("section a points=((0, 0), (4, 0), (4, 4), (0, 4))\n"
                                 "section b points=((4, 4), (4, 0), (0, 0), (0, 4)) at=(0, 0, 9) edges=(east, south)\n"
                                 "blend duct sections=(a, b)");
    assert_plane(&built, "duct.east", vd_axis(0), 4);
    assert_plane(&built, "duct.south", vd_vec(0, -1, 0), 0);
    free_part(&built);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(faces_have_their_documented_names_and_true_surfaces),
        cmocka_unit_test(names_survive_resizing_inserting_splitting_and_saving),
        cmocka_unit_test(a_name_that_no_longer_fits_is_lost_or_ambiguous),
        cmocka_unit_test(constrained_features_follow_the_faces_that_place_them),
        cmocka_unit_test(constraints_that_cannot_hold_are_refused),
        cmocka_unit_test(patterns),
        cmocka_unit_test(an_edit_rebuilds_only_what_depends_on_it),
        cmocka_unit_test(a_failed_feature_is_left_out_and_the_rest_is_kept),
        cmocka_unit_test(the_numbers_that_move_a_face),
        cmocka_unit_test(mesh_files_as_parts_and_features),
        cmocka_unit_test(each_allocation_may_fail_and_each_report_may_cancel),
        cmocka_unit_test(a_face_that_is_flush_within_another_is_found_as_that),
        cmocka_unit_test(a_blend_takes_the_names_of_whichever_section_gives_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
