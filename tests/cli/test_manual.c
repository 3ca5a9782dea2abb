/* The man page and completion list what --help lists. */
#include <stdio.h>

#include "command.h"

static void assert_completes(const char *words, const char *wanted) {
    char command[128];
    snprintf(command, sizeof command, "vdes --complete %s | cut -f 1 | tr '\\n' ' '", words);
    assert_string_equal(run_expecting(0, command).out, wanted);
}

TEST(commands_options_and_units_are_completed) {
    assert_completes("ch", "check ");
    assert_completes("help pl", "plan ");
    assert_completes("--v", "--version ");
    assert_completes("check a.stl --cl", "--clearance ");
    assert_completes("plan --ti", "--time-limit ");
    assert_completes("check --units m", "mm m ");
    assert_completes("concept --edges ''", "copied dealt single ");
    assert_completes("concept m.vdes a", "aggregate absorb allocate ");
    assert_completes("session --language z", "zh ");
    assert_contains(run_expecting(0, "vdes --complete ch").out, "check\tfind clashes");
}

TEST(nothing_is_offered_where_a_file_belongs) {
    assert_completes("", "");
    assert_completes("check ''", "");
    assert_completes("check -o ''", "");
    assert_completes("check -- --cl", "");
    assert_completes("info --cl", "");
    assert_completes("nonsense --", "");
}

TEST(the_man_page_has_each_option_of_each_command) {
    run_expecting(0, "vdes --manual | sed 's/\\\\f.//g; s/\\\\-/-/g' >page");
    command_output found = run_expecting(
        0, "for name in $(vdes --help | sed -n 's/^  \\([a-z]*\\) .*/\\1/p'); do"
           "  sed -n \"/^.SS $name\\$/,/^.S[SH] /p\" page >section;"
           "  for option in $(vdes $name --help | sed -n 's/^  \\(-o, \\)*\\(--[a-z-]*\\).*/\\2/p'); do"
           "    [ $option = --help ] || grep -qE -e \"^(-o, )?$option( |\\$)\" section || exit 1; echo $name $option;"
           "  done; done");
    assert_contains(found.out, "check --clearance\n");
    assert_contains(found.out, "export --output\n");
    assert_contains(read_text_file("page"), ".TP\nabsorb EDGE\nmake an edge");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(commands_options_and_units_are_completed),
                                       cmocka_unit_test(nothing_is_offered_where_a_file_belongs),
                                       cmocka_unit_test(the_man_page_has_each_option_of_each_command)};
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
