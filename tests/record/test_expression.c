/* Expressions: arithmetic, functions, units, limits, tuples and names. */
#include <stdio.h>

#include "base/hash.h"
#include "base/number.h"
#include "sample.h"

static vd_value calculate(const char *expression) {
    vd_model *model = parse("param w = 10\nparam v = (1, 2, (3, 4))\n");
    vd_value value;
    assert_ok(vd_model_calculate(vd_model_top(model), expression, &value, &error));
    vd_model_destroy(model);
    return value;
}

static void assert_expression_fails(const char *expression, const char *words) {
    char text[512];
    snprintf(text, sizeof text, "param w = 10\nparam x = %s\n", expression);
    vd_model *model = NULL;
    vdes_error error = {0};
    require(try_parse(text, &model, &error) != VDES_OK && strstr(error.message, words) && error.line == 2,
            "%s: got \"%s\"; wanted \"%s\"", expression, error.message, words);
}

TEST(operators_bind_as_in_mathematics) {
    static const struct {
        const char *text;
        double wanted;
    } cases[] = {{"1+2*3", 7},       {"(1 + 2) * 3", 9},       {"10-4-3", 3},       {"24/4/2", 3},    {"-2^2", -4},
                 {"2^3^2", 512},     {"2**-1", 0.5},           {"--3", 3},          {"w/2 + -w", -5}, {"7 % 4", 3},
                 {"-30 % 360", 330}, {".5 + 5. + 1e2", 105.5}, {"1 + 1 < 3", 1},    {"w >= 11", 0},   {"w == 10", 1},
                 {"w != 10", 0},     {"W * V.Y", 20},          {"v.3.x + v.z.2", 7}};
    for (size_t i = 0; i < VD_COUNT(cases); i++) assert_near(calculate(cases[i].text).number, cases[i].wanted, 0);
}

TEST(functions_work_in_degrees_and_are_exact_at_right_angles) {
    static const struct {
        const char *text;
        double wanted, tolerance;
    } cases[] = {{"sin(30)", 0.5, 0},
                 {"cos(90)", 0, 0},
                 {"cos(-120)", -0.5, 0},
                 {"sin(540)", 0, 0},
                 {"tan(45)", 1, 0},
                 {"sin(200)", -0.3420201433256687, 1e-15},
                 {"cos(pi * 1rad)", -1, 1e-15},
                 {"asin(0.5)", 30, 1e-13},
                 {"acos(-1)", 180, 1e-13},
                 {"atan(1)", 45, 1e-13},
                 {"atan2(1, -1)", 135, 1e-13},
                 {"SQRT(16)", 4, 0},
                 {"hypot(2, 3, 6)", 7, 1e-14},
                 {"abs(-3)", 3, 0},
                 {"min(3, 1, 2)", 1, 0},
                 {"max(3, w)", 10, 0},
                 {"clamp(12, 0, w)", 10, 0},
                 {"floor(-1.5)", -2, 0},
                 {"ceil(1.2)", 2, 0},
                 {"round(2.5)", 3, 0},
                 {"sign(-4mm)", -1, 0},
                 {"ln(exp(2))", 2, 1e-15},
                 {"log10(1000)", 3, 1e-15},
                 {"pow(2, 10)", 1024, 0},
                 {"mod(7, 3)", 1, 0},
                 {"if(w > 10, 1 / (w - 10), 4)", 4, 0}};
    for (size_t i = 0; i < VD_COUNT(cases); i++)
        assert_near(calculate(cases[i].text).number, cases[i].wanted, cases[i].tolerance);
}

TEST(units_convert_and_combine) {
    static const struct {
        const char *text;
        double wanted;
    } cases[] = {{"2in", 50.8},
                 {"1 cm + 2", 12},
                 {"(1 + 1) ft", 609.6},
                 {"0.5turn", 180},
                 {"90\u00B0", 90},
                 {"150g + 1kg", 1.15},
                 {"7.85g/cm^3 * 1L / 1kg", 7.85},
                 {"3.7V * 2000mAh / 1Wh", 7.4},
                 {"1Wh / 500mW / 1h", 2},
                 {"2MPa * 5mm^2 / 1N", 10},
                 {"1kg * 9.81m/s^2 / 1N", 9.81},
                 {"sqrt(9cm^2)", 30},
                 {"3 * 2.5USD", 7.5},
                 {"5MM", 5},
                 {"1MW / 1mW / 1e9", 1},
                 {"20mm/w", 2},
                 {"max(0, 3W) / 1W", 3}};
    for (size_t i = 0; i < VD_COUNT(cases); i++) assert_near(calculate(cases[i].text).number, cases[i].wanted, 1e-12);
    assert_expression_fails("1kg + 1mm", "a mass and a length");
    assert_expression_fails("1kg + 1", "a mass and a plain number");
    assert_expression_fails("1USD + 1EUR", "do not agree");
    assert_expression_fails("sin(1mm)", "takes an angle");
    assert_expression_fails("sqrt(2mm)", "whole number");
    assert_expression_fails("3 inchs", "did you mean `inch`");
    assert_refused("part p {\n box b size=(1, 2kg, 3)\n}", VDES_ERROR_MODEL,
                   "m.vdes:2:17: box p.b: size=(1, 2kg, 3): expected a length, found a mass");
}

TEST(the_models_unit_is_that_of_plain_numbers) {
    vd_model *model = parse("units inch\nparam a = 1 + 12.7mm\nparam p = 2W / 1N * 1s");
    assert_near(vd_model_unit(model), 25.4, 0);
    assert_near(number_of(model, "a"), 1.5, 1e-15);
    assert_near(number_of(model, "p"), 2000 / 25.4, 1e-12);
    assert_ok(EDIT(model, vd_model_rename(model, named(model, "inch"), "cm", &error)));
    assert_near(number_of(model, "a"), 2.27, 1e-15);
    vd_model_destroy(model);
    assert_refused("units mn", VDES_ERROR_NOT_FOUND, "did you mean `mm`");
    assert_refused("units mm\nunits cm", VDES_ERROR_MODEL, "m.vdes:2:7");
}

TEST(limits_and_ranges_are_values) {
    static const struct {
        const char *text;
        double number, low, high;
    } cases[] = {{"10\u00B10.5", 10, 9.5, 10.5},
                 {"w +/- 1", 10, 9, 11},
                 {"200 +/- 5%", 200, 190, 210},
                 {"3..5", 4, 3, 5},
                 {"limits(10, 0.5, 0.25)", 10, 10.25, 10.5},
                 {"(100..300)g", 0.2, 0.1, 0.3},
                 {"(20+/-1) - (8+/-0.5)", 12, 10.5, 13.5},
                 {"(-1..3)^2", 1, 0, 9},
                 {"sin(30..150)", 1, 0.5, 1},
                 {"(1..3) < 2.5", 1, 0, 1}};
    for (size_t i = 0; i < VD_COUNT(cases); i++) {
        vd_value value = calculate(cases[i].text);
        assert_near(value.number, cases[i].number, 1e-15);
        assert_near(value.low, cases[i].low, 1e-15);
        assert_near(value.high, cases[i].high, 1e-15);
    }
    assert_expression_fails("5..3", "from low to high");
    assert_expression_fails("5+/--1", "cannot be negative");
}

TEST(a_record_lists_the_limits_that_it_writes) {
    vd_model *model = parse("param t = 5+/-1\npart p {\n box b size=(2 * (3+/-0.5), t, (1+/-0.5)cm)\n}\n");
    const vd_record *box = named(model, "p.b");
    assert_near(vd_record_limits(box, 0)->high, 15, 0);
    assert_near(vd_record_limits(box, 1)->high, 3.5, 0);
    assert_null(vd_record_limits(box, 2));
    assert_ok(vd_model_begin(model, &error));
    assert_ok(vd_model_replace(model, vd_record_limits(box, 0), "15", &error));
    assert_ok(vd_model_replace(model, vd_record_limits(box, 1), "3.5", &error));
    assert_string_equal(vd_record_spelling(box, "size"), "(2 * (3.5), t, 15)");
    vd_model_rollback(model);
    vd_model_destroy(model);
}

TEST(bounds_hold_every_sampled_value) {
    static const char *const formulas[] = {
        "a*b - a",    "a / b",       "a^2 + b^3",         "abs(a)^(b/9)",           "sin(a*40) * cos(b*50)",
        "tan(a*20)",  "atan2(a, b)", "hypot(a, b)",       "min(a, b) + max(a, -b)", "clamp(a, -1, b)",
        "a % 3",      "a % b",       "if(a < b, a, 2*b)", "floor(a) + sign(b)",     "sqrt(abs(a))",
        "acos(a/20)", "exp(b)"};
    vd_random random = {7};
    for (int round = 0; round < 200; round++) {
        double a = vd_random_between(&random, -6, 6);
        double b = vd_random_between(&random, -6, 6);
        double reach = vd_random_between(&random, 0, 4);
        char text[256];
        snprintf(text, sizeof text, "param a = %s +/- %s\nparam b = %s +/- 1", vd_number_exact(a).text,
                 vd_number_exact(reach).text, vd_number_exact(b).text);
        vd_model *ranged = parse(text);
        snprintf(text, sizeof text, "param a = %s\nparam b = %s",
                 vd_number_exact(a + vd_random_between(&random, -reach, reach)).text,
                 vd_number_exact(b + vd_random_between(&random, -1, 1)).text);
        vd_model *sampled = parse(text);
        for (size_t i = 0; i < VD_COUNT(formulas); i++) {
            vd_value bounds;
            assert_ok(vd_model_calculate(vd_model_top(ranged), formulas[i], &bounds, &error));
            double sample = number_of(sampled, formulas[i]);
            require(sample >= bounds.low && sample <= bounds.high, "%s is %g, outside %g..%g", formulas[i], sample,
                    bounds.low, bounds.high);
        }
        vd_model_destroy(ranged);
        vd_model_destroy(sampled);
    }
}

TEST(tuples_nest_scale_and_carry_tags) {
    vd_model *model = parse("param corner = (1, 2)\nsection s points=(corner, 2 * corner + (1, 0), ARC(5, 90deg), "
                            "-(corner) / 2,) edges=(a, b-2)");
    const vd_value *points = vd_record_value(named(model, "s"), "points");
    assert_int_equal(points->count, 4);
    double numbers[2];
    assert_ok(vd_value_numbers(&points->items[1], 2, numbers, &error));
    assert_true(numbers[0] == 3 && numbers[1] == 4);
    assert_string_equal(points->items[2].text, "arc");
    assert_near(number_of(model, "s.points.4.y"), -1, 0);
    assert_string_equal(vd_record_value(named(model, "s"), "edges")->items[1].text, "b-2");
    assert_fails(vd_record_numbers(named(model, "s"), "points", 3, numbers, &error), VDES_ERROR_MODEL,
                 "expected 3 numbers, found 4");
    vd_model_destroy(model);
    assert_expression_fails("(1, 2) + (1, 2, 3)", "of its own length");
}

TEST(names_are_found_from_the_inside_out_and_by_kind) {
    vd_model *model =
        parse("param d = 1\nparam D = 2\nparam hole = 3\nparam pi = 3\n"
              "part bolt {\n param d = D * 2\n cylinder hole diameter=hole height=(d + hole.diameter + later)\n"
              " section rib\n sweep rib section=rib\n}\n"
              "instance bolt of=bolt at=(bolt.hole.height, bolt.d, pi)\nparam later = 100\n"
              "fits f a=bolt.hole.side b=BOLT.Rib.e1.x sense=Opposed");
    assert_near(number_of(model, "bolt.at.x"), 107, 0);
    assert_near(number_of(model, "bolt.at.y + bolt.at.z"), 7, 0);
    const vd_value *face = vd_record_value(named(model, "f"), "b");
    assert_int_equal(face->count, 2);
    assert_ptr_equal(face->path[0], named(model, "instance bolt"));
    assert_ptr_equal(face->path[1], named(model, "sweep bolt.rib"));
    assert_string_equal(face->text, "e1.x");
    assert_string_equal(vd_record_value(named(model, "f"), "sense")->text, "opposed");
    const vd_value *diameter = vd_record_value(named(model, "bolt.hole"), "diameter");
    assert_ptr_equal(vd_value_owner(diameter->origin), named(model, "hole"));
    const vd_record *record;
    assert_fails(vd_record_find(vd_model_top(model), NULL, "bolt", &record, &error), VDES_ERROR_NOT_FOUND,
                 "give its class");
    vd_model_destroy(model);
}

TEST(a_cycle_is_named) {
    assert_refused("param a = b + 1\nparam b = c\nparam c = 2 * a\nparam d = a", VDES_ERROR_MODEL,
                   "m.vdes:3:15: param c = 2 * a: these values form a cycle: a -> b -> c -> a");
    assert_refused("param a = a", VDES_ERROR_MODEL, "cycle: a -> a");
    assert_refused("param a = p.b.size.x\npart p {\n box b size=(a, 1, 1)\n}", VDES_ERROR_MODEL, "a -> p.b.size -> a");
}

TEST(faults_name_their_cause) {
    assert_expression_fails("1 / (w - 10)", "division by zero");
    assert_expression_fails("min(sqrt(-1), 2)", "no finite value");
    assert_expression_fails("1e999", "too large");
    assert_expression_fails("sqr(4)", "did you mean `sqrt`");
    assert_expression_fails("atan2(1)", "takes 2 arguments, not 1");
    assert_expression_fails("max()", "at least 1 argument");
    assert_expression_fails("2 *", "at the end");
    assert_expression_fails("w w", "expected an operator, found `w`");
    assert_expression_fails("w.x", "only a tuple");
    assert_expression_fails("\"a\" + 1", "arithmetic takes numbers");
    assert_expression_fails("2,5", "decimal comma");
    assert_expression_fails("\u22125", "plain `-`");
    assert_expression_fails("(1; 2)", "separate items with commas");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_bind_as_in_mathematics),
        cmocka_unit_test(functions_work_in_degrees_and_are_exact_at_right_angles),
        cmocka_unit_test(units_convert_and_combine),
        cmocka_unit_test(the_models_unit_is_that_of_plain_numbers),
        cmocka_unit_test(limits_and_ranges_are_values),
        cmocka_unit_test(a_record_lists_the_limits_that_it_writes),
        cmocka_unit_test(bounds_hold_every_sampled_value),
        cmocka_unit_test(tuples_nest_scale_and_carry_tags),
        cmocka_unit_test(names_are_found_from_the_inside_out_and_by_kind),
        cmocka_unit_test(a_cycle_is_named),
        cmocka_unit_test(faults_name_their_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
