/* vdes info and vdes export, and the inputs that every command takes. */
#include "cli/command.h"

static void write_folder(void) {
    run_expecting(0, "mkdir -p 'my parts/sub.stl' && cd 'my parts' && echo x | tee notes.txt ._b.stl");
    write_shape("my parts/b.STL", shape_box(vd_vec(1, 2, 3), vd_vec(11, 22, 33)));
    write_shape("my parts/a 軸.stl", shape_inside_out(shape_bush(20, 10, 5, 4, 1)));
    write_text_file("my parts/c.obj", "v 0 0 0\nv 3 0 0\nv 0 4 0\no b\nf 1 2 3\n");
}

TEST(lists_a_folder_as_json) {
    write_folder();
    const vd_json *info = parse_json(run_expecting(0, "vdes info 'my parts' --json").out);
    assert_string_equal(json_string(info, "units"), "mm");
    assert_int_equal(json_at(info, "parts", VD_JSON_ARRAY)->count, 3);
    assert_string_equal(json_string(info, "parts.0.name"), "a 軸");
    assert_near(json_number(info, "parts.0.volume"), (200 - 50) * 5, 1e-9);
    assert_near(json_number(info, "parts.0.genus"), 1, 0);
    assert_near(json_number(info, "parts.1.triangles"), 12, 0);
    assert_near(json_number(info, "parts.1.area"), 2200, 1e-9);
    assert_near(json_number(info, "parts.1.shells"), 1, 0);
    assert_near(json_number(info, "parts.1.bounds.1.2"), 33, 0);
    assert_true(json_at(info, "parts.1.closed", VD_JSON_BOOL)->boolean);
    assert_string_equal(json_string(info, "parts.2.name"), "b_2");
    json_at(info, "parts.2.volume", VD_JSON_NULL);
    json_at(info, "parts.2.genus", VD_JSON_NULL);
}

TEST(lines_up_wide_characters) {
    write_folder();
    assert_contains(run_expecting(0, "vdes info 'my parts/'").out,
                    "  Part  Triangles  Size            Area  Volume  Shells  Genus  Mesh\n"
                    "  a 軸         32  20 × 20 × 5   724.26     750       1      1  closed, was inside out\n"
                    "  b            12  10 × 20 × 30    2200    6000       1      0  closed\n"
                    "  b_2           1  3 × 4 × 0          6       -       1      -  3 open edges\n"
                    "\n3 parts, 45 triangles, 21 × 32 × 33 mm.\n");
}

TEST(names_the_file_and_cause_of_bad_input) {
    run_expecting(
        0,
        "mkdir empty cad && echo 'ISO-10303-21;' >cad/gear.step && : >none.stl && printf 'v 0 0 0\\nv 1 x 0' >bad.obj");
    assert_refused("vdes info missing.stl", "vdes: missing.stl: cannot read: No such file");
    assert_refused("vdes info empty", "empty: the folder holds no .stl");
    assert_refused("vdes info cad", "cad/gear.step: this is a STEP file");
    assert_refused("vdes info none.stl --json", "none.stl: the file is empty");
    assert_refused("vdes info bad.obj", "bad.obj:2:5: expected a finite number, found `x`");
}

TEST(exports_in_the_unit_of_each_format) {
    static const struct {
        const char *command;
        const char *units;
        double length;
    } cases[] = {{"vdes export inch.stl --units in -o a.glb >&2 && vdes info a.glb --json", "m", 0.0254},
                 {"vdes export a.glb -o a.obj >&2 && vdes info a.obj --json", "mm", 25.4},
                 {"vdes export a.glb -o a.stl >&2 && vdes info a.stl --json", "mm", 25.4},
                 {"vdes export a.glb -o new/deep/ >&2 && vdes info new/deep/inch.stl --json", "mm", 25.4},
                 {"vdes info a.glb inch.stl --json", "mm", 25.4}};
    write_shape("inch.stl", shape_box(vd_vec(0, 0, 0), vd_vec(1, 1, 1)));
    for (size_t i = 0; i < VD_COUNT(cases); i++) {
        const vd_json *info = parse_json(run_expecting(0, cases[i].command).out);
        assert_string_equal(json_string(info, "units"), cases[i].units);
        assert_near(json_number(info, "parts.0.bounds.1.0") / cases[i].length, 1, 1e-6);
    }
}

TEST(keeps_names_as_text) {
    write_text_file("odd.obj",
                    "v 0 0 0\nv 1 0 0\nv 0 1 0\no ../up\nf 1 2 3\no a/b\nf 1 2 3\no a_b\nf 1 2 3\no A_B\nf 1 2 3\n"
                    "o nul\nf 1 2 3\no \033[2J\"%s\nf 1 2 3\n");
    assert_string_equal(json_string(parse_json(run_expecting(0, "vdes info odd.obj --json").out), "parts.5.name"),
                        "\033[2J\"%s");
    assert_contains(run_expecting(0, "vdes info odd.obj").out, "  ?[2J\"%s ");
    command_output output = run_expecting(0, "mkdir files && vdes export odd.obj -o files >&2 && LC_ALL=C ls -A files");
    assert_string_equal(output.out, "A_B_3.stl\n_._up.stl\n_[2J_%s.stl\n_nul.stl\na_b.stl\na_b_2.stl\n");
    assert_contains(output.err, "the part `a/b` is written as `a_b_2.stl`");
}

TEST(exports_no_two_files_that_differ_only_in_letter_case) {
    write_text_file("cases.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\no ось\nf 1 2 3\no Ось\nf 1 2 3\n");
    command_output output = run_expecting(0, "vdes export cases.obj -o cases/ >&2 && LC_ALL=C ls cases");
    assert_string_equal(output.out, "Ось_2.stl\nось.stl\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_a_folder_as_json),
        cmocka_unit_test(lines_up_wide_characters),
        cmocka_unit_test(names_the_file_and_cause_of_bad_input),
        cmocka_unit_test(exports_in_the_unit_of_each_format),
        cmocka_unit_test(keeps_names_as_text),
        cmocka_unit_test(exports_no_two_files_that_differ_only_in_letter_case),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
