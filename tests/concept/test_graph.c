/* The operations of definitions 11 to 16 of V-desModel, on the graph of its figures 3 and 4: v0 with edges e1 and e2.
 */
#include "concepts.h"

static const char figure[] = "entity a { attribute heat = 50 K }\n"
                             "entity b\n"
                             "entity v0 {\n  attribute heat = 20..40 K\n  attribute mass = 80 g\n}\n"
                             "constraint e1 = v0.heat <= a.heat\n"
                             "relation e2 between=(v0, b) type=signal\n"
                             "constraint light = v0.mass <= 90 g\n";

#define ENDS(edge, names) assert_string_equal(ends_of(p, edge).text, names)
#define ENTITY(name) id_of(p, "entity", name)
#define EDGE(name) id_of(p, "edge", name)

static vdes_expansion into_two(int32_t mode) {
    static const char *const names[] = {"v1", "v2"};
    return (vdes_expansion){sizeof(vdes_expansion), mode, 2, .names = names};
}

static vdes_status aggregate(vdes_prototype *p, int32_t mode, const char *name, vdes_error *error) {
    return vdes_prototype_aggregate_entities(p, (vdes_record[]){ENTITY("v1"), ENTITY("v2")}, 2, mode, name, NULL,
                                             error);
}

static vdes_prototype *expanded(vdes_expansion plan) {
    vdes_prototype *p = open_concept(figure);
    assert_ok(vdes_prototype_expand_entity(p, ENTITY("v0"), &plan, NULL, &error));
    assert_true(entity_named(p, "v0").expanded);
    assert_int_equal(entity_named(p, "v2").whole, ENTITY("v0"));
    ENDS("light", "v0");
    assert_range(attribute_named(p, "v2.mass").allowed, 0, 80);
    return p;
}

TEST(copied_edges_are_on_each_member_and_merge_again) {
    vdes_prototype *p = expanded(into_two(VDES_EDGES_COPIED));
    ENDS("e1", "v1 a");
    ENDS("e1_v2", "v2 a");
    ENDS("e2", "v1 b");
    ENDS("e2_v2", "v2 b");
    assert_range(constraint_named(p, "e1_v2").margin, 10, 30);
    assert_fails(aggregate(p, VDES_EDGES_SINGLE, NULL, &error), VDES_ERROR_MODEL, "has edges too");
    assert_ok(aggregate(p, VDES_EDGES_COPIED, NULL, &error));
    assert_file_is(p, figure);
    vdes_prototype_destroy(p);
}

TEST(dealt_edges_are_on_one_member_each) {
    vdes_prototype *p = expanded(into_two(VDES_EDGES_DEALT));
    ENDS("e1", "v1 a");
    ENDS("e2", "v2 b");
    assert_fails(aggregate(p, VDES_EDGES_COPIED, NULL, &error), VDES_ERROR_MODEL, "an edge like it");
    assert_ok(aggregate(p, VDES_EDGES_DEALT, "v0", &error));
    assert_file_is(p, figure);

    vdes_expansion plan = into_two(VDES_EDGES_DEALT);
    plan.deal_count = 1;
    plan.edges = (vdes_record[]){EDGE("light")};
    plan.takers = (uint32_t[]){1};
    assert_fails(vdes_prototype_expand_entity(p, ENTITY("v0"), &plan, NULL, &error), VDES_ERROR_MODEL,
                 "total of all members");
    assert_file_is(p, figure);
    plan.edges = (vdes_record[]){EDGE("e1")};
    assert_ok(vdes_prototype_expand_entity(p, ENTITY("v0"), &plan, NULL, &error));
    ENDS("e1", "v2 a");
    ENDS("e2", "v1 b");
    vdes_prototype_destroy(p);
}

TEST(one_member_takes_all_and_the_new_edge_becomes_an_inner_relation) {
    vdes_expansion plan = into_two(VDES_EDGES_SINGLE);
    plan.link = "cable";
    vdes_prototype *p = expanded(plan);
    ENDS("e1", "v1 a");
    ENDS("e2", "v1 b");
    ENDS("v1_v2", "v1 v2");
    assert_ok(aggregate(p, VDES_EDGES_SINGLE, NULL, &error));
    ENDS("e1", "v0 a");
    ENDS("e2", "v0 b");
    assert_true(constraint_named(p, "v0.v1_v2").flags & VDES_CONCEPT_INNER);

    plan.link = NULL; /* The features become members again, and their relation an edge. */
    assert_ok(vdes_prototype_expand_entity(p, ENTITY("v0"), &plan, NULL, &error));
    ENDS("v1_v2", "v1 v2");
    for (int i = 0; i < 3; i++) assert_ok(vdes_prototype_undo(p, NULL, &error));
    assert_file_is(p, figure);
    vdes_prototype_destroy(p);
}

TEST(like_edges_merge_where_the_members_have_grown_apart) {
    vdes_prototype *p = expanded(into_two(VDES_EDGES_COPIED));
    assert_ok(vdes_prototype_assign(p, "v2.heat", "60 K", &error));
    assert_ok(vdes_prototype_assign(p, "v1.mass", "30 g", &error));
    assert_ok(aggregate(p, VDES_EDGES_ANY, NULL, &error));
    assert_string_equal(vdes_prototype_text(p, EDGE("e1"), "value"), "(v0.heat <= a.heat, v0.v2.heat <= a.heat)");
    assert_int_equal(constraint_named(p, "e1").state, VDES_CONSTRAINT_VIOLATED);
    assert_range(attribute_named(p, "v0.v2.mass").allowed, 50, 50);
    vdes_prototype_destroy(p);
}

TEST(entities_aggregate_into_a_new_one_with_all_that_names_them) {
    vdes_prototype *p = open_concept(
        "stage s1\nstage s2\npart q { box b size=(v1.width, 2, 2) }\n"
        "entity v1 {\n attribute width = 3\n attribute mass = 2 g\n constraint own = width <= v2.width\n}\n"
        "entity v2 part=q {\n attribute width\n attribute mass estimate=1..9 g\n}\n"
        "entity late stage=s2 refines=v2 { attribute mass = 5 g }\nbudget total of=mass max=7 g\n"
        "constraint e0 = v1.mass <= v2.mass\nalternative wide { change w of=v1.width value=(2 * v2.width) }\n");
    assert_ok(aggregate(p, VDES_EDGES_ANY, "v0", &error));
    assert_int_equal(counts_of(p).entity_count, 2);
    assert_range(attribute_named(p, "v0.mass").range, 7, 7);
    assert_range(attribute_named(p, "v0.v2.width").range, 3, 3);
    assert_range(constraint_named(p, "v0.e0").margin, 3, 3);
    ENDS("total", "v0");
    assert_string_equal(vdes_prototype_text(p, id_of(p, "change", "wide.w"), "of"), "v0.v1.width");
    assert_int_equal(counts_of(p).open_count + counts_of(p).violated_count, 0);
    vdes_prototype_destroy(p);
}

TEST(an_operation_that_would_change_a_meaning_is_refused) {
    static const char text[] = "param gap = 1\nstage s1\nstage s2\nentity v0 { attribute gap = 5 }\n"
                               "entity v1 of=v0 { attribute x = 2 * gap }\nentity v2 of=v0\nentity far stage=s2\n";
    vdes_prototype *p = open_concept(text);
    assert_fails(aggregate(p, VDES_EDGES_ANY, NULL, &error), VDES_ERROR_MODEL, "would name `v0.gap`");
    assert_fails(aggregate(p, VDES_EDGES_ANY, "far", &error), VDES_ERROR_MODEL, "already an entity");
    assert_fails(
        vdes_prototype_aggregate_entities(p, (vdes_record[]){ENTITY("v0"), ENTITY("far")}, 2, 0, "x", NULL, &error),
        VDES_ERROR_MODEL, "different stages");
    assert_fails(
        vdes_prototype_aggregate_entities(p, (vdes_record[]){ENTITY("v1"), ENTITY("v1")}, 2, 0, "x", NULL, &error),
        VDES_ERROR_ARGUMENT, "twice");
    vdes_expansion plan = into_two(VDES_EDGES_ANY);
    assert_fails(vdes_prototype_expand_entity(p, ENTITY("far"), &plan, NULL, &error), VDES_ERROR_MODEL,
                 "already an entity");
    assert_file_is(p, text);
    vdes_prototype_destroy(p);
}

TEST(edges_are_generated_merged_and_absorbed) {
    vdes_prototype *p = expanded(into_two(VDES_EDGES_DEALT));
    vdes_record pair[] = {ENTITY("v1"), ENTITY("v2")};
    vdes_record edges[3];
    assert_ok(vdes_prototype_generate_edge(p, "first", "weight", NULL, 0, "v1.mass <= v2.mass", &edges[0], &error));
    assert_ok(
        vdes_prototype_generate_edge(p, "second", "weight", NULL, 0, "v2.mass <= v1.mass + 90 g", &edges[1], &error));
    assert_ok(vdes_prototype_generate_edge(p, "touch", "contact", pair, 2, NULL, &edges[2], &error));
    assert_fails(vdes_prototype_generate_edge(p, "bad", NULL, NULL, 0, "v1.mass <= 3 W", NULL, &error),
                 VDES_ERROR_MODEL, "units");
    assert_fails(vdes_prototype_aggregate_edges(p, (vdes_record[]){edges[0], EDGE("e1")}, 2, NULL, NULL, &error),
                 VDES_ERROR_MODEL, "ends at `a`");

    vdes_record merged;
    assert_ok(vdes_prototype_aggregate_edges(p, edges, 2, NULL, &merged, &error));
    assert_int_equal(merged, edges[0]);
    assert_ok(vdes_prototype_aggregate_edges(p, (vdes_record[]){edges[2], merged}, 2, "both", &merged, &error));
    assert_true(merged != edges[0] && merged != edges[2]); /* Unlike edges: one is generated, and two are deleted. */
    assert_string_equal(vdes_prototype_text(p, merged, "value"), "(v1.mass <= v2.mass, v2.mass <= v1.mass + 90 g)");
    assert_string_equal(constraint_named(p, "both").type, "(contact, weight)");
    assert_string_equal(vdes_prototype_text(p, merged, "status"), "open");

    assert_fails(vdes_prototype_absorb_edge(p, EDGE("e1"), &error), VDES_ERROR_MODEL, "aggregate them first");
    assert_ok(vdes_prototype_absorb_edge(p, merged, &error));
    assert_true(constraint_named(p, "v0.both").flags & VDES_CONCEPT_INNER);
    assert_fails(vdes_prototype_absorb_edge(p, merged, &error), VDES_ERROR_MODEL, "already");
    vdes_prototype_destroy(p);
}

static const char costs[] = "stage early\nstage late\nentity product stage=early { attribute cost }\n"
                            "entity a stage=late of=product { attribute cost = 10..20 USD }\n"
                            "entity b stage=late of=product { attribute cost = 5..35 USD }\n"
                            "entity c stage=late of=product { attribute cost = 5 USD }\n"
                            "budget total of=cost max=40 USD\n";

TEST(a_budget_is_planned_into_explicit_constraints) {
    vdes_prototype *p = open_concept(costs);
    assert_ok(vdes_prototype_allocate_budget(p, EDGE("total"), NULL, NULL, 0, &error));
    vdes_constraint share = constraint_named(p, "total_a");
    assert_int_equal(share.kind, VDES_CONSTRAINT_EXPLICIT);
    assert_int_equal(share.budget, EDGE("total"));
    assert_range(share.limit, 16.66, 16.66);
    assert_range(constraint_named(p, "total_b").limit, 18.33, 18.33);
    assert_range(constraint_named(p, "total_c").limit, 5, 5);

    vdes_record named[] = {ENTITY("a"), ENTITY("b")};
    assert_ok(vdes_prototype_allocate_budget(p, EDGE("total"), named, (double[]){1, 3}, 2, &error));
    assert_int_equal(counts_of(p).constraint_count, 3);
    assert_range(constraint_named(p, "total_a").limit, 15, 15);
    assert_range(constraint_named(p, "total_b").limit, 20, 20);
    assert_fails(vdes_prototype_allocate_budget(p, EDGE("total"), named, (double[]){1, NAN}, 2, &error),
                 VDES_ERROR_ARGUMENT, "weight");
    assert_fails(vdes_prototype_allocate_budget(p, EDGE("total_a"), NULL, NULL, 0, &error), VDES_ERROR_ARGUMENT,
                 "is no budget");
    assert_ok(vdes_prototype_assign(p, "c.cost", "26 USD", &error));
    assert_fails(vdes_prototype_allocate_budget(p, EDGE("total"), NULL, NULL, 0, &error), VDES_ERROR_MODEL,
                 "nothing is left");
    vdes_prototype_destroy(p);
}

TEST(the_pass_carries_later_limits_back_in_one_step) {
    vdes_prototype *p = open_concept(costs);
    assert_ok(vdes_prototype_generate_edge(p, "quality", NULL, NULL, 0, "b.cost >= 12 USD", NULL, &error));
    vdes_buffer *before = file_of(p);
    for (int pass = 0; pass < 2; pass++) {
        assert_ok(vdes_prototype_carry_limits(p, NULL, &error));
        assert_string_equal(vdes_prototype_text(p, EDGE("product_cost"), "value"),
                            "27 USD <= product.cost <= 39.99 USD");
        assert_int_equal(counts_of(p).constraint_count, 6);
        assert_int_equal(counts_of(p).violated_count, 0);
    }
    for (int pass = 0; pass < 2; pass++) assert_ok(vdes_prototype_undo(p, NULL, &error));
    assert_file_is(p, vdes_buffer_data(before));
    vdes_buffer_destroy(before);
    vdes_prototype_destroy(p);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(copied_edges_are_on_each_member_and_merge_again),
        cmocka_unit_test(dealt_edges_are_on_one_member_each),
        cmocka_unit_test(one_member_takes_all_and_the_new_edge_becomes_an_inner_relation),
        cmocka_unit_test(like_edges_merge_where_the_members_have_grown_apart),
        cmocka_unit_test(entities_aggregate_into_a_new_one_with_all_that_names_them),
        cmocka_unit_test(an_operation_that_would_change_a_meaning_is_refused),
        cmocka_unit_test(edges_are_generated_merged_and_absorbed),
        cmocka_unit_test(a_budget_is_planned_into_explicit_constraints),
        cmocka_unit_test(the_pass_carries_later_limits_back_in_one_step)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
