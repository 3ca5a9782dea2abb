/* The convex hull of a few points against a shape, in the frame of the shape's mesh. */
#ifndef VD_COLLIDE_HULL_H
#define VD_COLLIDE_HULL_H

#include "collide/shape.h"

typedef struct vd_hull {
    int count;
    vd_vec3 axis[3]; /* Any frame is right; one along the hull's length and breadth is quick. */
    vd_vec3 points[VD_PROBE_POINTS];
} vd_hull;

/* Sets the frame from the hull's edges: along the longest, and the one that then reaches farthest aside. */
void vd_hull_orient(vd_hull *hull, const vd_vec3 *edges, int count);

vd_vec3 vd_hull_centre(const vd_hull *hull);

/* Whether the hull is outside the shape's bounding box. */
bool vd_hull_is_far(const vd_hull *hull, const vdes_shape *shape);

/* True only where it misses the surface. A `rough` test leaves the doubtful cases undecided, and so false. */
bool vd_hull_misses_surface(const vd_hull *hull, const vdes_shape *shape, bool rough);

/* True only where it misses the solid. */
bool vd_hull_is_outside(const vd_hull *hull, const vdes_shape *shape, bool rough);

/* Of the triangles that the hull may touch, the nearest to one of its points. */
vd_foot vd_hull_nearest_touched(const vd_hull *hull, const vdes_shape *shape, vd_vec3 point);

/* Whether all of the hull is within `reach` of one triangle. */
bool vd_hull_is_within(const vd_hull *hull, const vdes_shape *shape, uint32_t triangle, double reach);

#endif
