/* A concept, the operations on its graph, and its simulation. */
#include "operations.h"

void look_at_concept(const vdes_concept *concept_model) {
    vdes_concept_get_info(concept_model, SIZED(vdes_concept_info), NULL);
    for (vdes_record at = 0; (at = vdes_concept_next(concept_model, VDES_ITEM_ATTRIBUTE, at)) != 0;)
        vdes_concept_get_attribute(concept_model, at, SIZED(vdes_attribute), NULL);
    for (vdes_record at = 0; (at = vdes_concept_next(concept_model, VDES_ITEM_CONSTRAINT, at)) != 0;)
        vdes_concept_get_constraint(concept_model, at, SIZED(vdes_constraint), NULL);
    for (vdes_record at = 0; (at = vdes_concept_next(concept_model, VDES_ITEM_PRESENTATION, at)) != 0;)
        vdes_concept_get_presentation(concept_model, at, SIZED(vdes_presentation), NULL);
}

static void read_concept(subject *s) {
    read_model(s, "stage s1\nstage s2\nsubject thing\n"
                  "entity top subject=thing { attribute mass = 0..90 g }\n"
                  "entity a stage=s2 of=top {\n attribute mass estimate=10..70 g\n attribute heat = 0..9 K\n"
                  " touch feel by=heft\n}\n"
                  "entity b stage=s2 of=top {\n attribute mass = 5..30 g\n attribute heat = 0..9 K\n}\n"
                  "budget total of=mass max=60 g\nconstraint c = a.heat >= b.heat + 5 K\n"
                  "constraint d = b.heat >= a.heat\nrelation r between=(a, b)\n"
                  "alternative other { change m of=b.mass value=7 g }\n");
    s->has_concept = true;
}

static void work_out_concept(subject *s) {
    read_concept(s);
    vdes_prototype_get_concept(s->prototype, NULL, &s->concept_model, NULL);
}

static vdes_record named(const subject *s, const char *name) {
    return record_named(s->prototype, NULL, name);
}

static void query_concept(const subject *s) {
    uint32_t count = 0;
    vdes_buffer *dot = NULL;
    look_at_concept(s->concept_model);
    vdes_concept_get_subject(s->concept_model, named(s, "thing"), SIZED(vdes_subject), NULL);
    vdes_concept_get_entity(s->concept_model, named(s, "a"), SIZED(vdes_entity), NULL);
    vdes_concept_find_ends(s->concept_model, named(s, "total"), (vdes_record[4]){0}, 4, &count, NULL);
    vdes_concept_get_chain(s->concept_model, named(s, "d"), (vdes_chain_link[8]){{0}}, 8, &count, NULL);
    vdes_concept_get_operator(s->concept_model, 0, SIZED(vdes_operator), NULL);
    vdes_report_concept_dot(s->concept_model, &dot, NULL);
    vdes_buffer_destroy(dot);
}

static void follow_edit_in_transaction(subject *s) {
    const vdes_concept *concept_model = NULL;
    s->has_concept = false; /* To describe it would be to do the work. */
    vdes_prototype_begin(s->prototype, NULL);
    vdes_prototype_assign(s->prototype, "b.mass", "6 g", NULL);
    vdes_prototype_get_concept(s->prototype, NULL, &concept_model, NULL);
    vdes_prototype_rollback(s->prototype);
    s->has_concept = true;
}

static void expand_entity(subject *s) {
    vdes_prototype_expand_entity(
        s->prototype, named(s, "a"),
        SIZED(vdes_expansion, .mode = VDES_EDGES_DEALT, .member_count = 2, .names = (const char *[]){"x", "y"},
              .deal_count = 1, .edges = (vdes_record[]){named(s, "c")}, .takers = (uint32_t[]){1}, .link = "wire"),
        (vdes_record[2]){0}, NULL);
}

static void aggregate_entities(subject *s) {
    vdes_record both = 0;
    vdes_prototype_aggregate_entities(s->prototype, (vdes_record[]){named(s, "a"), named(s, "b")}, 2, VDES_EDGES_ANY,
                                      "both", &both, NULL);
}

static void generate_edge(subject *s) {
    vdes_record edge = 0;
    vdes_prototype_generate_edge(s->prototype, "e", "t", (vdes_record[]){named(s, "a"), named(s, "b")}, 2,
                                 "a.mass <= b.mass", &edge, NULL);
}

static void aggregate_edges(subject *s) {
    vdes_record edge = 0;
    vdes_prototype_aggregate_edges(s->prototype, (vdes_record[]){named(s, "c"), named(s, "r")}, 2, "m", &edge, NULL);
}

static void absorb_edge(subject *s) {
    vdes_prototype_absorb_edge(s->prototype, named(s, "c"), NULL);
}

static void allocate_budget(subject *s) {
    vdes_prototype_allocate_budget(s->prototype, named(s, "total"), (vdes_record[]){named(s, "a"), named(s, "b")},
                                   (double[]){1, 2}, 2, NULL);
}

static void carry_limits(subject *s) {
    vdes_prototype_carry_limits(s->prototype, NULL, NULL);
}

static void request_shape(subject *s) {
    vdes_record shape = 0;
    vdes_prototype_request_presentation(s->prototype, named(s, "b"), "block", "body", &shape, NULL);
}

static void choose_variant(subject *s) {
    vdes_prototype_choose_variant(s->prototype, "other", NULL);
}

static void compare_variants(subject *s) {
    vdes_buffer *json = NULL;
    vdes_report_concept_json(s->prototype, NULL, (const char *[]){"a.heat=8 K"}, 1, NULL, &json, NULL);
    vdes_buffer_destroy(json);
}

static vdes_status double_it(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user;
    (void)error;
    call->outputs[0] = (vdes_range){2 * call->inputs[0].low, 2 * call->inputs[0].high};
    return VDES_OK;
}

static void read_unknown_operator(subject *s) {
    read_model(s, "entity a {\n attribute volume = 2 cm^3\n attribute mass by=twice\n}\n");
    s->has_concept = true;
}

static void add_operator(subject *s) {
    vdes_prototype_add_operator(s->prototype,
                                SIZED(vdes_operator, .kind = VDES_OPERATOR_SUPPLEMENT, .name = "twice",
                                      .summary = "Dense.", .inputs = "volume:cm^3", .outputs = "mass:g",
                                      .run = double_it),
                                NULL);
}

void look_at_simulation(const subject *s) {
    vdes_simulation_info info = {.struct_size = sizeof info};
    vdes_buffer *csv = NULL;
    vdes_simulation_get_info(s->simulation, &info, NULL);
    for (uint32_t i = 0; i < info.signal_count; i++)
        vdes_simulation_get_signal(s->simulation, i, SIZED(vdes_signal), NULL);
    vdes_report_trace_csv(s->simulation, &csv, NULL);
    vdes_buffer_destroy(csv);
}

static void read_behaviour(subject *s) {
    read_model(s, "param lift = 1\nevent go\n"
                  "entity a {\n attribute heat = 0..9 K\n drive d of=lift value=(heat / 1 K)\n}\n"
                  "behaviour oven {\n state off\n state on { equation warm of=a.heat rate=1 K/s }\n"
                  " transition start to=on on=go\n}\n");
}

static void start_simulation(subject *s) {
    vdes_simulation_create(s->prototype, SIZED(vdes_simulation_options, .step = 1), &s->simulation, NULL);
}

static void start_oven(subject *s) {
    read_behaviour(s);
    start_simulation(s);
}

static void run_oven(subject *s) {
    for (int i = 0; i < 9; i++) vdes_simulation_set(s->simulation, named(s, "a.heat"), i, NULL);
    vdes_simulation_send(s->simulation, named(s, "go"), NULL);
    vdes_simulation_advance(s->simulation, 2, NULL, NULL);
    vdes_simulation_apply(s->simulation, NULL);
}

static void finish_oven(subject *s) {
    start_oven(s);
    run_oven(s);
    vdes_prototype_get_concept(s->prototype, NULL, &s->concept_model, NULL);
    vdes_prototype_create_parts(s->prototype, &s->parts, NULL);
}

static void show_simulation(const subject *s) {
    vdes_buffer *page = NULL;
    look_at_simulation(s);
    vdes_report_page(s->context, s->parts,
                     SIZED(vdes_page_options, .concept_model = s->concept_model, .simulation = s->simulation), NULL,
                     &page, NULL);
    vdes_buffer_destroy(page);
}

const operation concept_operations[] = {CHANGES(NULL, read_concept),
                                        LOOKS(work_out_concept, query_concept),
                                        CHANGES(work_out_concept, follow_edit_in_transaction),
                                        CHANGES(read_concept, expand_entity),
                                        CHANGES(read_concept, aggregate_entities),
                                        CHANGES(read_concept, generate_edge),
                                        CHANGES(read_concept, aggregate_edges),
                                        CHANGES(read_concept, absorb_edge),
                                        CHANGES(read_concept, allocate_budget),
                                        CHANGES(read_concept, carry_limits),
                                        CHANGES(read_concept, request_shape),
                                        CHANGES(read_concept, choose_variant),
                                        CHANGES(read_concept, compare_variants),
                                        CHANGES(read_unknown_operator, add_operator),
                                        CHANGES(read_behaviour, start_simulation),
                                        CHANGES(start_oven, run_oven),
                                        LOOKS(finish_oven, show_simulation),
                                        {0}};
