/* What later modules ask of two shapes beyond the public queries: where exactly they meet. */
#ifndef VD_COLLIDE_CONTACTS_H
#define VD_COLLIDE_CONTACTS_H

#include <stddef.h>
#include <vdes/collide.h>

#include "geom/pose.h"

/* A shape where it stands. */
typedef struct vd_placed {
    const vdes_shape *shape;
    vd_transform world;
} vd_placed;

static inline vd_placed vd_place(const vdes_shape *shape, const vdes_pose *pose) {
    return (vd_placed){shape, vd_transform_load(pose)};
}

/* A triangle of each shape, with a point of each in the world frame and the length between them. */
typedef struct vd_witness {
    uint32_t triangle_a, triangle_b;
    double length;
    vd_vec3 point_a, point_b;
    bool b_is_deep; /* In a depth, one point is the deep one and the other is on the surface above it. */
} vd_witness;

typedef struct vd_near_visitor {
    /* Optional. Asked before a pair is measured, so that one of no interest costs little. */
    bool (*wants)(void *user, uint32_t triangle_a, uint32_t triangle_b);
    /* Gets the nearest points of the two triangles. False ends the search. */
    bool (*visit)(void *user, const vd_witness *near);
    void *user;
    bool by_faces; /* `wants` says the same of all triangles of two faces, and may be asked for them at once. */
} vd_near_visitor;

/* Visits each pair of triangles that are at most `distance` apart, in the same order on every instruction set.
 * Returns false where the visitor ended the search. */
bool vd_visit_near_triangles(const vd_placed *a, const vd_placed *b, double distance, const vd_near_visitor *visitor);

/* Keeps the deepest point of each face. Side 0 is the shape `a`, and side 1 is `b`. */
typedef struct vd_face_keeper {
    /* The last depth that it got for a face, or zero. */
    double (*depth_of)(void *user, int side, uint32_t face);
    /* Gets a deeper point of the face that has the deep side's triangle. False spoils and ends the search. */
    bool (*keep)(void *user, const vd_witness *deep);
    void *user;
} vd_face_keeper;

/* As vdes_collide_classify. The keeper, which is optional, gets each face that is deeper than the tolerance in the
 * other solid, as accurately as the verdict has the pair's depth. */
vdes_verdict vd_pair_classify(const vd_placed *a, const vd_placed *b, double tolerance, double clearance,
                              const vd_face_keeper *keeper);

#endif
