/* Doubles to and from text, held against the C library in its own locale. */
#include <float.h>
#include <locale.h>
#include <stdio.h>

#include "base/hash.h"
#include "base/number.h"
#include "base/text.h"
#include "support/comma_locale.h"
#include "support/testing.h"

static double parsed(const char *text) {
    double value = NAN;
    assert_int_equal(vd_number_parse(text, strlen(text), &value), strlen(text));
    return value;
}

static size_t used_by(const char *text) {
    double value = 0;
    return vd_number_parse(text, strlen(text), &value);
}

static double random_double(vd_random *random) {
    double value = NAN;
    while (!isfinite(value)) {
        uint64_t bits = vd_random_next(random);
        memcpy(&value, &bits, sizeof value);
    }
    return value;
}

TEST(parsing_rounds_as_the_c_library_does) {
    vd_random random = {1};
    for (int i = 0; i < 40000; i++) {
        char text[400];
        int digits = (int)vd_random_below(&random, 25);
        if (i % 2)
            snprintf(text, sizeof text, "%.*e", digits, random_double(&random));
        else
            snprintf(text, sizeof text, "%.*f", digits, vd_random_between(&random, -1000, 1000));
        require(parsed(text) == strtod(text, NULL), "%s was misread", text);
    }
}

TEST(a_far_digit_breaks_a_tie) {
    char text[1100] = "9007199254740993."; /* Half-way between two doubles. */
    assert_true(parsed(text) == 0x1p53);
    memset(text + strlen(text), '0', 1000);
    assert_true(parsed(text) == 0x1p53);
    text[strlen(text)] = '1';
    assert_true(parsed(text) == 0x1p53 + 2);
}

TEST(the_ends_of_the_range) {
    assert_true(parsed("1.7976931348623157e308") == DBL_MAX);
    assert_true(parsed("4.9e-324") == DBL_TRUE_MIN);
    assert_true(parsed("-1e999999999999999999999") == -HUGE_VAL);
    assert_true(parsed("1e-999999999999999999999") == 0);
    assert_true(signbit(parsed("-0")));
}

TEST(parsing_stops_where_the_number_does) {
    assert_true(parsed("+.5") == 0.5);
    assert_true(parsed("5.") == 5);
    assert_int_equal(used_by("1e"), 1);
    assert_int_equal(used_by("1e+mm"), 1);
    assert_int_equal(used_by("1.5.2"), 3);
    assert_int_equal(used_by("0x10"), 1);
    const char *const none[] = {"", ".", "-", "-.e1", " 1", "nan", "inf"};
    for (size_t i = 0; i < VD_COUNT(none); i++) assert_int_equal(used_by(none[i]), 0);
    double value = 0;
    assert_int_equal(vd_number_parse("1234", 2, &value), 2);
    assert_true(value == 12);
}

TEST(printed_numbers_read_back) {
    vd_random random = {2};
    for (int i = 0; i < 20000; i++) {
        double value = i % 2 ? random_double(&random) : vd_random_between(&random, -1, 1) * pow(10, i % 50 - 25);
        require(strtod(vd_number_exact(value).text, NULL) == value, "%a became %s", value, vd_number_exact(value).text);
    }
}

TEST(printed_numbers_are_short) {
    assert_string_equal(vd_number_exact(0.1).text, "0.1");
    assert_string_equal(vd_number_exact(0.1 + 0.2).text, "0.30000000000000004");
    assert_string_equal(vd_number_exact(-1200).text, "-1200");
    assert_string_equal(vd_number_short(2.0 / 3).text, "0.666667");
    assert_string_equal(vd_number_short(1.5e-7).text, "1.5e-7");
    assert_string_equal(vd_number_rounded(999.96, 4).text, "1000");
    assert_string_equal(vd_number_short(-0.0).text, "0");
    assert_string_equal(vd_number_short(-HUGE_VAL).text, "-inf");
}

TEST(a_decimal_comma_changes_nothing) {
    if (!use_comma_locale()) skip();
    double long_form = parsed("1.2345678901234567890123");
    size_t before_comma = used_by("1,5");
    vd_number_text printed = vd_number_exact(1234.5678);
    setlocale(LC_NUMERIC, "C");
    assert_true(long_form == 1.2345678901234567890123);
    assert_int_equal(before_comma, 1);
    assert_string_equal(printed.text, "1234.5678");
}

int main(void) {
    setlocale(LC_NUMERIC, "C"); /* The C library is the reference here. */
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parsing_rounds_as_the_c_library_does),
        cmocka_unit_test(a_far_digit_breaks_a_tie),
        cmocka_unit_test(the_ends_of_the_range),
        cmocka_unit_test(parsing_stops_where_the_number_does),
        cmocka_unit_test(printed_numbers_read_back),
        cmocka_unit_test(printed_numbers_are_short),
        cmocka_unit_test(a_decimal_comma_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
