/* Rigid motions in three forms: a pose to store and compose, a transform to move many points, a screw to follow. */
#ifndef VD_GEOM_POSE_H
#define VD_GEOM_POSE_H

#include <vdes/geom.h>

#include "geom/matrix.h"

typedef struct vd_quat {
    double x, y, z, w;
} vd_quat;

/* Its quaternion has unit length. */
typedef struct vd_pose {
    vd_vec3 position;
    vd_quat rotation;
} vd_pose;

typedef struct vd_transform {
    vd_mat3 rotation;
    vd_vec3 shift;
} vd_transform;

/* A turn by `angle` about the line through `centre` along the unit `axis`, with a `shift` along that line.
 * Where the angle is zero, the shift is the whole motion. */
typedef struct vd_screw {
    vd_vec3 centre;
    vd_vec3 axis;
    double angle;
    vd_vec3 shift;
} vd_screw;

static inline vd_quat vd_quat_identity(void) {
    return (vd_quat){0, 0, 0, 1};
}
static inline vd_quat vd_quat_conjugate(vd_quat q) {
    return (vd_quat){-q.x, -q.y, -q.z, q.w};
}

/* Applies b, then a. */
static inline vd_quat vd_quat_multiply(vd_quat a, vd_quat b) {
    return (vd_quat){a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y, a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
                     a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w, a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z};
}

static inline vd_vec3 vd_quat_apply(vd_quat q, vd_vec3 v) {
    vd_vec3 imaginary = {q.x, q.y, q.z};
    vd_vec3 twice = vd_scale(vd_cross(imaginary, v), 2);
    return vd_add(vd_add_scaled(v, twice, q.w), vd_cross(imaginary, twice));
}

/* Leaves a quaternion that is unit to rounding as it is, so that doing it again changes nothing. */
vd_quat vd_quat_normalize(vd_quat q);
vd_quat vd_quat_from_axis_angle(vd_vec3 unit_axis, double radians);
vd_quat vd_quat_from_matrix(const vd_mat3 *rotation);

/* The shortest turn from one unit vector to another; half a turn about some axis where they are opposed. */
vd_quat vd_quat_between(vd_vec3 from, vd_vec3 to);

/* The axis times the angle, which is at most half a turn. */
vd_vec3 vd_quat_to_rotation_vector(vd_quat q);

/* Takes a quaternion of any length. */
static inline vd_mat3 vd_quat_to_matrix(vd_quat q) {
    double s = 2 / (q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w);
    return (vd_mat3){{{1 - s * (q.y * q.y + q.z * q.z), s * (q.x * q.y - q.z * q.w), s * (q.x * q.z + q.y * q.w)},
                      {s * (q.x * q.y + q.z * q.w), 1 - s * (q.x * q.x + q.z * q.z), s * (q.y * q.z - q.x * q.w)},
                      {s * (q.x * q.z - q.y * q.w), s * (q.y * q.z + q.x * q.w), 1 - s * (q.x * q.x + q.y * q.y)}}};
}

static inline vd_pose vd_pose_identity(void) {
    return (vd_pose){{0, 0, 0}, {0, 0, 0, 1}};
}
static inline vd_pose vd_pose_shift(vd_vec3 shift) {
    return (vd_pose){shift, {0, 0, 0, 1}};
}
static inline vd_vec3 vd_pose_apply(vd_pose pose, vd_vec3 point) {
    return vd_add(vd_quat_apply(pose.rotation, point), pose.position);
}

/* Applies `first`, then `second`. */
vd_pose vd_pose_compose(vd_pose second, vd_pose first);
vd_pose vd_pose_invert(vd_pose pose);

/* Checks a caller's pose, which may be NULL. `name` is the argument's, for the message. */
vdes_status vd_pose_check(const vdes_pose *pose, const char *name, vdes_error *error);

/* From a checked pose, which may be NULL, and back. */
vd_pose vd_pose_load(const vdes_pose *pose);
vdes_pose vd_pose_public(vd_pose pose);

static inline vd_transform vd_transform_from_pose(vd_pose pose) {
    return (vd_transform){vd_quat_to_matrix(pose.rotation), pose.position};
}

/* Straight from the caller's numbers, as vdes_pose_apply uses them. */
static inline vd_transform vd_transform_load(const vdes_pose *pose) {
    if (!pose) return (vd_transform){vd_mat3_identity(), {0, 0, 0}};
    const double *q = pose->rotation;
    return (vd_transform){vd_quat_to_matrix((vd_quat){q[0], q[1], q[2], q[3]}), vd_vec_load(pose->position)};
}

static inline vd_vec3 vd_transform_apply(const vd_transform *t, vd_vec3 point) {
    return vd_add(vd_mat3_apply(&t->rotation, point), t->shift);
}

static inline vd_vec3 vd_transform_undo(const vd_transform *t, vd_vec3 point) {
    return vd_mat3_apply_transposed(&t->rotation, vd_sub(point, t->shift));
}

/* Takes points from the frame that `from` places into the frame that `to` places. */
static inline vd_transform vd_transform_between(const vd_transform *from, const vd_transform *to) {
    vd_mat3 back = vd_mat3_transpose(&to->rotation);
    return (vd_transform){vd_mat3_multiply(&back, &from->rotation), vd_transform_undo(to, from->shift)};
}

/* The axis-aligned box round a moved one. */
vd_box vd_transform_box(const vd_transform *t, vd_box box);

/* The screw that makes `motion` by at most half a turn. */
vd_screw vd_screw_from_pose(vd_pose motion);

/* The motion after `fraction` of the screw. */
vd_pose vd_screw_at(const vd_screw *screw, double fraction);
vd_pose vd_pose_interpolate(vd_pose from, vd_pose to, double fraction);

#endif
