/* The model file: its errors, its encodings, its limits, and what saving keeps. */
#include <locale.h>

#include "base/utf8.h"
#include "sample.h"
#include "support/comma_locale.h"
#include "support/faults.h"

static const char odd_text[] = "VDES 1 # version\n"
                               "Param L\u00E4nge=2 *  \u539A\u5EA6 id=7\n"
                               "param\t\u539A\u5EA6\u00A0=\u30005 mm\n"
                               "PART \"Base \\\"plate\\\" #1\"\n"
                               "{ BOX b-1 Size = (l\u00C4NGE, # first\n"
                               "    3, 4) }\n"
                               "part m3 file=\"C:\\my parts\\m3.stl\" {} # \U0001F529\n"
                               "instance i of=\"Base \\\"plate\\\" #1\" at=(1, 2, 3) in fixed\n"
                               "view geometry stage=2 {\n"
                               "  box anything goes=(here, 1 +)\n"
                               "  rule mass <= 5\" of it\n"
                               "}\n"
                               "note\n"
                               "   # no line end";

static void assert_round_trip(vd_span bytes) {
    vd_model *model = NULL;
    assert_ok(vd_model_parse(NULL, sample_tables, NULL, bytes.data, bytes.size, &model, &error));
    assert_near(number_of(model, "i.\"b-1\".size.x + i.at.x"), 35.4, 1e-14);
    assert_string_equal(vd_record_value(named(model, "m3"), "file")->text, "C:\\my parts\\m3.stl");
    vd_text text = saved(model, false);
    assert_int_equal(text.size, bytes.size);
    assert_memory_equal(text.data, bytes.data, bytes.size);
    vd_text_free(&text);
    vd_model_destroy(model);
}

static void put_unit(vd_text *bytes, uint32_t unit, size_t width, bool big_endian) {
    for (size_t i = 0; i < width; i++) vd_text_char(bytes, (char)(unit >> 8 * (big_endian ? width - 1 - i : i)));
}

static void put_text(vd_text *bytes, vd_span text, size_t width, bool big_endian) {
    if (width == 1) vd_text_bytes(bytes, text.data, text.size);
    for (size_t at = 0; width > 1 && at < text.size;) {
        uint32_t c = 0;
        at += vd_utf8_decode(text.data + at, text.size - at, &c);
        bool pair = width == 2 && c > 0xFFFF;
        if (pair) put_unit(bytes, 0xD7C0 + (c >> 10), width, big_endian);
        put_unit(bytes, pair ? 0xDC00 | (c & 0x3FF) : c, width, big_endian);
    }
}

TEST(each_encoding_and_line_end_reads_alike_and_saves_byte_for_byte) {
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    for (int variant = 0; variant < 3 * 3 * 4; variant++) {
        vd_text text = {0};
        vd_text_string(&text, variant & 1 ? "\uFEFF" : "");
        for (const char *at = odd_text; *at; at++)
            vd_text_string(&text, *at == '\n' ? line_ends[variant / 4 % 3] : (char[]){*at, 0});
        vd_text bytes = {0};
        put_text(&bytes, (vd_span){text.data, text.size}, (size_t)1 << variant / 12, variant & 2);
        assert_round_trip((vd_span){bytes.data, bytes.size});
        vd_text_free(&text);
        vd_text_free(&bytes);
    }
}

TEST(the_locale_changes_nothing) {
    assert_true(use_comma_locale());
    vd_model *model = parse("param a = 2.5");
    assert_near(number_of(model, "a * 0.5"), 1.25, 0);
    uint32_t count;
    assert_fails(vd_record_integer(named(model, "a"), "value", 1, 9, &count, &error), VDES_ERROR_MODEL, "found 2.5");
    vd_model_destroy(model);
    setlocale(LC_NUMERIC, "C");
}

TEST(errors_give_the_place_the_text_and_the_nearest_name) {
    static const struct {
        const char *text;
        uint32_t line, column;
        const char *words;
    } cases[] = {
        {"param thickness = 1\npart p {\n  box b size=(1, 2, thicknes)\n}", 3, 21,
         "no parameter is named `thicknes`; did you mean `thickness`?"},
        {"part p {\r\n\tbox b size=(1,\r\n  2, \u539A + oops)\r\n}\r\nparam \u539A = 1", 3, 10, "`oops`"},
        {"part p {\n  cylindr c diameter=1 height=2\n}", 2, 3, "no class is named `cylindr`; did you mean `cylinder`?"},
        {"parm x = 1", 1, 1, "did you mean `param`?"},
        {"prat p {\n}", 1, 1, "did you mean `part`?"},
        {"unit mm", 1, 1, "did you mean `units`?"},
        {"part p {\n  cylinder c diamter=1 height=2\n}", 2, 14,
         "`diamter` is no key of `cylinder`; did you mean `diameter`?"},
        {"part p {\n  box b cutt size=1\n}", 2, 9, "did you mean `cut`?"},
        {"part p {\n  box b cut=1 size=1\n}", 2, 13, "is a flag"},
        {"part p {\n  box b size\n}", 2, 9, "needs `=`"},
        {"part p {\n  cylinder c diameter=1\n}", 2, 12, "needs `height=`"},
        {"part p {\n  cylinder c diameter= height=1\n}", 2, 22, "`diameter` has no value"},
        {"part p {\n  box b size=80 40 10\n}", 2, 17, "goes in parentheses"},
        {"part p {\n  box b size=1 size=2\n}", 2, 16, "given twice"},
        {"part p {\n  box size=(1, 2, 3)\n}", 2, 7, "expected a name"},
        {"part p {\n  box b size=(1, 2\n}", 2, 14, "never closed"},
        {"part p {\n  box b size=1)\n}", 2, 15, "closes nothing"},
        {"part p {\n  box b size=1\n  box b size=2\n}", 3, 7, "the box on line 2 has the same name"},
        {"part bolt\ninstance i of=blot", 2, 15, "no part is named `blot`; did you mean `bolt`?"},
        {"param bolt = 1\ninstance i of=bolt", 2, 15, "only a param is"},
        {"part p\ninstance i of=p\nfits f a=i b=i sense=oposed", 3, 22, "did you mean `opposed`?"},
        {"part p {\n box b size=1\n}\nparam x = p.b.sise", 4, 15, "did you mean `size`?"},
        {"part p {\n  box b size=1\n", 1, 1, "the `{` of `part p` is never closed"},
        {"part p {\npart q {\n}\n}", 2, 6, "is a `}` missing?"},
        {"}", 1, 1, "closes nothing"},
        {"box b size=1", 1, 5, "between the braces of a part"},
        {"param a = 1 {\n}", 1, 13, "takes no `{`"},
        {"bore = 8", 1, 1, "`param bore = ...`"},
        {"param a", 1, 7, "needs `=`"},
        {"param a 1", 1, 9, "needs `=` between its name and its value"},
        {"part p {\n  box cut b size=1\n}", 2, 11, "the name comes before the flags: `box b cut`"},
        {"part p\ninstance i part=p", 2, 12, "did you mean `of`?"},
        {"param 2a = 1", 1, 7, "could not stand in an expression"},
        {"// note", 1, 1, "comments start with `#`"},
        {"part p file=\"a.stl\n", 1, 13, "not closed"},
        {"param a = 1 id=3\nparam b = 1 id=0:3", 2, 13, "line 1 has the id"},
        {"vdes 2\nanything (", 1, 6, "format version 2"},
        {"vdes one", 1, 6, "version"},
        {"param a = 1\nvdes 1", 2, 6, "first line"},
        {"# L\xE4nge\nparam L\xE4nge = 1", 2, 8, "legacy code page"},
        {"param a = 1\x01", 1, 12, "control character"},
    };
    for (size_t i = 0; i < VD_COUNT(cases); i++) {
        vd_model *model = NULL;
        vdes_error error = {0};
        vdes_status status = try_parse(cases[i].text, &model, &error);
        require(status != VDES_OK && error.line == cases[i].line && error.column == cases[i].column &&
                    strstr(error.message, cases[i].words) && strcmp(error.file, "m.vdes") == 0,
                "case %zu: got \"%s\"; wanted %u:%u and \"%s\"", i, error.message, cases[i].line, cases[i].column,
                cases[i].words);
    }
}

static void keep_warning(void *user, const char *message) {
    vd_text_format(user, "%s\n", message);
}

TEST(an_unknown_class_is_kept_with_a_warning) {
    static const char text[] = "param a = 1\nport usb kind=c mass=(2 * a)\npart p {\n  fillet f radius=a\n}\n";
    vd_text warnings = {0};
    vdes_context *context = NULL;
    vdes_context_options options = {
        .struct_size = sizeof options, .thread_count = 1, .log = keep_warning, .user = &warnings};
    assert_ok(vdes_context_create(&options, &context, &error));
    vd_model *model = NULL;
    assert_ok(vd_model_parse(context, sample_tables, "m.vdes", text, sizeof text - 1, &model, &error));
    require(warnings.data && strstr(warnings.data, "m.vdes:4:3: the class `fillet` is not known"), "no warning");
    static const char slips[] = "part p {\n  extrude e\n  box cut size=1\n}\npart q {\n  box cut cut size=1\n}";
    vd_model *other = NULL;
    assert_ok(vd_model_parse(context, sample_tables, "m.vdes", slips, sizeof slips - 1, &other, &error));
    assert_non_null(strstr(warnings.data, "has no effect; did you mean `sweep`?"));
    assert_non_null(strstr(warnings.data, "m.vdes:3:7: `cut` is the name of this box, and not its flag"));
    assert_null(strstr(warnings.data, "m.vdes:6"));
    vd_model_destroy(other);
    assert_ok(EDIT(model, vd_model_rename(model, named(model, "a"), "b", &error)));
    assert_ok(EDIT(model, vd_model_set(model, named(model, "usb"), "kind", "a", &error)));
    assert_saved(model, "param b = 1\nport usb kind=a mass=(2 * b)\npart p {\n  fillet f radius=b\n}\n");
    vd_model_destroy(model);
    vdes_context_destroy(context);
    vd_text_free(&warnings);
}

TEST(an_edit_changes_only_its_own_text) {
    vd_model *model = parse(sample_text);
    const vd_record *hole = named(model, "base.hole");
    assert_ok(EDIT(model, vd_model_assign(model, "thickness", "2 * bore", &error)));
    assert_saved_with(model, sample_text, "= 10   #", "= 2 * bore   #");
    assert_ok(revert(model, false, &error));
    assert_ok(EDIT(model, vd_model_assign(model, "base.plate.size.y", "45", &error)));
    assert_saved_with(model, sample_text, "80, 40,", "80, 45,");
    assert_ok(revert(model, false, &error));
    assert_ok(EDIT(model, vd_model_set(model, hole, "diameter", " bore + 1 ", &error)));
    assert_saved_with(model, sample_text, "cut diameter=bore", "cut diameter=(bore + 1)");
    assert_ok(revert(model, false, &error));
    assert_ok(EDIT(model, vd_model_set(model, hole, "cut", NULL, &error)));
    assert_saved_with(model, sample_text, "hole  cut diameter", "hole diameter");
    assert_ok(revert(model, false, &error));
    assert_ok(EDIT(model, vd_model_assign(model, "frame.at", "(1, 2, 3)", &error)));
    assert_saved_with(model, sample_text, "fixed\n", "fixed at=(1, 2, 3)\n");
    assert_ok(revert(model, false, &error));
    assert_saved(model, sample_text);
    vd_model_destroy(model);
}

TEST(a_deleted_record_takes_only_the_comment_directly_above_it) {
    static const char text[] = "param a = 1\n\n# Heading\n\n# About b\nparam b = 2 # more\nparam c = 3\n";
    vd_model *model = parse(text);
    assert_ok(EDIT(model, vd_model_delete(model, named(model, "b"), &error)));
    assert_saved_with(model, text, "# About b\nparam b = 2 # more\n", "");
    assert_ok(revert(model, false, &error));
    assert_saved(model, text);
    vd_model_destroy(model);
}

TEST(new_records_follow_the_style_of_the_file) {
    vd_model *model = parse("part p { box a size=1 }\r\npart q # empty\r\npart r {\r\n\tbox a size=1\r\n}");
    assert_ok(vd_model_begin(model, &error));
    const vd_record *record;
    for (const char *name = "pqr"; *name; name++) {
        assert_ok(vd_model_add(model, named(model, (char[]){*name, 0}), NULL, "Box", "new one", &record, &error));
        assert_ok(vd_model_set(model, record, "SIZE", "2", &error));
    }
    assert_ok(vd_model_add_with_id(model, 9, vd_model_top(model), NULL, "part", "s", &record, &error));
    assert_ok(conclude(model, vd_model_set(model, record, "file", "my #1.stl", &error), &error));
    assert_saved(model, "part p { box a size=1\r\n box \"new one\" size=2\r\n }\r\n"
                        "part q { # empty\r\n  box \"new one\" size=2\r\n}\r\n"
                        "part r {\r\n\tbox a size=1\r\n\tbox \"new one\" size=2\r\n}\r\n\r\n"
                        "part s file=\"my #1.stl\" id=0:9\r\n");
    vd_model_destroy(model);
}

TEST(a_value_cannot_break_out_of_its_line) {
    vd_model *model = parse("note n");
    static const char *const values[] = {"1\nparam x = 2", "1 # c", "(1", "\"a", "}", "a}b"};
    for (size_t i = 0; i < VD_COUNT(values); i++)
        assert_fails(EDIT(model, vd_model_set(model, named(model, "n"), "text", values[i], &error)), VDES_ERROR_FORMAT,
                     "`");
    assert_fails(EDIT(model, vd_model_set(model, named(model, "n"), "text", "\"\x01\"", &error)), VDES_ERROR_FORMAT,
                 "control characters");
    assert_fails(EDIT(model, vd_model_set(model, named(model, "n"), "text", "\"caf\xE9\"", &error)), VDES_ERROR_FORMAT,
                 "UTF-8");
    assert_fails(EDIT(model, vd_model_set(model, named(model, "n"), "a b", "1", &error)), VDES_ERROR_ARGUMENT,
                 "cannot be a key");
    assert_fails(EDIT(model, vd_model_rename(model, named(model, "n"), "a\nb", &error)), VDES_ERROR_ARGUMENT,
                 "printable");
    assert_saved(model, "note n");
    vd_model_destroy(model);
}

TEST(ids_survive_saving) {
    vd_model *model = parse(odd_text);
    vd_text text = saved(model, true);
    vd_model *again = NULL;
    assert_ok(vd_model_create(NULL, sample_tables, 5, &again, &error));
    assert_ok(EDIT(again, vd_model_read(again, NULL, (vd_span){text.data, text.size}, NULL, &error)));
    const vd_record *b = vd_model_top(again);
    for (const vd_record *a = vd_model_top(model); a; a = vd_record_following(a), b = vd_record_following(b))
        assert_int_equal(vd_record_id(a), vd_record_id(b));
    assert_null(b);
    assert_int_equal(vd_record_id(named(again, "L\u00E4nge")), 7);
    vd_text_free(&text);
    vd_model_destroy(model);
    vd_model_destroy(again);
}

static void assert_past_limit(const char *start, const char *repeated, int count, const char *closing,
                              const char *words) {
    vd_text text = {0};
    vd_text_string(&text, start);
    for (int i = 0; i < count; i++) vd_text_format(&text, repeated, i + 1, i, i);
    for (int i = 0; i < count; i++) vd_text_string(&text, closing);
    vd_model *model = NULL;
    vdes_error error = {0};
    require(try_parse(text.data, &model, &error) != VDES_OK && strstr(error.message, words), "%s: got \"%s\"", repeated,
            error.message);
    vd_text_free(&text);
}

TEST(limits_are_refused_clearly) {
    assert_past_limit("param a = ", "(", 100000, ")", "more than 64 deep");
    assert_past_limit("param a = ", "-", 100000, "1", "more than 64 deep");
    assert_past_limit("param a = 2", "^2", 100000, "", "more than 64 deep");
    assert_past_limit("", "group g {\n", 100000, "}\n", "blocks nest more than 64 deep");
    assert_past_limit("param p0 = (1, 1)\n", "param p%d = (p%d, p%d)\n", 40, "", "at most 200000 values");
    assert_past_limit("param p0 = (1,)\n", "param p%d = (p%d,)\n", 100, "", "at most 64 deep");
    assert_past_limit("param a", "a", 300, "", "at most 255 bytes");
    assert_past_limit("part p", " k%d", 300, "", "at most 256 keys");
    assert_past_limit("param a = b", ".b", 300, "", "at most 128 steps");
    assert_past_limit("", "param a = 1\n", 100, "", "records are named `a`");
}

static void assert_reads_or_says_where(const char *bytes, size_t size) {
    char *exact = malloc(size + !size); /* So that a sanitizer sees a read past the end. */
    require(exact, "out of memory");
    memcpy(exact, bytes, size);
    vd_model *model = NULL;
    vdes_error error = {0};
    if (vd_model_parse(NULL, sample_tables, "m.vdes", exact, size, &model, &error) == VDES_OK) {
        vd_text text = saved(model, false);
        require(text.size == size && memcmp(text.data, bytes, size) == 0, "\"%.*s\" saves as \"%s\"", (int)size, bytes,
                text.data);
        vd_text_free(&text);
        vd_model_destroy(model);
    } else {
        require(error.line && error.column, "no place in \"%s\"", error.message);
    }
    free(exact);
}

TEST(each_truncation_and_each_slip_saves_as_it_is_or_says_where) {
    const char *const texts[] = {sample_text, odd_text};
    for (size_t i = 0; i < VD_COUNT(texts); i++) {
        size_t size = strlen(texts[i]);
        char slipped[1024];
        for (size_t at = 0; at < size; at++) {
            assert_reads_or_says_where(texts[i], at);
            for (const char *slip = "\"(){}=#.,\\ \n1x"; *slip; slip++) {
                memcpy(slipped, texts[i], size + 1);
                slipped[at] = *slip;
                assert_reads_or_says_where(slipped, size);
            }
        }
    }
}

static vdes_status read_and_write(vdes_context *context, const vdes_progress *progress, void *user, vdes_error *error) {
    (void)progress;
    vd_model *model = NULL;
    VD_TRY(vd_model_parse(context, sample_tables, "m.vdes", user, strlen(user), &model, error));
    vd_text text = {.context = context};
    vd_model_write(model, true, &text);
    vdes_status status = text.failed ? vd_fail_memory(error) : VDES_OK;
    vd_text_free(&text);
    vd_model_destroy(model);
    return status;
}

TEST(each_allocation_may_fail) {
    const char *problem = faults_fail_each_allocation(read_and_write, (void *)sample_text);
    if (!problem) problem = faults_fail_each_allocation(read_and_write, (void *)odd_text);
    require(!problem, "%s", problem);
}

TEST(a_record_that_moves_to_another_block_takes_its_indentation) {
    static const char text[] = "# Why\nparam a = 1 # more\npart p {\n\tbox b size=1\n\tparam c = 2\n}\n"
                               "note n {\n  note m\n  # Last\n}\n";
    vd_model *model = parse(text);
    const vd_record *part = named(model, "p");
    assert_ok(vd_model_begin(model, &error));
    assert_ok(vd_model_move(model, named(model, "p.c"), vd_model_top(model), part, &error));
    assert_ok(vd_model_move(model, named(model, "a"), part, vd_record_first(part), &error));
    assert_ok(conclude(model, vd_model_move(model, named(model, "n"), part, NULL, &error), &error));
    assert_saved(model, "param c = 2\npart p {\n\t# Why\n\tparam a = 1 # more\n\tbox b size=1\n"
                        "\tnote n {\n\t  note m\n\t# Last\n\t}\n}\n");
    assert_ok(revert(model, false, &error));
    assert_saved(model, text);
    vd_model_destroy(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_encoding_and_line_end_reads_alike_and_saves_byte_for_byte),
        cmocka_unit_test(the_locale_changes_nothing),
        cmocka_unit_test(errors_give_the_place_the_text_and_the_nearest_name),
        cmocka_unit_test(an_unknown_class_is_kept_with_a_warning),
        cmocka_unit_test(an_edit_changes_only_its_own_text),
        cmocka_unit_test(a_deleted_record_takes_only_the_comment_directly_above_it),
        cmocka_unit_test(new_records_follow_the_style_of_the_file),
        cmocka_unit_test(a_value_cannot_break_out_of_its_line),
        cmocka_unit_test(ids_survive_saving),
        cmocka_unit_test(limits_are_refused_clearly),
        cmocka_unit_test(each_truncation_and_each_slip_saves_as_it_is_or_says_where),
        cmocka_unit_test(each_allocation_may_fail),
        cmocka_unit_test(a_record_that_moves_to_another_block_takes_its_indentation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
