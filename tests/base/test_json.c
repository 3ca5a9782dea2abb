#include "base/json_reader.h"

#include "base/json_writer.h"
#include "support/faults.h"
#include "support/testing.h"
#include <stdio.h>

static const char sample[] = "{\"a\": [1, -2.5e1, true, false, null], \"é\": \"\\ud83d\\ude00\\n\\u00e9\", \"b\": {}}";

static vdes_status parse(vdes_context *context, const char *text, size_t size, vdes_error *error) {
    vd_arena arena = {.context = context};
    const vd_json *root = NULL;
    char *exact = vd_duplicate(NULL, text, size, 1); /* So that a sanitizer sees a read past the end. */
    vdes_status status = vd_json_parse(&arena, exact, size, "f.json", &root, error);
    vd_free(NULL, exact);
    vd_arena_free(&arena);
    return status;
}

TEST(reads_every_kind) {
    vd_arena arena = {0};
    const vd_json *root = NULL;
    assert_ok(vd_json_parse(&arena, sample, strlen(sample), NULL, &root, &error));
    const vd_json *a = vd_json_member(root, "a");
    assert_int_equal(vd_json_length(a), 5);
    assert_near(a->items[1].number, -25, 0);
    assert_true(a->items[2].boolean && !a->items[3].boolean && a->items[4].kind == VD_JSON_NULL);
    assert_string_equal(vd_json_string_or(vd_json_member(root, "é"), ""), "😀\né");
    assert_int_equal(vd_json_member(root, "é")->column, 44);
    assert_null(vd_json_member(vd_json_item(a, 5), "x"));
    vd_arena_free(&arena);
}

TEST(refuses_what_is_not_json) {
    static const char *const cases[][2] = {{"[1,]", "f.json:1:4: expected a value"},
                                           {"{\n \"a\" 1}", "f.json:2:6: expected `:`"},
                                           {"01", "nothing more"},
                                           {"1.", "a digit"},
                                           {"+1", "a value"},
                                           {"NaN", "a value"},
                                           {"1e999", "too large"},
                                           {"\"\\x\"", "an escape"},
                                           {"\"\\u12g4\"", "hexadecimal"},
                                           {"\"a\tb\"", "0x09"},
                                           {"\"\xE9\"", "UTF-8"},
                                           {"{a:1}", "a quoted key"}};
    for (size_t i = 0; i < VD_COUNT(cases); i++)
        assert_fails(parse(NULL, cases[i][0], strlen(cases[i][0]), &error), VDES_ERROR_FORMAT, cases[i][1]);
    for (size_t size = 0; size < strlen(sample); size++)
        assert_fails(parse(NULL, sample, size, &error), VDES_ERROR_FORMAT, "f.json:1:");
}

TEST(limits_nesting) {
    char text[2 * VD_JSON_MAX_DEPTH + 2];
    memset(text, '[', sizeof text / 2);
    memset(text + sizeof text / 2, ']', sizeof text / 2);
    assert_ok(parse(NULL, text + 1, sizeof text - 2, &error));
    assert_fails(parse(NULL, text, sizeof text, &error), VDES_ERROR_LIMIT, "nests");
}

static vdes_status write_sample(vdes_context *context, uint32_t broken_depth, vdes_buffer **buffer, vdes_error *error) {
    vd_json_writer json = {.text = {.context = context}, .broken_depth = broken_depth};
    vd_json_open_object(&json, NULL);
    vd_json_put_numbers(&json, "p", (double[]){0.1, HUGE_VAL}, 2);
    vd_json_open_array(&json, "rows");
    vd_json_open_object(&json, NULL);
    vd_json_put_string(&json, "s", "</\"\\\n\xFFé");
    vd_json_put_bool(&json, "t", true);
    vd_json_close(&json);
    vd_json_close(&json);
    vd_json_close(&json);
    return vd_json_finish(&json, buffer, error);
}

TEST(writes_both_layouts) {
#define ESCAPED "\"\\u003c/\\\"\\\\\\u000a\\ufffdé\""
    static const char *const wanted[] = {"{\"p\":[0.1,null],\"rows\":[{\"s\":" ESCAPED ",\"t\":true}]}\n",
                                         "{\n  \"p\": [0.1, null],\n  \"rows\": [\n    {\"s\": " ESCAPED
                                         ", \"t\": true}\n  ]\n}\n"};
    for (uint32_t i = 0; i < 2; i++) {
        vdes_buffer *buffer = NULL;
        assert_ok(write_sample(NULL, 2 * i, &buffer, &error));
        assert_string_equal(vdes_buffer_data(buffer), wanted[i]);
        vdes_buffer_destroy(buffer);
    }
}

static vdes_status write_and_read(vdes_context *context, const vdes_progress *progress, void *user, vdes_error *error) {
    (void)progress;
    (void)user;
    vdes_buffer *buffer = NULL;
    VD_TRY(write_sample(context, 2, &buffer, error));
    vdes_status status = parse(context, vdes_buffer_data(buffer), vdes_buffer_size(buffer), error);
    vdes_buffer_destroy(buffer);
    return status;
}

TEST(survives_allocation_faults) {
    const char *problem = faults_fail_each_allocation(write_and_read, NULL);
    require(!problem, "%s", problem);
}

TEST(finds_the_last_member_of_a_key_in_a_large_object) {
    vd_text text = {0};
    for (int i = 0; i < 3000; i++) vd_text_format(&text, "%c\"k%d\":%d", i ? ',' : '{', i % 1000, i);
    vd_text_char(&text, '}');
    vd_arena large = {0};
    const vd_json *root;
    assert_ok(vd_json_parse(&large, text.data, text.size, NULL, &root, &error));
    for (int i = 0; i < 1000; i++) {
        char key[16];
        snprintf(key, sizeof key, "k%d", i);
        assert_near(vd_json_member(root, key)->number, 2000 + i, 0);
    }
    assert_null(vd_json_member(root, "k"));
    assert_null(vd_json_member(root, "z"));
    vd_arena_free(&large);
    vd_text_free(&text);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(reads_every_kind),
                                       cmocka_unit_test(refuses_what_is_not_json),
                                       cmocka_unit_test(limits_nesting),
                                       cmocka_unit_test(writes_both_layouts),
                                       cmocka_unit_test(survives_allocation_faults),
                                       cmocka_unit_test(finds_the_last_member_of_a_key_in_a_large_object)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
