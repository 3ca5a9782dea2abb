/* vdes solve on models, whose poses are known in closed form, and on meshes. */
#include <stdio.h>
#include <unistd.h>

#include "base/text.h"
#include "command.h"
#include "geom/pose.h"

#define REAL_ASSEMBLY VDES_SOURCE_DIR "/../shared/assemblies/as1_oc"

#define PARTS                                                                                                          \
    "part base { box plate size=(80, 40, 10)\n cylinder hole cut diameter=8 height=10 at=(20, 20, 0) }\n"              \
    "part bolt { cylinder shaft diameter=8 height=25\n cylinder cap diameter=14 height=5 at=(0, 0, 25) }\n"            \
    "part ball { sphere body diameter=6 facets=12 }\n"                                                                 \
    "part cube { box body size=(4, 4, 4) }\n"

#define FRAME PARTS "instance frame of=base fixed\n"

#define BOLTED                                                                                                         \
    "instance screw of=bolt at=(999, -999, 999) rotate=(180, 0, 0)\n"                                                  \
    "against seat a=screw.cap.bottom b=frame.plate.top\n"                                                              \
    "fits axis a=screw.shaft.side b=frame.hole.side\n"

static const vd_json *solve(int code, const char *model) {
    write_text_file("model.vdes", model);
    return parse_json(run_expecting(code, "vdes solve model.vdes --json").out);
}

static double number_of(const vd_json *result, const char *list, int index, const char *key) {
    char path[64];
    snprintf(path, sizeof path, "%s.%d.%s", list, index, key);
    return json_number(result, path);
}

static vd_pose pose_of(const vd_json *result, int part) {
    double n[7];
    for (int i = 0; i < 7; i++)
        n[i] = number_of(result, "parts", part, (char[]){'p', 'o', 's', 'e', '.', (char)('0' + i), 0});
    return (vd_pose){{n[0], n[1], n[2]}, {n[3], n[4], n[5], n[6]}};
}

static vd_vec3 placed(const vd_json *result, int part, double x, double y, double z) {
    return vd_pose_apply(pose_of(result, part), vd_vec(x, y, z));
}

TEST(a_bolt_comes_from_afar_and_upside_down_and_keeps_its_spin) {
    const vd_json *result = solve(0, FRAME BOLTED);
    assert_string_equal(json_string(result, "status"), "solved");
    assert_vec_near(placed(result, 1, 0, 0, 0), vd_vec(20, 20, -15), 1e-9);
    assert_vec_near(placed(result, 1, 0, 0, 25), vd_vec(20, 20, 10), 1e-9);
    assert_near(json_number(result, "dof"), 1, 0);
    assert_near(json_number(result, "parts.0.degree"), 1, 0);
    assert_near(json_number(result, "parts.1.degree"), 0, 0);
    assert_near(json_number(result, "parts.1.free_direction.2"), 1, 1e-12);
    assert_string_equal(json_string(result, "parts.1.free_axes.0.kind"), "turn");
    assert_contains(run_expecting(0, "vdes solve model.vdes --json").out, "\"redundant\": []");
    assert_contains(run_expecting(0, "vdes solve model.vdes").out, "turns about Z");

    result = parse_json(run_expecting(0, "vdes solve model.vdes --json --set base.plate.size.z=7").out);
    assert_vec_near(placed(result, 1, 0, 0, 25), vd_vec(20, 20, 7), 1e-9);
}

TEST(a_conflict_is_named_and_moves_nothing) {
    const vd_json *result = solve(1, FRAME BOLTED "against gap a=screw.cap.bottom b=frame.plate.top offset=5\n");
    assert_string_equal(json_string(result, "status"), "conflict");
    assert_string_equal(json_string(result, "conflict.0"), "seat");
    assert_string_equal(json_string(result, "conflict.1"), "gap");
    assert_int_equal(json_at(result, "conflict", VD_JSON_ARRAY)->count, 2);
    assert_vec_near(placed(result, 1, 0, 0, 0), vd_vec(999, -999, 999), 0);
    assert_contains(run_expecting(0, "vdes check model.vdes").err, "the mates cannot be met");
}

/* Each row mates a moving part onto the frame, and then one of its points must have this height. */
TEST(each_class_meets_its_formula_and_leaves_its_freedom) {
    static const struct {
        const char *part, *mate;
        int freedom;
        double point[3], height;
    } rows[] = {
        {"cube", "against m a=p.body.top b=frame.plate.top offset=2", 3, {1, 2, 0}, 16},
        {"cube", "against m a=p.body.bottom b=frame.plate.top min_offset=1 max_offset=3", 4, {1, 2, 0}, 13},
        {"cube", "flush m a=p.body.top b=frame.plate.top offset=1", 3, {1, 2, 0}, 7},
        {"cube", "offset m a=p.origin b=frame.plate.top offset=6", 5, {0, 0, 0}, 16},
        {"cube", "point_on m a=p.origin a_at=(4, 4, 4) b=frame.plate.bottom", 5, {4, 4, 4}, 0},
        {"ball", "tangent m a=p.body.side b=frame.plate.top", 5, {0, 0, 0}, 13},
        {"bolt", "tangent m a=p.cap.side b=frame.plate.top", 4, {0, 0, 99}, 17},
        {"cube", "fixed m a=p b=frame b_at=(1, 2, 3) b_rotate=(90, 0, 0) offset=5", 0, {0, 4, 0}, 7},
        {"cube", "fixed m a=p.x b=frame.z angle=90", 0, {3, 0, 0}, 3},
        {"bolt",
         "revolute m a=(p.shaft.side, p.cap.bottom) b=(frame.hole.side, frame.plate.top) sense=same",
         1,
         {0, 0, 0},
         -15},
        {"bolt", "slider m a=p.shaft.side b=frame.hole.side sense=same max_offset=4", 1, {0, 0, 12.5}, 9},
        {"bolt", "cylindrical m a=p.shaft.side b=frame.hole.side sense=opposed offset=-2", 1, {0, 0, 0}, 15.5},
        {"ball", "ball m a=p.body.side b=frame.origin b_at=(0, 0, 8)", 3, {0, 0, 0}, 8},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        char model[1024];
        snprintf(model, sizeof model, "%sinstance p of=%s at=(30, 30, 60) rotate=(20, 10, 5)\n%s\n", FRAME,
                 rows[i].part, rows[i].mate);
        const vd_json *result = solve(0, model);
        double height = placed(result, 1, rows[i].point[0], rows[i].point[1], rows[i].point[2]).z;
        require(fabs(height - rows[i].height) < 1e-7 && json_number(result, "dof") == rows[i].freedom,
                "%s: height %g, freedom %g", rows[i].mate, height, json_number(result, "dof"));
    }
}

TEST(directions_are_mated_in_degrees) {
    static const struct {
        const char *mate;
        double cosine;
    } rows[] = {{"parallel m a=p.body.top b=frame.plate.top sense=opposed", -1},
                {"perpendicular m a=p.body.top b=frame.plate.top", 0},
                {"angle m a=p.body.top b=frame.plate.top angle=60", 0.5},
                {"angle m a=p.body.top b=frame.plate.top min_angle=120", -0.5}};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        char model[1024];
        snprintf(model, sizeof model, "%sinstance p of=cube rotate=(20, 10, 5)\n%s\n", FRAME, rows[i].mate);
        assert_near(vd_quat_apply(pose_of(solve(0, model), 1).rotation, vd_axis(2)).z, rows[i].cosine, 1e-8);
    }
}

#define NESTED                                                                                                         \
    PARTS "assembly unit {\n instance frame of=base fixed\n" BOLTED "}\n"                                              \
          "assembly pair {\n instance low of=unit fixed\n instance high of=unit at=(5, 5, 90)\n"                       \
          " against stack a=high.screw.shaft.bottom b=low.screw.cap.top\n"                                             \
          " fits line a=high.frame.hole.side b=low.frame.hole.side\n}\n"

TEST(subassemblies_nest_and_move_as_one) {
    const vd_json *result = solve(0, NESTED "instance one of=pair fixed\n"
                                            "instance two of=pair at=(200, 0, 0) rotate=(90, 0, 0)\n"
                                            "against side a=two.low.frame.plate.left b=one.low.frame.plate.right\n");
    assert_int_equal(json_at(result, "parts", VD_JSON_ARRAY)->count, 8);
    assert_string_equal(json_string(result, "parts.7.name"), "two.high.screw");
    assert_vec_near(placed(result, 3, 0, 0, 0), vd_vec(20, 20, 15), 1e-9);
    assert_vec_near(placed(result, 7, 0, 0, 0), vd_vec(100, -15, 20), 1e-9);
    assert_near(json_number(result, "dof"), 3, 0);
    /* Its own screw, the frame above it, and the other pair's frame. */
    assert_near(json_number(result, "parts.0.degree"), 3, 0);
    assert_near(json_number(result, "parts.5.free_direction.1"), -1, 1e-9);
    assert_string_equal(json_string(result, "mates.0.name"), "one.low.seat");
}

#define DRAWER                                                                                                         \
    PARTS "assembly drawer {\n instance rail of=base fixed\n instance box of=cube\n"                                   \
          " slider run a=box.x b=rail.x b_at=(0, 0, 10) min_offset=0 max_offset=50\n}\n"                               \
          "instance near of=drawer fixed flexible\n"                                                                   \
          "instance far of=drawer fixed flexible at=(0, 100, 0)\n"

TEST(each_instance_of_a_flexible_subassembly_moves_by_itself) {
    const vd_json *result = solve(0, DRAWER "offset open a=far.box.body.left b=near.rail.yz offset=30\n");
    assert_vec_near(placed(result, 1, 0, 0, 0), vd_vec(0, 0, 10), 1e-9);
    assert_vec_near(placed(result, 3, 0, 0, 0), vd_vec(30, 100, 10), 1e-9);
    assert_near(json_number(result, "dof"), 1, 0);
    result = solve(1, DRAWER "offset open a=far.box.body.left b=near.rail.yz offset=60\n");
    assert_string_equal(json_string(result, "conflict.0"), "far.run");
}

TEST(a_conflict_inside_a_subassembly_is_the_whole_models) {
    const vd_json *result =
        solve(1, PARTS "assembly unit {\n instance frame of=base fixed\n" BOLTED
                       " flush level a=screw.cap.top b=frame.plate.top\n}\ninstance only of=unit\n");
    assert_string_equal(json_string(result, "conflict.1"), "only.level");
}

static void assert_model_refused(const char *model, const char *words) {
    write_text_file("bad.vdes", model);
    assert_refused("vdes solve bad.vdes", words);
}

TEST(bad_records_are_refused_with_their_place) {
    assert_model_refused(FRAME BOLTED "fits m a=screw.cap.top b=frame.hole.side",
                         "bad.vdes:11:6: fits m: `fits` needs axes");
    assert_model_refused(FRAME BOLTED "against m a=screw.cap.botom b=frame.plate.top", "did you mean `cap.bottom`");
    assert_model_refused(FRAME "against m a=frame.plate.top b=frame.plate.bottom", "onto itself");
    assert_model_refused(FRAME BOLTED "angle m a=screw b=frame", "it needs `angle=`");
    assert_model_refused(FRAME BOLTED "slider m a=screw b=frame max_offset=3 offset=4",
                         "past the limit `max_offset=3`");
    assert_model_refused(FRAME BOLTED "ball m a=screw b=frame min_angle=9 max_angle=3", "less than `min_angle`");
    assert_model_refused(FRAME BOLTED "revolute m a=(screw.cap.top, screw.cap.side) b=frame", "a pair is a round face");
    assert_model_refused(FRAME "instance p of=cube flexible", "only a subassembly");
    assert_model_refused(FRAME "assembly u { instance p of=cube\n fits m a=p b=frame }",
                         "no instance of this assembly");
    assert_model_refused(NESTED "instance p of=unit\nfits m a=p.screw b=p.frame", "make it `flexible`");
    assert_model_refused(NESTED "instance p of=unit\ninstance q of=cube\nfits m a=q b=p.nut", "has no instance `nut`");
    assert_model_refused("assembly a { instance p of=b }\nassembly b { instance p of=a }\n", "would hold itself");
    assert_model_refused("vdes 1\n", "no parts");
}

static void assert_levels_refused(int levels, int copies, const char *words) {
    vd_text model = {0};
    vd_text_string(&model, "part a0 { box body size=(1, 1, 1) }\n");
    for (int level = 1; level <= levels; level++) {
        vd_text_format(&model, "assembly a%d {\n", level);
        for (int i = 0; i < copies; i++) vd_text_format(&model, "instance p%d of=a%d\n", i, level - 1);
        vd_text_string(&model, "}\n");
    }
    vd_text_format(&model, "instance all of=a%d\n", levels);
    assert_model_refused(model.data, words);
    vd_text_free(&model);
}

TEST(nesting_and_expansion_are_limited) {
    assert_levels_refused(40, 1, "nest at most 16 deep");
    assert_levels_refused(6, 60, "expand to at most");
}

TEST(mates_inferred_for_meshes_put_a_scattered_bolt_back) {
    write_text_file("model.vdes", FRAME BOLTED);
    run_expecting(0, "vdes export model.vdes -o meshes/ && mkdir scratch");
    const vd_json *result =
        parse_json(run_expecting(0, "TMPDIR=scratch vdes solve meshes --json && rmdir scratch").out);
    assert_near(json_number(result, "dof"), 1, 0);
    assert_string_equal(json_string(result, "mates.0.class"), "fits");
    assert_contains(json_string(result, "mates.0.face_b"), "hole Ø8");

    run_expecting(0, "vdes solve meshes -o imported.vdes");
    assert_contains(read_text_file("imported.vdes"), "fits screw_in_frame a=screw.f");
    result = parse_json(
        run_expecting(0,
                      "vdes solve imported.vdes --json --set 'screw.at=(7, -90, 4)' --set 'screw.rotate=(140, 9, 0)'")
            .out);
    assert_vec_near(placed(result, 1, 20, 20, -15), vd_vec(20, 20, -15), 1e-4);
    assert_vec_near(placed(result, 1, 20, 20, 10), vd_vec(20, 20, 10), 1e-4);
}

/* A bolt's centroid is on its axis, so it returns to where the file has it only if the bolt is back in its hole. */
TEST(mates_inferred_for_a_real_assembly_put_every_bolt_back_in_its_hole) {
    if (access(REAL_ASSEMBLY, R_OK) != 0) skip();
    run_expecting(0, "vdes solve '" REAL_ASSEMBLY "' -o real.vdes");
    run_expecting(0, "sed -i -E 's/^instance p0+([0-9]+)_(bolt|nut|l_bracket) .*/& at=(\\1, -300, 40) rotate=(7*\\1, "
                     "100, 0)/' real.vdes");
    assert_contains(read_text_file("real.vdes"), "at=(15, -300, 40)");
    const vd_json *given = parse_json(run_expecting(0, "vdes info '" REAL_ASSEMBLY "' --json").out);
    const vd_json *solved = parse_json(run_expecting(0, "vdes info real.vdes --json").out);
    const int bolts[] = {3, 5, 7, 11, 13, 15};
    const char *const keys[] = {"centroid.0", "centroid.1", "centroid.2"};
    for (int i = 0; i < 6 * 3; i++)
        assert_near(number_of(solved, "parts", bolts[i / 3], keys[i % 3]),
                    number_of(given, "parts", bolts[i / 3], keys[i % 3]), 0.01);
}

TEST(the_tolerance_says_which_faces_touch) {
    write_text_file("gap.vdes", "part low { box body size=(9, 9, 2) }\n"
                                "part high { box body size=(2, 2, 2) at=(1, 1, 2.1) }\n");
    assert_contains(run_expecting(0, "vdes solve gap.vdes --infer --tolerance 0.05").out, "by 0 mates");
    assert_contains(run_expecting(0, "vdes solve gap.vdes --infer --tolerance 0.2").out, "by 1 mate,");
}

TEST(mates_are_inferred_in_a_model_whatever_its_names) {
    write_text_file("odd.vdes", "part \"a b\" { box \"my.plate\" size=(9, 9, 2) }\n"
                                "part top { box body size=(2, 2, 2) at=(0, 0, 2) }\n");
    run_expecting(0, "vdes solve odd.vdes --infer -o mated.vdes");
    assert_contains(read_text_file("mated.vdes"), "a=top.body.bottom b=\"a b\".\"my.plate\".top");
    assert_near(json_number(parse_json(run_expecting(0, "vdes solve mated.vdes --infer --json").out), "dof"), 3, 0);
}

TEST(a_plan_keeps_the_fixed_part_still_unless_that_holds_it_up) {
    write_text_file("model.vdes", PARTS "instance frame of=base\ninstance screw of=bolt fixed\n"
                                        "against seat b=screw.cap.bottom a=frame.plate.top\n"
                                        "fits axis b=screw.shaft.side a=frame.hole.side\n");
    const vd_json *plan = parse_json(run_expecting(0, "vdes plan model.vdes --json").out);
    assert_string_equal(json_string(plan, "steps.0.parts.0"), "frame");
    plan = parse_json(run_expecting(0, "vdes plan model.vdes --json --base frame").out);
    assert_string_equal(json_string(plan, "steps.0.parts.0"), "screw");
    write_text_file("model.vdes", FRAME "instance screw of=bolt fixed at=(20, 20, -15)\n");
    run_expecting(0, "vdes plan model.vdes");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bolt_comes_from_afar_and_upside_down_and_keeps_its_spin),
        cmocka_unit_test(a_conflict_is_named_and_moves_nothing),
        cmocka_unit_test(each_class_meets_its_formula_and_leaves_its_freedom),
        cmocka_unit_test(directions_are_mated_in_degrees),
        cmocka_unit_test(subassemblies_nest_and_move_as_one),
        cmocka_unit_test(each_instance_of_a_flexible_subassembly_moves_by_itself),
        cmocka_unit_test(a_conflict_inside_a_subassembly_is_the_whole_models),
        cmocka_unit_test(bad_records_are_refused_with_their_place),
        cmocka_unit_test(nesting_and_expansion_are_limited),
        cmocka_unit_test(mates_inferred_for_meshes_put_a_scattered_bolt_back),
        cmocka_unit_test(mates_inferred_for_a_real_assembly_put_every_bolt_back_in_its_hole),
        cmocka_unit_test(the_tolerance_says_which_faces_touch),
        cmocka_unit_test(mates_are_inferred_in_a_model_whatever_its_names),
        cmocka_unit_test(a_plan_keeps_the_fixed_part_still_unless_that_holds_it_up)};
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
