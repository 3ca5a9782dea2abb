/* Random concepts: ranges against sampled solutions, edits against a fresh reading, and what the operations keep. */
#include <stdio.h>

#include "base/hash.h"
#include "concepts.h"

enum {
    FREE_COUNT = 4,
    VARIABLE_COUNT = 7,
    CONSTRAINT_COUNT = 3,
    SAMPLE_COUNT = 200,
    ENTITY_COUNT = 7
};

typedef struct phrase {
    char text[200];
} phrase;

#define PHRASE(variable, ...)                                                                                          \
    phrase variable;                                                                                                   \
    snprintf((variable).text, sizeof(variable).text, __VA_ARGS__)

static int below(vd_random *random, int count) {
    return (int)vd_random_below(random, (uint32_t)count);
}

/* A random formula on the first `count` variables. The same seed writes it to `text`, or works it out at `x`. */
static double formula(vd_random *random, int depth, int count, const double *x, vd_text *text) {
    static const char *const shapes[][3] = {
        {"(", " + ", ")"},     {"(", " - ", ")"},           {"(", " * ", ")"},
        {"(", " / ", ")"},     {"min(", ", ", ")"},         {"max(", ", ", ")"},
        {"((", ")^2 - ", ")"}, {"((", ")^3 + ", ")"},       {"(sqrt(abs(", ")) * ", ")"},
        {"hypot(", ", ", ")"}, {"(sin(40 * ", ") + ", ")"}, {"if(", " > 1, ", ", 2)"}};
    if (!depth) {
        int index = below(random, count);
        vd_text_format(text, "e.x%d", index);
        return x[index];
    }
    int shape = below(random, VD_COUNT(shapes));
    vd_text_string(text, shapes[shape][0]);
    double a = formula(random, below(random, depth), count, x, text);
    vd_text_string(text, shapes[shape][1]);
    double b = formula(random, below(random, depth), count, x, text);
    vd_text_string(text, shapes[shape][2]);
    double results[] = {a + b,
                        a - b,
                        a * b,
                        a / b,
                        fmin(a, b),
                        fmax(a, b),
                        a * a - b,
                        a * a * a + b,
                        sqrt(fabs(a)) * b,
                        hypot(a, b),
                        sin(40 * a * VD_PI / 180) + b,
                        a > 1 ? b : 2};
    return isfinite(a + b) ? results[shape] : NAN;
}

typedef struct sample {
    double x[VARIABLE_COUNT];
    bool holds[CONSTRAINT_COUNT];
} sample;

/* Writes the system of this seed, and works it out at a random point of its ranges. */
static sample sample_system(uint64_t seed, vd_random *point, vd_text *text) {
    vd_random random = {seed};
    sample s = {{0}, {0}};
    text->size = 0;
    vd_text_string(text, "entity e {\n");
    for (int i = 0; i < VARIABLE_COUNT; i++) {
        int low = below(&random, 10) - 4;
        int width = below(&random, 8);
        vd_text_format(text, " attribute x%d = ", i);
        if (i < FREE_COUNT) vd_text_format(text, "(%d)..(%d)", low, low + width);
        double share = fmin(1, fmax(0, vd_random_between(point, -0.2, 1.2)));
        s.x[i] = i < FREE_COUNT ? low + share * width : formula(&random, 2, i, s.x, text);
        vd_text_char(text, '\n');
    }
    vd_text_string(text, "}\n");
    for (int i = 0; i < CONSTRAINT_COUNT; i++) {
        vd_text_format(text, "constraint c%d = ", i);
        double value = formula(&random, below(&random, 3), VARIABLE_COUNT, s.x, text);
        double limit = below(&random, 14) - 4 + 0.37;
        bool at_most = below(&random, 2);
        vd_text_string(text, at_most ? " <= " : " >= ");
        vd_text_number(text, limit);
        vd_text_char(text, '\n');
        s.holds[i] = at_most ? value <= limit : value >= limit;
        if (!isfinite(value)) s.x[0] = NAN;
    }
    return s;
}

static bool contains(vdes_range range, double x) {
    double slack = 1e-8 * (1 + fabs(x));
    return x >= range.low - slack && x <= range.high + slack;
}

TEST(propagated_ranges_contain_every_sampled_solution) {
    vd_text text = {0};
    int solutions = 0;
    int narrowed = 0;
    for (int trial = 0; trial < trial_count(200); trial++) {
        vd_random point = {(uint64_t)trial + 1000000};
        sample_system((uint64_t)trial, &point, &text);
        vdes_prototype *p = open_concept(text.data);
        vdes_attribute found[VARIABLE_COUNT];
        vdes_constraint verdicts[CONSTRAINT_COUNT];
        for (int i = 0; i < VARIABLE_COUNT; i++) {
            PHRASE(name, "e.x%d", i);
            found[i] = attribute_named(p, name.text);
            narrowed += found[i].allowed.high < found[i].range.high;
            snprintf(name.text, sizeof name.text, "c%d", i);
            if (i < CONSTRAINT_COUNT) verdicts[i] = constraint_named(p, name.text);
        }
        for (int k = 0; k < SAMPLE_COUNT; k++) {
            sample s = sample_system((uint64_t)trial, &point, &text);
            double total = 0;
            for (int i = 0; i < VARIABLE_COUNT; i++) total += s.x[i];
            if (!isfinite(total)) continue;
            bool solves = true;
            for (int i = 0; i < CONSTRAINT_COUNT; i++) {
                bool is_violated = verdicts[i].state == VDES_CONSTRAINT_VIOLATED;
                bool jointly = verdicts[i].flags & VDES_CONCEPT_JOINTLY;
                require(s.holds[i] ? !is_violated || (jointly && !solves) : verdicts[i].state != VDES_CONSTRAINT_MET,
                        "c%d has the wrong status in\n%s", i, text.data);
                solves &= s.holds[i] || is_violated;
            }
            solutions += solves;
            for (int i = 0; i < VARIABLE_COUNT; i++)
                require(contains(solves ? found[i].allowed : found[i].range, s.x[i]), "x%d = %g is left out of\n%s", i,
                        s.x[i], text.data);
        }
        vdes_prototype_destroy(p);
    }
    assert_true(solutions > 5000 && narrowed > 100);
    vd_text_free(&text);
}

static phrase random_edge(vd_random *random) {
    int a = below(random, ENTITY_COUNT);
    int b = below(random, ENTITY_COUNT);
    const char *name = below(random, 3) ? "heat" : "mass";
    PHRASE(edge, "e%d.%s + %d %s <= e%d.%s", a, name, below(random, 20) - 12, *name == 'h' ? "K" : "g", b, name);
    if (a == b) snprintf(edge.text, sizeof edge.text, "e%d.heat <= %d K", a, 10 + below(random, 20));
    return edge;
}

static vdes_prototype *random_product(vd_random *random) {
    vd_text text = {0};
    vd_text_string(&text, "stage s0\nstage s1\n");
    for (int i = 0; i < ENTITY_COUNT; i++) {
        int low = below(random, 20);
        vd_text_format(&text, "entity e%d stage=s%d", i, i > 0);
        if (i) vd_text_format(&text, " %s=e%d", i == 6 ? "refines" : "of", i == 6 ? 2 : i == 5);
        vd_text_format(&text, " {\n  attribute heat = %d..%d K\n", low, low + below(random, 20));
        vd_text_format(&text,
                       i < 2 || !below(random, 4) ? "  attribute mass\n" : "  attribute mass estimate=%d..%d g\n", low,
                       low + 9);
        vd_text_string(&text, "}\n");
    }
    vd_text_format(&text, "budget total of=mass max=%d g\n", 40 + below(random, 60));
    for (int i = 0; i < 6; i++) {
        vd_text_format(&text, "constraint c%d = %s\n", i, random_edge(random).text);
        if (i % 2)
            vd_text_format(&text, "relation r%d between=(e%d, e%d) type=t%d\n", i, below(random, 3),
                           3 + below(random, 4), i);
    }
    vdes_prototype *p = open_concept(text.data);
    vd_text_free(&text);
    return p;
}

static vdes_record random_item(vdes_prototype *p, vd_random *random, int32_t kind) {
    vdes_record chosen = 0;
    int count = 0;
    for (vdes_record record = 0; (record = vdes_concept_next(concept_of(p), kind, record)) != 0;)
        if (!below(random, ++count)) chosen = record;
    return chosen;
}

static vdes_status random_operation(vdes_prototype *p, vd_random *random, int serial) {
    PHRASE(first, "m%d", serial);
    PHRASE(second, "n%d", serial);
    vdes_record entities[] = {random_item(p, random, VDES_ITEM_ENTITY), random_item(p, random, VDES_ITEM_ENTITY)};
    vdes_record edges[] = {random_item(p, random, VDES_ITEM_CONSTRAINT), random_item(p, random, VDES_ITEM_CONSTRAINT)};
    vdes_expansion plan = {sizeof plan, 1 + below(random, 3), 2, .names = (const char *[]){first.text, second.text}};
    switch (below(random, 6)) {
    case 0: return vdes_prototype_expand_entity(p, entities[0], &plan, NULL, NULL);
    case 1: return vdes_prototype_aggregate_entities(p, entities, 2, VDES_EDGES_ANY, first.text, NULL, NULL);
    case 2: return vdes_prototype_aggregate_entities(p, entities, 1, VDES_EDGES_ANY, NULL, NULL, NULL);
    case 3: return vdes_prototype_absorb_edge(p, edges[0], NULL);
    default: return vdes_prototype_aggregate_edges(p, edges, 2, NULL, NULL, NULL);
    }
}

/* Many of these are refused, which must change nothing. */
static void random_edit(vdes_prototype *p, vd_random *random, int serial) {
    vdes_record attribute = random_item(p, random, VDES_ITEM_ATTRIBUTE);
    vdes_record entity = random_item(p, random, VDES_ITEM_ENTITY);
    int low = below(random, 25);
    PHRASE(value, "%d..%d %s", low, low + below(random, 3) * 6, below(random, 2) ? "g" : "K");
    PHRASE(name, "e%d", below(random, ENTITY_COUNT));
    PHRASE(fresh, "k%d", serial);
    vdes_record_info mass = {sizeof mass, .parent = entity, .class_name = "attribute", .name = "mass"};
    switch (below(random, 11)) {
    case 0: vdes_prototype_set(p, attribute, "value", NULL, NULL); break;
    case 1:
        vdes_prototype_set(p, entity, below(random, 3) ? "of" : "refines", below(random, 4) ? name.text : NULL, NULL);
        break;
    case 2: vdes_prototype_delete(p, random_item(p, random, VDES_ITEM_ENTITY + below(random, 4)), NULL); break;
    case 3: vdes_prototype_generate_edge(p, fresh.text, NULL, NULL, 0, random_edge(random).text, NULL, NULL); break;
    case 4: vdes_prototype_add(p, &mass, NULL, NULL, NULL); break;
    case 5: vdes_prototype_rename(p, attribute, below(random, 2) ? "mass" : "heat2", NULL); break;
    case 6: random_operation(p, random, serial); break;
    default: vdes_prototype_set(p, attribute, below(random, 3) ? "value" : "estimate", value.text, NULL);
    }
}

static void assert_like_a_fresh_reading(vdes_prototype *p) {
    vdes_buffer *file;
    assert_ok(vdes_prototype_write(p, VDES_MODEL_WRITE_IDS, &file, &error));
    vdes_prototype *fresh = open_concept(vdes_buffer_data(file));
    const vdes_concept *models[] = {concept_of(p), concept_of(fresh)};
    const char *text = vdes_buffer_data(file);
    for (vdes_record id = 0; (id = vdes_concept_next(models[1], VDES_ITEM_ATTRIBUTE, id)) != 0;) {
        vdes_attribute found[2] = {{.struct_size = sizeof *found}, {.struct_size = sizeof *found}};
        for (int k = 0; k < 2; k++) assert_ok(vdes_concept_get_attribute(models[k], id, &found[k], &error));
        bool is_same = found[0].origin == found[1].origin && found[0].flags == found[1].flags;
        for (int k = 0; k < 2; k++)
            is_same &= contains(found[k].range, found[!k].range.low) &&
                       contains(found[k].allowed, found[!k].allowed.low) &&
                       fabs(fmin(found[k].allowed.high, 1e9) - fmin(found[!k].allowed.high, 1e9)) < 1e-5;
        require(is_same, "%s allows %g..%g, but afresh %g..%g, in\n%s", found[0].name, found[0].allowed.low,
                found[0].allowed.high, found[1].allowed.low, found[1].allowed.high, text);
    }
    for (vdes_record id = 0; (id = vdes_concept_next(models[1], VDES_ITEM_CONSTRAINT, id)) != 0;) {
        vdes_constraint found[2] = {{.struct_size = sizeof *found}, {.struct_size = sizeof *found}};
        for (int k = 0; k < 2; k++) assert_ok(vdes_concept_get_constraint(models[k], id, &found[k], &error));
        require(found[0].state == found[1].state && found[0].flags == found[1].flags, "%s differs in\n%s",
                found[0].name, text);
    }
    assert_int_equal(counts_of(p).constraint_count, counts_of(fresh).constraint_count);
    vdes_prototype_destroy(fresh);
    vdes_buffer_destroy(file);
}

TEST(any_history_gives_what_a_fresh_reading_does) {
    for (int trial = 0; trial < trial_count(40); trial++) {
        vd_random random = {(uint64_t)trial};
        vdes_prototype *p = random_product(&random);
        for (int step = 0; step < 30; step++) {
            int choice = below(&random, 6);
            if (choice == 0) vdes_prototype_undo(p, NULL, NULL);
            if (choice == 1) assert_ok(vdes_prototype_begin(p, &error));
            random_edit(p, &random, step);
            if (choice == 1) vdes_prototype_rebuild(p, NULL, NULL);
            if (choice == 1) vdes_prototype_rollback(p);
            if (below(&random, 3)) assert_like_a_fresh_reading(p);
        }
        vdes_prototype_destroy(p);
    }
}

TEST(aggregation_undoes_expansion_in_each_mode) {
    static const char *const names[] = {"u", "v w", "x"};
    for (int trial = 0; trial < trial_count(90); trial++) {
        vd_random random = {(uint64_t)trial};
        vdes_prototype *p = random_product(&random);
        vdes_buffer *before = file_of(p);
        vdes_expansion plan = {sizeof plan, 1 + trial % 3, 1 + (uint32_t)below(&random, 3), .names = names};
        vdes_record members[3];
        PHRASE(name, "e%d", 2 + below(&random, ENTITY_COUNT - 2));
        assert_ok(vdes_prototype_expand_entity(p, id_of(p, "entity", name.text), &plan, members, &error));
        assert_ok(vdes_prototype_aggregate_entities(p, members, plan.member_count, plan.mode, NULL, NULL, &error));
        assert_file_is(p, vdes_buffer_data(before));
        vdes_buffer_destroy(before);
        vdes_prototype_destroy(p);
    }
}

/* Whether the values break an explicit constraint, once each attribute that the product began with is given one. */
static bool breaks_a_constraint(vdes_prototype *p, const vdes_record *attributes, uint64_t seed) {
    vd_random random = {seed};
    assert_ok(vdes_prototype_begin(p, &error));
    for (int i = 0; i < ENTITY_COUNT; i++) {
        PHRASE(value, "%d K", 8 + below(&random, 10));
        assert_ok(vdes_prototype_set(p, attributes[i], "value", value.text, &error));
    }
    bool breaks = false;
    const vdes_concept *model = concept_of(p);
    for (vdes_record id = 0; (id = vdes_concept_next(model, VDES_ITEM_CONSTRAINT, id)) != 0;) {
        vdes_constraint edge = {.struct_size = sizeof edge};
        assert_ok(vdes_concept_get_constraint(model, id, &edge, &error));
        breaks |= edge.kind == VDES_CONSTRAINT_EXPLICIT && edge.state == VDES_CONSTRAINT_VIOLATED &&
                  !(edge.flags & VDES_CONCEPT_JOINTLY);
    }
    vdes_prototype_rollback(p);
    return breaks;
}

static void assert_no_edge_dangles(vdes_prototype *p) {
    const vdes_concept *model = concept_of(p);
    unsigned types = 0;
    for (vdes_record id = 0; (id = vdes_concept_next(model, VDES_ITEM_CONSTRAINT, id)) != 0;) {
        vdes_record ends[64];
        uint32_t count;
        vdes_entity entity = {.struct_size = sizeof entity};
        vdes_constraint edge = {.struct_size = sizeof edge};
        assert_ok(vdes_concept_find_ends(model, id, ends, 64, &count, &error));
        assert_ok(vdes_concept_get_constraint(model, id, &edge, &error));
        assert_true(count > 0);
        for (uint32_t i = 0; i < count; i++) assert_ok(vdes_concept_get_entity(model, ends[i], &entity, &error));
        for (const char *type = strchr(edge.type, 't'); type; type = strchr(type + 1, 't'))
            types |= 1U << (type[1] - '0');
    }
    assert_int_equal(types, 1U << 1 | 1U << 3 | 1U << 5);
}

TEST(no_operation_loses_a_constraint_or_leaves_a_dangling_edge) {
    enum {
        PROBES = 8
    };
    int applied = 0;
    int broken = 0;
    for (int trial = 0; trial < trial_count(40); trial++) {
        vd_random random = {(uint64_t)trial};
        vdes_prototype *p = random_product(&random);
        vdes_record heats[ENTITY_COUNT];
        for (int i = 0; i < ENTITY_COUNT; i++) {
            PHRASE(name, "e%d.heat", i);
            heats[i] = id_of(p, "attribute", name.text);
        }
        /* Edges on masses would hide the others, and have other sums once a mass is split. */
        for (int i = 0; i < 6; i++) {
            PHRASE(name, "c%d", i);
            vdes_record edge = id_of(p, "edge", name.text);
            if (strstr(vdes_prototype_text(p, edge, "value"), "mass"))
                assert_ok(vdes_prototype_delete(p, edge, &error));
        }
        bool breaks[PROBES];
        for (uint64_t k = 0; k < PROBES; k++) broken += breaks[k] = breaks_a_constraint(p, heats, k);
        for (int step = 0; step < 10; step++) {
            if (random_operation(p, &random, step) != VDES_OK) continue;
            applied++;
            assert_no_edge_dangles(p);
            for (uint64_t k = 0; k < PROBES; k++) assert_int_equal(breaks_a_constraint(p, heats, k), breaks[k]);
        }
        assert_like_a_fresh_reading(p);
        vdes_prototype_destroy(p);
    }
    assert_true(applied > 100 && broken > 30 && broken < trial_count(40) * PROBES - 30);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(propagated_ranges_contain_every_sampled_solution),
                                       cmocka_unit_test(any_history_gives_what_a_fresh_reading_does),
                                       cmocka_unit_test(aggregation_undoes_expansion_in_each_mode),
                                       cmocka_unit_test(no_operation_loses_a_constraint_or_leaves_a_dangling_edge)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
