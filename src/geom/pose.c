#include "geom/pose.h"

#include "base/error.h"

/* A smaller turn has its axis so far away that following it loses more to rounding than leaving it out does. */
#define LEAST_SCREW_ANGLE 2e-9

/* Keeps squares and triple products of coordinates finite. */
#define FARTHEST_POSITION 1e30

static double quat_length_squared(vd_quat q) {
    return q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w;
}

vd_quat vd_quat_normalize(vd_quat q) {
    double squared = quat_length_squared(q);
    if (fabs(squared - 1) <= 1e-15) return q;
    double length = sqrt(squared);
    return (vd_quat){q.x / length, q.y / length, q.z / length, q.w / length};
}

vd_quat vd_quat_from_axis_angle(vd_vec3 unit_axis, double radians) {
    vd_vec3 imaginary = vd_scale(unit_axis, sin(radians / 2));
    return (vd_quat){imaginary.x, imaginary.y, imaginary.z, cos(radians / 2)};
}

vd_quat vd_quat_from_matrix(const vd_mat3 *rotation) {
    /* Each candidate is the quaternion times four times one of its own components; the largest loses least. */
    const vd_vec3 *r = rotation->row;
    vd_quat candidates[4] = {{1 + r[0].x - r[1].y - r[2].z, r[0].y + r[1].x, r[0].z + r[2].x, r[2].y - r[1].z},
                             {r[0].y + r[1].x, 1 - r[0].x + r[1].y - r[2].z, r[1].z + r[2].y, r[0].z - r[2].x},
                             {r[0].z + r[2].x, r[1].z + r[2].y, 1 - r[0].x - r[1].y + r[2].z, r[1].x - r[0].y},
                             {r[2].y - r[1].z, r[0].z - r[2].x, r[1].x - r[0].y, 1 + r[0].x + r[1].y + r[2].z}};
    vd_quat best = candidates[3];
    for (int i = 0; i < 3; i++)
        if (quat_length_squared(candidates[i]) > quat_length_squared(best)) best = candidates[i];
    return vd_quat_normalize(best);
}

vd_quat vd_quat_between(vd_vec3 from, vd_vec3 to) {
    /* Near half a turn the sum is exact where the cross product of the two would be mostly rounding. */
    vd_vec3 halfway = vd_add(from, to);
    vd_vec3 axis = vd_cross(from, halfway);
    double sine = vd_length(axis);
    double angle = atan2(sine, vd_dot(from, to));
    return vd_quat_from_axis_angle(sine > 1e-15 ? vd_scale(axis, 1 / sine) : vd_perpendicular(from), angle);
}

vd_vec3 vd_quat_to_rotation_vector(vd_quat q) {
    vd_vec3 imaginary = {q.x, q.y, q.z};
    double sine = vd_length(imaginary);
    return sine > 0 ? vd_scale(imaginary, copysign(2 * atan2(sine, fabs(q.w)) / sine, q.w)) : imaginary;
}

vd_pose vd_pose_compose(vd_pose second, vd_pose first) {
    return (vd_pose){vd_pose_apply(second, first.position),
                     vd_quat_normalize(vd_quat_multiply(second.rotation, first.rotation))};
}

vd_pose vd_pose_invert(vd_pose pose) {
    vd_quat back = vd_quat_conjugate(pose.rotation);
    return (vd_pose){vd_negate(vd_quat_apply(back, pose.position)), back};
}

vdes_status vd_pose_check(const vdes_pose *pose, const char *name, vdes_error *error) {
    if (!pose) return VDES_OK;
    const double *p = pose->position;
    const double *q = pose->rotation;
    if (!(fabs(p[0]) + fabs(p[1]) + fabs(p[2]) <= FARTHEST_POSITION))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the position of `%s` is not finite, or is beyond 1e30", name);
    double squared = quat_length_squared((vd_quat){q[0], q[1], q[2], q[3]});
    if (!(squared >= 1e-60 && squared <= 1e60))
        return vd_fail(error, VDES_ERROR_ARGUMENT,
                       "the quaternion of `%s` is zero or not finite; no turn is {0, 0, 0, 1}", name);
    return VDES_OK;
}

vd_pose vd_pose_load(const vdes_pose *pose) {
    if (!pose) return vd_pose_identity();
    const double *q = pose->rotation;
    return (vd_pose){vd_vec_load(pose->position), vd_quat_normalize((vd_quat){q[0], q[1], q[2], q[3]})};
}

vdes_pose vd_pose_public(vd_pose pose) {
    return (vdes_pose){{pose.position.x, pose.position.y, pose.position.z},
                       {pose.rotation.x, pose.rotation.y, pose.rotation.z, pose.rotation.w}};
}

vd_box vd_transform_box(const vd_transform *t, vd_box box) {
    vd_vec3 centre = vd_transform_apply(t, vd_box_centre(box));
    vd_mat3 spread = {{vd_abs(t->rotation.row[0]), vd_abs(t->rotation.row[1]), vd_abs(t->rotation.row[2])}};
    vd_vec3 half = vd_mat3_apply(&spread, vd_scale(vd_sub(box.high, box.low), 0.5));
    return (vd_box){vd_sub(centre, half), vd_add(centre, half)};
}

vd_screw vd_screw_from_pose(vd_pose motion) {
    vd_vec3 turn = vd_quat_to_rotation_vector(motion.rotation);
    double angle = vd_length(turn);
    if (angle < LEAST_SCREW_ANGLE) return (vd_screw){.axis = {0, 0, 1}, .shift = motion.position};
    vd_vec3 axis = vd_scale(turn, 1 / angle);
    vd_vec3 across = vd_reject(motion.position, axis);
    /* The centre is the apex of the isosceles triangle that has the chord `across` as its base. */
    vd_vec3 centre = vd_scale(vd_add_scaled(across, vd_cross(axis, across), 1 / tan(angle / 2)), 0.5);
    return (vd_screw){centre, axis, angle, vd_sub(motion.position, across)};
}

vd_pose vd_screw_at(const vd_screw *screw, double fraction) {
    vd_vec3 shift = vd_scale(screw->shift, fraction);
    if (screw->angle == 0) return vd_pose_shift(shift);
    vd_quat turn = vd_quat_from_axis_angle(screw->axis, screw->angle * fraction);
    /* centre - turn(centre), written so that a far centre does not cancel itself. */
    vd_vec3 imaginary = {turn.x, turn.y, turn.z};
    vd_vec3 twice = vd_scale(vd_cross(imaginary, screw->centre), 2);
    return (vd_pose){vd_sub(shift, vd_add_scaled(vd_cross(imaginary, twice), twice, turn.w)), turn};
}

vd_pose vd_pose_interpolate(vd_pose from, vd_pose to, double fraction) {
    vd_screw screw = vd_screw_from_pose(vd_pose_compose(to, vd_pose_invert(from)));
    return vd_pose_compose(vd_screw_at(&screw, fraction), from);
}

void vdes_pose_apply(const vdes_pose *pose, const double point[3], double result[3]) {
    if (!point || !result) return;
    vd_transform transform = vd_transform_load(pose);
    vd_vec_store(result, vd_transform_apply(&transform, vd_vec_load(point)));
}

void vdes_pose_compose(const vdes_pose *second, const vdes_pose *first, vdes_pose *result) {
    if (result) *result = vd_pose_public(vd_pose_compose(vd_pose_load(second), vd_pose_load(first)));
}

void vdes_pose_invert(const vdes_pose *pose, vdes_pose *result) {
    if (result) *result = vd_pose_public(vd_pose_invert(vd_pose_load(pose)));
}

void vdes_pose_interpolate(const vdes_pose *from, const vdes_pose *to, double fraction, vdes_pose *result) {
    if (result) *result = vd_pose_public(vd_pose_interpolate(vd_pose_load(from), vd_pose_load(to), fraction));
}
