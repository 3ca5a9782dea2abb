/* Guided disassembly: which parts may be grabbed, the rail that leads one out of its mates, and the step that it
 * makes. */
#include "session/session.h"

/* A rail, and a pull, go this share of the part's size further than they must. */
#define RAIL_MARGIN 0.02
#define PULL_MARGIN 0.15

/* How far a face reaches along a direction, or for VD_NONE the whole part, where the planner has it. */
static double face_reach(const vd_plan_part *part, uint32_t face, vd_vec3 direction) {
    if (face == VD_NONE) return vd_part_reach(part, vd_pose_identity(), direction);
    vd_vec3 own = vd_quat_apply(vd_quat_conjugate(part->pose.rotation), direction);
    double reach = -HUGE_VAL;
    for (uint32_t triangle = 0; triangle < part->mesh->info.triangle_count; triangle++) {
        if (part->mesh->triangle_faces[triangle] != face) continue;
        vd_vec3 corners[3];
        vd_mesh_corners(part->mesh, triangle, corners);
        for (int i = 0; i < 3; i++) reach = vd_max(reach, vd_dot(corners[i], own));
    }
    return reach + vd_dot(part->pose.position, direction);
}

/* The travel after which a shaft has left its hole, and all of the part has passed each face that it lay against. */
static double travel_to_clear(const vdes_session *session, const vd_shown *body, vd_vec3 direction) {
    const vd_plan_part *own = vd_part_at(session->planner, vd_body_index(session, body));
    double travel = -HUGE_VAL;
    for (size_t i = 0; i < session->assembly->mates.count; i++) {
        const vd_applied_mate *mate = &session->assembly->mates.items[i];
        const vd_shown *other =
            mate->leaves[0] == body->instance ? vd_body_of_instance(session, mate->leaves[1]) : NULL;
        if (!other || other->is_off) continue;
        double edge =
            face_reach(vd_part_at(session->planner, vd_body_index(session, other)), mate->faces[1], direction);
        double tail = face_reach(own, mate->kind == VDES_MATE_FITS ? mate->faces[0] : VD_NONE, vd_negate(direction));
        travel = vd_max(travel, edge + tail);
    }
    return travel + vd_max(RAIL_MARGIN * own->size, 2 * session->planner->tolerance);
}

/* A part that was let go on its rail is still on it. */
static vd_rail find_rail(const vdes_session *session, const vd_shown *body) {
    vd_vec3 direction = vd_vec_load(body->leaf->state.free_direction);
    vd_pose moved = vd_part_displacement(vd_part_at(session->planner, vd_body_index(session, body)));
    if (vd_length_squared(direction) == 0 || vd_length(vd_quat_to_rotation_vector(moved.rotation)) > 1e-9 ||
        vd_length(vd_reject(moved.position, direction)) > session->planner->tolerance)
        return (vd_rail){0};
    vd_rail rail = {direction, -travel_to_clear(session, body, vd_negate(direction)),
                    travel_to_clear(session, body, direction)};
    if (!body->leaf->state.either_way && rail.back >= 0) rail.back = -HUGE_VAL;
    return rail.back < 0 && rail.ahead > 0 ? rail : (vd_rail){0};
}

static vdes_status refuse_held_part(vdes_session *session, const vd_shown *body) {
    for (size_t i = 0; i < session->assembly->mates.count; i++) {
        const vd_applied_mate *mate = &session->assembly->mates.items[i];
        const vd_shown *other =
            mate->leaves[1] == body->instance ? vd_body_of_instance(session, mate->leaves[0]) : NULL;
        if (other && !other->is_off)
            return vd_refuse(session, "%s is held by %s, which comes off first.", "%s受%s约束，请先拆下后者。",
                             body->leaf->name, other->leaf->name);
    }
    return vd_refuse(session, "%s is the base, and stays.", "%s是基础件，不用拆卸。", body->leaf->name);
}

vdes_status vd_start_sweeping(vdes_session *session, const vd_shown *body, vd_hold *hold) {
    bool is_guided = !session->now.stage.is_unguided;
    if (session->planner->groups[0].members.count == 1 || (is_guided && !vd_is_removable(session, body)))
        return refuse_held_part(session, body);
    session->path.count = 0;
    VD_TRY(vd_need(session, vd_array_push(session->context, &session->path, vd_pose_identity())));
    hold->corner_count = 1;
    if (is_guided) hold->rail = find_rail(session, body);
    return VDES_OK;
}

/* How far the part, after a motion, is from having a plane across `direction` between it and the rest. */
static double shortfall(const vd_planner *planner, uint32_t body, vd_pose motion, vd_vec3 direction) {
    const vd_indices *members = &planner->groups[0].members;
    double rest = -HUGE_VAL;
    for (size_t i = 0; i < members->count; i++) {
        const vd_plan_part *other = vd_part_at(planner, members->items[i]);
        vd_vec3 extent = vd_sub(other->box.high, other->box.low);
        double bound = vd_dot(vd_box_centre(other->box), direction) + vd_dot(extent, vd_abs(direction)) / 2;
        if (members->items[i] != body && bound > rest)
            rest = vd_max(rest, vd_part_reach(other, vd_pose_identity(), direction));
    }
    return rest + vd_part_reach(vd_part_at(planner, body), motion, vd_negate(direction));
}

static double pull_length(const vd_planner *planner, uint32_t body, vd_pose motion, vd_vec3 direction) {
    double margin = vd_max(PULL_MARGIN * vd_part_at(planner, body)->size, 4 * planner->tolerance);
    return vd_max(shortfall(planner, body, motion, direction), 0) + margin;
}

/* Along its rail where it has one, or else along the first of its own main lines and the axes that is free. */
vdes_status vd_find_pull(vdes_session *session, const vd_hold *hold, vd_pose *motion) {
    const vd_shown *shown = vd_find_body(session, hold->body);
    uint32_t body = vd_body_index(session, shown);
    const vd_plan_part *part = vd_part_at(session->planner, body);
    vd_vec3 direction = hold->rail.direction;
    bool has_rail = vd_length_squared(direction) > 0;
    uint32_t count = has_rail ? 2 : 2 * (part->line_count + 3);
    bool is_free = false;
    for (uint32_t i = 0; i < count && !is_free; i++) {
        vd_vec3 line = hold->rail.direction;
        if (!has_rail)
            line =
                i / 2 < part->line_count ? part->lines[i / 2].direction : vd_axis((int)(part->line_count + 2 - i / 2));
        line = i % 2 ? vd_negate(line) : line;
        VD_TRY(vd_is_way_out(session, body, hold->motion, line, &is_free));
        if (is_free) direction = line;
    }
    if (!is_free && !has_rail)
        return vd_refuse(session, "No straight pull frees %s; ask for a hint.", "%s无法直接拉出，可以请求提示。",
                         shown->leaf->name);
    *motion = vd_pose_shift(vd_scale(direction, pull_length(session->planner, body, hold->motion, direction)));
    return VDES_OK;
}

/* As a plan has it: by a plane across X, Y, Z or the last leg's shift. */
static bool ends_clear(const vd_planner *planner, uint32_t body, const vd_path *path) {
    vd_pose end = vd_path_end(path);
    vd_screw leg = vd_leg_screw(path->items[path->count - 2], end);
    for (int i = 0; i < 7; i++) {
        vd_vec3 across = i < 6 ? vd_scale(vd_axis(i / 2), i % 2 ? -1 : 1) : vd_normalize(leg.shift);
        if ((i < 6 || (leg.angle == 0 && vd_length_squared(across) > 0)) && shortfall(planner, body, end, across) < 0)
            return true;
    }
    return false;
}

static vdes_status keep_path(vdes_session *session, const vd_shown *body, vd_path *path) {
    uint32_t index = vd_body_index(session, body);
    VD_TRY(vd_thin_path(session, index, path));
    bool separates = ends_clear(session->planner, index, path);
    VD_TRY(vd_add_step(session, separates ? VD_STEP_SEPARATES : VD_STEP_STAYS, body, path->items, path->count));
    size_t left = session->planner->groups[0].members.count - 1;
    const char *name = body->leaf->name;
    if (!separates)
        vd_cue(session, VDES_CUE_RELEASED, "%s is not clear of the rest yet.", "%s尚未完全脱离。", name);
    else if (left > 1)
        vd_cue(session, VDES_CUE_DONE, "Took off %s; %zu parts are left.", "已拆下%s，还剩%zu个零件。", name, left);
    else
        vd_cue(session, VDES_CUE_DONE, "Took off %s, the last. Say \"reverse\" for the assembly plan.",
               "已拆下%s，拆卸完成。说“反演”即得装配方案。", name);
    return VDES_OK;
}

vdes_status vd_end_sweeping(vdes_session *session, vd_hold *hold) {
    const vd_shown *body = vd_find_body(session, hold->body);
    double moved =
        vd_length(hold->motion.position) + vd_body_size(body) * vd_leg_screw(vd_pose_identity(), hold->motion).angle;
    if (moved <= session->planner->tolerance) {
        vd_cue(session, VDES_CUE_RELEASED, "Released %s.", "已松开%s。", body->leaf->name);
        return VDES_OK;
    }
    /* A copy is thinned, so that the hold is whole if the act fails. */
    vd_path path = {0};
    bool fine = vd_array_reserve(session->context, &path, hold->corner_count + 1);
    for (size_t i = 0; fine && i <= hold->corner_count; i++)
        fine = vd_array_push(session->context, &path, i < hold->corner_count ? session->path.items[i] : hold->motion);
    vdes_status status = fine ? keep_path(session, body, &path) : vd_fail_memory(session->error);
    vd_array_free(session->context, &path);
    return status;
}
