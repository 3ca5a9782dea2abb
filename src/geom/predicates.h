/* Exact signs of orientation determinants, for coordinates whose products neither overflow nor underflow. */
#ifndef VD_GEOM_PREDICATES_H
#define VD_GEOM_PREDICATES_H

#include "geom/vec.h"

/* 1 where a, b, c run anticlockwise, -1 where clockwise, 0 on one line. */
int vd_orient2d(vd_vec2 a, vd_vec2 b, vd_vec2 c);

/* 1 where d is on the side to which vd_triangle_normal(a, b, c) points, -1 on the other, 0 in one plane. */
int vd_orient3d(vd_vec3 a, vd_vec3 b, vd_vec3 c, vd_vec3 d);

#endif
