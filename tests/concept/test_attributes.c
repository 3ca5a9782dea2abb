/* Attributes and their sources, the verdicts of constraints, and what a model may get wrong. */
#include "concepts.h"

#define SET(name, text) assert_ok(vdes_prototype_assign(p, name, text, &error))
#define STATUS(name, wanted) assert_int_equal(constraint_named(p, name).state, VDES_CONSTRAINT_##wanted)

TEST(a_budget_goes_from_open_to_met_to_violated) {
    vdes_prototype *p = open_concept("entity a { attribute mass = 50..80 g }\n"
                                     "entity b { attribute mass }\n"
                                     "budget total of=mass max=0.2 kg\n");
    STATUS("total", OPEN);
    assert_range(constraint_named(p, "total").margin, -HUGE_VAL, 0.15);
    assert_range(attribute_named(p, "b.mass").allowed, 0, 150);
    assert_string_equal(ends_of(p, "total").text, "a b");
    SET("b.mass", "100..120 g");
    STATUS("total", MET);
    assert_range(constraint_named(p, "total").margin, 0, 0.05);
    SET("b.mass", "140 g");
    assert_range(attribute_named(p, "a.mass").allowed, 50, 60);
    SET("b.mass", "151 g");
    STATUS("total", VIOLATED);
    assert_range(constraint_named(p, "total").margin, -0.031, -0.001);
    assert_range(attribute_named(p, "a.mass").allowed, 50, 80);
    assert_ok(vdes_prototype_undo(p, NULL, &error));
    STATUS("total", OPEN);
    vdes_prototype_destroy(p);
}

TEST(a_budget_binds_entities_that_come_later) {
    vdes_prototype *p = open_concept("budget total of=cost max=10 EUR\nbudget thick of=wall min=1 mm each\nentity a\n");
    STATUS("total", OPEN);
    vdes_record_info info = {sizeof info, .parent = id_of(p, "entity", "a"), .class_name = "attribute", .name = "cost"};
    assert_ok(vdes_prototype_add(p, &info, (const char *[]){"value=11 EUR", NULL}, NULL, &error));
    STATUS("total", VIOLATED);
    info.name = "wall";
    assert_ok(vdes_prototype_add(p, &info, (const char *[]){"value=0.5..2", NULL}, NULL, &error));
    assert_range(attribute_named(p, "a.wall").allowed, 1, 2);
    assert_ok(vdes_prototype_delete(p, id_of(p, "entity", "a"), &error));
    STATUS("total", OPEN);
    vdes_prototype_destroy(p);
}

TEST(a_violation_names_its_chain) {
    vdes_prototype *p = open_concept("entity pack {\n attribute capacity = 2 Ah\n attribute voltage = 3.6 V\n"
                                     " attribute energy = capacity * voltage\n}\n"
                                     "entity load { attribute power = 2..3 W }\n"
                                     "constraint life = pack.energy / load.power >= 4 h\n");
    vdes_constraint life = constraint_named(p, "life");
    assert_int_equal(life.state, VDES_CONSTRAINT_VIOLATED);
    assert_string_equal(life.unit, "h");
    assert_range(life.value, 2.4, 3.6);
    assert_range(life.margin, -1.6, -0.4);
    assert_string_equal(chain_of(p, "life").text, "pack.energy pack.capacity pack.voltage load.power");
    SET("pack.capacity", "2..3 Ah");
    assert_range(attribute_named(p, "pack.capacity").allowed, 8 / 3.6, 3);
    assert_range(attribute_named(p, "load.power").allowed, 2, 2.7);
    vdes_prototype_destroy(p);
}

TEST(the_chain_names_the_members_that_bound_an_estimate) {
    vdes_prototype *p = open_concept("entity all { attribute mass estimate=150..250 g }\n"
                                     "entity known of=all { attribute mass = 215 g }\n"
                                     "entity unknown of=all { attribute mass }\nbudget total of=mass max=200 g\n");
    STATUS("total", VIOLATED);
    assert_string_equal(chain_of(p, "total").text, "all.mass known.mass unknown.mass");
    vdes_prototype_destroy(p);
}

TEST(constraints_that_cannot_hold_together_blame_the_later) {
    vdes_prototype *p = open_concept("param gap = 6\nentity a {\n attribute x = 0..10\n attribute y = 0..10\n}\n"
                                     "constraint low = a.x >= 5\nconstraint aside = a.y >= 1\n"
                                     "constraint apart = a.y >= a.x + gap\n");
    STATUS("low", OPEN);
    STATUS("apart", VIOLATED);
    assert_true(constraint_named(p, "apart").flags & VDES_CONCEPT_JOINTLY);
    assert_non_null(strstr(chain_of(p, "apart").text, "low"));
    SET("gap", "4");
    STATUS("apart", OPEN);
    assert_range(attribute_named(p, "a.x").allowed, 5, 6);
    vdes_prototype_destroy(p);
}

TEST(rounding_decides_nothing) {
    vdes_prototype *p = open_concept("entity a {\n attribute x = 0.1\n attribute y = 0.2\n}\n"
                                     "constraint sum = a.x + a.y <= 0.3\nconstraint zero = a.x + a.y - 0.3 == 0\n"
                                     "constraint strict = a.x + a.y < 0.3\nconstraint between = 0 < a.x <= a.y < 1\n"
                                     "constraint inside = a.x == 0.05..0.1\n");
    STATUS("sum", MET);
    assert_true(constraint_named(p, "sum").margin.low == 0);
    STATUS("zero", MET);
    STATUS("strict", VIOLATED);
    STATUS("between", MET);
    STATUS("inside", MET);
    vdes_prototype_destroy(p);
}

TEST(an_estimate_gives_way_and_the_entity_becomes_real) {
    vdes_prototype *p = open_concept("entity a {\n attribute mass estimate=10..20 g source=\"a guess\"\n"
                                     " attribute cost = 3..4 USD\n}\nconstraint light = a.mass <= 25 g\n");
    assert_int_equal(entity_named(p, "a").state, VDES_ENTITY_VIRTUAL);
    assert_string_equal(attribute_named(p, "a.mass").source, "a guess");
    assert_true(constraint_named(p, "light").flags & VDES_CONCEPT_ESTIMATED);
    SET("a.mass", "30 g +/- 1 g");
    assert_int_equal(attribute_named(p, "a.mass").flags, VDES_CONCEPT_REAL | VDES_CONCEPT_GAVE_WAY);
    assert_int_equal(entity_named(p, "a").state, VDES_ENTITY_GREY);
    STATUS("light", VIOLATED);
    assert_int_equal(constraint_named(p, "light").flags, 0);
    SET("a.cost", "3.5 USD");
    assert_int_equal(entity_named(p, "a").state, VDES_ENTITY_REAL);
    assert_file_is(p, "entity a {\n attribute mass = 30 g +/- 1 g estimate=10..20 g source=\"a guess\"\n"
                      " attribute cost = 3.5 USD\n}\nconstraint light = a.mass <= 25 g\n");
    vdes_prototype_destroy(p);
}

static const char staged[] = "param side = 10\nstage early\nstage middle\nstage late\n"
                             "part block { box b size=(side, 20, 30) }\n"
                             "entity product stage=early { attribute mass = 5..30 g }\n"
                             "entity block stage=middle of=product {\n attribute mass estimate=1..2 g\n"
                             " attribute width = 5..15\n attribute colour = 3\n}\n"
                             "entity rest stage=middle of=product { attribute mass = 4 g }\n"
                             "entity drawn stage=late refines=block part=block {\n attribute density = 2 g/cm^3\n"
                             " attribute mass\n attribute width\n attribute volume\n attribute colour\n}\n"
                             "budget total of=mass max=25 g\nbudget late_total of=mass max=20 g stage=late\n";

TEST(a_solid_gives_real_values_which_flow_up_the_stages) {
    vdes_prototype *p = open_concept(staged);
    assert_range(attribute_named(p, "drawn.volume").range, 6, 6);
    assert_int_equal(attribute_named(p, "drawn.mass").origin, VDES_FROM_SOLID);
    assert_int_equal(attribute_named(p, "drawn.colour").origin, VDES_FROM_EARLIER_STAGE);
    assert_int_equal(attribute_named(p, "block.mass").flags, VDES_CONCEPT_REAL | VDES_CONCEPT_GAVE_WAY);
    assert_range(constraint_named(p, "total").value, 16, 16);
    assert_range(constraint_named(p, "late_total").value, 12, 12);
    assert_int_equal(entity_named(p, "product").state, VDES_ENTITY_REAL);
    assert_int_equal(counts_of(p).violated_count + counts_of(p).open_count, 0);
    SET("side", "25");
    STATUS("block.width", VIOLATED);
    STATUS("product.mass", VIOLATED);
    assert_range(constraint_named(p, "product.mass").margin, -4, -4);
    assert_string_equal(chain_of(p, "total").text, "product.mass block.mass drawn.mass drawn.density rest.mass");
    vdes_prototype_destroy(p);
}

TEST(names_follow_renames_and_hold_on_to_their_records) {
    vdes_prototype *p = open_concept("part a { box b size=(a.width, 1, 1) }\nentity a { attribute width = 4..6 }\n"
                                     "constraint c = a.width + 1 <= 8\n");
    assert_ok(vdes_prototype_rename(p, id_of(p, "attribute", "a.width"), "breadth", &error));
    assert_ok(vdes_prototype_rename(p, id_of(p, "entity", "a"), "left side", &error));
    assert_string_equal(vdes_prototype_text(p, id_of(p, "edge", "c"), "value"), "\"left side\".breadth + 1 <= 8");
    assert_fails(vdes_prototype_delete(p, id_of(p, "entity", "left side"), &error), VDES_ERROR_NOT_FOUND, "left side");
    STATUS("c", MET);
    vdes_prototype_destroy(p);
}

TEST(a_part_may_be_a_share_of_its_own_whole) {
    vdes_prototype *p = open_concept("entity all { attribute mass = 0..500 g }\n"
                                     "entity body of=all { attribute mass = 90 g }\n"
                                     "entity harness of=all {\n attribute mass = all.mass / 10\n}\n");
    assert_range(attribute_named(p, "all.mass").range, 100, 100);
    vdes_prototype_destroy(p);
}

TEST(values_do_not_depend_on_the_unit_of_length) {
    vdes_prototype *p = open_concept("units in\npart p { box b size=(1, 1, 1) }\nentity a part=p {\n"
                                     " attribute density = 1 g/cm^3\n attribute mass\n attribute width\n"
                                     " attribute energy = 15 Wh\n attribute cost by=li_ion_cost\n}\n");
    assert_range(attribute_named(p, "a.mass").range, 16.387064, 16.387064);
    assert_string_equal(attribute_named(p, "a.width").unit, "in");
    assert_range(attribute_named(p, "a.cost").range, 5.5, 11);
    vdes_prototype_destroy(p);
}

TEST(a_long_chain_of_formulas_needs_no_deep_stack) {
    vd_text text = {0};
    int count = 20000;
    vd_text_string(&text, "entity a {\n");
    for (int i = 0; i < count; i++) vd_text_format(&text, " attribute x%d = x%d + 1 g\n", i, i + 1);
    vd_text_format(&text, " attribute x%d = 0..9 g\n}\nconstraint c = a.x0 <= %d g\n", count, count + 4);
    vdes_prototype *p = open_concept(text.data);
    assert_near(attribute_named(p, "a.x20000").allowed.high, 4, 1e-2);
    vdes_prototype_destroy(p);
    vd_text_free(&text);
}

TEST(mistakes_are_refused_with_their_place) {
    static const char *const cases[][2] = {
        {"entity a { attribute mass = 5 }", "needs its unit"},
        {"entity a { attribute mass = 5 g }\nconstraint c = a.mass <= 3 W", "units do not agree"},
        {"entity a { attribute mass = 5 g }\nconstraint c = a.mas <= 3 g", "did you mean `mass`"},
        {"entity a { attribute mass = 5 g }\nconstraint c = a.mass + 3 g", "expected a comparison"},
        {"entity a { attribute x unit=furlong }", "no unit"},
        {"entity a { attribute x = (1, 2) }", "one number"},
        {"entity a { attribute x = \"red\" }", "one number"},
        {"entity a { attribute x = 1 / 0 }", "no finite value"},
        {"entity a {\n attribute x = y\n attribute y = x\n}", "give it `unit=`"},
        {"entity a { attribute x = x + 1 unit=1 }", "from itself"},
        {"entity a of=b\nentity b of=a", "leads back"},
        {"entity a refines=a", "leads back"},
        {"subject s of=s", "cycle"},
        {"entity a { attribute mass by=li_ion_mass }", "needs an attribute `energy`"},
        {"entity a { attribute mass by=block }", "does not serve"},
        {"entity a { attribute mass by=steel unit=g }", "and not a mass"},
        {"entity a { attribute cost }\nentity b of=a { attribute cost = 3 EUR }", "`unit=`"},
        {"entity a { shape s }", "needs `by=`"},
        {"budget b of=mass", "`max=` or `min=`"},
        {"relation r type=x", "`between=`"},
        {"attribute mass = 5 g", "between the braces of a"},
        {"entity a {\n attribute x = 1\n attribute y = x\n}\nparam p = a.y", "is a formula"}};
    for (size_t i = 0; i < VD_COUNT(cases); i++) assert_model_refused(cases[i][0], cases[i][1]);
    vd_text text = {0};
    vd_text_string(&text, "entity a { attribute x = 1 }\nconstraint c = 0 <= a.x");
    for (int i = 0; i < 1001; i++) vd_text_string(&text, " + a.x");
    assert_model_refused(text.data, "at most 1000 operations");
    text.size = 0;
    for (int i = 0; i < 300; i++) vd_text_format(&text, "entity e%d of=e%d\n", i, i + 1);
    vd_text_string(&text, "entity e300\n");
    assert_model_refused(text.data, "levels deep");
    vd_text_free(&text);
}

TEST(a_failed_record_leaves_the_rest_usable) {
    static const char text[] =
        "entity a { attribute x = 2 g }\nconstraint bad = a.x <= 1 W\nconstraint good = a.x <= 3 g\n";
    vdes_prototype *p = open_concept("");
    assert_ok(vdes_prototype_read(p, NULL, text, strlen(text), VDES_MODEL_KEEP_FAILED, NULL, &error));
    vdes_record failed;
    assert_ok(vdes_prototype_get_failure(p, 0, &failed, NULL, &error));
    assert_int_equal(failed, id_of(p, "edge", "bad"));
    STATUS("bad", OPEN);
    SET("a.x", "4 g");
    STATUS("good", VIOLATED);
    assert_ok(vdes_prototype_set(p, failed, "value", "a.x <= 1 kg", &error));
    assert_fails(vdes_prototype_get_failure(p, 0, &failed, NULL, &error), VDES_ERROR_ARGUMENT, "only 0");
    vdes_prototype_destroy(p);
}

TEST(a_concept_says_when_it_is_out_of_date) {
    vdes_prototype *p = open_concept("entity a { attribute x = 1 }\n");
    vdes_attribute attribute = {.struct_size = sizeof attribute};
    vdes_record x = id_of(p, "attribute", "a.x");
    assert_ok(vdes_prototype_begin(p, &error));
    SET("a.x", "2");
    const vdes_concept *model = concept_of(p);
    vdes_prototype_rollback(p);
    assert_fails(vdes_concept_get_attribute(model, x, &attribute, &error), VDES_ERROR_ARGUMENT, "has changed");
    assert_range(attribute_named(p, "a.x").range, 1, 1);
    assert_fails(vdes_concept_get_attribute(model, id_of(p, "entity", "a"), &attribute, &error), VDES_ERROR_ARGUMENT,
                 "is no attribute");
    assert_fails(vdes_concept_get_attribute(model, 77, &attribute, &error), VDES_ERROR_NOT_FOUND, "no record");
    vdes_prototype_destroy(p);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_budget_goes_from_open_to_met_to_violated),
                                       cmocka_unit_test(a_budget_binds_entities_that_come_later),
                                       cmocka_unit_test(a_violation_names_its_chain),
                                       cmocka_unit_test(the_chain_names_the_members_that_bound_an_estimate),
                                       cmocka_unit_test(constraints_that_cannot_hold_together_blame_the_later),
                                       cmocka_unit_test(rounding_decides_nothing),
                                       cmocka_unit_test(an_estimate_gives_way_and_the_entity_becomes_real),
                                       cmocka_unit_test(a_solid_gives_real_values_which_flow_up_the_stages),
                                       cmocka_unit_test(names_follow_renames_and_hold_on_to_their_records),
                                       cmocka_unit_test(a_part_may_be_a_share_of_its_own_whole),
                                       cmocka_unit_test(values_do_not_depend_on_the_unit_of_length),
                                       cmocka_unit_test(a_long_chain_of_formulas_needs_no_deep_stack),
                                       cmocka_unit_test(mistakes_are_refused_with_their_place),
                                       cmocka_unit_test(a_failed_record_leaves_the_rest_usable),
                                       cmocka_unit_test(a_concept_says_when_it_is_out_of_date)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
