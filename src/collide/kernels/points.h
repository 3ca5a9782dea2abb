/* Finds the triangles that may be within reach of a point, the nearest first. */
#ifndef VD_COLLIDE_KERNELS_POINTS_H
#define VD_COLLIDE_KERNELS_POINTS_H

#include "collide/kernels/probes.h"

/* No more than the distance from the origin: the gap along the normal, or towards the nearest point of the edges. */
KERNEL lanes origin_gap(const triangle_lanes *triangle) {
    lanes3 shortest = triangle->corner[0];
    lanes least = lanes_all(HUGE_VALF);
    for (int i = 0; i < 3; i++) {
        lanes3 edge = triangle_edge(triangle, i);
        lanes share = lanes_clamp_unit(-dot3(triangle->corner[i], edge) / (dot3(edge, edge) + lanes_all(1e-30F)));
        keep_shorter(&shortest, &least, add3(triangle->corner[i], scale3(edge, share)));
    }
    lanes3 normal = triangle_normal(triangle);
    interval slab = triangle_shadow(triangle, normal);
    return lanes_max(triangle_shadow(triangle, shortest).low * inverse_length(shortest),
                     lanes_max(slab.low, -slab.high) * inverse_length(normal));
}

static void approach_leaf(vd_point_search *search, vd_link link) {
    const vd_leaf *leaf = &search->tree->leaves[vd_link_index(link)];
    unsigned mask = search->probe ? triangles_in_probe(search->probe, leaf, vd_link_mask(link)) : vd_link_mask(link);
    if (!mask) return;
    _Alignas(32) float bounds[VD_WIDTH];
    FOR_GROUPS (at) {
        triangle_lanes stored = triangle_load(leaf->corner, at);
        triangle_lanes triangle = triangle_from(&stored, all3(&search->point));
        lanes bound = origin_gap(&triangle) - lanes_all(search->margin * (float)(VD_TRIANGLE_ERROR / VD_BOX_ERROR));
        lanes_store(bounds + at, bound);
        mask &= ~(lanes_above(bound, lanes_all(search->reach)) << at);
    }
    while (mask) {
        int lane = vd_take_least(&mask, bounds);
        if (bounds[lane] > search->reach) break;
        search->visit(search, leaf->triangles[lane]);
    }
}

KERNEL float squared_point_reach(const vd_point_search *search) {
    float reach = search->reach + 2 * search->margin;
    return reach * reach + 1e-30F;
}

static void approach_point(vd_point_search *search, vd_link link) {
    if (vd_link_triangles(link)) {
        approach_leaf(search, link);
        return;
    }
    const vd_node *node = &search->tree->nodes[vd_link_index(link)];
    _Alignas(32) float gaps[VD_WIDTH];
    unsigned mask = ~0U;
    if (search->probe) {
        box_lanes box = box_all(&search->probe->box);
        mask = boxes_meeting(&node->boxes, &box, search->probe->margin, gaps);
    }
    unsigned near = 0;
    FOR_GROUPS (at) {
        box_lanes box = box_load(&node->boxes, at);
        lanes3 offset = sub3(box.centre, all3(&search->point));
        gaps3 outside;
        for (int i = 0; i < 3; i++) outside.along[i] = lanes_abs(dot3(offset, box.axis[i])) - box.half[i];
        lanes gap = squared_gap(outside);
        lanes_store(gaps + at, gap);
        near |= lanes_above(lanes_all(squared_point_reach(search)), gap) << at;
    }
    for (mask &= near; mask;) {
        int lane = vd_take_least(&mask, gaps);
        if (gaps[lane] > squared_point_reach(search)) break;
        approach_point(search, node->links[lane]);
    }
}

static void search_point(vd_point_search *search) {
    approach_point(search, search->tree->nodes->links[0]);
}

#endif
