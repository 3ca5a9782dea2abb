/* Operands: how a feature unit hands its polyhedron to the booleans, and the form in which they keep it. */
#ifndef VD_SOLID_OPERAND_H
#define VD_SOLID_OPERAND_H

#include <stdatomic.h>
#include <vdes/solid.h>

#include "base/task.h"
#include "solid/sides.h"

/* A polygon, convex or not, whose corners run anticlockwise from outside. A warped one is cut into triangles. */
typedef struct vd_operand_polygon {
    uint32_t corner_count;
    uint32_t face;
    bool is_hole; /* A clockwise hole in the last polygon that is none. */
} vd_operand_polygon;

/* Closed by its indices: each edge is used equally often in both directions. A corner may repeat the one before it,
 * as on the axis of a revolve, and polygons that are left with under three corners are dropped. */
typedef struct vd_polyhedron {
    const vd_vec3 *vertices;
    const uint32_t *corners; /* Those of each polygon in turn. */
    const vd_operand_polygon *polygons;
    const vdes_face *faces; /* Name, flags and true surface, as they are where the shape is added. */
    uint32_t vertex_count;
    uint32_t polygon_count;
    uint32_t face_count;
    bool may_meet_itself;  /* The surface may touch or cross itself. What it winds round at least once is inside. */
    double rounding_error; /* How far vertices may be from their places, where that is more than doubles explain. */
} vd_polyhedron;

/* Copies the polyhedron. One that is inside out as a whole is turned; its `faces` are taken as they are.
 * Fails with VDES_ERROR_GEOMETRY where it is open or not finite. */
vdes_status vd_operand_create(vdes_context *context, const vd_polyhedron *polyhedron, vd_monitor *monitor,
                              vdes_operand **operand, vdes_error *error);

struct vdes_operand {
    vdes_context *context;
    atomic_uint references;
    vd_arena arena; /* Holds the names, and each array but the sides. */
    vd_vec3 *vertices;
    vd_side_array sides;    /* Facet by facet. A facet is a largest flat piece of a face. */
    uint32_t *facet_starts; /* Each facet's first side, and then the number of sides. */
    uint32_t *facet_faces;
    vdes_face *faces;
    uint32_t vertex_count;
    uint32_t facet_count;
    uint32_t face_count;
    bool may_meet_itself;
    double rounding_error;
};

#endif
