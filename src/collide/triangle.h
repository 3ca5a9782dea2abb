/* Questions about single triangles, in doubles. A triangle may have no area. */
#ifndef VD_COLLIDE_TRIANGLE_H
#define VD_COLLIDE_TRIANGLE_H

#include "geom/predicates.h"

/* How a point is nearest to a triangle. */
typedef struct vd_approach {
    vd_vec3 nearest;
    double distance;
    /* The unit direction from `nearest` to the point. It stays square to the face or edge however short the distance,
     * and is the normal, or else zero, where there is none. */
    vd_vec3 away;
} vd_approach;

vd_approach vd_triangle_approach(const vd_vec3 triangle[3], vd_vec3 point);

/* Whether two triangles share a point. Exact. */
bool vd_triangles_touch(const vd_vec3 a[3], const vd_vec3 b[3]);

/* Likewise for triangles that are tested many times. */
typedef struct vd_planar_triangle {
    vd_vec3 corner[3];
    vd_plane_filter plane;
} vd_planar_triangle;

bool vd_planar_triangles_touch(const vd_planar_triangle *a, const vd_planar_triangle *b);

/* The nearest points of two triangles that do not cross, and their distance. */
double vd_triangles_nearest(const vd_vec3 a[3], const vd_vec3 b[3], vd_vec3 *on_a, vd_vec3 *on_b);

/* A point that two touching triangles share, to rounding. */
vd_vec3 vd_triangles_shared_point(const vd_vec3 a[3], const vd_vec3 b[3]);

#endif
