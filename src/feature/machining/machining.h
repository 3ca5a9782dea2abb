/* Machining features: the stock that is not part, split into volumes that each have a class and a tool direction.
 *
 * The split is recursive. A lump of waste that has a class as it stands is a feature. Any other is parted, along the
 * rim of a depression in a flat face or by the convex cell that some of its faces bound, and its pieces are treated in
 * the same way. So the features cannot overlap, and they add up to the waste. */
#ifndef VD_FEATURE_MACHINING_MACHINING_H
#define VD_FEATURE_MACHINING_MACHINING_H

#include <vdes/feature.h>

#include "base/task.h"
#include "geom/pose.h"
#include "mesh/mesh.h"
#include "solid/box_tree.h"
#include "solid/operand.h"

/* What is on the other side of a triangle of a lump. */
typedef enum vd_role {
    VD_ROLE_PART,    /* The part. */
    VD_ROLE_LATER,   /* Waste that is removed later; the triangle extends a face of the part. */
    VD_ROLE_CLEARED, /* Waste that is removed earlier, up to such an extension. */
    VD_ROLE_STOCK    /* Nothing: the triangle is on a face of the stock. */
} vd_role;

typedef struct vd_lump_triangle {
    uint32_t corner[3];
    uint32_t face; /* Of the part, or for VD_ROLE_STOCK of the stock. */
    vd_role role;
} vd_lump_triangle;

/* A closed piece of waste. All zeros is an empty one. */
typedef struct vd_lump {
    VD_ARRAY(vd_vec3) points;
    VD_ARRAY(vd_lump_triangle) triangles;
    double volume;
} vd_lump;

/* A tool meets no material there. */
static inline bool vd_is_open(const vd_lump_triangle *triangle) {
    return triangle->role >= VD_ROLE_CLEARED;
}

static inline void vd_lump_corners(const vd_lump *lump, size_t triangle, vd_vec3 corners[3]) {
    for (int i = 0; i < 3; i++) corners[i] = lump->points.items[lump->triangles.items[triangle].corner[i]];
}

enum {
    VD_MOST_PARAMETERS = 4
};

typedef struct vd_removal {
    vd_lump lump;
    int32_t kind;
    vd_vec3 way_out; /* From the feature towards the tool; zero where there is none. */
    bool is_turned;  /* `way_out` is only the axis: the tool goes in square to it. */
    vd_vec3 position;
    uint32_t pilot; /* The face of the hole that a counterbore or countersink is the mouth of, or VDES_NO_INDEX. */
    uint32_t parameter_count;
    vdes_feature_parameter parameters[VD_MOST_PARAMETERS];
    uint32_t bounds[VD_MOST_PARAMETERS][2]; /* The faces that each is measured to, or VDES_NO_INDEX. */
} vd_removal;

typedef struct vd_precedence {
    uint32_t earlier, later;
} vd_precedence;

typedef struct vd_machining {
    VD_ARRAY(vd_removal) removals; /* In the order of machining. */
    VD_ARRAY(vd_precedence) precedences;
    double tolerance;
} vd_machining;

/* The design feature that made a face. It decides between splits that the geometry leaves equal. */
typedef struct vd_face_origin {
    uint32_t step;
    const vdes_operand *cut; /* Its shape, where it cuts; otherwise NULL. */
    vd_pose pose;
} vd_face_origin;

typedef struct vd_machining_input {
    const vdes_mesh *part, *stock; /* Both closed. */
    const vd_face_origin *origins; /* For each face of the part. */
} vd_machining_input;

/* Free the result whether or not this works. */
vdes_status vd_machining_find(vdes_context *context, const vd_machining_input *input, vd_monitor *monitor,
                              vd_machining *machining, vdes_error *error);
void vd_machining_free(vdes_context *context, vd_machining *machining);

/* The lump as a solid whose faces have their names and true surfaces. */
vdes_status vd_lump_create_solid(vdes_context *context, const vd_lump *lump, const vdes_mesh *part,
                                 const vdes_mesh *stock, double tolerance, const vdes_progress *progress,
                                 vdes_solid **solid, vdes_error *error);

#endif
