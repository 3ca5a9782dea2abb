/* What a model tells the planner: the tools that must have room where fasteners are driven, and what its mates suggest.
 */
#include "base/task.h"
#include "prototype/assembly.h"

static const vd_key tool_keys[] = {
    {"of", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "part"},
    {"for", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "part instance"},
    {0},
};

const vd_class vd_tool_classes[] = {{.name = "tool", .keys = {tool_keys, vd_placement_keys}}, {0}};

/* An instance's own tool comes before that of its part, and a later record before an earlier one. */
static vdes_status find_tool(const vd_model *model, const vd_leaf *leaf, const vd_record **tool, vdes_error *error) {
    const vd_record *of_part = NULL;
    const vd_record *of_instance = NULL;
    for (const vd_record *record = vd_record_first(vd_model_top(model)); record; record = vd_record_next(record)) {
        if (vd_record_class(record) != vd_tool_classes) continue;
        const vd_record *target;
        VD_TRY(vd_record_target(record, "for", &target, error));
        if (vd_record_id(target) == leaf->part_id) of_part = record;
        if (vd_record_id(target) == leaf->instance) of_instance = record;
    }
    *tool = of_instance ? of_instance : of_part;
    return VDES_OK;
}

static vdes_status read_tool(vdes_prototype *prototype, const vd_record *tool, const vd_leaf *leaf,
                             const vdes_progress *progress, vdes_plan_rule *rule, vdes_error *error) {
    const vd_record *part;
    vd_pose offset;
    VD_TRY(vd_record_target(tool, "of", &part, error));
    VD_TRY(vd_placement_read(tool, &offset, error));
    vd_built_part *built = vd_prototype_part(prototype, vd_record_id(part));
    if (!built || !built->part || !vd_part_mesh(built->part))
        return vd_fail_at_key(error, tool, "of", VDES_ERROR_MODEL, "the part `%s` has no solid", vd_record_name(part));
    if (!built->shape)
        VD_TRY(vdes_shape_create(prototype->context, vd_part_mesh(built->part), NULL, progress, &built->shape, error));
    rule->kind = VDES_RULE_TOOL;
    rule->tool = built->shape;
    rule->tool_pose = vd_pose_public(vd_pose_compose(leaf->pose, offset));
    return VDES_OK;
}

typedef VD_ARRAY(vdes_plan_rule) rule_array;

static vdes_status add_tools(vdes_prototype *prototype, const vdes_scene *scene, const vdes_progress *progress,
                             rule_array *rules, vdes_error *error) {
    vd_monitor monitor = {.progress = progress};
    size_t count = prototype->assembly->leaves.count;
    for (size_t i = 0; i < count; i++) {
        if (!vd_monitor_report(&monitor, "finding tools", (double)i / (double)count)) return vd_fail_cancelled(error);
        const vd_leaf *leaf = &prototype->assembly->leaves.items[i];
        const vd_record *tool;
        VD_TRY(find_tool(prototype->model, leaf, &tool, error));
        vdes_plan_rule rule = {.body = tool ? vdes_scene_find(scene, leaf->name) : 0};
        if (!rule.body) continue;
        VD_TRY(read_tool(prototype, tool, leaf, progress, &rule, error));
        if (!vd_array_push(prototype->context, rules, rule)) return vd_fail_memory(error);
    }
    return VDES_OK;
}

static bool add_suggestion(const vdes_prototype *prototype, const vdes_scene *scene, int32_t kind, uint32_t instance,
                           rule_array *rules) {
    const vd_leaf *leaf = &prototype->assembly->leaves.items[instance];
    vdes_plan_rule rule = {.kind = kind, .body = vdes_scene_find(scene, leaf->name)};
    if (kind == VDES_RULE_HINT) vd_vec_store(rule.direction, vd_vec_load(leaf->state.free_direction));
    return !rule.body || vd_array_push(prototype->context, rules, rule);
}

static bool add_suggestions(const vdes_prototype *prototype, const vdes_scene *scene, rule_array *rules) {
    const vd_assembly *assembly = prototype->assembly;
    uint32_t hint_count = assembly->solution.outcome == VDES_SOLVED ? assembly->removal_count : 0;
    for (uint32_t i = 0; i < hint_count; i++)
        if (!add_suggestion(prototype, scene, VDES_RULE_HINT, assembly->removals[i], rules)) return false;
    return assembly->base == VDES_NO_INDEX || add_suggestion(prototype, scene, VDES_RULE_BASE, assembly->base, rules);
}

vdes_status vdes_prototype_find_plan_rules(vdes_prototype *prototype, const vdes_scene *scene,
                                           const vdes_progress *progress, vdes_plan_rule *rules, uint32_t stride,
                                           uint32_t capacity, uint32_t *count, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(scene, error);
    VD_REQUIRE(count, error);
    if (capacity) VD_REQUIRE(rules, error);
    VD_TRY(VD_STRIDE_CHECK(vdes_plan_rule, stride, error));
    rule_array found = {0};
    vdes_status status = add_tools(prototype, scene, progress, &found, error);
    if (status == VDES_OK && !add_suggestions(prototype, scene, &found)) status = vd_fail_memory(error);
    if (status == VDES_OK) {
        for (size_t i = 0; i < found.count && i < capacity; i++)
            vd_result_write_item(rules, stride, i, &found.items[i], sizeof *found.items);
        *count = (uint32_t)found.count;
    }
    vd_array_free(prototype->context, &found);
    return status;
}
