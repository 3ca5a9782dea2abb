/* vdes plan and vdes verify, end to end. */
#include "cli/command.h"

/* A cup with a ball in it under a headed plug. */
static void write_cup(double ball) {
    const vd_vec2 cup[] = {{0, 0}, {10, 0}, {10, 20}, {6, 20}, {6, 2}, {0, 2}};
    const vd_vec2 plug[] = {{0, 16}, {6, 16}, {6, 20}, {8, 20}, {8, 22}, {0, 22}};
    run_expecting(0, "mkdir -p cup");
    write_shape("cup/cup.stl", shape_lathe(cup, 6, 32, 1));
    write_shape("cup/plug.stl", shape_lathe(plug, 6, 32, 1));
    write_shape("cup/ball.stl", shape_shifted(shape_sphere(ball, 32, 16), 0, 0, 2 + ball / 2));
}

TEST(the_text_lists_the_steps_of_assembly) {
    write_cup(8);
    const char *text = run_expecting(0, "vdes plan cup --base cup --precedence").out;
    assert_contains(text, "1. Fit ball to cup: move ");
    assert_contains(text, "2. Fit plug to cup: move ");
    assert_contains(text, " along -Z. [after 1]\n");
    assert_contains(text, "Complete: 3 pieces from 3 parts in 2 steps");
}

TEST(the_json_follows_the_contract) {
    write_cup(8);
    const vd_json *plan = parse_json(run_expecting(0, "vdes plan cup --base cup --tolerance 0.05 --json").out);
    assert_near(json_number(plan, "tolerance"), 0.05, 0);
    assert_true(json_at(plan, "complete", VD_JSON_BOOL)->boolean);
    assert_string_equal(json_string(plan, "steps.0.parts.0"), "plug");
    assert_true(json_at(plan, "steps.0.separates", VD_JSON_BOOL)->boolean);
    assert_near(json_number(plan, "steps.0.path.0.6"), 1, 0);
    assert_true(json_number(plan, "steps.0.path.1.2") > 4);
    assert_int_equal(json_at(plan, "waivers", VD_JSON_ARRAY)->count, 0);
    assert_int_equal(json_at(plan, "stuck", VD_JSON_ARRAY)->count, 0);
}

TEST(what_is_stuck_is_a_finding_with_its_blockers) {
    write_cup(8);
    const char *text = run_expecting(1, "vdes plan cup --rigid 'cup,pl*'").out;
    assert_contains(text, "3 parts stay together: ball, cup, plug");
    assert_contains(text, " it is blocked by cup");
    assert_contains(run_expecting(1, "vdes plan cup --time-limit 0").out, "The time ran out");
}

TEST(waivers_alone_are_no_finding) {
    write_cup(12.6);
    const char *text = run_expecting(0, "vdes plan cup --tolerance 0.05").out;
    assert_contains(text, "ball and cup, by 0.");
    assert_contains(text, "Complete with waivers");
}

TEST(rules_change_the_plan) {
    write_cup(8);
    assert_contains(run_expecting(0, "vdes plan cup --remove plug").out, "2 pieces from 3 parts in 1 step");
    assert_contains(run_expecting(0, "vdes plan cup --forbid +z --before cup,ball").out, "Fit cup to plug");
    write_shape("puller.stl", shape_box(vd_vec(-9, -9, 15), vd_vec(9, 9, 40)));
    run_expecting(1, "vdes plan cup --tool plug=puller.stl --straight");
    assert_contains(run_expecting(1, "vdes plan cup puller.stl --tool plug=puller --straight").out, "from 3 parts");
}

/* One screw passes close by the roof, so a wide key has no room there. */
TEST(a_model_gives_its_fasteners_their_tools) {
    write_text_file("shelf.vdes", "vdes 1\nunits mm\nparam width = 4\n"
                                  "part floor {\n  box plate size=(60, 20, 5)\n"
                                  "  cylinder left cut diameter=4 height=5 at=(10, 10, 0)\n"
                                  "  cylinder right cut diameter=4 height=5 at=(50, 10, 0)\n}\n"
                                  "part roof {\n  box plate size=(25, 20, 2)\n}\n"
                                  "part screw {\n  cylinder shank diameter=4 height=5\n"
                                  "  cylinder head diameter=7 height=2 at=(0, 0, 5)\n}\n"
                                  "part key {\n  cylinder rod diameter=width height=6\n}\n"
                                  "instance floor of=floor fixed\ninstance roof of=roof at=(15, 0, 20)\n"
                                  "instance under of=screw at=(10, 10, 0)\ninstance open of=screw at=(50, 10, 0)\n"
                                  "tool driver of=key for=screw at=(0, 0, 7)\n");
    const char *text = run_expecting(0, "vdes plan shelf.vdes --remove under -o short.json").out;
    assert_contains(text, "2 pieces from 4 parts in 1 step");
    assert_contains(text, "Fit under to floor: move ");
    assert_contains(run_expecting(0, "vdes plan shelf.vdes --remove under --set width=12").out, "2. Fit roof");
    assert_contains(run_expecting(0, "vdes plan shelf.vdes --remove open --set width=12").out, "in 1 step");
    assert_contains(run_expecting(1, "vdes verify shelf.vdes short.json --set width=12").out,
                    "the tool of under runs into roof");
}

TEST(a_fixed_part_stays_unless_it_must_move) {
    write_text_file("tin.vdes", "units in\n"
                                "part tin {\n box body size=(9, 9, 4)\n box bay cut size=(7, 7, 3) at=(1, 1, 1)\n}\n"
                                "part lid { box body size=(9, 9, 1) at=(0, 0, 4) }\n"
                                "part coin { box body size=(7, 7, 1) at=(1, 1, 1) }\n"
                                "instance tin of=tin\ninstance lid of=lid fixed\ninstance coin of=coin\n");
    command_output output = run_expecting(0, "vdes plan tin.vdes --remove coin");
    assert_contains(output.out, "To refit, with lengths in inches");
    assert_null(strstr(output.out, "Fit lid"));
    assert_string_equal(output.err, "");
    assert_contains(run_expecting(0, "vdes plan tin.vdes --remove lid").out, "1. Fit lid");
    assert_contains(run_expecting(0, "vdes plan tin.vdes --before lid,tin").out, "Fit lid");
    output = run_expecting(
        0, "vdes plan tin.vdes --straight --forbid tin,coin:-z --forbid x --forbid -x --forbid y --forbid -y");
    assert_contains(output.out, "Fit lid");
    assert_contains(output.err, "`lid` is fixed, but");
}

TEST(a_stored_plan_is_verified_after_a_change) {
    write_cup(8);
    run_expecting(0, "vdes plan cup --tolerance 0.05 -o plan.json");
    assert_contains(run_expecting(0, "vdes verify cup plan.json").out, "Valid and complete");
    assert_contains(run_expecting(1, "vdes verify cup plan.json --base plug").out, "plug is the base, but moves");
    write_cup(12.6);
    assert_contains(run_expecting(1, "vdes verify cup plan.json").out, "ball clashes, without a waiver, with cup");
    const vd_json *verdict = parse_json(run_expecting(1, "vdes verify cup plan.json --json").out);
    assert_false(json_at(verdict, "valid", VD_JSON_BOOL)->boolean);
    assert_string_equal(json_string(verdict, "faults.0.kind"), "collision");
}

TEST(a_plan_holds_on_an_export_in_another_unit) {
    write_cup(12.6);
    run_expecting(0, "vdes export cup -o cup.glb && vdes plan cup.glb --tolerance 0.00005 -o metres.json");
    const vd_json *stored = parse_json(read_text_file("metres.json"));
    const vd_json *verified = parse_json(run_expecting(0, "vdes verify cup metres.json --json").out);
    assert_string_equal(json_string(stored, "units"), "m");
    assert_string_equal(json_string(verified, "units"), "mm");
    assert_near(json_number(verified, "tolerance"), 0.05, 1e-12);
    assert_near(json_number(verified, "steps.0.path.1.2"), 1000 * json_number(stored, "steps.0.path.1.2"), 1e-9);
    assert_int_equal(json_at(verified, "waivers", VD_JSON_ARRAY)->count, 1);
    assert_refused("sed s/'\"m\"'/'\"yd\"'/ metres.json >yards.json; vdes verify cup yards.json", "\"units\" is um");
}

TEST(mistakes_are_explained) {
    write_cup(8);
    assert_contains(run_expecting(1, "vdes plan cup --base cup --forbid +z --straight").out,
                    "The rules that were given");
    assert_refused("vdes plan cup --base pulg", "did you mean `plug`?");
    assert_refused("vdes plan cup --forbid down", "`down` is no direction");
    assert_refused("vdes plan cup --rigid cup", "two parts or more");
    assert_refused("vdes plan cup --before cup", "two parts or more");
    assert_refused("vdes plan cup --tool plug", "PART=SOLID");
    assert_refused("vdes plan cup --tool plug=none.stl", "none.stl");
    assert_refused("vdes plan cup --time-limit soon", "--time-limit");
    assert_refused("vdes verify cup none.json", "none.json");
    write_text_file("empty.json", "");
    assert_refused("vdes verify cup empty.json", "empty.json");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_text_lists_the_steps_of_assembly),
                                       cmocka_unit_test(the_json_follows_the_contract),
                                       cmocka_unit_test(what_is_stuck_is_a_finding_with_its_blockers),
                                       cmocka_unit_test(waivers_alone_are_no_finding),
                                       cmocka_unit_test(rules_change_the_plan),
                                       cmocka_unit_test(a_model_gives_its_fasteners_their_tools),
                                       cmocka_unit_test(a_fixed_part_stays_unless_it_must_move),
                                       cmocka_unit_test(a_stored_plan_is_verified_after_a_change),
                                       cmocka_unit_test(a_plan_holds_on_an_export_in_another_unit),
                                       cmocka_unit_test(mistakes_are_explained)};
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
