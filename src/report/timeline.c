#include "report/timeline.h"

#include "mesh/mesh.h"
#include "report/report.h"

/* Seconds: for a step, and more for each of its legs and half turns, up to a limit. */
static const double STEP_SECONDS = 1;
static const double LEG_SECONDS = 0.3;
static const double LONGEST_STEP = 6;

/* Where each part is shown, and how far its group has been carried from where the plan has it. */
typedef struct shown_part {
    vd_pose pose;
    vd_pose carried;
} shown_part;

/* About how far the outside of the step's first part travels along a leg. */
static double leg_length(const vd_screw *screw, const vdes_mesh *mesh, vd_pose pose) {
    vd_box box = vd_mesh_box(mesh);
    vd_vec3 arm = vd_reject(vd_sub(vd_pose_apply(pose, vd_box_centre(box)), screw->centre), screw->axis);
    return vd_length(screw->shift) + fabs(screw->angle) * (vd_length(arm) + vd_box_diagonal(box) / 4);
}

/* Shares the step's time among its legs: half by their lengths, and half evenly so that a short one can be seen. */
static void time_legs(vd_timeline_step *step, const vdes_mesh *mesh, vd_pose pose) {
    double total = 0;
    double turn = 0;
    for (uint32_t i = 0; i < step->leg_count; i++) {
        total += step->legs[i].seconds = leg_length(&step->legs[i].screw, mesh, pose);
        turn += fabs(step->legs[i].screw.angle);
        pose = vd_pose_compose(vd_screw_at(&step->legs[i].screw, 1), pose);
    }
    step->seconds = vd_min(STEP_SECONDS + LEG_SECONDS * (step->leg_count + turn / VD_PI), LONGEST_STEP);
    for (uint32_t i = 0; i < step->leg_count; i++) {
        double even = 1.0 / step->leg_count;
        step->legs[i].seconds = step->seconds * (even + (total > 0 ? step->legs[i].seconds / total : even)) / 2;
    }
}

static void follow_path(vd_timeline_step *step, const vdes_parts *parts, shown_part *shown) {
    vd_pose carried = shown[step->parts[0]].carried;
    vd_pose before = carried;
    for (uint32_t i = 0; i < step->leg_count; i++) {
        vd_pose after = vd_pose_compose(carried, vd_pose_load(&step->planned.path[i + 1]));
        step->legs[i].screw = vd_screw_from_pose(vd_pose_compose(after, vd_pose_invert(before)));
        before = after;
    }
    time_legs(step, vdes_parts_mesh(parts, step->parts[0]), shown[step->parts[0]].pose);
    vd_pose whole = vd_pose_compose(before, vd_pose_invert(carried));
    for (uint32_t i = 0; i < step->planned.part_count; i++) {
        shown_part *part = &shown[step->parts[i]];
        part->pose = vd_pose_compose(whole, part->pose);
        if (!(step->planned.flags & VDES_STEP_STAYS)) part->carried = before;
    }
}

vdes_status vd_timeline_build(vd_arena *arena, const vdes_parts *parts, const vdes_plan *plan, vd_timeline *timeline,
                              vdes_error *error) {
    vdes_plan_info info = {.struct_size = sizeof info};
    VD_TRY(vdes_plan_get_info(plan, &info, error));
    *timeline = (vd_timeline){VD_ARENA_NEW(arena, vd_timeline_step, info.step_count), info.step_count};
    shown_part *shown = VD_ARENA_NEW(arena, shown_part, vdes_parts_count(parts));
    if (!timeline->steps || !shown) return vd_fail_memory(error);
    for (uint32_t i = 0; i < vdes_parts_count(parts); i++)
        shown[i] = (shown_part){vd_pose_load(vdes_parts_pose(parts, i)), vd_pose_identity()};

    for (uint32_t index = 0; index < info.step_count; index++) {
        vd_timeline_step *step = &timeline->steps[index];
        step->planned.struct_size = sizeof step->planned;
        VD_TRY(vdes_plan_get_step(plan, index, &step->planned, error));
        step->leg_count = step->planned.pose_count - 1;
        step->parts = VD_ARENA_NEW(arena, uint32_t, step->planned.part_count);
        step->legs = VD_ARENA_NEW(arena, vd_timeline_leg, step->leg_count);
        if (!step->parts || !step->legs) return vd_fail_memory(error);
        for (uint32_t i = 0; i < step->planned.part_count; i++)
            VD_TRY(
                vd_report_find_part(parts, vdes_plan_part_name(plan, step->planned.parts[i]), &step->parts[i], error));
        follow_path(step, parts, shown);
    }
    return VDES_OK;
}
