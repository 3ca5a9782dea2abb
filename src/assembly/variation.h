/* How the faces of a leaf move when the model is built at other sizes. */
#ifndef VD_ASSEMBLY_VARIATION_H
#define VD_ASSEMBLY_VARIATION_H

#include "assembly/assembly.h"

/* For each face of `from`, the face of `to` that has its name, or VDES_NO_INDEX. NULL where memory runs out. */
uint32_t *vd_match_faces(vd_arena *arena, const vdes_mesh *from, const vdes_mesh *to);

/* How far a point of the world is outside a face's untrimmed surface. `normal` may be NULL. A face without a formula
 * counts as the plane of its nearest triangle. */
double vd_leaf_face_distance(const vd_leaf *leaf, uint32_t face, vd_vec3 point, vd_vec3 *normal);

/* About the furthest that the surface of `was` moves to become that of `is`. `faces` matches them, or is NULL where
 * they share their mesh. */
double vd_leaf_movement(const vd_leaf *was, const vd_leaf *is, const uint32_t *faces);

enum {
    VD_MOST_GAUGES = 15
};

/* A place at which the gap between two faces is watched. */
typedef struct vd_gauge {
    vd_vec3 point;
    double reading; /* The sum of the distances from both faces, as designed. */
} vd_gauge;

/* Spreads gauges over where two faces look at each other: at `nearest`, and at the ends and sides of their overlap,
 * where a tilt or a shift across an axis tells most. `overlap` is in the world. Returns how many there are. */
uint32_t vd_spread_gauges(const vd_leaf *const leaves[2], const uint32_t faces[2], vd_vec3 nearest, vd_box overlap,
                          vd_gauge gauges[VD_MOST_GAUGES]);

#endif
