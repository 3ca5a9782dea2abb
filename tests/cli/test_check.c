#include "cli/command.h"

/* The peg is sunk into the base by 0.5, the block stands on it, and the shelf floats 0.2 above it. */
static void write_assembly(void) {
    run_expecting(0, "mkdir -p rig");
    write_shape("rig/base.stl", shape_box(vd_vec(0, 0, 0), vd_vec(60, 20, 10)));
    write_shape("rig/block.stl", shape_box(vd_vec(5, 5, 10), vd_vec(15, 15, 20)));
    write_shape("rig/peg.stl", shape_shifted(shape_cylinder(8, 10, 32, 1), 30, 10, 9.5));
    write_shape("rig/shelf.stl", shape_box(vd_vec(45, 5, 10.2), vd_vec(55, 15, 20)));
}

TEST(reports_the_worst_pair_first) {
    write_assembly();
    const vd_json *check = parse_json(run_expecting(1, "vdes check rig --tolerance 0.01 --clearance 1 --json").out);
    assert_near(json_number(check, "tolerance"), 0.01, 0);
    const vd_json *pairs = json_at(check, "pairs", VD_JSON_ARRAY);
    static const char *const wanted[][2] = {{"peg", "clash"}, {"shelf", "near"}, {"block", "contact"}};
    assert_int_equal(pairs->count, 3);
    for (size_t i = 0; i < 3; i++) {
        assert_string_equal(json_string(&pairs->items[i], "a"), "base");
        assert_string_equal(json_string(&pairs->items[i], "b"), wanted[i][0]);
        assert_string_equal(json_string(&pairs->items[i], "kind"), wanted[i][1]);
        assert_near(json_number(&pairs->items[i], "point.2"), 10, 0.5 + 1e-9);
        assert_contains(json_string(&pairs->items[i], "faces.0.face_a"), "plane");
    }
    assert_near(json_number(pairs, "0.depth"), 0.5, 0.05);
    assert_near(json_number(pairs, "1.gap"), 0.2, 1e-9);
}

TEST(exits_with_1_only_on_a_finding) {
    write_assembly();
    const char *text = run_expecting(1, "vdes check rig --all").out;
    assert_contains(text, "its own tolerance, up to ");
    assert_contains(text, "\n  base  peg ");
    assert_contains(text, " cylinder Ø8 ");
    assert_contains(text, "\n1 clash, 1 contact.\n");
    assert_contains(run_expecting(0, "vdes check rig --tolerance 0.6").out, "No clashes, 3 contacts.");
    assert_contains(run_expecting(1, "vdes check rig/base.stl rig/shelf.stl --clearance 0.3").out,
                    "1 gap under 0.3 mm");
    run_expecting(0, "vdes check rig/base.stl rig/shelf.stl --clearance 0.1");
    assert_contains(run_expecting(0, "vdes check rig/base.stl").out, "One part");
    assert_refused("vdes check rig --clearance wide", "--clearance takes");
}

TEST(gives_the_same_verdicts_in_another_format_and_unit) {
    write_assembly();
    const vd_json *check =
        parse_json(run_expecting(1, "vdes export rig -o rig.glb >&2; vdes check rig.glb --json").out);
    assert_string_equal(json_string(check, "units"), "m");
    assert_int_equal(json_at(check, "pairs", VD_JSON_ARRAY)->count, 2);
    assert_near(json_number(check, "pairs.0.depth"), 0.0005, 0.00005);
    assert_string_equal(json_string(check, "pairs.1.kind"), "contact");
}

TEST(warns_of_thin_walls) {
    write_assembly();
    write_shape("foil.stl", shape_box(vd_vec(0, 0, -0.1), vd_vec(60, 20, 0)));
    assert_contains(run_expecting(0, "vdes check rig/base.stl foil.stl --tolerance 0.06 -o thin.json").out,
                    "a clash can hide");
    const vd_json *check = parse_json(read_text_file("thin.json"));
    assert_string_equal(json_string(check, "thin_walls.0.part"), "foil");
    assert_near(json_number(check, "thin_walls.0.thickness"), 0.1, 1e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reports_the_worst_pair_first),
        cmocka_unit_test(exits_with_1_only_on_a_finding),
        cmocka_unit_test(gives_the_same_verdicts_in_another_format_and_unit),
        cmocka_unit_test(warns_of_thin_walls),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
