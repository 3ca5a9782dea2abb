/* Models as inputs of the command, --set and vdes set. */
#include <stdio.h>

#include "cli/command.h"

static const char fit[] = "# A shaft in its bore.\n"
                          "vdes 1\n"
                          "units mm\n"
                          "\n"
                          "param shaft  = 9.98   # as measured\n"
                          "param length = 10\n"
                          "paint coat colour=\"sky blue\" gloss\n"
                          "\n"
                          "part bush {\n"
                          "  cylinder body diameter=20 height=length facets=32\n"
                          "  cylinder bore cut diameter=10 height=length facets=32\n"
                          "}\n"
                          "part pin {\n"
                          "  cylinder rod diameter=shaft height=length facets=48 rotate=(0, 0, 17)\n"
                          "}\n";

static double polygon_area(int sides, double diameter) {
    return sides * diameter * diameter * sin(2 * VD_PI / sides) / 8;
}

static const vd_json *json_of(int code, const char *command) {
    return parse_json(run_expecting(code, command).out);
}

TEST(info_shows_each_part_once_and_follows_set) {
    write_text_file("fit.vdes", fit);
    command_output output =
        run_expecting(0, "vdes info fit.vdes --set length=4 --set 'pin.rod.diameter=length * 2' --json");
    assert_contains(output.err, "fit.vdes:7:1: the class `paint` is not known");
    const vd_json *info = parse_json(output.out);
    assert_string_equal(json_string(info, "parts.0.name"), "bush");
    assert_near(json_number(info, "parts.0.volume"), 4 * (polygon_area(32, 20) - polygon_area(32, 10)), 1e-9);
    assert_near(json_number(info, "parts.0.genus"), 1, 0);
    assert_near(json_number(info, "parts.1.volume"), 4 * polygon_area(48, 8), 1e-9);
    assert_string_equal(read_text_file("fit.vdes"), fit);
    assert_refused("vdes info fit.vdes --set lenght=4", "did you mean `length`");
    assert_refused("vdes info fit.vdes --set length", "NAME=VALUE");
    assert_refused("vdes info fit.vdes --set length=4,5", "decimal comma");
}

TEST(fits_are_judged_by_the_true_cylinders) {
    write_text_file("fit.vdes", fit);
    assert_int_equal(json_at(json_of(0, "vdes check fit.vdes --json"), "pairs", VD_JSON_ARRAY)->count, 0);
    const vd_json *check = json_of(1, "vdes check fit.vdes --clearance 0.05 --json");
    assert_string_equal(json_string(check, "pairs.0.kind"), "near");
    assert_near(json_number(check, "pairs.0.gap"), 0.01, 1e-9);
    check = json_of(1, "vdes check fit.vdes --set shaft=10.01 --json");
    assert_string_equal(json_string(check, "pairs.0.kind"), "clash");
    assert_near(json_number(check, "pairs.0.depth"), 0.005, 1e-9);
    assert_string_equal(json_string(check, "pairs.0.faces.0.face_a"), "bore.side");
    assert_string_equal(json_string(json_of(0, "vdes check fit.vdes --set shaft=10 --json"), "pairs.0.kind"),
                        "contact");
    assert_near(json_number(json_of(0, "vdes plan fit.vdes --set shaft=10 --json"), "steps.0.path.1.0"), 0, 1e-6);
}

TEST(set_changes_nothing_but_the_values) {
    write_text_file("fit.vdes", fit);
    run_expecting(
        0, "chmod 640 fit.vdes && ln -sf fit.vdes link.vdes && vdes set link.vdes shaft=9.5 bush.body.facets=40");
    run_expecting(0, "test -L link.vdes && test $(stat -c %a fit.vdes) = 640");
    assert_contains(read_text_file("fit.vdes"), "param shaft  = 9.5   # as measured\n");
    assert_contains(read_text_file("fit.vdes"), "height=length facets=40\n");
    run_expecting(0, "vdes set fit.vdes shaft=9.98 bush.body.facets=32");
    assert_string_equal(read_text_file("fit.vdes"), fit);
}

TEST(a_set_that_fails_leaves_the_file_as_it_was) {
    run_expecting(0, "mkdir alone");
    write_text_file("alone/fit.vdes", fit);
    assert_refused("vdes set alone/fit.vdes length=5 shaft=-1", "fit.vdes:14:12: cylinder pin.rod");
    assert_refused("vdes set alone/fit.vdes length=shaft shaft=length", "cycle");
    assert_refused("vdes set alone/fit.vdes 'length=5 }'", "length");
    /* As on a full disk, no byte of the new file can be written, and nor could a record of coverage. */
    assert_contains(
        run_expecting(0,
                      "(trap '' XFSZ; ulimit -f 0; LLVM_PROFILE_FILE=/dev/null vdes set alone/fit.vdes length=5 2>&1; "
                      "echo $?) | cat")
            .out,
        "cannot write: File too large\n2\n");
    assert_string_equal(read_text_file("alone/fit.vdes"), fit);
    assert_string_equal(run_expecting(0, "ls -A alone").out, "fit.vdes\n");
}

TEST(set_can_mend_a_model_that_does_not_build) {
    write_text_file("flat.vdes", "param t = 0\npart p { box b size=(1, 2, t) }\n");
    assert_refused("vdes info flat.vdes", "flat.vdes:2:14: box p.b");
    assert_near(json_number(json_of(0, "vdes set flat.vdes t=3 >&2 && vdes info flat.vdes --json"), "parts.0.volume"),
                6, 1e-12);
}

TEST(errors_give_the_line_the_column_the_text_and_the_nearest_name) {
    static const char *const cases[][3] = {
        {"part p {\n  cylindre c diameter=1 height=2\n}", "bad.vdes:2:3: ", "`cylindre`; did you mean `cylinder`"},
        {"part p {\n  cylinder c diamter=1 height=2\n}", "bad.vdes:2:14: ", "`cylinder`; did you mean `diameter`"},
        {"param größe = 1\npart p {\n  box größer size=(1, gröse, 3)\n}", "bad.vdes:3:23: ", "did you mean `größe`"},
        {"part p { box b size=(1, 2, 3) }\ninstance i of=q", "bad.vdes:2:15: ", "`q`"},
        {"part p {\n  box b size=(1, 2, 3)\n  sphere s diameter=1 on=b.tpo\n}",
         "bad.vdes:3:26: ", "did you mean `b.top`"},
        {"part p {\n  section bow points=((0, 0), (2, 2), (2, 0), (0, 2))\n  sweep s section=bow height=1\n}",
         "bad.vdes:3:9: ", "section `bow` crosses itself"},
        {"param a = b + 1\nparam b = a", "bad.vdes:", "cycle"},
        {"part p {\n  box b size=(1, 2, 3)\n", "bad.vdes:1:1: ", "never closed"},
        {"part p file=gone.stl", "bad.vdes:1:8: ", "gone.stl"},
        {"part p {\n  sphere s radius=1\n}", "bad.vdes:2:12: ", "did you mean `diameter`"},
        {"part p {\n  box b size=(1, 2, 3)\n    at=(1, 1, 1)\n}", "bad.vdes:3:5: ", "a record stands on one line"},
        {"ISO-10303-21;\nHEADER;\n", "bad.vdes: ", "this is a STEP file"},
        {"part p {\n  box b cut size=(1, 2, 3)\n}", "bad.vdes: ", "the part `p` has no material"},
        {"vdes 2\n", "bad.vdes:1:6: ", "newer release"},
        {"# Nothing yet.\n", "bad.vdes: ", "no triangles"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        write_text_file("bad.vdes", cases[i][0]);
        assert_refused("vdes info bad.vdes --json", cases[i][1]);
        assert_refused("vdes info bad.vdes", cases[i][2]);
    }
}

TEST(models_and_meshes_mix_and_export_in_their_units) {
    run_expecting(0, "mkdir -p 'my shop/out'");
    write_shape("my shop/slab.stl", shape_box(vd_vec(0, 0, -25.4), vd_vec(50.8, 50.8, 0)));
    write_text_file("my shop/Rig.VDES", "units in\npart slab file=slab.stl\npart die { box b size=(1, 1, 1) }\n"
                                        "instance base of=slab\ninstance cube of=die rotate=(0, 0, 90) at=(1, 0, 0)\n");
    const vd_json *info = json_of(0, "vdes info 'my shop/Rig.VDES' --json");
    assert_string_equal(json_string(info, "units"), "in");
    assert_near(json_number(info, "parts.0.volume"), 4, 1e-9);
    assert_string_equal(json_string(json_of(0, "vdes check 'my shop/Rig.VDES' --json"), "pairs.0.kind"), "contact");

    info = json_of(0, "vdes export 'my shop/Rig.VDES' -o pieces/ >&2 && vdes info pieces/cube.stl --json");
    assert_near(json_number(info, "parts.0.bounds.1.0"), 25.4, 1e-5);

    /* In another folder the model still finds its mesh, and the further input joins it. */
    info = json_of(
        0, "vdes export 'my shop/Rig.VDES' pieces/cube.stl --set die.b.size.z=2 -o 'my shop/out/all.vdes' >&2 && "
           "vdes info 'my shop/out/all.vdes' --json");
    assert_near(json_number(info, "parts.0.volume"), 4, 1e-9);
    assert_near(json_number(info, "parts.1.volume"), 2, 1e-9);
    assert_string_equal(json_string(info, "parts.2.name"), "cube_2");
    assert_near(json_number(info, "parts.2.volume"), 1, 1e-6);
}

TEST(meshes_become_a_model_that_keeps_their_names_and_places) {
    write_text_file("turned.vdes", "part p { box b size=(1, 2, 3) }\n"
                                   "instance \"a \\\"b\\\" #1\" of=p rotate=(10, 90, 30) at=(5, 6, 7)\n"
                                   "instance 螺栓 of=p rotate=(-170, 20, 100)\n");
    const vd_json *wanted = json_of(0, "vdes info turned.vdes --json");
    const vd_json *got = json_of(0, "vdes export turned.vdes -o t.glb >&2 && vdes export t.glb -o again.vdes >&2 && "
                                    "vdes info again.vdes --json");
    assert_string_equal(json_string(got, "parts.0.name"), "a \"b\" #1");
    assert_string_equal(json_string(got, "parts.1.name"), "螺栓");
    for (int i = 0; i < 12; i++) {
        char path[32];
        (void)snprintf(path, sizeof path, "parts.%d.bounds.%d.%d", i / 6, i / 3 % 2, i % 3);
        assert_near(1000 * json_number(got, path), json_number(wanted, path), 1e-5);
    }
}

TEST(the_bracket_of_boxes_at_given_places) {
    write_text_file("bracket.vdes",
                    "vdes 1\npart bracket {\n"
                    "box base size=(80, 50, 10)\n"
                    "box wall size=(10, 50, 50) at=(0, 0, 10)\n"
                    "section tri points=((10, 10), (10, 40), (40, 10)) rotate=(90, 0, 0) at=(0, 22, 0)\n"
                    "sweep rib section=tri path=((0, 22, 0), (0, 28, 0))\n"
                    "cylinder boss diameter=20 height=8 at=(60, 25, 10)\n"
                    "cylinder bore cut diameter=10 height=18 at=(60, 25, 0)\n"
                    "cylinder seat cut diameter=14 height=4 at=(60, 25, 14)\n"
                    "box step cut size=(6, 50, 5) at=(74, 0, 5)\n"
                    "box notch cut size=(10, 10, 10) at=(0, 20, 50)\n"
                    "box pocket cut size=(20, 10, 6) at=(20, 5, 4)\n"
                    "box window cut size=(10, 10, 10) at=(0, 5, 20)\n}\n");
    const vd_json *info = json_of(0, "vdes info bracket.vdes --json");
    assert_near(json_number(info, "parts.0.volume"), 63796.6833, 1e-4);
    assert_near(json_number(info, "parts.0.area"), 18855.6889, 1e-4);
    assert_near(json_number(info, "parts.0.genus"), 2, 0);
    assert_near(json_number(info, "parts.0.shells"), 1, 0);
}

TEST(a_cut_that_misses_is_warned_of) {
    write_text_file("miss.vdes",
                    "param z = 5\npart p {\nbox b size=(9, 9, 5)\ncylinder h cut diameter=2 height=5 at=(4, 4, z)\n}");
    assert_contains(run_expecting(0, "vdes info miss.vdes").err, "the cut `p.h` lies outside");
    assert_string_equal(run_expecting(0, "vdes info miss.vdes --set z=4.999").err, "");
}

TEST(a_hexagon_of_six_facets_does_not_loosen_the_plan) {
    write_text_file(
        "rivet.vdes",
        "part sheet {\nbox b size=(40, 40, 1) at=(-20, -20, 0)\ncylinder h cut diameter=8 height=1\n}\n"
        "part rivet {\ncylinder s diameter=8 height=1\ncylinder head diameter=24 height=5 facets=6 at=(0, 0, 1)\n"
        "cylinder tail diameter=9 height=1 at=(0, 0, -1)\n}");
    const vd_json *plan = json_of(1, "vdes plan rivet.vdes --time-limit 0.3 --json");
    double sag = 4 * (1 - cos(VD_PI / 64));
    assert_true(json_number(plan, "tolerance") >= 2 * sag && json_number(plan, "tolerance") < 4 * sag);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(info_shows_each_part_once_and_follows_set),
        cmocka_unit_test(fits_are_judged_by_the_true_cylinders),
        cmocka_unit_test(set_changes_nothing_but_the_values),
        cmocka_unit_test(a_set_that_fails_leaves_the_file_as_it_was),
        cmocka_unit_test(set_can_mend_a_model_that_does_not_build),
        cmocka_unit_test(errors_give_the_line_the_column_the_text_and_the_nearest_name),
        cmocka_unit_test(models_and_meshes_mix_and_export_in_their_units),
        cmocka_unit_test(meshes_become_a_model_that_keeps_their_names_and_places),
        cmocka_unit_test(the_bracket_of_boxes_at_given_places),
        cmocka_unit_test(a_cut_that_misses_is_warned_of),
        cmocka_unit_test(a_hexagon_of_six_facets_does_not_loosen_the_plan),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
