/* Polygonal surfaces as directed sides (half-edges): the form of operands and of results alike. */
#ifndef VD_SOLID_SIDES_H
#define VD_SOLID_SIDES_H

#include "base/memory.h"
#include "solid/plane.h"

/* A facet is a flat, connected polygon with any number of holes. It lies to the left of its sides. */
typedef struct vd_side {
    uint32_t from, to;
    uint32_t next; /* In its loop. */
    uint32_t twin; /* The side that runs the other way, or VDES_NO_INDEX. */
    uint32_t facet;
} vd_side;

typedef VD_ARRAY(vd_side) vd_side_array;

/* Appends a loop, backwards if `reversed`. Repeats of a corner are skipped. Two corners make a slit. */
bool vd_sides_add_loop(vdes_context *context, vd_side_array *sides, const uint32_t *corners, size_t count,
                       uint32_t facet, bool reversed);

/* Links the sides of each edge, whichever way they run, into a ring through `twin`. */
bool vd_sides_link_rings(vdes_context *context, vd_side_array *sides, size_t vertex_count);

/* Drops the sides whose facet is VDES_NO_INDEX, which no other side may link to, and those whose twin is in their own
 * facet. The rest are put in order, facet by facet and loop by loop. `starts` gets `facet_count` + 1 entries. */
bool vd_sides_compact(vdes_context *context, vd_side_array *sides, size_t facet_count, uint32_t *starts);

/* The plane of a facet, and its area. One of no area gets some plane through its longest side. */
vd_plane vd_sides_plane(const vd_side *sides, size_t count, const vd_vec3 *points, double *area);

/* Whether each corner is within `tolerance` of the plane. */
bool vd_sides_in_plane(const vd_side *sides, size_t count, const vd_vec3 *points, const vd_plane *plane,
                       double tolerance);

/* A point well inside a facet. */
vd_vec3 vd_sides_inner_point(const vd_side *sides, size_t count, const vd_vec3 *points, vd_vec3 normal);

#endif
