/* `tool` records: the solid that must have room where a fastener is driven. */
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
                             vdes_plan_rule *rule, vdes_error *error) {
    const vd_record *part;
    vd_pose offset;
    VD_TRY(vd_record_target(tool, "of", &part, error));
    VD_TRY(vd_placement_read(tool, &offset, error));
    vd_built_part *built = vd_prototype_part(prototype, vd_record_id(part));
    if (!built || !built->part || !vd_part_mesh(built->part))
        return vd_fail_at_key(error, tool, "of", VDES_ERROR_MODEL, "the part `%s` has no solid", vd_record_name(part));
    if (!built->shape)
        VD_TRY(vdes_shape_create(prototype->context, vd_part_mesh(built->part), NULL, NULL, &built->shape, error));
    rule->kind = VDES_RULE_TOOL;
    rule->tool = built->shape;
    rule->tool_pose = vd_pose_public(vd_pose_compose(leaf->pose, offset));
    return VDES_OK;
}

vdes_status vdes_prototype_get_plan_tool(vdes_prototype *prototype, uint32_t instance, const vdes_scene *scene,
                                         vdes_plan_rule *rule, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(scene, error);
    VD_TRY(VD_RESULT_CHECK(vdes_plan_rule, rule, error));
    VD_TRY(vd_assembly_check_instance(prototype->assembly, instance, error));
    const vd_leaf *leaf = &prototype->assembly->leaves.items[instance];
    vdes_plan_rule full = {.body = vdes_scene_find(scene, leaf->name)};
    const vd_record *tool = NULL;
    if (full.body) VD_TRY(find_tool(prototype->model, leaf, &tool, error));
    if (tool) VD_TRY(read_tool(prototype, tool, leaf, &full, error));
    vd_result_write(rule, &full, sizeof full);
    return VDES_OK;
}
