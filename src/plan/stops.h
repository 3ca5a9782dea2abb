/* Slides and turns, and the places along them where an opening may line up. */
#ifndef VD_PLAN_STOPS_H
#define VD_PLAN_STOPS_H

#include "plan/probe.h"

/* A slide along `axis` or a right-handed turn about it, by an amount that is a length or an angle. */
typedef struct vd_motion {
    vd_vec3 axis, centre;
    bool turns;
} vd_motion;

static inline vd_pose vd_motion_at(const vd_motion *motion, double amount) {
    if (!motion->turns) return vd_pose_shift(vd_scale(motion->axis, amount));
    return vd_screw_at(&(vd_screw){motion->centre, motion->axis, amount, {0, 0, 0}}, 1);
}

/* Where a face bounds its part along a motion: at a height for a slide, or at a heading for a turn. */
typedef struct vd_level {
    double at;
    double weight;
    int facing; /* 1 or -1 along a slide; 0 for the middle of a round face, and for every heading. */
} vd_level;

enum {
    VD_MOST_LEVELS = 48
};

/* The weightiest levels of some parts. All zeros is an empty list. */
typedef struct vd_levels {
    vd_level items[VD_MOST_LEVELS];
    uint32_t count;
} vd_levels;

/* Adds those of a part at a pose. Levels within `slack` of each other count as one. */
void vd_levels_add_part(vd_levels *levels, const vd_plan_part *part, vd_pose pose, const vd_motion *motion,
                        double slack);

/* Lists the amounts from `slack` to `reach` at which a level of the movers comes flush with an opposed one of the
 * others, the weightiest first. Those within `slack` of each other, as the two ends of a clearance are, give the
 * amount between them. */
void vd_find_stops(const vd_levels *movers, const vd_levels *others, const vd_motion *motion, double reach,
                   double slack, vd_levels *stops);

#endif
