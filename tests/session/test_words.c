/* Numbers, names, the table of commands, and its help and grammar. */
#include <stdio.h>

#include "rig.h"
#include "session/commands.h"

static bool read_number(const char *words, double *value) {
    vd_numerals numerals = {0};
    return vd_take_numerals(&words, &numerals) && !*vd_skip_pauses(words) && vd_numerals_value(&numerals, value);
}

TEST(numbers_are_read_as_people_say_them) {
    static const struct {
        const char *words;
        double value;
    } cases[] = {{"three point five six", 3.56},
                 {"Twenty-Five", 25},
                 {"one two", 12},
                 {"point five", 0.5},
                 {"minus zero point oh five", -0.05},
                 {"one hundred five", 105},
                 {"two hundred and forty", 240},
                 {"twelve hundred", 1200},
                 {"seven point twenty five", 7.25},
                 {"3.56", 3.56},
                 {"-0.5", -0.5},
                 {"three hundred twelve thousand and one", 312001},
                 {"三点五六", 3.56},
                 {"三 点 五 六", 3.56},
                 {"十", 10},
                 {"十二点五", 12.5},
                 {"一百零五", 105},
                 {"一百五", 150},
                 {"两千三", 2300},
                 {"一万二千", 12000},
                 {"二十万零三十", 200030},
                 {"负零点零五", -0.05},
                 {"幺二", 12},
                 {"３．５", 3.5}};
    for (size_t i = 0; i < VD_COUNT(cases); i++) {
        double value = 0;
        require(read_number(cases[i].words, &value) && value == cases[i].value, "%s gave %g", cases[i].words, value);
    }
    static const char *const wrong[] = {"point",
                                        "three point",
                                        "minus",
                                        "one point two point three",
                                        "twenty thirty",
                                        "five minus",
                                        "three twelve",
                                        "3,5",
                                        "二十三十",
                                        "hundred hundred",
                                        "and",
                                        "1234567890123456",
                                        "one point five hundred"};
    for (size_t i = 0; i < VD_COUNT(wrong); i++) require(!read_number(wrong[i], &(double){0}), "%s", wrong[i]);
}

/* The textbook reading of a number under 10,000. */
static void spell_chinese(unsigned number, vd_text *text) {
    static const char *const digits[] = {"零", "一", "二", "三", "四", "五", "六", "七", "八", "九"};
    static const char *const scales[] = {"千", "百", "十", ""};
    bool is_gap = false;
    for (unsigned place = 0, scale = 1000; place < 4; place++, scale /= 10) {
        unsigned digit = number / scale % 10;
        if (digit) vd_text_format(text, "%s%s%s", is_gap ? "零" : "", digits[digit], scales[place]);
        is_gap = !digit && text->size > 0;
    }
}

TEST(every_chinese_number_under_ten_thousand_reads_back) {
    for (unsigned number = 1; number < 10000; number++) {
        vd_text text = {0};
        double value = 0;
        spell_chinese(number, &text);
        require(read_number(text.data, &value) && value == number, "%s gave %g", text.data, value);
        vd_text_free(&text);
    }
}

static const char named_parts[] = "part screw {\n sphere ball diameter=2\n}\n"
                                  "instance screw of=screw\ninstance screw_2 of=screw\ninstance screw_21 of=screw\n"
                                  "instance \"M3-bolt\" of=screw\ninstance 螺钉 of=screw\n"
                                  "instance \"a; <b> = *\" of=screw\ninstance \"$\" of=screw\n";

TEST(names_are_written_or_spoken) {
    static const char *const cases[][2] = {{"select screw", "screw"},
                                           {"SELECT Screw_2.", "screw_2"},
                                           {"select screw twenty one", "screw_21"},
                                           {"select screw two one", "screw_21"},
                                           {"select m three bolt", "M3-bolt"},
                                           {"选择 螺 钉", "螺钉"},
                                           {"选择screw二", "screw_2"},
                                           {"select \"a; <b> = *\"", "a; <b> = *"}};
    rig *r = rig_open(named_parts);
    for (size_t i = 0; i < VD_COUNT(cases); i++) {
        say(r, cases[i][0]);
        assert_string_equal(info_of(r).selected, cases[i][1]);
    }
    assert_refused_words(r, "select scerw", "did you mean screw?");
    assert_refused_words(r, "grab gear", "no part \"gear\"");
    assert_refused_words(r, "抓取齿轮", "没有零件“齿轮”");
    rig_close(r);
}

TEST(a_refused_utterance_changes_nothing) {
    rig *r = rig_open(loose_bolt);
    assert_refused_words(r, "dance", "is no command");
    assert_refused_words(r, "move up", "comes NUMBER");
    assert_refused_words(r, "three done", "Select a dimension first");
    assert_refused_words(r, "hint", "say \"plan\" first");
    assert_refused_words(r, "undo", "nothing to undo");
    assert_refused_words(r, "new box, radius five done", "has no radius");
    assert_refused_words(r, "select bolt shaft, radius minus one done", "diameter");
    assert_refused_words(r, "new box undo", "on its own");
    assert_refused_words(r, "set shank=shank + 1", "shank");
    assert_refused_words(r, "select bolt move 1e300 0 0", "too far");
    assert_refused_words(r, "select bolt\nmove up 1", "one line");
    assert_refused_words(r, "select \xFF", "UTF-8");
    assert_refused_words(r, "save", "nowhere");
    assert_null(info_of(r).selected);
    assert_int_equal(r->cue_counts[VDES_CUE_REFUSED], 13);
    assert_int_equal(r->cue_counts[VDES_CUE_REPLY], 0);
    char *long_line = calloc(5000, 1);
    assert_refused_words(r, memset(long_line, 'a', 4999), "4096");
    free(long_line);
    rig_close(r);
}

TEST(a_number_may_come_word_by_word_in_either_language) {
    rig *r = rig_open(loose_bolt);
    say(r, "选择bolt的shaft");
    say(r, "半径");
    assert_heard(r, "半径为4");
    static const char *const words[] = {"三", "点", "五", "六"};
    for (size_t i = 0; i < VD_COUNT(words); i++) say(r, words[i]);
    assert_heard(r, "3.56");
    assert_near(value_of(r, "shank"), 8, 0);
    say(r, "好了");
    assert_near(value_of(r, "shank"), 7.12, 0);
    assert_int_equal(info_of(r).language, VDES_LANGUAGE_CHINESE);
    say(r, "nine");
    say(r, "cancel");
    say(r, "diameter seven point five, done");
    assert_heard(r, "The diameter is now 7.5.");
    assert_near(value_of(r, "shank"), 7.5, 0);
    rig_close(r);
}

static void write_example(vd_span phrase, int32_t language, vd_text *text) {
    static const char *const fillers[VD_SLOT_COUNT][2] = {
        {"bolt", "bolt"}, {"cap", "cap"}, {"cone", "圆锥"},   {"radius", "半径"},     {"up", "上"}, {"z", "z轴"},
        {"five", "五"},   {"five", "五"}, {"1 2 3", "1 2 3"}, {"shank=7", "shank=7"}, {"pin", "销"}};
    vd_span words;
    for (vd_slot slot; vd_next_piece(&phrase, &words, &slot); vd_text_char(text, ' '))
        vd_text_format(text, "%.*s", slot == VD_SLOT_COUNT ? (int)words.size : 99,
                       slot == VD_SLOT_COUNT ? words.data : fillers[slot][language]);
}

/* Whatever a phrase does, undo takes it back and redo does it again. Tells whether it was accepted. */
static bool is_undone(const char *setting, const char *words) {
    rig *r = rig_open(mated_bolt);
    say(r, setting);
    vdes_session_info before = info_of(r);
    char *model = model_text(r);
    vdes_error error;
    bool is_accepted = vdes_session_say(r->session, words, NULL, &error) == VDES_OK;
    require(is_accepted || !(strstr(error.message, "no command") || strstr(error.message, "不是命令")), "%s", words);
    vdes_session_info after = info_of(r);
    if (after.undo_count >= before.undo_count && !before.held[0]) {
        if (after.undo_count > before.undo_count || after.held[0]) say(r, "undo");
        char *restored = model_text(r);
        assert_string_equal(restored, model);
        require(info_of(r).state_hash == before.state_hash && info_of(r).step_count == before.step_count, "%s", words);
        free(restored);
        if (after.undo_count > before.undo_count) say(r, "redo");
        require(info_of(r).state_hash == after.state_hash, "%s", words);
    }
    free(model);
    rig_close(r);
    return is_accepted;
}

TEST(every_phrase_of_the_table_is_understood_and_undone) {
    static const char *const settings[] = {"select bolt cap radius", "plan, take off cube, select bolt",
                                           "plan, grab bolt", "select bolt cap radius five", "select cube"};
    for (const vd_command *command = vd_commands; command->obey; command++)
        for (int32_t language = 0; language < VD_LANGUAGE_COUNT; language++) {
            vd_span phrase;
            for (const char *phrases = command->phrases.phrases[language]; vd_next_phrase(&phrases, &phrase);) {
                vd_text words = {0};
                write_example(phrase, language, &words);
                bool is_accepted = false;
                for (size_t i = 0; !is_accepted && i < VD_COUNT(settings); i++)
                    is_accepted = is_undone(settings[i], words.data);
                /* These need a clash, an undo or a file first. */
                require(is_accepted || strstr("accept|redo|save", command->phrases.phrases[0]), "%s", words.data);
                vd_text_free(&words);
            }
        }
}

static int32_t knows_all_but_screw(void *user, const char *word) {
    (void)user;
    return strcmp(word, "screw") != 0;
}

TEST(the_help_and_the_grammar_come_from_the_table) {
    rig *r = rig_open(named_parts);
    vdes_buffer *text;
    assert_ok(vdes_session_write_help(NULL, VDES_LANGUAGE_CHINESE, &text, &error));
    for (const vd_command *command = vd_commands; command->obey; command++)
        assert_non_null(strstr(vdes_buffer_data(text), command->help.phrases[VDES_LANGUAGE_CHINESE]));
    vdes_buffer_destroy(text);
    assert_fails(vdes_session_write_help(NULL, 2, &text, &error), VDES_ERROR_ARGUMENT, "no language 2");

    assert_ok(vdes_session_write_grammar(r->session, VDES_LANGUAGE_ENGLISH, NULL, NULL, &text, &error));
    assert_non_null(strstr(vdes_buffer_data(text), "<part> = screw\n    | screw two\n    | screw twenty one\n"
                                                   "    | m three bolt\n    | 螺 钉;\n"));
    assert_non_null(strstr(vdes_buffer_data(text), "| <size> <numerals> done\n"));
    assert_null(strstr(vdes_buffer_data(text), "<assignment>"));
    vdes_buffer_destroy(text);
    assert_ok(vdes_session_write_grammar(r->session, VDES_LANGUAGE_CHINESE, knows_all_but_screw, NULL, &text, &error));
    assert_null(strstr(vdes_buffer_data(text), "screw"));
    assert_non_null(strstr(vdes_buffer_data(text), "| <numerals> 好 了\n"));
    vdes_buffer_destroy(text);
    rig_close(r);

    r = rig_open("vdes 1\n");
    assert_ok(vdes_session_write_grammar(r->session, VDES_LANGUAGE_ENGLISH, NULL, NULL, &text, &error));
    assert_null(strstr(vdes_buffer_data(text), "<part>"));
    vdes_buffer_destroy(text);
    rig_close(r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_read_as_people_say_them),
        cmocka_unit_test(every_chinese_number_under_ten_thousand_reads_back),
        cmocka_unit_test(names_are_written_or_spoken),
        cmocka_unit_test(a_refused_utterance_changes_nothing),
        cmocka_unit_test(a_number_may_come_word_by_word_in_either_language),
        cmocka_unit_test(every_phrase_of_the_table_is_understood_and_undone),
        cmocka_unit_test(the_help_and_the_grammar_come_from_the_table),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
