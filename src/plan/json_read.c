/* Reads a plan's JSON back. Parts are numbered as the text first names them. */
#include <vdes/meshio.h>

#include "base/encoding.h"
#include "base/json_reader.h"
#include "plan/planner.h"

typedef struct reader {
    vdes_plan *plan;
    const char *file;
    vd_arena tree;
    vd_name_map parts;
    vd_indices groups; /* Of each part. Those that the text has yet to name are in group 0. */
    uint32_t group_count;
    vdes_error *error;
} reader;

static vdes_status locate(const reader *r, const vd_json *value, vdes_status status) {
    vd_error_locate(r->error, r->file, value ? value->line : 0, value ? value->column : 0);
    return status;
}

static vdes_status refuse(const reader *r, const vd_json *value, const char *cause) {
    return locate(r, value, vd_fail(r->error, VDES_ERROR_FORMAT, "%s", cause));
}

/* `owner` gives the place where the name is missing. */
static vdes_status read_part(reader *r, const vd_json *name, const vd_json *owner, uint32_t *part) {
    vdes_context *context = r->plan->arena.context;
    if (!vd_json_is(name, VD_JSON_STRING)) return refuse(r, name ? name : owner, "expected the name of a part");
    *part = vd_name_map_get(&r->parts, name->string, name->count);
    if (*part != VD_NONE) return VDES_OK;
    *part = (uint32_t)r->plan->names.count;
    bool fine = vd_plan_add_name(r->plan, name->string) && vd_array_push(context, &r->groups, 0) &&
                vd_name_map_put(context, &r->parts, name->string, name->count, *part);
    return fine ? VDES_OK : vd_fail_memory(r->error);
}

static vdes_status read_path(reader *r, const vd_json *given, vdes_plan_step *step) {
    const vd_json *list = vd_json_member(given, "path");
    if (!vd_json_is(list, VD_JSON_ARRAY)) return refuse(r, given, "a step needs \"path\", a list of poses");
    vdes_pose *path = VD_ARENA_NEW(&r->tree, vdes_pose, list->count + 1);
    if (!path) return vd_fail_memory(r->error);
    for (uint32_t i = 0; i < list->count; i++) {
        double n[7];
        if (!vd_json_get_numbers(&list->items[i], n, 7))
            return refuse(r, &list->items[i], "a pose is seven numbers: x, y, z, qx, qy, qz, qw");
        path[i] = (vdes_pose){{n[0], n[1], n[2]}, {n[3], n[4], n[5], n[6]}};
    }
    step->path = path;
    step->pose_count = list->count;
    if (vd_path_check(path, list->count, r->error) == VDES_OK) return VDES_OK;
    if (r->error) r->error->status = VDES_ERROR_FORMAT;
    return locate(r, list, VDES_ERROR_FORMAT);
}

static vdes_status read_step(reader *r, const vd_json *given) {
    const vd_json *names = vd_json_member(given, "parts");
    const vd_json *separates = vd_json_member(given, "separates");
    if (!vd_json_is(names, VD_JSON_ARRAY) || names->count == 0)
        return refuse(r, given, "a step needs \"parts\", a list of one name or more");
    if (separates && !vd_json_is(separates, VD_JSON_BOOL))
        return refuse(r, separates, "\"separates\" is true or false");
    vdes_plan_step step = {.flags = separates && !separates->boolean ? VDES_STEP_STAYS : 0, .part_count = names->count};
    uint32_t *parts = VD_ARENA_NEW(&r->tree, uint32_t, names->count);
    if (!parts) return vd_fail_memory(r->error);
    for (uint32_t i = 0; i < names->count; i++) VD_TRY(read_part(r, &names->items[i], names, &parts[i]));
    VD_TRY(read_path(r, given, &step));
    step.parts = parts;
    step.group = r->groups.items[parts[0]];
    step.new_group = step.flags & VDES_STEP_STAYS ? step.group : ++r->group_count;
    for (uint32_t i = 0; i < names->count; i++) r->groups.items[parts[i]] = step.new_group;
    return vd_plan_add_step(r->plan, &step, vd_vec(0, 0, 0), VD_NONE) ? VDES_OK : vd_fail_memory(r->error);
}

static vdes_status read_waiver(reader *r, const vd_json *given) {
    uint32_t a = 0;
    uint32_t b = 0;
    VD_TRY(read_part(r, vd_json_member(given, "a"), given, &a));
    VD_TRY(read_part(r, vd_json_member(given, "b"), given, &b));
    const vd_json *depth = vd_json_member(given, "depth");
    if (depth && (!vd_json_is(depth, VD_JSON_NUMBER) || depth->number < 0))
        return refuse(r, depth, "\"depth\" is a number that is not negative");
    vdes_plan_waiver waiver = {sizeof waiver, a < b ? a : b, a < b ? b : a, 0, depth ? depth->number : 0};
    return vd_array_push(r->plan->arena.context, &r->plan->waivers, waiver) ? VDES_OK : vd_fail_memory(r->error);
}

static vdes_status add_goal(reader *r, int32_t kind, const vd_json *first, const vd_json *second,
                            const vd_json *owner) {
    vd_plan_goal goal = {.kind = kind};
    VD_TRY(read_part(r, first, owner, &goal.part));
    VD_TRY(read_part(r, second, owner, &goal.other));
    return vd_array_push(r->plan->arena.context, &r->plan->goals, goal) ? VDES_OK : vd_fail_memory(r->error);
}

static vdes_status read_target(reader *r, const vd_json *given) {
    return add_goal(r, VDES_RULE_REMOVE, given, given, given);
}

static vdes_status read_rigid(reader *r, const vd_json *given) {
    return add_goal(r, VDES_RULE_RIGID, vd_json_item(given, 0), vd_json_item(given, 1), given);
}

static vdes_status read_list(reader *r, const vd_json *root, const char *key,
                             vdes_status (*read_item)(reader *r, const vd_json *given)) {
    const vd_json *list = vd_json_member(root, key);
    if (list && list->kind != VD_JSON_ARRAY)
        return locate(r, list, vd_fail(r->error, VDES_ERROR_FORMAT, "\"%s\" is a list", key));
    for (uint32_t i = 0; list && i < list->count; i++) VD_TRY(read_item(r, &list->items[i]));
    return VDES_OK;
}

static bool is_true(const vd_json *value) {
    return vd_json_is(value, VD_JSON_BOOL) && value->boolean;
}

static vdes_status read_unit(reader *r, const vd_json *name) {
    if (!name || name->kind == VD_JSON_NULL) return VDES_OK;
    r->plan->unit = vd_json_is(name, VD_JSON_STRING) ? vdes_unit_from_name(name->string) : 0;
    return r->plan->unit > 0 ? VDES_OK : refuse(r, name, "\"units\" is um, mm, cm, m, in or ft, or null");
}

static vdes_status read_plan(reader *r, const char *text, size_t size) {
    const vd_json *root;
    VD_TRY(vd_json_parse(&r->tree, text, size, r->file, &root, r->error));
    const vd_json *tolerance = vd_json_member(root, "tolerance");
    if (!vd_json_member(root, "steps")) return refuse(r, root, "this is no plan, as it has no \"steps\"");
    if (!vd_json_is(tolerance, VD_JSON_NUMBER) || tolerance->number < 0)
        return refuse(r, tolerance ? tolerance : root, "a plan needs \"tolerance\", a number that is not negative");
    r->plan->tolerance = tolerance->number;
    VD_TRY(read_unit(r, vd_json_member(root, "units")));
    VD_TRY(read_list(r, root, "steps", read_step));
    VD_TRY(read_list(r, root, "waivers", read_waiver));
    VD_TRY(read_list(r, root, "remove", read_target));
    VD_TRY(read_list(r, root, "rigid", read_rigid));
    r->plan->timed_out = is_true(vd_json_member(root, "timed_out"));
    r->plan->outcome = !is_true(vd_json_member(root, "complete")) ? VDES_PLAN_INCOMPLETE
                       : r->plan->waivers.count > 0               ? VDES_PLAN_WITH_WAIVERS
                                                                  : VDES_PLAN_COMPLETE;
    return VDES_OK;
}

vdes_status vdes_plan_read_json(vdes_context *context, const char *name, const void *bytes, uint64_t size,
                                vdes_plan **plan, vdes_error *error) {
    if (size) VD_REQUIRE(bytes, error);
    VD_REQUIRE(plan, error);
    reader r = {.plan = vd_plan_new(context), .file = name, .tree = {.context = context}, .error = error};
    vd_text storage = {.context = context};
    vd_span text;
    vdes_status status = r.plan ? vd_decode_text((vd_span){size ? bytes : "", (size_t)size}, &storage, &text, error)
                                : vd_fail_memory(error);
    if (status == VDES_OK) status = read_plan(&r, text.data, text.size);
    vd_text_free(&storage);
    vd_arena_free(&r.tree);
    vd_map_free(context, &r.parts);
    vd_array_free(context, &r.groups);
    if (status == VDES_OK)
        *plan = r.plan;
    else
        vdes_plan_destroy(r.plan);
    return status;
}
