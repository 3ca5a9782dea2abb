/* Oriented planes. */
#ifndef VD_SOLID_PLANE_H
#define VD_SOLID_PLANE_H

#include "geom/vec.h"

typedef struct vd_plane {
    vd_vec3 normal; /* Of unit length. */
    double offset;
} vd_plane;

static inline vd_plane vd_plane_through(vd_vec3 point, vd_vec3 normal) {
    return (vd_plane){normal, vd_dot(normal, point)};
}

static inline double vd_plane_height(const vd_plane *plane, vd_vec3 point) {
    return vd_dot(plane->normal, point) - plane->offset;
}

/* A unit vector in the plane that lines up with nothing that a design is likely to hold. */
static inline vd_vec3 vd_skew_tangent(vd_vec3 normal) {
    vd_vec3 first = vd_perpendicular(normal);
    return vd_add_scaled(vd_scale(first, 0.8138730541270713), vd_cross(normal, first), 0.5810427280036067);
}

/* Rises with the angle of (x, y) from 0 to 4 over a full turn, without the cost of atan2. */
static inline double vd_pseudo_angle(double x, double y) {
    double size = fabs(x) + fabs(y);
    double cosine = size > 0 ? x / size : 1;
    return y >= 0 ? 1 - cosine : 3 + cosine;
}

#endif
