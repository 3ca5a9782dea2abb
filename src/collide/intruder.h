/* The boxes and triangles of one shape in the frame of another, whose depth in it is in question.
 *
 * Most of them are cleared at once by sinking them into their own solid by the allowed depth: what is then outside the
 * other solid was no deeper in it than that. Faces that lie on each other pass this test. */
#ifndef VD_COLLIDE_INTRUDER_H
#define VD_COLLIDE_INTRUDER_H

#include "collide/hull.h"

typedef struct vd_intruder {
    const vdes_shape *shape;
    const vdes_shape *solid;
    vd_transform into_solid;
} vd_intruder;

typedef struct vd_intruding_box {
    vd_vec3 centre;
    vd_vec3 half[3]; /* From the centre to the middle of three sides. */
    vd_vec3 inward;  /* Of unit length. */
    double radius;
} vd_intruding_box;

typedef struct vd_intruding_triangle {
    vd_vec3 corner[3];
    vd_vec3 inward[3]; /* No longer than one. */
} vd_intruding_triangle;

vd_intruding_box vd_intruder_box(const vd_intruder *intruder, const vd_node *node, int lane);
vd_intruding_triangle vd_intruder_triangle(const vd_intruder *intruder, uint32_t triangle);

/* The hull of a box or a triangle, sunk by `depth`, as it moves by `shift`, which may be zero. */
void vd_intruding_box_hull(const vd_intruding_box *box, double depth, vd_vec3 shift, vd_hull *hull);
void vd_intruding_triangle_hull(const vd_intruding_triangle *triangle, double depth, vd_vec3 shift, vd_hull *hull);

#endif
