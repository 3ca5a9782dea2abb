/* The motion of a section along a path, as the stations at which its sweep has a ring of vertices. */
#ifndef VD_SOLID_UNITS_ROUTE_H
#define VD_SOLID_UNITS_ROUTE_H

#include "solid/units/profile.h"

typedef struct vd_leg {
    uint32_t number; /* In the caller's path, from 1. */
    vd_screw screw;
    vd_vec3 start, end;
    vd_vec3 start_direction, end_direction;
    double length;
    vd_transform motion; /* Takes the section from where it stands to the start of the leg. */
} vd_leg;

/* The plane that halves a corner. Points reach it along the direction in which the path arrives. */
typedef struct vd_mitre {
    vd_vec3 point;
    vd_vec3 normal; /* Zero where the path does not bend. */
    vd_vec3 arrival;
} vd_mitre;

typedef struct vd_station {
    vd_transform motion;
    vd_mitre mitre;
    uint32_t leg; /* The index of the leg that arrives here. */
} vd_station;

typedef struct vd_route {
    vd_leg *legs;
    vd_station *stations;
    uint32_t leg_count;
    uint32_t station_count;
    double tolerance;
    uint32_t *closure; /* Of a closed path: for each point of the last ring, the point of the first that it is. */
} vd_route;

/* Plans the job's path from `start`. Turns the profile round where needed, so that it moves along its normal. */
vdes_status vd_route_plan(vd_unit_job *job, vd_profile *profile, vd_vec3 start, vd_route *route);

vd_vec3 vd_station_apply(const vd_station *station, vd_vec3 point);

/* How a point moves on a leg, for each whole of the leg. */
static inline vd_vec3 vd_screw_velocity(const vd_screw *screw, vd_vec3 point) {
    return vd_add_scaled(screw->shift, vd_cross(screw->axis, vd_sub(point, screw->centre)), screw->angle);
}

/* Fails where one stretch of a sweep runs through another. `rings` holds the profile's points at each station. */
vdes_status vd_route_check_crossing(vd_unit_job *job, const vd_profile *profile, const vd_route *route,
                                    const vd_vec3 *rings);

#endif
