/* Each operation with each of its allocations failing, after which the concept must be as it was. */
#include "concepts.h"
#include "support/faults.h"

static const char model[] =
    "param lift = 1\nstage s1\nstage s2\nevent go at=1 s\n"
    "entity top { attribute mass = 0..90 g }\n"
    "entity a stage=s2 of=top {\n attribute mass estimate=10..70 g\n attribute heat = 0..9 K\n"
    " touch feel by=heft\n drive d of=lift value=(heat / 1 K)\n equation warm of=heat rate=1 K/s\n}\n"
    "entity b stage=s2 of=top {\n attribute mass = 5..30 g\n attribute heat = 0..9 K\n}\n"
    "budget total of=mass max=60 g\nconstraint c = a.heat >= b.heat + 5 K\n"
    "constraint d = b.heat >= a.heat\nrelation r between=(a, b)\n"
    "alternative other { change m of=b.mass value=7 g }\n";

static vdes_status add_one(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user, (void)error;
    call->outputs[0] = (vdes_range){1, 1};
    return VDES_OK;
}

static vdes_status simulate(vdes_prototype *p, const vdes_progress *progress, vdes_error *error) {
    vdes_simulation *simulation;
    vdes_buffer *files[2] = {0};
    VD_TRY(vdes_simulation_create(p, &(vdes_simulation_options){sizeof(vdes_simulation_options), .step = 1},
                                  &simulation, error));
    vdes_status status = vdes_simulation_advance(simulation, 2, progress, error);
    if (status == VDES_OK) status = vdes_report_trace_csv(simulation, &files[0], error);
    if (status == VDES_OK)
        status = vdes_report_concept_json(p, simulation, (const char *[]){"other"}, 1, NULL, &files[1], error);
    for (int i = 0; i < 2; i++) vdes_buffer_destroy(files[i]);
    vdes_simulation_destroy(simulation);
    return status;
}

enum {
    CARRY = 8,
    SIMULATE,
    OPERATION_COUNT = 12
};

static vdes_status operate(vdes_prototype *p, int which, const vdes_progress *progress, vdes_error *error) {
    vdes_record pair[] = {id_of(p, "entity", "a"), id_of(p, "entity", "b")};
    vdes_record edges[] = {id_of(p, "edge", "c"), id_of(p, "edge", "r")};
    vdes_expansion plan = {sizeof plan, VDES_EDGES_COPIED, 2, .names = (const char *[]){"x", "y"}, .link = "wire"};
    vdes_operator own = {sizeof own, VDES_OPERATOR_PLAN, "one", NULL, NULL, "count", add_one, NULL};
    vdes_buffer *dot = NULL;
    switch (which) {
    case 0: return vdes_prototype_expand_entity(p, pair[0], &plan, NULL, error);
    case 1: return vdes_prototype_aggregate_entities(p, pair, 2, VDES_EDGES_ANY, "both", NULL, error);
    case 2: return vdes_prototype_generate_edge(p, "e", "t", pair, 2, "a.mass <= b.mass", NULL, error);
    case 3: return vdes_prototype_aggregate_edges(p, edges, 2, "m", NULL, error);
    case 4: return vdes_prototype_absorb_edge(p, edges[0], error);
    case 5: return vdes_prototype_request_presentation(p, pair[1], "block", NULL, NULL, error);
    case 6: return vdes_prototype_choose_variant(p, "other", error);
    case 7: return vdes_prototype_add_operator(p, &own, error);
    case CARRY: return vdes_prototype_carry_limits(p, progress, error);
    case SIMULATE: return simulate(p, progress, error);
    case 10: return vdes_prototype_allocate_budget(p, id_of(p, "edge", "total"), pair, NULL, 2, error);
    default: VD_TRY(vdes_report_concept_dot(concept_of(p), &dot, error));
    }
    vdes_buffer_destroy(dot);
    return VDES_OK;
}

static vdes_status try_operation(vdes_context *context, const vdes_progress *progress, void *user, vdes_error *error) {
    vdes_prototype *p;
    faults_pause(true);
    require(vdes_prototype_create(context, NULL, &p, error) == VDES_OK &&
                vdes_prototype_read(p, NULL, model, strlen(model), 0, NULL, error) == VDES_OK,
            "%s", error->message);
    faults_pause(false);
    vdes_status status = operate(p, *(int *)user, progress, error);
    faults_pause(true);
    if (status != VDES_OK) {
        assert_file_is(p, model);
        assert_range(attribute_named(p, "a.mass").allowed, 10, 55);
        assert_int_equal(counts_of(p).violated_count, 1);
    }
    vdes_prototype_destroy(p);
    faults_pause(false);
    return status;
}

TEST(each_allocation_may_fail) {
    for (int which = 0; which < OPERATION_COUNT; which++) {
        const char *problem = faults_fail_each_allocation(try_operation, &which);
        require(!problem, "operation %d: %s", which, problem);
    }
}

TEST(long_calls_can_be_cancelled) {
    for (int which = CARRY; which <= SIMULATE; which++) {
        const char *problem = faults_cancel_at_each_report(try_operation, &which);
        require(!problem, "operation %d: %s", which, problem);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_allocation_may_fail),
                                       cmocka_unit_test(long_calls_can_be_cancelled)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
