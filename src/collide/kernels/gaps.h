/* Finds the pairs of triangles that may be within reach of each other, the nearest first. */
#ifndef VD_COLLIDE_KERNELS_GAPS_H
#define VD_COLLIDE_KERNELS_GAPS_H

#include "collide/kernels/boxes.h"
#include "collide/kernels/facets.h"
#include "collide/kernels/ties.h"

/* A gap is off by a margin along each of three axes. */
KERNEL float squared_box_reach(const vd_gap_search *search) {
    float reach = search->reach + 2 * search->trees.box_margin;
    return reach * reach + 1e-30F;
}

/* The gap along the line between the nearest points of the edges. Where the triangles are nearest at their edges, that
 * is their distance; where a corner is nearest to a face, the slabs give it. */
KERNEL lanes edge_gap(const triangle_lanes *a, const triangle_lanes *b) {
    lanes tiny = lanes_all(1e-30F);
    lanes3 shortest = {lanes_zero(), lanes_zero(), lanes_zero()};
    lanes least = lanes_all(HUGE_VALF);
    lanes3 edges[3];
    lanes inverse_u[3];
    for (int i = 0; i < 3; i++) {
        edges[i] = triangle_edge(a, i);
        inverse_u[i] = lanes_all(1) / (dot3(edges[i], edges[i]) + tiny);
    }
    for (int k = 0; k < 3; k++) {
        lanes3 v = triangle_edge(b, k);
        lanes inverse_v = lanes_all(1) / (dot3(v, v) + tiny);
        for (int i = 0; i < 3; i++) {
            lanes3 u = edges[i];
            lanes3 offset = sub3(b->corner[k], a->corner[i]);
            lanes uv = dot3(u, v);
            /* In shares of each edge: the foot of the other's start, and how far the other runs along it. */
            lanes foot_u = dot3(offset, u) * inverse_u[i];
            lanes foot_v = dot3(offset, v) * inverse_v;
            lanes run_u = uv * inverse_u[i];
            lanes run_v = uv * inverse_v;
            lanes s = lanes_clamp_unit((foot_u - run_u * foot_v) / lanes_max(lanes_all(1) - run_u * run_v, tiny));
            lanes t = lanes_clamp_unit(s * run_v - foot_v);
            s = lanes_clamp_unit(foot_u + t * run_u);
            keep_shorter(&shortest, &least, sub3(add3(offset, scale3(v, t)), scale3(u, s)));
        }
    }
    lanes3 axis = scale3(shortest, inverse_length(shortest));
    return triangle_shadow(b, axis).low - triangle_shadow(a, axis).high;
}

/* The mask of the triangles that may be within reach of one, with lower bounds of their distances. `ties` gets
 * those whose slab is at just the reach. */
KERNEL unsigned facets_within(const vd_gap_search *search, const facets *ones, int lane, const facets *others,
                              unsigned among, float bounds[VD_WIDTH], unsigned *ties) {
    float margin = search->trees.triangle_margin;
    facet_lanes one = facet_pick(ones, lane);
    unsigned mask = 0;
    FOR_GROUPS (at) {
        unsigned open = among >> at & GROUP_MASK;
        if (!open) continue;
        facet_lanes group = facet_load(others, at);
        lanes bound = slab_gap(&one, &group);
        lanes tie = lanes_all(search->reach - 3 * margin);
        unsigned nearer = lanes_above(tie, bound);
        *ties |= (open & ~nearer) << at;
        if (open & nearer) {
            lanes by_edges = edge_gap(&one.triangle, &group.triangle) - lanes_all(margin);
            bound = lanes_if_less(bound, tie, lanes_max(by_edges, bound), bound);
        }
        lanes_store(bounds + at, bound);
        mask |= (open & ~lanes_above(bound, lanes_all(search->reach))) << at;
    }
    return mask;
}

KERNEL unsigned triangles_within(const vd_gap_search *search, const vd_leaf *leaf, branch of, float gaps[VD_WIDTH]) {
    box_lanes box = branch_box(of);
    unsigned mask = 0;
    FOR_GROUPS (at) {
        triangle_lanes group = triangle_load(leaf->corner, at);
        lanes gap = squared_gap(box_triangle_gaps(&box, &group));
        lanes_store(gaps + at, gap);
        mask |= (~lanes_above(gap, lanes_all(squared_box_reach(search))) & GROUP_MASK) << at;
    }
    return mask;
}

static bool measure_leaves(vd_gap_search *search, fine_leaves *fine, branch a, branch b) {
    const vd_tree_pair *trees = &search->trees;
    const vd_leaf *leaves[2] = {&trees->tree[0]->leaves[vd_link_index(a.link)],
                                &trees->tree[1]->leaves[vd_link_index(b.link)]};
    unsigned masks[2];
    _Alignas(32) float gaps[2][VD_WIDTH];
    masks[0] = triangles_within(search, leaves[0], b, gaps[0]) & vd_link_mask(a.link);
    if (!masks[0]) return true;
    masks[1] = triangles_within(search, leaves[1], a, gaps[1]) & vd_link_mask(b.link);
    if (!masks[1] || (search->sift && !search->sift(search, leaves, masks))) return true;

    facets sides[2];
    facets_prepare(leaves[0], NULL, trees->triangle_margin, true, &sides[0]);
    facets_prepare(leaves[1], &trees->into_other[1], trees->triangle_margin, true, &sides[1]);
    int fewer = __builtin_popcount(masks[1]) < __builtin_popcount(masks[0]);
    for (unsigned rest = masks[fewer]; rest;) {
        int lane = vd_take_least(&rest, gaps[fewer]);
        if (gaps[fewer][lane] > squared_box_reach(search)) break;
        _Alignas(32) float bounds[VD_WIDTH] = {0};
        unsigned ties = 0;
        unsigned open = facets_within(search, &sides[fewer], lane, &sides[!fewer], masks[!fewer], bounds, &ties);
        if (open & ties) {
            fine_update(search, leaves, fine);
            open &= ~fine_beyond(&fine->sides[fewer], lane, &fine->sides[!fewer], search->to_beat);
        }
        while (open) {
            int other = vd_take_least(&open, bounds);
            if (bounds[other] > search->reach) break;
            uint32_t triangle_a = leaves[0]->triangles[fewer ? other : lane];
            uint32_t triangle_b = leaves[1]->triangles[fewer ? lane : other];
            if (!search->visit(search, triangle_a, triangle_b, bounds[other])) return false;
        }
    }
    return true;
}

static bool measure_branches(vd_gap_search *search, fine_leaves *fine, branch a, branch b) {
    bool opens_a = opens_first(a, b);
    if (!opens_a && vd_link_triangles(b.link)) return measure_leaves(search, fine, a, b);
    const vd_node *node = &search->trees.tree[!opens_a]->nodes[vd_link_index(opens_a ? a.link : b.link)];
    box_lanes other = branch_box(opens_a ? b : a);
    _Alignas(32) float gaps[VD_WIDTH];
    _Alignas(32) float order[VD_WIDTH];
    unsigned mask = 0;
    FOR_GROUPS (at) {
        box_lanes group = box_load(&node->boxes, at);
        gaps3 on_group;
        gaps3 on_other;
        box_box_gaps(&group, &other, &on_group, &on_other);
        lanes gap = lanes_max(squared_gap(on_group), squared_gap(on_other));
        lanes_store(gaps + at, gap);
        /* Boxes that overlap go by how deeply. */
        lanes_store(order + at, gap + lanes_min(lanes_max(widest(on_group), widest(on_other)), lanes_zero()));
        mask |= lanes_above(lanes_all(squared_box_reach(search)), gap) << at;
    }
    if (!mask) return true;
    moved_boxes moved;
    move_boxes(&node->boxes, &search->trees.into_other[!opens_a], &moved);
    while (mask) {
        int lane = vd_take_least(&mask, order);
        if (gaps[lane] > squared_box_reach(search)) break;
        branch child = {&moved, lane, node->links[lane]};
        if (!measure_branches(search, fine, opens_a ? child : a, opens_a ? b : child)) return false;
    }
    return true;
}

static bool search_gaps(vd_gap_search *search) {
    moved_boxes tops[2];
    fine_leaves fine;
    fine.leaves[0] = fine.leaves[1] = NULL;
    return measure_branches(search, &fine, top_branch(&search->trees, 0, &tops[0]),
                            top_branch(&search->trees, 1, &tops[1]));
}

#endif
