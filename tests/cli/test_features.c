/* vdes features. */
#include "command.h"

static const char model[] = "vdes 1\nunits mm\nparam bore = 8\npart base {\n"
                            "  box plate size=(80, 40, 10)\n"
                            "  box pit cut size=(20, 10, 4) at=(50, 10, 6) # stays\n"
                            "  cylinder hole cut diameter=bore height=10 at=(20, 20, 0)\n"
                            "  stock blank size=(80, 40, 12)\n}\n"
                            "part bolt {\n  cylinder shaft diameter=bore height=25\n}\n";

TEST(the_json_has_the_classes_volumes_and_relations) {
    write_text_file("m.vdes", model);
    const vd_json *root = parse_json(run_expecting(0, "vdes features m.vdes --json --set base.pit.size.x=25").out);
    assert_string_equal(json_string(root, "parts.1.name"), "bolt");
    assert_string_equal(json_string(root, "parts.0.machining.0.class"), "facing");
    assert_near(json_number(root, "parts.0.machining.0.volume"), 6400, 1e-9);
    assert_string_equal(json_string(root, "parts.0.machining.1.class"), "pocket");
    assert_near(json_number(root, "parts.0.machining.1.volume"), 1000, 1e-9);
    assert_near(json_number(root, "parts.0.machining.2.parameters.diameter"), 8, 0);
    assert_string_equal(json_string(root, "parts.0.relations.0.from"), "plate");
    assert_string_equal(json_string(root, "parts.0.relations.0.to"), "pit");
    assert_near(json_number(root, "parts.0.relations.0.types.1"), 3, 0);
}

TEST(the_sheet_and_the_matrix_are_printed) {
    write_text_file("m.vdes", model);
    assert_contains(run_expecting(0, "vdes features m.vdes").out, "equivalent to hole");
    assert_string_equal(run_expecting(0, "vdes features m.vdes --part bolt --matrix").out,
                        "Part bolt\nNULL         shaft, MF1\n0            8\nMF1, shaft   NULL\n8            0\n");
    assert_refused("vdes features m.vdes --part bse", "base");
}

TEST(an_edit_is_saved_only_where_asked) {
    write_text_file("m.vdes", model);
    assert_contains(run_expecting(0, "vdes features m.vdes --edit base.MF2.depth=5").out, "not saved");
    assert_string_equal(read_text_file("m.vdes"), model);
    run_expecting(0, "vdes features m.vdes --edit base.MF2.depth=0.5cm -o m.vdes");
    assert_contains(read_text_file("m.vdes"), "box pit cut size=(20, 10, 5) at=(50, 10, 5) # stays");
    assert_refused("vdes features m.vdes --edit base.MF3.diameter=9", "`bore` or `base.hole.diameter`, with --via");
    assert_refused("vdes features m.vdes --edit depth=9", "PART.FEATURE.SIZE=VALUE");
    assert_refused("vdes features m.vdes --edit base.MF2.depth=9kg", "no length");
    run_expecting(0, "vdes features m.vdes --edit base.MF3.diameter=9 --via bore -o m.vdes");
    assert_contains(read_text_file("m.vdes"), "param bore = 9");
}

TEST(names_stay_text_in_the_graph) {
    write_text_file("q.vdes",
                    "vdes 1\npart p {\n  box \"a\\\"] &b\\\\\" size=(9, 9, 9)\n  stock s size=(9, 9, 10)\n}\n");
    run_expecting(0, "vdes features q.vdes -o q.dot");
    assert_contains(read_text_file("q.dot"), "label=\"a\\\"] &amp;b\\\\\\nbase\"");
    assert_contains(read_text_file("q.dot"), "p0_0 -> p0_1 [label=\"8\", dir=none");
}

TEST(a_part_from_a_mesh_file_is_recognised) {
    write_text_file("m.vdes", model);
    write_text_file("f.vdes", "vdes 1\npart copy file=\"out/base.stl\"\n");
    const vd_json *root =
        parse_json(run_expecting(0, "vdes export m.vdes -o out/ >&2 && vdes features f.vdes --json").out);
    assert_string_equal(json_string(root, "parts.0.machining.0.class"), "pocket");
    assert_near(json_number(root, "parts.0.machining.0.volume"), 800, 1e-3);
    assert_string_equal(json_string(root, "parts.0.machining.1.class"), "through_hole");
    assert_near(json_number(root, "parts.0.machining.1.parameters.diameter"), 8, 1e-4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_json_has_the_classes_volumes_and_relations),
        cmocka_unit_test(the_sheet_and_the_matrix_are_printed),
        cmocka_unit_test(an_edit_is_saved_only_where_asked),
        cmocka_unit_test(names_stay_text_in_the_graph),
        cmocka_unit_test(a_part_from_a_mesh_file_is_recognised),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
