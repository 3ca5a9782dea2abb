/* One shape moving through the frame of another, until it is too deep in it.
 *
 * What a solid sweeps is where it started and what its leading triangles sweep. The start is known to be within the
 * tolerance, so those triangles are all that is searched, and a wall along the motion drops out. */
#ifndef VD_COLLIDE_SWEEP_H
#define VD_COLLIDE_SWEEP_H

#include "collide/explore.h"
#include "collide/intruder.h"

/* A motion is stopped where some point is at least this share of the tolerance deep. */
#define VD_STOP_DEPTH 0.9

/* A constant screw as the velocity of each point, `drift` + `angle` `axis` × p, over one unit of time. Unlike a
 * centre of turning, that stays accurate as the angle goes to zero. */
typedef struct vd_twist {
    vd_vec3 axis;
    double angle;
    vd_vec3 drift;
} vd_twist;

typedef struct vd_sweep {
    vd_explorer explorer;
    vd_intruder intruder; /* At the start. */
    vd_twist twist;
    double tolerance;
    bool wants_any;
    vd_monitor *monitor;
    uint32_t steps;
    double end;   /* The time of the earliest stop so far, or 1. */
    bool stopped; /* Whether this sweep set `end`. */
    vd_sounding stop;
} vd_sweep;

/* Each returns false where the search is over: it was cancelled, or any stop was wanted and one is found. */
bool vd_sweep_straight(vd_sweep *sweep);
bool vd_sweep_screw(vd_sweep *sweep);

/* Moves the end back to where a point first comes deep enough, given that it is deeper at `time`. */
void vd_sweep_stop(vd_sweep *sweep, vd_vec3 start, double time, const vd_sounding *too_deep);

static inline vd_vec3 vd_twist_velocity(const vd_twist *twist, vd_vec3 point) {
    return vd_add_scaled(twist->drift, vd_cross(twist->axis, point), twist->angle);
}

/* The motion after some time. */
vd_transform vd_twist_motion(const vd_twist *twist, double time);

/* Whether some of a triangle moves outwards. In a mesh with holes, any triangle may be the first to arrive. */
static inline bool vd_sweep_leads(const vd_sweep *sweep, const vd_vec3 corner[3]) {
    const vdes_shape *shape = sweep->intruder.shape;
    if (!shape->solid || !shape->mesh->info.closed) return true;
    vd_vec3 normal = vd_triangle_normal(corner[0], corner[1], corner[2]);
    for (int i = 0; i < 3; i++)
        if (vd_dot(normal, vd_twist_velocity(&sweep->twist, corner[i])) > 0) return true;
    return false;
}

/* Counts a step, and now and then asks whether to go on. */
static inline bool vd_sweep_goes_on(vd_sweep *sweep) {
    if (sweep->stopped && (sweep->wants_any || sweep->end == 0)) return false;
    return ++sweep->steps % 1024 != 0 || vd_monitor_poll(sweep->monitor);
}

#endif
