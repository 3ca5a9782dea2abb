/* Each eye's view of a screen, after Kooima, "Generalized Perspective Projection" (2008). */
#include <vdes/session.h>

#include "base/error.h"
#include "geom/pose.h"

/* The cosine by which the corner of a wall may miss a right angle, as after measuring it by hand. */
#define MOST_SKEW 0.01

/* The edges of the picture at unit distance from the eye. */
typedef struct window {
    double left, right, bottom, top;
} window;

static vdes_status wall_window(const vdes_display *display, vd_pose *eye, window *seen, vdes_error *error) {
    vd_vec3 origin = vd_vec_load(display->corners[0]);
    vd_vec3 across = vd_sub(vd_vec_load(display->corners[1]), origin);
    vd_vec3 upward = vd_sub(vd_vec_load(display->corners[2]), origin);
    vd_vec3 x = vd_normalize(across);
    vd_vec3 z = vd_normalize(vd_cross(across, upward));
    if (!(vd_length(z) > 0.5 && fabs(vd_dot(x, vd_normalize(upward))) <= MOST_SKEW))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "vdes_display: the corners are not three of a rectangle");
    vd_vec3 y = vd_cross(z, x);
    vd_vec3 to_origin = vd_sub(origin, eye->position);
    double distance = -vd_dot(to_origin, z);
    if (!(distance > 0)) return vd_fail(error, VDES_ERROR_ARGUMENT, "the eye is not in front of the wall");
    double left = vd_dot(to_origin, x) / distance;
    double bottom = vd_dot(to_origin, y) / distance;
    *seen = (window){left, left + vd_length(across) / distance, bottom, bottom + vd_dot(upward, y) / distance};
    eye->rotation = vd_quat_from_matrix(&(vd_mat3){{{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}}});
    return VDES_OK;
}

static vdes_status head_window(const vdes_display *display, double eye_offset, window *seen, vdes_error *error) {
    const double *angles = display->angles;
    for (int i = 0; i < 4; i += 2)
        if (!(-VD_PI / 2 < angles[i] && angles[i] < angles[i + 1] && angles[i + 1] < VD_PI / 2))
            return vd_fail(error, VDES_ERROR_ARGUMENT,
                           "vdes_display: each pair of angles must rise, and stay within a quarter turn of zero");
    double shear = display->focus > 0 ? -eye_offset / display->focus : 0;
    *seen = (window){tan(angles[0]) + shear, tan(angles[1]) + shear, tan(angles[2]), tan(angles[3])};
    return VDES_OK;
}

static void write_projection(const vdes_display *display, window seen, double matrix[16]) {
    double nearest_depth = display->flags & VDES_DISPLAY_ZERO_TO_ONE ? 0 : -1;
    double ratio = display->far_distance > 0 ? display->near_distance / display->far_distance : 0;
    double slope = (1 - nearest_depth) / (1 - ratio);
    matrix[0] = 2 / (seen.right - seen.left);
    matrix[5] = 2 / (seen.top - seen.bottom);
    matrix[8] = (seen.right + seen.left) / (seen.right - seen.left);
    matrix[9] = (seen.top + seen.bottom) / (seen.top - seen.bottom);
    matrix[10] = -(nearest_depth + slope);
    matrix[11] = -1;
    matrix[14] = -slope * display->near_distance;
}

static void write_view(vd_pose eye, double matrix[16]) {
    vd_pose back = vd_pose_invert(eye);
    for (int axis = 0; axis < 3; axis++) vd_vec_store(&matrix[4 * axis], vd_quat_apply(back.rotation, vd_axis(axis)));
    vd_vec_store(&matrix[12], back.position);
    matrix[15] = 1;
}

vdes_status vdes_display_get_view(const vdes_display *display, const vdes_pose *head, int32_t side, vdes_view *view,
                                  vdes_error *error) {
    VD_REQUIRE(display, error);
    vdes_display given;
    VD_TRY(VD_OPTIONS_READ(vdes_display, &given, display, error));
    VD_TRY(vd_pose_check(head, "head", error));
    VD_TRY(VD_RESULT_CHECK(vdes_view, view, error));
    if (side < -1 || side > 1) return vd_fail(error, VDES_ERROR_ARGUMENT, "`side` is %d; it is -1, 0 or 1", side);
    if (!(given.near_distance > 0 && isfinite(given.near_distance)) ||
        !(given.far_distance == 0 || given.far_distance > given.near_distance))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "vdes_display: the near plane must lie between the eye and the far");
    if (!(given.eye_distance >= 0 && isfinite(given.eye_distance) && given.focus >= 0))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "vdes_display: `eye_distance` and `focus` are lengths");

    double offset = side * given.eye_distance / 2;
    vd_pose eye = vd_pose_compose(vd_pose_load(head), vd_pose_shift(vd_vec(offset, 0, 0)));
    window seen;
    VD_TRY(given.flags & VDES_DISPLAY_WALL ? wall_window(&given, &eye, &seen, error)
                                           : head_window(&given, offset, &seen, error));
    vdes_view full = {.eye = vd_pose_public(eye)};
    write_view(eye, full.view);
    write_projection(&given, seen, full.projection);
    vd_result_write(view, &full, sizeof full);
    return VDES_OK;
}
