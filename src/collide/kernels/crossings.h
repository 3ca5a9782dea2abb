/* Finds the pairs of triangles that may share a point, and proves it for most that do. */
#ifndef VD_COLLIDE_KERNELS_CROSSINGS_H
#define VD_COLLIDE_KERNELS_CROSSINGS_H

#include "collide/kernels/boxes.h"
#include "collide/kernels/facets.h"

/* Positive in the lanes where the triangles certainly cross, and where they certainly do not. */
typedef struct evidence {
    lanes crossing, apart;
} evidence;

/* Two triangles meet exactly where an edge of one meets the other. `heights` are the ends of an edge over the other's
 * plane, and `turns` say on which side its line passes each of the other's edges. */
KERNEL void weigh_edge(evidence *found, lanes height0, lanes height1, lanes height_error, interval turns,
                       lanes turn_error) {
    lanes one_side = lanes_max(lanes_min(height0, height1), -lanes_max(height0, height1));
    lanes through = lanes_max(turns.low, -turns.high);
    found->crossing = lanes_max(found->crossing, lanes_min(-one_side - height_error, through - turn_error));
    found->apart = lanes_min(found->apart, lanes_max(one_side - height_error, -through - turn_error));
}

/* Where each of three vectors is off by at most e, their determinant is off by e times the sum of their lengths'
 * products in pairs. The margin is twice the error of a corner, and a third more covers the determinant's rounding. */
KERNEL evidence weigh_edges(const facet_lanes *first, const facet_lanes *second, float margin) {
    triangle_lanes a = triangle_from(&first->triangle, first->triangle.corner[0]);
    triangle_lanes b = triangle_from(&second->triangle, first->triangle.corner[0]);
    lanes3 edge_a[3];
    lanes3 edge_b[3];
    lanes3 moment_b[3];
    lanes height_a[3];
    lanes height_b[3];
    for (int i = 0; i < 3; i++) {
        edge_a[i] = triangle_edge(&first->triangle, i);
        edge_b[i] = triangle_edge(&second->triangle, i);
        moment_b[i] = cross3(b.corner[i], edge_b[i]);
        height_a[i] = dot3(sub3(a.corner[i], b.corner[0]), second->normal);
        height_b[i] = dot3(b.corner[i], first->normal);
    }
    /* The edges of `a` that start or end at the origin have no moment, and that of the other is its normal. */
    lanes turns[3][3];
    for (int k = 0; k < 3; k++) {
        for (int i = 0; i < 3; i++) turns[i][k] = dot3(edge_a[i], moment_b[k]);
        turns[1][k] = turns[1][k] + dot3(edge_b[k], first->normal);
    }
    lanes error = lanes_all(margin * 1.35F);
    lanes size_a = norm1(edge_a[0]) + norm1(edge_a[1]) + error;
    lanes size_b = norm1(edge_b[0]) + norm1(edge_b[1]) + error;
    lanes span = norm1(b.corner[0]) + size_a + size_b;
    lanes underflow = lanes_all(1e-30F);
    lanes error_a = error * size_b * (size_b + span + span) + underflow;
    lanes error_b = error * size_a * (size_a + span + span) + underflow;
    lanes turn_error = error * (size_a * size_b + (size_a + size_b) * span) + underflow;
    evidence found = {lanes_all(-1), lanes_all(1)};
    for (int i = 0; i < 3; i++) {
        int next = (i + 1) % 3;
        weigh_edge(&found, height_a[i], height_a[next], error_a, interval_of(turns[i][0], turns[i][1], turns[i][2]),
                   turn_error);
        weigh_edge(&found, height_b[i], height_b[next], error_b, interval_of(turns[0][i], turns[1][i], turns[2][i]),
                   turn_error);
    }
    return found;
}

/* The lanes where the triangles are certainly apart across an edge of `a`, within its plane. */
KERNEL unsigned apart_in_plane(const facet_lanes *a, const facet_lanes *b, float margin) {
    /* Scaled down, as these axes are of the third degree in lengths. */
    lanes3 normal = scale3(a->normal, lanes_all(1) / (norm1(a->normal) + lanes_all(1e-30F)));
    unsigned apart = 0;
    for (int i = 0; i < 3; i++) {
        lanes3 axis = cross3(triangle_edge(&a->triangle, i), normal);
        lanes gap = interval_gap(triangle_shadow(&a->triangle, axis), triangle_shadow(&b->triangle, axis));
        apart |= lanes_above(gap, norm1(axis) * lanes_all(margin) + lanes_all(1e-30F));
    }
    return apart;
}

/* Positive where a triangle has corners certainly on both sides of a slab. */
KERNEL lanes straddle(interval slab, interval shadow) {
    return lanes_min(slab.low - shadow.low, shadow.high - slab.high);
}

/* Narrows `open`, a mask within one group, to the lanes that may cross, and returns those that certainly do. Triangles
 * that only rest on each other's planes, as on flush faces, can be told apart within those planes alone. */
static unsigned sift_by_edges(const facets *ones, int lane, const facets *others, int at, float margin, bool resting,
                              unsigned *open) {
    facet_lanes one = facet_pick(ones, lane);
    facet_lanes group = facet_load(others, at);
    unsigned certain = 0;
    if (!resting) {
        evidence found = weigh_edges(&one, &group, margin);
        certain = *open & lanes_above(found.crossing, lanes_zero());
        *open &= ~lanes_above(found.apart, lanes_zero());
    }
    if (*open != certain) *open &= ~(apart_in_plane(&one, &group, margin) | apart_in_plane(&group, &one, margin));
    return certain;
}

static bool cross_leaves(vd_crossing_search *search, branch a, branch b) {
    const vd_tree_pair *trees = &search->trees;
    const vd_leaf *leaves[2] = {&trees->tree[0]->leaves[vd_link_index(a.link)],
                                &trees->tree[1]->leaves[vd_link_index(b.link)]};
    unsigned masks[2];
    box_lanes box = branch_box(b);
    masks[0] = triangles_meeting(leaves[0], &box, trees->box_margin) & vd_link_mask(a.link);
    if (!masks[0]) return true;
    box = branch_box(a);
    masks[1] = triangles_meeting(leaves[1], &box, trees->box_margin) & vd_link_mask(b.link);
    if (!masks[1]) return true;

    facets sides[2];
    facets_prepare(leaves[0], NULL, trees->triangle_margin, false, &sides[0]);
    facets_prepare(leaves[1], &trees->into_other[1], trees->triangle_margin, false, &sides[1]);
    int fewer = __builtin_popcount(masks[1]) < __builtin_popcount(masks[0]);
    for (unsigned rest = masks[fewer]; rest;) {
        int lane = vd_take_first(&rest);
        facet_lanes one = facet_pick(&sides[fewer], lane);
        FOR_GROUPS (at) {
            unsigned open = masks[!fewer] >> at & GROUP_MASK;
            if (!open) continue;
            facet_lanes group = facet_load(&sides[!fewer], at);
            interval over_one = triangle_shadow(&group.triangle, one.normal);
            interval over_group = triangle_shadow(&one.triangle, group.normal);
            open &= ~lanes_above(lanes_max(interval_gap(one.slab, over_one), interval_gap(group.slab, over_group)),
                                 lanes_zero());
            if (!open) continue;
            lanes through = lanes_min(straddle(one.slab, over_one), straddle(group.slab, over_group));
            bool resting = !(open & lanes_above(through, lanes_zero()));
            unsigned certain =
                sift_by_edges(&sides[fewer], lane, &sides[!fewer], at, trees->triangle_margin, resting, &open);
            while (open) {
                int other = vd_take_first(&open);
                if (!search->visit(search, leaves, fewer ? at + other : lane, fewer ? lane : at + other,
                                   certain >> other & 1))
                    return false;
            }
        }
    }
    return true;
}

static bool cross_branches(vd_crossing_search *search, branch a, branch b) {
    bool opens_a = opens_first(a, b);
    if (!opens_a && vd_link_triangles(b.link)) return search->leaves_left-- > 0 && cross_leaves(search, a, b);
    const vd_node *node = &search->trees.tree[!opens_a]->nodes[vd_link_index(opens_a ? a.link : b.link)];
    box_lanes other = branch_box(opens_a ? b : a);
    _Alignas(32) float gaps[VD_WIDTH];
    unsigned mask = boxes_meeting(&node->boxes, &other, search->trees.box_margin, gaps);
    if (!mask) return true;
    moved_boxes moved;
    move_boxes(&node->boxes, &search->trees.into_other[!opens_a], &moved);
    while (mask) {
        int lane = search->deepest_first ? vd_take_least(&mask, gaps) : vd_take_first(&mask);
        branch child = {&moved, lane, node->links[lane]};
        if (!cross_branches(search, opens_a ? child : a, opens_a ? b : child)) return false;
    }
    return true;
}

static bool search_crossings(vd_crossing_search *search) {
    moved_boxes tops[2];
    return cross_branches(search, top_branch(&search->trees, 0, &tops[0]), top_branch(&search->trees, 1, &tops[1]));
}

#endif
