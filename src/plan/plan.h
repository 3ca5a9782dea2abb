/* The inside of a plan. */
#ifndef VD_PLAN_PLAN_H
#define VD_PLAN_PLAN_H

#include <vdes/plan.h>

#include "base/error.h"
#include "base/memory.h"
#include "geom/pose.h"

/* A rule that decides when a plan is complete, and so is stored with it: VDES_RULE_RIGID or VDES_RULE_REMOVE. */
typedef struct vd_plan_goal {
    int32_t kind;
    uint32_t part, other;
} vd_plan_goal;

/* The arrays and texts that its items point to live in the arena. */
struct vdes_plan {
    vd_arena arena;
    int32_t outcome;
    bool timed_out;
    double tolerance;
    double unit; /* Of its lengths, in millimetres; 0 where that is not known. */
    VD_ARRAY(const char *) names;
    VD_ARRAY(vd_plan_goal) goals;
    VD_ARRAY(vdes_plan_step) steps;
    VD_ARRAY(vdes_plan_waiver) waivers;
    VD_ARRAY(vdes_plan_stuck) stuck;
    VD_ARRAY(vdes_plan_precedence) precedence;
    VD_ARRAY(vdes_plan_fault) faults;
};

/* These give NULL or false where memory runs out. */
vdes_plan *vd_plan_new(vdes_context *context);
bool vd_plan_add_name(vdes_plan *plan, const char *name);
void *vd_plan_keep(vdes_plan *plan, const void *items, size_t count, size_t item_size);

bool vd_sort_indices(vdes_context *context, uint32_t *indices, size_t count);

/* Copies a step, sorts its parts and describes it. `centre` is a point of its parts where the step begins, and
 * `partner` is the part that they go onto, or VDES_NO_INDEX. */
bool vd_plan_add_step(vdes_plan *plan, const vdes_plan_step *step, vd_vec3 centre, uint32_t partner);

/* Sets the `motion` and `instruction` of one of the plan's steps. */
bool vd_describe_step(vdes_plan *plan, vdes_plan_step *step, vd_vec3 centre, uint32_t partner);

/* Checks that a path is two or more sound poses, the identity first, and that no leg is half a turn. */
vdes_status vd_path_check(const vdes_pose *path, uint32_t count, vdes_error *error);

/* The screw of the leg between two poses of a path. */
static inline vd_screw vd_leg_screw(vd_pose from, vd_pose to) {
    return vd_screw_from_pose(vd_pose_compose(to, vd_pose_invert(from)));
}

#endif
