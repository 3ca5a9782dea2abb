/* vdes session: piped, recorded, replayed, over loopback and on a shared model. */
#include "command.h"

#define MODEL                                                                                                          \
    "param bore = 8  # Kept.\n"                                                                                        \
    "part base {\n box plate size=(40, 40, 10)\n cylinder hole cut diameter=7.12 height=10 at=(20, 20, 0)\n}\n"        \
    "part pin {\n cylinder rod diameter=bore height=20 at=(20, 20, 0)\n}\n"

/* Waits for `listening on` in a log, and sets $port. */
#define AWAIT_PORT(log)                                                                                                \
    "for i in $(seq 1200); do grep -qs listening " log " && break; sleep 0.1; done; "                                  \
    "port=$(sed -n 's/^listening on 127.0.0.1://p' " log "); test -n \"$port\" || exit 9; "

TEST(piped_commands_change_the_file_only_when_told) {
    write_text_file("m.vdes", MODEL);
    command_output output = run_expecting(0, "printf '规划\\n选择pin\\n三\\n点五六\\n好了' | vdes session m.vdes");
    assert_contains(output.out, "您需要调整半径");
    assert_contains(output.err, "m.vdes is unchanged");
    assert_string_equal(read_text_file("m.vdes"), MODEL);
    output = run_expecting(2, "printf 'set bore=7\\nfly\\nsave\\n' | vdes session m.vdes");
    assert_contains(output.err, "standard input:2: \"fly\" is no command");
    assert_string_equal(read_text_file("m.vdes"), MODEL);
    run_expecting(0, "printf 'plan\\nselect pin, three point five six, done\\nsave\\n' | vdes session m.vdes");
    assert_contains(read_text_file("m.vdes"), "param bore = 7.12  # Kept.");
    run_expecting(0, "printf 'new sphere\\nsave\\n' | vdes session --new n.vdes && vdes info n.vdes");
    assert_refused("vdes session --new n.vdes </dev/null", "is there already");
    assert_refused("vdes session m.vdes --language fr </dev/null", "`en` or `zh`");
    assert_contains(run_expecting(0, "vdes session m.vdes --grammar").out, "<part> = base\n    | pin;");
}

TEST(a_recording_gives_the_same_plan) {
    write_text_file("m.vdes", MODEL);
    const char *first = run_expecting(0, "printf 'set bore=7\\nplan\\n@right 1 20 20 15\\n@right 0 20.01 20 90\\n' | "
                                         "vdes session m.vdes --record log.txt --json")
                            .out;
    assert_string_equal(json_string(parse_json(first), "steps.0.parts.0"), "pin");
    assert_string_equal(run_expecting(0, "vdes session m.vdes --replay log.txt --json").out, first);
    assert_refused("vdes session m.vdes --record log.txt </dev/null", "cannot start a new recording");
}

TEST(planning_says_that_stand_ins_are_left_out) {
    write_text_file("c.vdes", MODEL "entity cell {\n attribute mass = 5 g\n shape body by=block\n}\n");
    assert_contains(run_expecting(0, "echo 'plan anyway' | vdes session c.vdes").out,
                    "Stand-in shapes are left out: 1.");
}

TEST(a_speech_process_talks_over_loopback) {
    write_text_file("m.vdes", MODEL);
    write_text_file("speak.sh", "exec 3<>/dev/tcp/127.0.0.1/$1; printf 'POST / HTTP/1.1\\nset bore=1\\n' >&3; cat <&3\n"
                                "exec 3<>/dev/tcp/127.0.0.1/$1\n"
                                "printf 'mumble\\nselect pin rod\\nradius three done\\nquit\\n' >&3; cat <&3\n");
    const char *heard =
        run_expecting(0, "timeout 200 vdes session m.vdes --listen 127.0.0.1:0 </dev/null >out.log & " //
                      AWAIT_PORT("out.log") "bash speak.sh $port; wait $!")
            .out;
    assert_string_equal(heard, "refused \"mumble\" is no command; \"help\" lists them.\n"
                               "reply Selected pin.rod.\nreply The radius is now 3.\n");
    assert_string_equal(read_text_file("m.vdes"), MODEL);
    assert_contains(read_text_file("m.unsaved1.vdes"), "bore = 6");
}

TEST(it_edits_a_shared_model) {
    write_text_file("s.vdes", MODEL);
    run_expecting(0, "timeout 200 vdes serve s.vdes --listen 127.0.0.1:0 >serve.log & " AWAIT_PORT("serve.log") //
                  "url=vdes://127.0.0.1:$port; printf 'select pin rod radius 3 done\\nheight 9 done\\nundo\\n' | "
                  "vdes session $url && vdes export $url -o got.vdes; code=$?; kill $!; wait; exit $code");
    assert_contains(read_text_file("got.vdes"), "bore = 6");
    assert_contains(read_text_file("got.vdes"), "height=20");
}

TEST(a_person_hears_at_once_that_an_edit_was_overwritten) {
    write_text_file("t.vdes", MODEL);
    write_text_file("rival.sh", "exec 3<>/dev/tcp/127.0.0.1/$1; echo 'set bore=5' >&3; read -r line <&3\n"
                                "until grep -q 'bore = 5' t.vdes; do sleep 0.05; done\n"
                                "sed -i 's/bore = [0-9.]*/bore = 7/' stale.vdes && vdes sync stale.vdes $2 --once >&2\n"
                                "read -r -t 30 line <&3; echo \"$line\"; echo quit >&3; cat <&3\n");
    const char *heard =
        run_expecting(
            0, "timeout 200 vdes serve t.vdes --listen 127.0.0.1:0 >t.log & server=$!; " AWAIT_PORT("t.log") //
            "url=vdes://127.0.0.1:$port; vdes sync stale.vdes $url --once >&2; "
            "timeout 200 vdes session $url --listen 127.0.0.1:0 </dev/null >talk.log & " AWAIT_PORT("talk.log") //
            "VDES_USER=ann timeout 200 bash rival.sh $port $url; kill $server; wait")
            .out;
    assert_string_equal(heard, "refused `bore=5` was overwritten by ann\n");
}

TEST(the_welding_head_is_assembled_repaired_and_taken_apart_by_hand) {
    const char *said =
        run_expecting(0, "vdes session '" VDES_SOURCE_DIR "/examples/models/welding_head.vdes' --replay '" //
                      VDES_SOURCE_DIR "/examples/sessions/welding_head.txt' -o plan.json")
            .out;
    static const char *const story[] = {"Mates deleted",
                                        "screw_8: fits",
                                        "upper_clamp_screw clashes with lower_clamp_screw",
                                        "Adjust the radius",
                                        "lower_clamp_screw has the radius 3.56",
                                        "No clash is left.\nNow planning.",
                                        "screw_1 is blocked by tailstock",
                                        "complete and verified. Steps: 19."};
    for (size_t i = 0; i < sizeof story / sizeof *story; i++) {
        assert_contains(said, story[i]);
        said = strstr(said, story[i]);
    }
    assert_int_equal(json_at(parse_json(read_text_file("plan.json")), "waivers", VD_JSON_ARRAY)->count, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(piped_commands_change_the_file_only_when_told),
        cmocka_unit_test(a_recording_gives_the_same_plan),
        cmocka_unit_test(a_speech_process_talks_over_loopback),
        cmocka_unit_test(planning_says_that_stand_ins_are_left_out),
        cmocka_unit_test(it_edits_a_shared_model),
        cmocka_unit_test(a_person_hears_at_once_that_an_edit_was_overwritten),
        cmocka_unit_test(the_welding_head_is_assembled_repaired_and_taken_apart_by_hand),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
