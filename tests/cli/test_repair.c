/* The repairs and worst cases of vdes check, on models whose answers follow from their dimensions. */
#include <stdio.h>

#include "command.h"

static const char blind_hole[] = "param length = 18\nparam bore = 8\n"
                                 "part base facets=16 { box plate size=(40, 40, 30)\n"
                                 " cylinder hole cut diameter=8 height=18 on=plate.top at=(20, 20, 0) }\n"
                                 "part bolt facets=16 { cylinder shaft diameter=(2 * bore - 8) height=length\n"
                                 " cylinder cap diameter=14 height=5 at=(0, 0, length) }\n"
                                 "instance frame of=base fixed\ninstance screw of=bolt\n"
                                 "against seat a=screw.cap.bottom b=frame.plate.top offset=0\n"
                                 "fits axis a=screw.shaft.side b=frame.hole.side\n";

static const char dowels[] = "param pitch = 30\n"
                             "part base facets=16 { box plate size=(60, 40, 10)\n"
                             " cylinder first cut diameter=6 height=10 at=(15, 20, 0)\n"
                             " cylinder second cut diameter=6.2 height=10 at=(15 + pitch, 20, 0) }\n"
                             "part lid facets=16 { box plate size=(60, 40, 4)\n"
                             " cylinder first diameter=6 height=8 at=(15, 20, -8)\n"
                             " cylinder second diameter=6 height=8 at=(45, 20, -8) }\n"
                             "instance base of=base fixed\ninstance lid of=lid at=(0, 0, 30)\n"
                             "against seat a=lid.plate.bottom b=base.plate.top\n"
                             "fits axis a=lid.first.side b=base.first.side\n"
                             "parallel square a=lid.plate.front b=base.plate.front\n";

static const char stack[] =
    "param room = 30.4±0.1\n"
    "part case { box body size=(50, 20, 20)\n box slot cut size=(room, 20, 15) at=(10, 0, 5) }\n"
    "part thin { box body size=(10±0.1, 20, 10) }\n"
    "part wide { box body size=(10±0.15, 20, 10±1) }\n"
    "instance case of=case fixed\ninstance a of=thin at=(10, 0, 7)\n"
    "instance b of=wide at=(20, 0, 7)\ninstance c of=thin at=(30, 0, 7)\n"
    "against first a=a.body.left b=case.slot.left\n"
    "against second a=b.body.left b=a.body.right\n"
    "against third a=c.body.left b=b.body.right\n";

/* The time limit is long, so that a busy machine finds the same repairs. */
static command_output check(int code, const char *model, const char *options, const char *more) {
    char command[512];
    write_text_file("model.vdes", model);
    snprintf(command, sizeof command, "vdes check model.vdes --time-limit 600 %s %s", options, more);
    return run_expecting(code, command);
}

static const vd_json *check_json(int code, const char *model, const char *options) {
    return parse_json(check(code, model, options, "--json").out);
}

/* The option is taken from the text as a user would copy it, and must then clear the model. */
static void assert_repaired(const char *model, const char *options, const char *wanted) {
    const char *printed = strstr(check(1, model, options, "").out, "--set ");
    require(printed, "no repair for %s", options);
    char option[128];
    snprintf(option, sizeof option, "%.*s", (int)strcspn(printed, "\n"), printed);
    assert_string_equal(option, wanted);
    check(0, model, options, option);
}

TEST(the_smallest_change_is_found_through_faces_parameters_and_mates) {
    assert_repaired(blind_hole, "--set bolt.shaft.diameter=8.004", "--set bolt.shaft.diameter=8");
    assert_repaired(blind_hole, "--set bore=8.37", "--set bore=8");
    assert_repaired(blind_hole, "--set bore=8.37 --tolerance 0.05", "--set bore=8");
    assert_repaired(blind_hole, "--set length=25", "--set length=18");
    assert_repaired(blind_hole, "--set length=45", "--set base.hole.height=30");
    assert_repaired(blind_hole, "--set length=10 --set seat.offset=-2", "--set seat.offset=0");
    assert_repaired(dowels, "--set pitch=31", "--set pitch=30.1");
    assert_repaired(dowels, "--set pitch=30.625 --set base.second.diameter=6", "--set pitch=30");
    /* The thin part is in the stack twice, so half the change does there. */
    assert_repaired(stack, "--set room=29", "--set thin.body.size.x=9.5±0.1");
    assert_repaired("part cube { box body size=(9, 9, 9) }\npart ball { sphere body diameter=10 facets=16 }\n"
                    "instance cube of=cube\ninstance ball of=ball at=(4, 4, 12)\n",
                    "--set cube.body.size.z=8", "--set cube.body.size.z=7");
}

TEST(a_repair_keeps_units_and_limits_and_is_quoted_for_the_shell) {
    assert_repaired(blind_hole, "--set length=25mm±0.1mm", "--set length=18mm±0.1mm");
    assert_repaired(blind_hole, "--set 'length=limits(25, 0, 0.2)'", "--set 'length=limits(18,0,0.2)'");
    assert_repaired(
        "part \"it's\" { box body size=(2, 2, 2) }\npart wall { box body size=(9, 9, 9) at=(1.5, -3, -3) }\n", "",
        "--set '\"it'\\''s\".body.size.x=1.5'");
}

TEST(the_json_names_both_dimensions_and_the_other_way_out) {
    const vd_json *result = check_json(1, blind_hole, "--set bore=8.5");
    assert_string_equal(json_string(result, "repairs.0.part"), "screw");
    assert_string_equal(json_string(result, "repairs.0.face"), "shaft.side");
    assert_string_equal(json_string(result, "repairs.0.dimension"), "bolt.shaft.diameter");
    assert_string_equal(json_string(result, "repairs.0.other_dimension"), "base.hole.diameter");
    assert_near(json_number(result, "repairs.0.value"), 9, 0);
    assert_near(json_number(result, "repairs.0.new_value"), 8, 1e-12);
    assert_near(json_number(result, "repairs.0.other_value"), 8, 0);
    assert_string_equal(json_string(result, "repairs.1.set"), "base.hole.diameter=9");
}

TEST(a_change_that_makes_another_clash_is_not_offered) {
    const char *model = "param at = 0\n"
                        "part walls { box floor size=(30, 9, 1)\n box left size=(10, 9, 9)\n"
                        " box right size=(9, 9, 9) at=(21, 0, 0) }\n"
                        "part stop { box body size=(1, 9, 8) at=(20, 0, 1) }\n"
                        "part block { box body size=(11, 5, 5) at=(9 + at, 2, 2) }\n";
    /* Shifting the block by 1 would drive it into the stop. */
    assert_repaired(model, "", "--set walls.left.size.x=9");
}

TEST(without_time_the_dimension_is_still_named) {
    command_output output = check(1, blind_hole, "--set bore=8.5", "--time-limit 0");
    assert_contains(output.out, "bolt.shaft.diameter is 9");
    assert_contains(output.out, "The time ran out");
    assert_null(strstr(output.out, "--set"));
}

TEST(a_stack_up_clashes_only_at_its_limits) {
    check(0, stack, "", "");
    const vd_json *result = check_json(1, stack, "--worst-case");
    assert_string_equal(json_string(result, "pairs.0.kind"), "clash");
    assert_string_equal(json_string(result, "pairs.0.b"), "c");
    assert_near(json_number(result, "pairs.0.depth"), (2 * 10.1 + 10.15) - 30.3, 0.005);
    assert_string_equal(json_string(result, "pairs.1.kind"), "contact");
    /* The wide part's height has limits too, which do not matter. */
    assert_int_equal(json_at(result, "stack_ups.0.limits", VD_JSON_ARRAY)->count, 3);
    assert_string_equal(json_string(result, "stack_ups.0.limits.0.name"), "room");
    assert_near(json_number(result, "stack_ups.0.limits.0.value"), 30.3, 1e-12);
    assert_near(json_number(result, "stack_ups.0.limits.2.value"), 10.15, 1e-12);
    check(0, stack, "--worst-case --set room=30.46±0.1", "");

    result = check_json(1, stack, "--worst-case --set room=30.6±0.1 --clearance 0.2");
    assert_string_equal(json_string(result, "pairs.0.kind"), "near");
    assert_near(json_number(result, "pairs.0.gap"), 0.15, 1e-6);
}

TEST(a_fit_is_judged_on_its_true_cylinders) {
    const char *hole = "--worst-case --set length=15 --set 'base.hole.diameter=limits(8, 0, 0.015)'";
    check(0, blind_hole, hole, "--set 'bolt.shaft.diameter=limits(8, -0.005, -0.014)'");
    const vd_json *result =
        parse_json(check(1, blind_hole, hole, "--set 'bolt.shaft.diameter=limits(8, 0.001, 0.01)' --json").out);
    assert_near(json_number(result, "pairs.0.depth"), 0.005, 1e-5);
}

TEST(limits_of_position_add_up_across_an_axis) {
    const vd_json *result = check_json(1, dowels, "--worst-case --set pitch=30±0.08 --set lid.second.at.y=20±0.08");
    assert_near(json_number(result, "pairs.0.depth"), hypot(0.08, 0.08) - 0.1, 1e-4);
    check(0, dowels, "--worst-case --set pitch=30±0.07 --set lid.second.at.y=20±0.07", "");
}

TEST(limits_at_which_the_mates_fail_are_a_finding) {
    char model[1024];
    snprintf(model, sizeof model, "%sfits other a=lid.second.side b=base.second.side\n", dowels);
    const vd_json *result = check_json(1, model, "--worst-case --set pitch=30±0.05");
    assert_contains(json_string(result, "stack_ups.0.problem"), "the mates cannot be met: axis, other");
    run_expecting(0, "vdes export model.vdes -o parts/");
    assert_refused("vdes check parts --worst-case", "needs one model");
}

TEST(the_welding_head_has_one_clash_whose_repair_lets_it_be_planned) {
    const char *model = read_text_file(VDES_SOURCE_DIR "/examples/models/welding_head.vdes");
    const vd_json *result = check_json(1, model, "");
    assert_string_equal(json_string(result, "pairs.0.a"), "upper_clamp_screw");
    assert_string_equal(json_string(result, "pairs.0.b"), "lower_clamp_screw");
    assert_string_equal(json_string(result, "pairs.1.kind"), "contact");
    assert_string_equal(json_string(result, "repairs.0.set"), "upper_shank=7.12");
    check(0, model, "--set upper_shank=7.12", "");
    assert_contains(run_expecting(0, "vdes solve model.vdes").out, "Solved: 20 parts");

    /* Each part comes off before the one that it is mated onto, so that none is left in mid-air. */
    const char *steps = run_expecting(0, "vdes plan model.vdes --set upper_shank=7.12").out;
    assert_contains(steps, "Complete: 20 pieces");
    const char *const order[] = {"Fit front_frame", "Fit post_1", "Fit clamp", "Fit lower_clamp", "Fit upper_clamp"};
    for (size_t i = 0; i < sizeof order / sizeof *order; i++) require(steps = strstr(steps, order[i]), "%s", order[i]);
}

TEST(a_pin_is_not_repaired_by_taking_it_out_of_its_bore) {
    write_text_file("fat.vdes",
                    "part k {\nbox b size=(40, 40, 20)\ncylinder h cut diameter=8 height=10 at=(20, 20, 10)\n}\n"
                    "part p {\ncylinder s diameter=8.5 height=14\ncylinder h diameter=14 height=4 at=(0, 0, 14)\n}\n"
                    "instance block of=k fixed\ninstance pin of=p\n"
                    "fits f a=pin.s.side b=block.h.side\nagainst g a=pin.h.bottom b=block.b.top offset=0");
    assert_contains(run_expecting(1, "vdes check fat.vdes").out, "no change of one dimension was found");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_smallest_change_is_found_through_faces_parameters_and_mates),
        cmocka_unit_test(a_repair_keeps_units_and_limits_and_is_quoted_for_the_shell),
        cmocka_unit_test(the_json_names_both_dimensions_and_the_other_way_out),
        cmocka_unit_test(a_change_that_makes_another_clash_is_not_offered),
        cmocka_unit_test(without_time_the_dimension_is_still_named),
        cmocka_unit_test(a_stack_up_clashes_only_at_its_limits),
        cmocka_unit_test(a_fit_is_judged_on_its_true_cylinders),
        cmocka_unit_test(limits_of_position_add_up_across_an_axis),
        cmocka_unit_test(limits_at_which_the_mates_fail_are_a_finding),
        cmocka_unit_test(the_welding_head_has_one_clash_whose_repair_lets_it_be_planned),
        cmocka_unit_test(a_pin_is_not_repaired_by_taking_it_out_of_its_bore),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
