/** @file
 * Rigid poses and the screw motions between them.
 */
#ifndef VDES_GEOM_H
#define VDES_GEOM_H

#include <vdes/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A turn about the origin, then a shift: the seven numbers `x, y, z, qx, qy, qz, qw`.
 * Wherever a pose is read, NULL means no motion. The quaternion need not have unit length, but cannot be zero. */
typedef struct vdes_pose {
    double position[3]; /**< The shift, in the unit of the mesh that it places. */
    double rotation[4]; /**< The quaternion x, y, z, w. */
} vdes_pose;

/** Moves a point. Exact collision queries are exact for the vertices as this call places them. */
VDES_API void vdes_pose_apply(const vdes_pose *pose, const double point[3], double result[3]);

/** Gives the pose that applies `first`, then `second`. */
VDES_API void vdes_pose_compose(const vdes_pose *second, const vdes_pose *first, vdes_pose *result);

/** Gives the pose that undoes `pose`. */
VDES_API void vdes_pose_invert(const vdes_pose *pose, vdes_pose *result);

/** Gives the pose at `fraction` of the constant screw that joins two poses by less than half a turn. */
VDES_API void vdes_pose_interpolate(const vdes_pose *from, const vdes_pose *to, double fraction, vdes_pose *result);

#ifdef __cplusplus
}
#endif
#endif
