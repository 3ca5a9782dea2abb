/* Files as people save them, through the command. iconv does the encoding. */
#include <stdio.h>

#include "cli/command.h"

#define WHOLE "Tr\u00E4ger"
#define IN_PIECES "Tra\u0308ger"

TEST(accents_match_however_they_are_stored) {
    write_text_file("m.vdes", "param h\u00F6he = 4\n"
                              "part " WHOLE " { box \uD310 size=(9, 9, ho\u0308he) }\n"
                              "instance a of=" IN_PIECES " fixed\n"
                              "instance " WHOLE " of=" WHOLE " at=(0, 0, 20)\n"
                              "against m a=" IN_PIECES ".\u1111\u1161\u11AB.bottom b=a.\uD310.top\n");
    const vd_json *info = parse_json(run_expecting(0, "vdes info m.vdes --json --set HO\u0308HE=5").out);
    assert_near(json_number(info, "parts.1.bounds.1.2"), 10, 1e-9);
    assert_contains(run_expecting(0, "printf 'assemble\\nselect " IN_PIECES "' | vdes session m.vdes").out,
                    "Selected " WHOLE ".");

    run_expecting(0, "vdes export m.vdes -o parts/ && vdes plan parts -o plan.json");
    run_expecting(0, "mv parts/" WHOLE ".stl parts/" IN_PIECES ".stl && vdes verify parts plan.json");
    assert_contains(run_expecting(0, "vdes plan parts --base " WHOLE).out, "Fit a to " IN_PIECES);

    write_text_file("twice.vdes", "param " WHOLE " = 1\nparam " IN_PIECES " = 2\n");
    assert_refused("vdes info twice.vdes", "twice.vdes:2:");
}

TEST(scripts_are_read_in_any_encoding) {
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    write_text_file("s.vdes", "param \u00E4\u8F74\U00020BB7 = 1\n");
    for (size_t i = 0; i < 2 * VD_COUNT(encodings); i++) {
        char text[200];
        const char *end = line_ends[i % VD_COUNT(line_ends)];
        snprintf(text, sizeof text, "%s# note%s%sset \u00E4\u8F74\U00020BB7=2%swhistle", i % 2 ? "\uFEFF" : "", end,
                 end, end);
        write_text_file("plain.txt", text);
        snprintf(text, sizeof text, "iconv -f UTF-8 -t %s plain.txt >s.txt", encodings[i / 2]);
        run_expecting(0, text);
        assert_refused("vdes session s.vdes <s.txt >out.txt", "standard input:4: \"whistle\" is no command");
        assert_contains(read_text_file("out.txt"), "Set \u00E4\u8F74\U00020BB7 to 2.");
        assert_refused("vdes session s.vdes --replay s.txt >out.txt", "s.txt:4: \"whistle\" is no command");
    }
}

TEST(a_legacy_code_page_is_named) {
    write_text_file("c.vdes", "part p { box b size=(1, 1, 1) }\n");
    write_text_file("c.txt", "# Ma\xDF\nselect Tr\xE4ger\n");
    write_text_file("c.json", "{\"steps\": [{\"parts\": [\"Tr\xE4ger\"]}]}");
    assert_refused("vdes session c.vdes <c.txt",
                   "input:2: The line is not UTF-8, and seems to be in a legacy code page");
    assert_refused("vdes verify c.vdes c.json",
                   "c.json:1:26: the byte 0xE4 is not UTF-8: the file seems to be in a legacy");
}

TEST(a_file_that_differs_only_in_spelling_is_pointed_out) {
    write_shape("BOLT.stl", shape_box(vd_vec(0, 0, 0), vd_vec(1, 1, 1)));
    write_text_file("w.vdes", "part p file=\"bolt.stl\"\n");
    assert_refused("vdes info w.vdes", "there is `BOLT.stl`, which differs in letter case");
}

TEST(any_part_name_goes_into_a_model) {
    char text[1000];
    snprintf(text, sizeof text,
             "v 0 0 0\nv 1 0 0\nv 0 1 0\no a\tb\nf 1 2 3\no a\x7F"
             "b\nf 1 3 2\no %0300d\nf 1 2 3\n",
             7);
    write_text_file("names.obj", text);
    run_expecting(0, "vdes export names.obj -o names.vdes");
    const vd_json *info = parse_json(run_expecting(0, "vdes info names.vdes --json").out);
    assert_string_equal(json_string(info, "parts.0.name"), "a_b");
    assert_string_equal(json_string(info, "parts.1.name"), "a_b_2");
    assert_int_equal(strspn(json_string(info, "parts.2.name"), "0"), 240);
}

TEST(small_models_that_expand_without_end_are_refused) {
    run_expecting(0, "{ echo \"param a = ($(seq -s, 4000))\"; seq -f 'param b%g = a * 2' 5000; } >values.vdes");
    assert_refused("vdes info values.vdes", "expand to more than 256 MiB");
    run_expecting(0, "{ echo 'part p { box b size=(1, 1, 1) }'; seq -f 'instance i%g of=p' 3000; } >heap.vdes");
    assert_refused("vdes check heap.vdes", "more than 4150000 pairs");
    assert_refused("vdes plan heap.vdes", "more than 4150000 pairs");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(accents_match_however_they_are_stored),
        cmocka_unit_test(scripts_are_read_in_any_encoding),
        cmocka_unit_test(a_legacy_code_page_is_named),
        cmocka_unit_test(a_file_that_differs_only_in_spelling_is_pointed_out),
        cmocka_unit_test(any_part_name_goes_into_a_model),
        cmocka_unit_test(small_models_that_expand_without_end_are_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
