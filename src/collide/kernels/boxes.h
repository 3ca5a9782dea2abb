/* Gaps between oriented boxes, and between a box and triangles, along the boxes' own axes. The nine cross axes of the
 * full separating-axis test cost more than they cull. */
#ifndef VD_COLLIDE_KERNELS_BOXES_H
#define VD_COLLIDE_KERNELS_BOXES_H

#include "collide/kernels/lanes.h"

/* The gaps along three axes at right angles; negative where the shadows overlap. */
typedef struct gaps3 {
    lanes along[3];
} gaps3;

/* Boxes that were moved into the other tree's frame. Their sides stay with the originals. */
typedef struct moved_boxes {
    vd_points8 centre;
    vd_points8 axis[3];
    const vd_boxes8 *original;
} moved_boxes;

/* One box of a tree as the other tree sees it, and what is under it. */
typedef struct branch {
    const moved_boxes *boxes;
    int lane;
    vd_link link;
} branch;

KERNEL box_lanes box_load(const vd_boxes8 *b, int at) {
    return (box_lanes){load3(&b->centre, at),
                       {load3(&b->axis[0], at), load3(&b->axis[1], at), load3(&b->axis[2], at)},
                       {lanes_load(b->half[0] + at), lanes_load(b->half[1] + at), lanes_load(b->half[2] + at)}};
}

KERNEL box_lanes box_all(const vd_oriented_box *b) {
    return (box_lanes){all3(&b->centre),
                       {all3(&b->axis[0]), all3(&b->axis[1]), all3(&b->axis[2])},
                       {lanes_all(b->half[0]), lanes_all(b->half[1]), lanes_all(b->half[2])}};
}

KERNEL box_lanes branch_box(branch from) {
    const moved_boxes *b = from.boxes;
    int lane = from.lane;
    const vd_boxes8 *sides = b->original;
    return (box_lanes){
        pick3(&b->centre, lane),
        {pick3(&b->axis[0], lane), pick3(&b->axis[1], lane), pick3(&b->axis[2], lane)},
        {lanes_all(sides->half[0][lane]), lanes_all(sides->half[1][lane]), lanes_all(sides->half[2][lane])}};
}

KERNEL float branch_size(branch of) {
    const vd_boxes8 *sides = of.boxes->original;
    return sides->half[0][of.lane] + sides->half[1][of.lane] + sides->half[2][of.lane];
}

/* Whether to open `first` rather than `second`; at least one leads to a node. */
KERNEL bool opens_first(branch first, branch second) {
    if (vd_link_triangles(first.link)) return false;
    return vd_link_triangles(second.link) || branch_size(first) >= branch_size(second);
}

KERNEL void move_boxes(const vd_boxes8 *boxes, const vd_float_transform *t, moved_boxes *moved) {
    FOR_GROUPS (at) {
        store3(&moved->centre, at, move3(t, load3(&boxes->centre, at)));
        for (int i = 0; i < 3; i++) store3(&moved->axis[i], at, turn3(t, load3(&boxes->axis[i], at)));
    }
    moved->original = boxes;
}

KERNEL branch top_branch(const vd_tree_pair *trees, int side, moved_boxes *moved) {
    const vd_node *top = trees->tree[side]->nodes;
    move_boxes(&top->boxes, &trees->into_other[side], moved);
    return (branch){moved, 0, top->links[0]};
}

KERNEL lanes widest(gaps3 gaps) {
    return lanes_max(lanes_max(gaps.along[0], gaps.along[1]), gaps.along[2]);
}

/* No more than the squared distance. */
KERNEL lanes squared_gap(gaps3 gaps) {
    return square_if_positive(gaps.along[0]) + square_if_positive(gaps.along[1]) + square_if_positive(gaps.along[2]);
}

KERNEL void box_box_gaps(const box_lanes *a, const box_lanes *b, gaps3 *on_a, gaps3 *on_b) {
    lanes3 offset = sub3(a->centre, b->centre);
    for (int k = 0; k < 3; k++) on_b->along[k] = lanes_abs(dot3(offset, b->axis[k])) - b->half[k];
    for (int i = 0; i < 3; i++) {
        lanes gap = lanes_abs(dot3(offset, a->axis[i])) - a->half[i];
        for (int k = 0; k < 3; k++) {
            lanes cosine = lanes_abs(dot3(a->axis[i], b->axis[k]));
            gap = gap - cosine * b->half[k];
            on_b->along[k] = on_b->along[k] - cosine * a->half[i];
        }
        on_a->along[i] = gap;
    }
}

KERNEL gaps3 box_triangle_gaps(const box_lanes *box, const triangle_lanes *triangle) {
    gaps3 gaps;
    for (int i = 0; i < 3; i++) {
        interval shadow = triangle_shadow(triangle, box->axis[i]);
        lanes middle = dot3(box->centre, box->axis[i]);
        gaps.along[i] = lanes_max(shadow.low - middle, middle - shadow.high) - box->half[i];
    }
    return gaps;
}

/* The mask of the boxes that may meet `box`. Their gaps, which are least for the deepest overlap, go to `gaps`. */
KERNEL unsigned boxes_meeting(const vd_boxes8 *boxes, const box_lanes *box, float margin, float gaps[VD_WIDTH]) {
    unsigned mask = 0;
    FOR_GROUPS (at) {
        box_lanes group = box_load(boxes, at);
        gaps3 on_group;
        gaps3 on_box;
        box_box_gaps(&group, box, &on_group, &on_box);
        lanes gap = lanes_max(widest(on_group), widest(on_box));
        lanes_store(gaps + at, gap);
        mask |= lanes_above(lanes_all(margin), gap) << at;
    }
    return mask;
}

/* The mask of a leaf's triangles that may meet `box`. */
KERNEL unsigned triangles_meeting(const vd_leaf *leaf, const box_lanes *box, float margin) {
    unsigned mask = 0;
    FOR_GROUPS (at) {
        triangle_lanes group = triangle_load(leaf->corner, at);
        mask |= lanes_above(lanes_all(margin), widest(box_triangle_gaps(box, &group))) << at;
    }
    return mask;
}

#endif
