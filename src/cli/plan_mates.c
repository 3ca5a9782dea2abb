/* Planning a model: its mates say what to try first, and geometry decides. */
#include "plan.h"

#define DEFAULT_TIME_LIMIT 60
#define SHARE_WITH_BASE 0.25

static bool make(cli_run *run, const cli_plan_request *request, vdes_plan **plan) {
    return vdes_plan_create(run->scene, &request->options, &run->progress, plan, &run->error) == VDES_OK;
}

/* The user's rules come first: they may name another base, or need this one to move. */
static bool is_overruled(const cli_plan_request *request, vdes_body base) {
    for (uint32_t i = 0; i < request->options.rule_count; i++) {
        const vdes_plan_rule *rule = &request->rules[i];
        if (rule->kind == VDES_RULE_BASE ||
            ((rule->kind == VDES_RULE_REMOVE || rule->kind == VDES_RULE_BEFORE) && rule->body == base))
            return true;
    }
    return false;
}

static void warn_if_moved(const cli_run *run, const vdes_plan *plan, vdes_body base) {
    vdes_plan_step step = {.struct_size = sizeof step};
    for (uint32_t at = 0; vdes_plan_get_step(plan, at, &step, NULL) == VDES_OK; at++)
        for (uint32_t i = 0; i < step.part_count; i++) {
            if (vdes_scene_body(run->scene, step.parts[i]) != base) continue;
            cli_note("warning: `%s` is fixed, but no plan was found in which it stays; --base insists on that",
                     vdes_plan_part_name(plan, step.parts[i]));
            return;
        }
}

bool cli_make_plan(cli_run *run, cli_plan_request *request, vdes_plan **plan) {
    if (!cli_add_model_rules(run, request, VDES_RULE_HINT)) return false;
    vdes_plan_rule base =
        request->model_rule_count ? request->model_rules[request->model_rule_count - 1] : (vdes_plan_rule){0};
    if (base.kind != VDES_RULE_BASE || is_overruled(request, base.body)) return make(run, request, plan);

    double time_limit = request->options.time_limit > 0 ? request->options.time_limit : DEFAULT_TIME_LIMIT;
    request->options.time_limit = SHARE_WITH_BASE * time_limit;
    if (!cli_add_plan_rule(run, request, base) || !make(run, request, plan)) return false;
    vdes_plan_info info = {.struct_size = sizeof info};
    if (vdes_plan_get_info(*plan, &info, &run->error) != VDES_OK) return false;
    if (info.outcome != VDES_PLAN_INCOMPLETE) return true;

    /* The fixed part may be the very pin that holds the rest together, so the search goes on with it free. */
    vdes_plan *held = *plan;
    *plan = NULL;
    request->options.rule_count--;
    request->options.time_limit = (1 - SHARE_WITH_BASE) * time_limit;
    request->options.start = cli_value(run, "--remove") ? NULL : held; /* Its steps may not be among the fewest. */
    bool ok = make(run, request, plan);
    if (ok) warn_if_moved(run, *plan, base.body);
    vdes_plan_destroy(held);
    return ok;
}
