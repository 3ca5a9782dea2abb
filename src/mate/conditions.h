/* Every kind of mate, as a few plain conditions between two frames. */
#ifndef VD_MATE_CONDITIONS_H
#define VD_MATE_CONDITIONS_H

#include <stddef.h>
#include <vdes/mate.h>

#include "geom/pose.h"

enum {
    VD_MOST_CONDITIONS = 4
};

/* `axis` and `reference` are unit vectors at right angles. */
typedef struct vd_frame {
    vd_vec3 origin, axis, reference;
} vd_frame;

/* What a condition says of the first frame, seen from the second. */
typedef enum vd_condition_kind {
    VD_ALIGNED,        /* The axes are parallel. */
    VD_ON_AXIS,        /* The origin is on the axis. */
    VD_AT_POINT,       /* The origin is at the height `low` on the axis. */
    VD_HEIGHT,         /* From here on, one measure lies between `low` and `high`: the origin's height, */
    VD_AXIS_DISTANCE,  /* its distance from the axis, */
    VD_POINT_DISTANCE, /* its distance from the other origin, */
    VD_SWING,          /* the angle between the axes, */
    VD_TWIST           /* or the angle about the axis from one reference to the other. */
} vd_condition_kind;

typedef struct vd_condition {
    vd_condition_kind kind;
    double low, high;
} vd_condition;

typedef struct vd_conditions {
    vd_frame frames[2]; /* Each in its link's frame. */
    vd_condition items[VD_MOST_CONDITIONS];
    int count;
    int sense;    /* Of VD_ALIGNED: 1, -1, or 0 for whichever is nearer. */
    bool swapped; /* The first frame is on the mate's `b`. */
} vd_conditions;

/* Checks a mate, all but its links, and breaks it down. */
vdes_status vd_conditions_from_mate(const vdes_mate_info *info, vd_conditions *conditions, vdes_error *error);

/* The direction from which turns about a unit axis count, unless a datum says otherwise. */
vd_vec3 vd_default_reference(vd_vec3 axis);

static inline vd_frame vd_frame_placed(const vd_frame *frame, const vd_pose *pose) {
    return (vd_frame){vd_pose_apply(*pose, frame->origin), vd_quat_apply(pose->rotation, frame->axis),
                      vd_quat_apply(pose->rotation, frame->reference)};
}

/* The condition of this kind, or NULL. */
static inline const vd_condition *vd_conditions_find(const vd_conditions *conditions, vd_condition_kind kind) {
    for (int i = 0; i < conditions->count; i++)
        if (conditions->items[i].kind == kind) return &conditions->items[i];
    return NULL;
}

#endif
