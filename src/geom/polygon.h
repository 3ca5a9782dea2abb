/* Polygons with holes: triangulation, area, containment and self-crossing. */
#ifndef VD_GEOM_POLYGON_H
#define VD_GEOM_POLYGON_H

#include "base/memory.h"
#include "geom/vec.h"

/* Closed loops, one after another. The first corner of a loop is not repeated at its end. */
typedef struct vd_loops {
    const uint32_t *corners;   /* Each corner's index among the points. NULL takes the points in order. */
    const uint32_t *loop_ends; /* One past each loop's last corner. */
    uint32_t loop_count;
} vd_loops;

typedef VD_ARRAY(uint32_t) vd_index_array;

static inline uint32_t vd_loops_start(const vd_loops *loops, uint32_t loop) {
    return loop ? loops->loop_ends[loop - 1] : 0;
}

static inline uint32_t vd_loops_corner_count(const vd_loops *loops) {
    return vd_loops_start(loops, loops->loop_count);
}

static inline uint32_t vd_loops_point(const vd_loops *loops, uint32_t corner) {
    return loops->corners ? loops->corners[corner] : corner;
}

/* Appends three point indices for each triangle of the region to the left of the loops: outlines run anticlockwise and
 * holes clockwise, in any number and order. False, with nothing appended, where memory runs out. Points are finite.
 *
 * The triangles run anticlockwise and are Delaunay within the loops' edges. Collinear corners are kept. Loops may touch
 * at corners and run both ways along an edge. A triangle has no area only where a corner lies inside an edge, or where
 * two indices name one position.
 *
 * Whatever the geometry, even where loops cross, the triangles' boundary is exactly the loops' edges. So a face whose
 * corners were rounded still closes its mesh. */
bool vd_polygon_triangulate(vdes_context *context, const vd_vec2 *points, const vd_loops *loops,
                            vd_index_array *triangles);

/* The same in space, seen against `normal`, which may have any length. Zero stands for vd_polygon_normal. */
bool vd_polygon_triangulate_3d(vdes_context *context, const vd_vec3 *points, const vd_loops *loops, vd_vec3 normal,
                               vd_index_array *triangles);

/* Points to the side from which the loops run anticlockwise; its length is twice the area. */
vd_vec3 vd_polygon_normal(const vd_vec3 *points, const vd_loops *loops);

/* Of one loop; positive where it runs anticlockwise. */
double vd_polygon_area(const vd_vec2 *points, uint32_t count);

/* Whether one loop winds round `point`. A point on the loop may count as either. */
bool vd_polygon_contains(const vd_vec2 *points, uint32_t count, vd_vec2 point);

/* Finds two edges that cross, touch or overlap, other than neighbours at their common corner. `edges` gets the corners
 * that they start from, the lower first, or VDES_NO_INDEX twice. False where memory runs out. */
bool vd_polygon_find_crossing(vdes_context *context, const vd_vec2 *points, const vd_loops *loops, uint32_t edges[2]);

#endif
