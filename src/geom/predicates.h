/* Exact signs of orientation determinants, for coordinates whose products neither overflow nor underflow.
 *
 * Doubles decide where the result exceeds its error bound, and exact sums otherwise (Shewchuk, "Adaptive Precision
 * Floating-Point Arithmetic and Fast Robust Geometric Predicates", 1997, which also proves the two bounds). */
#ifndef VD_GEOM_PREDICATES_H
#define VD_GEOM_PREDICATES_H

#include "geom/vec.h"

#define VD_ORIENT2D_BOUND ((3 + 16 * 0x1p-53) * 0x1p-53)
#define VD_ORIENT3D_BOUND ((7 + 56 * 0x1p-53) * 0x1p-53)

int vd_orient2d_exactly(vd_vec2 a, vd_vec2 b, vd_vec2 c);
int vd_orient3d_exactly(vd_vec3 a, vd_vec3 b, vd_vec3 c, vd_vec3 d);

/* 1 where a, b, c run anticlockwise, -1 where clockwise, 0 on one line. */
static inline int vd_orient2d(vd_vec2 a, vd_vec2 b, vd_vec2 c) {
    double left = (b.x - a.x) * (c.y - a.y);
    double right = (b.y - a.y) * (c.x - a.x);
    double bound = VD_ORIENT2D_BOUND * (fabs(left) + fabs(right));
    if (fabs(left - right) > bound) return left > right ? 1 : -1;
    return bound == 0 ? 0 : vd_orient2d_exactly(a, b, c);
}

/* What the orientations of many points to one triangle share. */
typedef struct vd_plane_filter {
    vd_vec3 normal;
    vd_vec3 magnitudes; /* Of the products in each of its components. */
} vd_plane_filter;

static inline vd_plane_filter vd_plane_filter_of(const vd_vec3 triangle[3]) {
    vd_vec3 u = vd_sub(triangle[1], triangle[0]);
    vd_vec3 v = vd_sub(triangle[2], triangle[0]);
    return (vd_plane_filter){
        vd_cross(u, v),
        {fabs(u.y * v.z) + fabs(u.z * v.y), fabs(u.z * v.x) + fabs(u.x * v.z), fabs(u.x * v.y) + fabs(u.y * v.x)}};
}

/* 1 where the point is on the side to which the triangle's normal points, -1 on the other, 0 in its plane. */
static inline int vd_plane_side(const vd_vec3 triangle[3], const vd_plane_filter *filter, vd_vec3 point) {
    vd_vec3 offset = vd_sub(point, triangle[0]);
    double determinant = vd_dot(filter->normal, offset);
    double bound = VD_ORIENT3D_BOUND * vd_dot(filter->magnitudes, vd_abs(offset));
    if (fabs(determinant) > bound) return determinant > 0 ? 1 : -1;
    return bound == 0 ? 0 : vd_orient3d_exactly(triangle[0], triangle[1], triangle[2], point);
}

/* The side of d to the triangle a, b, c. */
static inline int vd_orient3d(vd_vec3 a, vd_vec3 b, vd_vec3 c, vd_vec3 d) {
    const vd_vec3 triangle[3] = {a, b, c};
    vd_plane_filter filter = vd_plane_filter_of(triangle);
    return vd_plane_side(triangle, &filter, d);
}

#endif
