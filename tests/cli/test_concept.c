/* vdes concept, on the handset of the examples. */
#include <stdio.h>

#include "command.h"

static void copy_handset(void) {
    write_text_file("h.vdes", read_text_file(VDES_SOURCE_DIR "/examples/models/handheld_map.vdes"));
}

static const vd_json *named(const vd_json *root, const char *list, const char *name) {
    for (int i = 0;; i++) {
        char path[64];
        snprintf(path, sizeof path, "%s.%d", list, i);
        const vd_json *item = json_at(root, path, VD_JSON_OBJECT);
        if (strcmp(json_string(item, "name"), name) == 0) return item;
    }
}

TEST(the_handset_violates_nothing_and_goes_together) {
    copy_handset();
    assert_contains(run_expecting(0, "vdes concept h.vdes --all").out, "0 violated, 2 open");
    const vd_json *root = parse_json(run_expecting(0, "vdes concept h.vdes --json").out);
    assert_string_equal(json_string(named(root, "entities", "antenna"), "state"), "virtual");
    assert_string_equal(json_string(named(root, "entities", "battery"), "state"), "grey");
    assert_string_equal(json_string(named(root, "entities", "moulding"), "state"), "real");
    assert_string_equal(json_string(named(root, "constraints", "mass_budget"), "status"), "met");
    assert_string_equal(json_string(named(root, "constraints", "cost_budget"), "status"), "open");
    assert_near(json_number(named(root, "attributes", "case.mass"), "range.0"),
                (70 * 130 * 26 - 66 * 126 * 12.5 - 66 * 128 * 10) * 1.05e-3, 1e-9);
    assert_contains(run_expecting(0, "vdes check h.vdes").out, "battery.pack");
    assert_contains(run_expecting(0, "vdes plan h.vdes").out, "6 pieces");
    assert_contains(run_expecting(0, "vdes concept h.vdes --why case.mass").out, "solid of case");
    assert_contains(run_expecting(0, "vdes concept h.vdes --operators").out, "li_ion_mass");
}

TEST(a_larger_battery_breaks_the_budget_and_clashes_with_the_case) {
    copy_handset();
    const char *out = run_expecting(1, "vdes concept h.vdes --set battery.capacity=6Ah").out;
    assert_contains(out, "mass_budget is violated");
    assert_contains(out, "battery.capacity = 6 Ah");
    const vd_json *check = parse_json(run_expecting(1, "vdes check h.vdes --set battery.capacity=6Ah --json").out);
    assert_string_equal(json_string(check, "pairs.0.a"), "case");
    assert_string_equal(json_string(check, "pairs.0.b"), "battery.pack");
    assert_contains(run_expecting(0, "vdes concept h.vdes --compare").out, "violated, -88.31..-3.798 g");
    const vd_json *root =
        parse_json(run_expecting(0, "vdes concept h.vdes --compare --vary battery.capacity=1Ah,9Ah --json").out);
    const vd_json *budget = named(named(root, "alternatives", "battery.capacity=9Ah"), "constraints", "mass_budget");
    assert_string_equal(json_string(budget, "chain.0.attribute"), "handset.mass");
    run_expecting(1, "vdes concept h.vdes --alternative large_battery");
}

TEST(a_key_press_drives_the_display_and_the_drain) {
    copy_handset();
    const vd_json *root =
        parse_json(run_expecting(0, "vdes concept h.vdes --simulate 2min --send key_press@115 --json").out);
    double lit = 6 * 7.8 * 8.5;
    double milliwatt_seconds = 120 * (110 + 300) + 65 * lit + 55 * lit / 10;
    assert_near(json_number(named(root, "simulation.signals", "battery.charge"), "value"),
                2000 - milliwatt_seconds / 3.7 / 3600, 1e-6);
    assert_near(json_number(named(root, "simulation.signals", "keypad.z"), "range.0"), 13.5, 1e-6);
    assert_contains(run_expecting(0, "vdes concept h.vdes --simulate 20 -o t.csv").out,
                    "at 10 s, operation.screen becomes lit");
    assert_contains(read_text_file("t.csv"), "\n10,down,lit,1,");
}

TEST(operations_save_the_model) {
    copy_handset();
    const char *before = read_text_file("h.vdes");
    run_expecting(0, "vdes concept h.vdes expand processor cpu memory --dry-run");
    assert_string_equal(read_text_file("h.vdes"), before);
    assert_contains(run_expecting(0, "vdes concept h.vdes expand processor cpu memory --give video=memory").out,
                    "relation video between=(memory, display)");
    run_expecting(0, "vdes concept h.vdes aggregate cpu memory --edges dealt");
    assert_string_equal(read_text_file("h.vdes"), before);
    run_expecting(0, "vdes concept h.vdes link near antenna case --holds 'antenna.mass <= case.mass'"
                     " && vdes concept h.vdes merge near sky_view --name placed && vdes concept h.vdes absorb placed"
                     " && vdes concept h.vdes allocate cost_budget display=2 processor=1 && vdes concept h.vdes carry");
    assert_contains(read_text_file("h.vdes"), "constraint placed = antenna.mass <= case.mass");
    assert_contains(run_expecting(0, "vdes concept h.vdes").out, "handset.placed");
    assert_contains(read_text_file("h.vdes"), "constraint cost_budget_display = display.cost <=");
    assert_contains(read_text_file("h.vdes"), "from=handset");
    run_expecting(0, "vdes concept h.vdes present battery heft -o other.vdes");
    assert_contains(read_text_file("other.vdes"), "touch heft by=heft\n}\n\nconstraint battery_fits");
    run_expecting(1, "vdes concept h.vdes choose large_battery");
}

TEST(names_stay_text) {
    write_text_file("n.vdes", "entity \"=a\\\"<b>,\" {\n attribute x = 1\n equation e of=x rate=1 Hz\n}\n"
                              "budget \"</script>\" of=x max=2\n");
    run_expecting(0, "vdes concept n.vdes -o n.dot && vdes concept n.vdes --simulate 1 -o n.csv"
                     " && vdes concept n.vdes -o n.html");
    assert_contains(read_text_file("n.dot"), "label=\"=a\\\"<b>,\\nreal\"");
    assert_contains(read_text_file("n.dot"), "style=dashed");
    assert_contains(read_text_file("n.csv"), "time [s],\"'");
    assert_null(strstr(read_text_file("n.html"), "\"</script>"));
}

TEST(bad_usage_is_refused) {
    copy_handset();
    assert_refused("vdes concept h.vdes explode x", "none of expand");
    assert_refused("vdes concept h.vdes expand batery a b", "did you mean `battery`");
    assert_refused("vdes concept h.vdes expand battery", "ENTITY MEMBER");
    assert_refused("vdes concept h.vdes expand battery a --edges some", "copied, dealt or single");
    assert_refused("vdes concept h.vdes carry --set battery.capacity=1Ah", "--dry-run");
    assert_refused("vdes concept h.vdes -o t.csv", "--simulate");
    assert_refused("vdes concept h.vdes --simulate 3mm", "takes a time");
    assert_refused("vdes concept h.vdes --simulate 3 --send knock@1", "no event");
    assert_refused("vdes concept h.vdes --alternative large", "`large_battery`");
}

TEST(a_part_whose_mass_would_be_left_out_is_pointed_out) {
    write_text_file("deck.vdes", "part plate { box b size=(10, 10, 10) }\nbudget light of=mass max=1 g\n"
                                 "entity deck part=plate {\n  attribute density = 2 g/cm^3\n}\n");
    assert_contains(run_expecting(0, "vdes concept deck.vdes").err, "deck has a part and a density, but its mass");
    assert_string_equal(run_expecting(1, "sed -i '$i attribute mass' deck.vdes && vdes concept deck.vdes").err, "");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_part_whose_mass_would_be_left_out_is_pointed_out),
                                       cmocka_unit_test(the_handset_violates_nothing_and_goes_together),
                                       cmocka_unit_test(a_larger_battery_breaks_the_budget_and_clashes_with_the_case),
                                       cmocka_unit_test(a_key_press_drives_the_display_and_the_drain),
                                       cmocka_unit_test(operations_save_the_model),
                                       cmocka_unit_test(names_stay_text),
                                       cmocka_unit_test(bad_usage_is_refused)};
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
