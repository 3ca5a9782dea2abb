/* Sets a planner up from a scene and options. */
#include "plan/planner.h"

#include <float.h>
#include <string.h>

#include "base/number.h"

#define DEFAULT_TIME_LIMIT 60.0

/* Round faces guide a part's way out more often than flat ones of the same area do. */
#define ROUND_BONUS 2.0

bool vd_set_contains(vd_part_set set, uint32_t part) {
    uint32_t low = 0;
    for (uint32_t high = set.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (set.parts[middle] < part)
            low = middle + 1;
        else
            high = middle;
    }
    return low < set.count && set.parts[low] == part;
}

bool vd_indices_make_set(vdes_context *context, vd_indices *indices) {
    if (!vd_sort_indices(context, indices->items, indices->count)) return false;
    size_t kept = 0;
    for (size_t i = 0; i < indices->count; i++)
        if (kept == 0 || indices->items[i] != indices->items[kept - 1]) indices->items[kept++] = indices->items[i];
    indices->count = kept;
    return true;
}

vd_box vd_placed_box(const vdes_mesh *mesh, vd_pose pose) {
    vd_transform world = vd_transform_from_pose(pose);
    if (fabs(pose.rotation.w) == 1) return vd_transform_box(&world, vd_mesh_box(mesh));
    vd_box box = vd_box_empty();
    for (uint32_t i = 0; i < mesh->info.vertex_count; i++)
        box = vd_box_include(box, vd_transform_apply(&world, mesh->vertices[i]));
    return box;
}

vd_box vd_set_box(const vd_planner *planner, vd_part_set set) {
    vd_box box = vd_box_empty();
    for (uint32_t i = 0; i < set.count; i++) box = vd_box_union(box, vd_part_at(planner, set.parts[i])->box);
    return box;
}

double vd_part_reach(const vd_plan_part *part, vd_pose motion, vd_vec3 direction) {
    vd_pose pose = vd_pose_compose(motion, part->pose);
    vd_vec3 own = vd_quat_apply(vd_quat_conjugate(pose.rotation), direction);
    double reach = -HUGE_VAL;
    for (uint32_t i = 0; i < part->mesh->info.vertex_count; i++)
        reach = vd_max(reach, vd_dot(part->mesh->vertices[i], own));
    return reach + vd_dot(pose.position, direction);
}

uint32_t vd_planner_match(const vd_planner *planner, const vdes_plan *stored, uint32_t part) {
    /* Its own place is tried first, so that bodies which share a name keep their identity. */
    const char *name = stored->names.items[part];
    if (part < planner->part_count && strcmp(vd_scene_body(planner->scene, part)->name, name) == 0) return part;
    vdes_body body = vdes_scene_find(planner->scene, name);
    uint32_t index;
    return body && vd_scene_index(planner->scene, body, &index, NULL) == VDES_OK ? index : VD_NONE;
}

bool vd_planner_add_part(vd_planner *planner, const vdes_shape *shape, vd_pose pose) {
    const vdes_mesh *mesh = vdes_shape_mesh(shape);
    uint32_t index = (uint32_t)planner->parts.count;
    vd_plan_part part = {.shape = shape,
                         .mesh = mesh,
                         .home = pose,
                         .pose = pose,
                         .box = vd_placed_box(mesh, pose),
                         .size = vd_max(vd_box_diagonal(vd_mesh_box(mesh)), DBL_MIN),
                         .stamp = index,
                         .next_tool = VD_NONE,
                         .unit = index};
    return vd_array_push(planner->context, &planner->parts, part);
}

vd_line vd_face_line(const vdes_face *face, vd_pose pose, double weight) {
    if (face->surface == VDES_SURFACE_OTHER || face->surface == VDES_SURFACE_SPHERE) return (vd_line){0};
    bool round = face->surface != VDES_SURFACE_PLANE;
    if (round) weight *= ROUND_BONUS;
    return (vd_line){vd_quat_apply(pose.rotation, vd_vec_load(face->axis)),
                     vd_pose_apply(pose, vd_vec_load(face->origin)), weight, weight, round};
}

static vdes_status find_part_lines(void *data, size_t index, vdes_error *error) {
    (void)error;
    const vd_planner *planner = data;
    vd_plan_part *part = vd_part_at(planner, (uint32_t)index);
    /* More are tallied than kept, so that many small faces along one line can add up. */
    vd_line lines[4 * VD_PART_LINES];
    vd_tally tally = {lines, VD_COUNT(lines), 2 * vd_angle_slack(planner, part->size), false, 0};
    for (uint32_t i = 0; i < part->mesh->info.face_count; i++)
        vd_tally_add(&tally, vd_face_line(&part->mesh->faces[i], part->home, part->mesh->faces[i].area));
    for (; part->line_count < VD_PART_LINES && part->line_count < tally.count; part->line_count++)
        part->lines[part->line_count] = lines[part->line_count];
    return VDES_OK;
}

static vdes_status choose_tolerance(vd_planner *planner, const vdes_plan *stored, vdes_error *error) {
    double farthest = 0;
    for (uint32_t i = 0; i < planner->part_count; i++) {
        vd_box box = vd_part_at(planner, i)->box;
        farthest = vd_max(farthest, vd_max(vd_largest_component(box.low), vd_largest_component(box.high)));
    }
    /* Export moves each coordinate of both parts by up to half a float's spacing. */
    double rounding = vd_max(sqrt(3) * FLT_EPSILON * farthest, DBL_MIN);
    double tolerance = planner->options.tolerance;
    if (planner->options.flags & VDES_PLAN_TOLERANCE_SET) {
        if (!(tolerance >= 0 && isfinite(tolerance)))
            return vd_fail(error, VDES_ERROR_ARGUMENT, "the tolerance is %s; it must be finite and not negative",
                           vd_number_short(tolerance).text);
    } else if (stored) {
        tolerance = stored->tolerance;
    } else {
        /* A sweep may stop at nine tenths of its allowance, and overlap from faceting must not stop it. */
        tolerance = vd_max(1.25 * vd_scene_overlap(planner->scene) + rounding, 16 * rounding);
    }
    planner->tolerance = vd_max(tolerance, 4 * rounding);
    planner->allowance = planner->tolerance - rounding;
    return VDES_OK;
}

vdes_status vd_planner_init(vd_planner *planner, const vdes_scene *scene, const vdes_plan_options *options,
                            const vdes_plan *stored, const vdes_progress *progress, vdes_error *error) {
    *planner = (vd_planner){.context = vd_scene_context(scene),
                            .scene = scene,
                            .monitor = {.progress = progress},
                            .deadline = HUGE_VAL,
                            .part_count = vdes_scene_count(scene)};
    VD_TRY(VD_OPTIONS_READ(vdes_plan_options, &planner->options, options, error));
    if (!(planner->options.time_limit >= 0))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the time limit is %s; it cannot be negative",
                       vd_number_short(planner->options.time_limit).text);
    if (planner->options.time_limit == 0) planner->options.time_limit = DEFAULT_TIME_LIMIT;
    if (planner->part_count + (uint64_t)planner->options.rule_count > 1U << (VD_STAMP_BITS - 1))
        return vd_fail(error, VDES_ERROR_LIMIT, "a plan takes at most %u parts and rules", 1U << (VD_STAMP_BITS - 1));

    for (uint32_t i = 0; i < planner->part_count; i++) {
        const vd_body *body = vd_scene_body(scene, i);
        if (!vd_planner_add_part(planner, body->placed.shape, vd_pose_load(&body->pose))) return vd_fail_memory(error);
    }
    VD_TRY(choose_tolerance(planner, stored ? stored : planner->options.start, error));
    VD_TRY(vd_rules_read(planner, stored, error));
    planner->next_stamp = (uint32_t)planner->parts.count;
    VD_TRY(vd_parallel_for(planner->context, planner->part_count, find_part_lines, planner, &planner->monitor,
                           "reading faces", error));
    VD_TRY(vd_find_joints(planner, error));
    return vd_rules_bind_tools(planner) && vd_groups_reset(planner) ? VDES_OK : vd_fail_memory(error);
}

void vd_planner_destroy(vd_planner *planner) {
    vdes_context *context = planner->context;
    vd_groups_free(planner);
    for (size_t i = 0; i < planner->parts.count; i++) {
        vd_plan_part *part = &planner->parts.items[i];
        vd_array_free(context, &part->joints);
        vd_array_free(context, &part->unit_parts);
        vd_array_free(context, &part->awaits);
        vd_array_free(context, &part->awaited_by);
        vd_array_free(context, &part->holds);
        vd_array_free(context, &part->forbidden);
        vd_array_free(context, &part->hints);
    }
    vd_array_free(context, &planner->parts);
    vd_array_free(context, &planner->joints);
    vd_array_free(context, &planner->forbidden);
    vd_map_free(context, &planner->joint_of_pair);
    vd_map_free(context, &planner->pulls);
    vd_moves_free(context, &planner->moves);
    vd_axis_table_free(context, &planner->axes);
}
