/* From a history of operands to the closed, manifold surface of what it leaves. */
#ifndef VD_SOLID_BOOLEAN_BOOLEAN_H
#define VD_SOLID_BOOLEAN_BOOLEAN_H

#include "base/task.h"
#include "geom/polygon.h"
#include "geom/pose.h"
#include "solid/operand.h"

typedef struct vd_step {
    const vdes_operand *operand;
    const char *name;
    vd_transform placement;
    int32_t operation;
    uint32_t first_label; /* Labels number the faces of all steps in turn. */
} vd_step;

typedef struct vd_history {
    vd_step *steps;
    uint32_t step_count;
    uint32_t label_count, vertex_count, side_count, facet_count; /* Of all steps together. */
} vd_history;

typedef VD_ARRAY(vd_vec3) vd_point_array;

typedef struct vd_boundary_facet {
    vd_vec3 normal;
    uint32_t step;
    uint32_t label;
    uint32_t sheet;
} vd_boundary_facet;

/* Each side has a twin, and the sides round each point form one fan. All zeros is an empty one. */
typedef struct vd_boundary {
    vd_point_array points;
    vd_side_array sides; /* Facet by facet, loop by loop. */
    VD_ARRAY(vd_boundary_facet) facets;
    uint32_t *facet_starts;   /* Each facet's first side, and then the number of sides. Some facets have none. */
    uint32_t first_midpoint;  /* Points from here on only tell apart edges that touch all along. */
    vd_index_array triangles; /* Three points each. Each edge has just two triangles. */
    vd_index_array triangle_facets;
    uint32_t attempts;
    double tolerance;
} vd_boundary;

/* A tolerance of zero is the default. Free the boundary whether or not this works. */
vdes_status vd_boolean(vdes_context *context, const vd_history *history, double tolerance, vd_monitor *monitor,
                       vd_boundary *boundary, vdes_error *error);
void vd_boundary_free(vdes_context *context, vd_boundary *boundary);

#endif
