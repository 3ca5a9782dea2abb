/* A plan as one continuous motion, for the page and the animation.
 *
 * In a plan, a group that was taken off starts its own steps from where it first stood. Here it stays where its path
 * left it, and its steps are carried along. So nothing jumps, and each leg simply moves parts on from where they are.
 */
#ifndef VD_REPORT_TIMELINE_H
#define VD_REPORT_TIMELINE_H

#include <vdes/plan.h>

#include "base/memory.h"
#include "geom/pose.h"

typedef struct vd_timeline_leg {
    vd_screw screw;
    double seconds;
} vd_timeline_leg;

typedef struct vd_timeline_step {
    vdes_plan_step planned;
    uint32_t *parts; /* Indices in the list of parts; `planned.part_count` of them. */
    vd_timeline_leg *legs;
    uint32_t leg_count;
    double seconds;
} vd_timeline_step;

/* In the order of taking apart. */
typedef struct vd_timeline {
    vd_timeline_step *steps;
    uint32_t step_count;
} vd_timeline;

/* It lives in the arena, and borrows from the plan. */
vdes_status vd_timeline_build(vd_arena *arena, const vdes_parts *parts, const vdes_plan *plan, vd_timeline *timeline,
                              vdes_error *error);

#endif
