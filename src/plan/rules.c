/* What a process engineer sets: reading the rules, and holding moves to them. */
#include "base/sets.h"
#include "plan/planner.h"

/* A motion counts as along a forbidden direction from this cosine on, so that one square to it is allowed. */
#define FORBIDDEN_COSINE 0.02

typedef struct read_rule {
    vdes_plan_rule given;
    uint32_t part, other; /* VD_NONE where the rule has none. */
} read_rule;

static vdes_status check_rule(const vd_planner *planner, read_rule *rule, vdes_error *error) {
    vdes_plan_rule *given = &rule->given;
    int32_t kind = given->kind;
    rule->part = rule->other = VD_NONE;
    if (kind < VDES_RULE_BASE || kind > VDES_RULE_HINT)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "%d is no kind of rule", kind);
    if (kind != VDES_RULE_FORBID || given->body)
        VD_TRY(vd_scene_index(planner->scene, given->body, &rule->part, error));
    if (kind == VDES_RULE_RIGID || kind == VDES_RULE_BEFORE)
        VD_TRY(vd_scene_index(planner->scene, given->other, &rule->other, error));
    vd_vec3 direction = vd_vec_load(given->direction);
    if ((kind == VDES_RULE_FORBID || kind == VDES_RULE_HINT) && !isfinite(vd_length(direction)))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the direction is not finite");
    if (kind == VDES_RULE_FORBID && vd_length(direction) == 0)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the forbidden direction is zero");
    if (kind != VDES_RULE_TOOL) return VDES_OK;
    if (!given->tool) return vd_fail(error, VDES_ERROR_ARGUMENT, "`tool` is NULL");
    double *q = given->tool_pose.rotation;
    if (q[0] == 0 && q[1] == 0 && q[2] == 0 && q[3] == 0) q[3] = 1;
    return vd_pose_check(&given->tool_pose, "tool_pose", error);
}

static vdes_status read_rules(const vd_planner *planner, read_rule *rules, vdes_error *error) {
    const vdes_plan_options *options = &planner->options;
    if (options->rule_count == 0) return VDES_OK;
    if (!options->rules) return vd_fail(error, VDES_ERROR_ARGUMENT, "`rule_count` is not zero, but `rules` is NULL");
    size_t stride = options->rules->struct_size;
    for (uint32_t i = 0; i < options->rule_count; i++) {
        const char *given = (const char *)options->rules + i * stride;
        vdes_status status = VD_OPTIONS_READ(vdes_plan_rule, &rules[i].given, given, error);
        if (status == VDES_OK) status = check_rule(planner, &rules[i], error);
        if (status == VDES_OK) continue;
        vd_error_prefix(error, "rules[%u]", i);
        return status;
    }
    return VDES_OK;
}

static bool form_units(vd_planner *planner, const read_rule *rules, size_t count) {
    uint32_t *parents = VD_NEW(planner->context, uint32_t, planner->part_count);
    if (!parents) return false;
    vd_sets_reset(parents, planner->part_count);
    for (size_t i = 0; i < count; i++)
        if (rules[i].given.kind == VDES_RULE_RIGID) vd_sets_join(parents, rules[i].part, rules[i].other);
    bool fine = true;
    for (uint32_t i = 0; fine && i < planner->part_count; i++) {
        uint32_t unit = vd_part_at(planner, i)->unit = vd_sets_find(parents, i);
        fine = vd_array_push(planner->context, &vd_part_at(planner, unit)->unit_parts, i);
    }
    vd_free(planner->context, parents);
    return fine;
}

static bool add_wait(vd_planner *planner, uint32_t waiting, uint32_t awaited) {
    return waiting == awaited || (vd_array_push(planner->context, &vd_part_at(planner, waiting)->awaits, awaited) &&
                                  vd_array_push(planner->context, &vd_part_at(planner, awaited)->awaited_by, waiting));
}

static bool add_tool(vd_planner *planner, uint32_t owner, const vdes_plan_rule *rule) {
    uint32_t tool = (uint32_t)planner->parts.count;
    if (!vd_planner_add_part(planner, rule->tool, vd_pose_load(&rule->tool_pose))) return false;
    vd_part_at(planner, tool)->unit = owner;
    vd_part_at(planner, tool)->next_tool = vd_part_at(planner, owner)->next_tool;
    vd_part_at(planner, owner)->next_tool = tool;
    return true;
}

static bool apply_rule(vd_planner *planner, const read_rule *rule, uint32_t place) {
    vdes_context *context = planner->context;
    vd_vec3 direction = vd_normalize(vd_vec_load(rule->given.direction));
    if (rule->part == VD_NONE) return vd_array_push(context, &planner->forbidden, direction);
    uint32_t index = vd_part_at(planner, rule->part)->unit;
    vd_plan_part *unit = vd_part_at(planner, index);
    switch (rule->given.kind) {
    case VDES_RULE_BASE: unit->is_base = true; return true;
    case VDES_RULE_FORBID: return vd_array_push(context, &unit->forbidden, direction);
    case VDES_RULE_BEFORE: return add_wait(planner, vd_part_at(planner, rule->other)->unit, index);
    case VDES_RULE_REMOVE: unit->is_target = planner->has_targets = true; return true;
    case VDES_RULE_TOOL: return add_tool(planner, index, &rule->given);
    case VDES_RULE_HINT:
        if (!unit->hint_rank) unit->hint_rank = place + 1;
        return vd_length(direction) == 0 || vd_array_push(context, &unit->hints, direction);
    default: return true;
    }
}

/* Returns how many of a stored plan's goals still have their parts. */
static size_t read_goals(const vd_planner *planner, const vdes_plan *stored, read_rule *rules) {
    size_t count = 0;
    for (size_t i = 0; stored && i < stored->goals.count; i++) {
        vd_plan_goal goal = stored->goals.items[i];
        rules[count] = (read_rule){{.kind = goal.kind},
                                   vd_planner_match(planner, stored, goal.part),
                                   vd_planner_match(planner, stored, goal.other)};
        count += rules[count].part != VD_NONE && rules[count].other != VD_NONE;
    }
    return count;
}

vdes_status vd_rules_read(vd_planner *planner, const vdes_plan *stored, vdes_error *error) {
    size_t count = planner->options.rule_count;
    read_rule *rules = VD_NEW(planner->context, read_rule, count + (stored ? stored->goals.count : 0));
    if (!rules) return vd_fail_memory(error);
    vdes_status status = read_rules(planner, rules, error);
    count += read_goals(planner, stored, rules + count);
    if (status == VDES_OK && !form_units(planner, rules, count)) status = vd_fail_memory(error);
    for (size_t i = 0; status == VDES_OK && i < count; i++)
        if (!apply_rule(planner, &rules[i], (uint32_t)i)) status = vd_fail_memory(error);
    vd_free(planner->context, rules);
    return status;
}

/* A fastener that needs a tool cannot be cheated by pulling what it sits in off it, nor by lifting it with others. */
bool vd_rules_bind_tools(vd_planner *planner) {
    for (size_t i = 0; i < 2 * planner->joints.count; i++) {
        const vd_joint *joint = &planner->joints.items[i / 2];
        uint32_t fastener = vd_part_at(planner, i % 2 ? joint->a : joint->b)->unit;
        uint32_t held = vd_part_at(planner, i % 2 ? joint->b : joint->a)->unit;
        vd_plan_part *unit = vd_part_at(planner, fastener);
        if (unit->next_tool == VD_NONE || held == fastener) continue;
        unit->is_fastener = true;
        if (!joint->is_fit && joint->allowance == 0 && joint->facet_count < VD_THREAD_FACETS) continue;
        if (!vd_array_push(planner->context, &unit->holds, held)) return false;
        if (vd_part_at(planner, held)->next_tool == VD_NONE && !add_wait(planner, held, fastener)) return false;
    }
    return true;
}

static bool is_forbidden(const vd_vectors *forbidden, vd_vec3 shift) {
    for (size_t i = 0; i < forbidden->count; i++)
        if (vd_dot(forbidden->items[i], shift) > FORBIDDEN_COSINE * vd_length(shift)) return true;
    return false;
}

bool vd_rules_allow_shift(const vd_planner *planner, vd_part_set set, vd_vec3 shift) {
    for (uint32_t i = 0; i < set.count; i++)
        if (is_forbidden(&vd_part_at(planner, set.parts[i])->forbidden, shift)) return false;
    return !is_forbidden(&planner->forbidden, shift);
}

/* A leg is judged by its shift along its own axis, so a plain turn is always allowed. */
bool vd_rules_allow_leg(const vd_planner *planner, vd_part_set set, vd_pose from, vd_pose to) {
    vd_vec3 shift = vd_leg_screw(from, to).shift;
    return vd_length(shift) <= planner->tolerance / 100 || vd_rules_allow_shift(planner, set, shift);
}

static uint32_t find_left_behind(const vd_planner *planner, vd_part_set set, const uint32_t *parts, size_t count) {
    uint32_t group = vd_part_at(planner, set.parts[0])->group;
    for (size_t i = 0; i < count; i++)
        if (vd_part_at(planner, parts[i])->group == group && !vd_set_contains(set, parts[i])) return parts[i];
    return VD_NONE;
}

uint32_t vd_rules_find_objector(const vd_planner *planner, vd_part_set set) {
    bool alone = set.count == vd_unit_set(planner, set.parts[0]).count;
    uint32_t objector = VD_NONE;
    for (uint32_t i = 0; objector == VD_NONE && i < set.count; i++) {
        const vd_plan_part *part = vd_part_at(planner, set.parts[i]);
        if (part->is_base) return set.parts[i];
        objector = find_left_behind(planner, set, &part->unit, 1);
        if (objector == VD_NONE)
            objector = find_left_behind(planner, set, part->unit_parts.items, part->unit_parts.count);
        if (objector == VD_NONE) objector = find_left_behind(planner, set, part->awaits.items, part->awaits.count);
        if (objector == VD_NONE && !alone)
            objector = find_left_behind(planner, set, part->holds.items, part->holds.count);
    }
    return objector;
}
