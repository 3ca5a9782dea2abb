/* Threads, time limits, cancellation and failing allocations. */
#include "plan/products.h"
#include "support/faults.h"

static void add_everything(rig *r) {
    void (*const products[])(rig *) = {add_bolted_plates, add_latched_drawer, add_three_leg_slot};
    for (size_t i = 0; i < sizeof products / sizeof *products; i++) {
        products[i](r);
        r->frame.position.y += 70;
    }
}

/* The caller frees the text. */
static char *plan_on_threads(uint32_t thread_count) {
    vdes_context *context;
    vdes_context_options options = {.struct_size = sizeof options, .thread_count = thread_count};
    assert_ok(vdes_context_create(&options, &context, &error));
    uint64_t held = vdes_context_memory_used(context);
    rig r;
    rig_begin(&r, context, 1);
    add_everything(&r);
    rig_plan(&r, VDES_PLAN_COMPLETE);
    vdes_buffer *json;
    assert_ok(vdes_plan_write_json(r.plan, &json, &error));
    char *text = strdup(vdes_buffer_data(json));
    vdes_buffer_destroy(json);
    rig_end(&r);
    assert_int_equal(vdes_context_memory_used(context), held);
    vdes_context_destroy(context);
    return text;
}

TEST(the_plan_does_not_depend_on_the_threads) {
    char *alone = plan_on_threads(1);
    char *shared = plan_on_threads(4);
    assert_string_equal(alone, shared);
    free(alone);
    free(shared);
}

TEST(with_no_time_the_plan_is_valid_and_says_so) {
    rig r;
    rig_begin(&r, NULL, 1);
    add_bolted_plates(&r);
    r.options.time_limit = 1e-300;
    rig_plan(&r, VDES_PLAN_INCOMPLETE);
    assert_true(r.info.timed_out);
    assert_int_equal(r.info.stuck_count, 1);
    rig_end(&r);
}

/* Copies the rig's bodies into a scene of the failing context. */
static vdes_status copy_scene(const rig *r, vdes_context *context, vdes_scene **scene, vdes_plan_rule *rules,
                              vdes_error *error) {
    vdes_status status = vdes_scene_create(context, scene, error);
    memcpy(rules, r->rules, sizeof r->rules);
    for (uint32_t i = 0; status == VDES_OK && i < vdes_scene_count(r->scene); i++) {
        vdes_body_info info = {.struct_size = sizeof info};
        vdes_body original = vdes_scene_body(r->scene, i);
        vdes_body copy = 0;
        status = vdes_scene_get_body(r->scene, original, &info, error);
        if (status == VDES_OK) status = vdes_scene_add(*scene, &info, &copy, error);
        for (uint32_t k = 0; k < r->options.rule_count; k++) {
            if (r->rules[k].body == original) rules[k].body = copy;
            if (r->rules[k].other == original) rules[k].other = copy;
        }
    }
    return status;
}

static vdes_status plan_store_and_verify(vdes_context *context, const vdes_progress *progress, void *user,
                                         vdes_error *error) {
    const rig *r = user;
    vdes_plan_rule rules[RIG_MOST_RULES];
    vdes_plan_options options = r->options;
    options.rules = rules;
    vdes_scene *scene = NULL;
    vdes_plan *plans[3] = {NULL};
    vdes_buffer *json = NULL;
    vdes_status status = copy_scene(r, context, &scene, rules, error);
    if (status == VDES_OK) status = vdes_plan_create(scene, &options, progress, &plans[0], error);
    if (status == VDES_OK) status = vdes_plan_write_json(plans[0], &json, error);
    if (status == VDES_OK)
        status = vdes_plan_read_json(context, NULL, vdes_buffer_data(json), vdes_buffer_size(json), &plans[1], error);
    if (status == VDES_OK) status = vdes_plan_verify(scene, plans[1], NULL, progress, &plans[2], error);
    for (int i = 0; i < 3; i++) vdes_plan_destroy(plans[i]);
    vdes_buffer_destroy(json);
    vdes_scene_destroy(scene);
    return status;
}

static void survive_faults(rig *r) {
    const char *problem = faults_fail_each_allocation(plan_store_and_verify, r);
    if (!problem) problem = faults_cancel_at_each_report(plan_store_and_verify, r);
    require(!problem, "%s", problem);
    rig_end(r);
}

TEST(faults_leak_nothing_in_pulls_and_rules) {
    rig r;
    rig_begin(&r, NULL, 0);
    add_stacked_case(&r);
    rig_add_rule(&r, VDES_RULE_BASE, "tray", NULL, vd_vec(0, 0, 0));
    rig_add_rule(&r, VDES_RULE_BEFORE, "board", "lid", vd_vec(0, 0, 0));
    rig_add_rule(&r, VDES_RULE_BEFORE, "lid", "board", vd_vec(0, 0, 0));
    rig_add_rule(&r, VDES_RULE_REMOVE, "board", NULL, vd_vec(0, 0, 0));
    r.options.flags |= VDES_PLAN_STRAIGHT_ONLY;
    survive_faults(&r);
}

TEST(faults_leak_nothing_in_a_removal_through_an_interlock) {
    rig r;
    rig_begin(&r, NULL, 0);
    add_latched_drawer(&r);
    rig_add_rule(&r, VDES_RULE_REMOVE, "drawer", NULL, vd_vec(0, 0, 0));
    survive_faults(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_plan_does_not_depend_on_the_threads),
                                       cmocka_unit_test(with_no_time_the_plan_is_valid_and_says_so),
                                       cmocka_unit_test(faults_leak_nothing_in_pulls_and_rules),
                                       cmocka_unit_test(faults_leak_nothing_in_a_removal_through_an_interlock)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
