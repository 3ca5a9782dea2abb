/* A plan's storage, and the calls that read it. */
#include "plan/plan.h"

#include <string.h>

#include "base/sort.h"

/* How far a path's first pose may be from the identity, which leaves room for rounded text. */
#define IDENTITY_SLACK 1e-6

vdes_plan *vd_plan_new(vdes_context *context) {
    vdes_plan *plan = VD_NEW(context, vdes_plan, 1);
    if (plan) plan->arena.context = context;
    return plan;
}

void vdes_plan_destroy(vdes_plan *plan) {
    if (!plan) return;
    vdes_context *context = plan->arena.context;
    vd_array_free(context, &plan->names);
    vd_array_free(context, &plan->goals);
    vd_array_free(context, &plan->steps);
    vd_array_free(context, &plan->waivers);
    vd_array_free(context, &plan->stuck);
    vd_array_free(context, &plan->precedence);
    vd_array_free(context, &plan->faults);
    vd_arena_free(&plan->arena);
    vd_free(context, plan);
}

bool vd_plan_add_name(vdes_plan *plan, const char *name) {
    const char *kept = vd_arena_text(&plan->arena, name, strlen(name));
    return kept && vd_array_push(plan->arena.context, &plan->names, kept);
}

void *vd_plan_keep(vdes_plan *plan, const void *items, size_t count, size_t item_size) {
    void *kept = vd_arena_allocate(&plan->arena, count ? count : 1, item_size);
    if (kept && count) memcpy(kept, items, count * item_size);
    return kept;
}

bool vd_sort_indices(vdes_context *context, uint32_t *indices, size_t count) {
    return vd_sort(context, indices, count, sizeof *indices, vd_index_before, NULL);
}

bool vd_plan_add_step(vdes_plan *plan, const vdes_plan_step *step, vd_vec3 centre, uint32_t partner) {
    vdes_context *context = plan->arena.context;
    vdes_plan_step kept = *step;
    uint32_t *parts = vd_plan_keep(plan, step->parts, step->part_count, sizeof *step->parts);
    kept.struct_size = sizeof kept;
    kept.parts = parts;
    kept.path = vd_plan_keep(plan, step->path, step->pose_count, sizeof *step->path);
    return parts && kept.path && vd_sort_indices(context, parts, kept.part_count) &&
           vd_describe_step(plan, &kept, centre, partner) && vd_array_push(context, &plan->steps, kept);
}

vdes_status vd_path_check(const vdes_pose *path, uint32_t count, vdes_error *error) {
    if (!path || count < 2) return vd_fail(error, VDES_ERROR_ARGUMENT, "a path needs two poses or more");
    for (uint32_t i = 0; i < count; i++) VD_TRY(vd_pose_check(&path[i], "path", error));
    vd_pose first = vd_pose_load(path);
    if (vd_length(first.position) + vd_length(vd_quat_to_rotation_vector(first.rotation)) > IDENTITY_SLACK)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a path starts with the identity, [0, 0, 0, 0, 0, 0, 1]");
    for (uint32_t i = 1; i < count; i++)
        if (vd_leg_screw(vd_pose_load(&path[i - 1]), vd_pose_load(&path[i])).angle > VD_PI - IDENTITY_SLACK)
            return vd_fail(error, VDES_ERROR_ARGUMENT,
                           "poses %u and %u are half a turn apart, which could go either way; put one between them", i,
                           i + 1);
    return VDES_OK;
}

vdes_status vdes_plan_get_info(const vdes_plan *plan, vdes_plan_info *info, vdes_error *error) {
    VD_REQUIRE(plan, error);
    VD_TRY(VD_RESULT_CHECK(vdes_plan_info, info, error));
    vdes_plan_info full = {.outcome = plan->outcome,
                           .timed_out = plan->timed_out,
                           .part_count = (uint32_t)plan->names.count,
                           .step_count = (uint32_t)plan->steps.count,
                           .piece_count = plan->names.count > 0,
                           .waiver_count = (uint32_t)plan->waivers.count,
                           .stuck_count = (uint32_t)plan->stuck.count,
                           .precedence_count = (uint32_t)plan->precedence.count,
                           .fault_count = (uint32_t)plan->faults.count,
                           .tolerance = plan->tolerance};
    for (size_t i = 0; i < plan->steps.count; i++)
        full.piece_count += plan->steps.items[i].new_group != plan->steps.items[i].group;
    vd_result_write(info, &full, sizeof full);
    return VDES_OK;
}

const char *vdes_plan_part_name(const vdes_plan *plan, uint32_t index) {
    return plan && index < plan->names.count ? plan->names.items[index] : NULL;
}

static vdes_status read_item(const void *items, size_t count, uint32_t index, const vd_struct_type *type, void *result,
                             vdes_error *error) {
    VD_TRY(vd_result_check(result, type, error));
    if (index >= count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no %s %u; the plan has %zu", type->name, index, count);
    vd_result_write(result, (const char *)items + index * type->size, type->size);
    return VDES_OK;
}
#define READ_ITEM(type, array, index, result, error)                                                                   \
    read_item((array).items, (array).count, index, VD_STRUCT_TYPE(type), result, error)

vdes_status vdes_plan_get_step(const vdes_plan *plan, uint32_t index, vdes_plan_step *step, vdes_error *error) {
    VD_REQUIRE(plan, error);
    return READ_ITEM(vdes_plan_step, plan->steps, index, step, error);
}

vdes_status vdes_plan_get_waiver(const vdes_plan *plan, uint32_t index, vdes_plan_waiver *waiver, vdes_error *error) {
    VD_REQUIRE(plan, error);
    return READ_ITEM(vdes_plan_waiver, plan->waivers, index, waiver, error);
}

vdes_status vdes_plan_get_stuck(const vdes_plan *plan, uint32_t index, vdes_plan_stuck *stuck, vdes_error *error) {
    VD_REQUIRE(plan, error);
    return READ_ITEM(vdes_plan_stuck, plan->stuck, index, stuck, error);
}

vdes_status vdes_plan_get_precedence(const vdes_plan *plan, uint32_t index, vdes_plan_precedence *edge,
                                     vdes_error *error) {
    VD_REQUIRE(plan, error);
    return READ_ITEM(vdes_plan_precedence, plan->precedence, index, edge, error);
}

vdes_status vdes_plan_get_fault(const vdes_plan *plan, uint32_t index, vdes_plan_fault *fault, vdes_error *error) {
    VD_REQUIRE(plan, error);
    return READ_ITEM(vdes_plan_fault, plan->faults, index, fault, error);
}
