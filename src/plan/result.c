#include "plan/result.h"

#include "base/sort.h"
#include "plan/precedence.h"

enum {
    EXPLAINED_WAYS = 6 /* Of a stuck unit's ways, the one with the fewest blockers among these is reported. */
};

/* Parts end this share of their own size past the plane that parts them, so that a viewer sees them clear. */
#define EXIT_MARGIN 0.1

/* A plane across X, Y or Z ends an exit only where that runs steeply enough to it for the end to look clear. */
#define STEEP 0.3

vdes_plan *vd_result_begin(const vd_planner *planner) {
    vdes_plan *plan = vd_plan_new(planner->context);
    bool fine = plan != NULL;
    for (uint32_t i = 0; fine && i < planner->part_count; i++) {
        const vd_plan_part *part = vd_part_at(planner, i);
        fine =
            vd_plan_add_name(plan, vd_scene_body(planner->scene, i)->name) &&
            (part->unit == i ||
             vd_array_push(planner->context, &plan->goals, (vd_plan_goal){VDES_RULE_RIGID, part->unit, i})) &&
            (!part->is_target || vd_array_push(planner->context, &plan->goals, (vd_plan_goal){VDES_RULE_REMOVE, i, i}));
    }
    if (fine) plan->tolerance = planner->tolerance;
    if (fine) plan->unit = vd_scene_unit(planner->scene);
    if (!fine) vdes_plan_destroy(plan);
    return fine ? plan : NULL;
}

static double exit_length(vd_planner *planner, const vd_move *move, double size) {
    double margin = vd_max(EXIT_MARGIN * size, 4 * planner->tolerance);
    double length = vd_move_shortfall_bound(planner, move, move->exit) + margin;
    for (int axis = 0; axis < 3; axis++) {
        double speed = vd_component(move->exit, axis);
        if (fabs(speed) < STEEP || fabs(speed) == 1) continue;
        vd_vec3 across = vd_scale(vd_axis(axis), copysign(1, speed));
        length = vd_min(length, (vd_move_shortfall_bound(planner, move, across) + margin) / fabs(speed));
    }
    return vd_max(length, margin);
}

/* The part that stays and shares the most with those that leave. */
static uint32_t find_partner(const vd_planner *planner, const vd_move *move) {
    uint32_t partner = VD_NONE;
    double most = -1;
    for (size_t m = 0; m < move->parts.count; m++) {
        uint32_t index = move->parts.items[m];
        for (size_t i = 0; i < vd_part_at(planner, index)->joints.count; i++) {
            const vd_joint *joint = vd_joint_at(planner, index, i);
            uint32_t other = vd_joint_other(joint, index);
            if (vd_part_at(planner, other)->group != move->group || joint->area <= most) continue;
            most = joint->area;
            partner = other;
        }
    }
    return partner;
}

bool vd_result_add_move(vd_planner *planner, vd_move *move, vdes_plan *plan) {
    vd_box box = vd_set_box(planner, vd_set_of(&move->parts));
    vdes_pose *path = VD_NEW(planner->context, vdes_pose, move->path.count + 1);
    bool fine = path && vd_groups_apply(planner, move);
    if (fine) {
        vdes_plan_step step = {.flags = move->stays ? VDES_STEP_STAYS : 0,
                               .part_count = (uint32_t)move->parts.count,
                               .group = move->group,
                               .new_group = move->new_group,
                               .parts = move->parts.items,
                               .path = path};
        for (; step.pose_count < move->path.count; step.pose_count++)
            path[step.pose_count] = vd_pose_public(move->path.items[step.pose_count]);
        if (vd_length_squared(move->exit) > 0) {
            vd_pose end = vd_path_end(&move->path);
            end.position = vd_add_scaled(end.position, move->exit, exit_length(planner, move, vd_box_diagonal(box)));
            path[step.pose_count++] = vd_pose_public(end);
        }
        fine = vd_plan_add_step(plan, &step, vd_box_centre(box), move->stays ? VD_NONE : find_partner(planner, move));
    }
    vd_free(planner->context, path);
    return fine;
}

static bool deeper_before(const void *a, const void *b, void *user) {
    (void)user;
    return ((const vdes_plan_waiver *)a)->depth > ((const vdes_plan_waiver *)b)->depth;
}

static bool add_waivers(const vd_planner *planner, vdes_plan *plan) {
    for (size_t i = 0; i < planner->joints.count; i++) {
        const vd_joint *joint = &planner->joints.items[i];
        vdes_plan_waiver waiver = {sizeof waiver, joint->a, joint->b, 0, joint->depth};
        if (joint->allowance > 0 && !vd_array_push(planner->context, &plan->waivers, waiver)) return false;
    }
    return vd_sort(planner->context, plan->waivers.items, plan->waivers.count, sizeof(vdes_plan_waiver), deeper_before,
                   NULL);
}

static vdes_status add_precedence(vd_planner *planner, vdes_plan *plan, vdes_error *error) {
    vd_precedence precedence;
    vdes_status status = vd_precedence_find(planner, false, &precedence, error);
    for (uint32_t at = 0; status == VDES_OK && at < precedence.count; at++)
        for (size_t i = 0; status == VDES_OK && i < precedence.earlier[at].count; i++) {
            vdes_plan_precedence edge = {sizeof edge, precedence.earlier[at].items[i], at};
            if (!vd_array_push(planner->context, &plan->precedence, edge)) status = vd_fail_memory(error);
        }
    vd_precedence_free(planner->context, &precedence);
    return status;
}

typedef struct explanation {
    const vd_search *search;
    const vd_indices *parts;
    vd_way *ways;
} explanation;

/* Leaves in the probe the blockers of a unit's least hindered way. */
static void explain_unit(vd_probe *probe, void *data, size_t index) {
    const explanation *e = data;
    const vd_planner *planner = probe->planner;
    uint32_t unit = e->parts->items[index];
    e->ways[index] = VD_NONE;
    if (vd_part_at(planner, unit)->unit != unit) return;
    const vd_ways *ways = &e->search->parts[unit].ways;
    vd_indices found = {0};
    for (uint32_t i = 0; i < ways->main_count && i < EXPLAINED_WAYS; i++) {
        vd_list_pull_blockers(probe, vd_unit_set(planner, unit), ways->list.items[i], &found);
        if (probe->status != VDES_OK) break;
        if (e->ways[index] != VD_NONE && found.count >= probe->blockers.count) continue;
        vd_indices fewest = found;
        found = probe->blockers;
        probe->blockers = fewest;
        e->ways[index] = ways->list.items[i];
    }
    vd_array_free(planner->context, &found);
}

static vdes_status explain(const vd_search *search, const vd_indices *parts, vdes_plan *plan, vdes_plan_stuck *stuck,
                           vdes_error *error) {
    vd_planner *planner = search->planner;
    explanation e = {search, parts, VD_NEW(planner->context, vd_way, parts->count)};
    vd_probe *probes = VD_NEW(planner->context, vd_probe, parts->count);
    VD_ARRAY(vdes_plan_blocker) rows = {0};
    vdes_status status = e.ways && probes ? vd_probes_run(planner, probes, parts->count, explain_unit, &e, error)
                                          : vd_fail_memory(error);
    for (size_t i = 0; status == VDES_OK && i < parts->count; i++) {
        const vd_indices *blockers = &probes[i].blockers;
        for (size_t k = 0; status == VDES_OK && e.ways[i] != VD_NONE && (k == 0 || k < blockers->count); k++) {
            vdes_plan_blocker row = {.part = parts->items[i],
                                     .blocker = k < blockers->count ? blockers->items[k] : VD_NONE};
            vd_vec_store(row.direction, vd_way_direction(&planner->axes, e.ways[i]));
            if (!vd_array_push(planner->context, &rows, row)) status = vd_fail_memory(error);
        }
    }
    stuck->blocker_count = (uint32_t)rows.count;
    stuck->blockers = vd_plan_keep(plan, rows.items, rows.count, sizeof *rows.items);
    if (status == VDES_OK && !stuck->blockers) status = vd_fail_memory(error);
    vd_array_free(planner->context, &rows);
    vd_probes_free(planner, probes, parts->count);
    vd_free(planner->context, e.ways);
    return status;
}

static vdes_status add_stuck(vd_planner *planner, const vd_search *search, uint32_t group, vdes_plan *plan,
                             vdes_error *error) {
    const vd_indices *members = &planner->groups[group].members;
    vd_indices parts = {vd_plan_keep(plan, members->items, members->count, sizeof *members->items), members->count, 0};
    if (!parts.items || !vd_sort_indices(planner->context, parts.items, parts.count)) return vd_fail_memory(error);
    vdes_plan_stuck stuck = {sizeof stuck, group, (uint32_t)parts.count, 0, parts.items, NULL};
    if (search) VD_TRY(explain(search, &parts, plan, &stuck, error));
    return vd_array_push(planner->context, &plan->stuck, stuck) ? VDES_OK : vd_fail_memory(error);
}

vdes_status vd_result_finish(vd_planner *planner, const vd_search *search, vdes_plan *plan, vdes_error *error) {
    if (!add_waivers(planner, plan)) return vd_fail_memory(error);
    for (uint32_t group = 0; group < planner->group_count; group++)
        if (vd_group_is_open(planner, group)) VD_TRY(add_stuck(planner, search, group, plan, error));
    if (plan->faults.count == 0) VD_TRY(add_precedence(planner, plan, error));
    plan->outcome = plan->faults.count > 0    ? VDES_PLAN_INVALID
                    : plan->stuck.count > 0   ? VDES_PLAN_INCOMPLETE
                    : plan->waivers.count > 0 ? VDES_PLAN_WITH_WAIVERS
                                              : VDES_PLAN_COMPLETE;
    return VDES_OK;
}
