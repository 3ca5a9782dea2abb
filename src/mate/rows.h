/* The equations of a mate at given poses, with their gradients. */
#ifndef VD_MATE_ROWS_H
#define VD_MATE_ROWS_H

#include "mate/mechanism.h"

enum {
    VD_MOST_ROWS = 6
};

/* One measure, as a length, that is to lie between `low` and `high`. It is an equation where those are equal. */
typedef struct vd_row {
    vd_twist gradient[2]; /* By the twist of each link. */
    double value, low, high;
    bool angular; /* It depends on turns alone. */
} vd_row;

typedef struct vd_mate_rows {
    vd_row items[VD_MOST_ROWS];
    int count;
    double miss;      /* The root of the sum of the squared residuals. */
    double tolerance; /* The miss that counts as none. */
    double length;    /* What an angle is multiplied by. */
    double distance, angle;
} vd_mate_rows;

void vd_evaluate_mate(const vdes_mechanism *mechanism, const vd_pose *poses, const vd_mate *mate, vd_mate_rows *rows);

/* The angle between two unit vectors, and the unit axis about which the first turns away from the second. Where they
 * are parallel, that axis is `fallback`. */
double vd_angle_between(vd_vec3 first, vd_vec3 second, vd_vec3 fallback, vd_vec3 *axis);

/* The angle about the axis of `b` from its reference to that of `a`, within half a turn of the condition's middle. */
double vd_twist_angle(const vd_frame *a, const vd_frame *b, const vd_condition *twist);

static inline double vd_row_residual(const vd_row *row) {
    return row->value - vd_clamp(row->value, row->low, row->high);
}

static inline bool vd_row_is_equation(const vd_row *row) {
    return row->low == row->high;
}

static inline vd_twist vd_twist_from(vd_vec3 shift, vd_vec3 turn) {
    return (vd_twist){{shift.x, shift.y, shift.z, turn.x, turn.y, turn.z}};
}
static inline vd_vec3 vd_twist_shift(const vd_twist *twist) {
    return vd_vec_load(twist->at);
}
static inline vd_vec3 vd_twist_turn(const vd_twist *twist) {
    return vd_vec_load(twist->at + 3);
}
static inline double vd_twist_dot(const vd_twist *a, const vd_twist *b) {
    double sum = 0;
    for (int i = 0; i < 6; i++) sum += a->at[i] * b->at[i];
    return sum;
}

/* to += scale × from */
static inline void vd_twist_add(vd_twist *to, const vd_twist *from, double scale) {
    for (int i = 0; i < 6; i++) to->at[i] += scale * from->at[i];
}

/* The pose after a link has turned about its centre, and that centre has shifted. */
static inline vd_pose vd_link_moved(const vd_link *link, vd_pose pose, vd_quat turn, vd_vec3 shift) {
    vd_vec3 centre = vd_add(vd_pose_apply(pose, link->centre), shift);
    vd_quat rotation = vd_quat_normalize(vd_quat_multiply(turn, pose.rotation));
    return (vd_pose){vd_sub(centre, vd_quat_apply(rotation, link->centre)), rotation};
}

#endif
