/* A group with some of its parts moved aside, as the search over legs imagines it, and how far parts can go there. */
#ifndef VD_PLAN_LAYOUT_H
#define VD_PLAN_LAYOUT_H

#include "plan/stops.h"

typedef struct vd_shifted {
    uint32_t part;
    vd_pose motion; /* From where the planner has it. */
} vd_shifted;

/* Borrowed. */
typedef struct vd_layout {
    const vd_shifted *shifted;
    uint32_t count;
} vd_layout;

/* Remembers what pairs can do from each relative pose, as most pairs stand alike in most layouts. */
typedef struct vd_gauge {
    vd_probe *probe;
    uint32_t group;
    vd_map known;
    VD_ARRAY(double) reaches;
    vd_indices near;
    uint64_t questions;
} vd_gauge;

void vd_gauge_free(vd_gauge *gauge);

vd_pose vd_layout_motion(const vd_planner *planner, vd_layout layout, uint32_t part);

/* The same for layouts that differ by less than matters, or by a motion of the whole group. */
uint64_t vd_layout_hash(const vd_gauge *gauge, vd_layout layout, uint32_t anchor);

/* The least amount of a motion that counts as a move of a part, and not as play. */
double vd_least_amount(const vd_planner *planner, uint32_t part, const vd_motion *motion, vd_pose start);

/* Lists in `gauge->near` the parts outside `set` that one of its movers might meet within an amount. */
void vd_gauge_list_near(vd_gauge *gauge, vd_layout layout, vd_part_set set, uint32_t mover, const vd_motion *motion,
                        double amount);

/* Returns a part that keeps `set` from making any move along a motion, or VD_NONE. */
uint32_t vd_gauge_find_pin(vd_gauge *gauge, vd_layout layout, vd_part_set set, const vd_motion *motion);

/* How far `set` gets before it touches what stops it: HUGE_VAL for a free slide, and at most half a turn. */
double vd_gauge_reach(vd_gauge *gauge, vd_layout layout, vd_part_set set, const vd_motion *motion);

/* Sweeps exactly this move, without the memory. An amount of HUGE_VAL is a pull for good. */
bool vd_gauge_confirm(vd_gauge *gauge, vd_layout layout, vd_part_set set, const vd_motion *motion, double amount);

/* Into how many legs a move is cut, so that none comes near half a turn. */
static inline int vd_motion_leg_count(const vd_motion *motion, double amount) {
    return motion->turns && amount > 0.75 * VD_PI ? 2 : 1;
}

#endif
