/* What all commands share: help, options, exit codes, output files and Ctrl-C. */
#include <stdio.h>
#include <unistd.h>

#include "cli/command.h"

static void write_cube(void) {
    write_shape("cube.stl", shape_box(vd_vec(0, 0, 0), vd_vec(1, 1, 1)));
}

TEST(helps) {
    assert_contains(run_expecting(0, "vdes --help").out, "\n  export ");
    assert_contains(run_expecting(0, "vdes --version").out, vdes_version_text());
    const char *help = run_expecting(0, "vdes info --help").out;
    assert_contains(help, "Usage: vdes info INPUT...");
    assert_contains(help, "--units UNIT");
    assert_string_equal(run_expecting(0, "vdes help info").out, help);
    assert_string_equal(run_expecting(0, "vdes info x -h").out, help);
    assert_refused("vdes", "Usage: vdes COMMAND");
}

TEST(explains_bad_usage) {
    static const char *const cases[][2] = {
        {"vdes inof", "did you mean `info`?"},
        {"vdes version", "did you mean `--version`?"},
        {"vdes verify plan.json cube.stl", "the plan comes last"},
        {"vdes export cube.stl -o m.vdes >&2; vdes info m.vdes a=1", "did you mean `--set a=1`?"},
        {"vdes export cube.stl -o m.glb >&2; vdes plan m.glb -o ./m.glb", "is an input"},
        {"vdes info cube.stl -o a.txt -o b.json", "give -o once"},
        {"vdes --json info", "the command comes first"},
        {"vdes info", "INPUT is missing"},
        {"vdes info cube.stl --tol 1", "did you mean `--tolerance`?"},
        {"vdes info cube.stl --zzzzzz", "no option `--zzzzzz`\nUsage:"},
        {"vdes info cube.stl --units", "needs a value"},
        {"vdes info cube.stl --json=yes", "takes no value"},
        {"vdes info cube.stl --units furlong", "not `furlong`"},
        {"vdes info cube.stl --tolerance 0,1", "decimal point"},
        {"vdes info cube.stl --tolerance -1", "zero or more"},
        {"vdes info cube.stl --tolerance=nan", "plain number"},
        {"vdes info cube.stl --threads 1.5", "whole number"},
        {"vdes info cube.stl --set a=1", "model"},
        {"vdes info cube.stl -o out.pdf", "-o takes .json or .txt"},
        {"vdes info cube.stl -o none/out.txt", "there is no folder none/"},
        {"vdes export cube.stl", "-o is missing"},
        {"vdes info cube.stl >/dev/full", "cannot write to standard output"}};
    write_cube();
    for (size_t i = 0; i < VD_COUNT(cases); i++) assert_refused(cases[i][0], cases[i][1]);
}

TEST(takes_options_anywhere) {
    write_cube();
    const char *out =
        run_expecting(0, "cp cube.stl ./-x.stl && vdes info --units=in cube.stl --threads 1 --json -- -x.stl").out;
    assert_string_equal(json_string(parse_json(out), "units"), "in");
    assert_string_equal(json_string(parse_json(out), "parts.1.name"), "-x");
}

TEST(warns_of_an_option_without_effect) {
    write_cube();
    assert_contains(run_expecting(0, "vdes info cube.stl --tolerance 1").err, "--tolerance has no effect");
    assert_string_equal(run_expecting(0, "vdes export cube.stl --units in -o cube.glb").err, "");
    assert_contains(run_expecting(0, "vdes info cube.glb --units mm").err, "--units has no effect");
    assert_contains(run_expecting(0, "vdes check cube.stl --tolerance 1 --clearance 0.5").err, "is a contact");
}

TEST(writes_text_or_json_to_a_file) {
    write_cube();
    const char *text = run_expecting(0, "vdes info cube.stl").out;
    const char *json = run_expecting(0, "vdes info cube.stl --json").out;
    assert_string_equal(run_expecting(0, "vdes info cube.stl -o a.txt").out, "");
    assert_string_equal(read_text_file("a.txt"), text);
    assert_string_equal(run_expecting(0, "vdes info cube.stl -o a.JSON").out, text);
    assert_string_equal(read_text_file("a.JSON"), json);
    assert_string_equal(run_expecting(0, "vdes info cube.stl --json -o plain").out, json);
    assert_string_equal(read_text_file("plain"), json);
}

TEST(replaces_a_file_whole_or_not_at_all) {
    write_cube();
    run_expecting(0, "mkdir out && echo old >out/a.obj && chmod 640 out/a.obj && ln -s out/a.obj link.obj");
    write_shape("ball.stl", shape_sphere(1, 16, 8));
    assert_refused("(trap '' XFSZ; ulimit -f 1; vdes export ball.stl -o out/a.obj)", "out/a.obj: cannot write");
    assert_string_equal(run_expecting(0, "cat out/a.obj; ls -A out").out, "old\na.obj\n");
    run_expecting(0, "vdes export cube.stl -o link.obj");
    assert_string_equal(run_expecting(0, "grep -c '^f' out/a.obj; stat -c %a out/a.obj").out, "12\n640\n");
}

/* The input does not exist, so only a check before the work can name the output. */
TEST(refuses_a_locked_folder_before_the_work) {
    const char *as_user = geteuid() ? "" : "setpriv --bounding-set=-dac_override";
    char command[160];
    snprintf(command, sizeof command, "mkdir -m 555 locked; %s test ! -w locked && echo locked; true", as_user);
    if (!*run_expecting(0, command).out) skip();
    snprintf(command, sizeof command, "%s vdes plan none.stl -o locked/plan.json", as_user);
    assert_refused(command, "locked/plan.json: cannot write: Permission denied");
}

/* The input is a pipe, so the signal is sure to come while the command runs. */
TEST(stops_cleanly_when_interrupted) {
    write_cube();
    command_output output =
        run_expecting(128 + 2, "mkfifo slow.stl; vdes export slow.stl -o late.obj & "
                               "exec 3>slow.stl; cat cube.stl >&3; kill -INT $!; exec 3>&-; wait $!");
    assert_string_equal(output.err, "vdes: interrupted\n");
    run_expecting(1, "test -e late.obj");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(helps),
        cmocka_unit_test(explains_bad_usage),
        cmocka_unit_test(takes_options_anywhere),
        cmocka_unit_test(warns_of_an_option_without_effect),
        cmocka_unit_test(writes_text_or_json_to_a_file),
        cmocka_unit_test(replaces_a_file_whole_or_not_at_all),
        cmocka_unit_test(refuses_a_locked_folder_before_the_work),
        cmocka_unit_test(stops_cleanly_when_interrupted),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
